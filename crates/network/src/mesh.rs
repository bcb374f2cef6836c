//! Lays the pipes' cells into one row. Pipes in plain series form one strand, so that the limiter
//! carries through their junctions.

use std::sync::Arc;

use kinepipe_geometry::Spacing;
use kinepipe_kinetic_scheme::{
    Arrangement, Cell, Face, LawSite, Laws, Power, RowBuilder, StrandSize,
};
use kinepipe_model::{CurvedAxis, PseudoAltitude};

use crate::resistance::{Resistance, site};
use crate::{Error, Pipe, Plan, SchemeKind, Settings, SteadyState, System};

/// Beyond this ratio of impedances a junction reflects more than it passes, and the limiter stops.
const ALIKE: f64 = 3.0;

/// To put a face on a bend, cells may be this much shorter than the Courant number asks.
pub(crate) const SQUEEZE: f64 = 0.9;

/// Pipes in series, each with whether it is laid backwards.
pub(crate) struct Strand {
    pub nodes: [usize; 2],
    pipes: Vec<(usize, bool)>,
}

/// Where a pipe's cells lie in the row.
pub(crate) struct Laid {
    pub spacing: Spacing,
    first: usize,
    /// The row's slots from a cell to the next.
    pitch: usize,
    reversed: bool,
    /// Its highest wave speed and its shortest cell, which bound the time step.
    pub tightest: (f64, f64),
}

impl Laid {
    /// The row's index of the pipe's face `index`.
    pub fn face(&self, index: usize) -> usize {
        self.first + self.pitch * self.along(index)
    }

    /// The pipe's index of the row's `face`, if it is one of its own.
    pub fn own_face(&self, face: usize) -> Option<usize> {
        let offset = face.checked_sub(self.first).filter(|offset| offset % self.pitch == 0)?;
        let along = offset / self.pitch;
        (along <= self.spacing.cells()).then(|| self.along(along))
    }

    /// The slot of the pipe's cell `index`.
    pub fn slot(&self, index: usize) -> usize {
        self.face(index + usize::from(self.reversed))
    }

    /// Whether the pipe lies to the left of its face `index`, and only there.
    pub fn ends_at(&self, index: usize) -> bool {
        self.along(index) == self.spacing.cells()
    }

    /// From the row's discharge to the pipe's.
    pub fn sign(&self) -> f64 {
        if self.reversed { -1.0 } else { 1.0 }
    }

    /// From the pipe's count of faces to the row's, or back.
    fn along(&self, index: usize) -> usize {
        if self.reversed { self.spacing.cells() - index } else { index }
    }
}

/// Joins the pipes that have cells into strands, through every node that is not `occupied`.
pub(crate) fn strands(
    system: &System,
    settings: &Settings,
    plan: &Plan,
    occupied: &[bool],
) -> Vec<Strand> {
    // An end is a pipe, and whether it is that pipe's `to`.
    let node_of = |(pipe, to): (usize, bool)| {
        if to { system.pipes[pipe].to } else { system.pipes[pipe].from }
    };
    let meshed = (0..system.pipes.len()).filter(|&pipe| plan.pipe_cells[pipe] > 0);
    let mut ends = vec![(0, [(0, false); 2]); system.nodes.len()];
    for end in meshed.clone().flat_map(|pipe| [(pipe, false), (pipe, true)]) {
        let (count, pair) = &mut ends[node_of(end)];
        pair[*count % 2] = end;
        *count += 1;
    }
    let beyond = |end: (usize, bool)| {
        let (count, [a, b]) = ends[node_of(end)];
        (count == 2 && !occupied[node_of(end)] && are_alike(system, settings, a, b))
            .then_some(if a == end { b } else { a })
    };

    let mut taken = vec![false; system.pipes.len()];
    let mut strands = Vec::new();
    for pipe in meshed {
        if taken[pipe] {
            continue;
        }
        // Walk back to the strand's start; a ring starts anywhere.
        let mut start = (pipe, false);
        while let Some((previous, to)) = beyond(start).filter(|end| end.0 != pipe) {
            start = (previous, !to);
        }
        let (mut pipes, mut next, mut last) = (Vec::new(), Some(start), start);
        while let Some((pipe, reversed)) = next.filter(|end| !taken[end.0]) {
            taken[pipe] = true;
            pipes.push((pipe, reversed));
            last = (pipe, !reversed);
            next = beyond(last);
        }
        strands.push(Strand { nodes: [node_of(start), node_of(last)], pipes });
    }
    strands
}

fn are_alike(system: &System, settings: &Settings, a: (usize, bool), b: (usize, bool)) -> bool {
    let [(a, low), (b, high)] = [a, b].map(|(pipe, to)| {
        let conduit = &system.pipes[pipe].conduit;
        let x = if to { conduit.length() } else { 0.0 };
        (site(conduit, &system.fluid, x, 0.0), conduit.axis.elevation(x))
    });
    let ratio = a.wave_speed * b.area / (b.wave_speed * a.area);
    let alike = match settings.scheme {
        SchemeKind::Reflection => a.wave_speed == b.wave_speed && a.area == b.area,
        SchemeKind::ThreeSpeed => ratio.max(ratio.recip()) <= ALIKE,
    };
    alike && (low - high).abs() < 1e-6
}

/// What laying cells needs.
pub(crate) struct Mesher<'a> {
    pub system: &'a System,
    pub steady: &'a SteadyState,
    pub settings: &'a Settings,
    pub plan: &'a Plan,
    pub power: &'a Arc<Power>,
}

impl Mesher<'_> {
    /// Decides where in the row each strand will lie.
    pub fn arrange(&self, strands: &[Strand]) -> Result<Arrangement, Error> {
        let takes_bundles = self.settings.create_scheme().takes_bundles();
        let size = |strand: &Strand| {
            let cells = strand.pipes.iter().map(|pipe| self.plan.pipe_cells[pipe.0]).sum();
            let mut size = StrandSize { cells, may_bundle: takes_bundles };
            for &(index, _) in &strand.pipes {
                size.may_bundle = size.suits_a_bundle()
                    && self.system.pipes[index].conduit.storage.is_none()
                    && self.resistance(index, &self.spacing(index))?.1.unfolded().is_empty();
            }
            Ok(size)
        };
        Ok(Arrangement::new(&strands.iter().map(size).collect::<Result<Vec<_>, Error>>()?))
    }

    /// Lays every strand. `head_index` says where the row will find a node's head.
    pub fn lay<'a>(
        &self,
        strands: &[Strand],
        arrangement: &'a Arrangement,
        head_index: impl Fn(usize) -> usize,
    ) -> Result<(RowBuilder<'a>, Vec<Option<Laid>>), Error> {
        let Self { system, settings, .. } = self;
        let mut row = RowBuilder::new(
            arrangement,
            settings.create_scheme(),
            system.fluid,
            settings.has_cavities(),
            Arc::clone(self.power),
        );
        let mut laid: Vec<_> = system.pipes.iter().map(|_| None).collect();
        for &number in arrangement.order() {
            let strand = &strands[number];
            let mut last: Option<Face> = None;
            for &(index, reversed) in &strand.pipes {
                let pipe = &system.pipes[index];
                let [start, end] = [reversed, !reversed]
                    .map(|to| face(pipe, if to { pipe.conduit.length() } else { 0.0 }));
                match last.replace(end) {
                    None => row.open(number, head_index(strand.nodes[0])),
                    Some(joint) if joint.area != start.area => row.join(joint.area),
                    Some(_) => {}
                }
                laid[index] = Some(self.lay_pipe(&mut row, index, reversed)?);
            }
            last.into_iter().for_each(|end| row.close(head_index(strand.nodes[1]), end));
        }
        Ok((row, laid))
    }

    fn lay_pipe(&self, row: &mut RowBuilder, index: usize, reversed: bool) -> Result<Laid, Error> {
        let (pipe, fluid, cells) =
            (&self.system.pipes[index], &self.system.fluid, self.plan.pipe_cells[index]);
        let (conduit, discharge) = (&pipe.conduit, self.steady.pipe_discharges[index]);
        let spacing = self.spacing(index);
        let (sites, mut resistance) = self.resistance(index, &spacing)?;
        let mut laid = Laid {
            spacing,
            first: row.next_slot(),
            pitch: row.pitch(),
            reversed,
            tightest: (0.0, f64::INFINITY),
        };
        let own = |order: usize| if reversed { cells - 1 - order } else { order };
        let middle = |cell: usize| laid.spacing.face(cell) + laid.spacing.cell_length(cell) / 2.0;

        let (uniform, sections) = (conduit.knots().is_empty(), sites.len());
        let scale = if uniform { 1.0 } else { self.friction_scale(index, &laid, &mut resistance)? };
        let slopes = resistance.losses(discharge)?;

        let mut laws = Laws {
            pipe: index,
            reversed,
            friction: resistance.unfolded(),
            storage: conduit.storage.clone(),
            sites: Vec::new(),
        };
        let governed = !laws.friction.is_empty() || laws.storage.is_some();
        let altitude = CurvedAxis::new(conduit, fluid);
        let mut lost = 0.0;
        let start = self.steady.heads[if reversed { pipe.to } else { pipe.from }];
        let mut tightest = laid.tightest;
        for cell in (0..cells).map(own) {
            let (length, section) = (laid.spacing.cell_length(cell), cell.min(sections - 1));
            let [power, quadratic] =
                resistance.coefficients[section].map(|per_metre| per_metre * scale * length);
            let loss = laid.sign() * slopes[section] * scale * length;
            let station = altitude.station(middle(cell));
            let face = face(pipe, laid.spacing.face(cell + usize::from(reversed)));
            row.push(Cell {
                station,
                length,
                face,
                power,
                quadratic,
                head: start - (lost + loss / 2.0),
                discharge: laid.sign() * discharge,
            });
            lost += loss;
            tightest = (tightest.0.max(station.wave_speed), tightest.1.min(length));
            if governed {
                laws.sites.push(LawSite {
                    x: middle(cell),
                    length: scale * length,
                    ..sites[section]
                });
            }
        }
        if governed {
            row.govern(laid.first, laws);
        }
        laid.tightest = tightest;
        Ok(laid)
    }

    fn spacing(&self, index: usize) -> Spacing {
        let axis = &self.system.pipes[index].conduit.axis;
        Spacing::new(axis, self.plan.pipe_cells[index], SQUEEZE.max(self.settings.cfl))
    }

    /// Friction per metre: of each cell, or of the one section that a uniform pipe has.
    fn resistance(
        &self,
        index: usize,
        spacing: &Spacing,
    ) -> Result<(Vec<LawSite>, Resistance<'_>), Error> {
        let (pipe, fluid) = (&self.system.pipes[index], &self.system.fluid);
        let sections = if pipe.conduit.knots().is_empty() { 1 } else { spacing.cells() };
        let middle = |cell: usize| spacing.face(cell) + spacing.cell_length(cell) / 2.0;
        let sites: Vec<_> =
            (0..sections).map(|cell| site(&pipe.conduit, fluid, middle(cell), 1.0)).collect();
        let resistance = Resistance::new(pipe, fluid, self.power.exponent(), &sites)?;
        Ok((sites, resistance))
    }

    /// The factor, 1 + O(h²), that makes the cells of a varying pipe lose exactly its steady head.
    fn friction_scale(
        &self,
        index: usize,
        laid: &Laid,
        cells: &mut Resistance,
    ) -> Result<f64, Error> {
        let pipe = &self.system.pipes[index];
        let steady = self.steady.pipe_discharges[index];
        let area = pipe.conduit.section.at(0.0).area;
        let discharge = if steady.abs() > 1e-6 * area { steady } else { area };
        let exact =
            Resistance::whole(pipe, &self.system.fluid, self.power.exponent())?.loss(discharge)?.0;
        let slopes = cells.losses(discharge)?;
        let sum: f64 = slopes
            .iter()
            .enumerate()
            .map(|(cell, slope)| slope * laid.spacing.cell_length(cell))
            .sum();
        Ok(if sum == 0.0 { 1.0 } else { exact / sum })
    }
}

fn face(pipe: &Pipe, x: f64) -> Face {
    Face { elevation: pipe.conduit.axis.elevation(x), area: pipe.conduit.section.at(x).area }
}
