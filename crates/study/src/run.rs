//! From a case at rest to its judged results.

use std::ops::Range;

use kinepipe_io::Study;
use kinepipe_network::Outcome;
use kinepipe_results::{
    Column, Finding, Results, ResultsError, Series, SeriesWriter, Verification,
};

use crate::estimate::{Extents, output_gauges};
use crate::frames::FrameSampler;
use crate::recording::{HeldRows, Recording, Rows};
use crate::refinement::Refinement;
use crate::{
    AtRest, Control, Error, Grid, assemble, device_limits, duration, findings, lively, reactions,
    verdict,
};

/// `--verify` divides the step by these. Two grids can agree by chance; three seldom do.
const VERIFYING: [f64; 2] = [2.0, 4.0];

/// Starts the series afresh, for each grid that may be the one reported.
type NewSeries<'a> = &'a mut dyn FnMut(Vec<Column>) -> Result<SeriesWriter, ResultsError>;

/// A case that is ready to run.
pub struct Prepared {
    /// The case and its steady state.
    pub rest: AtRest,
    /// The first grid.
    pub grid: Grid,
    /// What has been found so far.
    pub findings: Vec<Finding>,
    /// Whether only the outcome is wanted, so that a grid which clearly fails is the last.
    pub(crate) stops_at_failure: bool,
}

/// One run on one grid.
struct Solved<'a> {
    outcome: Outcome,
    extents: Extents,
    recording: Recording<'a>,
}

impl Prepared {
    /// Finds the steady state and the first grid, and in format 2 a duration if none is given.
    /// In format 1, `fallback` stands in for a missing duration.
    pub fn new(study: Study, control: &Control, fallback: Option<f64>) -> Result<Self, Error> {
        let chooses =
            study.format() > 1 && study.settings().is_err() && !study.system.has_mixed_flow();
        let mut settings = match fallback.or(chooses.then_some(1.0)) {
            Some(duration) => study.settings_or(duration),
            None => study.settings()?,
        };
        settings.threads = control.threads;
        settings.vector &= control.vector;
        let mut rest = AtRest::new(study)?;
        (rest.together, rest.holds_series) = (control.together, control.holds_series);
        let mut findings = findings::at_rest(&rest);
        if chooses {
            let (duration, unsettled) = duration::choose(&rest, settings.clone(), control)?;
            settings.duration = duration;
            findings.extend(unsettled);
        }
        let grid = rest.grid(settings)?;
        rest.study.check_rows(grid.settings.duration, grid.plan.output_interval)?;
        let grid = rest.fitting(grid)?;
        if control.verify {
            verifying_grids(&rest, &grid)?;
        }
        rest.lay_out(&grid);
        Ok(Self { rest, grid, findings, stops_at_failure: false })
    }

    /// The warnings that are certain before the run.
    pub fn warnings(&self) -> Vec<String> {
        let is_final = !self.rest.study.acceptance.refines;
        self.rest.warnings(&[if is_final { &self.grid.plan.warnings } else { &[] }])
    }

    /// Runs the case as one of many: with no series or frames, and to its end or not at all.
    pub fn run_for_extremes(self, control: &Control) -> Result<Results, Error> {
        let results = self.run(control, None)?;
        match results.summary.complete {
            _ if control.interrupted() => Err(Error::Interrupted),
            true => Ok(results),
            false => Err(Error::incomplete(results, None)),
        }
    }

    /// Runs the case, checks the grid and the duration, and judges it. The results may be incomplete.
    pub fn run(self, control: &Control, mut series: Option<NewSeries>) -> Result<Results, Error> {
        let Self { mut rest, mut grid, mut findings, stops_at_failure } = self;
        let (first, mut refinement) = (grid.clone(), None);
        if rest.study.acceptance.refines {
            let started = Refinement::start(&rest, grid, stops_at_failure)?;
            (refinement, grid) = (Some(started.0), started.1);
        }
        // The number of grids is not known, so each takes half of the progress that is left.
        let whole = if control.verify { 1.0 / 21.0 } else { 1.0 };
        let mut share = 0.0..if refinement.is_some() { 0.1 * whole } else { whole };
        let (mut seconds, mut updates) = (0.0, 0_u64);
        let Solved { outcome, mut extents, recording } = loop {
            rest.lay_out(&grid);
            let mut solved = solve(&rest, &grid, control, share.clone(), &mut series)?;
            if let Some(mach) = solved.outcome.outgrown {
                let mut settings = first.settings;
                settings.mach = mach;
                drop(solved);
                let grid = rest.fitting(rest.grid(settings)?)?;
                return Self { rest, grid, findings, stops_at_failure }.run(control, series);
            }
            seconds += solved.outcome.solve_seconds;
            updates =
                updates.saturating_add(solved.outcome.steps.saturating_mul(grid.plan.cells as u64));
            let next = refinement.as_mut().filter(|_| solved.outcome.failure.is_none());
            // The first grid of a refinement is never the last, so it can show where to look.
            if next.is_some() && series.is_some() && rest.study.chooses_probes {
                lively::add_probes(&mut rest, &solved.outcome, &mut solved.extents);
            }
            let next =
                next.map(|next| next.next(&rest, &grid, &solved.outcome, &mut solved.extents));
            let Some(finer) = next.transpose()?.flatten() else { break solved };
            (grid, share) = (finer, share.end..(share.end + whole) / 2.0);
        };

        let mut summary = assemble::summary(&rest.study, &grid.settings, &grid.plan, &outcome);
        (summary.solve_seconds, summary.cell_updates) = (seconds, updates);
        summary.warnings = rest.warnings(&[&grid.plan.warnings, &outcome.warnings]);
        summary.warnings.extend(reactions::warnings(&rest.study, &outcome.reactions));
        findings.extend(findings::of_transient(&rest, &outcome));
        findings.extend(reactions::findings(&rest.study, &outcome.reactions));
        if summary.complete {
            if let Some(refinement) = refinement {
                let factor = grid.settings.refinement / first.settings.refinement;
                let factor = (100.0 * factor).round() / 100.0;
                summary.grid_reason += &format!(", then divided by {factor} to check it");
                summary.verification = Some(extents.verification(&rest.study, &extents, &grid));
                findings.extend(refinement.doubt);
            }
            findings.extend(findings::oversized(&rest, &outcome));
            let looks_ahead = rest.study.settings().is_ok();
            findings.extend(findings::no_event(&rest, &outcome, &extents).or_else(|| {
                looks_ahead
                    .then(|| duration::too_short(&rest, &first, &outcome, &extents, control))?
            }));
            if control.interrupted() {
                let message =
                    "the run was interrupted before its duration had been checked; run it again";
                findings.push(Finding::new("too-short", "", None, message));
            }
            if control.verify {
                let verified = verify(&rest, &grid, &mut extents, control);
                let warn =
                    |cause| summary.warnings.push(format!("the results are not verified: {cause}"));
                summary.verification = verified.map_err(warn).ok();
            }
        }

        let series = match (recording.rows, series) {
            (Rows::Streamed(writer), _) => writer.finish()?,
            (Rows::Held(rows), Some(new)) => {
                let mut writer = new(rest.layout.columns())?;
                rows.write(&recording.sampled, &mut writer)?;
                writer.finish()?
            }
            _ => Series::default(),
        };
        let profiles = recording.frames.map(FrameSampler::finish).unwrap_or_default();
        let AtRest { study, layout, .. } = rest;
        let mut results = assemble::results(&study, summary, layout, outcome, series, profiles);
        verdict::judge(&mut results, &study, &extents, findings);
        Ok(results)
    }
}

fn solve<'a>(
    rest: &AtRest,
    grid: &Grid,
    control: &'a Control,
    share: Range<f64>,
    series: &mut Option<NewSeries>,
) -> Result<Solved<'a>, Error> {
    let (study, layout, duration) = (&rest.study, &rest.layout, grid.settings.duration);
    let mut gauges = study.gauges();
    let columns = gauges.len();
    let reads_outputs = study.acceptance.refines || device_limits::of(study).next().is_some();
    gauges.extend(output_gauges(study).filter(|_| reads_outputs));
    let transient = rest.transient(grid, &gauges)?;
    let with_peaks = study.format() > 1 && grid.settings.output_interval.is_none();
    let mut recording = Recording::new(control, columns, duration, share);
    if let Some(new) = series {
        recording.frames =
            Some(FrameSampler::new(&study.system, layout, layout.main_profiles(), duration));
        recording.rows = match with_peaks {
            true => Rows::Held(HeldRows::default()),
            false => Rows::Streamed(new(layout.columns())?),
        };
    }
    let outcome = transient.run(&mut recording);
    if let Some(fault) = recording.fault {
        return Err(fault.into());
    }
    let (reached, outputs) = recording.reached.split_at_checked(columns).unwrap_or_default();
    let extents = Extents::new(
        rest,
        &outcome,
        if with_peaks { reached } else { &recording.sampled },
        outputs,
    );
    Ok(Solved { outcome, extents, recording })
}

fn verifying_grids(rest: &AtRest, grid: &Grid) -> Result<[Grid; 2], Error> {
    let [fine, finest] = VERIFYING.map(|factor| {
        rest.refined(grid, factor).map_err(|error| {
            let cause = format!("--verify needs a grid {factor} times finer: {}", error.brief());
            Error::refusal(cause, "start from a coarser grid, or run without --verify")
        })
    });
    Ok([fine?, finest?])
}

/// Gives `extents` their errors from two finer grids, or says why not.
fn verify(
    rest: &AtRest,
    grid: &Grid,
    extents: &mut Extents,
    control: &Control,
) -> Result<Verification, String> {
    let grids = verifying_grids(rest, grid).map_err(|error| error.brief())?;
    let run = |grid: &Grid, share: Range<f64>| {
        let solved = solve(rest, grid, control, share, &mut None).map_err(|error| error.brief());
        let found = solved.and_then(|solved| {
            solved.outcome.failure.map_or(Ok(solved.extents), |cause| Err(cause.to_string()))
        });
        found.map_err(|cause| format!("the run on {} cells stopped: {cause}", grid.plan.cells))
    };
    let (fine, finest) =
        (run(&grids[0], 1.0 / 21.0..5.0 / 21.0)?, run(&grids[1], 5.0 / 21.0..1.0)?);
    extents.estimate_from_finer([&fine, &finest]);
    Ok(extents.verification(&rest.study, &finest, &grids[1]))
}
