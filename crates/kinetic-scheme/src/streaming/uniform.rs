//! The collision in uniform pipes whose friction can be folded in: one flat loop over a row.
//!
//! Friction is worked out in single precision. It moves as much out of a as into b, so the water is
//! kept in double precision, and the steady flow's own loss cancels to the last bit.

use kinepipe_model::friction::poiseuille_number;
use kinepipe_model::real::{Double, LANES, Real};
use kinepipe_model::{PipeFriction, folded_friction};

use super::lattice::Lattice;
use crate::cavities::Cavities;
use crate::envelope::{Extremes, Moments, widen};
use crate::line::Line;

/// The families of friction, each of which has a loop of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Family {
    Quadratic,
    Power,
    DarcyWeisbach,
}

/// The constants of a block, which never holds more than one pipe.
#[derive(Debug, Clone, Copy)]
#[repr(C, align(32))]
pub(super) struct Constants {
    /// The steady velocity, and g/c: what a metre of a − b adds to it.
    velocity: f32,
    per_head: f32,
    /// Half a site's loss is V |V| times this, and what `law` gives.
    quadratic: f32,
    /// The factor and the excess exponent of a power; or that of the Poiseuille number, the
    /// relative roughness and D/ν.
    law: [f32; 3],
    /// That half loss in the steady state.
    steady_loss: f32,
    /// The block's [`Cavities::trigger`].
    pub trigger: f32,
}

pub(super) type Columns<'a> = (
    ((&'a mut [[f64; LANES]], &'a mut [[f64; LANES]]), (&'a mut [Constants], &'a mut [Cavities])),
    (&'a mut [Extremes<f32>], &'a mut [Moments<f32>]),
);

impl Family {
    /// The family of a uniform pipe with this friction, unless a law must be called.
    pub fn of(friction: &PipeFriction) -> Option<Self> {
        match (friction.has_called_laws(), friction.coefficients(0)[1] > 0.0) {
            (false, false) => Some(Self::Quadratic),
            (false, true) => Some(Self::Power),
            (true, false) => friction.roughness().map(|_| Self::DarcyWeisbach),
            (true, true) => None,
        }
    }
}

impl Constants {
    /// `friction` is that of the whole pipe.
    pub fn new(line: &Line, lattice: &Lattice, family: Family, friction: &PipeFriction) -> Self {
        let (fluid, whole) = (line.fluid, line.conduit.stretches(line.fluid)[0]);
        let (area, diameter, share) =
            (whole.area, whole.hydraulic_diameter, 0.5 / lattice.sites as f64);
        let [quadratic, power, excess] = friction.coefficients(0);
        let viscous =
            whole.length * fluid.kinematic_viscosity / (2.0 * fluid.gravity * diameter * diameter);
        let law = match friction.roughness() {
            Some(roughness) => {
                [share * viscous, roughness / diameter, diameter / fluid.kinematic_viscosity]
            }
            None => [share * power * area.powf(1.0 + excess), excess, 0.0],
        };
        // A velocity whose square is subnormal would be slow to work with.
        let velocity = Some(line.discharge / area).filter(|velocity| velocity.abs() > 1e-12);
        let mut constants = Self {
            velocity: velocity.unwrap_or(0.0) as f32,
            per_head: (fluid.gravity / whole.wave_speed) as f32,
            quadratic: (share * quadratic * area * area) as f32,
            law: law.map(|value| value as f32),
            steady_loss: 0.0,
            trigger: f32::INFINITY,
        };
        let steady = 0.0.narrow().broadcast(constants.velocity);
        constants.steady_loss = constants.half_loss(family, steady)[0].highest() as f32;
        constants
    }

    /// Half a site's head loss at a velocity, and its derivative.
    #[inline(always)]
    fn half_loss<R: Real<Element = f32>>(&self, family: Family, velocity: R) -> [R; 2] {
        let [factor, second, third] = self.law;
        let power = [velocity.broadcast(factor), velocity.broadcast(second)];
        let quadratic = velocity.broadcast(self.quadratic);
        let [loss, slope] =
            folded_friction(velocity, quadratic, (family == Family::Power).then_some(power));
        if family != Family::DarcyWeisbach {
            return [loss, slope];
        }
        let [secant, tangent] =
            poiseuille_number(power[1], velocity.abs() * velocity.broadcast(third));
        [loss + power[0] * secant * velocity, slope + power[0] * tangent]
    }

    /// The velocity at a site whose a − b is this, and d, what friction moves from a to b there.
    #[inline(always)]
    pub fn friction<R: Real<Element = f32>>(&self, family: Family, difference: R) -> [R; 2] {
        let per_head = difference.broadcast(self.per_head);
        let velocity = difference * per_head + difference.broadcast(self.velocity);
        let [loss, slope] = self.half_loss(family, velocity);
        [velocity, (loss - loss.broadcast(self.steady_loss)) / (slope * per_head + 1.0)]
    }
}

/// Collides the sites of some blocks. `uptakes` are their 2Δt/B.
#[inline(always)]
pub(super) fn collide<D: Double>(
    zero: D,
    family: Family,
    (((forward, backward), (constants, cavities)), (extremes, moments)): Columns,
    uptakes: &[f64],
    [time, gravity]: [f64; 2],
) {
    let count = constants.len();
    let (forward, backward, extremes) =
        (&mut forward[..count], &mut backward[..count], &mut extremes[..count]);
    let (moments, kinetic) = (&mut moments[..count], zero.narrow().splat(0.5 / gravity));
    for (block, constants) in constants.iter_mut().enumerate() {
        for lane in (0..LANES).step_by(D::WIDTH) {
            let (a, b) = (zero.load(&forward[block], lane), zero.load(&backward[block], lane));
            let [velocity, d] = constants.friction(family, (a - b).narrow());
            let (mut head, d) = ((a + b).narrow(), zero.widen(d));
            let (mut new_a, mut new_b) = (a - d, b + d);
            if head.any_below(head.broadcast(constants.trigger)) {
                let [lift, _] = cavities[block].lift(lane, a + b, zero.splat(uptakes[block]), time);
                constants.trigger = trigger(&cavities[block]);
                (new_a, new_b, head) = (new_a + lift, new_b + lift, (a + b + lift).narrow());
            }
            new_a.store(&mut forward[block], lane);
            new_b.store(&mut backward[block], lane);
            let envelopes = (&mut extremes[block], &mut moments[block]);
            widen(envelopes, lane, [head, velocity * velocity * kinetic], time);
        }
    }
}

/// In single precision, with room for its rounding.
#[inline(always)]
fn trigger(cavities: &Cavities) -> f32 {
    cavities.trigger() as f32 + 0.01
}
