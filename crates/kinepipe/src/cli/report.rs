use std::path::PathBuf;

use clap::{Args, ValueHint};
use kinepipe_engine::PAGE;
use kinepipe_results::{Results, SweepResults, SweepSummary, add_file, read_summary};

use super::terminal::Terminal;
use super::words::page_error;
use crate::Error;

const EXAMPLES: &str = "\
Examples:
  kinepipe report dam-results
  kinepipe report dam-sweep-results";

/// Draw report.html again from stored results
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Report {
    /// The folder of a run or a sweep
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    /// Show only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

impl Report {
    pub fn execute(self, terminal: &Terminal) -> Result<u8, Error> {
        terminal.hush(self.quiet);
        let is_sweep = read_summary::<SweepSummary>(&self.folder, "sweep").is_ok();
        let html = match is_sweep {
            true => kinepipe_report::sweep(&SweepResults::open(&self.folder)?),
            false => kinepipe_report::render(&Results::open(&self.folder)?),
        };
        add_file(&self.folder, PAGE, &html.map_err(page_error)?)?;
        terminal.say(format!("The report is {}", self.folder.join(PAGE).display()));
        Ok(0)
    }
}
