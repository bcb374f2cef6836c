//! What enters at the nodes: direct and dry-weather inflows, or SWMM's own sum where it rains.

use std::path::PathBuf;

use kinepipe_input::limits;
use kinepipe_io::import::Layer;
use kinepipe_io::words::Line;
use kinepipe_plugin::Table;

use crate::calendar::{Day, HOUR};
use crate::model::{Model, Node, NodeKind};
use crate::sections::{Section, within};
use crate::tables::{Pattern, Period, table};
use crate::{Points, Read, runoff};

/// The depth below which a withdrawal takes less and less, as a `lift-pump` does, m.
const TAPER: f64 = 0.01;

/// A discharge that patterns scale.
struct Patterned<'a>(f64, Vec<&'a Pattern>);

impl Patterned<'_> {
    fn at(&self, day: &Day) -> f64 {
        let of = |period| self.1.iter().rfind(|pattern| pattern.period == period);
        let hours = of(Period::Weekend).filter(|_| day.is_weekend()).or(of(Period::Hourly));
        let patterns = [of(Period::Monthly), of(Period::Daily), hours].into_iter().flatten();
        self.0 * patterns.map(|pattern| pattern.factor(day)).product::<f64>()
    }
}

/// The lines of `[INFLOWS]` and `[DWF]` that give one node water. A later one replaces an earlier.
pub(crate) type Given<'a> = [Option<&'a Line<'a>>; 2];

pub(crate) fn given<'a>(model: &'a Model) -> Read<Vec<Given<'a>>> {
    let mut given = vec![[None; 2]; model.nodes.len()];
    for (slot, section) in [Section::Inflows, Section::DryWeather].into_iter().enumerate() {
        for line in model.sections.of(section) {
            line.require(3, "node, FLOW, time series or mean flow")?;
            let node = *model.node_ids.find(line, 0)?;
            if line.words[1].eq_ignore_ascii_case("FLOW") {
                given[node][slot] = Some(line);
            }
        }
    }
    Ok(given)
}

pub(crate) fn write(model: &Model, results: Option<PathBuf>, layer: &mut Layer) -> Read<()> {
    let (mut runoff, mut count) = (runoff::read(model, results)?, 0);
    for (index, (node, lines)) in model.nodes.iter().zip(given(model)?).enumerate() {
        // What enters an outfall leaves by it at once.
        if node.link.is_none() || node.kind == NodeKind::Outfall {
            continue;
        }
        let mut points = own(model, lines)?;
        if let Some(reported) = runoff.remove(&index) {
            points = points
                .first()
                .map(|first| [0.0, first[1]])
                .or(Some([0.0; 2]))
                .into_iter()
                .chain(reported)
                .collect();
        }
        let mut points = thinned(points);
        count += points.len();
        within(model.file, count, limits::TABLE_CELLS, "points of inflow")?;
        if points.iter().any(|point| point[1] < 0.0) {
            add_withdrawal(model, node, positive_part(&points, -1.0), layer);
            points = positive_part(&points, 1.0);
        }
        points.iter_mut().for_each(|point| point[1] = 0.0 - point[1]);
        let mut table = model.device_at(node, "outflow");
        match points[..] {
            [] | [[_, 0.0]] => continue,
            [[_, discharge]] => table.set("discharge", discharge),
            _ => table.set("discharge", points),
        };
        layer.add("device", &format!("inflow-{}", node.id), table);
    }
    Ok(())
}

/// An `outflow` would go on drawing from an empty manhole. A rating takes only what is there.
fn add_withdrawal(model: &Model, node: &Node, mut points: Points, layer: &mut Layer) {
    let most = points.iter().map(|point| point[1]).fold(0.0, f64::max);
    points.iter_mut().for_each(|point| point[1] /= most);
    let mut table = model.device_at(node, "rating");
    table.set("curve", vec![[0.0, 0.0], [TAPER, most]]).set_if(points.len() > 1, "opening", points);
    layer.add("device", &format!("withdrawal-{}", node.id), table);
}

/// The series times `sign` where that is positive, and zero elsewhere.
fn positive_part(points: &[[f64; 2]], sign: f64) -> Points {
    let mut part = Vec::new();
    for (index, &[time, value]) in points.iter().enumerate() {
        let [earlier, before] = points[index.saturating_sub(1)];
        let crossing = earlier + (time - earlier) * before / (before - value);
        if before * value < 0.0 && earlier < crossing && crossing < time {
            part.push([crossing, 0.0]);
        }
        part.push([time, (sign * value).max(0.0)]);
    }
    thinned(part)
}

/// The sum of a node's direct and dry-weather inflows through the run.
fn own(model: &Model, [direct, dry]: Given) -> Read<Points> {
    let (options, mut parts, mut patterned) = (&model.options, Vec::new(), Vec::new());
    let patterns = |line: &Line, words: std::ops::Range<usize>| {
        let named =
            words.filter(|&index| line.words.get(index).is_some_and(|word| !word.is_empty()));
        named.map(|index| model.tables.patterns.find(line, index)).collect::<Read<Vec<_>>>()
    };
    if let Some(line) = direct {
        if !line.words[2].is_empty() {
            let scale = line.or(1.0, Line::number, 5, "the scale factor")?;
            let series = model.tables.series(line, 2, scale * options.flow)?;
            // A series gives nothing outside its own span.
            let (first, last) =
                (series.points()[0][0], series.points()[series.points().len() - 1][0]);
            let points =
                series.points().iter().copied().chain([[last + options.routing_step, 0.0]]);
            parts.push(table(
                [[first - options.routing_step, 0.0]].into_iter().chain(points).collect(),
                line,
                2,
            )?);
        }
        patterned.push(Patterned(
            line.or(0.0, Line::number, 6, "the baseline")? * options.flow,
            patterns(line, 7..8)?,
        ));
    }
    if let Some(line) = dry {
        patterned.push(Patterned(
            line.number(2, "the mean flow")? * options.flow,
            patterns(line, 3..7)?,
        ));
    }
    let Some(line) = direct.or(dry) else { return Ok(Vec::new()) };
    let level = |time: f64| {
        patterned.iter().map(|part| part.at(&Day::of(options.start + time))).sum::<f64>()
    };
    let mut points = vec![[0.0, level(0.0)]];
    if patterned.iter().any(|part| !part.1.is_empty()) {
        // Each hour's change is spread over one of SWMM's steps, as it is there.
        let hours = std::iter::successors(Some(HOUR - options.start.rem_euclid(HOUR)), |time| {
            Some(time + HOUR)
        });
        for time in hours.take_while(|&time| time < options.duration) {
            points.extend([
                [time, points[points.len() - 1][1]],
                [time + options.routing_step, level(time)],
            ]);
        }
    }
    parts.push(table(points, line, 0)?);
    let times =
        parts.iter().flat_map(Table::points).map(|point| point[0].clamp(0.0, options.duration));
    let mut times: Vec<_> = times.collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    let sum = |time: f64, read: fn(&Table, f64) -> f64| {
        [time, parts.iter().map(|part| read(part, time)).sum()]
    };
    let mut points: Points = times
        .into_iter()
        .flat_map(|time| [sum(time, Table::before), sum(time, Table::at)])
        .collect();
    points
        .dedup_by(|later, earlier| later[0] == earlier[0] && (later[1] - earlier[1]).abs() < 1e-12);
    Ok(points)
}

/// Without the points that lie within, or end, a stretch of one value.
pub(crate) fn thinned(points: Points) -> Points {
    let is_needed = |index: usize| {
        let differs =
            |other: usize| points.get(other).is_some_and(|other| other[1] != points[index][1]);
        index == 0 || differs(index - 1) || differs(index + 1)
    };
    (0..points.len()).filter(|&index| is_needed(index)).map(|index| points[index]).collect()
}
