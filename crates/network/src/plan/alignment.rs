//! A time step that the pipes which matter most are crossed in a whole number of.

use crate::System;

/// The step may be this share of the one asked for, at the least.
const SHORTEST: f64 = 0.75;
/// The pipes that each propose steps, and the most that one proposes.
const PROPOSERS: usize = 6;
const PROPOSALS: usize = 48;
/// A pipe at a device that does more than draw water counts this many times as much.
const AT_A_DEVICE: f64 = 10.0;

/// The step, up to `longest`, at which the least is read between steps.
pub(super) fn time_step(system: &System, crossings: &[f64], longest: f64) -> f64 {
    let mut active = vec![false; system.nodes.len()];
    for device in &system.devices {
        if device.to.is_some()
            || !device.kind.outputs().is_empty()
            || device.schedules().next().is_some()
        {
            device.nodes().for_each(|node| active[node] = true);
        }
    }
    // Waves meet the ends of a short pipe more often, and are blurred each time.
    let weigh = |(pipe, &crossing): (&crate::Pipe, &f64)| {
        let weight = if active[pipe.from] || active[pipe.to] { AT_A_DEVICE } else { 1.0 };
        (weight / crossing.sqrt(), crossing)
    };
    let mut pipes: Vec<_> = system.pipes.iter().zip(crossings).map(weigh).collect();
    pipes.retain(|pipe| pipe.1 >= SHORTEST * longest);
    pipes.sort_by(|a, b| b.0.total_cmp(&a.0));
    pipes.truncate(200);

    let blur = |step: f64| {
        let remainders = pipes.iter().map(|(weight, crossing)| (weight, (crossing / step).fract()));
        remainders.map(|(weight, f)| weight * (f * (1.0 - f) - 1e-9).max(0.0)).sum::<f64>()
    };
    let proposals = pipes.iter().take(PROPOSERS).flat_map(|&(_, crossing)| {
        let fewest = (crossing / longest * (1.0 - 1e-12)).ceil();
        let steps = (0..PROPOSALS).map(move |more| crossing / (fewest + more as f64));
        steps.take_while(|&step| step >= SHORTEST * longest)
    });
    let best = proposals
        .map(|step| (blur(step), step))
        .min_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
    best.map_or(longest, |best| best.1)
}
