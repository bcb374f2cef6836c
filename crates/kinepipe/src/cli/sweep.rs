use std::path::PathBuf;

use clap::{Args, ValueHint};
use kinepipe_results::{Outcome, Status, SweepResults};

use super::arguments::{Effort, Input};
use super::outcome::{self, Strictness};
use super::terminal::Terminal;
use super::words::{PRESSURES_FIRST, count, extreme_row};
use crate::Error;

const EXAMPLES: &str = "\
Examples:
  kinepipe sweep dam.toml
  kinepipe run dam.toml --scenario 1      one scenario in full, with its histories

An interrupted sweep resumes when the same command is given again.";

/// Run every scenario of a case, and find the worst
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Sweep {
    #[command(flatten)]
    input: Input,
    /// The folder for the results [default: NAME-sweep-results, for NAME.toml]
    #[arg(long, short, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: Option<PathBuf>,
    /// Leave out report.html
    #[arg(long)]
    no_report: bool,
    #[command(flatten)]
    strictness: Strictness,
    #[command(flatten)]
    effort: Effort,
}

impl Sweep {
    pub fn execute(self, terminal: &Terminal) -> Result<u8, Error> {
        let (engine, case) = self.input.load()?;
        let folder = self.input.folder(self.out, "-sweep-results");
        let results =
            engine.sweep(&case, &folder, &self.effort.options(terminal).page(!self.no_report))?;
        let summary = &results.summary;
        let all = count(summary.scenarios, "scenario");
        if !summary.complete {
            let done = results.scenarios.iter().filter(|row| row.status != Status::Pending).count();
            return Ok(terminal
                .fail(format!("interrupted after {done} of {all}; the same command resumes")));
        }
        show(terminal, &results);
        outcome::hint_at_format(terminal, engine.format_of(&case));
        let page = if self.no_report { "" } else { "; open report.html" };
        terminal.say(format!("Results are in {}{page}", folder.display()));
        Ok(match summary.failed {
            0 => self.strictness.status(terminal, summary.outcome),
            failed => terminal
                .fail(format!("{failed} of {all} did not run to the end; sweep.csv says why")),
        })
    }
}

fn show(terminal: &Terminal, results: &SweepResults) {
    const SHOWN: usize = 20;
    let summary = &results.summary;
    let units = &results.layout.brief.terminal_units();
    terminal.say(&summary.title);
    outcome::show(terminal, summary.outcome, &results.reason(), &summary.findings, units);
    terminal.say(match summary.reused {
        0 => count(summary.scenarios, "scenario"),
        reused => format!(
            "{}, {reused} reused from an earlier sweep",
            count(summary.scenarios, "scenario")
        ),
    });
    terminal.say("");
    if results.scenarios.len() <= SHOWN {
        let header =
            ["scenario", "highest pressure", "lowest pressure", "outcome", "because", "sets"];
        let mut rows = vec![header.map(String::from).to_vec()];
        for row in &results.scenarios {
            let pressure = |which: usize| {
                row.extremes
                    .as_ref()
                    .map(|found| units.fixed(found.each()[which].value, "pressure"))
            };
            let values: Vec<_> =
                row.values.iter().map(|set| format!("{} = {}", set.key, set.value)).collect();
            let [high, low] = [2, 3].map(|which| pressure(which).unwrap_or_default());
            rows.push(vec![
                row.name.clone(),
                high,
                low,
                row.outcome.to_string(),
                units.restated(&row.cause()),
                values.join(", "),
            ]);
        }
        terminal.table(&rows, 1..3);
        terminal.say("");
    }
    if let Some(extremes) = &summary.extremes {
        let row = |which: usize| {
            let worst = extremes.each()[which];
            let mut row = extreme_row(which, &worst.extreme, None, &results.layout);
            row.insert(4, format!("in scenario {}", worst.scenario));
            row
        };
        terminal.say("The worst case:");
        terminal.table(&PRESSURES_FIRST.map(row), 1..4);
        terminal.say("");
    }
    let failing = results.scenarios.iter().filter(|row| row.outcome == Outcome::Fail).count();
    match summary.outcome {
        Outcome::Fail => terminal.say(format!("Verdict: FAILS in {}.", count(failing, "scenario"))),
        Outcome::Pass => terminal.say("Verdict: within the pipes' limits in every scenario."),
        _ => {}
    }
}
