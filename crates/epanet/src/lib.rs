//! EPANET networks, read as the first layer of a case.
//!
//! `read` turns the text into a `Network` in SI, `start` and `switching` find its tank levels and
//! link states at the hour studied, and `layer` writes that as a case file would.

mod curves;
mod layer;
mod network;
mod notes;
mod read;
mod start;
mod starter;
mod switching;
mod units;

use kinepipe_input::{InputError, error, limits, suggest};
use kinepipe_io::import::{Import, Layer, NetworkFile, NetworkReader};
use kinepipe_plugin::Parameter;
use start::Start;
pub use starter::starter;

/// Controls on pressure that still switch links after this many steady states are hunting.
const MOST_SWITCHINGS: usize = 12;

/// The reader of EPANET's input files, of versions 1 to 2.3.
#[derive(Debug, Clone, Copy)]
pub struct Epanet;

impl NetworkReader for Epanet {
    fn name(&self) -> &str {
        "epanet"
    }

    fn recognises(&self, file: &NetworkFile) -> bool {
        file.name().to_lowercase().ends_with(".inp") || file.text().lines().any(read::is_heading)
    }

    fn options(&self) -> Vec<Parameter> {
        let start_time =
            "the time since EPANET's time zero at which patterns and controls are read";
        let controls = "whether the network's controls set the starting state of its links";
        vec![
            Parameter::number("start_time", "s", start_time).between(0.0, 1e9).default(0.0),
            Parameter::flag("controls", controls).default(true),
        ]
    }

    fn read(&self, file: &NetworkFile, import: &mut Import) -> Result<Layer, InputError> {
        let network = read::read(file)?;
        let time = import.options().number("start_time").unwrap_or(0.0).round();
        let controls = import.options().flag("controls").unwrap_or(true);
        let level_of = |id: &str| import.number(["device", &format!("tank-{id}"), "level"], "m");
        let mut start = Start::new(&network, time, controls, level_of);
        let mut unsettled = start.depends_on_heads(&network);
        let mut last_word = None;
        while unsettled {
            let trial = import.trial(layer::write(file, &network, &start)?)?;
            let switched = start.react(&network, &trial);
            unsettled = switched.is_some() && start.switchings < MOST_SWITCHINGS;
            last_word = match switched {
                Some(link) => Some(format!(
                    "the controls on pressure never settle the state of `{link}`; set it in the case"
                )),
                None => curves::departures(&network, &trial),
            };
        }
        notes::warnings(&network, &start)
            .into_iter()
            .chain(last_word)
            .for_each(|it| import.warn(it));
        layer::write(file, &network, &start)
    }
}
