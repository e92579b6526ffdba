//! The Brownian benchmark portfolio.

use core::ptr;

use rxva_core::simulation::{Portfolio, PortfolioTerm};

use crate::array::rxva_array;
use crate::boundary::pointers::{input, output, same_layout};
use crate::boundary::versioned::{read, versioned};
use crate::defaults::fill;
use crate::error::{call, rxva_error};
use crate::status::rxva_status;

/// One Brownian motion of an `rxva_portfolio`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_portfolio_term {
    /// The volatility, in currency units per square root of a year.
    pub sigma: f64,
    /// The last time at which the term counts.
    pub lifetime: f64,
}

same_layout!(rxva_portfolio_term, PortfolioTerm: sigma, lifetime);

/// The benchmark of Kamm's paper: V(t) = initial_value + the sum of sigma W(t) over the terms with t <= lifetime.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_portfolio {
    /// Set by `rxva_portfolio_defaults`.
    pub size: usize,
    /// V(0).
    pub initial_value: f64,
    /// The terms.
    pub terms: *const rxva_portfolio_term,
    /// How many there are.
    pub term_count: usize,
    /// It may be the seed of the ratings; the paths are independent of them.
    pub seed: u64,
    /// How long before each date the lagged values are taken.
    pub lag: f64,
}

versioned!(rxva_portfolio, first released up to lag);

impl Default for rxva_portfolio {
    fn default() -> Self {
        Self { size: size_of::<Self>(), initial_value: 0.0, terms: ptr::null(), term_count: 0, seed: 0, lag: 0.0 }
    }
}

/// Fills `portfolio`, whose sizeof is `size`, with no terms.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_portfolio_defaults(portfolio: *mut rxva_portfolio, size: usize) -> rxva_status {
    unsafe { fill(portfolio, size, Ok(rxva_portfolio::default())) }
}

/// Draws terms as the paper does: sigma = `scale` x a standard normal, and lifetimes uniform up to `horizon`,
/// which is the first term's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_portfolio_draw_terms(
    seed: u64,
    scale: f64,
    horizon: f64,
    terms: *mut rxva_portfolio_term,
    count: usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe { call(error, || Ok(PortfolioTerm::draw(seed, scale, horizon, output("terms", terms, count)?)?)) }
}

/// Writes the values of `paths` paths from `first_path` on: a row per path, a column per date. `lagged_values` may be
/// null; if not, it has the same capacity and gets the values at each date less `lag`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_portfolio_sample(
    portfolio: *const rxva_portfolio,
    dates: rxva_array,
    first_path: u64,
    paths: usize,
    values: *mut f64,
    lagged_values: *mut f64,
    capacity: usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let given = read("portfolio", portfolio)?;
            let portfolio =
                Portfolio::new(given.initial_value, input("terms", given.terms, given.term_count)?, given.seed)?;
            let (dates, values) = (dates.read("dates")?, output("values", values, capacity)?);
            if lagged_values.is_null() {
                return Ok(portfolio.sample(dates, first_path, paths, values)?);
            }
            let lagged_values = output("lagged_values", lagged_values, capacity)?;
            Ok(portfolio.sample_with_lag(dates, given.lag, first_path, paths, values, lagged_values)?)
        })
    }
}
