//! q q̄ → γ*/Z → ℓℓ in bins of the pair's mass, without cuts on the leptons.

use std::f64::consts::PI;

use partongrid_format::{
    Bin, Convolution, Descriptor, Grid, Header, HeaderParts, Label, OrderId, Pid, Q2, Scales,
};
use partongrid_interp::{Error, Event, Filler};
use rayon::prelude::*;

const S: f64 = 13000.0 * 13000.0;
const ALPHA: f64 = 1.0 / 132.5;
const MZ: f64 = 91.1876;
const Z_WIDTH: f64 = 2.4952;
const SIN2_WEINBERG: f64 = 0.2312;
/// (ħc)² in pb GeV².
const TO_PICOBARN: f64 = 389_379_372.1;
const MASS_EDGES: [f64; 7] = [116.0, 150.0, 200.0, 300.0, 500.0, 1000.0, 2000.0];
pub(crate) const JOBS: u32 = 8;
const CALLS_PER_JOB: u32 = 125_000;

pub(crate) fn parts() -> Result<HeaderParts, partongrid_format::Error> {
    let text = |text: &str| Some(text.to_owned());
    let mut descriptor = Descriptor::new(vec![Convolution::pdf(Pid::PROTON); 2], Scales::single());
    descriptor.labels.observables =
        vec![Label::new(text("Mll"), text(r"$M_{\ell\ell}$"), text("GeV"))];
    descriptor.labels.value = Label::new(
        text("dsig/dMll"),
        text(r"$\mathrm{d}\sigma/\mathrm{d}M_{\ell\ell}$"),
        text("pb/GeV"),
    );
    let up_type = "(2, -2) + (-2, 2) + (4, -4) + (-4, 4)".parse()?;
    let down_type = "(1, -1) + (-1, 1) + (3, -3) + (-3, 3) + (5, -5) + (-5, 5)".parse()?;
    let mut parts = HeaderParts::new(
        descriptor,
        Bin::lattice(&[MASS_EDGES.to_vec()])?,
        vec!["a2".parse()?],
        vec![up_type, down_type],
    );
    parts.metadata.insert(
        "description".to_owned(),
        "TOY, not for physics: Drell-Yan at leading order and 13 TeV".to_owned(),
    );
    Ok(parts)
}

/// σ(q q̄ → ℓℓ) in pb, for a quark of this charge and weak isospin.
fn cross_section(s: f64, charge: f64, isospin: f64) -> f64 {
    let couplings = |charge: f64, isospin: f64| (isospin - 2.0 * charge * SIN2_WEINBERG, isospin);
    let ((quark_v, quark_a), (lepton_v, lepton_a)) =
        (couplings(charge, isospin), couplings(-1.0, -0.5));
    let strength = s / (4.0 * SIN2_WEINBERG * (1.0 - SIN2_WEINBERG));
    let propagator = 1.0 / ((s - MZ * MZ).powi(2) + (MZ * Z_WIDTH).powi(2));
    let interference = -2.0 * charge * quark_v * lepton_v * strength * (s - MZ * MZ) * propagator;
    let z_alone = (quark_v.powi(2) + quark_a.powi(2))
        * (lepton_v.powi(2) + lepton_a.powi(2))
        * strength.powi(2)
        * propagator;
    TO_PICOBARN * 4.0 * PI * ALPHA * ALPHA / (9.0 * s) * (charge * charge + interference + z_alone)
}

pub(crate) struct Point {
    pub(crate) mass: [f64; 1],
    pub(crate) q2: [Q2; 1],
    pub(crate) x: [f64; 2],
    /// For each channel.
    pub(crate) weights: [f64; 2],
}

/// The points of one job, flat in ln M and the rapidity.
pub(crate) fn points(job: u32) -> impl Iterator<Item = Point> {
    let mut rng = fastrand::Rng::with_seed(job.into());
    let mass_range = (MASS_EDGES[6] / MASS_EDGES[0]).ln();
    (0..CALLS_PER_JOB).map(move |_| {
        let mass = MASS_EDGES[0] * (rng.f64() * mass_range).exp();
        let tau = mass * mass / S;
        let share = rng.f64();
        // dx1 dx2 = 2 τ d(ln M) dy, and the rapidity has the range −ln τ.
        let volume = 2.0 * tau * mass_range * -tau.ln() / f64::from(JOBS * CALLS_PER_JOB);
        Point {
            mass: [mass],
            q2: [Q2::from_q(mass)],
            x: [tau.powf(share), tau.powf(1.0 - share)],
            weights: [(2.0 / 3.0, 0.5), (-1.0 / 3.0, -0.5)]
                .map(|(charge, isospin)| volume * cross_section(mass * mass, charge, isospin)),
        }
    })
}

/// Each job fills a grid of its own. They are joined in order, so that the threads change no digit.
pub(crate) fn fill(parts: HeaderParts) -> Result<Grid, Error> {
    let mut total = Filler::new(&Header::new(parts)?)?;
    let run = |job: u32| {
        let mut filler = total.clone();
        for point in points(job) {
            filler.fill_channels(
                OrderId::new(0),
                Event::new(&point.mass, &point.q2, &point.x),
                &point.weights,
            )?;
        }
        Ok(filler)
    };
    let fillers: Result<Vec<Filler>, Error> = (0..JOBS).into_par_iter().map(run).collect();
    fillers?.into_iter().try_for_each(|filler| total.join(filler))?;
    total.finish()
}
