use partongrid_convolve::{CouplingFn, Density, DensityFn, Inputs, Options, PreparedGrid};
use partongrid_format::{Grid, Interpolation, Pid, Q2};

use super::Editor;
use crate::error::warn;
use crate::{Error, Warning};

impl Editor {
    /// Axes that just span the entries; see [`propose_axes`](partongrid_interp::propose_axes).
    pub fn propose_axes(&self) -> Result<Interpolation, Error> {
        Ok(partongrid_interp::propose_axes(&self.grid()?))
    }

    /// Turns exact tuples, or any other entries, into a Lagrange grid on these axes.
    ///
    /// Returns the interpolation error of each bin: the change of its prediction over the
    /// prediction before. That is measured with `inputs`, or else with smooth stand-ins of the shape
    /// of a proton's PDFs. Real sets are less smooth, and their error can be larger.
    pub fn interpolate(
        &mut self,
        axes: Interpolation,
        inputs: Option<Inputs<'_>>,
    ) -> Result<Vec<f64>, Error> {
        let before = self.grid()?;
        let after = partongrid_interp::interpolate(&before, axes)?;

        let stand_ins: Vec<_> = self
            .parts
            .descriptor
            .convolutions
            .iter()
            .map(|own| DensityFn::new(own.particle, stand_in))
            .collect();
        let coupling = CouplingFn::new(|q2| 1.0 / (3.0 + 0.6 * q2.get().ln_1p()));
        let is_real = inputs.is_some();
        let inputs = [inputs.unwrap_or_else(|| {
            Inputs::each(stand_ins.iter().map(|own| own as &dyn Density)).with_coupling(&coupling)
        })];
        let predict = |grid: &Grid| PreparedGrid::new(grid)?.convolve(&inputs, &Options::new());
        let (exact, interpolated) = (predict(&before)?, predict(&after)?);

        self.replace(&after, "interpolating");
        for warning in interpolated.warnings().iter().filter(|_| is_real) {
            warn(&mut self.warnings, Warning::Convolution(warning.clone()));
        }
        let error = |(exact, found): (f64, f64)| {
            if found == exact { 0.0 } else { (found - exact) / exact.abs() }
        };
        Ok(exact.nominal(0).into_iter().zip(interpolated.nominal(0)).map(error).collect())
    }
}

/// x·f: valence quarks on a sea, which steepen with the scale.
fn stand_in(pid: Pid, x: f64, q2: Q2) -> f64 {
    let t = (1.0 + q2.get().ln_1p()).ln();
    let valence = if matches!(pid.get(), 1 | 2) {
        2.0 * f64::from(pid.get()) * x.powf(0.7) * (1.0 - x).powf(3.0 + 0.5 * t)
    } else {
        0.0
    };
    let sea = if pid == Pid::GLUON {
        2.0
    } else {
        0.2 / (1.0 + 0.2 * f64::from(pid.get().unsigned_abs()))
    };
    valence + sea * x.powf(-0.1 - 0.1 * t) * (1.0 - x).powf(5.0 + t)
}
