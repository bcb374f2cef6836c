//! A result writer of our own: each node's lowest and highest head, as a Markdown table.

use kinepipe::results::{ResultsError, Staging};
use kinepipe::{Case, Engine, ResultWriter, Results, RunOptions};
use kinepipe_testkit::assert_snapshot;

struct Markdown;

impl ResultWriter for Markdown {
    fn files(&self) -> Vec<String> {
        vec!["results.md".into()]
    }

    fn write(&self, results: &Results, folder: &mut Staging) -> Result<(), ResultsError> {
        let mut table = "| node | lowest, m | highest, m |\n| --- | --- | --- |\n".to_owned();
        for node in &results.layout.nodes {
            table +=
                &format!("| {} | {:.0} | {:.0} |\n", node.id, node.head_min_m, node.head_max_m);
        }
        folder.write("results.md", table)
    }
}

const CASE: &str = r#"
    format = 2
    output.writers = ["markdown"]
    run.duration = 4
    node = { lake.elevation = 0, gate.elevation = 0 }
    pipe.main = { from = "lake", to = "gate", length = 1000, diameter = 0.5, wave_speed = 1000, friction = "none" }
    device.lake = { type = "reservoir", node = "lake", head = 200 }
    device.gate = { type = "outflow", node = "gate", discharge = [[0, 0.1], [0.5, 0]] }
"#;

#[test]
fn a_case_names_the_writer_and_its_file_joins_the_folder() {
    let mut engine = Engine::new();
    engine.add_result_writer("markdown", Markdown).unwrap();
    let (case, folder) =
        (Case::parse(CASE, "case.toml", ".").unwrap(), tempfile::tempdir().unwrap());
    engine.run(&case, &RunOptions::new().out(folder.path()).page(false)).unwrap();

    // Joukowsky's rise is 52 m.
    assert_snapshot!(std::fs::read_to_string(folder.path().join("results.md")).unwrap(), @r"
    | node | lowest, m | highest, m |
    | --- | --- | --- |
    | lake | 200 | 200 |
    | gate | 148 | 252 |
    ");
}
