//! The keys of a pipe that may run part full.

use kinepipe_model::{Conduit, Filling, Initial, PartFull};

use super::nodes::ELEVATION;
use crate::field::{Field, Read};
use crate::keys;
use crate::units::Measure;

/// What a pipe has besides, if its `flow` is mixed.
pub(super) fn read(pipe: &Field, conduit: &Conduit) -> Read<Option<PartFull>> {
    let Some(flow) = pipe.get("flow").filter(|flow| flow.choice(keys::FLOWS) != Ok(false)) else {
        let given = ["invert", "initial", "junctions"].into_iter().find_map(|key| pipe.get(key));
        let is_open = conduit.section.extent(0.0).is_some_and(|extent| extent.open);
        return match given.or(pipe.get("section").filter(|_| is_open)) {
            Some(field) => Err(field
                .key_error("this belongs to a pipe that may run part full")
                .with_remedy("add flow = \"mixed\" to the pipe")),
            None => Ok(None),
        };
    };
    flow.choice(keys::FLOWS)?;
    if conduit.section.extent(0.0).is_none() {
        let cause = "the pipe's section is known only when full";
        return Err(flow.error(cause).with_remedy("give the section a shape, or its `widths`"));
    }
    let has_two_laws = conduit.friction.len() > usize::from(pipe.get("friction").is_some());
    let is_unsteady = |name: &str| ["brunone", "vardy-brown", "zielke"].contains(&name);
    let unsteady = [("unsteady_friction", has_two_laws), ("wall", conduit.storage.is_some())];
    let in_place = conduit.friction.first().is_some_and(|first| is_unsteady(first.law.name()));
    let given = unsteady.into_iter().chain([("friction", in_place)]).filter(|key| key.1);
    if let Some(field) = given.filter_map(|key| pipe.get(key.0)).next() {
        let cause = "a pipe of mixed flow has no unsteady friction and no creep";
        return Err(field.error(cause).with_remedy("take that out, or set flow = \"full\""));
    }
    if let Some(field) = pipe.get("pseudo_altitude").filter(|name| name.text() != Ok("curved-axis"))
    {
        let cause = "a pipe of mixed flow takes its geometry from its profile and section";
        return Err(field.error(cause).with_remedy("remove it, or set flow = \"full\""));
    }
    Ok(Some(PartFull {
        by_invert: pipe.get("invert").is_some(),
        initial: pipe.optional("initial", initial)?,
        shares_levels: pipe.optional("junctions", |field| field.choice(keys::JUNCTIONS))?
            == Some(true),
    }))
}

fn initial(field: &Field) -> Read<Initial> {
    if !field.is_table() {
        return match field.text() {
            Ok("dry") => Ok(Initial { filling: Filling::Depth(0.0), discharge: 0.0 }),
            _ => Err(field.expected("\"dry\", { depth = 0.5 } or { level = 12.5 }")),
        };
    }
    field.allow(keys::names(keys::INITIAL))?;
    let surface = field.one_of(&["depth", "level"])?;
    let surface = surface.ok_or_else(|| field.missing("depth", "0.5, or a `level`"))?;
    let filling = match surface.key {
        "depth" => Filling::Depth(surface.number(Measure::of("m").within(0.0, 1e5))?),
        _ => Filling::Level(surface.number(ELEVATION)?),
    };
    let discharge = field.number_at("discharge", Measure::of("m3/s").within(-1e7, 1e7))?;
    if filling == Filling::Depth(0.0) && discharge.is_some_and(|discharge| discharge != 0.0) {
        return Err(field.error("a dry pipe has no discharge").with_remedy("give it a depth"));
    }
    Ok(Initial { filling, discharge: discharge.unwrap_or(0.0) })
}
