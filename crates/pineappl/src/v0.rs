//! File version 0: always two momentum fractions, and a pair (μR², μF²) for each scale node.

use partongrid_format::{Convolution, Descriptor, Order, Pid, Q2, Scale, Scales, Term};
use pineappl::subgrid::node_value_eq;
use pineappl_v0::convolutions::Convolution as Theirs;
use pineappl_v0::grid::Grid;
use pineappl_v0::pids::PidBasis;
use pineappl_v0::subgrid::{Mu2, Subgrid, SubgridEnum};

use crate::Fault;
use crate::convert::{Decoder, Original, Sink, bin};
use crate::file::decode;
use crate::survey::Subgrids;

/// As for the format. Evenly spaced bins are stored as a count, which may be anything.
const MAX_BINS: usize = 1_000_000;

/// How a subgrid of 4-tuples starts. The `pineappl` crate keeps those to itself, so they are read here.
const TUPLES: [u8; 4] = 1_u32.to_le_bytes();

pub(crate) fn describe(subgrids: &Subgrids) -> Result<(Original, Decoder), Fault> {
    let grid: Grid = subgrids.rest()?;
    let bin_count = subgrids.shape[1];
    if bin_count > MAX_BINS && !subgrids.shape.contains(&0) {
        return Err(Fault::Content(format!("{bin_count} bins; the limit is {MAX_BINS}")));
    }
    if grid.bin_info().bins() != bin_count || bin_count > MAX_BINS {
        return Err(Fault::damaged(format!(
            "it claims {} bins, and has subgrids for {bin_count}",
            grid.bin_info().bins()
        )));
    }

    check_beam_keys(&grid)?;

    // A beam without a convolution, such as a lepton, has a density of 1 at each of its nodes.
    let (beams, convolutions): (Vec<usize>, Vec<_>) = grid
        .convolutions()
        .into_iter()
        .enumerate()
        .filter_map(|(beam, theirs)| Some((beam, convolution(&theirs)?)))
        .unzip();
    let term = |&(a, b, factor): &(i32, i32, f64)| {
        Term::new(factor, beams.iter().map(|&beam| [a, b][beam]))
    };
    let orders = grid.orders().iter().map(order).collect::<Option<Vec<_>>>();
    let orders =
        orders.ok_or_else(|| Fault::Content("an order has a power above 255".to_owned()))?;
    let scales = scales(subgrids, &convolutions, &orders)?;
    let count = scales.count;
    let (limits, norms) = (grid.bin_info().limits(), grid.bin_info().normalizations());

    let original = Original {
        descriptor: Descriptor::new(convolutions, scales),
        bins: limits.iter().zip(norms).map(|(limits, norm)| bin(limits, norm)).collect(),
        orders,
        channels: grid
            .channels()
            .iter()
            .map(|channel| channel.entry().iter().map(term).collect())
            .collect(),
        claims_pdg_ids: matches!(grid.pid_basis(), PidBasis::Pdg),
        metadata: grid
            .key_values()
            .into_iter()
            .flatten()
            .map(|(key, value)| (key.clone(), value.clone()))
            .collect(),
    };
    let decoder = move |bytes: &[u8], sink: &mut Sink| {
        let mut push = |mu2: [f64; 2], both: [f64; 2], weight| {
            let mut x = [0.0; 2];
            x.iter_mut().zip(&beams).for_each(|(x, &beam)| *x = both[beam]);
            sink.push(&mu2.map(Q2::new)[2 - count..], &mut x[..beams.len()], weight)
        };
        if bytes.starts_with(&TUPLES) {
            let (numbers, _) = bytes[TUPLES.len() + 8..].as_chunks();
            return numbers.as_chunks().0.iter().try_for_each(|tuple| {
                let [x1, x2, q2, weight] = tuple.map(f64::from_le_bytes);
                push([q2; 2], [x1, x2], weight)
            });
        }
        let subgrid: SubgridEnum = decode(bytes)?;
        if subgrid.is_empty() {
            return Ok(());
        }
        let (mu2, x1, x2) = (subgrid.mu2_grid(), subgrid.x1_grid(), subgrid.x2_grid());
        let node = |beam: usize, nodes: &[f64], at: usize| {
            nodes.get(at).copied().or((!beams.contains(&beam)).then_some(1.0))
        };
        subgrid.indexed_iter().try_for_each(|((scale, first, second), weight)| {
            match (mu2.get(scale), node(0, &x1, first), node(1, &x2, second)) {
                (Some(mu2), Some(x1), Some(x2)) => push([mu2.ren, mu2.fac], [x1, x2], weight),
                _ => Err(Fault::damaged("a weight lies outside its subgrid's nodes")),
            }
        })
    };
    Ok((original, Box::new(decoder)))
}

/// This version describes its beams by keys, which its users set by hand.
fn check_beam_keys(grid: &Grid) -> Result<(), Fault> {
    let get = |key: &String| grid.key_values()?.get(key).map(String::as_str);
    let is_id = |text: &str| text.parse::<i32>().is_ok();
    for beam in 1..=2 {
        let [particle, kind, old] = ["convolution_particle", "convolution_type", "initial_state"]
            .map(|stem| format!("{stem}_{beam}"));
        let cause = match (get(&particle), get(&kind), get(&old)) {
            (_, Some("None"), _) => continue,
            (Some(_), None, _) => format!("it has the key {particle} but not {kind}"),
            (None, Some(_), _) => format!("it has the key {kind} but not {particle}"),
            (Some(text), ..) if !is_id(text) => {
                format!("its key {particle} is {text:?}, not a PDG id")
            }
            (_, Some(text), _) if !["UnpolPDF", "PolPDF", "UnpolFF", "PolFF"].contains(&text) => {
                format!("its key {kind} is {text:?}, not UnpolPDF, PolPDF, UnpolFF, PolFF or None")
            }
            (None, None, Some(text)) if !is_id(text) => {
                format!("its key {old} is {text:?}, not a PDG id")
            }
            _ => continue,
        };
        return Err(Fault::Content(format!("{cause}; mend that with the PineAPPL that wrote it")));
    }
    match get(&"lumi_id_types".to_owned()) {
        Some(text) if !["pdg_mc_ids", "evol"].contains(&text) => Err(Fault::Content(format!(
            "its key lumi_id_types is {text:?}, not pdg_mc_ids or evol"
        ))),
        _ => Ok(()),
    }
}

fn convolution(theirs: &Theirs) -> Option<Convolution> {
    match *theirs {
        Theirs::None => None,
        Theirs::UnpolPDF(pid) => Some(Convolution::pdf(Pid::new(pid))),
        Theirs::PolPDF(pid) => Some(Convolution::pdf(Pid::new(pid)).with_polarised(true)),
        Theirs::UnpolFF(pid) => Some(Convolution::fragmentation(Pid::new(pid))),
        Theirs::PolFF(pid) => Some(Convolution::fragmentation(Pid::new(pid)).with_polarised(true)),
    }
}

fn order(theirs: &pineappl_v0::boc::Order) -> Option<Order> {
    let [alphas, alpha, log_xir, log_xif] =
        [theirs.alphas, theirs.alpha, theirs.logxir, theirs.logxif]
            .map(|power| power.try_into().ok());
    Some(Order::new(alphas?, alpha?).with_logs(log_xir?, log_xif?, 0))
}

/// Two columns only if μR² and μF² differ somewhere, and μR² is in use.
fn scales(
    subgrids: &Subgrids,
    convolutions: &[Convolution],
    orders: &[Order],
) -> Result<Scales, Fault> {
    let any = |holds: fn(&Mu2) -> bool| {
        subgrids
            .any(|subgrid: SubgridEnum| !subgrid.is_empty() && subgrid.mu2_grid().iter().any(holds))
    };
    let lacks_mu_r = orders.iter().all(|order| order.alphas == 0) && any(|mu2| mu2.ren <= 0.0)?;
    let count = if !lacks_mu_r && any(|mu2| !node_value_eq(mu2.ren, mu2.fac))? { 2 } else { 1 };
    // This version has no scale of its own for fragmentation.
    let fragments = convolutions
        .iter()
        .any(|convolution| convolution.kind == partongrid_format::ConvolutionKind::Fragmentation);
    let mu_f = Scale::single(count - 1);
    Ok(Scales::new(
        count,
        (!lacks_mu_r).then(|| Scale::single(0)),
        Some(mu_f.clone()),
        fragments.then_some(mu_f),
    ))
}
