//! `toy-nlo.pgrid`: lepton pairs from a photon alone, with made-up corrections in QCD and QED.

use std::f64::consts::PI;

use partongrid_format::*;
use partongrid_interp::{Event, Filler};
use partongrid_lhapdf::Member;

const S: f64 = 13000.0 * 13000.0;
/// 4π α² / 9 in pb GeV².
const BORN: f64 = 4.0 * PI / (9.0 * 132.5 * 132.5) * 389_379_372.1;
const EDGES: [f64; 11] =
    [120.0, 150.0, 200.0, 260.0, 340.0, 450.0, 600.0, 800.0, 1100.0, 1500.0, 2000.0];
const CALLS: u32 = 100_000;

fn parts() -> HeaderParts {
    let label = |name: &str, tex: &str, unit: &str| {
        Label::new(Some(name.to_owned()), Some(tex.to_owned()), Some(unit.to_owned()))
    };
    let mut descriptor = Descriptor::new(vec![Convolution::pdf(Pid::PROTON); 2], Scales::single());
    descriptor.labels.observables = vec![label("Mll", r"$M_{\ell\ell}$", "GeV")];
    descriptor.labels.value =
        label("dsig/dMll", r"$\mathrm{d}\sigma/\mathrm{d}M_{\ell\ell}$", "pb/GeV");
    descriptor.reference.get_or_insert_default().pdf = Some("ToyProton".to_owned());
    let mut x = Axis::new(5e-5, 1.0, 30, 3, NodeMap::LogLinear);
    x.reweight = true;
    let q2 = Axis::new(1e4, 5e6, 4, 2, NodeMap::LogLog);
    descriptor.interpolation = Some(Interpolation::new(vec![q2], vec![x; 2]));
    descriptor.beams_folded = Some(true);

    let orders = ["a2", "as a2", "as a2 lf", "a3"].map(|order| order.parse().expect("an order"));
    let channels =
        ["(2, -2) + (4, -4)", "(1, -1) + (3, -3) + (5, -5)", "(2, 21) + (-2, 21)", "(22, 22)"];
    let channels = channels.map(|channel| channel.parse().expect("a channel"));
    let bins = Bin::lattice(&[EDGES.to_vec()]).expect("ascending edges");
    let mut parts = HeaderParts::new(descriptor, bins, orders.into(), channels.into());
    let description = "TOY, not for physics: Drell-Yan with made-up corrections";
    parts.metadata.insert("description".to_owned(), description.to_owned());
    parts.metadata.insert("generator".to_owned(), "make-testdata of partongrid".to_owned());
    parts
}

/// By order, then channel, in units of the Born cross section of a unit charge on folded beams.
fn weights(mass: f64) -> [[f64; 4]; 4] {
    let log = (mass / 130.0).ln();
    let quarks = |factor: f64| [4.0 / 9.0 * factor, factor / 9.0, 0.0, 0.0];
    let [up, down, ..] = quarks(2.0 + 0.3 * log);
    [
        [4.0 / 9.0, 1.0 / 9.0, 0.0, 30.0],
        [up, down, -0.02, 0.0],
        quarks(0.36 * log - 0.72),
        quarks(-0.02 - 0.013 * log * log),
    ]
}

/// With reference results: the same events summed with `pdf` directly.
pub(super) fn fill(pdf: &Member) -> Grid {
    let header = Header::new(parts()).expect("a valid header");
    let mut filler = Filler::new(&header).expect("sound axes");
    let (mut rng, mut sums) = (fastrand::Rng::with_seed(1), [[0.0; 2]; EDGES.len() - 1]);
    let range = (EDGES[10] / EDGES[0]).ln();
    for _ in 0..CALLS {
        let (mass, share) = (EDGES[0] * (rng.f64() * range).exp(), rng.f64());
        let (tau, bin) = (mass * mass / S, EDGES.partition_point(|&edge| edge <= mass) - 1);
        // One scale in each bin keeps the grid small.
        let (x, q2) =
            ([tau.powf(share), tau.powf(1.0 - share)], Q2::new(EDGES[bin] * EDGES[bin + 1]));
        let volume = 2.0 * BORN / (mass * mass) * 2.0 * tau * range * -tau.ln() / f64::from(CALLS);
        let f = |pid: Pid, x: f64| pdf.xfx(pid, x, q2).expect("a point in range") / x;
        let of_term = |term: &Term| f(term.pids[0], x[0]) * f(term.pids[1], x[1]);
        let luminosities: Vec<f64> =
            header.channels.iter().map(|own| own.terms.iter().map(of_term).sum()).collect();

        let mut value = 0.0;
        for (id, (order, weights)) in header.orders.iter().zip(weights(mass)).enumerate() {
            let weights = weights.map(|weight| volume * weight);
            filler
                .fill_channels(OrderId::new(id), Event::new(&[mass], &[q2], &x), &weights)
                .expect("an event");
            let alphas = pdf.alphas().expect("a coupling").at(q2).powi(order.alphas.into());
            let sum: f64 =
                weights.iter().zip(&luminosities).map(|(weight, lumi)| weight * lumi).sum();
            value += if order.log_xif == 0 { alphas * sum } else { 0.0 };
        }
        sums[bin] = [sums[bin][0] + value, sums[bin][1] + value * value];
    }

    let grid = filler.finish().expect("a valid grid");
    let mut parts = grid.header().clone().into_parts();
    for (id, ([sum, squares], bin)) in sums.into_iter().zip(&header.bins).enumerate() {
        let error = (squares - sum * sum / f64::from(CALLS)).sqrt();
        parts.reference.push(ReferenceResult::new(
            BinId::new(id),
            sum / bin.norm,
            error / bin.norm,
        ));
    }
    Grid::new(Header::new(parts).expect("a valid header"), [grid.entries().clone()])
        .expect("the same shape")
}
