//! Seeded damage to sound input: the answer is an error or finite numbers, never a panic.

use kinepipe_io::sheet::Sheet;
use kinepipe_io::{Case, units};
use kinepipe_plugin::Table;

use crate::support::*;

const SCRAPS: [&str; 24] = [
    "",
    "-",
    "0",
    "1e308",
    "nan",
    "inf",
    "\"",
    "'",
    ".",
    ",",
    ";",
    ":",
    "/",
    "\n",
    "[",
    "]",
    "{",
    "(",
    "^",
    " ",
    "é",
    "³",
    "\u{1b}",
    "99999999999999999999",
];

fn mutants(text: &str, count: usize) -> impl Iterator<Item = String> {
    let mut state = 0x2545_f491_4f6c_dd1d_u64;
    let mut below = move |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    (0..count).map(move |_| {
        let mut characters: Vec<_> = text.chars().collect();
        for _ in 0..=below(2) {
            let start = below(characters.len() + 1);
            let end = characters.len().min(start + below(4));
            characters.splice(start..end, SCRAPS[below(SCRAPS.len())].chars());
        }
        characters.into_iter().collect()
    })
}

#[test]
fn a_damaged_case_is_refused_or_sound() {
    let (registry, mut built) = (registry(), 0);
    for text in mutants(MAIN, 3000) {
        match Case::parse(&text, "a", ".")
            .and_then(|case| case.build(&registry, &Default::default()))
        {
            Ok(study) => {
                let sizes = [
                    conduit(&study).length(),
                    conduit(&study).section.at(0.0).area,
                    wave_speed(&study),
                ];
                assert!(sizes.iter().all(|size| size.is_finite() && *size > 0.0), "{text}");
                built += 1;
            }
            Err(error) => assert!(!error.to_string().contains('\u{1b}')),
        }
    }
    assert!(built > 30);
}

#[test]
fn a_damaged_sheet_is_refused_or_a_table() {
    let clean = "Log\nDate;Time;Q (m³/h)\n31/01/2024;23:59:58;1.200,5\n01/02/2024;00:00:01,5;-3\n";
    let read = |text: &str| Sheet::parse(text, "a")?.series(None, "m3/s", &Default::default());
    let tables: Vec<_> = mutants(clean, 400).filter_map(|text| read(&text).ok()).collect();
    assert!(tables.len() > 40 && tables.into_iter().all(|pairs| Table::new(pairs.points).is_ok()));
}

#[test]
fn a_damaged_quantity_is_refused_or_finite() {
    let values: Vec<_> = mutants("1.5e2 L/(s m^(1/2))", 3000)
        .flat_map(|text| units::parse(&text, "m2.5/s"))
        .collect();
    assert!(values.len() > 30 && values.iter().all(|value| value.is_finite()));
}
