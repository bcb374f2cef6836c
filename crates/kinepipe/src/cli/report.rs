use std::path::PathBuf;

use clap::{Args, ValueHint};
use kinepipe_engine::PAGE;
use kinepipe_results::{
    Results, SweepResults, SweepSummary, Workbook, add_file, add_written, read_summary,
};

use super::terminal::Terminal;
use super::words::page_error;
use crate::Error;

const EXAMPLES: &str = "\
Examples:
  kinepipe report dam-results
  kinepipe report dam-results --xlsx
  kinepipe report dam-sweep-results";

/// Draw report.html again from stored results
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Report {
    /// The folder of a run or a sweep
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    /// Also write results.xlsx there: the summary, verdicts, envelopes and series of a run
    #[arg(long)]
    xlsx: bool,
    /// Show only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

impl Report {
    pub fn execute(self, terminal: &Terminal) -> Result<u8, Error> {
        terminal.hush(self.quiet);
        let is_sweep = read_summary::<SweepSummary>(&self.folder, "sweep").is_ok();
        if is_sweep && self.xlsx {
            let remedy = "open its sweep.csv in a spreadsheet, or run one scenario with --scenario";
            return Err(Error::refusal("--xlsx is for a run, and this is a sweep", remedy));
        }
        let html = match is_sweep {
            true => kinepipe_report::sweep(&SweepResults::open(&self.folder)?),
            false => kinepipe_report::render(&Results::open(&self.folder)?),
        };
        add_file(&self.folder, PAGE, &html.map_err(page_error)?)?;
        terminal.say(format!("The report is {}", self.folder.join(PAGE).display()));
        if self.xlsx {
            add_written(&self.folder, &Workbook)?;
            terminal.say(format!("The workbook is {}", self.folder.join(Workbook::FILE).display()));
        }
        Ok(0)
    }
}
