//! A cell, and its pressure against the water that it holds.

use std::sync::Arc;

use crate::root::root;
use crate::shape::{Filled, Shape};

/// No water leaves a cell that holds less than this share of its section.
pub(crate) const DRY: f64 = 1e-8;
/// Air passes over water that fills less than this share.
const AIRY: f64 = 0.98;
/// The pressure's slope, in heights for a section's area, when more is drawn than there is…
const EMPTY_SLOPE: f64 = 1e9;
/// …and in a cavity.
const CAVITY_SLOPE: f64 = 1e-3;
/// μ on a mild slope, and on a steep one, where a pipe fills behind a level surface and no bore.
const BORE_VISCOSITY: [f64; 2] = [2.0, 0.1];
/// A wave is rough where neighbours' gains differ by one part in this many.
const ROUGHNESS: f64 = 1.5;
const MOST_LAG: f64 = 0.85;
/// A step's pressures are solved to this share of the height.
const TOLERANCE: f64 = 2e-4;

/// What all cells of a pipe share during a step.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Spacing {
    pub gravity: f64,
    pub time_step: f64,
    /// Δx.
    pub length: f64,
    /// Δx/Δt.
    pub speed: f64,
}

/// A point of a cell's pressure law.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct State {
    /// A, m². Above S the water is compressed, and below it a sealed cell is stretched or boils.
    pub area: f64,
    /// P, the piezometric level with the air's head and the viscosity's, m.
    pub pressure: f64,
    /// dP/dA.
    pub slope: f64,
    /// v, the viscosity's part of it, m.
    pub viscous: f64,
    pub is_full: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Cell {
    pub shape: Arc<Shape>,
    /// The floor at its middle, m.
    pub floor: f64,
    pub cosine: f64,
    /// What a horizontal surface rises along a steep cell as that fills, m.
    pub tilt: f64,
    pub wave_speed: f64,
    bore_viscosity: f64,
    /// The level at which its water boils, or minus infinity, m.
    pub vapour: f64,

    /// At the last step.
    pub state: State,
    pub filled: Filled,
    /// The area that water flows through, m².
    pub wet: f64,
    /// The mean of its faces' discharges, m³/s.
    pub discharge: f64,
    pub velocity: f64,
    /// k in the friction slope k u |u|.
    pub resistance: f64,
    /// What its area gained in the last step, m².
    pub gain: f64,
    /// From 0 to 1, how far a smooth wave does without the viscosity, and takes its pressure
    /// earlier by `lag` of the step, which undoes most of the implicit step's damping.
    smoothness: f64,
    lag: f64,
    /// Whether it is full and no air can reach it.
    pub is_sealed: bool,
    /// The gauge head of its air in the present trial, and at the last step, m.
    pub air: f64,
    pub last_air: f64,
    /// What that was when it filled, m.
    pub offset: f64,
    /// The volume that its air would have in the atmosphere, m³.
    pub free_air: f64,
    pub pocket: usize,

    /// Where the present trial linearises its law.
    pub trial: State,
}

impl Cell {
    /// A dry cell that falls by `drop` over its `length`.
    pub fn new(shape: Arc<Shape>, floor: f64, [drop, length]: [f64; 2], wave_speed: f64) -> Self {
        let sine = (drop.abs() / length).min(1.0);
        // On a mild slope the surface follows the floor, and on a steep one it is horizontal.
        let steepness = ((sine - 0.1) / 0.15).clamp(0.0, 1.0);
        Self {
            shape,
            floor,
            cosine: (1.0 - sine * sine).sqrt(),
            tilt: drop.abs() * steepness,
            bore_viscosity: BORE_VISCOSITY[0] + steepness * (BORE_VISCOSITY[1] - BORE_VISCOSITY[0]),
            wave_speed,
            vapour: f64::NEG_INFINITY,
            state: State::default(),
            filled: Filled::default(),
            wet: 0.0,
            discharge: 0.0,
            velocity: 0.0,
            resistance: 0.0,
            gain: 0.0,
            smoothness: 0.0,
            lag: 0.0,
            is_sealed: false,
            air: 0.0,
            last_air: 0.0,
            offset: 0.0,
            free_air: 0.0,
            pocket: 0,
            trial: State::default(),
        }
    }

    /// The level at which it is just full.
    #[inline]
    pub fn crown(&self) -> f64 {
        self.floor + self.shape.height * self.cosine + 0.5 * self.tilt
    }

    /// c²/gS.
    #[inline]
    fn stiffness(&self, gravity: f64) -> f64 {
        self.wave_speed * self.wave_speed / (gravity * self.shape.area)
    }

    #[inline]
    pub fn is_wet(&self) -> bool {
        self.wet > DRY * self.shape.area
    }

    /// Whether air in it can reach its neighbours.
    #[inline]
    pub fn is_airy(&self) -> bool {
        self.shape.is_open || !self.state.is_full && self.wet < AIRY * self.shape.area
    }

    /// The level of a free surface over this area, and its derivative.
    #[inline]
    fn surface(&self, area: f64) -> (f64, f64) {
        let shape = &*self.shape;
        if area < 0.0 {
            // Rounding may leave a debt of water, which the next inflow pays.
            let (slope, least) =
                (shape.height / shape.area, self.state.area.min(-DRY * shape.area));
            let overdrawn = EMPTY_SLOPE * slope * (area - least).min(0.0);
            let level = self.floor - 0.5 * self.tilt + slope * area + overdrawn;
            return (level, if area < least { EMPTY_SLOPE * slope } else { slope });
        }
        let ((depth, rise), along) = (shape.depth(area), self.tilt / shape.area);
        let level = self.floor + depth * self.cosine + along * area - 0.5 * self.tilt;
        (level, rise * self.cosine + along)
    }

    /// The pressure if the step ends with this area. It rises with the area.
    #[inline]
    pub fn law(&self, area: f64, spacing: &Spacing) -> State {
        let (full, gravity) = (self.shape.area, spacing.gravity);
        let gain = area - self.state.area;
        // The viscosity of a pressure wave is c Δx r/2gS, where r is the rate of gain.
        let acoustic = 0.5 * self.wave_speed * spacing.speed / (gravity * full);
        let elastic = |air: f64| {
            let stiffness = self.stiffness(gravity);
            let acoustic = acoustic - self.smoothness * (acoustic + self.lag * stiffness);
            let viscous = acoustic * gain;
            let pressure = self.crown() + air + stiffness * (area - full) + viscous;
            State { area, pressure, slope: stiffness + acoustic, viscous, is_full: true }
        };
        let free = || {
            let (level, slope) = self.surface(area);
            State { area, pressure: level + self.air, slope, viscous: 0.0, is_full: false }
        };
        if self.state.is_full {
            let least = if self.is_sealed {
                let slope = CAVITY_SLOPE * self.shape.height / full;
                let pressure = self.vapour + slope * gain;
                State { area, pressure, slope, viscous: 0.0, is_full: true }
            } else {
                State { is_full: area >= full, ..free() }
            };
            let elastic = elastic(self.offset);
            return if elastic.pressure >= least.pressure { elastic } else { least };
        }
        if self.shape.is_open || gain <= 0.0 {
            return free();
        }
        if area >= full {
            return elastic(self.air);
        }
        // That of a bore is μ Δx² r²/(gS (S − A)), up to the pressure wave's.
        let per_gap = (full - area).recip();
        let bore =
            self.bore_viscosity * spacing.speed * spacing.speed * gain * per_gap / (gravity * full);
        let (factor, slope) = if bore < acoustic {
            (bore, bore * (2.0 + gain * per_gap))
        } else {
            (acoustic, acoustic)
        };
        let (free, viscous) = (free(), factor * gain);
        State { pressure: free.pressure + viscous, slope: free.slope + slope, viscous, ..free }
    }

    /// Judges how smooth a pressure wave is here, from what the cells `around` have gained.
    #[inline]
    pub fn sense(&mut self, around: [f64; 2], spacing: &Spacing) {
        let (own, noise) = (self.gain, 1e-14 * self.shape.area);
        let differences = (around[0] - own).abs() + (around[1] - own).abs() + noise;
        let sum = around[0].abs() + own.abs() + around[1].abs() + noise;
        self.smoothness = (1.0 - ROUGHNESS * differences / sum).max(0.0);
        // Beyond a Courant number of 1, stability needs most of the new pressure.
        self.lag = MOST_LAG * (spacing.speed / self.wave_speed).min(1.0);
    }

    /// Moves the trial to a solution of the linearised step, and says whether that obeys the law.
    /// If not, it goes on to where the law meets what the neighbours, of this `conductance`, offer.
    #[inline]
    pub fn revise(
        &mut self,
        area: f64,
        pressure: f64,
        conductance: f64,
        spacing: &Spacing,
    ) -> bool {
        let before = self.trial;
        self.trial = self.law(area, spacing);
        let excess = self.trial.pressure - pressure;
        let tolerance = TOLERANCE * self.shape.height + 1e-3 * self.trial.viscous.abs();
        if excess.abs() <= tolerance + 1e-11 * self.shape.area * self.trial.slope {
            return true;
        }
        self.project(before, pressure, conductance / spacing.speed, spacing);
        false
    }

    #[cold]
    fn project(&mut self, before: State, pressure: f64, give: f64, spacing: &Spacing) {
        let (area, excess) = (self.trial.area, self.trial.pressure - pressure);
        // The root is between the solution and the last trial, unless the law is softer than it was.
        let far = area - give * excess;
        let far = if (before.area - area) * (before.area - far) < 0.0 { before.area } else { far };
        let miss = |other: f64| {
            let state = self.law(other, spacing);
            (other - area + give * (state.pressure - pressure), 1.0 + give * state.slope)
        };
        let tolerance = 1e-3 * give * (pressure - before.pressure).abs().min(excess.abs());
        let found = root([area.min(far), area.max(far)], area, tolerance, miss);
        self.trial = self.law(found, spacing);
    }

    /// Takes a state as that of the last step.
    #[inline]
    pub fn accept(&mut self, mut state: State) {
        if state.is_full && !self.state.is_full {
            self.offset = self.air;
        }
        if state.area < 0.0 && !state.is_full {
            (state.pressure, state.viscous) = (self.surface(0.0).0 + self.air, 0.0);
        }
        self.wet = if state.is_full { self.shape.area } else { state.area.max(0.0) };
        self.filled = self.shape.filled(self.wet);
        if state.is_full {
            let above = (state.pressure - state.viscous - self.air - self.crown()).max(0.0);
            self.filled.depth += above;
            self.filled.moment += self.wet * above;
        }
        self.gain = state.area - self.state.area;
        (self.state, self.last_air, self.smoothness) = (state, self.air, 0.0);
    }

    /// Fills it with still water up to a level. One that is `sealed` is full even below its crown.
    pub fn fill_to(&mut self, level: f64, sealed: bool, gravity: f64) {
        let full = self.shape.area;
        if !self.shape.is_open && (sealed || level >= self.crown()) {
            let area = full + (level - self.crown()) / self.stiffness(gravity);
            return self.accept(State { area, pressure: level, is_full: true, ..State::default() });
        }
        let miss = |area: f64| {
            let (own, slope) = self.surface(area);
            (own - level, slope)
        };
        let most = if self.shape.is_open { 1e6 * full } else { full };
        let area = if miss(0.0).0 < 0.0 { root([0.0, most], 0.5 * full, 0.0, miss) } else { 0.0 };
        self.fill_with(area);
    }

    /// The same, to a depth across the pipe.
    pub fn fill_to_depth(&mut self, depth: f64, gravity: f64) {
        let above = depth - self.shape.height;
        if above >= 0.0 && !self.shape.is_open {
            self.fill_to(self.crown() + above * self.cosine, true, gravity);
        } else {
            self.fill_with(self.shape.area_and_width(depth).0);
        }
    }

    fn fill_with(&mut self, area: f64) {
        self.accept(State { area, pressure: self.surface(area).0, ..State::default() });
    }

    /// The depth across the pipe, up to the crown.
    pub fn depth(&self) -> f64 {
        if self.state.is_full { self.shape.height } else { self.filled.depth }
    }

    /// Sets its flow. A cell that is being wetted is no faster than its faces, at `fastest`.
    #[inline]
    pub fn carry(&mut self, discharge: f64, fastest: f64) {
        let velocity = if self.is_wet() { discharge / self.wet } else { 0.0 };
        (self.discharge, self.velocity) = (discharge, velocity.max(-fastest).min(fastest));
    }

    /// The area of vapour in it, if it boils, m².
    #[inline]
    pub fn cavity(&self, gravity: f64) -> Option<f64> {
        (self.is_sealed && self.state.pressure <= self.vapour + 1e-3 * self.shape.height).then(
            || {
                let stretch = (self.crown() + self.offset - self.vapour) / self.stiffness(gravity);
                (self.shape.area - stretch - self.state.area).max(0.0)
            },
        )
    }
}
