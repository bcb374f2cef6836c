//! The row of cells during a run.

use std::marker::PhantomData;

use kinepipe_model::real::{LANES, Real};
use kinepipe_model::{Station, with_width};

use super::cells::{Cells, Lanes, MARGIN, Shape};
use super::faces::{self, Faces, JOINED};
use super::layout::{End, Laid, Layout};
use super::update::{Sweep, Update, first_margin};
use crate::cavities::{Cavities, Law};
use crate::envelope::{Envelopes, Point, Record};
use crate::line::{HEADROOM, Line, Remark};
use crate::seam::{Options, Pipes, Port, Properties, Reading, Step, at_rest};
use crate::sharing::{BLOCKS_AT_A_TIME, share};

/// The particles' margin is looked at after this many steps, or after each if any law is called.
const STEPS_PER_LOOK: u64 = 4;

pub(super) struct Row<'a, U> {
    lines: Vec<Line<'a>>,
    options: Options,
    laid: Vec<Laid>,
    /// The pipes that have a called law, storage or a joint.
    special: Vec<usize>,
    cells: Cells,
    speed_varies: bool,
    /// Room for the next [A/S − 1, Q].
    next: [Vec<Lanes>; 2],
    faces: Vec<Faces>,
    elevations: Vec<f64>,
    initial_heads: Vec<f64>,
    cavities: Vec<Cavities>,
    triggers: Vec<f64>,
    envelopes: Envelopes<f64>,
    ends: Vec<End>,
    /// The cells of each eight ends, side by side.
    end_shapes: Vec<Shape>,
    /// The |U| that the particles allow for, m/s, and the longest stable step with it.
    margin: f64,
    longest_step: f64,
    /// The highest velocity head so far, m.
    velocity_head: f64,
    steps: u64,
    steps_per_look: u64,
    scheme: PhantomData<U>,
}

impl<'a, U: Update> Row<'a, U> {
    pub fn new(lines: &[Line<'a>], options: &Options) -> Result<Self, Remark> {
        let Layout { mut cells, laid, ends, elevations, kinds } =
            Layout::new(lines, options, U::are_alike)?;
        let (blocks, zeros) = (cells.shape_of.len(), || vec![[0.0; LANES]; kinds.len() / LANES]);
        cells.called = laid.iter().any(|laid| laid.friction.is_some()).then(|| [zeros(), zeros()]);
        let has_laws = |laid: &Laid| laid.friction.is_some() || laid.storage.is_some();
        let end_shape = |ends: &[End]| {
            let mut shape = Shape::GAPS;
            for (lane, (own, from)) in ends.iter().map(|end| cells.at(end.slot)).enumerate() {
                shape.copy_lane(lane, own, from);
            }
            shape
        };
        let law = if options.cavitation { Law::VAPOUR } else { Law::Off };
        let speed = |slot: usize| cells.at(slot).0.wave_speed[slot % LANES];
        let mut joined = (1..kinds.len()).filter(|&face| kinds[face] == JOINED);
        let mut row = Self {
            speed_varies: joined.any(|face| speed(face - 1) != speed(face)),
            lines: lines.to_vec(),
            options: *options,
            special: (0..laid.len())
                .filter(|&at| has_laws(&laid[at]) || laid[at].joint.is_some())
                .collect(),
            steps_per_look: if laid.iter().any(has_laws) { 1 } else { STEPS_PER_LOOK },
            laid,
            next: [zeros(), zeros()],
            faces: kinds
                .as_chunks()
                .0
                .iter()
                .map(|&kind| Faces { kind, ..Faces::default() })
                .collect(),
            elevations,
            initial_heads: Vec::new(),
            cavities: vec![Cavities::new(law); blocks],
            triggers: vec![f64::NEG_INFINITY; blocks],
            envelopes: Envelopes::closed(blocks),
            end_shapes: ends.chunks(LANES).map(end_shape).collect(),
            ends,
            cells,
            margin: 0.0,
            longest_step: 0.0,
            velocity_head: 0.0,
            steps: 0,
            scheme: PhantomData,
        };
        row.set_margin(first_margin(options));
        row.start()?;
        Ok(row)
    }

    /// Starts the laws, then solves the faces once to start their envelopes and floors.
    fn start(&mut self) -> Result<(), Remark> {
        self.apply_laws([0.0; 2])?;
        for laid in &self.laid {
            (laid.first..=laid.slots().end).for_each(|face| self.envelopes.open(face));
        }
        at_rest(&self.lines.clone(), |step| self.solve_faces(step));
        self.initial_heads = self.faces.iter().flat_map(|faces| faces.head).collect();
        for (line, laid) in self.lines.iter().zip(&self.laid) {
            let places: Vec<_> = (0..=line.cells).map(|face| laid.spacing.face(face)).collect();
            let crests = self.options.crests.then(|| line.headrooms(&places, true)).transpose()?;
            for index in 0..=line.cells {
                let face = laid.face(index);
                let head = self.initial_heads[face];
                let own = (head - line.fluid.vapour_head()).max(HEADROOM);
                if self.faces[face / LANES].kind[face % LANES] == JOINED {
                    let headroom = crests.as_ref().map_or(own, |rooms| rooms[index]);
                    self.cavities[face / LANES].open(face % LANES, head, headroom, 0.0);
                }
            }
        }
        self.triggers = self.cavities.iter().map(Cavities::trigger).collect();
        Ok(())
    }

    /// Lets the particles allow for this |U|, and lowers the step if a Courant number is too high.
    fn set_margin(&mut self, margin: f64) {
        (self.margin, self.cells.lead) = (margin, U::lead(margin));
        let rates = self
            .laid
            .iter()
            .map(|laid| U::particle_speed(laid.tightest.0, margin) / laid.tightest.1);
        self.longest_step = (self.options.cfl / 0.85).min(1.0) / rates.fold(0.0, f64::max);
    }

    /// The blocks that hold cells, and how many a thread takes at a time.
    fn blocks(&self) -> (std::ops::Range<usize>, Option<usize>) {
        (MARGIN..self.faces.len() - MARGIN, self.options.parallel.then_some(BLOCKS_AT_A_TIME / 2))
    }

    fn solve_faces(&mut self, step: &Step) {
        // A gap shows one node's head to its left, and another's to its right.
        let above = |end: &End| step.head(end.pipe, end.end) - self.elevations[end.face()];
        for gap in 0..=self.ends.len() / 2 {
            let sides = [
                &self.ends[(2 * gap).saturating_sub(1)],
                &self.ends[(2 * gap).min(self.ends.len() - 1)],
            ];
            let slot = if gap == 0 { sides[1].slot - 1 } else { sides[0].slot + 1 };
            let shape = &mut self.cells.shapes[self.cells.shape_of[slot / LANES] as usize];
            shape.set_level(slot % LANES, sides.map(above));
        }
        let ((blocks, most), cells, vector) = (self.blocks(), &self.cells, self.options.vector);
        let columns = (
            (
                &mut self.faces[blocks.clone()],
                (&mut self.triggers[blocks.clone()], &mut self.cavities[blocks.clone()]),
            ),
            (&mut self.envelopes.extremes[blocks.clone()], &mut self.envelopes.moments[blocks]),
        );
        let clock = [step.time, step.time_step];
        let highest = share(
            columns,
            MARGIN,
            most,
            &|first, columns| with_width!(vector, zero => faces::solve(zero, cells, first, columns, clock)),
        );
        self.velocity_head = self.velocity_head.max(highest);
        for &pipe in &self.special {
            let face = self.laid[pipe].slots().end;
            let (Faces { head, discharge, .. }, lane) = (&self.faces[face / LANES], face % LANES);
            if let Some((kinetic, record)) = &mut self.laid[pipe].joint {
                let value = head[lane] - discharge[lane].powi(2) * *kinetic;
                if step.time_step == 0.0 {
                    *record = Record::new(value)
                } else {
                    record.note(value, step.time)
                }
            }
        }
    }

    fn update_cells(&mut self, time_step: f64) {
        let ((blocks, most), Options { vector, balanced, .. }) = (self.blocks(), self.options);
        let second_order = U::order(&self.options) == 2;
        let (cells, faces, speed_varies) = (&self.cells, &self.faces[..], self.speed_varies);
        let sweep = Sweep { cells, faces, time_step, second_order, balanced, speed_varies };
        let [compression, discharge] = &mut self.next;
        share(
            (&mut compression[blocks.clone()], &mut discharge[blocks]),
            MARGIN,
            most,
            &|first, new| {
                with_width!(vector, zero => U::update(zero, sweep, first, new.into()));
                0.0
            },
        );
        std::mem::swap(&mut self.cells.compression, compression);
        std::mem::swap(&mut self.cells.discharge, discharge);
    }

    /// Applies the laws to cells that have just reached a time. A time step of zero starts them.
    fn apply_laws(&mut self, clock @ [time, time_step]: [f64; 2]) -> Result<(), Remark> {
        for &pipe in &self.special {
            let (slots, laid) = (self.laid[pipe].slots(), &mut self.laid[pipe]);
            if let Some(storage) = laid.storage.as_mut().filter(|_| time_step > 0.0) {
                storage.exchange(
                    time_step,
                    &mut self.cells.compression.as_flattened_mut()[slots.clone()],
                );
            }
            let (Some(friction), Some(called)) = (&mut laid.friction, &mut self.cells.called)
            else {
                continue;
            };
            let results =
                friction.advance_called(clock, &self.cells.discharge.as_flattened()[slots.clone()]);
            let results = results.map_err(|error| self.lines[pipe].remark(time, error))?;
            for (column, results) in called.iter_mut().zip(results.into_iter().flatten()) {
                column.as_flattened_mut()[slots.clone()].copy_from_slice(results);
            }
        }
        Ok(())
    }

    /// Speeds the particles up when the flow outgrows their margin, unless it is too fast.
    fn watch_velocity(&mut self, time: f64) -> Result<(), Remark> {
        let velocity = (2.0 * self.velocity_head / self.cells.inverse_gravity).sqrt();
        if velocity <= self.margin {
            return Ok(());
        }
        for (line, laid) in self.lines.iter().zip(&self.laid) {
            let limit = Properties::default().highest_mach * laid.tightest.0;
            let subsonic = |cell: usize| {
                let area = line.conduit.section.at(laid.spacing.face(cell)).area;
                self.cells.state(0.0, laid.slot(cell))[1].abs() <= limit * area
            };
            if velocity > limit && (velocity > 1e5 || !(0..line.cells).all(subsonic)) {
                return Err(line.too_fast(time));
            }
        }
        self.set_margin(1.25 * velocity);
        Ok(())
    }

    /// Relates the cells at the ends of strands, eight at a time.
    #[inline(always)]
    fn offer_ends<R: Real<Element = f64>>(&self, zero: R, ports: &mut [[Port; 2]]) {
        for (ends, shape) in self.ends.chunks(LANES).zip(&self.end_shapes) {
            let mut given = [[0.0; LANES]; 4];
            for (lane, end) in ends.iter().enumerate() {
                [given[0][lane], given[1][lane]] = self.cells.state(0.0, end.slot);
                [given[2][lane], given[3][lane]] = self.cells.called(0.0, end.slot);
            }
            let (mut heads, mut admittances) = ([[0.0; LANES]; 2], [[0.0; LANES]; 2]);
            for lane in (0..LANES).step_by(R::WIDTH) {
                let state = [zero.load(&given[0], lane), zero.load(&given[1], lane)];
                let called = [zero.load(&given[2], lane), zero.load(&given[3], lane)];
                let relations = self.cells.relate((shape, lane), state, called);
                for side in [0, 1] {
                    relations.head[side].store(&mut heads[side], lane);
                    (zero.splat(1.0) / relations.impedance[side])
                        .store(&mut admittances[side], lane);
                }
            }
            for (lane, end) in ends.iter().enumerate() {
                let (head, admittance) = (heads[end.side][lane], admittances[end.side][lane]);
                let inflow = if end.side == 1 { given[1][lane] } else { -given[1][lane] };
                let supply = inflow + (head + self.elevations[end.face()]) * admittance;
                ports[end.pipe][end.end] = Port::new(supply, admittance);
            }
        }
    }

    /// Which end of a pipe its face `index` is, unless it lies within a strand.
    fn outer_end(&self, pipe: usize, index: usize) -> Option<usize> {
        let end = [0, self.lines[pipe].cells].iter().position(|&end| end == index)?;
        (!self.laid[pipe].joined[end]).then_some(end)
    }
}

impl<U: Update> Pipes for Row<'_, U> {
    fn offer(&mut self, _time_step: f64, ports: &mut [[Port; 2]]) {
        with_width!(self.options.vector, zero => self.offer_ends(zero, ports));
    }

    fn advance(&mut self, step: &Step) -> Result<(), Remark> {
        let end = step.time + 0.5 * step.time_step;
        self.solve_faces(step);
        self.update_cells(step.time_step);
        self.apply_laws([end, step.time_step])?;
        (self.steps, self.options.time_step) = (self.steps + 1, step.time_step);
        if self.steps.is_multiple_of(self.steps_per_look) {
            self.watch_velocity(end)
        } else {
            Ok(())
        }
    }

    fn read(&self, pipe: usize, x: f64) -> Reading {
        let (Line { conduit, fluid, .. }, laid) = (self.lines[pipe], &self.laid[pipe]);
        let (cell, share) = laid.spacing.locate(x);
        // A face within a strand is solved from the means of its two cells, which reach it half a
        // cell's crossing after the step starts. At order 2 that would be the largest error.
        let lead = if U::order(&self.options) == 2 {
            let crossing = laid.spacing.cell_length(cell) / conduit.wave_speed_at(x, fluid);
            (0.5 * (crossing / self.options.time_step - 1.0)).clamp(0.0, 1.0)
        } else {
            0.0
        };
        let [left, right] = [cell, cell + 1].map(|index| {
            let (face, end) = (laid.face(index), self.outer_end(pipe, index));
            let (faces, lane) = (&self.faces[face / LANES], face % LANES);
            Reading {
                head: faces.head[lane] + self.elevations[face],
                discharge: laid.sign() * faces.discharge[lane],
                cavity: self.cavities[face / LANES].volume(lane),
                end,
                lead: if end.is_some() { 0.0 } else { lead },
            }
        });
        left.towards(right, share)
    }

    fn envelope(&self, pipe: usize) -> Box<dyn Iterator<Item = Point> + '_> {
        let laid = &self.laid[pipe];
        Box::new((0..=laid.spacing.cells()).map(move |index| {
            let (face, x) = (laid.face(index), laid.spacing.face(index));
            let datum = self.elevations[face];
            let point = self.envelopes.point(face, x, [datum, datum + self.initial_heads[face]]);
            let joint = laid.joint.filter(|_| face == laid.slots().end);
            Point {
                piezometric: joint.map_or(point.piezometric, |joint| joint.1.raised(datum)),
                cavity: self.cavities[face / LANES].record(face % LANES),
                ..point
            }
        }))
    }

    fn water(&self) -> f64 {
        let held = self.laid.iter().flat_map(|laid| {
            laid.slots().enumerate().map(|(cell, slot)| {
                let (shape, lane) = self.cells.at(slot);
                let stored = laid.storage.as_ref().map_or(0.0, |storage| storage.stored(cell));
                (self.cells.state(0.0, slot)[0] + stored)
                    / (shape.inverse_area[lane] * shape.inverse_length[lane])
            })
        });
        held.sum::<f64>() - self.cavities.iter().map(Cavities::total).sum::<f64>()
    }

    fn longest_step(&self) -> f64 {
        self.longest_step
    }

    fn joins(&self, pipe: usize, end: usize) -> bool {
        self.laid[pipe].joined[end]
    }

    fn momentum(&self, pipe: usize, start: f64, end: f64) -> f64 {
        let laid = &self.laid[pipe];
        let cells = laid.spacing.locate(start).0..=laid.spacing.locate(end).0;
        let within =
            |cell: usize| laid.spacing.face(cell + 1).min(end) - laid.spacing.face(cell).max(start);
        laid.sign()
            * cells
                .map(|cell| within(cell) * self.cells.state(0.0, laid.slot(cell))[1])
                .sum::<f64>()
    }

    fn drain(&mut self, pipe: usize, wet: [f64; 2]) {
        let laid = &self.laid[pipe];
        for index in 0..=laid.spacing.cells() {
            let (face, dry) =
                (laid.face(index), !(wet[0]..=wet[1]).contains(&laid.spacing.face(index)));
            self.envelopes.set_dry(face, dry);
            self.cavities[face / LANES].set_dry(face % LANES, dry);
        }
    }

    fn entropy(&self) -> Option<f64> {
        let entropy = |slot: usize| {
            let ((shape, lane), [compression, discharge]) =
                (self.cells.at(slot), self.cells.state(0.0, slot));
            let level = self.elevations[slot] + shape.level[lane] + shape.tilt[lane];
            let (area, gravity) =
                (shape.inverse_area[lane].recip(), self.cells.inverse_gravity.recip());
            let station = Station::new(area, level, shape.wave_speed[lane], gravity);
            station.entropy(compression, discharge) / shape.inverse_length[lane]
        };
        Some(self.laid.iter().flat_map(Laid::slots).map(entropy).sum())
    }

    fn take_warnings(&self) -> Vec<Remark> {
        let pipes = self.lines.iter().zip(&self.laid);
        pipes
            .flat_map(|(line, laid)| {
                laid.friction.iter().flat_map(|friction| line.warnings(friction))
            })
            .collect()
    }
}
