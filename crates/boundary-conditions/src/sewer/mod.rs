//! The structures of sewers and channels, whose laws are in water levels.

mod gate;
mod law;
mod lift_pump;
mod manhole;
mod orifice;
mod rating;
mod weir;

#[cfg(test)]
mod tests;

use kinepipe_plugin::DeviceType;

pub(crate) fn declare() -> [DeviceType; 6] {
    [
        manhole::declare(),
        weir::declare(),
        orifice::declare(),
        gate::declare(),
        rating::declare(),
        lift_pump::declare(),
    ]
    .map(DeviceType::replaceable)
}
