use std::fs;

use partongrid_testkit::assert_says;

use crate::version_1::{Plan, bytes};
use crate::{import, version_0};

fn samples() -> [Vec<u8>; 3] {
    let mut optimised = Plan::new(1).filled();
    optimised.optimize();
    let keys = [("initial_state_1", "2212"), ("lumi_id_types", "evol")];
    [
        version_0::file(&version_0::subgrids(), (100, 21), Some(&keys)),
        bytes(&Plan::new(1).filled()),
        bytes(&optimised),
    ]
}

#[test]
fn a_file_that_is_something_else_is_called_what_it_is() {
    let cases: [(&[u8], &str); 8] = [
        (b"", "an empty file"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"<html><body>Not Found</body></html>", "an HTML page"),
        (b"root\0\0\xf3\x2a", "a ROOT file"),
        (b"PK\x03\x04", "needs no import"),
        (b"PineAPPL\x02\0\0\0\0\0\0\0", "file version 2"),
        (b"PineAPPL\x01", "cut short"),
        (b"\x04\x22\x4d\x18\xff\xff", "damaged"),
    ];
    for (content, message) in cases {
        assert_says(import(content).unwrap_err(), &["a.pineappl.lz4", message]);
    }
    assert_says(
        import(&version_0::file(&version_0::subgrids(), (1, 1), Some(&[("initial_state_1", "p")])))
            .unwrap_err(),
        &["initial_state_1"],
    );
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let mut compressed = Vec::new();
    Plan::new(1).filled().write_lz4(&mut compressed).unwrap();
    // The last four bytes only mark the end.
    compressed.truncate(compressed.len() - 4);
    for sample in samples().into_iter().chain([compressed]) {
        import(&sample).unwrap();
        import(&sample.repeat(2)).unwrap_err();
        for length in 0..sample.len() {
            assert!(
                import(&sample[..length]).is_err(),
                "{length} of {} bytes passed",
                sample.len()
            );
        }
    }
}

/// These files have no checksums, so a flipped weight cannot be noticed; but a flipped count or
/// tag must not panic, abort or exhaust the memory.
#[test]
fn any_flipped_bit_gives_a_grid_or_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.pineappl");
    for mut sample in samples() {
        let mut refused = 0;
        for bit in 0..8 * sample.len() {
            sample[bit / 8] ^= 1 << (bit % 8);
            fs::write(&path, &sample).unwrap();
            refused += usize::from(partongrid_pineappl::import(&path).is_err());
            sample[bit / 8] ^= 1 << (bit % 8);
            fs::remove_file(&path).unwrap();
        }
        assert!(refused > sample.len(), "only {refused} refusals");
    }
}
