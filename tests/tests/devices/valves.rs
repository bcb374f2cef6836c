//! Valves, check valves, relief valves and holes, against Joukowsky's line.

use kinepipe_reference::exact::{circle_area, joukowsky};
use kinepipe_tests::{Sketch, Solved, highest, lowest, solve};

use crate::{GRAVITY, assert_near, assert_refused, fitted, smooth, warned_at};

/// The head that a pipe of 0.3 m trades for a unit of discharge.
fn impedance() -> f64 {
    joukowsky(1000.0, 1.0 / circle_area(0.3))
}

/// The head h at which `arriving − impedance · coefficient · √h = h`.
fn head_behind_orifice(arriving: f64, coefficient: f64) -> f64 {
    let half = 0.5 * impedance() * coefficient;
    ((half * half + arriving).sqrt() - half).powi(2)
}

fn line(duration: f64) -> Sketch {
    Sketch::new(duration, 0.005)
        .pipe_with("lake", "end", 1000.0, &smooth(0.3))
        .reservoir("lake", 50)
}

/// The loss coefficient that a valve shows in the steady state.
fn loss_of(keys: &str) -> f64 {
    let case = fitted(line(0.01), "valve", &["end"], &format!("diameter = 0.05, {keys}"));
    let velocity = solve(case, &[]).series.at("it.discharge_m3s", 0.0) / circle_area(0.05);
    50.0 * 2.0 * GRAVITY / (velocity * velocity)
}

#[test]
fn named_curves_give_their_handbook_losses() {
    for (name, open, opening, loss) in [
        ("gate", 0.2, 0.3, 1.0 / 0.0556),
        ("butterfly", 0.24, 5.0 / 9.0, 10.8),
        ("ball", 0.05, 7.0 / 9.0, 1.56),
        ("ball", 0.05, 25.0 / 90.0, 486.0),
        ("butterfly", 0.24, 2.0 / 9.0, 751.0),
        ("globe", 9.0, 0.5, 36.0),
    ] {
        let keys = format!(r#"curve = "{name}", loss_coefficient = {open}, opening = {opening}"#);
        assert_near(loss_of(&keys), loss, 1e-6);
    }
}

#[test]
fn the_butterfly_curve_agrees_with_the_jet_past_a_turned_disc() {
    for degrees in [40.0_f64, 60.0] {
        let jet = 0.64 * (1.0 - degrees.to_radians().sin());
        let opening = 1.0 - degrees / 90.0;
        let keys = format!(r#"curve = "butterfly", loss_coefficient = 0.24, opening = {opening}"#);
        assert_near(loss_of(&keys), (1.0 / jet - 1.0).powi(2), 0.07);
    }
}

#[test]
fn a_curve_of_ones_own_and_a_valve_without_loss_throttle_as_documented() {
    let own = "curve = [[0, 0], [0.5, 0.2], [1, 1]], loss_coefficient = 3, opening = 0.25";
    assert_near(loss_of(own), 300.0, 1e-6);
    assert_near(loss_of("loss_coefficient = 0, opening = 0.2"), 16.0, 1e-6);
}

#[test]
fn a_flow_coefficient_passes_its_flow_at_its_drop() {
    let passes = |kind, drop: f64, keys| {
        let case = line(0.01).reservoir("sea", 50.0 - drop / 9810.0);
        solve(fitted(case, kind, &["end", "sea"], keys), &[]).series.at("it.discharge_m3s", 0.0)
    };
    for kind in ["valve", "check-valve"] {
        assert_near(passes(kind, 1e5, "kv = 250"), 250.0 / 3600.0, 1e-6);
        assert_near(
            passes(kind, 6894.757, "cv = 100, diameter = 0.1"),
            100.0 * 3.785_411_784e-3 / 60.0,
            1e-6,
        );
    }
    assert_near(passes("valve", 1e5, "kv = [[0.4, 36], [1, 250]], opening = 0.2"), 0.005, 1e-6);
    for (keys, words) in [
        ("kv = 9, cv = 9", "keep one"),
        ("kv = 9, loss_coefficient = 2", "keep one"),
        ("kv = 0", "above 0"),
        ("kv = [[10, 1], [100, 9]]", "divide percentages"),
        ("kv = [[0.5, 1], [1, 9]], curve = \"ball\"", "curve already"),
    ] {
        assert_refused(&fitted(line(1.0), "valve", &["end"], keys), words);
    }
}

#[test]
fn a_shut_check_valve_is_late_again_only_after_a_bores_length_of_water() {
    // A metre of head, forwards and then back, moves 10 m of water by 0.981 t² before it turns.
    let reverse = |time: f64, keys| {
        let push = format!("[[0, 100], [0.04, 101], [{time}, 101], [{}, 99]]", time + 0.04);
        let case = Sketch::new(2.0, 0.005)
            .pipe_with("valve", "top", 10.0, &smooth(0.3))
            .reservoir("sump", push)
            .reservoir("top", 100);
        reverse_velocity(&solve(
            fitted(case, "check-valve", &["sump", "valve"], keys),
            &["run.cells=5"],
        ))
    };
    for keys in ["closing_delay = 0.2", "closing_delay = 0.2, diameter = 0.3"] {
        assert!(reverse(0.53, keys) < 1e-6);
        assert_near(reverse(0.58, keys), 0.981 * 0.2, 0.03);
    }
}

#[test]
fn an_outlet_does_not_draw_water_from_the_atmosphere() {
    let case = line(0.5).elevation("end", 55.0);
    let run = solve(fitted(case, "valve", &["end"], "diameter = 0.1, loss_coefficient = 1"), &[]);
    assert!(run.series.column("it.discharge_m3s").iter().all(|flow| flow.abs() < 1e-9));
}

/// A column of 100 m at 1 m/s meets 10 m of adverse head, and slows by 0.98 m/s².
fn reversal(keys: &str) -> Solved {
    let case = Sketch::new(2.5, 0.001)
        .pipe_with("valve", "top", 100.0, &smooth(0.3))
        .reservoir("sump", "[[0, 100.005], [0.2, 90]]")
        .reservoir("top", 100);
    let keys = format!("diameter = 0.3, loss_coefficient = 0.0981{keys}");
    solve(fitted(case, "check-valve", &["sump", "valve"], &keys), &["run.cells=100"])
}

fn reverse_velocity(run: &Solved) -> f64 {
    -lowest(&run.series.column("it.discharge_m3s")) / circle_area(0.3)
}

#[test]
fn an_ideal_check_valve_passes_nothing_back() {
    let run = reversal("");
    assert!(reverse_velocity(&run) < 1e-8 && !run.warns_of("reverse flow"));
    assert_near(highest(&run.series.column("valve.head_m")), 110.0, 5e-3);
}

#[test]
fn a_late_check_valve_slams_with_the_reverse_velocity_that_it_let_build() {
    let dynamic = ", dynamic_characteristic = [[0.5, 0.1], [2.5, 0.9]]";
    for (keys, velocity) in [(", closing_delay = 0.3", 0.981 * 0.3), (dynamic, 0.1 + 0.4 * 0.481)] {
        let run = reversal(keys);
        assert_near(reverse_velocity(&run), velocity, 0.01);
        let shut = warned_at(&run, "shuts on reverse flow");
        assert_near(shut, 0.1 + (1.0 + velocity) / 0.981, 0.01);
        let rise = run.series.at("valve.head_m", shut + 0.004) - 90.0;
        assert_near(rise, joukowsky(1000.0, velocity), 0.025);
    }
}

#[test]
fn a_check_valve_takes_its_closing_time_and_warns_beyond_its_curve() {
    let run = reversal(", closing_delay = 0.1, closing_time = 0.6");
    assert_near(run.series.at("it.opening", 0.1 + 1.0 / 0.981 + 0.4), 0.5, 0.02);
    assert!(
        reversal(", dynamic_characteristic = [[0.2, 0.1], [0.4, 0.2]]").warns_of("understated")
    );
}

/// A flow of 1 m/s is cut at t = 0.1 s beside a relief valve that is set to 80 m.
fn relieved(keys: &str) -> Sketch {
    let cut = format!("[[0.1, {}], [0.11, 0]]", circle_area(0.3));
    let keys = format!(r#"loss_coefficient = 2, set_pressure = "784.8 kPa", {keys}"#);
    fitted(line(5.0).outflow("end", cut), "relief-valve", &["end"], &keys)
}

fn arriving() -> f64 {
    50.0 + joukowsky(1000.0, 1.0)
}

fn capacity(diameter: f64) -> f64 {
    circle_area(diameter) * GRAVITY.sqrt()
}

#[test]
fn a_relief_valve_holds_its_set_point_if_it_is_large_enough() {
    let large = solve(relieved("diameter = 0.1"), &[]);
    assert_near(highest(&large.series.column("end.head_m")), 80.0, 1e-6);
    let released = (arriving() - 80.0) / impedance() * (1.5 - 0.107);
    assert_near(large.series.at("it.released_volume_m3", 1.5), released, 5e-3);

    let small = solve(relieved("diameter = 0.03"), &[]);
    let head = head_behind_orifice(arriving(), capacity(0.03));
    assert_near(small.series.at("end.head_m", 1.0), head, 2e-3);
    assert!(warned_at(&small, "fully open") < 0.12 && !large.warns_of("fully open"));
}

#[test]
fn a_relief_valve_moves_no_faster_than_its_times() {
    let run = solve(relieved("diameter = 0.05, opening_time = 1, closing_time = 8"), &[]);
    let head = head_behind_orifice(arriving(), 0.5 * capacity(0.05));
    assert_near(run.series.at("end.head_m", 0.603), head, 5e-3);
    assert_near(run.series.at("it.opening", 2.5) - run.series.at("it.opening", 3.5), 0.125, 1e-3);
}

#[test]
fn a_spring_opens_a_relief_valve_in_proportion() {
    let run = solve(relieved(r#"diameter = 0.1, full_open_pressure = "1177.2 kPa""#), &[]);
    let head = run.series.at("end.head_m", 1.0);
    let opening = (head - 80.0) / 40.0;
    assert_near(run.series.at("it.opening", 1.0), opening, 1e-6);
    assert_near(head, head_behind_orifice(arriving(), opening * capacity(0.1)), 2e-3);
}

#[test]
fn a_burst_drops_the_head_along_joukowskys_line_and_a_leak_flows_from_the_start() {
    let coefficient = 0.6 * circle_area(0.04) * (2.0 * GRAVITY).sqrt();
    let keys = "diameter = 0.04, opens_at = 0.2, opening_time = 0.4";
    let burst = solve(fitted(line(1.0), "burst", &["end"], keys), &[]);
    for (time, share) in [(0.15, 0.0), (0.4, 0.5), (0.9, 1.0)] {
        let head = head_behind_orifice(50.0, share * coefficient);
        assert_near(burst.series.at("end.head_m", time), head, 1e-3);
    }
    let leak = solve(fitted(line(1.0), "leak", &["end"], "diameter = 0.04"), &[]);
    assert_near(leak.series.at("it.discharge_m3s", 1.0), coefficient * 50.0_f64.sqrt(), 1e-6);
}

#[test]
fn impossible_valves_are_refused() {
    let low = r#"diameter = 0.1, loss_coefficient = 2, set_pressure = "4 bar""#;
    assert_refused(&fitted(line(1.0), "relief-valve", &["end"], low), "below the steady pressure");
    let percent = "diameter = 0.1, loss_coefficient = 2, curve = [[0, 0], [100, 1]]";
    assert_refused(&fitted(line(1.0), "valve", &["end"], percent), "divide percentages");
    let unsized_valve = fitted(line(1.0), "check-valve", &["lake", "end"], "closing_time = 1");
    assert_refused(&unsized_valve, "`diameter` is needed");
}
