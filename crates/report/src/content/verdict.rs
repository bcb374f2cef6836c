//! The opening of a page: what the extremes are, and what they mean.

use kinepipe_results::{
    Breach, Effect, Extreme, Finding, Layout, Outcome, PipeVerdict, Results, Summary,
};

use super::surge::{self, steady_pressure};
use super::{Banner, Card, Table, Text, Tone, count, text};

/// Less than this below the atmosphere is rounding, as at an outlet, m.
pub(crate) const SUCTION: f64 = -0.005;

/// How far an incomplete run got, and why.
pub(crate) fn shortfall(summary: &Summary) -> Option<Text> {
    let cause = summary
        .failure
        .as_ref()
        .map(|cause| text![" (", Text::message(cause.trim_end_matches('.')), ")"]);
    (!summary.complete).then(|| {
        text![
            "stopped at ",
            Text::seconds(summary.time_reached_s),
            " of ",
            Text::seconds(summary.duration_s),
            cause,
            ". Its extremes hold only up to then, and worse may follow.",
        ]
    })
}

fn boils_unchecked(Results { summary, layout, .. }: &Results) -> bool {
    !summary.cavitation && summary.extremes.pressure_head_min.value < layout.fluid.vapour_head_m
}

/// The outcome and its findings, then the limits and low pressures where there is more to say of them.
pub(crate) fn banners(results @ Results { summary, layout, .. }: &Results) -> Vec<Banner> {
    let all_pass =
        summary.outcome == Outcome::Pass && summary.verdict.pipes_with_limits == layout.pipes.len();
    let has_cavity =
        summary.cavities.is_some() && summary.findings.iter().any(|it| it.code == "cavity");
    let kept = layout.brief.kept_limits.iter();
    let kept = kept.map(|kept| Banner::new(Tone::Good, "Limit kept", Text::sentence(kept)));
    let others =
        [(!all_pass).then(|| limits(results)), low_pressure(results).filter(|_| !has_cavity)];
    let others = others.into_iter().flatten().chain(kept).collect();
    with_outcome(summary.outcome, &summary.reason(), &summary.findings, others)
}

/// The same in a few words.
pub(crate) fn headlines(results @ Results { summary, .. }: &Results) -> String {
    let others = [Some(limits(results)), low_pressure(results)].into_iter().flatten().collect();
    let banners = with_outcome(summary.outcome, "", &[], others);
    let codes = Some(Finding::deciding(&summary.findings)).filter(|codes| !codes.is_empty());
    let all = banners.into_iter().map(|banner| banner.headline);
    all.chain(codes.map(|codes| format!("Findings: {codes}"))).collect::<Vec<_>>().join(". ") + "."
}

/// Puts the outcome and its findings before `others`, none of which may then look like a pass.
pub(crate) fn with_outcome(
    outcome: Outcome,
    reason: &str,
    findings: &[Finding],
    mut others: Vec<Banner>,
) -> Vec<Banner> {
    let (tone, headline) = match outcome {
        Outcome::Pass => (Tone::Good, "Pass"),
        Outcome::Fail => (Tone::Bad, "Fail"),
        Outcome::Inconclusive => (Tone::Caution, "Inconclusive"),
        Outcome::NoLimits if findings.is_empty() => return others,
        Outcome::NoLimits => (Tone::Neutral, "No limits"),
        _ => return others,
    };
    others
        .iter_mut()
        .filter(|other| other.tone == Tone::Good)
        .for_each(|other| other.tone = Tone::Neutral);
    let findings = findings.iter().map(|finding| {
        let (tone, headline) = match finding.effect {
            Effect::Fails => (Tone::Bad, "Fails"),
            Effect::Doubts => (Tone::Caution, "Doubt"),
            Effect::Allowed => (Tone::Neutral, "Allowed"),
            _ => (Tone::Neutral, "Note"),
        };
        Banner::new(
            tone,
            &format!("{headline}: {}", finding.code),
            Text::sentence(&finding.message),
        )
    });
    [Banner::new(tone, headline, reason.into())].into_iter().chain(findings).chain(others).collect()
}

/// The warnings, but for those that a finding repeats.
pub(crate) fn warnings(warnings: &[String], findings: &[Finding]) -> impl Iterator<Item = Text> {
    let is_new = |warning: &&String| findings.iter().all(|finding| finding.message != **warning);
    warnings.iter().filter(is_new).map(|warning| Text::sentence(warning))
}

fn limits(results @ Results { summary, layout, .. }: &Results) -> Banner {
    let verdict = &summary.verdict;
    let banner = Banner::new;
    let breaches = |pipes: usize, what: &str, worst: &[Breach]| {
        let worst = worst.first()?;
        let excess = Text::pressure((worst.pressure_head_m - worst.limit_m).abs());
        Some(match pipes {
            1 => text![what, " in pipe ", &worst.pipe, ", by ", excess, ". "],
            _ => text![
                what,
                " in ",
                count(pipes, "pipe"),
                ", by up to ",
                excess,
                " in ",
                &worst.pipe,
                ". "
            ],
        })
    };
    if !verdict.passes() {
        let above = "The pressure rises above the rating";
        let below = "The pressure falls below the lowest allowed";
        let detail = text![
            breaches(verdict.pipes_above_rating, above, &verdict.above_rating),
            breaches(verdict.pipes_below_lowest_allowed, below, &verdict.below_lowest_allowed),
            remedies(results),
        ];
        return banner(Tone::Bad, "Limits exceeded", detail);
    }
    if verdict.pipes_with_limits == 0 && verdict.device_limits > 0 {
        return banner(
            Tone::Neutral,
            "Devices only",
            "Only devices have limits, so no pipe is judged.".into(),
        );
    }
    if verdict.pipes_with_limits == 0 {
        return no_limits();
    }
    let without = layout.pipes.len().saturating_sub(verdict.pipes_with_limits);
    let rest = (without > 0).then(|| text![" None is given for ", count(without, "pipe"), "."]);
    let detail = text!["No pipe goes beyond the pressure limits given for it.", rest];
    if summary.complete {
        banner(Tone::Good, "Within limits", detail)
    } else {
        banner(Tone::Caution, "Within limits so far", detail)
    }
}

/// No protection cures a pipe that is beyond its limits before anything happens.
fn remedies(results @ Results { layout, envelopes, .. }: &Results) -> Text {
    let beyond = layout.pipes.iter().zip(envelopes).filter(|(pipe, envelope)| {
        envelope.iter().any(|point| {
            let steady = steady_pressure(layout, pipe, point);
            pipe.rating_m.is_some_and(|rating| steady > rating + 0.01)
                || pipe.lowest_allowed_m.is_some_and(|lowest| steady < lowest - 0.01)
        })
    });
    let steady = beyond.count();
    let all = results.verdicts().filter(|it| it.above_rating || it.below_lowest_allowed).count();
    let incurable = (steady > 0).then(|| {
        let pipes = count(steady, "pipe");
        text![
            "The steady state is already beyond a limit in ",
            pipes,
            ", which no surge protection cures. "
        ]
    });
    let lead = if steady > 0 { "For the others, slow" } else { "Slow" };
    let curable = (all > steady)
        .then(|| text![lead, " the event, add protection, or choose stronger pipes."]);
    text![incurable, curable]
}

pub(crate) fn no_limits() -> Banner {
    let detail = "No pipe has a pressure rating or a lowest allowed pressure, so none is judged.";
    Banner::new(Tone::Neutral, "No limits given", detail.into())
}

pub(crate) fn unphysical() -> Banner {
    let detail = "The pressure falls below vapour pressure with cavitation switched off. \
                  Nothing after that moment can be relied on.";
    Banner::new(Tone::Bad, "Unphysical pressures", detail.into())
}

fn low_pressure(results: &Results) -> Option<Banner> {
    let lowest = &results.summary.extremes.pressure_head_min;
    let (tone, headline, detail) = if let Some(cavities) = &results.summary.cavities {
        let detail = text![
            "The pressure falls to vapour pressure, first at ",
            whereabouts(&cavities.first),
            ". Peaks that follow a cavity's collapse are less certain than the others.",
        ];
        (Tone::Bad, "The column separates", detail)
    } else if boils_unchecked(results) {
        return Some(unphysical());
    } else if lowest.value < SUCTION {
        let (value, place) = (Text::pressure(lowest.value), Text::place(&lowest.location));
        let detail = match results.steady_extremes() {
            [_, true] => text![
                "It is ",
                value,
                " at ",
                place,
                ", as before the event. ",
                drawn_below(results)
            ],
            _ => text!["It falls to ", value, " at ", whereabouts(lowest), "."],
        };
        (Tone::Caution, "Pressure below atmospheric", detail)
    } else {
        return None;
    };
    Some(Banner::new(tone, headline, detail))
}

/// How many pipes the event takes below atmospheric pressure.
fn drawn_below(Results { layout, envelopes, .. }: &Results) -> Text {
    let drawn = layout.pipes.iter().zip(envelopes).filter(|(pipe, envelope)| {
        let mut below = envelope.iter().filter(|point| point.pressure_head_min < SUCTION);
        below.any(|point| steady_pressure(layout, pipe, point) >= SUCTION)
    });
    match drawn.count() {
        0 => "The event takes no other place below atmospheric.".into(),
        pipes => text![
            "The event takes further places below atmospheric, in ",
            count(pipes, "pipe"),
            "."
        ],
    }
}

pub(crate) fn whereabouts(extreme: &Extreme) -> Text {
    text![Text::place(&extreme.location), ", t\u{a0}=\u{a0}", Text::seconds(extreme.time_s)]
}

pub(crate) fn pressure_card(label: &'static str, extreme: &Extreme, layout: &Layout) -> Card {
    let Layout { fluid, brief, .. } = layout;
    let tone = match extreme.value {
        value if value <= fluid.vapour_head_m + 0.01 => Tone::Bad,
        value if value < SUCTION => Tone::Caution,
        _ => Tone::Neutral,
    };
    let other_form = match brief.units.shown("pressure") == brief.units.shown("m") {
        true => text![Text::gauge(extreme.value, fluid), " gauge"],
        false => text![Text::metres(extreme.value), " of head"],
    };
    let lines = vec![other_form, whereabouts(extreme)];
    Card { tone, label, value: Text::pressure(extreme.value), lines }
}

pub(crate) fn cards(results: &Results) -> Vec<Card> {
    let [.., highest, lowest] = results.summary.extremes.each();
    let both = [("Highest pressure", highest), ("Lowest pressure", lowest)];
    let both =
        both.into_iter().zip(results.steady_extremes()).map(|((label, extreme), is_steady)| {
            let mut card = pressure_card(label, extreme, &results.layout);
            if is_steady {
                card.lines[1] = text![Text::place(&extreme.location), ", as before the event"];
            }
            card
        });
    let others = [rating_card(results), cavity_card(results)];
    surge::cards(results).into_iter().chain(both).chain(others).collect()
}

fn rating_card(results: &Results) -> Card {
    let label = "Share of rating";
    let pipes = results.layout.pipes.iter().zip(&results.envelopes);
    let shares = pipes.filter_map(|(pipe, envelope)| {
        let rating = pipe.rating_m.filter(|&rating| rating > 0.0)?;
        let highest = envelope.iter().map(|point| point.pressure_head_max).reduce(f64::max)?;
        Some((highest / rating, rating, &pipe.id))
    });
    let Some((share, rating, pipe)) = shares.min_by(|a, b| b.0.total_cmp(&a.0)) else {
        let lines = vec!["no pipe has a rating".into()];
        return Card { tone: Tone::Neutral, label, value: "Not rated".into(), lines };
    };
    let over = results.summary.verdict.pipes_above_rating;
    // Rounded up, so that a pipe just over its rating never reads 100 %.
    let value = format!("{}\u{a0}%", (100.0 * share - 1e-6).ceil() + 0.0).into();
    let lines = vec![
        text!["of ", Text::pressure(rating), " in pipe ", pipe],
        if over > 0 {
            text!["exceeded in ", count(over, "pipe")]
        } else {
            "exceeded nowhere".into()
        },
    ];
    Card { tone: if over > 0 { Tone::Bad } else { Tone::Good }, label, value, lines }
}

fn cavity_card(results: &Results) -> Card {
    let (summary, vapour) = (&results.summary, results.layout.fluid.vapour_head_m);
    let margin = summary.extremes.pressure_head_min.value - vapour;
    let (tone, value, lines) = match &summary.cavities {
        Some(cavities) => (
            Tone::Bad,
            Text::quantity(cavities.largest.value, "m3"),
            vec![
                text!["the largest, at ", whereabouts(&cavities.largest)],
                text!["cavities in ", count(summary.verdict.pipes_with_cavities, "pipe")],
            ],
        ),
        None if boils_unchecked(results) => (
            Tone::Bad,
            "Not modelled".into(),
            vec![text![Text::pressure(-margin), " below vapour pressure"]],
        ),
        None => (
            Tone::Good,
            "None".into(),
            vec![text![Text::pressure(margin), " above vapour pressure"]],
        ),
    };
    Card { tone, label: "Vapour cavities", value, lines }
}

pub(crate) fn extremes(Results { summary, layout, .. }: &Results) -> Table {
    let names = ["Highest head", "Lowest head", "Highest pressure", "Lowest pressure"];
    let rows = [2, 3, 0, 1].map(|index| {
        let extreme = summary.extremes.each()[index];
        let error = summary.verification.as_ref().map(|found| found.extremes.each()[index].error);
        vec![
            names[index].into(),
            Text::metres(extreme.value),
            error.map(|error| text!["±\u{a0}", Text::metres(error)]).into(),
            (index >= 2).then(|| Text::gauge(extreme.value, &layout.fluid)).into(),
            Text::place(&extreme.location),
            Text::seconds(extreme.time_s),
        ]
    });
    let head = ["Extreme", "As head", "Numerical error", "Gauge", "Where", "When"];
    let note = summary.verification.as_ref().map(|finer| {
        let cells = count(finer.cells, "cell");
        text![
            "Errors are estimated by repeating the run on up to ",
            cells,
            ". They leave out the uncertainty of the inputs."
        ]
    });
    let caption = "Extremes over every pipe and every time step.";
    Table::new("extremes", caption, &head, rows).without_empty_columns().with_note(note)
}

pub(crate) fn firings(summary: &Summary) -> Table {
    const SHOWN: usize = 500;
    let rows = summary.firings.iter().take(SHOWN);
    let rows =
        rows.map(|firing| vec![Text::seconds(firing.time_s), Text::sentence(&firing.message)]);
    let all = summary.firings.len();
    let note = (all > SHOWN)
        .then(|| text!["The first of ", count(all, "firing"), "; summary.json lists them all."]);
    Table::new("firings", "What triggers and controllers did.", &["When", "What"], rows)
        .with_note(note)
}

/// The pipes beyond each limit: first those that the event takes there, and the worst first.
pub(crate) fn breaches(results @ Results { layout, envelopes, .. }: &Results) -> [Table; 2] {
    const SHOWN: usize = 20;
    type Read = fn(&PipeVerdict) -> Option<[f64; 2]>;
    let above: Read = |it| it.above_rating.then_some([it.x_of_max_m, it.pressure_head_max_m]);
    let below: Read =
        |it| it.below_lowest_allowed.then_some([it.x_of_min_m, it.pressure_head_min_m]);
    let table = |id, caption: &str, [reached, limit]: [&str; 2], read: Read, sign: f64| {
        let pipes = layout.pipes.iter().zip(envelopes).zip(results.verdicts());
        let found = pipes.filter_map(|((pipe, envelope), verdict)| {
            let [x, reached] = read(&verdict)?;
            let limit = if sign > 0.0 { pipe.rating_m } else { pipe.lowest_allowed_m }?;
            let steady = steady_pressure(layout, pipe, envelope.iter().find(|point| point.x == x)?);
            let is_new = sign * (steady - limit) <= 0.0;
            Some((is_new, &pipe.id, x, [steady, reached, limit, sign * (reached - limit)]))
        });
        let mut found: Vec<_> = found.collect();
        found.sort_by(|a, b| b.0.cmp(&a.0).then(b.3[3].total_cmp(&a.3[3])));
        let rows = found.iter().take(SHOWN).map(|&(_, id, x, pressures)| {
            [id.into(), Text::metres(x)].into_iter().chain(pressures.map(Text::pressure)).collect()
        });
        let note = (found.len() > SHOWN).then(|| {
            let order = ", first those that the event takes there; verdicts.csv lists them all.";
            text!["The worst of ", count(found.len(), "pipe"), order]
        });
        let head = ["Pipe", "At", "Steady pressure", reached, limit, "By"];
        Table::new(id, caption, &head, rows).with_note(note)
    };
    let low = "Pipes below their lowest allowed pressure.";
    [
        table(
            "above-rating",
            "Pipes above their rating.",
            ["Highest pressure", "Rating"],
            above,
            1.0,
        ),
        table("below-lowest", low, ["Lowest pressure", "Lowest allowed"], below, -1.0),
    ]
}

/// The colouring of the map that shows the worst of a run.
pub(crate) fn telling_colouring(Results { summary, layout, .. }: &Results) -> &'static str {
    if layout.is_network() {
        "swing"
    } else if summary.verdict.pipes_above_rating > 0 {
        "rating"
    } else if summary.extremes.pressure_head_min.value < SUCTION {
        "lowest"
    } else {
        "highest"
    }
}
