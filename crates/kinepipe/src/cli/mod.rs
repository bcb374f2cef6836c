//! The command line, as a function.

mod arguments;
mod check;
mod compare;
mod completions;
mod describe;
mod fit;
mod measured;
mod new;
mod outcome;
mod report;
mod run;
mod schema;
mod size;
mod steady;
mod sweep;
mod terminal;
mod words;

use std::ffi::OsString;
use std::io::Write;

use clap::{Parser, Subcommand};
use kinepipe_io::text::printable;

use crate::Error;
use terminal::Terminal;

const EXAMPLES: &str = "\
Examples:
  kinepipe new dam --from penstock     write a commented case, dam.toml
  kinepipe check dam.toml              validate it, and see what the run will cost
  kinepipe run dam.toml                run it; open dam-results/report.html
  kinepipe help run                    more on one command

Exit status: 0 done; 1 failed part way; 2 bad input or usage, with nothing written;
3 with --strict, an outcome other than pass.";

/// Kinepipe simulates water hammer in pipes and networks.
#[derive(Parser)]
#[command(name = "kinepipe", bin_name = "kinepipe", version, after_help = EXAMPLES)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Steady(steady::Steady),
    Check(check::Check),
    Sweep(sweep::Sweep),
    Size(size::Size),
    Fit(fit::Fit),
    Report(report::Report),
    Compare(compare::Compare),
    New(new::New),
    Describe(describe::Describe),
    Schema(schema::Schema),
    Completions(completions::Completions),
}

/// Runs the command line on `arguments`, the program's name first, and returns its exit status.
///
/// It takes over the process's log and its Ctrl-C, so call it from a program's entry point only.
pub fn main(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let command = match CommandLine::try_parse_from(arguments.into_iter().map(Into::into)) {
        Ok(line) => line.command,
        Err(help) if !help.use_stderr() => {
            let _ = help.print();
            return 0;
        }
        Err(usage) => {
            // It quotes the arguments, which a script may have taken from a stranger's file.
            for line in usage.to_string().lines() {
                let _ = writeln!(std::io::stderr(), "{}", printable(line));
            }
            return 2;
        }
    };
    let terminal = Terminal::open();
    let status = command.execute(&terminal);
    terminal.close(status)
}

impl Command {
    /// Returns the exit status of a command that has said all that there is to say.
    fn execute(self, terminal: &Terminal) -> Result<u8, Error> {
        match self {
            Self::Run(command) => command.execute(terminal),
            Self::Steady(command) => command.execute(terminal),
            Self::Check(command) => command.execute(terminal),
            Self::Sweep(command) => command.execute(terminal),
            Self::Size(command) => command.execute(terminal),
            Self::Fit(command) => command.execute(terminal),
            Self::Report(command) => command.execute(terminal),
            Self::Compare(command) => command.execute(terminal),
            Self::New(command) => command.execute(terminal),
            Self::Describe(command) => command.execute(terminal),
            Self::Schema(command) => command.execute(terminal),
            Self::Completions(command) => command.execute(terminal),
        }
    }
}
