//! One time step for the whole network, and each pipe's cells. No length or wave speed is adjusted.

mod alignment;
mod automatic;

use kinepipe_kinetic_scheme::{Line, Options, Properties};

use crate::{
    Error, Grid, NamedScheme, Place, Plan, Settings, SteadyState, Subject, System, Warning,
    built_in_schemes,
};

impl Plan {
    /// The most cells that a run may have: some 4 GB of memory.
    pub const MOST_CELLS: usize = 20_000_000;
    /// The most steps that a run may take.
    pub const MOST_STEPS: u64 = 1_000_000_000;
    /// Chooses the grid, or refuses a run that is too large or that the scheme cannot do.
    pub fn new(system: &System, steady: &SteadyState, settings: &Settings) -> Result<Self, Error> {
        if system.pipes.is_empty() {
            return Err(Error::new(
                Subject::Run,
                "there is no pipe for a wave to travel in; add a `[pipe.ID]` table",
            ));
        }
        if system.has_mixed_flow() {
            return crate::mixed::plan(system, steady, settings);
        }
        let mut lines: Vec<_> =
            (0..system.pipes.len()).map(|pipe| steady.line(system, pipe)).collect();
        let surveys: Vec<_> =
            lines.iter().map(|line| Survey::new(system, line)).collect::<Result<_, _>>()?;
        let mut options = Options::default();
        (options.cfl, options.order, options.balanced) =
            (settings.cfl, settings.order, settings.balanced);
        options.velocity = surveys.iter().map(|survey| survey.velocity).fold(0.0, f64::max);
        let mach = surveys.iter().map(|survey| survey.mach).fold(settings.mach, f64::max);
        let (scheme, mut warnings) = choose_scheme(settings, &options, mach);
        let properties = scheme.1.properties(&options);
        (options.cavitation, options.crests) =
            (settings.cavitation && properties.has_cavities, settings.format > 1);

        // A pipe has ⌊crossing / Δt⌋ cells.
        let crossings: Vec<_> =
            lines.iter().map(|line| scheme.1.crossing_time(line, &options)).collect();
        if let Some(pipe) =
            crossings.iter().position(|crossing| !crossing.is_normal() || *crossing < 0.0)
        {
            let message = format!("the {} scheme gives it no positive crossing time", scheme.0);
            return Err(Error::new(system.subject(Place::Pipe(pipe, 0.0)), message));
        }
        let (time_step, key, reason) = match settings.grid {
            Grid::TimeStep(time_step) => (time_step, "time_step", "as given".into()),
            Grid::CellLength(length) => {
                let paces =
                    crossings.iter().zip(&lines).map(|(crossing, line)| crossing / line.length());
                (
                    length * paces.fold(f64::INFINITY, f64::min),
                    "cell_length",
                    format!("for cells of {length} m"),
                )
            }
            Grid::Cells(cells) => {
                let longest = (0..lines.len())
                    .rev()
                    .max_by(|&a, &b| lines[a].length().total_cmp(&lines[b].length()));
                (
                    crossings[longest.unwrap_or(0)] / cells as f64,
                    "cells",
                    format!("for {cells} cells in the longest pipe"),
                )
            }
            Grid::Automatic => {
                let exact = properties.is_exact_on_whole_steps;
                let (step, reason) =
                    automatic::time_step(system, steady, settings, &crossings, exact);
                (
                    if exact { alignment::time_step(system, &crossings, step) } else { step },
                    "duration",
                    reason.into(),
                )
            }
        };
        let time_step = time_step / settings.refinement;

        let counts =
            crossings.iter().map(|crossing| (crossing / time_step * (1.0 + 1e-12)).floor());
        // The run ends when the middle of a step, where values belong, has reached the duration.
        let (cells, steps) =
            (counts.clone().sum::<f64>(), (settings.duration / time_step + 0.5).ceil());
        check_limit(cells, Self::MOST_CELLS as f64, "cells", key)?;
        check_limit(steps, Self::MOST_STEPS as f64, "steps", key)?;
        let pipe_cells: Vec<_> = counts.map(|count| count as usize).collect();
        warnings.extend(coarseness(system, settings, time_step, &pipe_cells, key));
        options.time_step = time_step;
        lines.iter_mut().zip(&pipe_cells).for_each(|(line, &cells)| line.cells = cells);
        let cautions = lines
            .iter()
            .rev()
            .filter_map(|line| Some((scheme.1.caution(line, &options)?, line.index)));
        let gravest = cautions.max_by(|a, b| a.0.0.total_cmp(&b.0.0));
        warnings.extend(gravest.map(|((_, message), pipe)| {
            Warning::new(system.subject(Place::Pipe(pipe, 0.0)), None, message)
        }));
        Ok(Self {
            scheme,
            properties,
            options,
            time_step,
            reason,
            steps: steps as u64,
            pipe_cells,
            cells: cells as usize,
            output_interval: settings
                .output_interval
                .unwrap_or_else(|| round_down(settings.duration / 2000.0)),
            warnings,
            start: Default::default(),
        })
    }
}

/// The case's scheme, or else its format's; with a warning if the flow is too fast for that one.
fn choose_scheme(settings: &Settings, options: &Options, mach: f64) -> (NamedScheme, Vec<Warning>) {
    let [streaming, three_speed, _] = built_in_schemes();
    match &settings.scheme {
        Some(given) => (given.clone(), Vec::new()),
        None if settings.format == 1 => (three_speed, Vec::new()),
        None if mach <= streaming.1.properties(options).highest_mach => (streaming, Vec::new()),
        None => {
            let message = "the flow passes 2 % of the wave speed, too fast for the streaming scheme, \
                           so the run uses three-speed; set `scheme = \"three-speed\"` to say so";
            (three_speed, vec![Warning::new(Subject::Run, None, message)])
        }
    }
}

/// The highest steady |V| in a pipe, and that over its lowest wave speed.
struct Survey {
    velocity: f64,
    mach: f64,
}

impl Survey {
    fn new(system: &System, line: &Line) -> Result<Self, Error> {
        let conduit = line.conduit;
        let at_knots: Vec<_> = conduit.knots().into_iter().map(|x| [x, 0.0]).collect();
        let places =
            [conduit.stretches(line.fluid), conduit.stretches_at(line.fluid, &at_knots)].concat();
        let refuse = |message: String| {
            Err(Error::new(system.subject(Place::Pipe(line.index, 0.0)), message))
        };
        let is_sound = |value: f64| value.is_normal() && value > 0.0;
        if !places
            .iter()
            .all(|at| is_sound(at.area) && is_sound(at.wave_speed) && at.level.is_finite())
        {
            return refuse("its section or its pseudo-altitude gives an area, a wave speed or a level that no pipe has".into());
        }
        let velocity =
            line.discharge.abs() / places.iter().map(|at| at.area).fold(f64::INFINITY, f64::min);
        let mach = velocity / places.iter().map(|at| at.wave_speed).fold(f64::INFINITY, f64::min);
        if mach > Properties::default().highest_mach {
            return refuse(format!(
                "its steady velocity of {velocity:.4e} m/s is over half its wave speed; check its diameter, its friction and the flows"
            ));
        }
        Ok(Self { velocity, mach })
    }
}

pub(crate) fn check_limit(count: f64, limit: f64, what: &str, key: &str) -> Result<(), Error> {
    if count <= limit {
        return Ok(());
    }
    let remedy = if key == "duration" {
        "shorten `duration`, or set a longer `time_step`".into()
    } else {
        format!("choose a coarser `{key}`")
    };
    let shorter =
        if what == "steps" && key != "duration" { " or a shorter `duration`" } else { "" };
    let message = format!(
        "the run would need {count:.3e} {what}, over the limit of {limit:.0e}; {remedy}{shorter}"
    );
    Err(Error::new(Subject::Run, message).with_key(key))
}

/// Warns of a grid that is too coarse to trust.
fn coarseness(
    system: &System,
    settings: &Settings,
    time_step: f64,
    pipe_cells: &[usize],
    key: &str,
) -> Option<Warning> {
    let lengths = system.pipes.iter().map(|pipe| pipe.conduit.length());
    let lumped: f64 =
        lengths.clone().zip(pipe_cells).filter(|pipe| *pipe.1 == 0).map(|pipe| pipe.0).sum();
    let share = lumped / lengths.sum::<f64>();
    let fault = if share > 0.2 {
        format!("leaves {:.0} % of the pipes' length without cells", 100.0 * share)
    } else if time_step > settings.duration / 10.0 {
        "is over a tenth of the duration".into()
    } else if pipe_cells.iter().sum::<usize>() < 10 {
        "gives fewer than ten cells".into()
    } else {
        return None;
    };
    let key = if key == "duration" { "time_step" } else { key };
    let message = format!(
        "the time step of {time_step:.3e} s {fault}, so peaks may be rounded off; choose a finer `{key}`"
    );
    Some(Warning::new(Subject::Run, None, message))
}

/// The nearest of 1, 2 or 5 times a power of ten, at or below `value`.
pub(crate) fn round_down(value: f64) -> f64 {
    let exponent = (value * (1.0 + 1e-9)).log10().floor() as i32;
    let candidates = [5, 2, 1].map(|digit| format!("{digit}e{exponent}").parse().unwrap_or(value));
    candidates.into_iter().find(|&round| round <= value * (1.0 + 1e-9)).unwrap_or(value)
}
