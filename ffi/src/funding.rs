//! What the bank pays to borrow, and earns by lending.

use rxva_core::Bound;
use rxva_core::market::DiscountCurve;
use rxva_core::xva::{Funding, FundingRate};

use crate::array::{Named, read_all, rxva_array};
use crate::boundary::failure::{Failure, Result};
use crate::boundary::versioned::{read_over, versioned};
use crate::defaults::fill;
use crate::status::{RXVA_ERROR_LENGTH_MISMATCH, rxva_status};

/// The bank's funding rates. Each of the two is given as spreads or as a curve, not both; neither means no spread.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_funding {
    /// Set by `rxva_funding_defaults`.
    pub size: usize,
    /// What it pays a year above the discount rate (0.01 is 100 bp): a spread per rating of the bank, or one for all.
    pub borrowing_spreads: rxva_array,
    /// The tenors of its borrowing curve.
    pub borrowing_tenors: rxva_array,
    /// That curve's continuously compounded zero rates, which include the discount rate.
    pub borrowing_zero_rates: rxva_array,
    /// What it earns, likewise.
    pub lending_spreads: rxva_array,
    /// The tenors of its lending curve.
    pub lending_tenors: rxva_array,
    /// That curve's zero rates.
    pub lending_zero_rates: rxva_array,
}

versioned!(rxva_funding, first released up to lending_zero_rates);

impl Default for rxva_funding {
    fn default() -> Self {
        Self {
            size: size_of::<Self>(),
            borrowing_spreads: rxva_array::EMPTY,
            borrowing_tenors: rxva_array::EMPTY,
            borrowing_zero_rates: rxva_array::EMPTY,
            lending_spreads: rxva_array::EMPTY,
            lending_tenors: rxva_array::EMPTY,
            lending_zero_rates: rxva_array::EMPTY,
        }
    }
}

/// # Safety
/// The arrays last as long as `rate` is used.
#[inline(never)]
unsafe fn read_rate(arrays: &[Named; 3], rate: &mut FundingRate<'_>) -> Result<()> {
    let [(spreads_name, _), (tenors_name, _), (rates_name, _)] = *arrays;
    let [spreads, tenors, rates] = unsafe { read_all(*arrays) }?;
    if tenors.is_empty() && rates.is_empty() {
        *rate = FundingRate::Spreads(spreads);
        return Ok(());
    }
    if !spreads.is_empty() {
        return Err(Failure::bounded(RXVA_ERROR_LENGTH_MISMATCH, spreads_name, Bound::Exactly(0.0)));
    }
    let curve = DiscountCurve::new(tenors, rates).map_err(|mut error| {
        // The core takes every curve for the discount curve.
        error.input = if error.input == "zero_rates" { rates_name } else { tenors_name };
        error
    })?;
    *rate = FundingRate::Curve(curve);
    Ok(())
}

/// Leaves `funding` alone if the pointer is null.
///
/// # Safety
/// `pointer` is null, or reaches as many bytes as its `size` says. The arrays that it points to last as long as
/// `funding` is used.
#[inline(never)]
pub(crate) unsafe fn read_funding(pointer: *const rxva_funding, funding: &mut Option<Funding<'_>>) -> Result<()> {
    if pointer.is_null() {
        return Ok(());
    }
    let mut given = rxva_funding::default();
    unsafe { read_over("funding", pointer, &mut given) }?;
    let borrowing = [
        ("borrowing_spreads", given.borrowing_spreads),
        ("borrowing_tenors", given.borrowing_tenors),
        ("borrowing_zero_rates", given.borrowing_zero_rates),
    ];
    let lending = [
        ("lending_spreads", given.lending_spreads),
        ("lending_tenors", given.lending_tenors),
        ("lending_zero_rates", given.lending_zero_rates),
    ];
    let funding = funding.insert(Funding::new(FundingRate::Spreads(&[]), FundingRate::Spreads(&[])));
    unsafe {
        read_rate(&borrowing, &mut funding.borrowing)?;
        read_rate(&lending, &mut funding.lending)
    }
}

/// Fills `funding`, whose sizeof is `size`, with no spreads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_funding_defaults(funding: *mut rxva_funding, size: usize) -> rxva_status {
    unsafe { fill(funding, size, Ok(rxva_funding::default())) }
}
