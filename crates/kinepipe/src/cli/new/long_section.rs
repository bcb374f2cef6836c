//! A rising main on a surveyor's long section.

use std::path::Path;

use clap::Args;
use kinepipe_io::sheet::{Decimal, Pairs, Request, Sheet, Wanted};
use kinepipe_io::text::printable;
use kinepipe_io::units::Measure;
use kinepipe_io::{InputError, toml_string};
use kinepipe_plugin::Fluid;

/// The pipe must fall by this much on both sides of a summit. Less is a survey's scatter, m.
const LEAST_SUMMIT: f64 = 0.1;

/// More points would not fit in a case file.
const MOST_POINTS: usize = 50_000;

/// What says of a column that its distances are along the pipe, and not in plan.
const ALONG: [&str; 6] = ["slope", "along", "axis", "axial", "3d", "developed"];

/// The example's discharge, m³/s; its head loss per metre; and the depth over its ends, m.
const DISCHARGE: f64 = 0.15;
const GRADIENT: f64 = 0.0029;
const DEPTH: f64 = 3.0;

const FOOT: f64 = 0.3048;

/// The answers to what a long section may leave open.
#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Long sections")]
pub(super) struct LongSection {
    /// The workbook's sheet, if several hold a table
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The column of the pipe's levels, by name or by number from 1
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// The column of distances
    #[arg(long, value_name = "NAME", alias = "x_column")]
    x_column: Option<String>,
    /// The unit of the levels, in place of the header's
    #[arg(long, value_name = "UNIT")]
    unit: Option<String>,
    /// The unit of the distances
    #[arg(long, value_name = "UNIT", alias = "x_unit")]
    x_unit: Option<String>,
    /// The decimal mark, where the file leaves it open
    #[arg(long, value_name = "MARK", value_parser = [".", ","])]
    decimal: Option<String>,
}

/// A surveyed point, m.
#[derive(Clone, Copy)]
struct Point {
    chainage: f64,
    /// From the first point, along the pipe.
    distance: f64,
    level: f64,
}

impl LongSection {
    /// The text of a case whose main follows the section in `file`, from its lowest chainage.
    pub fn rising_main(&self, file: &Path) -> Result<String, InputError> {
        let pairs = self.read(file)?;
        let in_plan = !ALONG.iter().any(|word| pairs.headers[0].to_lowercase().contains(word));
        let points =
            points(&pairs.points, in_plan).map_err(|error| error.in_file(file.display()))?;
        pairs.notes.iter().for_each(|note| tracing::warn!("{note}"));
        Ok(Main { points, in_feet: pairs.in_feet }.case(file, &pairs, in_plan))
    }

    fn read(&self, file: &Path) -> Result<Pairs, InputError> {
        let (fluid, measure) = (Fluid::default(), Measure::of("m"));
        let [along, up] = [&self.x_unit, &self.unit]
            .map(|unit| unit.as_ref().map(|unit| measure.conversion(unit, &fluid)).transpose());
        let distances = Wanted { measure, column: self.x_column.as_deref(), conversion: along? };
        let levels = Wanted { measure, column: self.column.as_deref(), conversion: up? };
        let mark = |mark: &str| if mark == "," { Decimal::Comma } else { Decimal::Point };
        let request = Request {
            key: "elevation",
            careful: true,
            decimal: self.decimal.as_deref().map(mark),
            ..Request::new(distances, levels, &fluid)
        };
        let pairs =
            Sheet::read(file, self.sheet.as_deref()).and_then(|sheet| sheet.pairs(&request));
        pairs.map_err(|error| error.reworded(with_flags))
    }
}

/// A message that names the keys of a case, with this command's flags in their place.
fn with_flags(message: &str) -> String {
    let keys = ["sheet", "column", "x_column", "unit", "x_unit"];
    keys.iter().fold(message.replace("decimal = ", "--decimal "), |message, key| {
        message.replace(&format!("`{key}`"), &format!("--{}", key.replace('_', "-")))
    })
}

fn points(pairs: &[[f64; 2]], in_plan: bool) -> Result<Vec<Point>, InputError> {
    let refuse = |cause: String, remedy: &str| Err(InputError::new(cause).with_remedy(remedy));
    let mut points: Vec<Point> = Vec::new();
    for &[chainage, level] in pairs {
        if level.abs() > 12e3 || chainage.abs() > 1e8 {
            let cause =
                format!("no pipe lies at a level of {level} m and a chainage of {chainage} m");
            return refuse(cause, "check that row, and the columns and their units");
        }
        let Some(last) = points.last() else {
            points.push(Point { chainage, distance: 0.0, level });
            continue;
        };
        let (run, rise) = (chainage - last.chainage, level - last.level);
        if !in_plan && rise.abs() > run + 1e-3 {
            let cause = format!("the pipe is steeper than vertical before {chainage} m");
            return refuse(cause, "check that row, and the columns and their units");
        }
        let step = run.hypot(if in_plan { rise } else { 0.0 });
        let point = Point { chainage, distance: last.distance + step, level };
        points.extend((step >= 1e-3).then_some(point));
    }
    match points.len() {
        ..2 => refuse("the section has no length".into(), "give at least two points"),
        2..=MOST_POINTS => Ok(points),
        _ => refuse(format!("the section has more than {MOST_POINTS} points"), "thin them out"),
    }
}

/// The indices of the summits. That of a level stretch is its first point.
fn summits(points: &[Point]) -> Vec<usize> {
    let (mut summits, mut lowest, mut top) = (Vec::new(), points[0].level, None::<usize>);
    let clears = |high: f64, low: f64| high - low > LEAST_SUMMIT - 1e-9;
    for (index, &Point { level, .. }) in points.iter().enumerate() {
        match top {
            None if clears(level, lowest) => top = Some(index),
            None => lowest = lowest.min(level),
            Some(at) if level > points[at].level => top = Some(index),
            Some(at) if clears(points[at].level, level) => {
                summits.push(at);
                (top, lowest) = (None, level);
            }
            Some(_) => {}
        }
    }
    summits
}

struct Main {
    points: Vec<Point>,
    in_feet: bool,
}

impl Main {
    /// A length in the survey's unit.
    fn number(&self, metres: f64) -> String {
        let length = if self.in_feet { metres / FOOT } else { metres };
        format!("{:?}", (1e4 * length).round() / 1e4 + 0.0)
    }

    /// The same as a value of a case.
    fn value(&self, metres: f64) -> String {
        if self.in_feet { format!("\"{} ft\"", self.number(metres)) } else { self.number(metres) }
    }

    fn case(&self, file: &Path, pairs: &Pairs, in_plan: bool) -> String {
        let (points, summits) = (&self.points, summits(&self.points));
        let (first, last) = (points[0], points[points.len() - 1]);
        let numbered =
            summits.iter().zip(1..).map(|(&at, number)| (format!("summit-{number}"), at));
        let ends = [("station".to_owned(), 0), ("outlet".to_owned(), points.len() - 1)];
        let nodes: Vec<_> =
            [ends[0].clone()].into_iter().chain(numbered).chain([ends[1].clone()]).collect();

        let mut line = format!("[node.sump]\nelevation = {}\n", self.value(first.level));
        for (id, at) in &nodes {
            let (level, chainage) =
                (self.value(points[*at].level), self.number(points[*at].chainage));
            line += &format!("\n[node.{id}]\nelevation = {level}   # at chainage {chainage}\n");
        }
        for (ends, number) in nodes.windows(2).zip(1..) {
            let (from, to) = (&ends[0].0, &ends[1].0);
            line += &format!("\n[pipe.main-{number}]\nfrom = \"{from}\"\nto = \"{to}\"\n");
            line += &self.profile(&points[ends[0].1..=ends[1].1]);
        }
        let valve =
            |(id, _): &(String, usize)| include_str!("air-valve.toml").replace("{node}", id);
        let valves: String = nodes[1..nodes.len() - 1].iter().map(valve).collect();

        let highest = points.iter().map(|point| point.level).fold(f64::MIN, f64::max);
        let lift = highest - first.level + GRADIENT * last.distance;
        let name = printable(&file.file_name().unwrap_or_default().to_string_lossy()).into_owned();
        let folder = file.display().to_string();
        let notes =
            pairs.notes.iter().map(|note| format!("# {}\n", note.replacen(&folder, &name, 1)));
        let distances = match in_plan {
            true => {
                "Its chainages are taken in plan, so the lengths here, along the pipe, are a little longer."
            }
            false => "Its distances are taken along the pipe.",
        };
        let source = format!(
            "# The profile is from {name}, with the pump at its lowest chainage.\n# {distances}\n"
        );
        let title = file.file_stem().unwrap_or_default().to_string_lossy();
        let fillings = [
            ("{line}", line),
            ("{valves}", valves),
            ("{sump}", self.value(first.level + DEPTH)),
            ("{tank}", self.value(highest + DEPTH)),
            ("{duty}", format!("{DISCHARGE}, {}", self.value((10.0 * lift).ceil() / 10.0))),
            ("{title}", toml_string(&format!("{title}, power failure"))),
            ("{source}", source + &notes.collect::<String>()),
        ];
        // One pass, since a file's name may itself hold a brace.
        let fill = |part: &str| {
            let filling = fillings.iter().find(|filling| part.ends_with(filling.0));
            filling.map_or(part.to_owned(), |(mark, text)| part.replace(mark, text))
        };
        include_str!("rising-main.toml").split_inclusive('}').map(fill).collect()
    }

    /// The keys `length` and `elevation` of the pipe through `points`.
    fn profile(&self, points: &[Point]) -> String {
        let along = |point: &Point| point.distance - points[0].distance;
        let pair = |point: &Point| {
            format!("[{}, {}],", self.number(along(point)), self.number(point.level))
        };
        let row = |points: &[Point]| {
            format!("  {}\n", points.iter().map(pair).collect::<Vec<_>>().join(" "))
        };
        let pairs = format!("[\n{}]", points.chunks(5).map(row).collect::<String>());
        let table = match self.in_feet {
            true => format!("{{ x_unit = \"ft\", unit = \"ft\", points = {pairs} }}"),
            false => pairs,
        };
        format!("length = {}\nelevation = {table}\n", self.value(along(&points[points.len() - 1])))
    }
}
