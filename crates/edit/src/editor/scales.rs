//! Gives a scale another form of the grid's scale columns, or the logarithms that it lacks.

use partongrid_evolve::ScaleLogs;
use partongrid_format::{Order, Q2, Scale, ScaleKind, Scales, Source, Table};

use super::Editor;
use crate::error::require;
use crate::stream::{ORDER, Rows, Sorter, Stream};
use crate::{Error, Warning};

/// The order that takes a term of a power, the term's binomial coefficient, and its power of Δ.
type Term = (usize, f64, i32);

impl Editor {
    /// Works out the logarithms of ξR and ξF that the higher orders lack, from the lower orders and the splitting
    /// functions. The prediction at the central scales stays as it is.
    ///
    /// `flavours` is the number of light flavours of the calculation, which is 5 for most. Fails for an FK table,
    /// for electroweak corrections, for orders past NNLO, and for convolutions with anything but a hadron's PDF.
    pub fn add_scale_logs(&mut self, flavours: u8) -> Result<(), Error> {
        let (before, room) = (self.current()?, self.rows.room);
        let (after, mut sorter) = (ScaleLogs::new(&before, flavours)?, Sorter::new(room));
        for entries in after.batches(None) {
            sorter.push(&Rows::new(&entries?))?;
        }
        let rows = Stream::spooled(sorter.finish()?, room).combined()?;
        self.replace(after.header().clone(), rows, "adding logarithms")?;
        self.warnings
            .extend(after.warnings().iter().map(|text| Warning::ScaleLogs { text: text.clone() }));
        Ok(())
    }

    /// Defines a scale by another form of the `q2_*` columns, such as the second scale of a flexible
    /// fastNLO table in place of the first.
    ///
    /// The new scale is the old one times a factor that differs from node to node, so the grid's scale
    /// logarithms say what the weights become. Fails if the grid has higher orders without the logarithms.
    pub fn set_scale(&mut self, kind: ScaleKind, new: &Scale) -> Result<(), Error> {
        let mut scales = self.parts.descriptor.scales.clone();
        require!(!scales.fixed.contains(&kind), "the {kind} scale is built into the weights");
        require!(
            new.indices().all(|index| index < scales.count),
            "{new} needs more scale columns than the grid's {}",
            scales.count
        );
        let Some(old) = definition(&mut scales, kind).replace(new.clone()) else {
            return Err(Error::Argument(format!("the grid has no {kind} scale")));
        };
        if old == *new {
            return Ok(());
        }
        self.check_logarithms(kind)?;
        self.atomically(|editor| {
            let shares = editor.expand_logarithms(kind)?;
            let mut sorter = Sorter::new(editor.rows.room);
            for rows in editor.rows.blocks() {
                let rows = rows?;
                let (mut sources, mut orders, mut weights) = (Vec::new(), Vec::new(), Vec::new());
                for row in 0..rows.len() {
                    let [old, new] = [&old, new]
                        .map(|own| own.evaluate(|at| Q2::new(rows.nodes[at][row])).get());
                    require!(
                        new > 1e-100 && new.is_finite(),
                        "the new {kind} scale is {new:e} GeV² at a node"
                    );
                    for &(order, binomial, power) in &shares[rows.id(ORDER, row)] {
                        sources.push(row);
                        orders.push(order as i32);
                        weights.push(rows.weights[row] * binomial * (new / old).ln().powi(power));
                    }
                }
                let mut shared = rows;
                shared.take(&sources)?;
                (shared.ids[ORDER], shared.weights) = (orders, weights);
                sorter.push(&shared)?;
            }
            editor.rows = Stream::spooled(sorter.finish()?, editor.rows.room).combined()?;
            editor.outdate_reference("a new scale");
            editor.change_header(|parts| {
                parts.descriptor.scales = scales;
                Ok(())
            })
        })
    }

    /// Fails if an order that corrects another one is listed without the logarithms of this scale.
    fn check_logarithms(&self, kind: ScaleKind) -> Result<(), Error> {
        let orders = &self.parts.orders;
        for order in Order::distinct(orders.iter().copied()) {
            let is_needed = orders.iter().any(|lower| {
                (lower.alpha == order.alpha && lower.alphas < order.alphas)
                    && (lower.alphas > 0 || kind != ScaleKind::Renormalisation)
            });
            let is_there = orders
                .iter()
                .any(|own| own.without_logs() == order && *power(&mut { *own }, kind) > 0);
            require!(
                is_there || !is_needed,
                "the order {order} has no logarithms of the {kind} scale, so it cannot follow a new one; the edit `add-scale-logs` works them out"
            );
        }
        Ok(())
    }

    /// (L + Δ)ⁿ is a sum over the lower powers of L. For each order, this gives those terms. Orders that the
    /// grid lacks are added.
    fn expand_logarithms(&mut self, kind: ScaleKind) -> Result<Vec<Vec<Term>>, Error> {
        let (orders, mut shares) = (&mut self.parts.orders, Vec::new());
        let count = orders.len();
        for id in 0..count {
            let (mut lower, mut binomial, mut own) = (orders[id], 1.0, vec![(id, 1.0, 0)]);
            for taken in 1..=*power(&mut lower, kind) {
                binomial *= f64::from(*power(&mut lower, kind)) / f64::from(taken);
                *power(&mut lower, kind) -= 1;
                let target =
                    orders.iter().position(|&order| order == lower).unwrap_or(orders.len());
                orders.extend((target == orders.len()).then_some(lower));
                own.push((target, binomial, taken.into()));
            }
            shares.push(own);
        }
        let sources = Vec::from_iter((0..orders.len()).map(|id| Some(id).filter(|&id| id < count)));
        self.parts.rearrange_unknown_columns(Table::Orders, sources)?;
        Ok(shares)
    }
}

fn definition(scales: &mut Scales, kind: ScaleKind) -> &mut Option<Scale> {
    match kind {
        ScaleKind::Renormalisation => &mut scales.renormalisation,
        ScaleKind::Factorisation => &mut scales.factorisation,
        _ => &mut scales.fragmentation,
    }
}

/// The order's power of the logarithm of a scale's factor.
fn power(order: &mut Order, kind: ScaleKind) -> &mut u8 {
    match kind {
        ScaleKind::Renormalisation => &mut order.log_xir,
        ScaleKind::Factorisation => &mut order.log_xif,
        _ => &mut order.log_xia,
    }
}
