//! The ends of pipes, eight at a time: waves enter from the nodes, and leave to them.
//!
//! A wave that leaves the last site is held back for the rest of the pipe's travel time. That delay
//! is read between the last four that left, by Lagrange's formula, and kept between the two nearest
//! so that no new extreme appears. What that bound takes off is owed to the next step, so no water
//! is made or lost.

use kinepipe_model::real::{Double, LANES, Real};

use crate::envelope::{Extremes, Moments, widen};
use crate::seam::{Port, Reading, Step};

type Lanes = [f64; LANES];

/// The `from` ends of eight pipes, or their `to` ends.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(64))]
pub(super) struct Ends {
    /// The waves that left the last site 0, 1 and 2 steps ago.
    history: [Lanes; 3],
    /// The weights of those that left 0, 2 and 3 steps ago, against that of 1 step ago.
    weights: [Lanes; 3],
    owed: Lanes,
    /// The wave on its way into the first site, or out of the last.
    passing: Lanes,
    /// The wave that reaches the node at the next step.
    arrival: Lanes,
    /// 1/B.
    admittance: Lanes,
    /// The steady head, and the steady discharge into the node.
    steady: [Lanes; 2],
    /// The same at the last step.
    last: [Lanes; 2],
    /// 1/2gS² and 1/Sc.
    kinetic: [f32; LANES],
    mach: [f32; LANES],
    /// 1 over the height of a wave that would change its pipe's pace as it enters, or zero.
    per_limit: [f32; LANES],
    pipe: [u32; LANES],
    /// The nearest site.
    site: [u32; LANES],
    count: usize,
}

/// An end that is about to join a block.
pub(super) struct End {
    pub pipe: usize,
    pub site: usize,
    pub delay: f64,
    pub impedance: f64,
    pub area: f64,
    pub gravity: f64,
    /// The steady head, and the steady discharge into the node.
    pub steady: [f64; 2],
}

impl Ends {
    pub fn push(&mut self, End { pipe, site, delay: e, impedance, area, gravity, steady }: End) {
        let lane = self.count;
        self.count += 1;
        // Below one step there is no newer wave to read, so the older three must do.
        let weights = match e < 1.0 {
            true => [(e - 1.0) * (e - 2.0) / 2.0, e * (e - 1.0) / 2.0, 0.0],
            false => [
                -(e - 1.0) * (e - 2.0) * (e - 3.0) / 6.0,
                -e * (e - 1.0) * (e - 3.0) / 2.0,
                e * (e - 1.0) * (e - 2.0) / 6.0,
            ],
        };
        self.weights.iter_mut().zip(weights).for_each(|(own, weight)| own[lane] = weight);
        (self.steady[0][lane], self.steady[1][lane]) = steady.into();
        (self.admittance[lane], self.last) = (impedance.recip(), self.steady);
        self.kinetic[lane] = (0.5 / (gravity * area * area)) as f32;
        self.mach[lane] = (impedance * gravity * area * area).recip() as f32;
        (self.pipe[lane], self.site[lane]) = (pipe as u32, site as u32);
    }

    /// An end that a wave w reaches delivers (2w − h)/B more than in the steady state.
    #[inline(always)]
    pub fn offer(&self, end: usize, ports: &mut [[Port; 2]]) {
        for lane in 0..self.count.min(LANES) {
            let ([head, discharge], admittance) = (&self.steady, self.admittance[lane]);
            let supply = discharge[lane] + (2.0 * self.arrival[lane] + head[lane]) * admittance;
            ports[self.pipe[lane] as usize][end] = Port::new(supply, admittance);
        }
    }

    /// Takes the nodes' heads.
    #[inline(always)]
    pub fn hear(&mut self, step: &Step, end: usize) {
        for lane in 0..self.count.min(LANES) {
            self.last[0][lane] = step.head(self.pipe[lane] as usize, end);
        }
    }

    /// Works out h − w, which goes back into the pipe, and the envelopes. Returns the Mach numbers,
    /// and those waves over their limits.
    #[inline(always)]
    pub fn reflect<D: Double>(
        &mut self,
        zero: D,
        envelopes: (&mut Extremes<f32>, &mut Moments<f32>),
        time: f64,
    ) -> [D::Single; 2] {
        let [single, mut mach, mut share] = [zero.narrow(); 3];
        for lane in (0..LANES).step_by(D::WIDTH) {
            let head = zero.load(&self.last[0], lane) - zero.load(&self.steady[0], lane);
            let arrival = zero.load(&self.arrival, lane);
            (head - arrival).store(&mut self.passing, lane);
            share = share.max((head - arrival).narrow().abs() * single.load(&self.per_limit, lane));
            let more = (arrival + arrival - head) * zero.load(&self.admittance, lane);
            let discharge = zero.load(&self.steady[1], lane) + more;
            discharge.store(&mut self.last[1], lane);

            let discharge = discharge.narrow();
            let velocity_head = discharge * discharge * single.load(&self.kinetic, lane);
            widen((envelopes.0, envelopes.1), lane, [head.narrow(), velocity_head], time);
            mach = mach.max(discharge.abs() * single.load(&self.mach, lane));
        }
        [mach, share]
    }

    /// The height of the wave that is entering, if it is over its limit.
    pub fn over_limit(&self, lane: usize) -> Option<f64> {
        let height = self.passing[lane].abs();
        (height as f32 * self.per_limit[lane] > 1.0).then_some(height)
    }

    pub fn set_limit(&mut self, lane: usize, height: f64) {
        self.per_limit[lane] = height.recip() as f32;
    }

    /// Puts that into the first sites.
    #[inline(always)]
    pub fn send(&self, entering: &mut [f64]) {
        for lane in 0..self.count.min(LANES) {
            entering[self.site[lane] as usize] = self.passing[lane];
        }
    }

    /// Takes the waves that leave the last sites.
    #[inline(always)]
    pub fn take(&mut self, leaving: &[f64]) {
        for (passing, &site) in self.passing.iter_mut().zip(&self.site) {
            *passing = leaving[site as usize];
        }
    }

    /// Works out the waves that reach the nodes next.
    #[inline(always)]
    pub fn delay<D: Double>(&mut self, zero: D) {
        for lane in (0..LANES).step_by(D::WIDTH) {
            let [one, two, three] = &mut self.history;
            let waves = [
                zero.load(&self.passing, lane),
                zero.load(one, lane),
                zero.load(two, lane),
                zero.load(three, lane),
            ];
            let newest = zero.load(&self.weights[0], lane);
            let read = (waves[1] + zero.load(&self.owed, lane) + newest * (waves[0] - waves[1]))
                + (zero.load(&self.weights[1], lane) * (waves[2] - waves[1])
                    + zero.load(&self.weights[2], lane) * (waves[3] - waves[1]));
            let near = zero.if_below(newest, waves[0], waves[2]);
            let arrival = read.max(near.min(waves[1])).min(near.max(waves[1]));
            (read - arrival).store(&mut self.owed, lane);
            arrival.store(&mut self.arrival, lane);
            waves[0].store(one, lane);
            waves[1].store(two, lane);
            waves[2].store(three, lane);
        }
    }

    pub fn read(&self, lane: usize, end: usize) -> Reading {
        let discharge = if end == 1 { self.last[1][lane] } else { -self.last[1][lane] };
        Reading { end: Some(end), ..Reading::new(self.last[0][lane], discharge) }
    }

    /// The wave that left the last site `age` steps before the last one did.
    pub fn history(&self, lane: usize, age: usize) -> f64 {
        self.history[age][lane]
    }

    /// The discharge of all that has left the last site and not yet reached the node, m³/s.
    pub fn held(&self, lane: usize) -> f64 {
        let ([w0, w2, w3], [t0, t1, t2]) =
            (self.weights.map(|each| each[lane]), self.history.map(|each| each[lane]));
        (self.arrival[lane] + self.owed[lane] + t0 * (1.0 - w0) + t1 * (w2 + w3) + t2 * w3)
            * self.admittance[lane]
    }
}
