//! Grids with more entries than an edit, a comparison or an import holds in memory.

use partongrid::convolve::DensityFn;
use partongrid::edit::{Aspect, Diff};
use partongrid::format::{
    Batches, Bin, BinId, ChannelId, EntriesBuilder, OrderId, Pid, Q2, SubgridKey,
};
use partongrid::{Editor, Error, Header, Source};
use partongrid_testkit::small;

const BINS: usize = 4;
const CHANNELS: usize = 3;
const SCALES: usize = 40;
const X_NODES: usize = 60;
/// Of a subgrid. The whole grid takes 76 MB.
const ROWS: usize = SCALES * X_NODES * X_NODES;

/// A grid that is made as it is read, from its last row to its first. Each weight in bin b is b + 1, except
/// that one may be off. The channels are u g, g u and d d.
#[derive(Clone)]
struct Backwards {
    header: Header,
    one_is_off_by: f64,
}

fn backwards(one_is_off_by: f64) -> Backwards {
    let mut parts = small::parts(&[2212, 2212], &[&[2, 21], &[21, 2], &[1, 1]]);
    parts.bins = Bin::lattice(&[(0..=BINS).map(|edge| edge as f64).collect()]).unwrap();
    Backwards { header: Header::new(parts).unwrap(), one_is_off_by }
}

impl Source for Backwards {
    fn header(&self) -> &Header {
        &self.header
    }

    fn batches(&self, _: Option<&[BinId]>) -> Batches<'_> {
        Box::new((0..BINS * CHANNELS * SCALES).rev().map(|sheet| {
            let (bin, channel) = (sheet / SCALES / CHANNELS, sheet / SCALES % CHANNELS);
            let key = SubgridKey::new(BinId::new(bin), OrderId::new(0), ChannelId::new(channel));
            let (mut builder, q2) =
                (EntriesBuilder::new(&self.header), 100.0 + (sheet % SCALES) as f64);
            for cell in (0..X_NODES * X_NODES).rev() {
                let x = [cell / X_NODES, cell % X_NODES].map(|node| (1 + node) as f64 / 64.0);
                let off = if (sheet, cell) == (200, 77) { self.one_is_off_by } else { 0.0 };
                builder.push(key, &[Q2::new(q2)], &x, (bin + 1) as f64 + off)?;
            }
            builder.finish()
        }))
    }
}

/// The number of entries and the sum of the weights in each bin. Panics unless the keys ascend strictly.
fn totals(grid: &dyn Source) -> Vec<(usize, f64)> {
    let (mut totals, mut before) = (vec![(0, 0.0); grid.header().bins.len()], None);
    for entries in grid.batches(None).map(Result::unwrap) {
        let nodes = entries.node_columns();
        for (subgrid, rows) in entries.subgrids() {
            let total = &mut totals[subgrid.bin.index()];
            *total = (
                total.0 + rows.len(),
                total.1 + entries.weights()[rows.clone()].iter().sum::<f64>(),
            );
            for row in rows {
                let key =
                    Some((subgrid, [0, 1, 2].map(|at| nodes.get(at).map(|column| column[row]))));
                assert!(std::mem::replace(&mut before, key) < key);
            }
        }
    }
    totals
}

fn edited(
    change: impl FnOnce(&mut Editor) -> Result<(), partongrid::edit::Error>,
) -> Vec<(usize, f64)> {
    let mut editor = Editor::from_source(backwards(0.0));
    change(&mut editor).unwrap();
    let (grid, _) = editor.into_source().unwrap();
    let totals = totals(&grid);
    assert_eq!(grid.entry_count(), totals.iter().map(|total| total.0 as u64).sum::<u64>());
    totals
}

/// What each bin holds if it has so many entries, and the weights of so many of the original subgrids.
fn expected(entries: usize, subgrids: f64) -> Vec<(usize, f64)> {
    (1..=BINS).map(|weight| (entries, subgrids * (weight * ROWS) as f64)).collect()
}

#[test]
fn edits_that_add_rows_up() {
    let folded = SCALES * X_NODES * (X_NODES + 1) / 2;
    assert_eq!(edited(Editor::fold_beams), expected(ROWS + folded, 3.0));
    let joined = edited(|editor| editor.join_bins(&[BinId::new(0)..=BinId::new(BINS - 1)]));
    assert_eq!(joined, [(3 * ROWS, (3 * ROWS * (1 + 2 + 3 + 4)) as f64)]);
}

#[test]
fn channels_are_joined_and_split() {
    let there_and_back = edited(|editor| {
        editor.dedup_channels()?;
        assert_eq!(editor.header().channels[0].to_string(), "(2, 21) + (21, 2) + (1, 1)");
        editor.scale(2.0)?;
        editor.split_channels()
    });
    assert_eq!(there_and_back, expected(3 * ROWS, 6.0));
}

#[test]
fn a_convolution_is_fixed() {
    let density = DensityFn::new(Pid::PROTON, |_, x, _| 4.0 * x);
    let fixed = edited(|editor| editor.fix_convolution(0, &density));
    assert_eq!(fixed, expected(3 * ROWS / X_NODES, 12.0));
}

#[test]
fn one_weight_that_is_off_is_found() -> Result<(), Error> {
    let found = Diff::new().structure_of_sources(&backwards(0.0), &backwards(0.5))?;
    let [only] = &found[..] else { panic!("{found:?}") };
    assert_eq!(only.aspect, Aspect::Entries);
    assert!(
        only.place.starts_with("bin 1,") && only.place.contains(&format!("d d: 1 of {ROWS} ")),
        "{only:?}"
    );
    assert_eq!([only.first.as_deref(), only.second.as_deref()], [Some("2.0"), Some("2.5")]);
    Ok(())
}

#[test]
#[cfg(feature = "pineappl")]
fn a_pineappl_file_is_written_and_read_a_subgrid_at_a_time() -> Result<(), Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("large.pineappl.lz4");
    partongrid::write(&backwards(0.0), &path, &partongrid::WriteOptions::new())?;
    let opened = partongrid::open(&path)?;
    assert_eq!(totals(&opened), expected(3 * ROWS, 3.0));
    let of_one_bin = opened.batches(Some(&[BinId::new(2)])).map(|entries| entries.unwrap().len());
    assert_eq!(of_one_bin.sum::<usize>(), 3 * ROWS);
    Ok(())
}
