//! Confirms that a run starts at rest, so that every wave in it comes from an event.

use kinepipe_plugin::FindingCode;

use crate::device::{Clock, Running};
use crate::{Finding, Place, SteadyState, System};

/// A start that launches no higher wave than this is at rest, m.
const STILL: f64 = 1e-3;
/// A step that ends at time zero, so before any event, and too short for a tank to move in.
const LAST_MOMENT: Clock = Clock { time: -0.5e-4, time_step: 1e-4 };

/// The place that would launch the highest wave, of those seen so far.
#[derive(Default)]
pub(super) struct Unrest(Option<(Place, f64)>);

impl Unrest {
    pub fn note(&mut self, place: Place, height: f64) {
        if height.abs() > self.0.map_or(STILL, |worst| worst.1) {
            self.0 = Some((place, height.abs()));
        }
    }

    /// Holds devices to their steady equations or, once `started`, to their transient ones.
    pub fn note_devices(&mut self, devices: &[Running], started: bool, steady: &SteadyState) {
        let clock = if started { LAST_MOMENT } else { Clock::STEADY };
        for (index, device) in devices.iter().enumerate() {
            // Format 1 lets a device begin an event by having the two differ.
            if !started || device.placed.parameters.format() > 1 {
                self.note(Place::Device(index), wave(device, clock, steady, index));
            }
        }
    }

    pub fn finding(&self, system: &System) -> Option<Finding> {
        let (place, height) = self.0?;
        let message = format!(
            "the run does not start at rest: the equation here misses the steady state by \
             {height:.3} m of head, so a wave starts with no event. Check its parameters; a plugin \
             must follow its steady equation until `time` is 0"
        );
        Some(Finding {
            code: FindingCode::NotAtRest,
            subject: system.subject(place),
            time: None,
            message,
        })
    }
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
