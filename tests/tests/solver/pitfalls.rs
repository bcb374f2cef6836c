//! Faults that users of other surge programs report, each as a test.
//!
//! Those of pump curves, tanks and vessels stand with the devices' tests, those of consumers and
//! start times with the EPANET tests, and that of spreadsheets with the tests of `kinepipe-io`.

use kinepipe_reference::GRAVITY;
use kinepipe_reference::exact::{circle_area, frictionless_line, joukowsky};
use kinepipe_tests::{Sketch, case_text, characteristics, highest, lowest, range, solve};

use crate::cavitation::VAPOUR_HEAD;
use crate::networks::{assert_has_the_single_pipes_peaks, chain};
use crate::{FRICTIONLESS, LIMIT, SCHEMES, assert_agrees, assert_at_rest, assert_gives};

#[test]
fn a_pipe_laid_the_other_way_round_gives_the_same_to_rounding() {
    let cone = |from, to, keys| {
        Sketch::new(8.0, 0.02)
            .pipe_with(from, to, 1000.0, keys)
            .elevation("lake", 40.0)
            .reservoir("lake", 150.0)
            .valve(&["end"], 0.4, 900.0, "[[0.2, 1], [1, 0]]")
    };
    let forwards = cone("lake", "end", "diameter = [[0, 0.7], [300, 0.5], [1000, 0.4]]");
    let backwards = cone("end", "lake", "diameter = [[0, 0.4], [700, 0.5], [1000, 0.7]]");
    for scheme in SCHEMES {
        let [a, b] = [&forwards, &backwards].map(|case| solve(case, &[scheme, "run.cells=47"]));
        let misfit = a.series.misfit(&b.series);
        assert!(misfit.within(1e-7), "{scheme}: {misfit:?}");
        for (a, b) in a.outcome.envelopes[0].iter().zip(b.outcome.envelopes[0].iter().rev()) {
            assert!((a.head_max - b.head_max).abs() < 1e-8, "{scheme}: {a:?} and {b:?}");
            assert!((a.pressure_head_min - b.pressure_head_min).abs() < 1e-8, "{a:?} and {b:?}");
        }
    }
}

#[test]
fn a_pipe_cut_in_two_or_in_fifty_keeps_its_peaks() {
    for pieces in [1, 2, 50] {
        assert_has_the_single_pipes_peaks(&chain(pieces, |_| false), &[]);
    }
}

#[test]
fn a_pumped_loop_with_no_event_is_flat() {
    let ring = Sketch::new(10.0, 0.1)
        .pump("pump", ["suction", "delivery"], [0.08, 30.0], 1.0)
        .pipe("delivery", "roof", 420.0, 0.2)
        .pipe("roof", "suction", 333.0, 0.25)
        .elevation("roof", 18.0)
        .reservoir("suction", 25.0)
        .probe("riser", "delivery-roof", 100.0);
    assert_at_rest(&ring, &[]);
    let resistance =
        |length: f64, bore: f64| 0.02 * length / (bore * 2.0 * GRAVITY * circle_area(bore).powi(2));
    let total = 10.0 / 0.08_f64.powi(2) + resistance(420.0, 0.2) + resistance(333.0, 0.25);
    let flow = solve(&ring, &[]).series.at("riser.discharge_m3s", 10.0);
    assert!((flow / (40.0 / total).sqrt() - 1.0).abs() < 1e-4, "{flow}");
}

#[test]
fn the_steady_state_uses_the_values_at_time_zero() {
    let line = || Sketch::new(8.0, 0.02).pipe("a", "b", 800.0, 0.3).reservoir("b", 80.0);
    let valve = |opening| line().reservoir("c", 90.0).valve(&["c", "a"], 0.3, 150.0, opening);
    let pump = |speed| line().reservoir("c", 50.0).pump("pump", ["c", "a"], [0.05, 35.0], speed);
    for case in [
        valve("[[0, 0.3], [2, 0.3], [4, 1]]"),
        valve("[[0, 0], [2, 0], [4, 1]]"),
        valve("[[2, 0.6], [4, 0.1]]"),
        pump("[[0, 0], [2, 0], [4, 1]]"),
        pump("[[2, 0.9], [4, 1]]"),
    ] {
        assert_at_rest(&case, &["run.duration=1.9"]);
        assert_agrees(&case, 0.005);
    }
}

#[test]
fn a_pipe_of_one_metre_does_not_set_the_step_and_its_loss_and_inertia_count() {
    let mains = |spool: &str| {
        Sketch::new(12.0, 0.02)
            .pipe("lake", "a", 2000.0, 0.5)
            .pipe_with("a", "b", 1.0, spool)
            .pipe("b", "end", 2000.0, 0.5)
            .reservoir("lake", 200.0)
            .outflow("end", "[[0.5, 0.02], [1.5, 0]]")
    };
    let plain = characteristics(mains("diameter = 0.5"), 0.001);
    // The second has the inertia of 400 m of main.
    let narrow = format!("diameter = 0.025, {FRICTIONLESS}");
    for spool in ["diameter = 0.5, minor_loss = 20000", &narrow] {
        let expected = characteristics(mains(spool), 0.001);
        assert!(plain.misfit(&expected).rms > 2.0 * LIMIT, "the spool should matter");
        assert_gives(mains(spool), &expected, 1e6);
        assert!(solve(mains(spool), &[]).plan.time_step > 0.002);
    }
}

#[test]
fn a_pump_on_a_tee_valves_back_to_back_and_pumps_in_parallel_need_no_dummy_pipes() {
    let slowing = "[[1, 1], [4, 0.6]]";
    let tee = Sketch::new(10.0, 0.02)
        .reservoir("sump", 5.0)
        .pipe("tee", "east", 900.0, 0.3)
        .pipe("tee", "west", 650.0, 0.25)
        .reservoir("east", 70.0)
        .reservoir("west", 71.0);
    let one = tee.clone().pump("only", ["sump", "tee"], [0.06, 68.0], slowing);
    let half = |case: Sketch, id| case.pump(id, ["sump", "tee"], [0.03, 68.0], slowing);
    assert_agrees(&one, 0.005);
    assert_gives(half(half(tee, "left"), "right"), &characteristics(&one, 0.005), 1e6);

    let closing = "[[0.5, 1], [3, 0]]";
    let line = Sketch::new(10.0, 0.02)
        .pipe("high", "a", 800.0, 0.3)
        .pipe("b", "low", 500.0, 0.3)
        .reservoir("high", 110.0)
        .reservoir("low", 100.0);
    let both = characteristics(line.clone().valve(&["a", "b"], 0.3, 500.0, closing), 0.005);
    let pair = line.valve(&["a", "m"], 0.3, 200.0, closing).valve(&["m", "b"], 0.3, 300.0, closing);
    assert_gives(pair, &both, 1e6);
}

#[test]
fn a_valve_shut_in_a_millisecond_against_a_running_pump_gives_its_shutoff_head() {
    let case = Sketch::new(0.5, 0.01)
        .reservoir("sump", 5.0)
        .pump("pump", ["sump", "outlet"], [0.03, 90.0], 1.0)
        .valve(&["outlet", "main"], 0.3, 2.0, "[[0.1, 1], [0.101, 0]]")
        .pipe("main", "tower", 1000.0, 0.3)
        .reservoir("tower", 94.0)
        .probe("flow", "main-tower", 0.0);
    for scheme in SCHEMES {
        let series = solve(&case, &[scheme, "run.cells=200"]).series;
        let fall = joukowsky(1000.0, series.at("flow.discharge_m3s", 0.0) / circle_area(0.3));
        let found = series.at("main.head_m", 0.0) - series.at("main.head_m", 0.15);
        assert!((found / fall - 1.0).abs() < 0.005, "{scheme}: {found} m for {fall} m");
        for head in series.between("outlet.head_m", 0.12, 0.5) {
            assert!((head - 125.0).abs() < 0.01, "{scheme}: {head} m");
        }
    }
}

#[test]
fn a_node_sealed_between_two_shut_valves_keeps_its_head() {
    let line = |first, second| {
        Sketch::new(6.0, 0.02)
            .pipe("high", "a", 800.0, 0.3)
            .valve(&["a", "sealed"], 0.3, 300.0, first)
            .valve(&["sealed", "b"], 0.3, 300.0, second)
            .pipe("b", "low", 500.0, 0.3)
            .reservoir("high", 110.0)
            .reservoir("low", 100.0)
    };
    assert_at_rest(line("0", "0"), &[]);
    for scheme in SCHEMES {
        let series =
            solve(line("[[0, 1], [1, 0]]", "[[0, 1], [1.5, 0]]"), &[scheme, "run.cells=40"]).series;
        let sealed = series.between("sealed.head_m", 1.55, 6.0);
        assert!(range(&sealed) < 1e-9, "{scheme}: it moves by {} m", range(&sealed));
        let last_open = series.between("b.head_m", 1.44, 1.52);
        assert!((lowest(&last_open) - 0.1..highest(&last_open) + 0.1).contains(&sealed[0]));
        assert!(range(&series.between("a.head_m", 1.55, 6.0)) > 50.0);
    }
}

/// With no water stored, whatever lets water out takes the pressure to zero at once, and no lower.
#[test]
fn a_node_that_a_valve_seals_drains_to_zero_pressure() {
    let outlets = [
        ("demand", "discharge = 0.01"),
        ("demand", "discharge = [[0, 0.01], [2, 0.02]]"),
        ("leak", "diameter = 0.02"),
        ("emitter", "discharge = 0.01, pressure = '5 bar'"),
    ];
    for (kind, keys) in outlets {
        for (head, opening) in [(70.0, "[[0.5, 1], [0.5, 0]]"), (18.0, "[[0.5, 1], [1, 0]]")] {
            let case = Sketch::new(2.0, 0.02)
                .elevation("sealed", 10.0)
                .pipe("lake", "a", 500.0, 0.3)
                .reservoir("lake", head)
                .valve(&["a", "sealed"], 0.3, 5.0, opening)
                .device("tap", kind, &["sealed"], keys);
            // A probe makes the device solve its own equation, not the closed form.
            for probe in [&["run.cells=200"][..], &["run.cells=200", "probe.drawn.device=tap"]] {
                let heads = solve(&case, probe).series.between("sealed.head_m", 1.1, 2.0);
                let off = (lowest(&heads) - 10.0).abs().max((highest(&heads) - 10.0).abs());
                assert!(off < 1e-6, "{kind}, {keys}, {opening}, {probe:?}: {off} m");
            }
        }
    }
}

#[test]
fn elevations_below_zero_negative_pressures_and_zero_flow_give_no_nan() {
    let sunken = Sketch::new(6.0, 0.02)
        .pipe("lake", "end", 700.0, 0.3)
        .elevation("lake", -420.0)
        .elevation("end", -500.0)
        .reservoir("lake", -400.0)
        .valve(&["end"], 0.3, 3000.0, "[[0.2, 1], [1.2, 0]]");
    assert_agrees(sunken, 0.005);

    let hill = Sketch::new(3.0, 0.1).pipe("lake", "hill", 700.0, 0.3).reservoir("lake", 50.0);
    let hill = hill.elevation("hill", 54.0);
    assert_at_rest(hill.clone().outflow("hill", 0.01), &[]);
    assert_at_rest(hill.device("homes", "demand", &["hill"], "discharge = 0.01"), &[]);

    for law in [r#""hazen-williams", c = 100"#, r#""darcy-weisbach", roughness = 0.001"#] {
        let keys = format!("diameter = 0.2, friction = {{ law = {law} }}");
        let ring = [("a", "b"), ("b", "c"), ("c", "a")].into_iter();
        let ring =
            ring.fold(Sketch::new(3.0, 0.1), |case, (a, b)| case.pipe_with(a, b, 300.0, &keys));
        assert_at_rest(ring.reservoir("a", 0.0), &[]);
    }
}

#[test]
fn a_downsurge_past_vapour_pressure_opens_a_cavity_or_else_warns() {
    let case = case_text("column-separation");
    for whole in SCHEMES {
        let parted = solve(&case, &[whole, "run.cells=100"]).outcome;
        assert!(parted.cavitation.is_some());
        assert!((parted.extremes.pressure_head_min.value - VAPOUR_HEAD).abs() < 0.05);

        let stretched = solve(&case, &[whole, "run.cavitation=false", "run.cells=100"]);
        let trough = 40.0 - joukowsky(1000.0, 0.05 / circle_area(0.3));
        let found = stretched.series.at("end.head_m", 1.6);
        assert!((found - trough).abs() < 0.2, "{whole}: {found} m for {trough} m");
        let mut warnings = stretched.outcome.warnings.iter();
        let warning = warnings.find(|w| w.message.contains("vapour")).expect("a warning");
        assert!((warning.time.expect("its time") - 1.1).abs() < 0.05, "{warning}");
    }
}

#[test]
fn column_separation_on_finer_grids_settles_and_sprouts_no_spikes() {
    for (name, time_step) in [("column-separation", 0.0005), ("summit", 0.001)] {
        let case = case_text(name);
        let expected = characteristics(&case, time_step);
        let peak = highest(&expected.column(&expected.names[1]));
        for cells in [100, 300, 900] {
            // The envelope sees every step, so no spike can hide between samples.
            let outcome = solve(&case, &[&format!("run.cells={cells}")]).outcome;
            let found = outcome.nodes[1].head_max;
            assert!((found / peak - 1.0).abs() < 0.02, "{name}, {cells}: {found} m for {peak} m");
        }
    }
}

#[test]
fn a_probe_anywhere_along_a_pipe_reads_velocity_and_pressure() {
    let area = circle_area(0.5);
    let places = [0.0, 0.4, 137.3, 500.0, 999.1, 1000.0];
    let line = Sketch::new(5.0, 0.02)
        .pipe_with("lake", "end", 1000.0, &format!("diameter = 0.5, {FRICTIONLESS}"))
        .elevation("lake", 30.0)
        .reservoir("lake", 200.0)
        .outflow("end", format!("[[0, {}], [3, {area}]]", 2.0 * area));
    let case = (0..6).fold(line, |case, i| case.probe(&format!("p{i}"), "lake-end", places[i]));
    let outflow = |time: f64| area * (2.0 - (time / 3.0).min(1.0));
    let exact = frictionless_line(1000.0, area, 1000.0, outflow);
    for scheme in SCHEMES {
        let series = solve(&case, &[scheme, "run.cells=101"]).series;
        for (i, x) in places.into_iter().enumerate() {
            for time in [0.0, 1.3, 2.3, 4.4] {
                let [rise, discharge] = exact(x, time);
                let velocity_head = (discharge / area).powi(2) / (2.0 * GRAVITY);
                let pressure = 200.0 + rise - 30.0 * (1.0 - x / 1000.0) - velocity_head;
                let found = series.at(&format!("p{i}.pressure_head_m"), time);
                let limit = if time == 0.0 { 0.002 } else { 0.4 };
                assert!((found - pressure).abs() < limit, "{scheme}: {found} m at {x} m, {time} s");
                let flow = series.at(&format!("p{i}.discharge_m3s"), time);
                assert!((flow - discharge).abs() < 0.005 * area, "{flow} at {x} m, {time} s");
            }
        }
    }
}
