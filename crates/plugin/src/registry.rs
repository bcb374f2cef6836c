use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use crate::{ControllerType, Declaration, DeviceType, Error, FrictionType, Result};

/// The device types, friction laws and controller types that a case may name. All share one set of names.
#[derive(Debug, Clone, Default)]
pub struct Registry {
    devices: BTreeMap<String, Arc<DeviceType>>,
    friction_laws: BTreeMap<String, Arc<FrictionType>>,
    controllers: BTreeMap<String, Arc<ControllerType>>,
    libraries: BTreeMap<String, Arc<Path>>,
}

impl Registry {
    /// Adds a device type, unless its name is taken or its declaration is unsound.
    pub fn add_device(&mut self, device: DeviceType) -> Result<()> {
        self.add(device)
    }

    /// Adds a friction law, unless its name is taken or its declaration is unsound.
    pub fn add_friction_law(&mut self, law: FrictionType) -> Result<()> {
        self.add(law)
    }

    /// Adds a type of any kind, unless its name is taken or its declaration is unsound.
    pub fn add(&mut self, declaration: impl Into<Declaration>) -> Result<()> {
        let declaration = declaration.into();
        declaration.validate()?;
        let name = declaration.name().to_owned();
        self.claim(&name)?;
        match declaration {
            Declaration::Device(device) => _ = self.devices.insert(name, Arc::new(device)),
            Declaration::FrictionLaw(law) => _ = self.friction_laws.insert(name, Arc::new(law)),
            Declaration::Controller(kind) => _ = self.controllers.insert(name, Arc::new(kind)),
        }
        Ok(())
    }

    /// Adds all the types of the library at `path`, or none of them.
    pub fn add_library(&mut self, path: &Path, declarations: &[Declaration]) -> Result<()> {
        let (mut grown, path) = (self.clone(), Arc::<Path>::from(path));
        for declaration in declarations {
            grown.add(declaration.clone())?;
            grown.libraries.insert(declaration.name().into(), path.clone());
        }
        *self = grown;
        Ok(())
    }

    /// The library that the type of this name came from, if it came from one.
    pub fn library(&self, name: &str) -> Option<&Path> {
        self.libraries.get(name).map(|path| &**path)
    }

    /// The device type of this name.
    pub fn device(&self, name: &str) -> Option<&Arc<DeviceType>> {
        self.devices.get(name)
    }

    /// The friction law of this name.
    pub fn friction_law(&self, name: &str) -> Option<&Arc<FrictionType>> {
        self.friction_laws.get(name)
    }

    /// All device types, by name.
    pub fn devices(&self) -> impl Iterator<Item = &Arc<DeviceType>> {
        self.devices.values()
    }

    /// All friction laws, by name.
    pub fn friction_laws(&self) -> impl Iterator<Item = &Arc<FrictionType>> {
        self.friction_laws.values()
    }

    /// The controller type of this name.
    pub fn controller(&self, name: &str) -> Option<&Arc<ControllerType>> {
        self.controllers.get(name)
    }

    /// All controller types, by name.
    pub fn controllers(&self) -> impl Iterator<Item = &Arc<ControllerType>> {
        self.controllers.values()
    }

    fn claim(&mut self, name: &str) -> Result<()> {
        if self.device(name).is_some_and(|device| device.is_replaceable()) {
            self.devices.remove(name);
        }
        if self.controller(name).is_some_and(|controller| controller.is_replaceable()) {
            self.controllers.remove(name);
        }
        if self.device(name).is_some()
            || self.friction_law(name).is_some()
            || self.controller(name).is_some()
        {
            let owner = self.library(name).map(|path| format!(" by {}", path.display()));
            let owner = owner.unwrap_or_default();
            return Err(Error::new(format!(
                "duplicate type name: `{name}` is already taken{owner}; rename one"
            )));
        }
        Ok(())
    }
}
