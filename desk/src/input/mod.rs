//! Reads tables and exposure cubes as people save them, into plain numbers: fractions and years.
//!
//! Each reader takes a [`Source`] and the [`Options`] that settle ambiguity. It returns the data with
//! `notes` to show the user, or an [`Error`] whose text names the place and the fix. Tables by rating have
//! an `aligned_to` method, which puts their rows in the order of a [`Scale`].
//! `docs/file-formats.md` describes the files.
//!
//! ```
//! use rxva_desk::input::{Options, Source, read_default_probabilities, read_matrix};
//!
//! let options = Options::default();
//! let matrix = Source::bytes("1y.csv", "%;IG;HY;D\nIG;95,5;4,4;0,1\nHY;6;90;4");
//! let matrix = read_matrix(&matrix, &options)?;
//! assert_eq!(matrix.scale.labels(), ["IG", "HY", "D"]);
//! assert_eq!(matrix.values[..3], [0.955, 0.044, 0.001]);
//!
//! let pd = Source::bytes("pd.csv", "rating,1y,6m\nhy,5%,2%\nig,0.5%,0.2%");
//! let pd = read_default_probabilities(&pd, &options)?.aligned_to(&matrix.scale)?;
//! assert_eq!(pd.tenors, [0.5, 1.0]);
//! assert_eq!(pd.values, [0.002, 0.005, 0.02, 0.05]);
//! # Ok::<(), rxva_desk::input::Error>(())
//! ```

// Each module imports only those before it.
pub mod limits;

mod error;

mod choices;
mod evidence;
mod memory;
mod source;

mod cell;

mod axis;
mod options;
mod ratings;

mod file;

mod cube;
mod table;

mod readers;

pub use cell::date::Date;
pub use cell::tenor::{TenorError, parse_tenor};
pub use choices::{DatesRun, DecimalMark, Encoding, MatrixUnit, OptionError, PdUnit, SpreadUnit, TimeUnit};
pub use cube::block::RawBlock;
pub use cube::file::CubeFile;
pub use cube::{Cube, CubeLayout};
pub use error::{Error, ErrorKind, Result, as_warning};
pub(crate) use file::text::{Document, read_document};
pub use file::text::{Text, read_text};
pub use file::unwind::is_containing_panics;
pub use options::Options;
pub use ratings::label::same_label;
pub use ratings::scale::Scale;
pub use readers::curves::probabilities::{
    read_default_probabilities, read_default_probabilities_beside, read_own_probabilities,
};
pub use readers::curves::spreads::{read_dated_spreads, read_own_spreads, read_spreads};
pub use readers::curves::{DatedSpreads, RatingCurves};
pub use readers::discount::{DiscountCurve, DiscountQuote, read_discount_curve};
pub use readers::funding::{Funding, read_funding};
pub use readers::portfolio::{Portfolio, read_portfolio};
pub use readers::square::RatingMatrix;
pub use readers::square::generator::read_generator;
pub use readers::square::matrix::read_matrix;
pub use readers::text_table::{TextTable, read_text_table};
pub use readers::thresholds::{Thresholds, read_thresholds};
pub use source::{Source, Value};
