//! What a case makes happen, in words.

use kinepipe_control::{Condition, Cue, Driver, Occasion, Owner, Signal, Source, Trigger};
use kinepipe_io::Study;
use kinepipe_network::{Gauge, Place};
use kinepipe_plugin::{ControllerType, Kind, Parameter, Parameters, Table, Value};

use crate::events;
use crate::reactions::driven;
use crate::recording::{EMPTY, widened};

/// A schedule that turns more often is given by its range.
const MOST_STROKES: usize = 4;

/// One sentence for each key that moves and for each trigger: first those whose time is known.
pub(crate) fn events(study: &Study) -> Vec<String> {
    let (system, controls) = (&study.system, &study.system.controls);
    let devices = (0..system.devices.len()).filter(|&at| events::acts(system, at));
    let devices = devices.map(|at| (Owner::Device(at), &system.devices[at].parameters));
    let controllers = controls.controllers.iter().enumerate();
    let controllers = controllers.map(|(at, placed)| (Owner::Controller(at), &placed.parameters));
    let mut told: Vec<_> =
        devices.chain(controllers).flat_map(|(owner, all)| of_owner(study, owner, all)).collect();
    let triggers = controls.triggers.iter().filter(|trigger| !trigger.is_quiet);
    told.extend(triggers.map(|trigger| (f64::MAX, of_trigger(study, trigger))));
    if controls.drives.iter().any(|drive| drive.imported) {
        told.push((f64::INFINITY, "the network's own controls stay in force".into()));
    }
    told.sort_by(|a, b| a.0.total_cmp(&b.0));
    told.into_iter().map(|(_, sentence)| sentence).collect()
}

fn name(study: &Study, owner: Owner) -> String {
    match owner {
        Owner::Controller(at) => {
            format!("controller `{}`", study.system.controls.controllers[at].id)
        }
        Owner::Device(at) => {
            let device = &study.system.devices[at];
            match study.owner(&device.id) {
                Some(pipe) => format!("pipe `{pipe}`"),
                None => format!("{} `{}`", device.kind.name().replace('-', " "), device.id),
            }
        }
    }
}

/// The sentences on one device or controller, each with the time at which it starts.
fn of_owner(study: &Study, owner: Owner, parameters: &Parameters) -> Vec<(f64, String)> {
    let (controls, who) = (&study.system.controls, name(study, owner));
    let after = |cue: &Cue| format!("trigger `{}` fires", controls.triggers[cue.trigger].id);
    let each = parameters.iter().enumerate().filter_map(|(slot, (key, value))| {
        let drive = controls.drives.iter().find(|it| (it.owner, it.parameter) == (owner, slot));
        let key = Key { parameter: key, who: &who };
        let Some(drive) = drive else {
            return match value? {
                Value::Table(table) if key.parameter.kind == Kind::Schedule => {
                    key.schedule(table, 0.0)
                }
                &Value::Number(time) if events::is_time(key.parameter) => {
                    Some((time, format!("{who} {} at {}", key.happening(), seconds(time))))
                }
                _ => None,
            };
        };
        let what = match &drive.driver {
            _ if drive.imported => return None,
            Driver::Table(cue, table) => {
                let told = key.schedule(table, cue.delay)?.1;
                return Some((f64::INFINITY, format!("{told}, counted from when {}", after(cue))));
            }
            Driver::EventTime(cue) if cue.delay == 0.0 => {
                format!("{} when {}", key.happening(), after(cue))
            }
            Driver::EventTime(cue) => {
                format!("{} {} after {}", key.happening(), seconds(cue.delay), after(cue))
            }
            Driver::Controller(at) => format!(
                "has its `{}` set by {}",
                key.parameter.name,
                name(study, Owner::Controller(*at))
            ),
            Driver::Actions { actions, .. } => {
                let actions = actions.iter().map(|action| {
                    let (to, id) = (key.value(action.to), &controls.triggers[action.trigger].id);
                    match action.occasion {
                        Occasion::After => format!("to {to} when trigger `{id}` fires"),
                        Occasion::While => format!("to {to} while trigger `{id}` holds"),
                        Occasion::Unless => format!("to {to} unless trigger `{id}` holds"),
                    }
                });
                let actions = actions.collect::<Vec<_>>().join(", and ");
                format!("takes its `{}` {actions}", key.parameter.name)
            }
        };
        Some((f64::INFINITY, format!("{who} {what}")))
    });
    each.collect()
}

/// Six figures bring a value back as it was written, in whichever unit that was.
pub(crate) fn as_written(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

fn figure(value: f64, unit: &str) -> String {
    format!("{} {unit}", as_written(value)).trim_end().into()
}

/// Times are told as they were given, however late.
fn seconds(time: f64) -> String {
    format!("{} s", (time * 1e6).round() / 1e6 + 0.0)
}

/// A parameter, and the name of its owner.
struct Key<'a> {
    parameter: &'a Parameter,
    who: &'a str,
}

impl Key<'_> {
    fn is_of(&self, nouns: &[&str]) -> bool {
        self.who.split_once(" `").is_some_and(|(noun, _)| nouns.contains(&noun))
    }

    /// What happens at the time that it gives.
    fn happening(&self) -> String {
        match self.parameter.name.as_str() {
            "trip_at" if self.is_of(&["pump"]) => "loses power".into(),
            "trip_at" if self.is_of(&["hydro unit"]) => "loses its load".into(),
            "trip_at" => "trips".into(),
            "start_at" => "starts".into(),
            "opens_at" => "opens".into(),
            key => format!("reaches its `{key}`"),
        }
    }

    fn value(&self, value: f64) -> String {
        match (self.parameter.name.as_str(), self.parameter.unit.as_str()) {
            ("opening" | "speed" | "load", "") => figure(100.0 * value, "%"),
            (_, ControllerType::WATCHED | ControllerType::OUTPUT) => figure(value, ""),
            (_, unit) => figure(value, unit),
        }
    }

    /// When a schedule first changes, and the sentence on it, with `delay` added to its times.
    fn schedule(&self, table: &Table, delay: f64) -> Option<(f64, String)> {
        let strokes = strokes(table);
        let (start, end) = (strokes.first()?.from[0], strokes.last()?.to[0]);
        let values = table.points().iter().map(|point| point[1]);
        let range = values.fold(EMPTY, widened);
        // What leaves the system counts as positive, which nobody would say of a storm.
        let is_flow = self.is_of(&["outflow", "demand"]) && self.parameter.name == "discharge";
        let enters = is_flow && range[1] <= 0.0;
        let (who, key) = match self.who.split_once(' ').filter(|_| enters) {
            Some((_, id)) => (format!("inflow {id}"), String::new()),
            None if is_flow => (self.who.into(), String::new()),
            None => (self.who.into(), format!(" its `{}`", self.parameter.name)),
        };
        let value = |value: f64| self.value(if enters { 0.0 - value } else { value });
        let when = |start: f64, end: f64, [from, to]: [&str; 2]| match start == end {
            true => format!("at once at {}", seconds(start + delay)),
            false => format!("{from} {} {to} {}", seconds(start + delay), seconds(end + delay)),
        };
        if strokes.len() > MOST_STROKES {
            let [low, high] = if enters { [range[1], range[0]] } else { range }.map(value);
            let when = when(start, end, ["from", "to"]);
            return Some((start, format!("{who} varies{key} between {low} and {high} {when}")));
        }
        let told = strokes.iter().map(|&Stroke { from: [start, from], to: [end, to], is_even }| {
            let verb = match (self.parameter.name.as_str(), self.parameter.unit.as_str(), from, to)
            {
                ("opening", "", 1.0, 0.0) => Some("shuts"),
                ("opening", "", 0.0, 1.0) => Some("opens"),
                ("speed", "", 1.0, 0.0) => Some("stops"),
                ("speed", "", 0.0, 1.0) => Some("starts"),
                ("load", "", 1.0, 0.0) => Some("loses its whole load"),
                _ => None,
            };
            let pace = if is_even { "" } else { " at a varying rate" };
            match verb {
                Some(verb) => format!("{verb} {}{pace}", when(start, end, ["from", "to"])),
                None => format!(
                    "changes{key} from {} to {} {}{pace}",
                    value(from),
                    value(to),
                    when(start, end, ["between", "and"])
                ),
            }
        });
        Some((start, format!("{who} {}", told.collect::<Vec<_>>().join(", then "))))
    }
}

/// A stretch of a schedule that moves one way without a pause.
struct Stroke {
    from: [f64; 2],
    to: [f64; 2],
    is_even: bool,
}

fn strokes(table: &Table) -> Vec<Stroke> {
    let mut strokes: Vec<Stroke> = Vec::new();
    for pair in table.points().windows(2).filter(|pair| pair[0][1] != pair[1][1]) {
        let (from, to) = (pair[0], pair[1]);
        match strokes.last_mut() {
            Some(last) if last.to == from && (last.from[1] < from[1]) == (from[1] < to[1]) => {
                let before = (from[1] - last.from[1]) * (to[0] - from[0]);
                let now = (to[1] - from[1]) * (from[0] - last.from[0]);
                last.is_even &= (before - now).abs() <= 1e-6 * now.abs();
                last.to = to;
            }
            _ => strokes.push(Stroke { from, to, is_even: true }),
        }
    }
    strokes
}

fn of_trigger(study: &Study, trigger: &Trigger) -> String {
    let delay = if trigger.delay > 0.0 {
        format!(" for {}", seconds(trigger.delay))
    } else {
        String::new()
    };
    let how_often = if trigger.reset.is_some() { "whenever" } else { "when" };
    format!(
        "trigger `{}` fires {how_often} {}{delay}",
        trigger.id,
        condition(study, &trigger.condition)
    )
}

fn condition(study: &Study, asked: &Condition) -> String {
    let compared = |signals: &[Signal], relation: &str, threshold: f64| {
        let (mut what, unit) = signal(study, &signals[0]);
        for other in &signals[1..] {
            let times = -other.1 / signals[0].1;
            let times = if times == 1.0 { String::new() } else { figure(times, "times ") + " " };
            what += &format!(" less {times}{}", signal(study, other).0);
        }
        format!("{what} is {relation} {}", figure(threshold, &unit))
    };
    let joined = |parts: &[Condition], joint: &str| {
        let part = |part: &Condition| match part {
            Condition::All(_) | Condition::Any(_) => format!("({})", condition(study, part)),
            _ => condition(study, part),
        };
        parts.iter().map(part).collect::<Vec<_>>().join(joint)
    };
    match asked {
        Condition::Above(signals, threshold) => compared(signals, "above", *threshold),
        Condition::Below(signals, threshold) => compared(signals, "below", *threshold),
        Condition::At(source, time) => {
            format!("{} reaches {}", signal(study, &Signal(source.clone(), 1.0)).0, seconds(*time))
        }
        Condition::After(at) => {
            format!("trigger `{}` has fired", study.system.controls.triggers[*at].id)
        }
        Condition::All(parts) => joined(parts, " and "),
        Condition::Any(parts) => joined(parts, " or "),
        Condition::Not(part) => format!("it is not so that ({})", condition(study, part)),
    }
}

/// What a signal reads, and its unit.
fn signal(study: &Study, Signal(source, factor): &Signal) -> (String, String) {
    let system = &study.system;
    let at = |what: &str, place: Place, unit: &str| {
        let place = match place {
            Place::Node(node) => format!("at node `{}`", system.nodes[node].id),
            Place::Pipe(pipe, x) => {
                format!("{} along pipe `{}`", figure(x, "m"), system.pipes[pipe].id)
            }
            Place::Device(device) => format!("at {}", name(study, Owner::Device(device))),
        };
        (format!("the {what} {place}"), unit.into())
    };
    let plain = |what: &str, unit: &str| (what.into(), unit.into());
    match *source {
        Source::Time => plain("the time", "s"),
        Source::Clock(_) => plain("the time of day", "s"),
        Source::Schedule(_) => plain("a scheduled setting", ""),
        Source::Controller(at) => {
            (format!("the output of {}", name(study, Owner::Controller(at))), String::new())
        }
        Source::Drive(at) => {
            let [kind, id, key, unit] = driven(study, &system.controls.drives[at]);
            (format!("the `{key}` of {kind} `{id}`"), unit.into())
        }
        Source::Reading(reading) => match system.watched[reading] {
            Gauge::Head(place) => at("head", place, "m"),
            // A pressure is a head times the liquid's weight.
            Gauge::PressureHead(place) if *factor == system.fluid.pressure_of(1.0) => {
                at("pressure", place, "Pa")
            }
            Gauge::PressureHead(place) => at("pressure head", place, "m"),
            Gauge::Discharge(place) => at("discharge", place, "m3/s"),
            Gauge::CavityVolume(place) => at("cavity", place, "m3"),
            Gauge::Output(device, output) => {
                let output = &system.devices[device].kind.outputs()[output];
                at(&format!("`{}`", output.name), Place::Device(device), &output.unit)
            }
            Gauge::Force(pipe, start, _) => at("force", Place::Pipe(pipe, start), "N"),
            Gauge::Level(pipe, x) => at("level", Place::Pipe(pipe, x), "m"),
            Gauge::Depth(pipe, x) => at("depth", Place::Pipe(pipe, x), "m"),
            Gauge::AirPressureHead(pipe, x) => at("air's pressure head", Place::Pipe(pipe, x), "m"),
            _ => plain("what it watches", ""),
        },
    }
}
