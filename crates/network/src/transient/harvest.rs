//! Gathers envelopes, extremes, the mass balance and warnings at the end of a run.

use kinepipe_kinetic_scheme::{Envelopes, FaceEnvelope, Record, Row};

use super::Transient;
use super::state::{Atlas, State};
use crate::nodes::{HEADROOM, Nodes};
use crate::resistance::stretches;
use crate::{
    Cavitation, EnvelopePoint, Error, Extreme, Extremes, NodeEnvelope, Outcome, Pipe, Place,
    Subject, System, Warning,
};

/// A pressure that velocity head takes this far below vapour is worth a warning, m.
const NOTICEABLE: f64 = 1.0;

/// A cavity is taken to stay at one place, which is doubtful past this share of its pipes' volume.
const LARGE_CAVITY: f64 = 0.1;

impl Transient<'_> {
    pub(super) fn harvest(self, failure: Option<Error>, solve_seconds: f64) -> Outcome {
        let State { atlas, row, nodes, time } = self.state;
        let system = atlas.system;
        let (left, exchanged) = nodes.water_balance();
        let volume: f64 = system.pipes.iter().map(|pipe| volume(system, pipe)).sum();
        let unaccounted = (row.excess_water() - self.initial_water + left).abs();
        // The `min` turns what a failure has spoilt into "all of it".
        let mass_balance_error = (unaccounted / (volume + exchanged)).min(1.0);

        let mut warnings = nodes.take_warnings();
        let mut remarks = row.warnings();
        remarks.dedup_by(|a, b| (a.pipe, &a.message) == (b.pipe, &b.message));
        let remarks = remarks.into_iter().filter(|remark| remark.time > 0.0);
        warnings.extend(remarks.map(|remark| {
            Warning::new(
                system.subject(Place::Pipe(remark.pipe, 0.0)),
                Some(remark.time),
                remark.message,
            )
        }));
        let onset = first_boiling(&atlas, &row, &nodes);

        let mut tally = Tally::new(&atlas, &nodes, row.into_envelopes());
        let envelopes = (0..system.pipes.len()).map(|pipe| tally.pipe(pipe)).collect();
        let node_envelopes = (0..system.nodes.len()).map(|node| tally.node(node)).collect();
        let Tally { mut extremes, largest_cavity, undercut, .. } = tally;
        let cavitation = onset
            .filter(|_| atlas.cavitation)
            .map(|first| Cavitation { first, largest: largest_cavity });
        // Every cavity is at the same pressure, so the first is the one to name.
        let vapour_head = system.fluid.vapour_head();
        if let Some(Cavitation { first, .. }) =
            cavitation.filter(|_| (extremes.pressure_head_min.value - vapour_head).abs() < 1e-6)
        {
            extremes.pressure_head_min =
                Extreme { value: extremes.pressure_head_min.value, ..first };
        }

        let warn = |at: Extreme, message: &str| {
            let along = if let Place::Pipe(_, x) = at.place {
                format!("{x:.1} m along, ")
            } else {
                String::new()
            };
            Warning::new(system.subject(at.place), Some(at.time), format!("{along}{message}"))
        };
        warnings.extend(onset.map(|onset| match (atlas.cavitation, self.scheme_lacks_cavities) {
            (true, _) => warn(onset, "the pressure falls to vapour and the column parts; the peaks when it rejoins are less certain than the first"),
            (false, true) => warn(onset, "the pressure falls below vapour, and the reflection scheme has no cavities: the result is unphysical from then on. Use the three-speed scheme"),
            (false, false) => warn(onset, "the pressure falls below vapour, and cavitation is off: the result is unphysical from then on. Set `cavitation = true`"),
        }));
        if largest_cavity.value > LARGE_CAVITY * volume_around(system, largest_cavity.place) {
            let message = format!(
                "a cavity grows to {:.3e} m3, over a tenth of the pipes around it. It would spread along them with a \
                 free surface, which this model lacks: take the surge when it closes as a rough guide",
                largest_cavity.value
            );
            warnings.push(warn(largest_cavity, &message));
        }
        let unreported =
            if atlas.cavitation { undercut.value > NOTICEABLE } else { onset.is_none() };
        if unreported && undercut.value > 0.0 {
            let message = format!(
                "the velocity head takes the pressure {:.2} m below vapour, which opens no cavity in this model: expect the flow to cavitate there",
                undercut.value
            );
            warnings.push(warn(undercut, &message));
        }
        if failure.is_none() && mass_balance_error > 1e-6 {
            warnings.push(Warning::new(
                Subject::Run,
                None,
                "mass is not conserved to one part in a million, so do not trust this run",
            ));
        }
        warnings.sort_by(|a, b| a.time.unwrap_or(0.0).total_cmp(&b.time.unwrap_or(0.0)));

        Outcome {
            time: time.min(self.duration),
            failure,
            steps: self.steps,
            time_step: self.time_step,
            solve_seconds,
            mass_balance_error,
            envelopes,
            nodes: node_envelopes,
            extremes,
            cavitation,
            warnings,
            findings: nodes.take_findings(),
        }
    }
}

fn volume(system: &System, pipe: &Pipe) -> f64 {
    stretches(&pipe.conduit, &system.fluid).iter().map(|site| site.area * site.length).sum()
}

/// The volume of the pipe at a place and of the pipes that touch it, m³; infinite if there are none.
fn volume_around(system: &System, place: Place) -> f64 {
    let nodes = match place {
        Place::Pipe(pipe, _) => [system.pipes[pipe].from, system.pipes[pipe].to],
        Place::Node(node) => [node; 2],
        Place::Device(device) => [system.devices[device].from; 2],
    };
    let touching =
        system.pipes.iter().filter(|pipe| nodes.contains(&pipe.from) || nodes.contains(&pipe.to));
    touching.map(|pipe| volume(system, pipe)).reduce(|a, b| a + b).unwrap_or(f64::INFINITY)
}

/// Where and when a node or a face first fell to vapour pressure.
fn first_boiling(atlas: &Atlas, row: &Row, nodes: &Nodes) -> Option<Extreme> {
    let at_nodes = (0..atlas.system.nodes.len()).filter_map(|node| {
        let (value, time) = nodes.cavity(node)?.onset?;
        Some(Extreme { value, place: Place::Node(node), time })
    });
    let at_a_face = row.onset().and_then(|onset| {
        atlas.laid.iter().enumerate().find_map(|(pipe, laid)| {
            let laid = laid.as_ref()?;
            let face = laid.own_face(onset.face)?;
            Some(Extreme {
                value: onset.volume,
                place: Place::Pipe(pipe, laid.spacing.face(face)),
                time: onset.time,
            })
        })
    });
    at_nodes.chain(at_a_face).min_by(|a, b| a.time.total_cmp(&b.time))
}

/// Builds envelopes, and keeps the extremes of all that it has built.
struct Tally<'a> {
    atlas: &'a Atlas<'a>,
    nodes: &'a Nodes<'a>,
    faces: Envelopes,
    extremes: Extremes,
    largest_cavity: Extreme,
    /// How far below its floor the pressure went, at most.
    undercut: Extreme,
}

impl<'a> Tally<'a> {
    fn new(atlas: &'a Atlas, nodes: &'a Nodes, faces: Envelopes) -> Self {
        let start = |value| Extreme { value, place: Place::Pipe(0, 0.0), time: 0.0 };
        let (low, high) = (start(f64::INFINITY), start(f64::NEG_INFINITY));
        let extremes = Extremes {
            head_min: low,
            head_max: high,
            pressure_head_min: low,
            pressure_head_max: high,
        };
        Self { atlas, nodes, faces, extremes, largest_cavity: start(0.0), undercut: start(0.0) }
    }

    fn pipe(&mut self, index: usize) -> Vec<EnvelopePoint> {
        let atlas = self.atlas;
        let pipe = &atlas.system.pipes[index];
        let Some(laid) = &atlas.laid[index] else {
            let ends = [(0, pipe.from, 0.0), (1, pipe.to, pipe.conduit.length())];
            return ends
                .map(|(end, node, x)| {
                    self.point(index, x, Some(node), self.short_end(index, end, node, x))
                })
                .into();
        };
        let cells = laid.spacing.cells();
        let points = (0..=cells).map(|face| {
            let node = [(0, pipe.from), (cells, pipe.to)]
                .into_iter()
                .find(|end| end.0 == face)
                .map(|end| end.1);
            self.point(
                index,
                laid.spacing.face(face),
                node,
                self.faces.at(laid.face(face), laid.ends_at(face)),
            )
        });
        points.collect()
    }

    fn short_end(&self, pipe: usize, end: usize, node: usize, x: f64) -> FaceEnvelope {
        let piezometric =
            self.nodes.short_pipe(pipe).map_or(Record::EMPTY, |short| short.piezometric[end]);
        let elevation = self.atlas.system.elevation(Place::Pipe(pipe, x));
        FaceEnvelope {
            initial_head: self.atlas.steady.heads[node],
            head: self.nodes.record(node).unwrap_or(Record::EMPTY),
            pressure: Record {
                low: piezometric.low - elevation,
                high: piezometric.high - elevation,
                ..piezometric
            },
            cavity: 0.0,
            cavity_time: 0.0,
        }
    }

    fn point(
        &mut self,
        pipe: usize,
        x: f64,
        node: Option<usize>,
        face: FaceEnvelope,
    ) -> EnvelopePoint {
        let (system, place) = (self.atlas.system, Place::Pipe(pipe, x));
        let initial_pressure =
            system.pressure_head(place, face.initial_head, self.atlas.steady.pipe_discharges[pipe]);
        let (head, mut pressure) =
            (finite(face.head, face.initial_head), finite(face.pressure, initial_pressure));
        let floor = system.fluid.vapour_head().min(initial_pressure - HEADROOM);
        raise(&mut self.undercut, floor - pressure.low, place, pressure.low_time);
        if self.atlas.cavitation {
            pressure.low = pressure.low.max(floor);
        }
        raise(&mut self.largest_cavity, face.cavity, place, face.cavity_time);

        let Extremes { head_min, head_max, pressure_head_min, pressure_head_max } =
            &mut self.extremes;
        for (record, lowest, highest) in
            [(head, head_min, head_max), (pressure, pressure_head_min, pressure_head_max)]
        {
            raise(highest, record.high, place, record.high_time);
            if record.low < lowest.value {
                *lowest = Extreme { value: record.low, place, time: record.low_time };
            }
        }
        EnvelopePoint {
            x,
            elevation: system.elevation(place),
            head_initial: face.initial_head,
            head_min: head.low,
            head_max: head.high,
            pressure_head_min: pressure.low,
            pressure_head_max: pressure.high,
            cavity_volume_max: node
                .and_then(|node| self.nodes.cavity(node))
                .map_or(face.cavity, |cavity| cavity.largest.0),
        }
    }

    fn node(&mut self, node: usize) -> NodeEnvelope {
        let face = self.atlas.face_at(node).map(|face| self.faces.at(face, false));
        let head = self.nodes.record(node).or(face.map(|face| face.head)).unwrap_or(Record::EMPTY);
        let head = finite(head, self.atlas.steady.heads[node]);
        let own = self.nodes.cavity(node).map(|cavity| cavity.largest);
        own.into_iter().for_each(|(volume, time)| {
            raise(&mut self.largest_cavity, volume, Place::Node(node), time)
        });
        let cavity_volume_max =
            own.map(|largest| largest.0).or(face.map(|face| face.cavity)).unwrap_or(0.0);
        NodeEnvelope { head_min: head.low, head_max: head.high, cavity_volume_max }
    }
}

fn raise(extreme: &mut Extreme, value: f64, place: Place, time: f64) {
    if value > extreme.value {
        *extreme = Extreme { value, place, time };
    }
}

/// A record that a failure has left empty or spoilt falls back on the steady value.
fn finite(record: Record, steady: f64) -> Record {
    let sound = |value: f64| if value.is_finite() { value } else { steady };
    Record { low: sound(record.low), high: sound(record.high), ..record }
}
