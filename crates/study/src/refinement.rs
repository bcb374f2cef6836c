//! The grid checks itself: its step is halved until two grids agree.

use kinepipe_network::Outcome;
use kinepipe_results::Finding;

use crate::estimate::Extents;
use crate::findings::{about, failing};
use crate::verdict::Standing;
use crate::{AtRest, Error, Grid};

/// How far two grids may differ, as a share of the swing, unless `run.tolerance` says.
const TOLERANCE: f64 = 0.01;
/// The updates that all grids together may take, unless `run.budget` says.
const BUDGET: f64 = 5e9;
/// The same once a finding has failed the study. The peaks after a cavity, say, may never agree.
const BUDGET_AFTER_FAILING: f64 = 5e8;
/// Further halvings once the grids agree, while the error straddles a limit.
const HALVINGS_AT_A_LIMIT: usize = 2;
/// A small budget makes the first step up to this many times longer than the automatic one.
const MOST_COARSENING: f64 = 4.0;

/// The grids that have been run so far, and the choice of the next.
pub(crate) struct Refinement {
    tolerance: f64,
    /// The step that the plan chose. The grid that is reported has to be at least as fine.
    automatic_step: f64,
    /// Whether a grid that clearly fails is the last, as in a search.
    stops_at_failure: bool,
    /// The step and the extents of each grid so far.
    coarser: Vec<(f64, Extents)>,
    spent: f64,
    halvings_at_a_limit: usize,
    /// Why the last grid cannot be relied on.
    pub doubt: Option<Finding>,
}

impl Refinement {
    /// Also gives the first grid: the automatic one, or a coarser if the budget is small.
    pub fn start(
        rest: &AtRest,
        mut grid: Grid,
        stops_at_failure: bool,
    ) -> Result<(Self, Grid), Error> {
        let (acceptance, automatic_step) = (&rest.study.acceptance, grid.plan.time_step);
        // The second grid costs four times the first.
        while 5.0 * rest.cost(&grid) > acceptance.budget.unwrap_or(BUDGET)
            && grid.settings.refinement * MOST_COARSENING > 1.0
        {
            grid = rest.refined(&grid, 0.5)?;
        }
        let refinement = Self {
            tolerance: acceptance.tolerance.unwrap_or(TOLERANCE),
            automatic_step,
            stops_at_failure,
            coarser: Vec::new(),
            spent: 0.0,
            halvings_at_a_limit: 0,
            doubt: None,
        };
        Ok((refinement, grid))
    }

    /// Takes in a run that reached its end, and gives its `extents` their errors.
    /// Returns the next grid, or none if this run is the one to report.
    pub fn next(
        &mut self,
        rest: &AtRest,
        grid: &Grid,
        outcome: &Outcome,
        extents: &mut Extents,
    ) -> Result<Option<Grid>, Error> {
        self.spent += rest.spent(grid, outcome.mixed_steps);
        let mut coarser = self.coarser.iter().rev();
        if let Some((step, last)) = coarser.next() {
            let (share, place) = extents.disagreement(last);
            let least = 0.25 * share.min(self.tolerance);
            extents.estimate_from_coarser(last, coarser.next().map(|before| &before.1), least);
            // Two grids can agree and both miss a slam, so even the coarser has to resolve it.
            let needed = outcome.resolving_step.min(2.0 * self.automatic_step);
            let resolved = *step <= needed * 1.001;
            let agrees = resolved && share <= self.tolerance;
            let standing = Standing::of(&rest.study, extents);
            let acceptance = &rest.study.acceptance;
            let ruled_out = failing(rest, outcome).next().is_some();
            let fails = resolved && (ruled_out || standing.broken);
            self.halvings_at_a_limit += usize::from(agrees);
            let undecided = standing.straddled.is_some() && !fails;
            if agrees && (!undecided || self.halvings_at_a_limit > HALVINGS_AT_A_LIMIT)
                || fails && self.stops_at_failure
            {
                return Ok(None);
            }
            let default = if resolved && ruled_out { BUDGET_AFTER_FAILING } else { BUDGET };
            let budget = acceptance.budget.unwrap_or(default);
            let finer = rest.refined(grid, 2.0).ok();
            let cost = finer.as_ref().map_or(f64::INFINITY, |finer| {
                self.spent + rest.spent(finer, 2 * outcome.mixed_steps)
            });
            if cost > budget {
                let remedy = format!("raise `run.budget` from {budget:.0e} updates");
                self.doubt = (!agrees).then(|| match resolved {
                    true => about(rest, "grid", place, None, &format!(
                        "its extremes differ by {:.2} % of their swing between the two finest \
                         grids, and {} % is allowed; {remedy}, or raise `run.tolerance`",
                        100.0 * share,
                        (1e11 * self.tolerance).round() / 1e9
                    )),
                    false => Finding::new("grid", "", None, format!(
                        "the time step of {:.2e} s is too long to be trusted with this case, which \
                         needs {:.2e} s; {remedy}, or shorten `run.duration`",
                        grid.plan.time_step,
                        needed / 2.0
                    )),
                });
                return Ok(None);
            }
            self.coarser.push((grid.plan.time_step, extents.clone()));
            return Ok(finer);
        }
        self.coarser.push((grid.plan.time_step, extents.clone()));
        rest.refined(grid, 2.0).map(Some)
    }
}
