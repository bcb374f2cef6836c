use std::path::PathBuf;

use kinepipe_io::{Case, InputError, Study};
use kinepipe_model::Conduit;
use kinepipe_plugin::{Connection, Device, DeviceType, Flow, Parameter, Parameters, Registry};
use kinepipe_plugin::{Residual, Step};
use tempfile::TempDir;

pub const MAIN: &str = r#"[run]
duration = 20

[node.inlet]
elevation = 20

[node.end]
elevation = 0

[pipe.main]
from = "inlet"
to = "end"
length = 1200
diameter = 0.5
wave_speed = 1100
friction = { law = "darcy", factor = 0.02 }

[device.tank]
type = "reservoir"
node = "inlet"
head = 150

[device.gate]
type = "valve"
node = "end"
diameter = 0.5
loss_coefficient = 600
opening = [[0.5, 1], [5, 0]]
"#;

/// Node 1 and pipe 1 share an id, and one id holds a dot.
pub const NETWORK: &str = "[JUNCTIONS]\n1 10 5\nJ.2 12 0\n[RESERVOIRS]\nR 60\n[PIPES]\n\
    1 R 1 1000 300 120\nP.2 1 J.2 500 200 110\n[OPTIONS]\nUnits LPS\n";

struct Governor;

impl Device for Governor {
    fn evaluate(&self, _: &Step, flow: Flow) -> kinepipe_plugin::Result<Residual> {
        Ok(Residual::new(flow.discharge))
    }
}

/// The built-in types, and one such as a plugin might declare.
pub fn registry() -> Registry {
    let governor = DeviceType::new("governor", "", Connection::OneNode, |_| Ok(Governor))
        .parameter(Parameter::signal("level", "m", "").optional())
        .parameter(Parameter::signal("flow", "m3/s", "").optional())
        .parameter(Parameter::number("speed", "rad/s", "").optional())
        .parameter(Parameter::number("gain", "m2.5/s", "").optional())
        .output("torque", "N m", "");
    let mut registry = Registry::default();
    for device in kinepipe_boundary_conditions::built_in().into_iter().chain([governor]) {
        registry.add_device(device).unwrap();
    }
    for law in kinepipe_model::friction::built_in() {
        registry.add_friction_law(law).unwrap();
    }
    registry
}

pub fn catalogue() -> kinepipe_io::Catalogue {
    let readers = vec![std::sync::Arc::new(kinepipe_epanet::Epanet) as _];
    kinepipe_io::Catalogue { readers, ..Default::default() }
}

/// Builds `case` with each `key=value` set over it.
pub fn build(mut case: Case, sets: &[&str]) -> Result<Study, InputError> {
    for set in sets {
        let (key, value) = set.split_once('=').unwrap();
        case.set(key, value)?;
    }
    case.build(&registry(), &catalogue())
}

pub fn try_main(sets: &[&str]) -> Result<Study, InputError> {
    build(Case::parse(MAIN, "main.toml", ".")?, sets)
}

#[track_caller]
pub fn main_with(sets: &[&str]) -> Study {
    try_main(sets).unwrap_or_else(|error| panic!("{error}"))
}

pub fn from_text(text: &str) -> Result<Study, InputError> {
    build(Case::parse(text, "main.toml", ".")?, &[])
}

pub fn conduit(study: &Study) -> &Conduit {
    &study.system.pipes[0].conduit
}

pub fn wave_speed(study: &Study) -> f64 {
    conduit(study).wave_speed_at(0.0, &study.system.fluid)
}

pub fn parameters<'a>(study: &'a Study, id: &str) -> &'a Parameters {
    &study.system.devices.iter().find(|device| device.id == id).unwrap().parameters
}

#[track_caller]
pub fn close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs(), "{found} is not {expected}");
}

#[track_caller]
pub fn same_points(found: &[[f64; 2]], expected: &[[f64; 2]]) {
    let near = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-9 * (1.0 + b.abs());
    let same = found.iter().flatten().zip(expected.iter().flatten()).all(near);
    assert!(same && found.len() == expected.len(), "{found:?} is not {expected:?}");
}

/// The profile that a file gives the pipe of [`MAIN`] with these further keys, and the warnings.
pub fn profile(file: impl AsRef<[u8]>, keys: &str) -> Result<(Vec<[f64; 2]>, String), InputError> {
    let folder = Folder::new();
    folder.write("section", file);
    let set = format!("pipe.main.elevation={{ file = 'section'{keys} }}");
    let unset = ["node.inlet.elevation.unset=true", "node.end.elevation.unset=true"];
    let study = build(folder.case(MAIN), &[&set, unset[0], unset[1]])?;
    let axis = &conduit(&study).axis;
    let places = [0.0].into_iter().chain(axis.bends()).chain([axis.length()]);
    Ok((places.map(|x| [x, axis.elevation(x)]).collect(), study.warnings.join("\n")))
}

#[track_caller]
pub fn says(text: impl ToString, words: &str) {
    let text = text.to_string();
    assert!(text.contains(words), "no `{words}` in:\n{text}");
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        path
    }

    pub fn case(&self, text: &str) -> Case {
        Case::load(self.write("case.toml", text)).unwrap()
    }
}
