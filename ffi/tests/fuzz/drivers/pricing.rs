//! Jobs with any terms, and every result of their totals.

use std::ptr::{null, null_mut};

use rxva_ffi::*;

use super::{Input, Model, array, c, defaults, finite_or_untouched, result};

pub struct Totals {
    pub handle: *mut rxva_accumulator,
    dates: usize,
    ratings: usize,
    _memory: [Vec<u8>; 2],
}

fn random_csa(input: &mut Input, amounts: &[Vec<f64>; 6]) -> rxva_csa {
    let mut csa: rxva_csa = defaults(rxva_csa_defaults);
    [
        csa.bank_thresholds,
        csa.bank_minimum_transfers,
        csa.bank_independent_amounts,
        csa.counterparty_thresholds,
        csa.counterparty_minimum_transfers,
        csa.counterparty_independent_amounts,
    ] = amounts.each_ref().map(|values| array(values));
    (csa.bank_termination_rating, csa.counterparty_termination_rating) =
        (input.below(5) as i32 - 1, input.below(5) as i32 - 1);
    for term in [&mut csa.rounding, &mut csa.call_interval, &mut csa.opening_balance] {
        *term = if input.flag() == 1 { input.number(0.3) } else { 0.0 };
    }
    (csa.has_opening_balance, csa.rehypothecation) = (input.flag(), input.flag());
    csa
}

/// Prices a few paths.
pub fn price(input: &mut Input, bank: &Model, counterparty: &Model, shifted: Option<&Model>) -> Option<Totals> {
    let ratings = [bank.states() - 1, counterparty.states() - 1];
    let amounts = std::array::from_fn(|term| {
        let count = [0, 1, ratings[term / 3]][input.below(3)];
        input.numbers(count, 2.0)
    });
    let csa = random_csa(input, &amounts);
    let mut job: rxva_job = defaults(rxva_job_defaults);
    (job.bank_model, job.bank_rating, job.bank_loss_given_default) =
        (bank.handle, input.below(ratings[0] + 1), input.number(0.4));
    (job.counterparty_model, job.counterparty_rating) = (counterparty.handle, input.below(ratings[1]));
    (job.estimator, job.values_are_discounted, job.profiles) = (input.flag(), input.flag(), 1 - input.flag());
    (job.has_margin_period_of_risk, job.margin_period_of_risk) = (input.flag(), input.number(0.1));
    let shift = shifted.map(|model| rxva_shift { model: model.handle, party: RXVA_PARTY_COUNTERPARTY });
    (job.csas, job.csa_count, job.shifts, job.shift_count) = (&csa, 1, shift.as_slice().as_ptr(), shift.iter().len());
    let (knots, steps) = (input.below(3), [3, 1, 5, 16, 17, 35][input.below(6)]);
    let (tenors, rates, dates) =
        (input.rising(knots, 1.0), input.numbers(knots, 0.03), [vec![0.0], input.rising(steps, 0.25)].concat());
    (job.discount_tenors, job.zero_rates, job.dates) = (array(&tenors), array(&rates), array(&dates));

    let (mut size, mut pricer, mut handle, mut error): (_, _, _, rxva_error) = (0, null(), null_mut(), result());
    (c!(rxva_pricer_size(&job, &mut size, &mut error)) == RXVA_OK).then_some(())?;
    let mut tables = vec![0xff_u8; size];
    assert_eq!(c!(rxva_pricer_new(&job, tables.as_mut_ptr().cast(), size, &mut pricer, null_mut())), RXVA_OK);
    assert_eq!(c!(rxva_accumulator_size(pricer, &mut size, null_mut())), RXVA_OK);
    let mut sums = vec![0xff_u8; size];
    assert_eq!(c!(rxva_accumulator_new(pricer, sums.as_mut_ptr().cast(), size, &mut handle, null_mut())), RXVA_OK);
    let totals = Totals { handle, dates: dates.len(), ratings: ratings[1], _memory: [tables, sums] };

    let mut block: rxva_block = defaults(rxva_block_defaults);
    (block.paths, block.path_stride, block.date_stride) =
        [(2, dates.len(), 1), (2, 1, 2), (2, usize::MAX, 1), (1, 0, 1), (2, 0, 0)][input.below(5)];
    let values: Vec<f64> = input.numbers(2 * dates.len(), 3.0).iter().map(|value| value - 4.0).collect();
    block.values = array(&values);
    block.lagged_values = array(&values[..values.len() * job.has_margin_period_of_risk as usize]);
    let before = totals.saved();
    if c!(rxva_accumulator_add(handle, &block, &mut error)) != RXVA_OK {
        assert_eq!(totals.saved(), before);
    }
    let mut points = vec![c!(std::mem::zeroed::<rxva_trace_point>()); dates.len()];
    c!(rxva_accumulator_trace(handle, 0, &block, points.as_mut_ptr(), points.len(), null_mut()));
    assert!(points.iter().all(|point| point.value.is_finite() && point.collateral.is_finite()));
    Some(totals)
}

impl Totals {
    pub fn saved(&self) -> Vec<u8> {
        let mut bytes = vec![0; c!(rxva_accumulator_saved_length(self.handle))];
        assert_eq!(c!(rxva_accumulator_save(self.handle, bytes.as_mut_ptr().cast(), bytes.len(), null_mut())), RXVA_OK);
        bytes
    }

    pub fn check_results(&self) {
        let (mut xva, mut change): (rxva_xva, rxva_xva) = (result(), result());
        c!(rxva_accumulator_xva(self.handle, 0, &mut xva, null_mut()));
        c!(rxva_accumulator_sensitivity(self.handle, 0, 0, &mut change, null_mut()));
        for rxva_xva { cva, cva_se, dva, dva_se, bva, bva_se, .. } in [xva, change] {
            assert!([cva, cva_se, dva, dva_se, bva, bva_se].iter().all(|value| value.is_finite()));
        }
        for profile in 0..=RXVA_PROFILE_THREE_NOTCH_DOWNGRADE {
            finite_or_untouched(self.dates, |out| {
                c!(rxva_accumulator_profile(self.handle, 0, profile, out, self.dates, null_mut()))
            });
        }
        finite_or_untouched(self.ratings, |out| {
            c!(rxva_accumulator_cva_by_rating(self.handle, 0, out, self.ratings, null_mut()))
        });
    }
}
