//! The water that pipes start with: as the case gives it, or a guess at the steady state.

use kinepipe_kinetic_scheme::mixed::Vent;
use kinepipe_model::Filling;

use crate::reach::{INWARD, Reach};

/// Fills every pipe. There are this many `nodes`.
pub(crate) fn fill(reaches: &mut [Reach], nodes: usize) {
    let aired = aired(reaches, nodes);
    for (reach, aired) in reaches.iter_mut().zip(aired) {
        let (line, gravity) = (reach.line, reach.spacing.gravity);
        let discharge = line.conduit.initial().map_or(line.discharge, |given| given.discharge);
        let levels: Vec<_> = (0..aired.len()).map(|cell| full_level(reach, cell)).collect();
        for ((cell, level), is_aired) in reach.cells.iter_mut().zip(levels).zip(aired) {
            match line.conduit.initial().map(|given| given.filling) {
                Some(Filling::Depth(depth)) => cell.fill_to_depth(depth, gravity),
                Some(Filling::Level(level)) => cell.fill_to(level, false, gravity),
                None => {
                    cell.fill_to(level, !is_aired, gravity);
                    let critical = cell.shape.critical_depth(discharge, gravity);
                    if is_aired && cell.depth() < critical.min(0.9 * cell.shape.height) {
                        cell.fill_to_depth(critical.min(0.9 * cell.shape.height), gravity);
                    }
                }
            }
            cell.carry(if cell.is_wet() { discharge } else { 0.0 }, f64::INFINITY);
        }
        for (face, cells) in reach.faces.iter_mut().zip(reach.cells.windows(2)) {
            let upwind = &cells[usize::from(discharge < 0.0)];
            (face.discharge, face.velocity) = (upwind.discharge, upwind.velocity);
        }
        for end in [0, 1] {
            let cell = reach.end_cell(end).clone();
            let own = &mut reach.ends[end];
            own.head = line.heads[end];
            own.flow.velocity = INWARD[end] * cell.velocity;
            own.flow.tangent.discharge = INWARD[end] * cell.discharge;
            own.flow.level = match line.conduit.initial() {
                Some(_) => {
                    line.conduit.initial_level(end as f64 * line.length()).unwrap_or(own.floor)
                }
                None => own.head,
            };
        }
    }
}

/// The piezometric level in a cell if its pipe ran full between its nodes' heads.
fn full_level(reach: &Reach, cell: usize) -> f64 {
    let ([from, to], share) = (reach.line.heads, (cell as f64 + 0.5) / reach.cells.len() as f64);
    let velocity = reach.line.discharge / reach.cells[cell].shape.area;
    from + share * (to - from) - 0.5 * velocity * velocity / reach.spacing.gravity
}

/// The cells that air would reach: those below atmospheric pressure, in a row from where air or a
/// falling inflow enters. So a siphon between two pools stays full.
fn aired(reaches: &[Reach], nodes: usize) -> Vec<Vec<bool>> {
    let mut aired: Vec<_> = reaches.iter().map(|reach| vec![false; reach.cells.len()]).collect();
    let mut at_node = vec![false; nodes];
    loop {
        let mut has_spread = false;
        for (reach, aired) in reaches.iter().zip(&mut aired) {
            let (count, vapour) = (aired.len(), reach.line.fluid.vapour_head());
            for end in [0, 1] {
                let (own, other) = (&reach.ends[end], &reach.ends[1 - end]);
                let enters = own.junction.vent != Vent::Closed || own.junction.is_source;
                let mut has_air =
                    (enters || at_node[own.node]) && reach.line.heads[end] < own.crown;
                for index in (0..count).map(|step| [step, count - 1 - step][end]) {
                    let cell = &reach.cells[index];
                    let pressure = full_level(reach, index) - cell.crown();
                    has_air = cell.shape.is_open || pressure < vapour || has_air && pressure < 0.0;
                    aired[index] |= has_air;
                }
                has_spread |= has_air && !std::mem::replace(&mut at_node[other.node], true);
            }
        }
        if !has_spread {
            return aired;
        }
    }
}
