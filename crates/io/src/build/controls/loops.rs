//! Signals that come back to their source without passing through the water.

use kinepipe_control::{Condition, Driver, Owner, Signal, Source};
use kinepipe_network::{Gauge, System};

use super::Wiring;
use crate::field::Read;

/// Triggers and controllers are numbered together, the triggers first.
struct Graph<'a>(&'a System);

impl Graph<'_> {
    fn controller(&self, index: usize) -> usize {
        self.0.controls.triggers.len() + index
    }

    /// What alone decides a signal, if a trigger or a controller does.
    fn source(&self, Signal(source, _): &Signal) -> Option<usize> {
        let drive = match *source {
            Source::Controller(index) => return Some(self.controller(index)),
            Source::Drive(drive) => drive,
            Source::Reading(index) => {
                // An output that bears a schedule's name only repeats it.
                let Gauge::Output(device, output) = self.0.watched[index] else { return None };
                let kind = &self.0.devices[device].kind;
                let slot = kind
                    .parameters()
                    .iter()
                    .position(|it| it.name == kind.outputs()[output].name)?;
                self.0.controls.drive(device, slot)?
            }
            _ => return None,
        };
        match self.0.controls.drives[drive].driver {
            Driver::Controller(index) => Some(self.controller(index)),
            Driver::Table(cue, _) => Some(cue.trigger),
            _ => None,
        }
    }

    /// Those without which a condition cannot change.
    fn needs(&self, condition: &Condition) -> Vec<usize> {
        match condition {
            Condition::After(trigger) => vec![*trigger],
            Condition::All(parts) => parts
                .iter()
                .filter(|part| part.comparison().is_none())
                .flat_map(|part| self.needs(part))
                .collect(),
            Condition::Above(signals, _) | Condition::Below(signals, _) if signals.len() == 1 => {
                self.source(&signals[0]).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }

    fn inputs(&self) -> Vec<Vec<usize>> {
        let controls = &self.0.controls;
        let controllers = controls
            .controllers
            .iter()
            .map(|it| it.signals.iter().filter_map(|signal| self.source(&signal.1)).collect());
        let mut inputs: Vec<_> = controls
            .triggers
            .iter()
            .map(|it| self.needs(&it.condition))
            .chain(controllers)
            .collect();
        for drive in &controls.drives {
            if let (Owner::Controller(owner), Driver::Controller(index)) =
                (drive.owner, &drive.driver)
            {
                inputs[self.controller(owner)].push(self.controller(*index));
            }
        }
        inputs
    }
}

/// One ring in a graph, if it has any.
fn ring(inputs: &[Vec<usize>]) -> Option<Vec<usize>> {
    let mut is_clear = vec![false; inputs.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for node in 0..inputs.len() {
            if !is_clear[node] && inputs[node].iter().all(|&input| is_clear[input]) {
                (is_clear[node], changed) = (true, true);
            }
        }
    }
    let mut path = vec![is_clear.iter().position(|clear| !clear)?];
    loop {
        let next = *inputs[*path.last()?].iter().find(|&&input| !is_clear[input])?;
        match path.iter().position(|&node| node == next) {
            Some(first) => return Some(path.split_off(first)),
            None => path.push(next),
        }
    }
}

impl Wiring<'_, '_> {
    pub(super) fn refuse_loops(&self) -> Read<()> {
        let Some(ring) = ring(&Graph(&self.builder.system).inputs()) else { return Ok(()) };
        let tables: Vec<_> =
            self.triggers.entries.iter().chain(&self.controllers.entries).collect();
        let names: Vec<_> = ring
            .iter()
            .chain(&ring[..1])
            .map(|&node| format!("`{}`", tables[node].0.path()))
            .collect();
        let cause = format!(
            "these signals form a loop: {} follows {}",
            names[0],
            names[1..].join(", which follows ")
        );
        let remedy =
            "watch something that the water carries, such as a pressure, a flow or a level";
        Err(tables[ring[0]].0.key_error(cause).with_remedy(remedy))
    }
}
