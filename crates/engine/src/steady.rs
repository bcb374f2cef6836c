use kinepipe_io::Case;
use kinepipe_results::{Layout, Staging, write_steady};
use kinepipe_study::AtRest;

use crate::run::log;
use crate::{Engine, Error, RunOptions, VERSION};

/// The flow before anything happens.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Steady {
    /// The case's title, or else its name.
    pub title: String,
    /// The network, with each node's head and each pipe's and device's discharge.
    pub layout: Layout,
    /// What the user should know before trusting the numbers.
    pub warnings: Vec<String>,
}

impl Engine {
    /// Finds the steady state alone. Of the options, only the folder counts.
    pub fn steady(&self, case: &Case, options: &RunOptions) -> Result<Steady, Error> {
        let rest = AtRest::new(self.study(case)?)?;
        let (warnings, layout) = (rest.warnings(&[]), rest.layout);
        let title = rest.study.title;
        log(&warnings, &layout.brief.terminal_units());
        if let Some(folder) = &options.out {
            let staging = Staging::begin(folder, &["steady-nodes.csv", "steady-links.csv"]);
            let mut staging = staging.map_err(Error::unusable_folder)?;
            write_steady(&mut staging, &layout)?;
            let summary = serde_json::json!({
                "complete": true,
                "title": title,
                "version": VERSION,
                "plugins": self.plugins,
                "warnings": warnings,
            });
            staging.commit("steady", &summary)?;
        }
        Ok(Steady { title, layout, warnings })
    }
}
