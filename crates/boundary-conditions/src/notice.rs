//! Warnings and findings that are given once.

use kinepipe_plugin::{FindingCode, Step};

/// Remembers whether a warning or a finding has been given.
#[derive(Debug, Default)]
pub(crate) struct Notice {
    given: bool,
}

impl Notice {
    /// Warns the first time that `condition` holds.
    pub(crate) fn when(&mut self, condition: bool, step: &Step, message: &str) {
        if self.is_first(condition) {
            step.warn(message);
        }
    }

    /// Whether this is the first time that `condition` holds.
    pub(crate) fn is_first(&mut self, condition: bool) -> bool {
        condition && !std::mem::replace(&mut self.given, true)
    }
}

/// Raises a finding. Format 1 keeps its warning of the same `event`, which users' snapshots hold.
pub(crate) fn report(step: &Step, code: FindingCode, event: &str, remedy: &str) {
    if step.format == 1 {
        step.warn(event);
    }
    step.report(code, &if remedy.is_empty() { event.into() } else { format!("{event}; {remedy}") });
}
