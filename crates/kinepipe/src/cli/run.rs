use std::path::PathBuf;

use clap::{Args, ValueHint};
use kinepipe_results::{Breach, Layout, Outcome, Results, Shown, Summary, Units, Verification};

use super::arguments::{Effort, Input};
use super::outcome::{self, Strictness};
use super::terminal::Terminal;
use super::words::{
    PRESSURES_FIRST, count, distance, extreme_row, figure, place, place_and_time, rounded,
    wall_time,
};
use crate::Error;

const EXAMPLES: &str = "\
Examples:
  kinepipe run dam.toml
  kinepipe run dam.toml --out fast --set 'device.turbine.discharge=[[0,10],[5,0]]'
  kinepipe run dam.toml --verify";

/// Find the steady state, then run the transient
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Run {
    #[command(flatten)]
    input: Input,
    /// The folder for the results [default: NAME-results, for NAME.toml]
    #[arg(long, short, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: Option<PathBuf>,
    /// Run one scenario of the case's sweep, by its name or number
    #[arg(long, value_name = "NAME")]
    scenario: Option<String>,
    /// Repeat the run on two finer grids, and state the numerical error of each extreme
    #[arg(long)]
    verify: bool,
    /// Leave out report.html; `kinepipe report DIR` can draw it later
    #[arg(long)]
    no_report: bool,
    #[command(flatten)]
    strictness: Strictness,
    #[command(flatten)]
    effort: Effort,
}

impl Run {
    pub fn execute(self, terminal: &Terminal) -> Result<u8, Error> {
        let (engine, mut case) = self.input.load()?;
        if let Some(name) = &self.scenario {
            case = engine.scenario(&case, name)?;
        }
        let folder = self.input.folder(self.out, "-results");
        let options = self.effort.options(terminal).out(&folder).page(!self.no_report);
        let results = engine.run(&case, &options.verify(self.verify)).inspect_err(|error| {
            if matches!(error, Error::Incomplete { folder: Some(kept), .. } if *kept != folder) {
                tracing::warn!(
                    "the complete results in {} are those of an earlier run",
                    folder.display()
                );
            }
        })?;
        show(terminal, &results, self.verify);
        if let Some(sweep) =
            case.sweep().ok().filter(|sweep| !sweep.is_empty() && self.scenario.is_none())
        {
            terminal.say(format!(
                "This is the case as written; `kinepipe sweep` runs its {}.",
                count(sweep.len(), "scenario")
            ));
        }
        outcome::hint_at_format(terminal, engine.format_of(&case));
        let page = if self.no_report { "" } else { "; open report.html" };
        terminal.say(format!("Results are in {}{page}", folder.display()));
        if self.verify && results.summary.verification.is_none() {
            return Ok(terminal
                .fail("the run is complete, but a finer one was not, so no error is stated"));
        }
        Ok(self.strictness.status(terminal, results.summary.outcome))
    }
}

fn show(terminal: &Terminal, results: &Results, verified: bool) {
    let Results { summary, layout, .. } = results;
    let units = &layout.brief.terminal_units();
    terminal.say(&summary.title);
    outcome::show(terminal, summary.outcome, &summary.reason(), &summary.findings, units);
    terminal.say(format!(
        "{} s in {} of {} s on {}, solved in {}",
        summary.duration_s,
        count(summary.steps, "step"),
        rounded(summary.time_step_s, 3),
        count(summary.cells, "cell"),
        wall_time(summary.solve_seconds),
    ));
    terminal.say("");
    let row = |which: usize| {
        let error = summary.verification.as_ref().map(|found| found.extremes.each()[which].error);
        let mut row = extreme_row(which, summary.extremes.each()[which], error, layout);
        if which >= 2 && is_ranked(layout) && results.steady_extremes()[which - 2] {
            row[4] += ", as before the event";
        }
        row
    };
    terminal.table(&[&PRESSURES_FIRST.map(row)[..], &surge_rows(results, units)].concat(), 1..4);
    terminal.say("");
    match &summary.verification {
        Some(verification) if verified => show_errors(terminal, verification, results, units),
        Some(_) => terminal.say("± is the numerical error, from the same run on coarser grids."),
        None => {}
    }
    if let Some(cavities) = &summary.cavities {
        terminal
            .say(format!("The column parts: first {}.", place_and_time(&cavities.first, units)));
        let (volume, place) = (
            figure(cavities.largest.value, "m3", 3, units),
            place_and_time(&cavities.largest, units),
        );
        terminal.say(format!("The largest vapour cavity is {volume}, {place}."));
    }
    const FIRINGS_SHOWN: usize = 10;
    for firing in summary.firings.iter().take(FIRINGS_SHOWN) {
        terminal.say(format!("At {:.3} s, {}.", firing.time_s, units.restated(&firing.message)));
    }
    if summary.firings.len() > FIRINGS_SHOWN {
        terminal.say(format!("All {} firings are in summary.json.", summary.firings.len()));
    }
    show_verdict(terminal, summary, layout.pipes.len(), units);
}

/// On a network the extremes may be steady ones, so the largest moves of head are shown too.
fn is_ranked(layout: &Layout) -> bool {
    layout.brief.format > 1 && layout.is_network()
}

fn surge_rows(results: &Results, units: &Units) -> Vec<Vec<String>> {
    let surges = results.surges().filter(|_| is_ranked(&results.layout));
    let rows = surges.into_iter().flatten().zip(["largest rise", "largest fall"]);
    let rows = rows.map(|(surge, name)| {
        let place = format!("at {}", place(&surge.location, units));
        vec![name.into(), units.fixed(surge.head_m, "m"), String::new(), String::new(), place]
    });
    rows.collect()
}

fn show_errors(terminal: &Terminal, verification: &Verification, results: &Results, units: &Units) {
    const SHOWN: usize = 12;
    let cells = count(verification.cells, "cell");
    terminal.say(format!(
        "± is the numerical error, from finer grids of up to {cells}. At the probes:"
    ));
    let mut rows = vec![["", "highest", "", "lowest", ""].map(String::from).to_vec()];
    for (column, stored) in verification.columns.iter().zip(results.series.columns()).take(SHOWN) {
        // A column's name ends in its stored unit, so another goes by the quantity's name.
        let (name, size) = match units.shown(&stored.unit) {
            Shown(unit, size) if units.are_chosen() && size != 1.0 => {
                let probe = column.name.rsplit_once('.').map_or("", |name| name.0);
                (format!("{probe}.{}, {unit}", stored.quantity), size)
            }
            _ => (column.name.clone(), 1.0),
        };
        let cells = [column.max, column.min]
            .map(|at| [rounded(at.value / size, 5), format!("± {}", rounded(at.error / size, 2))]);
        rows.push([&[name], cells.as_flattened()].concat());
    }
    terminal.table(&rows, 1..5);
    if verification.columns.len() > SHOWN {
        terminal.say("  (the other columns are in summary.json)");
    }
    terminal.say("");
}

fn show_verdict(terminal: &Terminal, summary: &Summary, pipes: usize, units: &Units) {
    const SHOWN: usize = 5;
    let verdict = &summary.verdict;
    let limited = count(verdict.pipes_with_limits, "pipe");
    match verdict.pipes_with_limits {
        _ if summary.outcome == Outcome::Fail => terminal.say("Verdict: FAILS."),
        _ if summary.outcome == Outcome::Inconclusive => {
            terminal.say("Verdict: INCONCLUSIVE; see the findings above.")
        }
        0 if verdict.device_limits > 0 => {
            terminal.say("Verdict: the devices keep their limits; no pipe has any.")
        }
        0 => terminal.say(
            "Verdict: none, since no pipe has a pressure_rating or a lowest allowed pressure.",
        ),
        all if all == pipes => terminal.say("Verdict: every pipe stays within its limits."),
        _ => terminal.say(format!("Verdict: within limits in {limited}; the others have none.")),
    }
    let list = |breaches: &[Breach], all: usize, words: &str| {
        for Breach { pipe, x_m, pressure_head_m, limit_m, .. } in breaches.iter().take(SHOWN) {
            let [reached, limit] =
                [pressure_head_m, limit_m].map(|it| units.fixed(*it, "pressure"));
            let x = distance(*x_m, units);
            terminal.say(format!("  pipe {pipe} reaches {reached} at {x}, {words} of {limit}"));
        }
        if all > SHOWN {
            terminal.say(format!("  and {} more: see verdicts.csv", all - SHOWN));
        }
    };
    list(&verdict.above_rating, verdict.pipes_above_rating, "above its rating");
    list(
        &verdict.below_lowest_allowed,
        verdict.pipes_below_lowest_allowed,
        "below its lowest allowed pressure",
    );
}
