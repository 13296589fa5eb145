//! Attached data stay true through a merge or an edit, or it is refused.

use partongrid_edit::{Editor, Error, LabelOf, Merger, Weight};
use partongrid_format::{Bin, BinId, DataCorrelation, DataError, DataPoint, Dataset, Grid, Label};
use partongrid_testkit::{assert_says, small};

/// Bins of width 1 from `start`. Those `measured` have 10 + their lower edge, with the error 1.
fn grid(start: usize, count: usize, measured: &[usize], normalised_to: Option<f64>) -> Grid {
    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.bins =
        (start..start + count).map(|low| Bin::between(low as f64, low as f64 + 1.0)).collect();
    parts.descriptor.labels.value.unit = Some("pb".to_owned());
    let mut dataset = Dataset::new(format!("from {start}"));
    dataset.normalised_to = normalised_to;
    parts.descriptor.datasets.extend(measured.first().map(|_| dataset));
    let (own, bins) = (&mut parts.measurement, measured.iter().copied().map(BinId::new));
    own.points =
        bins.clone().map(|bin| DataPoint::new(bin, 0, (10 + start + bin.index()) as f64)).collect();
    own.errors = bins.map(|bin| DataError::new(bin, "stat", -1.0, 1.0)).collect();
    own.correlations = measured
        .windows(2)
        .map(|pair| DataCorrelation::new("stat", [pair[0], pair[1]].map(BinId::new), 0.5))
        .collect();
    small::grid(parts, &[])
}

/// The lower edge, the value and the error of each point; and the lower edges of each correlation.
fn data(grid: &Grid) -> (Vec<[f64; 3]>, Vec<[f64; 2]>) {
    let (own, low) =
        (&grid.header().measurement, |bin: BinId| grid.header().bins[bin.index()].edges[0].low);
    let points = own.points.iter().zip(&own.errors).map(|(point, error)| {
        assert_eq!(point.bin, error.bin);
        [low(point.bin), point.value, error.up]
    });
    (points.collect(), own.correlations.iter().map(|own| own.bins.map(low)).collect())
}

fn edit(grid: &Grid, change: impl FnOnce(&mut Editor) -> Result<(), Error>) -> Result<Grid, Error> {
    let mut editor = Editor::new(grid);
    change(&mut editor)?;
    Ok(editor.finish()?.0)
}

fn merge(grids: &[Grid]) -> Result<Grid, Error> {
    let mut merger = Merger::sum();
    for (name, grid) in ["a", "b", "c"].into_iter().zip(grids) {
        merger.add(name, grid, &Weight::All(3.0))?;
    }
    Ok(merger.finish()?.0)
}

#[test]
fn data_follow_their_bins_and_norms_but_not_the_theory() {
    let start = grid(0, 5, &[2, 3, 4], None);
    let edited = edit(&start, |editor| {
        editor.join_bins(&[BinId::new(0)..=BinId::new(1)])?;
        editor.delete_bins([BinId::new(1)])?;
        editor.scale(7.0)?;
        editor.shrink()?;
        editor.set_norms(&[1.0, 2.0, 0.5])
    });
    assert_eq!(data(&edited.unwrap()), (vec![[3.0, 6.5, 0.5], [4.0, 28.0, 2.0]], vec![[3.0, 4.0]]));
    let without = edit(&start, |editor| editor.select_bins([BinId::new(0)])).unwrap();
    assert_eq!(without, grid(0, 1, &[], None));
}

#[test]
fn an_edit_that_would_make_them_untrue_is_refused_until_they_are_deleted() {
    type Change = fn(&mut Editor) -> Result<(), Error>;
    let changes: [(Change, &str); 4] = [
        (|editor| editor.join_bins(&[BinId::new(0)..=BinId::new(1)]), "bin 1 has data"),
        (
            |editor| editor.set_bins(Bin::lattice(&[vec![0.0, 1.0, 2.0, 4.0]])?),
            "bin 2 has data for [2, 3)",
        ),
        (|editor| editor.delete_bins([BinId::new(2)]), "normalised"),
        (
            |editor| editor.label(LabelOf::Value).map(|label| label.unit = Some("fb".to_owned())),
            "the unit \"pb\"",
        ),
    ];
    let start = grid(0, 3, &[1, 2], Some(1.0));
    for (change, message) in changes {
        assert_says(edit(&start, change).unwrap_err(), &[message, "delete the data first"]);
        edit(&start, |editor| editor.delete_data().and_then(|()| change(editor))).unwrap();
    }
}

#[test]
fn a_merge_joins_data_and_never_adds_them() {
    let merged =
        merge(&[grid(2, 2, &[0, 1], None), grid(0, 2, &[1], None), grid(2, 2, &[0, 1], None)])
            .unwrap();
    assert_eq!(
        data(&merged),
        (vec![[2.0, 12.0, 1.0], [3.0, 13.0, 1.0], [1.0, 11.0, 1.0]], vec![[2.0, 3.0]])
    );
    let header = merged.header();
    let names: Vec<&str> = header
        .measurement
        .points
        .iter()
        .map(|point| &*header.descriptor.datasets[point.dataset].name)
        .collect();
    assert_eq!(names, ["from 2", "from 2", "from 0"]);
    assert_eq!(
        data(&merge(&[grid(0, 2, &[], None), grid(0, 2, &[1], None)]).unwrap()).0,
        [[1.0, 11.0, 1.0]]
    );

    assert_says(
        merge(&[grid(0, 2, &[1], None), grid(1, 1, &[0], None)]).unwrap_err(),
        &["a and b", "different data"],
    );
    assert_says(
        merge(&[grid(0, 2, &[0], Some(1.0)), grid(0, 2, &[1], Some(1.0))]).unwrap_err(),
        &["normalised"],
    );
}

#[test]
fn data_follow_the_value_into_its_unit_when_norms_are_divided() {
    let start = crate::with(&grid(0, 1, &[0], None), |parts| {
        parts.bins = vec![Bin::between(0.0, 4.0)];
        parts.descriptor.labels.value.unit = Some("pb/GeV".to_owned());
        parts.descriptor.labels.observables = vec![Label::new(None, None, Some("GeV".to_owned()))];
    });
    let edited = edit(&start, |editor| editor.divide_norms(0)).unwrap();
    assert_eq!(edited.header().descriptor.labels.value.unit.as_deref(), Some("pb"));
    assert_eq!(data(&edited).0, [[0.0, 40.0, 4.0]]);
}
