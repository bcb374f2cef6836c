//! What an EPANET file says, in SI. Ids and lines are slices of its text, and so know their place.

use crate::rule::Rule;

/// A whole file.
#[derive(Debug)]
pub(super) struct Network<'a> {
    pub title: Option<&'a str>,
    pub options: Options,
    pub nodes: Vec<Node<'a>>,
    pub links: Vec<Link<'a>>,
    pub patterns: Vec<Vec<f64>>,
    pub controls: Vec<Control<'a>>,
    pub rules: Vec<Rule<'a>>,
    pub warnings: Vec<String>,
}

/// `[OPTIONS]` and `[TIMES]`.
#[derive(Debug)]
pub(super) struct Options {
    pub head_loss: HeadLoss,
    pub specific_gravity: f64,
    pub kinematic_viscosity: f64,
    pub demand_multiplier: f64,
    pub pressure_driven: Option<PressureDriven>,
    pub emitter_exponent: f64,
    pub emitter_backflow: bool,
    pub pattern_step: f64,
    pub pattern_start: f64,
    /// The longest time between two of EPANET's solutions, and between its reports, s.
    pub solution_steps: [f64; 2],
    /// The time between tests of the rules, if the file gives it, s.
    pub given_rule_step: Option<f64>,
    /// The time of day at time zero, s.
    pub clock_start: f64,
    /// Whether the file has something that only EPANET 2.3 reads.
    pub since_2_3: bool,
    /// The file's units, as the keys of `[report.units]`.
    pub shown: Vec<(&'static str, &'static str)>,
}

impl Options {
    /// The time between tests of the rules, s.
    pub fn rule_step(&self) -> f64 {
        let hydraulic = self.solution_steps.into_iter().fold(self.pattern_step, f64::min);
        self.given_rule_step.unwrap_or((hydraulic / 10.0).floor()).min(hydraulic).max(1.0)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum HeadLoss {
    HazenWilliams,
    DarcyWeisbach,
    ChezyManning,
}

/// The pressure heads between which consumers get from none to all of their demand.
#[derive(Debug, Clone, Copy)]
pub(super) struct PressureDriven {
    pub minimum: f64,
    pub required: f64,
    pub exponent: f64,
}

#[derive(Debug)]
pub(super) struct Node<'a> {
    pub id: &'a str,
    pub line: &'a str,
    /// A reservoir's is its head.
    pub elevation: f64,
    pub kind: NodeKind,
    pub coordinates: Option<[f64; 2]>,
}

#[derive(Debug)]
pub(super) enum NodeKind {
    Junction(Junction),
    Reservoir(Patterned),
    Tank(Box<Tank>),
}

#[derive(Debug, Default)]
pub(super) struct Junction {
    /// The demand on the junction's own line, which any in `[DEMANDS]` replace.
    pub demand: Patterned,
    pub categories: Vec<Patterned>,
    /// The emitter's discharge under a metre of head.
    pub emitter: f64,
    /// The junction's share of its pipes' leaks: their area, and its growth per metre of head.
    pub leak_area: f64,
    pub leak_expansion: f64,
}

/// A base value, and the index of the pattern that multiplies it.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Patterned {
    pub base: f64,
    pub pattern: Option<usize>,
}

/// Levels are above the node's elevation.
#[derive(Debug)]
pub(super) struct Tank {
    pub level: f64,
    pub min_level: f64,
    pub max_level: f64,
    pub diameter: f64,
    /// Volume against level.
    pub volume: Option<Vec<[f64; 2]>>,
    pub overflows: bool,
}

#[derive(Debug)]
pub(super) struct Link<'a> {
    pub id: &'a str,
    pub line: &'a str,
    pub from: usize,
    pub to: usize,
    pub kind: LinkKind,
    pub state: State,
    pub vertices: Vec<[f64; 2]>,
}

#[derive(Debug)]
pub(super) enum LinkKind {
    Pipe(Pipe),
    Pump(Pump),
    Valve(Valve),
}

#[derive(Debug)]
pub(super) struct Pipe {
    pub length: f64,
    pub diameter: f64,
    /// C, a height in metres, or n, as the head-loss law has it.
    pub roughness: f64,
    pub minor_loss: f64,
    pub check_valve: bool,
}

#[derive(Debug)]
pub(super) struct Pump {
    pub duty: Duty,
    pub speed_pattern: Option<usize>,
    /// The best efficiency on its curve in `[ENERGY]`, from 0 to 1.
    pub efficiency: Option<f64>,
}

#[derive(Debug)]
pub(super) enum Duty {
    /// Head against discharge.
    Curve(Vec<[f64; 2]>),
    /// A constant product of head and discharge, m⁴/s.
    Power(f64),
}

#[derive(Debug)]
pub(super) struct Valve {
    pub kind: ValveKind,
    pub diameter: f64,
    pub minor_loss: f64,
    /// A GPV's head loss against discharge, or a PCV's relative flow area against opening.
    pub curve: Option<Vec<[f64; 2]>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ValveKind {
    PressureReducing,
    PressureSustaining,
    PressureBreaker,
    FlowControl,
    Throttle,
    GeneralPurpose,
    Positional,
}

/// How a link is set.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct State {
    pub status: Status,
    /// A relative speed, pressure head, discharge, loss coefficient or opening, by the link's kind.
    pub setting: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Open,
    Closed,
    /// A valve that works to its setting.
    Active,
}

/// What `[STATUS]` or a control does to a link.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Action {
    Open,
    Close,
    Set(f64),
}

impl State {
    /// The state of a link of this `kind` after `action`.
    pub fn after(self, action: Action, kind: &LinkKind) -> Self {
        let (status, setting) = match (kind, action) {
            (LinkKind::Pump(_), Action::Open) => (Status::Open, 1.0),
            (LinkKind::Pump(_), Action::Close) => (Status::Closed, 0.0),
            (_, Action::Open) => (Status::Open, self.setting),
            (_, Action::Close) => (Status::Closed, self.setting),
            (LinkKind::Valve(_), Action::Set(setting)) => (Status::Active, setting),
            (_, Action::Set(0.0)) => (Status::Closed, 0.0),
            (_, Action::Set(setting)) => (Status::Open, setting),
        };
        Self { status, setting }
    }
}

#[derive(Debug)]
pub(super) struct Control<'a> {
    pub line: &'a str,
    pub link: usize,
    pub action: Action,
    pub trigger: Trigger,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Trigger {
    /// Seconds after time zero.
    Time(f64),
    /// Seconds after midnight.
    Clock(f64),
    /// A node, and a height above its elevation.
    Below(usize, f64),
    Above(usize, f64),
}

impl Network<'_> {
    /// Every link that a control or a rule acts on, with the action.
    pub fn actions(&self) -> impl Iterator<Item = (usize, Action)> {
        let by_rules = self.rules.iter().flat_map(|rule| rule.branches.iter().flatten().copied());
        self.controls.iter().map(|control| (control.link, control.action)).chain(by_rules)
    }

    /// A pattern's multiplier, `time` seconds after time zero.
    pub fn multiplier(&self, pattern: Option<usize>, time: f64) -> f64 {
        let Some(factors) = pattern.map(|index| &self.patterns[index]) else { return 1.0 };
        let period = (time + self.options.pattern_start) / self.options.pattern_step;
        factors[period as usize % factors.len()]
    }

    /// All that a junction's consumers ask for, `time` seconds after time zero.
    pub fn demand(&self, junction: &Junction, time: f64) -> f64 {
        let own = junction.categories.is_empty().then_some(&junction.demand);
        let parts = junction.categories.iter().chain(own);
        let sum: f64 = parts.map(|part| part.base * self.multiplier(part.pattern, time)).sum();
        sum * self.options.demand_multiplier
    }
}
