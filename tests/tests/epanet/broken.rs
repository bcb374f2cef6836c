//! Broken files get an error with the line and the cause, and never a panic.

use kinepipe_network::steady_state;

use crate::Network;

/// Every section that is read, with most of its forms.
const WHOLE: &str = "[TITLE]|All of it|[OPTIONS]|Units LPS|Headloss D-W|Demand Model PDA|Required Pressure 20|\
    [TIMES]|Pattern Timestep 1:30|Start ClockTime 2 PM|[JUNCTIONS]|A 5 2 day|B 6 1|C 7|D 4 3|[RESERVOIRS]|R 10 day|\
    [TANKS]|T 50 3 1 5 8 0 shape NO|[PIPES]|1 A B 300 150 0.1 0 CV|2 B T 200 150 0.1|3 C D 100 100 0.1 2 Open|\
    [PUMPS]|U R A HEAD lift SPEED 1|[VALVES]|V B C 100 PRV 25 1|G B D 50 GPV shape|[CURVES]|lift 20 55|shape 0 0|\
    shape 6 200|[PATTERNS]|day 1 1.2|[DEMANDS]|B 2 day|[EMITTERS]|D 0.1|[LEAKAGE]|3 1 0.1|[STATUS]|G Open|\
    [CONTROLS]|LINK U CLOSED IF NODE T ABOVE 4|LINK V 20 IF NODE D BELOW 5|LINK 2 CLOSED AT TIME 3|[COORDINATES]|A 1 2";

#[test]
fn errors_name_the_line_and_the_cause() {
    assert!(Network::new(WHOLE).steady("").litres("U") > 0.0);
    for (good, bad, line, cause) in [
        ("Units LPS", "Units litres", 4, "not a unit of flow"),
        ("Units LPS", "Untis LPS", 4, "did you mean `UNITS`"),
        ("Pressure 20", "Pressure 0", 7, "not above the minimum"),
        ("2 PM", "2 o'clock", 10, "not a time"),
        ("A 5 2 day", "A 5 2 night", 12, "no pattern `night`"),
        ("B 6 1", "B 6,5 1", 13, "decimal comma"),
        ("C 7", "C nan", 14, "must be a number"),
        ("C 7", "A 7", 14, "already a node `A`"),
        ("C 7", "C 7|E 7", 15, "no link joins junction `E`"),
        ("50 3 1 5", "50 7 1 5", 19, "initial level"),
        ("[PIPES]", "[PIPE]", 20, "did you mean `[PIPES]`"),
        ("2 B T 200", "2 B X 200", 22, "no node `X`"),
        ("2 B T 200", "2 B B 200", 22, "starts and ends at one node"),
        ("2 B T 200", "2 B T -200", 22, "length must be above 0"),
        ("2 B T 200 150 0.1", "2 B", 22, "needs 6 fields"),
        ("HEAD lift ", "", 25, "neither a curve nor a power"),
        ("lift 20 55", "lift 20 55|lift 10 60", 25, "goes from 20 to 10"),
        ("lift 20 55", "lift 20 -55", 25, "curve"),
        ("PRV", "XYZ", 27, "not a type of valve"),
        ("G Open", "1 Closed", 42, "has a check valve"),
        ("T ABOVE 4", "T OVER 4", 44, "not a comparison"),
    ] {
        let error = Network::new(&WHOLE.replacen(good, bad, 1)).study("").unwrap_err();
        assert!(error.file().unwrap().ends_with("net.inp"), "{error}");
        assert!(error.line() == Some(line) && error.brief().contains(cause), "{bad}: {error}");
    }
    // Without its leaks the file is of version 2.2, which has no defaults.
    for (good, bad, line, cause) in
        [("[TITLE]", "Town", 1, "before any section"), ("200 150 0.1", "200", 22, "needs 6 fields")]
    {
        let text = WHOLE.replace("[LEAKAGE]|3 1 0.1|", "").replacen(good, bad, 1);
        let error = Network::new(&text).study("").unwrap_err();
        assert!(error.line() == Some(line) && error.brief().contains(cause), "{bad}: {error}");
    }
    let error = Network::new("[JUNCTIONS]|A 1|B 1|[PIPES]|1 A B 1 1 1").study("").unwrap_err();
    assert!(error.message().contains("no reservoir or tank"));
}

#[test]
fn a_mutated_file_is_an_error_or_a_network() {
    let strangers = [
        "", "0", "-1", "1e-300", "1e30", "1e999", "NaN", "\"", "*", ";", "|", "[", "[END]",
        "[VALVES]", "é", "1:2:3:4", "CV", "CLOSED", "PSV", "FCV", "PBV", "PCV", "POWER",
        "MULTIPLY", "demand-A", "1e-12", "1e9",
    ];
    let whole = WHOLE.replace('|', " | ");
    let words: Vec<_> = whole.split(' ').collect();
    let mut seed = 2_u64;
    let mut below = |count: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize % count
    };
    let (mut solved, mut refused) = (0, 0);
    for _ in 0..2000 {
        let mut mutant = words.clone();
        for _ in 0..=below(2) {
            let at = below(mutant.len());
            match below(12) {
                0 => mutant.truncate(at + 1),
                1 | 2 => mutant.insert(at, strangers[below(strangers.len())]),
                3..=5 => mutant[at] = words[below(words.len())],
                _ => mutant[at] = strangers[below(strangers.len())],
            }
        }
        let text = mutant.join(" ");
        match Network::new(&text).study("").map(|study| steady_state(&study.system)) {
            Ok(Ok(steady)) => {
                let mut values = steady.heads.iter().chain(&steady.pipe_discharges);
                assert!(values.all(|value| value.is_finite()), "{text}");
                solved += 1;
            }
            Ok(Err(error)) => assert!(!error.message.is_empty(), "{text}"),
            Err(error) => {
                assert!(error.file().is_some(), "{error} in {text}");
                refused += 1;
            }
        }
    }
    assert!(solved > 100 && refused > 100, "{solved} solved, {refused} refused");
}
