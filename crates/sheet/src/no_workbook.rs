//! Stands in for `workbook` in a build without the feature `workbooks`.

use kinepipe_input::InputError;

use crate::Sheet;

pub(crate) fn read(_: &[u8], file: &str, _: Option<&str>) -> Result<Sheet, InputError> {
    Err(InputError::new("this build does not read workbooks")
        .in_file(file)
        .with_remedy("save the sheet as CSV, or turn on the feature `full` of kinepipe-testkit"))
}
