use clap::Args;

use super::arguments::Input;
use super::terminal::Terminal;
use super::words::{count, rounded, wall_time};
use super::{outcome, steady};
use crate::Error;

const EXAMPLES: &str = "\
Examples:
  kinepipe check dam.toml
  kinepipe check dam.toml --set run.cells=2000";

/// Validate a case, and show the grid and the cost of its run; writes nothing
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Check {
    #[command(flatten)]
    input: Input,
}

impl Check {
    pub fn execute(self, terminal: &Terminal) -> Result<u8, Error> {
        let (engine, case) = self.input.load()?;
        let check = engine.check(&case)?;
        let (layout, units) = (&check.layout, &check.layout.brief.terminal_units());
        terminal.say(&check.title);
        steady::show(terminal, layout);

        let events: Vec<_> =
            layout.devices.iter().filter(|device| device.acts).map(|device| &device.id).collect();
        let probes: Vec<_> = layout.probes.iter().map(|probe| &probe.id).collect();
        terminal.say(format!("Scheduled events: {}", list(&events)));
        terminal.say(format!("Probes: {}", list(&probes)));

        let step = rounded(check.time_step, 3);
        terminal.say(format!(
            "Grid: {}, time step {step} s ({})",
            count(check.cells, "cell"),
            units.restated(&check.grid_reason)
        ));
        if check.refines {
            terminal.say("  the run then halves the step until two grids agree, at five times this cost or more");
        }
        let short = layout.pipes.iter().filter(|pipe| pipe.cells == 0).count();
        if short > 0 {
            terminal.say(format!(
                "  too short for a cell, and solved as implicit links: {}",
                count(short, "pipe")
            ));
        }
        if check.duration_assumed {
            terminal
                .say("The case has no run.duration, which `kinepipe run` needs. As an example:");
        }
        let updates = count(check.steps.saturating_mul(check.cells as u64), "cell update");
        let time = check
            .solve_seconds
            .map(|seconds| format!(", about {} on one thread", wall_time(seconds)));
        let (steps, time) = (count(check.steps, "step"), time.unwrap_or_default());
        terminal.say(format!("Cost of {} s: {steps}, {updates}{time}", check.duration));
        let rows = (check.duration / check.output_interval + 1e-9) as u64 + 1;
        let columns = layout.columns().len() + 1;
        let bytes =
            18.0 * (rows as f64 * columns as f64 + 8.0 * (check.cells + layout.pipes.len()) as f64);
        terminal.say(format!(
            "Output: {} of {} in the series; about {} MB of tables",
            count(rows, "row"),
            count(columns, "column"),
            rounded(bytes / 1e6, 2),
        ));
        if check.scenarios > 0 {
            terminal.say(format!("Sweep: {}", count(check.scenarios, "scenario")));
        }
        if !check.findings.is_empty() {
            terminal.say("Findings so far:");
            outcome::show_findings(terminal, &check.findings, units);
        }
        outcome::hint_at_format(terminal, engine.format_of(&case));
        terminal.say(match check.warnings.len() {
            0 => "The case is valid.".into(),
            warnings => format!("The case is valid, with {}.", count(warnings, "warning")),
        });
        Ok(0)
    }
}

fn list(ids: &[&String]) -> String {
    const SHOWN: usize = 8;
    let shown = ids.iter().take(SHOWN).map(|id| id.as_str()).collect::<Vec<_>>().join(", ");
    match ids.len() {
        0 => "none".into(),
        1..=SHOWN => shown,
        all => format!("{shown} and {} more", all - SHOWN),
    }
}
