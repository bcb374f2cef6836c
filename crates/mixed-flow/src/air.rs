//! Pockets of air. Each is a connected run of cells that are not sealed, and has one pressure.
//!
//! Air is counted by its free volume, that which it would have in the atmosphere, so a pocket of
//! volume V holds V (p/p₀)^(1/n). Between steps the cells hold it, so pockets split and merge freely.

use kinepipe_kinetic_scheme::mixed::Vent;
use kinepipe_plugin::Fluid;

use crate::cell::Cell;
use crate::reach::Reach;
use crate::root::root;

/// p/ρ of dry air at 20 °C, m²/s².
const PRESSURE_OVER_DENSITY: f64 = 287.05 * 293.15;
/// A pocket under this share of a cell is a bubble, which the water takes up.
const BUBBLE: f64 = 1e-3;
/// The discharge coefficient of a pipe's open end, and the least share of it that air can use.
const OPEN_END: [f64; 2] = [0.6, 0.02];
/// A pocket's absolute pressure is solved to this share of itself.
const TOLERANCE: f64 = 2e-5;
const NONE: usize = usize::MAX;

#[derive(Debug, Clone, Copy, Default)]
struct Pocket {
    /// The pocket that this run of cells is part of; itself if it is the first of them.
    parent: usize,
    /// At the last step, m³.
    free_volume: f64,
    /// The volume under which it is a bubble, m³.
    least: f64,
    /// Whether it is part of the atmosphere, and whether a vent can feed it.
    is_open: bool,
    is_fed: bool,
    /// Whether its pressure follows its volume.
    is_elastic: bool,
    /// The first of its vents.
    vent: usize,
    /// In the present trial: its volume, m³, what a metre of head adds to that, and its gauge head.
    volume: f64,
    give: f64,
    head: f64,
    /// The free volume that leaves it each second, m³/s.
    outflow: f64,
}

/// A way between a pocket and the atmosphere.
#[derive(Debug, Clone, Copy)]
struct Orifice {
    /// The run of cells, and then the pocket's next vent.
    run: usize,
    next: usize,
    /// Areas times discharge coefficients, m².
    inlet: f64,
    outlet: f64,
    /// The water that air must lift to leave, m.
    cover: f64,
}

pub(crate) struct Air {
    /// `None` if all air is atmospheric, and pockets are only measured.
    exponent: Option<f64>,
    /// The atmosphere's absolute head and vapour's gauge head, m, and the air's density, kg/m³.
    atmosphere: f64,
    vapour: f64,
    density: f64,
    pockets: Vec<Pocket>,
    orifices: Vec<Orifice>,
    /// For each node, a run of cells whose air reaches it, and whether its valve is in its second stage.
    at_nodes: Vec<(usize, bool)>,
    /// For each node, what [`MixedPipes::pocket`](kinepipe_kinetic_scheme::mixed::MixedPipes::pocket) gives.
    pub readings: Vec<[f64; 3]>,
}

/// The isentropic flow through a unit area, over √(p ρ) upstream, at a ratio of pressures below 1.
fn nozzle(ratio: f64) -> f64 {
    let ratio = ratio.clamp(0.528_281_8, 1.0);
    (7.0 * (ratio.powf(2.0 / 1.4) - ratio.powf(2.4 / 1.4))).max(0.0).sqrt()
}

fn room(cell: &Cell, area: f64, length: f64) -> f64 {
    (cell.shape.area - area).max(0.0) * length
}

impl Air {
    pub fn new(exponent: Option<f64>, fluid: &Fluid, reaches: &[Reach], nodes: usize) -> Self {
        Self {
            exponent,
            atmosphere: fluid.head_of(fluid.atmospheric_pressure),
            vapour: fluid.vapour_head(),
            density: fluid.atmospheric_pressure / PRESSURE_OVER_DENSITY,
            pockets: Vec::with_capacity(reaches.iter().map(|reach| reach.cells.len()).sum()),
            orifices: Vec::with_capacity(2 * reaches.len()),
            at_nodes: vec![(NONE, false); nodes],
            readings: vec![[0.0; 3]; nodes],
        }
    }

    pub fn is_trapped(&self) -> bool {
        self.exponent.is_some()
    }

    /// The free volume in a unit of volume at this gauge head.
    fn compression(&self, head: f64) -> f64 {
        self.exponent.map_or(1.0, |exponent| (1.0 + head / self.atmosphere).powf(exponent.recip()))
    }

    fn find(&mut self, mut run: usize) -> usize {
        while self.pockets[run].parent != run {
            let parent = self.pockets[run].parent;
            self.pockets[run].parent = self.pockets[parent].parent;
            run = parent;
        }
        run
    }

    /// Fills every cell's room with atmospheric air.
    pub fn start(&mut self, reaches: &mut [Reach]) {
        for reach in reaches.iter_mut() {
            for cell in reach.cells.iter_mut().filter(|cell| !cell.is_sealed) {
                cell.free_air = room(cell, cell.state.area, reach.spacing.length);
            }
        }
        self.gather(reaches, 0.0);
    }

    /// Finds the pockets and their vents, after a step of this length.
    pub fn gather(&mut self, reaches: &mut [Reach], time_step: f64) {
        self.pockets.clear();
        self.orifices.clear();
        self.at_nodes.iter_mut().for_each(|node| node.0 = NONE);
        reaches.iter_mut().for_each(|reach| self.find_runs(reach));
        for reach in reaches.iter_mut() {
            let length = reach.spacing.length;
            for cell in reach.cells.iter_mut().filter(|cell| !cell.is_sealed) {
                cell.pocket = self.find(cell.pocket);
                let pocket = &mut self.pockets[cell.pocket];
                pocket.volume += room(cell, cell.state.area, length);
                pocket.free_volume += cell.free_air;
                pocket.least = pocket.least.max(BUBBLE * cell.shape.area * length);
                pocket.is_open |= cell.shape.is_open;
            }
        }
        for pocket in &mut self.pockets {
            if let Some(exponent) = self.exponent.filter(|_| pocket.volume > pocket.least) {
                let ratio = (pocket.free_volume / pocket.volume).powf(exponent);
                pocket.head = (self.atmosphere * (ratio - 1.0)).max(self.vapour);
            }
        }
        reaches.iter().for_each(|reach| self.find_vents(reach));
        for index in 0..self.orifices.len() {
            let pocket = self.find(self.orifices[index].run);
            self.orifices[index].next = std::mem::replace(&mut self.pockets[pocket].vent, index);
            self.pockets[pocket].is_fed |= self.orifices[index].inlet > 0.0;
        }
        for pocket in &mut self.pockets {
            pocket.is_elastic = !pocket.is_open && (pocket.volume > pocket.least || pocket.is_fed);
            pocket.head = if pocket.is_open { 0.0 } else { pocket.head };
        }
        for node in 0..self.at_nodes.len() {
            let run =
                Some(self.at_nodes[node].0).filter(|&run| run != NONE).map(|run| self.find(run));
            let pocket = run.map_or(Pocket::default(), |run| self.pockets[run]);
            let mass = self.density * pocket.free_volume;
            let gain =
                if time_step > 0.0 { (mass - self.readings[node][1]) / time_step } else { 0.0 };
            self.readings[node] = [pocket.volume, mass, gain];
        }
        for cell in reaches.iter_mut().flat_map(|reach| &mut reach.cells) {
            cell.last_air = self.head_of(cell);
        }
    }

    fn find_runs(&mut self, reach: &mut Reach) {
        let mut before = None;
        for cell in &mut reach.cells {
            // Two full cells in a row are a plug.
            let joins = before.is_some_and(|was_full: bool| !(was_full && cell.state.is_full));
            if !cell.is_sealed && !joins {
                let parent = self.pockets.len();
                self.pockets.push(Pocket { parent, vent: NONE, ..Pocket::default() });
            }
            cell.pocket = self.pockets.len().wrapping_sub(1);
            before = (!cell.is_sealed).then_some(cell.state.is_full);
        }
        for (end, own) in reach.ends.iter().enumerate() {
            let cell = reach.end_cell(end);
            let reaches = own.is_aired || own.junction.is_passive && !cell.state.is_full;
            if cell.is_sealed || own.junction.vent == Vent::Open {
                continue;
            }
            if reaches || !cell.state.is_full && own.junction.vent != Vent::Closed {
                let run = self.find(cell.pocket);
                match self.at_nodes[own.node].0 {
                    NONE => self.at_nodes[own.node].0 = run,
                    other => self.pockets[run].parent = self.find(other),
                }
            }
        }
    }

    fn find_vents(&mut self, reach: &Reach) {
        for (end, own) in reach.ends.iter().enumerate() {
            let cell = reach.end_cell(end);
            let cover = (own.node_level() - own.crown).max(0.0);
            match own.junction.vent {
                Vent::Open if !cell.is_sealed => {
                    let free = (cell.shape.area - cell.wet).max(OPEN_END[1] * cell.shape.area);
                    let outlet = OPEN_END[0] * free;
                    let inlet = if cover > 0.0 { 0.0 } else { outlet };
                    self.orifices.push(Orifice {
                        run: cell.pocket,
                        next: NONE,
                        inlet,
                        outlet,
                        cover,
                    });
                }
                Vent::Valve(valve) if self.at_nodes[own.node].0 != NONE => {
                    let (run, was_second) = self.at_nodes[own.node];
                    let pocket = self.find(run);
                    let Pocket { head, volume, least, .. } = self.pockets[pocket];
                    let is_second = head > valve.transition_head
                        || volume < valve.transition_volume
                        || was_second && head > 0.0 && volume > least;
                    self.at_nodes[own.node].1 = is_second;
                    if own.is_first_at_node {
                        let inlet = if volume > least || cover == 0.0 { valve.inlet } else { 0.0 };
                        let outlet = valve.outlets[usize::from(is_second)];
                        self.orifices.push(Orifice { run, next: NONE, inlet, outlet, cover: 0.0 });
                    }
                }
                _ => {}
            }
        }
    }

    /// The head of a cell's air in the present trial.
    pub fn head_of(&self, cell: &Cell) -> f64 {
        let pocket = self.pockets.get(cell.pocket).filter(|_| !cell.is_sealed);
        let pocket = pocket.filter(|pocket| pocket.is_elastic || pocket.is_open);
        pocket.map_or(cell.last_air, |pocket| pocket.head)
    }

    /// Goes back to the last step's pressures.
    pub fn prepare(&mut self, reaches: &mut [Reach]) {
        for cell in reaches.iter_mut().flat_map(|reach| &mut reach.cells) {
            cell.air = cell.last_air;
            if !cell.is_sealed {
                self.pockets[cell.pocket].head = cell.air;
            }
        }
    }

    /// The free volume that leaves a pocket each second at this head.
    fn outflow(&self, pocket: &Pocket, head: f64) -> f64 {
        let (mut next, mut outflow, ratio) = (pocket.vent, 0.0, 1.0 + head / self.atmosphere);
        while let Some(orifice) = self.orifices.get(next) {
            outflow += if head < 0.0 {
                -orifice.inlet * nozzle(ratio)
            } else {
                let outside = 1.0 + orifice.cover / self.atmosphere;
                orifice.outlet * (ratio * self.compression(head)).sqrt() * nozzle(outside / ratio)
            };
            next = orifice.next;
        }
        outflow * PRESSURE_OVER_DENSITY.sqrt()
    }

    /// Gives each pocket the pressure that the last trial leads to. Returns whether none moved.
    pub fn revise(&mut self, reaches: &mut [Reach], time_step: f64) -> bool {
        self.pockets.iter_mut().for_each(|pocket| (pocket.volume, pocket.give) = (0.0, 0.0));
        for reach in reaches.iter_mut() {
            let length = reach.spacing.length;
            reach.give_way(|cell, give| {
                if !cell.is_sealed {
                    self.pockets[cell.pocket].volume += room(cell, cell.trial.area, length);
                    self.pockets[cell.pocket].give += give;
                }
            });
        }
        let mut is_solved = true;
        for index in 0..self.pockets.len() {
            let pocket = self.pockets[index];
            if !pocket.is_elastic || pocket.parent != index {
                continue;
            }
            let held = |head: f64| {
                (pocket.volume + pocket.give * (head - pocket.head)).max(0.0)
                    * self.compression(head)
            };
            let miss = |head: f64| {
                held(head) + time_step * self.outflow(&pocket, head) - pocket.free_volume
            };
            let absolute = self.atmosphere + pocket.head;
            let (nudge, tolerance) = (1e-9 * absolute, TOLERANCE * absolute);
            let with_slope = |head: f64| {
                let value = miss(head);
                (value, (miss(head + nudge) - value) / nudge)
            };
            let bracket = [self.vapour.min(pocket.head), pocket.head + absolute];
            let precision = 1e-8 * pocket.free_volume.max(pocket.least);
            let head = root(bracket, pocket.head, precision, with_slope);
            is_solved &= (head - pocket.head).abs() <= tolerance;
            let has_vents = pocket.vent != NONE;
            let outflow =
                if has_vents { (pocket.free_volume - held(head)) / time_step } else { 0.0 };
            (self.pockets[index].head, self.pockets[index].outflow) = (head, outflow);
        }
        is_solved
    }

    /// Hands each pocket's air to its cells, which have taken the step.
    pub fn accept(&self, reaches: &mut [Reach], time_step: f64) {
        for reach in reaches.iter_mut() {
            for cell in reach.cells.iter_mut().filter(|cell| !cell.is_sealed) {
                let pocket = &self.pockets[cell.pocket];
                let left = (pocket.free_volume - time_step * pocket.outflow).max(0.0);
                let is_kept = self.is_trapped() && pocket.is_elastic && pocket.volume > 0.0;
                let share = if is_kept { left / pocket.volume } else { self.compression(cell.air) };
                cell.free_air = share * room(cell, cell.state.area, reach.spacing.length);
            }
        }
    }
}
