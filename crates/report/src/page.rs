//! Puts words, numbers, styles and scripts together in one file.

use askama::Template;
use kinepipe_results::{Finding, Layout, printable};

use crate::Error;
use crate::content::{Banner, Card, Facts, Table, Text, Voice, brief};
use crate::data::{Data, Section};

const PLOTLY: &str = include_str!(concat!(env!("OUT_DIR"), "/plotly.js"));
const STYLES: [&str; 2] = [include_str!("../assets/page.css"), include_str!("../assets/print.css")];
/// They share one scope, and each may use those before it as it loads.
const SCRIPTS: [&str; 16] = [
    include_str!("../assets/data.js"),
    include_str!("../assets/units.js"),
    include_str!("../assets/plots.js"),
    include_str!("../assets/routes.js"),
    include_str!("../assets/profile.js"),
    include_str!("../assets/water.js"),
    include_str!("../assets/wave.js"),
    include_str!("../assets/histories.js"),
    include_str!("../assets/scenarios.js"),
    include_str!("../assets/layout.js"),
    include_str!("../assets/colours.js"),
    include_str!("../assets/signs.js"),
    include_str!("../assets/map.js"),
    include_str!("../assets/place.js"),
    include_str!("../assets/explore.js"),
    include_str!("../assets/main.js"),
];

pub(crate) const COMPARISON: &str = "Comparison of surge analyses";

/// Whether `start`, the first kilobyte or more of a file, is that of a comparison's page.
pub fn is_comparison(start: &str) -> bool {
    start.contains(&format!(r#"<meta name="generator" content="Kinepipe: {COMPARISON}">"#))
}

/// The words and tables of a page.
#[derive(Default)]
pub(crate) struct Page {
    /// What sort of page it is.
    pub kind: &'static str,
    pub title: String,
    pub subtitle: Text,
    /// Why the results are only part of what was asked for.
    pub incomplete: Vec<Text>,
    pub banners: Vec<Banner>,
    pub events: Vec<Text>,
    pub cards: Vec<Card>,
    pub title_block: Vec<(Text, Text)>,
    /// What each printed page says of the job, beside the title.
    pub running_head: String,
    pub assumptions: Table,
    pub tables: Vec<Table>,
    pub warnings: Vec<Text>,
    pub scenarios: Option<Table>,
    /// The outputs that never move, and so have no chart.
    pub still_outputs: Text,
    /// What the envelopes are the extremes of, and what else to know of the profiles.
    pub profile_note: Text,
    /// What the map is coloured by at first: `highest`, `lowest`, `swing` or `rating`.
    pub colour_by: &'static str,
    pub facts: Vec<Facts>,
    pub input_tables: Vec<Table>,
}

#[derive(Template)]
#[template(path = "page.html")]
struct Document<'a> {
    page: &'a Page,
    data: &'a Data<'a>,
    voice: &'a Voice,
    json: String,
}

impl Page {
    /// A page with only what it says of the case itself.
    pub(crate) fn of_case(layout: &Layout, findings: &[Finding]) -> Self {
        Self {
            events: brief::events(layout),
            title_block: brief::title_block(layout),
            running_head: brief::running_head(layout),
            assumptions: brief::assumptions(layout, findings),
            ..Self::default()
        }
    }

    fn has_basis(&self) -> bool {
        !self.title_block.is_empty() || !self.assumptions.rows.is_empty()
    }

    pub(crate) fn render(&self, mut data: Data, voice: &Voice) -> Result<String, Error> {
        data.add_units(voice);
        let data = &data;
        let json = serde_json::to_string(data).map_err(|error| Error::Page(error.to_string()))?;
        // With no `<` in it, no id can close the script element that holds it.
        let json = json.replace('<', "\\u003c");
        let mut html = String::with_capacity(PLOTLY.len() + json.len() + (1 << 18));
        let written = Document { page: self, data, voice, json }.render_into(&mut html);
        written.map_err(|error| Error::Page(error.to_string()))?;
        Ok(html)
    }
}
