//! Sorts a file's lines by section, so that sections may come in any order.

use super::line::{Line, look_up};
use crate::NetworkFile;
use crate::error::clipped;
use crate::{InputError, suggest};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Title,
    Junctions,
    /// Reservoirs and tanks, which EPANET tells apart by their fields.
    Storage,
    Pipes,
    Pumps,
    Valves,
    Demands,
    Emitters,
    Leakage,
    Status,
    Controls,
    Rules,
    Patterns,
    Curves,
    Energy,
    Times,
    Options,
    Coordinates,
    Vertices,
    /// Water quality, reporting and drawing.
    Skipped,
    End,
}

const HEADINGS: [(&str, Section); 30] = [
    ("[TITLE]", Section::Title),
    ("[JUNCTIONS]", Section::Junctions),
    ("[RESERVOIRS]", Section::Storage),
    ("[TANKS]", Section::Storage),
    ("[PIPES]", Section::Pipes),
    ("[PUMPS]", Section::Pumps),
    ("[VALVES]", Section::Valves),
    ("[DEMANDS]", Section::Demands),
    ("[EMITTERS]", Section::Emitters),
    ("[LEAKAGE]", Section::Leakage),
    ("[STATUS]", Section::Status),
    ("[CONTROLS]", Section::Controls),
    ("[RULES]", Section::Rules),
    ("[PATTERNS]", Section::Patterns),
    ("[CURVES]", Section::Curves),
    ("[ENERGY]", Section::Energy),
    ("[TIMES]", Section::Times),
    ("[OPTIONS]", Section::Options),
    ("[COORDINATES]", Section::Coordinates),
    ("[VERTICES]", Section::Vertices),
    ("[SOURCES]", Section::Skipped),
    ("[QUALITY]", Section::Skipped),
    ("[ROUGHNESS]", Section::Skipped),
    ("[REACTIONS]", Section::Skipped),
    ("[MIXING]", Section::Skipped),
    ("[REPORT]", Section::Skipped),
    ("[LABELS]", Section::Skipped),
    ("[BACKDROP]", Section::Skipped),
    ("[TAGS]", Section::Skipped),
    ("[END]", Section::End),
];

pub(crate) fn is_heading(line: &str) -> bool {
    look_up(line.trim_ascii_start(), &HEADINGS).is_some()
}

/// The lines of each section, without comments and never empty.
pub(super) struct Sections<'a> {
    file: &'a NetworkFile,
    lines: [Vec<&'a str>; Section::Skipped as usize],
    /// The first heading after `[END]`, which EPANET never reads.
    pub unread: Option<&'a str>,
    /// The first line that comes before any heading.
    pub preamble: Option<&'a str>,
    /// Whether there is a heading `[LEAKAGE]`, even with nothing under it.
    pub has_leakage: bool,
}

impl<'a> Sections<'a> {
    pub fn new(file: &'a NetworkFile) -> Result<Self, InputError> {
        let mut sections = Self {
            file,
            lines: Default::default(),
            unread: None,
            preamble: None,
            has_leakage: false,
        };
        let mut current = None;
        for whole in file.text().split('\n') {
            let line = whole.split_once(';').map_or(whole, |(data, _)| data).trim_ascii();
            let heading = line.starts_with('[').then(|| look_up(line, &HEADINGS));
            match (current, heading) {
                _ if line.is_empty() => {}
                (Some(Section::End), Some(Some(section))) if section != Section::End => {
                    sections.unread = Some(line);
                    break;
                }
                (Some(Section::End), _) | (Some(Section::Skipped), None) => {}
                (_, Some(Some(section))) => current = Some(section),
                (_, Some(None)) => {
                    let message = format!("EPANET has no section `{}`", clipped(line));
                    let remedy = suggest::remedy(line, HEADINGS.iter().map(|heading| heading.0));
                    return Err(file.error(line, message).with_remedy(remedy));
                }
                (Some(section), None) => sections.lines[section as usize].push(line),
                (None, None) => _ = sections.preamble.get_or_insert(line),
            }
            sections.has_leakage |= current == Some(Section::Leakage);
        }
        Ok(sections)
    }

    pub fn lines(&self, section: Section) -> &[&'a str] {
        &self.lines[section as usize]
    }

    /// Hands each line of a section to `read`. Each has at least one word.
    pub fn each(
        &self,
        section: Section,
        mut read: impl FnMut(&Line<'a>) -> Result<(), InputError>,
    ) -> Result<(), InputError> {
        let mut line = Line::new(self.file);
        self.lines(section).iter().try_for_each(|text| {
            line.split(text);
            read(&line)
        })
    }
}
