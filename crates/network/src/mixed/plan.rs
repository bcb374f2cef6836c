//! The grid of a system with mixed flow: those pipes' cells, and the longest step.

use kinepipe_kinetic_scheme::{Options, Properties};

use crate::plan::{check_limit, round_down};
use crate::{Error, Grid, Pipe, Plan, Settings, SteadyState, System, built_in_schemes};

/// The first grid has at least this many cells in all, and in each pipe.
const CELLS: [f64; 2] = [100.0, 3.0];
/// Its cells are at most this many heights long, unless there would be more of them than this.
const LONGEST_CELL: (f64, f64) = (60.0, 20_000.0);
const STEPS_IN_A_RUN: f64 = 200.0;
/// Full pipes get a longer step than they ask for if the others' cells would take more than this.
const AFFORDABLE: f64 = 2e7;

fn height(pipe: &Pipe) -> f64 {
    let (section, middle) = (&pipe.conduit.section, 0.5 * pipe.conduit.length());
    section.extent(middle).map_or(1.0, |extent| extent.height)
}

/// Each pipe's cells if it is of mixed flow, and else none.
pub(super) fn cells(system: &System, grid: Grid, refinement: f64) -> Vec<f64> {
    let mixed = || system.pipes.iter().filter(|pipe| pipe.is_mixed());
    let lengths = || mixed().map(|pipe| pipe.conduit.length());
    let (total, longest) = (lengths().sum::<f64>(), lengths().fold(0.0, f64::max));
    let count = |pipe: &Pipe| {
        let usual = (LONGEST_CELL.0 * height(pipe))
            .max(total / LONGEST_CELL.1.max(6.0 * system.pipes.len() as f64));
        let (length, fewest) = match grid {
            Grid::CellLength(length) => (length, 1.0),
            Grid::Cells(cells) => (longest / cells as f64, 1.0),
            Grid::Automatic | Grid::TimeStep(_) => (usual.min(total / CELLS[0]), CELLS[1]),
        };
        let count = (pipe.conduit.length() / length).round().max(fewest);
        if pipe.is_mixed() { (count * refinement).ceil() } else { 0.0 }
    };
    system.pipes.iter().map(count).collect()
}

/// The time that a wave on the surface takes through a usual cell, s.
pub(super) fn surface_crossing(system: &System, cells: &[f64]) -> f64 {
    let mixed = system.pipes.iter().filter(|pipe| pipe.is_mixed());
    let times =
        mixed.map(|pipe| pipe.conduit.length() / (system.fluid.gravity * height(pipe)).sqrt());
    times.sum::<f64>() / cells.iter().sum::<f64>()
}

pub(crate) fn plan(
    system: &System,
    steady: &SteadyState,
    settings: &Settings,
) -> Result<Plan, Error> {
    let cells = cells(system, settings.grid, settings.refinement);
    let count: f64 = cells.iter().sum();
    let key = match settings.grid {
        Grid::CellLength(_) => "cell_length",
        Grid::Cells(_) => "cells",
        _ => "time_step",
    };
    // Their cells take some twenty times the memory of others.
    check_limit(count, Plan::MOST_CELLS as f64 / 10.0, "cells of mixed flow", key)?;
    let longest = match settings.grid {
        Grid::TimeStep(time_step) => time_step / settings.refinement,
        _ => surface_crossing(system, &cells)
            .min(settings.duration / STEPS_IN_A_RUN / settings.refinement),
    };
    let mut plan = match system.pipes.iter().all(Pipe::is_mixed) {
        true => alone(settings, longest)?,
        false => beside_full_pipes(system, steady, settings, longest, count)?,
    };
    let mut full = std::mem::take(&mut plan.pipe_cells).into_iter();
    let each = system.pipes.iter().zip(cells).map(|(pipe, cells)| match pipe.is_mixed() {
        true => cells as usize,
        false => full.next().unwrap_or(0),
    });
    plan.pipe_cells = each.collect();
    plan.cells += count as usize;
    Ok(plan)
}

fn alone(settings: &Settings, time_step: f64) -> Result<Plan, Error> {
    let steps = (settings.duration / time_step).ceil();
    check_limit(steps, Plan::MOST_STEPS as f64, "steps", "time_step")?;
    let (mut properties, mut options) = (Properties::default(), Options::default());
    (properties.has_cavities, options.cavitation) = (true, settings.cavitation);
    let [(_, unused), ..] = built_in_schemes();
    Ok(Plan {
        scheme: ("mixed-flow".into(), unused),
        properties,
        options,
        time_step,
        reason: "the longest; it adapts to the flow".into(),
        steps: steps as u64,
        pipe_cells: Vec::new(),
        cells: 0,
        output_interval: settings
            .output_interval
            .unwrap_or_else(|| round_down(settings.duration / 2000.0)),
        warnings: Vec::new(),
        start: Default::default(),
    })
}

/// The plan of the full pipes, with a step that suits the others' `cells` too.
fn beside_full_pipes(
    system: &System,
    steady: &SteadyState,
    settings: &Settings,
    longest: f64,
    cells: f64,
) -> Result<Plan, Error> {
    let (mut full, mut flow) = (system.clone(), steady.clone());
    full.pipes.retain(|pipe| !pipe.is_mixed());
    let mut pipes = system.pipes.iter();
    flow.pipe_discharges.retain(|_| pipes.next().is_some_and(|pipe| !pipe.is_mixed()));
    let plan = Plan::new(&full, &flow, settings)?;
    let affordable = settings.duration * cells / (AFFORDABLE * settings.refinement.powi(2));
    let (time_step, reason) = match settings.grid {
        _ if plan.time_step > longest * (1.0 + 1e-9) => (longest, "from the pipes of mixed flow"),
        Grid::Automatic if plan.time_step < affordable => {
            (affordable.min(longest), "lengthened to keep a long run affordable")
        }
        _ => return Ok(plan),
    };
    let settings =
        Settings { grid: Grid::TimeStep(time_step), refinement: 1.0, ..settings.clone() };
    Ok(Plan { reason: reason.into(), ..Plan::new(&full, &flow, &settings)? })
}
