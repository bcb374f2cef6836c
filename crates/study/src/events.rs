//! When a case makes things happen: by a schedule, at a fixed time, or by a trigger on the time.

use kinepipe_control::{Drive, Driver, Owner};
use kinepipe_network::System;
use kinepipe_plugin::{Kind, Parameter, Parameters, Value};

use crate::recording::{EMPTY, widened};

/// When a device's first foreseen event starts and its last ends, s.
pub(crate) fn span(system: &System, device: usize) -> Option<[f64; 2]> {
    let span = span_of(system, Owner::Device(device), &system.devices[device].parameters);
    (span != EMPTY).then(|| span.map(|time| time.max(0.0)))
}

/// Whether a device has an event, or follows one of the case's own triggers or controllers.
pub(crate) fn acts(system: &System, device: usize) -> bool {
    span(system, device).is_some() || own_drives(system).any(|it| it.owner == Owner::Device(device))
}

pub(crate) fn own_drives(system: &System) -> impl Iterator<Item = &Drive> + Clone {
    system.controls.drives.iter().filter(|drive| !drive.imported)
}

/// The longest time from a trigger's condition to the end of what it sets off, s.
pub(crate) fn longest_reaction(system: &System) -> f64 {
    let delay = |trigger: usize| system.controls.triggers[trigger].delay;
    let time = |drive: &Drive| {
        drive.reaction_time() + drive.triggers().into_iter().map(delay).fold(0.0, f64::max)
    };
    own_drives(system).map(time).fold(0.0, f64::max)
}

fn span_of(system: &System, owner: Owner, parameters: &Parameters) -> [f64; 2] {
    let mut span = EMPTY;
    for (slot, (parameter, value)) in parameters.iter().enumerate() {
        let drive =
            || system.controls.drives.iter().find(|it| (it.owner, it.parameter) == (owner, slot));
        match (&parameter.kind, value) {
            (Kind::Schedule | Kind::EventTime, Some(Value::Table(_) | Value::Signal))
                if drive().is_some() =>
            {
                let times =
                    drive().filter(|drive| !drive.imported).map(|drive| foreseen(system, drive));
                span = times.into_iter().flatten().fold(span, widened);
            }
            (Kind::Schedule, Some(Value::Table(table))) => {
                let changes = table.points().windows(2).filter(|pair| pair[0][1] != pair[1][1]);
                span = changes.flatten().map(|point| point[0]).fold(span, widened);
            }
            (_, Some(&Value::Number(time))) if is_time(parameter) => span = widened(span, time),
            _ => {}
        }
    }
    span
}

/// Whether it is the time of an event. Plugins of ABI 1 give a number, with a name such as `trip_at`.
pub(crate) fn is_time(Parameter { kind, unit, name, .. }: &Parameter) -> bool {
    *kind == Kind::EventTime || *kind == Kind::Number && unit == "s" && name.ends_with("_at")
}

/// The times at which a drive is known beforehand to start or stop moving.
fn foreseen(system: &System, drive: &Drive) -> Vec<f64> {
    let controls = &system.controls;
    if let Driver::Controller(index) = drive.driver {
        let span =
            span_of(system, Owner::Controller(index), &controls.controllers[index].parameters);
        return if span == EMPTY { Vec::new() } else { span.into() };
    }
    let triggers = drive.triggers().into_iter().map(|index| &controls.triggers[index]);
    let firings = triggers.filter_map(|it| Some(it.condition.last_moment()? + it.delay));
    firings.flat_map(|time| [time, time + drive.reaction_time()]).collect()
}
