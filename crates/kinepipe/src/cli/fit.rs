use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::arguments::{Effort, Input, split};
use super::measured::Measured;
use super::terminal::Terminal;
use super::words::{count, rounded};
use crate::fit::{Observed, Unknown};
use crate::{Error, RunOptions};

const EXAMPLES: &str = "\
Examples:
  kinepipe fit main.toml --measured logger.csv --probe gate.head --vary pipe.main.wave_speed=800..1400
  kinepipe fit main.toml --measured logger.csv --probe gate.head --vary node.hole.position=20..980 --vary 'device.leak.diameter=1..30 mm'";

/// Find the values of a few keys that best match measured traces
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Fit {
    #[command(flatten)]
    input: Input,
    /// A dotted key and its range; repeat it for more. node.ID.position slides a node along its two pipes
    #[arg(long = "vary", value_name = "KEY=FROM..TO", required = true)]
    unknowns: Vec<String>,
    /// Leave out the samples before this time of the run
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0)]
    skip: f64,
    /// The folder for the answer and its page [default: NAME-fit]
    #[arg(long, short, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: Option<PathBuf>,
    /// Write no report.html, which saves two runs
    #[arg(long)]
    no_report: bool,
    #[command(flatten)]
    effort: Effort,
    #[command(flatten)]
    measured: Measured,
}

impl Fit {
    pub fn execute(self, terminal: &Terminal) -> Result<u8, Error> {
        let (engine, case) = self.input.load()?;
        let unknowns: Vec<_> =
            self.unknowns.iter().map(|text| unknown(text)).collect::<Result<_, _>>()?;
        if self.measured.is_empty() {
            return Err(Error::refusal(
                "there is no trace to fit",
                "give --measured FILE --probe ID",
            ));
        }
        let layout = engine.steady(&case, &RunOptions::new())?.layout;
        let traces = self.measured.read(&[&layout])?.into_iter().map(|(mut trace, _)| {
            trace.samples.retain(|sample| sample[0] >= self.skip);
            Observed::new(&trace.name, &trace.column, trace.samples)
        });
        let folder = self.input.folder(self.out, "-fit");
        let options = self.effort.options(terminal).out(&folder).page(!self.no_report);
        let fit = engine.fit(&case, &unknowns, &Vec::from_iter(traces), &options)?;

        terminal.say(format!("The best match of {}:", count(fit.runs, "run")));
        let rows = fit.estimates.iter().map(|it| {
            vec![
                it.key.clone(),
                rounded(it.value, 5),
                format!("± {}", rounded(it.uncertainty, 2)),
                it.unit.clone(),
            ]
        });
        terminal.table(&Vec::from_iter(rows), 1..3);
        terminal
            .say("± is one standard deviation, from the misfit that is left and from the grid.");
        for misfit in &fit.misfits {
            let [before, after] = [misfit.before, misfit.after]
                .map(|rms| format!("{} {}", rounded(rms, 3), misfit.unit));
            terminal.say(format!(
                "The rms error of {} is {after}; as written it was {before}.",
                misfit.column
            ));
        }
        let page = if self.no_report { "" } else { "; open report.html" };
        terminal.say(format!("Results are in {}{page}", folder.display()));
        terminal.hush(false);
        fit.settings.iter().for_each(|(key, value)| terminal.say(format!("{key} = {value}")));
        Ok(0)
    }
}

fn unknown(text: &str) -> Result<Unknown, Error> {
    let parts = split(text).and_then(|(key, range)| Some((key, range.split_once("..")?)));
    let remedy = "write KEY=FROM..TO, as in --vary pipe.main.wave_speed=800..1400";
    let (key, (from, to)) =
        parts.ok_or_else(|| Error::refusal(format!("--vary {text}: there is no range"), remedy))?;
    Ok(Unknown::new(key, from, to))
}
