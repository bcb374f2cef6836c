//! The stated limits on input. Each is checked before anything large is allocated.

/// The largest network, CSV file or workbook, in bytes.
pub const FILE_BYTES: u64 = 128 << 20;

/// The largest case file, in bytes.
pub const CASE_BYTES: u64 = 16 << 20;

/// The most keys and values in a case file, counted by their signs: `=`, `,`, `.`, `[` and `{`.
pub const CASE_VALUES: usize = 1_500_000;

/// The most lines in a network.
pub const NETWORK_LINES: usize = 5_000_000;

/// The most nodes and links in a network.
pub const NETWORK_ELEMENTS: usize = 600_000;

/// How deep tables and lists may nest in a case.
pub const NESTING: usize = 16;

/// The most rows in a CSV file or a sheet.
pub const TABLE_ROWS: usize = 2_000_000;

/// The most cells in a CSV file.
pub const TABLE_CELLS: usize = 20_000_000;

/// The most bytes that a workbook may unpack to.
pub const UNPACKED_BYTES: u64 = 256 << 20;

/// The most cells in the sheets that are read of a workbook, with the empty ones among them.
pub const WORKBOOK_CELLS: usize = 5_000_000;

/// The longest row of a CSV file, in bytes.
pub const TABLE_LINE_BYTES: usize = 100_000;

/// The most rows in `series.csv`.
pub const OUTPUT_ROWS: u64 = 10_000_000;

/// The most values, rows times columns, in `series.csv`.
pub const OUTPUT_VALUES: u64 = 100_000_000;

/// The most scenarios in a sweep.
pub const SCENARIOS: usize = 100_000;

/// The most keys in `[sweep]`.
pub const SWEPT_KEYS: usize = 1_000;
