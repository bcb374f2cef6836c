//! Sparse Gaussian elimination on a network's matrix, planned once and replayed at every solve.
//!
//! A library's factorisation would allocate, and cost more than the solve on two or three nodes.
//! The matrix is diagonally dominant by columns or positive definite, so it needs no pivoting.

/// A pivot this much smaller than its diagonal was is rounding: nothing holds that node's head.
const VANISHED: f64 = 1e-14;

/// The matrix's values, and where its factors fill in. Nodes are eliminated in their own order.
pub(crate) struct Elimination {
    /// The diagonal, then for each pair (k, later node): entries (k, later) and (later, k).
    pub values: Vec<f64>,
    /// For each node, the start of its later neighbours in `later`, which are sorted.
    starts: Vec<usize>,
    later: Vec<usize>,
    /// The diagonal before elimination, then the reciprocal pivots.
    pivots: Vec<f64>,
}

impl Elimination {
    /// The nodes by approximate minimum degree, an order that keeps the factors sparse.
    pub fn order(count: usize, edges: &[(usize, usize)]) -> Vec<usize> {
        let by_degree = || {
            let both_ways = edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
            let (starts, rows) = compress(count, both_ways.chain((0..count).map(|k| (k, k))));
            amd::order(count, &starts, &rows, &amd::Control::default()).ok()
        };
        let ordered = (count > 2).then(by_degree).flatten();
        ordered.map_or_else(|| (0..count).collect(), |(order, ..)| order)
    }

    pub fn new(count: usize, edges: &[(usize, usize)]) -> Self {
        let mut neighbours = vec![Vec::new(); count];
        for &(a, b) in edges.iter().filter(|edge| edge.0 != edge.1) {
            neighbours[a.min(b)].push(a.max(b));
        }
        let (mut starts, mut later) = (vec![0], Vec::new());
        for node in 0..count {
            let mut own = std::mem::take(&mut neighbours[node]);
            own.sort_unstable();
            own.dedup();
            // Eliminating a node joins its later neighbours, and the first of them hands that on.
            if let [next, rest @ ..] = &own[..] {
                neighbours[*next].extend(rest);
            }
            later.extend(own);
            starts.push(later.len());
        }
        Self { values: vec![0.0; count + 2 * later.len()], starts, later, pivots: vec![0.0; count] }
    }

    /// Where an entry is stored in `values`.
    pub fn position(&self, row: usize, column: usize) -> usize {
        if row == column {
            return row;
        }
        let (first, second) = (row.min(column), row.max(column));
        let neighbours = &self.later[self.starts[first]..self.starts[first + 1]];
        let pair = self.starts[first] + neighbours.partition_point(|&other| other < second);
        self.pivots.len() + 2 * pair + usize::from(row > column)
    }

    /// Turns each node's surplus into its change of head, spoils the diagonal and zeroes the rest.
    ///
    /// For a group of nodes that nothing holds, `adrift` gives one node's change from their surplus.
    #[inline]
    pub fn solve(&mut self, surplus: &mut [f64], mut adrift: impl FnMut(usize, f64) -> f64) {
        let Self { values, starts, later, pivots } = self;
        let (diagonal, pairs) = values.split_at_mut(pivots.len());
        let (pairs, _) = pairs.as_chunks_mut::<2>();
        pivots.iter_mut().zip(&*diagonal).for_each(|(pivot, value)| *pivot = VANISHED * value);
        for (node, pivot) in pivots.iter_mut().enumerate() {
            *pivot = if diagonal[node] > *pivot { diagonal[node].recip() } else { 0.0 };
            let end = starts[node + 1];
            for pair in starts[node]..end {
                let (next, [upper, lower]) = (later[pair], pairs[pair]);
                let factor = lower * *pivot;
                surplus[next] -= factor * surplus[node];
                diagonal[next] -= factor * upper;
                // The node's further neighbours are all among those of `next`, in the same order.
                let mut target = starts[next];
                for further in pair + 1..end {
                    while later[target] != later[further] {
                        target += 1;
                    }
                    pairs[target][0] -= factor * pairs[further][0];
                    pairs[target][1] -= pairs[further][1] * *pivot * upper;
                }
            }
        }
        for (node, &pivot) in pivots.iter().enumerate().rev() {
            let mut rest = surplus[node];
            for pair in starts[node]..starts[node + 1] {
                rest -= std::mem::take(&mut pairs[pair])[0] * surplus[later[pair]];
            }
            surplus[node] = if pivot > 0.0 { rest * pivot } else { adrift(node, rest) };
        }
    }
}

/// The starts and the sorted rows of a pattern's columns, none of which is empty.
fn compress(
    count: usize,
    entries: impl Iterator<Item = (usize, usize)>,
) -> (Vec<usize>, Vec<usize>) {
    let mut entries: Vec<_> = entries.map(|(a, b)| (a as u64) << 32 | b as u64).collect();
    entries.sort_unstable();
    entries.dedup();
    let mut starts = vec![0; count + 1];
    for (index, entry) in entries.iter().enumerate() {
        starts[(entry >> 32) as usize + 1] = index + 1;
    }
    (starts, entries.into_iter().map(|entry| entry as u32 as usize).collect())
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
