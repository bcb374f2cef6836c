//! Curves, time series and patterns, in the file's units, and the ids that name things.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use kinepipe_input::{suggest, text};
use kinepipe_io::import::NetworkFile;
use kinepipe_io::words::Line;
use kinepipe_plugin::Table;

use crate::calendar::{self, Day};
use crate::sections::{Section, Sections};
use crate::{Points, Read};

/// Things by their ids, in which SWMM does not mind the letters' case.
pub(crate) struct Named<T> {
    kind: &'static str,
    entries: HashMap<String, T>,
}

impl<T> Named<T> {
    pub fn new(kind: &'static str) -> Self {
        Self { kind, entries: HashMap::new() }
    }

    /// Adds the one that word `index` names, which must be new.
    pub fn add(&mut self, line: &Line, index: usize, value: T) -> Read<()> {
        if self.entries.insert(line.words[index].to_ascii_uppercase(), value).is_none() {
            return Ok(());
        }
        let message = format!("there is a {} `{}` already", self.kind, line.shown(index));
        Err(line.error(index, message).with_remedy("rename one of the two"))
    }

    pub fn get(&self, id: &str) -> Option<&T> {
        self.entries.get(&id.to_ascii_uppercase())
    }

    /// The one that word `index` names.
    pub fn find(&self, line: &Line, index: usize) -> Read<&T> {
        let id = line.words.get(index).copied().unwrap_or("");
        self.get(id).ok_or_else(|| {
            let mut known: Vec<_> = self.entries.keys().map(String::as_str).collect();
            known.sort_unstable();
            let remedy = match suggest::nearest(&id.to_ascii_uppercase(), known) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("add the {}, or name another", self.kind),
            };
            line.error(index, format!("there is no {} `{}`", self.kind, line.shown(index)))
                .with_remedy(remedy)
        })
    }

    /// The one that a line's first word names, and whether it is new.
    fn continued(&mut self, line: &Line) -> (&mut T, bool)
    where
        T: Default,
    {
        let entry = self.entries.entry(line.words[0].to_ascii_uppercase());
        let is_new = matches!(entry, Entry::Vacant(_));
        (entry.or_default(), is_new)
    }
}

#[derive(Default)]
pub(crate) struct Curve {
    /// As SWMM spells it, such as `PUMP3`.
    pub kind: &'static str,
    points: Points,
}

#[rustfmt::skip]
const CURVE_KINDS: [&str; 12] = [
    "STORAGE", "DIVERSION", "TIDAL", "RATING", "CONTROL", "SHAPE", "WEIR", "PUMP1", "PUMP2", "PUMP3", "PUMP4", "PUMP5",
];

#[derive(Default)]
struct Series<'a> {
    /// Against the time of the run, s.
    points: Points,
    /// The last date that a line gave.
    date: Option<f64>,
    file: Option<&'a str>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Period {
    #[default]
    Monthly,
    Daily,
    Hourly,
    Weekend,
}

#[derive(Default)]
pub(crate) struct Pattern {
    pub period: Period,
    factors: Vec<f64>,
}

impl Pattern {
    pub fn factor(&self, day: &Day) -> f64 {
        let index = match self.period {
            Period::Monthly => day.month,
            Period::Daily => day.of_week,
            Period::Weekend if !day.is_weekend() => return 1.0,
            Period::Hourly | Period::Weekend => day.hour,
        };
        self.factors.get(index).copied().unwrap_or(1.0)
    }
}

impl Day {
    pub fn is_weekend(&self) -> bool {
        self.of_week == 0 || self.of_week == 6
    }
}

/// The file that a line of `[TIMESERIES]` names.
pub(crate) fn series_file<'a>(line: &Line<'a>) -> Option<&'a str> {
    line.words.get(2).copied().filter(|_| line.words[1].eq_ignore_ascii_case("FILE"))
}

pub(crate) struct Tables<'a> {
    file: &'a NetworkFile,
    start: f64,
    pub curves: Named<Curve>,
    series: Named<Series<'a>>,
    pub patterns: Named<Pattern>,
}

impl<'a> Tables<'a> {
    pub fn read(file: &'a NetworkFile, sections: &Sections<'a>, start: f64) -> Read<Self> {
        let (mut curves, mut series, mut patterns) = (
            Named::<Curve>::new("curve"),
            Named::<Series>::new("time series"),
            Named::<Pattern>::new("pattern"),
        );
        for line in sections.of(Section::Curves) {
            let (curve, is_new) = curves.continued(line);
            if is_new {
                curve.kind =
                    line.keyword(1, "a kind of curve", &CURVE_KINDS.map(|kind| (kind, kind)))?;
            }
            for index in (1 + usize::from(is_new)..line.words.len()).step_by(2) {
                let point =
                    [line.number(index, "the x value")?, line.number(index + 1, "the y value")?];
                push(&mut curve.points, point, line, index)?;
            }
        }
        for line in sections.of(Section::Series) {
            line.require(3, "name, date or none, time, value")?;
            let series = series.continued(line).0;
            if let Some(file) = series_file(line) {
                series.file = Some(file);
            } else {
                series.extend(line, 1, start)?;
            }
        }
        for line in sections.of(Section::Patterns) {
            let (pattern, is_new) = patterns.continued(line);
            if is_new {
                let periods = [
                    ("MONTHLY", Period::Monthly),
                    ("DAILY", Period::Daily),
                    ("HOURLY", Period::Hourly),
                    ("WEEKEND", Period::Weekend),
                ];
                pattern.period = line.keyword(1, "a kind of pattern", &periods)?;
            }
            for index in 1 + usize::from(is_new)..line.words.len() {
                pattern.factors.push(line.number(index, "the factor")?);
            }
        }
        Ok(Self { file, start, curves, series, patterns })
    }

    /// The curve that word `index` names, with its two columns times `units`.
    pub fn curve(&self, line: &Line, index: usize, units: [f64; 2]) -> Read<Points> {
        let points = &self.curves.find(line, index)?.points;
        let points = points.iter().map(|point| [point[0] * units[0], point[1] * units[1]]);
        Ok(table(points.collect(), line, index)?.points().to_vec())
    }

    /// The series that word `index` names, against the time of the run, times `unit`.
    pub fn series(&self, line: &Line, index: usize, unit: f64) -> Read<Table> {
        let (mut series, mut outside) = (self.series.find(line, index)?, Series::default());
        if let Some(name) = series.file {
            let file = NetworkFile::open(self.file.beside(name));
            let file = file.map_err(|error| self.unreadable(name, &error))?;
            let mut row = Line::new(&file);
            for text in file.text().lines() {
                row.split(text.split_once(';').map_or(text, |(data, _)| data));
                outside.extend(&row, 0, self.start)?;
            }
            series = &outside;
        }
        table(series.points.iter().map(|point| [point[0], point[1] * unit]).collect(), line, index)
    }

    /// The error for a file that the model names in the word `name`.
    pub fn unreadable(
        &self,
        name: &str,
        cause: &kinepipe_input::InputError,
    ) -> kinepipe_input::InputError {
        let message = format!("cannot read `{}`: {}", text::printable(name), cause.message());
        self.file.error(name, message).with_remedy("put it beside the model, or correct its path")
    }
}

impl Series<'_> {
    /// Adds the entries from word `index` on, each a date or none, a time and a value.
    fn extend(&mut self, line: &Line, mut index: usize, start: f64) -> Read<()> {
        while index < line.words.len() {
            if let Some(date) = calendar::parse_date(line.words[index]) {
                (self.date, index) = (Some(date), index + 1);
            }
            let time = self.date.map_or(0.0, |date| date - start) + calendar::time(line, index)?;
            push(&mut self.points, [time, line.number(index + 1, "the value")?], line, index)?;
            index += 2;
        }
        Ok(())
    }
}

fn push(points: &mut Points, point: [f64; 2], line: &Line, index: usize) -> Read<()> {
    if points.last().is_some_and(|last| last[0] > point[0]) {
        return Err(line
            .error(index, "this comes before the entry above it")
            .with_remedy("put the entries in rising order"));
    }
    points.push(point);
    Ok(())
}

/// A table of `points`, which word `index` stands for.
pub(crate) fn table(points: Points, line: &Line, index: usize) -> Read<Table> {
    Table::new(points)
        .map_err(|error| line.error(index, error.to_string()).with_remedy("check its values"))
}
