//! The outcome and the stated error of the default run, on 200 pumping stations.

use anyhow::Result;
use kinepipe::Outcome;
use kinepipe_tests::stations::Trial;

use crate::page::{Page, percent};

type Test = fn(&Trial) -> bool;

const KINDS: [(&str, Test); 4] = [
    ("all", |_| true),
    ("with a vessel", |trial| trial.design.vessel.is_some()),
    ("with a late check valve", |trial| trial.design.delay.is_some()),
    ("where an air valve opens", |trial| trial.admits_air),
];

const COUNTS: [(&str, Test); 6] = [
    ("stations", |_| true),
    ("unsafe", Trial::is_unsafe),
    ("unsafe, yet `pass`", |trial| trial.is_unsafe() && ends(trial, Outcome::Pass)),
    ("safe, yet `fail`", |trial| trial.is_safe() && ends(trial, Outcome::Fail)),
    ("`inconclusive`", |trial| ends(trial, Outcome::Inconclusive)),
    ("error covered", Trial::is_covered),
];

fn ends(trial: &Trial, outcome: Outcome) -> bool {
    trial.results.summary.outcome == outcome
}

pub fn study(page: &mut Page) -> Result<()> {
    let trials: Vec<_> = (0..200).map(Trial::new).collect();
    let rows = KINDS.map(|(name, is_of_kind)| {
        let own = || trials.iter().filter(|trial| is_of_kind(trial));
        let counts = COUNTS.map(|(_, test)| own().filter(|trial| test(trial)).count().to_string());
        let worst = own().flat_map(Trial::errors).map(|errors| errors[0]).fold(0.0, f64::max);
        format!("{name} | {} | {}", counts.join(" | "), percent(worst))
    });
    let header = format!("kind | {} | largest error", COUNTS.map(|count| count.0).join(" | "));
    page.table("stations", &header, &rows)
}
