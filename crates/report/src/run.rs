//! The page of one run.

use kinepipe_results::Results;

use crate::Error;
use crate::content::{Text, count, inputs, text, verdict};
use crate::data::{Data, Layer, charts_of_run};
use crate::page::Page;

/// Draws `report.html` for a run.
pub fn render(results: &Results) -> Result<String, Error> {
    let Results { summary, layout, profiles, .. } = results;
    let envelopes: Vec<_> = results.envelopes.iter().map(Vec::as_slice).collect();
    let nodes: Vec<_> = layout.nodes.iter().map(Some).collect();
    let layer = Layer::new("", &envelopes, profiles, 1);
    let mut data = Data::new(layout, profiles);
    data.layers.push(layer.with_nodes(&nodes).with_marks(&summary.extremes, layout));
    data.charts = charts_of_run(results)?;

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
            .chain(verdict::breaches(summary))
            .chain([verdict::firings(summary)])
            .collect(),
        warnings: summary.warnings.iter().map(|warning| Text::message(warning)).collect(),
        profile_note: "The envelopes are the extremes over every time step.".into(),
        colour_by: verdict::telling_colouring(summary),
        facts: vec![inputs::system(layout), inputs::method(results)],
        input_tables: vec![
            inputs::pipes(results),
            inputs::devices(layout),
            inputs::overrides(layout),
        ],
        ..Page::default()
    };
    page.render(&data)
}
