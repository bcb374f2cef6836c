//! Confirms that a run starts at rest, so that every wave in it comes from an event.

use crate::device::{Clock, Running};
use crate::{Place, SteadyState, System, Warning};

/// A start that launches no higher wave than this is at rest, m.
const STILL: f64 = 1e-3;
/// A step that ends at time zero, so before any event, and too short for a tank to move in.
const LAST_MOMENT: Clock = Clock { time: -0.5e-4, time_step: 1e-4 };

/// Names the place that is furthest from rest, if one is not at rest.
///
/// `losses` are the pipes'. `fresh` devices are held to their steady equations, and `started` ones
/// to their transient equations. Format 1 lets a device begin an event by having the two differ.
pub(super) fn unrest(
    system: &System,
    steady: &SteadyState,
    losses: &[f64],
    [fresh, started]: [&[Running]; 2],
) -> Option<Warning> {
    let pipes = system.pipes.iter().zip(losses).enumerate().map(|(index, (pipe, loss))| {
        (Place::Pipe(index, 0.0), (steady.heads[pipe.from] - steady.heads[pipe.to] - loss).abs())
    });
    let devices = fresh.iter().zip(started).enumerate().map(|(index, (fresh, started))| {
        let mut height = wave(fresh, Clock::STEADY, steady, index);
        if started.placed.parameters.format() > 1 {
            height = height.max(wave(started, LAST_MOMENT, steady, index));
        }
        (Place::Device(index), height)
    });
    let moving = pipes.chain(devices).filter(|&(_, height)| height > STILL);
    let (place, height) = moving.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let message = format!(
        "the run does not start at rest: the equation here misses the steady state by {height:.3} m \
         of head, so a wave starts with no event. Check its parameters; a plugin must follow its \
         steady equation until `time` is 0"
    );
    Some(Warning::new(system.subject(place), None, message))
}

/// The height of the wave that a device would send into its pipes, m.
fn wave(device: &Running, clock: Clock, steady: &SteadyState, index: usize) -> f64 {
    let (placed, impedance) = (device.placed, device.post.impedance);
    let head_to = placed.to.map(|to| steady.heads[to]);
    let flow = device.flow(steady.heads[placed.from], head_to, steady.device_discharges[index]);
    // A device that fails does so again in the run, which tells of it with the right time.
    device.tangent(clock, flow).map_or(0.0, |tangent| {
        let line = tangent.admittance(1e-8 * impedance);
        line.free.abs() / (impedance.recip() + line.from.max(line.to))
    })
}
