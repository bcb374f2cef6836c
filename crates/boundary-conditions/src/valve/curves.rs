//! Closure curves of common valves, as loss coefficients against opening.

use kinepipe_plugin::{Error, Result, Table};

/// The words that `curve_name` takes.
pub(super) const NAMES: [&str; 5] = ["linear", "gate", "butterfly", "ball", "globe"];

const SHUT: f64 = f64::INFINITY;

/// From TSNet, which credits Street, Watters and Vennard. The opening is the lift.
const GATE: &[[f64; 2]] = &[
    [0.0, SHUT],
    [0.1, 1.0 / 0.0167],
    [0.2, 1.0 / 0.0313],
    [0.3, 1.0 / 0.0556],
    [0.4, 1.0 / 0.1],
    [0.5, 1.0 / 0.17],
    [0.6, 1.0 / 0.333],
    [0.7, 1.0 / 0.625],
    [0.8, 1.0 / 1.25],
    [0.9, 1.0 / 2.5],
    [1.0, 1.0 / 5.0],
];

/// Weisbach's measurements.
const BUTTERFLY: &[[f64; 2]] = &[
    [0.0, SHUT],
    [turned(70.0), 751.0],
    [turned(60.0), 118.0],
    [turned(50.0), 32.6],
    [turned(40.0), 10.8],
    [turned(30.0), 3.91],
    [turned(20.0), 1.54],
    [turned(10.0), 0.52],
    [turned(5.0), 0.24],
];

/// Weisbach's measurements on a plug cock, whose port is a ball valve's.
const BALL: &[[f64; 2]] = &[
    [turned(82.0), SHUT],
    [turned(65.0), 486.0],
    [turned(60.0), 206.0],
    [turned(50.0), 52.6],
    [turned(40.0), 17.3],
    [turned(30.0), 5.47],
    [turned(25.0), 3.1],
    [turned(20.0), 1.56],
    [turned(15.0), 0.75],
    [turned(10.0), 0.29],
    [turned(5.0), 0.05],
];

/// With a plug disk. The opening is the lift.
const GLOBE: &[[f64; 2]] = &[[0.0, SHUT], [0.25, 112.0], [0.5, 36.0], [0.75, 13.0], [1.0, 9.0]];

/// The opening of a quarter-turn valve that is `degrees` from open.
const fn turned(degrees: f64) -> f64 {
    1.0 - degrees / 90.0
}

/// The relative flow area τ = √(K when open / K) against opening.
pub(super) fn named(name: &str) -> Result<Table> {
    let losses = match name {
        "linear" => return Table::new([[0.0, 0.0], [1.0, 1.0]]),
        "gate" => GATE,
        "butterfly" => BUTTERFLY,
        "ball" => BALL,
        "globe" => GLOBE,
        _ => return Err(Error::in_parameter("curve_name", format!("no curve is named {name}"))),
    };
    let open = losses[losses.len() - 1][1];
    let areas = losses.iter().map(|&[opening, loss]| [opening, (open / loss).sqrt()]);
    Table::new(areas.collect::<Vec<_>>())
}
