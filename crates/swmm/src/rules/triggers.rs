//! Rules that watch the water, as triggers and the actions that they set off.

use std::collections::HashSet;

use kinepipe_io::import::{Layer, LayerValue};
use kinepipe_io::words::Line;

use super::read::unsupported;
use super::timetable::calendar_value;
use super::{Action, Operand, Premise, Rule, Setting, Variable, stroke_time};
use crate::calendar::DAY;
use crate::model::{Link, LinkKind, Model, NodeKind};
use crate::{Read, nodes};

/// Within this two values are equal, in SI.
const EQUAL: f64 = 1e-6;

/// The depths in its well above which a pump starts, and below which it stops.
pub(super) fn floats(model: &Model, link: &Link) -> Read<[Option<f64>; 2]> {
    if link.kind != LinkKind::Pump {
        return Ok([None; 2]);
    }
    let depth = |index, what| link.line.or(0.0, Line::not_negative, index, what);
    let [start, stop] = [depth(5, "the startup depth")?, depth(6, "the shutoff depth")?];
    if start > 0.0 && start <= stop {
        return Err(link
            .line
            .error(5, "the pump starts no higher than it stops")
            .with_remedy("raise the startup depth"));
    }
    Ok([start, stop].map(|depth| (depth > 0.0).then_some(depth * model.options.length)))
}

pub(super) struct Triggers<'a> {
    model: &'a Model<'a>,
    layer: &'a mut Layer,
    written: HashSet<String>,
}

impl<'a> Triggers<'a> {
    pub fn new(model: &'a Model<'a>, layer: &'a mut Layer) -> Self {
        Self { model, layer, written: HashSet::new() }
    }

    /// The key that drives a link. Its rules come before its `floats`, as they overrule them in SWMM.
    pub fn drive(
        &mut self,
        index: usize,
        rules: &[(&Rule, &Action)],
        floats: [Option<f64>; 2],
    ) -> Read<LayerValue> {
        let (model, link) = (self.model, &self.model.links[index]);
        let mut actions = Vec::new();
        for (rule, action) in rules {
            let Setting::Value(value) = action.setting else {
                return Err(unsupported(
                    action.line,
                    5,
                    "a curve or series for a link that the flow controls",
                ));
            };
            let id = format!("rule-{}", rule.line.words[1]);
            if !self.written.contains(&id) {
                let mut trigger = self.condition(rule)?;
                trigger.set_if(model.options.rule_step > 0.0, "every", model.options.rule_step);
                self.add(&id, trigger);
            }
            actions.push((action.line, if action.then { "while" } else { "unless" }, id, value));
        }
        for (depth, (name, side, value)) in
            floats.into_iter().zip([("start", "above", 1.0), ("stop", "below", 0.0)])
        {
            let Some(depth) = depth else { continue };
            let (well, id) = (link.ends[0], format!("{name}-{}", link.id));
            let mut parts = vec![self.compared(
                &link.line,
                Variable::Head(well),
                side,
                model.nodes[well].invert + depth,
            )?];
            if value > 0.0 && !rules.is_empty() {
                parts.push(self.compared(&link.line, Variable::Setting(index), "below", EQUAL)?);
            }
            self.add(&id, self.joined(&link.line, "all", parts));
            actions.push((&link.line, "while", id, value));
        }
        let values = actions.iter().map(|action| action.3).chain([link.setting]);
        let range = values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min);
        let actions = actions.into_iter().map(|(line, occasion, id, value)| {
            let mut action = model.file.layer(line.text);
            action.set(occasion, id).set("to", value);
            action
        });
        let mut drive = model.file.layer(link.line.text);
        drive.set("actions", actions.collect::<Vec<_>>()).set("initial", link.setting);
        if let Some(stroke) = stroke_time(link)? {
            drive.set("ramp_time", stroke * range);
        }
        Ok(drive.into())
    }

    fn add(&mut self, id: &str, mut trigger: Layer) {
        if self.written.insert(id.into()) {
            trigger.set("repeat", true);
            self.layer.add("trigger", id, trigger);
        }
    }

    fn condition(&mut self, rule: &Rule) -> Read<Layer> {
        let mut all = Vec::new();
        for any in &rule.conditions {
            let parts = any.iter().map(|premise| self.premise(premise)).collect::<Read<_>>()?;
            all.push(self.joined(rule.line, "any", parts));
        }
        Ok(self.joined(rule.line, "all", all))
    }

    fn joined(&self, line: &Line, key: &'static str, parts: Vec<Layer>) -> Layer {
        <[Layer; 1]>::try_from(parts)
            .map_or_else(|parts| self.one_key(line, key, parts), |[only]| only)
    }

    fn one_key(&self, line: &Line, key: &'static str, value: impl Into<LayerValue>) -> Layer {
        let mut table = self.model.file.layer(line.text);
        table.set(key, value);
        table
    }

    fn premise(&mut self, premise: &Premise) -> Read<Layer> {
        let (model, line) = (self.model, premise.line);
        let datum = |variable| {
            if let Variable::Depth(node) = variable { model.nodes[node].invert } else { 0.0 }
        };
        let (variable, minus, value) = match (premise.variable, &premise.other) {
            (
                Variable::Date | Variable::Weekday | Variable::Month | Variable::DayOfYear,
                Operand::Value(_),
            ) => return self.days(premise),
            (Variable::Since(link, open), &Operand::Value(time)) => {
                return self.since(premise, link, open, time);
            }
            (Variable::Status(link), Operand::Value(_)) => {
                let states = [("below", 0.0), ("above", 1.0)]
                    .into_iter()
                    .filter(|state| premise.holds_at(state.1, 0.0));
                let states = states
                    .map(|state| self.compared(line, Variable::Setting(link), state.0, EQUAL));
                return Ok(self.joined(line, "any", states.collect::<Read<_>>()?));
            }
            (Variable::Volume(node), &Operand::Value(volume))
                if model.nodes[node].kind == NodeKind::Storage =>
            {
                (Variable::Depth(node), None, nodes::depth_of(model, &model.nodes[node], volume)?)
            }
            (variable, &Operand::Value(value)) => (variable, None, value),
            (variable, &Operand::Variable(other)) => (variable, Some(other), -datum(other)),
        };
        let bound = |side: &'static str, margin: f64| {
            let mut table =
                self.compared(line, variable, side, value + datum(variable) + margin)?;
            if let Some(other) = minus {
                table.set("minus", self.watch(line, other)?);
            }
            Ok(table)
        };
        let equal = || match variable {
            Variable::Time | Variable::Clock if minus.is_none() => bound("at", 0.0),
            _ => {
                Ok(self.joined(line, "all", vec![bound("above", -EQUAL)?, bound("below", EQUAL)?]))
            }
        };
        match premise.holds {
            [false, true, false] => equal(),
            [true, false, true] => Ok(self.one_key(line, "not", equal()?)),
            [true, at, _] => bound("below", if at { EQUAL } else { -EQUAL }),
            [false, at, _] => bound("above", if at { -EQUAL } else { EQUAL }),
        }
    }

    /// The days of the run on which a premise about the calendar holds.
    fn days(&self, premise: &Premise) -> Read<Layer> {
        let options = &self.model.options;
        let midnights =
            std::iter::successors(Some(-options.start.rem_euclid(DAY)), |time| Some(time + DAY));
        let mut spans: Vec<[f64; 2]> = Vec::new();
        for time in midnights.take_while(|&time| time < options.duration) {
            if calendar_value(premise.variable, options.start, time)
                .is_some_and(|it| premise.holds_at(it, 0.0))
            {
                let start = spans.pop_if(|last| last[1] == time).map_or(time, |last| last[0]);
                spans.push([start, time + DAY]);
            }
        }
        let span = |[start, end]: [f64; 2]| {
            let side = |side, time| self.compared(premise.line, Variable::Time, side, time);
            Ok(self.joined(
                premise.line,
                "all",
                vec![side("above", start - EQUAL)?, side("below", end)?],
            ))
        };
        Ok(self.joined(premise.line, "any", spans.into_iter().map(span).collect::<Read<_>>()?))
    }

    /// For how long a link has been open or shut, by a trigger that waits that long.
    fn since(&mut self, premise: &Premise, link: usize, open: bool, time: f64) -> Read<Layer> {
        let (line, model) = (premise.line, self.model);
        let state = self.compared(
            line,
            Variable::Setting(link),
            if open { "above" } else { "below" },
            EQUAL,
        )?;
        let mut after = |time: f64| {
            let (id, mut trigger) = (
                format!("{}-{}-{time}", if open { "open" } else { "shut" }, model.links[link].id),
                state.clone(),
            );
            trigger.set("delay", time.max(0.0));
            self.add(&id, trigger);
            self.one_key(line, "after", id)
        };
        let (first, until) = match premise.holds {
            [false, _, true] => return Ok(after(time)),
            [true, _, false] => (state.clone(), after(time)),
            [false, ..] => {
                (after(time), after(time + model.options.rule_step.max(model.options.routing_step)))
            }
            _ => return Err(unsupported(line, 0, "`<>` on the time open or closed")),
        };
        Ok(self.joined(line, "all", vec![first, self.one_key(line, "not", until)]))
    }

    fn compared(
        &self,
        line: &Line,
        variable: Variable,
        side: &'static str,
        value: f64,
    ) -> Read<Layer> {
        let mut table = self.one_key(line, "watch", self.watch(line, variable)?);
        table.set(side, value);
        Ok(table)
    }

    fn watch(&self, line: &Line, variable: Variable) -> Read<LayerValue> {
        let (model, mut watch) = (self.model, self.model.file.layer(line.text));
        match variable {
            Variable::Time => return Ok("time".into()),
            Variable::Clock => watch.set("clock", model.options.start.rem_euclid(DAY)),
            Variable::Depth(node) | Variable::Head(node) => match &model.nodes[node] {
                node if node.kind == NodeKind::Outfall => watch.set("node", node.id.to_owned()),
                node => watch.set("device", format!("manhole-{}", node.id)).set("output", "level"),
            },
            Variable::Setting(link) | Variable::Flow(link) | Variable::LinkDepth(link) => {
                let link = &model.links[link];
                watch.set(if link.is_pipe() { "pipe" } else { "device" }, link.id.to_owned());
                let is_pump =
                    !link.is_pipe() && matches!(link.kind, LinkKind::Pump | LinkKind::Conduit);
                match variable {
                    Variable::Setting(_) => {
                        watch.set("setting", if is_pump { "speed" } else { "opening" })
                    }
                    Variable::LinkDepth(_) => return Err(unsupported(line, 0, "a link's depth")),
                    _ => {
                        let middle = if link.is_pipe() {
                            crate::conduits::length(model, link)? / 2.0
                        } else {
                            0.0
                        };
                        watch.set_if(link.is_pipe(), "at", middle).set("quantity", "discharge")
                    }
                }
            }
            _ => return Err(unsupported(line, 0, "this comparison")),
        };
        Ok(watch.into())
    }
}
