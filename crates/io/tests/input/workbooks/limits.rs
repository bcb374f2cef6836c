//! Workbooks that are damaged, or far larger than they seem.

use std::io::{Cursor, Read, Write};

use rust_xlsxwriter::Workbook;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::OTHERS;
use crate::support::*;

fn archive(parts: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for (name, bytes) in parts {
        writer.start_file(name, stored).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn parts(file: &[u8]) -> Vec<(String, Vec<u8>)> {
    let mut archive = ZipArchive::new(Cursor::new(file)).unwrap();
    let part = |index| {
        let (mut part, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
        part.read_to_end(&mut bytes).unwrap();
        (String::from_utf8(part.name_raw().into()).unwrap(), bytes)
    };
    (0..ZipArchive::new(Cursor::new(file)).unwrap().len()).map(part).collect()
}

/// An OpenDocument file with one row, which is repeated, as is its one cell.
fn repeated(rows: u64, columns: u64, cell: &str) -> Vec<u8> {
    let content = format!(
        "<table:table table:name='A'><table:table-row table:number-rows-repeated='{rows}'>\
         <table:table-cell table:number-columns-repeated='{columns}' {cell}/>\
         </table:table-row></table:table>"
    );
    archive(&[("content.xml".into(), content.into())])
}

#[test]
fn an_archive_that_unpacks_too_far_or_misstates_its_size_is_refused() {
    for (stated, words) in [(3_000_000_000_u32, "limit of 256 MiB"), (10, "cannot be read")] {
        let mut file = OTHERS[0].to_vec();
        let entry = file.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
        file[entry + 24..entry + 28].copy_from_slice(&stated.to_le_bytes());
        says(profile(file, "").unwrap_err(), words);
    }
    says(profile(archive(&[("a.txt".into(), vec![])]), "").unwrap_err(), "not a workbook");
}

#[test]
fn repeated_cells_count_unless_they_are_empty() {
    says(profile(repeated(1 << 40, 1, "office:value='1'"), "").unwrap_err(), "2000000 rows");
    says(profile(repeated(1, 1 << 40, "office:value='1'"), "").unwrap_err(), "5000000 cells");
    says(profile(repeated(1 << 40, 1 << 40, ""), "").unwrap_err(), "no row with two numbers");
}

#[test]
fn a_stray_cell_in_the_last_corner_costs_nothing() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row_matrix(0, 0, [[0, 20], [1200, 0]]).unwrap();
    sheet.write_string(1_048_575, 16_383, "x").unwrap();
    let (points, warnings) = profile(workbook.save_to_buffer().unwrap(), "").unwrap();
    assert_eq!(points, [[0.0, 20.0], [1200.0, 0.0]]);
    says(warnings, ":1048576: the table ends above this row");
}

#[test]
fn a_damaged_workbook_is_refused_or_a_finite_profile() {
    let (mut random, mut read) = (fastrand::Rng::with_seed(5), 0);
    let mut damage = |bytes: &mut Vec<u8>| {
        let at = random.usize(..bytes.len().max(1));
        bytes
            .iter_mut()
            .skip(at)
            .take(1)
            .for_each(|byte| *byte = b"09\"<A-\xff\0"[random.usize(..8)]);
    };
    for file in OTHERS.iter().cycle().take(240) {
        let mut file = file.to_vec();
        if file.starts_with(b"PK") {
            let mut parts = parts(&file);
            let sheets = |name: &str| name.ends_with("sheet3.xml") || name == "content.xml";
            parts.iter_mut().filter(|part| sheets(&part.0)).for_each(|part| damage(&mut part.1));
            file = archive(&parts);
        } else {
            (0..4).for_each(|_| damage(&mut file));
        }
        if let Ok((points, _)) = profile(file, "") {
            assert!(points.iter().flatten().all(|number| number.is_finite()));
            read += 1;
        }
    }
    assert!((40..230).contains(&read), "{read}");
}
