//! What is to be priced, and its compiled form.

use core::ffi::c_void;
use core::ptr;

use heapless::Vec;
use rxva_core::limits::{MAX_CSAS, MAX_SHIFTS};
use rxva_core::xva::{Estimator, Job, Party, Pricer, Shift};

use crate::array::rxva_array;
use crate::boundary::failure::{Failure, Result, choice};
use crate::boundary::handle::{self, Opaque, Site};
use crate::boundary::pointers::{input, out, plain_elements};
use crate::boundary::versioned::{read, versioned};
use crate::csa::{read_csa, rxva_csa};
use crate::defaults::fill;
use crate::error::{call, rxva_error};
use crate::market::read_discount;
use crate::model::{RXVA_MEASURE_RISK_NEUTRAL, read_chain, rxva_measure, rxva_model};
use crate::simulation::rxva_party;
use crate::status::rxva_status;

/// How the parties' ratings are averaged over: `RXVA_ESTIMATOR_*`.
pub type rxva_estimator = i32;
/// Sums over them exactly. Under a minimum transfer or rounding it draws the migrations and integrates the default.
pub const RXVA_ESTIMATOR_INTEGRATED: rxva_estimator = 0;
/// Draws both rating paths and pays the loss where one defaults, as in Kamm's paper. It is far noisier.
pub const RXVA_ESTIMATOR_SIMULATED: rxva_estimator = 1;
const ESTIMATORS: &[Estimator] = &[Estimator::Integrated, Estimator::Simulated];

/// Another model for one party, with the same states and periods, whose effect is priced on the same paths.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_shift {
    /// Usually the party's market calibrated again with `shift_terms` set.
    pub model: *const rxva_model,
    /// Whose model it replaces.
    pub party: rxva_party,
}

plain_elements!(rxva_shift);

/// A netting set's dates, parties and agreements.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_job {
    /// Set by `rxva_job_defaults`.
    pub size: usize,
    /// The dates of the exposure paths. The first is zero.
    pub dates: rxva_array,
    /// The bank's model.
    pub bank_model: *const rxva_model,
    /// Its rating today.
    pub bank_rating: usize,
    /// The share of an exposure that is lost in its default. The default is 0.6.
    pub bank_loss_given_default: f64,
    /// The counterparty's model, which may be another, on another scale.
    pub counterparty_model: *const rxva_model,
    /// Its rating today.
    pub counterparty_rating: usize,
    /// The default is 0.6.
    pub counterparty_loss_given_default: f64,
    /// The agreements to price on the same paths.
    pub csas: *const rxva_csa,
    /// From 1 to 32.
    pub csa_count: usize,
    /// The shifts for `rxva_accumulator_sensitivity`.
    pub shifts: *const rxva_shift,
    /// From 0 to 96.
    pub shift_count: usize,
    /// The discount curve's tenors; none for no discounting.
    pub discount_tenors: rxva_array,
    /// Its continuously compounded zero rates.
    pub zero_rates: rxva_array,
    /// Each date's collateral comes from the lagged values and the ratings this many years earlier.
    pub margin_period_of_risk: f64,
    /// The seed of the rating paths, where any are drawn.
    pub seed: u64,
    /// Zero ignores `margin_period_of_risk`: a close-out then meets the previous date's balance.
    pub has_margin_period_of_risk: i32,
    /// Not zero if the paths are already discounted. The curve then only undoes that, for the thresholds.
    pub values_are_discounted: i32,
    /// The default is integrated.
    pub estimator: rxva_estimator,
    /// The default is Q.
    pub measure: rxva_measure,
    /// Not zero also accumulates the profiles and the CVA by rating, which takes longer.
    pub profiles: i32,
    /// Not zero gives unilateral CVA: the bank has one rating and cannot default, and its fields above are not read.
    pub bank_is_default_free: i32,
}

versioned!(rxva_job, first released up to bank_is_default_free);

impl Default for rxva_job {
    fn default() -> Self {
        Self {
            size: size_of::<Self>(),
            dates: rxva_array::EMPTY,
            bank_model: ptr::null(),
            bank_rating: 0,
            bank_loss_given_default: 0.6,
            counterparty_model: ptr::null(),
            counterparty_rating: 0,
            counterparty_loss_given_default: 0.6,
            csas: ptr::null(),
            csa_count: 0,
            shifts: ptr::null(),
            shift_count: 0,
            discount_tenors: rxva_array::EMPTY,
            zero_rates: rxva_array::EMPTY,
            margin_period_of_risk: 0.0,
            seed: 0,
            has_margin_period_of_risk: 0,
            values_are_discounted: 0,
            estimator: RXVA_ESTIMATOR_INTEGRATED,
            measure: RXVA_MEASURE_RISK_NEUTRAL,
            profiles: 0,
            bank_is_default_free: 0,
        }
    }
}

/// A job compiled into tables. It keeps its own copy of the job and of the models.
pub struct rxva_pricer(());

impl Opaque for rxva_pricer {
    type Value<'m> = Pricer<'m>;
    const KIND: usize = 0x7072_6372;
}

/// Lends `work` the job and every model that it reads.
unsafe fn with_job(
    job: *const rxva_job,
    work: &mut dyn FnMut(&Job<'_>, &mut dyn Iterator<Item = *const rxva_model>) -> Result<()>,
) -> Result<()> {
    // SAFETY: the caller's agreements lie its own size apart, which `read_csa` has checked.
    unsafe {
        let given = read("job", job)?;
        let (mut csas, mut shifts) = (Vec::<_, MAX_CSAS>::new(), Vec::<_, MAX_SHIFTS>::new());
        if given.csa_count > MAX_CSAS {
            return Err(Failure::too_many("csas", MAX_CSAS));
        }
        if given.shift_count > MAX_SHIFTS {
            return Err(Failure::too_many("shifts", MAX_SHIFTS));
        }
        let mut csa = given.csas;
        for _ in 0..given.csa_count {
            csas.extend([read_csa(csa)?]);
            csa = csa.byte_add(csa.cast::<usize>().read());
        }
        let given_shifts = input("shifts", given.shifts, given.shift_count)?;
        for shift in given_shifts {
            let chain = read_chain("shifts", shift.model, given.measure)?;
            shifts.extend([choice("shifts", shift.party, &[Shift::Bank(chain), Shift::Counterparty(chain)])?]);
        }
        let bank_model = (given.bank_is_default_free == 0).then_some(given.bank_model);
        let bank = match bank_model {
            Some(model) => Party::new(
                read_chain("bank_model", model, given.measure)?,
                given.bank_rating,
                given.bank_loss_given_default,
            ),
            None => Party::DEFAULT_FREE,
        };
        let chain = read_chain("counterparty_model", given.counterparty_model, given.measure)?;
        let counterparty = Party::new(chain, given.counterparty_rating, given.counterparty_loss_given_default);
        let mut job = Job::new(given.dates.read("dates")?, bank, counterparty, &csas);
        (job.shifts, job.seed, job.profiles) = (&shifts, given.seed, given.profiles != 0);
        job.estimator = choice("estimator", given.estimator, ESTIMATORS)?;
        job.discount = read_discount(given.discount_tenors, given.zero_rates)?;
        job.values_are_discounted = given.values_are_discounted != 0;
        job.margin_period_of_risk = (given.has_margin_period_of_risk != 0).then_some(given.margin_period_of_risk);
        work(
            &job,
            &mut given_shifts.iter().map(|shift| shift.model).chain(bank_model).chain([given.counterparty_model]),
        )
    }
}

/// Fills `job`, whose sizeof is `size`, with the defaults. Dates, models and agreements are still to be set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_job_defaults(job: *mut rxva_job, size: usize) -> rxva_status {
    unsafe { fill(job, size, || Ok(rxva_job::default())) }
}

/// Checks a job, and gives the bytes that `rxva_pricer_new` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_pricer_size(
    job: *const rxva_job,
    size: *mut usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            with_job(job, &mut |job, _| {
                out("size", size)?.write(handle::bytes::<rxva_pricer>(Pricer::memory_len(job)?)?);
                Ok(())
            })
        })
    }
}

/// Compiles a job in `memory`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_pricer_new(
    job: *const rxva_job,
    memory: *mut c_void,
    size: usize,
    pricer: *mut *const rxva_pricer,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            with_job(job, &mut |job, models| {
                let (pricer, site) = (out("pricer", pricer)?, Site::new(memory, size, Pricer::memory_len(job)?)?);
                for model in models {
                    site.check_apart("model", model)?;
                }
                pricer.write(site.build(|tables| Ok(Pricer::new(job, tables)?))?);
                Ok(())
            })
        })
    }
}
