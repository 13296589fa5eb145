use ndarray::array;
use partongrid_format::*;
use partongrid_testkit::{assert_says, small};

fn key(bin: usize, order: usize, channel: usize) -> SubgridKey {
    SubgridKey::new(BinId::new(bin), OrderId::new(order), ChannelId::new(channel))
}

#[test]
fn a_subgrid_is_a_dense_array_in_which_repeated_keys_add() {
    let rows: [small::Row<'_>; 5] = [
        ([0, 0, 1], &[400.0], &[0.5, 0.2], 1.0),
        ([0, 0, 0], &[9.0], &[0.9, 0.9], 7.0),
        ([0, 0, 1], &[100.0], &[0.1, 0.2], 2.0),
        ([0, 0, 1], &[400.0], &[0.5, 0.2], 4.0),
        ([0, 0, 1], &[100.0], &[0.5, 0.2], 3.0),
    ];
    let grid = small::grid(small::parts(&[2212, 2212], &[&[1, 1], &[2, 2], &[3, 3]]), &rows);
    let subgrid = grid.subgrid(key(0, 0, 1)).unwrap();
    assert_eq!(subgrid.q2, [[Q2::new(100.0), Q2::new(400.0)]]);
    assert_eq!(subgrid.x, [vec![0.1, 0.5], vec![0.2]]);
    assert_eq!(subgrid.weights, array![[[2.0], [3.0]], [[0.0], [5.0]]].into_dyn());
    assert_eq!(grid.subgrid(key(0, 0, 2)).unwrap().weights.shape(), [0, 0, 0]);
    assert_says(grid.subgrid(key(0, 1, 0)).unwrap_err(), &["no bin 0, order 1, channel 0"]);
}

#[test]
fn exact_tuples_are_refused_as_an_array() {
    let values: Vec<[f64; 2]> = (1..=1000).map(|row| [f64::from(row) / 1000.0; 2]).collect();
    let rows: Vec<small::Row<'_>> =
        values.iter().map(|x| ([0, 0, 0], &x[..1], &x[..], 1.0)).collect();
    let grid = small::grid(small::parts(&[2212, 2212], &[&[1, 1]]), &rows);
    assert_says(grid.subgrid(key(0, 0, 0)).unwrap_err(), &["[1000, 1000, 1000]"]);
}

#[test]
fn an_invalid_header_cannot_be_made() {
    type Change = fn(&mut HeaderParts);
    let cases: [(Change, &str); 10] = [
        (|parts| parts.bins.clear(), "[bin-id]"),
        (
            |parts| parts.bins[1].edges.push(Interval::new(0.0, 1.0)),
            "row 1: every bin needs the same number",
        ),
        (|parts| parts.bins[0].norm = 0.0, "[bin-norm]"),
        (|parts| parts.channels[0].terms.clear(), "channel 0 has no terms"),
        (|parts| parts.channels[1].terms[0].pids.clear(), "row 2: 0 partons for 2 convolutions"),
        (|parts| parts.descriptor.scales.renormalisation = None, "[scale-missing]"),
        (|parts| drop(parts.metadata.insert("partongrid".into(), String::new())), "reserved"),
        (|parts| drop(parts.unknown_files.insert("../x".into(), "".into())), "[file-name]"),
        (|parts| drop(parts.unknown_files.insert("bins.parquet".into(), "".into())), "[file-name]"),
        (|parts| parts.orders = vec![Order::new(0, 0); 10_001], "[limit]"),
    ];
    for (change, message) in cases {
        let mut parts = small::worked_example().header().clone().into_parts();
        change(&mut parts);
        assert_says(Header::new(parts).unwrap_err(), &[message]);
    }
}

#[test]
fn entries_are_checked_against_their_header() {
    let example = small::worked_example();
    let mut builder = EntriesBuilder::new(example.header());
    assert_says(
        builder.push(key(0, 0, 0), &[Q2::new(1.0)], &[0.5], 1.0).unwrap_err(),
        &["1 momentum fractions"],
    );
    builder.push(key(usize::MAX, 0, 0), &[Q2::new(1.0)], &[0.5, 0.5], 1.0).unwrap();
    assert_says(builder.finish().unwrap_err(), &["row 0", "[entry-id]"]);

    let other = Header::new(small::parts(&[2212, 2212], &[&[1, 1]])).unwrap();
    assert_says(Entries::new(&other, example.entries().batch()).unwrap_err(), &["[entry-id]"]);
    assert_says(Grid::new(other, [example.entries().clone()]).unwrap_err(), &["made for 2 bins"]);
    assert_eq!(
        &Entries::new(example.header(), example.entries().batch()).unwrap(),
        example.entries()
    );
}

#[test]
fn orders_and_channels_are_read_as_they_are_written() {
    let order = Order::new(1, 2).with_logs(0, 1, 3);
    for text in ["as1a2 lf1 la3", " A2 as LF la3", "as1a2lf1la3"] {
        assert_eq!(text.parse::<Order>().unwrap(), order);
    }
    assert_eq!(order.to_string(), "as1a2 lf1 la3");
    assert!(
        ["", "nlo", "a1a2", "as256", "a-1", "2"].iter().all(|text| text.parse::<Order>().is_err())
    );

    let channel = Channel::new([
        Term::new(-1.0, [2, -2]),
        Term::new(0.25, [1, -1]),
        Term::new(-1e-7, [21, 22]),
    ]);
    assert_eq!(channel.to_string(), "-(2, -2) + 0.25*(1, -1) - 1e-7*(21, 22)");
    for text in [&channel.to_string(), "-1 * (2,-2)+1/4 (1,-1) + -1e-7 × (21,22) "] {
        assert_eq!(text.parse::<Channel>().unwrap(), channel);
    }
    assert!(
        ["", "2,-2", "(2,-2)(1,-1)", "(2,-2) +", "*(2)", "(u,ubar)", "()"]
            .iter()
            .all(|text| text.parse::<Channel>().is_err())
    );
}
