//! A case at its steady state, from which any number of runs can start.

use kinepipe_io::Study;
use kinepipe_network::{Gauge, Plan, Settings, SteadyState, Transient, Warning, steady_state};
use kinepipe_results::{Layout, summarise_warnings};

use crate::{Error, assemble};

/// A step of a node or a device costs about as much as this many updates of a cell.
const NODE_UPDATES: usize = 20;
/// A step of a cell of mixed flow costs about this many, and one of a node beside it three times that.
const MIXED_UPDATES: usize = 200;

/// A case with its steady state.
pub struct AtRest {
    /// The case.
    pub study: Study,
    /// Its steady state.
    pub steady: SteadyState,
    /// Both as they are reported.
    pub layout: Layout,
    /// How many runs share the memory at once.
    pub(crate) together: usize,
    /// Whether their series are kept there.
    pub(crate) holds_series: bool,
}

/// A grid, and the settings that gave it.
#[derive(Clone)]
pub struct Grid {
    /// The settings.
    pub settings: Settings,
    /// The grid.
    pub plan: Plan,
}

impl AtRest {
    /// Finds the steady state.
    pub fn new(study: Study) -> Result<Self, Error> {
        let steady = steady_state(&study.system).map_err(|error| study.explain(error))?;
        Ok(Self {
            layout: assemble::layout(&study, &steady),
            study,
            steady,
            together: 1,
            holds_series: false,
        })
    }

    pub(crate) fn grid(&self, settings: Settings) -> Result<Grid, Error> {
        let plan = Plan::new(&self.study.system, &self.steady, &settings);
        Ok(Grid { plan: plan.map_err(|error| self.study.explain(error))?, settings })
    }

    /// `grid` with its step divided by `factor`.
    pub(crate) fn refined(&self, grid: &Grid, factor: f64) -> Result<Grid, Error> {
        let mut settings = grid.settings.clone();
        settings.refinement *= factor;
        self.fitting(self.grid(settings)?)
    }

    /// Gives the layout's pipes the cells of `grid`.
    pub(crate) fn lay_out(&mut self, grid: &Grid) {
        let pipes = self.layout.pipes.iter_mut().zip(&grid.plan.pipe_cells);
        pipes.for_each(|(pipe, &cells)| pipe.cells = cells);
    }

    /// The cost of one step with so many cells, in updates.
    pub(crate) fn step_cost(&self, cells: f64) -> f64 {
        let system = &self.study.system;
        cells + (NODE_UPDATES * (system.nodes.len() + system.devices.len())) as f64
    }

    /// The cost of a run, in updates.
    pub(crate) fn cost(&self, grid: &Grid) -> f64 {
        self.spent(grid, grid.plan.steps)
    }

    /// The same, once the steps that its pipes of mixed flow have tried are known.
    pub(crate) fn spent(&self, grid: &Grid, mixed_steps: u64) -> f64 {
        let pipes = self.study.system.pipes.iter().zip(&grid.plan.pipe_cells);
        let mixed: usize = pipes.filter(|pipe| pipe.0.is_mixed()).map(|pipe| pipe.1 + 3).sum();
        self.step_cost(grid.plan.cells as f64) * grid.plan.steps as f64
            + (MIXED_UPDATES * mixed) as f64 * mixed_steps as f64
    }

    /// A run that is ready to start.
    pub fn transient<'a>(
        &'a self,
        grid: &'a Grid,
        gauges: &[Gauge],
    ) -> Result<Transient<'a>, Error> {
        let Self { study, steady, .. } = self;
        let transient = Transient::new(&study.system, steady, &grid.settings, &grid.plan, gauges);
        Ok(transient.map_err(|error| study.explain(error))?)
    }

    /// The warnings of the input and of the steady state, then `later` ones.
    pub fn warnings(&self, later: &[&[Warning]]) -> Vec<String> {
        let solver = self.steady.warnings.iter().chain(later.iter().copied().flatten());
        summarise_warnings(
            self.study.warnings.iter().cloned().chain(solver.map(Warning::to_string)),
        )
    }
}
