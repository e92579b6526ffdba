//! The choices of a calibration, and the call that runs it.

use core::ffi::c_void;

use rxva_core::calibration::{ChangeOfMeasure, Options, calibrate, calibrate_from, workspace_len};

use crate::array::{read_all, rxva_array};
use crate::boundary::failure::{Result, choice, number_of};
use crate::boundary::handle::{self, Site, get};
use crate::boundary::pointers::out;
use crate::boundary::versioned::{out_struct, read, versioned};
use crate::defaults::fill;
use crate::error::{call, rxva_error};
use crate::fit::rxva_fit;
use crate::market::{WITHDRAWALS, read_market, rxva_market, rxva_withdrawals};
use crate::model::{Stored, rxva_model};
use crate::repair::{REPAIRS, rxva_repair};
use crate::status::rxva_status;

/// How the risk-neutral rates Q follow from the historical ones A: `RXVA_CHANGE_*`.
pub type rxva_change_of_measure = i32;
/// Q(i, j) = A(i, j) h(j) / h(i), as in Kamm's paper. It fits most curves to several years.
pub const RXVA_CHANGE_EXPONENTIAL: rxva_change_of_measure = 0;
/// Q(i, j) = h(i) A(i, j), after Jarrow, Lando and Turnbull. It fits one period and seldom more.
pub const RXVA_CHANGE_JLT: rxva_change_of_measure = 1;
/// The rates nearest to A that reprice every default probability. It fits any rising curves.
pub const RXVA_CHANGE_NEAREST: rxva_change_of_measure = 2;
/// Q = A: only extracts the generators. Default probabilities are not read.
pub const RXVA_CHANGE_IDENTITY: rxva_change_of_measure = 3;
const CHANGES: &[ChangeOfMeasure] =
    &[ChangeOfMeasure::Exponential, ChangeOfMeasure::Jlt, ChangeOfMeasure::Nearest, ChangeOfMeasure::Identity];

/// The choices of a calibration. Weights, bounds and freezing apply to the exponential and JLT changes of measure.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_options {
    /// Set by `rxva_options_defaults` or `rxva_options_paper`.
    pub size: usize,
    /// The change of measure.
    pub change_of_measure: rxva_change_of_measure,
    /// Where withdrawn ratings go.
    pub withdrawals: rxva_withdrawals,
    /// How a logarithm is made a generator.
    pub repair: rxva_repair,
    /// Not zero keeps the historical rates as extracted, and fits only h.
    pub frozen_generator: i32,
    /// The least historical rate. It is what lets a top rating reach its default probability.
    pub min_rate: f64,
    /// The greatest historical rate.
    pub max_rate: f64,
    /// The least h.
    pub min_h: f64,
    /// The greatest h.
    pub max_h: f64,
    /// The h that each period starts from. Zero starts each rating where its own default rate matches the market.
    pub initial_h: f64,
    /// states x states weights on the moves of the historical rates; none for ones. Infinity freezes a rate.
    pub rate_weights: rxva_array,
    /// A weight per rating but default on the errors in default probability; none for ones.
    pub default_weights: rxva_array,
    /// The weight on rates that make a rating riskier than a worse one; zero for no penalty.
    pub ordering_weight: f64,
    /// The largest error in a default probability that still counts as repricing it.
    pub tolerance: f64,
    /// The most iterations for one period, or for the joint fit.
    pub max_iterations: u32,
    /// Not zero makes `RXVA_CHANGE_NEAREST` fit all periods at once even where it could go period by period.
    pub always_joint: i32,
}

versioned!(rxva_options, first released up to always_joint);

impl Default for rxva_options {
    fn default() -> Self {
        Self::of(Options::default())
    }
}

impl rxva_options {
    fn of(options: Options<'static>) -> Self {
        Self {
            size: size_of::<Self>(),
            change_of_measure: number_of(options.change_of_measure, CHANGES),
            withdrawals: number_of(options.withdrawals, WITHDRAWALS),
            repair: number_of(options.repair, REPAIRS),
            frozen_generator: options.frozen_generator.into(),
            min_rate: options.min_rate,
            max_rate: options.max_rate,
            min_h: options.min_h,
            max_h: options.max_h,
            initial_h: options.initial_h,
            rate_weights: rxva_array::EMPTY,
            default_weights: rxva_array::EMPTY,
            ordering_weight: options.ordering_weight,
            tolerance: options.tolerance,
            max_iterations: options.max_iterations as u32,
            always_joint: options.always_joint.into(),
        }
    }
}

/// # Safety
/// `options` is null, or reaches as many bytes as its `size` says. The arrays that it points to last for `'a`.
unsafe fn read_options<'a>(options: *const rxva_options) -> Result<Options<'a>> {
    let given = unsafe { read("options", options) }?;
    let mut options = Options::new(choice("change_of_measure", given.change_of_measure, CHANGES)?);
    options.withdrawals = choice("withdrawals", given.withdrawals, WITHDRAWALS)?;
    options.repair = choice("repair", given.repair, REPAIRS)?;
    options.frozen_generator = given.frozen_generator != 0;
    (options.min_rate, options.max_rate) = (given.min_rate, given.max_rate);
    (options.min_h, options.max_h, options.initial_h) = (given.min_h, given.max_h, given.initial_h);
    [options.rate_weights, options.default_weights] =
        unsafe { read_all([("rate_weights", given.rate_weights), ("default_weights", given.default_weights)]) }?;
    (options.ordering_weight, options.tolerance) = (given.ordering_weight, given.tolerance);
    (options.max_iterations, options.always_joint) = (given.max_iterations as usize, given.always_joint != 0);
    Ok(options)
}

/// Fills `options`, whose sizeof is `size`, with the defaults for a change of measure. JLT's freeze the generator.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_options_defaults(
    options: *mut rxva_options,
    size: usize,
    change: rxva_change_of_measure,
) -> rxva_status {
    unsafe { fill(options, size, choice("change", change, CHANGES).map(Options::new).map(rxva_options::of)) }
}

/// Fills `options` with the settings that reproduce Kamm's tables: for the exponential change, 0.01 <= h <= 2.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_options_paper(
    options: *mut rxva_options,
    size: usize,
    change: rxva_change_of_measure,
) -> rxva_status {
    unsafe { fill(options, size, choice("change", change, CHANGES).map(Options::paper).map(rxva_options::of)) }
}

/// The bytes that `rxva_calibrate` and `rxva_calibrate_from` need. They depend on the states, the tenors and the options alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_calibrate_size(
    market: *const rxva_market,
    options: *const rxva_options,
    size: *mut usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let numbers = workspace_len(&read_market(market)?, &read_options(options)?)?;
            out("size", size)?.write(handle::bytes::<rxva_model>(numbers)?);
            Ok(())
        })
    }
}

/// The body of both calls. It starts from `base` if there is one.
///
/// # Safety
/// `memory` reaches `size` bytes, in which lies no input but possibly `base`, which is then refused.
unsafe fn calibrate_in(
    base: Option<*const rxva_model>,
    market: *const rxva_market,
    options: *const rxva_options,
    (memory, size): (*mut c_void, usize),
    model: *mut *const rxva_model,
    fit: *mut rxva_fit,
) -> Result<()> {
    unsafe {
        let (market, options) = (read_market(market)?, read_options(options)?);
        let (model, fit) = (out("model", model)?, out_struct("fit", fit)?);
        let site = Site::new(memory, size, workspace_len(&market, &options)?)?;
        let start = base.map(|base| site.check_apart("base", base).and_then(|()| get("base", base)?.report()));
        let start = start.transpose()?;
        model.write(site.build(|workspace| {
            let report = match start {
                Some(base) => calibrate_from(base, &market, &options, workspace)?,
                None => calibrate(&market, &options, workspace)?,
            };
            fit.write(rxva_fit::of(&report));
            Ok(Stored::calibrated(report))
        })?);
    }
    Ok(())
}

/// Calibrates a model in `memory`. Success does not mean that the market is repriced: check `fit->outcome`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_calibrate(
    market: *const rxva_market,
    options: *const rxva_options,
    memory: *mut c_void,
    size: usize,
    model: *mut *const rxva_model,
    fit: *mut rxva_fit,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe { call(error, || calibrate_in(None, market, options, (memory, size), model, fit)) }
}

/// The same, starting from the solution of `base`, which `rxva_calibrate` made of the same matrices, tenors and options.
/// For a market with `shift_terms` it gives the bits that `rxva_calibrate` gives, without fitting the base again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_calibrate_from(
    base: *const rxva_model,
    market: *const rxva_market,
    options: *const rxva_options,
    memory: *mut c_void,
    size: usize,
    model: *mut *const rxva_model,
    fit: *mut rxva_fit,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe { call(error, || calibrate_in(Some(base), market, options, (memory, size), model, fit)) }
}
