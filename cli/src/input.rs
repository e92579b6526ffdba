//! The readers for programs that were written against this crate. New programs use [`rxva_desk::input`].
//!
//! Such programs may name every field of [`Options`], so it cannot grow. All else is the same as there.

use rxva_desk::input as desk;
pub use rxva_desk::input::{
    DecimalMark, DiscountCurve, DiscountQuote, Encoding, Error, ErrorKind, MatrixUnit, OptionError, PdUnit, Portfolio,
    RatingCurves, RatingMatrix, Result, Scale, Source, SpreadUnit, TenorError, Text, Thresholds, limits, parse_tenor,
    same_label,
};

/// The first seven fields of [`desk::Options`].
///
/// ```
/// use rxva_cli::input::{Cube, DecimalMark, MatrixUnit, Options, Source, read_matrix};
///
/// let options = Options {
///     matrix_unit: Some(MatrixUnit::Counts),
///     pd_unit: None,
///     spread_unit: None,
///     sheet: None,
///     encoding: None,
///     decimal: Some(DecimalMark::Comma),
///     netting_set: None,
/// };
/// assert_eq!(read_matrix(&Source::bytes("counts", "rating;A;D\nA;3;1"), &options)?.values[..2], [0.75, 0.25]);
/// let (mut cube, mut block) = (Cube::open(&Source::bytes("cube", "0;0,5\n1;1,250"), &options)?, Vec::new());
/// assert_eq!((cube.read_block(9, &mut block)?, cube.dates(), &block[..]), (1, &[0.0, 0.5][..], &[1.0, 1.25][..]));
/// # Ok::<(), rxva_cli::input::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `--matrix-unit`.
    pub matrix_unit: Option<MatrixUnit>,
    /// `--pd-unit`.
    pub pd_unit: Option<PdUnit>,
    /// `--spread-unit`.
    pub spread_unit: Option<SpreadUnit>,
    /// `--sheet`.
    pub sheet: Option<String>,
    /// `--encoding`.
    pub encoding: Option<Encoding>,
    /// `--decimal`.
    pub decimal: Option<DecimalMark>,
    /// `--netting-set`.
    pub netting_set: Option<String>,
}

impl Options {
    fn in_full(&self) -> desk::Options {
        let Self { matrix_unit, pd_unit, spread_unit, sheet, encoding, decimal, netting_set } = self.clone();
        desk::Options { matrix_unit, pd_unit, spread_unit, sheet, encoding, decimal, netting_set, ..Default::default() }
    }
}

macro_rules! readers {
    ($($name:ident -> $output:ty),+) => {$(
        #[doc = concat!("See [`desk::", stringify!($name), "`].")]
        pub fn $name(source: &Source, options: &Options) -> Result<$output> {
            desk::$name(source, &options.in_full())
        }
    )+};
}

readers! {
    read_default_probabilities -> RatingCurves,
    read_discount_curve -> DiscountCurve,
    read_generator -> RatingMatrix,
    read_matrix -> RatingMatrix,
    read_portfolio -> Portfolio,
    read_spreads -> RatingCurves,
    read_text -> Text,
    read_thresholds -> Thresholds
}

/// A [`desk::Cube`] that opens with this module's [`Options`]. That type documents each method.
pub struct Cube(desk::Cube);

#[allow(missing_docs)]
impl Cube {
    pub fn open(source: &Source, options: &Options) -> Result<Self> {
        desk::Cube::open(source, &options.in_full()).map(Self)
    }

    pub fn file(&self) -> &str {
        self.0.file()
    }

    pub fn dates(&self) -> &[f64] {
        self.0.dates()
    }

    pub fn is_discounted(&self) -> bool {
        self.0.is_discounted()
    }

    pub fn netting_set(&self) -> Option<&str> {
        self.0.netting_set()
    }

    pub fn read_block(&mut self, max_paths: usize, block: &mut Vec<f64>) -> Result<usize> {
        self.0.read_block(max_paths, block)
    }

    pub fn progress(&self) -> Option<f64> {
        self.0.progress()
    }

    pub fn notes(&self) -> &[String] {
        self.0.notes()
    }
}
