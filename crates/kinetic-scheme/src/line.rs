//! A pipe as a scheme is given it.

use std::fmt::Display;

use kinepipe_model::{Conduit, Fluid, PipeFriction, Stretch};

/// Where the steady head is below vapour, water boils this far under it, m.
pub const HEADROOM: f64 = 0.01;

/// A pipe with its steady flow.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Line<'a> {
    /// What it is made of.
    pub conduit: &'a Conduit,
    /// The liquid.
    pub fluid: &'a Fluid,
    /// The steady total heads at its `from` and its `to`, m.
    pub heads: [f64; 2],
    /// The steady discharge, m³/s.
    pub discharge: f64,
    /// Its number of cells; 0 until the grid is chosen.
    pub cells: usize,
    /// The numbers of its two nodes.
    pub nodes: [usize; 2],
    /// Whether each of them carries nothing but pipes of this group.
    pub bare: [bool; 2],
    /// Its number in the whole system.
    pub index: usize,
}

/// A warning or an error about a pipe.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Remark {
    /// [`Line::index`].
    pub pipe: usize,
    /// When, s; 0 before the run.
    pub time: f64,
    /// What happened, and the remedy.
    pub message: String,
}

/// The steady total head along a pipe.
#[derive(Debug, Clone)]
pub struct GradeLine(Vec<[f64; 2]>);

impl GradeLine {
    /// The head `x` metres along, m.
    #[inline]
    pub fn at(&self, x: f64) -> f64 {
        interpolate(&self.0, x)
    }
}

impl<'a> Line<'a> {
    /// The first pipe of a system, between its first two nodes.
    pub fn new(conduit: &'a Conduit, fluid: &'a Fluid, heads: [f64; 2], discharge: f64) -> Self {
        let (cells, nodes, bare, index) = (0, [0, 1], [false; 2], 0);
        Self { conduit, fluid, heads, discharge, cells, nodes, bare, index }
    }

    /// Its length, m.
    pub fn length(&self) -> f64 {
        self.conduit.length()
    }

    /// The time that a wave takes from end to end, s.
    pub fn travel_time(&self) -> f64 {
        self.conduit.stretches(self.fluid).iter().map(Stretch::travel_time).sum()
    }

    /// Whether its section and wave speed are uniform, and it has neither creep nor free gas. A
    /// scheme that models none of those should refuse any other pipe.
    pub fn is_plain(&self) -> bool {
        let conduit = self.conduit;
        conduit.knots().is_empty() && conduit.storage.is_none() && conduit.free_gas.is_none()
    }

    /// A remark about this pipe.
    pub fn remark(&self, time: f64, message: impl Display) -> Remark {
        Remark { pipe: self.index, time, message: message.to_string() }
    }

    /// The error for a flow that no scheme can follow.
    #[doc(hidden)]
    pub fn too_fast(&self, time: f64) -> Remark {
        self.remark(
            time,
            "the flow has passed half the wave speed, where the model no longer holds; check the \
             diameters, and the flows and heads that devices impose",
        )
    }

    /// The friction of `stretches`, which must cover the pipe. Where its section varies they are
    /// scaled, by 1 + O(h²), so that together they lose exactly the steady head.
    pub fn friction(&self, stretches: &[Stretch]) -> Result<PipeFriction, Remark> {
        let scaled = || {
            let mut friction = PipeFriction::new(self.conduit, self.fluid, stretches)?;
            if !self.conduit.knots().is_empty() {
                let area = self.conduit.section.at(0.0).area;
                let discharge =
                    if self.discharge.abs() > 1e-6 * area { self.discharge } else { area };
                let exact = PipeFriction::whole(self.conduit, self.fluid)?.loss(discharge)?.0;
                let own = friction.loss(discharge)?.0;
                friction.scale(if own == 0.0 { 1.0 } else { exact / own });
            }
            Ok(friction)
        };
        scaled().map_err(|error: kinepipe_plugin::Error| self.remark(0.0, error))
    }

    /// Its steady total head.
    pub fn grade_line(&self) -> Result<GradeLine, Remark> {
        let mut points = vec![[0.0, self.heads[0]]];
        if !self.conduit.knots().is_empty() {
            let stretches = self.conduit.stretches(self.fluid);
            let losses = PipeFriction::new(self.conduit, self.fluid, &stretches)
                .and_then(|mut friction| friction.losses(self.discharge));
            for (each, loss) in
                stretches.iter().zip(losses.map_err(|error| self.remark(0.0, error))?)
            {
                points.push([each.x + 0.5 * each.length, points[points.len() - 1][1] - loss]);
            }
            points.pop();
        }
        points.push([self.length(), self.heads[1]]);
        Ok(GradeLine(points))
    }

    /// How far the head can fall from the steady one before the water boils, m, at each of
    /// `places`, which must rise. With `crests`, each also answers for the bends nearest to it.
    pub(crate) fn headrooms(&self, places: &[f64], crests: bool) -> Result<Vec<f64>, Remark> {
        let (axis, grade_line) = (&self.conduit.axis, self.grade_line()?);
        let room = |x: f64| {
            (grade_line.at(x) - axis.elevation(x) - self.fluid.vapour_head()).max(HEADROOM)
        };
        let mut rooms: Vec<_> = places.iter().map(|&x| room(x)).collect();
        for x in axis.bends().filter(|_| crests && !places.is_empty()) {
            let next = places.partition_point(|&place| place < x).min(places.len() - 1);
            let previous = next.saturating_sub(1);
            let nearest = if x - places[previous] < places[next] - x { previous } else { next };
            rooms[nearest] = rooms[nearest].min(room(x));
        }
        Ok(rooms)
    }

    /// The warning for a grid whose inertia and capacity are these, if it misses over 2 % of either.
    pub(crate) fn missed_detail(&self, seen: [f64; 2]) -> Option<(f64, String)> {
        let whole = self.conduit.stretches(self.fluid);
        let exact = Stretch::inertia_and_capacity(&whole, self.fluid.gravity);
        let error = (seen[0] / exact[0] - 1.0).abs().max((seen[1] / exact[1] - 1.0).abs());
        let message = format!(
            "its section or wall changes within less than a cell, which puts its inertia or storage \
             {:.0} % off; use a finer grid, or make that stretch a pipe of its own",
            100.0 * error
        );
        (error > 0.02).then_some((error, message))
    }

    /// Whether its shape can matter: one with few cells is too small a part of a network.
    pub(crate) fn has_detail(&self) -> bool {
        self.cells >= 4 && !self.conduit.knots().is_empty()
    }

    /// What the laws of this pipe have warned of during the run.
    pub fn warnings(&self, friction: &PipeFriction) -> impl Iterator<Item = Remark> {
        let warnings = friction.take_warnings().into_iter().filter(|warning| warning.0 > 0.0);
        warnings.map(|(time, message)| self.remark(time, message))
    }
}

/// The line through `points`, whose first values must rise, carried on beyond its ends.
#[inline]
pub(crate) fn interpolate(points: &[[f64; 2]], x: f64) -> f64 {
    let next = points.partition_point(|point| point[0] <= x).clamp(1, points.len() - 1);
    let ([x0, y0], [x1, y1]) = (points[next - 1], points[next]);
    y0 + (y1 - y0) * ((x - x0) / (x1 - x0))
}
