//! Finds the bin of an event, with one binary search for each observable.

use partongrid_format::{Bin, Interval, overlaps};

use crate::Error;

/// For all slices together. A lattice of bins needs about two for each bin.
const MAX_PLACES: usize = 20_000_000;

/// An observable cut at every edge, and what lies in each slice.
#[derive(Clone, Debug)]
pub(crate) enum Finder {
    Nothing,
    Bin(usize),
    /// Two bins that are the same point.
    Ambiguous(usize, usize),
    Slices {
        cuts: Vec<f64>,
        slices: Vec<Finder>,
    },
}

/// A point is the half-open interval that holds only it.
fn span(edges: Interval) -> [f64; 2] {
    [edges.low, if edges.is_point() { edges.high.next_up() } else { edges.high }]
}

impl Finder {
    pub(crate) fn new(bins: &[Bin]) -> Result<Self, Error> {
        let tangled = || Error::Setup("the bins interlock too much to be filled".to_owned());
        if let Some(&(later, earlier)) = overlaps(bins, |_, _| true).ok_or_else(tangled)?.first() {
            let (a, b) = (&bins[earlier], &bins[later]);
            return Err(Error::Setup(format!(
                "bin {earlier}, {a}, overlaps bin {later}, {b}; an event can be in only one"
            )));
        }
        Self::of(bins, (0..bins.len()).collect(), 0, &mut 0).ok_or_else(tangled)
    }

    fn of(bins: &[Bin], ids: Vec<usize>, dimension: usize, places: &mut usize) -> Option<Self> {
        let is_last = dimension == bins[0].edges.len();
        match ids[..] {
            [] => return Some(Self::Nothing),
            [first, second, ..] if is_last && bins[first].edges == bins[second].edges => {
                return Some(Self::Ambiguous(first, second));
            }
            // Others share only the rounding of an edge.
            [first, ..] if is_last => return Some(Self::Bin(first)),
            _ => {}
        }
        let mut cuts: Vec<f64> =
            ids.iter().flat_map(|&id| span(bins[id].edges[dimension])).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let mut members = vec![Vec::new(); cuts.len() + 1];
        for id in ids {
            let [first, end] = span(bins[id].edges[dimension])
                .map(|edge| cuts.partition_point(|&cut| cut <= edge));
            *places = Some(*places + end - first).filter(|&places| places <= MAX_PLACES)?;
            members[first..end].iter_mut().for_each(|slice| slice.push(id));
        }
        let slices = members
            .into_iter()
            .map(|ids| Self::of(bins, ids, dimension + 1, places))
            .collect::<Option<_>>()?;
        Some(Self::Slices { cuts, slices })
    }

    #[inline]
    pub(crate) fn find(&self, observables: &[f64]) -> Result<Option<usize>, Error> {
        let mut finder = self;
        for &value in observables {
            if let Self::Slices { cuts, slices } = finder {
                finder = &slices[cuts.partition_point(|&cut| cut <= value)];
            }
        }
        match *finder {
            Self::Bin(bin) => Ok(Some(bin)),
            Self::Ambiguous(a, b) => Err(Error::Mismatch(format!(
                "bins {a} and {b} are the same point; name the event's bin by its id"
            ))),
            Self::Nothing | Self::Slices { .. } => Ok(None),
        }
    }
}
