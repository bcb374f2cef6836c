//! The collision in uniform pipes whose friction can be folded in: one flat loop over a row.
//!
//! Friction is worked out in single precision. It moves as much out of a as into b, so the water is
//! kept in double precision, and the steady flow's own loss cancels to the last bit.
//!
//! It is most of the work. So in a large run, a pipe whose waves are low takes the friction of
//! [`STRIDE`] steps at once, for as long as that moves no wave by more than [`RIPPLE`]; and one that
//! no wave has reached yet is passed over.

use std::ops::Range;

use kinepipe_model::friction::poiseuille_number;
use kinepipe_model::real::{Double, LANES, Pair, Real};
use kinepipe_model::{PipeFriction, Stretch, folded_friction};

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

/// The blocks whose friction is worked out together, so that their long formulas overlap.
pub(super) const GROUP: usize = 4;

/// The steps whose friction a pipe may take at once.
pub(super) const STRIDE: usize = 4;
/// What that may move a wave by, m. A closed end doubles it.
const RIPPLE: f64 = 0.005;
/// As shares of a − b: what is allowed however high the wave, and the most that is ever allowed.
const RIPPLE_SHARES: [f64; 2] = [2e-4, 0.01];
/// A lower wave than this is what the steady state's rounding leaves, m.
pub(super) const FAINTEST_WAVE: f64 = 1e-6;

/// How often a block's sites collide. Its pipe moves on as higher waves enter it, and never back.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Pace {
    #[default]
    AtRest,
    Strides,
    EveryStep,
}

/// The constants of a group of blocks. A block never holds more than one pipe.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(32))]
pub(super) struct Constants {
    /// The steady velocity, and g/c: what a metre of a − b adds to it.
    velocity: [f32; GROUP],
    per_head: [f32; GROUP],
    /// Half a site's loss is V |V| times this, and what `law` gives.
    quadratic: [f32; GROUP],
    /// The factor and the excess exponent of a power; or that of the Poiseuille number, the
    /// relative roughness and D/ν.
    law: [[f32; GROUP]; 3],
    /// That half loss in the steady state.
    steady_loss: [f32; GROUP],
    /// Each block's [`Cavities::trigger`].
    pub triggers: [f32; GROUP],
    pub paces: [Pace; GROUP],
}

type Groups<'a, T> = &'a mut [[T; GROUP]];

pub(super) type Columns<'a> = (
    (
        (Groups<'a, [f64; LANES]>, Groups<'a, [f64; LANES]>),
        (&'a mut [Constants], Groups<'a, Cavities>),
    ),
    (Groups<'a, Extremes<f32>>, Groups<'a, Moments<f32>>),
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
    /// Gives a block to a pipe. `friction` is that of the `whole` of it.
    pub fn set(
        &mut self,
        block: usize,
        (line, whole): (&Line, &Stretch),
        sites: usize,
        (family, friction): (Family, &PipeFriction),
    ) {
        let (fluid, area, diameter) = (line.fluid, whole.area, whole.hydraulic_diameter);
        let ([quadratic, power, excess], share) = (friction.coefficients(0), 0.5 / sites as f64);
        let viscous =
            whole.length * fluid.kinematic_viscosity / (2.0 * fluid.gravity * diameter * diameter);
        let law = match friction.roughness() {
            Some(roughness) => {
                [share * viscous, roughness / diameter, diameter / fluid.kinematic_viscosity]
            }
            None => [share * power * area.powf(1.0 + excess), excess, 0.0],
        };
        self.law.iter_mut().zip(law).for_each(|(own, value)| own[block] = value as f32);
        // A velocity whose square is subnormal would be slow to work with.
        let velocity = Some(line.discharge / area).filter(|velocity| velocity.abs() > 1e-12);
        self.velocity[block] = velocity.unwrap_or(0.0) as f32;
        self.per_head[block] = (fluid.gravity / whole.wave_speed) as f32;
        self.quadratic[block] = (share * quadratic * area * area) as f32;
        let steady = 0.0.narrow().broadcast(self.velocity[block]);
        self.steady_loss[block] =
            self.half_loss(block..block + 1, family, steady)[0].highest() as f32;
        (self.triggers[block], self.paces[block]) = (f32::INFINITY, Pace::EveryStep);
    }

    /// The highest wave under which a block may take strides, if any, m.
    pub fn highest_low_wave(&self, block: usize, family: Family) -> Option<f64> {
        // Two such waves can meet, and add to the steady flow.
        let both = 2.0 * f64::from(self.velocity[block].signum());
        (0..12).map(|halvings| 1024.0 * 0.5_f64.powi(halvings)).find(|&wave| {
            let d = self.friction(block..block + 1, family, (both * wave).narrow());
            let [least, most] = RIPPLE_SHARES.map(|share| share * 2.0 * wave);
            STRIDE as f64 * d.highest().abs() <= RIPPLE.clamp(least, most)
        })
    }

    /// Half a site's head loss at a velocity, and its derivative.
    #[inline(always)]
    fn half_loss<R: Real<Element = f32>>(
        &self,
        blocks: Range<usize>,
        family: Family,
        velocity: R,
    ) -> [R; 2] {
        let power = [
            velocity.spread(&self.law[0][blocks.clone()]),
            velocity.spread(&self.law[1][blocks.clone()]),
        ];
        let quadratic = velocity.spread(&self.quadratic[blocks.clone()]);
        let [loss, slope] =
            folded_friction(velocity, quadratic, (family == Family::Power).then_some(power));
        if family != Family::DarcyWeisbach {
            return [loss, slope];
        }
        let reynolds = velocity.abs() * velocity.spread(&self.law[2][blocks]);
        let [secant, tangent] = poiseuille_number(power[1], reynolds);
        [loss + power[0] * secant * velocity, slope + power[0] * tangent]
    }

    /// The velocity at sites whose a − b is this.
    #[inline(always)]
    fn velocity<R: Real<Element = f32>>(&self, blocks: Range<usize>, difference: R) -> R {
        difference * difference.spread(&self.per_head[blocks.clone()])
            + difference.spread(&self.velocity[blocks])
    }

    /// d, what a step's friction moves from a to b there.
    #[inline(always)]
    pub fn friction<R: Real<Element = f32>>(
        &self,
        blocks: Range<usize>,
        family: Family,
        difference: R,
    ) -> R {
        let per_head = difference.spread(&self.per_head[blocks.clone()]);
        let velocity = self.velocity(blocks.clone(), difference);
        let [loss, slope] = self.half_loss(blocks.clone(), family, velocity);
        (loss - loss.spread(&self.steady_loss[blocks])) / (slope * per_head + 1.0)
    }
}

/// Collides the sites of some groups. `uptakes` are their blocks' 2Δt/B. A stride may `end` here.
#[inline(always)]
pub(super) fn collide<D: Double>(
    zero: D,
    family: Family,
    (((forward, backward), (constants, cavities)), (extremes, moments)): Columns,
    uptakes: &[[f64; GROUP]],
    (time, gravity, end): (f64, f64, bool),
) {
    let count = constants.len();
    let (forward, backward, extremes) =
        (&mut forward[..count], &mut backward[..count], &mut extremes[..count]);
    let (moments, kinetic) = (&mut moments[..count], zero.narrow().splat(0.5 / gravity));
    let strided = if end { STRIDE as f32 } else { 0.0 };
    let steps = [strided, strided, 1.0];
    for (group, constants) in constants.iter_mut().enumerate() {
        if constants.paces == [Pace::AtRest; GROUP] {
            continue;
        }
        let (forward, backward) = (&mut forward[group], &mut backward[group]);
        let rubs = end || constants.paces.contains(&Pace::EveryStep);
        for lane in (0..LANES).step_by(D::WIDTH) {
            let (mut heads, mut each) = ([kinetic; GROUP], [kinetic; GROUP]);
            for block in 0..GROUP {
                let (a, b) = (zero.load(&forward[block], lane), zero.load(&backward[block], lane));
                (heads[block], each[block]) = ((a + b).narrow(), (a - b).narrow());
            }
            let differences = Pair(Pair(each[0], each[1]), Pair(each[2], each[3]));
            if rubs {
                let d = constants.friction(0..GROUP, family, differences);
                for (block, d) in [d.0.0, d.0.1, d.1.0, d.1.1].into_iter().enumerate() {
                    let d = zero.widen(d * d.broadcast(steps[constants.paces[block] as usize]));
                    (zero.load(&forward[block], lane) - d).store(&mut forward[block], lane);
                    (zero.load(&backward[block], lane) + d).store(&mut backward[block], lane);
                }
            }

            for block in 0..GROUP {
                let mut head = heads[block];
                if head.any_below(head.broadcast(constants.triggers[block])) {
                    let (a, b) =
                        (zero.load(&forward[block], lane), zero.load(&backward[block], lane));
                    let cavities = &mut cavities[group][block];
                    let [lift, _] =
                        cavities.lift(lane, a + b, zero.splat(uptakes[group][block]), time);
                    constants.triggers[block] = trigger(cavities);
                    (a + lift).store(&mut forward[block], lane);
                    (b + lift).store(&mut backward[block], lane);
                    head = (a + b + lift).narrow();
                }
                let velocity = constants.velocity(block..block + 1, each[block]);
                let envelopes = (&mut extremes[group][block], &mut moments[group][block]);
                widen(envelopes, lane, [head, velocity * velocity * kinetic], time);
            }
        }
    }
}

/// In single precision, with room for its rounding.
#[inline(always)]
fn trigger(cavities: &Cavities) -> f32 {
    cavities.trigger() as f32 + 0.01
}
