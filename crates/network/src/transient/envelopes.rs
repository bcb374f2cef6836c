//! The envelopes of pipes and nodes, with rows at crests, dips and throats whatever the grid.

use kinepipe_kinetic_scheme::{Cavity, HEADROOM, Point, Record};

use super::state::State;
use crate::{EnvelopePoint, Error, Extreme, Extremes, NodeEnvelope, Place, SteadyState, System};

/// Format 1 gets a row between the points only if that passes the pipe's extremes by this share of
/// its swing, which counts as this many metres at least.
const NOTICED: (f64, f64) = (0.01, 5.0);

/// The narrowest places within pipes. Their velocity head cannot be read between other points'
/// extremes, so they are followed at every step. Each has its pipe and its 1/2gS².
pub(super) struct Throats(Vec<(usize, f64, Point)>);

impl Throats {
    pub fn new(system: &System, steady: &SteadyState) -> Result<Self, Error> {
        let mut throats = Vec::new();
        for (index, pipe) in system.pipes.iter().enumerate().filter(|(_, pipe)| !pipe.is_mixed()) {
            let knots: Vec<_> = pipe
                .conduit
                .knots()
                .into_iter()
                .map(|x| (x, pipe.conduit.section.at(x).area))
                .collect();
            let is_throat = |three: &&[(f64, f64)]| {
                let (own, [before, after]) = (three[1].1, [three[0].1, three[2].1]);
                own <= before.min(after) && own < before.max(after)
            };
            let mut places = knots.windows(3).filter(is_throat).map(|three| three[1]).peekable();
            if places.peek().is_some() {
                let grade_line = steady.grade_line(system, index)?;
                throats.extend(places.map(|(x, area)| {
                    let kinetic = 0.5 / (system.fluid.gravity * area * area);
                    (
                        index,
                        kinetic,
                        Point::new(
                            x,
                            grade_line.at(x),
                            kinetic * steady.pipe_discharges[index].powi(2),
                        ),
                    )
                }));
            }
        }
        Ok(Self(throats))
    }

    #[inline]
    pub fn note(&mut self, state: &State, time: f64) {
        for (pipe, kinetic, point) in &mut self.0 {
            let reading = state.read(Place::Pipe(*pipe, point.x));
            point.note(reading.head, *kinetic * reading.discharge.powi(2), time);
        }
    }
}

/// Builds envelopes, and keeps the extremes of all that it has built.
pub(super) struct Tally<'a> {
    state: &'a State<'a>,
    throats: &'a Throats,
    format: u32,
    /// What each node's last pipe went through there.
    at_nodes: Vec<Option<Point>>,
    pub extremes: Extremes,
    pub largest_cavity: Extreme,
    /// Where and when the head first fell to vapour, with the volume then.
    pub onset: Option<Extreme>,
    /// How far below its floor the pressure went, at most.
    pub undercut: Extreme,
}

impl<'a> Tally<'a> {
    pub fn new(state: &'a State<'a>, throats: &'a Throats, format: u32) -> Self {
        let start = |value| Extreme { value, place: Place::Pipe(0, 0.0), time: 0.0 };
        let (low, high) = (start(f64::INFINITY), start(f64::NEG_INFINITY));
        let extremes = Extremes {
            head_min: low,
            head_max: high,
            pressure_head_min: low,
            pressure_head_max: high,
        };
        let at_nodes = vec![None; state.system.nodes.len()];
        Self {
            state,
            throats,
            format,
            at_nodes,
            extremes,
            largest_cavity: start(0.0),
            onset: None,
            undercut: start(0.0),
        }
    }

    pub fn pipe(&mut self, pipe: usize) -> Vec<EnvelopePoint> {
        let (State { system, .. }, mut rows) = (self.state, Vec::new());
        let (mut between, mut last) = (self.between_points(pipe).into_iter().peekable(), None);
        for point in self.points(pipe) {
            while let Some(extra) = between.next_if(|extra| extra.x < point.x) {
                rows.push(self.row(pipe, extra));
            }
            rows.push(self.row(pipe, point));
            if last.replace(point).is_none() {
                self.at_nodes[system.pipes[pipe].from] = last;
            }
        }
        self.at_nodes[system.pipes[pipe].to] = last;
        for (row, node) in [0, rows.len() - 1].into_iter().zip(system.pipes[pipe].nodes()) {
            if let Some(vapour) = self.state.nodes.vapour(node) {
                rows[row].cavity_volume_max = vapour.record.largest.0;
            }
        }
        rows
    }

    /// The points of a pipe's grid.
    fn points(&self, pipe: usize) -> impl Iterator<Item = Point> + use<'a> {
        let (state, (pipes, index)) = (self.state, self.state.groups.of(pipe));
        pipes.envelope(index).map(move |point| with_air(state, pipe, point))
    }

    /// A pipe's bends and throats that are no points of its grid, in order.
    fn between_points(&self, pipe: usize) -> Vec<Point> {
        let (axis, throats) = (&self.state.system.pipes[pipe].conduit.axis, &self.throats.0);
        let own = throats[throats.partition_point(|throat| throat.0 < pipe)..].iter();
        let mut extra: Vec<_> =
            own.take_while(|throat| throat.0 == pipe).map(|throat| throat.2).collect();
        if extra.is_empty() && axis.bends().next().is_none()
            || self.state.system.pipes[pipe].is_mixed()
        {
            return extra;
        }
        let points: Vec<_> = self.points(pipe).collect();
        let around = |x: f64| {
            let next = points.partition_point(|point| point.x < x).clamp(1, points.len() - 1);
            [points[next - 1], points[next]]
        };
        extra.extend(
            axis.bends()
                .map(|x| interpolated(around(x), x))
                .map(|point| with_air(self.state, pipe, point)),
        );
        extra.sort_by(|a, b| a.x.total_cmp(&b.x));
        extra.dedup_by_key(|point| point.x);
        extra.retain(|extra| {
            around(extra.x).iter().all(|point| (point.x - extra.x).abs() > 1e-9 * axis.length())
        });
        if self.format == 1 {
            let pressure = |point: &Point| point.piezometric.raised(-axis.elevation(point.x));
            let low = points.iter().map(|point| pressure(point).low).fold(f64::INFINITY, f64::min);
            let high =
                points.iter().map(|point| pressure(point).high).fold(f64::NEG_INFINITY, f64::max);
            let swing = points
                .iter()
                .map(|point| point.head.high - point.head.low)
                .fold(NOTICED.1, f64::max);
            extra.retain(|extra| {
                (low - pressure(extra).low).max(pressure(extra).high - high) > NOTICED.0 * swing
            });
        }
        extra
    }

    fn row(&mut self, pipe: usize, point: Point) -> EnvelopePoint {
        let (State { system, steady, cavitation, .. }, place) =
            (self.state, Place::Pipe(pipe, point.x));
        let elevation = system.elevation(place);
        let initial_pressure =
            system.pressure_head(place, point.initial_head, steady.pipe_discharges[pipe]);
        let head = finite(point.head, point.initial_head);
        let mut pressure = finite(point.piezometric.raised(-elevation), initial_pressure);

        // A scheme may have no cavities, and a crest may lie between the points that do.
        let floor = system.fluid.vapour_head().min(initial_pressure - HEADROOM);
        let shortfall = (floor - (head.low - elevation)).max(0.0);
        let mut cavity = point.cavity;
        if shortfall > HEADROOM {
            cavity.note(0.0, head.low_time);
        }
        self.note_cavity(cavity, place);
        raise(&mut self.undercut, floor - pressure.low - shortfall, place, pressure.low_time);
        if *cavitation {
            pressure.low = pressure.low.max(floor);
        }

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
            x: point.x,
            elevation,
            head_initial: point.initial_head,
            head_min: head.low,
            head_max: head.high,
            pressure_head_min: pressure.low,
            pressure_head_max: pressure.high,
            cavity_volume_max: cavity.largest.0,
        }
    }

    /// A node's envelope, once its pipes have theirs.
    pub fn node(&mut self, node: usize) -> NodeEnvelope {
        let (State { steady, nodes, .. }, point) = (self.state, self.at_nodes[node]);
        // The solver's head at a node that air has passed is that of the surface further down.
        let drained =
            self.state.end_at(node).is_some_and(|(pipe, x)| self.state.air.has_drained(pipe, x));
        let drained = drained && !self.state.air.has_pocket(node);
        let head = nodes.record(node).filter(|_| !drained).or(point.map(|point| point.head));
        let head = finite(head.unwrap_or(Record::new(steady.heads[node])), steady.heads[node]);
        let own = nodes.vapour(node).map(|vapour| vapour.record);
        own.into_iter().for_each(|cavity| self.note_cavity(cavity, Place::Node(node)));
        let cavity = own.or(point.map(|point| point.cavity)).unwrap_or_default();
        NodeEnvelope {
            head_min: head.low,
            head_max: head.high,
            cavity_volume_max: cavity.largest.0,
        }
    }

    /// Of those that boil at the same step, a node comes first, and then the largest cavity.
    fn note_cavity(&mut self, Cavity { largest, onset, .. }: Cavity, place: Place) {
        raise(&mut self.largest_cavity, largest.0, place, largest.1);
        let rank = |at: &Extreme| match at.place {
            Place::Node(_) => (at.time, f64::NEG_INFINITY),
            _ => (at.time, -at.value),
        };
        let onset = onset.map(|(value, time)| Extreme { value, place, time });
        if onset.is_some_and(|new| self.onset.is_none_or(|known| rank(&new) < rank(&known))) {
            self.onset = onset;
        }
    }
}

fn with_air(state: &State, pipe: usize, point: Point) -> Point {
    if !state.air.has_drained(pipe, point.x) {
        return point;
    }
    let velocity = state.steady.pipe_discharges[pipe]
        / state.system.pipes[pipe].conduit.section.at(point.x).area;
    state.air.widen(pipe, point, velocity * velocity / (2.0 * state.system.fluid.gravity))
}

/// The envelope at `x`, read between two points.
fn interpolated([left, right]: [Point; 2], x: f64) -> Point {
    let share = (x - left.x) / (right.x - left.x);
    let between = |left: f64, right: f64| left + share * (right - left);
    let mut point = if share < 0.5 { left } else { right };
    (point.x, point.cavity) = (x, Cavity::default());
    point.initial_head = between(left.initial_head, right.initial_head);
    for (own, left, right) in [
        (&mut point.head, left.head, right.head),
        (&mut point.piezometric, left.piezometric, right.piezometric),
    ] {
        (own.low, own.high) = (between(left.low, right.low), between(left.high, right.high));
    }
    point
}

fn raise(extreme: &mut Extreme, value: f64, place: Place, time: f64) {
    if value > extreme.value {
        *extreme = Extreme { value, place, time };
    }
}

/// A record that a failure has left empty or spoilt falls back on the steady value.
fn finite(mut record: Record, steady: f64) -> Record {
    let sound = |value: f64| if value.is_finite() { value } else { steady };
    (record.low, record.high) = (sound(record.low), sound(record.high));
    record
}
