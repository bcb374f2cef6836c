//! Workbooks: those written here, and one that three other programs wrote.
//!
//! That one has a cover, a hidden old survey, and `Section`: a merged title, a header of two rows,
//! and stations in feet that only a number format shows. Its hidden sheets hold openings: `Stroke`
//! as percentages against spans of time, `Log` against dates, and `Formulas` with no results.

mod limits;

use kinepipe_io::InputError;
use kinepipe_io::sheet::Sheet;
use rust_xlsxwriter::{Format, Formula, Workbook};

use crate::support::*;

const OTHERS: [&[u8]; 3] =
    [include_bytes!("openpyxl.xlsx"), include_bytes!("xlwt.xls"), include_bytes!("odfpy.ods")];

const CLEAN: [[f64; 2]; 3] = [[0.0, 20.0], [600.5, 31.5], [1200.0, 0.0]];

/// A workbook with a sheet for each text. Bars part its cells: a number, perhaps with `@` and its
/// format; a formula with `>` and its result; or a text, behind an apostrophe if need be.
fn workbook(sheets: &[&str]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    for text in sheets {
        let sheet = workbook.add_worksheet();
        for (line, row) in text.lines().zip(0..) {
            for (cell, column) in line.split('|').zip(0..) {
                let (value, format) = cell.split_once('@').unwrap_or((cell, "General"));
                let format = Format::new().set_num_format(format);
                match (value.parse::<f64>(), value.split_once('>')) {
                    (Ok(number), _) => sheet.write_number_with_format(row, column, number, &format),
                    (_, Some((formula, result))) => {
                        sheet.write_formula(row, column, Formula::new(formula).set_result(result))
                    }
                    _ => sheet.write_string(row, column, value.trim_start_matches('\'')),
                }
                .unwrap();
            }
        }
    }
    workbook.save_to_buffer().unwrap()
}

fn opening(file: &[u8], sheet: &str) -> Result<Vec<[f64; 2]>, InputError> {
    let path = Folder::new();
    let sheet = Sheet::read(path.write("a", file), Some(sheet))?;
    Ok(sheet.series(None, "", &Default::default())?.points)
}

#[test]
fn other_programs_workbooks_are_read_as_they_are_shown() {
    for file in OTHERS {
        let expected = [[0.0, 30.48], [381.1524, 45.7962]];
        same_points(&profile(file, "").unwrap().0[..2], &expected);
        same_points(&profile(file, ", column = 'ground'").unwrap().0[..1], &[[0.0, 31.6992]]);
        same_points(&opening(file, "stroke").unwrap(), &[[0.0, 1.0], [1.5, 0.25], [90.0, 0.0]]);
        same_points(&opening(file, "Log").unwrap(), &[[0.0, 1.0], [2.0, 0.25], [90.0, 0.0]]);
        says(opening(file, "Formulas").unwrap_err(), "saved without its result");
        says(opening(file, "Strok").unwrap_err(), "did you mean `Stroke`?");
    }
}

#[test]
fn every_way_of_saving_gives_the_clean_profile() {
    for sheet in [
        "0|20\n600.5|31.5\n1200|0",
        "\n|North main\n\n|Chainage||Level (mAOD)\n|0+000||20\n\n|0+600.5||31.5\n|1+200||0\n\n|Length||1200",
        "Chainage|Level (m)\n0@0\\+000|20\n600.5@0\"+\"000.00|31.5\n1200@\"Ch \"0+000|0",
        "Chainage (km)|Level (m)\n0@0\\.000\" km\"|20\n600.5@0.0,\" km\"|31.5\n1.2|0",
        "Chainage|Level\n0|20000@#,##0\" mm\"\n600.5|3150@0\\ \"cm\";[Red]0\n1200|0@0.0E+00\" m\"",
        "Chainage|Level\nm|m\n'0|' 20\n600,5|31,5\n1 200|0",
        "Chainage|Level (m)\n0|20,0\n600.5|31.5\n1200|0,0",
        "Chainage|Ground (m)|Axis (m)\n0|22|=B2-2>20\n600.5|33.5|=B3-2>31.5\n1200|2|=B4-2>0",
        "#|Chainage|Level (m)|Grade\n#1|0|20|=1/0>#DIV/0!\n# checked\n#2|600.5|31.5|1\n#3|1200|0|2",
    ] {
        let found = profile(workbook(&["Cover\nRevision|2|3", sheet]), "");
        same_points(&found.unwrap_or_else(|error| panic!("{sheet}\n{error}")).0, &CLEAN);
    }
}

#[test]
fn a_fault_is_refused_with_its_sheet_and_row() {
    for (sheet, row, words) in [
        ("x|z\n0|1\n\n\n5|=A9>#REF!\n9|1", 5, "`#REF!`"),
        ("x|z\n0|1\n5|1\n=A9>#N/A|1", 4, "`#N/A`"),
        ("x|Ground|Axis\n0|3|=B2-2>0\n5|4|=B3-2>0", 2, "saved without its result"),
        ("x|z\n0|1.5\n5|1,250", 3, "decimals or thousands"),
        ("x|z\n0|800\n5|'1.200", 3, "decimals or thousands"),
        ("|Long section (ft)\n|0|1\n|5|2", 1, "this row names one"),
    ] {
        let error = profile(workbook(&[sheet]), "").unwrap_err();
        says(&error, words);
        says(error.file().unwrap(), "section[Sheet1]");
        assert_eq!(error.line(), Some(row), "{error}");
    }
}

#[test]
fn minutes_and_seconds_that_became_hours_and_minutes_are_refused() {
    let typed = workbook(&["Time (mm:ss)|Opening\n0@h:mm|1\n0.0625@h:mm|0"]);
    says(opening(&typed, "Sheet1").unwrap_err(), "the cells hold hours and minutes");
}

#[test]
fn a_sheet_is_named_where_several_hold_a_table() {
    let file = workbook(&["0|1\n1200|1", "0|2\n1200|2", "Notes"]);
    says(profile(&file, "").unwrap_err(), "choose with `sheet`: `Sheet1`, `Sheet2`");
    assert_eq!(profile(&file, ", sheet = 'Sheet2'").unwrap().0[0], [0.0, 2.0]);
    says(profile(&file, ", sheet = 'Sheet3'").unwrap_err(), "no row with two numbers");
    says(profile("0,1\n1200,1", ", sheet = 'A'").unwrap_err(), "has no sheets");
}

#[test]
fn two_sheets_of_one_file_are_two_tables_and_one_file() {
    let folder = Folder::new();
    folder.write("a.xlsx", workbook(&["0|0.5\n1200|0.4", "0|1\n3|0"]));
    let mut case = folder.case(MAIN);
    case.set("pipe.main.diameter", "{ csv = 'old.csv', sheet = 'Sheet1' }").unwrap();
    case.set("pipe.main.diameter.file", "a.xlsx").unwrap();
    case.set("device.gate.opening", "{ file = 'a.xlsx', sheet = 'Sheet2' }").unwrap();
    let named: Vec<_> = case.files().into_iter().map(|file| file.written).collect();
    assert_eq!(named, ["a.xlsx"]);
    let study = build(case, &[]).unwrap();
    close(conduit(&study).section.at(1200.0).equivalent_diameter(), 0.4, 1e-12);
    assert_eq!(parameters(&study, "gate").table("opening").unwrap().at(1.5), 0.5);
    assert_eq!(study.files.len(), 1);
}

#[test]
fn any_survey_is_read_back_from_anywhere_on_its_sheet() {
    let mut random = fastrand::Rng::with_seed(11);
    for _ in 0..25 {
        let level = |random: &mut fastrand::Rng| f64::from(random.i32(-9999..9999)) / 1000.0;
        let points: Vec<_> =
            (0..=6).map(|at| [200.0 * f64::from(at), level(&mut random)]).collect();
        let (margin, gap) = ("|".repeat(random.usize(..4)), "|".repeat(random.usize(1..3)));
        let mut sheet =
            format!("{}Title\n{margin}Chainage{gap}Level (m)\n", "\n".repeat(random.usize(..3)));
        for [x, z] in &points {
            let station = [format!("{x}@0\\+000"), format!("{}+{:03}", (x / 1e3).floor(), x % 1e3)];
            let text = ["", "'"][random.usize(..2)];
            sheet += &format!("{margin}{}{gap}{text}{z}\n", station[random.usize(..2)]);
            sheet += ["", "\n"][random.usize(..2)];
        }
        same_points(&profile(workbook(&[&sheet]), "").unwrap().0, &points);
    }
}
