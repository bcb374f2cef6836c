//! All pipes of mixed flow behind the seam: their iteration, their step, and the air between them.

use std::cell::Cell as Shared;
use std::sync::Arc;

use kinepipe_kinetic_scheme::mixed::{
    Junction, MixedOptions, MixedPipes, MixedScheme, Surface, Trial, Vent,
};
use kinepipe_kinetic_scheme::{HEADROOM, Line, Pipes, Point, Port, Reading, Remark, Step};

use crate::air::Air;
use crate::end::Joint;
use crate::friction::Batch;
use crate::reach::{Change, Reach};
use crate::shape::Shapes;
use crate::start;

/// What a step may change in a cell that is part full, as a share of its section; and in a bore,
/// which that holds to a Courant number of about 0.2.
const AREA_CHANGE: [f64; 2] = [0.08, 0.025];
/// What it may change in trapped air on the first grid, as a share of the absolute pressure.
const AIR_CHANGE: f64 = 0.004;
/// What it may change in a full cell on the first grid, m: beside free surfaces, and with none.
const PRESSURE_CHANGE: [f64; 2] = [4.0, 0.1];
/// A step that changes this many times as much is taken again.
const REJECTED: f64 = 2.0;
/// The next step is at most this many times the last one.
const GROWTH: f64 = 1.5;
/// The Courant number of the flow: in a run, and while the steady state is sought.
const COURANT: [f64; 2] = [0.9, 4.0];

/// The semi-implicit scheme for pipes that may run part full.
#[derive(Debug, Clone, Copy, Default)]
pub struct SemiImplicit;

struct Group<'a> {
    reaches: Vec<Reach<'a>>,
    options: MixedOptions,
    /// If pockets matter: their air is trapped, or an air valve reports on it.
    air: Option<Air>,
    batch: Batch,
    /// For each node, whether there is air at it.
    airy: Vec<bool>,
    /// A cell that is shorter counts as this long in the choice of a step, m.
    usual_length: f64,
    acoustic_step: f64,
    next_step: f64,
    /// The longest step that what the last trial changed allows.
    allowed_step: f64,
    iteration: usize,
    is_all_sealed: bool,
    has_started: bool,
    unrest: (f64, usize),
    /// The first open channel to rise over its banks, and when.
    overtopped: Shared<Option<(usize, f64)>>,
    has_overtopped: bool,
}

impl MixedScheme for SemiImplicit {
    fn lay_out<'a>(
        &self,
        lines: &[Line<'a>],
        junctions: &[Junction],
        options: &MixedOptions,
    ) -> Result<Box<dyn MixedPipes + 'a>, Remark> {
        let mut shapes = Shapes::default();
        let reaches = lines.iter().map(|&line| Reach::new(line, junctions, &mut shapes));
        let mut reaches: Vec<_> = reaches.collect::<Result<_, _>>()?;
        join(&mut reaches, junctions.len());
        start::fill(&mut reaches, junctions.len());

        let cells: usize = lines.iter().map(|line| line.cells).sum();
        let usual_length = 0.5 * lines.iter().map(Line::length).sum::<f64>() / cells as f64;
        let crossings = reaches.iter().flat_map(|reach| {
            reach.cells.iter().map(|cell| reach.spacing.length.max(usual_length) / cell.wave_speed)
        });
        let acoustic_step = 0.5 * crossings.fold(f64::INFINITY, f64::min);
        let mut group = Group {
            batch: Batch::new(2 + lines.iter().map(|line| line.cells).max().unwrap_or(0)),
            airy: vec![false; junctions.len()],
            options: *options,
            air: None,
            reaches,
            usual_length,
            acoustic_step,
            next_step: 100.0 * acoustic_step,
            allowed_step: f64::INFINITY,
            iteration: 0,
            is_all_sealed: false,
            has_started: false,
            unrest: (f64::INFINITY, 0),
            overtopped: Shared::new(None),
            has_overtopped: false,
        };
        group.seal();
        group.reaches.iter_mut().try_for_each(|reach| reach.resist(&mut group.batch, 0.0))?;
        Ok(Box::new(group))
    }
}

/// Tells each end of the others at its node.
fn join(reaches: &mut [Reach], nodes: usize) {
    let mut at_nodes = vec![Vec::new(); nodes];
    for (index, reach) in reaches.iter().enumerate() {
        (0..2).for_each(|end| at_nodes[reach.ends[end].node].push((index, end)));
    }
    for ends in at_nodes {
        let floors = ends.iter().map(|&(reach, end)| reaches[reach].ends[end].floor);
        let lowest = floors.fold(f64::INFINITY, f64::min);
        let goes_on = ends.len() == 2
            && ends.iter().all(|&(reach, end)| {
                let (own, shape) = (&reaches[reach].ends[end], &reaches[reach].end_cell(end).shape);
                own.junction.is_bare
                    && own.joint == Joint::TotalHead
                    && own.floor - lowest < 0.02 * shape.height
                    && Arc::ptr_eq(shape, &reaches[ends[0].0].end_cell(ends[0].1).shape)
            });
        for (place, &(reach, end)) in ends.iter().enumerate() {
            let own = &mut reaches[reach].ends[end];
            (own.node_floor, own.is_first_at_node) = (lowest, place == 0);
            own.is_forced =
                own.junction.vent != Vent::Open && (!own.junction.is_bare || ends.len() == 1);
            if goes_on {
                own.joint = Joint::Through(ends[1 - place].0, ends[1 - place].1);
            }
        }
    }
}

impl Group<'_> {
    /// Whether a pipe waits, with the water that the case gives it, for the others to settle.
    fn waits(has_started: bool, reach: &Reach) -> bool {
        !has_started && reach.line.conduit.initial().is_some()
    }

    /// Finds where air can go, and seals the other full cells.
    fn seal(&mut self) {
        self.airy.fill(false);
        for reach in &self.reaches {
            for (end, own) in reach.ends.iter().enumerate() {
                let cell = reach.end_cell(end);
                let passes = cell.shape.is_open || own.node_level() < own.crown + cell.air;
                self.airy[own.node] |= cell.is_airy() && passes;
            }
        }
        self.is_all_sealed = true;
        for reach in &mut self.reaches {
            for end in [0, 1] {
                let (cell, own) = (reach.end_cell(end), &reach.ends[end]);
                let above = own.node_level() - own.crown;
                let spreads = self.airy[own.node]
                    && (above < cell.air || own.junction.is_bare && above < 0.0);
                reach.ends[end].is_aired = match own.junction.vent {
                    // A pool that stands above the crown keeps air out, however fast the flow.
                    Vent::Open => own.head < own.crown,
                    Vent::Valve(_) => above < 0.0 || spreads,
                    Vent::Closed => spreads,
                };
            }
            self.is_all_sealed &= reach.seal();
        }
    }

    /// The largest share of its limit that a reach's change takes.
    fn share_of_limits(&self, reach: usize, change: Change) -> f64 {
        let pressure = PRESSURE_CHANGE[usize::from(self.is_all_sealed)] / self.options.refinement;
        let pressure = if self.has_started { change.pressure / pressure } else { 0.0 };
        let area = (change.area / AREA_CHANGE[0]).max(change.bore / AREA_CHANGE[1]);
        let length = (self.reaches[reach].spacing.length / self.usual_length).min(1.0);
        (area * length).max(pressure).max(change.air * self.options.refinement / AIR_CHANGE)
    }

    fn watch_banks(&mut self, time: f64) {
        let spills = |reach: &Reach| {
            reach.cells[0].shape.is_open
                && reach.cells.iter().any(|cell| cell.filled.depth > 1.001 * cell.shape.height)
        };
        if !self.has_overtopped {
            self.overtopped.set(self.reaches.iter().position(spills).map(|reach| (reach, time)));
            self.has_overtopped = self.overtopped.get().is_some();
        }
    }
}

impl Pipes for Group<'_> {
    fn offer(&mut self, time_step: f64, ports: &mut [[Port; 2]]) {
        self.iteration = 0;
        if let Some(air) = self.air.as_mut().filter(|air| air.is_trapped()) {
            air.prepare(&mut self.reaches);
        }
        for (index, ports) in ports.iter_mut().enumerate() {
            if Self::waits(self.has_started, &self.reaches[index]) {
                continue;
            }
            let beyond = [0, 1].map(|end| match self.reaches[index].ends[end].joint {
                Joint::Through(reach, end) => -self.reaches[reach].ends[end].flow.velocity,
                _ => 0.0,
            });
            self.reaches[index].prepare(time_step, beyond, self.is_all_sealed && self.has_started);
            self.reaches[index].linearise(ports);
        }
    }

    fn advance(&mut self, step: &Step) -> Result<(), Remark> {
        let courant = COURANT[usize::from(!self.has_started)];
        // A step that something else has cut short says nothing against a longer one.
        let grown = GROWTH * step.time_step;
        let grown = if self.iteration < 8 { grown.max(self.next_step) } else { step.time_step };
        (self.next_step, self.unrest.0) = (grown.min(self.allowed_step), 0.0);
        for reach in self.reaches.iter_mut().filter(|reach| !Self::waits(self.has_started, reach)) {
            let (unrest, fastest) = reach.accept();
            if unrest > self.unrest.0 {
                self.unrest = (unrest, reach.line.index);
            }
            let length = reach.spacing.length.max(self.usual_length);
            self.next_step = self.next_step.min(courant * length / fastest);
            reach.resist(&mut self.batch, step.time)?;
            if self.has_started {
                reach.widen_envelopes(step.time);
            }
        }
        if let Some(air) = &self.air {
            air.accept(&mut self.reaches, step.time_step);
        }
        self.seal();
        if let Some(air) = &mut self.air {
            air.gather(&mut self.reaches, step.time_step);
        }
        if self.has_started {
            self.watch_banks(step.time);
        }
        Ok(())
    }

    fn read(&self, pipe: usize, x: f64) -> Reading {
        self.reaches[pipe].read(x).1
    }

    fn envelope(&self, pipe: usize) -> Box<dyn Iterator<Item = Point> + '_> {
        Box::new(self.reaches[pipe].points.iter().copied())
    }

    fn water(&self) -> f64 {
        let held = |reach: &Reach| reach.cells.iter().map(|cell| cell.state.area).sum::<f64>();
        self.reaches.iter().map(|reach| reach.spacing.length * held(reach)).sum()
    }

    fn longest_step(&self) -> f64 {
        self.next_step
    }

    fn couples_ends(&self) -> bool {
        true
    }

    fn take_warnings(&self) -> Vec<Remark> {
        let message = "the water rises over its banks, where the model has upright walls that hold \
                       it in; raise the section's `height`, or add a weir for what spills";
        let first = self.overtopped.take().into_iter();
        first.map(|(reach, time)| self.reaches[reach].line.remark(time, message)).collect()
    }
}

impl MixedPipes for Group<'_> {
    fn revise(&mut self, step: &Step, ports: &mut [[Port; 2]]) -> Trial {
        self.iteration += 1;
        let trapped = self.air.as_ref().is_some_and(Air::is_trapped);
        let (has_started, mut unsolved, mut share) = (self.has_started, None, 0.0_f64);
        for (index, ports) in ports.iter_mut().enumerate() {
            let reach = &mut self.reaches[index];
            if Self::waits(has_started, reach) {
                continue;
            }
            reach.revise([0, 1].map(|end| step.head(index, end)), ports, self.iteration);
            match reach.settled {
                Some(change) => share = share.max(self.share_of_limits(index, change)),
                None => unsolved = Some(reach.line.index),
            }
            // A pipe that obeys its laws keeps its ports, so a late iteration costs it little.
            if !trapped && self.reaches[index].settled.is_none() {
                self.reaches[index].linearise(ports);
            }
        }
        if let Some(air) = self.air.as_mut().filter(|_| trapped) {
            if !air.revise(&mut self.reaches, step.time_step) {
                unsolved = unsolved.or(Some(self.reaches[0].line.index));
            }
            if unsolved.is_some() {
                for (reach, ports) in self.reaches.iter_mut().zip(ports) {
                    reach.feel_air(|cell| air.head_of(cell));
                    reach.linearise(ports);
                }
            }
        }
        if let Some(pipe) = unsolved {
            return Trial::Again(pipe);
        }
        self.allowed_step = (step.time_step / share).max(self.acoustic_step);
        if step.time_step <= REJECTED * self.allowed_step {
            return Trial::Solved;
        }
        self.next_step = self.allowed_step.max(0.1 * step.time_step);
        Trial::Shorter(self.next_step)
    }

    fn acoustic_step(&self) -> f64 {
        self.acoustic_step
    }

    fn surface(&self, pipe: usize, x: f64) -> Surface {
        self.reaches[pipe].read(x).0
    }

    fn pocket(&self, node: usize) -> [f64; 3] {
        self.air.as_ref().map_or([0.0; 3], |air| air.readings[node])
    }

    fn unrest(&self) -> (f64, usize) {
        self.unrest
    }

    fn start(&mut self, step: &Step) {
        (self.has_started, self.next_step) = (true, self.acoustic_step);
        for (index, reach) in self.reaches.iter_mut().enumerate() {
            (0..2).for_each(|end| reach.ends[end].head = step.head(index, end));
            reach.cells.iter_mut().for_each(|cell| cell.gain = 0.0);
            let vapour = reach.line.fluid.vapour_head();
            for cell in reach.cells.iter_mut().filter(|_| self.options.cavitation) {
                let middle = cell.floor + 0.5 * cell.shape.height * cell.cosine;
                let start = if cell.state.is_full { cell.state.pressure } else { f64::INFINITY };
                cell.vapour = (middle + vapour).min(start - HEADROOM);
            }
        }
        self.seal();
        self.reaches.iter_mut().for_each(Reach::restart_envelopes);
        let mut ends = self.reaches.iter().flat_map(|reach| &reach.ends);
        let exponent = self.options.air_exponent;
        if exponent.is_some() || ends.any(|end| matches!(end.junction.vent, Vent::Valve(_))) {
            let fluid = self.reaches[0].line.fluid;
            let air = self.air.insert(Air::new(exponent, fluid, &self.reaches, self.airy.len()));
            air.start(&mut self.reaches);
        }
    }
}
