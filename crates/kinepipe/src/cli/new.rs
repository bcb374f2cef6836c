mod long_section;

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use kinepipe_io::import::{NetworkFile, NetworkReader};
use kinepipe_results::ResultsError;
use kinepipe_swmm::Swmm;

use super::terminal::Terminal;
use crate::Error;
use long_section::LongSection;

const TEMPLATES: [(&str, &str); 9] = [
    ("penstock", include_str!("../../templates/penstock.toml")),
    ("rising-main", include_str!("../../templates/rising-main.toml")),
    ("hydro-plant", include_str!("../../templates/hydro-plant.toml")),
    ("surge-anticipator", include_str!("../../templates/surge-anticipator.toml")),
    ("borehole", include_str!("../../templates/borehole.toml")),
    ("network", include_str!("../../templates/network.toml")),
    ("fill-main", include_str!("../../templates/fill-main.toml")),
    ("storm-tunnel", include_str!("../../templates/storm-tunnel.toml")),
    ("tailrace", include_str!("../../templates/tailrace.toml")),
];

const TABLES: [&str; 7] = ["xlsx", "xlsm", "xls", "ods", "csv", "tsv", "txt"];

const EXAMPLES: &str = "\
Examples:
  kinepipe new station --from rising-main
  kinepipe new town --from network";

/// Write a commented starter case; never overwrites
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct New {
    /// The case to write, as NAME.toml
    name: PathBuf,
    /// penstock, rising-main, hydro-plant, surge-anticipator, borehole, network, fill-main, storm-tunnel, tailrace, an EPANET or SWMM file to build the case on, or a long section in a workbook or a CSV file
    #[arg(long, value_name = "TEMPLATE|FILE", default_value = "penstock")]
    from: PathBuf,
    #[command(flatten)]
    section: LongSection,
}

impl New {
    pub fn execute(self, terminal: &Terminal) -> Result<u8, Error> {
        let mut path = self.name;
        if path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator) {
            let cause = format!("`{}` is not the name of a file", path.display());
            return Err(Error::refusal(cause, "give a name, as in `kinepipe new dam`"));
        }
        if !has_extension(&path, "toml") {
            path.as_mut_os_string().push(".toml");
        }
        let is_table = TABLES.iter().any(|ending| has_extension(&self.from, ending));
        if !is_table && self.section != LongSection::default() {
            let cause = format!("`{}` is not a long section", self.from.display());
            return Err(Error::refusal(cause, "leave out the options that are for one"));
        }
        let text = match TEMPLATES.iter().find(|(name, _)| self.from == Path::new(name)) {
            Some((_, text)) => (*text).to_owned(),
            None if has_extension(&self.from, "inp") => on_network(&self.from, &path)?,
            None if is_table => self.section.rising_main(&self.from)?,
            None => {
                let cause = format!("there is no template `{}`", self.from.display());
                return Err(Error::refusal(
                    cause,
                    format!(
                        "use {}, an .inp file, or a long section as .xlsx, .xls, .ods or .csv",
                        TEMPLATES.map(|it| it.0).join(", ")
                    ),
                ));
            }
        };
        let mut file = File::create_new(&path).map_err(|cause| match cause.kind() {
            ErrorKind::AlreadyExists => {
                Error::refusal(format!("{} already exists", path.display()), "choose another name")
            }
            _ => Error::refusal(
                ResultsError::writing(&path)(cause),
                "name a folder that you may write to",
            ),
        })?;
        if let Err(cause) = file.write_all(text.as_bytes()) {
            let _ = fs::remove_file(&path);
            return Err(ResultsError::writing(&path)(cause).into());
        }
        if is_table {
            terminal.say("The profile is the survey's. The pipe, the pump and the water levels are examples.");
        }
        terminal.say(format!("Wrote {0}. Edit it, then: kinepipe run {0}", path.display()));
        Ok(0)
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// A case for `network`, which it names relative to the case's own folder.
fn on_network(network: &Path, case: &Path) -> Result<String, Error> {
    let folder = case.parent().filter(|folder| !folder.as_os_str().is_empty());
    let written = match folder.filter(|_| network.is_relative()) {
        Some(folder) => relative(network, folder).unwrap_or_else(|| network.into()),
        None => network.into(),
    };
    let (file, written) = (NetworkFile::open(network)?, written.to_string_lossy());
    if Swmm.recognises(&file) {
        return Ok(kinepipe_swmm::starter(&file, &written)?);
    }
    Ok(kinepipe_epanet::starter(network, &written)?)
}

fn relative(file: &Path, folder: &Path) -> Option<PathBuf> {
    let (file, folder) = (file.canonicalize().ok()?, folder.canonicalize().ok()?);
    let mut climbs = folder.ancestors().enumerate();
    let (up, rest) = climbs.find_map(|(up, shared)| Some((up, file.strip_prefix(shared).ok()?)))?;
    Some(std::iter::repeat_n("..", up).collect::<PathBuf>().join(rest))
}
