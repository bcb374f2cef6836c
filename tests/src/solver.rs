//! Runs a case text on the solver's own seams, for tests that need more than stored results.

use std::fmt::Display;

use anyhow::{Result, bail};
use kinepipe::Engine;
use kinepipe_io::Study;
use kinepipe_network::{Outcome, Plan, Settings, SteadyState, Transient, steady_state};

use crate::Series;
use crate::product::parse;

/// A run that reached its end.
#[derive(Debug, Clone)]
pub struct Solved {
    /// Its probes' histories.
    pub series: Series,
    /// Its steady state.
    pub steady: SteadyState,
    /// Its grid.
    pub plan: Plan,
    /// Its envelopes and warnings.
    pub outcome: Outcome,
}

impl Solved {
    /// The farthest that any head moved from the steady state, m.
    pub fn drift(&self) -> f64 {
        let pipes = self.outcome.envelopes.iter().flatten();
        let pipes = pipes.map(|point| [point.head_min, point.head_initial, point.head_max]);
        let nodes = self.outcome.nodes.iter().zip(&self.steady.heads);
        let all = pipes.chain(nodes.map(|(node, &head)| [node.head_min, head, node.head_max]));
        let moves = all.flat_map(|[low, start, high]| [(start - low).abs(), (high - start).abs()]);
        moves.max_by(f64::total_cmp).unwrap_or_default()
    }

    /// Whether a warning of the solver holds `words`.
    pub fn warns_of(&self, words: &str) -> bool {
        let warnings = [&self.steady.warnings, &self.plan.warnings, &self.outcome.warnings];
        warnings.into_iter().flatten().any(|warning| warning.message.contains(words))
    }
}

/// Reads a case with the built-in types. Each of `settings` is a `KEY=VALUE` as for `--set`.
pub fn study(text: &str, settings: &[&str]) -> Result<Study> {
    Ok(Engine::new().study(&parse(text, settings)?)?)
}

/// Runs a case, after `adjust` has set what a case file cannot.
pub fn try_solve(text: &str, settings: &[&str], adjust: impl Fn(&mut Settings)) -> Result<Solved> {
    let study = study(text, settings)?;
    let mut settings = study.settings()?;
    adjust(&mut settings);
    let steady = steady_state(&study.system)?;
    let plan = Plan::new(&study.system, &steady, &settings)?;
    let mut rows = Vec::new();
    let outcome =
        Transient::new(&study.system, &steady, &settings, &plan, &study.gauges())?.run(&mut rows);
    if let Some(failure) = outcome.failure {
        bail!(failure);
    }
    let names = ["time_s".into()].into_iter().chain(study.columns().map(|c| c.name.clone()));
    Ok(Solved { series: Series { names: names.collect(), rows }, steady, plan, outcome })
}

/// Runs a case on one thread, and panics with its text if that fails.
#[track_caller]
pub fn solve(case: impl Display, settings: &[&str]) -> Solved {
    match try_solve(&case.to_string(), settings, |settings| settings.threads = 1) {
        Ok(solved) => solved,
        Err(error) => panic!("{error:#}\nwith {settings:?} on\n{case}"),
    }
}
