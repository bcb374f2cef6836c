//! Reads the text of an EPANET file into a [`Network`].

mod controls;
mod line;
mod links;
mod nodes;
mod options;
mod rules;
mod sections;

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

use super::network::{Network, NodeKind};
use super::notes::listed;
use super::units::Units;
use crate::NetworkFile;
use crate::error::clipped;
use crate::{InputError, limits, suggest};
use line::{Line, parse_number};
pub(crate) use sections::is_heading;
use sections::{Section, Sections};

pub(super) fn read(file: &NetworkFile) -> Result<Network<'_>, InputError> {
    let within = |count: usize, limit: usize, what: &str| {
        let error = InputError::new(format!("the network is over the limit of {limit} {what}"));
        let error = error.in_file(file.name()).with_remedy("study one part of it");
        if count > limit { Err(error) } else { Ok(()) }
    };
    within(
        file.text().bytes().filter(|&byte| byte == b'\n').count(),
        limits::NETWORK_LINES,
        "lines",
    )?;
    let sections = Sections::new(file)?;
    let setup = options::read(&sections)?;
    if let Some(line) = sections.preamble.filter(|_| !setup.options.since_2_3) {
        return Err(file.error(line, "this line comes before any section").with_remedy(
            "an EPANET network starts with a heading such as [TITLE] or [JUNCTIONS]; start a \
             comment with `;`",
        ));
    }
    let count =
        |kinds: &[Section]| -> usize { kinds.iter().map(|&kind| sections.lines(kind).len()).sum() };
    let nodes = count(&[Section::Junctions, Section::Storage]);
    let links = count(&[Section::Pipes, Section::Pumps, Section::Valves]);
    within(nodes + links, limits::NETWORK_ELEMENTS, "nodes and links")?;
    let mut reader = Reader {
        network: Network {
            title: sections.lines(Section::Title).first().copied(),
            options: setup.options,
            nodes: Vec::with_capacity(nodes),
            links: Vec::with_capacity(links),
            patterns: Vec::new(),
            controls: Vec::new(),
            rules: Vec::new(),
            warnings: setup.warnings,
        },
        units: setup.units,
        nodes: Ids::new("node", nodes),
        links: Ids::new("link", links),
        patterns: Ids::new("pattern", 0),
        curves: Ids::new("curve", 0),
        curve_points: Vec::new(),
        default_pattern: None,
        short_lines: Vec::new(),
        leaks: BTreeMap::new(),
    };
    sections.each(Section::Patterns, |line| reader.pattern(line))?;
    reader.default_pattern = reader.patterns.get(setup.default_pattern);
    sections.each(Section::Curves, |line| reader.curve_point(line))?;
    sections.each(Section::Junctions, |line| reader.junction(line))?;
    sections.each(Section::Storage, |line| reader.storage(line))?;
    sections.each(Section::Demands, |line| reader.demand(line))?;
    sections.each(Section::Emitters, |line| reader.emitter(line))?;
    sections.each(Section::Pipes, |line| reader.pipe(line))?;
    sections.each(Section::Pumps, |line| reader.pump(line))?;
    sections.each(Section::Valves, |line| reader.valve(line))?;
    sections.each(Section::Leakage, |line| reader.leak(line))?;
    reader.share_leaks();
    sections.each(Section::Energy, |line| reader.efficiency(line))?;
    sections.each(Section::Status, |line| reader.status(line))?;
    sections.each(Section::Controls, |line| reader.control(line))?;
    sections.each(Section::Rules, |line| reader.rule(line))?;
    sections.each(Section::Coordinates, |line| reader.coordinates(line))?;
    sections.each(Section::Vertices, |line| reader.vertex(line))?;
    let mut network = reader.network;
    if let Some(ids) = listed(reader.short_lines.into_iter()) {
        network.warnings.push(format!(
            "lines that stop short take EPANET's defaults, such as an elevation or a setting of 0 \
             and a pipe of 10 inches ({ids}); write their fields out"
        ));
    }
    if let Some(heading) = sections.unread {
        network.warnings.push(format!(
            "the network goes on after [END] with {}, which is not read, here or by EPANET",
            clipped(heading)
        ));
    }
    check_whole(&network, file)?;
    Ok(network)
}

struct Reader<'a> {
    network: Network<'a>,
    units: Units,
    nodes: Ids<'a>,
    links: Ids<'a>,
    patterns: Ids<'a>,
    curves: Ids<'a>,
    /// In the file's units: what a curve measures is known only where it is used.
    curve_points: Vec<Vec<[f64; 2]>>,
    default_pattern: Option<usize>,
    /// The ids on the lines that leave a field to EPANET's default.
    short_lines: Vec<&'a str>,
    /// The leak area and its expansion, by pipe.
    leaks: BTreeMap<usize, [f64; 2]>,
}

impl<'a> Reader<'a> {
    fn pattern(&mut self, line: &Line<'a>) -> Result<(), InputError> {
        line.require(2, "ID MULTIPLIER MULTIPLIER …")?;
        let factors = self.patterns.list(line, &mut self.network.patterns);
        for index in 1..line.words.len() {
            factors.push(line.number(index, "a multiplier")?);
        }
        Ok(())
    }

    fn curve_point(&mut self, line: &Line<'a>) -> Result<(), InputError> {
        line.require(3, "ID X Y")?;
        let point = [line.number(1, "a curve's x")?, line.number(2, "a curve's y")?];
        self.curves.list(line, &mut self.curve_points).push(point);
        Ok(())
    }

    /// Refuses a line of fewer than `count` words. EPANET 2.3 has defaults for all but `least`.
    fn require(
        &mut self,
        line: &Line<'a>,
        [least, count]: [usize; 2],
        form: &str,
    ) -> Result<(), InputError> {
        self.short_lines.extend((line.words.len() < count).then_some(line.words[0]));
        let has_defaults = self.network.options.since_2_3 && line.words.len() >= least;
        if has_defaults { Ok(()) } else { line.require(count, form) }
    }

    /// The pattern that word `index` names, if there is such a word.
    fn pattern_at(&self, line: &Line, index: usize) -> Result<Option<usize>, InputError> {
        let named = line.words.get(index).filter(|word| !word.is_empty());
        named.map(|_| self.patterns.find(line, index)).transpose()
    }

    /// The curve that word `index` names, with its x and y multiplied by `scale`.
    fn curve_at(
        &self,
        line: &Line,
        index: usize,
        scale: [f64; 2],
    ) -> Result<Vec<[f64; 2]>, InputError> {
        let points = &self.curve_points[self.curves.find(line, index)?];
        if let Some(pair) = points.windows(2).find(|pair| pair[1][0] <= pair[0][0]) {
            let (id, from, to) = (line.shown(index), pair[0][0], pair[1][0]);
            return Err(line
                .error(index, format!("the x of curve `{id}` goes from {from} to {to}"))
                .with_remedy("list its points in [CURVES] with x rising"));
        }
        Ok(points.iter().map(|[x, y]| [x * scale[0], y * scale[1]]).collect())
    }

    // The map is only drawn, so a line that cannot be placed is passed over, as in EPANET 2.3.
    fn coordinates(&mut self, line: &Line) -> Result<(), InputError> {
        if let (Some(node), Some(point)) = (self.nodes.get(line.words[0]), point(line)) {
            self.network.nodes[node].coordinates = Some(point);
        }
        Ok(())
    }

    fn vertex(&mut self, line: &Line) -> Result<(), InputError> {
        if let (Some(link), Some(point)) = (self.links.get(line.words[0]), point(line)) {
            self.network.links[link].vertices.push(point);
        }
        Ok(())
    }
}

fn point(line: &Line) -> Option<[f64; 2]> {
    Some([parse_number(line.words.get(1)?)?, parse_number(line.words.get(2)?)?])
}

/// The ids of one kind of thing, numbered as they come.
struct Ids<'a> {
    kind: &'static str,
    indices: HashMap<&'a str, usize>,
}

impl<'a> Ids<'a> {
    fn new(kind: &'static str, capacity: usize) -> Self {
        Self { kind, indices: HashMap::with_capacity(capacity) }
    }

    fn get(&self, id: &str) -> Option<usize> {
        self.indices.get(id).copied()
    }

    /// Takes the line's first word as a new id.
    fn add(&mut self, line: &Line<'a>) -> Result<&'a str, InputError> {
        let (id, kind, next) = (line.words[0], self.kind, self.indices.len());
        match self.indices.entry(id) {
            _ if id.is_empty() => {
                Err(line.error(usize::MAX, format!("this {kind} has no id")).with_remedy("name it"))
            }
            Entry::Vacant(entry) => {
                entry.insert(next);
                Ok(id)
            }
            Entry::Occupied(_) => Err(line
                .error(0, format!("there is already a {kind} `{}`", line.shown(0)))
                .with_remedy("rename one of the two, or delete this line")),
        }
    }

    /// The list that the line's first word names, which may be new.
    fn list<'l, T>(&mut self, line: &Line<'a>, lists: &'l mut Vec<Vec<T>>) -> &'l mut Vec<T> {
        let index = *self.indices.entry(line.words[0]).or_insert(lists.len());
        lists.resize_with(self.indices.len(), Vec::new);
        &mut lists[index]
    }

    /// The thing that word `index` names.
    fn find(&self, line: &Line, index: usize) -> Result<usize, InputError> {
        let id = line.words.get(index).copied().unwrap_or("");
        self.get(id).ok_or_else(|| {
            let mut known: Vec<_> = self.indices.keys().copied().collect();
            known.sort_unstable();
            let remedy = match suggest::nearest(id, known) {
                Some(near) => format!("define it, or did you mean `{near}`?"),
                None => "define it, or correct the id; letter case counts".into(),
            };
            let message = format!("there is no {} `{}`", self.kind, line.shown(index));
            line.error(index, message).with_remedy(remedy)
        })
    }
}

fn check_whole(network: &Network, file: &NetworkFile) -> Result<(), InputError> {
    let lacking = |what: &str, remedy| {
        let message = format!("the network has no {what}");
        Err(InputError::new(message).in_file(file.name()).with_remedy(remedy))
    };
    if network.links.is_empty() {
        return lacking("pipe, pump or valve", "check that it is a whole EPANET input file");
    }
    let is_junction = |kind: &NodeKind| matches!(kind, NodeKind::Junction(_));
    if network.nodes.iter().all(|node| is_junction(&node.kind)) {
        return lacking("reservoir or tank", "add one: something must set the head");
    }
    let mut joined = vec![false; network.nodes.len()];
    for link in &network.links {
        (joined[link.from], joined[link.to]) = (true, true);
    }
    let mut loose = network.nodes.iter().zip(joined).filter(|(_, joined)| !joined);
    match loose.find(|(node, _)| is_junction(&node.kind)) {
        Some((node, _)) => Err(file
            .error(node.id, format!("no link joins junction `{}`", clipped(node.id)))
            .with_remedy("join it or delete it, and check that the file is not cut short")),
        None => Ok(()),
    }
}
