//! A scheme of our own, named in a case.

use kinepipe::{Case, Engine, Error, Results, RunOptions};
use kinepipe_testkit::{assert_snapshot, digest};

use super::characteristics::Characteristics;
use super::{VELOCITY, line, rise};

fn run(mut case: Case) -> Result<Results, Error> {
    let mut engine = Engine::new();
    engine.add_scheme("characteristics", Characteristics)?;
    case.set("run.scheme", "characteristics")?;
    engine.run(&case, &RunOptions::new())
}

#[test]
fn it_gives_joukowskys_square_wave() -> Result<(), Error> {
    let results = run(line())?;
    for (time, sign) in [(1.0, 1.0), (3.0, -1.0), (5.0, 1.0)] {
        assert!((rise(&results, time) - sign * 1000.0 * VELOCITY / 9.81).abs() < 1e-9);
    }
    assert_snapshot!(digest(&results));
    Ok(())
}

#[test]
fn with_friction_and_interpolation_it_starts_at_rest_and_follows_streaming() -> Result<(), Error> {
    let mut case = line();
    case.set("pipe.main.friction", "{ law = 'darcy', factor = 0.2 }")?;
    case.set("run.time_step", "0.013")?;
    let (own, built_in) = (run(case.clone())?, Engine::new().run(&case, &RunOptions::new())?);
    assert!(own.summary.mass_balance_error.abs() < 1e-12);
    case.set("device.gate.discharge", "0.1")?;
    let loss = 0.2 * 1000.0 / 0.5 * VELOCITY * VELOCITY / (2.0 * 9.81);
    assert!((rise(&run(case)?, 5.0) + loss).abs() < 1e-6);
    for time in [1.0, 3.0, 5.0] {
        assert!((rise(&own, time) - rise(&built_in, time)).abs() < 0.1, "at {time} s");
    }
    Ok(())
}

#[test]
fn it_refuses_what_it_does_not_model() -> Result<(), Error> {
    for (key, value) in [
        ("pipe.main.diameter", "[[0, 0.6], [1000, 0.5]]"),
        ("pipe.main.free_gas", "{ void_fraction = 1e-4, pressure = '5 bar' }"),
    ] {
        let mut case = line();
        case.set(key, value)?;
        assert!(run(case).unwrap_err().to_string().contains("no tapers"), "{key}");
    }
    Ok(())
}

#[test]
fn it_takes_under_120_lines() {
    assert!(include_str!("characteristics.rs").lines().count() < 120);
}
