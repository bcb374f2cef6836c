use std::path::PathBuf;

use clap::{Args, ValueHint};
use kinepipe_results::{Layout, Node, Pipe};

use super::arguments::Input;
use super::terminal::Terminal;
use super::words::{count, figure};
use crate::{Error, RunOptions};

const EXAMPLES: &str = "\
Examples:
  kinepipe steady dam.toml
  kinepipe steady dam.toml --out low-lake --set device.lake.head=280";

/// Find the steady state alone
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Steady {
    #[command(flatten)]
    input: Input,
    /// The folder for the results [default: NAME-steady-results, for NAME.toml]
    #[arg(long, short, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: Option<PathBuf>,
    /// Show only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

impl Steady {
    pub fn execute(self, terminal: &Terminal) -> Result<u8, Error> {
        terminal.hush(self.quiet);
        let (engine, case) = self.input.load()?;
        let folder = self.input.folder(self.out, "-steady-results");
        let steady = engine.steady(&case, &RunOptions::new().out(&folder))?;
        terminal.say(&steady.title);
        show(terminal, &steady.layout);
        terminal.say(format!("Results are in {}", folder.display()));
        Ok(0)
    }
}

/// The size of the network, and the bounds of its steady state.
pub(super) fn show(terminal: &Terminal, layout: &Layout) {
    let Layout { nodes, pipes, devices, .. } = layout;
    let units = &layout.brief.terminal_units();
    let sizes =
        [count(nodes.len(), "node"), count(pipes.len(), "pipe"), count(devices.len(), "device")];
    terminal.say(format!("Steady state of {}, {} and {}:", sizes[0], sizes[1], sizes[2]));
    let pressure = |node: &Node| node.head_initial_m - node.elevation_m;
    let by_pressure = |a: &&Node, b: &&Node| pressure(a).total_cmp(&pressure(b));
    let speed = |pipe: &Pipe| {
        pipe.discharge_m3s.abs() / (std::f64::consts::FRAC_PI_4 * pipe.diameter_m.powi(2))
    };
    let at_node = |name: &str, node: &Node| {
        vec![name.into(), units.fixed(pressure(node), "pressure"), format!("at node {}", node.id)]
    };
    // The bore says nothing of the speed in a pipe that runs part full.
    let full = pipes.iter().filter(|pipe| !pipe.mixed);
    let rows = [
        nodes.iter().max_by(by_pressure).map(|node| at_node("highest pressure", node)),
        nodes.iter().min_by(by_pressure).map(|node| at_node("lowest pressure", node)),
        full.max_by(|a, b| speed(a).total_cmp(&speed(b))).map(|pipe| {
            let place = format!(
                "in pipe {}, with {}",
                pipe.id,
                figure(pipe.discharge_m3s, "m3/s", 4, units)
            );
            vec!["fastest flow".into(), units.fixed(speed(pipe), "m/s"), place]
        }),
    ];
    terminal.table(&rows.into_iter().flatten().collect::<Vec<_>>(), 1..2);
}
