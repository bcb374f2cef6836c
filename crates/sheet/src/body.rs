//! Which rows belong to a table.

use kinepipe_input::InputError;

use super::Sheet;
use super::grid::is_value;
use super::heading::folded;

/// How the rows that people add below a table begin.
const FOOTERS: [&str; 14] = [
    "total", "totals", "sum", "summe", "mean", "average", "avg", "min", "minimum", "max",
    "maximum", "count", "end", "grand",
];

impl Sheet {
    /// The rows of the table in these two columns, without the totals and remarks below it.
    pub(super) fn body(
        &self,
        columns: [usize; 2],
        careful: bool,
        notes: &mut Vec<String>,
    ) -> Vec<usize> {
        let (grid, abscissa) = (&self.grid, columns[0]);
        let is_footer = |row: usize| {
            let (column, label) = grid.texts(row).next().unwrap_or_default();
            let label = folded(label);
            if grid.holds_value(row, abscissa) {
                // `Max` beside a distance is a summary, but `End` names a point.
                return careful
                    && column < abscissa
                    && label != "end"
                    && FOOTERS.contains(&&*label);
            }
            label.split(' ').next().is_some_and(|word| FOOTERS.contains(&word))
                || grid.values(row).next().is_none()
        };
        let rows = self.start..grid.len();
        let last = rows.clone().rfind(|&row| !is_footer(row) && grid.holds_value(row, abscissa));
        let below = last.unwrap_or(self.start) + 1..grid.len();
        // Whatever follows an empty row is a remark, even with a number in it.
        let remarks = below.clone().find(|&row| careful && grid.follows_gap(row));
        let last = (self.start..remarks.unwrap_or(grid.len())).rfind(|&row| !is_footer(row));
        let end = last.unwrap_or(self.start) + 1;
        if end < grid.len() {
            notes.push(self.fault(end, InputError::new("the table ends above this row")).brief());
        }
        let is_remark = |&row: &usize| {
            let is_blank = |column| grid.cell(row, column).is_empty();
            let is_words = |(_, text): (usize, &str)| text.starts_with(char::is_alphabetic);
            let is_label = grid.texts(row).count() == 1 && grid.texts(row).all(is_words);
            careful
                && (columns.into_iter().all(is_blank) || is_label && is_blank(columns[1]))
                && !grid.holds_value(row, abscissa)
        };
        let (remarks, rows): (Vec<_>, _) = (self.start..end).partition(is_remark);
        if let Some(&row) = remarks.first() {
            let cause = "rows that hold only a remark are left out";
            notes.push(self.fault(row, InputError::new(cause)).brief());
        }
        rows
    }

    /// Where commas or spaces separate, a stray one would shift the numbers under other names.
    pub(super) fn check_widths(&self) -> Result<(), InputError> {
        let named = self.headings.iter().rposition(|heading| !heading.name.is_empty());
        let width = named.map_or(self.grid.width(self.start), |last| last + 1);
        let spills =
            |&row: &usize| (width..self.grid.width(row)).any(|c| is_value(self.grid.cell(row, c)));
        let (row, remedy) = match self.grid.separator {
            Some(b',') => (
                (self.start..self.grid.len()).find(spills),
                "with decimal commas, separate the columns with semicolons",
            ),
            Some(b' ') => (
                Some(self.start).filter(|&row| self.grid.width(row) != width),
                "separate the columns with commas or tabs, or take the spaces out of their names",
            ),
            _ => return Ok(()),
        };
        let error = InputError::new("this row does not have the table's number of columns");
        row.map_or(Ok(()), |row| Err(self.fault(row, error.with_remedy(remedy))))
    }
}
