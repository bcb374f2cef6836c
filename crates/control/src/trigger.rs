//! A condition that fires once it has held for long enough.

use crate::condition::{Condition, View};

/// What sets events off.
#[derive(Debug, Clone)]
pub struct Trigger {
    /// Its name.
    pub id: String,
    /// What must hold.
    pub condition: Condition,
    /// For how long it must hold, s.
    pub delay: f64,
    /// What arms it again once it has fired.
    pub reset: Option<Condition>,
    /// It is tested only at the multiples of this after the start, s.
    pub every: Option<f64>,
    /// Whether it is then tested too when a trigger without an interval changes a setting.
    pub at_actions: bool,
    /// Whether only what it changes is worth telling, as with the controls of an imported network.
    pub is_quiet: bool,
    /// The unit of what it compares, if it is one comparison.
    pub unit: String,
}

/// What a run showed of one trigger.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Watched {
    /// When it last fired, s.
    pub fired: Option<f64>,
    /// Whether its condition held in the steady state.
    pub held_at_start: bool,
    /// Whether its condition ever held.
    pub held: bool,
    /// The lowest and highest value that it compared, if it is one comparison.
    pub range: [f64; 2],
}

/// A trigger during a run.
pub(crate) struct Armed {
    pub watched: Watched,
    /// Whether its condition has held for its delay, if it was tested in this step.
    pub verdict: Option<bool>,
    pub fires: bool,
    /// The time and the margin of the last test.
    last: Option<(f64, f64)>,
    holds_since: Option<f64>,
    tests: f64,
}

impl Armed {
    pub fn new() -> Self {
        let range = [f64::INFINITY, f64::NEG_INFINITY];
        let watched = Watched { fired: None, held_at_start: false, held: false, range };
        Self { watched, verdict: None, fires: false, last: None, holds_since: None, tests: 0.0 }
    }

    /// Tests it if that is due, for a step at `now`, and returns whether it is then spent.
    ///
    /// `acting` says that a trigger without an interval is about to change a setting.
    pub fn test(
        &mut self,
        trigger: &Trigger,
        mut view: View,
        mut spent: bool,
        now: f64,
        acting: bool,
    ) -> bool {
        if let Some(every) = trigger.every {
            let tests = (view.time / every).floor();
            if tests > self.tests {
                (self.tests, view.time) = (tests, tests * every);
            } else if !(acting && trigger.at_actions && view.time > 0.0) {
                return spent;
            }
        }
        let before = self.last.map_or(-1e-9, |last| last.0);
        let margin = trigger.condition.margin(&view, before);
        let onset = match (self.last.replace((view.time, margin)), &trigger.condition) {
            _ if trigger.every.is_some() => view.time,
            (_, Condition::At(crate::Source::Time, moment)) => *moment,
            (Some((then, last)), _) if (margin - last).is_normal() => {
                then + (view.time - then) * last / (last - margin)
            }
            _ => view.time,
        };
        self.holds_since = (margin > 0.0).then(|| self.holds_since.unwrap_or(onset));
        let due = self.holds_since.map(|since| since + trigger.delay).filter(|&due| due <= now);
        spent &= !trigger.reset.as_ref().is_some_and(|reset| reset.margin(&view, before) > 0.0);
        (self.verdict, self.fires) = (Some(due.is_some()), due.is_some() && !spent);

        let watched = &mut self.watched;
        watched.fired = if self.fires { due } else { watched.fired };
        watched.held |= margin > 0.0;
        watched.held_at_start |= margin > 0.0 && view.time == 0.0;
        if let Some(value) = trigger.condition.comparison().map(|(signals, _)| view.sum(signals)) {
            watched.range = [watched.range[0].min(value), watched.range[1].max(value)];
        }
        spent || self.fires
    }
}
