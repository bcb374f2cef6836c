//! The page of a sweep.

use kinepipe_results::{EnvelopePoint, Extremes, Outcome, ScenarioRow, Status};
use kinepipe_results::{SweepResults, WorstEnvelope, WorstPoint};

use crate::Error;
use crate::content::{Banner, Card, Facts, Table, Text, Tone, Voice, count, inputs, text, verdict};
use crate::data::{Data, Layer, Scenarios};
use crate::page::Page;

/// The most scenarios in the table.
const ROWS: usize = 1000;

/// Draws `report.html` for a sweep: the worst-case envelope, and every scenario's extremes.
pub fn sweep(results: &SweepResults) -> Result<String, Error> {
    let SweepResults { summary, layout, scenarios, profiles, .. } = results;
    let worst = summary.extremes.as_ref();
    let mut data = Data::new(layout, if worst.is_some() { profiles } else { &[] });
    let mut cards = Vec::new();
    if let Some(worst) = worst {
        let extremes = Extremes::from(worst.each().map(|each| each.extreme.clone()));
        data.layers.push(layer(results).with_marks(&extremes, layout));
        data.scenarios = Some(Scenarios::new(results));
        let [.., highest, lowest] = worst.each();
        for (label, each) in [("Highest pressure", highest), ("Lowest pressure", lowest)] {
            let mut card = verdict::pressure_card(label, &each.extreme, layout);
            card.lines.push(text!["in scenario ", &each.scenario]);
            cards.push(card);
        }
        cards.extend(tallies(results));
    }
    let pending = scenarios.iter().filter(|row| row.status == Status::Pending).count();
    let shortfall = (!summary.complete).then(|| {
        let left = text![count(pending, "scenario"), " of ", Text::number(scenarios.len() as u64)];
        text![
            "The sweep was interrupted with ",
            left,
            " still to run. The worst case may be among them."
        ]
    });
    let foreign = results.envelopes.len().saturating_sub(layout.pipes.len());
    let foreign = (foreign > 0).then(|| {
        text![
            " Only worst-envelope.csv holds the ",
            count(foreign, "pipe"),
            " that this scenario lacks."
        ]
    });
    let suction =
        worst.is_some_and(|worst| worst.pressure_head_min.extreme.value < verdict::SUCTION);
    let program = inputs::program(&summary.version, &summary.plugins).into();
    let mut case = Page::of_case(layout, &summary.findings);
    case.events.push(
        "That is the first scenario; the table of scenarios says how the others differ.".into(),
    );
    let page = Page {
        kind: "Surge analysis over scenarios",
        title: summary.title.clone(),
        subtitle: text![inputs::case(layout), " · ", count(scenarios.len(), "scenario")],
        incomplete: Vec::from_iter(shortfall),
        banners: verdict::with_outcome(
            summary.outcome,
            &results.reason(),
            &summary.findings,
            banners(results),
        ),
        cards,
        warnings: verdict::warnings(&summary.warnings, &summary.findings).collect(),
        scenarios: Some(table(results)),
        profile_note: text![
            "The envelopes are the worst over all scenarios that ran to their end. \
             The pipe, the steady head and the limits are those of the first.",
            foreign,
        ],
        colour_by: match suction {
            _ if layout.is_network() => "swing",
            true => "lowest",
            false => "highest",
        },
        facts: (worst.map(|_| inputs::system(layout)).into_iter())
            .chain([Facts { heading: "Method", entries: program }])
            .collect(),
        input_tables: vec![inputs::overrides(layout)],
        ..case
    };
    page.render(data, &Voice::new(&[layout], scenarios.iter().flat_map(|row| &row.values)))
}

fn layer(SweepResults { envelopes, layout, profiles, .. }: &SweepResults) -> Layer {
    let of_pipe = |index: usize| {
        let same = |envelope: &&WorstEnvelope| envelope.pipe == layout.pipes[index].id;
        envelopes.get(index).filter(same).map_or(&[][..], |envelope| &envelope.points)
    };
    let worst: Vec<&[WorstPoint]> = (0..layout.pipes.len()).map(of_pipe).collect();
    let plain = |worst: &WorstPoint| {
        let mut point = EnvelopePoint::default();
        (point.x, point.elevation, point.head_initial) =
            (worst.x, worst.elevation, worst.head_initial);
        [point.head_max, point.head_min, point.pressure_head_max, point.pressure_head_min] =
            worst.values.each().map(|&value| value);
        point
    };
    let points: Vec<Vec<_>> =
        worst.iter().map(|points| points.iter().map(plain).collect()).collect();
    let points: Vec<_> = points.iter().map(Vec::as_slice).collect();
    Layer::new("", &points, profiles, 1).with_causes(|pipe, point| &worst[pipe][point].scenarios)
}

fn banners(SweepResults { summary, scenarios, layout, .. }: &SweepResults) -> Vec<Banner> {
    let banner = Banner::new;
    let share =
        |some: usize| text![Text::number(some as u64), " of ", count(scenarios.len(), "scenario")];
    let lowest = summary.extremes.as_ref().map(|worst| worst.pressure_head_min.extreme.value);
    let mut banners = Vec::new();
    if summary.beyond_limits > 0 {
        let detail =
            text!["A pipe goes beyond one of its limits in ", share(summary.beyond_limits), "."];
        banners.push(banner(Tone::Bad, "Limits exceeded", detail));
    } else if scenarios.iter().any(|row| row.pipes_with_limits > 0) {
        let tone = if summary.complete && summary.failed == 0 { Tone::Good } else { Tone::Caution };
        let detail = "No scenario that ran to its end takes a pipe beyond the limits given for it.";
        banners.push(banner(tone, "Within limits", detail.into()));
    } else if lowest.is_some() {
        banners.push(verdict::no_limits());
    }
    let separating = scenarios.iter().filter(|row| row.cavity_volume_max_m3 > 0.0).count();
    if separating > 0 {
        let detail = text!["The pressure falls to vapour pressure in ", share(separating), "."];
        banners.push(banner(Tone::Bad, "The column separates", detail));
    } else if lowest.is_some_and(|lowest| lowest < layout.fluid.vapour_head_m - 0.01) {
        banners.push(verdict::unphysical());
    }
    if summary.failed > 0 {
        let detail = text![
            "The worst case leaves out ",
            share(summary.failed),
            ", refused or stopped part way."
        ];
        banners.push(banner(Tone::Bad, "Scenarios failed", detail));
    }
    banners
}

fn tallies(SweepResults { summary, scenarios, .. }: &SweepResults) -> [Card; 2] {
    let ran = scenarios.iter().filter(|row| row.status == Status::Ok).count();
    let tally = |label, some: usize| Card {
        tone: if some > 0 { Tone::Bad } else { Tone::Good },
        label,
        value: Text::number(some as u64),
        lines: vec![text!["of ", count(ran, "scenario"), " that ran to the end"]],
    };
    let mut beyond = tally("Beyond limits", summary.beyond_limits);
    if scenarios.iter().all(|row| row.pipes_with_limits == 0) {
        beyond =
            Card { tone: Tone::Neutral, value: "Not judged".into(), lines: Vec::new(), ..beyond };
    }
    let separating = scenarios.iter().filter(|row| row.cavity_volume_max_m3 > 0.0).count();
    [beyond, tally("With cavities", separating)]
}

fn table(SweepResults { summary, scenarios, .. }: &SweepResults) -> Table {
    let row = |row: &ScenarioRow| {
        let values = summary.keys.iter().map(|key| {
            let given = row.values.iter().rfind(|setting| setting.key == *key);
            given.map(|setting| Text::given(setting.value.trim_matches('"'))).into()
        });
        let both =
            row.extremes.as_ref().map(|all| [&all.pressure_head_max, &all.pressure_head_min]);
        let extremes = both.map_or([None; 2], |both| both.map(Some)).into_iter().flat_map(|each| {
            [each.map(|it| Text::pressure(it.value)), each.map(verdict::whereabouts)]
                .map(Text::from)
        });
        let cavity = Some(row.cavity_volume_max_m3).filter(|&volume| volume > 0.0);
        let cause = row.message.lines().next().map(|line| text![": ", Text::message(line)]);
        let outcome = match (row.status, row.outcome, row.cause()) {
            (Status::Ok, Outcome::Unknown, _) if row.verdict() == "ok" => "within limits".into(),
            (Status::Ok, Outcome::Unknown, cause) => Text::message(&cause),
            (Status::Ok, outcome, cause) if cause.is_empty() => outcome.word().into(),
            (Status::Ok, outcome, cause) => text![outcome.word(), ": ", Text::message(&cause)],
            (status, ..) => text![status.word(), cause],
        };
        let rest = [cavity.map(|volume| Text::quantity(volume, "m3")).into(), outcome];
        [Text::from(&row.name)].into_iter().chain(values).chain(extremes).chain(rest).collect()
    };
    let mut head = vec!["Scenario"];
    head.extend(summary.keys.iter().map(String::as_str));
    head.extend(["Highest pressure", "Where and when", "Lowest pressure", "Where and when"]);
    head.extend(["Largest cavity", "Outcome"]);
    let note = (scenarios.len() > ROWS)
        .then(|| text!["The first ", count(ROWS, "scenario"), "; sweep.csv lists them all."]);
    let rows = scenarios.iter().take(ROWS).map(row);
    Table::new("scenario-table", "Scenarios.", &head, rows).without_empty_columns().with_note(note)
}
