//! What pipes that may run part full add to the seam.
//!
//! Their relations are not linear, and their step adapts. So after [`Pipes::offer`] the nodes are
//! solved on trial, and [`MixedPipes::revise`] judges the heads: it offers again, or accepts them
//! for [`Pipes::advance`], or asks for a shorter step. Only `advance` changes the water.

use std::fmt::Debug;

use crate::{Line, Pipes, Port, Remark, Step};

/// A scheme for pipes that may run part full.
pub trait MixedScheme: Debug + Send + Sync {
    /// Lays out `lines`. Those with no initial state get a guess at the steady one, from their
    /// heads and discharges. There is a junction for each node of the system.
    fn lay_out<'a>(
        &self,
        lines: &[Line<'a>],
        junctions: &[Junction],
        options: &MixedOptions,
    ) -> Result<Box<dyn MixedPipes + 'a>, Remark>;
}

/// A group of such pipes during a run. [`Pipes::longest_step`] is the step that it wants next.
pub trait MixedPipes: Pipes {
    /// Judges the heads that the last `ports` gave, and renews the ports if they will not do.
    fn revise(&mut self, step: &Step, ports: &mut [[Port; 2]]) -> Trial;

    /// The step that resolves pressure waves, s. A shorter one serves only to converge.
    fn acoustic_step(&self) -> f64;

    /// The water and air `x` metres along a pipe.
    fn surface(&self, pipe: usize, x: f64) -> Surface;

    /// The pocket at a node's air valve: its volume, m³, its mass, kg, and what enters, kg/s.
    fn pocket(&self, node: usize) -> [f64; 3];

    /// How much the last step changed, as a share of a section's height or of its flow, and the
    /// [`Line::index`] of the pipe that changed most.
    fn unrest(&self) -> (f64, usize);

    /// Ends the steps that seek the steady state, in which pipes with an initial state take no
    /// part. The run starts from here, with these heads.
    fn start(&mut self, step: &Step);
}

/// What a trial of a step comes to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Trial {
    /// The heads solve the step.
    Solved,
    /// The nodes must be solved again. This [`Line::index`] is one that is not yet satisfied.
    Again(usize),
    /// The step changes too much. It must be taken again with this length, s.
    Shorter(f64),
}

/// What `[run]` and the grid ask of the scheme.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MixedOptions {
    /// The polytropic exponent of trapped air; `None` if all air is atmospheric.
    pub air_exponent: Option<f64>,
    /// Whether vapour cavities may open.
    pub cavitation: bool,
    /// Divides what a step may change.
    pub refinement: f64,
}

/// What a node means to the pipes that may run part full there.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Junction {
    /// How air passes.
    pub vent: Vent,
    /// Whether it carries nothing else.
    pub is_bare: bool,
    /// Whether nothing else there has a say in its head: it is bare, or has only imposed flows.
    pub is_passive: bool,
    /// Whether it has a basin that has no say in its head once it is empty.
    pub may_empty: bool,
    /// Whether an imposed flow enters at any time.
    pub is_source: bool,
    /// Whether water that leaves the pipes loses its velocity head, so that the node's is a level.
    pub is_outfall: bool,
}

/// How air passes between a node and the atmosphere.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Vent {
    /// It does not.
    #[default]
    Closed,
    /// Through whatever the water leaves free of a pipe's end.
    Open,
    /// Through an air valve.
    Valve(AirValve),
}

/// An air valve's orifices, each as its area times its discharge coefficient, m².
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct AirValve {
    /// The one that admits air.
    pub inlet: f64,
    /// Those that release it: in the first stage, and in the second.
    pub outlets: [f64; 2],
    /// The gauge pressure head above which the second stage takes over, m.
    pub transition_head: f64,
    /// The volume of air below which it does, m³.
    pub transition_volume: f64,
}

/// The water and the air at one place.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Surface {
    /// The piezometric level, m.
    pub level: f64,
    /// The depth across the pipe, m; the section's height where it is full.
    pub depth: f64,
    /// The gauge pressure head of the air above the water, m; zero where there is none.
    pub air: f64,
}
