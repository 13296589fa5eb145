//! The bins, the cuts and the Monte Carlo.

use std::f64::consts::PI;

use partongrid_format::{Bin, Convolution, Descriptor, Error, HeaderParts, Label, Pid, Q2, Scales};
use partongrid_interp::Event;

const S: f64 = 7000.0 * 7000.0;
const ALPHA: f64 = 1.0 / 137.035_999_11;
/// (ħc)² in pb GeV².
const TO_PICOBARN: f64 = 389_379_372.1;
const MASS_WINDOW: [f64; 2] = [60.0, 120.0];
const MIN_PT: f64 = 14.0;
const MAX_RAPIDITY: f64 = 2.4;

pub(crate) fn parts() -> Result<HeaderParts, Error> {
    let text = |text: &str| Some(text.to_owned());
    let mut descriptor = Descriptor::new(vec![Convolution::pdf(Pid::PROTON); 2], Scales::single());
    descriptor.labels.observables =
        vec![Label::new(text("yll"), text(r"$|y_{\ell\ell}|$"), text(""))];
    descriptor.labels.value = Label::new(
        text("dsig/dyll"),
        text(r"$\mathrm{d}\sigma/\mathrm{d}|y_{\ell\ell}|$"),
        text("pb"),
    );
    let bins = Bin::lattice(&[(0..=24).map(|edge| f64::from(edge) / 10.0).collect()])?;
    Ok(HeaderParts::new(descriptor, bins, vec!["a2".parse()?], vec!["(22, 22)".parse()?]))
}

pub(crate) struct Point {
    pub(crate) rapidity: [f64; 1],
    pub(crate) q2: [Q2; 1],
    pub(crate) x: [f64; 2],
    pub(crate) weight: f64,
}

impl Point {
    pub(crate) fn event(&self) -> Event<'_> {
        Event::new(&self.rapidity, &self.q2, &self.x)
    }
}

/// Those of `calls` points that pass the cuts. They are flat in ln M, the rapidity and cos θ.
pub(crate) fn points(calls: u32) -> impl Iterator<Item = Point> {
    let mut rng = fastrand::Rng::with_seed(2020);
    let mass_range = (MASS_WINDOW[1] / MASS_WINDOW[0]).ln();
    (0..calls).filter_map(move |_| {
        let mass = MASS_WINDOW[0] * (rng.f64() * mass_range).exp();
        let rapidity = (2.0 * rng.f64() - 1.0) * MAX_RAPIDITY;
        let cos = 2.0 * rng.f64() - 1.0;
        let sin2 = 1.0 - cos * cos;
        // In the pair's frame the leptons have the rapidities ±artanh(cos θ).
        if mass / 2.0 * sin2.sqrt() < MIN_PT || rapidity.abs() + cos.abs().atanh() > MAX_RAPIDITY {
            return None;
        }

        let tau = mass * mass / S;
        let by_cos = 2.0 * PI * ALPHA * ALPHA / (mass * mass) * (1.0 + cos * cos) / sin2;
        // dx1 dx2 = 2 τ d(ln M) dy.
        let volume = 2.0 * tau * mass_range * 2.0 * MAX_RAPIDITY * 2.0;
        Some(Point {
            rapidity: [rapidity.abs()],
            q2: [Q2::from_q(90.0)],
            x: [rapidity, -rapidity].map(|rapidity| tau.sqrt() * rapidity.exp()),
            weight: TO_PICOBARN * by_cos * volume / f64::from(calls),
        })
    })
}
