use partongrid_format::ReferenceResult;

use crate::ScaleFactors;

/// A grid's prediction in one bin beside the generator's own result.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Deviation {
    /// The bin, and the generator's result.
    pub reference: ReferenceResult,
    /// The grid's prediction.
    pub value: f64,
    /// The scale factors of both the prediction and the generator's result.
    pub scale_factors: ScaleFactors,
}

impl Deviation {
    /// The relative error that interpolation should stay below. The default axes reach about a tenth
    /// of it.
    pub const INTERPOLATION_TOLERANCE: f64 = 1e-3;

    /// The prediction minus the reference result, in units of the result's error. It is NaN if that
    /// error is zero.
    pub fn pull(self) -> f64 {
        let ReferenceResult { value, error, .. } = self.reference;
        if error > 0.0 { (self.value - value) / error } else { f64::NAN }
    }

    /// The prediction minus the reference result, over the absolute value of the result. It is NaN
    /// if the result is zero.
    pub fn relative(self) -> f64 {
        let size = self.reference.value.abs();
        if size > 0.0 { (self.value - self.reference.value) / size } else { f64::NAN }
    }

    /// Whether the prediction is within `max_pull` errors of the reference result, or within the
    /// relative `tolerance`, which serves results without an error.
    pub fn is_within(self, max_pull: f64, tolerance: f64) -> bool {
        let ReferenceResult { value, error, .. } = self.reference;
        (self.value - value).abs() <= (max_pull * error).max(tolerance * value.abs())
    }
}
