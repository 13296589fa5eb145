use partongrid_format::{Axis, BinId, ChannelId, Interpolation, NodeMap, OrderId, Q2};
use partongrid_interp::{Event, nodes};
use partongrid_testkit::{assert_close, assert_says, plain, small};

#[test]
fn the_ten_nodes_of_the_paper() {
    let found = nodes(&Axis::new(2e-7, 1.0, 10, 3, NodeMap::LogLinear)).unwrap();
    let table = "1.00e0 6.36e-1 3.20e-1 9.96e-2 1.57e-2 1.74e-3 1.81e-4 1.87e-5 1.93e-6 2.00e-7";
    assert_eq!(found.iter().rev().map(|x| format!("{x:.2e}")).collect::<Vec<_>>().join(" "), table);
    assert_eq!((found[0], found[9]), (2e-7, 1.0));
}

#[test]
fn an_axis_that_is_not_well_defined_is_refused() {
    for (axis, message) in [
        (Axis::new(0.05, 100.0, 10, 3, NodeMap::LogLog), "only above 0.0625"),
        (Axis::new(1.0, 100.0, 10, 3, NodeMap::LogLinear), "x ≤ 1"),
        (Axis::new(1.0, 100.0, 20, 8, NodeMap::Log), "at most 7"),
        (Axis::new(1.0, 100.0, 1_000_000, 3, NodeMap::Log), "at most 10000"),
        (Axis::new(1.0, 1.0, 4, 3, NodeMap::Log), "min < max"),
        (Axis::new(1.0, 1.0 + 1e-14, 4, 3, NodeMap::Linear), "too narrow"),
        (Axis::new(1.0, 2.0, 4, 3, NodeMap::Unknown("chebyshev".into())), "its map"),
    ] {
        let mut parts = crate::with_default_axes(small::parts(&[2212], &[&[21]]));
        parts.descriptor.interpolation.as_mut().unwrap().q2[0] = axis;
        let header = partongrid_format::Header::new(parts).unwrap();
        assert_says(
            partongrid_interp::Filler::new(&header).unwrap_err(),
            &["the axis of q2_1", message],
        );
    }
}

#[test]
fn each_map_and_order_is_exact_for_polynomials_of_that_order() {
    type Variable = fn(f64) -> f64;
    let maps: [(NodeMap, Variable); 4] = [
        (NodeMap::LogLinear, |x| 5.0 * (1.0 - x) - x.ln()),
        (NodeMap::LogLog, |x| (16.0 * x).ln().ln()),
        (NodeMap::Log, f64::ln),
        (NodeMap::Linear, |x| x),
    ];
    for (map, variable) in maps {
        for (order, reweight) in (0..=7).flat_map(|order| [(order, false), (order, true)]) {
            let mut axis = Axis::new(0.2, 0.9, 11, order, map.clone());
            axis.reweight = reweight;
            let mut parts = small::parts(&[2212], &[&[21]]);
            parts.descriptor.interpolation =
                Some(Interpolation::new(vec![Axis::new(4.0, 4.0, 1, 0, NodeMap::Log)], vec![axis]));
            let f = |x: f64| {
                (3.0 + variable(x)).powi(order as i32)
                    / if reweight { (x.sqrt() / (1.0 - 0.99 * x)).powi(3) } else { 1.0 }
            };
            for x in [0.2, 0.21, 0.5, 0.89, 0.9] {
                let mut filler = crate::filler(parts.clone());
                filler
                    .fill(
                        OrderId::new(0),
                        ChannelId::new(0),
                        Event::in_bin(BinId::new(0), &[Q2::new(4.0)], &[x]),
                        2.0,
                    )
                    .unwrap();
                let grid = filler.finish().unwrap();
                assert!(
                    grid.entries().len() <= order + 1
                        && grid.header().descriptor.fills.as_ref().unwrap().interpolated == 1
                );
                assert_close(
                    plain::convolve(&grid, [1.0; 3], |_, _, x, _| x * f(x), |_| 1.0)[0].value,
                    2.0 * f(x),
                    1e-12,
                );
            }
        }
    }
}
