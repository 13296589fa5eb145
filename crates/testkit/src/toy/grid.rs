//! `toy.pgrid`: lepton pairs from a virtual photon at 13 TeV, as exact tuples on a quadrature
//! rule. The leading order is the textbook's; the rest is made up.

use std::f64::consts::PI;

use partongrid_format::*;

use crate::small;

const S: f64 = 13000.0 * 13000.0;
const ALPHA: f64 = 1.0 / 137.036;
const PICOBARN_GEV2: f64 = 3.893_794e8;
const MASS_EDGES: [f64; 7] = [120.0, 150.0, 200.0, 300.0, 500.0, 1000.0, 2000.0];
const RAPIDITY_STEPS: u32 = 12;

fn parts() -> HeaderParts {
    let mut parts = small::parts(&[2212, 2212], &[&[22, 22]]);
    let charge2 = |quark: i32| if quark % 2 == 0 { 4.0 / 9.0 } else { 1.0 / 9.0 };
    let pairs = (1..=5).flat_map(|quark| {
        [[quark, -quark], [-quark, quark]].map(|pids| Term::new(charge2(quark), pids))
    });
    parts.channels.insert(0, Channel::new(pairs));
    parts.bins = MASS_EDGES.windows(2).map(|edges| Bin::between(edges[0], edges[1])).collect();
    parts.orders = vec![Order::new(0, 2), Order::new(1, 2), Order::new(1, 2).with_logs(0, 1, 0)];

    let label = |texts: [&str; 3]| {
        let [name, tex, unit] = texts.map(|text| Some(text.to_owned()));
        Label::new(name, tex, unit)
    };
    parts.descriptor.labels.observables = vec![label(["Mll", r"$M_{\ell\ell}$", "GeV"])];
    parts.descriptor.labels.value =
        label(["dsig/dMll", r"$\mathrm{d}\sigma/\mathrm{d}M_{\ell\ell}$", "pb/GeV"]);
    let description =
        "TOY, not for physics: Drell-Yan through a photon at 13 TeV, with a made-up NLO term";
    parts.metadata.insert("description".to_owned(), description.to_owned());
    parts
}

pub(super) fn drell_yan() -> Grid {
    let mut points = Vec::new();
    for (bin, edges) in MASS_EDGES.windows(2).enumerate() {
        // Gauss–Legendre in ln M, midpoints in the rapidity.
        let half_width = (edges[1] / edges[0]).ln() / 2.0;
        for (node, mass_weight) in
            [(-0.6_f64.sqrt(), 5.0 / 9.0), (0.0, 8.0 / 9.0), (0.6_f64.sqrt(), 5.0 / 9.0)]
        {
            let mass = (edges[0] * edges[1]).sqrt() * (node * half_width).exp();
            let root_tau = mass / S.sqrt();
            let step = -2.0 * root_tau.ln() / f64::from(RAPIDITY_STEPS);
            // dx1 dx2 = 2 τ d(ln M) dy, and σ(q q̄ → ℓℓ) = 4π α² e² / (9 M²).
            let weight = PICOBARN_GEV2 * 4.0 * PI * ALPHA * ALPHA / 9.0 * 2.0 / S
                * half_width
                * mass_weight
                * step;
            for index in 0..RAPIDITY_STEPS {
                let y = root_tau.ln() + (f64::from(index) + 0.5) * step;
                points.push((bin, [mass * mass], [root_tau * y.exp(), root_tau / y.exp()], weight));
            }
        }
    }
    let multiples = [(0, 0, 1.0), (0, 1, 10.0), (1, 0, 2.0), (2, 0, 0.2)];
    let rows = points.iter().flat_map(|(bin, q2, x, weight)| {
        multiples.map(|(order, channel, by)| ([*bin, order, channel], &q2[..], &x[..], by * weight))
    });
    small::grid(parts(), &rows.collect::<Vec<_>>())
}
