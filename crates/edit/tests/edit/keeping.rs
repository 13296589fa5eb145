//! Each edit that should keep the prediction keeps it, and all keep what they do not know.

use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, RecordBatch, StringArray};
use partongrid_convolve::{DensityFn, Properties};
use partongrid_edit::{Editor, Error};
use partongrid_format::*;
use partongrid_testkit::{plain, random, small};
use proptest::prelude::*;

use crate::{edit, merge, texts, with, with_reference};

type Edit = fn(&mut Editor) -> Result<(), Error>;

fn fold_if_alike(editor: &mut Editor) -> Result<(), Error> {
    if editor.header().descriptor.has_like_beams() { editor.fold_beams() } else { Ok(()) }
}

const KEEPING: [Edit; 8] = [
    Editor::shrink,
    Editor::split_channels,
    Editor::dedup_channels,
    Editor::absorb_factors,
    fold_if_alike,
    |editor| editor.conjugate(0),
    |editor| editor.keep_bits(53),
    |editor| editor.scale(4.0).and_then(|()| editor.scale_norms(4.0)),
];

proptest! {
    #[test]
    fn any_sequence_of_them(seed: u64, steps in prop::collection::vec(0..KEEPING.len(), 1..5)) {
        let grid = random::grid(seed, 200);
        let (edited, warnings) = edit(&grid, |editor| steps.iter().try_for_each(|&step| KEEPING[step](editor))).unwrap();
        plain::assert_same_prediction(&edited, &grid);
        prop_assert_eq!((&edited.header().reference, warnings), (&grid.header().reference, vec![]));
    }

    /// Single terms have mirror images far more often than random channels do.
    #[test]
    fn folding_after_splitting(seed: u64) {
        let grid = random::grid(seed, 200);
        let folded = edit(&grid, |editor| editor.split_channels().and_then(|()| fold_if_alike(editor))).unwrap().0;
        plain::assert_same_prediction(&folded, &grid);
    }

    #[test]
    fn fixing_a_convolution(seed: u64, which in 0..4_usize) {
        let grid = random::grid(seed, 200);
        let convolutions = &grid.header().descriptor.convolutions;
        prop_assume!(convolutions.len() > 1);
        let density = DensityFn::with_properties(Properties::new("f"), |pid, x, q2| plain::smooth_xfx(pid.get(), x, q2.get()));
        let fixed = edit(&grid, |editor| editor.fix_convolution(which % convolutions.len(), &density)).unwrap().0;
        prop_assert_eq!(fixed.header().descriptor.convolutions.len(), convolutions.len() - 1);
        for (found, expected) in plain::predict(&fixed, [2.0, 1.0, 1.0]).iter().zip(plain::predict(&grid, [2.0, 1.0, 1.0])) {
            prop_assert!((found.value - expected.value).abs() <= 1e-13 * expected.size, "{:?} is not {:?}", found, expected);
        }
    }
}

#[test]
fn unknown_columns_and_files_stay_with_their_rows() {
    let names = |names: &[&str]| {
        RecordBatch::try_from_iter_with_nullable([(
            "name",
            Arc::new(StringArray::from(names.to_vec())) as ArrayRef,
            true,
        )])
        .unwrap()
    };
    let grid = with(
        &with_reference(&small::worked_example(), &[(1, 2.5, 0.1), (0, 78.0, 1.0)]),
        |parts| {
            parts.unknown_columns.insert(Table::Bins, names(&["low", "high"]));
            parts.unknown_columns.insert(Table::Orders, names(&["LO", "NLO", "log"]));
            parts.unknown_columns.insert(Table::Lumi, names(&["uu", "dd", "gu"]));
            parts.unknown_columns.insert(Table::Reference, names(&["second", "first"]));
            parts.unknown_files.insert("notes.txt".into(), "a note".into());
        },
    );
    let batch = grid.entries().batch();
    let columns = batch
        .schema_ref()
        .fields()
        .iter()
        .map(|field| field.name().as_str())
        .zip(batch.columns().iter().cloned());
    let batch = RecordBatch::try_from_iter(
        columns
            .chain([("calls", Arc::new(Float64Array::from(vec![1.0, 2.0, 3.0, 4.0])) as ArrayRef)]),
    )
    .unwrap();
    let grid =
        Grid::new(grid.header().clone(), [Entries::new(grid.header(), &batch).unwrap()]).unwrap();

    let (edited, warnings) = edit(&grid, |editor| {
        editor.delete_bins([BinId::new(0)])?;
        editor.split_channels()?;
        editor.fold_beams()?;
        editor.shrink()
    })
    .unwrap();
    let unknown = &edited.header().unknown_columns;
    let expected = [
        (Table::Bins, &["high"][..]),
        (Table::Lumi, &["uu", "dd"]),
        (Table::Orders, &["LO"]),
        (Table::Reference, &["second"]),
    ];
    assert_eq!(
        (unknown, warnings),
        (&expected.map(|(table, rows)| (table, names(rows))).into(), vec![])
    );
    assert_eq!(
        edited.entries().unknown_columns().unwrap().column(0).as_ref(),
        &Float64Array::from(vec![4.0, 4.0])
    );
    assert_eq!(edited.header().unknown_files, grid.header().unknown_files);

    let (merged, warnings) = merge(&[&grid, &grid]).unwrap();
    assert_eq!(merged.header().unknown_files, grid.header().unknown_files);
    assert_eq!(
        texts(&warnings),
        [
            "left out the columns that this version does not know: it cannot tell how to add up those of a",
            "b has the same entries as a, and counts again"
        ]
    );
}
