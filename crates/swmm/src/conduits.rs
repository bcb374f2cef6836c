//! Conduits, which become pipes that may run part full.

use kinepipe_io::import::{Layer, LayerValue};
use kinepipe_io::words::Line;

use crate::model::{Link, Model, Node, NodeKind};
use crate::options::yes;
use crate::shapes::Shape;
use crate::tables::table;
use crate::{FOOT, Points, Read, culverts, nodes};

/// The least fall that SWMM gives a conduit, m.
const LEAST_FALL: f64 = 0.001 * FOOT;

/// A conduit with a section.
struct Conduit<'a> {
    link: &'a Link<'a>,
    shape: &'a Shape<'a>,
    length: f64,
    manning: f64,
}

impl<'a> Conduit<'a> {
    /// None for a dummy.
    fn of(model: &Model, link: &'a Link<'a>) -> Read<Option<Self>> {
        let Some(shape) = link.shape.as_ref().filter(|shape| shape.kind != "DUMMY") else {
            return Ok(None);
        };
        let [manning, meander] = match shape.channel {
            Some(channel) => channel,
            None => [link.line.positive(4, "the roughness")?, 1.0],
        };
        let length = link.line.positive(3, "the length")? * model.options.length / meander;
        let fall = (link.inverts[0] - link.inverts[1]).abs();
        if fall > length {
            model.warn("conduits that fall by more than their length are lengthened to that fall");
        }
        Ok(Some(Self { link, shape, length: length.max(fall), manning }))
    }

    fn slope(&self) -> f64 {
        (self.link.inverts[0] - self.link.inverts[1]).abs().max(LEAST_FALL) / self.length
    }

    /// Uniform flow against depth, as far as it rises.
    fn uniform_flow(&self) -> Points {
        let mut points = vec![[0.0; 2]];
        for [depth, area, perimeter] in self.shape.outline.finely() {
            let velocity = (area / perimeter).powf(2.0 / 3.0) * self.slope().sqrt() / self.manning;
            let discharge = self.shape.barrels * area * velocity;
            if discharge > points[points.len() - 1][1] {
                points.push([depth, discharge]);
            }
        }
        points
    }

    fn friction(&self, model: &Model) -> Read<Layer> {
        let (mut friction, line) = (model.file.layer(self.link.line.text), &self.shape.line);
        match self.shape.kind {
            "FORCE_MAIN" if model.options.darcy_weisbach => {
                let unit = if model.options.length == FOOT { FOOT / 12.0 } else { 1e-3 };
                friction
                    .set("law", "darcy-weisbach")
                    .set("roughness", line.positive(3, "the roughness")? * unit)
            }
            "FORCE_MAIN" => {
                friction.set("law", "hazen-williams").set("c", line.positive(3, "the C factor")?)
            }
            _ => friction.set("law", "manning-strickler").set("ks", 1.0 / self.manning),
        };
        Ok(friction)
    }

    /// SWMM starts a conduit at the normal depth of its initial flow, or at the mean of the depths
    /// that its nodes give it. Water that can be at rest is laid level here.
    fn initial(&self, model: &Model) -> Read<LayerValue> {
        let (link, height) = (self.link, self.shape.height);
        let mut initial = model.file.layer(link.line.text);
        let [discharge, depth] = match link.state {
            Some(state) => state,
            None => {
                let discharge =
                    link.line.or(0.0, Line::number, 7, "the initial flow")? * model.options.flow;
                let depths = || {
                    table(
                        self.uniform_flow().iter().map(|point| [point[1], point[0]]).collect(),
                        &link.line,
                        0,
                    )
                };
                [discharge, if discharge == 0.0 { 0.0 } else { depths()?.at(discharge.abs()) }]
            }
        };
        if discharge != 0.0 && depth > 0.0 {
            initial.set("depth", depth.min(height)).set("discharge", discharge);
            return Ok(initial.into());
        }
        let mut levels = [f64::MIN; 2];
        for (level, end) in levels.iter_mut().zip(link.ends) {
            let node = &model.nodes[end];
            let tailwater =
                if node.kind == NodeKind::Outfall { nodes::tailwater(model, node)? } else { None };
            let is_kept_out = tailwater.is_some() && yes(&node.line, 4)?;
            *level = tailwater
                .filter(|_| !is_kept_out)
                .map_or(node.invert + node.initial_depth, |level| level.at(0.0));
        }
        let depths = [0, 1].map(|end| (levels[end] - link.inverts[end]).clamp(0.0, height));
        let is_pool = |end: usize| depths[1 - end] == 0.0 && levels[end] <= link.inverts[1 - end];
        if depths == [0.0; 2] {
            return Ok("dry".into());
        }
        match [0, 1].into_iter().find(|&end| is_pool(end)) {
            Some(end) => initial.set("level", levels[end]),
            None if depths == [height; 2] || (levels[0] - levels[1]).abs() < 1e-3 => {
                initial.set("level", (levels[0] + levels[1]) / 2.0)
            }
            None => initial.set("depth", (depths[0] + depths[1]) / 2.0),
        };
        Ok(initial.into())
    }
}

/// The discharge against the depth at an outfall; none for a dummy.
pub(crate) fn outfall_rating(model: &Model, link: &Link, outfall: &Node) -> Read<Option<Points>> {
    let Some(conduit) = Conduit::of(model, link)? else { return Ok(None) };
    let (shape, uniform) = (conduit.shape, table(conduit.uniform_flow(), &link.line, 0)?);
    let (mut points, is_free) = (vec![[0.0; 2]], !outfall.line.is(2, "NORMAL"));
    for [depth, _, critical] in shape.outline.critical_flow() {
        // A free end has the critical depth or the normal one, whichever is less.
        let discharge = uniform.at(depth).max(f64::from(is_free) * shape.barrels * critical);
        if depth < shape.height {
            points.push([depth, discharge.max(points[points.len() - 1][1])]);
        }
    }
    // The level stays at the crown, whatever more arrives.
    let most = points[points.len() - 1][1];
    points.extend([[shape.height, most], [1.05 * shape.height, 20.0 * most]]);
    Ok(Some(points))
}

pub(crate) fn write(
    model: &Model,
    link: &Link,
    opening: Option<LayerValue>,
    layer: &mut Layer,
) -> Read<()> {
    let limit = link.line.or(0.0, Line::not_negative, 8, "the greatest flow")? * model.options.flow;
    let Some(conduit) = Conduit::of(model, link)? else {
        // A dummy passes on whatever reaches it.
        let mut table = model.table_of(link);
        table.set("type", "lift-pump").set_if(limit > 0.0, "curve", limit);
        opening.into_iter().for_each(|opening| _ = table.set("speed", opening));
        layer.add("device", link.id, table);
        return Ok(());
    };
    let mut pipe = model.file.layer(link.line.text);
    let [mut from, to] = link.ends.map(|end| model.nodes[end].end_id());
    let mut capacity = culverts::inlet_rating(conduit.shape, conduit.slope())?;
    if limit > 0.0 {
        let limit = limit * conduit.shape.barrels;
        let curve = capacity.get_or_insert_with(|| vec![[0.0, limit]]);
        curve.iter_mut().for_each(|point| point[1] = point[1].min(limit));
    }
    if let Some(curve) = capacity {
        from = add_inlet(model, link, curve, layer);
    }
    pipe.set("from", from).set("to", to).set_if(
        !link.vertices.is_empty(),
        "vertices",
        link.vertices.clone(),
    );
    pipe.set("flow", "mixed").set("junctions", "level").set("length", conduit.length);
    pipe.set("invert", vec![[0.0, link.inverts[0]], [conduit.length, link.inverts[1]]]);
    conduit.shape.write(model.options.length, model.file.layer(conduit.shape.line.text), &mut pipe);
    pipe.set("friction", conduit.friction(model)?).set("initial", conduit.initial(model)?);
    if let Some(line) = &link.losses {
        let loss = (1..=3).map(|index| line.not_negative(index, "the loss")).sum::<Read<f64>>()?;
        pipe.set_if(loss > 0.0, "minor_loss", loss).set_if(yes(line, 4)?, "check_valve", true);
        if line.or(0.0, Line::number, 5, "the seepage rate")? > 0.0 {
            let error = line.error(5, "seepage from a conduit is not modelled");
            return Err(
                error.with_remedy("set it to 0, and draw that water at a node if it matters")
            );
        }
    }
    opening.into_iter().for_each(|opening| _ = pipe.set("opening", opening));
    layer.add("pipe", link.id, pipe);
    Ok(())
}

/// Puts a limit on what enters a conduit, and returns the node at which the pipe then starts.
fn add_inlet(model: &Model, link: &Link, curve: Points, layer: &mut Layer) -> String {
    let (id, outer) = (format!("inlet-{}", link.id), &model.nodes[link.ends[0]]);
    let [mut node, mut inlet, mut shaft] = [(); 3].map(|()| model.file.layer(link.line.text));
    node.set("elevation", link.inverts[0]);
    if let Some(coordinates) = outer.coordinates {
        node.set("coordinates", coordinates);
    }
    inlet.set("type", "rating").set("from", outer.end_id()).set("to", id.clone());
    inlet.set("curve", curve).set("drowns", false);
    shaft
        .set("type", "manhole")
        .set("node", id.clone())
        .set("area", 0.1 * model.options.manhole_area);
    layer.add("node", &id, node);
    layer.add("device", &id, inlet);
    layer.add("device", &format!("manhole-{id}"), shaft);
    id
}

/// The length of a conduit's pipe, m.
pub(crate) fn length(model: &Model, link: &Link) -> Read<f64> {
    Ok(Conduit::of(model, link)?.map_or(0.0, |conduit| conduit.length))
}
