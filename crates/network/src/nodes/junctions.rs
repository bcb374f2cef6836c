//! Nodes with nothing on them but pipes and at most one plain outlet, solved in closed form.

use kinepipe_kinetic_scheme::Port;
use kinepipe_model::with_width;
use kinepipe_plugin::Outlet;

use super::vapour::Vapour;
use crate::device::Clock;

/// One column a quantity, so that the loop over them vectorises.
#[derive(Default)]
pub(super) struct Junctions {
    /// The ports of each junction in turn.
    ports: Vec<u32>,
    /// Junctions in a row that have as many ports: how many each, and how many junctions.
    runs: Vec<(usize, usize)>,
    /// The supply and the admittance of all its ports.
    sums: Vec<[f64; 2]>,
    fixed: Vec<f64>,
    coefficient: Vec<f64>,
    datum: Vec<f64>,
    ceiling: Vec<f64>,
    pub floor: Vec<f64>,
    /// The volume let out so far, m³.
    pub drawn: Vec<f64>,
    pub cavities: Vec<Vapour>,
    has_cavities: bool,
}

impl Junctions {
    pub fn len(&self) -> usize {
        self.sums.len()
    }

    /// Adds a junction. Those with as many ports should come together.
    pub fn push(&mut self, ports: &[usize], outlet: Outlet, floor: f64, vapour: Vapour) {
        self.ports.extend(ports.iter().map(|&port| port as u32));
        match self.runs.last_mut() {
            Some((degree, count)) if *degree == ports.len() => *count += 1,
            _ => self.runs.push((ports.len(), 1)),
        }
        self.sums.push([0.0; 2]);
        self.fixed.push(outlet.fixed);
        self.coefficient.push(outlet.coefficient);
        self.datum.push(outlet.datum);
        self.ceiling.push(outlet.ceiling);
        self.floor.push(floor);
        self.drawn.push(0.0);
        self.cavities.push(vapour);
    }

    /// Solves supply − admittance · H = the outlet's discharge, at every junction.
    pub fn solve(&mut self, ports: &[Port], heads: &mut [f64], clock: Clock, cavitation: bool) {
        self.add_ports(ports);
        let boiling = with_width!(true, _zero => self.balance_all(heads, clock));
        if boiling || self.has_cavities {
            self.boil(heads, clock, cavitation);
        }
    }

    fn add_ports(&mut self, ports: &[Port]) {
        let (mut all, mut sums) = (&self.ports[..], &mut self.sums[..]);
        for &(degree, count) in &self.runs {
            let (own, run);
            (own, all) = all.split_at(degree * count);
            (run, sums) = sums.split_at_mut(count);
            // The usual counts get loops of their own.
            match degree {
                1 => add(ports, own, 1, run),
                2 => add(ports, own, 2, run),
                3 => add(ports, own, 3, run),
                4 => add(ports, own, 4, run),
                _ => add(ports, own, degree, run),
            }
        }
    }

    /// Returns whether any junction is below its floor.
    #[inline(always)]
    fn balance_all(&mut self, heads: &mut [f64], clock: Clock) -> bool {
        let count = self.len();
        let (sums, heads, drawn, floor) = (
            &self.sums[..count],
            &mut heads[..count],
            &mut self.drawn[..count],
            &self.floor[..count],
        );
        let (fixed, coefficient) = (&self.fixed[..count], &self.coefficient[..count]);
        let (datum, ceiling) = (&self.datum[..count], &self.ceiling[..count]);
        let mut boiling = 0;
        for index in 0..count {
            let (head, discharge) = balance(
                sums[index],
                [fixed[index], coefficient[index], datum[index], ceiling[index]],
            );
            heads[index] = head;
            drawn[index] += clock.time_step * discharge;
            boiling |= u64::from(head < floor[index]);
        }
        boiling != 0
    }

    /// Solves again those junctions that have a cavity or need one.
    fn boil(&mut self, heads: &mut [f64], clock: Clock, cavitation: bool) {
        self.has_cavities = false;
        for (index, (head, cavity)) in heads.iter_mut().zip(&mut self.cavities).enumerate() {
            let floor = self.floor[index];
            if *head >= floor && cavity.volume == 0.0 {
                continue;
            }
            if !cavitation {
                cavity.record.note(0.0, clock.time);
                continue;
            }
            let law @ [fixed, coefficient, datum, ceiling] = [
                self.fixed[index],
                self.coefficient[index],
                self.datum[index],
                self.ceiling[index],
            ];
            let sum = self.sums[index];
            let refilled = [sum[0] - cavity.refill(clock.time_step), sum[1]];
            let mut discharge;
            (*head, discharge) = balance(refilled, law);
            let mut shortfall = None;
            if *head < floor {
                (*head, discharge) =
                    (floor, ceiling.min(fixed + coefficient * (floor - datum).max(0.0).sqrt()));
                shortfall = Some((discharge - refilled[0] + sum[1] * floor).max(0.0));
            }
            cavity.settle(shortfall, clock.time, clock.time_step);
            self.has_cavities |= cavity.volume > 0.0;
            self.drawn[index] += clock.time_step * (discharge - balance(sum, law).1);
        }
    }
}

/// Sums the ports of junctions that have `degree` of them each.
#[inline(always)]
fn add(ports: &[Port], own: &[u32], degree: usize, sums: &mut [[f64; 2]]) {
    for (sum, own) in sums.iter_mut().zip(own.chunks_exact(degree)) {
        let pair = |&port: &u32| [ports[port as usize].supply, ports[port as usize].admittance];
        *sum = own[1..]
            .iter()
            .map(pair)
            .fold(pair(&own[0]), |sum, more| [sum[0] + more[0], sum[1] + more[1]]);
    }
}

/// The head and the outlet's discharge: a quadratic in √(H − datum), in the form that keeps its digits.
#[inline(always)]
fn balance(
    [supply, admittance]: [f64; 2],
    [fixed, coefficient, datum, ceiling]: [f64; 4],
) -> (f64, f64) {
    let excess = supply - fixed - admittance * datum;
    let excess = if excess > 1e-200 { excess } else { 1e-200 };
    let root = 2.0 * excess
        / (coefficient + (coefficient * coefficient + 4.0 * admittance * excess).sqrt());
    let discharge = fixed + coefficient * root;
    let discharge = if discharge < ceiling { discharge } else { ceiling };
    ((supply - discharge) / admittance, discharge)
}
