//! The opening of a page: what the extremes are, and what they mean.

use kinepipe_results::{
    Breach, Effect, Extreme, Finding, FluidProperties, Outcome, Results, Summary,
};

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

/// The outcome, then the limits and low pressures where there is more to say of them.
pub(crate) fn banners(results: &Results) -> Vec<Banner> {
    let summary = &results.summary;
    let banners = [Some(limits(results)), low_pressure(results)].into_iter().flatten();
    with_outcome(summary.outcome, &summary.reason(), &summary.findings, banners.collect())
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
        Banner {
            tone,
            headline,
            detail: text![Text::message(&finding.message), " (", &finding.code, ")"],
        }
    });
    [Banner { tone, headline, detail: reason.into() }]
        .into_iter()
        .chain(findings)
        .chain(others)
        .collect()
}

fn limits(results @ Results { summary, layout, .. }: &Results) -> Banner {
    let verdict = &summary.verdict;
    let banner = |tone, headline, detail| Banner { tone, headline, detail };
    let breaches = |pipes: usize, what: &str, worst: &[Breach]| {
        let worst = worst.first()?;
        let excess = Text::metres((worst.pressure_head_m - worst.limit_m).abs());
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
            steady_breaches(results),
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
fn steady_breaches(Results { layout, envelopes, .. }: &Results) -> Option<Text> {
    let beyond = layout.pipes.iter().zip(envelopes).filter(|(pipe, envelope)| {
        let speed = pipe.discharge_m3s / (std::f64::consts::FRAC_PI_4 * pipe.diameter_m.powi(2));
        let velocity_head = speed * speed / (2.0 * layout.fluid.gravity_m_s2);
        envelope.iter().any(|point| {
            // The bore may vary, so the steady pressure is held within what the run saw.
            let steady = point.head_initial - point.elevation - velocity_head;
            let steady = steady.max(point.pressure_head_min).min(point.pressure_head_max);
            pipe.rating_m.is_some_and(|rating| steady > rating + 0.01)
                || pipe.lowest_allowed_m.is_some_and(|lowest| steady < lowest - 0.01)
        })
    });
    let pipes = beyond.count();
    (pipes > 0)
        .then(|| text!["The steady state is already beyond a limit in ", count(pipes, "pipe"), "."])
}

pub(crate) fn no_limits() -> Banner {
    let detail = "No pipe has a pressure rating or a lowest allowed pressure, so none is judged.";
    Banner { tone: Tone::Neutral, headline: "No limits given", detail: detail.into() }
}

pub(crate) fn unphysical() -> Banner {
    let detail = "The pressure falls below vapour pressure with cavitation switched off. \
                  Nothing after that moment can be relied on.";
    Banner { tone: Tone::Bad, headline: "Unphysical pressures", detail: detail.into() }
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
        let detail =
            text!["It falls to ", Text::metres(lowest.value), " at ", whereabouts(lowest), "."];
        (Tone::Caution, "Pressure below atmospheric", detail)
    } else {
        return None;
    };
    Some(Banner { tone, headline, detail })
}

pub(crate) fn whereabouts(extreme: &Extreme) -> Text {
    text![Text::place(&extreme.location), ", t\u{a0}=\u{a0}", Text::seconds(extreme.time_s)]
}

pub(crate) fn pressure_card(
    label: &'static str,
    extreme: &Extreme,
    fluid: &FluidProperties,
) -> Card {
    let tone = match extreme.value {
        value if value <= fluid.vapour_head_m + 0.01 => Tone::Bad,
        value if value < SUCTION => Tone::Caution,
        _ => Tone::Neutral,
    };
    let lines = vec![text![Text::pressure(extreme.value, fluid), " gauge"], whereabouts(extreme)];
    Card { tone, label, value: Text::metres(extreme.value), lines }
}

pub(crate) fn cards(results: &Results) -> Vec<Card> {
    let (extremes, fluid) = (&results.summary.extremes, &results.layout.fluid);
    vec![
        pressure_card("Highest pressure", &extremes.pressure_head_max, fluid),
        pressure_card("Lowest pressure", &extremes.pressure_head_min, fluid),
        rating_card(results),
        cavity_card(results),
    ]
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
        text!["of ", Text::pressure(rating, &results.layout.fluid), " in pipe ", pipe],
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
            vec![text![Text::metres(-margin), " below vapour pressure"]],
        ),
        None => {
            (Tone::Good, "None".into(), vec![text![Text::metres(margin), " above vapour pressure"]])
        }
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
            (index >= 2).then(|| Text::pressure(extreme.value, &layout.fluid)).into(),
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
        rows.map(|firing| vec![Text::seconds(firing.time_s), Text::message(&firing.message)]);
    let all = summary.firings.len();
    let note = (all > SHOWN)
        .then(|| text!["The first of ", count(all, "firing"), "; summary.json lists them all."]);
    Table::new("firings", "What triggers and controllers did.", &["When", "What"], rows)
        .with_note(note)
}

pub(crate) fn breaches(summary: &Summary) -> [Table; 2] {
    let verdict = &summary.verdict;
    let table = |id, caption: &str, names: [&str; 2], worst: &[Breach], all: usize| {
        let rows = worst.iter().map(|breach| {
            let excess = (breach.pressure_head_m - breach.limit_m).abs();
            let numbers = [breach.x_m, breach.pressure_head_m, breach.limit_m, excess];
            [Text::from(&breach.pipe)].into_iter().chain(numbers.map(Text::metres)).collect()
        });
        let note = (all > worst.len())
            .then(|| text!["The worst of ", count(all, "pipe"), "; verdicts.csv lists them all."]);
        Table::new(id, caption, &["Pipe", "At", names[0], names[1], "By"], rows).with_note(note)
    };
    [
        table(
            "above-rating",
            "Pipes above their rating.",
            ["Highest pressure", "Rating"],
            &verdict.above_rating,
            verdict.pipes_above_rating,
        ),
        table(
            "below-lowest",
            "Pipes below their lowest allowed pressure.",
            ["Lowest pressure", "Lowest allowed"],
            &verdict.below_lowest_allowed,
            verdict.pipes_below_lowest_allowed,
        ),
    ]
}

/// The colouring of the map that shows the worst of a run.
pub(crate) fn telling_colouring(summary: &Summary) -> &'static str {
    if summary.verdict.pipes_above_rating > 0 {
        "rating"
    } else if summary.extremes.pressure_head_min.value < SUCTION {
        "lowest"
    } else {
        "highest"
    }
}
