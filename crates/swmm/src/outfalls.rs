//! Outfalls. The node with SWMM's id has SWMM's level: the stage or the depth of the flow that
//! leaves, whichever is higher, and always outside a flap and below a fall.

use kinepipe_io::import::Layer;
use kinepipe_plugin::Table;

use crate::model::{Link, Model, Node, NodeKind};
use crate::nodes::{SEALED_AREA, tailwater};
use crate::options::yes;
use crate::{Read, conduits};

/// A bore so wide that no velocity head is lost in it, m.
const NO_LOSS: f64 = 1000.0;

/// What a lip passes for a metre of head, m²/s: so much that it holds nothing back.
const LIP_CAPACITY: f64 = 1e4;

/// Whether a flap keeps a stage out.
fn is_gated(node: &Node, stage: &Option<Table>) -> Read<bool> {
    Ok(stage.is_some() && yes(&node.line, 4)?)
}

/// Whether there is ever no water as high as `level` beyond the outfall.
fn uncovers(stage: &Option<Table>, level: f64) -> bool {
    stage.as_ref().is_none_or(|stage| stage.points().iter().any(|point| point[1] < level))
}

/// Gives a lip to each outfall from which a flap or a fall parts its link.
pub(crate) fn find_lips(model: &mut Model) -> Read<()> {
    let mut floors = vec![f64::INFINITY; model.nodes.len()];
    for link in &model.links {
        for (end, invert) in link.ends.into_iter().zip(link.inverts) {
            let floor = if link.is_pipe() { invert } else { model.nodes[end].invert };
            floors[end] = floors[end].min(floor);
        }
    }
    for (index, floor) in floors.into_iter().enumerate() {
        let node = &model.nodes[index];
        if node.kind == NodeKind::Outfall && node.link.is_some() {
            let stage = tailwater(model, node)?;
            let falls = floor > node.invert && uncovers(&stage, floor);
            model.nodes[index].lip = (falls || is_gated(node, &stage)?).then_some(floor);
        }
    }
    Ok(())
}

pub(crate) fn write(model: &Model, node: &Node, layer: &mut Layer) -> Read<()> {
    let (stage, id) = (tailwater(model, node)?, format!("outfall-{}", node.id));
    let vent_area = 0.1 * model.options.manhole_area;
    let floor_of = |link: &Link| link.inverts[usize::from(model.nodes[link.ends[1]].id == node.id)];
    let has_brink = |link: &&Link| {
        let (floor, height) = (floor_of(link), link.shape.as_ref().map_or(0.0, |it| it.height));
        let falls = floor > node.invert && uncovers(&stage, floor);
        link.is_pipe() && !falls && uncovers(&stage, floor + height)
    };
    let link = node.link.map(|link| &model.links[link]).filter(has_brink);
    let curve = link.map(|link| conduits::outfall_rating(model, link, node)).transpose()?.flatten();
    if let Some(sill) = node.lip {
        let [mut vent, mut lip] = [(); 2].map(|()| model.file.layer(node.line.text));
        let end = node.end_id();
        add_node(model, node, &end, sill, layer);
        vent.set("type", "manhole").set("node", end.clone());
        vent.set("area", if curve.is_some() { vent_area } else { SEALED_AREA });
        // With no pipe to give it a level, it starts all but dry.
        let has_pipe = node.link.is_some_and(|link| model.links[link].is_pipe());
        vent.set_if(!has_pipe, "level", sill + 1e-9);
        layer.add("device", &format!("manhole-{end}"), vent);
        lip.set("type", "rating").set("from", end).set("to", node.id.to_owned());
        lip.set("curve", vec![[0.0, 0.0], [1.0, LIP_CAPACITY]]);
        lip.set_if(is_gated(node, &stage)?, "flap", true);
        layer.add("device", &format!("lip-{}", node.id), lip);
    }
    let mut place = node.id.to_owned();
    if let Some((link, curve)) = link.zip(curve) {
        let mut vent = model.device_at(node, "manhole");
        vent.set("area", vent_area);
        // Outside a flap, no pipe gives it a level.
        if let Some(stage) = stage.as_ref().filter(|_| node.lip.is_some()) {
            vent.set("level", stage.at(0.0).max(node.invert));
        }
        layer.add("device", &format!("manhole-{}", node.id), vent);
        let mut rating = model.file.layer(node.line.text);
        rating.set("type", "rating").set("curve", curve).set("drowns", false);
        rating.set_if(floor_of(link) > node.invert, "sill", floor_of(link));
        if stage.is_none() {
            rating.set("node", place);
            layer.add("device", &id, rating);
            return Ok(());
        }
        place = format!("beyond-{}", node.id);
        rating.set("from", node.id.to_owned()).set("to", place.clone());
        add_node(model, node, &place, node.invert, layer);
        layer.add("device", &format!("brink-{}", node.id), rating);
    }
    let mut table = model.file.layer(node.line.text);
    table.set("type", "outfall").set("node", place).set("diameter", NO_LOSS);
    match stage {
        Some(level) if level.is_constant() => table.set("level", level.at(0.0)),
        Some(level) => table.set("level", level.points().to_vec()),
        None => table.set_if(yes(&node.line, 3)?, "flap", true),
    };
    layer.add("device", &id, table);
    Ok(())
}

/// Adds a node at the outfall's place on the map.
fn add_node(model: &Model, outfall: &Node, id: &str, elevation: f64, layer: &mut Layer) {
    let mut table = model.file.layer(outfall.line.text);
    table.set("elevation", elevation);
    outfall.coordinates.into_iter().for_each(|point| _ = table.set("coordinates", point));
    layer.add("node", id, table);
}
