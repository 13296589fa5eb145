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

    /// Visits each row that exists, with its nodes on all axes but the last, in ascending order.
    pub(crate) fn for_each_row(&self, visit: &mut dyn FnMut(&[usize], &[f64])) {
        self.visit_below(0, &mut Vec::new(), visit);
    }

    fn visit_below(
        &self,
        start: usize,
        nodes: &mut Vec<usize>,
        visit: &mut dyn FnMut(&[usize], &[f64]),
    ) {
        let size = self.sizes[nodes.len()];
        if nodes.len() + 1 == self.sizes.len() {
            return visit(nodes, &self.rows[start..][..size]);
        }
        for (node, &below) in self.tables[start..][..size].iter().enumerate() {
            if below != ABSENT {
                nodes.push(node);
                self.visit_below(below, nodes, visit);
                nodes.pop();
            }
        }
    }

    /// The number of sums that are not zero.
    pub(crate) fn count(&self) -> usize {
        self.rows.iter().filter(|&&sum| sum != 0.0).count()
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
