//! The settings that settle an ambiguous file.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::cell::date::Date;
use super::choices::{DatesRun, DecimalMark, Encoding, MatrixUnit, PdUnit, SpreadUnit, TimeUnit};
use super::source::Source;

/// Error messages name these by their flags, so a command that reads files must offer those flags.
/// Every type here implements [`FromStr`](std::str::FromStr). More fields may come,
/// so end a literal with `..Options::default()`.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `--matrix-unit`. It applies to the cells that have no `%` sign of their own.
    pub matrix_unit: Option<MatrixUnit>,
    /// `--pd-unit`, likewise.
    pub pd_unit: Option<PdUnit>,
    /// `--spread-unit`, likewise.
    pub spread_unit: Option<SpreadUnit>,
    /// `--sheet`: the sheet to read in each workbook that has several. `FILE#SHEET` overrides it.
    pub sheet: Option<String>,
    /// `--encoding`, for text without a byte-order mark.
    pub encoding: Option<Encoding>,
    /// `--decimal`.
    pub decimal: Option<DecimalMark>,
    /// `--netting-set`, for an ORE cube that holds several.
    pub netting_set: Option<String>,
    /// `--as-of`: today, from which calendar dates count.
    pub as_of: Option<Date>,
    /// `--tenor-unit`: what a curve's bare tenors count, where all are whole numbers and no heading says.
    pub tenor_unit: Option<TimeUnit>,
    /// `--default-state`: the states of a matrix that are default, where their labels do not say.
    pub default_states: Vec<String>,
    /// `--merge-empty-grades`: a grade that is entered but has no row counts as its neighbour.
    pub merge_empty_grades: bool,
    /// `--dates`: a cube's dates, as one row or one column, in place of any that it has.
    pub dates: Option<Source>,
    /// `--cube-layout`.
    pub cube_layout: Option<DatesRun>,
    /// `--cube-time-unit`: what a cube's bare dates count, where no heading says.
    pub cube_time_unit: Option<TimeUnit>,
    /// Another thread may set it, to stop the reading of a cube at its next row.
    pub stop: Option<Arc<AtomicBool>>,
    #[doc(hidden)]
    pub _more_to_come: (),
}
