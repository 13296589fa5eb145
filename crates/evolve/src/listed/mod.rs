//! Operators that another program has worked out, as dense arrays at a list of scales.

mod rotation;
mod supply;

use std::borrow::Cow;
use std::collections::BTreeSet;

use ndarray::{Array2, s};
use partongrid_format::{Basis, ConvolutionKind, Pid, Q2};
use partongrid_support::require_memory;

use crate::arrays::Arrays;
use crate::error::{Error, Result, refuse};
use crate::flavours::{QUARK_IDS, Sum, rewrite};
use rotation::Sums;

const MAX_FLAVOURS: usize = 32;
const MAX_CELLS: usize = 1 << 27;
pub(crate) const MAX_SCALES: usize = 100_000;
/// So much of the arrays stays in memory.
pub(crate) const MEMORY_BYTES: usize = 16 << 20;

/// What the indices of an operator's array stand for.
///
/// The array O gives f(a, xⱼ, μ²) = Σ O[a, j, b, k] f(b, xₖ, μ₀²), with k running fastest. It acts on f, and not on x·f.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OperatorLayout {
    /// The starting scale μ₀².
    pub start: Q2,
    /// The id of each a, in either basis.
    pub pids: Vec<Pid>,
    /// The nodes xⱼ. For a grid's other nodes, the operators are interpolated.
    pub x: Vec<f64>,
    /// The id of each b, in either basis.
    pub start_pids: Vec<Pid>,
    /// The nodes xₖ, which become those of the FK table.
    pub start_x: Vec<f64>,
    /// Whether the operators evolve PDFs or fragmentation functions.
    pub kind: ConvolutionKind,
    /// Whether they evolve polarised densities.
    pub polarised: bool,
}

impl OperatorLayout {
    /// The layout of operators for unpolarised PDFs, with the same flavours and nodes at all scales.
    pub fn new(start: Q2, pids: impl IntoIterator<Item: Into<Pid>>, x: Vec<f64>) -> Self {
        let pids = Vec::from_iter(pids.into_iter().map(Into::into));
        Self {
            start,
            start_pids: pids.clone(),
            pids,
            start_x: x.clone(),
            x,
            kind: ConvolutionKind::Pdf,
            polarised: false,
        }
    }
}

/// Holds arrays, and hands them out by their number.
pub(crate) trait Store: std::fmt::Debug + Send + Sync {
    fn read(&self, number: usize) -> Result<Cow<'_, [f64]>>;
}

impl Store for Arrays {
    fn read(&self, number: usize) -> Result<Cow<'_, [f64]>> {
        self.get(number)
    }
}

/// The indices of the arrays. Each flavour is a sum of partons.
#[derive(Debug)]
pub(crate) struct Axes {
    pub(crate) flavours: Vec<Sum>,
    pub(crate) start_flavours: Vec<Sum>,
    /// The degree of the polynomials between the nodes, and whether they are in ln x.
    pub(crate) interpolation: (usize, bool),
}

/// The partons of each id.
pub(crate) fn contents(pids: impl IntoIterator<Item = i32>) -> Result<Vec<Sum>> {
    pids.into_iter().take(MAX_FLAVOURS + 1).map(|id| rewrite([(id, 1.0)], Basis::Pdg)).collect()
}

#[derive(Debug)]
pub(crate) struct Listed {
    /// What messages call the operators.
    pub(crate) name: String,
    pub(crate) layout: OperatorLayout,
    /// The partons that the operators give.
    pub(crate) partons: BTreeSet<i32>,
    /// Whether the photon is evolved, as far as is known.
    pub(crate) has_qed: bool,
    /// The factor on μF that the operators hold already, if they hold one.
    pub(crate) built_in_factor: Option<f64>,
    /// The squared scale of each array, with its number of flavours if that is known.
    pub(crate) scales: Vec<(f64, Option<u8>)>,
    pub(crate) store: Box<dyn Store>,
    axes: Axes,
    /// Each id of the evolution basis, as a sum over the flavours a.
    outputs: Sums,
}

impl Listed {
    /// Operators without any array yet. The flavours of `layout` are ignored for those of `axes`.
    pub(crate) fn new(
        name: String,
        layout: OperatorLayout,
        axes: Axes,
    ) -> std::result::Result<Self, String> {
        if !(layout.start.get().is_finite() && layout.start.get() > 0.0) {
            return Err(format!("the starting scale is {} GeV²", layout.start.get()));
        }
        for nodes in [&layout.x, &layout.start_x] {
            let distinct = crate::weights::ascending(nodes.iter().copied()).len();
            if nodes.is_empty()
                || distinct < nodes.len()
                || !nodes.iter().all(|&x| 0.0 < x && x <= 1.0 + 1e-12)
            {
                return Err("the nodes must be distinct, and lie in (0, 1]".to_owned());
            }
        }
        if ![&axes.flavours, &axes.start_flavours]
            .iter()
            .all(|own| (1..=MAX_FLAVOURS).contains(&own.len()))
        {
            return Err(format!("there must be between 1 and {MAX_FLAVOURS} flavours"));
        }
        let (partons, outputs) = outputs(&axes.flavours)?;
        let store = Box::new(Arrays::new(0));
        let listed = Self {
            name,
            layout,
            partons,
            has_qed: true,
            built_in_factor: None,
            scales: Vec::new(),
            store,
            axes,
            outputs,
        };
        let cells = listed.shape().into_iter().fold(1, usize::saturating_mul);
        if cells > MAX_CELLS {
            return Err(format!("an operator has {cells} numbers; the limit is {MAX_CELLS}"));
        }
        require_memory("an operator", 4 * size_of::<f64>() * cells)?;
        Ok(listed)
    }

    pub(crate) fn shape(&self) -> [usize; 4] {
        [
            self.axes.flavours.len(),
            self.layout.x.len(),
            self.axes.start_flavours.len(),
            self.layout.start_x.len(),
        ]
    }

    pub(crate) fn of_arrays(
        layout: &OperatorLayout,
        arrays: impl IntoIterator<Item = (Q2, Vec<f64>)>,
    ) -> Result<Self> {
        let [flavours, start_flavours] =
            [&layout.pids, &layout.start_pids].map(|own| contents(own.iter().map(|pid| pid.get())));
        let axes =
            Axes { flavours: flavours?, start_flavours: start_flavours?, interpolation: (4, true) };
        let mut listed = Self::new("the list of operators".to_owned(), layout.clone(), axes)
            .map_err(Error::Argument)?;
        let (mut store, count) =
            (Arrays::new(MEMORY_BYTES), listed.shape().iter().product::<usize>());
        for (q2, array) in arrays {
            if array.len() != count {
                refuse!("an operator has {} numbers, but its layout has {count}", array.len());
            }
            store.push(array)?;
            listed.scales.push((q2.get(), None));
        }
        listed.store = Box::new(store);
        Ok(listed)
    }
}

/// The partons that some flavours determine, and how the evolution basis follows from the flavours.
fn outputs(flavours: &[Sum]) -> std::result::Result<(BTreeSet<i32>, Sums), String> {
    let partons = BTreeSet::from_iter(flavours.iter().flat_map(Sum::keys).copied());
    // Gauss–Jordan elimination turns each row, a flavour's partons beside its unit vector, into one parton.
    let (list, count) = (Vec::from_iter(partons.iter().copied()), flavours.len());
    let mut rows = Array2::from_shape_fn((count, list.len() + count), |(row, column)| {
        match list.get(column) {
            Some(pid) => flavours[row].get(pid).copied().unwrap_or(0.0),
            None => f64::from(column - list.len() == row),
        }
    });
    let mut pivots = Vec::new();
    for column in 0..list.len() {
        let free = (0..count).filter(|row| !pivots.contains(row));
        let pivot =
            free.max_by(|&a, &b| rows[[a, column]].abs().total_cmp(&rows[[b, column]].abs()));
        let pivot = pivot.filter(|&row| list.len() == count && rows[[row, column]].abs() > 1e-9);
        let pivot =
            pivot.ok_or("the flavours at the final scale are not a basis of their partons")?;
        let unit = &rows.row(pivot) / rows[[pivot, column]];
        for (row, mut own) in rows.rows_mut().into_iter().enumerate() {
            let factor = own[column] - f64::from(row == pivot);
            own.scaled_add(-factor, &unit);
        }
        pivots.push(pivot);
    }

    let others = list.iter().copied().filter(|&pid| Basis::of(Pid::new(pid)).is_none());
    let output = |id: i32| {
        let mut factors = ndarray::Array1::zeros(count);
        for (pid, factor) in rewrite([(id, 1.0)], Basis::Pdg).map_err(|error| error.to_string())? {
            if let Ok(at) = list.binary_search(&pid) {
                factors.scaled_add(factor, &rows.slice(s![pivots[at], list.len()..]));
            }
        }
        Ok((id, factors.to_vec()))
    };
    Ok((partons, others.chain(QUARK_IDS).map(output).collect::<std::result::Result<_, String>>()?))
}
