#![no_main]

use kinepipe_io::sheet::Sheet;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let sheet = match Sheet::read(kinepipe_fuzz::saved(bytes, "csv"), None) {
        Ok(sheet) => sheet,
        Err(error) => return kinepipe_fuzz::check_error(&error),
    };
    for (column, unit) in [(None, "m3/s"), (None, ""), (Some("2"), "m"), (Some("flow"), "Pa")] {
        sheet.unit(column);
        match sheet.series(column, unit, &Default::default()) {
            Ok(pairs) => drop(kinepipe_plugin::Table::new(pairs.points).unwrap()),
            Err(error) => kinepipe_fuzz::check_error(&error),
        }
    }
});
