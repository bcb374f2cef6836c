//! What the streaming scheme promises beyond the others.

use kinepipe_reference::GRAVITY;
use kinepipe_reference::exact::{circle_area, joukowsky};
use kinepipe_tests::{Sketch, case_text, highest, lowest, range, solve, try_solve};

use crate::cavitation::VAPOUR_HEAD;
use crate::{FRICTIONLESS, THREE_SPEED};

const SECOND: &str = "format=2";

/// A flow of `velocity` in 1000 m of level pipe is cut at 0.1 s.
fn cut(duration: f64, keys: &str, head: f64, velocity: f64) -> Sketch {
    Sketch::new(duration, 0.01)
        .pipe_with("lake", "end", 1000.0, &format!("diameter = 0.5, {keys}"))
        .reservoir("lake", head)
        .outflow("end", format!("[[0.1, {}], [0.1, 0]]", velocity * circle_area(0.5)))
        .probe("inside", "lake-end", 370.0)
}

#[test]
fn one_uniform_pipe_is_exact_after_any_number_of_periods() {
    let run = solve(cut(400.0, FRICTIONLESS, 200.0, 1.0), &[SECOND]);
    assert_eq!(run.plan.scheme.0, "streaming");
    let rise = joukowsky(1000.0, 1.0);
    for (time, end, inside) in
        [(396.4, 1.0, 0.0), (397.1, 1.0, 1.0), (398.4, -1.0, 0.0), (399.1, -1.0, -1.0)]
    {
        assert!((run.series.at("end.head_m", time) - 200.0 - end * rise).abs() < 1e-9);
        assert!((run.series.at("inside.head_m", time) - 200.0 - inside * rise).abs() < 1e-9);
    }
}

#[test]
fn a_remainder_of_a_step_delays_a_wave_exactly_and_makes_no_new_extreme_or_water() {
    let mut random = fastrand::Rng::with_seed(12);
    for _ in 0..25 {
        let steps = 1.0 + 12.0 * random.f64().powi(2);
        let run = solve(
            cut(9.0, FRICTIONLESS, 200.0, 1.0),
            &[SECOND, &format!("run.time_step={}", 1.0 / steps)],
        );
        let (extremes, rise) = (run.outcome.extremes, joukowsky(1000.0, 1.0));
        assert!((extremes.head_max.value - 200.0 - rise).abs() < 1e-3, "{steps}: {extremes:?}");
        assert!(extremes.head_min.value > 200.0 - rise - 1e-3, "{steps}: {extremes:?}");
        assert!(
            run.outcome.mass_balance_error < 1e-13,
            "{steps}: {:e}",
            run.outcome.mass_balance_error
        );
    }
    // A ramp is read between steps without error, so it arrives on time.
    let case = Sketch::new(1.9, 0.1).pipe_with(
        "lake",
        "end",
        1000.0,
        &format!("diameter = 0.5, {FRICTIONLESS}"),
    );
    let run =
        solve(case.reservoir("lake", "[[0, 50], [10, 150]]"), &[SECOND, "run.time_step=0.037"]);
    assert!((run.series.at("end.head_m", 1.7) - 50.0 - 2.0 * 10.0 * 0.7).abs() < 0.01);
}

#[test]
fn a_new_steady_flow_has_the_steady_solvers_heads_with_every_law_and_remainder() {
    for law in [
        r#"friction = { law = "darcy", factor = 0.03 }, minor_loss = 8"#,
        r#"friction = { law = "hazen-williams", c = 90 }"#,
        r#"friction = { law = "darcy-weisbach", roughness = 0.001 }"#,
        r#"friction = { law = "darcy-weisbach", roughness = 0.001 }, unsteady_friction = "vardy-brown""#,
    ] {
        let main = |draw: &str| {
            let keys = format!("diameter = 0.2, {law}");
            Sketch::new(150.0, 1.0)
                .pipe_with("lake", "end", 1000.0, &keys)
                .reservoir("lake", 100.0)
                .outflow("end", draw)
                .probe("inside", "lake-end", 500.0)
        };
        let exact = solve(main("0.06"), &["run.duration=1", "run.cells=10"]).steady.heads[0];
        for step in ["run.time_step=0.05", "run.time_step=0.083"] {
            let series = solve(main("[[0, 0.02], [20, 0.06]]"), &[SECOND, step]).series;
            assert!((series.at("end.head_m", 150.0) - exact).abs() < 0.01, "{law}, {step}");
            assert!(
                (series.at("inside.head_m", 150.0) - 0.5 * (100.0 + exact)).abs() < 0.01,
                "{law}, {step}"
            );
            assert!(
                (series.at("inside.discharge_m3s", 150.0) - 0.06).abs() < 2e-5,
                "{law}, {step}"
            );
        }
    }
}

#[test]
fn creep_unsteady_friction_and_a_varying_wall_give_what_finite_volumes_give() {
    for keys in [
        r#"wall = { material = "hdpe", thickness = 0.04, creep = true }"#,
        r#"unsteady_friction = "vardy-brown""#,
        r#"unsteady_friction = "brunone""#,
        "wave_speed = [[0, 1200], [1000, 600]]",
    ] {
        let case = Sketch::new(12.0, 0.05)
            .pipe_with("lake", "end", 1000.0, &format!("diameter = 0.5, {keys}"))
            .reservoir("lake", 150.0)
            .outflow("end", "[[0, 0.15], [1, 0]]")
            .probe("inside", "lake-end", 370.0);
        let expected = solve(&case, &[THREE_SPEED, "run.cells=150"]).series;
        for scheme in [SECOND, crate::REFLECTION] {
            let run = solve(&case, &[scheme, "run.cells=100"]);
            let misfit = run.series.misfit(&expected);
            assert!(misfit.within(0.01), "{scheme}, {keys}: {misfit:?}");
            assert!(run.outcome.mass_balance_error < 1e-12, "{scheme}, {keys}");
        }
    }
}

#[test]
fn a_large_run_takes_its_friction_in_strides_and_stays_within_a_centimetre() {
    // A long pipe of its own makes the run large, and does nothing else.
    let keys =
        r#"diameter = 0.5, wave_speed = 1000, friction = { law = "hazen-williams", c = 100 }"#;
    for velocity in [0.1, 2.0] {
        let small = || {
            Sketch::new(10.0, 0.01)
                .pipe_with("lake", "end", 1003.0, keys)
                .reservoir("lake", 400.0)
                .outflow("end", format!("[[0.1, {}], [0.2, 0]]", velocity * circle_area(0.5)))
        };
        let large = small().pipe_with("lake", "far", 30_000.0, keys);
        let [small, large] =
            [small(), large].map(|case| solve(case, &[SECOND, "run.time_step=0.01"]).series);
        let [small, large] = [&small, &large].map(|run| run.between("end.head_m", 0.0, 10.0));
        let gaps: Vec<_> = small.iter().zip(&large).map(|(a, b)| (a - b).abs()).collect();
        assert!(highest(&gaps) < 0.01, "{velocity}: {}", highest(&gaps));
        assert!(highest(&gaps) > 0.0);
    }
}

#[test]
fn a_large_run_wakes_each_pipe_for_the_first_wave_that_enters_it() {
    let keys = format!("diameter = 0.5, {FRICTIONLESS}");
    for velocity in [1e-6, 1e-3, 1.0] {
        let case = Sketch::new(45.0, 0.1)
            .pipe_with("lake", "first", 10_000.0, &keys)
            .pipe_with("second", "first", 10_000.0, &keys)
            .pipe_with("second", "end", 10_000.0, &keys)
            .reservoir("lake", 200.0)
            .outflow("end", format!("[[0.1, {}], [0.1, 0]]", velocity * circle_area(0.5)));
        let run = solve(case, &[SECOND, "run.time_step=0.01"]);
        let points = run.outcome.envelopes.iter().flatten().skip(1);
        let rises: Vec<_> = points.map(|point| point.head_max - 200.0).collect();
        assert!(rises.len() > 2500);
        for rise in [lowest(&rises), highest(&rises)] {
            assert!((rise / joukowsky(1000.0, velocity) - 1.0).abs() < 1e-4, "{velocity}: {rise}");
        }
    }
}

#[test]
fn free_gas_slows_a_small_wave_as_the_pressure_says() {
    for head in [10.0, 30.0, 90.0] {
        let keys =
            format!(r#"{FRICTIONLESS}, free_gas = {{ void_fraction = 0.001, pressure = "30 m" }}"#);
        let run = solve(cut(9.0, &keys, head, 0.002), &[SECOND, "run.cells=400"]);
        // Boyle's law gives the share of gas, and Wood's formula the speed.
        let above_vapour = head - VAPOUR_HEAD;
        let share = 0.001 * (30.0 - VAPOUR_HEAD) / above_vapour;
        let speed = (1e-6 + share / (GRAVITY * above_vapour)).powf(-0.5);
        let rise = run.series.at("end.head_m", 0.1 + 1000.0 / speed) - head;
        assert!(
            (rise / joukowsky(speed, 0.002) - 1.0).abs() < 0.02,
            "{head} m: {rise} m at {speed} m/s"
        );
        assert!(run.outcome.cavitation.is_none() && run.outcome.mass_balance_error < 1e-12);
    }
}

#[test]
fn the_peaks_of_the_adelaide_rig_settle_as_the_grid_is_refined() {
    for (name, windows) in
        [("adelaide-fast", &[[0.38, 0.46], [0.72, 0.8]][..]), ("adelaide-slow", &[[0.17, 0.2]])]
    {
        // With unsteady friction the fast flow's peaks do not settle this well: see docs/theory.md.
        let laws = if name == "adelaide-fast" { &["none"][..] } else { &["none", "vardy-brown"] };
        for friction in laws {
            let friction = format!("pipe.rig.unsteady_friction={friction}");
            let runs = [64, 256, 1024].map(|cells| {
                solve(case_text(name), &[SECOND, &friction, &format!("run.cells={cells}")])
            });
            for &[start, end] in windows {
                let peaks = runs
                    .each_ref()
                    .map(|run| highest(&run.series.between("end.head_m", start, end)));
                println!("{name}, {friction}: {peaks:.1?}");
                assert!(range(&peaks) < 0.03 * lowest(&peaks), "{name}, {friction}: {peaks:?}");
            }
        }
    }
}

#[test]
fn a_flow_too_fast_for_it_goes_to_three_speed_or_is_warned_of() {
    let fast = cut(1.0, FRICTIONLESS, 3000.0, 25.0);
    let run = solve(&fast, &[SECOND]);
    assert!(run.plan.scheme.0 == "three-speed" && run.warns_of("2 % of the wave speed"));
    assert!(solve(&fast, &[SECOND, crate::STREAMING]).warns_of("2.5 % of the wave speed"));

    let later = Sketch::new(1.0, 0.1)
        .pipe_with("lake", "end", 1000.0, &format!("diameter = 0.5, {FRICTIONLESS}"))
        .reservoir("lake", 3000.0)
        .outflow("end", format!("[[0, 0], [0.5, {}]]", 25.0 * circle_area(0.5)));
    assert!(try_solve(&later.to_string(), &[SECOND], |_| ()).is_err());
    let case = kinepipe::Case::parse(&format!("format = 2\n{later}"), "later.toml", ".").unwrap();
    let summary = kinepipe::Engine::new().run(&case, &kinepipe::RunOptions::new()).unwrap().summary;
    assert!(
        summary.scheme == "three-speed" && summary.warnings[0].contains("too fast"),
        "{:?}",
        summary.warnings
    );
}
