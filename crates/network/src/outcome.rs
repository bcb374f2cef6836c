//! What the steady solver, the planner and a run return. Vectors follow the system's order.

use std::sync::OnceLock;

use kinepipe_kinetic_scheme::{Options, Properties};

use crate::{Error, Finding, NamedScheme, Place, Warning};

/// The flow before anything happens.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SteadyState {
    /// Each node's total head, m.
    pub heads: Vec<f64>,
    /// Each pipe's discharge, m³/s.
    pub pipe_discharges: Vec<f64>,
    /// Each device's discharge, m³/s.
    pub device_discharges: Vec<f64>,
    /// Whether shut links cut each node off from every fixed head, which leaves its head arbitrary.
    pub isolated: Vec<bool>,
    /// What the solver and the devices have to say.
    pub warnings: Vec<Warning>,
    /// What the devices find in it.
    pub findings: Vec<Finding>,
    /// The fastest thing that a device says it will do by itself, s.
    pub(crate) time_scale: Option<f64>,
    pub(crate) drained: Vec<DrainedLeg>,
}

/// Pipes below a summit that start with air in them. An end is a pipe, and 0 or 1.
#[derive(Debug, Clone)]
pub(crate) struct DrainedLeg {
    /// m³.
    pub air: f64,
    /// Each end that the air has entered by, from the summit on, and how far it has gone, m.
    pub lengths: Vec<((usize, usize), f64)>,
    /// The ends that do not have their node's head, with their own.
    pub heads: Vec<((usize, usize), f64)>,
}

/// The grid of a run, and so its cost.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Plan {
    /// The scheme.
    pub scheme: NamedScheme,
    /// What kind of scheme that is.
    pub properties: Properties,
    /// What it is asked to do.
    pub options: Options,
    /// The time step at the start, s.
    pub time_step: f64,
    /// Why that step, in a few words.
    pub reason: String,
    /// The number of steps, if the time step never has to be lowered.
    pub steps: u64,
    /// Each pipe's number of cells; 0 for a pipe so short that it is an implicit link.
    pub pipe_cells: Vec<usize>,
    /// The number of cells in all.
    pub cells: usize,
    /// The time between samples, s.
    pub output_interval: f64,
    /// What the user should know about this grid and scheme.
    pub warnings: Vec<Warning>,
    /// With mixed flow, the steady state on this grid, once a run has found it.
    pub(crate) start: OnceLock<SteadyState>,
}

/// The extremes over a run at one place in a pipe. Heads are in metres.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct EnvelopePoint {
    /// The distance along the pipe, m.
    pub x: f64,
    /// The axis's elevation, m.
    pub elevation: f64,
    /// The steady total head.
    pub head_initial: f64,
    /// The lowest total head.
    pub head_min: f64,
    /// The highest total head.
    pub head_max: f64,
    /// The lowest pressure head.
    pub pressure_head_min: f64,
    /// The highest pressure head.
    pub pressure_head_max: f64,
    /// The largest vapour cavity, m³; at a pipe's end, its node's.
    pub cavity_volume_max: f64,
}

/// The extremes over a run at one node.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct NodeEnvelope {
    /// The lowest total head, m.
    pub head_min: f64,
    /// The highest total head, m.
    pub head_max: f64,
    /// The largest vapour cavity, m³.
    pub cavity_volume_max: f64,
}

/// A value, with where and when it was reached.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Extreme {
    /// The value.
    pub value: f64,
    /// Where: in a pipe, or at a node.
    pub place: Place,
    /// When, s.
    pub time: f64,
}

/// The extremes over all pipes' envelopes, m.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Extremes {
    /// The lowest total head.
    pub head_min: Extreme,
    /// The highest total head.
    pub head_max: Extreme,
    /// The lowest pressure head.
    pub pressure_head_min: Extreme,
    /// The highest pressure head.
    pub pressure_head_max: Extreme,
}

/// The vapour cavities of a run.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cavitation {
    /// The first to open, with its volume after one step, m³.
    pub first: Extreme,
    /// The largest at any one face or node, m³.
    pub largest: Extreme,
}

/// What a run found, up to its end or its failure. Every number in it is finite.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// Why the run stopped early, if it did.
    pub failure: Option<Error>,
    /// The Mach number that stopped it, if the scheme was chosen for slower flow. With that as
    /// [`Settings::mach`](crate::Settings::mach), a new plan chooses another.
    pub outgrown: Option<f64>,
    /// The longest step that resolves the pipes in which its slams and collapses ring, s.
    pub resolving_step: f64,
    /// The time reached, s.
    pub time: f64,
    /// The steps taken.
    pub steps: u64,
    /// The steps that pipes of mixed flow have tried, those taken again included.
    pub mixed_steps: u64,
    /// The time step at the end, s.
    pub time_step: f64,
    /// The wall time of the time loop, s.
    pub solve_seconds: f64,
    /// The water unaccounted for, cavities counted, over the water held plus the water exchanged.
    pub mass_balance_error: f64,
    /// Each pipe's envelope, from x = 0 to its length.
    pub envelopes: Vec<Vec<EnvelopePoint>>,
    /// Each node's envelope.
    pub nodes: Vec<NodeEnvelope>,
    /// The extremes of the pipes' envelopes.
    pub extremes: Extremes,
    /// The cavities, if any opened.
    pub cavitation: Option<Cavitation>,
    /// What happened in the transient that the user should know, in order of time.
    pub warnings: Vec<Warning>,
    /// What the devices found in the transient, in their order. The steady state has its own.
    pub findings: Vec<Finding>,
    /// What the triggers and controllers did.
    pub reactions: kinepipe_control::Record,
}
