//! The smallest or largest value of one key that keeps pressures within limits.

use kinepipe_io::{Case, InputError, Study, units};
use kinepipe_plugin::Fluid;
use kinepipe_results::{Finding, Outcome, Results, Units};

use crate::{Control, Error, Prepared, parallel};

/// The trials spread over the whole range, before the search closes in.
const SCAN: usize = 9;

/// How often the gaps beside the best trial are halved, while none passes.
const CLOSER_LOOKS: usize = 5;

/// What to size. Quantities are written as in a case file: `2.5`, or `90 ft3`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Search {
    /// The dotted key.
    pub key: String,
    /// One end of the range.
    pub from: String,
    /// The other end, in the same unit.
    pub to: String,
    /// The key's value with `{}` where the quantity goes, such as `[[0, 1], [{}, 0]]`.
    pub template: String,
    /// Whether the largest value that passes is sought, and not the smallest.
    pub largest: bool,
    /// The highest gauge pressure or pressure head, with its unit, in place of the pipes' ratings.
    pub max_pressure: Option<String>,
    /// The lowest, in place of the pipes' own lowest allowed pressures.
    pub min_pressure: Option<String>,
    /// How near the answer must be to a value that fails, relative to it.
    pub tolerance: f64,
}

/// One run of a search.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// The quantity, in the range's unit.
    pub value: f64,
    /// The key's value as TOML, as `--set` takes it.
    pub setting: String,
    /// The highest and lowest pressure head anywhere, m, if the run reached its end.
    pub pressure_heads: Option<[f64; 2]>,
    /// The least room between a pipe's pressure head and a limit, m; negative beyond the limit.
    pub margin: Option<f64>,
    /// Why the run was refused or failed, which counts as not passing.
    pub failure: Option<String>,
    /// The run's warnings.
    pub warnings: Vec<String>,
    /// What the run comes to, against the limits of the search.
    pub outcome: Outcome,
    /// The run's findings.
    pub findings: Vec<Finding>,
    /// The units of the terminal, if the run reached its end.
    #[doc(hidden)]
    pub units: Units,
    passes: bool,
}

/// What a search found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Sizing {
    /// The range's unit; empty for plain numbers.
    pub unit: String,
    /// Every trial, from the end that is sought to the other.
    pub trials: Vec<Trial>,
    /// Two neighbouring trials between which the margin shrinks where it should grow, if any.
    /// A value that was not tried may then do better than the answer, or fail beyond it.
    pub not_monotonic: Option<[usize; 2]>,
}

impl Search {
    /// Seeks the smallest value of `key` in a range, to 1 %, against the pipes' own limits.
    pub fn new(key: &str, from: &str, to: &str) -> Self {
        Self {
            key: key.into(),
            from: from.into(),
            to: to.into(),
            template: "{}".into(),
            largest: false,
            max_pressure: None,
            min_pressure: None,
            tolerance: 0.01,
        }
    }

    /// The highest and the lowest pressure head allowed, where they are given.
    fn limits(&self, fluid: &Fluid) -> Result<[Option<f64>; 2], Error> {
        let head = |text: &Option<String>, option: &str| {
            let head = text.as_ref().map(|text| units::pressure_head(text, fluid));
            head.transpose().map_err(|error| error.with_key(option))
        };
        Ok([
            head(&self.max_pressure, "--max-pressure")?,
            head(&self.min_pressure, "--min-pressure")?,
        ])
    }

    /// The end that is sought, the other end, and their unit.
    fn range(&self) -> Result<(f64, f64, &str), Error> {
        let ((from, unit), (to, other_unit)) = (quantity(&self.from)?, quantity(&self.to)?);
        let fault = if unit != other_unit {
            Some(("the ends of the range have different units", "write both in the same unit"))
        } else if from == to {
            Some(("the range is empty", "give --from and --to different values"))
        } else if !self.template.contains("{}") {
            Some(("the template has no `{}`", "mark where the value goes, as in [[0, 1], [{}, 0]]"))
        } else if !(1e-5..=0.5).contains(&self.tolerance) {
            Some(("the tolerance is out of range", "give a fraction from 0.00001 to 0.5"))
        } else {
            None
        };
        match fault {
            Some((cause, remedy)) => Err(Error::refusal(cause, remedy)),
            None if self.largest == (from < to) => Ok((to, from, unit)),
            None => Ok((from, to, unit)),
        }
    }
}

impl Trial {
    /// Whether its outcome is a pass; in format 1, whether every pressure kept within its limits.
    pub fn passes(&self) -> bool {
        self.passes
    }
}

impl Sizing {
    /// The smallest, or largest, trial that passes. None if nothing tried in the range does.
    pub fn answer(&self) -> Option<&Trial> {
        self.trials.iter().find(|trial| trial.passes())
    }
}

/// Scans the range, then bisects between the first trial that passes and the one before.
pub fn size(
    case: &Case,
    build: impl Fn(&Case) -> Result<Study, InputError> + Sync,
    search: &Search,
    control: &Control,
) -> Result<Sizing, Error> {
    let (start, end, unit) = search.range()?;
    search.limits(&Fluid::default())?;
    let with = |value: f64| {
        let value =
            if unit.is_empty() { format!("{value:?}") } else { format!("\"{value} {unit}\"") };
        let (mut case, setting) = (case.clone(), search.template.replace("{}", &value));
        case.set(&search.key, &setting).map(|()| (case, setting))
    };
    let prepare = |case: &Case, control: &Control| {
        let mut study = build(case)?;
        let [highest, lowest] = search.limits(&study.system.fluid)?;
        for pipe in &mut study.pipes {
            pipe.pressure_head_rating = highest.or(pipe.pressure_head_rating);
            pipe.lowest_pressure_head = lowest.or(pipe.lowest_pressure_head);
        }
        Ok::<_, Error>(Prepared { stops_at_failure: true, ..Prepared::new(study, control, None)? })
    };
    let attempt = |value: f64, control: &Control| {
        let (case, setting) = with(value)?;
        let mut trial = Trial {
            value,
            setting,
            pressure_heads: None,
            margin: None,
            failure: None,
            warnings: Vec::new(),
            outcome: Outcome::Inconclusive,
            findings: Vec::new(),
            units: Units::default(),
            passes: false,
        };
        let run = |prepared: Prepared| {
            Ok((prepared.rest.study.format(), prepared.run_for_extremes(control)?))
        };
        match prepare(&case, control).and_then(run) {
            Ok((format, results)) => {
                trial.margin = Some(margin(&results)?);
                trial.units = results.layout.brief.terminal_units();
                let summary = results.summary;
                let [.., high, low] = summary.extremes.each();
                trial.pressure_heads = Some([high.value, low.value]);
                trial.passes = if format > 1 {
                    summary.outcome == Outcome::Pass
                } else {
                    summary.verdict.passes()
                };
                (trial.outcome, trial.findings, trial.warnings) =
                    (summary.outcome, summary.findings, summary.warnings);
            }
            Err(Error::Interrupted) => return Err(Error::Interrupted),
            Err(error) => trial.failure = Some(error.brief()),
        }
        Ok(trial)
    };

    // Ranges such as 0.1 to 50 are searched by ratios, so that their small end is seen too.
    let by_ratio = start * end > 0.0 && (start / end).max(end / start) > 4.0;
    let digits = 2
        + (-search.tolerance.min((end - start).abs() / start.abs().max(end.abs())).log10()).ceil()
            as usize;
    let between = |from: f64, to: f64, part: f64| {
        let value =
            if by_ratio { from * (to / from).powf(part) } else { from + (to - from) * part };
        format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
    };
    let inner = (1..SCAN - 1).map(|step| between(start, end, step as f64 / (SCAN - 1) as f64));
    let scan: Vec<f64> = [start].into_iter().chain(inner).chain([end]).collect();
    let each = control.for_one_of(SCAN);
    let mut trials = parallel::map(&scan, control.threads, |&value| attempt(value, &each))?;
    if trials.iter().all(|trial| trial.failure.is_some()) {
        // If the case is at fault whatever the value, say so in full.
        prepare(&with(end)?.0, &each)?;
    }
    // Between a limit above and one below, the values that pass may all lie between two trials.
    for _ in 0..CLOSER_LOOKS {
        let Some(best) = nearest_miss(&trials) else { break };
        for gap in [best + 1, best].into_iter().filter(|&gap| gap > 0) {
            let Some(next) = trials.get(gap) else { continue };
            let middle = between(trials[gap - 1].value, next.value, 0.5);
            if trials.iter().all(|trial| trial.value != middle) {
                trials.insert(gap, attempt(middle, &control.for_one_of(1))?);
            }
        }
    }
    while let Some(first) = trials.iter().position(Trial::passes).filter(|&first| first > 0) {
        control.report(trials.len() as f64 / (trials.len() + 2) as f64);
        let (fails, passes) = (trials[first - 1].value, trials[first].value);
        let scale = passes.abs().max(if by_ratio { 0.0 } else { 1e-3 * (end - start).abs() });
        let middle = between(fails, passes, 0.5);
        if (passes - fails).abs() <= search.tolerance * scale || middle == fails || middle == passes
        {
            break;
        }
        trials.insert(first, attempt(middle, &control.for_one_of(1))?);
    }
    Ok(Sizing { unit: unit.into(), not_monotonic: setback(&trials), trials })
}

/// The trial with the best margin, if none passes.
fn nearest_miss(trials: &[Trial]) -> Option<usize> {
    let margins = trials.iter().enumerate().filter_map(|(at, trial)| Some((at, trial.margin?)));
    let (best, _) = margins.max_by(|a, b| a.1.total_cmp(&b.1))?;
    (!trials.iter().any(Trial::passes)).then_some(best)
}

/// The first pass followed by a failure, or else the largest fall in margin that is not mere noise.
fn setback(trials: &[Trial]) -> Option<[usize; 2]> {
    let margins = || trials.iter().filter_map(|trial| trial.margin);
    let noise =
        0.02 * (margins().fold(f64::MIN, f64::max) - margins().fold(f64::MAX, f64::min)) + 0.01;
    let fall = |at: usize| trials[at - 1].margin.zip(trials[at].margin).map_or(0.0, |(a, b)| a - b);
    let relapse = (1..trials.len()).find(|&at| trials[at - 1].passes() && !trials[at].passes());
    let largest = (1..trials.len())
        .filter(|&at| fall(at) > noise)
        .max_by(|&a, &b| fall(a).total_cmp(&fall(b)));
    relapse.or(largest).map(|at| [at - 1, at])
}

fn margin(results: &Results) -> Result<f64, Error> {
    let margins = results.layout.pipes.iter().zip(results.verdicts()).flat_map(|(pipe, found)| {
        let above = pipe.rating_m.map(|limit| limit - found.pressure_head_max_m);
        let below = pipe.lowest_allowed_m.map(|limit| found.pressure_head_min_m - limit);
        above.into_iter().chain(below)
    });
    margins.reduce(f64::min).ok_or_else(|| {
        let remedy = "give --max-pressure or --min-pressure, or give the pipes a pressure_rating";
        Error::refusal("there is no limit to size against", remedy)
    })
}

/// Splits `2.5 m3` into its number and its unit.
fn quantity(text: &str) -> Result<(f64, &str), Error> {
    let text = text.trim().trim_matches('"');
    let split = |at: usize| Some((text.get(..at)?.parse::<f64>().ok()?, text[at..].trim()));
    (1..=text.len()).rev().find_map(split).filter(|(number, _)| number.is_finite()).ok_or_else(
        || {
            Error::refusal(
                format!("`{text}` is not a quantity"),
                "give a number, such as 2.5 or \"90 ft3\"",
            )
        },
    )
}
