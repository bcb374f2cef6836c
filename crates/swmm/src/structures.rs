//! Pumps, orifices, weirs and outlets, which become devices.

use kinepipe_io::import::{Layer, LayerValue};
use kinepipe_io::words::Line;

use crate::model::{Link, LinkKind, Model, NodeKind};
use crate::options::yes;
use crate::shapes::Shape;
use crate::{FOOT, GRAVITY, Points, Read, nodes};

/// The depth over which a stepped pump curve changes from one discharge to the next, m.
const STEP: f64 = 0.01;

pub(crate) fn write(
    model: &Model,
    link: &Link,
    setting: Option<LayerValue>,
    layer: &mut Layer,
) -> Read<()> {
    let mut table = model.table_of(link);
    match (link.kind, &link.shape) {
        (LinkKind::Orifice, Some(shape)) => orifice(model, link, shape, &mut table)?,
        (LinkKind::Weir, Some(shape)) => weir(model, link, shape, &mut table)?,
        (LinkKind::Pump, _) => pump(model, link, &mut table)?,
        _ => outlet(model, link, &mut table)?,
    }
    let setting = setting.or((link.setting != 1.0).then(|| link.setting.into()));
    let key = if link.kind == LinkKind::Pump { "speed" } else { "opening" };
    setting.into_iter().for_each(|setting| _ = table.set(key, setting));
    layer.add("device", link.id, table);
    Ok(())
}

fn wrong_shape(shape: &Shape, fitting: &str) -> Read<()> {
    Err(shape
        .line
        .error(1, "this link cannot have this shape")
        .with_remedy(format!("use {fitting}")))
}

fn pump(model: &Model, link: &Link, table: &mut Layer) -> Read<()> {
    table.set("type", "lift-pump");
    let (line, units) = (&link.line, [model.options.length, model.options.flow]);
    if line.words.get(3).is_none_or(|&word| word == "*") {
        return Ok(());
    }
    let (mut curve, kind) =
        (model.tables.curve(line, 3, units)?, model.tables.curves.find(line, 3)?.kind);
    if !kind.starts_with("PUMP") {
        return Err(line
            .error(3, "this is not a pump's curve")
            .with_remedy("name one of the types PUMP1 to PUMP5"));
    }
    if kind == "PUMP1" {
        // A junction under such a pump is a wet well that is full at the curve's last volume.
        let (well, most) = (&model.nodes[link.ends[0]], curve[curve.len() - 1][0]);
        for point in &mut curve {
            point[0] = match well.kind {
                NodeKind::Storage => nodes::depth_of(model, well, point[0] * units[0] * units[0])?,
                _ => well.full_depth * point[0] / most.max(f64::MIN_POSITIVE),
            };
        }
    }
    if matches!(kind, "PUMP1" | "PUMP2") {
        let mut stepped = vec![[curve[0][0].min(0.0), curve[0][1]]];
        for pair in curve.windows(2) {
            let start = pair[0][0].max(stepped[stepped.len() - 1][0]);
            stepped.extend([[start, pair[0][1]], [start + STEP, pair[1][1]]]);
        }
        curve = stepped;
    }
    curve.iter_mut().for_each(|point| point[1] = point[1].max(0.0));
    table
        .set("curve", curve)
        .set("by", if matches!(kind, "PUMP3" | "PUMP5") { "lift" } else { "depth" });
    table.set_if(kind == "PUMP5", "affinity", true);
    Ok(())
}

fn orifice(model: &Model, link: &Link, shape: &Shape, table: &mut Layer) -> Read<()> {
    let line = &link.line;
    table.set("type", "orifice").set("sill", link.inverts[0]);
    match shape.kind {
        "CIRCULAR" => table.set("diameter", shape.height),
        "RECT_CLOSED" => {
            table.set("height", shape.height).set("width", shape.sizes[0] * model.options.length)
        }
        _ => return wrong_shape(shape, "CIRCULAR or RECT_CLOSED"),
    };
    let in_floor = line.keyword(3, "a kind of orifice", &[("SIDE", false), ("BOTTOM", true)])?;
    table.set("coefficient", line.not_negative(5, "the coefficient")?);
    table.set_if(in_floor, "in_floor", true).set_if(yes(line, 6)?, "flap", true);
    Ok(())
}

fn weir(model: &Model, link: &Link, shape: &Shape, table: &mut Layer) -> Read<()> {
    let (line, unit) = (&link.line, model.options.length);
    let kinds =
        ["TRANSVERSE", "SIDEFLOW", "V-NOTCH", "TRAPEZOIDAL", "ROADWAY"].map(|kind| (kind, kind));
    let kind = line.keyword(3, "a kind of weir", &kinds)?;
    let [width, left, right] = shape.sizes;
    let (fitting, width, side_slope) = match kind {
        "V-NOTCH" => ("TRIANGULAR", 0.0, width * unit / shape.height / 2.0),
        "TRAPEZOIDAL" => (kind, width * unit, (left + right) / 2.0),
        _ => ("RECT_OPEN", width * unit, 0.0),
    };
    if shape.kind != fitting {
        return wrong_shape(shape, fitting);
    }
    let is_given = |index: usize| line.words.get(index).is_some_and(|&word| word != "*");
    let given =
        |index, what| if is_given(index) { line.not_negative(index, what) } else { Ok(0.0) };
    // SWMM's coefficients hold √(2g), the 2/3 or 8/15 of the weir's formula, and a root of the unit.
    let scale = (unit / (2.0 * GRAVITY)).sqrt();
    let (of_crest, of_sides) = (1.5 * scale, 15.0 / 8.0 * scale);
    let main = if kind == "V-NOTCH" { of_sides } else { of_crest };
    table.set("type", "weir").set("crest", link.inverts[0]).set("width", width);
    let coefficient = given(5, "the coefficient")? * main;
    if kind == "ROADWAY" {
        roadway(line, coefficient, given(10, "the road's width")? * unit, table);
        return Ok(());
    }
    table.set("height", shape.height).set_if(side_slope > 0.0, "side_slope", side_slope);
    if is_given(12) {
        table.set("coefficient", model.tables.curve(line, 12, [unit, main])?);
    } else {
        table.set("coefficient", coefficient);
    }
    let contractions = if fitting == "RECT_OPEN" { given(7, "the contractions")? } else { 0.0 };
    table.set_if(contractions > 0.0, "contractions", contractions);
    table.set_if(
        kind == "TRAPEZOIDAL",
        "side_coefficient",
        given(8, "the end coefficient")? * of_sides,
    );
    table.set_if(is_given(9) && !yes(line, 9)?, "surcharges", false);
    table.set_if(kind == "SIDEFLOW", "lateral", true).set_if(yes(line, 6)?, "flap", true);
    Ok(())
}

/// The FHWA's figures for flow over a road (HDS-5), as SWMM has them, in feet.
struct Road {
    /// The coefficient against the head, while that is under 0.15 of the road's width.
    shallow: &'static [[f64; 2]],
    /// Beyond, against the head over the width.
    deep: [[f64; 2]; 2],
    drowning: &'static [[f64; 2]],
}

#[rustfmt::skip]
const ROADS: [(&str, Road); 2] = [
    ("PAVED", Road {
        shallow: &[[0.0, 2.85], [0.2, 2.95], [0.7, 3.03], [4.0, 3.05]],
        deep: [[0.15, 3.05], [0.25, 3.1]],
        drowning: &[[0.8, 1.0], [0.85, 0.98], [0.9, 0.92], [0.93, 0.85], [0.95, 0.8], [0.97, 0.7], [0.98, 0.6], [1.0, 0.4]],
    }),
    ("GRAVEL", Road {
        shallow: &[[0.0, 2.5], [0.5, 2.7], [1.5, 2.9], [2.0, 2.98], [2.5, 3.02], [3.0, 3.03], [4.0, 3.05]],
        deep: [[0.15, 2.95], [0.3, 3.1]],
        drowning: &[[0.75, 1.0], [0.8, 0.985], [0.83, 0.97], [0.86, 0.93], [0.89, 0.9], [0.9, 0.87], [0.92, 0.8], [0.99, 0.4], [1.0, 0.24]],
    }),
];

fn roadway(line: &Line, coefficient: f64, width: f64, table: &mut Layer) {
    let Some((_, road)) = ROADS.iter().find(|road| line.is(11, road.0) && width > 0.0) else {
        table.set("coefficient", coefficient).set("drowning", 1.0);
        return;
    };
    let shallow = road
        .shallow
        .iter()
        .map(|point| [point[0] * FOOT, point[1]])
        .filter(|point| point[0] < 0.15 * width);
    let points = shallow.chain(road.deep.map(|point| [point[0] * width, point[1]]));
    let scale = 1.5 * (FOOT / (2.0 * GRAVITY)).sqrt();
    table.set("coefficient", points.map(|point| [point[0], point[1] * scale]).collect::<Points>());
    table.set("drowning", road.drowning.to_vec());
}

fn outlet(model: &Model, link: &Link, table: &mut Layer) -> Read<()> {
    let (line, [length, flow]) = (&link.line, [model.options.length, model.options.flow]);
    let is_tabular =
        line.keyword(4, "a kind of outlet", &[("TABULAR", true), ("FUNCTIONAL", false)])?;
    let curve = if is_tabular {
        model.tables.curve(line, 5, [length, flow])?
    } else {
        let (factor, power) =
            (line.not_negative(5, "the coefficient")?, line.not_negative(6, "the exponent")?);
        let ends = link.ends.map(|end| &model.nodes[end]);
        let highest =
            ends.map(|node| node.invert + node.full_depth + node.surcharge_depth - link.inverts[0]);
        // From a millimetre to ten times the head that either node can hold, 5 % apart.
        let most = 10.0 * highest[0].max(highest[1]).clamp(1.0, 1e3);
        let heads = std::iter::successors(Some(1e-3), |head| (*head < most).then_some(1.05 * head));
        heads.map(|head| [head, factor * (head / length).powf(power) * flow]).collect()
    };
    table.set("type", "rating").set("sill", link.inverts[0]).set("curve", curve);
    table.set("drowns", line.words[4].to_ascii_uppercase().ends_with("/HEAD"));
    table.set_if(yes(line, if is_tabular { 6 } else { 7 })?, "flap", true);
    Ok(())
}
