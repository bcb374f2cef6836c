use kinepipe_io::Case;
use kinepipe_network::{Error, Grid, Place, Subject};

use crate::support::*;

#[test]
fn a_later_layer_changes_only_its_own_keys() {
    let study = main_with(&["pipe.main.friction.factor=0.03", "device.gate={ diameter = '4 in' }"]);
    assert_eq!(conduit(&study).friction[0].parameters.number("factor").unwrap(), 0.03);
    let gate = parameters(&study, "gate");
    assert_eq!([gate.number("diameter"), gate.number("loss_coefficient")], [Ok(0.1016), Ok(600.0)]);
}

#[test]
fn a_new_type_law_or_shape_starts_afresh_in_whatever_order_it_is_set() {
    let study = main_with(&[
        "device.gate.discharge=0.1",
        "device.gate.type=outflow",
        "pipe.main.friction.law=none",
        "pipe.main.section={ shape = 'egg', height = 2 }",
        "pipe.main.section={ shape = 'circle', area = 3 }",
    ]);
    assert_eq!((study.system.devices[1].kind.name(), study.system.devices[1].from), ("outflow", 1));
    assert_eq!(conduit(&study).friction[0].law.name(), "none");
    assert_eq!(conduit(&study).section.at(0.0).area, 3.0);
    assert!(parameters(&main_with(&["device.gate.type=valve"]), "gate").has("loss_coefficient"));
}

#[test]
fn a_later_alternative_replaces_an_earlier_one() {
    let study = main_with(&[
        "run.cells=10",
        "run.time_step=5 ms",
        "pipe.main.wall={ thickness = 0.01, young_modulus = 1e11 }",
        "device.gate={ from = 'end', to = 'inlet' }",
        "probe.p={ pipe = 'main', at = 3 }",
        "probe.p.node=end",
    ]);
    assert_eq!(study.settings().unwrap().grid, Grid::TimeStep(0.005));
    close(wave_speed(&study), 1000.0, 1e-12);
    assert_eq!(study.system.devices[1].to, Some(0));
    assert_eq!(study.probes[0].place, Place::Node(1));
}

#[test]
fn ids_that_are_also_keys_are_only_ids() {
    let case =
        Case::parse(&MAIN.replace("inlet", "start").replace("end", "points"), "a", ".").unwrap();
    assert_eq!(build(case, &["node.points.elevation=3"]).unwrap().system.nodes[0].elevation, 20.0);
}

#[test]
fn defaults_lie_beneath_each_pipe_and_device() {
    let wall = "defaults.pipe.wall={ thickness = 1, young_modulus = 1e11 }";
    let own_speed = main_with(&[wall, "defaults.valve.curve=gate"]);
    assert_eq!(wave_speed(&own_speed), 1100.0);
    says(&own_speed.warnings[0], "defaults.pipe.wall: this has no effect");
    assert_eq!(parameters(&own_speed, "gate").choice("curve_name"), Ok("gate"));
    let own_thickness = main_with(&[wall, "pipe.main.wall.thickness=0.01"]);
    close(wave_speed(&own_thickness), 1000.0, 1e-12);
    assert_eq!(own_thickness.warnings, [""; 0]);
}

#[test]
fn what_is_taken_out_takes_its_nodes_and_probes_with_it() {
    let study = main_with(&[
        "node.far.elevation=0",
        "pipe.spur={ from = 'end', to = 'far', enabled = false }",
        "device.gate.enabled=false",
        "probe={ a.device = 'gate', b.node = 'far', c.node = 'end' }",
    ]);
    let system = &study.system;
    assert_eq!([system.nodes.len(), system.pipes.len(), system.devices.len()], [2, 1, 1]);
    assert_eq!((study.probes.len(), study.warnings.len()), (1, 2));
}

#[test]
fn a_case_changes_a_network_by_its_own_ids() {
    let folder = Folder::new();
    folder.write("town.inp", NETWORK);
    let case = folder.case("network = 'town.inp'\n[pipe.1]\nwave_speed = 900\n[probe.a]\nnode = 1");
    let study = build(case.clone(), &["pipe.\"P.2\".length=0.4 km"]).unwrap();
    let second = &study.system.pipes[1].conduit;
    assert_eq!(
        [wave_speed(&study), second.wave_speed_at(0.0, &study.system.fluid)],
        [900.0, 1200.0]
    );
    assert_eq!((second.length(), study.probes[0].place), (400.0, Place::Node(0)));
    says(study.warnings.concat(), "1 imported pipe is given a wave speed");
    for (set, words) in [
        ("pipe.P2.wave_speed=900", "did you mean `P.2`"),
        ("pipe.P2.enabled=false", "did you mean `P.2`"),
        ("node.J2.elevation=1", "did you mean `J.2`"),
        ("device.\"P.2\".opening=0", "did you mean [pipe.\"P.2\"]"),
        ("device.R.head=50", "did you mean `reservoir-R`"),
    ] {
        says(build(case.clone(), &[set]).unwrap_err(), words);
    }
    says(build(case, &["import.start_time=18"]).unwrap().warnings.concat(), "\"18 h\"");
    let explained = study.explain(Error::new(Subject::Node("J.2".into()), "it is dry"));
    assert!(explained.file().unwrap().ends_with("town.inp"));
    assert_eq!((explained.line(), explained.key()), (Some(3), Some("node.\"J.2\"")));
}

#[test]
fn a_bare_network_needs_a_duration_only_for_a_transient() {
    let folder = Folder::new();
    let case = Case::load(folder.write("Town \"A\".INP", NETWORK)).unwrap();
    let study = build(case.clone(), &[]).unwrap();
    says(study.settings().unwrap_err(), "--set run.duration");
    assert_eq!((&*study.title, study.settings_or(7.0).duration), ("Town \"A\"", 7.0));
    let shipped = Case::parse(case.text(), case.name(), case.folder()).unwrap();
    assert_eq!(build(shipped, &["run.duration=3"]).unwrap().settings_or(7.0).duration, 3.0);
}

#[test]
fn the_solvers_refusal_quotes_the_layer_that_set_the_key() {
    let study = main_with(&["run.cells=900", "pipe.main.opening=0"]);
    let mut error = Error::new(Subject::Run, "too many cells");
    error.key = Some("cells".into());
    says(study.explain(error), "run.cells=900");
    let inner = Error::new(Subject::Device(study.system.devices[2].id.clone()), "stuck");
    says(study.explain(inner), "[pipe.main]");
}

#[test]
fn a_later_layer_unsets_a_key_or_a_table() {
    let folder = crate::support::Folder::new();
    let network = "[RESERVOIRS]\nR 50\n[JUNCTIONS]\nA 0 9\n[PIPES]\nP R A 90 8 100 3\n";
    folder.write("net.inp", network);
    let case = folder.case(
        "network = 'net.inp'\ndefaults.pipe = { wave_speed = 900, minor_loss = 7 }\n\
         pipe.P.minor_loss = { unset = true }\nscenario.dry.device.demand-A.unset = true",
    );
    let build = |case: &kinepipe_io::Case, sets| crate::support::build(case.clone(), sets).unwrap();
    let loss = |sets| build(&case, sets).system.pipes[0].conduit.minor_loss;
    assert_eq!(loss(&[]), 7.0);
    assert_eq!(loss(&["pipe.P.minor_loss=2"]), 2.0);
    assert_eq!(loss(&["defaults.pipe.minor_loss={ unset = true }"]), 0.0);
    assert_eq!(loss(&["defaults.pipe.unset=true", "defaults.pipe.wave_speed=800"]), 0.0);
    let dry = case.with_scenario(&case.sweep().unwrap().scenario(0));
    assert_eq!([&case, &dry].map(|case| build(case, &[]).system.devices.len()), [2, 1]);

    assert_eq!(build(&case, &["title=A", "title.unset=true"]).warnings, [""; 0]);
    let slip = build(&case, &["pipe.P.minor_los.unset=true"]).warnings;
    assert!(slip.len() == 1 && slip[0].contains("nothing to unset"), "{slip:?}");
}
