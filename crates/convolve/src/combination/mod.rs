//! Observables that are made of several grids, such as ratios and normalised distributions.

mod compile;
mod expression;
pub(crate) mod program;

use std::fmt;
use std::sync::Arc;

use partongrid_format::{Header, Label, Source};

pub(crate) use compile::without_correction;
pub use expression::Expression;

use crate::{Density, Error, Inputs, Sets, Warning};
use program::Program;

/// Where one convolution of an [`Operand`] gets its density from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum SetChoice {
    /// The density at this position among those of the prediction, counted from 0.
    Given(usize),
    /// Always this member. It is not varied for an uncertainty.
    Fixed(Sets),
}

/// One grid of a [`Combination`].
#[derive(Clone)]
pub struct Operand {
    pub(crate) name: String,
    pub(crate) grid: Arc<dyn Source + Send>,
    /// One for each convolution, or none.
    pub(crate) sets: Vec<SetChoice>,
}

impl Operand {
    /// A grid, which messages call `name`. It takes the densities of a prediction as they are.
    pub fn new(name: impl Into<String>, grid: impl Source + Send + 'static) -> Self {
        Self { name: name.into(), grid: Arc::new(grid), sets: Vec::new() }
    }

    /// Says for each convolution where its density comes from. αs is always that of the prediction.
    pub fn with_sets(self, sets: Vec<SetChoice>) -> Result<Self, Error> {
        let convolutions = &self.grid.header().descriptor.convolutions;
        if sets.len() != convolutions.len() {
            return Err(
                self.blame(Error::Count { convolutions: convolutions.clone(), given: sets.len() })
            );
        } else if sets
            .iter()
            .any(|own| matches!(own, SetChoice::Fixed(own) if own.members().len() > 1))
        {
            return Err(
                self.blame(Error::Argument("a convolution takes one set, not a list".to_owned()))
            );
        }
        Ok(Self { sets, ..self })
    }

    /// The name of the grid.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The grid.
    pub fn grid(&self) -> &dyn Source {
        &*self.grid
    }

    /// The header of the grid.
    pub fn header(&self) -> &Header {
        self.grid.header()
    }

    /// Names the grid in an error, unless that names a file itself.
    pub(crate) fn blame(&self, error: Error) -> Error {
        match error {
            Error::Grid(_) | Error::Set(_) | Error::Members { .. } | Error::Function(_) => error,
            other => Error::OfGrid { grid: self.name.clone(), error: Box::new(other) },
        }
    }

    /// What this grid is convolved with in a prediction with the `given` inputs.
    pub(crate) fn inputs<'a>(&'a self, given: &Inputs<'a>) -> Result<Inputs<'a>, Error> {
        let density = |choice: &'a SetChoice| match choice {
            SetChoice::Fixed(sets) => Ok(sets.first() as &dyn Density),
            SetChoice::Given(position) => {
                given.densities.get(*position).copied().ok_or_else(|| {
                    let cause = format!(
                        "it needs set {} of a list A,B,…, but was given {}",
                        position + 1,
                        given.densities.len()
                    );
                    Error::Argument(cause)
                })
            }
        };
        let densities = match self.sets.is_empty() {
            true => given.densities.clone(),
            false => self.sets.iter().map(density).collect::<Result<_, _>>()?,
        };
        Ok(Inputs { densities, coupling: given.coupling })
    }
}

impl fmt::Debug for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Operand")
            .field("name", &self.name)
            .field("sets", &self.sets)
            .finish_non_exhaustive()
    }
}

/// An [`Expression`] with its grids. [`Analysis::combined`](crate::Analysis::combined) asks questions of it.
///
/// The expression is worked out for each member and each scale choice, so errors that the grids share cancel.
///
/// ```
/// use partongrid_convolve::{Analysis, Combination, Operand, Sets};
/// use partongrid_format::GridReader;
///
/// # std::env::set_current_dir("../..")?;
/// let grid = Operand::new("dy", GridReader::open("testdata/drell-yan.pgrid")?);
/// let shape = Combination::new("a / integral(a)".parse()?, vec![grid])?;
/// let values = Analysis::combined(&shape).convolve(&[Sets::open("testdata/ToyProton")?.inputs()])?.nominal(0);
///
/// let total: f64 = values.iter().zip(&shape.header().bins).map(|(value, bin)| value * bin.norm).sum();
/// assert!((total - 1.0).abs() < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Combination {
    expression: Expression,
    operands: Vec<Operand>,
    header: Header,
}

fn named(operands: &[Operand]) -> Vec<(&str, &Header)> {
    operands.iter().map(|own| (own.name(), own.header())).collect()
}

impl Combination {
    /// Fails unless the expression uses every grid, and the bins that it combines have the same edges and norms. A
    /// grid of one bin goes with any other.
    pub fn new(expression: Expression, operands: Vec<Operand>) -> Result<Self, Error> {
        let grids = named(&operands);
        let compiled = compile::compile(&expression, &grids, false)?;
        let header = match expression.is_plain() {
            true => grids[0].1.clone(),
            false => compiled.header(&expression, &grids)?,
        };
        Ok(Self { expression, operands, header })
    }

    /// The bins and the labels of the result, and the orders and corrections of all grids. The data of the grids
    /// are not among them, unless the expression is just `a`.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The grids.
    pub fn operands(&self) -> &[Operand] {
        &self.operands
    }

    /// Whether the expression is just `a`. Only then does the result split into orders and channels.
    pub fn is_plain(&self) -> bool {
        self.expression.is_plain()
    }

    /// Gives the result another name and unit. No number changes.
    pub fn with_label(self, label: Label) -> Result<Self, Error> {
        let mut parts = self.header.into_parts();
        parts.descriptor.labels.value = label;
        Ok(Self { header: Header::new(parts)?, ..self })
    }

    /// Takes the data in a header with the same bins as the measurement of the result, in place of any other.
    /// Messages call that header `name`.
    pub fn with_data_of(self, name: &str, other: &Header) -> Result<Self, Error> {
        if other.measurement.points.is_empty() {
            return Err(Error::Argument(format!("{name} holds no data")));
        } else if let Some(cause) =
            compile::difference([(name, other), ("the prediction", &self.header)])
        {
            return Err(Error::Argument(format!("the data are for other bins: {cause}")));
        }
        let mut parts = self.header.into_parts();
        parts.retain_data(|_| false)?;
        parts.add_data(&other.descriptor.datasets, other.measurement.clone())?;
        Ok(Self { header: Header::new(parts)?, ..self })
    }

    /// What the user should be told. Every prediction repeats it.
    pub fn warnings(&self) -> Vec<Warning> {
        Vec::from_iter(compile::mixed_units(&named(&self.operands)))
    }

    pub(crate) fn program(&self, integrated: bool) -> Result<Program, Error> {
        Ok(compile::compile(&self.expression, &named(&self.operands), integrated)?.program)
    }
}
