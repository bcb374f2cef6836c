//! Pipes too short for one cell: implicit links that keep their inertia, friction and storage.
//!
//! With Q a pipe's mean discharge, D what enters less what leaves, H the mean of its end heads and
//! τ its travel time:
//!
//! ```text
//! inertia · (Q − Q_old) / Δt = θ ΔH + (1 − θ) ΔH_old − hf(Q)
//! capacity · (H − H_old) / Δt = θ D + (1 − θ) D_old              θ = max(1 − τ/2Δt, τ/2Δt)
//! ```
//!
//! While τ ≤ Δt this is the method of characteristics with each wave read between the last two
//! steps. A longer pipe passes a wave on after one step, and lets it fade. Either way the delay is
//! τ, and no new extreme appears.

use kinepipe_model::{PipeFriction, Storage, Stretch};

use crate::envelope::Point;
use crate::line::{Line, Remark};
use crate::seam::{Pipes, Port, Reading, Step};

/// A group of such pipes.
pub struct ShortPipes<'a>(Vec<ShortPipe<'a>>);

struct ShortPipe<'a> {
    line: Line<'a>,
    /// ∫ dx / gS.
    inertia: f64,
    /// ∫ gS/c² dx.
    capacity: f64,
    travel_time: f64,
    volume: f64,
    friction: PipeFriction,
    creep: Option<Box<dyn Storage>>,
    /// hf and its derivative at `discharge`.
    loss: (f64, f64),
    discharge: f64,
    /// D.
    uptake: f64,
    /// (1 − θ) Δt D: water that has entered but does not show in `mean_head` yet.
    owed: f64,
    heads: [f64; 2],
    mean_head: f64,
    offered: [Port; 2],
    /// 1 / 2gS² at each end.
    kinetic: [f64; 2],
    ends: [Point; 2],
    /// Whether air has drained each end.
    dry: [bool; 2],
}

impl<'a> ShortPipes<'a> {
    /// These pipes in their steady state.
    pub fn new(lines: &[Line<'a>]) -> Result<Self, Remark> {
        lines.iter().copied().map(ShortPipe::new).collect::<Result<_, _>>().map(Self)
    }
}

impl Pipes for ShortPipes<'_> {
    fn offer(&mut self, time_step: f64, ports: &mut [[Port; 2]]) {
        for (pipe, ports) in self.0.iter_mut().zip(ports) {
            pipe.offered = pipe.ports(time_step);
            *ports = pipe.offered;
        }
    }

    fn advance(&mut self, step: &Step) -> Result<(), Remark> {
        let mut pipes = self.0.iter_mut().enumerate();
        pipes.try_for_each(|(index, pipe)| {
            pipe.advance([0, 1].map(|end| step.head(index, end)), step)
        })
    }

    fn read(&self, pipe: usize, x: f64) -> Reading {
        let pipe = &self.0[pipe];
        let [from, to] = [0, 1].map(|end| Reading {
            end: Some(end),
            ..Reading::new(pipe.heads[end], pipe.discharge_at(end))
        });
        from.towards(to, x / pipe.line.length())
    }

    fn envelope(&self, pipe: usize) -> Box<dyn Iterator<Item = Point> + '_> {
        Box::new(self.0[pipe].ends.into_iter())
    }

    fn water(&self) -> f64 {
        let held = |pipe: &ShortPipe| {
            let crept = pipe.creep.as_ref().map_or(0.0, |creep| creep.stored(0) * pipe.volume);
            pipe.capacity * (pipe.mean_head - mean(pipe.line.heads)) + pipe.owed + crept
        };
        self.0.iter().map(held).sum()
    }

    fn couples_ends(&self) -> bool {
        true
    }

    fn momentum(&self, pipe: usize, start: f64, end: f64) -> f64 {
        (end - start) * self.read(pipe, mean([start, end])).discharge
    }

    fn drain(&mut self, pipe: usize, wet: [f64; 2]) {
        let ShortPipe { dry, ends, .. } = &mut self.0[pipe];
        *dry = ends.map(|end| !(wet[0]..=wet[1]).contains(&end.x));
        for (end, _) in
            ends.iter_mut().zip(dry).filter(|(end, dry)| **dry && end.head.low_time == 0.0)
        {
            (end.head.low, end.piezometric.low) = (f64::INFINITY, f64::INFINITY);
        }
    }

    fn take_warnings(&self) -> Vec<Remark> {
        self.0.iter().flat_map(|pipe| pipe.line.warnings(&pipe.friction)).collect()
    }
}

impl<'a> ShortPipe<'a> {
    fn new(line: Line<'a>) -> Result<Self, Remark> {
        let Line { conduit, fluid, heads, discharge, .. } = line;
        let stretches = conduit.stretches(fluid);
        let [inertia, capacity] = Stretch::inertia_and_capacity(&stretches, fluid.gravity);
        let mut friction = line.friction(&stretches)?;
        let loss = friction.lumped(Some([0.0; 2]), discharge, 0.0);
        let middle = stretches[stretches.len() / 2];
        let place =
            [middle.x, conduit.section.at(middle.x).equivalent_diameter(), middle.wave_speed];
        let places = [0.0, conduit.length()];
        let kinetic = places.map(|x| 0.5 / (fluid.gravity * conduit.section.at(x).area.powi(2)));
        Ok(Self {
            line,
            inertia,
            capacity,
            travel_time: (inertia * capacity).sqrt(),
            volume: stretches.iter().map(|each| each.length * each.area).sum(),
            friction,
            creep: conduit.storage.as_ref().map(|storage| storage.start(&[place], &[0.0], fluid)),
            loss: loss.map_err(|error| line.remark(0.0, error))?,
            discharge,
            uptake: 0.0,
            owed: 0.0,
            heads,
            mean_head: mean(heads),
            offered: Default::default(),
            kinetic,
            ends: [0, 1]
                .map(|end| Point::new(places[end], heads[end], kinetic[end] * discharge.powi(2))),
            dry: [false; 2],
        })
    }

    /// θ Δt.
    #[inline]
    fn implicit_time(&self, time_step: f64) -> f64 {
        (time_step - 0.5 * self.travel_time).max(0.5 * self.travel_time)
    }

    /// From Q = free + series · ΔH, and D/2 = shunt · (H_from + H_to) − held.
    #[inline]
    fn ports(&self, time_step: f64) -> [Port; 2] {
        let implicit = self.implicit_time(time_step);
        let response = (self.inertia + time_step * self.loss.1).recip();
        let drive =
            (time_step - implicit) * (self.heads[0] - self.heads[1]) - time_step * self.loss.0;
        let (free, series) = (self.discharge + response * drive, response * implicit);
        let half_rate = 0.5 / implicit;
        let shunt = 0.5 * half_rate * self.capacity;
        let held = half_rate * (self.capacity * self.mean_head + self.owed);
        [held - free, held + free].map(|supply| Port {
            supply,
            admittance: 2.0 * shunt,
            transfer: series - shunt,
        })
    }

    #[inline]
    fn advance(&mut self, heads: [f64; 2], step: &Step) -> Result<(), Remark> {
        let [from, to] = [0, 1].map(|end| -self.offered[end].delivery(heads[end], heads[1 - end]));
        (self.discharge, self.uptake) = ((from - to) / 2.0, from + to);
        self.owed = (step.time_step - self.implicit_time(step.time_step)) * self.uptake;
        (self.heads, self.mean_head) = (heads, mean(heads));
        if let Some(creep) = &mut self.creep {
            let initial = mean(self.line.heads);
            let mut compression = [self.capacity * (self.mean_head - initial) / self.volume];
            creep.exchange(step.time_step, &mut compression);
            self.mean_head = initial + compression[0] * self.volume / self.capacity;
        }
        let growth = -self.uptake / self.line.length();
        let loss = self.friction.lumped(Some([step.time, step.time_step]), self.discharge, growth);
        self.loss = loss.map_err(|error| self.line.remark(step.time, error))?;
        for end in (0..2).filter(|&end| !self.dry[end]) {
            let velocity_head = self.discharge_at(end).powi(2) * self.kinetic[end];
            self.ends[end].note(heads[end], velocity_head, step.time);
        }
        Ok(())
    }

    #[inline]
    fn discharge_at(&self, end: usize) -> f64 {
        self.discharge + (0.5 - end as f64) * self.uptake
    }
}

fn mean([a, b]: [f64; 2]) -> f64 {
    0.5 * (a + b)
}
