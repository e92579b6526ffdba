//! The sizes past which a file is refused. Each is well above real use.

/// Most bytes in a table or a workbook, and most bytes of text in their cells.
pub const MAX_TABLE_BYTES: usize = 32 << 20;
/// Most cells in a table or a workbook: the rows in use times the columns in use.
pub const MAX_TABLE_CELLS: usize = 1_000_000;
/// Most rows, and most columns, in a table of market data or of terms. A daily curve of a century has 36,525 rows.
pub const MAX_TABLE_SIDE: usize = 50_000;
/// Most bytes that a workbook may unpack to.
pub const MAX_UNPACKED_BYTES: u64 = 128 << 20;
/// Most bytes in a Parquet or `.npz` file, which is held in memory, and in one array of an `.npz`.
pub const MAX_HELD_BYTES: u64 = 4 << 30;
/// Most sheets that are searched for the table when none is named.
pub const MAX_SHEETS: usize = 64;
/// Most ratings in a table. The library's own limit is lower.
pub const MAX_RATINGS: usize = 200;
/// Most bytes in one line of text.
pub const MAX_LINE_BYTES: usize = 8 << 20;
/// Most lines of a cube that hold no data: titles, footnotes and blanks.
pub const MAX_SKIPPED_LINES: usize = 1_100_000;
/// Most dates in a cube.
pub const MAX_CUBE_DATES: usize = rxva_core::limits::MAX_DATES;
/// Most paths in a plain cube.
pub const MAX_CUBE_PATHS: usize = rxva_core::limits::MAX_PATHS;
/// Most values of a cube that is held in memory, as all are but those with a row for each path.
pub const MAX_HELD_VALUES: usize = 200_000_000;
/// Most values, dates times samples, in one netting set of an ORE cube.
pub const MAX_ORE_VALUES: usize = MAX_HELD_VALUES;
/// Most trades and netting sets that are kept of an ORE cube.
pub const MAX_ORE_IDS: usize = 1_000_000;
/// Longest tenor or date, in years.
pub const MAX_YEARS: f64 = rxva_core::limits::MAX_YEARS;
