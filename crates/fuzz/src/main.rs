//! The entry point for libFuzzer, which `run` starts.
#![no_main]

use std::sync::LazyLock;

use partongrid_fuzz::{TARGETS, Target};

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let name = std::env::var("FUZZ_TARGET").unwrap_or_default();
    let names = || TARGETS.iter().map(|target| target.name).collect::<Vec<_>>();
    TARGETS
        .iter()
        .find(|target| target.name == name)
        .unwrap_or_else(|| panic!("the targets are {:?}", names()))
});

libfuzzer_sys::fuzz_target!(
    init: {
        let folder = std::path::PathBuf::from(std::env::var_os("FUZZ_INPUTS").expect("a folder of inputs"));
        for (number, seed) in (TARGET.seeds)().iter().enumerate() {
            std::fs::write(folder.join(format!("seed-{number}")), seed).expect("a writable folder");
        }
    },
    |bytes: &[u8]| {
        (TARGET.read)(bytes);
    }
);
