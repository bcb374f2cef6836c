//! What a case may name besides device types and friction laws.

use std::fmt;
use std::sync::Arc;

use kinepipe_geometry::Section;
use kinepipe_model::{CurvedAxis, PseudoAltitude};
use kinepipe_network::{MixedScheme, NamedScheme, built_in_schemes};
use kinepipe_plugin::{Parameter, Parameters, Result};

use crate::import::NetworkReader;

/// The implementations of each seam, by name. The default has the built-in ones, but no reader.
#[derive(Debug, Clone)]
pub struct Catalogue {
    /// What reads a `network`.
    pub readers: Vec<Arc<dyn NetworkReader>>,
    /// The choices for `run.scheme`.
    pub schemes: Vec<NamedScheme>,
    /// What advances the pipes of `flow = "mixed"`.
    pub mixed_scheme: Option<Arc<dyn MixedScheme>>,
    /// The choices for a section's `shape`. They win over the built-in shapes.
    pub sections: Vec<SectionType>,
    /// The choices for a pipe's `pseudo_altitude`.
    pub pseudo_altitudes: Vec<(String, Arc<dyn PseudoAltitude>)>,
}

impl Default for Catalogue {
    fn default() -> Self {
        Self {
            readers: Vec::new(),
            schemes: built_in_schemes().into(),
            mixed_scheme: None,
            sections: Vec::new(),
            pseudo_altitudes: vec![("curved-axis".into(), Arc::new(CurvedAxis))],
        }
    }
}

type Constructor = dyn Fn(&Parameters) -> Result<Arc<dyn Section>> + Send + Sync;

/// A kind of section: its `shape` in case files, what it takes, and how to make one.
#[derive(Clone)]
pub struct SectionType {
    pub(crate) name: String,
    pub(crate) parameters: Arc<Vec<Parameter>>,
    pub(crate) constructor: Arc<Constructor>,
}

impl SectionType {
    /// Declares a shape.
    pub fn new<S: Section + 'static>(
        name: &str,
        constructor: impl Fn(&Parameters) -> Result<S> + Send + Sync + 'static,
    ) -> Self {
        let constructor: Arc<Constructor> =
            Arc::new(move |parameters| Ok(Arc::new(constructor(parameters)?)));
        Self { name: name.into(), parameters: Arc::default(), constructor }
    }

    /// Declares the next parameter.
    #[must_use]
    pub fn parameter(mut self, parameter: Parameter) -> Self {
        Arc::make_mut(&mut self.parameters).push(parameter);
        self
    }

    /// The `shape` in a case file.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl fmt::Debug for SectionType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SectionType").field(&self.name).finish()
    }
}
