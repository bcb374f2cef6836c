//! The pipes against their limits, and the outcome of it all.

use kinepipe_io::Study;
use kinepipe_results::{Assumption, summarise_warnings};
use kinepipe_results::{Breach, Effect, Finding, Outcome, Results, Verdict, with_fields};

use crate::device_limits;
use crate::estimate::{Extents, ROUNDING};

/// The most findings of one code that are listed.
const LISTED: usize = 5;

/// How the limits stand, given the numerical error.
pub(crate) struct Standing {
    /// Whether one is broken by more than the error.
    pub broken: bool,
    /// The first that lies within the error. Vapour pressure counts as a limit.
    pub straddled: Option<Finding>,
}

impl Standing {
    pub fn of(study: &Study, extents: &Extents) -> Self {
        let mut standing = Self { broken: false, straddled: None };
        let vapour = study.system.fluid.vapour_head();
        let pipes = study.system.pipes.iter().zip(&study.pipes).zip(&extents.pressures);
        for ((pipe, details), extent) in pipes {
            let clear = extent.range[0] > vapour + ROUNDING
                && !study.acceptance.allowed.contains(&"cavity");
            let limits = [
                (1, details.pressure_head_rating, "its rating"),
                (0, details.lowest_pressure_head, "its lowest allowed pressure"),
                (0, clear.then_some(vapour), "vapour pressure"),
            ];
            for (end, limit, name) in limits {
                let Some(limit) = limit else { continue };
                let (value, error) = (extent.range[end], extent.errors[end]);
                let room = if end == 1 { limit - value } else { value - limit };
                if room < -error - ROUNDING {
                    standing.broken = true;
                } else if room < error - ROUNDING && standing.straddled.is_none() {
                    let message = format!(
                        "pipe `{}`: its pressure head of {value:.2} ± {error:.2} m may lie on either \
                         side of {name}, {limit:.2} m; leave more margin, or refine the grid",
                        pipe.id
                    );
                    standing.straddled = Some(Finding::new("grid", &pipe.id, None, message));
                }
            }
        }
        for finding in beyond_device_limits(study, extents) {
            match finding.effect {
                Effect::Fails => {
                    standing.broken |= !study.acceptance.allowed.contains(&&*finding.code)
                }
                _ => standing.straddled = standing.straddled.or(Some(finding)),
            }
        }
        standing
    }
}

fn beyond_device_limits(study: &Study, extents: &Extents) -> impl Iterator<Item = Finding> {
    device_limits::of(study).filter_map(|limit| {
        let output = extents.output(study, limit.gauge)?;
        limit.judge(output.range, output.errors)
    })
}

/// Gives `results` their verdict, findings and outcome.
pub(crate) fn judge(
    results: &mut Results,
    study: &Study,
    extents: &Extents,
    mut findings: Vec<Finding>,
) {
    let (mut verdict, allowed) = (verdict(results), &study.acceptance.allowed);
    verdict.device_limits = device_limits::of(study).count();
    let standing = Standing::of(study, extents);
    let broken = standing.broken || allowed.contains(&"grid") && !verdict.passes();
    findings.extend(standing.straddled);
    findings.extend(beyond_device_limits(study, extents).filter(|it| it.effect == Effect::Fails));
    // The findings are cut to a few of each code, which could hide one kind of guess behind another.
    let guessed = findings.iter().filter(|it| it.code == "assumed").map(|it| it.message.clone());
    let guessed = summarise_warnings(guessed).into_iter();
    let guessed = guessed.map(|statement| Assumption { subject: String::new(), statement });
    results.layout.brief.assumptions.splice(..0, guessed);
    let kept = device_limits::of(study).filter_map(|limit| {
        extents
            .output(study, limit.gauge)
            .and_then(|output| limit.kept(output.range, output.errors))
    });
    results.layout.brief.kept_limits = summarise_warnings(kept);
    let summary = &mut results.summary;
    summary.findings = shortlist(findings, allowed);
    summary.outcome = match summary.findings.first().map(|gravest| gravest.effect) {
        gravest if broken || gravest == Some(Effect::Fails) => Outcome::Fail,
        gravest if !summary.complete || gravest == Some(Effect::Doubts) => Outcome::Inconclusive,
        _ if verdict.pipes_with_limits + verdict.device_limits == 0 => Outcome::NoLimits,
        _ => Outcome::Pass,
    };
    summary.verdict = verdict;
}

/// The findings as they are reported: the gravest first, and only the first few of each code.
pub fn shortlist(mut findings: Vec<Finding>, allowed: &[&str]) -> Vec<Finding> {
    for finding in findings.iter_mut().filter(|finding| allowed.contains(&&*finding.code)) {
        finding.effect = Effect::Allowed;
    }
    findings.sort_by(|a, b| (a.effect, &a.code).cmp(&(b.effect, &b.code)));
    findings.dedup();
    let first_few = |alike: &[Finding]| {
        let mut listed = alike[..alike.len().min(LISTED)].to_vec();
        if let Some(more) = alike.len().checked_sub(LISTED).filter(|&more| more > 0) {
            listed[LISTED - 1].message += &format!(" (and {more} more like it)");
        }
        listed
    };
    findings.chunk_by(|a, b| a.code == b.code).flat_map(first_few).collect()
}

/// The envelopes against the limits, as they stand.
fn verdict(results: &Results) -> Verdict {
    let mut all = Verdict::default();
    for (pipe, found) in results.layout.pipes.iter().zip(results.verdicts()) {
        let breach = |x_m, pressure_head_m, limit_m| {
            with_fields!(Breach { pipe: pipe.id.clone(), x_m, pressure_head_m, limit_m })
        };
        all.pipes_with_limits += usize::from(pipe.rating_m.or(pipe.lowest_allowed_m).is_some());
        all.pipes_with_cavities += usize::from(found.cavity_volume_max_m3 > 0.0);
        if let Some(limit) = pipe.rating_m.filter(|_| found.above_rating) {
            all.above_rating.push(breach(found.x_of_max_m, found.pressure_head_max_m, limit));
        }
        if let Some(limit) = pipe.lowest_allowed_m.filter(|_| found.below_lowest_allowed) {
            all.below_lowest_allowed.push(breach(
                found.x_of_min_m,
                found.pressure_head_min_m,
                limit,
            ));
        }
    }
    all.pipes_above_rating = all.above_rating.len();
    all.pipes_below_lowest_allowed = all.below_lowest_allowed.len();
    let excess = |breach: &Breach| (breach.pressure_head_m - breach.limit_m).abs();
    for breaches in [&mut all.above_rating, &mut all.below_lowest_allowed] {
        breaches.sort_by(|a, b| excess(b).total_cmp(&excess(a)));
        breaches.truncate(20);
    }
    all
}
