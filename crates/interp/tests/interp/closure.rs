//! The two examples against the sums over their own events.

use partongrid_convolve::{Density, DensityFn, Inputs, Options, PreparedGrid};
use partongrid_format::*;
use partongrid_interp::{interpolate, propose_axes};
use partongrid_lhapdf::{Member, SearchPath};
use partongrid_testkit::corpus::Corpus;
use partongrid_testkit::{assert_close, plain, repository};

use crate::{drell_yan, filler, photon_pairs, with_default_axes};

fn luxqed() -> Option<Member> {
    let search = SearchPath::new([Corpus::find()?.pdfs()]);
    Some(search.find("NNPDF31_nlo_as_0118_luxqed").unwrap().0.member(0).unwrap())
}

/// The observable, the scale, the momentum fractions and the weight of each channel.
type Point = (f64, Q2, [f64; 2], Vec<f64>);

/// The histogram that a generator would make by calling the PDF for each event.
fn histogram(
    parts: &HeaderParts,
    points: impl Iterator<Item = Point>,
    density: &impl Density,
) -> Vec<f64> {
    let mut sums = vec![0.0; parts.bins.len()];
    let pids = [-5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 22].map(Pid::new);
    for (observable, q2, x, weights) in points {
        let bin = parts
            .bins
            .iter()
            .position(|bin| (bin.edges[0].low..bin.edges[0].high).contains(&observable))
            .unwrap();
        let mut xf = [[0.0; 11]; 2];
        density
            .xfx(&pids, &x.map(|x| partongrid_lhapdf::Point::new(x, q2)), xf.as_flattened_mut())
            .unwrap();
        let f = |term: &Term, beam: usize| {
            xf[beam][pids.binary_search(&term.pids[beam]).unwrap()] / x[beam]
        };
        let luminosity = |channel: &Channel| {
            channel.terms.iter().map(|term| term.factor * f(term, 0) * f(term, 1)).sum::<f64>()
        };
        sums[bin] += parts
            .channels
            .iter()
            .zip(weights)
            .map(|(channel, weight)| weight * luminosity(channel))
            .sum::<f64>()
            / parts.bins[bin].norm;
    }
    sums
}

fn largest_error(what: &str, grid: &Grid, density: &impl Density, expected: &[f64]) -> f64 {
    let found = PreparedGrid::new(grid)
        .unwrap()
        .convolve(&[Inputs::new(density)], &Options::new())
        .unwrap()
        .nominal(0);
    let error = found
        .iter()
        .zip(expected)
        .map(|(found, expected)| (found / expected - 1.0).abs())
        .max_by(f64::total_cmp)
        .unwrap();
    println!("{what}: {error:.1e}, {} entries", grid.entries().len());
    error
}

fn photon_grid(parts: HeaderParts, calls: u32) -> Grid {
    let mut filler = filler(parts);
    for point in photon_pairs::points(calls) {
        filler.fill(OrderId::new(0), ChannelId::new(0), point.event(), point.weight).unwrap();
    }
    filler.finish().unwrap()
}

fn photon_points(calls: u32) -> impl Iterator<Item = Point> {
    photon_pairs::points(calls)
        .map(|point| (point.rapidity[0], point.q2[0], point.x, vec![point.weight]))
}

fn drell_yan_points() -> impl Iterator<Item = Point> {
    (0..drell_yan::JOBS)
        .flat_map(drell_yan::points)
        .map(|point| (point.mass[0], point.q2[0], point.x, point.weights.to_vec()))
}

/// "About 1e-4", as the paper has it.
const LAGRANGE: f64 = 3e-4;

#[test]
fn photon_pairs_close() {
    let Some(pdf) = luxqed() else { return };
    let (parts, calls) = (photon_pairs::parts().unwrap(), 10_000_000);
    let expected = histogram(&parts, photon_points(calls), &pdf);
    assert!(
        largest_error("photons, tuples", &photon_grid(parts.clone(), calls), &pdf, &expected)
            < 1e-12
    );
    assert!(
        largest_error(
            "photons, Lagrange",
            &photon_grid(with_default_axes(parts), calls),
            &pdf,
            &expected
        ) < LAGRANGE
    );
}

#[test]
fn drell_yan_closes() {
    let Some(pdf) = luxqed() else { return };
    let parts = drell_yan::parts().unwrap();
    let expected = histogram(&parts, drell_yan_points(), &pdf);
    let tuples = drell_yan::fill(parts.clone()).unwrap();
    assert!(largest_error("Drell–Yan, tuples", &tuples, &pdf, &expected) < 1e-12);
    assert!(
        largest_error(
            "Drell–Yan, Lagrange",
            &drell_yan::fill(with_default_axes(parts)).unwrap(),
            &pdf,
            &expected
        ) < LAGRANGE
    );
    assert!(
        largest_error(
            "Drell–Yan, proposed axes",
            &interpolate(&tuples, propose_axes(&tuples)).unwrap(),
            &pdf,
            &expected
        ) < LAGRANGE
    );
}

/// With nodes a distance h apart, the error of order n goes as h^(n + 1). A set is itself a spline
/// with only one continuous derivative, so the law is tested with a function that is smooth.
#[test]
fn the_error_falls_as_the_order_predicts() {
    let density =
        DensityFn::new(Pid::PROTON, |pid, x, q2| plain::smooth_xfx(pid.get(), x, q2.get()));
    let (parts, calls) = (photon_pairs::parts().unwrap(), 200_000);
    let expected = histogram(&parts, photon_points(calls), &density);
    for order in [1, 3, 5] {
        let [coarse, fine] = [51, 101].map(|nodes| {
            let mut parts = with_default_axes(parts.clone());
            parts
                .descriptor
                .interpolation
                .as_mut()
                .unwrap()
                .x
                .iter_mut()
                .for_each(|axis| (axis.nodes, axis.order) = (nodes, order));
            largest_error(
                &format!("order {order}, {nodes} nodes"),
                &photon_grid(parts, calls),
                &density,
                &expected,
            )
        });
        assert!(
            ((coarse / fine).log2() - (order + 1) as f64).abs() < 0.25,
            "order {order}: {coarse:e} falls to {fine:e}"
        );
    }
}

#[test]
fn the_grid_of_the_readme_is_what_the_example_makes() {
    let made = drell_yan::fill(with_default_axes(drell_yan::parts().unwrap())).unwrap();
    let kept = Grid::read(repository("testdata/drell-yan.pgrid")).unwrap();
    assert_eq!(made.header(), kept.header());
    // The last digits depend on the machine's exp and ln.
    for (made, kept) in plain::predict(&made, [1.0; 3]).iter().zip(plain::predict(&kept, [1.0; 3]))
    {
        assert_close(made.value, kept.value, 1e-12);
    }
}
