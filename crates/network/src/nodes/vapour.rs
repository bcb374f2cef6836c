//! The vapour cavity that any node can hold.

use kinepipe_kinetic_scheme::Cavity;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Vapour {
    /// m³.
    pub volume: f64,
    pub record: Cavity,
}

impl Vapour {
    /// Records a step that ended with the node at or below its floor.
    pub fn boil(&mut self, volume: f64, time: f64) {
        self.volume = volume;
        self.record.note(volume, time);
    }
}
