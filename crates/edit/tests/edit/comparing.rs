//! Grids are compared by what they mean.

use partongrid_edit::{Aspect, Diff};
use partongrid_format::{Bin, Channel, Grid, HeaderParts, Order, Term};
use partongrid_testkit::small;

fn parts() -> HeaderParts {
    let mut parts = small::parts(&[2212], &[&[21], &[2]]);
    parts.channels[1].terms.push(Term::new(0.5, [1]));
    parts.orders.push(Order::new(1, 0));
    parts
}

const ROWS: [small::Row<'_>; 3] = [
    ([0, 0, 0], &[10.0], &[0.1], 1e6),
    ([0, 0, 0], &[10.0], &[0.3], 1.0),
    ([0, 1, 1], &[10.0], &[0.3], 2.0),
];

fn aspects(other: &Grid) -> Vec<Aspect> {
    let differences = Diff::new().structure(&small::grid(parts(), &ROWS), other);
    differences.iter().map(|difference| difference.aspect).collect()
}

#[test]
fn numbering_repeated_rows_and_the_last_bits_of_nodes_do_not_count() {
    let mut other = parts();
    other.orders.reverse();
    other.channels.reverse();
    other.channels[0].terms.reverse();
    let rows: [small::Row<'_>; 4] = [
        ([0, 1, 1], &[10.0], &[0.1], 1e6),
        ([0, 1, 1], &[10.0], &[0.1 + 0.2], 1.0),
        ([0, 0, 0], &[10.0], &[0.3], 0.5),
        ([0, 0, 0], &[10.0], &[0.3], 1.5),
    ];
    assert_eq!(aspects(&small::grid(other, &rows)), []);
}

#[test]
fn each_change_is_found_under_its_aspect() {
    let changed = |change: fn(&mut HeaderParts)| {
        let mut parts = parts();
        change(&mut parts);
        aspects(&small::grid(parts, &ROWS))
    };
    assert_eq!(
        changed(|parts| parts.descriptor.convolutions[0].polarised = true),
        [Aspect::Convolutions]
    );
    assert_eq!(
        changed(|parts| parts.descriptor.labels.value.unit = Some("fb".into())),
        [Aspect::Labels]
    );
    assert_eq!(changed(|parts| parts.bins[0].norm = 2.0), [Aspect::Bins]);
    assert_eq!(changed(|parts| parts.bins.push(Bin::between(1.0, 2.0))), [Aspect::Bins]);
    assert_eq!(changed(|parts| parts.orders.push(Order::new(2, 0))), [Aspect::Orders]);
    assert_eq!(
        changed(|parts| parts.channels.push(Channel::new([Term::new(1.0, [3])]))),
        [Aspect::Channels]
    );
    assert_eq!(
        changed(|parts| drop(parts.unknown_files.insert("a.txt".into(), "a".into()))),
        [Aspect::Metadata]
    );
    let factor = changed(|parts| parts.channels[1].terms[1].factor = 0.51);
    assert_eq!(factor, [Aspect::Channels, Aspect::Channels, Aspect::Entries, Aspect::Entries]);

    // A small weight counts beside a large one, since its density may be large.
    for change in
        [([0, 0, 0], &[10.0][..], &[0.3][..], 1.000_001), ([0, 0, 0], &[11.0], &[0.3], 1.0)]
    {
        assert_eq!(aspects(&small::grid(parts(), &[ROWS[0], change, ROWS[2]])), [Aspect::Entries]);
    }
}
