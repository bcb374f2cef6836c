//! Fittings and controls on a pipe that runs part full, against Manning's formula.

use kinepipe_tests::run;

use crate::assert_near;

/// Half full, with n = 0.013 and a slope of 1 in 200, a pipe of 1 m carries 0.8477 m³/s.
fn sewer(keys: &str, inflow: &str, rest: &str) -> String {
    format!(
        "format = 2
        run = {{ duration = 300, output_interval = 1, cell_length = 5 }}
        node = {{ a.elevation = 1.5, b.elevation = 0.5 }}
        device.in = {{ type = 'outflow', node = 'a', discharge = {inflow} }}
        device.out = {{ type = 'outfall', node = 'b' }}
        probe.p = {{ pipe = 'p', at = 100 }}
        {rest}
        [pipe.p]
        from = 'a'
        to = 'b'
        flow = 'mixed'
        length = 200
        invert = [[0, 1], [200, 0]]
        diameter = 1
        wave_speed = 1000
        friction = {{ law = 'manning-strickler', ks = 76.92 }}
        {keys}"
    )
}

#[test]
fn a_pipes_own_valve_may_stand_at_an_outfall() {
    for keys in ["check_valve = true", "opening = [[290, 1], [300, 0.9]]\ninitial = 'dry'"] {
        let series =
            run(sewer(keys, "-0.8477", "probe.end = { pipe = 'p', at = 195 }"), &[]).series;
        assert_near(series.column("p.depth_m").unwrap()[280], 0.5, 0.02);
        assert_near(series.column("end.depth_m").unwrap()[280], 0.5, 0.03);
    }
}

#[test]
fn a_trigger_watches_the_depth_and_the_level() {
    // The floor is at 0.5 m there.
    let triggers =
        "trigger.deep = { watch = { pipe = 'p', at = 100, quantity = 'depth' }, above = 0.45 }
        trigger.high = { watch = { pipe = 'p', at = 100, quantity = 'level' }, above = 0.95 }
        trigger.never = { watch = { pipe = 'p', at = 100, quantity = 'depth' }, above = 0.55 }";
    let results = run(sewer("", "[[0, -0.5], [200, -0.8477]]", triggers), &[]);
    let depths = results.series.column("p.depth_m").unwrap();
    let after = depths.iter().position(|&depth| depth > 0.45).unwrap();
    let passed = after as f64 - (depths[after] - 0.45) / (depths[after] - depths[after - 1]);
    assert_eq!(results.summary.firings.len(), 2);
    for firing in &results.summary.firings {
        assert!((firing.time_s - passed).abs() < 1.5, "{} for {passed}", firing.time_s);
    }
}
