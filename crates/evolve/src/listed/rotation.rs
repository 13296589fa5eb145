//! Takes an operator to the evolution basis, a row at a time, and keeps the blocks that are more than rounding.

use ndarray::Array3;
use partongrid_support::vectorised;

use crate::operator::Operator;

/// A number is only rounding if it is below this share of all that was added up for it.
const NOISE: f64 = 1e-14;

/// Ids of the evolution basis, each with a factor for each flavour of an array.
pub(super) type Sums = Vec<(i32, Vec<f64>)>;

/// Writes the sum of some arrays, each times its factor.
pub(super) fn combine<'a>(factors: &[f64], arrays: &dyn Fn(usize) -> &'a [f64], sum: &mut [f64]) {
    let mut terms = factors
        .iter()
        .enumerate()
        .filter(|own| *own.1 != 0.0)
        .map(|(at, &factor)| (factor, arrays(at)));
    sum.fill(0.0);
    vectorised(
        #[inline(always)]
        || {
            // Four at a time, since storing the sum takes longer than adding to it.
            while let Some((by_a, a)) = terms.next() {
                let [(by_b, b), (by_c, c), (by_d, d)] =
                    [(); 3].map(|()| terms.next().unwrap_or((0.0, a)));
                for ((((sum, a), b), c), d) in sum.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                    *sum += by_a * a + by_b * b + (by_c * c + by_d * d);
                }
            }
        },
    );
}

pub(super) struct Rotation<'a> {
    /// Of the arrays: the numbers of flavours a, nodes j, flavours b and nodes k.
    shape: [usize; 4],
    outputs: &'a Sums,
    inputs: &'a Sums,
    /// The position in the arrays of each ascending xₖ.
    nodes: &'a [usize],
    rows: usize,
    /// For each input: the outputs whose blocks are kept, each with the number of its block.
    kept: Vec<Vec<(usize, usize)>>,
    /// By input, output and k. It is 1 where the block is not kept yet, and else 0.
    is_open: Vec<f64>,
    flavours: Vec<[i32; 2]>,
    values: Vec<f64>,
    /// Room for a row by b, output and k; for one of its parts; and for what is rounding there.
    room: [Vec<f64>; 3],
}

impl<'a> Rotation<'a> {
    /// For an operator with so many `rows`.
    pub(super) fn new(
        shape: [usize; 4],
        [outputs, inputs]: [&'a Sums; 2],
        nodes: &'a [usize],
        rows: usize,
    ) -> Self {
        let (width, longest) = (outputs.len() * shape[3], outputs.len().max(shape[2]) * shape[3]);
        Self {
            shape,
            outputs,
            inputs,
            nodes,
            rows,
            kept: vec![Vec::new(); inputs.len()],
            is_open: vec![1.0; inputs.len() * width],
            flavours: Vec::new(),
            values: Vec::new(),
            room: [shape[2] * width, longest, longest].map(|length| vec![0.0; length]),
        }
    }

    /// Adds a row, whose numbers for a flavour a `given` has by b and k. Returns whether they are all finite.
    pub(super) fn add_row<'b>(&mut self, row: usize, given: &dyn Fn(usize) -> &'b [f64]) -> bool {
        let ([flavours, _, starts, nodes], [by_flavour, part, noise]) =
            (self.shape, &mut self.room);
        let (width, size) = (self.outputs.len() * nodes, self.rows * nodes);
        noise.fill(0.0);
        vectorised(
            #[inline(always)]
            || {
                for flavour in 0..flavours {
                    noise
                        .iter_mut()
                        .zip(given(flavour))
                        .for_each(|(noise, value)| *noise += NOISE * value.abs());
                }
            },
        );
        let (total, others) = noise.split_at_mut(nodes);
        others
            .chunks_exact(nodes)
            .for_each(|own| total.iter_mut().zip(own).for_each(|(total, own)| *total += own));
        others.chunks_exact_mut(nodes).for_each(|own| own.copy_from_slice(total));
        if !total.iter().all(|noise| noise.is_finite()) {
            return false;
        }

        for (output, (_, factors)) in self.outputs.iter().enumerate() {
            combine(factors, given, &mut part[..starts * nodes]);
            for (all, own) in by_flavour.chunks_exact_mut(width).zip(part.chunks_exact(nodes)) {
                all[output * nodes..][..nodes].copy_from_slice(own);
            }
        }
        let part = &mut part[..width];
        for (((input, factors), kept), is_open) in
            self.inputs.iter().zip(&mut self.kept).zip(self.is_open.chunks_exact_mut(width))
        {
            combine(factors, &|flavour| &by_flavour[flavour * width..], part);
            while let Some(output) = first_above(part, is_open, noise).map(|at| at / nodes) {
                is_open[output * nodes..][..nodes].fill(0.0);
                kept.push((output, self.flavours.len()));
                self.flavours.push([self.outputs[output].0, *input]);
                self.values.resize(self.flavours.len() * size, 0.0);
            }
            for &(output, block) in &*kept {
                let (own, values) =
                    (&part[output * nodes..], &mut self.values[block * size + row * nodes..]);
                values.iter_mut().zip(self.nodes).for_each(|(value, &at)| *value = own[at]);
            }
        }
        true
    }

    pub(super) fn finish(self) -> Operator {
        let values =
            Array3::from_shape_vec((self.flavours.len(), self.rows, self.shape[3]), self.values);
        Operator { flavours: self.flavours, values: values.expect("all blocks have one size") }
    }
}

/// The position of the first value that is open and more than rounding. There is seldom one.
fn first_above(values: &[f64], is_open: &[f64], noise: &[f64]) -> Option<usize> {
    let all = || {
        values
            .iter()
            .zip(is_open)
            .zip(noise)
            .map(|((value, open), &noise)| value.abs() * open > noise)
    };
    let count: u64 = vectorised(
        #[inline(always)]
        || all().map(u64::from).sum(),
    );
    if count == 0 { None } else { all().position(|is_above| is_above) }
}
