//! `[CONTROLS]`, and the depths at which pumps start and stop.
//!
//! A link whose rules ask only for the time gets a schedule, worked out here. The others' rules
//! become triggers.

mod read;
mod timetable;
mod triggers;

use kinepipe_io::import::{Layer, LayerValue};
use kinepipe_io::words::Line;

use crate::Read;
use crate::calendar::HOUR;
use crate::model::{Link, LinkKind, Model};

struct Rule<'a> {
    line: &'a Line<'a>,
    /// All must hold, each by one of its premises: OR binds tighter than AND.
    conditions: Vec<Vec<Premise<'a>>>,
    actions: Vec<Action<'a>>,
    priority: f64,
}

struct Premise<'a> {
    line: &'a Line<'a>,
    variable: Variable,
    /// Whether it holds below, at and above the other side.
    holds: [bool; 3],
    other: Operand,
}

enum Operand {
    /// In SI, or in seconds.
    Value(f64),
    Variable(Variable),
}

#[derive(Clone, Copy, PartialEq)]
enum Variable {
    Time,
    Clock,
    Date,
    Weekday,
    Month,
    DayOfYear,
    Depth(usize),
    Head(usize),
    Volume(usize),
    Flow(usize),
    LinkDepth(usize),
    Status(usize),
    Setting(usize),
    /// For how long a link has been open, or else shut.
    Since(usize, bool),
}

struct Action<'a> {
    line: &'a Line<'a>,
    link: usize,
    /// Whether it acts while the rule's condition holds, or else while it does not.
    then: bool,
    setting: Setting,
}

enum Setting {
    Value(f64),
    /// Against the variable of the last premise tested, in the file's units.
    Curve(kinepipe_plugin::Table),
    Series(kinepipe_plugin::Table),
}

/// The time that the file gives a link to go from shut to open, s.
fn stroke_time(link: &Link) -> Read<Option<f64>> {
    if link.kind != LinkKind::Orifice {
        return Ok(None);
    }
    Ok(Some(link.line.or(0.0, Line::not_negative, 7, "the time to open")? * HOUR)
        .filter(|&time| time > 0.0))
}

/// Adds the triggers, and returns the `speed` or `opening` of each link that is controlled.
pub(crate) fn write(model: &Model, layer: &mut Layer) -> Read<Vec<Option<LayerValue>>> {
    let mut rules = read::rules(model)?;
    // Of two rules with the same priority the earlier wins.
    rules.sort_by(|a, b| b.priority.total_cmp(&a.priority));
    let mut governing = vec![Vec::new(); model.links.len()];
    for rule in &rules {
        // SWMM takes a rule's own actions from the last up.
        rule.actions.iter().rev().for_each(|action| governing[action.link].push((rule, action)));
    }
    let (mut triggers, mut timetable) =
        (triggers::Triggers::new(model, layer), timetable::Timetable::new(model));
    let setting = |(index, rules): (usize, &Vec<(&Rule, &Action)>)| {
        let mut premises = rules.iter().flat_map(|(rule, _)| rule.conditions.iter().flatten());
        let floats = triggers::floats(model, &model.links[index])?;
        if floats == [None; 2] && premises.all(|premise| timetable::foresees(premise, index)) {
            timetable.schedule(index, rules)
        } else {
            triggers.drive(index, rules, floats).map(Some)
        }
    };
    governing.iter().enumerate().map(setting).collect()
}
