//! The hydraulics of a SWMM 5 model, read as the first layer of a case.
//!
//! `Model` holds the file in SI. `nodes`, `conduits`, `structures`, `inflows` and `rules` each read
//! their own sections, and write them as a case file would.

mod calendar;
mod conduits;
mod culverts;
mod hot_start;
mod inflows;
mod model;
mod nodes;
mod options;
mod outfalls;
mod rules;
mod runoff;
mod sections;
mod shapes;
mod starter;
mod structures;
mod tables;

use std::path::PathBuf;

use kinepipe_input::InputError;
use kinepipe_io::import::{Import, Layer, NetworkFile, NetworkReader};
use model::Model;
use sections::{Section, Sections};
pub use starter::starter;

type Read<T> = Result<T, InputError>;

/// Pairs of a table, by rising first value.
type Points = Vec<[f64; 2]>;

/// A foot, m.
const FOOT: f64 = 0.3048;

/// SWMM's gravity, m/s².
const GRAVITY: f64 = 32.2 * FOOT;

/// The reader of SWMM's input files, of versions 5.0 to 5.2.
#[derive(Debug, Clone, Copy)]
pub struct Swmm;

impl NetworkReader for Swmm {
    fn name(&self) -> &str {
        "swmm"
    }

    fn recognises(&self, file: &NetworkFile) -> bool {
        sections::is_swmm(file.text())
    }

    fn first_format(&self) -> u32 {
        2
    }

    fn named_files(&self, file: &NetworkFile) -> Vec<PathBuf> {
        let Ok(sections) = Sections::new(file) else { return Vec::new() };
        let series = sections.of(Section::Series).iter().filter_map(tables::series_file);
        series.chain(hot_start::file(&sections)).map(|name| file.beside(name)).collect()
    }

    fn read(&self, file: &NetworkFile, import: &mut Import) -> Read<Layer> {
        let model = Model::read(file)?;
        if model.sections.of(Section::Conduits).is_empty() {
            let error = InputError::new("the model has no conduit for a wave to travel in");
            return Err(error.in_file(file.name()).with_remedy("add one under [CONDUITS]"));
        }
        let mut layer = file.layer(&file.text()[..0]);
        if let Some(title) = model.sections.title {
            layer.set("title", title.to_owned());
        }
        let [mut run, mut fluid] = [(); 2].map(|()| file.layer(model.options.end_line));
        run.set("duration", model.options.duration);
        fluid.set("gravity", GRAVITY);
        layer.set("run", run).set("fluid", fluid);
        layer.set_units(&model.options.shown());

        let mut settings = rules::write(&model, &mut layer)?;
        nodes::write(&model, &mut layer)?;
        for (link, setting) in model.links.iter().zip(&mut settings) {
            match link.kind {
                model::LinkKind::Conduit => {
                    conduits::write(&model, link, setting.take(), &mut layer)?
                }
                _ => structures::write(&model, link, setting.take(), &mut layer)?,
            }
        }
        inflows::write(&model, import.runoff(), &mut layer)?;
        model.warnings.take().into_iter().for_each(|warning| import.warn(warning));
        Ok(layer)
    }
}
