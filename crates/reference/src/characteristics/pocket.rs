//! The air that an air valve lets in: an isothermal pocket behind an isentropic nozzle.
//!
//! Each pipe at the node holds its own share of the air. Its end feels the air's pressure head plus
//! the elevation of its own water surface.

use super::Junction;
use crate::{ATMOSPHERIC_HEAD, DENSITY, GRAVITY, Network};

/// RT of dry air at 20 °C, m²/s².
const GAS: f64 = 287.05 * 293.15;
const HEAT_RATIO: f64 = 1.4;

#[derive(Debug, Clone)]
pub(super) struct Pocket {
    pub node: usize,
    pub volume: f64,
    mass: f64,
    elevation: f64,
    orifices: [f64; 2],
    /// Each pipe, its end at the node, and the air in it, m³.
    legs: Vec<(usize, usize, f64)>,
}

/// The mass flow through a unit area from one absolute pressure to a lower, kg/(s m²).
fn nozzle(upstream: f64, downstream: f64) -> f64 {
    let choked = (2.0 / (HEAT_RATIO + 1.0)).powf(HEAT_RATIO / (HEAT_RATIO - 1.0));
    let ratio = (downstream / upstream).max(choked);
    let expansion = ratio.powf(2.0 / HEAT_RATIO) - ratio.powf(1.0 + 1.0 / HEAT_RATIO);
    upstream * (2.0 * HEAT_RATIO / (HEAT_RATIO - 1.0) * expansion.max(0.0) / GAS).sqrt()
}

impl Pocket {
    /// The empty pocket of the air valve at `node`, if there is one.
    pub fn at(network: &Network, node: usize) -> Option<Self> {
        let place = &network.nodes[node];
        let ends = network.pipes.iter().enumerate().flat_map(|(index, pipe)| {
            let here = (0..2).filter(move |&end| [pipe.from, pipe.to][end] == node);
            here.map(move |end| (index, end, 0.0))
        });
        let (elevation, orifices) = (place.elevation, place.air_valve?);
        Some(Self { node, volume: 0.0, mass: 0.0, elevation, orifices, legs: ends.collect() })
    }

    /// Finds the head at which the air fills the room that the water leaves, by bisection.
    pub fn advance(&mut self, junction: &Junction, time_step: f64) -> f64 {
        let outside = DENSITY * GRAVITY * ATMOSPHERIC_HEAD;
        let pressure = |head: f64| outside + DENSITY * GRAVITY * (head - self.elevation);
        let volume =
            |head: f64| self.volume + time_step * (junction.admittance * head - junction.supply);
        let mass = |head: f64| match pressure(head) {
            inside if inside < outside => {
                self.mass + time_step * self.orifices[0] * nozzle(outside, inside)
            }
            inside => self.mass - time_step * self.orifices[1] * nozzle(inside, outside),
        };
        let filled = (junction.supply - self.volume / time_step) / junction.admittance;
        if mass(filled) <= 0.0 {
            (self.volume, self.mass) = (0.0, 0.0);
            return filled;
        }
        let mut bracket = [filled.max(self.elevation - ATMOSPHERIC_HEAD), self.elevation + 1e4];
        for _ in 0..45 {
            let head = 0.5 * (bracket[0] + bracket[1]);
            bracket[usize::from(pressure(head) * volume(head) > GAS * mass(head))] = head;
        }
        let head = bracket[1];
        (self.volume, self.mass) = (volume(head), mass(head).max(0.0));
        head
    }

    /// Gives each leg the air that follows the water `leaving` along it, m³. Water that rises out of
    /// a full leg spills into the others.
    pub fn share_out(&mut self, leaving: impl Fn(usize, usize) -> f64) -> &[(usize, usize, f64)] {
        for (pipe, end, air) in &mut self.legs {
            *air = (*air + leaving(*pipe, *end)).max(0.0);
        }
        let held: f64 = self.legs.iter().map(|leg| leg.2).sum();
        if held > self.volume {
            self.legs.iter_mut().for_each(|leg| leg.2 *= self.volume / held);
        }
        &self.legs
    }
}
