//! Where a table starts among titles and remarks, and what stands above its columns.

use std::collections::BTreeMap;
use std::ops::Range;

use super::grid::{Grid, SAMPLE, is_value};
use super::heading::{self, Heading};

/// The first row of the table, and the columns that hold values.
pub(super) fn find_numbers(grid: &Grid) -> Option<(usize, Vec<usize>)> {
    let sample: Vec<Vec<usize>> =
        (0..grid.len().min(SAMPLE)).map(|row| grid.values(row).collect()).collect();
    let mut shapes = BTreeMap::new();
    for (row, shape) in sample.iter().enumerate().filter(|(_, shape)| shape.len() > 1) {
        let (count, last) = shapes.entry(shape).or_insert((0, 0));
        (*count, *last) = (*count + 1, row);
    }
    let (&usual, _) = shapes.iter().max_by_key(|&(_, count)| count)?;
    let mut start = sample.iter().position(|shape| usual.iter().all(|c| shape.contains(c)))?;
    // A damaged first row must be refused later, not passed over as a header.
    while let Some(above) = start.checked_sub(1) {
        let under_names = above > 0 && sample[above - 1].is_empty() && grid.width(above - 1) > 1;
        let leads = sample[above].contains(&usual[0]);
        let blank = grid.cell(above, usual[0]).is_empty();
        if !(leads || (under_names || blank) && !sample[above].is_empty()) {
            break;
        }
        start = above;
    }
    let mut filled = sample[start..].concat();
    filled.sort_unstable();
    filled.dedup();
    Some((start, filled))
}

pub(super) fn find_headings(grid: &Grid, start: usize, filled: &[usize]) -> Vec<Heading> {
    let width = filled.last().map_or(0, |last| last + 1);
    let spans = |row: usize| filled.iter().filter(|&&c| !grid.cell(row, c).is_empty()).count() > 1;
    let cells = |row: usize| filled.iter().map(move |&column| grid.cell(row, column));
    let gives_units = |row: usize| {
        let first = grid.cell(row, filled[0]);
        // Here `t` is time, not tonnes.
        first != "t"
            && (cells(row).all(heading::is_unit) || !first.is_empty() && heading::is_unit(first))
    };
    // A sheet's title need not be in its first column.
    let is_title = |row: usize| {
        let mut texts = grid.texts(row);
        grid.is_workbook() && texts.all(|(column, _)| column <= filled[0])
    };
    let (names, units) = match start {
        2.. if spans(start - 2) && gives_units(start - 1) && !cells(start - 2).any(is_value) => {
            (start - 2, Some(start - 1))
        }
        1.. if grid.width(start - 1) > 1 && !is_title(start - 1) => (start - 1, None),
        _ => return vec![Heading::default(); width],
    };
    let heading = |column| Heading {
        name: grid.cell(names, column).trim_start_matches(['#', ' ']).into(),
        unit_row: units.map(|row| grid.cell(row, column).into()),
        group: String::new(),
    };
    let mut headings: Vec<_> = (0..grid.width(names).max(width)).map(heading).collect();
    if let Some(upper) =
        names.checked_sub(1).filter(|&upper| spans(upper) || is_merged(grid, upper))
    {
        add_upper_row(grid, upper, filled, &mut headings);
    }
    headings
}

fn is_merged(grid: &Grid, row: usize) -> bool {
    grid.merges(row).next().is_some()
}

/// In a header of two rows, the upper names some columns alone, and groups of others.
fn add_upper_row(grid: &Grid, upper: usize, filled: &[usize], headings: &mut [Heading]) {
    if grid.follows_gap(upper + 1) || grid.values(upper).next().is_some() {
        return;
    }
    // What is merged over the first column of numbers and beyond it is a title.
    let is_title = |columns: &Range<usize>| columns.start <= filled[0] && columns.len() > 1;
    if grid.merges(upper).any(is_title) {
        return;
    }
    let names_one = filled
        .iter()
        .any(|&column| headings[column].name.is_empty() && !grid.cell(upper, column).is_empty());
    for (column, heading) in headings.iter_mut().enumerate() {
        let merged = grid.merges(upper).find(|columns| columns.contains(&column));
        let above = match merged {
            Some(columns) => grid.cell(upper, columns.start),
            None if names_one => grid.cell(upper, column),
            None => "",
        };
        if heading.name.is_empty() {
            heading.name = above.into();
        } else {
            heading.group = above.into();
        }
    }
}
