//! A probe's `force`: along a straight run, or on a bend.

use kinepipe_network::{Bend, Gauge, Opening, Place};

use super::Builder;
use super::probes::column;
use super::route::Route;
use crate::field::{Field, Read, shown};
use crate::layer::Value;
use crate::units::Measure;
use crate::{Column, Probe};

const COMPONENTS: [&str; 3] = ["force_x", "force_y", "force_z"];

/// Changes of direction this near to a given distance are one bend, m.
const NEAR: f64 = 0.5;

/// A run is straight on the map while its chord is at least this share of its length.
const STRAIGHT: f64 = 0.9995;

impl Builder<'_> {
    /// The probe at `anchor`, unless that is taken out. One on a bend adds it to `bends`.
    pub(super) fn force(
        &self,
        id: &str,
        anchor: &Field,
        force: &Field,
        bends: &mut Vec<Bend>,
    ) -> Read<Option<Probe>> {
        let at_node = anchor.key == "node";
        let directory = if at_node { &self.nodes } else { &self.pipes };
        let Some(index) = directory.index(anchor)? else { return Ok(None) };
        if !at_node && !matches!(force.value(), Value::Number(_) | Value::Text(_)) {
            return self.along_run(id, index, force).map(Some);
        }
        if force.context.case.format() == 1 {
            let remedy = "write format = 2, or give a `pipe` and the ends of a straight run";
            return Err(force.error("the force on a bend needs format 2").with_remedy(remedy));
        }
        let (place, openings) =
            if at_node { self.at_node(index, force)? } else { self.in_pipe(index, force)? };
        if let Some(pipe) =
            openings.iter().map(|it| &self.system.pipes[it.pipe]).find(|it| it.is_mixed())
        {
            let cause =
                format!("pipe `{}` may run part full, where the force is not known", pipe.id);
            return Err(force.error(cause).with_remedy("take the probe out"));
        }
        let thrust = |name, axis| column(id, name, (Gauge::Thrust(bends.len(), axis), "N"));
        let components = (0..3).map(|axis| thrust(COMPONENTS[axis], Some(axis)));
        let columns = [thrust("force", None)].into_iter().chain(components).collect();
        bends.push(Bend { openings });
        Ok(Some(Probe { id: id.into(), place, columns }))
    }

    fn along_run(&self, id: &str, pipe: usize, run: &Field) -> Read<Probe> {
        let axis = &self.system.pipes[pipe].conduit.axis;
        let [start, end] = match run.value() {
            Value::Flag(true) => [0.0, axis.length()],
            _ => run.pair(
                &[Measure::of("m"); 2],
                "[start, end] along the pipe, true for all of it, or the distance of a bend",
            )?,
        };
        let (start, end) = (self.within(run, pipe, start)?, self.within(run, pipe, end)?);
        if start >= end {
            return Err(run
                .error("the run has no length")
                .with_remedy("give its start, then its end"));
        }
        let slope = (axis.elevation(end) - axis.elevation(start)) / (end - start);
        let off_line = |&x: &f64| {
            let offset = axis.elevation(x) - axis.elevation(start) - slope * (x - start);
            start < x && x < end && offset.abs() > 0.005 * (end - start)
        };
        if let Some(bend) = axis.bends().find(off_line) {
            let cause =
                format!("the run is not straight: the profile bends at {}", shown(bend, "m"));
            return Err(run.error(cause).with_remedy("give each straight run a probe of its own"));
        }
        let mut columns = vec![column(id, "force", (Gauge::Force(pipe, start, end), "N"))];
        columns.extend(self.components(id, pipe, [start, end], run).into_iter().flatten());
        Ok(Probe { id: id.into(), place: Place::Pipe(pipe, (start + end) / 2.0), columns })
    }

    /// The columns of a run's force along each axis, if the map shows where the run points.
    fn components(
        &self,
        id: &str,
        pipe: usize,
        [start, end]: [f64; 2],
        run: &Field,
    ) -> Option<[Column; 3]> {
        let route = self.route(pipe, run).ok().filter(|_| run.context.case.format() > 1)?;
        let mean = route.mean_direction(start, end);
        let chord = mean[0].hypot(mean[1]).hypot(mean[2]);
        if chord < STRAIGHT {
            let remedy = "give each straight run a probe of its own";
            run.warn(|| {
                format!("the run bends on the map, so its force has no one direction; {remedy}")
            });
            return None;
        }
        let gauge = |axis: usize| Gauge::ForceComponent(pipe, start, end, mean[axis] / chord);
        Some([0, 1, 2].map(|axis| column(id, COMPONENTS[axis], (gauge(axis), "N"))))
    }

    /// A bend between two legs of one pipe.
    fn in_pipe(&self, pipe: usize, force: &Field) -> Read<(Place, Vec<Opening>)> {
        let x = self.within(force, pipe, force.number(Measure::of("m"))?)?;
        let route = self.route(pipe, force)?;
        let nearest = route.bends().min_by(|a, b| (a - x).abs().total_cmp(&(b - x).abs()));
        let Some(x) = nearest.filter(|bend| (bend - x).abs() <= NEAR) else {
            let remedy = match nearest {
                Some(bend) => format!("the nearest bend is at {}", shown(bend, "m")),
                None => "give its `vertices` or its profile, or put the probe at a `node`".into(),
            };
            return Err(force.error("the pipe does not bend here").with_remedy(remedy));
        };
        let behind = route.direction(x - NEAR).map(|component| -component);
        let openings =
            [behind, route.direction(x + NEAR)].map(|outwards| Opening { pipe, x, outwards });
        Ok((Place::Pipe(pipe, x), openings.into()))
    }

    /// A bend, a tee, a taper or a cap, between the ends of the pipes at a node.
    fn at_node(&self, node: usize, force: &Field) -> Read<(Place, Vec<Opening>)> {
        if !matches!(force.value(), Value::Flag(true)) {
            return Err(force.expected("true, for the force on the node"));
        }
        let devices = self.system.devices.iter().zip(&self.device_details);
        for (device, _) in
            devices.filter(|it| !it.1.internal && it.0.nodes().any(|own| own == node))
        {
            if device.to.is_some() {
                let cause = format!("the direction of device `{}` is not known", device.id);
                return Err(force.error(cause).with_remedy("join it to this node by a short pipe"));
            }
            force.warn(|| {
                format!("the force leaves out the branch and the jet of device `{}`", device.id)
            });
        }
        let mut openings = Vec::new();
        for (pipe, details) in self.pipe_details.iter().enumerate() {
            let Some(end) = details.ends.iter().position(|&own| own == node) else { continue };
            let x = end as f64 * self.system.pipes[pipe].conduit.length();
            let sign = if end == 0 { 1.0 } else { -1.0 };
            let outwards = self.route(pipe, force)?.direction(x).map(|component| sign * component);
            openings.push(Opening { pipe, x, outwards });
        }
        if openings.is_empty() {
            return Err(force.error("no pipe joins this node").with_remedy("choose another"));
        }
        Ok((Place::Node(node), openings))
    }

    fn route(&self, pipe: usize, force: &Field) -> Read<Route> {
        let (details, pipe) = (&self.pipe_details[pipe], &self.system.pipes[pipe]);
        let [from, to] = details.ends.map(|node| {
            self.node_details[node].coordinates.ok_or_else(|| {
                let cause = format!("the direction of pipe `{}` is not known", pipe.id);
                let remedy =
                    format!("give node `{}` its `coordinates`", self.system.nodes[node].id);
                force.error(cause).with_remedy(remedy)
            })
        });
        let map = [&[from?], &details.vertices[..], &[to?]].concat();
        Route::new(&pipe.conduit.axis, &map).ok_or_else(|| {
            let cause = format!("pipe `{}` has no length on the map, and is not upright", pipe.id);
            force.error(cause).with_remedy("check the `coordinates` of its nodes")
        })
    }
}
