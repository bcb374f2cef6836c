//! A pipe too short for one cell: an implicit link that keeps its inertia, friction and storage.
//!
//! With Q its mean discharge, D what enters less what leaves, and H the mean of its end heads:
//!
//! ```text
//! inertia · (Q − Q_old) / Δt = θ ΔH + (1 − θ) ΔH_old − hf(Q)
//! capacity · (H − H_old) / Δt = θ D + (1 − θ) D_old              θ = 1 − τ / 2Δt
//! ```
//!
//! This is the method of characteristics with each wave read between the last two steps. It delays
//! a wave by exactly the travel time τ, and makes no new extreme.

use std::sync::Arc;

use kinepipe_kinetic_scheme::{Power, Record};
use kinepipe_model::Storage;

use crate::device::Clock;
use crate::resistance::{Resistance, stretches};
use crate::{Error, SteadyState, System};

pub(crate) struct ShortPipe<'a> {
    /// ∫ dx / gS.
    inertia: f64,
    /// ∫ gS/c² dx.
    capacity: f64,
    travel_time: f64,
    length: f64,
    pub volume: f64,
    pub resistance: Resistance<'a>,
    power: Arc<Power>,
    creep: Option<Box<dyn Storage>>,
    /// hf and its derivative at `discharge`.
    loss: (f64, f64),
    discharge: f64,
    /// D.
    uptake: f64,
    /// (1 − θ) Δt D: water that has entered but does not show in `mean_head` yet.
    owed: f64,
    head_drop: f64,
    mean_head: f64,
    initial_head: f64,
    /// 1 / 2gS² at each end.
    kinetic: [f64; 2],
    /// Head less velocity head at each end.
    pub piezometric: [Record; 2],
}

/// A step's linear law: Q = `free` + `series` · ΔH, and D/2 = `shunt` · (H_from + H_to) − `held`.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct TwoPort {
    free: f64,
    pub series: f64,
    pub shunt: f64,
    held: f64,
}

impl TwoPort {
    /// What leaves each of the two nodes.
    #[inline]
    pub fn outflows(&self, from: f64, to: f64) -> [f64; 2] {
        let (through, half_uptake) =
            (self.free + self.series * (from - to), self.shunt * (from + to) - self.held);
        [half_uptake + through, half_uptake - through]
    }
}

impl<'a> ShortPipe<'a> {
    pub fn new(
        system: &'a System,
        steady: &SteadyState,
        index: usize,
        power: &Arc<Power>,
    ) -> Result<Self, Error> {
        let (pipe, fluid) = (&system.pipes[index], &system.fluid);
        let (conduit, discharge) = (&pipe.conduit, steady.pipe_discharges[index]);
        let sites = stretches(conduit, fluid);
        let inertia: f64 = sites.iter().map(|site| site.length / (fluid.gravity * site.area)).sum();
        let capacity: f64 = sites
            .iter()
            .map(|site| site.length * fluid.gravity * site.area / site.wave_speed.powi(2))
            .sum();
        let mut resistance = Resistance::new(pipe, fluid, power.exponent(), &sites)?;
        // The transient would repeat what the laws said of the steady state.
        let loss = resistance.start(discharge)?;
        resistance.take_warnings().for_each(drop);

        let middle = sites[sites.len() / 2];
        let place =
            [middle.x, conduit.section.at(middle.x).equivalent_diameter(), middle.wave_speed];
        let heads = [steady.heads[pipe.from], steady.heads[pipe.to]];
        let mut short = Self {
            inertia,
            capacity,
            travel_time: (inertia * capacity).sqrt(),
            length: conduit.length(),
            volume: sites.iter().map(|site| site.length * site.area).sum(),
            resistance,
            power: Arc::clone(power),
            creep: conduit.storage.as_ref().map(|storage| storage.start(&[place], &[0.0], fluid)),
            loss,
            discharge,
            uptake: 0.0,
            owed: 0.0,
            head_drop: heads[0] - heads[1],
            mean_head: (heads[0] + heads[1]) / 2.0,
            initial_head: (heads[0] + heads[1]) / 2.0,
            kinetic: [0.0, conduit.length()]
                .map(|x| 0.5 / (fluid.gravity * conduit.section.at(x).area.powi(2))),
            piezometric: [Record::EMPTY; 2],
        };
        short.record(heads, 0.0);
        Ok(short)
    }

    /// θ Δt.
    #[inline]
    fn implicit_time(&self, time_step: f64) -> f64 {
        time_step - 0.5 * self.travel_time.min(time_step)
    }

    #[inline]
    pub fn two_port(&self, time_step: f64) -> TwoPort {
        let implicit = self.implicit_time(time_step);
        let response = (self.inertia + time_step * self.loss.1).recip();
        let half_rate = 0.5 / implicit;
        TwoPort {
            free: self.discharge
                + response * ((time_step - implicit) * self.head_drop - time_step * self.loss.0),
            series: response * implicit,
            shunt: 0.5 * half_rate * self.capacity,
            held: half_rate * (self.capacity * self.mean_head + self.owed),
        }
    }

    #[inline]
    pub fn commit(&mut self, law: &TwoPort, heads: [f64; 2], clock: Clock) -> Result<(), Error> {
        let [from, to] = law.outflows(heads[0], heads[1]);
        (self.discharge, self.uptake) = ((from - to) / 2.0, from + to);
        self.owed = (clock.time_step - self.implicit_time(clock.time_step)) * self.uptake;
        (self.head_drop, self.mean_head) = (heads[0] - heads[1], (heads[0] + heads[1]) / 2.0);
        if let Some(creep) = &mut self.creep {
            let mut compression =
                [self.capacity * (self.mean_head - self.initial_head) / self.volume];
            creep.exchange(clock.time_step, &mut compression);
            self.mean_head = self.initial_head + compression[0] * self.volume / self.capacity;
        }
        self.loss = self.resistance.accept(
            &self.power,
            self.discharge,
            -self.uptake / self.length,
            clock,
        )?;
        self.record(heads, clock.time);
        Ok(())
    }

    /// The discharge at a share of the way along.
    #[inline]
    pub fn discharge_at(&self, share: f64) -> f64 {
        self.discharge + (0.5 - share) * self.uptake
    }

    /// The water taken in since the start, m³.
    pub fn excess_water(&self) -> f64 {
        let crept = self.creep.as_ref().map_or(0.0, |creep| creep.stored(0) * self.volume);
        self.capacity * (self.mean_head - self.initial_head) + self.owed + crept
    }

    #[inline]
    fn record(&mut self, heads: [f64; 2], time: f64) {
        for (end, head) in heads.into_iter().enumerate() {
            let value = head - self.discharge_at(end as f64).powi(2) * self.kinetic[end];
            self.piezometric[end].note(value, value, time);
        }
    }
}
