//! The numerical error of a run's extremes, from the same run on finer grids.

use std::ops::Range;

use kinepipe_results::{ColumnErrors, ErrorEstimate, Summary, Verification};

use crate::recorder::Keeper;
use crate::run::{AtRest, Grid};
use crate::{Error, RunOptions};

/// Two grids can agree by chance, where a peak falls between samples; three seldom do.
const REFINEMENTS: [f64; 2] = [2.0, 4.0];

/// The order assumed. It is that of a front smeared by a first-order scheme, the slowest we know.
const ORDER: f64 = 0.5;

/// The finer grids, refused before anything runs if they are beyond a limit.
pub(crate) fn finer_grids(rest: &AtRest, grid: &Grid) -> Result<Vec<Grid>, Error> {
    let refine = |refinement: f64| {
        let mut settings = grid.settings.clone();
        settings.refinement *= refinement;
        settings.output_interval = Some(grid.plan.output_interval);
        rest.grid(settings).map_err(|error| {
            let cause =
                format!("--verify needs a grid {refinement} times finer: {}", error.brief());
            Error::refusal(cause, "start from a coarser grid, or run without --verify")
        })
    };
    REFINEMENTS.into_iter().map(refine).collect()
}

/// The part of the whole work that the run takes, and then each finer one.
pub(crate) fn shares(grid: &Grid, finer: &[Grid]) -> Vec<Range<f64>> {
    let cost = |grid: &Grid| (grid.plan.cells + 1) as f64 * (grid.plan.steps + 1) as f64;
    let costs = || std::iter::once(grid).chain(finer).map(cost);
    let (total, mut done) = (costs().sum::<f64>(), 0.0);
    let share = |cost: f64| {
        done += cost;
        (done - cost) / total..done / total
    };
    costs().map(share).collect()
}

/// Runs the finer grids. If one fails, the summary gets a warning and no errors.
pub(crate) fn add_errors<'a>(
    summary: &mut Summary,
    ranges: &[[f64; 2]],
    rest: &AtRest,
    grids: impl Iterator<Item = (&'a Grid, &'a Range<f64>)>,
    options: &RunOptions,
) {
    let extremes = |summary: &Summary| summary.extremes.each().map(|extreme| extreme.value);
    let mut found = vec![[&extremes(summary), ranges.as_flattened()].concat()];
    let mut verification = Verification::default();
    for (grid, share) in grids {
        let mut keeper = Keeper::new(options, grid.settings.duration, share.clone());
        let finer = rest.transient(grid).map_err(|error| error.brief()).and_then(|transient| {
            let finer = kinepipe_study::assemble::summary(
                &rest.study,
                &grid.settings,
                &grid.plan,
                &transient.run(&mut keeper),
            );
            finer.failure.clone().map_or(Ok(finer), Err)
        });
        match finer {
            Ok(finer) => {
                (verification.cells, verification.time_step_s) = (finer.cells, finer.time_step_s);
                found.push([&extremes(&finer), keeper.ranges.as_flattened()].concat());
            }
            Err(cause) => {
                let cells = grid.plan.cells;
                let warning = format!(
                    "the results are not verified: the run on {cells} cells stopped: {cause}"
                );
                return summary.warnings.push(warning);
            }
        }
    }
    let estimate = |at: usize| estimate([found[0][at], found[1][at], found[2][at]]);
    verification.extremes = [0, 1, 2, 3].map(estimate).into();
    for (index, column) in rest.study.columns().enumerate() {
        let mut errors = ColumnErrors::default();
        errors.name = column.name.clone();
        (errors.min, errors.max) = (estimate(4 + 2 * index), estimate(5 + 2 * index));
        verification.columns.push(errors);
    }
    summary.verification = Some(verification);
}

/// The distance to the finest value, and what the finest may itself still lack.
///
/// Changes that shrink by a ratio q at each halving add up to q / (1 − q) of the last. We take q
/// from [`ORDER`], and the last change as no less than a quarter of the first, as at second order.
fn estimate([value, fine, finest]: [f64; 3]) -> ErrorEstimate {
    let ratio = 0.5_f64.powf(ORDER);
    let last_change = (fine - finest).abs().max(0.25 * (value - fine).abs());
    let mut estimate = ErrorEstimate::default();
    (estimate.value, estimate.finer) = (value, finest);
    estimate.error = (value - finest).abs() + last_change * ratio / (1.0 - ratio);
    estimate
}

#[cfg(test)]
mod tests {
    use super::estimate;

    #[test]
    fn the_estimate_covers_an_error_of_any_order_from_a_half_to_two() {
        for order in [0.5, 2.0 / 3.0, 1.0, 2.0] {
            let stated =
                estimate([1.0, 2.0, 4.0].map(|finer: f64| 100.0 - finer.powf(-order))).error;
            assert!(
                (0.999..1.6).contains(&stated),
                "{stated} for a true error of 1 at order {order}"
            );
        }
    }

    #[test]
    fn two_grids_that_agree_by_chance_do_not_hide_the_error() {
        assert!(estimate([99.0, 99.0, 99.6]).error > 1.0);
        assert!(estimate([99.0, 99.6, 99.0]).error > 1.0);
    }
}
