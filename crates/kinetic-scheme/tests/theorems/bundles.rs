//! Many short pipes between a few junctions. The scalar kernel lays them end to end, and the vector
//! kernel side by side.

use kinepipe_kinetic_scheme::{
    Arrangement, Cell, Face, Power, Row, RowBuilder, Scheme, StrandSize, ThreeSpeed,
    ThreeSpeedVector,
};
use kinepipe_model::{Fluid, Station};
use proptest::prelude::*;

use crate::seeded;

const JUNCTIONS: usize = 37;
const SCALAR: ThreeSpeed = ThreeSpeed { second_order: true };

#[derive(Debug, Clone, Copy)]
struct Strand {
    cells: usize,
    area: f64,
    wave_speed: f64,
    friction: f64,
    /// It starts out of balance with its neighbours.
    head: f64,
}

fn strand() -> impl Strategy<Value = Strand> {
    (1..40_usize, 0.01..0.5, 700.0..1000.0, 0.0..5.0, 0.0..150.0).prop_map(
        |(cells, area, wave_speed, friction, head)| Strand {
            cells,
            area,
            wave_speed,
            friction,
            head,
        },
    )
}

fn ends(strand: usize) -> [usize; 2] {
    [strand % JUNCTIONS, (5 * strand + 1) % JUNCTIONS]
}

fn lay(
    strands: &[Strand],
    arrangement: &Arrangement,
    scheme: Box<dyn Scheme>,
    parts: usize,
) -> Row {
    let mut row =
        RowBuilder::new(arrangement, scheme, Fluid::default(), true, Power::new(1.852).into());
    for &index in arrangement.order() {
        let (Strand { cells, area, wave_speed, friction, head }, [from, to]) =
            (strands[index], ends(index));
        let elevation =
            |along: f64| 0.1 * (from as f64 + (to as f64 - from as f64) * along / cells as f64);
        // Halfway along, the pipe widens.
        let area = |cell: usize| if cell < cells / 2 { area } else { 1.5 * area };
        row.open(index, from);
        for cell in 0..cells {
            if cell > 0 && area(cell - 1) != area(cell) {
                row.join(area(cell - 1));
                row.tap(row.next_slot());
            }
            let level = elevation(cell as f64 + 0.5);
            row.push(Cell {
                station: Station { area: area(cell), level, wave_speed, gravity: 9.81 },
                length: 1.0,
                face: Face { elevation: elevation(cell as f64), area: area(cell) },
                power: friction,
                quadratic: 0.5 * friction,
                head,
                discharge: 0.0,
            });
        }
        row.close(to, Face { elevation: elevation(cells as f64), area: area(cells) });
    }
    row.build(8e-4, 3.0, &[75.0; JUNCTIONS], parts).unwrap()
}

/// Everything that a run leaves, as heads in metres; and whether it cavitated.
fn run(strands: &[Strand], scheme: impl Scheme + 'static, parts: usize) -> (Vec<f64>, bool) {
    let size =
        |strand: &Strand| StrandSize { cells: strand.cells, may_bundle: scheme.takes_bundles() };
    let arrangement = Arrangement::new(&strands.iter().map(size).collect::<Vec<_>>());
    let berths: Vec<_> = (0..strands.len()).map(|index| arrangement.berth(index)).collect();
    assert_eq!(berths.iter().any(|berth| berth.pitch > 1), scheme.takes_bundles());

    let mut row = lay(strands, &arrangement, Box::new(scheme), parts);
    for step in 0..120 {
        let mut sums = [(0.0, 0.0); JUNCTIONS];
        for (index, berth) in berths.iter().enumerate() {
            for (node, port) in
                ends(index).into_iter().zip(berth.ports.map(|port| row.ports()[port]))
            {
                sums[node] = (sums[node].0 + port.supply, sums[node].1 + port.admittance);
            }
        }
        row.step(8e-4 * f64::from(step), &sums.map(|sum| sum.0 / sum.1)).unwrap();
    }
    row.settle().unwrap();

    let (mut found, mut faces) = (Vec::new(), Vec::new());
    for (berth, strand) in berths.iter().zip(strands) {
        let face = |index: usize| berth.first + index * berth.pitch;
        found.extend((0..strand.cells).map(|cell| row.head(&row.piezometer(face(cell), 0.25))));
        let reading = row.reading(face(strand.cells / 2));
        found.extend([reading.head, 100.0 * reading.discharge / strand.area]);
        faces.extend((0..=strand.cells).map(face));
    }
    let (cavitated, envelopes) = (row.onset().is_some(), row.into_envelopes());
    for (face, left) in faces.into_iter().flat_map(|face| [(face, false), (face, true)]) {
        let at = envelopes.at(face, left);
        found.extend([
            at.head.low,
            at.head.high,
            at.pressure.low,
            at.pressure.high,
            1e5 * at.cavity,
        ]);
    }
    (found, cavitated)
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn bundles_of_every_width_give_what_the_scalar_line_does(strands in prop::collection::vec(strand(), 100..300)) {
        let (scalar, cavitated) = run(&strands, SCALAR, 1);
        prop_assert!(cavitated);
        for scheme in ThreeSpeedVector::every_width(SCALAR) {
            let vector = run(&strands, scheme, 1).0;
            let gap = scalar.iter().zip(&vector).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp);
            prop_assert!(gap < Some(1e-7), "{scheme:?}: {gap:?} m");
            prop_assert!(vector == run(&strands, scheme, 3).0);
        }
    }

    /// Without a cavity, tiles take their shortcut at every step.
    #[test]
    fn and_so_they_do_well_above_vapour(strands in prop::collection::vec(strand(), 100..300)) {
        let strands: Vec<_> = strands.iter().map(|strand| Strand { head: 60.0 + 0.2 * strand.head, ..*strand }).collect();
        let (scalar, cavitated) = run(&strands, SCALAR, 1);
        prop_assert!(!cavitated);
        for scheme in ThreeSpeedVector::every_width(SCALAR) {
            let gap = scalar.iter().zip(run(&strands, scheme, 1).0).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp);
            prop_assert!(gap < Some(1e-8), "{scheme:?}: {gap:?} m");
        }
    }
}
