//! Rules that ask only for the time, played through as SWMM would to give a schedule.

use kinepipe_io::import::LayerValue;

use super::{Action, Operand, Premise, Rule, Setting, Variable, stroke_time};
use crate::Read;
use crate::calendar::{DAY, Day, HOUR};
use crate::inflows::thinned;
use crate::model::Model;
use crate::sections::within;

/// The most tests of a rule that a model may need beforehand.
const MOST_TESTS: usize = 50_000_000;

/// Whether a premise is known without solving the flow, in a rule for this `link`.
pub(super) fn foresees(premise: &Premise, link: usize) -> bool {
    let is_known = match premise.variable {
        Variable::Status(other) | Variable::Setting(other) | Variable::Since(other, _) => {
            other == link
        }
        variable => calendar_value(variable, 0.0, 0.0).is_some(),
    };
    is_known && matches!(premise.other, Operand::Value(_))
}

/// What a clock or the calendar reads at a `time` of a run that begins at `start`.
pub(super) fn calendar_value(variable: Variable, start: f64, time: f64) -> Option<f64> {
    let moment = start + time;
    Some(match variable {
        Variable::Time => time,
        Variable::Clock => moment.rem_euclid(DAY),
        Variable::Date => moment - moment.rem_euclid(DAY),
        Variable::Weekday => Day::of(moment).of_week as f64 + 1.0,
        Variable::Month => Day::of(moment).month as f64 + 1.0,
        Variable::DayOfYear => Day::of(moment).of_year as f64 + 1.0,
        _ => return None,
    })
}

impl Premise<'_> {
    /// Whether it holds at `value`. A time is equal to another within half a `step`.
    pub(super) fn holds_at(&self, value: f64, step: f64) -> bool {
        let Operand::Value(other) = self.other else { return false };
        let is_time =
            matches!(self.variable, Variable::Time | Variable::Clock | Variable::Since(..));
        let is_equality = self.holds[0] == self.holds[2];
        let is_near =
            is_time && is_equality && (other - 0.5 * step..other + 0.5 * step).contains(&value);
        self.holds[if is_near || value == other { 1 } else { 2 * usize::from(value > other) }]
    }
}

pub(super) struct Timetable<'a> {
    model: &'a Model<'a>,
    tests: usize,
}

/// A link as its rules see it.
struct State {
    setting: f64,
    /// When it last opened or shut, s.
    since: f64,
    /// What the last premise tested read, for a curve.
    read: f64,
}

impl<'a> Timetable<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        Self { model, tests: 0 }
    }

    /// A link's setting through the run, if it has `rules`.
    pub fn schedule(
        &mut self,
        index: usize,
        rules: &[(&Rule, &Action)],
    ) -> Read<Option<LayerValue>> {
        let (options, link) = (&self.model.options, &self.model.links[index]);
        if rules.is_empty() {
            return Ok(None);
        }
        let step = if options.rule_step >= 1.0 {
            options.rule_step
        } else {
            options.routing_step.max(1.0)
        };
        let steps = (options.duration / step).ceil() as usize;
        let premises: usize =
            rules.iter().map(|(rule, _)| rule.conditions.iter().map(Vec::len).sum::<usize>()).sum();
        self.tests = self.tests.saturating_add(steps.saturating_mul(premises));
        within(self.model.file, self.tests, MOST_TESTS, "tests of its rules")?;
        let stroke = stroke_time(link)?;
        // SWMM switches a link within one of its steps.
        let switching = options.routing_step.min(step);
        let most = if link.kind == crate::model::LinkKind::Pump { f64::MAX } else { 1.0 };
        let mut state = State { setting: link.setting, since: 0.0, read: 0.0 };
        let (mut target, mut points) = (link.setting, vec![[0.0, link.setting]]);
        for time in (0..steps).map(|index| index as f64 * step) {
            let acts = rules
                .iter()
                .find(|(rule, action)| self.holds(rule, &mut state, time, step) == action.then);
            target = match acts.map(|(_, action)| &action.setting) {
                Some(Setting::Value(value)) => *value,
                Some(Setting::Curve(curve)) => curve.at(state.read).clamp(0.0, most),
                Some(Setting::Series(series)) => series.at(time).clamp(0.0, most),
                None => target,
            };
            if target == state.setting {
                continue;
            }
            if (target > 0.0) != (state.setting > 0.0) {
                state.since = time;
            }
            let (before, reach) = (state.setting, stroke.map_or(f64::MAX, |stroke| step / stroke));
            state.setting = target.clamp(before - reach, before + reach);
            match stroke.map(|stroke| stroke * (state.setting - before).abs()) {
                None if time == 0.0 => points[0][1] = target,
                span => {
                    let start = time.max(points[points.len() - 1][0]);
                    points.extend([
                        [start, before],
                        [start + span.unwrap_or(switching), state.setting],
                    ]);
                }
            }
            if stroke.is_none() && time > 0.0 {
                self.model.warn("timed rules move a link within one of SWMM's routing steps; for a surge, give its `opening` or `speed` in the case");
            }
        }
        points.dedup();
        Ok(Some(match thinned(points) {
            points if points.len() == 1 => points[0][1].into(),
            points => points.into(),
        }))
    }

    fn holds(&self, rule: &Rule, state: &mut State, time: f64, step: f64) -> bool {
        let mut holds = |premise: &Premise| {
            let value = match premise.variable {
                Variable::Status(_) => f64::from(state.setting > 0.0),
                Variable::Setting(_) => state.setting,
                Variable::Since(_, open) if open != (state.setting > 0.0) => return false,
                Variable::Since(..) => time - state.since,
                other => calendar_value(other, self.model.options.start, time).unwrap_or(0.0),
            };
            match premise.variable {
                Variable::Time | Variable::Clock => {}
                Variable::Since(..) => state.read = value / HOUR,
                _ => state.read = value,
            }
            premise.holds_at(value, step)
        };
        rule.conditions.iter().all(|any| any.iter().any(&mut holds))
    }
}
