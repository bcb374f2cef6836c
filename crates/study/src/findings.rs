//! What the input, the steady state and the transient show, apart from the limits.

use kinepipe_network::{self as network, EnvelopePoint, Outcome, Pipe, Place, Subject};
use kinepipe_results::{Effect, Finding};

use crate::estimate::{Extents, ROUNDING, swing};
use crate::recording::{EMPTY, widened};
use crate::{AtRest, device_limits, events};

/// Nothing has happened if no head moves by this much: with an event, and with none scheduled, m.
const STILL: [f64; 2] = [0.01, 0.1];
/// No main is run faster, m/s.
const HIGHEST_VELOCITY: f64 = 15.0;
/// No one pipe is built to lose more head, m.
const HIGHEST_LOSS: f64 = 1000.0;
/// No pipe of a metre and a half or more is built for a slower flow, m/s.
const LOWEST_VELOCITY: f64 = 0.02;
/// A bore that differs from all its neighbours' by this factor is out of place.
const ODD_BORE: f64 = 12.0;

/// A finding whose message opens with the name of `place`.
pub(crate) fn about(
    rest: &AtRest,
    code: &str,
    place: Place,
    time: Option<f64>,
    what: &str,
) -> Finding {
    let system = &rest.study.system;
    let subject = match place {
        Place::Node(node) => Subject::Node(system.nodes[node].id.clone()),
        Place::Pipe(pipe, _) => Subject::Pipe(system.pipes[pipe].id.clone()),
        Place::Device(device) => Subject::Device(system.devices[device].id.clone()),
    };
    named(rest, code, &subject, time, what)
}

fn named(rest: &AtRest, code: &str, subject: &Subject, time: Option<f64>, what: &str) -> Finding {
    let (kind, id) = match subject {
        Subject::Node(id) => ("node", id),
        Subject::Pipe(id) => ("pipe", id),
        Subject::Device(id) => ("device", id),
        _ => return Finding::new(code, "", time, what),
    };
    let (kind, id) = rest.study.owner(id).map_or((kind, id.as_str()), |pipe| ("pipe", pipe));
    let when = time.map(|time| format!(" at t = {time:.3} s")).unwrap_or_default();
    Finding::new(code, id, time, format!("{kind} `{id}`{when}: {what}"))
}

fn passed_on(rest: &AtRest, found: &network::Finding) -> Finding {
    named(rest, found.code.name(), &found.subject, found.time, &found.message)
}

/// Those of the input and of the steady state.
pub(crate) fn at_rest(rest: &AtRest) -> Vec<Finding> {
    let study = &rest.study;
    // A network comes with pumps that idle and tanks that are full. They matter if the study moves them.
    let is_background = |found: &&network::Finding| {
        let Subject::Device(id) = &found.subject else { return false };
        let mut devices = study.system.devices.iter().zip(&study.devices).enumerate();
        devices.any(|(at, (device, details))| {
            device.id == *id && details.imported && !events::acts(&study.system, at)
        })
    };
    let devices = rest.steady.findings.iter().filter(|found| !is_background(found));
    let mut findings = study.findings.clone();
    // A value that is suspect in itself is the cause of whatever flow follows from it.
    if findings.iter().all(|finding| finding.code != "implausible") {
        findings.extend(excessive_flow(rest));
    }
    findings.extend(devices.map(|found| passed_on(rest, found)));
    findings
}

/// The pipes that the case itself gives. An imported network states its units.
fn own_pipes(rest: &AtRest) -> impl Iterator<Item = usize> {
    (0..rest.study.pipes.len()).filter(|&pipe| !rest.study.pipes[pipe].imported)
}

fn velocity(rest: &AtRest, pipe: usize) -> f64 {
    let conduit = &rest.study.system.pipes[pipe].conduit;
    rest.steady.pipe_discharges[pipe].abs() / conduit.section.at(conduit.length() / 2.0).area
}

/// The smallest and the largest bore of the pipes that meet `pipe`, if any do.
fn bores_around(rest: &AtRest, pipe: usize) -> Option<[f64; 2]> {
    let pipes = &rest.layout.pipes;
    let ends = [pipes[pipe].from, pipes[pipe].to];
    let others = pipes.iter().enumerate().filter(|(other, _)| *other != pipe).map(|other| other.1);
    let others = others.filter(|other| ends.contains(&other.from) || ends.contains(&other.to));
    Some(others.map(|other| other.diameter_m).fold(EMPTY, widened)).filter(|&bores| bores != EMPTY)
}

/// The fastest of the pipes whose velocity or loss is beyond reason, and the value that causes it.
fn excessive_flow(rest: &AtRest) -> Option<Finding> {
    let (system, steady) = (&rest.study.system, &rest.steady);
    let loss =
        |at: usize| (steady.heads[system.pipes[at].from] - steady.heads[system.pipes[at].to]).abs();
    let odd = own_pipes(rest)
        .filter(|&at| velocity(rest, at) > HIGHEST_VELOCITY || loss(at) > HIGHEST_LOSS);
    let at = odd.max_by(|&a, &b| velocity(rest, a).total_cmp(&velocity(rest, b)))?;
    let (pipe, speed) = (&rest.layout.pipes[at], velocity(rest, at));
    let effect =
        format!("a steady {speed:.1} m/s and a loss of {:.0} m in pipe `{}`", loss(at), pipe.id);
    let imposed = system.devices.iter().enumerate().filter_map(|(index, device)| {
        let is_flow = |parameter: &kinepipe_plugin::Parameter| parameter.unit == "m3/s";
        let (key, _) =
            device.parameters.iter().find(|(key, value)| is_flow(key) && value.is_some())?;
        Some((index, &key.name, steady.device_discharges[index].abs()))
    });
    let imposed = imposed
        .max_by(|a, b| a.2.total_cmp(&b.2))
        .filter(|most| most.2 > 0.3 * pipe.discharge_m3s.abs());
    let narrow = pipe.diameter_m < 0.02
        || bores_around(rest, at)
            .is_some_and(|[least, _]| ODD_BORE * pipe.diameter_m < 2.0 * least);
    let (place, value, unit) = match imposed {
        _ if speed <= HIGHEST_VELOCITY / 3.0 => (
            Place::Pipe(at, 0.0),
            format!("its `length` of {} m, with its `friction` and `diameter`,", pipe.length_m),
            "m",
        ),
        Some((device, key, flow)) if !narrow => {
            (Place::Device(device), format!("its `{key}` of {flow:.4} m3/s"), "m3/s")
        }
        None if !narrow => (
            Place::Pipe(at, 0.0),
            "its `friction`, with the heads and valves at its ends,".into(),
            "SI",
        ),
        _ => (Place::Pipe(at, 0.0), format!("its `diameter` of {:.4} m", pipe.diameter_m), "m"),
    };
    let what = format!("{value} gives {effect}; check the units: a bare number is in {unit}");
    Some(about(rest, "implausible", place, None, &what))
}

/// Pipes whose bore is a round number of metres, and far too large for anything that they carry.
pub(crate) fn oversized(rest: &AtRest, outcome: &Outcome) -> impl Iterator<Item = Finding> {
    own_pipes(rest).filter(|&at| !rest.layout.pipes[at].mixed).filter_map(|at| {
        let (bore, speed) = (rest.layout.pipes[at].diameter_m, velocity(rest, at));
        let is_nominal = bore > 1.49 && (2.0 * bore - (2.0 * bore).round()).abs() < 1e-9;
        let dwarfs = || bores_around(rest, at).is_some_and(|[_, most]| bore > ODD_BORE * most);
        let is_calm = || {
            swing(&outcome.envelopes[at]) < 1.0
                && outcome.envelopes.iter().all(|pipe| swing(pipe) < 2.0)
        };
        (is_nominal && speed < LOWEST_VELOCITY && (dwarfs() || is_calm())).then(|| {
            let what = format!(
                "its `diameter` of {bore:.1} m leaves the water at {speed:.4} m/s; a bare number \
                 is in metres, so write \"{bore:.1} in\" if that was meant"
            );
            about(rest, "implausible", Place::Pipe(at, 0.0), None, &what)
        })
    })
}

/// Those of the devices, and the first place to reach vapour pressure.
pub(crate) fn of_transient(rest: &AtRest, outcome: &Outcome) -> Vec<Finding> {
    let devices = outcome.findings.iter().map(|found| passed_on(rest, found));
    cavity(rest, outcome).into_iter().chain(devices).collect()
}

/// Those among them that fail the study.
pub(crate) fn failing(rest: &AtRest, outcome: &Outcome) -> impl Iterator<Item = Finding> {
    let allowed = &rest.study.acceptance.allowed;
    let fails = |found: &Finding| found.effect == Effect::Fails && !allowed.contains(&&*found.code);
    of_transient(rest, outcome).into_iter().filter(fails)
}

fn cavity(rest: &AtRest, outcome: &Outcome) -> Option<Finding> {
    let vapour = rest.study.system.fluid.vapour_head();
    let mut pipes = outcome.envelopes.iter().zip(&rest.study.pipes);
    // Imported networks hold pipes whose elevations put them at vapour pressure from the start.
    let boils = pipes.any(|(envelope, details)| {
        let points = envelope
            .iter()
            .filter(|at| !details.imported || at.head_initial - at.elevation > vapour + 0.5);
        points
            .into_iter()
            .any(|at| at.cavity_volume_max > 0.0 || at.pressure_head_min <= vapour + ROUNDING)
    });
    let all_own = own_pipes(rest).count() == rest.study.pipes.len();
    let first = outcome.cavitation.map_or(outcome.extremes.pressure_head_min, |found| found.first);
    let along = if let Place::Pipe(_, x) = first.place {
        format!("{x:.1} m along, ")
    } else {
        String::new()
    };
    let mut what = format!(
        "{along}the water reaches vapour pressure; slow the event or add protection, or accept it \
         with allow = [\"cavity\"] under [limits]"
    );
    let is_large = |(envelope, pipe): (&Vec<_>, &Pipe)| {
        let section = pipe.conduit.section.at(0.0);
        let fills_bore = |at: &EnvelopePoint| {
            at.cavity_volume_max > section.area * section.equivalent_diameter()
        };
        !pipe.is_mixed() && envelope.iter().any(fills_bore)
    };
    if rest.study.format() > 1
        && outcome.envelopes.iter().zip(&rest.study.system.pipes).any(is_large)
    {
        what += ". A cavity grows longer than its pipe is wide: for the free surface under it, or for air \
                 let in to relieve it, set flow = \"mixed\" on the pipe";
    }
    (boils || all_own && outcome.cavitation.is_some())
        .then(|| about(rest, "cavity", first.place, Some(first.time), &what))
}

/// A finding if the run only repeats the steady state.
pub(crate) fn no_event(rest: &AtRest, outcome: &Outcome, extents: &Extents) -> Option<Finding> {
    // A Pelton runs away with heads that do not move.
    let mut limited =
        device_limits::of(&rest.study).filter_map(|it| extents.output(&rest.study, it.gauge));
    if limited.any(|output| output.range[1] - output.range[0] > STILL[0]) {
        return None;
    }
    let system = &rest.study.system;
    let starts =
        (0..system.devices.len()).filter_map(|at| Some((at, events::span(system, at)?[0])));
    let first = starts.min_by(|a, b| a.1.total_cmp(&b.1));
    let scheduled = first.is_some_and(|(_, start)| start < outcome.time);
    let widest = outcome.envelopes.iter().map(|pipe| swing(pipe)).fold(0.0, f64::max);
    let reacted = !outcome.reactions.firings.is_empty();
    (widest < STILL[usize::from(!scheduled && !reacted)]).then(|| match first {
        Some((device, start)) => {
            let what = match scheduled {
                true => {
                    "it acts, but nothing happens: no head moves; check that water flows through it"
                        .into()
                }
                false => {
                    format!("nothing happens until it acts at {start} s; lengthen `run.duration`")
                }
            };
            about(rest, "no-event", Place::Device(device), None, &what)
        }
        None => {
            let what = "nothing happens in the run; give a device an event, such as a valve's \
                        opening = [[1, 1], [10, 0]] or a pump's `trip_at`";
            Finding::new("no-event", "", None, what)
        }
    })
}
