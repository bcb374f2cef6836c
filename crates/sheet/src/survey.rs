//! The columns of a long section: which holds the distances, and which the pipe's level.

use kinepipe_input::InputError;
use kinepipe_plugin::Fluid;
use kinepipe_units::Station;

use super::heading::Heading;
use super::{Decimal, Request, Sheet, Wanted, number};

/// Names of a distance from the start of the route, and then of one that may be from the last point.
const DISTANCES: [&[&str]; 2] = [
    &["chainage", "ch", "chge", "stationing", "pk", "cumulative", "cum", "cumulée", "abscissa"],
    &["distance", "dist", "station", "sta", "stn"],
];

const LEVELS: &[&str] =
    &["level", "levels", "elevation", "elev", "el", "rl", "z", "altitude", "höhe", "cote", "cota"];

/// What a level is that of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Line {
    Other,
    Ground,
    Crown,
    Invert,
    Axis,
}

/// The first that fits holds, so `Ground at centre line` is the ground. `CL` is a cover level as
/// often as a centre line, and is not here.
#[rustfmt::skip]
const LINES: [(Line, &[&str]); 5] = [
    (Line::Other, &["depth", "water", "hgl", "hydraulic", "diameter", "dn", "size", "trench"]),
    (Line::Ground, &["ground", "gl", "egl", "ogl", "ngl", "surface", "terrain", "cover", "road", "gok", "gelände"]),
    (Line::Crown, &["crown", "soffit", "obvert", "top"]),
    (Line::Invert, &["invert", "inv", "il", "sohle", "radier"]),
    (Line::Axis, &["centre", "center", "centreline", "centerline", "axis", "achse", "axe"]),
];

fn line(heading: &Heading) -> Option<Line> {
    let named = LINES.iter().find(|(_, words)| heading.says(words)).map(|&(line, _)| line);
    named.or((heading.says(&["pipe"]) && is_level(heading)).then_some(Line::Axis))
}

fn is_level(heading: &Heading) -> bool {
    heading.says(LEVELS) || heading.says(&["cl"])
}

impl Request<'_> {
    /// Whether it is for a pipe's levels against distance.
    pub(super) fn is_profile(&self) -> bool {
        ["elevation", "invert"].contains(&self.key) && self.abscissas.measure.unit == "m"
    }
}

impl Sheet {
    pub(super) fn holds_stations(&self, column: usize) -> bool {
        // The first is often a bare 0.
        let mut rows = (self.start..self.grid.len()).take(2);
        rows.any(|row| Station::parse(self.grid.cell(row, column)).is_some())
    }

    /// The one of the `free` columns that holds distances, if its name or its stations tell.
    pub(super) fn distances(
        &self,
        free: &[usize],
        request: &Request,
    ) -> Result<Option<usize>, InputError> {
        let says = |column: usize, words: &[&str]| self.headings[column].mentions(words);
        let is_map = free.iter().any(|&column| says(column, &["y"]));
        let tests: [&dyn Fn(usize) -> bool; 4] = [
            &|column| self.holds_stations(column),
            &|column| says(column, DISTANCES[0]),
            &|column| says(column, DISTANCES[1]),
            &|column| says(column, &["x"]) && !(is_map && free.len() > 2),
        ];
        for test in tests {
            match free.iter().copied().filter(|&column| test(column)).collect::<Vec<_>>()[..] {
                [] => {}
                [column] => return Ok(Some(column)),
                ref several => return Err(self.undecided(several, "distances", "x_column")),
            }
        }
        // The first column is as likely to number the points.
        let spare = free.len() + usize::from(request.values.column.is_some()) > 2;
        if request.is_profile() && spare && free.iter().any(|&c| !self.headings[c].name.is_empty())
        {
            return Err(self.undecided(free, "distances", "x_column"));
        }
        Ok(None)
    }

    /// The one of `columns` that holds the level of the pipe, for `key`.
    pub(super) fn levels(&self, columns: impl Iterator<Item = usize>, key: &str) -> Option<usize> {
        let lines: Vec<_> = columns.map(|column| (column, line(&self.headings[column]))).collect();
        let those = |test: &dyn Fn(usize, Option<Line>) -> bool| -> Vec<usize> {
            lines.iter().filter(|it| test(it.0, it.1)).map(|it| it.0).collect()
        };
        let of = |wanted: Line| those(&|_, line| line == Some(wanted));
        let plain = those(&|column, line| line.is_none() && is_level(&self.headings[column]));
        let own = of(if key == "invert" { Line::Invert } else { Line::Axis });
        let (inverts, others) = (of(Line::Invert), [of(Line::Ground), of(Line::Crown)].concat());
        let candidates = match (own.is_empty(), plain.is_empty() && !inverts.is_empty()) {
            (false, _) => own,
            (true, true) => inverts,
            (true, false) => [plain, inverts, others].concat(),
        };
        (candidates.len() == 1).then(|| candidates[0])
    }

    /// The note for a column whose name says that it is not quite what the key means.
    pub(super) fn mistaken_column(&self, column: usize, request: &Request) -> Option<String> {
        let heading = &self.headings[column];
        let (holds, taken) = match (request.key, line(heading)) {
            ("diameter", _) if heading.says(&["dn", "nominal", "od", "outside", "outer"]) => {
                ("a nominal or an outside size", "bore")
            }
            _ if !request.is_profile() || request.values.column.is_some() => return None,
            (key, Some(Line::Ground)) => ("the level of the ground", key),
            (key, Some(Line::Crown)) => ("the top of the pipe", key),
            ("elevation", Some(Line::Invert)) => {
                ("the invert", "axis, which is half a bore higher")
            }
            ("invert", Some(Line::Axis)) => ("the axis", "invert, which is half a bore lower"),
            _ => return None,
        };
        let title = self.title(column);
        let cause = format!("column {title} holds {holds}, and is taken as the pipe's {taken}");
        request.careful.then(|| self.header_fault(cause).brief())
    }

    /// Whether a column is in feet; none if nothing states its unit.
    pub(super) fn is_in_feet(
        &self,
        rows: &[usize],
        column: usize,
        wanted: &Wanted,
    ) -> Option<bool> {
        let (measure, fluid) = (&wanted.measure, &Fluid::default());
        let cell = self.grid.cell(*rows.last()?, column);
        let read = |mark| number::read(cell, mark).map(|(_, unit)| unit);
        let beside = Station::parse(cell).map(|station| station.unit);
        let beside = beside.or(read(Decimal::Point)).or(read(Decimal::Comma));
        let beside = beside.and_then(|unit| measure.conversion(unit, fluid).ok());
        let heading = || self.headings[column].conversion(measure, fluid).ok().flatten();
        Some(beside.or(wanted.conversion).or_else(heading)?.is_from_feet())
    }

    /// Refuses a survey that is in feet in one column, and leaves the unit of the other open.
    pub(super) fn check_survey_units(
        &self,
        rows: &[usize],
        [distances, levels]: [usize; 2],
        request: &Request,
    ) -> Result<(), InputError> {
        let station = rows.last().and_then(|&row| Station::parse(self.grid.cell(row, distances)));
        if !request.is_profile() || !request.careful && station.is_none() {
            return Ok(());
        }
        let in_hundreds = station.is_some_and(|station| station.in_hundreds);
        let along = self.is_in_feet(rows, distances, &request.abscissas);
        let (open, key) = match (along, self.is_in_feet(rows, levels, &request.values)) {
            (Some(true), None) => (levels, "unit"),
            (None, None) if in_hundreds => (levels, "unit"),
            (None, Some(in_feet)) if in_feet != in_hundreds => (distances, "x_unit"),
            _ => return Ok(()),
        };
        let cause = format!("column {} may be in metres or in feet", self.title(open));
        let remedy = format!("put (m) or (ft) in its header, or state it with `{key}`");
        Err(self.header_fault(cause).with_remedy(remedy))
    }
}
