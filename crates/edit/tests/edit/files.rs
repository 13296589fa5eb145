use std::path::Path;

use partongrid_edit::{Weight, read_bins, read_list, read_reference};
use partongrid_format::{Bin, BinId, Interval, ReferenceResult};
use partongrid_testkit::assert_says;

fn reading<T>(text: &str, read: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("given.csv"), text).unwrap();
    read(&folder.path().join("given.csv"))
}

#[test]
fn lists_of_inputs() {
    let list = |text: &str| {
        reading(text, |path| read_list(path, &mut Vec::new())).map(|inputs| {
            inputs
                .into_iter()
                .map(|input| (input.path.display().to_string(), input.weight))
                .collect::<Vec<_>>()
        })
    };
    let expected = |first, second| {
        vec![("my grid, 1.pgrid".to_owned(), first), ("b.pgrid".to_owned(), second)]
    };
    assert_eq!(
        list("\u{feff}# runs\r\nmy grid, 1.pgrid \r\n\r\n\"b.pgrid\"").unwrap(),
        expected(None, None)
    );
    assert_eq!(
        list("Grid;weight\nmy grid, 1.pgrid;0,25\nb.pgrid;1D0\n").unwrap(),
        expected(Some(Weight::All(0.25)), Some(Weight::ONE))
    );
    let by_bin = expected(Some(Weight::ByBin(vec![1.0, 2.0])), Some(Weight::ByBin(vec![3.0])));
    assert_eq!(
        list("grid,weight_0,weight_1\n\"my grid, 1.pgrid\",1,2\nb.pgrid,3,\n").unwrap(),
        by_bin
    );
    for (text, message) in [
        ("# none\n", "empty"),
        ("grid,weight\na,\n", "line 2: weight is empty"),
        ("grid,weight_1\na,1\n", "without a gap"),
        ("grid,weights\na,1\n", "either the column weight"),
    ] {
        assert_says(list(text).unwrap_err(), &["given.csv", message]);
    }
}

#[test]
fn bins() {
    let bins = |text: &str| reading(text, |path| read_bins(path, &mut Vec::new()));
    assert_eq!(
        bins("low1,high1\n0,2\n2,inf\n").unwrap(),
        [Bin::between(0.0, 2.0), Bin::new([Interval::new(2.0, f64::INFINITY)], 1.0)]
    );
    assert_eq!(
        bins("bin_id low1 high1 low2 high2 norm\n0 0 1 5 5 3\n").unwrap(),
        [Bin::new([Interval::new(0.0, 1.0), Interval::new(5.0, 5.0)], 3.0)]
    );
    assert_says(bins("low1,high1,low2\n0,1,2\n").unwrap_err(), &["no column high2"]);
    assert_says(bins("bin_id,low1,high1\n1,0,1\n").unwrap_err(), &["line 2: bin_id must be 0"]);
}

#[test]
fn reference_results() {
    let mut grid = partongrid_testkit::small::parts(&[2212], &[&[21]]);
    grid.bins = vec![Bin::between(0.0, 2.0), Bin::between(2.0, 6.0)];
    let results = |text: &str| reading(text, |path| read_reference(path, &grid, &mut Vec::new()));
    let both = [
        ReferenceResult::new(BinId::new(0), 5.0, 0.5),
        ReferenceResult::new(BinId::new(1), 3.0, 0.25),
    ];
    assert_eq!(results("value,error\n5,0.5\n3,0.25\n").unwrap(), both);
    assert_eq!(
        results("low1;high1;integrated;error\r\n0;2;10;1\r\n2;6;1.2D1;1\r\n").unwrap(),
        both
    );
    assert_eq!(results("bin_id,value,error\n1,3,0.25\n").unwrap(), both[1..]);
    for (text, message) in [
        ("value,error\n5,0.5\n", "1 rows for 2 bins"),
        ("bin_id,value,error\n2,1,1\n", "line 2: there is no bin 2"),
        ("bin_id,value,error\n1,1,1\n1,1,1\n", "line 3: bin 1 already"),
        (
            "low1,high1,value,error\n2,6,1,1\n0,2,1,1\n",
            "line 2: the edges are [2, 6), but bin 0 is [0, 2)",
        ),
        ("value,error\n5,-1\n3,1\n", "line 2: 5.0 ± -1.0"),
        ("value,integrated,error\n1,1,1\n", "either a column value"),
    ] {
        assert_says(results(text).unwrap_err(), &["given.csv", message]);
    }
}
