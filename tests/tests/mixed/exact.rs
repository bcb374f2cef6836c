//! Each case file says where its expected values come from.

use kinepipe_tests::{case_text, highest, lowest, range, solve, study};

use crate::{assert_near, first_above, run};

const FINE: &[&str] = &["run.cells=200"];

#[test]
fn a_bore_keeps_its_jump_conditions_and_does_not_ring() {
    for (name, level, discharge, arrival) in
        [("bore-box", 3.170, 4.035, 19.82), ("bore-circle", 3.233, 3.046, 19.26)]
    {
        let bore = run(name, FINE);
        let behind = bore.series.between("near.level_m", 11.1, 27.0);
        assert_near(behind.iter().sum::<f64>() / behind.len() as f64, level, 0.03);
        assert!(range(&behind) < 0.5, "{name}");
        assert_near(bore.series.at("near.discharge_m3s", 20.0), discharge, 0.02 * discharge);
        assert_near(first_above(&bore, "far.level_m", 1.9), arrival, 0.5);
    }
}

#[test]
fn two_bores_meet_with_joukowskys_rise() {
    let met = run("collision", FINE);
    assert_near(highest(&met.series.column("meeting.level_m")), 380.4, 8.0);
    assert_near(first_above(&met, "meeting.level_m", 100.0), 21.6, 0.4);
}

#[test]
fn a_dam_breaks_through_a_node_as_ritter_says() {
    let broken = run("dam-break", &["run.cells=100"]).series;
    assert_near(broken.at("dam.depth_m", 6.0), 4.0 / 9.0, 0.01);
    assert_near(broken.at("dam.discharge_m3s", 6.0), 8.0 / 27.0 * 9.81_f64.sqrt(), 0.015);
    assert!(lowest(&broken.column("ahead.depth_m")) >= 0.0);
}

#[test]
fn the_steady_start_has_its_backwater_curve_and_its_jump_and_stays() {
    let drawn = run("drawdown", FINE).series;
    assert_near(drawn.at("x0.depth_m", 0.0), 0.5763, 0.01);
    assert_near(drawn.at("x400.depth_m", 0.0), 0.5398, 0.01);
    assert!(range(&drawn.column("x0.depth_m")) < 1e-5);

    let steady = case_text("mixed/jump").replace("initial = \"dry\"", "");
    let jump = solve(steady, &["run.duration=20"]).series;
    assert_near(jump.at("fast.depth_m", 0.0), 0.2784, 0.005);
    assert!(jump.at("before.depth_m", 0.0) < 0.503 && jump.at("after.depth_m", 0.0) > 0.503);
}

#[test]
fn a_lake_stays_still_on_any_slope() {
    for top in [3, 20, 100] {
        let lake = run("lake", &[&format!("pipe.p.invert=[[0, 0], [100, {top}]]")]).series;
        for column in ["foot.discharge_m3s", "shore.discharge_m3s"] {
            assert!(range(&lake.column(column)) < 1e-9, "{top}");
        }
    }
}

#[test]
fn a_main_fills_as_a_rigid_column() {
    let filled = run("filling", FINE);
    assert_near(first_above(&filled, "on.depth_m", 0.15), 44.2, 3.1);
    assert_near(filled.series.at("foot.discharge_m3s", 44.2), 0.3483, 0.01);
}

#[test]
fn a_manhole_floods_with_what_its_outlet_cannot_take() {
    let flood = run("flood", &[]).series;
    assert_near(flood.at("out.discharge_m3s", 1800.0), 0.3399, 0.003);
    let lost = [1500.0, 1800.0].map(|time| flood.at("hole.flooded_volume_m3", time));
    assert_near((lost[1] - lost[0]) / 300.0, 0.55 - 0.3399, 0.003);
}

#[test]
fn a_sealed_pipe_has_its_hammer_below_atmospheric_pressure() {
    let level = run("sealed-hammer", FINE).series.column("end.level_m");
    assert_near(highest(&level), 66.7, 0.55);
    assert_near(lowest(&level), -6.7, 0.55);
}

#[test]
fn a_pipe_that_stays_full_has_the_peaks_of_a_full_one() {
    let [full, mixed] = ["pipe.main.flow=full", "pipe.main.flow=mixed"].map(|flow| {
        let settings = ["format=2", "run.cells=200", "run.duration=8", flow];
        solve(case_text("end-valve"), &settings).outcome.extremes
    });
    let swing = full.head_max.value - full.head_min.value;
    assert_near(mixed.head_max.value, full.head_max.value, 0.015 * swing);
    assert_near(mixed.head_min.value, full.head_min.value, 0.015 * swing);
}

#[test]
fn a_full_main_keeps_its_step_beside_a_sewer() {
    let both = run("main-into-sewer", &["run.duration=5"]).series;
    assert_near(both.at("sewer.depth_m", 0.0), 0.1243, 0.005);
    assert_near(highest(&both.column("gate.head_m")), 186.5, 1.7);
}

#[test]
fn what_the_model_lacks_is_refused() {
    for (setting, words) in [
        ("pipe.p.flow=full", "may run part full"),
        ("pipe.p.unsteady_friction.law=zielke", "no unsteady friction"),
        ("pipe.p.initial=wet", "dry"),
    ] {
        let error = study(&case_text("mixed/lake"), &[setting]).expect_err(setting);
        assert!(error.to_string().contains(words), "{error}");
    }
}
