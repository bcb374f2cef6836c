//! `[pipe.ID]`.

use std::sync::Arc;

use kinepipe_geometry::{Axis, Circle};
use kinepipe_model::{Conduit, WaveSpeed};
use kinepipe_network::Pipe;
use kinepipe_plugin::Table;
use kinepipe_results::Finding;

use super::nodes::{ELEVATION, MAP};
use super::{Builder, friction, mixed, section, size, wall};
use crate::PipeDetails;
use crate::field::{Field, Read, shown};
use crate::units::{Measure, Pressure};

const LENGTH: Measure = Measure::of("m").within(1e-6, 1e8).usually(0.0, 1e6);
const WAVE_SPEED: Measure = Measure::of("m/s").within(1.0, 1e5).usually(20.0, 2000.0);
pub(super) const GAUGE: Measure = Measure::of("Pa").pressure(Pressure::Gauge).within(-1e9, 1e10);

/// The wave speed of an imported pipe until the case sets one, m/s.
const IMPORTED_WAVE_SPEED: f64 = 1200.0;

/// How far a profile may miss its node, or a rise pass its length, as rounded figures do, m.
const ROUNDING: f64 = 0.05;

/// A table that covers less than this share of its pipe stops well short.
const COVERED: f64 = 0.75;

impl Builder<'_> {
    pub(super) fn add_pipes(&mut self, top: &Field) -> Read<()> {
        let mut assumed = 0;
        for place in 0..self.pipes.entries.len() {
            let pipe = self.pipes.entries[place].0;
            if !pipe.is_enabled()? {
                continue;
            }
            let ends = self.ends(&pipe)?;
            let mut conduit = self.conduit(&pipe, ends)?;
            if pipe.is_imported() && matches!(conduit.wave_speed, WaveSpeed::Rigid) {
                conduit.wave_speed = WaveSpeed::Given(IMPORTED_WAVE_SPEED.into());
                assumed += 1;
            }
            if matches!(conduit.wave_speed, WaveSpeed::Rigid) {
                let speed = conduit.wave_speed_at(0.0, &pipe.context.fluid);
                let remedy = "which overstates most surges; give its `wave_speed` or its `wall`";
                pipe.report(
                    "assumed",
                    &format!("the wave speed is taken as a rigid pipe's, {speed:.0} m/s, {remedy}"),
                );
            }
            friction::check_roughness(&pipe, &conduit);
            check_wave_speed(&pipe, &conduit)?;
            self.pipes.entries[place].1 = Some(self.system.pipes.len());
            self.system.pipes.push(Pipe {
                id: pipe.key.into(),
                from: ends[0],
                to: ends[1],
                conduit,
            });
            self.pipe_details.push(details(&pipe, ends)?);
        }
        if assumed > 0 {
            let pipes = if assumed == 1 { "pipe is" } else { "pipes are" };
            let message = format!(
                "{assumed} imported {pipes} given a wave speed of {IMPORTED_WAVE_SPEED} m/s; \
                 set `wave_speed` or `wall` under [defaults.pipe]"
            );
            top.context.findings.borrow_mut().push(Finding::new("assumed", "", None, &message));
            top.context.warn(|| message);
        }
        Ok(())
    }

    fn conduit(&self, pipe: &Field, ends: [usize; 2]) -> Read<Conduit> {
        let length = length(pipe)?;
        let (axis, size) = (self.axis(pipe, length, ends)?, size::read(pipe)?);
        let section = match size.filter(|_| pipe.get("section").is_none()) {
            Some(size) => Arc::new(Circle::Diameter(size.bore.into())),
            None => section::read(pipe, length, &self.catalogue.sections)?,
        };
        let (mut conduit, thickness) =
            (Conduit::new(axis, section), size.and_then(|it| it.thickness));
        if let Some(name) = pipe.get("pseudo_altitude") {
            conduit.pseudo_altitude =
                name.named("pseudo-altitude", &self.catalogue.pseudo_altitudes)?.1.clone();
        }
        match pipe.one_of(&["wave_speed", "wall"])? {
            Some(field) if field.key == "wall" => wall::read(&field, thickness, &mut conduit)?,
            Some(field) => {
                conduit.wave_speed = WaveSpeed::Given(along(&field, length, WAVE_SPEED)?)
            }
            None => {}
        }
        conduit.free_gas = pipe.optional("free_gas", wall::free_gas)?;
        conduit.friction = friction::read(pipe, self.registry)?;
        let minor_loss = pipe.number_at("minor_loss", Measure::of("").within(0.0, 1e15))?;
        conduit.minor_loss = minor_loss.unwrap_or(0.0);
        conduit.part_full = mixed::read(pipe, &conduit)?;
        Ok(conduit)
    }

    fn axis(&self, pipe: &Field, length: f64, ends: [usize; 2]) -> Read<Axis> {
        let nodes = ends.map(|node| &self.system.nodes[node]);
        let Some(field) = pipe.one_of(&["elevation", "invert"])? else {
            let rise = (nodes[1].elevation - nodes[0].elevation).abs();
            let field = pipe.require("length", "")?;
            if rise > length + ROUNDING && !field.is_imported() {
                let cause = format!(
                    "the pipe is shorter than the {} between its nodes' elevations",
                    shown(rise, "m")
                );
                // A network's reservoirs stand at their water level, so its elevations prove less.
                if pipe.context.origins.network.is_none() {
                    let remedy = "give the length along the axis, and check the elevations";
                    return Err(field.error(cause).with_remedy(remedy));
                }
                field.warn(|| cause);
            }
            return Axis::straight(length, nodes[0].elevation, nodes[1].elevation)
                .map_err(|error| pipe.error(error.to_string()));
        };
        let profile = along(&field, length, ELEVATION)?;
        for (node, x) in nodes.into_iter().zip([0.0, length]) {
            if field.key == "elevation" && (profile.at(x) - node.elevation).abs() > ROUNDING {
                let (found, wanted) = (shown(profile.at(x), "m"), shown(node.elevation, "m"));
                let cause = format!(
                    "the profile is at {found} where it meets node `{}`, at {wanted}",
                    node.id
                );
                let remedy =
                    "make them agree; the profile runs from `from` at 0 to `to` at the length";
                return Err(field.error(cause).with_remedy(remedy));
            }
        }
        let steep = |pair: &&[[f64; 2]]| {
            (pair[1][1] - pair[0][1]).abs() > pair[1][0] - pair[0][0] + ROUNDING
        };
        if let Some(pair) = profile.points().windows(2).find(steep) {
            let cause =
                format!("the profile is steeper than vertical after {}", shown(pair[0][0], "m"));
            return Err(field
                .error(cause)
                .with_remedy("measure distances along the pipe, not in plan"));
        }
        Ok(Axis::new(length, profile))
    }
}

fn length(pipe: &Field) -> Read<f64> {
    pipe.require("length", "1000")?.number(LENGTH)
}

/// The elevation of a pipe's profile at its `from` end, 0, or its `to` end, 1.
pub(super) fn profile_end(pipe: &Field, end: usize) -> Read<Option<f64>> {
    let key = if pipe.get("invert").is_some() { "invert" } else { "elevation" };
    pipe.optional(key, |field| {
        Ok(field.varying([Measure::of("m"), Measure::of("m")])?.at(end as f64 * length(pipe)?))
    })
}

/// A value that may vary along a pipe.
pub(super) fn along(field: &Field, length: f64, measure: Measure) -> Read<Table> {
    let table = field.varying([Measure::of("m").within(-1e9, 1e9), measure])?;
    if let [[first, _], .., [last, _]] = *table.points()
        && (first < -0.01 * length || last > 1.01 * length || last < 0.01 * length)
    {
        field.warn(|| {
            let (first, last, length) = (shown(first, "m"), shown(last, "m"), shown(length, "m"));
            format!("the table runs from {first} to {last}, but the pipe from 0 m to {length}")
        });
    }
    if let [_, .., [last, _]] = *table.points()
        && last < COVERED * length
        && !field.is_imported()
    {
        let (last, length) = (shown(last, "m"), shown(length, "m"));
        let remedy = "check the unit of its distances, or add a pair for the pipe's end";
        field.report("profile-short", &format!("the table stops {last} along a pipe of {length}, and the rest keeps its last value; {remedy}"));
    }
    Ok(table)
}

/// Wall, gas and fluid may each be in range and still give a speed that is not.
fn check_wave_speed(pipe: &Field, conduit: &Conduit) -> Read<()> {
    if matches!(conduit.wave_speed, WaveSpeed::Given(_)) && conduit.free_gas.is_none() {
        return Ok(());
    }
    let [low, high] = WAVE_SPEED.limits;
    for x in conduit.knots().into_iter().chain([0.0]) {
        let speed = conduit.wave_speed_at(x, &pipe.context.fluid);
        if !(low..=high).contains(&speed) {
            let field = pipe.get("wall").or(pipe.get("free_gas"));
            let cause = format!("the wave speed comes to {}", shown(speed, "m/s"));
            let remedy = "check the units of the wall, the bore and the fluid";
            return Err(field.as_ref().unwrap_or(pipe).error(cause).with_remedy(remedy));
        }
    }
    Ok(())
}

fn details(pipe: &Field, ends: [usize; 2]) -> Read<PipeDetails> {
    let fluid = &pipe.context.fluid;
    let rating = pipe.number_at("pressure_rating", GAUGE.within(1e-3, 1e10).usually(1e4, 2e8))?;
    let lowest = pipe.optional("lowest_pressure", |field| match field.number(GAUGE)? {
        lowest if rating.is_some_and(|rating| lowest >= rating) => {
            Err(field.error("this is not below `pressure_rating`").with_remedy("lower it"))
        }
        lowest => Ok(lowest),
    })?;
    Ok(PipeDetails {
        ends,
        imported: pipe.is_imported(),
        pressure_head_rating: rating.map(|pressure| fluid.head_of(pressure)),
        lowest_pressure_head: lowest.map(|pressure| fluid.head_of(pressure)),
        vertices: pipe.optional("vertices", |field| field.pairs(MAP))?.unwrap_or_default(),
    })
}
