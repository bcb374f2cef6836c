//! The half cell between a node and a pipe. Velocities and discharges count into the pipe.

use kinepipe_kinetic_scheme::mixed::{Junction, Surface, Vent};

use crate::cell::{Cell, Spacing, State};
use crate::face::{Tangent, speed};
use crate::root::root;

/// A step's discharge is solved to this share of itself, and this share of the pipe's usual one.
const TOLERANCE: [f64; 2] = [1e-3, 1e-5];
/// A dry end answers as if it were wet to this share of its height.
const SHALLOWEST: f64 = 0.02;

/// What a node's head means at a pipe's end.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Joint {
    /// The total head, either way.
    TotalHead,
    /// The total head of water that enters, and the level of water that leaves.
    Outfall,
    /// The level.
    Level,
    /// The total head, where the same pipe goes on: that reach, and its end. Momentum passes too.
    Through(usize, usize),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct End {
    pub node: usize,
    pub junction: Junction,
    pub joint: Joint,
    pub floor: f64,
    pub crown: f64,
    /// The lowest floor at its node.
    pub node_floor: f64,
    pub is_first_at_node: bool,
    /// Whether its node can set its flow at a blow: by a device and with no pool, or as a dead end.
    pub is_forced: bool,

    /// At the last step.
    pub head: f64,
    pub flow: Flow,
    /// k in the friction slope k u |u| of water that enters.
    pub resistance: f64,
    /// Whether air reaches it from the node.
    pub is_aired: bool,

    step: Momentum,
    /// The node's head at which the present trial is linearised, and the flow there.
    pub trial_head: f64,
    pub trial: Flow,
    last_solution: [f64; 2],
}

/// The terms of a step that do not depend on its solution, in metres of head.
#[derive(Debug, Clone, Copy, Default)]
struct Momentum {
    /// The head for a unit of the step's velocity.
    inertia: f64,
    /// What the last velocities push inwards with.
    impulse: f64,
    /// The velocity head that is taken off the node's.
    kinetic: f64,
    /// Water that falls out leaves with this depth, and with this much more for a unit of speed.
    brink: [f64; 2],
    /// The share of the cell's change of area that water which leaves carries.
    carriage: f64,
}

/// The flow at an end. In its tangent, `left` is the node and `right` the cell.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Flow {
    pub tangent: Tangent,
    pub velocity: f64,
    /// The piezometric level just inside the pipe.
    pub level: f64,
}

impl End {
    pub fn new(node: usize, junction: Junction, joint: Joint, [floor, crown]: [f64; 2]) -> Self {
        Self {
            node,
            junction,
            joint,
            floor,
            crown,
            node_floor: floor,
            is_first_at_node: false,
            is_forced: false,
            head: floor,
            flow: Flow::default(),
            resistance: 0.0,
            is_aired: false,
            step: Momentum::default(),
            trial_head: floor,
            trial: Flow::default(),
            last_solution: [0.0; 2],
        }
    }

    pub fn discharge(&self) -> f64 {
        self.flow.tangent.discharge
    }

    /// The water's level in the node, as far as it keeps air from this end.
    pub fn node_level(&self) -> f64 {
        let is_pool = self.junction.vent == Vent::Open && self.flow.velocity >= 0.0;
        if is_pool { self.head } else { self.head.min(self.flow.level) }
    }

    /// The most that the half cell's inertia over the step may be, m/s. It holds no water of its
    /// own, so in a short step it would slam like a rigid column, where a surface wave should leave.
    fn most_inertia(&self, cell: &Cell, spacing: &Spacing) -> f64 {
        if !self.is_forced || cell.state.is_full {
            return f64::INFINITY;
        }
        let [own, least] =
            [cell.wet * cell.shape.depth(cell.wet).1, SHALLOWEST * cell.shape.height]
                .map(|mean_depth| (spacing.gravity * mean_depth).sqrt());
        // Advection and the velocity head already answer for 3u/2 of the wave's speed.
        let wave = (own + 1.5 * self.flow.velocity.min(0.0)).max(least);
        // A step far below a pressure wave's is one that failed, and needs inertia to converge.
        wave * (spacing.speed / (8.0 * cell.wave_speed)).max(1.0).powi(2)
    }

    /// Sets up the step. `inner` is the velocity at the cell's other face, and `beyond` that with
    /// which water arrives from a pipe that goes on.
    pub fn prepare(
        &mut self,
        cell: &Cell,
        [inner, beyond]: [f64; 2],
        inward: f64,
        spacing: &Spacing,
    ) {
        let (gravity, velocity) = (spacing.gravity, self.flow.velocity);
        let own = (0.5 * spacing.speed).min(self.most_inertia(cell, spacing)) / gravity;
        let leaving = (-inward * cell.velocity).max(0.0) / gravity;
        let arriving = beyond.max(0.0) / gravity;
        let kinetic = match self.joint {
            Joint::TotalHead => velocity.min(0.0).powi(2),
            Joint::Through(..) => velocity.abs().max(beyond.abs()).powi(2),
            Joint::Outfall | Joint::Level => 0.0,
        };
        let outward = (-velocity).max(0.0);
        let critical = cell.shape.critical_depth(outward * cell.wet, gravity);
        let brink = if critical < cell.depth() && outward > 0.0 {
            // The critical depth goes with about this power of the speed.
            [0.4, 0.6 / outward].map(|share| share * critical * cell.cosine)
        } else if outward > 0.0 {
            let thin = if self.floor < cell.floor { cell.wet / cell.shape.area - 0.5 } else { 0.0 };
            [cell.depth() * cell.cosine + cell.tilt * thin.min(0.0), 0.0]
        } else {
            [0.0; 2]
        };
        let is_fast = outward > spacing.speed && !cell.state.is_full;
        self.step = Momentum {
            inertia: own + leaving + arriving,
            impulse: own * velocity + leaving * inner + arriving * beyond,
            kinetic: 0.5 * kinetic / gravity,
            brink,
            carriage: if is_fast { 1.0 - spacing.speed / outward } else { 0.0 },
        };
        self.trial_head = self.head;
        self.trial = self.law(self.head, cell, &cell.trial, spacing);
    }

    /// The flow between a node at this head and the cell in this state.
    pub fn law(&self, head: f64, cell: &Cell, state: &State, spacing: &Spacing) -> Flow {
        let Momentum { inertia, impulse, kinetic, .. } = self.step;
        let level = head - kinetic;
        let drive = level - state.pressure + impulse;
        let mut flow = if drive > 0.0 {
            self.inflow(level, drive, cell, spacing)
        } else {
            let friction = 0.5 * spacing.length * cell.resistance;
            let mut velocity = speed(-drive, inertia, friction);
            let (mut level, mut more, mut feels) = (level, 0.0, 1.0);
            if !cell.is_sealed {
                let [depth, growth] = self.step.brink;
                let brink = self.floor + cell.air + depth;
                let drive = (state.pressure - impulse - brink).max(0.0);
                let falling = speed(drive, inertia + growth, friction);
                if falling < velocity {
                    (velocity, level, more) = (falling, brink + growth * falling, growth);
                    feels = 0.0;
                }
            }
            let carried = self.step.carriage * (state.area - cell.state.area);
            let area = (cell.wet + carried).clamp(0.0, 2.0 * cell.wet);
            let moves = cell.is_wet() && (velocity > 0.0 || feels > 0.0);
            let (area, velocity) = if moves { (area, velocity) } else { (0.0, 0.0) };
            let conductance = area / (inertia + more + 2.0 * friction * velocity);
            let right = conductance + velocity * self.step.carriage / state.slope;
            let tangent = Tangent { discharge: -area * velocity, left: feels * conductance, right };
            Flow { tangent, velocity: -velocity, level }
        };
        // This is in the Jacobian alone. It gives a head to a node that nothing else feels.
        let least = if self.junction.vent == Vent::Open { 1e-8 } else { 1e-6 };
        flow.tangent.left = flow.tangent.left.max(least * cell.shape.area);
        flow
    }

    fn inflow(&self, level: f64, drive: f64, cell: &Cell, spacing: &Spacing) -> Flow {
        let (shape, gravity) = (&*cell.shape, spacing.gravity);
        let energy = if cell.is_sealed { f64::INFINITY } else { level - self.floor - cell.air };
        if energy <= 0.0 {
            return Flow { level, ..Flow::default() };
        }
        let accelerates = matches!(self.joint, Joint::TotalHead | Joint::Outfall);
        let kinetic = if accelerates { 0.5 / gravity } else { 0.0 };
        let quadratic = 0.5 * spacing.length * self.resistance + kinetic;
        let mut velocity = speed(drive, self.step.inertia, quadratic);
        let choking =
            if accelerates && !cell.is_sealed { shape.choking_depth(energy) } else { 0.0 };
        let is_choked = energy - kinetic * velocity * velocity < choking;
        if is_choked {
            velocity = ((energy - choking) / kinetic).sqrt();
        }
        let velocity_head = kinetic * velocity * velocity;
        let (area, width) = shape.area_and_width(energy - velocity_head);
        let (left, right) = if is_choked {
            (area * gravity / velocity.max(1e-12), 0.0)
        } else {
            let mobility = (self.step.inertia + 2.0 * quadratic * velocity).recip();
            let right = (area - 2.0 * width * velocity_head).max(0.0) * mobility;
            (width * velocity + right, right)
        };
        let tangent = Tangent { discharge: area * velocity, left, right };
        Flow { tangent, velocity, level: level - velocity_head }
    }

    /// Moves the trial to a solution of the linearised step, and says whether that obeys the law.
    /// The cell's trial has moved already.
    pub fn revise(
        &mut self,
        [head, discharge]: [f64; 2],
        cell: &Cell,
        iteration: usize,
        spacing: &Spacing,
    ) -> bool {
        let law = |head: f64| self.law(head, cell, &cell.trial, spacing);
        let (mut found, mut flow) = (head, law(head));
        let excess = flow.tangent.discharge - discharge;
        let tolerance = TOLERANCE[0] * discharge.abs()
            + TOLERANCE[1] * cell.shape.usual_discharge(spacing.gravity);
        let mut obeys = excess.abs() <= tolerance;
        let (moved, slope) = (head - self.trial_head, self.trial.tangent.left);
        let dry_head = self.node_floor + cell.air;
        if !obeys && excess * moved > 0.0 && excess.abs() > slope * moved.abs() {
            // The law is far steeper than its tangent, as at a dry end or at the brink of a fall.
            let miss = |other: f64| {
                let tangent = law(other).tangent;
                (tangent.discharge - discharge + slope * (other - head), tangent.left + slope)
            };
            let bracket = [head.min(self.trial_head), head.max(self.trial_head)];
            found = root(bracket, head, 0.05 * slope * moved.abs(), miss);
            flow = law(found);
        } else if flow.velocity == 0.0 && !cell.is_sealed {
            // Any head below the floor solves a dry node, unless water is being drawn from it.
            let Junction { is_passive, may_empty, .. } = self.junction;
            if head < dry_head && (is_passive && iteration < 12 || may_empty && iteration < 4) {
                (found, flow) = (dry_head, law(dry_head));
                obeys &= head > dry_head - 0.01 * cell.shape.height;
            }
        }
        // Tangents that leap to and fro over a corner are steadied by the secant.
        if iteration > 4 && !obeys {
            let [last_head, last_discharge] = self.last_solution;
            let secant = (flow.tangent.discharge - last_discharge) / (found - last_head);
            if secant.is_finite() {
                flow.tangent.left = flow.tangent.left.max(secant.min(slope));
            }
        }
        self.last_solution = [found, flow.tangent.discharge];
        (self.trial_head, self.trial) = (found, flow);
        obeys
    }

    /// Takes the last trial as the step's.
    pub fn accept(&mut self, [head, discharge]: [f64; 2], cell: &Cell) {
        (self.head, self.flow) = (head, self.trial);
        self.flow.tangent.discharge = discharge;
        if !cell.is_sealed {
            self.flow.level = self.flow.level.max(self.floor + cell.air);
        }
    }

    pub fn surface(&self, cell: &Cell) -> Surface {
        let (level, shape) = (self.flow.level, &*cell.shape);
        if cell.is_sealed {
            return Surface { level, depth: shape.height, air: 0.0 };
        }
        let is_dry = self.flow.velocity == 0.0 && !cell.is_wet();
        let level = if is_dry { self.floor + cell.air } else { level };
        let depth = match cell.tilt > 0.0 && self.flow.velocity != 0.0 {
            true => cell.depth(),
            false => (level - cell.air - self.floor).max(0.0) / cell.cosine.max(1e-6),
        };
        let depth = if shape.is_open { depth } else { depth.min(shape.height) };
        Surface { level, depth, air: if cell.state.is_full { 0.0 } else { cell.air } }
    }
}
