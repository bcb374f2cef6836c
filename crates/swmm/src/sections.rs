//! Sorts a file's lines by section, so that sections may come in any order.

use kinepipe_input::error::clipped;
use kinepipe_input::{InputError, limits, suggest};
use kinepipe_io::import::NetworkFile;
use kinepipe_io::words::{Line, look_up, matches};

use crate::Read;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Section {
    Options,
    Files,
    Evaporation,
    Subcatchments,
    Groundwater,
    Rdii,
    LidUsage,
    Junctions,
    Outfalls,
    Storage,
    Dividers,
    Conduits,
    Pumps,
    Orifices,
    Weirs,
    Outlets,
    Shapes,
    Transects,
    Losses,
    Controls,
    Inflows,
    DryWeather,
    Patterns,
    Curves,
    Series,
    Coordinates,
    Vertices,
    Events,
    InletUsage,
    Title,
    /// Hydrology, water quality, reporting and drawing.
    Skipped,
}

/// SWMM knows a heading by these beginnings.
const HEADINGS: [(&str, Section); 30] = [
    ("[TITLE", Section::Title),
    ("[OPTION", Section::Options),
    ("[FILE", Section::Files),
    ("[EVAP", Section::Evaporation),
    ("[SUBCATCHMENT", Section::Subcatchments),
    ("[GROUNDWATER", Section::Groundwater),
    ("[RDII", Section::Rdii),
    ("[LID_USAGE", Section::LidUsage),
    ("[JUNC", Section::Junctions),
    ("[OUTFALL", Section::Outfalls),
    ("[STORAGE", Section::Storage),
    ("[DIVIDER", Section::Dividers),
    ("[CONDUIT", Section::Conduits),
    ("[PUMP", Section::Pumps),
    ("[ORIFICE", Section::Orifices),
    ("[WEIR", Section::Weirs),
    ("[OUTLET", Section::Outlets),
    ("[XSECT", Section::Shapes),
    ("[TRANSECT", Section::Transects),
    ("[LOSS", Section::Losses),
    ("[CONTROL", Section::Controls),
    ("[INFLOW", Section::Inflows),
    ("[DWF", Section::DryWeather),
    ("[PATTERN", Section::Patterns),
    ("[CURVE", Section::Curves),
    ("[TIMESERIES", Section::Series),
    ("[COORDINATE", Section::Coordinates),
    ("[VERTICES", Section::Vertices),
    ("[EVENT", Section::Events),
    ("[INLET_USAGE", Section::InletUsage),
];

#[rustfmt::skip]
const SKIPPED: [&str; 28] = [
    "[RAINGAGE", "[TEMPERATURE", "[SUBAREA", "[INFIL", "[AQUIFER", "[SNOWPACK", "[POLLUT", "[LANDUSE",
    "[BUILDUP", "[WASHOFF", "[COVERAGE", "[HYDROGRAPH", "[LOADING", "[TREATMENT", "[REPORT", "[MAP",
    "[POLYGON", "[SYMBOL", "[LABEL", "[BACKDROP", "[TAG", "[PROFILE", "[LID_CONTROL", "[GW_FLOW", "[GWF",
    "[ADJUSTMENT", "[STREET", "[INLET",
];

/// Whether the text has a heading that EPANET lacks, and none of EPANET's own.
pub(crate) fn is_swmm(text: &str) -> bool {
    let has = |headings: &[&str]| {
        let lines = text.lines().map(str::trim_ascii_start).filter(|line| line.starts_with('['));
        lines.into_iter().any(|line| headings.iter().any(|heading| matches(line, heading)))
    };
    has(&["[CONDUIT", "[OUTFALL", "[XSECT", "[SUBCATCHMENT", "[STORAGE"])
        && !has(&["[PIPES]", "[RESERVOIRS]"])
}

/// The lines of each section, without comments. Each has at least one word.
pub(crate) struct Sections<'a> {
    lines: [Vec<Line<'a>>; Section::Title as usize],
    pub title: Option<&'a str>,
}

impl<'a> Sections<'a> {
    pub fn new(file: &'a NetworkFile) -> Read<Self> {
        within(file, file.text().split('\n').count(), limits::NETWORK_LINES, "lines")?;
        let (mut sections, mut current) =
            (Self { lines: Default::default(), title: None }, Section::Title);
        for whole in file.text().split('\n') {
            let text = whole.split_once(';').map_or(whole, |(data, _)| data).trim_ascii();
            match current {
                _ if text.is_empty() => {}
                _ if text.starts_with('[') => current = heading(file, text)?,
                Section::Title => _ = sections.title.get_or_insert(text),
                Section::Skipped => {}
                _ => {
                    let mut line = Line::new(file);
                    line.split(text);
                    sections.lines[current as usize].push(line);
                }
            }
        }
        Ok(sections)
    }

    pub fn of(&self, section: Section) -> &[Line<'a>] {
        &self.lines[section as usize]
    }
}

fn heading(file: &NetworkFile, text: &str) -> Read<Section> {
    let skipped = || SKIPPED.iter().any(|known| matches(text, known)).then_some(Section::Skipped);
    look_up(text, &HEADINGS).or_else(skipped).ok_or_else(|| {
        let known = HEADINGS.iter().map(|heading| heading.0).chain(SKIPPED);
        file.error(text, format!("SWMM has no section `{}`", clipped(text)))
            .with_remedy(suggest::remedy(text, known))
    })
}

/// Refuses a `count` of `what` that is over its limit.
pub(crate) fn within(file: &NetworkFile, count: usize, limit: usize, what: &str) -> Read<()> {
    if count <= limit {
        return Ok(());
    }
    let error = InputError::new(format!("the model is over the limit of {limit} {what}"));
    Err(error.in_file(file.name()).with_remedy("study one part of it, or a shorter period"))
}
