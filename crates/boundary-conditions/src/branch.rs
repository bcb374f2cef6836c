//! What devices share beyond the laws that [`Residual`] offers.

use std::f64::consts::FRAC_PI_4;

use kinepipe_plugin::{Flow, Residual, Step};

/// κ, the head that stands for a unit of discharge in a residual, s/m².
pub(crate) fn scale(step: &Step) -> f64 {
    step.residual_scale()
}

/// The area of a round bore, m².
pub(crate) fn bore_area(diameter: f64) -> f64 {
    FRAC_PI_4 * diameter * diameter
}

/// The k in `loss = k Q|Q|` of a loss coefficient K on the velocity in `area`, s²/m⁵.
pub(crate) fn resistance(loss_coefficient: f64, area: f64, gravity: f64) -> f64 {
    loss_coefficient / (2.0 * gravity * area * area)
}

/// `Q = 0`.
pub(crate) fn shut(step: &Step, flow: Flow) -> Residual {
    Residual::fixed_discharge(step, flow, 0.0)
}
