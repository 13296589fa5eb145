use partongrid_format::*;
use partongrid_testkit::{files_in, random, small};
use proptest::prelude::*;

use crate::outside::Stored;

proptest! {
    #![proptest_config(ProptestConfig::with_cases(96))]

    #[test]
    fn a_grid_comes_back_as_it_went_in(seed: u64, rows in 0..400_usize, zip: bool) {
        let grid = random::grid(seed, rows);
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(if zip { "a.pgrid.zip" } else { "a.pgrid" });
        grid.write(&path, &WriteOptions::new()).unwrap();
        prop_assert_eq!(path.is_file(), zip);
        prop_assert!(validate(&path).is_valid());
        prop_assert_eq!(Grid::read(&path).unwrap(), grid);
    }

    #[test]
    fn every_finite_weight_keeps_its_bits(bits in prop::collection::vec(any::<u64>(), 1..50)) {
        let weights: Vec<f64> = bits.into_iter().map(f64::from_bits).chain([-0.0, 5e-324, f64::MAX]).filter(|weight| weight.is_finite()).collect();
        let rows: Vec<small::Row<'_>> = weights.iter().map(|&weight| ([0, 0, 0], &[1.0][..], &[1.0][..], weight)).collect();
        let stored = Stored::sealed(&small::grid(small::parts(&[2212], &[&[21]]), &rows));
        let read = Grid::read(&stored.path).unwrap();
        prop_assert!(read.entries().weights().iter().map(|weight| weight.to_bits()).eq(weights.iter().map(|weight| weight.to_bits())));
    }
}

#[test]
fn the_bytes_depend_neither_on_the_batches_nor_on_the_run() {
    let (header, entries) = random::parts(1, 150_000);
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, batch_rows: usize| {
        let path = folder.path().join(name);
        let mut writer = GridWriter::create(&path, &header, &WriteOptions::new()).unwrap();
        for start in (0..entries.len()).step_by(batch_rows) {
            writer.write(&entries.slice(start..entries.len().min(start + batch_rows))).unwrap();
        }
        writer.finish().unwrap();
        path
    };
    assert!(files_in(&write("a.pgrid", 1_000_000)) == files_in(&write("b.pgrid", 777)));
    assert!(
        std::fs::read(write("a.zip", 70_000)).unwrap()
            == std::fs::read(write("b.zip", 5000)).unwrap()
    );

    let mut row = 0;
    for batch in GridReader::open(folder.path().join("b.zip")).unwrap().entries() {
        let batch = batch.unwrap();
        assert!(batch.len() <= 65_536 && batch == entries.slice(row..row + batch.len()));
        row += batch.len();
    }
    assert_eq!(row, entries.len());
}

#[test]
fn asking_for_one_bin_passes_over_the_row_groups_of_others() {
    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.bins = (0..3).map(|bin| Bin::between(bin.into(), (bin + 1).into())).collect();
    let rows: Vec<small::Row<'_>> =
        (0..3 * 65_536).map(|row| ([row / 65_536, 0, 0], &[1.0][..], &[1.0][..], 1.0)).collect();
    let stored = Stored::sealed(&small::grid(parts, &rows));
    let reader = GridReader::open(&stored.path).unwrap();
    let bins = |ids: &[BinId]| {
        reader
            .batches(Some(ids))
            .flat_map(|batch| batch.unwrap().bin_ids().to_vec())
            .step_by(65_536)
            .collect::<Vec<_>>()
    };
    assert_eq!(bins(&[BinId::new(1)]), [1]);
    assert_eq!(bins(&[BinId::new(2), BinId::new(0)]), [0, 2]);
}
