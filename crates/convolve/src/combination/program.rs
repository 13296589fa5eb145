//! Works an expression out for many members at once, and takes its derivatives backwards.

use partongrid_format::{BinId, Header};

pub(crate) use super::expression::Operator;

/// One operation on earlier results, which are named by their positions.
#[derive(Clone, Debug)]
pub(super) enum Step {
    /// The prediction of a grid, which the caller writes.
    Grid,
    Number(f64),
    /// A side with one row serves all rows of the other.
    Binary(Operator, usize, usize),
    Power(usize, f64),
    /// Each term is a row of the operand, its weight, and the row of the result that it is added to.
    Sum(usize, Vec<(usize, f64, usize)>),
    /// For each row of the result, the row of the operand that it copies. Without one it is 1.
    Pick(usize, Vec<Option<usize>>),
}

/// Steps with the number of rows of each. The grids stand first, and the result last.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    steps: Vec<(Step, usize)>,
}

/// A number for each step, row and member.
pub(crate) type Tape = Vec<Vec<f64>>;

impl Program {
    pub(super) fn push(&mut self, step: Step, rows: usize) -> usize {
        self.steps.push((step, rows));
        self.steps.len() - 1
    }

    /// The prediction of one grid as it is.
    pub(crate) fn plain(header: &Header) -> Self {
        Self { steps: vec![(Step::Grid, header.bins.len())] }
    }

    pub(super) fn rows(&self, step: usize) -> usize {
        self.steps[step].1
    }

    /// Divides the bins of each normalised dataset by their total. `header` is that of the result.
    pub(crate) fn normalise(&mut self, header: &Header) {
        let (result, datasets) = (self.steps.len() - 1, &header.descriptor.datasets);
        let (mut terms, mut totals) = (Vec::new(), vec![None; header.bins.len()]);
        for point in &header.measurement.points {
            if let Some(target) = datasets[point.dataset].normalised_to {
                let bin = point.bin.index();
                terms.push((bin, header.bins[bin].norm / target, point.dataset));
                totals[bin] = Some(point.dataset);
            }
        }
        let sums = self.push(Step::Sum(result, terms), datasets.len());
        let totals = self.push(Step::Pick(sums, totals), header.bins.len());
        self.push(Step::Binary(Operator::Divide, result, totals), header.bins.len());
    }

    /// Keeps only these bins of the result.
    pub(crate) fn select(&mut self, bins: &[BinId]) {
        let rows = bins.iter().map(|bin| Some(bin.index())).collect();
        self.push(Step::Pick(self.steps.len() - 1, rows), bins.len());
    }

    /// Whether the result is some bins of one grid, so that its derivatives need no values.
    pub(crate) fn is_plain(&self) -> bool {
        self.steps.iter().all(|own| matches!(own.0, Step::Grid | Step::Pick(..)))
    }

    /// For each grid, the bins that the result depends on.
    pub(crate) fn needed_bins(&self) -> Vec<Vec<BinId>> {
        let mut needed = Vec::from_iter(self.steps.iter().map(|own| vec![false; own.1]));
        needed[self.steps.len() - 1].fill(true);
        for (position, (step, rows)) in self.steps.iter().enumerate().rev() {
            let (earlier, own) = needed.split_at_mut(position);
            let wanted = (0..*rows).filter(|&row| own[0][row]);
            let mut need = |step: usize, row: usize| earlier[step][row % self.rows(step)] = true;
            match step {
                Step::Grid | Step::Number(_) => {}
                &Step::Binary(_, left, right) => {
                    wanted.for_each(|row| _ = [left, right].map(|side| need(side, row)))
                }
                Step::Power(of, _) => wanted.for_each(|row| need(*of, row)),
                Step::Sum(of, terms) => {
                    terms.iter().filter(|term| own[0][term.2]).for_each(|term| need(*of, term.0))
                }
                Step::Pick(of, from) => {
                    wanted.filter_map(|row| from[row]).for_each(|row| need(*of, row))
                }
            }
        }
        let grids = needed.iter().zip(&self.steps).take_while(|own| matches!(own.1.0, Step::Grid));
        grids
            .map(|(own, _)| (0..own.len()).filter(|&bin| own[bin]).map(BinId::new).collect())
            .collect()
    }

    /// The numbers in a tape for one member.
    pub(crate) fn size(&self) -> usize {
        self.steps.iter().map(|own| own.1).sum()
    }

    /// A tape of zeros.
    pub(crate) fn tape(&self, members: usize) -> Tape {
        self.steps.iter().map(|own| vec![0.0; own.1 * members]).collect()
    }

    /// Works out all steps after the grids, and returns the result.
    pub(crate) fn forward<'a>(&self, tape: &'a mut Tape, members: usize) -> &'a [f64] {
        let row = |number: usize| number * members..(number + 1) * members;
        for (position, (step, _)) in self.steps.iter().enumerate() {
            let (earlier, own) = tape.split_at_mut(position);
            let own = &mut own[0];
            match step {
                Step::Grid => {}
                Step::Number(number) => own.fill(*number),
                &Step::Binary(operator, left, right) => {
                    let pairs = earlier[left].iter().cycle().zip(earlier[right].iter().cycle());
                    own.iter_mut()
                        .zip(pairs)
                        .for_each(|(own, (&a, &b))| *own = operator.apply(a, b));
                }
                Step::Power(of, power) => {
                    own.iter_mut()
                        .zip(&earlier[*of])
                        .for_each(|(own, value)| *own = value.powf(*power));
                }
                Step::Sum(of, terms) => {
                    own.fill(0.0);
                    for &(from, weight, to) in terms {
                        add(&mut own[row(to)], weight, &earlier[*of][row(from)]);
                    }
                }
                Step::Pick(of, from) => {
                    for (own, from) in own.chunks_exact_mut(members).zip(from) {
                        match from {
                            Some(from) => own.copy_from_slice(&earlier[*of][row(*from)]),
                            None => own.fill(1.0),
                        }
                    }
                }
            }
        }
        &tape[self.steps.len() - 1]
    }

    /// Writes the derivatives of Σ weight · result by every step to `slopes`. `tape` has the values.
    pub(crate) fn backward(&self, tape: &Tape, weights: &[f64], slopes: &mut Tape, members: usize) {
        let row = |number: usize| number * members..(number + 1) * members;
        slopes.iter_mut().for_each(|own| own.fill(0.0));
        slopes[self.steps.len() - 1].copy_from_slice(weights);
        for (position, (step, _)) in self.steps.iter().enumerate().rev() {
            let (earlier, own) = slopes.split_at_mut(position);
            // A bin that is not needed may have no finite value.
            let (own, counting) = (&own[0], own[0].iter().enumerate().filter(|own| *own.1 != 0.0));
            match step {
                Step::Grid | Step::Number(_) => {}
                &Step::Binary(operator, left, right) => {
                    for (at, slope) in counting {
                        let [a, b] = [left, right].map(|side| at % tape[side].len());
                        let [by_a, by_b] = operator.slopes(tape[left][a], tape[right][b]);
                        earlier[left][a] += slope * by_a;
                        earlier[right][b] += slope * by_b;
                    }
                }
                Step::Power(of, power) => {
                    counting.for_each(|(at, slope)| {
                        earlier[*of][at] += slope * power * tape[*of][at].powf(power - 1.0)
                    });
                }
                Step::Sum(of, terms) => {
                    terms.iter().for_each(|&(from, weight, to)| {
                        add(&mut earlier[*of][row(from)], weight, &own[row(to)])
                    });
                }
                Step::Pick(of, from) => {
                    for (own, from) in own.chunks_exact(members).zip(from) {
                        from.iter().for_each(|&from| add(&mut earlier[*of][row(from)], 1.0, own));
                    }
                }
            }
        }
    }
}

fn add(sums: &mut [f64], factor: f64, values: &[f64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

impl Operator {
    fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            // An infinity could be divided away again, and leave a zero.
            Self::Divide if b == 0.0 => f64::NAN,
            Self::Divide => a / b,
        }
    }

    fn slopes(self, a: f64, b: f64) -> [f64; 2] {
        match self {
            Self::Add => [1.0, 1.0],
            Self::Subtract => [1.0, -1.0],
            Self::Multiply => [b, a],
            Self::Divide => [b.recip(), -a / b / b],
        }
    }
}
