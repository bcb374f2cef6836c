//! Seeded sewers of any shape and slope, with loops, drops and storms that may flood them.

use std::fmt::Write;

/// The case of this seed.
pub fn network(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
    let air = if between(0.0, 1.0) < 0.25 { "trapped" } else { "free" };
    let junctions = if between(0.0, 1.0) < 0.3 { "level" } else { "total-head" };
    let initial = if between(0.0, 1.0) < 0.75 { "initial = \"dry\"" } else { "" };
    let mut case = format!(
        "format = 2\n[run]\nduration = 600\ncell_length = 12\nair = \"{air}\"\n[node.n0]\nelevation = 0\n\
         [device.river]\ntype = \"outfall\"\nnode = \"n0\"\nlevel = [[0, -1], [300, {:.2}]]\n",
        between(-1.0, 2.0)
    );
    let (count, mut floors) = (between(3.0, 10.0) as usize, vec![0.0]);
    let mut pipes = Vec::new();
    for node in 1..=count {
        let (below, length) =
            (between(0.0, node as f64) as usize, 5.0 * 30_f64.powf(between(0.0, 1.0)));
        let slope =
            [-0.003, 0.0, 0.001, 0.004, 0.01, 0.03, 0.1, 0.5, 1.0][between(0.0, 9.0) as usize];
        let length = if slope > 0.2 { length.min(15.0) } else { length };
        let drop = between(-1.5, 1.0).max(0.0);
        floors.push(floors[below] + drop + slope * length);
        pipes.push((node, below, length, drop));
        let (floor, id) = (floors[node], format!("node = \"n{node}\""));
        writeln!(case, "[node.n{node}]\nelevation = {floor}").unwrap();
        let is_open = between(0.0, 1.0) < 0.75;
        if is_open {
            let (area, rim) = (between(0.5, 5.0), floor.max(2.0) + between(2.0, 6.0));
            writeln!(
                case,
                "[device.hole{node}]\ntype = \"manhole\"\n{id}\narea = {area}\nrim = {rim}"
            )
            .unwrap();
        }
        if between(0.0, 1.0) < 0.7 {
            let (start, rise, peak) =
                (between(0.0, 100.0), between(10.0, 200.0), between(0.0, 0.7).powi(2));
            let (top, end) = (start + rise, start + 2.5 * rise);
            let base = if initial.is_empty() { 0.05 * peak } else { 0.0 };
            let storm = format!("[[{start}, -{base}], [{top}, -{peak}], [{end}, 0]]");
            writeln!(case, "[device.rain{node}]\ntype = \"outflow\"\n{id}\ndischarge = {storm}")
                .unwrap();
        }
        let other = between(0.0, node as f64) as usize;
        if other != below && between(0.0, 1.0) < 0.3 {
            pipes.push((node, other, (floor - floors[other]).abs() + between(20.0, 100.0), 0.0));
        }
    }
    for (pipe, (from, to, length, drop)) in pipes.into_iter().enumerate() {
        let (size, width) = (between(0.3, 1.2), between(0.3, 1.5));
        let section = match between(0.0, 7.0) as usize {
            0 => format!("\"rectangle\", width = {width}, height = {size}"),
            1 => format!("\"egg\", height = {size}"),
            2 => format!("\"horseshoe\", height = {size}"),
            3 => format!("\"channel\", width = {width}, height = {size}, side_slope = 1"),
            _ => format!("\"circle\", diameter = {size}"),
        };
        let friction = match between(0.0, 4.0) as usize {
            0 => "\"darcy-weisbach\", roughness = \"1.5 mm\"",
            1 => "\"hazen-williams\", c = 120",
            _ => "\"manning-strickler\", ks = 75",
        };
        let mut ends = [(from, floors[from]), (to, floors[to] + drop)];
        ends.rotate_left(usize::from(between(0.0, 1.0) < 0.2));
        let [(from, start), (to, end)] = ends;
        writeln!(
            case,
            "[pipe.p{pipe}]\nfrom = \"n{from}\"\nto = \"n{to}\"\nflow = \"mixed\"\nlength = {length}\n\
             section = {{ shape = {section} }}\ninvert = [[0, {start}], [{length}, {end}]]\n\
             wave_speed = 1000\nfriction = {{ law = {friction} }}\njunctions = \"{junctions}\"\n{initial}\n\
             [probe.p{pipe}]\npipe = \"p{pipe}\"\nat = {}",
            0.4 * length
        )
        .unwrap();
    }
    case
}
