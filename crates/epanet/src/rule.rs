//! A rule as an EPANET file states it, in SI.

use crate::InputError;
use crate::network::{Action, Status};

#[derive(Debug, Default)]
pub(super) struct Rule<'a> {
    pub id: &'a str,
    pub line: &'a str,
    /// One of each list must hold: EPANET's OR binds more tightly than its AND.
    pub premises: Vec<Vec<Premise>>,
    /// The links and actions after THEN, and those after ELSE if there is one.
    pub branches: Vec<Vec<(usize, Action)>>,
    pub priority: f64,
    /// The first clause that could not be read.
    pub fault: Option<InputError>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Premise {
    pub variable: Variable,
    pub relation: Relation,
    pub value: f64,
    /// How near the value counts as equal.
    pub tolerance: f64,
}

/// What a premise asks about, with the index of its node or link.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Variable {
    Time,
    Clock,
    AllDemands,
    Demand(usize),
    Head(usize),
    /// The head above the node.
    Height(usize),
    /// The time until a tank is full, or else empty.
    TimeTo(usize, bool),
    /// In either direction.
    Flow(usize),
    Setting(usize),
    Is(usize, Status),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Relation {
    Equal,
    Unequal,
    Below,
    AtMost,
    Above,
    AtLeast,
}
