//! One pipe's grid. Reach `i` lies between points `i` and `i + 1`.

use crate::pipe::Loss;
use crate::{GRAVITY, Network, Pipe, VAPOUR_HEAD};

/// What a characteristic brings to a point: H = `head` − `impedance` · (the flow along it).
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Wave {
    pub head: f64,
    pub impedance: f64,
}

impl Wave {
    pub fn flow(self, head: f64) -> f64 {
        (self.head - head) / self.impedance
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Reach {
    impedance: f64,
    loss: Loss,
    /// The share of it that holds water, and so has friction.
    wet: f64,
    /// Its velocity head over the square of the discharge.
    kinetic: f64,
    /// The discharges at its two ends. Those of neighbours differ only across a cavity.
    flows: [f64; 2],
    /// The characteristics that arrive at its two ends.
    waves: [Wave; 2],
}

#[derive(Debug, Clone, Copy)]
struct Point {
    x: f64,
    head: f64,
    elevation: f64,
    floor: f64,
    cavity: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Line {
    points: Vec<Point>,
    reaches: Vec<Reach>,
    /// The length that air has drained from each end, and that air's pressure head.
    drained: [[f64; 2]; 2],
}

impl Line {
    /// `None` if the pipe is too short for one reach.
    pub(super) fn new(network: &Network, pipe: &Pipe, time_step: f64) -> Option<Self> {
        let travel_time = pipe.travel_time();
        let count = Some((travel_time / time_step).round() as usize).filter(|&count| count > 0)?;
        let crossing = travel_time / count as f64;
        let mut places = vec![0.0];
        for reach in 0..count {
            let x = places[reach];
            let middle = x + 0.5 * crossing * pipe.wave_speed.at(x);
            places.push(x + crossing * pipe.wave_speed.at(middle));
        }
        let stretch = pipe.length / places[count];
        let [start, end] = [pipe.from, pipe.to].map(|node| network.nodes[node].elevation);
        let point = |x: f64| {
            let straight = start + (end - start) * x / pipe.length;
            let elevation = pipe.elevation.as_ref().map_or(straight, |profile| profile.at(x));
            let floor = if network.cavitation { elevation + VAPOUR_HEAD } else { f64::MIN };
            Point { x, head: 0.0, elevation, floor, cavity: 0.0 }
        };
        let points: Vec<_> = places.iter().map(|x| point(x * stretch)).collect();
        let reach = |ends: &[Point]| {
            let middle = 0.5 * (ends[0].x + ends[1].x);
            Reach {
                impedance: pipe.wave_speed.at(middle) / (GRAVITY * pipe.area(middle)),
                loss: pipe.loss(middle, ends[1].x - ends[0].x),
                wet: 1.0,
                kinetic: 0.5 / (GRAVITY * pipe.area(middle).powi(2)),
                ..Reach::default()
            }
        };
        Some(Self {
            reaches: points.windows(2).map(reach).collect(),
            points,
            drained: [[0.0; 2]; 2],
        })
    }

    pub(super) fn reaches(&self) -> usize {
        self.reaches.len()
    }

    /// The steady head loss from end to end.
    pub(super) fn head_loss(&self, flow: f64) -> f64 {
        self.reaches.iter().map(|reach| reach.loss.resistance(flow)).sum::<f64>() * flow
    }

    /// Sets the steady state.
    pub(super) fn fill(&mut self, first_head: f64, flow: f64) {
        self.points[0].head = first_head;
        for (i, reach) in self.reaches.iter_mut().enumerate() {
            reach.flows = [flow; 2];
            self.points[i + 1].head = self.points[i].head - reach.loss.resistance(flow) * flow;
        }
    }

    /// Advances the inner points, and returns the waves that reach the two ends.
    pub(super) fn advance(&mut self, time_step: f64) -> [Wave; 2] {
        for (reach, ends) in self.reaches.iter_mut().zip(self.points.windows(2)) {
            // Friction takes the new flow times the old resistance, which is stable however strong.
            let leaving = |head: f64, flow: f64| Wave {
                head: head + reach.impedance * flow,
                impedance: reach.impedance + reach.wet * reach.loss.resistance(flow),
            };
            reach.waves =
                [leaving(ends[1].head, -reach.flows[1]), leaving(ends[0].head, reach.flows[0])];
        }
        let last = self.reaches.len() - 1;
        for i in 1..=last {
            let (left, right) = (self.reaches[i - 1].waves[1], self.reaches[i].waves[0]);
            let point = &mut self.points[i];
            let through = (left.head - right.head) / (left.impedance + right.impedance);
            point.head = left.head - left.impedance * through;
            if point.cavity == 0.0 && point.head >= point.floor {
                (self.reaches[i - 1].flows[1], self.reaches[i].flows[0]) = (through, through);
                continue;
            }
            let supply = left.flow(0.0) + right.flow(0.0) - point.cavity / time_step;
            let liquid = supply / (left.impedance.recip() + right.impedance.recip());
            point.head = liquid.max(point.floor);
            let (inflow, outflow) = (left.flow(point.head), -right.flow(point.head));
            let cavity = point.cavity + time_step * (outflow - inflow);
            point.cavity = if liquid < point.floor { cavity } else { 0.0 };
            self.reaches[i - 1].flows[1] = inflow;
            self.reaches[i].flows[0] = outflow;
        }
        [self.reaches[0].waves[0], self.reaches[last].waves[1]]
    }

    /// Finishes the step with the heads of the pipe's two nodes.
    pub(super) fn close(&mut self, [first_head, last_head]: [f64; 2]) {
        let last = self.reaches.len() - 1;
        self.points[0].head = first_head;
        self.points[last + 1].head = last_head;
        self.reaches[0].flows[0] = -self.reaches[0].waves[0].flow(first_head);
        self.reaches[last].flows[1] = self.reaches[last].waves[1].flow(last_head);
    }

    /// Lets air of this pressure head stand in `length` metres at one end, and returns how far the
    /// water's surface then lies below that end.
    pub(super) fn drain(&mut self, end: usize, length: f64, pressure: f64) -> f64 {
        let last = self.reaches.len();
        let (whole, moved) = (self.points[last].x, length.max(self.drained[end][0]));
        let from_end = |x: f64| if end == 0 { x } else { whole - x };
        let (i, share) = self.locate(from_end(length.min(whole)));
        let surface =
            self.points[i].elevation * (1.0 - share) + self.points[i + 1].elevation * share;
        let fall = (self.points[end * last].elevation - surface).max(0.0);
        // In a pipe that climbs away, the air stays at the node.
        let length = if fall > 0.0 { length } else { 0.0 };
        self.drained[end] = [length, pressure];
        for i in (0..last).map(|i| if end == 0 { i } else { last - 1 - i }) {
            let [near, far] = [i + end, i + 1 - end].map(|point| from_end(self.points[point].x));
            if near > moved {
                break;
            }
            self.reaches[i].wet = ((far - length) / (far - near)).clamp(0.0, 1.0);
        }
        fall
    }

    /// The lowest and highest pressure head, less the velocity head where there is water.
    pub(super) fn pressure_range(&self) -> [f64; 2] {
        let widen = |[low, high]: [f64; 2], value: f64| {
            [if value < low { value } else { low }, if value > high { value } else { high }]
        };
        let last = self.reaches.len() - 1;
        let wet = self.drained[0][0]..=self.points[last + 1].x - self.drained[1][0];
        let sides = self.reaches.iter().map(|reach| (reach, 0)).chain([(&self.reaches[last], 1)]);
        let water = self.points.iter().zip(sides).filter(|(point, _)| wet.contains(&point.x));
        let water = water.map(|(point, (reach, end))| {
            point.head - point.elevation - reach.kinetic * reach.flows[end] * reach.flows[end]
        });
        let air = self.drained.iter().filter(|drained| drained[0] > 0.0).map(|drained| drained[1]);
        water.chain(air).fold([f64::INFINITY, f64::NEG_INFINITY], widen)
    }

    pub(super) fn head_at(&self, x: f64) -> f64 {
        let (i, share) = self.locate(x);
        self.points[i].head * (1.0 - share) + self.points[i + 1].head * share
    }

    pub(super) fn discharge_at(&self, x: f64) -> f64 {
        let (i, share) = self.locate(x);
        self.reaches[i].flows[0] * (1.0 - share) + self.reaches[i].flows[1] * share
    }

    /// The reach that holds `x`, and how far along it that is.
    fn locate(&self, x: f64) -> (usize, f64) {
        let i = self.points.partition_point(|point| point.x < x).clamp(1, self.reaches.len()) - 1;
        (i, (x - self.points[i].x) / (self.points[i + 1].x - self.points[i].x))
    }
}
