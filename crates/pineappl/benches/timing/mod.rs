//! Criterion with results that can be read back, so that every ratio is from one run.

use std::time::Duration;

use criterion::Criterion;
use tempfile::TempDir;

pub(crate) struct Timing {
    pub(crate) criterion: Criterion,
    results: TempDir,
}

impl Timing {
    /// Also makes the calling thread the only one of rayon's pool.
    pub(crate) fn on_one_thread() -> Self {
        rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
        let results = tempfile::tempdir().unwrap();
        let criterion = Criterion::default().output_directory(results.path()).sample_size(10);
        let criterion = criterion
            .warm_up_time(Duration::from_millis(300))
            .measurement_time(Duration::from_secs(1));
        Self { criterion: criterion.configure_from_args(), results }
    }

    /// The median in milliseconds, if this run measured it.
    pub(crate) fn median(&self, group: &str, id: &str) -> Option<f64> {
        let text = std::fs::read_to_string(
            self.results.path().join(group).join(id).join("new/estimates.json"),
        )
        .ok()?;
        Some(
            serde_json::from_str::<serde_json::Value>(&text).ok()?["median"]["point_estimate"]
                .as_f64()?
                / 1e6,
        )
    }
}
