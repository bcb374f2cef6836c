//! A sluice gate across a channel, free or drowned.

use kinepipe_plugin::{DeviceType, Parameter};

use super::law::{self, Law, Levels};

pub(super) fn declare() -> DeviceType {
    let contraction = "the depth of the jet over the gap under the gate";
    let parameters = [
        Parameter::number("width", "m", "the width of the gate and of its channel").above(0.0),
        Parameter::number("height", "m", "the gap under the gate when fully open").above(0.0),
        Parameter::number("contraction", "", contraction).above(0.0).at_most(1.0).default(0.61),
    ];
    let about = ["gate", "A sluice gate across a channel, free or drowned."];
    law::declare(about, ["sill", "the elevation of the floor under it"], parameters, |given| {
        let (width, height) = (given.number("width")?, given.number("height")?);
        Ok(Gate { width, height, contraction: given.number("contraction")? })
    })
}

struct Gate {
    width: f64,
    height: f64,
    contraction: f64,
}

impl Law for Gate {
    fn discharge(&self, levels: Levels, opening: f64, gravity: f64) -> f64 {
        let Levels { upstream, downstream, .. } = levels;
        // Clear of the water, the gate leaves critical flow over its sill.
        let jet = (self.contraction * opening * self.height).min(2.0 / 3.0 * upstream);
        let free = jet * (2.0 * gravity * (upstream - jet)).sqrt();
        if downstream <= jet {
            return self.width * free;
        }
        // Borda's loss, as the jet widens to the tailwater's depth.
        let drowned =
            (2.0 * gravity * (upstream - downstream)).sqrt() / (1.0 / jet - 1.0 / downstream);
        self.width * free.min(drowned)
    }
}
