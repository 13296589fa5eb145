//! The predictions of a combination, from those of its grids.

use ndarray::Array4;

use super::sums_of;
use crate::combination::Combination;
use crate::evaluate::{Sums, mirror_pairs};
use crate::prepare::Split;
use crate::warning::add_distinct;
use crate::{Error, Inputs, Options, Selection};

/// The sums of each job, which is some inputs with their options. All jobs agree on what the values are.
pub(super) fn evaluate(
    combination: &Combination,
    selection: &Selection,
    split: Split,
    jobs: &[(&[Inputs<'_>], &Options)],
) -> Result<Vec<Sums>, Error> {
    let (header, operands, options) = (combination.header(), combination.operands(), jobs[0].1);
    let of_operand = |position: usize, selection: &Selection, asymmetry: bool| {
        let (operand, mut own) = (&operands[position], Vec::new());
        for (inputs, options) in jobs {
            let inputs =
                inputs.iter().map(|given| operand.inputs(given)).collect::<Result<Vec<_>, _>>()?;
            own.push((inputs, Options::clone(options).asymmetry(asymmetry)));
        }
        let jobs = Vec::from_iter(own.iter().map(|(inputs, options)| (&inputs[..], options)));
        sums_of(&*operand.grid, selection, split, &jobs)
    };
    if combination.is_plain() {
        return of_operand(0, selection, options.asymmetry)
            .map_err(|error| operands[0].blame(error));
    } else if split != Split::None {
        return Err(not_a_sum());
    }

    let (bins, mut program) =
        (selection.bin_ids(header)?, combination.program(options.integrated)?);
    let pairs = options.asymmetry.then(|| mirror_pairs(header, &bins)).transpose()?;
    program.select(&bins);
    let mut by_operand = Vec::new();
    for (position, needed) in program.needed_bins().into_iter().enumerate() {
        let own = selection.of_operand(header, operands[position].header())?.bins(needed);
        by_operand.push(
            of_operand(position, &own, false).map_err(|error| operands[position].blame(error))?,
        );
    }

    partongrid_support::require_memory("the expression", size_of::<f64>() * program.size())
        .map_err(Error::Argument)?;
    let (mut tape, mut all) = (program.tape(1), Vec::new());
    for (job, (inputs, options)) in jobs.iter().enumerate() {
        let (scale_factors, mut warnings) = (options.scale_factors.clone(), combination.warnings());
        let mut values = Array4::zeros((inputs.len(), scale_factors.len(), bins.len(), 1));
        for (input, choice) in ndarray::indices((inputs.len(), scale_factors.len())) {
            for (own, sums) in tape.iter_mut().zip(&by_operand) {
                for (at, bin) in sums[job].bins.iter().enumerate() {
                    own[bin.index()] = sums[job].values[[input, choice, at, 0]];
                }
            }
            for (at, &value) in program.forward(&mut tape, 1).iter().enumerate() {
                if !value.is_finite() {
                    let cause = "it may divide by zero, or take the root of a negative number";
                    return Err(Error::Argument(format!(
                        "the expression has no value in bin {}; {cause}",
                        bins[at]
                    )));
                }
                values[[input, choice, at, 0]] = value;
            }
        }
        by_operand.iter().for_each(|sums| add_distinct(&mut warnings, sums[job].warnings.clone()));
        let mut sums = Sums { bins: bins.clone(), scale_factors, values, warnings };
        pairs.iter().try_for_each(|pairs| sums.take_asymmetry(pairs))?;
        all.push(sums);
    }
    Ok(all)
}

pub(super) fn not_a_sum() -> Error {
    Error::Argument(
        "an expression is no sum of orders, channels or nodes; ask this of one of its grids"
            .to_owned(),
    )
}
