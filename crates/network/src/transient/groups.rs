//! All pipes, in the groups that advance them, read by the system's own indices.

use std::ops::Range;

use kinepipe_kinetic_scheme::{Line, Options, Pipes, Port, Remark, ShortPipes, Step};

use crate::device::Clock;
use crate::mixed::Mixed;
use crate::nodes::Attachment;
use crate::{Plan, SteadyState, System};

pub(super) struct Groups<'a> {
    /// Each group, with its share of `ports`.
    groups: Vec<(Box<dyn Pipes + 'a>, Range<usize>)>,
    /// For each pipe of the system, its group and its place in `ports`.
    members: Vec<(usize, usize)>,
    pub ports: Vec<[Port; 2]>,
    /// The pipes of mixed flow, which take their own steps, and the first of their ports.
    pub mixed: Option<(Mixed<'a>, usize)>,
}

impl<'a> Groups<'a> {
    /// Lays out the plan's scheme, and the pipes too short for it. `occupied` nodes have a device.
    pub fn new(
        system: &'a System,
        steady: &SteadyState,
        plan: &Plan,
        options: &Options,
        mut occupied: Vec<bool>,
        mixed: Option<Mixed<'a>>,
    ) -> Result<Self, Remark> {
        let lines = plan.pipe_cells.iter().enumerate().map(|(pipe, &cells)| {
            let mut line = steady.line(system, pipe);
            line.cells = cells;
            line
        });
        let (part_full, full): (Vec<Line>, Vec<Line>) =
            lines.partition(|line| system.pipes[line.index].is_mixed());
        let (short, mut long): (Vec<Line>, Vec<Line>) =
            full.into_iter().partition(|line| line.cells == 0);
        short
            .iter()
            .chain(&part_full)
            .flat_map(|line| line.nodes)
            .for_each(|node| occupied[node] = true);
        long.iter_mut().for_each(|line| line.bare = line.nodes.map(|node| !occupied[node]));

        let count = system.pipes.len();
        let mut all = Self {
            groups: Vec::new(),
            members: vec![(0, 0); count],
            ports: Vec::new(),
            mixed: None,
        };
        if !long.is_empty() {
            all.add(&long, plan.scheme.1.lay_out(&long, options)?);
        }
        all.add(&short, Box::new(ShortPipes::new(&short)?));
        all.mixed = mixed.map(|mixed| (mixed, all.add_ports(&part_full).start));
        Ok(all)
    }

    fn add(&mut self, lines: &[Line], pipes: Box<dyn Pipes + 'a>) {
        let ports = self.add_ports(lines);
        self.groups.push((pipes, ports));
    }

    fn add_ports(&mut self, lines: &[Line]) -> Range<usize> {
        let first = self.ports.len();
        for line in lines {
            self.members[line.index] = (self.groups.len(), self.ports.len());
            self.ports.push(Default::default());
        }
        first..self.ports.len()
    }

    /// How each pipe of the system meets its nodes.
    pub fn attachments(&self) -> Vec<Attachment> {
        let attachment = |pipe: usize| {
            let (pipes, index) = self.of(pipe);
            let offers = [0, 1].map(|end| !pipes.joins(index, end));
            Attachment {
                ports: self.members[pipe].1,
                offers,
                couples: pipes.couples_ends(),
                collapse_time: pipes.collapse_time(index),
                adapts: self.members[pipe].0 == self.groups.len(),
            }
        };
        (0..self.members.len()).map(attachment).collect()
    }

    /// A pipe's group, and its index there.
    #[inline]
    pub fn of(&self, pipe: usize) -> (&dyn Pipes, usize) {
        let (group, ports) = self.members[pipe];
        match &self.mixed {
            Some((mixed, first)) if group == self.groups.len() => (&*mixed.pipes, ports - first),
            _ => (&*self.groups[group].0, ports - self.groups[group].1.start),
        }
    }

    /// The index of a pipe's ports.
    #[inline]
    pub fn ports_of(&self, pipe: usize) -> usize {
        self.members[pipe].1
    }

    pub fn drain(&mut self, pipe: usize, wet: [f64; 2]) {
        if let Some((pipes, ports)) = self.groups.get_mut(self.members[pipe].0) {
            pipes.drain(self.members[pipe].1 - ports.start, wet);
        }
    }

    pub fn all(&self) -> impl Iterator<Item = &dyn Pipes> {
        self.full().chain(self.mixed.iter().map(|mixed| -> &dyn Pipes { &*mixed.0.pipes }))
    }

    /// The groups that take the run's own steps.
    pub fn full(&self) -> impl Iterator<Item = &dyn Pipes> {
        self.groups.iter().map(|group| -> &dyn Pipes { &*group.0 })
    }

    pub fn offer(&mut self, time_step: f64) {
        for (pipes, own) in &mut self.groups {
            pipes.offer(time_step, &mut self.ports[own.clone()]);
        }
    }

    /// Takes the step. `places` say, in the order of `ports`, where each end's head is in `heads`.
    pub fn advance(
        &mut self,
        clock: Clock,
        heads: &[f64],
        places: &[[u32; 2]],
    ) -> Result<(), Remark> {
        self.groups.iter_mut().try_for_each(|(pipes, own)| {
            pipes.advance(&Step::new(clock.time, clock.time_step, heads, &places[own.clone()]))
        })
    }
}
