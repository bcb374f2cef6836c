//! The lateral inflows in SWMM's binary results, which hold the runoff that it worked out.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, Read as _, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use kinepipe_input::{InputError, limits, text};
use kinepipe_io::words::Line;

use crate::calendar::DAY;
use crate::model::Model;
use crate::options::FLOW_UNITS;
use crate::sections::{Section, within};
use crate::{Points, Read};

const MAGIC: u64 = 516_114_522;

/// The place of the lateral inflow among a node's results.
const LATERAL: u64 = 3;

const STEPS: &str = "run the model in SWMM with NODES ALL under [REPORT] and a report that starts with the run, \
    and name its .out file: runoff = \"model.out\" under [import], or --set import.runoff=model.out";

/// A file of little-endian numbers.
pub(crate) struct Binary(BufReader<File>);

impl Binary {
    /// The file and its size.
    pub fn open(path: &Path) -> Read<(Self, u64)> {
        text::open(path, u64::MAX).map(|(file, size)| (Self(BufReader::new(file)), size))
    }

    pub fn bytes<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.0.read_exact(&mut bytes).map(|()| bytes)
    }

    pub fn count(&mut self) -> io::Result<u64> {
        self.bytes().map(|bytes| u32::from_le_bytes(bytes).into())
    }

    pub fn single(&mut self) -> io::Result<f64> {
        let value = f64::from(f32::from_le_bytes(self.bytes()?));
        if value.is_finite() {
            Ok(value)
        } else {
            Err(io::Error::other("it holds a number that is not finite"))
        }
    }

    /// Passes over this many numbers of four bytes.
    pub fn skip(&mut self, numbers: u64) -> io::Result<()> {
        self.0.seek_relative(numbers.min(1 << 50) as i64 * 4)
    }

    fn name(&mut self) -> io::Result<String> {
        let (length, mut bytes) = (self.count()?.min(1024), Vec::new());
        self.0.by_ref().take(length).read_to_end(&mut bytes)?;
        Ok(text::decode(bytes).map_or_else(|_| String::new(), |decoded| decoded.text))
    }
}

/// The nodes that rain or groundwater reaches, each with a line that says so.
fn rained_on<'a>(model: &'a Model) -> Vec<(usize, &'a Line<'a>)> {
    let dry = model.options.ignores_rain;
    let sources = [
        (Section::Subcatchments, 2, !dry),
        (Section::LidUsage, 9, !dry),
        (Section::Groundwater, 2, true),
        (Section::Rdii, 0, !dry && !model.options.ignores_rdii),
    ];
    let lines = sources.into_iter().filter(|source| source.2);
    let lines = lines.flat_map(|(section, word, _)| {
        model.sections.of(section).iter().map(move |line| (line, word))
    });
    lines
        .filter_map(|(line, word)| Some((*model.node_ids.get(line.words.get(word)?)?, line)))
        .collect()
}

/// All that enters each node that rain reaches, against the time of the run.
pub(crate) fn read(model: &Model, path: Option<PathBuf>) -> Read<HashMap<usize, Points>> {
    let wanted = rained_on(model);
    let path = match (path, wanted.first()) {
        (None, None) => return Ok(HashMap::new()),
        (Some(_), None) => {
            model.warn("no runoff reaches the model's nodes, so `runoff` is not read");
            return Ok(HashMap::new());
        }
        (None, Some((_, line))) => {
            let error = line.error(
                0,
                "the model has subcatchments or infiltration, whose runoff SWMM must work out",
            );
            return Err(error.with_remedy(STEPS));
        }
        (Some(path), Some(_)) => path,
    };
    let (mut file, size) = Binary::open(&path).map_err(|error| error.with_remedy(STEPS))?;
    let unfit = |cause: io::Error| {
        let is_short =
            matches!(cause.kind(), io::ErrorKind::UnexpectedEof | io::ErrorKind::InvalidInput);
        let cause = if is_short { "it is cut short".into() } else { cause.to_string() };
        let error =
            InputError::new(format!("these are not SWMM's results for this model: {cause}"));
        error.in_file(path.display()).with_remedy(STEPS)
    };
    let layout = Layout::read(&mut file, size, model).map_err(unfit)?;
    let mut places = Vec::new();
    for (node, line) in wanted {
        let missing = || {
            line.error(
                0,
                format!(
                    "SWMM's results lack node `{}`, which this drains to",
                    model.nodes[node].id
                ),
            )
        };
        places.push((*layout.places.get(&node).ok_or_else(|| missing().with_remedy(STEPS))?, node));
    }
    places.sort_unstable();
    places.dedup();
    within(
        model.file,
        places.len().saturating_mul(layout.periods as usize),
        limits::TABLE_CELLS,
        "points of inflow",
    )?;
    if layout.step > 900.0 {
        model.warn("SWMM reported the runoff at steps of over 15 minutes, which may cut its peaks; shorten REPORT_STEP");
    }
    layout.inflows(&mut file, &places, model).map_err(unfit)
}

/// Where things are in a file of results. Sizes are in numbers of four bytes.
struct Layout {
    /// Each node's place among those reported.
    places: HashMap<usize, u64>,
    flow: f64,
    start: u64,
    periods: u64,
    step: f64,
    before_nodes: u64,
    per_node: u64,
    per_period: u64,
}

impl Layout {
    fn read(file: &mut Binary, size: u64, model: &Model) -> io::Result<Self> {
        let require =
            |holds: bool, cause: &str| if holds { Ok(()) } else { Err(io::Error::other(cause)) };
        require(file.count()? == MAGIC, "it is another kind of file")?;
        file.0.seek(SeekFrom::End(-20))?;
        let (properties, start, periods, error) =
            (file.count()?, file.count()?, file.count()?, file.count()?);
        require(file.count()? == MAGIC && error == 0 && periods > 0, "SWMM's run did not finish")?;
        file.0.seek(SeekFrom::Start(8))?;
        let flow = FLOW_UNITS
            .get(file.count()? as usize)
            .ok_or(io::Error::other("its unit is unknown"))?
            .1;
        let counts = [file.count()?, file.count()?, file.count()?];
        require(counts.iter().all(|&count| count < size.min(1 << 26)), "it is damaged")?;
        file.skip(1)?;
        let mut places = HashMap::new();
        for place in 0..counts[0] + counts[1] {
            let name = file.name()?;
            if let (Some(place), Some(&node)) =
                (place.checked_sub(counts[0]), model.node_ids.get(&name))
            {
                places.insert(node, place);
            }
        }
        file.0.seek(SeekFrom::Start(properties))?;
        for count in counts {
            let each = file.count()?;
            file.skip(each * (1 + count))?;
        }
        let mut variables = [0; 4];
        for count in &mut variables {
            *count = file.count()?;
            file.skip(*count)?;
        }
        file.skip(2)?;
        let step = file.count()? as f64;
        let per_period =
            2 + variables[3] + (0..3).map(|kind| counts[kind] * variables[kind]).sum::<u64>();
        require(
            variables[1] > LATERAL && per_period.saturating_mul(periods) <= size / 4,
            "it is damaged",
        )?;
        let before_nodes = counts[0] * variables[0];
        Ok(Self {
            places,
            flow,
            start,
            periods,
            step,
            before_nodes,
            per_node: variables[1],
            per_period,
        })
    }

    fn inflows(
        &self,
        file: &mut Binary,
        places: &[(u64, usize)],
        model: &Model,
    ) -> io::Result<HashMap<usize, Points>> {
        let (mut inflows, mut last) = (vec![Points::new(); places.len()], 0.0);
        file.0.seek(SeekFrom::Start(self.start))?;
        for _ in 0..self.periods {
            let time = (f64::from_le_bytes(file.bytes()?) * DAY - model.options.start).round();
            if !(last..=last + self.step + 1.0).contains(&time) {
                return Err(io::Error::other("its report does not start with the model's run"));
            }
            let mut read = 2;
            for (&(place, _), points) in places.iter().zip(&mut inflows) {
                let at = 2 + self.before_nodes + place * self.per_node + LATERAL;
                file.skip(at - read)?;
                points.push([time, file.single()? * self.flow]);
                read = at + 1;
            }
            file.skip(self.per_period - read)?;
            last = time;
        }
        if last + self.step < model.options.duration {
            return Err(io::Error::other("it ends before the model's run does"));
        }
        Ok(places.iter().map(|place| place.1).zip(inflows).collect())
    }
}
