//! What a scheme must do, and all that the time loop asks of it.
//!
//! Pipes are named by their index in the group that the scheme was given. An end is 0 at a pipe's
//! `from` and 1 at its `to`.

use std::fmt::Debug;

use crate::envelope::Point;
use crate::line::{Line, Remark};

/// A numerical scheme.
pub trait Scheme: Debug + Send + Sync {
    /// Lays out `lines` in their steady state. Each has one cell or more.
    fn lay_out<'a>(
        &self,
        lines: &[Line<'a>],
        options: &Options,
    ) -> Result<Box<dyn Pipes + 'a>, Remark>;

    /// The step at which the pipe has just one cell, s. It gets ⌊this / Δt⌋ of them, and with none
    /// it becomes an implicit link that the scheme does not see.
    fn crossing_time(&self, line: &Line, _options: &Options) -> f64 {
        line.travel_time()
    }

    /// What results should say of the scheme.
    fn properties(&self, _options: &Options) -> Properties {
        Properties::default()
    }

    /// A warning about how the scheme will treat this pipe, and how grave that is. Only the gravest
    /// is shown.
    fn caution(&self, _line: &Line, _options: &Options) -> Option<(f64, String)> {
        None
    }
}

/// A group of pipes during a run.
///
/// A step is a trial and then a commit: [`offer`](Self::offer) changes nothing that a later offer
/// would see, the nodes are solved with it, and [`advance`](Self::advance) takes their heads.
pub trait Pipes: Send {
    /// Writes the relation that each pipe offers at its two ends for the next step.
    fn offer(&mut self, time_step: f64, ports: &mut [[Port; 2]]);

    /// Takes the step.
    fn advance(&mut self, step: &Step) -> Result<(), Remark>;

    /// The last step's values `x` metres along a pipe.
    fn read(&self, pipe: usize, x: f64) -> Reading;

    /// What a pipe went through: at its `from`, at places in between, and at its `to`.
    fn envelope(&self, pipe: usize) -> Box<dyn Iterator<Item = Point> + '_>;

    /// The water held, less any cavities, m³. Only its change counts.
    fn water(&self) -> f64;

    /// The longest stable step from now on, s.
    fn longest_step(&self) -> f64 {
        f64::INFINITY
    }

    /// Whether ports have a [`transfer`](Port::transfer), so that a pipe's nodes must be solved
    /// together.
    fn couples_ends(&self) -> bool {
        false
    }

    /// Whether the scheme joins this end to the next pipe by itself, and offers no port there. It
    /// may do so where [`Line::bare`] says.
    fn joins(&self, _pipe: usize, _end: usize) -> bool {
        false
    }

    /// The time constant with which a cavity at either node of a pipe should close, s.
    fn collapse_time(&self, _pipe: usize) -> f64 {
        0.0
    }

    /// The head of [`read`](Self::read) alone, for drawing.
    fn head(&self, pipe: usize, x: f64) -> f64 {
        self.read(pipe, x).head
    }

    /// ∫ Q dx from `start` to `end`, m⁴/s.
    fn momentum(&self, pipe: usize, start: f64, end: f64) -> f64 {
        let width = (end - start) / 64.0;
        let middles = (0..64).map(|part| start + (f64::from(part) + 0.5) * width);
        middles.map(|x| width * self.read(pipe, x).discharge).sum()
    }

    /// Says that air has drained a pipe but for the stretch between two places. Outside it no
    /// cavity should open, and no low should be recorded.
    fn drain(&mut self, _pipe: usize, _wet: [f64; 2]) {}

    /// The highest velocity so far, over the wave speed, if the scheme has a limit to that.
    fn highest_mach(&self) -> f64 {
        0.0
    }

    /// The paper's entropy, summed over all cells, for the tests of its theorems.
    #[doc(hidden)]
    fn entropy(&self) -> Option<f64> {
        None
    }

    /// What friction laws have warned of.
    fn take_warnings(&self) -> Vec<Remark> {
        Vec::new()
    }
}

/// What `[run]` asks of a scheme.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The first time step, s. It is still 0 when [`Scheme::crossing_time`] is asked.
    pub time_step: f64,
    /// The Courant number aimed at, above 0 and at most 1.
    pub cfl: f64,
    /// 1 or 2, if the case says.
    pub order: Option<u8>,
    /// Whether the reflection scheme is corrected so that it keeps steady states.
    pub balanced: bool,
    /// Whether vapour cavities may open.
    pub cavitation: bool,
    /// Whether a cell boils as soon as the highest ground that it stands for would.
    pub crests: bool,
    /// Whether kernels take eight numbers at a time, and not one.
    pub vector: bool,
    /// Whether the run has a pool of rayon's threads. Results must not depend on it.
    pub parallel: bool,
    /// The highest steady velocity in the whole system, m/s.
    pub velocity: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            time_step: 0.0,
            cfl: 0.8,
            order: None,
            balanced: true,
            cavitation: true,
            crests: false,
            vector: true,
            parallel: false,
            velocity: 0.0,
        }
    }
}

/// What kind of scheme one is.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Properties {
    /// Its order of accuracy.
    pub order: u8,
    /// The Courant number that it runs at.
    pub courant_number: f64,
    /// Whether it opens vapour cavities. If not, nor do the nodes.
    pub has_cavities: bool,
    /// Whether it is exact for a pipe crossed in a whole number of steps, and so does with fewer.
    pub is_exact_on_whole_steps: bool,
    /// The velocity, over the wave speed, up to which its equations hold.
    pub highest_mach: f64,
}

impl Default for Properties {
    fn default() -> Self {
        Self {
            order: 1,
            courant_number: 1.0,
            has_cavities: false,
            is_exact_on_whole_steps: false,
            highest_mach: 0.5,
        }
    }
}

/// What the end of a pipe delivers to its node, whose head is H, during a step:
/// `supply − admittance · H − transfer · (H − the head at the other end)`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Port {
    /// m³/s.
    pub supply: f64,
    /// m²/s.
    pub admittance: f64,
    /// m²/s; zero unless the group [couples its ends](Pipes::couples_ends).
    pub transfer: f64,
}

impl Port {
    /// The relation of an end that does not feel the other within a step.
    #[inline]
    pub fn new(supply: f64, admittance: f64) -> Self {
        Self { supply, admittance, transfer: 0.0 }
    }

    /// What it delivers at these heads of its own node and of the other, m³/s.
    #[inline]
    pub fn delivery(&self, head: f64, other: f64) -> f64 {
        self.supply - self.admittance * head - self.transfer * (head - other)
    }
}

/// A step whose nodes are solved.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The middle of the step, to which the nodes' heads belong, s.
    pub time: f64,
    /// Its length, s.
    pub time_step: f64,
    heads: &'a [f64],
    places: &'a [[u32; 2]],
}

impl<'a> Step<'a> {
    /// A step at which each pipe's ends have the `heads` that their `places` point to.
    pub fn new(time: f64, time_step: f64, heads: &'a [f64], places: &'a [[u32; 2]]) -> Self {
        Self { time, time_step, heads, places }
    }

    /// The total head at an end of a pipe, m.
    #[inline]
    pub fn head(&self, pipe: usize, end: usize) -> f64 {
        self.heads[self.places[pipe][end] as usize]
    }
}

/// Calls `take` with a step of no length at time 0, whose heads are the steady ones of `lines`.
pub(crate) fn at_rest<T>(lines: &[Line], take: impl FnOnce(&Step) -> T) -> T {
    let heads: Vec<_> = lines.iter().flat_map(|line| line.heads).collect();
    let places: Vec<_> = (0..lines.len() as u32).map(|pipe| [2 * pipe, 2 * pipe + 1]).collect();
    take(&Step::new(0.0, 0.0, &heads, &places))
}

/// The flow at one place.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// Total head, m.
    pub head: f64,
    /// Discharge towards the pipe's `to`, m³/s.
    pub discharge: f64,
    /// The vapour at the nearest point of the grid, m³.
    pub cavity: f64,
    /// The end that this point is, if it is one. The vapour there is its node's.
    pub end: Option<usize>,
    /// The steps, at most two, by which head and discharge are ahead of the nodes' heads.
    pub lead: f64,
}

impl Reading {
    /// A reading without a cavity, at the time of the nodes' heads.
    pub fn new(head: f64, discharge: f64) -> Self {
        Self { head, discharge, ..Self::default() }
    }

    /// The reading that is `share` of the way from this one to the `next`.
    #[must_use]
    pub fn towards(self, next: Self, share: f64) -> Self {
        let between = |own: f64, next: f64| own + share * (next - own);
        Self {
            head: between(self.head, next.head),
            discharge: between(self.discharge, next.discharge),
            lead: between(self.lead, next.lead),
            ..if share > 0.5 { next } else { self }
        }
    }
}
