//! Stations, datums, pressure classes and nominal sizes in a case.

use kinepipe_io::{Study, units};
use kinepipe_model::WaveSpeed;

use crate::support::*;

fn bore(study: &Study) -> f64 {
    conduit(study).section.at(0.0).equivalent_diameter()
}

fn findings(study: &Study) -> String {
    study.findings.iter().map(ToString::to_string).collect()
}

#[test]
fn a_length_may_be_a_station_or_a_level() {
    for (text, metres) in [
        ("1+200", 1200.0),
        ("-0+050.5", -50.5),
        ("12+50", 381.0),
        ("12+50 m", 1250.0),
        ("km 3+040", 3040.0),
        ("52.4 mAOD", 52.4),
        ("100 ft NAVD88", 30.48),
        ("1e+03", 1000.0),
    ] {
        close(units::parse(text, "m").unwrap(), metres, 1e-12);
    }
    for text in ["1+2", "1+2000", "1+200 s", "+200+1", "1+200.1.2"] {
        assert!(units::parse(text, "m").is_err(), "{text}");
    }
    assert!(units::parse("1+200", "s").is_err());
}

#[test]
fn any_distance_is_read_back_from_its_station() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..500 {
        let (whole, rest) = (random.u32(..400), random.u32(..100_000));
        let text = format!("{whole}+{:03}.{:02}", rest / 100, rest % 100);
        let metres = 1000.0 * f64::from(whole) + f64::from(rest) / 100.0;
        close(units::parse(&text, "m").unwrap(), metres, 1e-14);
    }
}

#[test]
fn a_pressure_class_is_in_bar_and_a_level_is_no_pressure() {
    for (class, pascals) in [("PN10", 1e6), ("PN 12.5", 1.25e6), ("pn16", 1.6e6)] {
        let study = main_with(&[&format!("pipe.main.pressure_rating={class}")]);
        close(study.pipes[0].pressure_head_rating.unwrap(), pascals / 9810.0, 1e-12);
    }
    says(try_main(&["pipe.main.pressure_rating=160 mAOD"]).unwrap_err(), "cannot be converted");
    says(try_main(&["pipe.main.length=PN10"]).unwrap_err(), "not a number");
}

#[test]
fn a_plastic_pipe_gets_its_true_bore_and_wall() {
    for (diameter, wall, is_said) in [
        ("315 mm SDR 11", "", true),
        ("DN315 SDR11", "", true),
        ("OD 315 mm, SDR 11", "", false),
        ("315 mm OD", ", thickness = 'SDR 11'", false),
        ("0.315 m OD", ", thickness = '28.6364 mm'", false),
        ("DN 315", ", thickness = '28.6364 mm'", true),
        ("257.727 mm ID", ", thickness = 'DR11'", false),
    ] {
        let wall = format!("pipe.main.wall={{ material = 'hdpe'{wall} }}");
        let study = main_with(&[&format!("pipe.main.diameter={diameter}"), &wall]);
        close(bore(&study), 0.257_727, 1e-5);
        assert!(matches!(conduit(&study).wave_speed, WaveSpeed::Wall(_)));
        // Korteweg's speed, with a bore of nine thicknesses.
        close(wave_speed(&study), (1000.0 * (5e-10 + 9.0 / 1.43e9_f64)).powf(-0.5), 1e-5);
        assert_eq!(findings(&study).contains("the bore is 257.7 mm"), is_said, "{diameter}");
    }
}

#[test]
fn a_nominal_size_is_the_bore_of_a_metal_pipe_and_says_so() {
    let study = main_with(&["pipe.main.diameter=DN400", "device.gate.diameter=DN 300"]);
    close(bore(&study), 0.4, 1e-12);
    assert_eq!(parameters(&study, "gate").number("diameter").unwrap(), 0.3);
    says(findings(&study), "pipe.main.diameter: DN400 is taken as a bore of 400 mm");
    says(findings(&study), "device.gate.diameter: DN300");
}

#[test]
fn a_size_that_leaves_the_bore_open_is_refused() {
    for (diameter, thickness, words) in [
        ("315 mm", "SDR 11", "whether it is the outside one"),
        ("12 in SDR 11", "", "whether it is the outside one"),
        ("315 SDR 11", "", "whether it is the outside one"),
        ("315 OD", "10 mm", "needs its unit"),
        ("315 mm OD", "", "leaves the bore open"),
        ("315 mm OD", "200 mm", "leaves no bore"),
        ("315 mm SDR 2", "", "no pipe has this ratio"),
        ("315 mm SDR 11", "10 mm", "keep one"),
        ("DN300", "SDR 17", "neither the bore nor the outside"),
    ] {
        let thickness = format!(", thickness = '{thickness}'").replace(", thickness = ''", "");
        let wall = format!("pipe.main.wall={{ material = 'pvc'{thickness} }}");
        says(try_main(&[&format!("pipe.main.diameter={diameter}"), &wall]).unwrap_err(), words);
    }
    says(try_main(&["device.gate.diameter=0.4 m OD"]).unwrap_err(), "give the bore");
}
