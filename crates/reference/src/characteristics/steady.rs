//! The steady state, by Newton's method on all heads and flows with a dense matrix.

use super::line::Line;
use crate::element::Memory;
use crate::{Error, Network};

/// The nodes' heads, then the pipes' flows, then the elements' flows.
pub(super) fn solve(network: &Network, lines: &[Line]) -> Result<Vec<f64>, Error> {
    let mut shut: Vec<bool> =
        network.links.iter().map(|l| l.element.stores() || l.element.is_shut(0.0)).collect();
    loop {
        let state = newton(network, lines, &shut).ok_or(Error::NoSteadyState)?;
        let flows = &state[state.len() - shut.len()..];
        let reversed =
            |&i: &usize| !shut[i] && network.links[i].element.is_one_way() && flows[i] < 0.0;
        match (0..shut.len()).find(reversed) {
            Some(check_valve) => shut[check_valve] = true,
            None => return Ok(state),
        }
    }
}

fn newton(network: &Network, lines: &[Line], shut: &[bool]) -> Option<Vec<f64>> {
    let nodes = network.nodes.len();
    let size = nodes + lines.len() + shut.len();
    let mut state = vec![0.01_f64; size];
    for _ in 0..200 {
        // Each row holds an equation's derivatives, then its residual.
        let mut rows = vec![vec![0.0; size + 1]; size];
        let mut join = |row: usize, from: usize, to: Option<usize>, loss: &dyn Fn(f64) -> f64| {
            let flow = state[row];
            let nudge = 1e-6 * flow.abs() + 1e-12;
            // The floor keeps a loop with no flow or no friction from making the matrix singular.
            rows[row][row] = -((loss(flow + nudge) - loss(flow - nudge)) / (2.0 * nudge)).max(1e-9);
            rows[row][size] = -loss(flow);
            for (node, sign) in [(from, 1.0)].into_iter().chain(to.map(|to| (to, -1.0))) {
                rows[row][node] += sign;
                rows[row][size] += sign * state[node];
                rows[node][row] += sign;
                rows[node][size] += sign * flow;
            }
        };
        for (i, (pipe, line)) in network.pipes.iter().zip(lines).enumerate() {
            join(nodes + i, pipe.from, Some(pipe.to), &|flow| line.head_loss(flow));
        }
        let first_link = nodes + lines.len();
        for (i, link) in network.links.iter().enumerate().filter(|&(i, _)| !shut[i]) {
            let behind = if link.to.is_some() { 0.0 } else { network.back_head(link) };
            let loss = |flow| behind + link.element.head_drop(0.0, flow, Memory::at_rest(0.0));
            join(first_link + i, link.from, link.to, &loss);
        }
        let fix = |row: &mut [f64], unknown: usize, value: f64| {
            row.fill(0.0);
            (row[unknown], row[size]) = (1.0, state[unknown] - value);
        };
        for i in (0..shut.len()).filter(|&i| shut[i]) {
            fix(&mut rows[first_link + i], first_link + i, 0.0);
        }
        for (i, node) in network.nodes.iter().enumerate() {
            match &node.reservoir {
                Some(head) => fix(&mut rows[i], i, head.at(0.0)),
                None => rows[i][size] += node.outflow(0.0),
            }
        }
        if rows.iter().all(|row| row[size].abs() < 1e-10) {
            return Some(state);
        }
        for (unknown, change) in state.iter_mut().zip(eliminate(rows)?) {
            *unknown -= change;
        }
    }
    None
}

/// Solves an augmented matrix by Gauss-Jordan elimination with partial pivoting.
fn eliminate(mut rows: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    let size = rows.len();
    for column in 0..size {
        let magnitude = |row: usize| rows[row][column].abs();
        let best = (column..size).max_by(|&a, &b| magnitude(a).total_cmp(&magnitude(b)))?;
        rows.swap(column, best);
        let pivot = rows[column].clone();
        if pivot[column] == 0.0 {
            return None;
        }
        for (_, row) in rows.iter_mut().enumerate().filter(|&(row, _)| row != column) {
            let factor = row[column] / pivot[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, above)| *entry -= factor * above);
        }
    }
    Some(rows.iter().enumerate().map(|(i, row)| row[size] / row[i]).collect())
}
