use clap::Args;

use super::arguments::{Effort, Input};
use super::outcome::{self, Strictness};
use super::terminal::Terminal;
use crate::{Error, Finding, Outcome, Search, Sizing, Trial};

const EXAMPLES: &str = "\
Examples:
  kinepipe size station.toml --key device.vessel.gas_volume --from 0.1 --to 10
  kinepipe size dam.toml --key device.turbine.discharge --as '[[0,10],[{},0]]' --from 5 --to 60 --max-pressure '30 bar'";

/// Find the smallest or largest value of one key that keeps pressures within limits
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Size {
    #[command(flatten)]
    input: Input,
    /// The dotted key to vary
    #[arg(long)]
    key: String,
    /// One end of the range, such as 0.5 or "20 ft3"
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    from: String,
    /// The other end, in the same unit
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    to: String,
    /// The key's value with {} where the number goes, such as a closing time in a schedule
    #[arg(long = "as", value_name = "TEMPLATE", default_value = "{}")]
    template: String,
    /// Seek the largest value that passes, and not the smallest
    #[arg(long)]
    largest: bool,
    /// The highest gauge pressure, such as "16 bar" or "160 m" [default: each pipe's rating]
    #[arg(long, value_name = "PRESSURE", allow_hyphen_values = true)]
    max_pressure: Option<String>,
    /// The lowest gauge pressure, such as "-5 m" [default: each pipe's lowest allowed]
    #[arg(long, value_name = "PRESSURE", allow_hyphen_values = true)]
    min_pressure: Option<String>,
    /// Stop when a value that fails is within this fraction of the answer
    #[arg(long, value_name = "FRACTION", default_value_t = 0.01)]
    tolerance: f64,
    #[command(flatten)]
    strictness: Strictness,
    #[command(flatten)]
    effort: Effort,
}

impl Size {
    pub fn execute(self, terminal: &Terminal) -> Result<u8, Error> {
        let (engine, case) = self.input.load()?;
        let (mut search, largest) = (Search::new(&self.key, &self.from, &self.to), self.largest);
        (search.template, search.largest, search.tolerance) =
            (self.template, largest, self.tolerance);
        (search.max_pressure, search.min_pressure) = (self.max_pressure, self.min_pressure);
        let sizing = engine.size(&case, &search, &self.effort.options(terminal))?;
        let value =
            |trial: &Trial| format!("{} {}", trial.value, sizing.unit).trim_end().to_owned();
        show_trials(terminal, &sizing, &search.key, value);
        outcome::hint_at_format(terminal, engine.format_of(&case));

        let (word, beyond) = if largest { ("largest", "larger") } else { ("smallest", "smaller") };
        if let Some([good, bad]) =
            sizing.not_monotonic.map(|pair| pair.map(|at| &sizing.trials[at]))
        {
            let change =
                if good.passes() && !bad.passes() { "passes, yet" } else { "does better than" };
            let end = if good.passes() && !bad.passes() { " does not" } else { "" };
            tracing::warn!(
                "the response is not monotonic: {} {change} {}{end}; values between the trials may go either way",
                value(good),
                value(bad),
            );
        }
        let Some(answer) = sizing.answer() else {
            let range = format!("from {} to {}", search.from, search.to);
            let within = sizing
                .trials
                .iter()
                .filter(|trial| trial.margin.is_some_and(|margin| margin >= 0.0));
            let stopped =
                within.flat_map(|trial| Some((trial, trial.findings.first()?))).next_back();
            return Ok(terminal.fail(match stopped {
                Some((trial, finding)) => {
                    let finding = trial.units.restated(&finding.to_string());
                    format!("nothing tried {range} passes; at {}, {finding}", value(trial))
                }
                None => format!("nothing tried {range} keeps pressures within the limits"),
            }));
        };
        match sizing.trials.iter().take_while(|trial| !trial.passes()).last() {
            None => {
                tracing::warn!("the range's {word} value already passes; a {beyond} one may too")
            }
            Some(trial) if trial.failure.is_some() => {
                tracing::warn!(
                    "the answer is set by {} not running, and not by a pressure",
                    value(trial)
                );
            }
            Some(_) => {}
        }
        if !answer.findings.is_empty() {
            terminal.say(format!(
                "At {} the outcome is `{}`, with these findings:",
                value(answer),
                answer.outcome
            ));
            outcome::show_findings(terminal, &answer.findings, &answer.units);
        }
        terminal.say(format!("The {word} value that passes is {}:", value(answer)));
        terminal.hush(false);
        terminal.say(format!("{} = {}", search.key, answer.setting));
        Ok(self.strictness.status(terminal, answer.outcome))
    }
}

fn show_trials(terminal: &Terminal, sizing: &Sizing, key: &str, value: impl Fn(&Trial) -> String) {
    let mut rows =
        vec![[key, "highest pressure", "lowest pressure", "margin", ""].map(String::from).to_vec()];
    for trial in &sizing.trials {
        let pressure = |head: f64| trial.units.fixed(head, "pressure");
        let [high, low] = trial.pressure_heads.map(|heads| heads.map(pressure)).unwrap_or_default();
        let outcome = match &trial.failure {
            Some(cause) => format!("did not run: {cause}"),
            None if trial.passes() => "passes".into(),
            None if trial.outcome == Outcome::Inconclusive => "inconclusive".into(),
            None => "fails".into(),
        };
        let outcome = match Finding::deciding(&trial.findings) {
            codes if codes.is_empty() => outcome,
            codes => format!("{outcome} ({codes})"),
        };
        rows.push(vec![
            value(trial),
            high,
            low,
            trial.margin.map(pressure).unwrap_or_default(),
            outcome,
        ]);
    }
    terminal.table(&rows, 0..4);
    terminal.say("");
}
