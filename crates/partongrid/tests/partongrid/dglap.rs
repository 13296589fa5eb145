//! Our solver against closed forms, the sum rules, and HOPPET's values for the Les Houches benchmark.

use std::collections::BTreeMap;

use partongrid::convolve::Pid;
use partongrid::evolve::{Evolution, EvolutionOrder, FkTable, Operators, Solution, Theory};
use partongrid::format::{Bin, Channel, Grid, Order, Term};
use partongrid::{Error, Source};
use partongrid_testkit::corpus::Corpus;
use partongrid_testkit::{assert_close, assert_says, small};

use crate::Ask;

const ORDERS: [EvolutionOrder; 3] = [EvolutionOrder::Lo, EvolutionOrder::Nlo, EvolutionOrder::Nnlo];

/// The unpolarised input of the benchmark.
fn input(pid: i32, x: f64, _: f64) -> f64 {
    let down = 0.1939875 * x.powf(-0.1) * (1.0 - x).powi(6);
    let up = (1.0 - x) * down;
    let xf = match pid {
        21 => 1.7 * x.powf(-0.1) * (1.0 - x).powi(5),
        2 => 5.1072 * x.powf(0.8) * (1.0 - x).powi(3) + up,
        1 => 3.06432 * x.powf(0.8) * (1.0 - x).powi(4) + down,
        -2 => up,
        -1 => down,
        3 | -3 => 0.2 * (up + down),
        _ => 0.0,
    };
    xf / x
}

fn polarised_input(pid: i32, x: f64, _: f64) -> f64 {
    let sea = x.powf(0.3) * (1.0 - x).powi(7);
    let xf = match pid {
        21 => 1.5 * x.powf(0.5) * (1.0 - x).powi(5),
        2 => 1.3 * x.powf(0.7) * (1.0 - x).powi(3) * (1.0 + 3.0 * x) - 0.045 * sea,
        1 => -0.5 * x.powf(0.7) * (1.0 - x).powi(4) * (1.0 + 4.0 * x) - 0.055 * sea,
        -2 => -0.045 * sea,
        -1 => -0.055 * sea,
        3 | -3 => -0.025 * sea,
        _ => 0.0,
    };
    xf / x
}

/// The same with an intrinsic charm quark.
fn with_charm(pid: i32, x: f64, q2: f64) -> f64 {
    if pid.abs() == 4 { 2.0 * x * x * (1.0 - x).powi(4) } else { input(pid, x, q2) }
}

/// The benchmark's theory, with a variable number of flavours.
fn theory(order: EvolutionOrder) -> Theory {
    let (mut own, start) = (Theory::default(), 2.0_f64.sqrt());
    (own.evolution_order, own.q0, own.masses, own.max_flavours) =
        (Some(order), Some(start), Some([start, 4.5, 175.0]), Some(6));
    (own.alphas_value, own.alphas_scale, own.start_flavours, own.alphas_flavours) =
        (Some(0.35), Some(start), Some(3), Some(3));
    own
}

fn fixed(order: EvolutionOrder) -> Theory {
    let mut own = theory(order);
    own.masses = None;
    (own.max_flavours, own.start_flavours, own.alphas_flavours, own.fixed_flavours) =
        (None, None, None, Some(4));
    own
}

/// A channel, and the weights that it has at some x.
type Probe = (Channel, Vec<(f64, f64)>);

/// A grid with a bin for each probe, all at one squared scale.
fn probes(all: &[Probe], q2: f64, polarised: bool) -> Grid {
    let mut parts = small::parts(&[2212], &[]);
    parts.descriptor.convolutions[0].polarised = polarised;
    parts.bins = (0..all.len()).map(|bin| Bin::between(bin as f64, bin as f64 + 1.0)).collect();
    parts.channels = all.iter().map(|own| own.0.clone()).collect();
    let q2 = [q2];
    let rows = all
        .iter()
        .enumerate()
        .flat_map(|(bin, own)| own.1.iter().map(move |(x, weight)| (bin, x, *weight)));
    small::grid(
        parts,
        &Vec::from_iter(
            rows.map(|(bin, x, weight)| ([bin, 0, bin], &q2[..], std::slice::from_ref(x), weight)),
        ),
    )
}

fn parton(pid: i32) -> Channel {
    Channel::new([Term::new(1.0, [pid])])
}

/// The probe for ∫ dx xⁿ f, by Simpson's rule in a variable that crowds at small x.
fn moment(channel: &str, n: i32) -> Probe {
    const STEPS: u16 = 600;
    let node = |step: u16| {
        let (t, rule) = (f64::from(step) / f64::from(STEPS), if step % 2 == 1 { 4.0 } else { 2.0 });
        (t.powi(5), rule / (3.0 * f64::from(STEPS)) * 5.0 * t.powi(4 + 5 * n))
    };
    (channel.parse().unwrap(), (1..STEPS).map(node).filter(|own| own.0 > 1e-13).collect())
}

const ALL_PARTONS: &str = "(21)+(1)+(-1)+(2)+(-2)+(3)+(-3)+(4)+(-4)+(5)+(-5)+(6)+(-6)";

fn evolve(grid: &dyn Source, theory: &Theory) -> Result<FkTable, Error> {
    Ok(Evolution::new(grid).apply(&[Operators::solve(theory)?])?)
}

fn values(grid: &dyn Source, f: fn(i32, f64, f64) -> f64) -> Vec<f64> {
    Ask::new().f(f).predictions(grid).unwrap().nominal(0)
}

#[test]
fn the_benchmark_gives_hoppets_values() {
    let Some(corpus) = Corpus::find() else { return };
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    // The other schemes have the exact NNLO functions, where ours are the parametrised ones.
    for row in
        corpus.expected("dglap.tsv").into_iter().filter(|row| !row.text("scheme").contains("exact"))
    {
        groups
            .entry((row.text("order").to_owned(), row.text("scheme").to_owned()))
            .or_default()
            .push(row);
    }
    assert_eq!(groups.len(), 10);
    for ((order, scheme), mut rows) in groups {
        let (order, polarised) = (order.parse().unwrap(), scheme.ends_with("polarised"));
        let mut theory = if scheme.starts_with("FFN4") { fixed(order) } else { theory(order) };
        theory.nodes = Some(400);
        let alphas = rows.remove(0).number("xf");
        let probe = |row: &partongrid_testkit::corpus::Row| {
            (parton(row.number("pid") as i32), vec![(row.number("x"), row.number("x"))])
        };
        let grid = probes(&Vec::from_iter(rows.iter().map(probe)), 1e4, polarised);
        let found = values(
            &evolve(&grid, &theory).unwrap(),
            if polarised { polarised_input } else { input },
        );
        let mut worst = [0.0_f64; 2];
        for (found, row) in found.into_iter().zip(&rows) {
            let worst = &mut worst[usize::from(row.number("x") > 0.7)];
            *worst = worst.max((found / row.number("xf") - 1.0).abs());
        }
        println!("{order} {scheme}: {:.1e} up to x = 0.7, and {:.1e} above", worst[0], worst[1]);
        assert!(worst[0] < 1e-5 && worst[1] < 1e-3);

        // With the theory's own αs, a weight at one power of it is that many times larger.
        let mut parts = grid.header().clone().into_parts();
        parts.orders = vec![Order::new(1, 0)];
        let with_alphas =
            Grid::new(partongrid::Header::new(parts).unwrap(), [grid.entries().clone()]).unwrap();
        theory.nodes = None;
        let [with, without] =
            [&with_alphas, &grid].map(|own| values(&evolve(own, &theory).unwrap(), input)[0]);
        assert_close(with / without, alphas, 1e-8);
    }
}

#[test]
fn a_moment_follows_the_closed_form_at_leading_order() {
    let grid = probes(&[moment("(2)-(-2)", 1)], 1e4, false);
    // With four flavours β₀ = 25/3, and the second moment of the valence has the anomalous dimension 32/9.
    let ratio = 1.0 / (1.0 + 25.0 / 3.0 * 0.35 / (4.0 * std::f64::consts::PI) * 5000.0_f64.ln());
    let found = values(&evolve(&grid, &fixed(EvolutionOrder::Lo)).unwrap(), input)[0];
    assert_close(found / values(&grid, input)[0], ratio.powf(32.0 / 75.0), 1e-5);
}

#[test]
fn momentum_and_valence_are_conserved_upwards_and_downwards() {
    let all = [moment(ALL_PARTONS, 1), moment("(2)-(-2)", 0), moment("(1)-(-1)", 0)];
    for (order, solution) in ORDERS
        .into_iter()
        .flat_map(|order| [(order, Solution::Exact), (order, Solution::Truncated)])
    {
        for (q0, q2) in [(1.2, 1e5), (5.0, 1.7)] {
            let (grid, mut theory) = (probes(&all, q2, false), theory(order));
            (theory.q0, theory.start_flavours, theory.solution, theory.nodes) =
                (Some(q0), None, Some(solution), Some(100));
            let (before, after) =
                (values(&grid, with_charm), values(&evolve(&grid, &theory).unwrap(), with_charm));
            println!(
                "{order}, {solution}, from {q0} GeV: {:?}",
                Vec::from_iter(after.iter().zip(&before).map(|(a, b)| a / b - 1.0))
            );
            after
                .into_iter()
                .zip(before)
                .for_each(|(after, before)| assert_close(after, before, 3e-6));
        }
    }
}

#[test]
fn the_way_down_undoes_the_way_up() {
    let all = [21, 2, -1].map(|pid| (parton(pid), vec![(0.001, 0.001), (0.3, 3.0)]));
    let (grid, mut theory) = (probes(&all, 1.7, false), theory(EvolutionOrder::Nnlo));
    // The way down magnifies the error of the interpolation between the nodes, so there are many.
    (theory.q0, theory.start_flavours, theory.nodes) = (Some(10.0), None, Some(400));
    let from_above = evolve(&grid, &theory).unwrap();
    theory.q0 = Some(1.7_f64.sqrt());
    let found = values(&evolve(&from_above, &theory).unwrap(), input);
    found
        .into_iter()
        .zip(values(&grid, input))
        .for_each(|(found, expected)| assert_close(found, expected, 1e-5));
}

#[test]
fn the_truncated_solution_has_the_closed_form_of_a_moment() {
    // The first moment of Δu + Δū − Δd − Δd̄ is conserved, and that of the singlet has only the NLO anomalous
    // dimension 6 CF nf = 32. So the truncated solution changes it by the factor 1 + 32 (a − a₀)/β₀.
    let grid = probes(&[moment(&ALL_PARTONS[5..], 0), moment("(2)+(-2)-(1)-(-1)", 0)], 1e4, true);
    let mut theory = fixed(EvolutionOrder::Nlo);
    (theory.solution, theory.nodes) = (Some(Solution::Truncated), Some(100));
    let f = |pid: i32, x: f64, _| if pid == 2 { x * (1.0 - x).powi(4) } else { 0.0 };
    let (a0, beta0, b1) = (0.35 / (4.0 * std::f64::consts::PI), 25.0 / 3.0, 154.0 / 25.0);
    let leading = a0 / (1.0 + beta0 * a0 * 5000.0_f64.ln());
    let a = leading * (1.0 + b1 * leading * (leading / a0).ln());
    let found = values(&evolve(&grid, &theory).unwrap(), f);
    assert_close(30.0 * found[0], 1.0 + 32.0 * (a - a0) / beta0, 1e-4);
    assert_close(30.0 * found[1], 1.0, 1e-4);
}

#[test]
fn what_the_solver_cannot_do_is_refused() {
    let of = |pid: i32, q2: f64, polarised: bool| {
        probes(&[(parton(pid), vec![(0.1, 1.0)])], q2, polarised)
    };
    let refusal = |grid: &Grid, change: fn(&mut Theory)| {
        let mut own = theory(EvolutionOrder::Nnlo);
        change(&mut own);
        evolve(grid, &own).unwrap_err()
    };
    assert_says(refusal(&of(22, 100.0, false), |_| ()), &["22 (γ)", "eko"]);
    assert_says(refusal(&of(21, 100.0, true), |_| ()), &["polarised", "NLO"]);
    assert_says(refusal(&of(21, 0.09, false), |_| ()), &["0.3 GeV", "αs"]);
    let mut parts = of(21, 100.0, false).header().clone().into_parts();
    parts.descriptor.convolutions[0].particle = Pid::new(11);
    assert_says(refusal(&small::grid(parts, &[]), |_| ()), &["convolution 1", "hadrons"]);

    let grid = of(21, 100.0, false);
    assert_says(refusal(&grid, |own| own.q0 = None), &["q0"]);
    assert_says(refusal(&grid, |own| own.q0 = Some(f64::NAN)), &["starting scale"]);
    assert_says(refusal(&grid, |own| own.masses = Some([5.0, 2.0, 170.0])), &["ascending"]);
    assert_says(refusal(&grid, |own| own.alphas_value = Some(-0.1)), &["between 0 and 1"]);
    assert_says(refusal(&grid, |own| own.fixed_flavours = Some(4)), &["exclude"]);
    assert_says(refusal(&grid, |own| own.start_flavours = Some(7)), &["7 flavours"]);
    assert_says(refusal(&grid, |own| own.nodes = Some(3)), &["nodes"]);
}
