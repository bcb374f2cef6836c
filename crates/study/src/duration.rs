//! The duration checks itself: a coarse grid runs on until no new extreme comes.

use kinepipe_control::Owner;
use kinepipe_network::{self as network, Gauge, Outcome, Place, Recorder, Settings, Subject};
use kinepipe_results::{Finding, Layout};

use crate::estimate::{Extents, LEAST_SWING, output_gauges};
use crate::findings::{about, failing};
use crate::recording::{EMPTY, Recording, widened};
use crate::{AtRest, Control, Error, Grid, device_limits, events};

/// A swing sets its first record after a quarter of its period, so it has come round again after
/// this many times as long.
const PERIOD_OVER_FIRST_RECORD: f64 = 4.0;
/// A watched head sets a record when it passes the last by this share of its swing.
const RECORD: f64 = 0.01;
/// A head that moves more slowly is no surge, but a storage tank that fills or empties, m/s.
const DRIFT: f64 = 0.002;
/// A later extreme matters if it adds this share of the widest swing: overall, or in a main pipe.
const GROWTH: [f64; 2] = [0.02, 0.05];
/// A main pipe has this share of the whole length. Some branch of a network always has more to come.
const MAIN_PIPE: f64 = 0.1;
/// The most pipes, and the most devices, that are watched.
const WATCHED: usize = 24;
/// The coarse grid keeps at least this many cells, and one for every other pipe.
const FEWEST_CELLS: usize = 24;
/// The updates for a look beyond a given duration: this share of the run's, within these bounds.
const LOOK_AHEAD: (f64, f64, f64) = (0.25, 4e6, 2e8);
/// The updates for finding a duration.
const SEARCH: f64 = 1e8;

/// When the case's events happen.
struct Events {
    start: f64,
    end: f64,
    /// The device that acts last.
    last: Option<usize>,
    /// The end, and then two periods of a wave along the longest path.
    settled: f64,
}

impl Events {
    /// Those that are foreseen, and the moves that triggers set off, each to its end in `busy_until`.
    fn of(rest: &AtRest, busy_until: &[Option<f64>]) -> Self {
        let system = &rest.study.system;
        let foreseen =
            (0..system.devices.len()).filter_map(|at| Some((at, events::span(system, at)?)));
        let reactions = system.controls.drives.iter().zip(busy_until).filter_map(|(drive, end)| {
            let (Owner::Device(at), false) = (drive.owner, drive.imported) else { return None };
            end.map(|end| (at, [end - drive.reaction_time(), end]))
        });
        // A foreseen event may set a trigger off, whose reaction has to be waited for.
        let latest = foreseen.clone().map(|span| span.1[1]).fold(0.0, f64::max)
            + events::longest_reaction(system);
        let spans = foreseen.chain(reactions);
        let last = spans.clone().max_by(|a, b| a.1[1].total_cmp(&b.1[1]));
        let end = last.map_or(0.0, |last| last.1[1]);
        let start = spans.map(|span| span.1[0]).fold(end, f64::min);
        let settled = end.max(latest) + 8.0 * travel_time(&rest.layout);
        Self { start, end, last: last.map(|last| last.0), settled }
    }
}

fn travel_time(layout: &Layout) -> f64 {
    let crossing = |pipe: usize| layout.pipes[pipe].length_m / layout.pipes[pipe].wave_speed_m_s;
    let paths = layout.main_profiles().into_iter();
    let paths = paths.map(|path| path.legs.iter().map(|leg| crossing(leg.pipe)).sum());
    paths.chain((0..layout.pipes.len()).map(crossing)).fold(0.0, f64::max)
}

/// A duration for a case that gives none, and a finding if the system did not settle in it.
pub(crate) fn choose(
    rest: &AtRest,
    mut settings: Settings,
    control: &Control,
) -> Result<(f64, Option<Finding>), Error> {
    let events = Events::of(rest, &[]);
    settings.duration = events.settled;
    let ahead =
        look_ahead(rest, &rest.grid(settings)?, &events, 1000.0 * events.settled, SEARCH, control)?;
    if control.interrupted() {
        return Err(Error::Interrupted);
    }
    let duration = round_up(ahead.outcome.time.max(events.settled));
    if ahead.quiet || ahead.failed {
        return Ok((duration, None));
    }
    let duration = duration.min(round_up(20.0 * events.settled));
    let message = format!(
        "new extremes still came after {:.0} s, so the run ends at {duration} s without having \
         settled; give `run.duration`",
        ahead.last_record
    );
    Ok((duration, Some(Finding::new("too-short", "", None, message))))
}

/// Looks beyond the given duration of `grid`, whose run gave `outcome` and `extents`.
pub(crate) fn too_short(
    rest: &AtRest,
    grid: &Grid,
    outcome: &Outcome,
    extents: &Extents,
    control: &Control,
) -> Option<Finding> {
    let (events, duration) =
        (Events::of(rest, &outcome.reactions.busy_until), grid.settings.duration);
    let finding = |place, what: &str, enough: f64| {
        let enough = round_up(enough.max(1.25 * duration));
        let remedy = format!("set `run.duration` to {enough} s or more");
        about(rest, "too-short", place, None, &format!("{what}; {remedy}"))
    };
    // A program written for format 1 counts on its own devices being run once.
    let may_run_again = rest.study.format() > 1 || !control.foreign_types;
    let allowance = (LOOK_AHEAD.0 * rest.cost(grid)).clamp(LOOK_AHEAD.1, LOOK_AHEAD.2);
    let horizon = (8.0 * duration).max(2.0 * events.settled);
    let ahead = may_run_again.then(|| look_ahead(rest, grid, &events, horizon, allowance, control));
    let ahead = ahead.and_then(Result::ok).filter(|ahead| ahead.outcome.time > duration);
    if let Some(ahead) = &ahead {
        if let Some((place, what)) = later_extreme(rest, ahead, duration, extents, control) {
            let seen = ahead.quiet && ahead.last_record > duration;
            let enough = if seen { 1.25 * ahead.last_record } else { ahead.outcome.time };
            return Some(finding(place, &format!("after the run's end, {what}"), enough));
        }
    } else {
        let all = &outcome.extremes;
        let last = [all.pressure_head_max, all.pressure_head_min].map(|at| (at.place, at.time));
        if let Some((place, _)) = last.into_iter().find(|at| at.1 > 0.995 * duration) {
            let what = "the pressure is at its extreme when the run ends";
            return Some(finding(place, what, events.settled.max(4.0 * duration)));
        }
    }
    let reached = ahead.map_or(duration, |ahead| ahead.outcome.time);
    let what = format!("it acts until {} s, after the run's end", (1e3 * events.end).round() / 1e3);
    let unseen = events.last.filter(|_| events.end > reached);
    unseen.map(|device| finding(Place::Device(device), &what, events.settled))
}

/// What the look ahead met that the same coarse grid does not meet within `duration`.
fn later_extreme(
    rest: &AtRest,
    ahead: &LookAhead,
    duration: f64,
    reported: &Extents,
    control: &Control,
) -> Option<(Place, String)> {
    for (limit, &later) in device_limits::of(&rest.study).zip(&ahead.limited) {
        let room = limit.room(reported.output(&rest.study, limit.gauge)?.range);
        if room >= 0.0 && 2.0 * limit.room(later) < room {
            return Some((Place::Device(limit.device), limit.reached(later)));
        }
    }
    let mut settings = ahead.grid.settings.clone();
    settings.duration = duration;
    let silent = control.for_one_of(1);
    let mut recording = Recording::new(&silent, 0, duration, 0.0..0.0);
    let within = rest.transient(&rest.grid(settings).ok()?, &[]).ok()?.run(&mut recording);
    let [before, after] = [&within, &ahead.outcome].map(|run| Extents::new(rest, run, &[], &[]));
    let (swing, drift) = (after.overall[1].scale, DRIFT * (ahead.outcome.time - duration));
    let length: f64 = rest.layout.pipes.iter().map(|pipe| pipe.length_m).sum();
    let mut worst: Option<(f64, usize, &str, f64)> = None;
    for (pipe, details) in rest.study.pipes.iter().enumerate() {
        let limits = [details.lowest_pressure_head, details.pressure_head_rating];
        let is_main = rest.layout.pipes[pipe].length_m >= MAIN_PIPE * length;
        for (end, sign) in [-1.0, 1.0].into_iter().enumerate() {
            let later = after.pressures[pipe].range[end];
            let growth = sign * (later - before.pressures[pipe].range[end]);
            let room =
                limits[end].map(|limit| sign * (limit - reported.pressures[pipe].range[end]));
            // The coarse grid may see only half of the growth.
            let matters = is_main && growth - drift > GROWTH[1] * swing
                || sign * (later - before.overall[1].range[end]) - drift > GROWTH[0] * swing
                || room.is_some_and(|room| room >= 0.0 && 2.0 * growth > room && growth > drift);
            if matters && worst.is_none_or(|(most, ..)| growth > most) {
                worst = Some((
                    growth,
                    pipe,
                    ["falls", "rises"][end],
                    reported.pressures[pipe].range[end] + sign * growth,
                ));
            }
        }
    }
    if let Some((_, pipe, moves, later)) = worst {
        let what = format!("its pressure head {moves} to about {later:.1} m");
        return Some((Place::Pipe(pipe, 0.0), what));
    }
    let known: Vec<_> = failing(rest, &within).map(|found| found.code).collect();
    let found = failing(rest, &ahead.outcome).find(|found| !known.contains(&found.code))?;
    let device = rest.study.system.devices.iter().position(|device| device.id == found.subject);
    let place = device.map_or(ahead.outcome.extremes.pressure_head_min.place, Place::Device);
    Some((place, format!("a `{}` finding would fail the study", found.code)))
}

/// A run on a coarse grid.
struct LookAhead {
    grid: Grid,
    outcome: Outcome,
    /// The range of each output on which the case sets a limit.
    limited: Vec<[f64; 2]>,
    /// When the last record was set, s.
    last_record: f64,
    /// Whether it ended because no more came.
    quiet: bool,
    /// Whether the solver or a device ended it.
    failed: bool,
}

/// Runs on from `fine`'s duration towards `horizon`, on a grid that `allowance` updates pay for.
fn look_ahead(
    rest: &AtRest,
    fine: &Grid,
    events: &Events,
    horizon: f64,
    allowance: f64,
    control: &Control,
) -> Result<LookAhead, Error> {
    let (cells, step) = (fine.plan.cells as f64, fine.plan.time_step);
    let coarsest = cells / FEWEST_CELLS.max(rest.study.system.pipes.len() / 2) as f64;
    // A controller sees the flow one step late, and would hunt on a grid as coarse as its own pace.
    let paces = rest.study.system.controls.controllers.iter().filter_map(|it| it.time_scale);
    let coarsest =
        paces.filter(|&pace| pace > 0.0).map(|pace| pace / (10.0 * step)).fold(coarsest, f64::min);
    let reach = |factor: f64| allowance / rest.step_cost(cells / factor) * step * factor;
    let earliest = events.settled.max(fine.settings.duration);
    let (mut factor, mut wanted) = (1.0, horizon.min(PERIOD_OVER_FIRST_RECORD * earliest));
    let mut gauges: Vec<_> = device_limits::of(&rest.study).map(|limit| limit.gauge).collect();
    let limited = gauges.len();
    gauges.extend(watched(rest));
    let is_mixed = rest.study.system.has_mixed_flow();
    loop {
        while reach(factor) < wanted && 2.0 * factor <= coarsest {
            factor *= 2.0;
        }
        let mut settings = fine.settings.clone();
        (settings.grid, settings.refinement) = (network::Grid::TimeStep(step * factor), 1.0);
        // A look ahead is rough, so it keeps its scheme however fast the flow gets.
        settings.scheme = Some(fine.plan.scheme.clone());
        settings.duration = reach(factor).min(horizon);
        if is_mixed {
            // Its step adapts, so its cost is bounded by the run's own: half the cells, thrice as long.
            (settings.grid, settings.refinement) =
                (fine.settings.grid, 0.5 * fine.settings.refinement);
            (settings.scheme, settings.duration) =
                (fine.settings.scheme.clone(), 3.0 * fine.settings.duration);
        }
        let grid = rest.grid(settings)?;
        let vapour = rest.study.system.fluid.vapour_head();
        let (start, signals) = (events.start, Vec::new());
        let mut watch = Watch {
            gauges: &gauges,
            limited,
            signals,
            vapour,
            start,
            earliest,
            last_record: start,
            quiet: false,
            control,
        };
        let outcome = rest.transient(&grid, &gauges)?.run(&mut watch);
        let Watch { last_record, quiet, signals, .. } = watch;
        let failed = outcome.failure.is_some() && !quiet;
        if is_mixed
            || outcome.failure.is_some()
            || reach(factor) >= horizon
            || 2.0 * factor > coarsest
        {
            let limited = signals.iter().take(limited).map(|signal| signal.range).collect();
            return Ok(LookAhead { grid, outcome, limited, last_record, quiet, failed });
        }
        wanted = horizon.min(8.0 * reach(factor));
    }
}

/// Pockets of air, and the pressure at devices and at the ends and summits of a spread of pipes.
fn watched(rest: &AtRest) -> Vec<Gauge> {
    let system = &rest.study.system;
    let mut devices: Vec<_> =
        system.devices.iter().enumerate().map(|(at, d)| (!events::acts(system, at), d)).collect();
    devices.retain(|(idle, device)| !idle || !device.kind.outputs().is_empty());
    devices.sort_by_key(|(idle, _)| *idle);
    let nodes = devices.iter().take(WATCHED).flat_map(|(_, device)| [Some(device.from), device.to]);
    let mut places: Vec<_> = nodes.flatten().map(Place::Node).collect();
    for (index, pipe) in
        system.pipes.iter().enumerate().step_by(system.pipes.len().div_ceil(WATCHED))
    {
        let axis = &pipe.conduit.axis;
        let summit = axis.bends().max_by(|&a, &b| axis.elevation(a).total_cmp(&axis.elevation(b)));
        let middle = Place::Pipe(index, summit.unwrap_or(axis.length() / 2.0));
        for place in [Place::Node(pipe.from), middle, Place::Node(pipe.to)] {
            places.extend((!places.contains(&place)).then_some(place));
        }
    }
    let is_pocket = |gauge: &Gauge| {
        matches!(*gauge, Gauge::Output(device, output)
            if system.devices[device].kind.outputs()[output].name == "air_volume")
    };
    let pockets = output_gauges(&rest.study).filter(is_pocket);
    places.into_iter().map(Gauge::PressureHead).chain(pockets).collect()
}

/// Ends a run once the slowest swing has come round again with no new record.
struct Watch<'a> {
    gauges: &'a [Gauge],
    /// How many of them, at the front, are outputs with a limit.
    limited: usize,
    signals: Vec<Signal>,
    vapour: f64,
    /// When the first event starts, s.
    start: f64,
    /// The run goes on until then at least, s.
    earliest: f64,
    last_record: f64,
    quiet: bool,
    control: &'a Control,
}

struct Signal {
    initial: f64,
    range: [f64; 2],
    /// The range at its last record, and the time of that.
    record: ([f64; 2], f64),
}

impl Recorder for Watch<'_> {
    fn sample(&mut self, _time: f64, _values: &[f64]) -> Result<(), network::Error> {
        Ok(())
    }

    fn step(&mut self, time: f64, values: &[f64]) -> Result<(), network::Error> {
        let start =
            |&initial: &f64| Signal { initial, range: EMPTY, record: ([initial; 2], self.start) };
        self.signals.extend(values[self.signals.len()..].iter().map(start));
        for (index, (signal, &value)) in self.signals.iter_mut().zip(values).enumerate() {
            signal.range = widened(signal.range, value);
            let ([low, high], ([record_low, record_high], then)) = (signal.range, signal.record);
            let beyond = (record_low - value).max(value - record_high);
            // While a pocket of air or vapour is open, heads stand still and its collapse is to come.
            let (is_record, record) = match self.gauges[index] {
                _ if index < self.limited => {
                    (beyond > RECORD * (high - low).max(0.1), signal.range)
                }
                Gauge::Output(..) => (beyond > 1e-4 + 0.02 * high, [value; 2]),
                _ => {
                    let needed =
                        RECORD * (high - low).max(LEAST_SWING) + DRIFT * (time - then).max(0.0);
                    let boils =
                        (value - self.vapour).abs() < 0.2 && signal.initial > self.vapour + 1.0;
                    (beyond > needed || boils, signal.range)
                }
            };
            if is_record {
                (signal.record, self.last_record) = ((record, time), time);
            }
        }
        let period = PERIOD_OVER_FIRST_RECORD * (self.last_record - self.start);
        self.quiet = time >= self.earliest.max(self.start + period);
        let stop = self.quiet || self.control.interrupted();
        if stop { Err(network::Error::new(Subject::Run, "looked far enough")) } else { Ok(()) }
    }
}

/// `time` rounded up to two figures.
fn round_up(time: f64) -> f64 {
    let unit = 10_f64.powf(time.log10().floor() - 1.0);
    format!("{:.1e}", (time / unit - 1e-9).ceil() * unit).parse().unwrap_or(time)
}
