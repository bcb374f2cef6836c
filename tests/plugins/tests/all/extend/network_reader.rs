//! A reader of a surveyor's list: a line for each station of a main, with its chainage and level.

use kinepipe::import::{Import, Layer, NetworkFile};
use kinepipe::plugin::Parameter;
use kinepipe::{Case, Engine, InputError, NetworkReader, RunOptions};
use kinepipe_testkit::{assert_snapshot, digest};

struct Survey;

impl NetworkReader for Survey {
    fn name(&self) -> &str {
        "survey"
    }

    fn recognises(&self, file: &NetworkFile) -> bool {
        file.text().starts_with("SURVEY\n")
    }

    fn options(&self) -> Vec<Parameter> {
        vec![Parameter::number("cover", "m", "the pipe's depth below the ground").default(0.0)]
    }

    fn read(&self, file: &NetworkFile, import: &mut Import) -> Result<Layer, InputError> {
        let cover = import.options().number("cover").unwrap_or(0.0);
        let number = |word: &str| word.parse::<f64>().map_err(|_| file.error(word, "not a number"));
        let (mut layer, mut last) = (file.layer(file.text()), None::<(&str, f64)>);
        for line in file.text().lines().skip(1) {
            let [id, chainage, ground] = line.split_whitespace().collect::<Vec<_>>()[..] else {
                return Err(file.error(line, "a station is an id, a chainage and a level"));
            };
            let (mut node, mut pipe) = (file.layer(line), file.layer(line));
            node.set("elevation", number(ground)? - cover);
            layer.add("node", id, node);
            if let Some((from, start)) = last.replace((id, number(chainage)?)) {
                pipe.set("from", from.to_owned()).set("to", id.to_owned());
                pipe.set("length", number(chainage)? - start);
                layer.add("pipe", &format!("{from}-{id}"), pipe);
            }
        }
        Ok(layer)
    }
}

const CASE: &str = r#"
format = 2
network = "main.txt"
import.cover = "150 cm"
run = { duration = 1.5, time_step = 0.01 }
defaults.pipe = { diameter = 0.5, wave_speed = 1000, friction = "none" }
device.lake = { type = "reservoir", node = "lake", head = 200 }
device.gate = { type = "outflow", node = "gate", discharge = [[0, 0.1], [0.5, 0]] }
"#;

fn run(survey: &str, case: &str) -> Result<kinepipe::Results, kinepipe::Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.txt"), survey).unwrap();
    let case = Case::parse(case, "main.toml", folder.path())?;
    Engine::new().add_network_reader(Survey)?.run(&case, &RunOptions::new())
}

#[test]
fn a_surveyed_main_gives_joukowskys_rise() {
    let results = run("SURVEY\nlake 0 120\nridge 400 135\ngate 1000 60", CASE).unwrap();
    assert!((results.summary.extremes.head_max.value - 251.9).abs() < 0.3);
    assert_snapshot!(digest(&results));
}

#[test]
fn a_case_may_name_its_reader_and_errors_quote_the_file() {
    let error = |survey, case: &str| run(survey, case).unwrap_err().to_string();
    let (headless, named) = ("stations\nlake 0 120\ngate 1000 60", "import.reader = 'survey'");
    assert!(error(headless, CASE).contains("`epanet` or `swmm` or `survey`"));
    assert!(run(headless, &format!("{CASE}{named}")).is_ok());
    assert!(error("SURVEY\nlake 0 120\ngate -5 60", CASE).contains("gate -5 60"));
    assert!(error("SURVEY\nlake 0 120\nlake 5 60", CASE).contains("`lake` is given twice"));
    let mut engine = Engine::new();
    assert!(engine.add_network_reader(Survey).unwrap().add_network_reader(Survey).is_err());
}
