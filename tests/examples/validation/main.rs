//! `cargo xtask validate [MEASURED_FOLDER]`: rewrites the tables and figures of `docs/validation.md`.

mod cones;
mod cost;
mod figure;
mod filling;
mod laboratory;
mod page;
mod penstock;
mod stations;
mod trollheim;

use std::path::PathBuf;

use anyhow::Result;
use plotters::style::RGBColor;

use page::Page;

/// A scheme with its options.
struct Method {
    name: &'static str,
    settings: &'static [&'static str],
    colour: RGBColor,
}

const PUBLISHED: Method = Method {
    name: "reflection, as published",
    settings: &["run.scheme=reflection", "run.balanced=false"],
    colour: RGBColor(213, 94, 0),
};
const BALANCED: Method = Method {
    name: "reflection, order 1",
    settings: &["run.scheme=reflection", "run.order=1"],
    colour: RGBColor(230, 159, 0),
};
const SECOND_ORDER: Method = Method {
    name: "reflection, order 2",
    settings: &["run.scheme=reflection", "run.order=2"],
    colour: RGBColor(0, 158, 115),
};
const THREE_SPEED: Method =
    Method { name: "three-speed", settings: &[], colour: RGBColor(0, 114, 178) };
const STREAMING: Method = Method {
    name: "streaming",
    settings: &["run.scheme=streaming"],
    colour: RGBColor(86, 180, 233),
};
const METHODS: [Method; 5] = [PUBLISHED, BALANCED, SECOND_ORDER, THREE_SPEED, STREAMING];

impl Method {
    fn solve(&self, case: &str, settings: &[&str]) -> kinepipe_tests::Solved {
        let mut settings = [self.settings, settings].concat();
        // Streaming has no Courant number to set.
        settings.retain(|setting| self.name != STREAMING.name || !setting.starts_with("run.cfl"));
        kinepipe_tests::solve(case, &settings)
    }
}

fn main() -> Result<()> {
    let folder = std::env::args_os().nth(1).map(PathBuf::from);
    let trace = folder.as_ref().map(|folder| folder.join("adelaide-fast.csv"));
    let trace = trace.map(|file| laboratory::read_trace(&file)).transpose()?;
    let mut page = Page::open()?;
    stations::study(&mut page)?;
    penstock::study(&mut page)?;
    cones::study(&mut page)?;
    cost::study(&mut page)?;
    laboratory::study(&mut page, trace.as_ref())?;
    filling::study(&mut page, folder.as_deref())?;
    folder.map_or(Ok(()), |folder| trollheim::study(&mut page, &folder))?;
    page.save()
}
