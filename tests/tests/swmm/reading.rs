use kinepipe_io::Study;
use kinepipe_plugin::Table;

use crate::{LINE, Model, assert_near};

const FOOT: f64 = 0.3048;

fn table(study: &Study, device: &str, key: &str) -> Table {
    let device = study.system.devices.iter().find(|it| it.id == device).expect(device);
    device.parameters.table(key).unwrap()
}

fn example() -> String {
    std::fs::read_to_string(kinepipe_tests::root().join("docs/examples/sewer.inp")).unwrap()
}

#[test]
fn every_flow_unit_brings_its_unit_of_length() {
    for (unit, flow, length) in [
        ("CFS", 0.028_316_85, FOOT),
        ("GPM", 6.309_02e-5, FOOT),
        ("MGD", 0.043_812_64, FOOT),
        ("CMS", 1.0, 1.0),
        ("LPS", 1e-3, 1.0),
        ("MLD", 0.011_574_07, 1.0),
    ] {
        let study = Model::new(&(LINE.replace("CMS", unit) + "[DWF]|A FLOW 1")).study("").unwrap();
        assert_near(table(&study, "inflow-A", "discharge").at(0.0), -flow, 1e-6);
        assert_near(study.system.pipes[0].conduit.length(), 200.0 * length, 1e-12);
        assert_eq!((study.format(), study.settings().unwrap().duration), (2, 3600.0));
    }
}

#[test]
fn shapes_have_their_area_and_hydraulic_radius_when_full() {
    let more = "[CURVES]|Box SHAPE 0 2 1 2|[TRANSECTS]|NC 0.03 0.03 0.03|X1 Ditch 4 0 0 0 0 0 0 0|GR 2 0 0 1.5 0 4.5 2 6";
    for (shape, area, radius) in [
        ("CIRCULAR 2 0 0 0 3", 9.4248, 0.5),
        ("FILLED_CIRCULAR 2 1 0 0", std::f64::consts::FRAC_PI_2, 0.3055),
        ("RECT_OPEN 1 2 1 0", 2.0, 0.6667),
        ("TRAPEZOIDAL 1 2 0 0.75", 2.375, 0.5588),
        ("TRIANGULAR 2 3 0 0", 3.0, 0.6),
        ("PARABOLIC 1 4 0 0", 2.6667, 0.5808),
        ("POWER 2 3 1 0", 3.0, 0.6),
        ("RECT_TRIANGULAR 3 3 2 0", 6.0, 0.6),
        ("RECT_ROUND 2 2 1 0", 3.5708, 0.5),
        ("MODBASKETHANDLE 2 2 1 0", 3.5708, 0.5),
        ("EGG 1 0 0 0 2", 1.021, 0.1931),
        ("HORSESHOE 1 0 0 0 2", 1.6586, 0.2538),
        ("GOTHIC 1 0 0 0", 0.6554, 0.2269),
        ("HORIZ_ELLIPSE 1 1.6 0 0", 1.2692, 0.3061),
        ("ARCH 1 1 3 0", 2.2 * FOOT * FOOT, 0.36 * FOOT),
        ("CUSTOM 2 Box 0 0", 8.0, 0.6667),
        ("IRREGULAR Ditch", 9.0, 1.125),
    ] {
        let study =
            Model::new(&(LINE.replace("CIRCULAR 1 0 0 0", shape) + more)).study("").unwrap();
        let full = study.system.pipes[0].conduit.section.at(0.0);
        assert_near(full.area, area, 2e-3);
        assert_near(full.area / full.perimeter, radius, 2e-3);
    }
}

#[test]
fn inflows_add_series_baselines_and_the_patterns_of_the_day() {
    // 1 June 2024 is a Saturday.
    let model = Model::with(
        "[OPTIONS]|END_TIME 3:00|[INFLOWS]|A FLOW Storm FLOW 1 2 0.1|[DWF]|A FLOW 0.5 Days Hours Rest|\
         [TIMESERIES]|Storm 06/01/2024 0:30 0|Storm 1:00 1 1.5 1|\
         [PATTERNS]|Days DAILY 1 1 1 1 1 1 2|Hours HOURLY 9 9 9|Rest WEEKEND 0.2 0.4",
    );
    let inflow = table(&model.study("").unwrap(), "inflow-A", "discharge");
    for (time, expected) in [(0.0, 0.3), (2700.0, 1.3), (4000.0, 2.5), (6000.0, 0.5), (9000.0, 1.1)]
    {
        assert_near(-inflow.at(time), expected, 1e-9);
    }
}

#[test]
fn timed_rules_become_a_schedule_by_their_priority() {
    let rules = "[CONTROLS]\nRULE a\nIF SIMULATION TIME > 0:10\nTHEN ORIFICE gate SETTING = 0\n\
        RULE b\nIF SIMULATION CLOCKTIME >= 0:20\nAND SIMULATION DAY = 7\nTHEN ORIFICE Gate SETTING = 0.5\nPRIORITY 2";
    let study =
        Model::saved(example().replace("0.65  NO", "0.65 NO 0.05") + rules).study("").unwrap();
    let opening = table(&study, "Gate", "opening");
    for (time, expected) in
        [(590.0, 1.0), (691.0, 0.5), (1190.0, 0.0), (1245.0, 0.25), (2000.0, 0.5)]
    {
        assert!((opening.at(time) - expected).abs() < 0.01, "{time}: {}", opening.at(time));
    }
}

/// SWMM's results for node `A` alone, in litres a second, every half hour.
fn results(inflows: [f32; 2]) -> Vec<u8> {
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let mut bytes = [words(&[516_114_522, 52_004, 4, 0, 1, 0, 0, 1]), b"A".to_vec()].concat();
    let properties = bytes.len() as u32;
    bytes.extend(words(&[0, 0, 0, 0, 4, 0, 1, 2, 3, 0, 0, 0, 0, 1800]));
    let start = bytes.len() as u32;
    for (period, inflow) in [1.0, 2.0].into_iter().zip(inflows) {
        bytes.extend((45_444.0_f64 + period / 48.0).to_le_bytes());
        bytes.extend(words(&[0, 0, 0, inflow.to_bits()]));
    }
    [bytes, words(&[28, properties, start, 2, 0, 516_114_522])].concat()
}

#[test]
fn runoff_comes_from_swmms_results_and_no_damage_to_them_panics() {
    let (model, case) =
        (Model::with("[SUBCATCHMENTS]|S Gauge A 1 50 100 1 0"), "import.runoff = 'model.out'");
    assert!(model.study("").unwrap_err().remedy().unwrap().contains("runoff = \"model.out\""));
    let whole = results([300.0, 100.0]);
    std::fs::write(model.path("model.out"), &whole).unwrap();
    let inflow = table(&model.study(case).unwrap(), "inflow-A", "discharge");
    assert_near(inflow.at(900.0), -0.15, 1e-9);
    assert_near(inflow.at(2700.0), -0.2, 1e-9);
    for index in 0..whole.len() {
        std::fs::write(model.path("model.out"), &whole[..index]).unwrap();
        assert!(model.study(case).is_err());
        let mut damaged = whole.clone();
        damaged[index] ^= 0xff;
        std::fs::write(model.path("model.out"), damaged).unwrap();
        assert!(model.study(case).err().is_none_or(|error| error.file().is_some()));
    }
}

#[test]
fn what_would_change_the_hydraulics_is_refused_by_name_and_line() {
    for (more, words) in [
        ("[INLET_USAGE]|C Grate A", "street inlets"),
        ("[LOSSES]|C 0 0 0 NO 0.5", "seepage"),
        ("[STORAGE]|S 0 2 0 FUNCTIONAL 0 0 10 0 0 4 0.5 0.2", "seepage"),
        ("[FILES]|USE INFLOWS upstream.txt", "interface file"),
        ("[FILES]|USE HOTSTART gone.hsf", "gone.hsf"),
        ("[CONTROLS]|EXPRESSION e = 1 + 1", "expression"),
        ("[CONTROLS]|RULE r|IF GAGE g INTENSITY > 1", "GAGE"),
        ("[OPTIONS]|FLOW_UNIT CMS", "no option"),
        ("[CONDUITS]|D A Oot 10 0.01 0 0", "no node `Oot`"),
        ("[JUNCTIONS]|a 1 1", "already"),
    ] {
        let error = Model::with(more).study("").unwrap_err();
        assert!(error.message().contains(words), "{error}");
        assert_eq!(error.line(), Some(format!("{LINE}{more}").split('|').count()), "{error}");
    }
    assert!(Model::with("").study("format = 1").unwrap_err().to_string().contains("format = 2"));
    let bare = Model::new("[OPTIONS]|END_TIME 1:00|[OUTFALLS]|Out 0 FREE").study("");
    assert!(bare.unwrap_err().message().contains("no conduit"));
}

#[test]
fn a_model_reads_the_same_however_it_was_saved() {
    let read = |bytes: Vec<u8>| {
        let system = Model::saved(bytes).study("").unwrap().system;
        let devices: Vec<_> = system.devices.iter().map(|it| (&it.id, &it.parameters)).collect();
        format!("{:?} {:?} {devices:?}", system.nodes, system.pipes).to_lowercase()
    };
    let (text, wide) =
        (example(), |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect());
    let expected = read(text.clone().into());
    for saved in [
        text.replace('\n', "\r\n\r\n").into(),
        text.replace('\n', "\r").replace("  ", "\t").into(),
        text.to_lowercase().into(),
        text.replace("Head     FLOW  Storm", "HEAD flow storm").into(),
        wide(&format!("\u{feff}{text}")),
    ] {
        assert!(read(saved) == expected);
    }
}

#[test]
fn a_damaged_model_is_refused_or_sound() {
    let text = format!(
        "{LINE}[STORAGE]|S 0 3 1 TABULAR Pond|[PUMPS]|P S A Lift ON 2 1|[WEIRS]|W A S V-NOTCH 1 1.4|\
         [OUTLETS]|O A S 1 FUNCTIONAL/HEAD 1 0.5|[CONDUITS]|D A S 50 0.01 0 0 0.1 2|E A S 50 0.01 0 0|\
         [XSECTIONS]|W TRIANGULAR 1 2 0 0|D CUSTOM 1 Box 0 0 2 4|E IRREGULAR T|\
         [TRANSECTS]|NC 0.05 0.05 0.03|X1 T 3 1 2 0 0 0 0 0|GR 2 0 0 1 0 2 2 6|\
         [CURVES]|Pond STORAGE 0 5 2 9|Lift PUMP1 3 0.1 8 0.2|Box SHAPE 0 1 1 1|\
         [CONTROLS]|RULE r|IF NODE S VOLUME > 2|OR PUMP P TIMEOPEN > 0:10|THEN WEIR W SETTING = 0.5"
    );
    Model::new(&text).study("").unwrap();
    let (text, mut random) = (text.replace('|', " | "), fastrand::Rng::with_seed(7));
    for _ in 0..600 {
        let mut words: Vec<_> = text.split(' ').collect();
        for _ in 0..2 {
            let index = random.usize(..words.len());
            words[index] =
                random.choice(["", "0", "-1", "1e29", "1e-29", "*", "|", "\"", "A"]).unwrap();
        }
        match Model::new(&words.join(" ")).study("") {
            Ok(study) => assert!(study.system.nodes.iter().all(|node| node.elevation.is_finite())),
            Err(error) => assert!(error.file().is_some(), "{error}"),
        }
    }
}
