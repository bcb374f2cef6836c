//! The worst-case envelope of scenarios whose grids may differ.

use std::collections::HashMap;

use kinepipe_results::{EnvelopePoint, Layout, ScenarioResult, WorstEnvelope, WorstPoint};

/// Whether `value` is beyond `known`, for the extreme at this place in `Extremes::each`.
pub(super) fn is_worse(which: usize, value: f64, known: f64) -> bool {
    if which.is_multiple_of(2) { value > known } else { value < known }
}

/// Shown every scenario twice: first to find each pipe's finest grid, then to fill it.
pub(super) struct Worst {
    envelopes: Vec<WorstEnvelope>,
    indices: HashMap<String, usize>,
}

impl Worst {
    pub fn new(layout: &Layout) -> Self {
        let mut worst = Self { envelopes: Vec::new(), indices: HashMap::new() };
        for pipe in &layout.pipes {
            worst.points(&pipe.id);
        }
        worst
    }

    pub fn widen(&mut self, result: &ScenarioResult) {
        let unset = |source: &EnvelopePoint| {
            let mut point = WorstPoint::default();
            (point.x, point.elevation, point.head_initial) =
                (source.x, source.elevation, source.head_initial);
            point.values = [f64::MIN, f64::MAX, f64::MIN, f64::MAX].into();
            point
        };
        for (pipe, source) in &result.envelopes {
            let points = self.points(pipe);
            if source.len() > points.len() {
                *points = source.iter().map(unset).collect();
            }
        }
    }

    pub fn take(&mut self, result: &ScenarioResult) {
        for (pipe, source) in &result.envelopes {
            fold(self.points(pipe), source, result.index);
        }
    }

    pub fn finish(mut self) -> Vec<WorstEnvelope> {
        self.envelopes.retain(|envelope| !envelope.points.is_empty());
        self.envelopes
    }

    fn points(&mut self, pipe: &str) -> &mut Vec<WorstPoint> {
        let index = self.indices.get(pipe).copied().unwrap_or(self.envelopes.len());
        if index == self.envelopes.len() {
            self.indices.insert(pipe.into(), index);
            self.envelopes.push(WorstEnvelope::default());
            self.envelopes[index].pipe = pipe.into();
        }
        &mut self.envelopes[index].points
    }
}

/// Interpolates `source` at each point, and moves each of its peaks to the nearest, so none is lost.
fn fold(points: &mut [WorstPoint], source: &[EnvelopePoint], scenario: usize) {
    let ([_, .., end], [_, .., source_end]) = (&*points, source) else { return };
    // Where a scenario changes the pipe's length, places correspond in proportion.
    let stretch = end.x / source_end.x;
    let values = |point: &EnvelopePoint| {
        [point.head_max, point.head_min, point.pressure_head_max, point.pressure_head_min]
    };
    let offer = |point: &mut WorstPoint, which: usize, value: f64| {
        if is_worse(which, value, *point.values.each()[which]) {
            *point.values.each_mut()[which] = value;
            *point.scenarios.each_mut()[which] = scenario;
        }
    };
    for point in points.iter_mut() {
        let x = point.x / stretch;
        let after = source.partition_point(|other| other.x < x).clamp(1, source.len() - 1);
        let (left, right) = (&source[after - 1], &source[after]);
        let weight = (x - left.x) / (right.x - left.x);
        for (which, (left, right)) in values(left).into_iter().zip(values(right)).enumerate() {
            offer(point, which, if weight < 1.0 { left + weight * (right - left) } else { right });
        }
    }
    for around in source.windows(3) {
        let x = around[1].x * stretch;
        let after = points.partition_point(|point| point.x < x).clamp(1, points.len() - 1);
        let nearest = after - usize::from(x - points[after - 1].x < points[after].x - x);
        for (which, value) in values(&around[1]).into_iter().enumerate() {
            if !around.iter().any(|other| is_worse(which, values(other)[which], value)) {
                offer(&mut points[nearest], which, value);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scenario(index: usize, heads: &[(f64, f64)]) -> ScenarioResult {
        let point = |&(x, head)| {
            let mut point = EnvelopePoint::default();
            (point.x, point.head_max) = (x, head);
            point
        };
        let mut result = ScenarioResult::default();
        (result.index, result.envelopes) =
            (index, vec![("main".into(), heads.iter().map(point).collect())]);
        result
    }

    #[test]
    fn a_peak_between_the_points_of_the_finest_grid_is_kept() {
        let coarse = scenario(0, &[(0.0, 0.0), (40.0, 80.0), (90.0, 30.0)]);
        let fine = scenario(1, &[(0.0, 10.0), (30.0, 10.0), (60.0, 10.0), (90.0, 50.0)]);
        let mut worst = Worst::new(&Layout::default());
        [&coarse, &fine].into_iter().for_each(|result| worst.widen(result));
        [&coarse, &fine].into_iter().for_each(|result| worst.take(result));
        let points = worst.finish().remove(0).points;
        let found: Vec<_> =
            points.iter().map(|at| (at.values.head_max, at.scenarios.head_max)).collect();
        assert_eq!(found, [(10.0, 1), (80.0, 0), (60.0, 0), (50.0, 1)]);
    }
}
