//! The time step when a case gives none: from travel times, the fastest event and the geometry.

use kinepipe_model::Conduit;
use kinepipe_plugin::{Fluid, Table};

use crate::{Settings, SteadyState, System};

/// Cells over all pipes, at the least, and for an instant event.
const CELLS: [f64; 2] = [400.0, 2000.0];
/// A long run makes do with fewer, down to this many, to stay within a second's cell updates.
const FEWEST_CELLS: f64 = 100.0;
const BRISK: f64 = 3e8;
/// Cells in a short pipe, at the least, and for an instant event.
const CELLS_IN_A_SHORT_PIPE: [f64; 2] = [6.0, 24.0];
/// Pipes shorter than "a short pipe" make up this share of the network's travel time.
const SHORTER_SHARE: f64 = 0.05;
const STEPS_IN_AN_EVENT: f64 = 100.0;
const STEPS_IN_A_RUN: f64 = 200.0;
/// The area may change by this share from cell to cell.
const TAPER: f64 = 0.02;
/// A short branch rings, and can hold the highest peak of all. It gets this many cells…
const CELLS_IN_A_BRANCH: f64 = 40.0;
/// …while the run stays within this many cell updates, which take a blink.
const CHEAP: f64 = 5e7;
/// Events and geometry refine the step only as far as this many cell updates allow.
const WORTH_REFINING: f64 = 1e9;
/// Past this many cell updates, some ten seconds' work, the step is lengthened…
const AFFORDABLE: f64 = 4e9;
/// …but by no more than this factor.
const MOST_THRIFT: f64 = 4.0;

/// A scheme that does not smear starts from a step up to this many times longer, as far as the run
/// still has this many cell updates. Halving it is then cheap.
const EXACT: (f64, f64) = (4.0, 1e6);

/// The step, and why. A pipe has `crossings[pipe] / step` cells, and the scheme may be `exact`.
pub(super) fn time_step(
    system: &System,
    steady: &SteadyState,
    settings: &Settings,
    crossings: &[f64],
    exact: bool,
) -> (f64, &'static str) {
    let total: f64 = crossings.iter().sum();
    let short = short_crossing(crossings, total);
    let by_travel = |which: usize| (total / CELLS[which]).min(short / CELLS_IN_A_SHORT_PIPE[which]);
    let brisk = (total * settings.duration / BRISK).sqrt().min(total / FEWEST_CELLS);
    let usual = by_travel(0).max(brisk.min(short / CELLS_IN_A_SHORT_PIPE[0]));
    let schedules = system.devices.iter().flat_map(|device| device.schedules());
    let event = schedules
        .filter_map(|(_, table)| ramp_time(table, settings.duration))
        .chain(steady.time_scale);
    let event = event.fold(f64::INFINITY, f64::min);
    let geometry = system
        .pipes
        .iter()
        .zip(crossings)
        .map(|(pipe, crossing)| crossing * finest_detail(&pipe.conduit, &system.fluid));
    let limits = [
        (usual, "from the pipes' travel times"),
        ((event / STEPS_IN_AN_EVENT).max(by_travel(1)), "from the fastest event"),
        (geometry.fold(f64::INFINITY, f64::min).max(by_travel(1)), "from the changes of section"),
        ((settings.duration / STEPS_IN_A_RUN).max(by_travel(1)), "from the duration"),
    ];
    let (step, reason) =
        limits.into_iter().reduce(|a, b| if b.0 < a.0 { b } else { a }).unwrap_or(limits[0]);
    let within = |updates: f64| (total * settings.duration / updates).sqrt();
    if exact {
        let step =
            within(EXACT.1).clamp(step, EXACT.0 * step).min(step.max(settings.duration / 50.0));
        return (within(WORTH_REFINING).clamp(step, MOST_THRIFT * step), reason);
    }
    // Pipes that are mere fittings at this step still have no say.
    let branch = crossings.iter().copied().filter(|&crossing| crossing >= 2.0 * step);
    let branch = branch.fold(f64::INFINITY, f64::min) / CELLS_IN_A_BRANCH;
    let cheap = branch.max(within(CHEAP));
    if event.is_finite() && cheap < step {
        return (cheap, "from the short pipes that an event may set ringing");
    }
    let affordable = within(WORTH_REFINING).min(usual).max(within(AFFORDABLE));
    if affordable > step {
        return (affordable.min(MOST_THRIFT * step), "lengthened to keep a long run affordable");
    }
    (step, reason)
}

fn short_crossing(crossings: &[f64], total: f64) -> f64 {
    let mut sorted = crossings.to_vec();
    sorted.sort_by(f64::total_cmp);
    let mut sum = 0.0;
    let reached = sorted.into_iter().find(|crossing| {
        sum += crossing;
        sum >= SHORTER_SHARE * total
    });
    reached.unwrap_or(total)
}

/// How long a schedule would take over its whole range, at its steepest within the run.
fn ramp_time(table: &Table, duration: f64) -> Option<f64> {
    let values = table.points().iter().map(|point| point[1]);
    let range = values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min);
    let ramps = table
        .points()
        .windows(2)
        .filter(|pair| pair[0][1] != pair[1][1] && pair[1][0] >= 0.0 && pair[0][0] < duration);
    ramps
        .map(|pair| (pair[1][0] - pair[0][0]) * range / (pair[1][1] - pair[0][1]).abs())
        .min_by(f64::total_cmp)
}

/// The share of a pipe's length over which its impedance changes by [`TAPER`], where that is least.
fn finest_detail(conduit: &Conduit, fluid: &Fluid) -> f64 {
    let sites = conduit.stretches(fluid);
    let details = sites.windows(2).map(|pair| {
        let change = (pair[1].area / pair[0].area).ln().abs()
            + (pair[1].wave_speed / pair[0].wave_speed).ln().abs();
        (pair[1].x - pair[0].x) * TAPER / change
    });
    details.fold(f64::INFINITY, f64::min) / conduit.length()
}
