use super::closure::Closure;
use crate::{Deviation, Warning};

/// When a bin passes the closure test, as the user has chosen it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ClosureCriteria {
    /// Whether the results are from the events in the grid, so that their errors excuse nothing.
    pub same_events: bool,
    /// By how many of its errors a bin may be off, if the results are from other events.
    pub max_pull: f64,
    /// The relative difference that passes whatever the error. `None` stands for 10⁻³ with the same
    /// events, and else for 10⁻⁶.
    pub tolerance: Option<f64>,
}

impl ClosureCriteria {
    /// Criteria with these values of the three fields.
    pub fn new(same_events: bool, max_pull: f64, tolerance: Option<f64>) -> Self {
        Self { same_events, max_pull, tolerance }
    }

    /// How many of its errors a bin may be off.
    pub fn allowed_pull(self) -> f64 {
        if self.same_events { 0.0 } else { self.max_pull }
    }

    /// The relative difference that passes whatever the error.
    pub fn allowed_difference(self) -> f64 {
        let default = if self.same_events { Deviation::INTERPOLATION_TOLERANCE } else { 1e-6 };
        self.tolerance.unwrap_or(default)
    }

    /// Whether a bin passes.
    pub fn passes(self, deviation: &Deviation) -> bool {
        deviation.is_within(self.allowed_pull(), self.allowed_difference())
    }

    /// Warns of the bins that pass, but would fail if the results were said to be from the same events.
    pub fn warning(self, closure: &Closure) -> Option<Warning> {
        let strict = Self { same_events: true, ..self };
        closure.interpolation_warning(self.allowed_pull(), strict.allowed_difference())
    }
}
