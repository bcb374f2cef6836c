//! A row of pipes that stream together, and that stays in the cache while it takes a step.

use kinepipe_model::real::{Double, LANES, Real};
use kinepipe_model::{PipeFriction, with_width};

use super::detailed::{Blocks, Detailed};
use super::ends::{End, Ends};
use super::lattice::Lattice;
use super::uniform::{self, Constants, FAINTEST_WAVE, Family, GROUP, Pace, STRIDE};
use super::waves::Waves;
use crate::cavities::{Cavities, Law};
use crate::envelope::{Envelopes, Point};
use crate::line::{Line, Remark};
use crate::seam::{Options, Port, Reading, Step};
use crate::sharing::{BLOCKS_AT_A_TIME, share};

/// The gas that any water holds, as a share of its volume at atmospheric pressure.
const TRACE_OF_GAS: f64 = 1e-7;
/// That trace is felt within this of vapour, m.
const REACH: f64 = 5.0;
/// Free gas is felt at any pressure, and carries waves that should not be damped.
const FREE_GAS: Law = Law::On { reach: f64::INFINITY, weight: 0.55 };

/// Cavities that close within one step set the odd and even sites ringing, and their spikes grow as
/// the grid is refined. So a cavity closes with this time constant, s…
const COLLAPSE_TIME: f64 = 0.004;
/// …and one within a pipe over this many steps at least…
const COLLAPSE_STEPS: f64 = 8.0;
/// …but never over more than this share of the pipe's travel time, [at a node, within the pipe].
/// More at a node would take energy from the column, and bring its next collapse too soon.
const COLLAPSE_SHARE: [f64; 2] = [0.02, 0.125];

/// That time constant at a pipe's nodes, s.
pub(super) fn collapse_time(lattice: &Lattice, time_step: f64) -> f64 {
    COLLAPSE_TIME.min(COLLAPSE_SHARE[0] * lattice.steps() * time_step)
}

/// A pipe, ready to be put in a row.
pub(super) struct Member<'a> {
    /// Its index in the group.
    pub pipe: usize,
    pub line: Line<'a>,
    pub lattice: Lattice,
    /// Its family and its friction, if it is uniform and that can be folded in.
    pub uniform: Option<(Family, PipeFriction)>,
}

struct Placed<'a> {
    line: Line<'a>,
    lattice: Lattice,
    /// Its first site, which starts a block.
    first: usize,
    /// B, if it is uniform.
    impedance: f64,
    detailed: Option<Box<Detailed>>,
}

pub(super) struct Row<'a> {
    pipes: Vec<Placed<'a>>,
    /// That of all its pipes, or none if they are detailed.
    family: Option<Family>,
    waves: Waves,
    constants: Vec<Constants>,
    steps: usize,
    uptakes: Vec<f64>,
    cavities: Vec<Cavities>,
    envelopes: Envelopes<f32>,
    /// For each eight pipes, their [from, to] ends.
    ends: Vec<[Ends; 2]>,
    end_envelopes: Envelopes<f32>,
    pub failure: Option<Remark>,
}

impl<'a> Row<'a> {
    /// A row of pipes of one family, at rest.
    pub fn new(members: Vec<Member<'a>>, options: &Options) -> Result<Self, Remark> {
        let blocks: usize = members.iter().map(|member| member.lattice.sites.div_ceil(LANES)).sum();
        let blocks = blocks.next_multiple_of(GROUP);
        let end_blocks = members.len().div_ceil(LANES);
        let mut row = Self {
            pipes: Vec::with_capacity(members.len()),
            family: members[0].uniform.as_ref().map(|uniform| uniform.0),
            waves: Waves::new(blocks),
            constants: vec![Constants::default(); blocks / GROUP],
            steps: 0,
            uptakes: vec![1.0; blocks],
            cavities: Vec::with_capacity(blocks),
            envelopes: Envelopes::closed(blocks),
            ends: vec![Default::default(); end_blocks],
            end_envelopes: Envelopes::closed(2 * end_blocks),
            failure: None,
        };
        members.into_iter().try_for_each(|member| row.push(member, options))?;
        row.cavities.resize(blocks, Cavities::new(Law::Off));
        Ok(row)
    }

    fn push(
        &mut self,
        Member { pipe, line, lattice, uniform }: Member<'a>,
        options: &Options,
    ) -> Result<(), Remark> {
        let (Line { conduit, fluid, .. }, time_step) = (line, options.time_step);
        let (first, sites) = (self.cavities.len() * LANES, lattice.sites);
        let (impedance, whole) = (lattice.impedance(&line, time_step), conduit.stretches(fluid)[0]);
        let blocks = self.cavities.len() + sites.div_ceil(LANES);
        let (mut volumes, mut detailed) = (vec![whole.area * line.length() / sites as f64], None);
        if let Some((family, friction)) = uniform {
            for block in first / LANES..blocks {
                self.constants[block / GROUP].set(
                    block % GROUP,
                    (&line, &whole),
                    sites,
                    (family, &friction),
                );
                self.uptakes[block] = 2.0 * time_step / impedance;
            }
        } else {
            let stretches = lattice.stretches(&line);
            volumes = stretches.iter().map(|each| each.area * each.length).collect();
            detailed = Some(Box::new(Detailed::new(&line, &lattice, &stretches, time_step)?));
        }

        // The gas in a cubic metre, as its volume times its head above vapour.
        let (law, content) = match conduit.free_gas.filter(|gas| gas.void_fraction > 0.0) {
            Some(gas) => {
                let head = fluid.head_of(gas.pressure - fluid.vapour_pressure).max(0.0);
                (FREE_GAS, (1.0 - gas.void_fraction) * gas.void_fraction * head)
            }
            None if options.cavitation => {
                let steps = COLLAPSE_STEPS.max(COLLAPSE_TIME / time_step);
                let weight = 1.0 + steps.min(COLLAPSE_SHARE[1] * lattice.steps());
                (
                    Law::On { reach: REACH, weight },
                    TRACE_OF_GAS * fluid.head_of(fluid.atmospheric_pressure),
                )
            }
            None => (Law::Off, 0.0),
        };
        self.cavities.resize(blocks, Cavities::new(law));
        for (index, headroom) in
            line.headrooms(&lattice.places(), options.crests)?.into_iter().enumerate()
        {
            let (site, volume) = (first + index, volumes[index.min(volumes.len() - 1)]);
            self.cavities[site / LANES].open(site % LANES, 0.0, headroom, content * volume);
            self.envelopes.open(site);
        }

        for (end, (site, reach)) in [(first, 0), (first + sites - 1, sites)].into_iter().enumerate()
        {
            self.end_envelopes.open(end_point(self.pipes.len(), end));
            self.ends[self.pipes.len() / LANES][end].push(End {
                pipe,
                site,
                delay: lattice.delay,
                impedance: detailed
                    .as_ref()
                    .map_or(impedance, |detailed| detailed.impedances[reach]),
                area: conduit.section.at(end as f64 * line.length()).area,
                gravity: fluid.gravity,
                steady: [line.heads[end], [-line.discharge, line.discharge][end]],
            });
        }
        self.pipes.push(Placed { line, lattice, first, impedance, detailed });
        Ok(())
    }

    /// Lets its pipes rest until a wave enters them, and take strides until a high one does.
    pub fn relax(&mut self) {
        (0..self.pipes.len()).for_each(|member| self.set_pace(member, 0.0));
    }

    /// Changes the pace of each pipe that a wave over its limit is entering.
    #[cold]
    fn quicken(&mut self) {
        for member in 0..self.pipes.len() {
            let over = self.ends[member / LANES].iter().map(|end| end.over_limit(member % LANES));
            if let Some(wave) = over.flatten().reduce(f64::max) {
                self.set_pace(member, wave);
            }
        }
    }

    /// Gives a uniform pipe the pace that a wave of this height needs.
    fn set_pace(&mut self, member: usize, wave: f64) {
        let (Some(family), Placed { first, lattice, .. }) = (self.family, &self.pipes[member])
        else {
            return;
        };
        let blocks = first / LANES..(first + lattice.sites).div_ceil(LANES);
        let constants = &self.constants[blocks.start / GROUP];
        let (pace, limit) = match wave == 0.0 {
            true => (Pace::AtRest, FAINTEST_WAVE),
            false => match constants.highest_low_wave(blocks.start % GROUP, family) {
                Some(highest) if wave < highest => (Pace::Strides, highest),
                _ => (Pace::EveryStep, f64::INFINITY),
            },
        };
        blocks.for_each(|block| self.constants[block / GROUP].paces[block % GROUP] = pace);
        self.ends[member / LANES].iter_mut().for_each(|end| end.set_limit(member % LANES, limit));
    }

    pub fn offer(&self, ports: &mut [[Port; 2]]) {
        for [from, to] in &self.ends {
            from.offer(0, ports);
            to.offer(1, ports);
        }
    }

    /// Streams, takes the nodes' heads in, collides, and lets waves out. Returns the highest Mach
    /// number. A time step of zero starts the envelopes and the laws.
    pub fn advance(&mut self, step: &Step, options: &Options) -> f64 {
        self.waves.stream();
        let [at_ends, excess] = with_width!(options.vector, zero => self.enter(zero, step));
        if excess > 1.0 {
            self.quicken();
        }
        let within = match self.family {
            Some(family) => self.collide_uniform(family, step.time, options),
            None => self.collide_detailed(step, options).unwrap_or_else(|failure| {
                self.failure = Some(failure);
                0.0
            }),
        };
        let [a, b] = self.waves.get();
        for [from, to] in &mut self.ends {
            from.take(b);
            to.take(a);
        }
        with_width!(options.vector, zero => for ends in self.ends.as_flattened_mut() {
            ends.delay(zero);
        });
        at_ends.max(within)
    }

    /// Returns the highest Mach number at an end, and the highest ratio of a wave to its limit.
    #[inline(always)]
    fn enter<D: Double>(&mut self, zero: D, step: &Step) -> [f64; 2] {
        // A vector that is read just after its lanes were written one by one has to wait for them,
        // so each of these three loops goes through the whole row.
        for [from, to] in &mut self.ends {
            from.hear(step, 0);
            to.hear(step, 1);
        }
        let envelopes = self.end_envelopes.extremes.iter_mut().zip(&mut self.end_envelopes.moments);
        let [mut mach, mut excess] = [zero.narrow(); 2];
        for (ends, envelopes) in self.ends.as_flattened_mut().iter_mut().zip(envelopes) {
            let own = ends.reflect(zero, envelopes, step.time);
            (mach, excess) = (mach.max(own[0]), excess.max(own[1]));
        }
        let [a, b] = self.waves.get_mut();
        for [from, to] in &self.ends {
            from.send(a);
            to.send(b);
        }
        [mach.highest(), excess.highest()]
    }

    fn collide_uniform(&mut self, family: Family, time: f64, options: &Options) -> f64 {
        let [a, b] = self.waves.get_mut().map(|waves| waves.as_chunks_mut().0.as_chunks_mut().0);
        let Envelopes { extremes, moments } = &mut self.envelopes;
        let constants = (&mut self.constants[..], self.cavities.as_chunks_mut().0);
        let columns =
            (((a, b), constants), (extremes.as_chunks_mut().0, moments.as_chunks_mut().0));
        self.steps += 1;
        let given = (time, self.pipes[0].line.fluid.gravity, self.steps.is_multiple_of(STRIDE));
        share(
            columns,
            0,
            options.parallel.then_some(BLOCKS_AT_A_TIME / GROUP),
            &|first, columns| {
                let uptakes = &self.uptakes.as_chunks().0[first..];
                // Naming the family here gives each a loop of its own.
                with_width!(options.vector, zero => match family {
                    Family::Quadratic => uniform::collide(zero, Family::Quadratic, columns, uptakes, given),
                    Family::Power => uniform::collide(zero, Family::Power, columns, uptakes, given),
                    Family::DarcyWeisbach => uniform::collide(zero, Family::DarcyWeisbach, columns, uptakes, given),
                });
                0.0
            },
        )
    }

    fn collide_detailed(&mut self, step: &Step, options: &Options) -> Result<f64, Remark> {
        let mut mach = 0.0_f64;
        for Placed { line, first, detailed, .. } in &mut self.pipes {
            let Some(detailed) = detailed else { continue };
            let blocks = Blocks {
                waves: self.waves.get_mut().map(|waves| &mut waves[*first..]),
                cavities: &mut self.cavities[*first / LANES..],
                extremes: &mut self.envelopes.extremes[*first / LANES..],
                moments: &mut self.envelopes.moments[*first / LANES..],
            };
            mach =
                mach.max(detailed.collide(line, blocks, [step.time, step.time_step], options)?);
        }
        Ok(mach)
    }

    pub fn line(&self, member: usize) -> (&Line<'a>, &Lattice) {
        (&self.pipes[member].line, &self.pipes[member].lattice)
    }

    /// The head at a point of a pipe, less its steady one.
    #[inline]
    pub fn head(&self, member: usize, point: usize) -> f64 {
        let Placed { line, first, detailed, .. } = &self.pipes[member];
        if let Some(end) = self.end_at(member, point) {
            return self.ends[member / LANES][end].read(member % LANES, end).head - line.heads[end];
        }
        let (site, [a, b]) = (first + point - 1, self.waves.get());
        match detailed {
            Some(detailed) => detailed.head[point - 1],
            // A cavity lifts both waves, so their sum has its lift twice.
            None if self.constants[site / LANES / GROUP].triggers[site / LANES % GROUP]
                == f32::INFINITY =>
            {
                a[site] + b[site] - self.cavities[site / LANES].lift[site % LANES]
            }
            None => a[site] + b[site],
        }
    }

    /// The flow at a point of a pipe, with its head less the steady one.
    pub fn read(&self, member: usize, point: usize) -> Reading {
        let (pipe, head) = (&self.pipes[member], self.head(member, point));
        if let Some(end) = self.end_at(member, point) {
            return Reading { head, ..self.ends[member / LANES][end].read(member % LANES, end) };
        }
        let (site, [a, b]) = (pipe.first + point - 1, self.waves.get());
        let discharge = match (&pipe.detailed, self.family) {
            (Some(detailed), _) => detailed.discharge[point - 1],
            // Friction has taken 2d out of a − b, and the site's own flow lies halfway.
            (None, family) => {
                let (block, difference) = (site / LANES % GROUP, a[site] - b[site]);
                let (constants, family) =
                    (&self.constants[site / LANES / GROUP], family.unwrap_or(Family::Quadratic));
                let d = constants.friction(block..block + 1, family, difference.narrow());
                pipe.line.discharge + (difference + d.highest()) / pipe.impedance
            }
        };
        let cavity = self.cavities[site / LANES].volume(site % LANES);
        Reading { head, discharge, cavity, end: None, lead: pipe.lattice.lead() }
    }

    /// What a point at `x`, whose steady head is `steady`, went through.
    pub fn point(
        &self,
        member: usize,
        point: usize,
        [x, steady]: [f64; 2],
        time_step: f64,
    ) -> Point {
        if let Some(end) = self.end_at(member, point) {
            return self.end_envelopes.point(end_point(member, end), x, [steady; 2]);
        }
        let site = self.pipes[member].first + point - 1;
        let cavity = self.cavities[site / LANES].record(site % LANES);
        let mut point = Point { cavity, ..self.envelopes.point(site, x, [steady; 2]) };
        let Point { head, piezometric, cavity, .. } = &mut point;
        let times = [
            &mut head.low_time,
            &mut head.high_time,
            &mut piezometric.low_time,
            &mut piezometric.high_time,
        ];
        let times = times
            .into_iter()
            .chain([&mut cavity.largest.1])
            .chain(cavity.onset.as_mut().map(|onset| &mut onset.1));
        times
            .filter(|time| **time > 0.0)
            .for_each(|time| *time += self.pipes[member].lattice.lead() * time_step);
        point
    }

    /// Each wave of a pipe: its age in steps, whether it runs backwards, and its height. A wave of
    /// age j entered j steps ago, so it is that far along now.
    fn waves_of(&self, member: usize) -> impl Iterator<Item = (usize, bool, f64)> {
        let (Placed { first, lattice, .. }, waves) = (&self.pipes[member], self.waves.get());
        let sites = lattice.sites;
        [false, true].into_iter().flat_map(move |backwards| {
            let (own, end) = (
                &waves[usize::from(backwards)][*first..][..sites],
                &self.ends[member / LANES][usize::from(!backwards)],
            );
            (0..sites + 2).map(move |age| match age.checked_sub(sites - 1) {
                Some(held) => (age, backwards, end.history(member % LANES, held)),
                None => (age, backwards, own[if backwards { sites - 1 - age } else { age }]),
            })
        })
    }

    /// B of the reach that a wave of this age has just entered.
    fn impedance(&self, member: usize, age: usize, backwards: bool) -> f64 {
        let Placed { lattice, impedance, detailed, .. } = &self.pipes[member];
        let passed = (age + 1).min(lattice.sites);
        let reach = if backwards { lattice.sites - passed } else { passed };
        detailed.as_ref().map_or(*impedance, |detailed| detailed.impedances[reach])
    }

    /// ∫ q dx between two distances, m⁴/s.
    pub fn momentum(&self, member: usize, [start, end]: [f64; 2]) -> f64 {
        let lattice = &self.pipes[member].lattice;
        let ([from, to], steps) = ([start, end].map(|x| lattice.travel(x)), lattice.steps());
        let each = |(age, backwards, wave): (usize, bool, f64)| {
            let middle = if backwards { steps - age as f64 } else { age as f64 };
            let [low, high] =
                [middle - 0.5, middle + 0.5].map(|edge| lattice.distance(edge.clamp(from, to)));
            let discharge = wave / self.impedance(member, age, backwards);
            (high - low) * if backwards { -discharge } else { discharge }
        };
        self.waves_of(member).map(each).sum()
    }

    /// The water beyond that of the steady state, less all cavities, m³.
    pub fn water(&self, time_step: f64) -> f64 {
        let held = |(member, pipe): (usize, &Placed)| {
            let within = self.waves_of(member).filter(|wave| wave.0 + 1 < pipe.lattice.sites);
            let within: f64 = within
                .map(|(age, backwards, wave)| wave / self.impedance(member, age, backwards))
                .sum();
            let leaving: f64 =
                self.ends[member / LANES].iter().map(|ends| ends.held(member % LANES)).sum();
            time_step * (within + leaving)
                + pipe.detailed.as_ref().map_or(0.0, |detailed| detailed.crept())
        };
        self.pipes.iter().enumerate().map(held).sum::<f64>()
            - self.cavities.iter().map(Cavities::total).sum::<f64>()
    }

    pub fn set_dry(&mut self, member: usize, point: usize, dry: bool) {
        if let Some(end) = self.end_at(member, point) {
            return self.end_envelopes.set_dry(end_point(member, end), dry);
        }
        let site = self.pipes[member].first + point - 1;
        self.envelopes.set_dry(site, dry);
        self.cavities[site / LANES].set_dry(site % LANES, dry);
    }

    pub fn take_warnings(&self) -> impl Iterator<Item = Remark> {
        let pipes =
            self.pipes.iter().filter_map(|pipe| Some((&pipe.line, pipe.detailed.as_ref()?)));
        pipes.flat_map(|(line, detailed)| line.warnings(&detailed.friction))
    }

    /// The end that a point is, unless it is a site.
    #[inline]
    fn end_at(&self, member: usize, point: usize) -> Option<usize> {
        [0, self.pipes[member].lattice.sites + 1].iter().position(|&end| end == point)
    }
}

/// Where the envelope of an end lies.
fn end_point(member: usize, end: usize) -> usize {
    (2 * (member / LANES) + end) * LANES + member % LANES
}
