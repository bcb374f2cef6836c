//! The default run's outcome and stated error, on pumping stations. `cargo xtask validate` has 200.

use kinepipe::Outcome;
use kinepipe_tests::stations::Trial;
use kinepipe_tests::{Series, Sketch, highest, run};

#[test]
fn stations_close_to_their_limits_are_judged_as_the_reference_judges_them() {
    for seed in [0, 1, 3, 104] {
        let trial = Trial::new(seed);
        let expected = if trial.is_safe() { Outcome::Pass } else { Outcome::Fail };
        assert_eq!(trial.results.summary.outcome, expected, "seed {seed}\n{}", trial.case);
        assert!(trial.is_covered(), "seed {seed}: {:?}\n{}", trial.errors(), trial.case);
    }
}

/// The vessel, 2.4 m beyond the valve, turns the flow quickly, and the disc shuts 0.04 s late. By
/// characteristics at a step of 0.1 ms, the head at the valve is 138.9 m for a few milliseconds.
#[test]
fn the_default_run_finds_a_check_valves_slam_in_a_short_pipe() {
    let pipe = |bore: f64, speed: f64, factor: f64| {
        format!(
            "diameter = {bore}, wave_speed = {speed}, pressure_rating = '12 bar', \
             friction = {{ law = 'darcy', factor = {factor} }}"
        )
    };
    let case = Sketch::new(4.0, 0.1)
        .elevation("tank", 40.0)
        .reservoir("sump", 2)
        .device(
            "lift",
            "pump",
            &["sump", "out"],
            "curve = [[0.12, 63]], speed = [[0.5, 1], [3.5, 0]]",
        )
        .device("flap", "check-valve", &["out", "flap"], "diameter = 0.3, closing_delay = 0.04")
        .pipe_with("flap", "tee", 2.4, &pipe(0.3, 1200.0, 0.015))
        .device("vessel", "air-vessel", &["tee"], "gas_volume = 5")
        .pipe_with("tee", "tank", 12000.0, &pipe(0.4, 1000.0, 0.018))
        .reservoir("tank", 60);
    let results = run(format!("format = 2\n{case}").replace(", output_interval = 0.1", ""), &[]);
    assert_eq!(results.summary.outcome, Outcome::Fail);
    let history = Series::from(&results).column("flap.head_m");
    for peak in [results.summary.extremes.head_max.value, highest(&history)] {
        assert!((peak - 138.9).abs() < 2.9, "{peak}");
    }
}
