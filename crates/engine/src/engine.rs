use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use kinepipe_epanet::Epanet;
use kinepipe_io::import::NetworkReader;
use kinepipe_io::{Case, Catalogue, InputError, SectionType, Study};
use kinepipe_kinetic_scheme::Scheme;
use kinepipe_model::PseudoAltitude;
use kinepipe_plugin::{ControllerType, DeviceType, FrictionType, Registry};
use kinepipe_plugin_host::{Cause, PluginInfo, load};
use kinepipe_results::{CsvTables, Plugin, ResultWriter};

use crate::{Error, fingerprint};

/// Runs cases with the device types and friction laws that it knows.
#[derive(Debug, Clone)]
pub struct Engine {
    pub(crate) registry: Registry,
    pub(crate) catalogue: Catalogue,
    pub(crate) plugins: Vec<Plugin>,
    pub(crate) writers: Writers,
    libraries: Vec<PathBuf>,
    /// A digest of each library. There is none once a type comes from code that we cannot see.
    pub(crate) digests: Option<Vec<u128>>,
}

/// The result writers by name, the built-in one first.
#[derive(Clone)]
pub(crate) struct Writers(pub Vec<(String, Arc<dyn ResultWriter>)>);

impl fmt::Debug for Writers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.iter().map(|(name, _)| name)).finish()
    }
}

impl Engine {
    /// An engine with the built-in types alone.
    pub fn new() -> Self {
        let mut registry = Registry::default();
        for device in kinepipe_boundary_conditions::built_in() {
            registry.add_device(device).expect("built-in names differ");
        }
        for law in kinepipe_model::friction::built_in() {
            registry.add_friction_law(law).expect("built-in names differ");
        }
        for controller in kinepipe_boundary_conditions::controllers() {
            registry.add(controller).expect("built-in names differ");
        }
        let writers = Writers(vec![
            ("csv".into(), Arc::new(CsvTables)),
            #[cfg(feature = "full")]
            ("xlsx".into(), Arc::new(kinepipe_results::Workbook)),
        ]);
        Self {
            registry,
            writers,
            catalogue: Catalogue {
                readers: vec![
                    Arc::new(Epanet),
                    #[cfg(feature = "full")]
                    Arc::new(kinepipe_swmm::Swmm),
                ],
                #[cfg(feature = "full")]
                mixed_scheme: Some(Arc::new(kinepipe_mixed_flow::SemiImplicit)),
                ..Catalogue::default()
            },
            plugins: Vec::new(),
            libraries: Vec::new(),
            digests: Some(Vec::new()),
        }
    }

    /// Loads a plugin library, or all those in a folder. This runs their code.
    pub fn load_plugin(&mut self, path: impl AsRef<Path>) -> Result<&mut Self, Error> {
        let loaded =
            load(path, &mut self.registry).map_err(|error| InputError::new(error.to_string()))?;
        self.remember(loaded);
        Ok(self)
    }

    /// Loads the files and folders that `KINEPIPE_PLUGIN_PATH` lists, as the command line does.
    pub fn load_plugins_from_environment(&mut self) -> Result<&mut Self, Error> {
        let list = std::env::var_os("KINEPIPE_PLUGIN_PATH").unwrap_or_default();
        // An empty entry must not mean the current folder, which may be a stranger's.
        for path in std::env::split_paths(&list).filter(|path| !path.as_os_str().is_empty()) {
            match load(path, &mut self.registry) {
                Ok(loaded) => self.remember(loaded),
                Err(error) if error.cause == Cause::EmptyFolder => {}
                Err(error) => {
                    return Err(Error::refusal(error, "this path comes from KINEPIPE_PLUGIN_PATH"));
                }
            }
        }
        Ok(self)
    }

    /// Adds a device type of this program's own. Sweeps then never reuse earlier results.
    pub fn add_device(&mut self, device: DeviceType) -> Result<&mut Self, Error> {
        self.registry.add_device(device).map_err(|error| InputError::new(error.to_string()))?;
        self.digests = None;
        Ok(self)
    }

    /// Adds a controller type of this program's own. Sweeps then never reuse earlier results.
    pub fn add_controller(&mut self, controller: ControllerType) -> Result<&mut Self, Error> {
        self.registry.add(controller).map_err(|error| InputError::new(error.to_string()))?;
        self.digests = None;
        Ok(self)
    }

    /// Adds a friction law of this program's own. Sweeps then never reuse earlier results.
    pub fn add_friction_law(&mut self, law: FrictionType) -> Result<&mut Self, Error> {
        self.registry.add_friction_law(law).map_err(|error| InputError::new(error.to_string()))?;
        self.digests = None;
        Ok(self)
    }

    /// Adds a reader of networks of this program's own. Sweeps then never reuse earlier results.
    pub fn add_network_reader(
        &mut self,
        reader: impl NetworkReader + 'static,
    ) -> Result<&mut Self, Error> {
        self.claim("network reader", reader.name(), |known| {
            known.readers.iter().map(|each| each.name()).collect()
        })?;
        self.catalogue.readers.push(Arc::new(reader));
        Ok(self)
    }

    /// Adds a choice for `run.scheme`. Sweeps then never reuse earlier results.
    pub fn add_scheme(
        &mut self,
        name: &str,
        scheme: impl Scheme + 'static,
    ) -> Result<&mut Self, Error> {
        self.claim("scheme", name, |known| known.schemes.iter().map(|each| &*each.0).collect())?;
        self.catalogue.schemes.push((name.into(), Arc::new(scheme)));
        Ok(self)
    }

    /// Adds a choice for a section's `shape`. Sweeps then never reuse earlier results.
    pub fn add_section(&mut self, section: SectionType) -> Result<&mut Self, Error> {
        self.claim("section", section.name(), |known| {
            known.sections.iter().map(SectionType::name).collect()
        })?;
        self.catalogue.sections.push(section);
        Ok(self)
    }

    /// Adds a choice for a pipe's `pseudo_altitude`. Sweeps then never reuse earlier results.
    pub fn add_pseudo_altitude(
        &mut self,
        name: &str,
        altitude: impl PseudoAltitude + 'static,
    ) -> Result<&mut Self, Error> {
        self.claim("pseudo-altitude", name, |known| {
            known.pseudo_altitudes.iter().map(|each| &*each.0).collect()
        })?;
        self.catalogue.pseudo_altitudes.push((name.into(), Arc::new(altitude)));
        Ok(self)
    }

    /// Refuses a name that is `taken`, and notes that code which we cannot see is coming.
    fn claim(
        &mut self,
        what: &str,
        name: &str,
        taken: fn(&Catalogue) -> Vec<&str>,
    ) -> Result<(), Error> {
        if taken(&self.catalogue).contains(&name) {
            return Err(Error::refusal(
                format!("there is already a {what} `{name}`"),
                "give this one another name",
            ));
        }
        self.digests = None;
        Ok(())
    }

    /// Builds a case with this engine's types and readers.
    ///
    /// Internal: it shows the solver's own types, which may change.
    #[doc(hidden)]
    pub fn study(&self, case: &Case) -> Result<Study, InputError> {
        case.build(&self.registry, &self.catalogue)
    }

    /// The `format` in which a case runs: its own, or the first that its network's reader knows.
    pub fn format_of(&self, case: &Case) -> u32 {
        if case.format() > 1 { case.format() } else { case.format_among(&self.catalogue) }
    }

    /// Adds a result writer, which a case names under `[output] writers`.
    pub fn add_result_writer(
        &mut self,
        name: &str,
        writer: impl ResultWriter + 'static,
    ) -> Result<&mut Self, Error> {
        if self.writers.0.iter().any(|(known, _)| known == name) {
            return Err(Error::refusal(
                format!("there is a result writer `{name}` already"),
                "choose another name",
            ));
        }
        self.writers.0.push((name.into(), Arc::new(writer)));
        Ok(self)
    }

    /// The types that a case may name.
    pub fn registry(&self) -> &Registry {
        &self.registry
    }

    /// The plugins loaded.
    pub fn plugins(&self) -> &[Plugin] {
        &self.plugins
    }

    /// The JSON Schema of a case file, plugins' types included.
    pub fn schema(&self) -> String {
        format!("{:#}", kinepipe_io::schema(&self.registry, &self.catalogue))
    }

    /// The plugin that a type comes from.
    pub(crate) fn plugin_of(&self, name: &str) -> Option<&Plugin> {
        let library = self.registry.library(name)?;
        self.libraries.iter().position(|known| known == library).map(|index| &self.plugins[index])
    }

    fn remember(&mut self, loaded: Vec<PluginInfo>) {
        for library in loaded {
            let digest = fingerprint::of_file(&library.path);
            self.digests =
                self.digests.take().zip(digest).map(|(known, new)| [known, vec![new]].concat());
            let mut plugin = Plugin::default();
            (plugin.name, plugin.version) = (library.name, library.version);
            self.plugins.push(plugin);
            self.libraries.push(library.path);
        }
    }
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}
