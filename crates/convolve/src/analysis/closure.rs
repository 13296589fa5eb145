use partongrid_format::ReferenceResult;

use super::Analysis;
use crate::{Error, Options, ScaleFactors, Selection, Sets, Warning};

/// A grid's prediction in one bin beside the generator's own result.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Deviation {
    /// The bin, and the generator's result.
    pub reference: ReferenceResult,
    /// The grid's prediction.
    pub value: f64,
}

impl Deviation {
    /// The prediction minus the reference, in units of its error. NaN if that is zero.
    pub fn pull(self) -> f64 {
        let ReferenceResult { value, error, .. } = self.reference;
        if error > 0.0 { (self.value - value) / error } else { f64::NAN }
    }

    /// The prediction minus the reference, over the size of the reference. NaN if that is zero.
    pub fn relative(self) -> f64 {
        let size = self.reference.value.abs();
        if size > 0.0 { (self.value - self.reference.value) / size } else { f64::NAN }
    }

    /// Whether the two are within `max_pull` errors of each other, or within the relative
    /// `tolerance`, which serves results without an error.
    pub fn is_within(self, max_pull: f64, tolerance: f64) -> bool {
        let ReferenceResult { value, error, .. } = self.reference;
        (self.value - value).abs() <= (max_pull * error).max(tolerance * value.abs())
    }
}

/// The result of [`Analysis::closure`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Closure {
    /// One for each selected bin that has a reference result, in ascending order.
    pub deviations: Vec<Deviation>,
    /// What the user should be told.
    pub warnings: Vec<Warning>,
}

impl Analysis<'_> {
    /// The grid against its reference results. Those are of all orders and channels, at the
    /// central scales and divided by the norms, and so is the prediction, whatever was chosen.
    pub fn closure(&self, sets: &Sets) -> Result<Closure, Error> {
        let header = self.header();
        let selected = self.selection.masks(header)?.bins;
        let mut results = header.reference.clone();
        results.retain(|result| selected[result.bin.index()]);
        results.sort_by_key(|result| result.bin);
        if results.is_empty() {
            return Err(Error::NoReference);
        }
        let options = Options {
            integrated: false,
            asymmetry: false,
            normalised: false,
            ..self.options.clone()
        };
        let predictions = Self::new(self.grid)
            .with_selection(Selection::all().bins(results.iter().map(|result| result.bin)))
            .with_options(options.scale_factors([ScaleFactors::CENTRAL]))
            .convolve(&[sets.inputs()])?;

        let deviations = results.into_iter().zip(predictions.nominal(0));
        let deviations = deviations.map(|(reference, value)| Deviation { reference, value });
        let (deviations, mut warnings) = (deviations.collect(), predictions.warnings);
        let stated = header.descriptor.reference.as_ref().and_then(|info| info.pdf.as_deref());
        if let Some(stated) = stated.filter(|stated| !are_named_by(sets, stated)) {
            let (stated, given) = (stated.to_owned(), sets.name().to_owned());
            warnings.push(Warning::OtherReferencePdf { stated, given });
        }
        Ok(Closure { deviations, warnings })
    }
}

/// Whether `names`, which need not be on this machine, are those of the members of `sets`.
fn are_named_by(sets: &Sets, names: &str) -> bool {
    let (members, names): (Vec<_>, Vec<_>) = (sets.members().collect(), names.split(',').collect());
    let pairs = members.iter().cycle().zip(names.iter().cycle());
    pairs.take(members.len().max(names.len())).all(|(member, name)| {
        let id = || {
            let number: u64 = member.name().rsplit('/').next()?.parse().ok()?;
            Some((member.entry("SetIndex")?.parse::<u64>().ok()?.checked_add(number)?).to_string())
        };
        let name = name.trim();
        [name, &format!("{name}/0")].contains(&member.name()) || id().is_some_and(|id| id == name)
    })
}
