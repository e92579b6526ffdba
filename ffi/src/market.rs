//! Market data: agency matrices and CDS quotes.

use core::ptr;

use rxva_core::limits::MAX_PERIODS;
use rxva_core::market::{Accrual, CdsTerms, DiscountCurve, Market, SpreadShift, Withdrawals, adjust_withdrawals};

use crate::array::{read_all, rxva_array};
use crate::boundary::failure::{Result, choice};
use crate::boundary::pointers::in_place;
use crate::boundary::versioned::{read, versioned};
use crate::defaults::fill;
use crate::error::{call, rxva_error};
use crate::matrix::{MAX_CELLS, cells};
use crate::status::rxva_status;

/// Where the issuers whose rating was withdrawn are taken to have gone: `RXVA_WITHDRAWALS_*`.
pub type rxva_withdrawals = i32;
/// They moved like the others in their row.
pub const RXVA_WITHDRAWALS_PRO_RATA: rxva_withdrawals = 0;
/// They kept their rating.
pub const RXVA_WITHDRAWALS_DIAGONAL: rxva_withdrawals = 1;
pub(crate) const WITHDRAWALS: &[Withdrawals] = &[Withdrawals::ProRata, Withdrawals::Diagonal];

/// How a CDS premium accrues: `RXVA_ACCRUAL_*`.
pub type rxva_accrual = i32;
/// A year pays one spread.
pub const RXVA_ACCRUAL_YEAR_FRACTION: rxva_accrual = 0;
/// A year pays 365/360 spreads, as in the market.
pub const RXVA_ACCRUAL_ACT_360: rxva_accrual = 1;
const ACCRUALS: &[Accrual] = &[Accrual::YearFraction, Accrual::Act360];

/// What links par spreads to default probabilities. Premiums are quarterly, and what has accrued is paid on default.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_cds_terms {
    /// Set by `rxva_cds_terms_defaults`.
    pub size: usize,
    /// The share of the notional that is recovered. The default is 0.4.
    pub recovery: f64,
    /// The discount curve's tenors; none for no discounting.
    pub discount_tenors: rxva_array,
    /// Its continuously compounded zero rates. Forward rates are flat between tenors.
    pub zero_rates: rxva_array,
    /// The default is plain year fractions.
    pub accrual: rxva_accrual,
}

/// What a model is calibrated to. Tenors increase.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_market {
    /// Set by `rxva_market_defaults`.
    pub size: usize,
    /// The number of states, default included.
    pub states: usize,
    /// The tenors of the agency's matrices.
    pub matrix_tenors: rxva_array,
    /// A states x states matrix per tenor. What a row lacks of one has been withdrawn.
    pub matrices: rxva_array,
    /// The tenors of the default probabilities.
    pub default_tenors: rxva_array,
    /// Risk-neutral cumulative default probabilities: a row per rating but default, a column per tenor.
    pub default_probabilities: rxva_array,
    /// If not null, one par spread moves under these terms before the fit, to make a model for an `rxva_shift`.
    pub shift_terms: *const rxva_cds_terms,
    /// The rating whose spread moves.
    pub shift_rating: usize,
    /// The index, in `default_tenors`, of the spread that moves.
    pub shift_tenor: usize,
    /// The move. The default is a basis point, 1e-4, over which a fit can be far from linear. For a derivative per basis
    /// point, price moves of 1e-5 and -1e-5, and take five times the difference.
    pub shift_size: f64,
}

versioned!(rxva_cds_terms, first released up to accrual);
versioned!(rxva_market, first released up to shift_size);

impl Default for rxva_cds_terms {
    fn default() -> Self {
        let none = rxva_array::EMPTY;
        Self {
            size: size_of::<Self>(),
            recovery: 0.4,
            discount_tenors: none,
            zero_rates: none,
            accrual: RXVA_ACCRUAL_YEAR_FRACTION,
        }
    }
}

impl Default for rxva_market {
    fn default() -> Self {
        Self {
            size: size_of::<Self>(),
            states: 0,
            matrix_tenors: rxva_array::EMPTY,
            matrices: rxva_array::EMPTY,
            default_tenors: rxva_array::EMPTY,
            default_probabilities: rxva_array::EMPTY,
            shift_terms: ptr::null(),
            shift_rating: 0,
            shift_tenor: 0,
            shift_size: 1e-4,
        }
    }
}

/// # Safety
/// Both arrays last for `'a`.
pub(crate) unsafe fn read_discount<'a>(tenors: rxva_array, zero_rates: rxva_array) -> Result<DiscountCurve<'a>> {
    let [tenors, zero_rates] = unsafe { read_all([("discount_tenors", tenors), ("zero_rates", zero_rates)]) }?;
    Ok(DiscountCurve::new(tenors, zero_rates)?)
}

/// # Safety
/// `terms` is null, or reaches as many bytes as its `size` says. The arrays that it points to last for `'a`.
unsafe fn read_terms<'a>(terms: *const rxva_cds_terms) -> Result<CdsTerms<'a>> {
    unsafe {
        let given = read("terms", terms)?;
        let mut terms = CdsTerms::new(given.recovery);
        terms.discount = read_discount(given.discount_tenors, given.zero_rates)?;
        terms.accrual = choice("accrual", given.accrual, ACCRUALS)?;
        Ok(terms)
    }
}

/// # Safety
/// `market` is null, or reaches as many bytes as its `size` says. The arrays and the terms that it points to last for
/// `'a`.
pub(crate) unsafe fn read_market<'a>(market: *const rxva_market) -> Result<Market<'a>> {
    unsafe {
        let given = read("market", market)?;
        let [matrix_tenors, matrices, default_tenors, probabilities] = read_all([
            ("matrix_tenors", given.matrix_tenors),
            ("matrices", given.matrices),
            ("default_tenors", given.default_tenors),
            ("default_probabilities", given.default_probabilities),
        ])?;
        let mut market = Market::new(given.states, matrix_tenors, matrices, default_tenors, probabilities);
        if !given.shift_terms.is_null() {
            let shift = SpreadShift::new(given.shift_rating, given.shift_tenor, read_terms(given.shift_terms)?);
            market.shift.insert(shift).size = given.shift_size;
        }
        Ok(market)
    }
}

/// Fills `market`, whose sizeof is `size`, with no data and no shift.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_market_defaults(market: *mut rxva_market, size: usize) -> rxva_status {
    unsafe { fill(market, size, Ok(rxva_market::default())) }
}

/// Checks an agency's states x states matrix and writes it with every row filled up to one. `out` may be `matrix`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_adjust_withdrawals(
    states: usize,
    matrix: *const f64,
    withdrawals: rxva_withdrawals,
    out: *mut f64,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let withdrawals = choice("withdrawals", withdrawals, WITHDRAWALS)?;
            in_place::<MAX_CELLS>(("matrix", matrix), out, cells(states), |matrix, out| {
                adjust_withdrawals(states, matrix, withdrawals, out)
            })
        })
    }
}

/// Fills `terms`, whose sizeof is `size`, with the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_cds_terms_defaults(terms: *mut rxva_cds_terms, size: usize) -> rxva_status {
    unsafe { fill(terms, size, Ok(rxva_cds_terms::default())) }
}

type Conversion<'a> = fn(&CdsTerms<'a>, &[f64], &[f64], &mut [f64]) -> rxva_core::Result<()>;

/// # Safety
/// The curve and `out` each reach a value for every tenor, and `out` does not overlap the tenors or the terms.
unsafe fn convert(
    conversion: Conversion<'_>,
    terms: *const rxva_cds_terms,
    tenors: rxva_array,
    curve: (&'static str, *const f64),
    out: *mut f64,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let (terms, tenors) = (read_terms(terms)?, tenors.read("tenors")?);
            // The copy has room for no more than this, and the core refuses more tenors before it reads the curve.
            in_place::<MAX_PERIODS>(curve, out, tenors.len().min(MAX_PERIODS), |curve, out| {
                conversion(&terms, tenors, curve, out)
            })
        })
    }
}

/// Writes the flat hazard rate up to each tenor that reprices its par spread (0.01 is 100 bp). `out` may be the input.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_cds_hazard_rates(
    terms: *const rxva_cds_terms,
    tenors: rxva_array,
    par_spreads: *const f64,
    out: *mut f64,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe { convert(CdsTerms::hazard_rates, terms, tenors, ("par_spreads", par_spreads), out, error) }
}

/// Writes 1 - exp(-integral of those hazard rates) at each tenor. `out` may be the input.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_cds_default_probabilities(
    terms: *const rxva_cds_terms,
    tenors: rxva_array,
    par_spreads: *const f64,
    out: *mut f64,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe { convert(CdsTerms::default_probabilities, terms, tenors, ("par_spreads", par_spreads), out, error) }
}

/// Writes protection leg / risky annuity at each tenor: the reverse of the above. `out` may be the input.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_cds_par_spreads(
    terms: *const rxva_cds_terms,
    tenors: rxva_array,
    default_probabilities: *const f64,
    out: *mut f64,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        convert(CdsTerms::par_spreads, terms, tenors, ("default_probabilities", default_probabilities), out, error)
    }
}
