//! Cavities of vapour, with or without gas in them, at the points of a pipe.
//!
//! Let y be the head above vapour, y₀ what it would be with no cavity, and U the volume that a
//! metre more of it pushes away in a step. Gas whose y V is C obeys
//!
//! ```text
//! V = V_old + U (y − y₀)          V = C/y − C/reach,  and none above y = reach
//! ```
//!
//! That is Wylie's discrete gas cavity, a quadratic in V. With C = 0 it is a vapour cavity.

use kinepipe_model::real::{LANES, Real};

/// Gas counts as a cavity once the pressure is within this of vapour, m.
pub const CAVITY_PRESSURE: f64 = 0.1;

/// A cavity that would lift the head by less than this closes at once, m.
const SPENT: f64 = 1e-7;

/// The floor of a point that never boils. It is finite, so that it can be squared.
const NEVER: f64 = -1e30;

/// What the vapour at one place has done.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Cavity {
    /// The largest volume, m³, and when.
    pub largest: (f64, f64),
    /// The volume when the head first fell to vapour, m³, and when.
    pub onset: Option<(f64, f64)>,
}

impl Cavity {
    /// Takes in a step that ended with the head at or below vapour.
    pub fn note(&mut self, volume: f64, time: f64) {
        self.onset.get_or_insert((volume, time));
        if volume > self.largest.0 {
            self.largest = (volume, time);
        }
    }
}

/// How the cavities of eight points behave.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Law {
    /// None opens. Only the first fall below vapour is noted.
    Off,
    /// The gas in them is felt below `reach` metres above vapour. Their balance over a step
    /// weighs the new flows by `weight` and the old by the rest. A weight above 1 makes them close
    /// gradually, over about that many steps.
    On { reach: f64, weight: f64 },
}

impl Law {
    pub const VAPOUR: Self = Self::On { reach: 0.0, weight: 1.0 };
}

/// The cavities of eight points. Only blocks near vapour pressure, or with free gas, touch this.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cavities {
    law: Law,
    /// The head at which water boils.
    floor: [f64; LANES],
    /// C, m⁴.
    content: [f64; LANES],
    /// Infinite where air has drained the pipe, and else zero.
    dry: [f64; LANES],
    /// The room that water has left, m³. With a weight of 1 it is V.
    volume: [f64; LANES],
    /// y − y₀ at the last step, m.
    pub lift: [f64; LANES],
    largest: [[f64; LANES]; 2],
    /// The first point to boil: its lane, its volume and when.
    onset: Option<(usize, f64, f64)>,
}

impl Cavities {
    pub fn new(law: Law) -> Self {
        let [content, dry, volume, lift] = [[0.0; LANES]; 4];
        Self {
            law,
            floor: [NEVER; LANES],
            content,
            dry,
            volume,
            lift,
            largest: [lift; 2],
            onset: None,
        }
    }

    /// Lets a point boil `headroom` below its steady `head`, and gives it gas of this C.
    pub fn open(&mut self, lane: usize, head: f64, headroom: f64, content: f64) {
        self.floor[lane] = head - headroom;
        // Gas at a point that starts at vapour would count as a cavity before anything happens.
        if let Law::On { reach, .. } = self.law
            && content > 0.0
            && headroom > 2.0 * CAVITY_PRESSURE
        {
            self.content[lane] = content;
            self.volume[lane] = (content / headroom - content / reach).max(0.0);
        }
    }

    pub fn set_dry(&mut self, lane: usize, dry: bool) {
        self.dry[lane] = if dry { f64::INFINITY } else { 0.0 };
    }

    /// No point needs [`lift`](Self::lift) while its head is at or above this.
    #[inline(always)]
    pub fn trigger(&self) -> f64 {
        let floor = self.floor.into_iter().fold(NEVER, Real::max);
        match self.law {
            Law::Off if self.onset.is_some() => NEVER,
            Law::Off => floor,
            Law::On { .. } if self.volume != [0.0; LANES] || self.lift != [0.0; LANES] => {
                f64::INFINITY
            }
            Law::On { reach, .. } => floor + reach,
        }
    }

    /// Takes a step at the points from `lane` on. Returns how far their cavities lift `head`, and
    /// their volumes before and after the step, added up. `uptake` is U.
    #[inline(always)]
    pub fn lift<R: Real<Element = f64>>(
        &mut self,
        lane: usize,
        head: R,
        uptake: R,
        time: f64,
    ) -> [R; 2] {
        let zero = head.splat(0.0);
        let excess = (head - zero.load(&self.floor, lane) + zero.load(&self.dry, lane))
            .min(zero.splat(-NEVER));
        let Law::On { reach, weight } = self.law else {
            if excess.any_below(zero) {
                self.onset.get_or_insert((lane + lowest_lane(excess), 0.0, time));
            }
            return [zero; 2];
        };
        let (old, content) = (zero.load(&self.volume, lane), zero.load(&self.content, lane));
        // A cavity that closes gradually would otherwise never be quite closed.
        let weight =
            (uptake * SPENT).if_below(old, zero.splat(weight), zero.splat(weight.min(1.0)));
        let (step_uptake, uptake) = (uptake, uptake * weight);
        let unfelt = content * if reach > 0.0 { reach.recip() } else { 0.0 };
        let linear = old + unfelt - uptake * excess;
        let whole = (linear + (linear * linear + uptake * content * 4.0).sqrt()) * 0.5;
        let weighted = (whole - unfelt).max(zero);
        let lift = (weighted - old) / uptake;
        let volume = weighted + (step_uptake - uptake) * lift;
        volume.store(&mut self.volume, lane);
        lift.store(&mut self.lift, lane);

        let counted = (content * CAVITY_PRESSURE.recip()).if_below(whole, volume, zero);
        let [largest, time_of_largest] = &mut self.largest;
        let known = zero.load(largest, lane);
        if known.any_below(counted) {
            known
                .if_below(counted, zero.splat(time), zero.load(time_of_largest, lane))
                .store(time_of_largest, lane);
            known.max(counted).store(largest, lane);
            // Of those that boil at the same step, the one with the most vapour is the first.
            if self.onset.is_none_or(|onset| onset.2 == time && onset.1 < counted.highest()) {
                self.onset = Some((lane + lowest_lane(-counted), counted.highest(), time));
            }
        }
        [lift, old + volume]
    }

    /// The volume of gas and vapour at all eight points, m³.
    pub fn total(&self) -> f64 {
        self.volume.iter().sum()
    }

    /// The volume at a point, if it counts as a cavity, m³.
    pub fn volume(&self, lane: usize) -> f64 {
        let counts = self.volume[lane] * CAVITY_PRESSURE > self.content[lane];
        if counts { self.volume[lane] } else { 0.0 }
    }

    pub fn record(&self, lane: usize) -> Cavity {
        let onset = self.onset.filter(|onset| onset.0 == lane).map(|onset| (onset.1, onset.2));
        Cavity { largest: (self.largest[0][lane], self.largest[1][lane]), onset }
    }
}

#[inline(always)]
fn lowest_lane<R: Real<Element = f64>>(values: R) -> usize {
    let mut lanes = [f64::INFINITY; LANES];
    values.store(&mut lanes, 0);
    (0..LANES).fold(0, |lowest, lane| if lanes[lane] < lanes[lowest] { lane } else { lowest })
}
