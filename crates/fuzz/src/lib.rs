//! Feeds any bytes to each parser. None may panic, hang or take more than 1 GiB.
//!
//! ```sh
//! crates/fuzz/run table 600
//! ```

mod collection;
mod evolution;
mod foreign;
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

    #[test]
    fn a_seed_that_is_cut_short_or_has_a_byte_changed_does_no_harm() {
        for target in TARGETS {
            let mut refused = 0;
            for seed in (target.seeds)() {
                for at in (0..seed.len()).step_by(seed.len().div_ceil(12)) {
                    let mut changed = seed.clone();
                    changed[at] ^= 0x81;
                    refused +=
                        [&seed[..at], &changed].iter().filter(|own| !(target.read)(own)).count();
                }
            }
            assert!(refused > 0, "{}", target.name);
        }
    }
}
