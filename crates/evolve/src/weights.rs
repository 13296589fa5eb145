//! Reads a grid once, and puts its weights aside by bin. The couplings and the logarithms are multiplied
//! in, so that the orders are no longer told apart.

use std::collections::BTreeMap;
use std::ops::Range;

use partongrid_convolve::{Coupling, ScaleFactors};
use partongrid_format::{ConvolutionKind, Entries, Header, Q2, Scale, Source};
use partongrid_support::{Scratch, run_bounds};
use rustc_hash::FxHashMap;

use crate::cells::{Cells, Word, write_run};
use crate::error::{Result, refuse};

/// So much of the weights, and of the result, stays in memory. The rest goes to a temporary file.
pub(crate) const MEMORY_BYTES: usize = 64 << 20;
const MAX_DISTINCT: usize = 100_000;

/// The distinct values of something, each with an id.
pub(crate) struct Distinct<const N: usize> {
    pub(crate) values: Vec<[f64; N]>,
    ids: FxHashMap<[u64; N], u32>,
    /// For each id, the one that was last asked for after it. Nodes mostly come in the same sequence again.
    next: Vec<u32>,
    last: usize,
    what: &'static str,
}

impl<const N: usize> Distinct<N> {
    fn new(what: &'static str) -> Self {
        Self { values: Vec::new(), ids: FxHashMap::default(), next: vec![0], last: 0, what }
    }

    #[inline]
    fn id(&mut self, value: [f64; N]) -> Result<u32> {
        let mut id = self.next[self.last];
        if self.values.get(id as usize) != Some(&value) {
            id = self.look_up(value)?;
            self.next[self.last] = id;
        }
        self.last = id as usize;
        Ok(id)
    }

    fn look_up(&mut self, value: [f64; N]) -> Result<u32> {
        let next = self.values.len() as u32;
        let id = *self.ids.entry(value.map(f64::to_bits)).or_insert(next);
        if id == next {
            if self.values.len() == MAX_DISTINCT {
                refuse!(
                    "it has over {MAX_DISTINCT} distinct {}, which is the limit; the edit `interpolate` puts exact tuples on nodes",
                    self.what
                );
            }
            self.values.push(value);
            self.next.push(0);
        }
        Ok(id)
    }
}

/// What is to be read from a grid.
pub(crate) struct Request<'a> {
    /// Whether each order counts.
    pub(crate) orders: Vec<bool>,
    /// What each bin is multiplied by.
    pub(crate) bin_factors: Vec<f64>,
    pub(crate) factors: ScaleFactors,
    /// Gives αs for the orders that have it. With `None`, only the nodes are listed and no weight is kept.
    pub(crate) coupling: Option<&'a dyn Coupling>,
}

pub(crate) struct Weights {
    /// The varied μF² and μA². One that the grid lacks is 0.
    pub(crate) scales: Distinct<2>,
    /// The varied μR² of the orders that have αs.
    pub(crate) renormalisation: Distinct<1>,
    /// For each convolution.
    pub(crate) x: Vec<Distinct<1>>,
    pub(crate) used_channels: Vec<bool>,
    /// Whether each order counts and has entries.
    pub(crate) used_orders: Vec<bool>,
    pub(crate) has_unknown_columns: bool,
    /// By the id of μR².
    alphas: Vec<f64>,
    /// The runs, as [`write_run`] records them.
    records: Scratch,
    /// For each bin.
    places: Vec<Vec<Range<u64>>>,
}

/// Which of [`Weights::scales`] a kind of convolution is taken at.
pub(crate) fn scale_index(kind: ConvolutionKind) -> usize {
    usize::from(kind != ConvolutionKind::Pdf)
}

impl Weights {
    pub(crate) fn read(grid: &dyn Source, request: &Request<'_>) -> Result<Self> {
        let header = grid.header();
        let mut all = Self {
            scales: Distinct::new("scales"),
            renormalisation: Distinct::new("scales"),
            x: header
                .descriptor
                .convolutions
                .iter()
                .map(|_| Distinct::new("values of x"))
                .collect(),
            used_channels: vec![false; header.channels.len()],
            used_orders: vec![false; header.orders.len()],
            has_unknown_columns: false,
            alphas: Vec::new(),
            records: Scratch::new(MEMORY_BYTES),
            places: vec![Vec::new(); header.bins.len()],
        };
        for entries in grid.batches(None) {
            let entries = entries?;
            entries.check_fits(header)?;
            all.has_unknown_columns |= entries.unknown_columns().is_some();
            for start in (0..entries.len()).step_by(1 << 14) {
                all.add(
                    header,
                    &entries.slice(start..entries.len().min(start + (1 << 14))),
                    request,
                )?;
            }
        }
        Ok(all)
    }

    fn add(&mut self, header: &Header, entries: &Entries, request: &Request<'_>) -> Result {
        let (q2, x) = (Vec::from_iter(entries.q2_columns()), Vec::from_iter(entries.x_columns()));
        let xi = request.factors;
        let [r, f, a] = [xi.xi_r(), xi.xi_f(), xi.xi_a()].map(|factor| factor * factor);
        let (scales, weights) = (&header.descriptor.scales, entries.weights());
        let has =
            |index| header.descriptor.convolutions.iter().any(|own| scale_index(own.kind) == index);
        let of_densities = [(&scales.factorisation, f, has(0)), (&scales.fragmentation, a, has(1))];
        let varied = |scale: &Option<Scale>, factor: f64, row: usize| {
            scale.as_ref().map_or(0.0, |own| factor * own.evaluate(|at| Q2::new(q2[at][row])).get())
        };

        let (bounds, last_axis) =
            (run_bounds(entries.id_columns(), &entries.node_columns()), x.len() - 1);
        let mut by_bin = BTreeMap::<usize, Vec<Word>>::new();
        let (mut ids, mut nodes, mut scaled) = (Vec::new(), Vec::new(), Vec::new());
        for (key, rows) in entries.subgrids().filter(|own| request.orders[own.0.order.index()]) {
            let (order, bin) = (header.orders[key.order.index()], key.bin.index());
            let logarithms = [(r, order.log_xir), (f, order.log_xif), (a, order.log_xia)];
            let logarithms: f64 =
                logarithms.iter().map(|(xi2, power)| xi2.ln().powi((*power).into())).product();
            self.used_orders[key.order.index()] = true;
            let (words, mut last) = (by_bin.entry(bin).or_default(), None::<(usize, u32, f64)>);
            let [first, end] =
                [rows.start, rows.end].map(|row| bounds.partition_point(|&own| own < row));
            for run in bounds[first..=end].windows(2).filter(|_| logarithms != 0.0) {
                let filled = || (run[0]..run[1]).filter(|&row| weights[row] != 0.0);
                let Some(row) = filled().next() else { continue };
                let (_, scale_id, factor) = match last {
                    Some(last) if q2.iter().all(|column| column[last.0] == column[row]) => last,
                    _ => {
                        let pair =
                            of_densities.map(
                                |(own, xi2, is_used)| {
                                    if is_used { varied(own, xi2, row) } else { 0.0 }
                                },
                            );
                        let alphas = match order.alphas {
                            0 => 1.0,
                            power => self
                                .alphas(varied(&scales.renormalisation, r, row), request)?
                                .powi(power.into()),
                        };
                        *last.insert((
                            row,
                            self.scales.id(pair)?,
                            request.bin_factors[bin] * logarithms * alphas,
                        ))
                    }
                };
                self.used_channels[key.channel.index()] = true;
                ids.clear();
                ids.extend([scale_id, key.channel.index() as u32]);
                for (known, column) in self.x.iter_mut().zip(&x[..last_axis]) {
                    ids.push(known.id([column[row]])?);
                }
                nodes.clear();
                scaled.clear();
                let (known, column) = (&mut self.x[last_axis], x[last_axis]);
                for row in filled() {
                    nodes.push(known.id([column[row]])?);
                    scaled.push(factor * weights[row]);
                }
                write_run(words, &ids, &nodes, &scaled);
            }
        }
        for (bin, words) in by_bin.into_iter().filter(|_| request.coupling.is_some()) {
            self.places[bin].push(self.records.append(words.as_flattened())?);
        }
        Ok(())
    }

    fn alphas(&mut self, q2: f64, request: &Request<'_>) -> Result<f64> {
        let id = self.renormalisation.id([q2])? as usize;
        if id == self.alphas.len() {
            let mut value = [1.0];
            if let Some(coupling) = request.coupling {
                coupling.alphas(&[Q2::new(q2)], &mut value).map_err(|cause| {
                    match cause.downcast() {
                        Ok(own) => *own,
                        Err(other) => {
                            crate::Error::from(partongrid_convolve::Error::Function(other))
                        }
                    }
                })?;
            }
            if !value[0].is_finite() {
                refuse!("αs is {} at the grid's scale of {:.4} GeV", value[0], q2.sqrt());
            }
            self.alphas.push(value[0]);
        }
        Ok(self.alphas[id])
    }

    /// The distinct values of μF² or μA², ascending.
    pub(crate) fn scales_of(&self, kind: ConvolutionKind) -> Vec<f64> {
        ascending(
            self.scales.values.iter().map(|pair| pair[scale_index(kind)]).filter(|&q2| q2 != 0.0),
        )
    }

    /// The distinct values of x in some convolutions, ascending.
    pub(crate) fn nodes_of(&self, convolutions: impl IntoIterator<Item = usize>) -> Vec<f64> {
        ascending(
            convolutions.into_iter().flat_map(|own| self.x[own].values.as_flattened()).copied(),
        )
    }

    /// About as much memory as [`cells`](Self::cells) takes for a bin.
    pub(crate) fn bytes(&self, bin: usize) -> usize {
        self.places[bin].iter().map(|place| (place.end - place.start) as usize).sum()
    }

    /// The weights of a bin, by the id of their scales.
    pub(crate) fn cells(&self, bin: usize) -> Result<BTreeMap<u32, Cells>> {
        partongrid_support::require_memory(format_args!("bin {bin}"), 2 * self.bytes(bin))
            .map_err(crate::Error::Argument)?;
        let pieces = self.places[bin].iter().map(|place| Ok(self.records.read(place.clone())?));
        Ok(Cells::by_scale(&pieces.collect::<Result<Vec<_>>>()?, self.x.len()))
    }
}

/// The distinct ones among some numbers, ascending.
pub(crate) fn ascending(numbers: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut numbers = Vec::from_iter(numbers);
    numbers.sort_unstable_by(f64::total_cmp);
    numbers.dedup();
    numbers
}
