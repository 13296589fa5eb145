//! The parts of a prediction that panels set beside it.

use partongrid_convolve::{Analysis, OrderSelector};
use partongrid_format::{Order, OrderId};

use crate::Error;

/// Whether the ids of the analysis's orders mean the same in each of its grids.
fn are_alike(analysis: &Analysis<'_>) -> bool {
    let leading = |orders: &[Order]| Order::distinct(orders.iter().copied()).first().copied();
    let mut operands = analysis.combination().into_iter().flat_map(|own| own.operands());
    operands.all(|own| leading(&own.header().orders) == leading(&analysis.header().orders))
}

/// The selected orders with the fewest powers of α, unless those are all.
pub(super) fn qcd(analysis: &Analysis<'_>) -> Result<Option<Vec<OrderId>>, Error> {
    let selected = analysis.selection().order_ids(analysis.header())?;
    let alpha = |id: &OrderId| analysis.header().orders[id.index()].alpha;
    let fewest = selected.iter().map(alpha).min();
    let qcd: Vec<OrderId> =
        selected.iter().copied().filter(|id| Some(alpha(id)) == fewest).collect();
    Ok(Some(qcd).filter(|qcd| qcd.len() < selected.len() && are_alike(analysis)))
}

/// The analyses at LO, at NLO and so on, each with its name, as far as orders are selected.
pub(super) fn levels<'a>(analysis: &Analysis<'a>) -> Result<Vec<(String, Analysis<'a>)>, Error> {
    let (header, selection) = (analysis.header(), analysis.selection());
    let (selected, mut levels) = (selection.order_ids(header)?, Vec::new());
    let power = |id: &OrderId| header.orders[id.index()].total_power();
    let lowest = header.orders.iter().map(|order| order.total_power()).min().unwrap_or(0);
    for level in 0..=selected.iter().map(power).max().unwrap_or(lowest) - lowest {
        let name = if level < 3 { "N".repeat(level.into()) + "LO" } else { format!("N{level}LO") };
        let orders: Vec<OrderSelector> = match are_alike(analysis) {
            true => selected
                .iter()
                .filter(|id| power(id) <= lowest + level)
                .map(|&id| id.into())
                .collect(),
            false => vec![name.parse()?],
        };
        let own = analysis.clone().with_selection(selection.clone().orders(orders));
        if !selected.iter().any(|id| power(id) == lowest + level) || own.check().is_err() {
            break;
        }
        levels.push((name, own));
    }
    Ok(levels)
}
