//! The heads of islands: the parts of a network that, for now or for good, no fixed head holds.

use super::anchors::{Island, SHUT};
use super::newton::{LEAST_RESISTANCE, NO_FLOW, Solver};
use crate::Error;
use crate::device::Clock;
use crate::tangent::Admittance;

/// A device that no move of this size opens is shut for good, m.
const FARTHEST: f64 = 1e4;
/// Newton's method leaves less than this going round a loop of still water, m³/s.
const CIRCULATION: f64 = 1e-5;
/// Rings and chains of islands are put to rest in at most this many passes.
const PASSES: usize = 500;
/// The way that an island's heads move to draw water in, and to push it out.
const FILLING: f64 = -1.0;
const DRAINING: f64 = 1.0;

impl Solver<'_> {
    /// Grounds an island for one step. If it lacks water or has too much, its head moves until a
    /// device answers; if none would, its consumers are cut off. Returns what is left unbalanced.
    pub(super) fn hold(&mut self, island: &Island, surplus: &mut [f64]) -> Result<f64, Error> {
        let imbalance: f64 = island.nodes.iter().map(|&node| surplus[node]).sum();
        let scale: f64 = island.nodes.iter().map(|&node| surplus[node].abs()).sum();
        island.pins.iter().for_each(|&pin| self.matrix.ground(pin, 1.0));
        surplus[island.pins[0]] -= imbalance;
        if imbalance.abs() <= NO_FLOW + 1e-14 * scale {
            return Ok(0.0);
        }
        let answers = |shift: f64| {
            any(island.devices(), |device| {
                let at = |shift| self.shifted(island, device, shift, self.next(device));
                let ((here, _), (there, at_from)) = (at(0.0)?, at(shift)?);
                // A regulator goes from active to shut within a few metres, which a shift may skip.
                Ok(if at_from { there.from } else { there.to } > SHUT || there.free != here.free)
            })
        };
        let wildest = self.heads.iter().fold(0.0_f64, |most, head| most.max(head.abs()));
        if let Some([_, shift]) = threshold(imbalance, FARTHEST + 4.0 * wildest, 6, answers)? {
            surplus[island.pins[0]] += shift;
            return Ok(0.0);
        }
        let dry = island.border.iter().all(|&(device, _)| self.is_idle(device));
        if !dry || island.nodes.iter().all(|&node| self.isolated[node]) {
            return Ok(imbalance);
        }
        island.nodes.iter().for_each(|&node| self.isolated[node] = true);
        Ok(0.0)
    }

    /// Gives the still parts of a solved network their heads, which the equations leave open.
    ///
    /// One that a one-way device could fill rests where that device just shuts. Failing that, it
    /// rests where one would just start to drain it, or else at the mean of the heads beyond its
    /// shut links. No rule looks at where the iteration left it, so the order of the links does not
    /// matter. Returns the nodes that nothing could fill.
    pub(super) fn rest(&mut self) -> Result<Vec<bool>, Error> {
        let (circulating, mut islands) = self.idle_islands()?;
        let mut known = vec![true; self.heads.len()];
        for island in &islands {
            island.nodes.iter().for_each(|&node| known[node] = false);
            let elevations = island.nodes.iter().map(|&node| self.system.nodes[node].elevation);
            self.raise(island, elevations.fold(f64::MIN, f64::max) - self.highest_head(island));
        }
        self.spread(&islands, &mut known, FILLING)?;
        let mut unfed: Vec<_> = known.iter().map(|known| !known).collect();
        // Their heads stay arbitrary, but consumers in them get another try.
        for &node in circulating.iter().flat_map(|island| &island.nodes) {
            unfed[node] = !self.isolated[node];
        }
        while self.spread(&islands, &mut known, DRAINING)? {
            self.spread(&islands, &mut known, FILLING)?;
        }
        islands.retain(|island| !known[island.nodes[0]]);
        self.average(&islands)?;
        known.fill(true);
        self.spread(&islands, &mut known, FILLING)?;
        Ok(unfed)
    }

    /// The islands that no water enters or leaves, taking idle one-way devices as shut: those in
    /// which a pump drives it round through a regulating valve, and those that can move as one.
    fn idle_islands(&self) -> Result<(Vec<Island>, Vec<Island>), Error> {
        let mut admittances = self.admittances[self.pipes.len()..].to_vec();
        for (device, admittance) in admittances.iter_mut().enumerate() {
            let answers = admittance.from + admittance.to > SHUT;
            if answers && self.is_idle(device) && !self.passes_both_ways(device)? {
                *admittance = Admittance::default();
            }
        }
        let mut islands = self.zones.islands(self.system, &admittances);
        islands.retain(|island| island.border.iter().all(|&(device, _)| self.is_idle(device)));
        // Within an island, until a device is seen to act on the heads themselves.
        let mut movable = vec![false; self.heads.len()];
        islands.iter().flat_map(|island| &island.nodes).for_each(|&node| movable[node] = true);
        for (device, placed) in self.system.devices.iter().enumerate() {
            if movable[placed.from] && placed.to.is_some() && self.next(device).abs() > CIRCULATION
            {
                let at = |rise| self.response(device, [rise; 2], self.next(device));
                let change = at(FARTHEST)?.free - at(-FARTHEST)?.free;
                movable[placed.from] = change.abs() < 0.5 * self.next(device).abs();
            }
        }
        Ok(islands.into_iter().partition(|island| island.nodes.iter().any(|&node| !movable[node])))
    }

    /// Moves each island to where the devices that could fill it from `known` heads just shut, or
    /// those that could drain it to them, and so makes it known. Returns whether any became so.
    fn spread(&mut self, islands: &[Island], known: &mut [bool], way: f64) -> Result<bool, Error> {
        let mut grew = false;
        for _ in 0..islands.len() + PASSES {
            let mut moved = false;
            for island in islands {
                let is_known = known[island.nodes[0]];
                let border = island.border.iter().filter(|&&(_, far)| known[far]).map(|b| b.0);
                // An outlet that lets water in keeps the heads up, but is no supply.
                let outlets = island.outlets.iter().copied();
                let outlets = outlets.filter(|&d| self.is_idle(d) && (is_known || way == DRAINING));
                let passes = |shift| {
                    any(border.clone().chain(outlets.clone()), |device| {
                        let (Admittance { free, .. }, at_from) =
                            self.shifted(island, device, shift, 0.0)?;
                        Ok(way * if at_from { free } else { -free } > 0.0)
                    })
                };
                let shift = match passes(0.0)? {
                    true => threshold(-way, FARTHEST, 60, |at| Ok(!passes(at)?))?.map(|at| at[1]),
                    false if is_known => None,
                    false => threshold(way, FARTHEST, 60, passes)?.map(|at| at[0]),
                };
                let Some(shift) = shift else { continue };
                (grew, moved) = (grew || !is_known, moved || !is_known || shift.abs() > 1e-11);
                self.raise(island, shift);
                island.nodes.iter().for_each(|&node| known[node] = true);
            }
            if !moved {
                break;
            }
        }
        Ok(grew)
    }

    /// Moves each island to the mean of the heads beyond those of its links that are shut for good.
    fn average(&mut self, islands: &[Island]) -> Result<(), Error> {
        let mut neighbours = vec![Vec::new(); islands.len()];
        for (island, beyond) in islands.iter().zip(&mut neighbours) {
            for &(device, far) in &island.border {
                let free = |rise| self.response(device, [rise, -rise], 0.0).map(|it| it.free);
                beyond.extend((free(FARTHEST)? <= 0.0 && free(-FARTHEST)? >= 0.0).then_some(far));
            }
        }
        for _ in 0..PASSES {
            // All move at once, so that their order does not count, and by halves, so as not to swap.
            let shift = |(island, beyond): (&Island, &Vec<usize>)| {
                let own = self.highest_head(island);
                let rise: f64 = beyond.iter().map(|&far| self.heads[far] - own).sum();
                0.5 * rise / beyond.len().max(1) as f64
            };
            let shifts: Vec<_> = islands.iter().zip(&neighbours).map(shift).collect();
            islands.iter().zip(&shifts).for_each(|(island, &shift)| self.raise(island, shift));
            if shifts.iter().all(|shift| shift.abs() < 1e-12) {
                break;
            }
        }
        Ok(())
    }

    fn highest_head(&self, island: &Island) -> f64 {
        island.nodes.iter().map(|&node| self.heads[node]).fold(f64::MIN, f64::max)
    }

    fn raise(&mut self, island: &Island, shift: f64) {
        island.nodes.iter().for_each(|&node| self.heads[node] += shift);
    }

    fn is_idle(&self, device: usize) -> bool {
        self.next(device).abs() <= NO_FLOW
    }

    /// A device's discharge after a step in which its heads stay as they are, if they do not move it.
    fn next(&self, device: usize) -> f64 {
        let link = self.pipes.len() + device;
        let Admittance { free, from, to } = self.admittances[link];
        self.discharges[link] + if from + to > SHUT { 0.0 } else { free }
    }

    /// A device's response once an island's heads are shifted, and whether its `from` is there.
    fn shifted(
        &self,
        island: &Island,
        device: usize,
        shift: f64,
        discharge: f64,
    ) -> Result<(Admittance, bool), Error> {
        let at_from = island.nodes.binary_search(&self.system.devices[device].from).is_ok();
        let shifts = if at_from { [shift, 0.0] } else { [0.0, shift] };
        Ok((self.response(device, shifts, discharge)?, at_from))
    }

    /// Whether a rise at either side drives water through a device that is at rest.
    fn passes_both_ways(&self, device: usize) -> Result<bool, Error> {
        let free = |rise| Ok::<_, Error>(self.response(device, [rise, 0.0], 0.0)?.free);
        Ok(free(1e-3)? > 0.0 && free(-1e-3)? < 0.0)
    }

    fn response(
        &self,
        device: usize,
        shifts: [f64; 2],
        discharge: f64,
    ) -> Result<Admittance, Error> {
        let running = &self.devices[device];
        let head_to = running.placed.to.map(|to| self.heads[to] + shifts[1]);
        let flow = running.flow(self.heads[running.placed.from] + shifts[0], head_to, discharge);
        Ok(running.tangent(Clock::STEADY, flow)?.admittance(LEAST_RESISTANCE))
    }
}

fn any(
    mut devices: impl Iterator<Item = usize>,
    test: impl Fn(usize) -> Result<bool, Error>,
) -> Result<bool, Error> {
    devices
        .find_map(|device| test(device).map(|holds| holds.then_some(true)).transpose())
        .unwrap_or(Ok(false))
}

/// Brackets the nearest shift, with the sign of `direction`, at which `test` comes to hold.
fn threshold(
    direction: f64,
    farthest: f64,
    halvings: usize,
    test: impl Fn(f64) -> Result<bool, Error>,
) -> Result<Option<[f64; 2]>, Error> {
    let mut bracket = [0.0, 0.01_f64.copysign(direction)];
    while !test(bracket[1])? {
        if bracket[1].abs() >= farthest.min(1e30) {
            return Ok(None);
        }
        bracket = [bracket[1], 4.0 * bracket[1]];
    }
    for _ in 0..halvings {
        let middle = 0.5 * (bracket[0] + bracket[1]);
        bracket[usize::from(test(middle)?)] = middle;
    }
    Ok(Some(bracket))
}
