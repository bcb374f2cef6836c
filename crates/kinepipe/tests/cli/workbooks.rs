//! Workbooks as input to sweeps and comparisons, and `results.xlsx`.

use calamine::{Data, Range, Reader, Xlsx, open_workbook};
use rust_xlsxwriter::Workbook;

use crate::support::{Desk, LINE, RISE, workspace};

fn sheet(desk: &Desk, folder: &str, name: &str) -> Range<Data> {
    let mut workbook: Xlsx<_> = open_workbook(desk.path(folder).join("results.xlsx")).unwrap();
    workbook.worksheet_range(name).unwrap()
}

fn column(sheet: &Range<Data>, header: &str) -> Vec<Data> {
    let index = sheet.headers().unwrap().iter().position(|name| name == header).unwrap();
    sheet.rows().skip(1).map(|row| row[index].clone()).collect()
}

#[test]
fn the_workbook_holds_what_the_tables_hold_with_units_and_ids_as_text() {
    let desk = Desk::new();
    desk.write("line.toml", LINE.replace("pipe.main", "pipe.007").replace("A line", "=1+1"));
    desk.run("run line.toml --out out").exits(0);
    desk.run("report out --xlsx").exits(0).says("results.xlsx");
    for (name, header, file, stored) in [
        ("Series", "time (s)", "series", "time_s"),
        ("Series", "end.head (m)", "series", "end.head_m"),
        ("Envelope", "pressure head min (m)", "envelope", "pressure_head_min_m"),
        ("Node envelope", "cavity volume max (m3)", "node-envelope", "cavity_volume_max_m3"),
        ("Verdicts", "x of max (m)", "verdicts", "x_of_max_m"),
    ] {
        let stored = desk.column(&format!("out/{file}.csv"), stored);
        assert_eq!(column(&sheet(&desk, "out", name), header), stored, "{header}");
    }
    assert_eq!(column(&sheet(&desk, "out", "Verdicts"), "pipe"), [Data::String("007".into())]);
    let summary = sheet(&desk, "out", "Summary");
    let row = |item: &str| summary.rows().find(|row| row[0] == item).unwrap();
    assert_eq!(row("Title")[1], "=1+1");
    let Data::Float(highest) = row("Highest head")[1] else { panic!("it is not a number") };
    assert!((highest - 200.0 - RISE).abs() < 0.5 && row("Highest head")[2] == "m");

    let compare = "compare out --measured out/results.xlsx --probe end.head --column end.head";
    desk.run(compare).exits(2).complains("`Series`");
    desk.run(&format!("{compare} --sheet Series")).exits(0).says("rms error 0");
}

#[test]
fn a_later_run_removes_the_workbook_or_writes_it_again() {
    let desk = Desk::new();
    desk.run("run line.toml --out out").exits(0);
    let names = desk.names("out");
    desk.run("report out --xlsx").exits(0);
    desk.run("report out --xlsx").exits(0);
    desk.run("run line.toml --out out --set output.writers=xlsx --set title=Later").exits(0);
    assert_eq!(column(&sheet(&desk, "out", "Summary"), "value")[0], "Later");
    desk.run("run line.toml --out out").exits(0);
    assert_eq!(desk.names("out"), names);

    desk.write("out/results.xlsx", "mine");
    desk.run("report out --xlsx").exits(2).complains("would be overwritten");
    assert_eq!(desk.read("out/results.xlsx"), "mine");
}

#[test]
fn the_first_releases_folder_gives_a_workbook_and_a_damaged_one_gives_none() {
    let desk = Desk::new();
    for kind in ["run", "sweep"] {
        let stored = workspace().join("tests/stored/format-1").join(kind).read_dir().unwrap();
        for file in stored.flatten().filter(|file| file.path().is_file()) {
            let name = format!("{kind}/{}", file.file_name().display());
            desk.write(&name, std::fs::read(file.path()).unwrap());
        }
    }
    desk.run("report sweep --xlsx").exits(2).complains("sweep.csv");
    let series = desk.read("run/series.csv");
    desk.write("run/series.csv", &series[..series.len() / 2]);
    desk.run("report run --xlsx").exits(2).complains("series.csv");
    assert!(!desk.path("run/results.xlsx").exists());
    desk.write("run/series.csv", series);
    desk.run("report run --xlsx").exits(0);
    let times = desk.column("run/series.csv", "time_s");
    assert_eq!(column(&sheet(&desk, "run", "Series"), "time (s)"), times);
}

#[test]
fn a_sweep_runs_again_when_its_workbook_changes() {
    let desk = Desk::new();
    let tables = "[sweep]\n'device.gate.discharge' = [{ file = 'cut.xlsx' }]";
    desk.write("line.toml", format!("{LINE}{tables}"));
    for share in [1.0, 0.5] {
        let mut workbook = Workbook::new();
        workbook.add_worksheet().write_row_matrix(0, 0, [[0.0, 0.1 * share], [0.5, 0.0]]).unwrap();
        workbook.save(desk.path("cut.xlsx")).unwrap();
        desk.run("sweep line.toml --out out --no-report").exits(0);
        let highest = desk.column("out/sweep.csv", "head_max_m")[0];
        assert!((highest - 200.0 - share * RISE).abs() < 0.5, "{highest}");
    }
}
