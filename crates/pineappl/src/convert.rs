//! What the two file versions share: from their content to a valid grid.

use std::collections::BTreeMap;

use partongrid_format::{
    Basis, Bin, BinId, Descriptor, EntriesBuilder, Header, HeaderParts, Interval, Label, Order, Q2,
    ScaleKind, SubgridKey, Term,
};

use crate::{Fault, Warning};

/// Nodes computed for x = 1 may miss it by this much.
const ROUNDING: f64 = 1e-12;

/// The content of a file, but for its weights.
pub(crate) struct Original {
    pub(crate) descriptor: Descriptor,
    pub(crate) bins: Vec<Bin>,
    pub(crate) orders: Vec<Order>,
    pub(crate) channels: Vec<Vec<Term>>,
    pub(crate) claims_pdg_ids: bool,
    pub(crate) metadata: BTreeMap<String, String>,
}

/// Hands the weights in the bytes of one subgrid to a sink.
pub(crate) type Decoder = Box<dyn Fn(&[u8], &mut Sink) -> Result<(), Fault> + Send + Sync>;

pub(crate) fn bin(limits: &[(f64, f64)], norm: f64) -> Bin {
    Bin::new(limits.iter().map(|&(low, high)| Interval::new(low, high)), norm)
}

/// Takes the weights of the subgrid `key`.
pub(crate) struct Sink {
    pub(crate) builder: EntriesBuilder,
    pub(crate) key: SubgridKey,
    /// The number of weights that were left out, since they lie at x > 1.
    pub(crate) beyond_unit_x: u64,
}

impl Sink {
    pub(crate) fn push(&mut self, q2: &[Q2], x: &mut [f64], weight: f64) -> Result<(), Fault> {
        if weight == 0.0 {
            return Ok(());
        }
        if x.iter().any(|&x| x > 1.0 + ROUNDING && x.is_finite()) {
            self.beyond_unit_x += 1;
            return Ok(());
        }
        let is_physical = |value: f64| value > 0.0 && value.is_finite();
        if !(weight.is_finite()
            && x.iter().all(|&x| is_physical(x))
            && q2.iter().all(|q2| is_physical(q2.get())))
        {
            let q2: Vec<f64> = q2.iter().map(|q2| q2.get()).collect();
            return Err(Fault::Content(format!(
                "{} has the weight {weight:?} at x = {x:?}, Q² = {q2:?}",
                self.key
            )));
        }
        x.iter_mut().for_each(|x| *x = x.min(1.0));
        Ok(self.builder.push(self.key, q2, x, weight)?)
    }
}

impl Original {
    /// `shape` is the numbers of orders, bins and channels in the file's array of subgrids.
    pub(crate) fn header(
        self,
        shape: [usize; 3],
        warnings: &mut Vec<Warning>,
    ) -> Result<(Header, Basis), Fault> {
        if shape != [self.orders.len(), self.bins.len(), self.channels.len()] {
            return Err(Fault::damaged("its subgrids do not match its orders, bins and channels"));
        }
        let Self { mut descriptor, mut bins, orders, channels, claims_pdg_ids, mut metadata } =
            self;
        if descriptor.convolutions.is_empty() {
            return Err(Fault::Content(
                "it has no convolution, so it is not a grid but a result".to_owned(),
            ));
        }
        // PineAPPL may have folded them, and keeps no record.
        descriptor.beams_folded = None;
        if is_fk_table(&metadata) {
            descriptor.scales.fixed.extend(ScaleKind::ALL);
        }

        let text = |stem: &str, suffix: &str| metadata.get(&format!("{stem}_{suffix}")).cloned();
        let label = |stem: &str| {
            Label::new(text(stem, "label"), text(stem, "label_tex"), text(stem, "unit"))
        };
        let dimensions = bins.first().map_or(0, |bin| bin.edges.len());
        descriptor.labels.observables =
            (1..=dimensions).map(|number| label(&format!("x{number}"))).collect();
        descriptor.labels.value = label("y");

        let unusable: Vec<usize> = (0..bins.len())
            .filter(|&id| bins[id].norm == 0.0 || bins[id].norm.is_infinite())
            .collect();
        if let Some(&first) = unusable.first() {
            warnings.push(Warning::NormReplaced {
                first: BinId::new(first),
                norm: bins[first].norm,
                count: unusable.len(),
            });
            unusable.into_iter().for_each(|id| bins[id].norm = 1.0);
        }

        let mut pids = channels.iter().flatten().flat_map(|term| &term.pids);
        let claimed = if claims_pdg_ids { Basis::Pdg } else { Basis::Evolution };
        let basis = claimed.as_used_by(&channels);
        if claims_pdg_ids
            && basis == Basis::Evolution
            && let Some(&pid) = pids.find(|&&pid| Basis::of(pid) == Some(basis))
        {
            warnings.push(Warning::UndeclaredBasis { pid });
        }
        let channels = Basis::to_channels(channels, descriptor.convolutions.len())?;

        if let Some((from, value)) = metadata.remove_entry("partongrid") {
            warnings.push(Warning::KeyRenamed {
                from,
                to: insert_new(&mut metadata, "pineappl_partongrid", value),
            });
        }
        let mut parts = HeaderParts::new(descriptor, bins, orders, channels);
        parts.metadata = metadata;
        Ok((Header::new(parts)?, basis))
    }
}

/// `pineappl evolve` leaves no key. Its tables have no coupling and no μR, and only one value of the scale.
pub(crate) fn may_be_evolved(header: &Header) -> bool {
    header.descriptor.scales.renormalisation.is_none() && header.orders == [Order::new(0, 0)]
}

/// By the keys that the programs which evolve a grid leave in it.
pub(crate) fn is_fk_table(metadata: &BTreeMap<String, String>) -> bool {
    ["fk_assumptions", "eko_version"].iter().any(|&key| metadata.contains_key(key))
}

/// Inserts under `key`, lengthened until it is free, and returns the key used.
pub(crate) fn insert_new(
    metadata: &mut BTreeMap<String, String>,
    key: &str,
    value: String,
) -> String {
    let mut key = key.to_owned();
    while metadata.contains_key(&key) {
        key.push('_');
    }
    metadata.insert(key.clone(), value);
    key
}
