//! Lays the pipes' cells into one row. Pipes in plain series form one strand, so that the limiter
//! carries through their junctions.

use std::collections::HashMap;

use kinepipe_geometry::Spacing;
use kinepipe_model::real::LANES;
use kinepipe_model::{PipeFriction, Storage, Stretch};

use super::cells::{Cells, MARGIN, Shape};
use super::faces::{END, JOINED};
use crate::envelope::Record;
use crate::line::{Line, Remark};
use crate::seam::Options;

/// To put a face on a bend, cells may be this much shorter than the Courant number asks.
const SQUEEZE: f64 = 0.9;

/// A pipe, and whether it is laid from its `to`; or a pipe, and whether its `to` is meant.
type Leg = (usize, bool);

/// Where a pipe's cells lie in the row.
pub(crate) struct Laid {
    pub spacing: Spacing,
    pub first: usize,
    reversed: bool,
    /// Whether its [from, to] end lies within a strand.
    pub joined: [bool; 2],
    /// Its highest wave speed and its shortest cell, which bound the time step.
    pub tightest: (f64, f64),
    /// Its friction over half of each cell, if some law must be called.
    pub friction: Option<PipeFriction>,
    pub storage: Option<Box<dyn Storage>>,
    /// If the next pipe of its strand has another area, this one's last face has a pressure of its
    /// own: its 1/2gS², and its record above the face.
    pub joint: Option<(f64, Record)>,
}

impl Laid {
    /// The row's index of the pipe's face `index`.
    pub fn face(&self, index: usize) -> usize {
        self.first + if self.reversed { self.spacing.cells() - index } else { index }
    }

    /// The slot of the pipe's cell `index`.
    pub fn slot(&self, index: usize) -> usize {
        self.face(index + usize::from(self.reversed))
    }

    pub fn slots(&self) -> std::ops::Range<usize> {
        self.first..self.first + self.spacing.cells()
    }

    /// From the row's discharge to the pipe's.
    pub fn sign(&self) -> f64 {
        if self.reversed { -1.0 } else { 1.0 }
    }
}

/// An end of a strand.
#[derive(Debug, Clone, Copy)]
pub(crate) struct End {
    pub pipe: usize,
    pub end: usize,
    /// The slot of its cell, and the side of that cell which it lies on.
    pub slot: usize,
    pub side: usize,
}

impl End {
    pub fn face(&self) -> usize {
        self.slot + self.side
    }
}

/// A row that is laid.
#[derive(Default)]
pub(crate) struct Layout {
    pub cells: Cells,
    pub laid: Vec<Laid>,
    /// The first and the last end of each strand in turn.
    pub ends: Vec<End>,
    /// The elevation and the kind of each face.
    pub elevations: Vec<f64>,
    pub kinds: Vec<f64>,
}

/// A pipe's faces, and the stretch of each of its cells.
pub(crate) fn divide(line: &Line, options: &Options) -> (Spacing, Vec<Stretch>) {
    let spacing = Spacing::new(&line.conduit.axis, line.cells, SQUEEZE.max(options.cfl));
    let span =
        |cell| [spacing.face(cell) + spacing.cell_length(cell) / 2.0, spacing.cell_length(cell)];
    let spans: Vec<_> = (0..line.cells).map(span).collect();
    (spacing, line.conduit.stretches_at(line.fluid, &spans))
}

impl Layout {
    /// `alike` says whether two pipes that end in these stretches may share a face.
    pub fn new(
        lines: &[Line],
        options: &Options,
        alike: fn([Stretch; 2]) -> bool,
    ) -> Result<Self, Remark> {
        let mut row = Self::default();
        row.cells.inverse_gravity = lines.first().map_or(0.0, |line| line.fluid.gravity.recip());
        (0..MARGIN * LANES - 1).for_each(|_| row.push_gap(None));
        let (mut laid, mut last) = (Vec::new(), None);
        for strand in strands(lines, alike) {
            row.push_gap(last.take());
            for (order, &(pipe, reversed)) in strand.iter().enumerate() {
                let mut own = row.lay(&lines[pipe], reversed, last, options)?;
                let [start, end] = [reversed, !reversed].map(|to| face(&lines[pipe], to));
                if let (Some((_, Laid { joint, .. })), Some([_, area])) = (laid.last_mut(), last) {
                    let kinetic = 0.5 * row.cells.inverse_gravity / (area * area);
                    *joint = (area != start[1]).then_some((kinetic, Record::new(0.0)));
                }
                for (side, outer) in [order == 0, order + 1 == strand.len()].into_iter().enumerate()
                {
                    let end = side ^ usize::from(reversed);
                    own.joined[end] = !outer;
                    let slot = [own.first, own.slots().end - 1][side];
                    row.ends.extend(outer.then_some(End { pipe, end, slot, side }));
                }
                laid.push((pipe, own));
                last = Some(end);
            }
        }
        row.push_gap(last);
        let slots = row.elevations.len().next_multiple_of(LANES) + MARGIN * LANES;
        (row.elevations.len()..slots).for_each(|_| row.push_gap(None));
        laid.sort_by_key(|laid| laid.0);
        row.laid = laid.into_iter().map(|laid| laid.1).collect();
        Ok(row)
    }

    /// Adds a slot whose left face has this [elevation, area], and returns its shape and lane.
    fn push(&mut self, face: Option<[f64; 2]>, kind: f64, state: [f64; 2]) -> (&mut Shape, usize) {
        let (cells, lane) = (&mut self.cells, self.elevations.len() % LANES);
        if lane == 0 {
            // Gaps are rewritten at every step, so a block that has one keeps its shape to itself.
            if let ([.., before, last], Some(own)) = (&cells.shapes[..], cells.shape_of.last_mut())
                && !last.inverse_length.contains(&0.0)
                && before.is_like(last)
            {
                *own -= 1;
                cells.shapes.pop();
            }
            cells.shape_of.push(cells.shapes.len() as u32);
            cells.shapes.push(Shape::GAPS);
            cells.compression.push([0.0; LANES]);
            cells.discharge.push([0.0; LANES]);
        }
        let (block, last) = (self.elevations.len() / LANES, cells.shapes.len() - 1);
        [cells.compression[block][lane], cells.discharge[block][lane]] = state;
        self.elevations.push(face.map_or(0.0, |face| face[0]));
        self.kinds.push(kind);
        let kinetic = face.map_or(0.0, |[_, area]| 0.5 * cells.inverse_gravity / (area * area));
        cells.shapes[last].face_kinetic[lane] = kinetic;
        (&mut cells.shapes[last], lane)
    }

    fn push_gap(&mut self, face: Option<[f64; 2]>) {
        self.push(face, END, [0.0; 2]);
    }

    /// Lays a pipe's cells. `joint` is the face that it shares with the pipe before it.
    fn lay(
        &mut self,
        line: &Line,
        reversed: bool,
        joint: Option<[f64; 2]>,
        options: &Options,
    ) -> Result<Laid, Remark> {
        let conduit = line.conduit;
        let (spacing, mut stretches) = divide(line, options);
        if reversed {
            stretches.reverse();
        }
        let mut friction = line.friction(&stretches)?;
        friction.scale(0.5);
        if reversed {
            friction.reverse();
        }
        let discharge = if reversed { -line.discharge } else { line.discharge };
        let losses = friction.losses(discharge).map_err(|error| line.remark(0.0, error))?;
        let place = |order: usize| spacing.face(if reversed { line.cells - order } else { order });

        let (first, mut lost, mut tightest) =
            (self.elevations.len(), 0.0, (0.0_f64, f64::INFINITY));
        let mut left = joint.map_or(conduit.axis.elevation(place(0)), |joint| joint[0]);
        for (order, cell) in stretches.iter().enumerate() {
            let right = conduit.axis.elevation(place(order + 1));
            let head = line.heads[usize::from(reversed)] - (lost + losses[order]);
            let law = self.cells.head_law(cell.area.recip(), cell.wave_speed, cell.level);
            let kind = if order > 0 || joint.is_some() { JOINED } else { END };
            let face = Some([left, conduit.section.at(place(order)).area]);
            let (shape, lane) =
                self.push(face, kind, [law.compression(head, discharge), discharge]);
            (shape.inverse_area[lane], shape.wave_speed[lane]) =
                (law.inverse_area, cell.wave_speed);
            shape.set_level(lane, [cell.level - left, cell.level - right]);
            shape.inverse_length[lane] = cell.length.recip();
            shape.widening[lane] = (cell.area / stretches[order.saturating_sub(1)].area).ln();
            let coefficients = friction.coefficients(order);
            shape.friction.iter_mut().zip(coefficients).for_each(|(own, value)| own[lane] = value);
            self.cells.has_power |= coefficients[1] > 0.0;
            (left, lost) = (right, lost + 2.0 * losses[order]);
            tightest = (tightest.0.max(cell.wave_speed), tightest.1.min(cell.length));
        }
        let storage = conduit.storage.as_ref().map(|storage| {
            let bore = |cell: &Stretch| (4.0 * cell.area / std::f64::consts::PI).sqrt();
            let places: Vec<_> =
                stretches.iter().map(|cell| [cell.x, bore(cell), cell.wave_speed]).collect();
            storage.start(
                &places,
                &self.cells.compression.as_flattened()[first..][..line.cells],
                line.fluid,
            )
        });
        let friction = friction.has_called_laws().then_some(friction);
        Ok(Laid {
            spacing,
            first,
            reversed,
            joined: [false; 2],
            tightest,
            friction,
            storage,
            joint: None,
        })
    }
}

/// The [elevation, area] at an end of a pipe.
fn face(line: &Line, to: bool) -> [f64; 2] {
    let x = if to { line.length() } else { 0.0 };
    [line.conduit.axis.elevation(x), line.conduit.section.at(x).area]
}

/// Joins pipes into strands, through every bare node that two like ones meet at.
fn strands(lines: &[Line], alike: fn([Stretch; 2]) -> bool) -> Vec<Vec<Leg>> {
    let node_of = |(pipe, to): Leg| lines[pipe].nodes[usize::from(to)];
    let mut ends: HashMap<usize, Vec<Leg>> = HashMap::new();
    for end in (0..lines.len()).flat_map(|pipe| [(pipe, false), (pipe, true)]) {
        if lines[end.0].bare[usize::from(end.1)] {
            ends.entry(node_of(end)).or_default().push(end);
        }
    }
    let beyond = |end: Leg| {
        let &[a, b] = &ends.get(&node_of(end))?[..] else { return None };
        let outermost = |(pipe, to): Leg| {
            let Line { conduit, fluid, .. } = lines[pipe];
            conduit.stretches_at(fluid, &[[if to { conduit.length() } else { 0.0 }, 0.0]])[0]
        };
        let step = face(&lines[a.0], a.1)[0] - face(&lines[b.0], b.1)[0];
        (step.abs() < 1e-6 && alike([a, b].map(outermost))).then_some(if a == end { b } else { a })
    };

    let (mut taken, mut strands) = (vec![false; lines.len()], Vec::new());
    for pipe in 0..lines.len() {
        if taken[pipe] {
            continue;
        }
        // Walk back to the strand's start; a ring starts anywhere.
        let mut start = (pipe, false);
        while let Some((previous, to)) = beyond(start).filter(|end| end.0 != pipe) {
            start = (previous, !to);
        }
        let (mut strand, mut next) = (Vec::new(), Some(start));
        while let Some((pipe, reversed)) = next.filter(|end| !taken[end.0]) {
            taken[pipe] = true;
            strand.push((pipe, reversed));
            next = beyond((pipe, !reversed));
        }
        strands.push(strand);
    }
    strands
}
