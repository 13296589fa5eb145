//! Files of version 0, which no current program writes, put together byte by byte.

use partongrid_testkit::assert_close;
use serde::Serialize;

use crate::{XI, alphas, import, import_and_compare, ours, xfx};

fn encode(value: impl Serialize) -> Vec<u8> {
    bincode::serialize(&value).unwrap()
}

/// An array of three dimensions, with the version of its layout.
fn dense(shape: [u64; 3], values: &[f64]) -> impl Serialize {
    (1_u8, shape, values.to_vec())
}

/// Two scales, two x1 and two x2; `values` fill it row by row from `(0, 0, 0)`.
fn sparse(values: [f64; 8]) -> impl Serialize {
    (values.to_vec(), [0_u64, 2, 4, 6, 8].map(|start| (0_u64, start)).to_vec(), 0_u64, [2_u64; 3])
}

const WEIGHTS: [f64; 8] = [1.0, 2.0, 0.0, 4.0, 5.0, 6.0, 7.0, 8.0];
/// Of y, and then of τ.
const BOUNDS: [f64; 4] = [1.0, 6.0, 2.0, 2.5];

/// A subgrid of each type that has nodes.
pub(crate) fn subgrids() -> Vec<Vec<u8>> {
    let x = || vec![0.1, 0.6];
    vec![
        encode((0_u32, Some(dense([2, 2, 2], &WEIGHTS)), [3_u64, 2, 1, 1, 1, 3], true, BOUNDS)),
        encode((2_u32, sparse(WEIGHTS), [2_u64, 2, 1, 1], false, BOUNDS)),
        encode((
            3_u32,
            Some(dense([2, 2, 2], &WEIGHTS)),
            [2_u64, 2, 2, 1, 1, 1, 0, 2],
            [true, false],
            [1.0, 6.0],
            BOUNDS,
            -1.0,
        )),
        encode((4_u32, sparse(WEIGHTS), vec![10.0, 20.0], x(), x())),
        encode((6_u32, sparse(WEIGHTS), vec![(10.0, 10.0), (20.0, 20.0)], x(), x())),
        encode((0_u32, None::<u8>, [3_u64, 2, 1, 1, 1, 3], true, BOUNDS)),
        encode(5_u32),
    ]
}

/// A file without a header: evenly spaced bins of width 2, one for each subgrid, at order αs.
pub(crate) fn file(
    subgrids: &[Vec<u8>],
    pids: (i32, i32),
    keys: Option<&[(&str, &str)]>,
) -> Vec<u8> {
    let bins = subgrids.len() as u64;
    let parameters = (40_u64, 1e8, 1e2, 3_u64, true, 50_u64, 1.0, 2e-7, 3_u64);
    let rest = encode((
        vec![vec![(pids.0, pids.1, 1.0)]],
        (0_u32, 0.0, 2.0 * bins as f64, bins),
        vec![[1_u32, 0, 0, 0]],
        parameters,
    ));
    let more = keys.map_or(encode(0_u32), |keys| encode((1_u32, None::<u8>, keys)));
    [encode((1_u8, [1, bins, 1], bins)), subgrids.concat(), rest, more].concat()
}

#[test]
fn each_type_of_subgrid_with_and_without_header_and_compression() {
    let bare = file(&subgrids(), (2, -1), None);
    let grid = import_and_compare(&bare).grid;
    assert_eq!((grid.entries().len(), grid.header().descriptor.scales.count), (5 * 7, 1));

    let with_header = [b"PineAPPL", &[0; 8][..], &bare].concat();
    let compress = |bytes: &[u8]| {
        let mut encoder = lz4_flex::frame::FrameEncoder::new(Vec::new());
        std::io::Write::write_all(&mut encoder, bytes).unwrap();
        encoder.finish().unwrap()
    };
    let two_frames = [compress(&with_header[..100]), compress(&with_header[100..])].concat();
    for bytes in [compress(&bare), compress(&with_header), two_frames, with_header] {
        assert_eq!(import(&bytes).unwrap().grid, grid);
    }
}

#[test]
fn the_gluon_as_zero_meets_the_density_of_21() {
    let subgrid = encode((1_u32, vec![[0.5, 0.5, 100.0, 2.0]]));
    let grid = import(&file(&[subgrid], (0, 0), None)).unwrap().grid;
    let sums = partongrid_testkit::plain::convolve(
        &grid,
        [1.0; 3],
        |_, pid, x, _| if pid == 21 { 3.0 * x } else { 0.0 },
        |_| 1.0,
    );
    assert_eq!(sums[0].value, 9.0);
}

#[test]
fn exact_tuples_which_pineappl_no_longer_reads() {
    let tuples = [[0.1, 0.2, 100.0, 3.0], [0.3, 0.4, 50.0, -1.0]];
    let grid = import(&file(&[encode(5_u32), encode((1_u32, tuples.to_vec()))], (2, -1), None))
        .unwrap()
        .grid;
    let term = |[x1, x2, q2, weight]: [f64; 4]| {
        weight
            * alphas(XI.0 * XI.0 * q2)
            * xfx(0, 2, x1, XI.1 * XI.1 * q2)
            * xfx(1, -1, x2, XI.1 * XI.1 * q2)
            / (x1 * x2)
    };
    assert_eq!(ours(&grid)[0], 0.0);
    assert_close(ours(&grid)[1], tuples.map(term).iter().sum::<f64>() / 2.0, 1e-14);
}

#[test]
fn a_lepton_on_either_side_and_two_scales() {
    let one_row = |shape: [u64; 3]| {
        (vec![1.0, 2.0, 3.0, 4.0], vec![(0_u64, 0_u64), (0, 2), (0, 4)], 0_u64, shape)
    };
    let scales = vec![(10.0, 30.0), (20.0, 15.0)];
    let first = encode((6_u32, one_row([2, 1, 2]), &scales, vec![1.0], vec![0.1, 0.6]));
    let second = encode((6_u32, one_row([2, 2, 1]), &scales, vec![0.1, 0.6], vec![1.0]));
    let lepton_first = import_and_compare(&file(
        &[first],
        (11, 2),
        Some(&[("initial_state_1", "11"), ("initial_state_2", "-2212")]),
    ));
    let lepton_second = import_and_compare(&file(
        &[second],
        (2, 11),
        Some(&[("initial_state_1", "-2212"), ("initial_state_2", "11")]),
    ));
    assert_eq!(lepton_first.grid.entries(), lepton_second.grid.entries());
    let descriptor = &lepton_first.grid.header().descriptor;
    assert_eq!(
        (
            descriptor.scales.count,
            descriptor.convolutions.len(),
            descriptor.convolutions[0].particle.get()
        ),
        (2, 1, -2212)
    );
}

#[test]
fn a_fragmentation_function_takes_the_factorisation_scale() {
    let keys = [("convolution_particle_2", "211"), ("convolution_type_2", "UnpolFF")];
    let grid =
        import(&file(&[encode((1_u32, vec![[0.5, 0.25, 100.0, 2.0]]))], (2, 21), Some(&keys)))
            .unwrap()
            .grid;
    let [r2, f2, a2] = [XI.0, XI.1, XI.2].map(|xi| xi * xi * 100.0);
    assert_close(
        ours(&grid)[0],
        alphas(r2) * xfx(0, 2, 0.5, f2) * xfx(1, 21, 0.25, a2) * 8.0,
        1e-14,
    );
}

#[test]
fn a_subgrid_scaled_by_zero_however_large() {
    let nodes: Vec<f64> = (1..=1000).map(|node| f64::from(node) / 1000.0).collect();
    let rows: Vec<(u64, u64)> = (0..=1000).map(|row| (0, 1000 * row)).collect();
    let subgrid = encode((
        4_u32,
        (vec![0.0; 1_000_000], rows, 0_u64, [1_u64, 1000, 1000]),
        vec![10.0],
        &nodes,
        &nodes,
    ));
    assert!(import(&file(&[subgrid], (2, 2), None)).unwrap().grid.entries().is_empty());
}
