//! The memory that a run takes, and the refusal of one that would not fit.

use kinepipe_io::memory;
use kinepipe_network::{self as network, Pipe, Subject, Transient};

use crate::{AtRest, Error, Grid};

/// The bytes of one cell at the peak of a run, its results included. They are measured as address
/// space, just after its lists have doubled. First that of a uniform pipe under `streaming`.
const UNIFORM_CELL: f64 = 300.0;
const CELL: f64 = 600.0;
const MIXED_CELL: f64 = 800.0;
/// What a cell takes besides, for each of these.
const VARYING: f64 = 140.0;
const UNSTEADY_FRICTION: f64 = 220.0;
const CREEP: f64 = 150.0;

/// A value of the series, in a list that may have just doubled.
const VALUE: f64 = 16.0;

impl AtRest {
    /// `grid`, unless a run on it would not fit in memory.
    pub(crate) fn fitting(&self, grid: Grid) -> Result<Grid, Error> {
        let Grid { settings, plan } = &grid;
        let pipes = self.study.system.pipes.iter().zip(&plan.pipe_cells);
        let streams = plan.properties.is_exact_on_whole_steps;
        let cells: f64 = pipes.map(|(pipe, &cells)| cells as f64 * self.cell(pipe, streams)).sum();
        let rows = settings.duration / plan.output_interval + 1.0;
        let is_held =
            self.holds_series || settings.format > 1 && settings.output_interval.is_none();
        let series =
            if is_held { VALUE * rows * (1 + self.study.columns().count()) as f64 } else { 0.0 };
        let threads = Transient::threads(settings, plan);
        let Err(error) = memory::ensure("the run", cells + series, threads, self.together) else {
            return Ok(grid);
        };
        let (key, remedy) = match settings.grid {
            _ if series > cells => {
                ("output_interval", "raise `output_interval`, or keep fewer probes")
            }
            network::Grid::TimeStep(_) => ("time_step", "choose a longer `time_step`"),
            network::Grid::CellLength(_) => ("cell_length", "choose a longer `cell_length`"),
            network::Grid::Cells(_) => ("cells", "choose fewer `cells`"),
            _ => ("time_step", "set a longer `time_step`"),
        };
        let mut refusal = network::Error::new(Subject::Run, error.message());
        refusal.key = Some(key.into());
        Err(self.study.explain(refusal).with_remedy(error.remedy().unwrap_or(remedy)).into())
    }

    fn cell(&self, pipe: &Pipe, streams: bool) -> f64 {
        if pipe.is_mixed() {
            return MIXED_CELL;
        }
        let (conduit, fluid) = (&pipe.conduit, &self.study.system.fluid);
        let at = |x: f64| (conduit.section.at(x).area, conduit.wave_speed_at(x, fluid));
        let varies = conduit.knots().into_iter().any(|x| at(x) != at(0.0));
        let extras = [
            (varies, VARYING),
            (conduit.friction.len() > 1, UNSTEADY_FRICTION),
            (conduit.storage.is_some(), CREEP),
        ];
        let extra: f64 = extras.iter().filter(|extra| extra.0).map(|extra| extra.1).sum();
        if streams && extra == 0.0 && conduit.free_gas.is_none() {
            UNIFORM_CELL
        } else {
            CELL + extra
        }
    }
}
