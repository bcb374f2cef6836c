//! A parameter that follows a trigger or a controller.

use kinepipe_plugin::{Result, Table, Value};

use crate::PlacedController;
use crate::trigger::Armed;

/// A time beyond any run, s.
const NEVER: f64 = 1e11;

/// Whose parameter is driven.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    /// A device's.
    Device(usize),
    /// A controller's.
    Controller(usize),
}

/// A parameter, and what drives it.
#[derive(Debug, Clone)]
pub struct Drive {
    /// Whose it is.
    pub owner: Owner,
    /// Its index among the owner's parameters.
    pub parameter: usize,
    /// The lowest and highest value that it may take.
    pub range: [f64; 2],
    /// What gives its value.
    pub driver: Driver,
    /// Whether it came with a network, and is unlikely to move within a run.
    pub imported: bool,
}

/// A time after each firing of a trigger.
#[derive(Debug, Clone, Copy)]
pub struct Cue {
    /// The trigger.
    pub trigger: usize,
    /// How long after, s.
    pub delay: f64,
}

/// What gives a parameter its value.
#[derive(Debug, Clone)]
pub enum Driver {
    /// The table's first value, and then the table, timed from the last cue.
    Table(Cue, Table),
    /// The time of the last cue; infinite before the first.
    EventTime(Cue),
    /// A controller's output.
    Controller(usize),
    /// A value that stays where the last action put it.
    Actions {
        /// The value before any acts.
        start: f64,
        /// The time that it takes from the lowest value to the highest, and back, s.
        ramp_times: [f64; 2],
        /// Whether those are a guess.
        is_assumed: bool,
        /// Of those that act in one step, the first wins.
        actions: Vec<Action>,
    },
}

impl Driver {
    /// The values that it names.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        let values: Vec<_> = match self {
            Self::Table(_, table) => table.points().iter().map(|point| point[1]).collect(),
            Self::Actions { start, actions, .. } => {
                actions.iter().map(|it| it.to).chain([*start]).collect()
            }
            Self::EventTime(_) | Self::Controller(_) => Vec::new(),
        };
        values.into_iter()
    }
}

/// A value to move to.
#[derive(Debug, Clone, Copy)]
pub struct Action {
    /// When.
    pub occasion: Occasion,
    /// The trigger that tells.
    pub trigger: usize,
    /// The value.
    pub to: f64,
}

/// When an action is taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    /// Each time that its trigger fires.
    After,
    /// At each test that finds its trigger's condition held.
    While,
    /// At each test that does not.
    Unless,
}

fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::MAX, f64::MIN], |[low, high], x| [low.min(x), high.max(x)])
}

impl Drive {
    /// What the owner is shown beforehand: the value at the start, and the strokes that may follow.
    pub fn outline(&self, controllers: &[PlacedController]) -> Result<Value> {
        let (start, values, time) = match &self.driver {
            Driver::Table(_, table) => return Ok(table.clone().into()),
            Driver::EventTime(_) => return Ok(Value::Signal),
            Driver::Controller(index) => {
                let PlacedController { start, time_scale, .. } = controllers[*index];
                let named = extent(controllers[*index].named_outputs().chain([start]));
                let values = if named[0] < named[1] { named } else { [start - 1.0, start + 1.0] };
                (start, values, time_scale.unwrap_or(NEVER))
            }
            Driver::Actions { start, ramp_times: [rise, fall], .. } => (
                *start,
                extent(self.driver.values()),
                if self.imported { NEVER } else { rise.min(*fall) },
            ),
        };
        let values = [start, values[0], values[1], values[0]].into_iter().zip([0.0, 1.0, 2.0, 3.0]);
        let points = values.map(|(value, stroke)| [stroke * time, self.within(value)]);
        Table::new(points.collect::<Vec<_>>()).map(Value::from)
    }

    pub(crate) fn within(&self, value: f64) -> f64 {
        value.clamp(self.range[0], self.range[1])
    }

    pub(crate) fn start(&self, outputs: &[f64]) -> f64 {
        match &self.driver {
            Driver::Table(_, table) => table.points()[0][1],
            Driver::EventTime(_) => f64::INFINITY,
            Driver::Controller(index) => self.within(outputs[*index]),
            Driver::Actions { start, .. } => *start,
        }
    }

    /// How long after a firing it is still on the move, s.
    pub fn reaction_time(&self) -> f64 {
        match &self.driver {
            Driver::Table(cue, table) => cue.delay + table.points()[table.points().len() - 1][0],
            Driver::EventTime(cue) => cue.delay,
            Driver::Controller(_) => 0.0,
            Driver::Actions { ramp_times: [rise, fall], .. } => rise.max(*fall),
        }
    }

    /// The triggers that it follows.
    pub fn triggers(&self) -> Vec<usize> {
        match &self.driver {
            Driver::Table(cue, _) | Driver::EventTime(cue) => vec![cue.trigger],
            Driver::Controller(_) => Vec::new(),
            Driver::Actions { actions, .. } => actions.iter().map(|each| each.trigger).collect(),
        }
    }
}

/// A drive during a run.
pub(crate) struct Moving {
    /// The last cue that has come, and the one that waits out its delay.
    began: Option<f64>,
    pending: Option<f64>,
    /// Where actions have sent it, and how fast it rises and falls.
    target: f64,
    paces: [f64; 2],
    /// When the last move that was set off ends, s.
    pub busy_until: f64,
}

impl Moving {
    pub fn new(drive: &Drive, start: f64) -> Self {
        let [low, high] = extent(drive.driver.values());
        let times = if let Driver::Actions { ramp_times, .. } = drive.driver {
            ramp_times
        } else {
            [0.0; 2]
        };
        let paces = times.map(|time| if time > 0.0 { (high - low) / time } else { f64::INFINITY });
        Self { began: None, pending: None, target: start, paces, busy_until: f64::NEG_INFINITY }
    }

    /// Brings `value` to the time `now`, `span` after the last. Returns an action that redirects it.
    pub fn advance(
        &mut self,
        drive: &Drive,
        value: &mut f64,
        (triggers, outputs): (&[Armed], &[f64]),
        [now, span]: [f64; 2],
    ) -> Option<Action> {
        match &drive.driver {
            Driver::Table(cue, table) => {
                *value =
                    self.cued(drive, cue, triggers, now).map_or(*value, |at| table.at(now - at));
            }
            Driver::EventTime(cue) => {
                *value = self.cued(drive, cue, triggers, now).unwrap_or(*value)
            }
            Driver::Controller(index) => *value = drive.within(outputs[*index]),
            Driver::Actions { .. } => {
                let taken = self.redirection(drive, triggers);
                if let Some(action) = taken {
                    (self.target, self.busy_until) = (action.to, now + drive.reaction_time());
                }
                *value =
                    self.target.clamp(*value - self.paces[1] * span, *value + self.paces[0] * span);
                return taken;
            }
        }
        None
    }

    /// The action that prevails in this step, if it changes the target.
    pub fn redirection(&self, drive: &Drive, triggers: &[Armed]) -> Option<Action> {
        let Driver::Actions { actions, .. } = &drive.driver else { return None };
        let acts = |action: &&Action| match action.occasion {
            Occasion::After => triggers[action.trigger].fires,
            Occasion::While => triggers[action.trigger].verdict == Some(true),
            Occasion::Unless => triggers[action.trigger].verdict == Some(false),
        };
        actions.iter().find(acts).filter(|action| action.to != self.target).copied()
    }

    fn cued(&mut self, drive: &Drive, cue: &Cue, triggers: &[Armed], now: f64) -> Option<f64> {
        let trigger = &triggers[cue.trigger];
        if let Some(fired) =
            trigger.watched.fired.filter(|_| trigger.fires && self.pending.is_none())
        {
            (self.pending, self.busy_until) =
                (Some(fired + cue.delay), fired + drive.reaction_time());
        }
        self.began = self.pending.take_if(|time| *time <= now).or(self.began);
        self.began
    }
}
