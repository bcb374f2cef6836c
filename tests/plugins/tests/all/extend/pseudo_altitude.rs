//! A pseudo-altitude of our own: the second half of a pipe is cast in concrete, and so is stiffer.

use kinepipe::geometry::{Conduit, CurvedAxis, PseudoAltitude, Station};
use kinepipe::plugin::Fluid;
use kinepipe::{Engine, Error, RunOptions};
use kinepipe_testkit::{assert_snapshot, digest};

use super::{VELOCITY, line, rise};

#[derive(Debug)]
struct HalfEncased;

impl PseudoAltitude for HalfEncased {
    fn stations(&self, conduit: &Conduit, fluid: &Fluid, places: &[f64]) -> Vec<Station> {
        let mut stations = CurvedAxis.stations(conduit, fluid, places);
        for (station, &x) in stations.iter_mut().zip(places) {
            if x > 0.5 * conduit.length() {
                station.wave_speed = 1250.0;
            }
        }
        stations
    }

    fn knots(&self, conduit: &Conduit) -> Vec<f64> {
        vec![0.5 * conduit.length()]
    }
}

#[test]
fn every_scheme_meets_the_change_of_impedance() -> Result<(), Error> {
    let (mut engine, mut case) = (Engine::new(), line());
    engine.add_pseudo_altitude("half-encased", HalfEncased)?;
    case.set("pipe.main.pseudo_altitude", "half-encased")?;
    assert_snapshot!(digest(&engine.run(&case, &RunOptions::new())?));

    // The change sends back (1000 − 1250) / (1000 + 1250) of the wave, which the shut gate doubles.
    let first = 1250.0 * VELOCITY / 9.81;
    for scheme in ["streaming", "three-speed", "reflection"] {
        case.set("run.scheme", scheme)?;
        let results = engine.run(&case, &RunOptions::new())?;
        for (time, exact) in [(0.5, first), (1.3, first * 7.0 / 9.0)] {
            let found = rise(&results, time);
            assert!((found / exact - 1.0).abs() < 0.005, "{scheme}: {found} for {exact}");
        }
    }
    Ok(())
}
