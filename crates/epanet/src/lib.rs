//! EPANET networks, read as the first layer of a case.
//!
//! `read` turns the text into a `Network` in SI, `start` and `switching` find its tank levels and
//! link states at the hour studied, and `layer` writes that as a case file would. `acting`
//! adds the controls and rules as triggers.

mod acting;
mod curves;
mod layer;
mod network;
mod notes;
mod read;
mod rule;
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
        let controls = "whether the network's controls set its starting state and, with its rules and from format 2, act during the run";
        let ramp = |name, help| Parameter::number(name, "s", help).between(0.0, 1e9).optional();
        vec![
            Parameter::number("start_time", "s", start_time).between(0.0, 1e9).default(0.0),
            Parameter::flag("controls", controls).default(true),
            ramp(
                "pump_ramp_time",
                "the time that a switched pump takes to start or stop; 2 s and 10 s are assumed",
            ),
            ramp(
                "valve_ramp_time",
                "the time that a switched valve or pipe takes to open or shut; 30 s is assumed",
            ),
        ]
    }

    fn read(&self, file: &NetworkFile, import: &mut Import) -> Result<Layer, InputError> {
        let network = read::read(file)?;
        let time = import.options().number("start_time").unwrap_or(0.0).round();
        let controls = import.options().flag("controls").unwrap_or(true);
        let level_of = |id: &str| import.number(["device", &format!("tank-{id}"), "level"], "m");
        let mut start = Start::new(&network, time, controls, level_of);
        let ramps =
            ["pump_ramp_time", "valve_ramp_time"].map(|key| import.options().number(key).ok());
        start.acting = (controls && import.format() > 1).then_some(ramps);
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
