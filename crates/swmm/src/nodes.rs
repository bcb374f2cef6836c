//! Junctions and storage, which become manholes, and outfalls.

use std::f64::consts::PI;

use kinepipe_io::import::Layer;
use kinepipe_io::words::Line;
use kinepipe_plugin::Table;

use crate::calendar::{DAY, HOUR};
use crate::model::{Model, Node, NodeKind};
use crate::options::Options;
use crate::sections::{Section, within};
use crate::tables::table;
use crate::{Points, Read, outfalls};

/// The area above a bolted cover, m²: so small that the pressure there rises as in a closed pipe.
pub(crate) const SEALED_AREA: f64 = 1e-5;

/// The least plan area of a storage unit, whose curve may start at none, m².
const LEAST_AREA: f64 = 1e-3;

pub(crate) fn read<'a>(line: &Line<'a>, section: Section, options: &Options) -> Read<Node<'a>> {
    let length = |index, what| Ok(line.or(0.0, Line::not_negative, index, what)? * options.length);
    let mut node = Node {
        id: line.words[0],
        line: line.clone(),
        kind: NodeKind::Outfall,
        invert: line.number(1, "the invert")? * options.length,
        full_depth: 0.0,
        initial_depth: 0.0,
        surcharge_depth: 0.0,
        ponded_area: 0.0,
        coordinates: None,
        link: None,
        lip: None,
    };
    let (depths, surcharge) = match section {
        Section::Outfalls => return Ok(node),
        Section::Storage => (2, if line.is(4, "TABULAR") { 6 } else { 8 }),
        Section::Dividers => {
            let kinds = [("OVERFLOW", 4), ("CUTOFF", 5), ("TABULAR", 5), ("WEIR", 7)];
            line.keyword(3, "a kind of divider", &kinds).map(|first| (first, first + 2))?
        }
        _ => (2, 4),
    };
    node.full_depth = length(depths, "the full depth")?;
    node.initial_depth = length(depths + 1, "the initial depth")?;
    node.surcharge_depth = length(surcharge, "the surcharge depth")?;
    if section != Section::Storage {
        node.kind = NodeKind::Junction;
        node.ponded_area = length(surcharge + 1, "the ponded area")? * options.length;
        return Ok(node);
    }
    // Seepage is one conductivity, or a suction head, a conductivity and a deficit.
    let conductivity = surcharge + if line.words.len() == surcharge + 3 { 2 } else { 3 };
    if length(conductivity, "the conductivity")? > 0.0 {
        let error = line.error(conductivity, "seepage from storage is not modelled");
        return Err(
            error.with_remedy("set it to 0, and draw that water with an outlet if it matters")
        );
    }
    Ok(Node { kind: NodeKind::Storage, ..node })
}

pub(crate) fn write(model: &Model, layer: &mut Layer) -> Read<()> {
    for node in model.nodes.iter().filter(|node| node.link.is_some()) {
        let mut table = model.file.layer(node.line.text);
        table.set("elevation", node.invert);
        if let Some(coordinates) = node.coordinates {
            table.set("coordinates", coordinates);
        }
        layer.add("node", node.id, table);
        match node.kind {
            NodeKind::Outfall => outfalls::write(model, node, layer)?,
            _ => layer.add("device", &format!("manhole-{}", node.id), manhole(model, node)?),
        }
    }
    if model.nodes.iter().any(|node| node.link.is_none()) {
        model.warn("nodes that no link meets are left out, with their inflows");
    }
    Ok(())
}

fn manhole(model: &Model, node: &Node) -> Read<Layer> {
    let (mut table, top) = (model.device_at(node, "manhole"), node.invert + node.full_depth);
    let ponds = model.options.ponds && node.ponded_area > 0.0;
    let cover = if ponds { 0.0 } else { node.surcharge_depth };
    if node.initial_depth > node.full_depth + node.surcharge_depth && !ponds {
        let error = node.line.error(0, "the initial depth is more than the full depth");
        return Err(error.with_remedy("lower the one, or raise the other"));
    }
    let mut areas = areas(model, node)?;
    if cover > 0.0 {
        areas.push([node.full_depth, SEALED_AREA]);
    }
    if areas.iter().all(|point| point[1] == areas[0][1]) {
        table.set("area", areas[0][1]);
    } else {
        table.set(
            "area",
            areas.iter().map(|point| [node.invert + point[0], point[1]]).collect::<Points>(),
        );
    }
    // A junction between pumps has no depth in SWMM, and floods as soon as it holds water.
    table.set("rim", (top + cover).max(node.invert + 0.02));
    table.set_if(ponds, "ponded_area", node.ponded_area);
    let has_level = node.initial_depth > 0.0 || node.kind == NodeKind::Storage;
    table.set_if(has_level, "level", node.invert + node.initial_depth);
    Ok(table)
}

/// A node's plan area against depth, from its floor to its full depth.
pub(crate) fn areas(model: &Model, node: &Node) -> Read<Points> {
    let (line, unit, full) = (&node.line, model.options.length, node.full_depth);
    if node.kind != NodeKind::Storage {
        return Ok(vec![[0.0, model.options.manhole_area], [full, model.options.manhole_area]]);
    }
    let kinds = ["TABULAR", "FUNCTIONAL", "CYLINDRICAL", "CONICAL", "PARABOLIC", "PYRAMIDAL"];
    let kind = line.keyword(4, "a shape of storage", &kinds.map(|kind| (kind, kind)))?;
    let mut points = if kind == "TABULAR" {
        tabulated(model.tables.curve(line, 5, [unit, unit * unit])?, full, line)?
    } else {
        let read = if kind == "FUNCTIONAL" { Line::number } else { Line::positive };
        let (a, b) = (read(line, 5, "the first size")?, read(line, 6, "the second size")?);
        let c = line.not_negative(7, "the third size")?;
        let area = |depth: f64| match kind {
            "FUNCTIONAL" => c + a * depth.powf(b),
            "CYLINDRICAL" => PI * a * b / 4.0,
            "CONICAL" => PI * b / a * (a / 2.0 + c * depth).powi(2),
            "PARABOLIC" => PI * a * b / 4.0 * depth / c,
            _ => (a + 2.0 * c * depth) * (b + 2.0 * c * depth),
        };
        let depths = (0..=32).map(|part| full * (f64::from(part) / 32.0).powi(2));
        depths.map(|depth| [depth, area(depth / unit) * unit * unit]).collect()
    };
    points.iter_mut().for_each(|point| point[1] = point[1].max(LEAST_AREA));
    Ok(table(points, line, 4)?.points().to_vec())
}

/// SWMM leads a storage curve down to no area at the floor, and carries its last rise on.
fn tabulated(mut points: Points, full: f64, line: &Line) -> Read<Points> {
    if points[0][0] > 0.0 {
        points.insert(0, [0.0, 0.0]);
    }
    if let [.., [low, below], [high, above]] = points[..]
        && low < high
        && high < full
    {
        points.push([full, above + (above - below).max(0.0) * (full - high) / (high - low)]);
    }
    let top = [full, table(points.clone(), line, 5)?.before(full)];
    Ok(points.into_iter().filter(|point| point[0] < full).chain([top]).collect())
}

/// The depth at which a node holds `volume`; beyond its full depth, that depth.
pub(crate) fn depth_of(model: &Model, node: &Node, mut volume: f64) -> Read<f64> {
    for pair in areas(model, node)?.windows(2) {
        let ([low, below], [high, above]) = (pair[0], pair[1]);
        let layer = (high - low) * (below + above) / 2.0;
        if volume < layer {
            let area =
                (below * below + 2.0 * (above - below) / (high - low) * volume.max(0.0)).sqrt();
            return Ok(if high > low { low + 2.0 * volume / (below + area) } else { low });
        }
        volume -= layer;
    }
    Ok(node.full_depth)
}

/// The level of the water beyond an outfall against time, if it has one.
pub(crate) fn tailwater(model: &Model, node: &Node) -> Read<Option<Table>> {
    let (line, unit) = (&node.line, model.options.length);
    let kinds = ["FREE", "NORMAL", "FIXED", "TIDAL", "TIMESERIES"].map(|kind| (kind, kind));
    Ok(match line.keyword(2, "a kind of outfall", &kinds)? {
        "FIXED" => Some(Table::constant(line.number(3, "the stage")? * unit)),
        "TIMESERIES" => Some(model.tables.series(line, 3, unit)?),
        "TIDAL" => {
            // SWMM starts the curve with the run, not at midnight.
            let tide = table(model.tables.curve(line, 3, [HOUR, unit])?, line, 3)?;
            let (first, days) =
                (tide.points()[0][0], (model.options.duration / DAY).ceil() as usize);
            let day = tide
                .points()
                .iter()
                .map(|point| [point[0] - first, point[1]])
                .filter(|point| point[0] < DAY);
            let day: Points = day.chain([[DAY, tide.at(first + DAY)]]).collect();
            within(
                model.file,
                days * day.len(),
                kinepipe_input::limits::TABLE_ROWS,
                "points in a tide",
            )?;
            let repeated = (0..days).flat_map(|past| {
                day.iter().map(move |point| [past as f64 * DAY + point[0], point[1]])
            });
            Some(table(repeated.collect(), line, 3)?)
        }
        _ => None,
    })
}
