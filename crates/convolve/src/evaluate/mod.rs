//! Evaluates the functions for each part, runs the kernel, and adds up in a fixed order.

mod caveats;
mod ranges;
mod tables;

use ndarray::Array3;
use rayon::prelude::*;

use crate::binding::Binding;
use crate::kernel::{Densities, Kernel};
use crate::prepare::{Layout, Part, Side};
use crate::{Error, Inputs, Options, Predictions, ScaleFactors, Warning};
use caveats::Usage;
use ranges::Ranges;

/// Scale choices with the same ξF and ξA, which need the densities only once.
struct Pass {
    /// Positions among the options' choices.
    indices: Vec<usize>,
    choices: Vec<ScaleFactors>,
}

pub(crate) struct Evaluation<'a> {
    layout: &'a Layout,
    options: &'a Options,
    bindings: Vec<Binding<'a>>,
    passes: Vec<Pass>,
    sums: Array3<f64>,
    usage: Usage,
    ranges: Ranges,
    warnings: Vec<Warning>,
}

impl<'a> Evaluation<'a> {
    pub(crate) fn new(
        layout: &'a Layout,
        inputs: &[Inputs<'a>],
        options: &'a Options,
    ) -> Result<Self, Error> {
        if options.scale_factors.is_empty() {
            return Err(Error::Argument(
                "there must be at least one choice of scale factors".to_owned(),
            ));
        }
        let mut warnings = Vec::new();
        let bindings = inputs
            .iter()
            .map(|inputs| Binding::new(layout, inputs, &mut warnings))
            .collect::<Result<_, _>>()?;

        let key = |choice: ScaleFactors| {
            Side::BOTH.map(|side| layout.scale(side).map(|_| side.factor2(choice)))
        };
        let mut passes: Vec<Pass> = Vec::new();
        for (index, &choice) in options.scale_factors.iter().enumerate() {
            match passes.iter_mut().find(|pass| key(pass.choices[0]) == key(choice)) {
                Some(pass) => {
                    pass.indices.push(index);
                    pass.choices.push(choice);
                }
                None => passes.push(Pass { indices: vec![index], choices: vec![choice] }),
            }
        }
        Ok(Self {
            layout,
            options,
            bindings,
            passes,
            sums: Array3::zeros((inputs.len(), options.scale_factors.len(), layout.bins.len())),
            usage: Usage::new(&layout.header),
            ranges: Ranges::new(options),
            warnings,
        })
    }

    pub(crate) fn add(&mut self, part: &Part) -> Result<(), Error> {
        self.usage.add(part);
        self.bindings.iter().try_for_each(|binding| self.ranges.add(binding, part))?;

        let jobs: Vec<(usize, &Pass)> = (0..self.bindings.len())
            .flat_map(|member| self.passes.iter().map(move |pass| (member, pass)))
            .collect();
        // A few jobs at a time, so that the tables of a thousand members are never held at once.
        for jobs in jobs.chunks(4 * rayon::current_num_threads()) {
            let results: Vec<_> = jobs
                .par_iter()
                .map(|&(member, pass)| self.run(part, &self.bindings[member], pass))
                .collect();
            for (&(member, pass), by_chunk) in jobs.iter().zip(results) {
                for (chunk, sums) in part.chunks.iter().zip(by_chunk?) {
                    for (&bin, sums) in chunk.bins.iter().zip(sums.chunks_exact(pass.indices.len()))
                    {
                        for (&choice, sum) in pass.indices.iter().zip(sums) {
                            self.sums[[member, choice, bin]] += sum;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// The kernel's sums for each chunk.
    fn run(&self, part: &Part, binding: &Binding<'_>, pass: &Pass) -> Result<Vec<Vec<f64>>, Error> {
        let table = |source| tables::densities(source, part, pass.choices[0], self.options);
        let tables = binding.sources.iter().map(table).collect::<Result<Vec<_>, _>>()?;
        let densities = binding.links.iter().map(|link| Densities {
            values: &tables[link.source],
            width: binding.sources[link.source].pids.len(),
            columns: &link.columns,
        });
        let densities = &densities.collect::<Vec<_>>();
        let factors = &tables::factors(binding, part, &self.layout.header.orders, &pass.choices)?;
        let (products, arch) = (&self.layout.products, self.options.arch);
        Ok(part
            .chunks
            .par_iter()
            .map(|chunk| arch.dispatch(Kernel { chunk, products, densities, factors }))
            .collect())
    }

    pub(crate) fn finish(self) -> Result<Predictions, Error> {
        let Self { layout, options, sums: mut values, mut warnings, .. } = self;
        for ((_, _, index), value) in values.indexed_iter_mut() {
            let bin = layout.bins[index];
            if !options.integrated {
                *value /= layout.header.bins[bin.index()].norm;
            }
            if !value.is_finite() {
                return Err(Error::Overflow { bin, what: "the prediction" });
            }
        }

        warnings.extend(self.ranges.warnings());
        warnings.extend(
            self.bindings.iter().flat_map(|binding| self.usage.absent_partons(layout, binding)),
        );
        warnings.extend(self.usage.incomplete_variation(&layout.header, &options.scale_factors));
        let mut distinct = Vec::new();
        for warning in warnings {
            if !distinct.contains(&warning) {
                distinct.push(warning);
            }
        }
        Ok(Predictions {
            bins: layout.bins.clone(),
            scale_factors: options.scale_factors.clone(),
            values,
            warnings: distinct,
        })
    }
}
