//! From a merged case to a [`Study`]. Whatever the solver takes on trust is checked here.

mod acceptance;
mod assumptions;
mod controls;
mod default_probes;
mod defaults;
mod devices;
mod fittings;
mod fluid;
mod forces;
mod friction;
mod mixed;
mod nodes;
mod pipes;
mod places;
mod probes;
mod report;
mod route;
mod run;
mod section;
mod size;
mod wall;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use kinepipe_network::System;
use kinepipe_plugin::Registry;
use kinepipe_results::Brief;

use crate::case::Stack;
use crate::field::{Context, Field, Read, Sheets};
use crate::study::restated;
use crate::{
    Case, Catalogue, DeviceDetails, NodeDetails, PipeDetails, Study, Sweep, keys, suggest, text,
};

/// The nodes, pipes or devices of a case, by id.
struct Directory<'a> {
    kind: &'static str,
    /// Each one's table and its index in the system, which it lacks if it takes no part.
    entries: Vec<(Field<'a>, Option<usize>)>,
    places: HashMap<&'a str, usize>,
}

impl<'a> Directory<'a> {
    /// Lists the tables under `table`, none of them yet in the system.
    fn new(kind: &'static str, table: Option<&'a Field<'a>>) -> Read<Self> {
        let mut entries = Vec::new();
        for field in table.map(Field::entries).transpose()?.into_iter().flatten() {
            if !field.is_table() {
                let remedy = format!("give each {kind} a table with its id, as in [{kind}.main]");
                return Err(field
                    .key_error(format!("this key belongs to no {kind}"))
                    .with_remedy(remedy));
            }
            if field.key.trim().is_empty() {
                return Err(field.key_error("this id is empty").with_remedy("give it a name"));
            }
            entries.push((field, None));
        }
        let places =
            entries.iter().enumerate().map(|(place, (field, _))| (field.key, place)).collect();
        Ok(Self { kind, entries, places })
    }

    fn ids(&self) -> impl Iterator<Item = &'a str> {
        self.entries.iter().map(|(field, _)| field.key)
    }

    /// The place in [`entries`](Self::entries) of the one that `reference` names.
    fn place(&self, reference: &Field) -> Read<usize> {
        let id = reference.text()?;
        self.places.get(&*text::composed(id.into())).copied().ok_or_else(|| {
            let error = reference.unknown(self.kind, self.ids());
            if suggest::nearest(id, self.ids()).is_some() {
                return error;
            }
            let table = format!("[{}.{}]", self.kind, crate::toml_key(&crate::error::clipped(id)));
            let remedy = match error.remedy().filter(|_| !self.entries.is_empty()) {
                Some(known) => format!("add {table}, or {known}"),
                None => format!("add {table}"),
            };
            error.with_remedy(remedy)
        })
    }

    /// The index in the system of the one that `reference` names, if it takes part.
    fn index(&self, reference: &Field) -> Read<Option<usize>> {
        Ok(self.entries[self.place(reference)?].1)
    }

    /// The id that `id` is likely a slip for.
    fn other_like(&self, id: &str) -> Option<&'a str> {
        suggest::nearest(id, self.ids().filter(|&other| other != id))
    }
}

/// A study in the making.
struct Builder<'a> {
    registry: &'a Registry,
    catalogue: &'a Catalogue,
    nodes: Directory<'a>,
    pipes: Directory<'a>,
    devices: Directory<'a>,
    system: System,
    node_details: Vec<NodeDetails>,
    pipe_details: Vec<PipeDetails>,
    device_details: Vec<DeviceDetails>,
    owners: HashMap<String, String>,
    /// The devices with a key that is driven, each with the table that holds the key.
    driven: Vec<(Field<'a>, usize)>,
    /// For each pipe with a valve of its own, that device.
    pipe_valves: HashMap<usize, usize>,
    /// The time simulated, if the case gives it.
    duration: Option<f64>,
}

pub(crate) fn study(
    case: &Case,
    stack: Stack,
    (registry, catalogue): (&Registry, &Catalogue),
    sheets: &Sheets,
) -> Read<Study> {
    let Stack { mut tree, origins, warnings, network } = stack;
    let mut context = Context::new(case, origins);
    context.sheets = sheets.clone();
    Field::top(&context, &tree).allow(keys::names(keys::TOP))?;
    fluid::read(&mut context, &tree)?;
    let units = report::units(&context, &tree)?;
    let brief = Brief { format: case.format(), units, ..Brief::default() };
    defaults::apply(&context, &mut tree, registry)?;
    let (top, units) = (Field::top(&context, &tree), brief.terminal_units());
    let built = build(top, (registry, catalogue), brief, warnings, network);
    built.map_err(|error| restated(error, &units))
}

fn build(
    top: Field,
    (registry, catalogue): (&Registry, &Catalogue),
    mut brief: Brief,
    mut warnings: Vec<String>,
    network: Option<PathBuf>,
) -> Read<Study> {
    let (context, case, sheets) = (top.context, top.context.case, &top.context.sheets);
    // A scenario comes from a sweep that has been read; reading it for each would be quadratic.
    if !case.is_scenario() {
        Sweep::read(&top)?;
    }
    let (settings, mut no_duration) = run::read(&top, catalogue)?;
    let [nodes, pipes, devices, probes] =
        ["node", "pipe", "device", "probe"].map(|key| top.get(key));
    let mut builder = Builder {
        registry,
        catalogue,
        nodes: Directory::new("node", nodes.as_ref())?,
        pipes: Directory::new("pipe", pipes.as_ref())?,
        devices: Directory::new("device", devices.as_ref())?,
        system: System {
            fluid: context.fluid,
            mixed_scheme: catalogue.mixed_scheme.clone(),
            ..System::default()
        },
        node_details: Vec::new(),
        pipe_details: Vec::new(),
        device_details: Vec::new(),
        owners: HashMap::new(),
        driven: Vec::new(),
        pipe_valves: HashMap::new(),
        duration: no_duration.is_none().then_some(settings.duration),
    };
    builder.add_nodes()?;
    builder.add_pipes(&top)?;
    if builder.system.pipes.is_empty() {
        let remedy = "add a [pipe.ID] with `from`, `to`, `length` and `diameter`";
        let error = top.error("the case has no pipe").with_remedy(remedy);
        // A network of pumps and valves alone has a steady state, though no transient.
        no_duration = Some(if network.is_some() { error } else { Err(error)? });
    }
    builder.add_devices()?;
    builder.add_fittings()?;
    builder.add_controls(&top)?;
    let mut probes = builder.probes(&Directory::new("probe", probes.as_ref())?, &settings)?;
    let chooses_probes = probes.is_empty() && case.format() > 1;
    if probes.is_empty() {
        probes = builder.default_probes(&settings);
    }
    brief.title_block = report::title_block(&top)?;
    brief.assumptions = builder.assumptions(&top, &settings);

    let acceptance = acceptance::read(&top, &settings)?;
    let writers = top.optional("output", |output| {
        output.allow(keys::names(keys::OUTPUT))?;
        let names = output.get("writers").into_iter().flat_map(|names| names.items());
        names.map(|name| name.text().map(String::from)).collect()
    })?;
    for (table, index) in &builder.devices.entries {
        index.iter().for_each(|&at| builder.device_details[at].imported = table.is_imported());
    }

    let stem = || Path::new(case.name()).file_stem().unwrap_or_default().to_string_lossy().into();
    let title = top.optional("title", Field::text)?.map_or_else(stem, String::from);
    warnings.extend(context.take_warnings());
    let mut files: Vec<_> =
        sheets.borrow().keys().map(|key| key.0.clone()).chain(network).collect();
    files.sort();
    files.dedup();
    let study = Study {
        title,
        system: builder.system,
        probes,
        chooses_probes,
        brief,
        nodes: builder.node_details,
        pipes: builder.pipe_details,
        devices: builder.device_details,
        warnings: warnings.iter().map(|warning| text::printable(warning).into()).collect(),
        findings: context.findings.take(),
        acceptance,
        writers: writers.unwrap_or_default(),
        files,
        case: case.clone(),
        owners: builder.owners,
        settings,
        no_duration,
    };
    let (duration, interval) = (study.settings.duration, study.settings.output_interval);
    interval.map_or(Ok(()), |interval| study.check_rows(duration, interval))?;
    Ok(study)
}
