//! What the fuzz targets share.

use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use kinepipe_epanet::Epanet;
use kinepipe_io::import::NetworkReader;
use kinepipe_io::{Case, InputError};
use kinepipe_plugin::Registry;
use kinepipe_swmm::Swmm;

static REGISTRY: LazyLock<Registry> = LazyLock::new(|| {
    let mut registry = Registry::default();
    for device in kinepipe_boundary_conditions::built_in() {
        registry.add_device(device).unwrap();
    }
    for law in kinepipe_model::friction::built_in() {
        registry.add_friction_law(law).unwrap();
    }
    registry
});

/// Saves `bytes` as a file, so that the decoder is fuzzed too.
pub fn saved(bytes: &[u8], extension: &str) -> PathBuf {
    let path = std::env::temp_dir().join(format!("fuzz-{}.{extension}", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    path
}

/// An error must print, and must not steer the terminal.
pub fn check_error(error: &InputError) {
    assert!(!error.to_string().contains(|c: char| c.is_control() && c != '\n'));
}

/// A case or network is refused, or gives pipes that the solver can take on trust.
pub fn check_case(bytes: &[u8], extension: &str) {
    let case = Case::load(saved(bytes, extension));
    let readers: Vec<Arc<dyn NetworkReader>> = vec![Arc::new(Epanet), Arc::new(Swmm)];
    let catalogue = kinepipe_io::Catalogue { readers, ..Default::default() };
    let study = match case.and_then(|case| case.build(&REGISTRY, &catalogue)) {
        Ok(study) => study,
        Err(error) => return check_error(&error),
    };
    assert!(study.system.nodes.iter().all(|node| node.elevation.is_finite()));
    for pipe in &study.system.pipes {
        let conduit = &pipe.conduit;
        for x in conduit.knots().into_iter().chain([0.0]) {
            let speed = conduit.wave_speed_at(x, &study.system.fluid);
            for value in [conduit.length(), conduit.section.at(x).area, speed] {
                assert!(value.is_finite() && value > 0.0);
            }
        }
    }
}
