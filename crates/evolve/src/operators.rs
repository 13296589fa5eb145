//! The operators of an evolution, wherever they come from.

use std::path::Path;

use partongrid_convolve::{Coupling, Sets};
use partongrid_format::{Convolution, ConvolutionKind, Descriptor, Pid, Q2};

use crate::dglap::coupling::Running;
use crate::dglap::setup::Setup;
use crate::dglap::solver::Solver;
use crate::dglap::theory::Theory;
use crate::eko;
use crate::error::{Result, refuse};
use crate::flavours::{FlavourAssumption, is_coloured};
use crate::listed::{Listed, OperatorLayout};
use crate::operator::Supply;
use crate::records::Records;

/// What takes the densities of one convolution from a starting scale to the scales of a grid.
#[derive(Debug)]
pub struct Operators {
    origin: Origin,
    /// The αs of the operators' theory, or why there is none.
    coupling: std::result::Result<Running, String>,
    records: Records,
}

#[derive(Debug)]
enum Origin {
    Listed(Listed),
    Solved(Setup),
}

impl Operators {
    /// Opens an archive that any version of the program eko wrote. Its operators are read when they are needed.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let eko::Archive { listed, coupling, records } = eko::open(path.as_ref())?;
        Ok(Self { origin: Origin::Listed(listed), coupling, records })
    }

    /// Our own solution of the DGLAP equations, for unpolarised and polarised PDFs. It is worked out when
    /// a grid is evolved, for the scales and nodes that the grid has. Fails if the theory is not complete.
    pub fn solve(theory: &Theory) -> Result<Self> {
        let setup = Setup::new(theory)?;
        Ok(Self {
            coupling: Ok(setup.running.clone()),
            records: setup.records(),
            origin: Origin::Solved(setup),
        })
    }

    /// Our own operators for each of some sets, with the theory [like](Theory::like) that set.
    pub fn solve_like(theory: &Theory, sets: &Sets) -> Result<Vec<Self>> {
        sets.members().map(|set| Self::solve(&theory.clone().like(set)?)).collect()
    }

    /// Takes the operators that another program has worked out: for each squared scale, an array with the
    /// `layout`. They are taken one at a time, and many are held in a temporary file.
    pub fn from_arrays(
        layout: &OperatorLayout,
        arrays: impl IntoIterator<Item = (Q2, Vec<f64>)>,
    ) -> Result<Self> {
        let origin = Origin::Listed(Listed::of_arrays(layout, arrays)?);
        Ok(Self {
            origin,
            coupling: Err("the operators have none".to_owned()),
            records: Records::default(),
        })
    }

    /// Whether these operators are for a convolution of this kind and polarisation.
    fn suit(&self, convolution: &Convolution) -> bool {
        match &self.origin {
            Origin::Listed(own) => {
                (own.layout.kind, own.layout.polarised) == (convolution.kind, convolution.polarised)
            }
            // The PDG ids of leptons and gauge bosons lie below 100.
            Origin::Solved(_) => {
                convolution.kind == ConvolutionKind::Pdf
                    && convolution.particle.get().unsigned_abs() >= 100
            }
        }
    }

    pub(crate) fn coupling(&self) -> std::result::Result<&dyn Coupling, String> {
        self.coupling.as_ref().map(|own| own as &dyn Coupling).map_err(Clone::clone)
    }

    pub(crate) fn records(&self) -> &Records {
        &self.records
    }

    /// The squared starting scale.
    pub(crate) fn start(&self) -> f64 {
        match &self.origin {
            Origin::Listed(own) => own.layout.start.get(),
            Origin::Solved(own) => own.start,
        }
    }

    /// Fails if the operators vary the factorisation scale themselves, so that a grid must not.
    pub(crate) fn allow_variation(&self) -> Result {
        if let Origin::Listed(Listed { name, built_in_factor: Some(factor), .. }) = &self.origin {
            refuse!(
                "{name} varies μF by {factor} itself, so the grid must be taken at its central μF"
            );
        }
        Ok(())
    }

    /// What the operators themselves assume at the starting scale.
    pub(crate) fn assumption(&self) -> FlavourAssumption {
        match &self.origin {
            Origin::Listed(_) => FlavourAssumption::NOTHING,
            Origin::Solved(own) => FlavourAssumption::only(own.start_quarks()),
        }
    }

    /// What holds at every scale of the evolution.
    pub(crate) fn assumption_after(&self) -> FlavourAssumption {
        match &self.origin {
            Origin::Listed(_) => FlavourAssumption::NOTHING,
            Origin::Solved(own) => FlavourAssumption::only(own.most_quarks()),
        }
    }

    /// Whether a term with this parton counts. Fails if it would, but the operators do not give the parton.
    pub(crate) fn gives(&self, pid: Pid, warnings: &mut Vec<String>) -> Result<bool> {
        let mut warn = |text: String| warnings.extend((!warnings.contains(&text)).then_some(text));
        let name = pid.symbol().map_or(pid.to_string(), |symbol| format!("{pid} ({symbol})"));
        match &self.origin {
            Origin::Listed(own) if !own.partons.contains(&pid.get()) => {
                refuse!(
                    "it has channels with the parton {name}, which {} does not give; the edit `delete-channels` leaves them out",
                    own.name
                )
            }
            Origin::Listed(own) if pid == Pid::PHOTON && !own.has_qed => {
                warn(format!("{} is without QED, so the photon is not evolved", own.name));
                Ok(true)
            }
            Origin::Listed(_) => Ok(true),
            Origin::Solved(_) if is_coloured(pid) => {
                Ok(self.assumption_after().equal(pid).is_some())
            }
            Origin::Solved(own) => match own.set.as_ref().filter(|set| !set.1.contains(&pid)) {
                Some((set, _)) => {
                    warn(format!(
                        "left out the terms with the parton {name}, which {set} does not have"
                    ));
                    Ok(false)
                }
                None => refuse!(
                    "it has channels with the parton {name}, and our solver evolves only quarks and gluons; give an archive with the option eko, or leave them out with the edit `delete-channels`"
                ),
            },
        }
    }

    /// Prepares the operators for these squared scales and nodes, which are ascending.
    pub(crate) fn supply(
        &self,
        polarised: bool,
        scales: &[f64],
        x: &[f64],
        assumption: FlavourAssumption,
    ) -> Result<Box<dyn Supply + '_>> {
        Ok(match &self.origin {
            Origin::Listed(own) => Box::new(own.supply(scales, x, assumption)?),
            Origin::Solved(own) => {
                Box::new(Solver::new(own, polarised, scales, x, assumption.and(self.assumption()))?)
            }
        })
    }
}

/// Says in a line what the operators are.
impl std::fmt::Display for Operators {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.origin {
            Origin::Listed(own) => {
                let kind = if own.layout.polarised { "polarised" } else { "unpolarised" };
                let what = if own.layout.kind == ConvolutionKind::Pdf {
                    "PDFs"
                } else {
                    "fragmentation functions"
                };
                write!(f, "{}, for {kind} {what} from {} GeV", own.name, self.start().sqrt() as f32)
            }
            Origin::Solved(own) => own.fmt(f),
        }
    }
}

/// For each convolution, the position of its operators.
pub(crate) fn assign(
    all: &[Operators],
    descriptor: &Descriptor,
    warnings: &mut Vec<String>,
) -> Result<Vec<usize>> {
    let convolutions = &descriptor.convolutions;
    let is_one_each = all.len() == convolutions.len()
        && all.iter().zip(convolutions).all(|(own, other)| own.suit(other));
    let mut assigned = Vec::new();
    for (index, convolution) in convolutions.iter().enumerate() {
        let Some(first) = all.iter().position(|own| own.suit(convolution)) else {
            let reason = match all.iter().any(|own| matches!(own.origin, Origin::Solved(_))) {
                true => "our solver evolves only the PDFs of hadrons; give an archive with the option eko".to_owned(),
                false if all.is_empty() => "there are no operators".to_owned(),
                false => format!("the operators are {}", Vec::from_iter(all.iter().map(ToString::to_string)).join("; and ")),
            };
            refuse!("its convolution {} is with the {convolution}, but {reason}", index + 1);
        };
        assigned.push(if is_one_each { index } else { first });
    }
    if let Some(unused) = (0..all.len()).find(|position| !assigned.contains(position)) {
        refuse!(
            "none of its {} convolutions takes the operators {}",
            convolutions.len(),
            all[unused]
        );
    }
    if let Some([a, b]) = descriptor.beams().filter(|_| descriptor.has_like_beams())
        && all[assigned[a]].to_string() != all[assigned[b]].to_string()
    {
        match descriptor.beams_folded {
            Some(true) => refuse!("its beams are folded, so both must have the same operators"),
            None => warnings.push("the beams have different operators, but the grid does not say whether they were folded; if so, the result is wrong".to_owned()),
            Some(false) => {}
        }
    }
    Ok(assigned)
}
