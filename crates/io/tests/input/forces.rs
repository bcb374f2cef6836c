//! The directions of anchor forces, and the probes that cannot have one.

use kinepipe_io::{InputError, Study};

use crate::support::*;

const MAP: [&str; 3] = ["format=2", "node.inlet.coordinates=[0, 0]", "node.end.coordinates=[3, 4]"];

fn mapped(sets: &[&str]) -> Result<Study, InputError> {
    try_main(&[&MAP, sets].concat())
}

fn names(study: &Study) -> String {
    study.columns().map(|column| column.name.as_str()).collect::<Vec<_>>().join(" ")
}

#[test]
fn components_come_with_coordinates_in_format_2_only() {
    let run = "probe.a={ pipe = 'main', force = true }";
    assert_eq!(names(&mapped(&[run]).unwrap()), "a.force_N a.force_x_N a.force_y_N a.force_z_N");
    assert_eq!(names(&mapped(&[run, "format=1"]).unwrap()), "a.force_N");
    assert_eq!(names(&main_with(&[run, "format=2"])), "a.force_N");
    let bent = mapped(&[run, "pipe.main.vertices=[[3, 0]]"]).unwrap();
    assert_eq!(names(&bent), "a.force_N");
    says(bent.warnings.join(""), "bends on the map");
}

#[test]
fn a_force_with_no_known_direction_is_refused() {
    let at_node = "probe.a={ node = 'end', force = true }";
    let in_pipe = "probe.a={ pipe = 'main', force = 500 }";
    for (sets, words) in [
        (&[at_node, "format=1"][..], "needs format 2"),
        (&[at_node, "node.inlet.coordinates.unset=true"], "give node `inlet` its `coordinates`"),
        (&[at_node, "node.end.coordinates=[0, 0]"], "no length on the map"),
        (&[at_node, "device.gate={ from = 'inlet', to = 'end' }"], "direction of device `gate`"),
        (&[in_pipe], "does not bend here"),
        // Three sevenths of the way.
        (&[in_pipe, "pipe.main.vertices=[[3, 0]]"], "nearest bend is at 514.286 m"),
        (&["probe.a={ device = 'gate', force = true }"], "no effect"),
    ] {
        says(mapped(sets).unwrap_err(), words);
    }
}

#[test]
fn any_bend_opens_towards_the_points_on_either_side() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..50 {
        let [before, after] = [(); 2].map(|()| [(); 3].map(|()| 200.0 * random.f64() - 100.0));
        let [first, second] = [before, after].map(|[x, y, z]| x.hypot(y).hypot(z));
        let length = first + second;
        let sets = [
            format!("node.inlet={{ elevation = {}, coordinates = {:?} }}", before[2], &before[..2]),
            format!("node.end={{ elevation = {}, coordinates = {:?} }}", after[2], &after[..2]),
            format!("pipe.main={{ length = {length}, vertices = [[0, 0]] }}"),
            format!(
                "pipe.main.elevation=[[0, {}], [{first}, 0], [{length}, {}]]",
                before[2], after[2]
            ),
            format!("probe.a={{ pipe = 'main', force = {first:.1} }}"),
        ];
        let study = mapped(&sets.each_ref().map(String::as_str)).unwrap();
        let openings = &study.system.bends[0].openings;
        for (opening, (point, distance)) in openings.iter().zip([(before, first), (after, second)])
        {
            (0..3).for_each(|axis| close(distance * opening.outwards[axis], point[axis], 1e-6));
        }
    }
}
