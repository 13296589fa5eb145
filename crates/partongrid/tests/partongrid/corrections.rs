//! Corrections through predictions, files, edits, merges and comparisons.

use partongrid::convolve::Selection;
use partongrid::edit::{Aspect, Diff, Factors, Weight};
use partongrid::format::{
    Bin, BinId, Correction, CorrectionId, Grid, Order, OrderId, ReferenceResult,
};
use partongrid::{Analysis, Editor, Error, Merger, WriteOptions};
use partongrid_testkit::{assert_says, small};

use crate::Ask;

/// Three bins that give 1, 2 and 3. The correction `k` has the factors 2, 2 and 5, with errors. The correction
/// `extra` adds 10 to the first bin. `names` gives the sequence of the two.
fn corrected(names: [&str; 2]) -> Grid {
    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.bins = Vec::from([0.0, 1.0, 2.0].map(|low| Bin::between(low, low + 1.0)));
    parts.reference = vec![ReferenceResult::new(BinId::new(0), 1.0, 0.1)];
    for name in names {
        let bins = || (0..if name == "k" { 3 } else { 0 }).map(BinId::new);
        let errors = bins().map(|bin| (bin, "stat".to_owned(), [-0.1, 0.1]));
        parts.add_correction(Correction::new(name), bins().zip([2.0, 2.0, 5.0]), errors).unwrap();
    }
    parts.orders.push(Order::new(1, 0));
    parts.orders[1].correction = parts.find_correction("extra").ok();
    let row = |bin, order, weight| ([bin, order, 0], &[100.0][..], &[0.5][..], weight);
    small::grid(parts, &[row(0, 0, 1.0), row(1, 0, 2.0), row(2, 0, 3.0), row(0, 1, 100.0)])
}

fn usual() -> Grid {
    corrected(["k", "extra"])
}

fn edited(
    grid: &Grid,
    edit: impl FnOnce(&mut Editor) -> Result<(), partongrid::edit::Error>,
) -> Result<(Grid, String), Error> {
    let mut editor = Editor::new(grid);
    edit(&mut editor)?;
    let (grid, warnings) = editor.finish()?;
    Ok((grid, warnings.iter().map(ToString::to_string).collect()))
}

fn merged(grids: &[&Grid]) -> Result<Grid, Error> {
    let mut merger = Merger::sum();
    grids.iter().try_for_each(|&grid| merger.add("input", grid, &Weight::ONE))?;
    Ok(merger.finish()?.0)
}

#[test]
fn corrections_are_applied_on_request_or_by_default() {
    let (grid, ask) = (usual(), Ask::new());
    ask.gives(&grid, &[1.0, 2.0, 3.0]);
    ask.corrections("k").gives(&grid, &[2.0, 4.0, 15.0]);
    ask.corrections("all").gives(&grid, &[22.0, 4.0, 15.0]);
    assert_says(
        ask.corrections("ew").predictions(&grid).unwrap_err(),
        &["no correction \"ew\"; it has k, extra"],
    );
    assert!(Analysis::new(&grid).is_as_generated().unwrap());

    let grid = edited(&grid, |editor| editor.set_correction_default("k", true)).unwrap().0;
    ask.gives(&grid, &[2.0, 4.0, 15.0]);
    ask.corrections("extra").gives(&grid, &[22.0, 4.0, 15.0]);
    ask.corrections("none,extra").gives(&grid, &[11.0, 2.0, 3.0]);
    assert!(!Analysis::new(&grid).is_as_generated().unwrap());
}

#[test]
fn the_order_of_a_correction_is_selected_only_if_that_is_applied() {
    let of = |orders: &str| Ask {
        selection: Selection::all()
            .orders([orders.parse::<partongrid::convolve::OrderSelector>().unwrap()]),
        ..Ask::new()
    };
    assert_says(of("nlo").predictions(&usual()).unwrap_err(), &["no order nlo"]);
    of("nlo").corrections("extra").gives(&usual(), &[11.0, 2.0, 3.0]);
    assert_says(
        of("lo").corrections("extra").gives(&usual(), &[1.0, 2.0, 3.0]),
        &["extra adds orders that are not selected"],
    );
    Ask { selection: Selection::all().orders([0, 1].map(OrderId::new)), ..Ask::new() }
        .gives(&usual(), &[1.0, 2.0, 3.0]);
}

#[test]
fn only_a_grid_with_corrections_has_version_1_1() {
    let folder = tempfile::tempdir().unwrap();
    let stored = |grid: &Grid| {
        grid.write(folder.path().join("a.pgrid"), &WriteOptions::new().overwrite(true)).unwrap();
        assert_eq!(Grid::read(folder.path().join("a.pgrid")).unwrap(), *grid);
        (
            grid.header().descriptor.version().to_string(),
            partongrid_testkit::files_in(&folder.path().join("a.pgrid")).len(),
        )
    };
    assert_eq!(stored(&usual()), ("1.1.0".to_owned(), 8));
    let plain = edited(&usual(), |editor| {
        editor.delete_correction("k").and(editor.delete_correction("extra"))
    })
    .unwrap()
    .0;
    assert_eq!(stored(&plain), ("1.0.0".to_owned(), 6));
    Ask::new().corrections("all").gives(&plain, &[1.0, 2.0, 3.0]);
}

#[test]
fn a_correction_is_built_in_or_deleted_and_the_others_stay() {
    let ask = Ask::new();
    let (grid, warnings) = edited(&usual(), |editor| editor.apply_correction("k")).unwrap();
    ask.gives(&grid, &[2.0, 4.0, 15.0]);
    ask.corrections("extra").gives(&grid, &[22.0, 4.0, 15.0]);
    assert_says(warnings, &["errors of the correction k"]);
    assert_eq!(
        (grid.header().reference[0].value, grid.header().orders[1].correction),
        (2.0, Some(CorrectionId::new(0)))
    );

    let (grid, warnings) = edited(&usual(), |editor| editor.apply_correction("extra")).unwrap();
    ask.gives(&grid, &[11.0, 2.0, 3.0]);
    assert_says(warnings, &["reference results"]);
    let (grid, warnings) =
        edited(&usual(), |editor| editor.delete_correction("extra").and(editor.shrink())).unwrap();
    ask.corrections("all").gives(&grid, &[2.0, 4.0, 15.0]);
    assert_eq!(warnings, "");

    for (name, factors, words) in [
        ("k", 3, "already"),
        ("K factor", 3, "cannot be called"),
        ("none", 3, "cannot be called"),
        ("ew", 2, "2 factors for 3 bins"),
    ] {
        let added = edited(&usual(), |editor| {
            editor.add_correction(Correction::new(name), &Factors::new(vec![1.0; factors]))
        });
        assert_says(added.unwrap_err(), &[words]);
    }
}

#[test]
fn factors_follow_their_bins() {
    let (ask, bins) = (Ask::new().corrections("all"), |ids: &[usize]| {
        Vec::from_iter(ids.iter().copied().map(BinId::new))
    });
    ask.gives(
        &edited(&usual(), |editor| editor.reorder_bins(bins(&[2, 0, 1]))).unwrap().0,
        &[15.0, 22.0, 4.0],
    );
    let (grid, _) = edited(&usual(), |editor| editor.delete_bins(bins(&[0]))).unwrap();
    ask.gives(&grid, &[4.0, 15.0]);
    assert_eq!(
        Vec::from_iter(grid.header().correction_errors.iter().map(|own| own.bin)),
        bins(&[0, 1])
    );

    let (grid, warnings) = edited(&usual(), |editor| editor.join_box(bins(&[0, 1]))).unwrap();
    ask.gives(&grid, &[13.0, 15.0]);
    assert_says(warnings, &["errors of corrections in the joined bins"]);
    assert_says(
        edited(&usual(), |editor| editor.join_box(bins(&[1, 2]))).unwrap_err(),
        &["correction k differs", "apply or delete"],
    );
}

#[test]
fn a_merge_and_a_comparison_match_corrections_by_name() {
    let (grid, other) = (usual(), corrected(["extra", "k"]));
    let sum = merged(&[&grid, &other]).unwrap();
    Ask::new().gives(&sum, &[2.0, 4.0, 6.0]);
    Ask::new().corrections("extra").gives(&sum, &[22.0, 4.0, 6.0]);
    Ask::new().corrections("k").gives(&sum, &[4.0, 8.0, 30.0]);
    assert_eq!(Diff::new().structure(&grid, &other), []);

    let part = |grid: &Grid, ids: &[usize]| {
        edited(grid, |editor| editor.select_bins(ids.iter().copied().map(BinId::new))).unwrap().0
    };
    let joined = merged(&[&part(&other, &[2]), &part(&grid, &[0, 1])]).unwrap();
    Ask::new().corrections("all").gives(&joined, &[22.0, 4.0, 15.0]);

    let without = edited(&grid, |editor| editor.delete_correction("k")).unwrap().0;
    assert_says(merged(&[&grid, &without]).unwrap_err(), &["correction k is 2 against 1"]);
    let by_default = edited(&grid, |editor| editor.set_correction_default("k", true)).unwrap().0;
    assert_says(merged(&[&grid, &by_default]).unwrap_err(), &["by default"]);
    for changed in [without, by_default] {
        let found = Diff::new().structure(&grid, &changed);
        assert!(
            !found.is_empty() && found.iter().all(|own| own.aspect == Aspect::Corrections),
            "{found:?}"
        );
    }
}

#[cfg(feature = "pineappl")]
#[test]
fn a_pineappl_file_gets_the_default_prediction() {
    let folder = tempfile::tempdir().unwrap();
    for (name, expected) in [("k", [2.0, 4.0, 15.0]), ("extra", [11.0, 2.0, 3.0])] {
        let (grid, path) = (
            edited(&usual(), |editor| editor.set_correction_default(name, true)).unwrap().0,
            folder.path().join(format!("{name}.lz4")),
        );
        let warnings = partongrid::write(&grid, &path, &WriteOptions::new()).unwrap();
        assert_says(warnings.concat(), &["built into the weights", "left out the correction"]);
        Ask::new().gives(&partongrid::open(&path).unwrap(), &expected);
    }
}

#[test]
fn factors_are_read_as_people_save_them() {
    let folder = tempfile::tempdir().unwrap();
    let read = |text: &str| {
        std::fs::write(folder.path().join("k.csv"), text).unwrap();
        let factors =
            Factors::read(folder.path().join("k.csv"), &usual().header().bins, &mut Vec::new())?;
        edited(&usual(), |editor| editor.add_correction(Correction::new("ew"), &factors))
            .map(|own| own.0)
    };
    for text in [
        "factor\n1.5\n1\n0.5\n",
        "\u{feff}K factors\r\nBin_ID;K;error\r\n2;0,5;0,1\r\n0;1,5;0,1\r\n",
        "low1 high1 factor\n0 1 1.5\n1 2 1\n2 3 5D-1\n",
        "*****\nSetName: TOY\nAuthor: 1 2\n*****\n1.5 0.0\n1.0\t0.0\n0.5 0.01\n",
    ] {
        Ask::new().corrections("ew").gives(&read(text).unwrap(), &[1.5, 2.0, 1.5]);
    }
    for (text, words) in [
        ("factor\n1.5\n1\n", "2 factors for 3 bins"),
        ("bin_id,factor\n1,2\n3,2\n", "line 3: there is no bin 3"),
        ("bin_id,factor\n1,2\n1,2\n", "already has a factor"),
        ("low1,high1,factor\n0,2,1\n", "but bin 0 is [0, 1)"),
        ("factor,error\n1,-1\n", "not negative"),
        ("bin_id,value\n0,1\n", "column called factor"),
        ("*****\n*****\n1 0\n1 0\n", "2 factors for 3 bins"),
    ] {
        assert_says(read(text).unwrap_err(), &["k.csv", words]);
    }
}
