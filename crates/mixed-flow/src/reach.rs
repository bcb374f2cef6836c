//! One pipe's cells, and their elimination to a relation between its two nodes.

use kinepipe_kinetic_scheme::mixed::{Junction, Surface};
use kinepipe_kinetic_scheme::{Line, Point, Port, Reading, Remark};

use crate::cell::{Cell, Spacing};
use crate::end::{End, Joint};
use crate::face::{Face, Tangent};
use crate::friction::{Batch, Friction, Site};
use crate::shape::Shapes;

/// Water that enters a dry pipe meets the friction of this share of the section.
const LEAST_ENTRY: f64 = 0.02;
/// A film that fills less than this share of the section has no say in the step.
const FILM: f64 = 1e-3;
/// A head that has moved by less than this has only been rounded otherwise, m.
const STILL: f64 = 1e-12;
/// The direction into the pipe, at each end.
pub(crate) const INWARD: [f64; 2] = [1.0, -1.0];

pub(crate) struct Reach<'a> {
    pub line: Line<'a>,
    pub cells: Vec<Cell>,
    /// Those between the cells.
    pub faces: Vec<Face>,
    pub ends: [End; 2],
    pub spacing: Spacing,
    /// At its `from`, at each cell, and at its `to`.
    pub points: Vec<Point>,
    friction: Friction,
    rows: Vec<Row>,
    /// The last trial's [head, discharge inwards] at each end.
    solution: [[f64; 2]; 2],
    /// The heads at which the rows were linearised.
    row_heads: [f64; 2],
    /// What the last trial changes, if it obeys every law and the rows are those that gave it.
    pub settled: Option<Change>,
}

/// A cell's row after elimination: δP = `free` + `by_from` · δH_from + `by_next` · δP_next.
#[derive(Debug, Clone, Copy, Default)]
struct Row {
    free: f64,
    by_from: f64,
    by_next: f64,
    /// The reciprocal of the pivot.
    inverse: f64,
    /// What the cell stores for a metre of pressure, and what all before it take, m²/s.
    capacity: f64,
    behind: f64,
    /// The face after the cell, and the cell's pressure at which both were linearised.
    next: Tangent,
    base: f64,
    /// The solution: the cell's pressure, and that face's discharge.
    pressure: f64,
    discharge: f64,
    /// The pressure's answer to a metre more in the air.
    response: f64,
}

/// How much a step changes.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Change {
    /// The most, in a cell that is part full, as a share of its section.
    pub area: f64,
    /// The same in a bore.
    pub bore: f64,
    /// The most in the air, as a share of its absolute pressure.
    pub air: f64,
    /// The most in a full cell, m.
    pub pressure: f64,
}

impl<'a> Reach<'a> {
    /// A dry pipe.
    pub fn new(
        line: Line<'a>,
        junctions: &[Junction],
        shapes: &mut Shapes,
    ) -> Result<Self, Remark> {
        let (conduit, count) = (line.conduit, line.cells);
        let length = line.length() / count as f64;
        let is_uniform = conduit.section.knots().is_empty();
        let mut cells = Vec::<Cell>::with_capacity(count);
        for index in 0..count {
            let [start, x, end] = [0.0, 0.5, 1.0].map(|share| (index as f64 + share) * length);
            let known = cells.last().filter(|_| is_uniform).map(|cell| cell.shape.clone());
            let shape = known.or_else(|| shapes.at(&*conduit.section, x)).ok_or_else(|| {
                line.remark(0.0, "its section is known only when full; give its `widths`")
            })?;
            let drop = conduit.axis.elevation(start) - conduit.axis.elevation(end);
            let wave_speed = conduit.wave_speed_at(x, line.fluid);
            cells.push(Cell::new(shape, conduit.floor(x), [drop, length], wave_speed));
        }
        let ends = [0, 1].map(|end| {
            let (cell, node) = (&cells[end * (count - 1)], line.nodes[end]);
            let joint = match conduit.part_full.is_some_and(|pipe| pipe.shares_levels) {
                true => Joint::Level,
                false if junctions[node].is_outfall => Joint::Outfall,
                false => Joint::TotalHead,
            };
            let floor = conduit.floor(end as f64 * line.length());
            End::new(node, junctions[node], joint, [floor, floor + cell.shape.height * cell.cosine])
        });
        Ok(Self {
            friction: Friction::new(&line).map_err(|error| line.remark(0.0, error))?,
            spacing: Spacing { gravity: line.fluid.gravity, length, ..Spacing::default() },
            faces: vec![Face::default(); count - 1],
            rows: vec![Row::default(); count],
            points: Vec::with_capacity(count + 2),
            solution: [[0.0; 2]; 2],
            row_heads: [0.0; 2],
            settled: None,
            line,
            cells,
            ends,
        })
    }

    #[inline]
    pub fn end_cell(&self, end: usize) -> &Cell {
        &self.cells[end * (self.cells.len() - 1)]
    }

    /// The velocity towards `to` at a face, counting the ends.
    #[inline]
    fn velocity(&self, face: usize) -> f64 {
        match face.checked_sub(1).map(|inner| self.faces.get(inner)) {
            None => self.ends[0].flow.velocity,
            Some(Some(face)) => face.velocity,
            Some(None) => -self.ends[1].flow.velocity,
        }
    }

    /// Sets up a step. `beyond` are the velocities of water that arrives from pipes that go on.
    /// If it `is_hammer`, with no free surface anywhere, smooth waves are damped less.
    pub fn prepare(&mut self, time_step: f64, beyond: [f64; 2], is_hammer: bool) {
        let (count, speed) = (self.cells.len(), self.spacing.length / time_step);
        self.spacing = Spacing { time_step, speed, ..self.spacing };
        let spacing = self.spacing;
        for index in (0..count).filter(|_| is_hammer && count > 1) {
            let around = [index.abs_diff(1), if index + 1 < count { index + 1 } else { index - 1 }];
            let around = around.map(|cell| self.cells[cell].gain);
            self.cells[index].sense(around, &spacing);
        }
        for cell in &mut self.cells {
            cell.trial = cell.law(cell.state.area, &spacing);
        }
        for face in 0..count - 1 {
            let around = [self.velocity(face), self.velocity(face + 2)];
            self.faces[face].prepare([&self.cells[face], &self.cells[face + 1]], around, &spacing);
        }
        let inner = [self.velocity(1), -self.velocity(count - 1)];
        for (end, own) in self.ends.iter_mut().enumerate() {
            let cell = &self.cells[end * (count - 1)];
            own.prepare(cell, [inner[end], beyond[end]], INWARD[end], &spacing);
        }
    }

    /// Takes in new heads of the air, without moving any water.
    pub fn feel_air(&mut self, air: impl Fn(&Cell) -> f64) {
        let (spacing, last) = (self.spacing, self.cells.len() - 1);
        let rises = [0, last].map(|cell| air(&self.cells[cell]) - self.cells[cell].air);
        for cell in self.cells.iter_mut().filter(|cell| !cell.is_sealed) {
            cell.air = air(cell);
            cell.trial = cell.law(cell.trial.area, &spacing);
        }
        for (end, own) in self.ends.iter_mut().enumerate() {
            let cell = &self.cells[end * last];
            own.trial_head += if own.junction.is_passive { rises[end] } else { 0.0 };
            own.trial = own.law(own.trial_head, cell, &cell.trial, &spacing);
        }
    }

    /// Eliminates the cells, and gives the ports.
    pub fn linearise(&mut self, ports: &mut [Port; 2]) {
        let [entry, exit] = self.ends.each_ref().map(|end| end.trial.tangent);
        let exit = Tangent { discharge: -exit.discharge, left: exit.right, right: exit.left };
        // Into each cell in turn flows `supply` + `by_from` · δH_from − `behind` · δP.
        let Tangent { discharge: mut supply, left: mut by_from, right: mut behind } = entry;
        // The first cell's δP, in the form of a row whose next is the cell at hand.
        let mut first = [0.0, 0.0, 1.0];
        let speed = self.spacing.speed;
        for (index, (cell, row)) in self.cells.iter().zip(&mut self.rows).enumerate() {
            let next = self.faces.get(index);
            let next = next.map_or(exit, |face| face.tangent([cell, &self.cells[index + 1]]));
            let capacity = speed / cell.trial.slope;
            let inverse = (capacity + behind + next.left).recip();
            let stored = speed * (cell.trial.area - cell.state.area);
            row.free = (supply - stored - next.discharge) * inverse;
            (row.by_from, row.by_next) = (by_from * inverse, next.right * inverse);
            (row.inverse, row.capacity, row.behind, row.next) = (inverse, capacity, behind, next);
            row.base = cell.trial.pressure;
            supply = next.discharge + next.left * row.free;
            (by_from, behind) = (next.left * row.by_from, row.by_next * (capacity + behind));
            let weight = first[2];
            first = [
                first[0] + weight * row.free,
                first[1] + weight * row.by_from,
                weight * row.by_next,
            ];
        }
        let heads = self.ends.each_ref().map(|end| end.trial_head);
        (self.row_heads, self.settled) = (heads, None);
        let port = |end: usize, delivery: f64, own: f64, transfer: f64| {
            let supply = delivery + own * heads[end] - transfer * heads[1 - end];
            let mut port = Port::new(supply, own - transfer);
            port.transfer = transfer;
            port
        };
        let [free, by_own, by_other] = first.map(|term| entry.right * term);
        *ports = [
            port(0, free - entry.discharge, entry.left - by_own, by_other),
            port(1, supply, behind, by_from),
        ];
    }

    /// Solves the cells for these heads of its nodes. It is `settled` if that obeys every law.
    pub fn revise(&mut self, heads: [f64; 2], ports: &[Port; 2], iteration: usize) {
        let has_moved = |end: usize| (heads[end] - self.solution[end][0]).abs() > STILL;
        if self.settled.is_some() && !has_moved(0) && !has_moved(1) {
            return;
        }
        let (spacing, count) = (self.spacing, self.cells.len());
        self.solution =
            [0, 1].map(|end| [heads[end], -ports[end].delivery(heads[end], heads[1 - end])]);
        let [from, mut next] = [0, 1].map(|end| heads[end] - self.row_heads[end]);
        for row in self.rows.iter_mut().rev() {
            let change = row.free + row.by_from * from + row.by_next * next;
            row.discharge = row.next.discharge + (row.next.left * change - row.next.right * next);
            (row.pressure, next) = (row.base + change, change);
        }
        // The nodes have balanced the ports' discharges, so those are the ones that count.
        self.rows[count - 1].discharge = -self.solution[1][1];

        let (mut obeys, mut ahead) = (true, f64::INFINITY);
        for index in (0..count).rev() {
            let (cell, row) = (&mut self.cells[index], &self.rows[index]);
            let before = index.checked_sub(1).map(|before| self.rows[before].discharge);
            let gain = before.unwrap_or(self.solution[0][1]) - row.discharge;
            let onward = row.next.left / (1.0 + row.next.right / ahead.max(1e-300));
            let area = cell.state.area + gain / spacing.speed;
            obeys &= cell.revise(area, row.pressure, row.behind + onward, &spacing);
            ahead = row.capacity + onward;
        }
        for (end, own) in self.ends.iter_mut().enumerate() {
            obeys &=
                own.revise(self.solution[end], &self.cells[end * (count - 1)], iteration, &spacing);
        }
        self.settled = obeys.then(|| self.change());
    }

    /// Calls `take` with each cell, and the room that a metre more in all air would make there, m³.
    pub fn give_way(&mut self, mut take: impl FnMut(&Cell, f64)) {
        let is_free = |cell: &Cell| !cell.is_sealed && !cell.trial.is_full;
        let follows =
            [0, 1].map(|end| self.ends[end].junction.is_passive && is_free(self.end_cell(end)));
        let mut supply = f64::from(follows[0]) * self.ends[0].trial.tangent.right;
        for (cell, row) in self.cells.iter().zip(&mut self.rows) {
            row.response = (supply + f64::from(is_free(cell)) * row.capacity) * row.inverse;
            supply = row.next.left * row.response;
        }
        let mut next = f64::from(follows[1]);
        for (cell, row) in self.cells.iter().zip(&self.rows).rev() {
            next = (row.response + row.by_next * next).min(1.0);
            let room = f64::from(is_free(cell)) * row.capacity * (1.0 - next);
            take(cell, room * self.spacing.time_step);
        }
    }

    /// What the last trial changes.
    fn change(&self) -> Change {
        let mut change = Change::default();
        let atmosphere = self.line.fluid.head_of(self.line.fluid.atmospheric_pressure);
        for Cell { shape, state, trial, air, last_air, .. } in &self.cells {
            if state.is_full || trial.is_full {
                change.pressure = change.pressure.max((trial.pressure - state.pressure).abs());
            }
            if !state.is_full {
                let is_bore = trial.viscous > 0.05 * shape.height;
                let most = if is_bore { &mut change.bore } else { &mut change.area };
                *most = most.max((trial.area - state.area).abs() / shape.area);
                change.air = change.air.max((air - last_air).abs() / (atmosphere + air));
            }
        }
        change
    }

    /// Takes the last trial as the step. Returns its unrest, and the fastest free surface, m/s.
    pub fn accept(&mut self) -> (f64, f64) {
        for (face, rows) in self.faces.iter_mut().zip(self.rows.windows(2)) {
            face.velocity = face.velocity_at(rows[1].pressure - rows[0].pressure);
            face.discharge = rows[0].discharge;
        }
        let (mut before, mut moved, mut fastest) = (self.solution[0][1], [0.0_f64; 2], 0.0_f64);
        let [mut entering, leaving] = self.ends.each_ref().map(|end| end.trial.velocity.abs());
        for (index, (cell, row)) in self.cells.iter_mut().zip(&self.rows).enumerate() {
            let discharge = 0.5 * (before + row.discharge);
            let (last, shape) = (cell.state, &cell.shape);
            moved[0] = moved[0].max(match last.is_full {
                true => (cell.trial.pressure - last.pressure).abs() / shape.height,
                false => (cell.trial.area - last.area).abs() / shape.area,
            });
            moved[1] = moved[1].max((discharge - cell.discharge).abs());
            let next = self.faces.get(index).map_or(leaving, |face| face.velocity.abs());
            cell.accept(cell.trial);
            cell.carry(discharge, entering.max(next));
            (before, entering) = (row.discharge, next);
            if cell.wet > FILM * cell.shape.area {
                fastest = fastest.max(if cell.is_sealed { 0.0 } else { cell.velocity.abs() });
            }
        }
        for (end, own) in self.ends.iter_mut().enumerate() {
            own.accept(self.solution[end], &self.cells[end * (self.cells.len() - 1)]);
        }
        let shape = &self.cells[0].shape;
        let unrest = moved[1] / shape.usual_discharge(self.spacing.gravity);
        (unrest.max(moved[0]), fastest)
    }

    /// Seals the full cells that no air can reach. Returns whether all are.
    pub fn seal(&mut self) -> bool {
        let (mut before, mut all) = (self.ends[0].is_aired, true);
        for index in 0..self.cells.len() {
            let after = self.cells.get(index + 1).map_or(self.ends[1].is_aired, Cell::is_airy);
            let cell = &mut self.cells[index];
            cell.is_sealed = cell.state.is_full && !before && !after;
            (before, all) = (cell.is_airy(), all && cell.is_sealed);
        }
        all
    }

    /// Asks the friction law for the next step.
    pub fn resist(&mut self, batch: &mut Batch, time: f64) -> Result<(), Remark> {
        let within = self.cells.iter().map(|cell| Site {
            velocity: cell.velocity,
            area: cell.wet,
            perimeter: cell.filled.perimeter,
            wave_speed: cell.wave_speed,
        });
        let entries = [0, 1].map(|end| {
            let (cell, own) = (self.end_cell(end), &self.ends[end]);
            let entering =
                if own.flow.velocity > 0.0 { own.discharge() / own.flow.velocity } else { 0.0 };
            let most = if cell.shape.is_open { f64::INFINITY } else { cell.shape.area };
            let area = entering.min(most).max(cell.wet).max(LEAST_ENTRY * cell.shape.area);
            let perimeter = cell.shape.filled(area).perimeter;
            Site { velocity: own.flow.velocity, area, perimeter, wave_speed: cell.wave_speed }
        });
        let found = self.friction.resistances(&self.line, within.chain(entries), batch);
        let found =
            found.map_err(|error| self.line.remark(time, format!("its friction law: {error}")))?;
        let own = self.cells.iter_mut().map(|cell| &mut cell.resistance);
        let own = own.chain(self.ends.iter_mut().map(|end| &mut end.resistance));
        own.zip(found).for_each(|(own, found)| *own = *found);
        Ok(())
    }

    /// The place of a point, in the order of `points`.
    fn place(&self, point: usize) -> f64 {
        ((point as f64 - 0.5) * self.spacing.length).clamp(0.0, self.line.length())
    }

    /// The water at a point, and its velocity head.
    #[inline]
    fn at_point(&self, point: usize) -> (Surface, f64) {
        let (surface, velocity) = match point.checked_sub(1).map(|cell| self.cells.get(cell)) {
            Some(Some(cell)) => {
                let air = if cell.state.is_full { 0.0 } else { cell.air };
                // The surface in a steep cell may not have reached its middle.
                let least = if cell.state.is_full { f64::MIN } else { cell.floor + air };
                (
                    Surface { level: cell.state.pressure.max(least), depth: cell.depth(), air },
                    cell.velocity,
                )
            }
            _ => {
                let end = point.min(1);
                (self.ends[end].surface(self.end_cell(end)), self.ends[end].flow.velocity)
            }
        };
        // A film's velocity says nothing of its energy: one that is being wetted has any.
        let share = (surface.depth / (0.02 * self.cells[0].shape.height)).min(1.0);
        (surface, (share * velocity).powi(2) * 0.5 / self.spacing.gravity)
    }

    /// Starts the envelopes afresh.
    pub fn restart_envelopes(&mut self) {
        self.points.clear();
        for point in 0..self.cells.len() + 2 {
            let (surface, kinetic) = self.at_point(point);
            self.points.push(Point::new(self.place(point), surface.level + kinetic, kinetic));
        }
    }

    pub fn widen_envelopes(&mut self, time: f64) {
        for point in 0..self.points.len() {
            let (surface, kinetic) = self.at_point(point);
            self.points[point].note(surface.level + kinetic, kinetic, time);
        }
        for (cell, point) in self.cells.iter().zip(&mut self.points[1..]) {
            if let Some(area) = cell.cavity(self.spacing.gravity) {
                point.cavity.note(area * self.spacing.length, time);
            }
        }
    }

    /// The water and air at `x`, and the flow.
    pub fn read(&self, x: f64) -> (Surface, Reading) {
        let (count, along) = (self.cells.len(), x / self.spacing.length);
        let between = |own: f64, next: f64, share: f64| own + share.clamp(0.0, 1.0) * (next - own);
        let point = ((along + 0.5) as usize).min(count);
        let share = (x - self.place(point)) / (self.place(point + 1) - self.place(point));
        let [(own, kinetic), (next, next_kinetic)] = [point, point + 1].map(|at| self.at_point(at));
        let surface = Surface {
            level: between(own.level, next.level, share),
            depth: between(own.depth, next.depth, share),
            air: if share < 0.5 { own.air } else { next.air },
        };
        let cell = (along as usize).min(count - 1);
        let before =
            cell.checked_sub(1).map_or(self.ends[0].discharge(), |at| self.faces[at].discharge);
        let after = self.faces.get(cell).map_or(-self.ends[1].discharge(), |face| face.discharge);
        let mut reading = Reading::new(
            surface.level + between(kinetic, next_kinetic, share),
            between(before, after, along - cell as f64),
        );
        let vapour = self.cells[cell].cavity(self.spacing.gravity);
        reading.cavity = vapour.map_or(0.0, |area| area * self.spacing.length);
        (surface, reading)
    }
}
