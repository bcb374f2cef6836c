use kinepipe::Results;

use crate::{LINE, Model, assert_near};

fn run(model: &Model, rest: &str) -> Results {
    let results = kinepipe_tests::run(model.case(rest), &["run.cell_length=20"]);
    assert!(results.summary.mass_balance_error.abs() < 1e-8);
    results
}

fn column(results: &Results, name: &str) -> Vec<f64> {
    results.series.column(name).unwrap()
}

#[test]
fn a_steady_inflow_settles_at_mannings_depth_and_a_free_end_at_the_critical_one() {
    // Half full, with n = 0.013 and a slope of 1 in 200, a pipe of 1 m carries 0.8477 m³/s.
    let probes = "probe.a.device = 'manhole-A'\nprobe.out.device = 'manhole-Out'";
    let normal = run(&Model::with("[DWF]|A FLOW 0.8477"), probes);
    assert_near(column(&normal, "a.level_m").pop().unwrap() - 1.0, 0.5, 0.02);
    assert_near(column(&normal, "out.level_m").pop().unwrap(), 0.5, 0.005);
    // At that depth the critical discharge is 0.771 m³/s.
    let mild = LINE.replace("NORMAL", "FREE").replace("A 1 3", "A 0.2 3") + "[DWF]|A FLOW 0.771";
    for (outfall, level) in [("FREE", 0.5), ("FIXED 0.2", 0.5), ("FIXED 0.7", 0.7)] {
        let results = run(&Model::new(&mild.replace("FREE", outfall)), probes);
        assert_near(column(&results, "out.level_m").pop().unwrap(), level, 0.005);
    }
}

#[test]
fn floats_and_rules_keep_a_wet_well_between_their_depths() {
    let well = "[STORAGE]|S -2 4 0.7 FUNCTIONAL 0 0 20|[DWF]|S FLOW 0.05|[CURVES]|Lift PUMP2 4 0.1|[PUMPS]|P S A Lift OFF";
    let rules = "|[CONTROLS]|RULE on|IF NODE S DEPTH >= 1.5|AND PUMP P STATUS = OFF|THEN PUMP P STATUS = ON|\
        RULE off|IF NODE S HEAD < -1.5|THEN PUMP P STATUS = OFF";
    for control in [" 1.5 0.5", rules] {
        let results =
            run(&Model::with(&format!("{well}{control}")), "probe.s.device = 'manhole-S'");
        let levels = column(&results, "s.level_m");
        let late = &levels[levels.len() / 2..];
        assert_near(kinepipe_tests::highest(late) + 2.0, 1.5, 0.04);
        assert_near(kinepipe_tests::lowest(late) + 2.0, 0.5, 0.1);
    }
}

#[test]
fn an_outfall_has_the_level_below_a_fall_and_outside_a_flap() {
    // The levels are SWMM's. At a depth of 0.5 m the critical discharge is 0.771 m³/s.
    for (outfall, offset, inflow, level) in [
        ("0 FREE", 0.0, 0.771, 0.5),
        ("-0.4 FREE", 0.4, 0.771, -0.4),
        ("-0.4 NORMAL", 0.4, 0.771, -0.4),
        ("-0.4 FIXED -0.1", 0.4, 0.771, -0.1),
        ("-0.4 FIXED 0.2", 0.4, 0.771, 0.5),
        ("0 FIXED 0.2 YES", 0.0, 0.771, 0.5),
        ("0 FIXED 0.7 YES", 0.0, 0.001, 0.7),
        ("0 FIXED 1.5 YES", 0.0, 0.001, 1.5),
    ] {
        let text = LINE.replace("0 NORMAL", outfall).replace("A 1 3", "A 0.2 3");
        let text = text.replace("0.013 0 0", &format!("0.013 0 {offset}"));
        let model = Model::new(&format!("{text}[DWF]|A FLOW {inflow}"));
        let results = run(&model, "probe.out.node = 'Out'\nprobe.c = { pipe = 'C', at = 190 }");
        let levels = column(&results, "out.head_m");
        assert_near(levels[levels.len() - 1], level, 0.005);
        if level != 0.5 {
            assert_near(kinepipe_tests::highest(&levels), level, 1e-4);
            assert_near(kinepipe_tests::lowest(&levels), level, 1e-4);
        }
        // A flap keeps the stage out of the pipe.
        assert!(column(&results, "c.depth_m").pop().unwrap() < 0.65, "{outfall}");
    }
}

#[test]
fn a_negative_inflow_takes_only_the_water_that_is_there() {
    // From drawing 0.1 m³/s to giving as much, so that it gives from half time.
    let turning = Model::with("[INFLOWS]|A FLOW T|[TIMESERIES]|T 0 -0.1 1 0.1");
    let results = run(&turning, "probe.in.device = 'inflow-A'\nprobe.out.device = 'withdrawal-A'");
    assert!(kinepipe_tests::highest(&column(&results, "out.discharge_m3s")) < 1e-9);
    for (time, found) in column(&results, "time_s").iter().zip(column(&results, "in.discharge_m3s"))
    {
        assert!((found + (0.1 * (time / 1800.0 - 1.0)).max(0.0)).abs() < 1e-3, "{found} at {time}");
    }
    for (supply, taken) in [(0.3, 0.1), (0.04, 0.04)] {
        let model = Model::with(&format!(
            "[JUNCTIONS]|B 2 3|[CONDUITS]|D B A 200 0.013 0 0|[XSECTIONS]|D CIRCULAR 1 0 0 0|\
             [DWF]|B FLOW {supply}|A FLOW -0.1"
        ));
        let results = run(&model, "probe.out.device = 'withdrawal-A'");
        assert_near(column(&results, "out.discharge_m3s").pop().unwrap(), taken, 0.01);
    }
}
