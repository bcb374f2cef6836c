//! The momentum between two cells.

use crate::cell::{Cell, Spacing};

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Face {
    /// At the last step, towards the pipe's `to`.
    pub velocity: f64,
    pub discharge: f64,
    /// The step's velocity is `free` − `mobility` · ΔP…
    free: f64,
    mobility: f64,
    /// …through this area, the upwind cell's.
    area: f64,
    /// The velocity at which the change of that cell's area is carried too. It is zero up to a
    /// Courant number of 1, and keeps a short or steep cell stable beyond.
    carriage: f64,
}

/// A discharge, linearised: `discharge` + `left` · δP_left − `right` · δP_right.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Tangent {
    pub discharge: f64,
    pub left: f64,
    pub right: f64,
}

/// The u ≥ 0 for which `linear` · u + `quadratic` · u² = `drive`.
#[inline]
pub(crate) fn speed(drive: f64, linear: f64, quadratic: f64) -> f64 {
    2.0 * drive / (linear + (linear * linear + 4.0 * quadratic * drive).sqrt())
}

impl Face {
    /// Sets up the step's momentum equation. `around` are the velocities at the next faces.
    #[inline]
    pub fn prepare(&mut self, [left, right]: [&Cell; 2], around: [f64; 2], spacing: &Spacing) {
        (self.free, self.mobility, self.area, self.carriage) = (0.0, 0.0, 0.0, 0.0);
        if !left.is_wet() && !right.is_wet() {
            return;
        }
        let (gravity, mean) = (spacing.gravity, 0.5 * (left.wet + right.wet));
        let (least, most) = (left.wet.min(right.wet), left.wet.max(right.wet));
        // Only the secant of the first moment gives a bore its speed.
        let deeper = right.filled.depth - left.filled.depth;
        let secant = if most - least > 1e-6 * most && left.shape.area == right.shape.area {
            ((right.filled.moment - left.filled.moment) / deeper).max(least).min(most)
        } else {
            mean
        };
        let rise = right.state.pressure - left.state.pressure;
        let viscous = [left.state.viscous, right.state.viscous];
        let force = secant * (rise - viscous[1] + viscous[0]) + right.wet * viscous[1]
            - left.wet * viscous[0];

        // Stelling and Duinmeijer's advection, which conserves momentum while the face's own velocity
        // is explicit. It turns implicit as far as stability needs.
        let arriving = [left.discharge.max(0.0), (-right.discharge).max(0.0)];
        let kept = (mean * spacing.speed - arriving[0] - arriving[1]).max(0.0);
        let inertia = kept + arriving[0] + arriving[1];
        let push = kept * self.velocity + arriving[0] * around[0] + arriving[1] * around[1]
            - gravity * force;
        let upwind = if push >= 0.0 { left } else { right };
        if !upwind.is_wet() {
            return;
        }
        let friction = gravity * mean * spacing.length * upwind.resistance;
        let predicted = speed(push.abs(), inertia, friction);
        let inverse = (inertia + friction * predicted).recip();
        self.mobility = gravity * secant.max(mean) * inverse;
        self.free = push * inverse + self.mobility * rise;
        self.area = upwind.wet;
        if predicted > spacing.speed && !upwind.state.is_full {
            self.carriage = (predicted - spacing.speed).copysign(push);
        }
    }

    /// The discharge at the cells' trial states.
    #[inline]
    pub fn tangent(&self, [left, right]: [&Cell; 2]) -> Tangent {
        let conductance = self.area * self.mobility;
        let discharge = self.area * self.velocity_at(right.trial.pressure - left.trial.pressure);
        let mut tangent = Tangent { discharge, left: conductance, right: conductance };
        if self.carriage != 0.0 {
            let (upwind, own) = if self.carriage > 0.0 {
                (left, &mut tangent.left)
            } else {
                (right, &mut tangent.right)
            };
            *own += self.carriage.abs() / upwind.trial.slope;
            tangent.discharge += self.carriage * (upwind.trial.area - upwind.state.area);
        }
        tangent
    }

    #[inline]
    pub fn velocity_at(&self, rise: f64) -> f64 {
        self.free - self.mobility * rise
    }
}
