//! What the page and the terminal say of a case, and in which units.

use std::fs;
use std::path::Path;

use crate::{Desk, LINE, assert_says};

/// Stopping 3 ft/s in a pipe of 1 ft² raises the head by cV/g = 300 ft, to 800 ft.
/// A foot of this liquid is half a psi.
const IN_FEET: &str = r#"
format = 2
fluid = { gravity = "32 ft/s2", density = "72.3916 lb/ft3" }
run = { duration = 3.0, cells = 20 }
node = { lake.elevation = 0, gate.elevation = 0 }
device.lake = { type = "reservoir", node = "lake", head = "500 ft" }
device.draw = { type = "outflow", node = "gate", discharge = [[0, "3 cfs"], [0.5, 0]] }
trigger.low = { watch = { node = "gate", quantity = "pressure_head" }, below = "50 ft" }
probe.gate = { node = "gate" }

[pipe.main]
from = "lake"
to = "gate"
length = "3200 ft"
section = { shape = "circle", area = "1 ft2" }
wave_speed = "3200 ft/s"
friction = { law = "none" }
pressure_rating = "350 psi"
"#;

/// Whether a number is followed by a metric unit.
fn is_metric(text: &str) -> bool {
    let words: Vec<_> =
        text.split_whitespace().map(|it| it.trim_matches(['.', ',', ';', ')'])).collect();
    let metric = ["m", "mm", "m/s", "m³", "m3/s", "m³/s", "bar", "kPa", "Pa", "kg/m³", "GPa"];
    words
        .windows(2)
        .any(|it| it[0].ends_with(|c: char| c.is_ascii_digit()) && metric.contains(&it[1]))
}

#[test]
fn a_case_in_feet_is_told_in_feet_and_stored_in_metres() {
    let desk = Desk::with(IN_FEET);
    let printed = desk.kinepipe("run case.toml --out run");
    let page = desk.said("run", "verdict", "</footer>");
    for text in [&printed, &page] {
        assert_says(text, &["its threshold is 50 ft", "350.00 psi", " 400.0", " 800.0"]);
        assert!(!is_metric(text), "{text}");
    }
    assert_says(&page, &["head = 500 ft", "3 cfs at 0 s", "3200 ft/s", "from 3 cfs to 0 cfs"]);
    for command in ["check case.toml", "steady case.toml"] {
        let printed = desk.kinepipe(command);
        assert_says(&printed, &["250.00 psi", "3.00 ft/s", "3 cfs"]);
    }
    let summary = desk.summary("run");
    assert!((summary["extremes"]["head_max"]["value"].as_f64().unwrap() - 243.84).abs() < 0.3);
    assert_says(&summary["findings"].to_string(), &["its threshold is 15.24 m"]);

    // Programs read the terminal, so format 1 keeps to SI there.
    assert_says(
        &desk.kinepipe("run case.toml --out old --set format=1"),
        &["threshold is 15.24 m"],
    );
    let printed = desk.kinepipe("run case.toml --out si --set report.units=SI");
    assert!(!printed.contains(" ft") && is_metric(&printed), "{printed}");
    desk.kinepipe("run case.toml --out own --set report.units.discharge=gpm");
    assert_says(&desk.said("own", "inputs", "</footer>"), &["1346 gpm", "head = 500 ft"]);
}

#[test]
fn a_refusal_is_in_feet_unless_it_is_about_a_slip_of_units() {
    let desk = Desk::with(&format!("{IN_FEET}[probe.far]\npipe = \"main\"\nat = \"4000 ft\""));
    let printed = desk.expect(2, "check case.toml");
    assert_says(&printed, &["4000 ft is outside pipe `main`", "from 0 to 3200 ft"]);
    assert_says(&desk.expect(2, "check case.toml --set pipe.main.length=-3"), &["not -3 m"]);
    let printed = desk.expect(2, "check case.toml --set report.units.pressure=psu");
    assert_says(&printed, &["report.units.pressure", "did you mean `psi`?"]);
    assert_says(
        &desk.expect(2, "check case.toml --set report.autor=A"),
        &["did you mean `author`?"],
    );
}

#[test]
fn a_swmm_file_brings_its_units() {
    let desk = Desk::with("");
    desk.write(
        "sewer.inp",
        "[OPTIONS]\nFLOW_UNITS MGD\nFLOW_ROUTING DYNWAVE\nEND_TIME 00:01\n[JUNCTIONS]\nJ 10 8\n\
         [OUTFALLS]\nO 9 FREE\n[CONDUITS]\nC J O 400 0.013 0 0\n[XSECTIONS]\nC CIRCULAR 2 0 0 0\n\
         [DWF]\nJ FLOW 1.5\n",
    );
    desk.kinepipe("run sewer.inp --out run --set run.cells=4");
    let page = desk.said("run", "verdict", "</footer>");
    assert_says(&page, &["C 400.00 ft 2 ft", "1.5 MGD"]);
    assert!(!is_metric(&page), "{page}");
}

#[test]
fn the_page_opens_with_the_outcome_the_event_and_the_basis() {
    let plant = r#"
        format = 2
        run = { duration = 2.0, cells = 10 }
        report = { revision = 2.10, date = 2026-03-14, project = "Hill <Farm>", author = "Hydraulics team" }
        node = { sump.elevation = 0, station.elevation = 0, top.elevation = 0, end.elevation = 0 }
        pipe.main = { from = "station", to = "top", length = 1000, diameter = 0.5, friction = "none" }
        device.sump = { type = "reservoir", node = "sump", head = 5 }
        device.lake = { type = "reservoir", node = "end", head = [[0, 50], [30, 50], [40, 52]] }
        device.V2 = { type = "valve", from = "top", to = "end", diameter = 0.5, loss_coefficient = 2, opening = [[5, 1], [8, 0.2], [20, 0]] }
        device.P1 = { type = "pump", from = "sump", to = "station", curve = [[0.05, 45]], check_valve = true, trip_at = 1 }
        device.dump = { type = "valve", node = "station", diameter = 0.05, loss_coefficient = 2, opening = { after = "low", points = [[0, 0], [3, 1]] } }
        trigger.low = { watch = { node = "station", quantity = "pressure" }, below = "2 bar", delay = 0.5 }
        probe.P1 = { device = "P1" }
    "#;
    let desk = Desk::with(plant);
    desk.kinepipe("run case.toml --out run");
    assert_eq!(
        desk.said("run", "events", "</ul>"),
        "Pump P1 loses power at 1 s.\
         Valve V2 shuts from 5 s to 20 s at a varying rate.\
         Reservoir lake changes its head from 50 m to 52 m between 30 s and 40 s.\
         Trigger low fires when the pressure at node station is below 2 bar for 0.5 s.\
         Valve dump opens from 0 s to 3 s, counted from when trigger low fires."
    );
    assert_eq!(
        desk.said("run", "title-block", "</dl>"),
        "Project Hill &#60;Farm&#62; Author Hydraulics team Revision 2.10 Date 2026-03-14 Case case.toml"
    );
    let assumed = desk.said("run", "assumptions", "</table>");
    assert_says(
        &assumed,
        &["taken as a rigid pipe's", "estimated inertia", "density = 1000 kg/m³"],
    );
    assert!(!assumed.contains("check_valve"), "{assumed}");
    let markup = desk.markup("run/report.html", "verdict");
    let parts = [
        "Doubt: too-short",
        "id=\"events",
        "id=\"title-block",
        "id=\"assumptions",
        "id=\"extremes",
    ];
    assert!(parts.map(|part| markup.find(part).expect(part)).is_sorted());

    // The pump lifts 45 m from a sump at 5 m.
    let series = desk.read("run/series.csv");
    let rows: Vec<Vec<_>> = series.lines().take(2).map(|row| row.split(',').collect()).collect();
    for (column, head) in
        [("P1.head_m", 5.0), ("P1.head_to_m", 50.0), ("P1.pressure_head_to_m", 50.0)]
    {
        let at = rows[0].iter().position(|name| *name == column).unwrap();
        assert!((rows[1][at].parse::<f64>().unwrap() - head).abs() < 0.01, "{column}");
    }
    assert_says(&desk.read("run/report.html"), &["\"P1, suction\"", "\"P1, delivery\""]);
    desk.kinepipe("run case.toml --out old --set format=1");
    assert!(!desk.read("old/series.csv").contains("_to_"));
}

#[test]
fn a_load_rejection_says_how_near_the_unit_came_to_its_limits() {
    let desk = Desk::with("");
    desk.kinepipe("new plant --from hydro-plant");
    desk.kinepipe("run plant.toml --out run --set run.duration=20 --set run.time_step=0.02");
    let opening = desk.said("run", "verdict", "</section>");
    assert_says(&opening, &["against its max_speed of 1.5", "loses its whole load at once at 2 s"]);
}

#[test]
fn no_page_names_a_folder() {
    let desk = Desk::with("");
    let folder = desk.path("Secret client/Hidden");
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("cut.csv"), "time,flow\n0,1\n0.5,0\n").unwrap();
    let file = |name: &str| format!("{{ csv = \"{}\" }}", folder.join(name).display());
    let sweep =
        format!("[sweep]\n\"device.draw.discharge\" = [{}, {}]", file("cut.csv"), file("lost.csv"));
    // Pipes with no friction give a warning that quotes the case's path.
    let case = LINE.replace("friction = { law = \"none\" }", &sweep);
    // Networks are often titled with the path that they were exported from.
    let case = case.replace("A line", "From D:/Secret client/town.inp");
    fs::write(folder.join("case.toml"), case).unwrap();
    let (case, set) =
        (folder.join("case.toml"), format!("device.draw.discharge={}", file("cut.csv")));
    for case in [case.to_str().unwrap(), "Secret client/Hidden/case.toml"] {
        for out in ["Secret client/run", "Secret client/Hidden/run"] {
            assert_says(&desk.call(0, &["run", case, "--out", out, "--set", &set]), &["Hidden"]);
        }
        desk.call(1, &["sweep", case, "--out", "sweep"]);
        desk.call(0, &["compare", "Secret client/run", "Secret client/Hidden/run"]);
        for page in ["Secret client/run/report.html", "sweep/report.html", "comparison.html"] {
            let page = desk.read(page);
            // Only plotly.js and the scripts follow the data.
            let own = &page[..page.find("</script>").unwrap()];
            assert_says(own, &["case.toml:", "cut.csv"]);
            for name in [
                "Secret",
                " client/",
                "Hidden",
                desk.0.path().file_name().unwrap().to_str().unwrap(),
            ] {
                assert!(
                    !own.contains(name),
                    "{}",
                    own.lines().find(|it| it.contains(name)).unwrap()
                );
            }
        }
    }
}

#[test]
fn results_stored_without_a_brief_still_say_what_acts() {
    let (desk, stored) = (Desk::with(""), "../../tests/stored/format-1/run");
    fs::create_dir(desk.path("run")).unwrap();
    for file in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(stored)).unwrap().flatten()
    {
        fs::copy(file.path(), desk.path("run").join(file.file_name())).unwrap();
    }
    desk.kinepipe("report run");
    assert_says(&desk.said("run", "events", "</ul>"), &["acts, as its parameters say."]);
}
