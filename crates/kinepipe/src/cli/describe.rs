use clap::Args;

use super::arguments::Plugins;
use super::terminal::Terminal;
use crate::Error;

const EXAMPLES: &str = "\
Examples:
  kinepipe describe
  kinepipe describe air-vessel";

/// List the device types and friction laws, or explain one
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Describe {
    /// A device type or a friction law
    #[arg(value_name = "TYPE")]
    name: Option<String>,
    #[command(flatten)]
    plugins: Plugins,
}

impl Describe {
    pub fn execute(self, terminal: &Terminal) -> Result<u8, Error> {
        terminal.write(&self.plugins.engine()?.describe(self.name.as_deref())?);
        Ok(0)
    }
}
