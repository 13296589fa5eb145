//! Calls the functions at a part's nodes.

use partongrid_format::Order;
use rayon::prelude::*;

use crate::binding::{Binding, Source};
use crate::kernel::{Aligned, Factors};
use crate::prepare::Part;
use crate::{Error, Options, Point, Q2, ScaleFactors};

/// The points handed to a density in one call.
const BATCH: usize = 1024;

/// x·f by node and then by the source's partons. Nodes that it does not serve are zero.
pub(super) fn densities(
    source: &Source<'_>,
    part: &Part,
    choice: ScaleFactors,
    options: &Options,
) -> Result<Vec<f64>, Error> {
    let (nodes, width) = (&part.nodes[source.side as usize], source.pids.len());
    let factor2 = source.side.factor2(choice);
    let kept = super::ranges::kept_x(&source.properties, options.out_of_range);
    // What a function leaves unwritten is caught below.
    let mut table = vec![f64::NAN; nodes.len() * width];
    if table.is_empty() {
        return Ok(table);
    }

    let batches =
        nodes.par_chunks(BATCH).zip(table.par_chunks_mut(BATCH * width)).map(|(nodes, table)| {
            let needed = |at: &usize| {
                nodes[*at].users & source.users != 0
                    && kept.is_none_or(|range| range.contains(&nodes[*at].point.x))
            };
            let positions: Vec<usize> = (0..nodes.len()).filter(needed).collect();
            let vary = |point: Point| Point::new(point.x, Q2::new(factor2 * point.q2.get()));
            let points: Vec<Point> = positions.iter().map(|&at| vary(nodes[at].point)).collect();
            let xf = &mut table[..points.len() * width];
            source.density.xfx(&source.pids, &points, xf).map_err(Error::Function)?;

            if !xf.iter().fold(true, |all, value| all & value.is_finite()) {
                let at = xf.iter().position(|value| !value.is_finite()).unwrap_or(0);
                let function = source.properties.name.clone();
                return Err(Error::DensityNotFinite {
                    function,
                    pid: source.pids[at % width],
                    point: points[at / width],
                    value: xf[at],
                });
            }
            if options.force_positive && !source.polarised {
                xf.iter_mut().for_each(|value| *value = value.max(0.0));
            }
            spread(table, width, &positions);
            Ok(())
        });
    // Collected first, so that the error does not depend on the threads.
    batches.collect::<Vec<_>>().into_iter().collect::<Result<(), _>>()?;
    Ok(table)
}

/// Moves the first rows to these ascending positions, and makes all others zero.
fn spread(table: &mut [f64], width: usize, positions: &[usize]) {
    let mut end = table.len();
    for (row, &position) in positions.iter().enumerate().rev() {
        table[(position + 1) * width..end].fill(0.0);
        if row == position {
            return;
        }
        table.copy_within(row * width..(row + 1) * width, position * width);
        end = position * width;
    }
    table[..end].fill(0.0);
}

/// The powers of αs and of the logarithms, for each coupling of the part and each choice.
pub(super) fn factors(
    binding: &Binding<'_>,
    part: &Part,
    orders: &[Order],
    choices: &[ScaleFactors],
) -> Result<Factors, Error> {
    let mut values = Aligned::zeros(part.couplings.len() * choices.len());
    for (index, choice) in choices.iter().enumerate() {
        let alphas = alphas(binding, &part.mu_r2, choice.squares()[0])?;
        let logs: Vec<f64> = orders.iter().map(|&order| choice.logarithms(order)).collect();
        for (value, coupling) in
            values.iter_mut().skip(index).step_by(choices.len()).zip(&part.couplings)
        {
            let order = orders[coupling.order];

            let of_alphas = coupling
                .scale
                .map_or(1.0, |scale| alphas[scale as usize].powi(order.alphas.into()));
            *value = of_alphas * logs[coupling.order];
        }
    }
    let counts = values
        .chunks_exact(choices.len())
        .map(|values| values.iter().any(|&value| value != 0.0))
        .collect();
    Ok(Factors { choices: choices.len(), values, counts })
}

fn alphas(binding: &Binding<'_>, mu_r2: &[f64], factor2: f64) -> Result<Vec<f64>, Error> {
    if mu_r2.is_empty() {
        return Ok(Vec::new());
    }
    let coupling = binding.coupling.ok_or_else(|| Error::NoCoupling {
        function: binding.sources[0].properties.name.clone(),
    })?;
    let scales: Vec<Q2> = mu_r2.iter().map(|mu_r2| Q2::new(factor2 * mu_r2)).collect();
    let mut values = vec![f64::NAN; scales.len()];
    coupling.alphas(&scales, &mut values).map_err(Error::Function)?;
    match values.iter().position(|value| !value.is_finite()) {
        Some(at) => Err(Error::CouplingNotFinite {
            function: coupling.coupling_properties().name,
            q2: scales[at],
            value: values[at],
        }),
        None => Ok(values),
    }
}
