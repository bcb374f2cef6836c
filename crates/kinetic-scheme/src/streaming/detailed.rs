//! The collision in a pipe whose sites differ, or that has laws to call, creep or free gas.
//!
//! A site has a reach of impedance B_l on its left and one of B_r on its right, and loses a head D
//! more than in the steady state:
//!
//! ```text
//! q = [2 (a − b) − D] / (B_l + B_r)
//! h = [(2a − D/2) B_r + (2b + D/2) B_l] / (B_l + B_r)        then creep and the cavity move h
//! a, b = h − D/2 − b,  h + D/2 − a
//! ```

use std::f64::consts::PI;

use kinepipe_model::real::{Double, LANES, Real};
use kinepipe_model::{PipeFriction, Storage, Stretch, with_width};

use super::lattice::{Lattice, between_bubbles};
use crate::cavities::Cavities;
use crate::envelope::{Extremes, Moments, widen};
use crate::line::{Line, Remark};
use crate::seam::Options;

/// The blocks of one pipe.
pub(super) struct Blocks<'a> {
    pub waves: [&'a mut [f64]; 2],
    pub cavities: &'a mut [Cavities],
    pub extremes: &'a mut [Extremes<f32>],
    pub moments: &'a mut [Moments<f32>],
}

/// The sites of one such pipe. Columns fill whole blocks.
pub(super) struct Detailed {
    sites: usize,
    /// B of each reach, from that before the first site on.
    pub impedances: Vec<f64>,
    /// 1/(B_l + B_r), and 1/2gS².
    series: Vec<f64>,
    kinetic: Vec<f64>,
    pub friction: PipeFriction,
    steady_loss: Vec<f64>,
    /// The loss and then D, and the loss's derivative.
    loss: Vec<f64>,
    damping: Vec<f64>,
    triggers: Vec<f64>,
    creep: Option<Creep>,
    /// h and the whole discharge at the last step.
    pub head: Vec<f64>,
    pub discharge: Vec<f64>,
    slowest_wave: f64,
}

struct Creep {
    storage: Box<dyn Storage>,
    /// For each site, g/c² and the volume that a wave passes in a step.
    softness: Vec<f64>,
    volumes: Vec<f64>,
    compression: Vec<f64>,
}

impl Detailed {
    pub fn new(
        line: &Line,
        lattice: &Lattice,
        stretches: &[Stretch],
        time_step: f64,
    ) -> Result<Self, Remark> {
        let (sites, gravity) = (lattice.sites, line.fluid.gravity);
        let padded = sites.next_multiple_of(LANES);
        let mut impedances = lattice.impedances(line, time_step);
        impedances.resize(padded + 1, impedances[sites]);
        let areas = lattice.places().into_iter().map(|x| line.conduit.section.at(x).area);
        let mut kinetic: Vec<_> = areas.map(|area| 0.5 / (gravity * area * area)).collect();
        kinetic.resize(padded, 0.0);

        let creep = line.conduit.storage.as_ref().map(|law| {
            let (mut places, mut softness, mut volumes) = (Vec::new(), Vec::new(), Vec::new());
            for (each, around) in
                between_bubbles(line, stretches.to_vec()).iter().zip(impedances.windows(2))
            {
                let own = gravity / each.wave_speed.powi(2);
                let volume = 0.5 * time_step * (around[0].recip() + around[1].recip()) / own;
                // A site bears the creep of more pipe than it holds, as if its water were stiffer.
                let wave_speed = each.wave_speed * (each.area * each.length / volume).sqrt();
                places.push([each.x, (4.0 * each.area / PI).sqrt(), wave_speed]);
                softness.push(own);
                volumes.push(volume);
            }
            let compression = vec![0.0; sites];
            Creep {
                storage: law.start(&places, &compression, line.fluid),
                softness,
                volumes,
                compression,
            }
        });
        Ok(Self {
            sites,
            series: impedances.windows(2).map(|pair| (pair[0] + pair[1]).recip()).collect(),
            impedances,
            kinetic,
            friction: line.friction(stretches)?,
            steady_loss: vec![0.0; padded],
            loss: vec![0.0; padded],
            damping: vec![0.0; padded],
            triggers: vec![f64::INFINITY; padded / LANES],
            creep,
            head: vec![0.0; padded],
            discharge: vec![0.0; padded],
            slowest_wave: stretches
                .iter()
                .map(|each| each.wave_speed)
                .fold(f64::INFINITY, f64::min),
        })
    }

    /// Collides the sites, and returns a bound on the Mach number. A time step of zero starts them.
    pub fn collide(
        &mut self,
        line: &Line,
        mut blocks: Blocks,
        clock: [f64; 2],
        options: &Options,
    ) -> Result<f64, Remark> {
        let ([time, time_step], sites) = (clock, self.sites);
        with_width!(options.vector, zero => self.predict(zero, &blocks, line.discharge));
        let results = [&mut self.loss[..sites], &mut self.damping[..sites]];
        let advanced =
            self.friction.advance([time + time_step, time_step], &self.discharge[..sites], results);
        advanced.map_err(|error| line.remark(time, error))?;
        if time_step == 0.0 {
            self.steady_loss.copy_from_slice(&self.loss);
        }
        with_width!(options.vector, zero => self.meet(zero, &blocks));
        if let Some(creep) = self.creep.as_mut().filter(|_| time_step > 0.0) {
            creep.exchange(time_step, &mut self.head);
        }
        let velocity_head = with_width!(options.vector, zero => self.leave(zero, &mut blocks, [time, options.time_step]));
        Ok((2.0 * line.fluid.gravity * velocity_head).sqrt() / self.slowest_wave)
    }

    /// The discharge as it would be with D = 0.
    #[inline(always)]
    fn predict<D: Double>(&mut self, zero: D, Blocks { waves: [a, b], .. }: &Blocks, steady: f64) {
        for site in (0..self.head.len()).step_by(D::WIDTH) {
            let more =
                (zero.load(a, site) - zero.load(b, site)) * zero.load(&self.series, site) * 2.0;
            (more + steady).store(&mut self.discharge, site);
        }
    }

    /// D, by one step of Newton's method from there; then q and h.
    #[inline(always)]
    fn meet<D: Double>(&mut self, zero: D, Blocks { waves: [a, b], .. }: &Blocks) {
        for site in (0..self.head.len()).step_by(D::WIDTH) {
            let (series, left) = (zero.load(&self.series, site), zero.load(&self.impedances, site));
            let excess = zero.load(&self.loss, site) - zero.load(&self.steady_loss, site);
            let drop = excess / (zero.load(&self.damping, site) * series + 1.0);
            drop.store(&mut self.loss, site);
            (zero.load(&self.discharge, site) - drop * series).store(&mut self.discharge, site);
            let (forward, backward) =
                (zero.load(a, site) * 2.0 - drop * 0.5, zero.load(b, site) * 2.0 + drop * 0.5);
            (forward + (backward - forward) * left * series).store(&mut self.head, site);
        }
    }

    /// The cavities, what leaves, and the envelopes. Returns the highest velocity head.
    #[inline(always)]
    fn leave<D: Double>(
        &mut self,
        zero: D,
        blocks: &mut Blocks,
        [time, time_step]: [f64; 2],
    ) -> f64 {
        let (Blocks { waves: [a, b], cavities, extremes, moments }, mut highest) = (blocks, zero);
        for site in (0..self.head.len()).step_by(D::WIDTH) {
            let (block, lane, mut head) = (site / LANES, site % LANES, zero.load(&self.head, site));
            if head.any_below(zero.splat(self.triggers[block])) {
                let (left, right) =
                    (zero.load(&self.impedances, site), zero.load(&self.impedances, site + 1));
                head = head
                    + cavities[block].lift(
                        lane,
                        head,
                        (left + right) * time_step / (left * right),
                        time,
                    )[0];
                head.store(&mut self.head, site);
                self.triggers[block] = cavities[block].trigger();
            }
            let (half, arriving) =
                (zero.load(&self.loss, site) * 0.5, [zero.load(a, site), zero.load(b, site)]);
            (head - half - arriving[1]).store(a, site);
            (head + half - arriving[0]).store(b, site);
            let discharge = zero.load(&self.discharge, site);
            let velocity_head = discharge * discharge * zero.load(&self.kinetic, site);
            highest = highest.max(velocity_head);
            widen(
                (&mut extremes[block], &mut moments[block]),
                lane,
                [head.narrow(), velocity_head.narrow()],
                time,
            );
        }
        Real::highest(highest)
    }

    /// The water that the wall has put away, m³.
    pub fn crept(&self) -> f64 {
        let sites = self.creep.iter().flat_map(|creep| {
            creep
                .volumes
                .iter()
                .enumerate()
                .map(|(site, volume)| volume * creep.storage.stored(site))
        });
        sites.sum()
    }
}

impl Creep {
    /// What the wall takes comes out of both waves, so the head moves by half of it.
    fn exchange(&mut self, time_step: f64, heads: &mut [f64]) {
        for ((compression, head), softness) in
            self.compression.iter_mut().zip(&*heads).zip(&self.softness)
        {
            *compression = head * softness;
        }
        self.storage.exchange(time_step, &mut self.compression);
        for ((head, compression), softness) in
            heads.iter_mut().zip(&self.compression).zip(&self.softness)
        {
            *head = 0.5 * (*head + compression / softness);
        }
    }
}
