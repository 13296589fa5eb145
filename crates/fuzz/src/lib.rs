//! Feeds any bytes to each parser. None may panic, hang or take more than 1 GiB.

mod targets;

pub use targets::TARGETS;

/// One way into the libraries.
#[derive(Debug)]
pub struct Target {
    /// What `run` calls it.
    pub name: &'static str,
    /// Good inputs to start from.
    pub seeds: fn() -> Vec<Vec<u8>>,
    /// Returns whether the input was taken.
    pub read: fn(&[u8]) -> bool,
}

#[cfg(test)]
mod tests {
    use partongrid_testkit::{files_in, repository};

    use super::TARGETS;

    #[test]
    fn each_seed_is_taken_so_that_the_fuzzer_gets_past_the_door() {
        for target in TARGETS {
            let seeds = (target.seeds)();
            assert!(
                !seeds.is_empty() && seeds.iter().all(|seed| (target.read)(seed)),
                "{}",
                target.name
            );
        }
    }

    /// Each file is named `TARGET-what-it-did`.
    #[test]
    fn what_the_fuzzer_once_found_does_no_harm() {
        for (name, bytes) in files_in(&repository("crates/fuzz/findings")) {
            let target = TARGETS.iter().find(|target| name.split('-').next() == Some(target.name));
            (target.expect("a target's name").read)(&bytes);
        }
    }
}
