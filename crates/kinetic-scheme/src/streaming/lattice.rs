//! Where a pipe's sites lie. Distances along a pipe are counted in steps of travel.

use kinepipe_model::Stretch;

use crate::line::{Line, interpolate};

/// The sites of one pipe, and the reaches between them.
#[derive(Debug)]
pub(super) struct Lattice {
    /// m, the number of sites; at least one.
    pub sites: usize,
    /// e, the steps for which a wave is held back after the last site: from 1 to 2, or less in a
    /// pipe that is crossed in under two steps. A wave crosses the pipe in m + e steps.
    pub delay: f64,
    length: f64,
    /// Unless the pipe is uniform.
    table: Option<Box<Table>>,
}

/// Integrals along a pipe that varies.
#[derive(Debug)]
struct Table {
    /// The steps of travel against the distance, and the reverse.
    travel: Vec<[f64; 2]>,
    distance: Vec<[f64; 2]>,
    /// ∫ dx/gS and ∫ gS/c² dx against the steps of travel.
    integrals: [Vec<[f64; 2]>; 2],
}

/// Gives stretches the speed of a front. Free gas does not slow that, since it sits at the sites.
pub(super) fn between_bubbles(line: &Line, mut stretches: Vec<Stretch>) -> Vec<Stretch> {
    if let Some(gas) = line.conduit.free_gas {
        stretches.iter_mut().for_each(|each| {
            each.wave_speed = gas.speed_between_bubbles(each.wave_speed, line.fluid)
        });
    }
    stretches
}

/// The time that a front takes from end to end, s.
pub(super) fn travel_time(line: &Line) -> f64 {
    between_bubbles(line, line.conduit.stretches(line.fluid)).iter().map(Stretch::travel_time).sum()
}

impl Lattice {
    pub fn new(line: &Line, time_step: f64) -> Self {
        let steps = travel_time(line) / time_step;
        let steps =
            if (steps - steps.round()).abs() < 1e-11 * steps { steps.round() } else { steps };
        let sites = (steps as usize).max(2) - 1;
        let table = (!line.conduit.knots().is_empty()).then(|| {
            let stretches =
                between_bubbles(line, line.conduit.divided(line.fluid, 400.max(2 * sites)));
            let pace = steps / stretches.iter().map(Stretch::travel_time).sum::<f64>();
            let mut sums = vec![[0.0; 4]];
            for each in &stretches {
                let [inertia, capacity] =
                    Stretch::inertia_and_capacity(&[*each], line.fluid.gravity);
                let (last, more) = (
                    sums[sums.len() - 1],
                    [each.length, pace * each.travel_time(), inertia, capacity],
                );
                sums.push(std::array::from_fn(|which| last[which] + more[which]));
            }
            let pairs = |x: usize, y: usize| sums.iter().map(|sum| [sum[x], sum[y]]).collect();
            Box::new(Table {
                travel: pairs(0, 1),
                distance: pairs(1, 0),
                integrals: [pairs(1, 2), pairs(1, 3)],
            })
        });
        Self { sites, delay: (steps - sites as f64).max(0.0), length: line.length(), table }
    }

    /// The steps that a wave takes from end to end.
    pub fn steps(&self) -> f64 {
        self.sites as f64 + self.delay
    }

    /// The steps from either end to the nearest site. Sites are that far ahead of the nodes in time.
    pub fn lead(&self) -> f64 {
        0.5 * (1.0 + self.delay)
    }

    /// The steps of travel to a point: 0 is the `from` end, then come the sites, then the `to` end.
    pub fn travel_to(&self, point: usize) -> f64 {
        match point {
            0 => 0.0,
            _ if point > self.sites => self.steps(),
            _ => self.lead() + (point - 1) as f64,
        }
    }

    /// The distance at which a wave is after these steps of travel, m.
    pub fn distance(&self, travel: f64) -> f64 {
        match &self.table {
            _ if travel >= self.steps() => self.length,
            Some(table) => interpolate(&table.distance, travel),
            None => self.length * travel / self.steps(),
        }
    }

    /// The steps of travel to a distance.
    #[inline]
    pub fn travel(&self, x: f64) -> f64 {
        match &self.table {
            Some(table) if x < self.length => interpolate(&table.travel, x),
            _ => self.steps() * (x / self.length),
        }
    }

    /// The last point at or before `x`, and how far `x` lies towards the next, from 0 to 1.
    #[inline]
    pub fn locate(&self, x: f64) -> (usize, f64) {
        let travel = self.travel(x);
        let point = ((travel - self.lead() + 1.0) as usize).min(self.sites);
        let (start, end) = (self.travel_to(point), self.travel_to(point + 1));
        (point, ((travel - start) / (end - start)).clamp(0.0, 1.0))
    }

    /// The distance of each site, m.
    pub fn places(&self) -> Vec<f64> {
        (1..=self.sites).map(|point| self.distance(self.travel_to(point))).collect()
    }

    /// The stretch whose friction, gas and creep each site bears: equal shares of the travel time.
    pub fn stretches(&self, line: &Line) -> Vec<Stretch> {
        let edge = |site: usize| self.distance(self.steps() * (site as f64 / self.sites as f64));
        let span = |site: usize| [0.5 * (edge(site) + edge(site + 1)), edge(site + 1) - edge(site)];
        line.conduit.stretches_at(line.fluid, &(0..self.sites).map(span).collect::<Vec<_>>())
    }

    /// B = c/gS of each reach between two points, s/m². Where the pipe varies it is the root of
    /// the reach's inertia over its capacity.
    pub fn impedances(&self, line: &Line, time_step: f64) -> Vec<f64> {
        let Some(table) = &self.table else {
            return vec![self.impedance(line, time_step); self.sites + 1];
        };
        let impedance = |reach: usize| {
            let [inertia, capacity] = table.integrals.each_ref().map(|integral| {
                interpolate(integral, self.travel_to(reach + 1))
                    - interpolate(integral, self.travel_to(reach))
            });
            (inertia / capacity).sqrt()
        };
        (0..=self.sites).map(impedance).collect()
    }

    /// B of a uniform pipe.
    pub fn impedance(&self, line: &Line, time_step: f64) -> f64 {
        let area = line.conduit.stretches(line.fluid)[0].area;
        self.length / (self.steps() * time_step * line.fluid.gravity * area)
    }
}
