//! The extremes of head and pressure at every point, over every step.

use kinepipe_model::real::{LANES, Real};

use crate::cavities::Cavity;

/// The lowest and highest of something, and when each was first reached.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The lowest value.
    pub low: f64,
    /// The highest value.
    pub high: f64,
    /// When it was lowest, s.
    pub low_time: f64,
    /// When it was highest, s.
    pub high_time: f64,
}

impl Record {
    /// The record of something that has this value at time 0.
    pub fn new(value: f64) -> Self {
        Self { low: value, high: value, low_time: 0.0, high_time: 0.0 }
    }

    /// Takes in the value at `time`. Rounding noise does not move a time.
    #[inline]
    pub fn note(&mut self, value: f64, time: f64) {
        const NOISE: f64 = 1e-8;
        self.low_time = if value < self.low - NOISE { time } else { self.low_time };
        self.high_time = if value > self.high + NOISE { time } else { self.high_time };
        self.low = if value < self.low { value } else { self.low };
        self.high = if value > self.high { value } else { self.high };
    }

    /// The same record, with `datum` added to its values.
    #[must_use]
    pub fn raised(self, datum: f64) -> Self {
        Self { low: self.low + datum, high: self.high + datum, ..self }
    }
}

/// What one place in a pipe went through. Heads are in metres.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// The distance along the pipe, m.
    pub x: f64,
    /// The steady total head.
    pub initial_head: f64,
    /// Total head.
    pub head: Record,
    /// Total head less velocity head.
    pub piezometric: Record,
    /// Its vapour.
    pub cavity: Cavity,
}

impl Point {
    /// A place with this steady total head and velocity head.
    pub fn new(x: f64, head: f64, velocity_head: f64) -> Self {
        let piezometric = Record::new(head - velocity_head);
        Self {
            x,
            initial_head: head,
            head: Record::new(head),
            piezometric,
            cavity: Cavity::default(),
        }
    }

    /// Takes in the total head and the velocity head at `time`.
    #[inline]
    pub fn note(&mut self, head: f64, velocity_head: f64, time: f64) {
        self.head.note(head, time);
        self.piezometric.note(head - velocity_head, time);
    }
}

/// The [low, high] of [total head, piezometric head] at eight points, above a datum of each one's own.
#[derive(Debug, Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Extremes<T>([[[T; LANES]; 2]; 2]);

/// What goes with them, and is touched only when they widen.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Moments<T> {
    times: [[[T; LANES]; 2]; 2],
    /// Infinite where air has drained the pipe, and else zero.
    dry: [T; LANES],
}

/// The envelopes of a row of points.
#[derive(Debug, Default)]
pub(crate) struct Envelopes<T> {
    pub extremes: Vec<Extremes<T>>,
    pub moments: Vec<Moments<T>>,
}

impl<T: Copy + Default + From<f32> + Into<f64>> Envelopes<T> {
    /// Nothing can widen these until they are opened, so that sweeps pass over gaps.
    pub fn closed(blocks: usize) -> Self {
        let closed = [f32::NEG_INFINITY, f32::INFINITY].map(|bound| [bound.into(); LANES]);
        Self {
            extremes: vec![Extremes([closed; 2]); blocks],
            moments: vec![Moments::default(); blocks],
        }
    }

    /// Empties the envelope of one point.
    pub fn open(&mut self, point: usize) {
        for [low, high] in &mut self.extremes[point / LANES].0 {
            (low[point % LANES], high[point % LANES]) =
                (f32::INFINITY.into(), f32::NEG_INFINITY.into());
        }
    }

    /// A point that is drained before its head has fallen forgets its steady low, which may be that
    /// of a surface further down.
    pub fn set_dry(&mut self, point: usize, dry: bool) {
        let (extremes, times) =
            (&mut self.extremes[point / LANES].0, &self.moments[point / LANES].times);
        for ([low, _], _) in extremes
            .iter_mut()
            .zip(times)
            .filter(|own| dry && own.1[0][point % LANES].into() == 0.0)
        {
            low[point % LANES] = f32::INFINITY.into();
        }
        self.moments[point / LANES].dry[point % LANES] =
            if dry { f32::INFINITY } else { 0.0 }.into();
    }

    /// What a point at `x` went through, given its datum and its steady head.
    pub fn point(&self, point: usize, x: f64, [datum, initial_head]: [f64; 2]) -> Point {
        let (block, lane) = (point / LANES, point % LANES);
        let [head, piezometric] = [0, 1].map(|which| {
            let [low, high] = self.extremes[block].0[which].map(|side| side[lane].into());
            let [low_time, high_time] =
                self.moments[block].times[which].map(|side| side[lane].into());
            Record { low, high, low_time, high_time }.raised(datum)
        });
        Point { x, initial_head, head, piezometric, cavity: Cavity::default() }
    }
}

/// Widens the envelopes from `lane` on with a total head and a velocity head.
///
/// An envelope that holds is not written, which spares the memory bus. One that does not is widened
/// by a little more than it must be, so that it covers what rounding took off, and so that noise on
/// a plateau does not move its time.
#[inline(always)]
pub(crate) fn widen<R: Real>(
    (Extremes(extremes), moments): (&mut Extremes<R::Element>, &mut Moments<R::Element>),
    lane: usize,
    [head, velocity_head]: [R; 2],
    time: f64,
) {
    let (zero, values) = (head.splat(0.0), [head, head - velocity_head]);
    let low = [zero.load(&extremes[0][0], lane), zero.load(&extremes[1][0], lane)];
    let high = [zero.load(&extremes[0][1], lane), zero.load(&extremes[1][1], lane)];
    let under = (low[0] - values[0]).max(low[1] - values[1]);
    let over = (values[0] - high[0]).max(values[1] - high[1]);
    if !zero.any_below(under.max(over)) {
        return;
    }
    let rounding = if size_of::<R::Element>() == 4 { 2.4e-7 } else { 0.0 };
    let (slack, time) = ((head.abs() + velocity_head) * rounding + 1e-10, zero.splat(time));
    for (which, (extremes, times)) in extremes.iter_mut().zip(&mut moments.times).enumerate() {
        let value = values[which];
        if zero.any_below(under) {
            let wet = value + zero.load(&moments.dry, lane);
            wet.if_below(low[which], value - slack, low[which]).store(&mut extremes[0], lane);
            wet.if_below(low[which], time, zero)
                .max(zero.load(&times[0], lane))
                .store(&mut times[0], lane);
        }
        if zero.any_below(over) {
            high[which].if_below(value, value + slack, high[which]).store(&mut extremes[1], lane);
            high[which]
                .if_below(value, time, zero)
                .max(zero.load(&times[1], lane))
                .store(&mut times[1], lane);
        }
    }
}
