//! What triggers and controllers did in a run, and did not.

use kinepipe_control::{Drive, Driver, Event, Owner, Record, Trigger, Watched};
use kinepipe_io::Study;
use kinepipe_results::{Finding, Firing, with_fields};

/// A number to four figures, with its unit.
pub(crate) fn figure(number: f64, unit: &str) -> String {
    let (number, unit) = if unit == "Pa" { (number / 1e3, "kPa") } else { (number, unit) };
    let rounded: f64 = format!("{number:.3e}").parse().unwrap_or(number);
    format!("{rounded} {unit}").trim_end().into()
}

/// The kind and id of what a drive moves, and the key and its unit.
pub(crate) fn driven<'a>(study: &'a Study, drive: &Drive) -> [&'a str; 4] {
    let (kind, id, parameters) = match drive.owner {
        Owner::Device(index) => {
            let device = &study.system.devices[index];
            let (kind, id) =
                study.owner(&device.id).map_or(("device", &*device.id), |pipe| ("pipe", pipe));
            (kind, id, device.kind.parameters())
        }
        Owner::Controller(index) => {
            let controller = &study.system.controls.controllers[index];
            ("controller", &*controller.id, controller.kind.parameters())
        }
    };
    [kind, id, &parameters[drive.parameter].name, &parameters[drive.parameter].unit]
}

pub(crate) fn firings(study: &Study, record: &Record) -> Vec<Firing> {
    let controls = &study.system.controls;
    let listed = record.firings.iter().map(|&kinepipe_control::Firing(time_s, event)| {
        let (id, event, message) = match event {
            Event::Fired(index) => {
                let id = &controls.triggers[index].id;
                (id.as_str(), "fired", format!("trigger `{id}` fires"))
            }
            Event::Switched(index, on) => {
                let (id, state) = (&controls.controllers[index].id, if on { "on" } else { "off" });
                (id.as_str(), state, format!("controller `{id}` turns {state}"))
            }
            Event::Set { drive, trigger, to } => {
                let ([kind, id, key, unit], by) =
                    (driven(study, &controls.drives[drive]), &controls.triggers[trigger].id);
                (
                    id,
                    "set",
                    format!(
                        "trigger `{by}` sends the `{key}` of {kind} `{id}` to {}",
                        figure(to, unit)
                    ),
                )
            }
        };
        with_fields!(Firing { time_s, id: id.into(), event: event.into(), message })
    });
    listed.collect()
}

/// Triggers that never fired, and moves whose time was guessed.
pub(crate) fn findings(study: &Study, record: &Record) -> Vec<Finding> {
    let controls = &study.system.controls;
    let idle = own_triggers(study, record).filter(|(_, watched)| watched.fired.is_none());
    let mut findings: Vec<_> =
        idle.map(|(trigger, watched)| never_fired(trigger, watched)).collect();
    for (index, drive) in controls.drives.iter().enumerate() {
        let moves = |it: &&kinepipe_control::Firing| matches!(it.1, Event::Set { drive, .. } if drive == index);
        if let (Driver::Actions { is_assumed: true, ramp_times: [rise, fall], .. }, Some(first)) =
            (&drive.driver, record.firings.iter().find(moves))
        {
            let [kind, id, key, _] = driven(study, drive);
            let message = format!(
                "{kind} `{id}` at t = {:.3} s: its `{key}` is taken to rise in {rise} s and to fall in {fall} s; give `{key}.ramp_time`",
                first.0
            );
            findings.push(Finding::new("assumed", id, Some(first.0), message));
        }
    }
    findings
}

fn own_triggers<'a>(
    study: &'a Study,
    record: &'a Record,
) -> impl Iterator<Item = (&'a Trigger, &'a Watched)> {
    study
        .system
        .controls
        .triggers
        .iter()
        .zip(&record.triggers)
        .filter(|(trigger, _)| !trigger.is_quiet)
}

fn never_fired(trigger: &Trigger, watched: &Watched) -> Finding {
    let [low, high] = watched.range.map(|value| figure(value, &trigger.unit));
    let why = match trigger.condition.comparison() {
        _ if watched.held => {
            format!("its condition held, but not for its `delay` of {} s", trigger.delay)
        }
        Some((_, threshold)) if watched.range[0].is_finite() => {
            format!(
                "what it watches stayed between {low} and {high}, and its threshold is {}",
                figure(threshold, &trigger.unit)
            )
        }
        _ => "no test found its condition held".into(),
    };
    Finding::new(
        "never-fired",
        &trigger.id,
        None,
        format!("trigger `{}` never fired: {why}", trigger.id),
    )
}

pub(crate) fn warnings(study: &Study, record: &Record) -> Vec<String> {
    let at_once = own_triggers(study, record).filter(|(trigger, watched)| {
        watched.held_at_start && trigger.reset.is_none() && !["", "s"].contains(&&*trigger.unit)
    });
    let at_once = at_once.map(|(trigger, _)| {
        format!(
            "trigger `{}`: its condition holds in the steady state; check its threshold, and note that a \
             node's total head is watched unless `watch` has a `quantity`",
            trigger.id
        )
    });
    let controllers = study.system.controls.controllers.iter().zip(&record.warnings);
    let theirs = controllers.flat_map(|(placed, said)| {
        said.iter().map(|it| format!("controller `{}`: {it}", placed.id))
    });
    let chatter = (record.unlisted > 0).then(|| {
        format!(
            "the controls chatter, and their last {} firings are not listed; widen a band, or add a `delay`",
            record.unlisted
        )
    });
    at_once.chain(theirs).chain(chatter).collect()
}
