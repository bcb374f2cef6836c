use crate::support::*;

#[test]
fn an_error_quotes_the_line_and_names_the_key_and_the_remedy() {
    let error = from_text(&MAIN.replace("length", "lenght")).unwrap_err();
    let expected = "pipe.main.lenght: unknown key
  --> main.toml:13:1
   |
13 | lenght = 1200
   | ^^^^^^
   |
   = help: did you mean `length`?";
    assert_eq!(error.to_string(), expected);
}

#[test]
fn what_the_solver_takes_on_trust_is_refused_by_its_key() {
    for (set, words) in [
        ("pipe.main.length=-5", "above 0"),
        ("pipe.main.length=nan", "not a finite number"),
        ("pipe.main.length=1e300", "at most"),
        ("pipe.main.length=12 kg", "cannot be converted"),
        ("pipe.main.length=[1, 2]", "does not fit"),
        ("pipe.main.length=15", "shorter than the 20 m"),
        ("pipe.main.to=edn", "did you mean `end`"),
        ("pipe.main.to=inlet", "the same node"),
        ("pipe.main.diameter=[[0, 1], [600, 0]]", "above 0"),
        ("pipe.main.diameter=[[600, 1], [0, 2]]", "sort the pairs"),
        ("pipe.main.diameter=[]", "empty"),
        ("pipe.main.wave_speed=0", "above 0"),
        ("pipe.main.minor_loss=-1", "at least 0"),
        ("pipe.main.elevation=[[0, 0], [1200, 20]]", "where it meets node `inlet`"),
        ("pipe.main.elevation=[[0, 20], [10, 60], [1200, 0]]", "steeper than vertical"),
        ("pipe.main.pressure_rating=16", "needs its unit"),
        ("pipe.main.opening=50", "at most 1"),
        ("pipe.main.section={ shape = 'egg', width = 1 }", "unknown key"),
        ("pipe.main.section={ shape = 'tabulated', widths = 2 }", "no area"),
        ("pipe.main.section={ shape = 'tabulated', area = 9, perimeter = 3 }", "too short"),
        ("pipe.main.section={ shape = 'channel', width = 1, height = 1 }", "flow = \"mixed\""),
        ("pipe.main.section={ shape = 'channel', width = 0, height = 1 }", "no width"),
        ("pipe.main.wall={ thickness = 0.01 }", "`young_modulus` is missing"),
        ("pipe.main.wall={ thickness = 0.01, young_modulus = 207 }", "at least"),
        ("pipe.main.wall={ thickness = 1e-6, young_modulus = 1e5 }", "wave speed comes to"),
        ("pipe.main.wall={ thickness = 0.01, material = 'steel', creep = true }", "not known"),
        ("pipe.main.wall={ rock.young_modulus = 2e10, material = 'steel' }", "no effect"),
        ("pipe.main.friction=0.02", "law = \"darcy\""),
        ("pipe.main.friction.law=darcy-wiesbach", "did you mean `darcy-weisbach`"),
        ("pipe.main.friction.roughness=0.001", "unknown key"),
        ("pipe.main.unsteady_friction={ law = 'darcy', factor = 0.1 }", "count twice"),
        ("device.gate.type=turbine", "--plugin"),
        ("device.gate.opening=[[0, 1], [1, 100]]", "at most 1"),
        ("device.gate.opening=stroke.csv", "{ file = \"stroke.csv\" }"),
        ("device.gate.curve=gaet", "did you mean `gate`"),
        ("device.tank.to=end", "at one node"),
        ("device.tank.head=3 bar", "two things"),
        ("device.main={ type = 'check-valve', from = 'end', to = 'inlet' }", "a pipe has this id"),
        ("probe.p={ pipe = 'main', at = 1201 }", "outside pipe"),
        ("probe.p={ pipe = 'main' }", "`at` is missing"),
        ("probe.p={ node = 'end', at = 3 }", "no effect"),
        ("probe.p={ pipe = 'main', force = [9, 9] }", "no length"),
        ("run.cfl=1.1", "at most 1"),
        ("run.cfl=0", "above 0"),
        ("run.order=3", "from 1 to 2"),
        ("run.cells=2.5", "whole number"),
        ("run.duration=0", "above 0"),
        ("run.scheme=three_speed", "did you mean `three-speed`"),
        ("run.network=town.inp", "above the first table"),
        ("run={ cells = 5, time_step = 1 }", "both given"),
        ("duration=3", "under [run]"),
        ("fluid.density=0", "above 0"),
        ("fluid.compressibility=2e9", "at most"),
        ("defaults.pipes.length=1", "did you mean `pipe`"),
        ("import.controls=false", "no network"),
        ("format=3", "newer"),
    ] {
        let Err(error) = try_main(&[set]) else { panic!("`{set}` is accepted") };
        says(&error, words);
        says(error.key().unwrap(), set.split('=').next().unwrap().split('.').next().unwrap());
        assert_eq!(error.file(), Some("--set"), "{error}");
    }
}

#[test]
fn a_force_is_refused_across_a_bend() {
    let profile = "pipe.main.elevation=[[0, 20], [900, 70], [1200, 0]]";
    says(
        try_main(&[profile, "probe.p={ pipe = 'main', force = true }"]).unwrap_err(),
        "bends at 900 m",
    );
    main_with(&[profile, "probe.p={ pipe = 'main', force = [0, 900] }"]);
}

#[test]
fn a_newer_format_is_refused_before_its_unknown_keys() {
    says(from_text("cooling = true\nformat = 3").unwrap_err(), "install a newer Kinepipe");
}

#[test]
fn slips_of_syntax_get_their_own_remedy() {
    for (line, words) in [
        ("length = 12 in", "in quotes, like"),
        ("length = 1,5", "like 0.5"),
        ("title = “Main”", "straight quotation marks"),
        ("network = \"C:\\models\\town.inp\"", "single quotes"),
        ("enabled = False", "lower case"),
        ("type = valve", "put words in quotes"),
        ("[node.Château]", "accents in quotes"),
        ("[run]", "once"),
    ] {
        let error = from_text(&format!("[run]\n{line}")).unwrap_err();
        says(&error, words);
        assert_eq!(error.line(), Some(2));
    }
}
