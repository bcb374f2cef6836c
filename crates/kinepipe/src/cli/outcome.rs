//! The outcome of a study and its findings, with which the terminal leads.

use clap::Args;
use kinepipe_results::Units;

use super::terminal::Terminal;
use crate::{Finding, Outcome};

#[derive(Args)]
pub(super) struct Strictness {
    /// Exit with status 3 unless the outcome is `pass`
    #[arg(long)]
    strict: bool,
}

impl Strictness {
    pub fn status(&self, terminal: &Terminal, outcome: Outcome) -> u8 {
        if !self.strict || outcome == Outcome::Pass {
            return 0;
        }
        terminal.fail(format!("the outcome is `{outcome}`, and --strict asks for `pass`"));
        3
    }
}

pub(super) fn show(
    terminal: &Terminal,
    outcome: Outcome,
    reason: &str,
    findings: &[Finding],
    units: &Units,
) {
    terminal.say(format!("Outcome: {}. {reason}", outcome.word().to_uppercase()));
    show_findings(terminal, findings, units);
    terminal.say("");
}

pub(super) fn show_findings(terminal: &Terminal, findings: &[Finding], units: &Units) {
    findings.iter().for_each(|finding| terminal.say(units.restated(&format!("  {finding}"))));
}

pub(super) fn hint_at_format(terminal: &Terminal, format: u32) {
    if format == 1 {
        terminal.say("Hint: `format = 2` (or --set format=2) brings better defaults, such as a grid that checks itself.");
    }
}
