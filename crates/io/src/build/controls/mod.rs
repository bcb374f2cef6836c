//! `[trigger.ID]`, `[controller.ID]`, and the keys that they drive.

mod controllers;
mod drives;
mod loops;
mod triggers;
mod watch;

use kinepipe_control::{Driver, Owner};
use kinepipe_plugin::Parameter;

use super::{Builder, Directory};
use crate::field::{Field, Read, measure_of};
use crate::units::Measure;

/// What a watched or driven value is, so that other keys can be read in its unit.
#[derive(Clone)]
struct Quantity {
    like: Parameter,
    elevation: f64,
}

impl Quantity {
    fn new(name: &str, unit: &str) -> Self {
        Self { like: Parameter::number(name, unit, ""), elevation: 0.0 }
    }

    fn measure(&self) -> Measure<'_> {
        let measure = measure_of(&self.like, self.elevation);
        measure.within(self.like.range.low.max(-1e30), self.like.range.high.min(1e30))
    }

    /// Its name and unit, for a message.
    fn described(&self) -> String {
        match self.like.unit.as_str() {
            "" => format!("`{}`, a pure number", self.like.name),
            unit => format!("`{}`, in {unit}", self.like.name),
        }
    }
}

/// The controls in the making.
struct Wiring<'a, 'b> {
    builder: &'b mut Builder<'a>,
    triggers: Directory<'b>,
    controllers: Directory<'b>,
    /// For each controller, the first key that it drives.
    outputs: Vec<Option<Quantity>>,
}

impl Builder<'_> {
    /// Runs once all devices are in, since any of them may be watched.
    pub(super) fn add_controls(&mut self, top: &Field) -> Read<()> {
        let [triggers, controllers] = ["trigger", "controller"].map(|key| top.get(key));
        let controllers = Directory::new("controller", controllers.as_ref())?;
        let driven = std::mem::take(&mut self.driven);
        let mut wiring = Wiring {
            builder: self,
            triggers: Directory::new("trigger", triggers.as_ref())?,
            outputs: vec![None; controllers.entries.len()],
            controllers,
        };
        for (table, device) in &driven {
            let placed = &wiring.builder.system.devices[*device];
            let (kind, node) = (placed.kind.clone(), placed.from);
            let elevation = wiring.builder.system.nodes[node].elevation;
            for (slot, like) in kind.parameters().iter().enumerate() {
                if let Some(field) = table.get(&like.name).filter(Field::is_driven) {
                    let quantity = Quantity { like: like.clone(), elevation };
                    wiring.add_drive(&field, (Owner::Device(*device), slot), &quantity)?;
                }
            }
        }
        wiring.add_controllers()?;
        wiring.add_triggers()?;
        wiring.refuse_loops()?;
        wiring.warn_of_idle_controllers();
        let system = &mut self.system;
        system.start_controls().map_err(|error| top.error(error.to_string()))?;
        for (table, device) in driven {
            let placed = &system.devices[device];
            placed.kind.create(&placed.parameters).map_err(|error| table.refusal(&error))?;
        }
        Ok(())
    }
}

impl Wiring<'_, '_> {
    fn warn_of_idle_controllers(&self) {
        let drives = &self.builder.system.controls.drives;
        for (index, (table, _)) in self.controllers.entries.iter().enumerate() {
            if !drives
                .iter()
                .any(|drive| matches!(drive.driver, Driver::Controller(it) if it == index))
            {
                let id = crate::toml_string(table.key);
                table.warn(|| format!("this drives nothing; give a device a key such as opening = {{ controller = {id} }}"));
            }
        }
    }
}
