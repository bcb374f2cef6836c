use clap::Args;

use super::arguments::Plugins;
use super::terminal::Terminal;
use crate::Error;

const EXAMPLES: &str = "\
Examples:
  kinepipe schema > kinepipe.schema.json

Then begin a case with the line `#:schema kinepipe.schema.json`.";

/// Print the JSON Schema of a case file, for editors
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Schema {
    #[command(flatten)]
    plugins: Plugins,
}

impl Schema {
    pub fn execute(self, terminal: &Terminal) -> Result<u8, Error> {
        terminal.write(&(self.plugins.engine()?.schema() + "\n"));
        Ok(0)
    }
}
