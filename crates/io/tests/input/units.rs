use kinepipe_io::units::parse;

use crate::support::*;

/// Each factor follows from the legal definitions of the foot, pound and gallon, to seven digits.
#[test]
fn units_have_their_defined_factors() {
    for (text, unit, expected) in [
        ("12 in", "m", 0.3048),
        ("1 mi", "m", 1_609.344),
        ("1 gpm", "m3/s", 6.309_020e-5),
        ("1 cfs", "m3/s", 2.831_685e-2),
        ("1 MGD", "m3/s", 4.381_264e-2),
        ("1 acre-ft", "m3", 1_233.482),
        ("1 psi", "Pa", 6_894.757),
        ("1 kgf/cm²", "Pa", 98_066.5),
        ("1 ftH2O", "Pa", 2_989.067),
        ("1 lb·ft²", "kg m2", 4.214_011e-2),
        ("1 lbf ft", "N m", 1.355_818),
        ("1 slug/ft3", "kg/m3", 515.378_8),
        ("1 hp", "W", 745.699_9),
        ("1 rpm", "rad/s", 0.104_719_8),
        ("1°", "rad", 1.745_329e-2),
        ("1 cSt", "m2/s", 1e-6),
    ] {
        close(parse(text, unit).unwrap(), expected, 1e-6);
    }
}

#[test]
fn units_combine_however_they_are_spelled() {
    for (text, unit, expected) in [
        ("3600 m³/h", "m3/s", 1.0),
        ("3600m^3 per hour", "m3/s", 1.0),
        ("−2e3 l·s⁻¹", "m3/s", -2.0),
        ("5\u{a0}KPA", "Pa", 5e3),
        ("0.5 1/GPa", "1/Pa", 5e-10),
        ("1 km^(1/3)/s", "m^(1/3)/s", 10.0),
        ("1000 L/s/m^0.5", "m2.5/s", 1.0),
        ("2 kg/(m s2)", "Pa", 2.0),
        ("1 m/(L/s)^2", "s2/m5", 1e6),
        ("35 %", "", 0.35),
        ("18:30", "s", 66_600.0),
        ("7 lumen", "lumen", 7.0),
    ] {
        close(parse(text, unit).unwrap(), expected, 1e-12);
    }
}

#[test]
fn what_could_be_misread_is_refused() {
    for (text, unit, words) in [
        ("16", "Pa", "needs its unit"),
        ("1450", "rad/s", "rpm"),
        ("50 Hz", "rad/s", "cannot be converted"),
        ("2 mpa", "Pa", "no unit `mpa`"),
        ("5 kg", "m", "cannot be converted to m"),
        ("1,5 m", "m", "decimal point"),
        ("1 200 m", "m", "not a unit"),
        ("1 1/2 in", "m", "not a unit"),
        ("3 meteres", "m", "did you mean"),
        ("1e999 m", "m", "not a number"),
        ("nan m", "m", "not a number"),
        ("1 km^999", "m", "not a unit"),
    ] {
        says(parse(text, unit).unwrap_err(), words);
    }
}

#[test]
fn pressures_and_heads_stand_for_each_other_in_the_cases_own_liquid() {
    let study = main_with(&[
        "fluid.density=800",
        "fluid.atmospheric_pressure=0.9 bar",
        "fluid.vapour_pressure=-0.8 barg",
        "pipe.main.pressure_rating=160 m",
        "pipe.main.lowest_pressure=0.4 bara",
        "device.tank.node=end",
        "device.gate.node=inlet",
        "device.tank.head=3 bar",
    ]);
    close(study.system.fluid.vapour_pressure, 1e4, 1e-12);
    close(study.pipes[0].pressure_head_rating.unwrap(), 160.0, 1e-12);
    close(study.pipes[0].lowest_pressure_head.unwrap(), -0.5e5 / (800.0 * 9.81), 1e-12);
    close(parameters(&study, "tank").number("head").unwrap(), 3e5 / (800.0 * 9.81), 1e-12);
}

#[test]
fn a_temperature_gives_the_water_of_the_steam_tables() {
    let fluid = |sets: &[&str]| crate::support::try_main(sets).map(|study| study.system.fluid);
    for (temperature, expected) in [
        ("\"277.15 K\"", [999.97, 1.567e-6, 813.5]),
        ("\"68 °F\"", [998.21, 1.0034e-6, 2339.0]),
        ("\"80 °C\"", [971.79, 0.3643e-6, 47_414.0]),
        ("100", [958.35, 0.2938e-6, 101_418.0]),
    ] {
        let water = fluid(&[&format!("fluid.temperature={temperature}")]).unwrap();
        let found = [water.density, water.kinematic_viscosity, water.vapour_pressure];
        let near = |(found, expected): (&f64, f64)| (found / expected - 1.0).abs() < 5e-3;
        assert!(found.iter().zip(expected).all(near), "{temperature}: {found:?}");
    }
    let brine = fluid(&["fluid.temperature=20", "fluid.density=900", "fluid.specific_gravity=1.2"]);
    assert_eq!(brine.unwrap().density, 1200.0);
    for bad in ["293", "\"20 m\"", "\"warm\"", "-5"] {
        assert!(fluid(&[&format!("fluid.temperature={bad}")]).is_err(), "{bad}");
    }
}
