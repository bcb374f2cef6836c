/// What a device may find that bears on a study's outcome.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FindingCode {
    /// A tank overflows. The study fails.
    Spill,
    /// A tank or vessel runs out of water. The study fails.
    Drained,
    /// A pocket of air outgrows the pipe that could hold it. The study fails.
    AirExceedsPipe,
    /// In the steady state a running pump passes nothing, runs backwards or is far from its curve.
    PumpOffDuty,
    /// The starting state is not at rest, so a wave starts with no event.
    NotAtRest,
    /// A value that decides the result was guessed.
    Assumed,
}

impl FindingCode {
    /// The code as results and `[limits] allow` spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Spill => "spill",
            Self::Drained => "drained",
            Self::AirExceedsPipe => "air-exceeds-pipe",
            Self::PumpOffDuty => "pump-off-duty",
            Self::NotAtRest => "not-at-rest",
            Self::Assumed => "assumed",
        }
    }
}

/// Where warnings and findings go. The host adds who spoke and when.
pub trait Log {
    /// Tells the user of something that bears on the result.
    fn warn(&self, message: &str);

    /// Raises a finding. A log that keeps none, such as that of plugin ABI 1, takes it as a warning.
    fn report(&self, _code: FindingCode, message: &str) {
        self.warn(message);
    }
}

/// Drops everything.
impl Log for () {
    fn warn(&self, _message: &str) {}
}
