//! A sparse array with a level for each axis. Only the rows that a fill touches exist, so memory
//! follows the fills and not the size of the axes.

use crate::axis::Stencil;

/// Marks a branch that does not exist yet.
const ABSENT: usize = usize::MAX;

#[derive(Clone, Debug)]
pub(crate) struct Tree {
    /// The nodes of each axis: at least two axes, a scale and an x.
    sizes: Vec<usize>,
    /// A table for each branch, the root's first. It says where the branch's own branches start:
    /// here or, on the last level, in `rows`.
    tables: Vec<usize>,
    rows: Vec<f64>,
}

impl Tree {
    pub(crate) fn new(sizes: Vec<usize>) -> Self {
        Self { tables: vec![ABSENT; sizes[0]], rows: Vec::new(), sizes }
    }

    /// Spreads `weight` over the product of one stencil for each axis.
    #[inline(always)]
    pub(crate) fn add(&mut self, stencils: &[Stencil], weight: f64) {
        self.add_below(0, stencils, weight);
    }

    /// Only a grid of more than three axes gets here.
    #[inline(never)]
    fn add_deeper(&mut self, table: usize, stencils: &[Stencil], weight: f64) {
        self.add_below(table, stencils, weight);
    }

    #[inline(always)]
    fn add_below(&mut self, table: usize, stencils: &[Stencil], weight: f64) {
        match stencils {
            [outer, last] => self.add_to_rows(table, outer, last, weight),
            [own, rest @ ..] => {
                let size = self.sizes[self.sizes.len() - rest.len()];
                for (slot, share) in (table + own.first..).zip(&own.shares[..own.len]) {
                    if self.tables[slot] == ABSENT {
                        self.tables[slot] = self.tables.len();
                        self.tables.resize(self.tables.len() + size, ABSENT);
                    }
                    match rest {
                        [outer, last] => {
                            self.add_to_rows(self.tables[slot], outer, last, weight * share)
                        }
                        _ => self.add_deeper(self.tables[slot], rest, weight * share),
                    }
                }
            }
            [] => {}
        }
    }

    #[inline(always)]
    fn add_to_rows(&mut self, table: usize, outer: &Stencil, last: &Stencil, weight: f64) {
        for (start, share) in
            self.tables[table + outer.first..][..outer.len].iter_mut().zip(&outer.shares)
        {
            if *start == ABSENT {
                *start = new_row(&mut self.rows, self.sizes[self.sizes.len() - 1]);
            }
            let (factor, shares) = (weight * share, last.shares);
            let add = |sums: &mut [f64]| {
                sums.iter_mut().zip(shares).for_each(|(sum, own)| *sum += factor * own)
            };
            // With the usual length as a constant, this is two vector operations.
            match last.len {
                4 => add(&mut self.rows[*start + last.first..][..4]),
                len => add(&mut self.rows[*start + last.first..][..len]),
            }
        }
    }

    /// Visits the sums that are not zero, with their nodes, in ascending order.
    pub(crate) fn for_each(&self, visit: &mut impl FnMut(&[usize], f64)) {
        self.visit_below(0, &mut Vec::new(), visit);
    }

    fn visit_below(
        &self,
        start: usize,
        nodes: &mut Vec<usize>,
        visit: &mut impl FnMut(&[usize], f64),
    ) {
        let level = nodes.len();
        for node in 0..self.sizes[level] {
            nodes.push(node);
            if level + 1 == self.sizes.len() {
                if self.rows[start + node] != 0.0 {
                    visit(nodes, self.rows[start + node]);
                }
            } else if self.tables[start + node] != ABSENT {
                self.visit_below(self.tables[start + node], nodes, visit);
            }
            nodes.pop();
        }
    }

    #[cfg(test)]
    pub(crate) fn bytes(&self) -> usize {
        8 * (self.tables.capacity() + self.rows.capacity())
    }
}

#[cold]
fn new_row(rows: &mut Vec<f64>, size: usize) -> usize {
    rows.resize(rows.len() + size, 0.0);
    rows.len() - size
}
