//! The network's admittance matrix: rows are the nodes' mass balances, and columns their heads.

use crate::nodes::elimination::Elimination;
use crate::tangent::Admittance;

pub(super) struct Matrix {
    elimination: Elimination,
    /// Each node's place in the order of elimination, and so on the diagonal.
    places: Vec<usize>,
    /// For each link, the entries (from, to) and (to, from).
    couplings: Vec<[usize; 2]>,
}

impl Matrix {
    /// Orders the matrix of these links, each with a `from` node and perhaps a `to` node.
    pub fn new(nodes: usize, links: &[(usize, Option<usize>)]) -> Self {
        let mut edges: Vec<_> = links.iter().filter_map(|&(from, to)| Some((from, to?))).collect();
        let mut places = vec![0; nodes];
        for (place, node) in Elimination::order(nodes, &edges).into_iter().enumerate() {
            places[node] = place;
        }
        edges.iter_mut().for_each(|edge| *edge = (places[edge.0], places[edge.1]));
        let elimination = Elimination::new(nodes, &edges);
        let couple = |&(from, to): &(usize, Option<usize>)| {
            let (from, to) = (places[from], places[to.unwrap_or(from)]);
            [elimination.position(from, to), elimination.position(to, from)]
        };
        Self { couplings: links.iter().map(couple).collect(), elimination, places }
    }

    /// Joins a node to the ground.
    pub fn ground(&mut self, node: usize, admittance: f64) {
        self.elimination.values[self.places[node]] += admittance;
    }

    pub fn add(&mut self, link: usize, (from, to): (usize, Option<usize>), admittance: Admittance) {
        self.ground(from, admittance.from);
        if let Some(to) = to {
            self.ground(to, admittance.to);
            self.elimination.values[self.couplings[link][0]] -= admittance.to;
            self.elimination.values[self.couplings[link][1]] -= admittance.from;
        }
    }

    /// The changes of head that take up each node's surplus, if they are finite. Leaves all zeros.
    pub fn solve(&mut self, surplus: &[f64]) -> Option<Vec<f64>> {
        let mut ordered = vec![0.0; surplus.len()];
        self.places.iter().zip(surplus).for_each(|(&place, &surplus)| ordered[place] = surplus);
        self.elimination.solve(&mut ordered, |_, _| 0.0);
        self.elimination.values[..surplus.len()].fill(0.0);
        let finite = ordered.iter().all(|change| change.is_finite());
        finite.then(|| self.places.iter().map(|&place| ordered[place]).collect())
    }
}
