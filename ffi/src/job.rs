//! What is to be priced.

use core::mem::MaybeUninit;
use core::ptr;

use rxva_core::collateral::Csa;
use rxva_core::limits::{MAX_CSAS, MAX_SHIFTS};
use rxva_core::xva::{Estimator, Job, Party, Pricer, Shift, Side};

use crate::array::rxva_array;
use crate::boundary::failure::{Failure, Result, choice};
use crate::boundary::pointers::input;
use crate::boundary::scratch::Scratch;
use crate::boundary::versioned::{read_each, read_over, versioned};
use crate::credit::{Levels, rxva_credit};
use crate::csa::rxva_csa;
use crate::defaults::fill;
use crate::funding::{read_funding, rxva_funding};
use crate::market::read_discount;
use crate::model::{RXVA_MEASURE_RISK_NEUTRAL, read_chain, rxva_measure, rxva_model};
use crate::shift::{rxva_credit_shift, rxva_shift};
use crate::status::rxva_status;

/// How the parties' ratings are averaged over: `RXVA_ESTIMATOR_*`.
pub type rxva_estimator = i32;
/// Sums over them exactly. Where the balance has a memory, as under a minimum transfer, rounding or a termination cure
/// period, it draws the migrations and integrates the default.
pub const RXVA_ESTIMATOR_INTEGRATED: rxva_estimator = 0;
/// Draws both rating paths and pays the loss where one defaults, as in Kamm's paper. It is far noisier.
pub const RXVA_ESTIMATOR_SIMULATED: rxva_estimator = 1;
/// `RXVA_ESTIMATOR_INTEGRATED` with a control variate, where that draws the migrations: the same agreement without the
/// terms that have memory. Use it for good names, whose price a few drawn paths would otherwise carry.
pub const RXVA_ESTIMATOR_CONTROLLED: rxva_estimator = 2;
const ESTIMATORS: &[Estimator] = &[Estimator::Integrated, Estimator::Simulated, Estimator::Controlled];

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
    /// From 0 to 96, with the credit shifts.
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
    /// Not zero if the paths are already discounted. The curve then only undoes that, for the thresholds and for the
    /// results that are not discounted, such as PFE and effective EPE. With no curve and no numeraire they stay
    /// discounted.
    pub values_are_discounted: i32,
    /// The default is integrated.
    pub estimator: rxva_estimator,
    /// The default is Q.
    pub measure: rxva_measure,
    /// Not zero also accumulates the profiles and the CVA by rating, which takes longer.
    pub profiles: i32,
    /// Not zero gives unilateral CVA: the bank has one rating and cannot default, and its other fields are not read.
    pub bank_is_default_free: i32,
    /// The bank's own curve and wrong-way risk; null if it follows its model.
    pub bank_credit: *const rxva_credit,
    /// The counterparty's, likewise.
    pub counterparty_credit: *const rxva_credit,
    /// More shifts, which are numbered on from `shift_count`.
    pub credit_shifts: *const rxva_credit_shift,
    /// How many there are.
    pub credit_shift_count: usize,
    /// The rates for `rxva_accumulator_funding`, or null. An agreement's `collateral_spread` also turns it on.
    pub funding: *const rxva_funding,
    /// Not zero also accumulates what `rxva_accumulator_pfe` needs: 24 kB for each date and agreement.
    pub quantiles: i32,
    /// Not zero also accumulates the profiles of termination payments. It needs `profiles`.
    pub termination_outflows: i32,
    /// Not zero if the values are deflated and each block has `numeraires`, which then replace the discount factors.
    /// `values_are_discounted` is ignored, and the discount curve serves only as the base of the funding rates.
    pub has_numeraire: i32,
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
            bank_credit: ptr::null(),
            counterparty_credit: ptr::null(),
            credit_shifts: ptr::null(),
            credit_shift_count: 0,
            funding: ptr::null(),
            quantiles: 0,
            termination_outflows: 0,
            has_numeraire: 0,
        }
    }
}

const fn scratch_len(csas: usize, shifts: usize) -> usize {
    Scratch::len_for::<Csa<'_>>(csas) + Scratch::len_for::<Shift<'_>>(shifts)
}

/// A job for `rxva_job::apply_to` to fill. Filling in place is far less code than returning a job in a `Result`.
pub(crate) const fn blank_job<'a>() -> Job<'a> {
    Job::new(&[], Party::DEFAULT_FREE, Party::DEFAULT_FREE, &[])
}

impl rxva_job {
    /// # Safety
    /// The party's model, credit and arrays last as long as `party` is used.
    #[inline(never)]
    unsafe fn apply_party_to(&self, side: Side, levels: Levels, party: &mut Party<'_>) -> Result<()> {
        let (model_name, model, credit_name, credit);
        ((model_name, model), (credit_name, credit), party.rating, party.loss_given_default) = match side {
            Side::Bank => (
                ("bank_model", self.bank_model),
                ("bank_credit", self.bank_credit),
                self.bank_rating,
                self.bank_loss_given_default,
            ),
            Side::Counterparty => (
                ("counterparty_model", self.counterparty_model),
                ("counterparty_credit", self.counterparty_credit),
                self.counterparty_rating,
                self.counterparty_loss_given_default,
            ),
        };
        let mut given = rxva_credit::default();
        unsafe {
            party.chain = read_chain(model_name, model, self.measure)?;
            if !credit.is_null() {
                read_over(credit_name, credit, &mut given)?;
            }
            given.apply_to(party, levels)
        }
    }

    /// Sets all of a blank job but its agreements, shifts and funding.
    ///
    /// # Safety
    /// The models, credits and arrays that this job points to last as long as `job` is used.
    #[inline(never)]
    pub(crate) unsafe fn apply_setting_to(&self, job: &mut Job<'_>, levels: Levels) -> Result<()> {
        unsafe {
            if self.bank_is_default_free == 0 {
                self.apply_party_to(Side::Bank, levels, &mut job.bank)?;
            }
            self.apply_party_to(Side::Counterparty, levels, &mut job.counterparty)?;
            job.dates = self.dates.read("dates")?;
            job.discount = read_discount(self.discount_tenors, self.zero_rates)?;
        }
        job.estimator = choice("estimator", self.estimator, ESTIMATORS)?;
        job.margin_period_of_risk = (self.has_margin_period_of_risk != 0).then_some(self.margin_period_of_risk);
        job.seed = self.seed;
        job.values_are_discounted = self.values_are_discounted != 0;
        job.numeraire = self.has_numeraire != 0;
        job.profiles = self.profiles != 0;
        job.quantiles = self.quantiles != 0;
        job.termination_outflows = self.termination_outflows != 0;
        Ok(())
    }

    /// The room that `apply_to` needs, in `f64`.
    pub(crate) const fn scratch_len(&self) -> usize {
        scratch_len(self.csa_count, self.shift_count + self.credit_shift_count)
    }

    /// Sets all of a blank job, with its agreements and shifts in `scratch`. Their counts must have been checked.
    ///
    /// # Safety
    /// All that this job points to lasts for `'a`, and lies outside `scratch`.
    #[inline(never)]
    pub(crate) unsafe fn apply_to<'a>(&self, job: &mut Job<'a>, mut scratch: Scratch<'a>) -> Result<()> {
        let mut csas = scratch.list(self.csa_count);
        let mut shifts = scratch.list(self.shift_count + self.credit_shift_count);
        unsafe {
            read_each("csas", self.csas, self.csa_count, &mut |csa| csa.apply_to(csas.push(Csa::perfect())))?;
            for (index, shift) in input("shifts", self.shifts, self.shift_count)?.iter().enumerate() {
                let mut outcome = shift.add_to(&mut shifts, self.measure);
                if let Err(failure) = &mut outcome {
                    failure.set_index(index);
                    return outcome;
                }
            }
            read_each("credit_shifts", self.credit_shifts, self.credit_shift_count, &mut |shift| {
                shift.add_to(&mut shifts, self.measure)
            })?;
            (job.csas, job.shifts) = (csas.into_slice(), shifts.into_slice());
            self.apply_setting_to(job, Levels::Given)?;
            read_funding(self.funding, &mut job.funding)
        }
    }

    /// Checks the job, and gives the `f64` that its tables take. The caller has given no memory yet, so this has room
    /// for the longest lists on the stack. It is never inlined, which frees that room before the tables are built.
    ///
    /// # Safety
    /// Each of the job's pointers is null or reaches what its type and count say.
    #[inline(never)]
    pub(crate) unsafe fn tables_len(&self) -> Result<usize> {
        if self.csa_count > MAX_CSAS {
            return Err(Failure::too_many("csas", MAX_CSAS));
        }
        if self.shift_count.saturating_add(self.credit_shift_count) > MAX_SHIFTS {
            return Err(Failure::too_many("shifts", MAX_SHIFTS));
        }
        let mut room = [MaybeUninit::uninit(); scratch_len(MAX_CSAS, MAX_SHIFTS)];
        let mut job = blank_job();
        unsafe { self.apply_to(&mut job, Scratch::new(&mut room)) }?;
        Ok(Pricer::memory_len(&job)?)
    }

    /// The models that `apply_setting_to` reads.
    pub(crate) fn party_models(&self) -> impl Iterator<Item = *const rxva_model> {
        (self.bank_is_default_free == 0).then_some(self.bank_model).into_iter().chain([self.counterparty_model])
    }

    /// Gives `visit` every model that `apply_to` reads.
    ///
    /// # Safety
    /// The job's two arrays of shifts reach what their counts say.
    pub(crate) unsafe fn each_model(&self, visit: &dyn Fn(*const rxva_model) -> Result<()>) -> Result<()> {
        self.party_models().try_for_each(visit)?;
        unsafe {
            input("shifts", self.shifts, self.shift_count)?.iter().try_for_each(|shift| visit(shift.model))?;
            read_each("credit_shifts", self.credit_shifts, self.credit_shift_count, &mut |shift| {
                if shift.model.is_null() { Ok(()) } else { visit(shift.model) }
            })
        }
    }
}

/// Fills `job`, whose sizeof is `size`, with the defaults. Dates, models and agreements are still to be set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_job_defaults(job: *mut rxva_job, size: usize) -> rxva_status {
    unsafe { fill(job, size, Ok(rxva_job::default())) }
}
