//! Evaluates the functions for each part, runs the kernel, and adds up in a fixed order.

pub(crate) mod caveats;
mod factors;
mod jobs;
mod members;
mod ranges;
mod shares;
mod sums;
mod tables;

use ndarray::Array4;
use rayon::prelude::*;

use crate::assumption::Assumption;
use crate::binding::Binding;
use crate::prepare::{Layout, Part, Side};
use crate::warning::add_distinct;
use crate::{Error, Inputs, Options, ScaleFactors, Warning};
use caveats::Usage;
use ranges::Ranges;
pub(crate) use shares::AxisShares;
pub(crate) use sums::{Sums, mirror_pairs};

/// The numbers in one result: 1 GiB.
const MAX_VALUES: usize = 1 << 27;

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
    sums: Array4<f64>,
    mirror_pairs: Option<Vec<[usize; 2]>>,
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
        let shape = [inputs.len(), options.scale_factors.len(), layout.bins.len(), layout.groups];
        let values = shape.into_iter().fold(1, usize::saturating_mul);
        if values > MAX_VALUES {
            return Err(Error::Argument(format!(
                "the result would have {values} numbers, and the limit is {MAX_VALUES}; select fewer bins"
            )));
        }
        // The sums, the result that is made of them, and what one part adds.
        let bytes = 3 * size_of::<f64>() * values;
        partongrid_support::require_memory(format_args!("a result of {values} numbers"), bytes)
            .map_err(|cause| Error::Argument(format!("{cause}; select fewer bins")))?;
        let mirror_pairs =
            options.asymmetry.then(|| sums::mirror_pairs(&layout.header, &layout.bins));
        let mut warnings = caveats::unselected_corrections(layout);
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
            sums: Array4::zeros(shape),
            mirror_pairs: mirror_pairs.transpose()?,
            usage: Usage::new(&layout.header),
            ranges: Ranges::new(options),
            warnings,
        })
    }

    pub(crate) fn add(&mut self, part: &Part) -> Result<(), Error> {
        self.usage.add(part);
        self.bindings.iter().try_for_each(|binding| self.ranges.add(binding, part))?;
        self.check_flavours(part)?;

        let mut sums = std::mem::take(&mut self.sums);
        if self.needs_pieces(part) {
            let pieces: Vec<_> =
                part.chunks.par_iter().map(|own| part.pieces(own, self.layout)).collect();
            for some in pieces.iter().flat_map(|own| own.chunks(4 * rayon::current_num_threads())) {
                self.add_to(&mut sums, some)?;
            }
        } else {
            self.add_to(&mut sums, std::slice::from_ref(part))?;
        }
        self.sums = sums;
        Ok(())
    }

    /// Warns of each set that is not as an FK table assumes.
    fn check_flavours(&mut self, part: &Part) -> Result<(), Error> {
        let Some(assumption) = Assumption::of(&self.layout.header) else { return Ok(()) };
        for source in self.bindings.iter().flat_map(|binding| &binding.sources) {
            let nodes = &part.nodes[source.side as usize];
            let (_, points) = tables::needed(source, nodes, ScaleFactors::CENTRAL, self.options);
            let broken = assumption.check_set(source.density, &source.properties, &points)?;
            add_distinct(&mut self.warnings, Vec::from_iter(broken));
        }
        Ok(())
    }

    fn add_to(&self, totals: &mut Array4<f64>, parts: &[Part]) -> Result<(), Error> {
        let settings: Vec<_> = parts.par_iter().map(|part| self.setting(part)).collect();
        let mut jobs = Vec::new();
        for setting in &settings {
            for tile in &setting.tiles {
                jobs.extend((0..self.passes.len()).map(|pass| (setting, tile, pass)));
            }
        }
        // A few jobs at a time, so that the sums of a thousand members are never held at once.
        for jobs in jobs.chunks(16 * rayon::current_num_threads()) {
            let results: Vec<_> = jobs
                .par_iter()
                .map(|&(setting, tile, pass)| self.run(setting, tile, pass))
                .collect();
            for (&(setting, tile, pass), by_chunk) in jobs.iter().zip(results) {
                let choices = &self.passes[pass].indices;
                for (chunk, sums) in setting.part.chunks.iter().zip(by_chunk?) {
                    let places = chunk
                        .slots
                        .iter()
                        .flat_map(|slot| choices.iter().map(move |choice| (slot, choice)));
                    for ((slot, &choice), sums) in places.zip(sums.chunks_exact(tile.lanes)) {
                        let (bin, group) = (slot / self.layout.groups, slot % self.layout.groups);
                        for (member, sum) in tile.members.clone().zip(sums) {
                            totals[[member, choice, bin, group]] += sum;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<Sums, Error> {
        let Self { layout, options, mut warnings, .. } = self;
        warnings.extend(self.ranges.warnings());
        let by_sets = self.bindings.chunk_by(Binding::has_partons_of);
        warnings.extend(by_sets.flat_map(|alike| self.usage.absent_partons(layout, &alike[0])));
        warnings.extend(self.usage.incomplete_variation(&layout.header, &options.scale_factors));
        let mut sums = Sums {
            bins: layout.bins.clone(),
            scale_factors: options.scale_factors.clone(),
            values: self.sums,
            warnings: Vec::new(),
        };
        add_distinct(&mut sums.warnings, warnings);
        if !options.integrated {
            sums.divide_by_norms(&layout.header);
        }
        sums.check_finite()?;
        self.mirror_pairs.map_or(Ok(()), |pairs| sums.take_asymmetry(&pairs))?;
        Ok(sums)
    }
}
