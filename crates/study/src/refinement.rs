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
/// A value that moves is taken to move by this share of the tolerance: with no slam, and with one.
/// A slam's peak depends on where in a step it falls, which halving the step need not change.
const LEAST_CHANGE: [f64; 2] = [0.08, 0.35];
/// A pipe of more steps than this keeps its ringing, whether or not they are whole.
const RINGING_STEPS: f64 = 32.0;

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
    /// Whether the step has been checked against the pipe that a slam set ringing.
    is_fitted: bool,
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
            is_fitted: false,
            doubt: None,
        };
        Ok((refinement, grid))
    }

    /// A grid to start again from, if this one does not fit the pipe that rings.
    ///
    /// A wave that is read between steps is blurred at each of its thousands of crossings. The
    /// ringing then dies early on every grid, and is missing from the slow swing's extremes.
    /// Where a blurred front opens a check valve, it also leaves a dip that is not real.
    fn fitted_to_ringing(&mut self, rest: &AtRest, grid: &Grid, outcome: &Outcome) -> Option<Grid> {
        if self.is_fitted || !grid.plan.properties.is_exact_on_whole_steps {
            return None;
        }
        let has_slammed = outcome.resolving_step.is_finite();
        let steps = ringing_crossing(rest, outcome)? / grid.plan.time_step;
        self.is_fitted = has_slammed;
        if steps > RINGING_STEPS || (steps / steps.round() - 1.0).abs() < 1e-6 {
            return None;
        }
        let fitted = rest.refined(grid, steps.ceil() / steps).ok()?;
        let budget = rest.study.acceptance.budget.unwrap_or(BUDGET);
        let is_needed = has_slammed && failing(rest, outcome).next().is_none();
        let budget = if is_needed { budget } else { budget.min(BUDGET_AFTER_FAILING) };
        let mixed_steps = outcome.mixed_steps.max(fitted.plan.steps);
        (self.spent + 5.0 * rest.spent(&fitted, mixed_steps) <= budget).then_some(fitted)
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
        if let Some(fitted) = self.fitted_to_ringing(rest, grid, outcome) {
            self.coarser.clear();
            return Ok(Some(fitted));
        }
        let mut coarser = self.coarser.iter().rev();
        if let Some((step, last)) = coarser.next() {
            let (share, place) = extents.disagreement(last);
            let before = coarser.next().map(|before| &before.1);
            let floor = LEAST_CHANGE[usize::from(outcome.resolving_step.is_finite())];
            let floor = floor * self.tolerance * 0.5_f64.powi(self.halvings_at_a_limit as i32);
            let least = floor.max(0.25 * share.min(self.tolerance));
            extents.estimate_from_coarser(last, before, least);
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
            let finer = rest.refined(grid, 2.0);
            let cost = finer.as_ref().map_or(f64::INFINITY, |finer| {
                self.spent + rest.spent(finer, 2 * outcome.mixed_steps)
            });
            if cost > budget {
                let remedy = match &finer {
                    Err(Error::Input(error)) => {
                        format!("on a finer grid {}, so make the case smaller", error.message())
                    }
                    _ => format!("raise `run.budget` from {budget:.0e} updates"),
                };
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
            return finer.map(Some);
        }
        self.coarser.push((grid.plan.time_step, extents.clone()));
        rest.refined(grid, 2.0).map(Some)
    }
}

/// The travel time of the shortest pipe that rings, s: from a slam, or between a pump or valve and
/// a store such as a vessel, where even an ideal check valve sets it ringing.
fn ringing_crossing(rest: &AtRest, outcome: &Outcome) -> Option<f64> {
    let crossings = rest.layout.pipes.iter().map(|pipe| pipe.length_m / pipe.wave_speed_m_s);
    let rings = |crossing: &f64| (0.25..1.001).contains(&(crossing / outcome.resolving_step));
    let slammed = crossings.clone().filter(rings).reduce(f64::max);
    let system = &rest.study.system;
    let [mut shuts, mut stores] = [(); 2].map(|()| vec![false; system.nodes.len()]);
    for device in &system.devices {
        match device.to {
            Some(to) => (shuts[device.from], shuts[to]) = (true, true),
            None => stores[device.from] |= device.kind.outputs().iter().any(|o| o.name == "level"),
        }
    }
    let closed_in = system.pipes.iter().zip(crossings).filter(|(pipe, _)| {
        shuts[pipe.from] && stores[pipe.to] || shuts[pipe.to] && stores[pipe.from]
    });
    closed_in.map(|(_, crossing)| crossing).chain(slammed).reduce(f64::min)
}
