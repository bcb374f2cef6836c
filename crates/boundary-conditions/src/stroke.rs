//! How long a closure really takes: a valve with little loss stops the flow only as it seats.

use kinepipe_plugin::{Flow, Step, Table};

/// A valve throttles once its loss at the steady flow is this share of Joukowsky's rise.
const THROTTLING_SHARE: f64 = 0.05;

/// The shortest time that a closing stretch of `schedule` spends with the valve throttling, s.
///
/// `resistance` gives the valve's k in `k Q|Q|` at an opening.
pub(crate) fn effective_time(
    schedule: &Table,
    step: &Step,
    flow: Flow,
    resistance: impl Fn(f64) -> f64,
) -> Option<f64> {
    let throttles =
        |opening| resistance(opening) * flow.discharge.abs() > THROTTLING_SHARE * step.impedance;
    let closing = schedule.points().windows(2).filter(|pair| pair[1][1] < pair[0][1]);
    let times = closing.filter_map(|pair| {
        let ([start, from], [end, to]) = (pair[0], pair[1]);
        // A stretch that throttles throughout is as slow as it looks, and the host reads that itself.
        if flow.discharge.abs() < 1e-9 || throttles(from) || !throttles(to) {
            return None;
        }
        let (mut low, mut high) = (to, from);
        for _ in 0..30 {
            let middle = 0.5 * (low + high);
            *(if throttles(middle) { &mut low } else { &mut high }) = middle;
        }
        // The time that the rest of the stroke would take at this pace.
        Some((end - start) * high / (from - to))
    });
    times.min_by(f64::total_cmp)
}

#[cfg(test)]
mod tests {
    use kinepipe_plugin::Fluid;

    use super::*;

    #[test]
    fn a_valve_of_little_loss_acts_in_the_end_of_its_stroke() {
        let fluid = Fluid::default();
        let time = |points: [[f64; 2]; 2], open: f64| {
            let (step, flow) = (Step::new(&fluid, &[]), Flow::new(0.0, 0.0, 0.1));
            effective_time(&Table::new(points).unwrap(), &step, flow, |area| open / (area * area))
        };
        // With an impedance of 1000 s/m², 5 Q / τ² reaches 50 at τ = 0.1.
        assert!((time([[1.0, 1.0], [3.0, 0.0]], 5.0).unwrap() - 0.2).abs() < 1e-6);
        assert_eq!(time([[1.0, 1.0], [3.0, 0.5]], 5.0), None);
        assert_eq!(time([[1.0, 1.0], [3.0, 0.0]], 600.0), None);
    }
}
