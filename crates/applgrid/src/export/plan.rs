//! Decides how a grid's header fits into an APPLgrid, or says why it does not.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use partongrid_format::{ConvolutionKind, CorrectionId, Header, Interval, Order, Scale};

use super::channels::Channels;
use super::rows::Rows;

/// Fails for what no choice could mend. Returns the grid's one scale.
pub(super) fn check_header(header: &Header) -> Result<Scale, String> {
    let descriptor = &header.descriptor;
    if descriptor.convolutions.len() > 2 {
        return Err(format!(
            "it has {} convolutions, and APPLgrid has one or two",
            descriptor.convolutions.len()
        ));
    }
    if let Some(odd) =
        descriptor.convolutions.iter().find(|own| own.kind != ConvolutionKind::Pdf || own.polarised)
    {
        return Err(format!(
            "it is convolved with the {odd}, and APPLgrid knows only unpolarised PDFs"
        ));
    }
    let follows = |pair: &[partongrid_format::Bin]| {
        let [before, own] = [&pair[0], &pair[1]].map(|bin| bin.edges[0]);
        own.is_close_to(Interval::new(before.high, own.high))
    };
    let has_width =
        |edges: Interval| edges.low < edges.high && (edges.high - edges.low).is_finite();
    if header.observable_count() > 1
        || !header.bins.iter().all(|bin| has_width(bin.edges[0]))
        || !header.bins.windows(2).all(follows)
    {
        return Err("its bins are not finite intervals that follow each other in one observable; the edit `number-bins` makes them so".to_owned());
    }
    let mu_f = descriptor.scales.factorisation.clone().ok_or("it has no factorisation scale")?;
    let mu_r = descriptor
        .scales
        .renormalisation
        .as_ref()
        .filter(|_| header.orders.iter().any(|order| order.alphas > 0));
    match mu_r.filter(|mu_r| mu_r.to_string() != mu_f.to_string()) {
        Some(mu_r) => Err(format!(
            "its μR² is {mu_r} and its μF² is {mu_f}, but APPLgrid has one scale; the edits `mur` and `muf` can make them equal"
        )),
        None => Ok(mu_f),
    }
}

/// One of the file's orders.
pub(super) struct Slot {
    /// The ids of the grid's orders that go into it.
    pub(super) orders: Vec<usize>,
    /// What their weights are multiplied by.
    pub(super) factor: f64,
}

pub(super) struct Plan {
    pub(super) hadrons: usize,
    pub(super) edges: Vec<f64>,
    pub(super) channels: Channels,
    pub(super) leading_power: u8,
    /// Whether the file is of aMCfast's type, which holds the scale logarithms of NLO.
    pub(super) is_amcfast: bool,
    pub(super) slots: Vec<Slot>,
    pub(super) description: String,
    pub(super) warnings: Vec<String>,
}

impl Plan {
    pub(super) fn new(header: &Header, rows: &Rows) -> Result<Self, String> {
        let used = Vec::from_iter((0..header.orders.len()).filter(|&id| rows.used_orders[id]));
        // APPLgrid has no powers of α, so orders that differ only in those are added up.
        let kind = |id: &usize| {
            let own = header.orders[*id];
            Order::new(own.alphas, 0).with_logs(own.log_xir, own.log_xif, own.log_xia)
        };
        let plain = Vec::from_iter(
            used.iter().map(kind).filter(|own| *own == own.without_logs()).map(|own| own.alphas),
        );
        let (leading_power, highest) =
            (plain.iter().copied().min().unwrap_or(0), plain.iter().copied().max().unwrap_or(0));
        if highest - leading_power > 2 || highest > 100 {
            return Err(format!(
                "it has the powers {leading_power} to {highest} of αs, and APPLgrid has at most three; delete some orders"
            ));
        }
        let next = Order::new(leading_power + 1, 0);
        let of_amcfast =
            [next, next.with_logs(1, 0, 0), next.with_logs(0, 1, 0), Order::new(leading_power, 0)];
        // APPLgrid crashes on a file of that type that has only one hadron.
        let is_amcfast = header.descriptor.convolutions.len() == 2
            && used.iter().all(|id| of_amcfast.contains(&kind(id)))
            && used.iter().any(|id| kind(id).log_xif > 0);
        let (kinds, base) = match is_amcfast {
            true => (of_amcfast.to_vec(), 1.0 / (2.0 * TAU)),
            false => ((leading_power..=highest).map(|power| Order::new(power, 0)).collect(), TAU),
        };
        let slot = |own: &Order| Slot {
            orders: used.iter().copied().filter(|id| kind(id) == *own).collect(),
            factor: base.powi(own.alphas.into()),
        };

        let mut edges = Vec::from_iter(header.bins.iter().map(|bin| bin.edges[0].low));
        edges.extend(header.bins.last().map(|bin| bin.edges[0].high));
        let mut plan = Self {
            hadrons: header.descriptor.convolutions.len(),
            edges,
            channels: Channels::new(header, &rows.used_channels)?,
            leading_power,
            is_amcfast,
            slots: kinds.iter().map(slot).collect(),
            description: description(header),
            warnings: Vec::new(),
        };
        let (descriptor, alphas) = (
            &header.descriptor,
            BTreeSet::from_iter(used.iter().map(|&id| header.orders[id].alpha)),
        );
        let lost = [
            (
                used.iter().any(|id| !kinds.contains(&kind(id))),
                "left out the scale logarithms; APPLgrid works out its own from the lower orders",
            ),
            (
                alphas.len() > 1,
                "orders with the same power of αs were added up, since an APPLgrid has no powers of α",
            ),
            (
                descriptor.convolutions.iter().any(|own| own.particle.get().unsigned_abs() != 2212),
                "an APPLgrid does not say its beams, so its users must know that they are not protons",
            ),
            (
                descriptor.convolutions.iter().any(|own| own.particle.get() < 0),
                "the partons of the antiparticle were conjugated, so the file takes the particle's PDF for that beam too",
            ),
            (
                descriptor.beams_folded == Some(true),
                "the file cannot say that its beams are folded, so that one PDF must serve both",
            ),
            (
                !descriptor.scales.fixed.is_empty(),
                "the file cannot say that its scales must not be varied",
            ),
            (
                !header.measurement.points.is_empty(),
                "left out the data, which an APPLgrid cannot hold",
            ),
            (
                !header.reference.is_empty(),
                "left out the reference results, which an APPLgrid cannot hold",
            ),
            (
                rows.has_unknown_columns
                    || !(header.unknown_columns.is_empty() && header.unknown_files.is_empty()),
                "left out further columns and files, which an APPLgrid cannot hold",
            ),
        ];
        plan.warnings.extend(lost.into_iter().filter(|own| own.0).map(|own| own.1.to_owned()));
        Ok(plan)
    }

    /// The slot and the bin of each folder.
    pub(super) fn folders(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.slots.len()).flat_map(|slot| (0..self.edges.len() - 1).map(move |bin| (slot, bin)))
    }

    /// The name and the factors of each of the original grid's corrections that the file keeps. It applies either
    /// all of its corrections or none, so those that are applied by default are in its weights.
    pub(super) fn corrections(&mut self, original: &Header) -> Vec<(String, Vec<f64>)> {
        let mut kept = Vec::new();
        for (id, correction) in (0..).map(CorrectionId::new).zip(&original.descriptor.corrections) {
            let (name, factors) = (&correction.name, original.combined_factors(&[id]));
            if correction.by_default {
                self.warnings.push(format!(
                    "the correction {name} is applied by default, and was built into the weights"
                ));
            } else if original.orders.iter().any(|order| order.correction == Some(id)) {
                self.warnings.push(format!(
                    "left out the correction {name}, whose orders an APPLgrid cannot hold"
                ));
            } else if factors.iter().any(|&factor| factor != 1.0) {
                kept.push((name.clone(), factors));
            }
            if original.correction_errors.iter().any(|error| error.correction == id) {
                self.warnings.push(format!(
                    "left out the errors of the correction {name}, which an APPLgrid cannot hold"
                ));
            }
        }
        kept
    }
}

/// The grid's description, followed by its labels and its other metadata, since APPLgrid has only this one text.
fn description(header: &Header) -> String {
    let mut keys = header.metadata.clone();
    keys.extend(header.label_keys());
    let own = keys.remove("description");
    let others = keys.into_iter().map(|(key, text)| format!("{key}: {text}"));
    let mut text = Vec::from_iter(own.into_iter().chain(others)).join("\n");
    // The file spends a word on each byte, and a run card may be long.
    text.truncate(text.floor_char_boundary(1 << 20));
    text
}
