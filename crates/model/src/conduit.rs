//! Everything physical about one pipe, and the pseudo-altitude along it.

use std::fmt::Debug;
use std::sync::Arc;

use kinepipe_geometry::{Axis, Section};
use kinepipe_plugin::{Fluid, FrictionLaw, FrictionType, Parameters, Result};

use crate::{FreeGas, PartFull, Station, StorageLaw, WaveSpeed};

/// A friction law with its parameters.
#[derive(Debug, Clone)]
pub struct Friction {
    /// The law.
    pub law: Arc<FrictionType>,
    /// Its parameters.
    pub parameters: Parameters,
}

impl Friction {
    /// Makes an instance for one batch of cells.
    pub fn create(&self) -> Result<Box<dyn FrictionLaw>> {
        self.law.create(&self.parameters)
    }
}

/// Everything physical about one pipe.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Conduit {
    /// Its length and profile.
    pub axis: Axis,
    /// Its section.
    pub section: Arc<dyn Section>,
    /// Where its wave speed comes from.
    #[doc(hidden)]
    pub wave_speed: WaveSpeed,
    /// Bubbles that slow its waves.
    #[doc(hidden)]
    pub free_gas: Option<FreeGas>,
    /// Friction laws, whose slopes add up: a steady one, and perhaps an unsteady one.
    #[doc(hidden)]
    pub friction: Vec<Friction>,
    /// K in the loss K V|V| / 2g, spread along the pipe.
    #[doc(hidden)]
    pub minor_loss: f64,
    /// Delayed storage, such as a wall that creeps.
    #[doc(hidden)]
    pub storage: Option<Arc<dyn StorageLaw>>,
    /// What gives schemes its geometry.
    #[doc(hidden)]
    pub pseudo_altitude: Arc<dyn PseudoAltitude>,
    /// What it has besides, if it may run part full.
    #[doc(hidden)]
    pub part_full: Option<PartFull>,
}

impl Conduit {
    /// A rigid pipe without friction.
    pub fn new(axis: Axis, section: Arc<dyn Section>) -> Self {
        Self {
            axis,
            section,
            wave_speed: WaveSpeed::Rigid,
            free_gas: None,
            friction: Vec::new(),
            minor_loss: 0.0,
            storage: None,
            pseudo_altitude: Arc::new(CurvedAxis),
            part_full: None,
        }
    }

    /// The length along the axis, m.
    pub fn length(&self) -> f64 {
        self.axis.length()
    }

    /// The wave speed `x` metres along, m/s.
    pub fn wave_speed_at(&self, x: f64, fluid: &Fluid) -> f64 {
        let speed = self.wave_speed.at(x, self.section.at(x).equivalent_diameter(), fluid);
        self.free_gas.map_or(speed, |gas| gas.slow(speed, fluid))
    }

    /// The terms of the pseudo-altitude at each of `places`, which are metres along.
    pub fn stations(&self, fluid: &Fluid, places: &[f64]) -> Vec<Station> {
        self.pseudo_altitude.stations(self, fluid, places)
    }

    /// The stretches around these [place, length] pairs.
    pub fn stretches_at(&self, fluid: &Fluid, spans: &[[f64; 2]]) -> Vec<Stretch> {
        let stations = self.stations(fluid, &spans.iter().map(|span| span[0]).collect::<Vec<_>>());
        let stretch = |(&[x, length], station): (&[f64; 2], Station)| Stretch {
            x,
            length,
            area: station.area,
            hydraulic_diameter: self.section.at(x).hydraulic_diameter(),
            wave_speed: station.wave_speed,
            level: station.level,
        };
        spans.iter().zip(stations).map(stretch).collect()
    }

    /// Stretches to integrate along the pipe with: just one if it is uniform.
    pub fn stretches(&self, fluid: &Fluid) -> Vec<Stretch> {
        // The midpoint rule on this many integrates a cone's friction to about 1e-4.
        self.divided(fluid, 400)
    }

    /// The same, with at least `count` stretches unless it is uniform.
    #[doc(hidden)]
    pub fn divided(&self, fluid: &Fluid, count: usize) -> Vec<Stretch> {
        let knots = self.knots();
        if knots.is_empty() {
            return self.stretches_at(fluid, &[[self.length() / 2.0, self.length()]]);
        }
        let spans = knots.windows(2).flat_map(|span| {
            let count = (count as f64 * (span[1] - span[0]) / self.length()).ceil().max(8.0);
            let length = (span[1] - span[0]) / count;
            (0..count as usize).map(move |index| [span[0] + (index as f64 + 0.5) * length, length])
        });
        self.stretches_at(fluid, &spans.collect::<Vec<_>>())
    }

    /// The places, in order and with both ends, between which section and wall vary smoothly.
    ///
    /// None for a uniform pipe.
    pub fn knots(&self) -> Vec<f64> {
        let mut knots = self.section.knots();
        knots.extend(self.wave_speed.knots());
        knots.extend(self.pseudo_altitude.knots(self));
        if !knots.is_empty() {
            knots.retain(|&x| 0.0 < x && x < self.length());
            knots.extend([0.0, self.length()]);
            knots.sort_by(f64::total_cmp);
            knots.dedup();
        }
        knots
    }
}

/// A length of pipe, with the properties of its middle.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Stretch {
    /// The place of its middle along the pipe, m.
    pub x: f64,
    /// Its length, m.
    pub length: f64,
    /// The section's area, m².
    pub area: f64,
    /// Four times the area over the perimeter, m.
    pub hydraulic_diameter: f64,
    /// The wave speed, m/s.
    pub wave_speed: f64,
    /// Z + Φθ, m.
    pub level: f64,
}

impl Stretch {
    /// The time that a wave takes through it, s.
    pub fn travel_time(&self) -> f64 {
        self.length / self.wave_speed
    }

    /// The inertia ∫ dx/gS and the capacity ∫ gS/c² dx of some stretches.
    pub fn inertia_and_capacity(stretches: &[Self], gravity: f64) -> [f64; 2] {
        stretches.iter().fold([0.0; 2], |[inertia, capacity], each| {
            let (length, weight) = (each.length, gravity * each.area);
            [inertia + length / weight, capacity + length * weight / each.wave_speed.powi(2)]
        })
    }
}

/// The source term of the model, Z̃ = Z + Φθ − (c²/g) ln S. Schemes get their geometry from it.
pub trait PseudoAltitude: Debug + Send + Sync {
    /// The terms at each of `places`, which are metres along the conduit, in any order.
    fn stations(&self, conduit: &Conduit, fluid: &Fluid, places: &[f64]) -> Vec<Station>;

    /// The places between which it varies area or wave speed smoothly, if it varies either in a
    /// way of its own.
    fn knots(&self, _conduit: &Conduit) -> Vec<f64> {
        Vec::new()
    }
}

/// The pseudo-altitude along an axis of straight stretches, where Φθ = ∫ Z̄ d(cos θ) jumps at bends.
#[derive(Debug, Clone, Copy, Default)]
pub struct CurvedAxis;

impl PseudoAltitude for CurvedAxis {
    fn stations(&self, conduit: &Conduit, fluid: &Fluid, places: &[f64]) -> Vec<Station> {
        let (axis, centroid) = (&conduit.axis, |x| conduit.section.at(x).centroid);
        // Φθ starts at Z̄ cos θ, so that heads agree where pipes meet.
        let mut cosine = axis.slope_cosine(0.0);
        let mut terms = vec![[f64::NEG_INFINITY, centroid(0.0) * cosine]];
        for x in axis.bends() {
            let before = std::mem::replace(&mut cosine, axis.slope_cosine(x));
            terms.push([x, terms[terms.len() - 1][1] + centroid(x) * (cosine - before)]);
        }
        let station = |&x: &f64| Station {
            area: conduit.section.at(x).area,
            level: axis.elevation(x) + terms[terms.partition_point(|term| term[0] <= x) - 1][1],
            wave_speed: conduit.wave_speed_at(x, fluid),
            gravity: fluid.gravity,
        };
        places.iter().map(station).collect()
    }
}

#[cfg(test)]
mod tests {
    use kinepipe_geometry::Scaled;
    use kinepipe_plugin::Table;

    use super::*;

    #[test]
    fn in_a_uniform_egg_the_level_is_the_centroids_elevation() {
        let profile = Table::new([[0.0, 0.0], [10.0, 6.0], [20.0, 6.0], [30.0, -2.0]]).unwrap();
        let egg = Scaled::egg(3.0.into());
        let centroid = egg.at(0.0).centroid;
        let (conduit, fluid) =
            (Conduit::new(Axis::new(30.0, profile), Arc::new(egg)), Fluid::default());
        for (x, elevation, cosine) in [(5.0, 3.0, 0.8), (15.0, 6.0, 1.0), (25.0, 2.0, 0.6)] {
            let level = conduit.stations(&fluid, &[x])[0].level;
            assert!((level - elevation - centroid * cosine).abs() < 1e-12);
        }
    }
}
