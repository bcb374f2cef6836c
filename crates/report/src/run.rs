//! The page of one run.

use kinepipe_results::Results;

use crate::Error;
use crate::content::{Text, Voice, count, inputs, surge, text, verdict};
use crate::data::{Data, Layer, charts_of_run};
use crate::page::Page;

/// Draws `report.html` for a run.
pub fn render(results: &Results) -> Result<String, Error> {
    let Results { summary, layout, profiles, .. } = results;
    let envelopes: Vec<_> = results.envelopes.iter().map(Vec::as_slice).collect();
    let nodes: Vec<_> = layout.nodes.iter().map(Some).collect();
    let layer = Layer::new("", &envelopes, profiles, 1);
    let mut data = Data::new(layout, profiles);
    data.layers.push(layer.with_nodes(&nodes).with_marks_of(results, layout));
    let still_outputs;
    (data.charts, still_outputs) = charts_of_run(results)?;

    let page = Page {
        kind: "Surge analysis",
        title: summary.title.clone(),
        subtitle: text![
            inputs::case(layout),
            " · ",
            count(layout.pipes.len(), "pipe"),
            " · ",
            Text::seconds(summary.time_reached_s),
            " simulated",
        ],
        incomplete: Vec::from_iter(verdict::shortfall(summary).map(|how| text!["The run ", how])),
        banners: verdict::banners(results),
        cards: verdict::cards(results),
        tables: [verdict::extremes(results)]
            .into_iter()
            .chain(verdict::breaches(results))
            .chain(surge::tables(results))
            .chain([verdict::firings(summary)])
            .collect(),
        warnings: verdict::warnings(&summary.warnings, &summary.findings).collect(),
        still_outputs,
        profile_note: "The envelopes are the extremes over every time step.".into(),
        colour_by: verdict::telling_colouring(results),
        facts: vec![inputs::system(layout), inputs::method(results)],
        input_tables: vec![
            inputs::pipes(results),
            inputs::devices(layout),
            inputs::overrides(layout),
        ],
        ..Page::of_case(layout, &summary.findings)
    };
    page.render(data, &Voice::new(&[layout], []))
}
