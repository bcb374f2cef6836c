//! Gaussian elimination on a cluster's matrix, planned once and replayed at every step.
//!
//! A library's factorisation would allocate, and cost more than the solve on two or three nodes.
//! The matrix is diagonally dominant by columns or positive definite, so it needs no pivoting.

use std::collections::BTreeSet;

use crate::graph::Pattern;

/// A pivot this much smaller than its diagonal was is rounding: nothing holds that node's head.
const VANISHED: f64 = 1e-14;

/// The matrix's values, and the script that solves it. Nodes are eliminated in their own order.
pub(super) struct Elimination {
    /// The diagonal, then for each pair (k, later node): entries (k, later) and (later, k).
    pub values: Vec<f64>,
    /// For each node, the start of its later neighbours in `later`.
    starts: Vec<usize>,
    later: Vec<usize>,
    /// For each node in turn and each two of its later neighbours, where their product lands.
    targets: Vec<u32>,
    /// The diagonal before elimination, then the reciprocal pivots.
    pivots: Vec<f64>,
}

impl Elimination {
    /// An order for the nodes of a cluster that keeps its matrix sparse.
    pub fn order(count: usize, edges: &[(usize, usize)]) -> Vec<usize> {
        if count <= 2 {
            (0..count).collect()
        } else {
            Pattern::new(count, edges.iter().copied()).elimination_order()
        }
    }

    pub fn new(count: usize, edges: &[(usize, usize)]) -> Self {
        let mut neighbours = vec![BTreeSet::new(); count];
        for &(a, b) in edges.iter().filter(|edge| edge.0 != edge.1) {
            neighbours[a.min(b)].insert(a.max(b));
        }
        let (mut starts, mut later) = (vec![0], Vec::new());
        for node in 0..count {
            let own = std::mem::take(&mut neighbours[node]);
            if let Some(&next) = own.first() {
                neighbours[next].extend(own.iter().skip(1));
            }
            later.extend(own);
            starts.push(later.len());
        }
        let mut plan = Self {
            values: vec![0.0; count + 2 * later.len()],
            starts,
            later,
            targets: Vec::new(),
            pivots: vec![0.0; count],
        };
        let pairs = (0..count).flat_map(|node| {
            let own = plan.neighbours(node);
            own.iter().flat_map(move |&row| own.iter().map(move |&column| (row, column)))
        });
        plan.targets = pairs.map(|(row, column)| plan.position(row, column) as u32).collect();
        plan
    }

    fn neighbours(&self, node: usize) -> &[usize] {
        &self.later[self.starts[node]..self.starts[node + 1]]
    }

    /// Where an entry is stored in `values`.
    pub fn position(&self, row: usize, column: usize) -> usize {
        if row == column {
            return row;
        }
        let (first, second) = (row.min(column), row.max(column));
        let pair =
            self.starts[first] + self.neighbours(first).partition_point(|&other| other < second);
        self.pivots.len() + 2 * pair + usize::from(row > column)
    }

    /// Turns each node's surplus into its change of head, spoils the diagonal and zeroes the rest.
    ///
    /// For a group of nodes that nothing holds, `adrift` gives one node's change from their surplus.
    #[inline]
    pub fn solve(&mut self, surplus: &mut [f64], mut adrift: impl FnMut(usize, f64) -> f64) {
        let Self { values, starts, later, targets, pivots } = self;
        let count = pivots.len();
        pivots.iter_mut().zip(values.iter()).for_each(|(pivot, value)| *pivot = VANISHED * value);
        let mut target = 0;
        for node in 0..count {
            pivots[node] = if values[node] > pivots[node] { values[node].recip() } else { 0.0 };
            for row in starts[node]..starts[node + 1] {
                let factor = std::mem::take(&mut values[count + 2 * row + 1]) * pivots[node];
                surplus[later[row]] -= factor * surplus[node];
                for column in starts[node]..starts[node + 1] {
                    values[targets[target] as usize] -= factor * values[count + 2 * column];
                    target += 1;
                }
            }
        }
        for node in (0..count).rev() {
            let mut rest = surplus[node];
            for column in starts[node]..starts[node + 1] {
                rest -= std::mem::take(&mut values[count + 2 * column]) * surplus[later[column]];
            }
            surplus[node] =
                if pivots[node] > 0.0 { rest * pivots[node] } else { adrift(node, rest) };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_an_unsymmetric_ring_whose_elimination_fills_in() {
        let edges = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (1, 3)];
        let (mut plan, solution) = (Elimination::new(5, &edges), [1.0, -2.0, 3.0, 0.5, 7.0]);
        let mut surplus = [0.0; 5];
        let off_diagonal = edges.iter().flat_map(|&(a, b)| [(a, b, -1.0), (b, a, -0.25)]);
        for (row, column, value) in off_diagonal.chain((0..5).map(|node| (node, node, 4.0))) {
            let position = plan.position(row, column);
            plan.values[position] = value;
            surplus[row] += value * solution[column];
        }
        plan.solve(&mut surplus, |_, _| f64::NAN);
        assert!(surplus.iter().zip(solution).all(|(found, exact)| (found - exact).abs() < 1e-13));
    }
}
