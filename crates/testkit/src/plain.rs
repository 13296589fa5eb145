//! The formula of the specification, entry by entry and term by term.

use partongrid_format::{ConvolutionKind, Grid, Scale, ScaleForm};

/// A bin's prediction, and the same sum of absolute values, by which to judge rounding.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sum {
    /// The prediction.
    pub value: f64,
    /// The sum of the sizes of its terms.
    pub size: f64,
}

fn scale(scale: Option<&Scale>, q2: &[f64]) -> f64 {
    let scale = scale.expect("a valid grid defines the scales that it needs");
    let values: Vec<f64> = scale.indices().map(|index| q2[index]).collect();
    // In terms of the scales themselves, where the library works with their squares.
    let (a, b) = (values[0].sqrt(), values[values.len() - 1].sqrt());
    let mu = match scale.form() {
        ScaleForm::Single => return values[0],
        ScaleForm::QuadraticSum => a.hypot(b),
        ScaleForm::QuadraticMean => a.hypot(b) / 2.0_f64.sqrt(),
        ScaleForm::QuadraticSumQuarter => a.hypot(b) / 2.0,
        ScaleForm::LinearMean => (a + b) / 2.0,
        ScaleForm::LinearSum => a + b,
        ScaleForm::Max => a.max(b),
        ScaleForm::Min => a.min(b),
        ScaleForm::Product => a * b,
        ScaleForm::SecondPlusHalfFirst => b.hypot(a / 2.0_f64.sqrt()),
        ScaleForm::SecondPlusQuarterFirst => b.hypot(a / 2.0),
        ScaleForm::QuarticSum => (a.powi(4) + b.powi(4)).powf(0.25),
        ScaleForm::WeightedMean => (a.powi(4) + b.powi(4)).sqrt() / a.hypot(b),
        ScaleForm::ExpProduct => a * (0.3 * b).exp(),
        other => panic!("no formula for {other:?}"),
    };
    mu * mu
}

/// Each bin at `xi` = (ξR, ξF, ξA). `xfx` takes the convolution's index, the parton, x and Q², and
/// must describe that convolution's own particle.
pub fn convolve(
    grid: &Grid,
    xi: [f64; 3],
    xfx: impl Fn(usize, i32, f64, f64) -> f64,
    alphas: impl Fn(f64) -> f64,
) -> Vec<Sum> {
    let (header, entries) = (grid.header(), grid.entries());
    let scales = &header.descriptor.scales;
    let [r2, f2, a2] = xi.map(|xi| xi * xi);
    let mut sums = vec![Sum::default(); header.bins.len()];
    for (row, weight) in entries.weights().iter().enumerate() {
        let key = entries.key(row);
        let q2: Vec<f64> = entries.q2_columns().map(|column| column[row]).collect();
        let order = header.orders[key.order.index()];
        let mut factor = weight / header.bins[key.bin.index()].norm;
        if order.alphas > 0 {
            factor *=
                alphas(r2 * scale(scales.renormalisation.as_ref(), &q2)).powi(order.alphas.into());
        }
        factor *= r2.ln().powi(order.log_xir.into())
            * f2.ln().powi(order.log_xif.into())
            * a2.ln().powi(order.log_xia.into());

        for term in &header.channels[key.channel.index()].terms {
            let mut value = factor * term.factor;
            for (index, column) in entries.x_columns().enumerate() {
                let mu2 = match header.descriptor.convolutions[index].kind {
                    ConvolutionKind::Pdf => f2 * scale(scales.factorisation.as_ref(), &q2),
                    _ => a2 * scale(scales.fragmentation.as_ref(), &q2),
                };
                value *= xfx(index, term.pids[index].get(), column[row], mu2) / column[row];
            }
            sums[key.bin.index()].value += value;
            sums[key.bin.index()].size += value.abs();
        }
    }
    sums
}

/// x·f that differs with the parton and is smooth, but not with the convolution: one proton.
pub fn smooth_xfx(pid: i32, x: f64, q2: f64) -> f64 {
    (2.0 + (0.7 * f64::from(pid)).sin())
        * x.powf(-0.2 + 0.01 * f64::from(pid % 7))
        * (1.1 - x).powi(4)
        * (1.0 + 0.1 * q2.ln_1p())
}

/// A smooth αs.
pub fn smooth_alphas(q2: f64) -> f64 {
    1.0 / (3.0 + 0.6 * q2.ln_1p())
}

/// The prediction with [`smooth_xfx`], conjugated for antiparticles, and with [`smooth_alphas`].
pub fn predict(grid: &Grid, xi: [f64; 3]) -> Vec<Sum> {
    let convolutions = &grid.header().descriptor.convolutions;
    let xfx = |index: usize, pid: i32, x, q2| {
        smooth_xfx(
            if convolutions[index].particle.get() < 0 && pid.abs() < 21 { -pid } else { pid },
            x,
            q2,
        )
    };
    convolve(grid, xi, xfx, smooth_alphas)
}

/// Fails unless two grids give the same in each bin, at varied scales and to rounding.
#[track_caller]
pub fn assert_same_prediction(found: &Grid, expected: &Grid) {
    let [found, expected] = [found, expected].map(|grid| predict(grid, [1.5, 0.8, 1.2]));
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert!(
            (found.value - expected.value).abs() <= 1e-13 * expected.size.max(found.size),
            "{found:?} is not {expected:?}"
        );
    }
}

/// Each bin with f = 1 and αs = 1.
pub fn weights(grid: &Grid) -> Vec<f64> {
    convolve(grid, [1.0; 3], |_, _, x, _| x, |_| 1.0).iter().map(|sum| sum.value).collect()
}
