use partongrid_convolve::{Analysis, CouplingFn, Density, DensityFn, Inputs, Properties};
use partongrid_format::{Grid, Header, Interpolation, Pid, Q2};
use partongrid_interp::interpolate_batches;

use super::Editor;
use crate::error::warn;
use crate::stream::{Rows, Spool, Stream, StreamedGrid};
use crate::{Error, Warning};

impl Editor {
    /// Axes that just span the entries; see [`propose_axes`](partongrid_interp::propose_axes).
    pub fn propose_axes(&self) -> Result<Interpolation, Error> {
        // The proposal needs only the smallest and the largest value of each column.
        let mut ends: Option<Rows> = None;
        for rows in self.rows.blocks() {
            let rows = rows?;
            if rows.len() > 0 {
                let ends = ends.get_or_insert_with(|| rows.slice(0..1));
                ends.take(&[0, ends.len() - 1])?;
                for (ends, column) in ends.nodes.iter_mut().zip(&rows.nodes) {
                    ends[0] = column.iter().copied().fold(ends[0], f64::min);
                    ends[1] = column.iter().copied().fold(ends[1], f64::max);
                }
            }
        }
        let header = Header::new(self.parts.clone())?;
        let ends = ends.map(|ends| ends.into_entries(&header)).transpose()?;
        Ok(partongrid_interp::propose_axes(&Grid::new(header, ends)?))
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
        let (before, room) = (self.current()?, self.rows.room);
        let mut spool = Spool::new(room);
        let header = interpolate_batches(&before, axes, &mut |entries| {
            spool.push(&Rows::new(&entries)).map_err(Error::of_source)
        })?;
        let rows = Stream::spooled(spool, room).sorted()?;
        let after = StreamedGrid::new(header.clone(), rows.clone());

        // One density serves all convolutions, as folded beams need it to.
        let density = DensityFn::with_properties(Properties::new("the stand-in"), stand_in);
        let stand_ins = self.parts.descriptor.convolutions.iter().map(|_| &density as &dyn Density);
        let coupling = CouplingFn::new(|q2| 1.0 / (3.0 + 0.6 * q2.get().ln_1p()));
        let is_real = inputs.is_some();
        let inputs = [inputs.unwrap_or_else(|| Inputs::each(stand_ins).with_coupling(&coupling))];
        let predict = |grid| Analysis::new(grid).convolve(&inputs);
        let (exact, interpolated) = (predict(&before)?, predict(&after)?);

        self.replace(header, rows.0, "interpolating")?;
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
