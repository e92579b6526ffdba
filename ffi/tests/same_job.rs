//! Each field of a C job reaches the field of that name in the core. Every value differs from the others, so a job
//! with two fields swapped, or one dropped, has another fingerprint and its totals do not merge.

use std::ptr::{null, null_mut};

use rxva_core::chain::{Measure, Model};
use rxva_core::collateral::{Csa, Transfers};
use rxva_core::market::DiscountCurve;
use rxva_core::xva::{
    Accumulator, CreditShift, Driver, Funding, FundingRate, Job, OwnCurve, Party, Pricer, Shift, Side, Stress,
};
use rxva_ffi::*;

const SAVED_MODEL: &[u8] = include_bytes!("../../tests/data/model-v1.bin");
const DATES: &[f64] = &[0.0, 0.5, 1.0];
const THRESHOLDS: &[f64] = &[60.0, 50.0, 40.0, 30.0, 20.0, 10.0];

fn array(values: &'static [f64]) -> rxva_array {
    rxva_array_of(values.as_ptr(), values.len())
}

fn saved_by_the_core() -> Vec<u8> {
    let model = Model::load(SAVED_MODEL, vec![0.0; 10_000]).unwrap();
    let chain = model.chain(Measure::RiskNeutral);
    let [mut csa, mut frozen] = [Csa::with_thresholds(THRESHOLDS, &[15.0]); 2];
    (csa.bank.multipliers, csa.counterparty.multipliers) = (&[1.1], &[1.2]);
    (csa.bank.notional_shares, csa.counterparty.notional_shares) = (&[0.03], &[0.04]);
    (csa.bank.cure_period, csa.counterparty.cure_period) = (0.05, 0.06);
    (csa.bank.termination_rating, csa.counterparty.termination_rating) = (Some(4), Some(5));
    (csa.bank.termination_cure_period, csa.counterparty.termination_cure_period) = (0.07, 0.08);
    (csa.notionals, csa.notional_dates) = (&[9.0, 8.0], &[0.0, 0.7]);
    (csa.rounding, csa.transfers, csa.collateral_spread) = (2.0, Transfers::Isda, 0.001);
    (csa.bank.minimum_transfers, csa.counterparty.minimum_transfers) = (&[1.3], &[1.4]);
    (csa.bank.independent_amounts, csa.counterparty.independent_amounts) = (&[1.5], &[1.6]);
    (csa.call_interval, csa.opening_balance, csa.rehypothecation) = (0.09, Some(1.7), true);
    frozen.frozen_triggers = true;

    let [mut bank, mut counterparty] = [Party::new(chain, 1, 0.55), Party::new(chain, 2, 0.65)];
    (bank.curve, bank.stress) = (Some(OwnCurve::new(&[2.0], &[0.02])), Stress::Default);
    (counterparty.slope, counterparty.driver, counterparty.levels) = (0.5, Driver::Cube, &[0.1, 0.2]);
    let (mut of_bank, mut of_counterparty) = (CreditShift::new(Side::Bank), CreditShift::new(Side::Counterparty));
    of_bank.default_probabilities = &[0.025];
    (of_counterparty.chain, of_counterparty.levels) = (Some(chain), &[0.3, 0.4]);

    let (csas, shifts) = ([csa, frozen], [Shift::Bank(chain), Shift::Credit(of_bank), Shift::Credit(of_counterparty)]);
    let mut job = Job::new(DATES, bank, counterparty, &csas);
    let lending = FundingRate::Curve(DiscountCurve::new(&[3.0], &[0.002]).unwrap());
    (job.shifts, job.funding) = (&shifts, Some(Funding::new(FundingRate::Spreads(&[0.01]), lending)));
    (job.seed, job.margin_period_of_risk) = (11, Some(0.6));
    job.discount = DiscountCurve::new(&[4.0], &[0.003]).unwrap();
    (job.profiles, job.termination_outflows, job.numeraire) = (true, true, true);

    let mut tables = vec![0.0; Pricer::memory_len(&job).unwrap()];
    let pricer = Pricer::new(&job, &mut tables).unwrap();
    let mut sums = vec![0.0; pricer.accumulator_len()];
    let totals = Accumulator::new(&pricer, &mut sums).unwrap();
    let mut saved = vec![0; totals.byte_len()];
    totals.save(&mut saved).unwrap();
    saved
}

#[test]
fn each_field_of_a_c_job_reaches_the_core() {
    const SIZE: usize = 1 << 20;
    let mut memories = [(); 3].map(|()| vec![0_u8; SIZE]);
    let [for_model, for_pricer, for_totals] = memories.each_mut().map(|memory| memory.as_mut_ptr().cast());
    let (mut model, mut pricer, mut totals) = (null(), null(), null_mut());
    // SAFETY: each pointer is to a live value or array of the stated length.
    let status = unsafe {
        rxva_model_load(SAVED_MODEL.as_ptr().cast(), SAVED_MODEL.len(), for_model, SIZE, &mut model, null_mut())
    };
    assert_eq!(status, RXVA_OK);

    let plain =
        rxva_csa { bank_thresholds: array(THRESHOLDS), counterparty_thresholds: array(&[15.0]), ..Default::default() };
    let csa = rxva_csa {
        bank_multipliers: array(&[1.1]),
        counterparty_multipliers: array(&[1.2]),
        bank_notional_shares: array(&[0.03]),
        counterparty_notional_shares: array(&[0.04]),
        bank_cure_period: 0.05,
        counterparty_cure_period: 0.06,
        bank_termination_rating: 4,
        counterparty_termination_rating: 5,
        bank_termination_cure_period: 0.07,
        counterparty_termination_cure_period: 0.08,
        notionals: array(&[9.0, 8.0]),
        notional_dates: array(&[0.0, 0.7]),
        rounding: 2.0,
        transfers: RXVA_TRANSFERS_ISDA,
        collateral_spread: 0.001,
        bank_minimum_transfers: array(&[1.3]),
        counterparty_minimum_transfers: array(&[1.4]),
        bank_independent_amounts: array(&[1.5]),
        counterparty_independent_amounts: array(&[1.6]),
        call_interval: 0.09,
        opening_balance: 1.7,
        has_opening_balance: 1,
        rehypothecation: 1,
        ..plain
    };
    let csas = [csa, rxva_csa { frozen_triggers: 1, ..plain }];
    let bank = rxva_credit {
        default_tenors: array(&[2.0]),
        default_probabilities: array(&[0.02]),
        stress: RXVA_STRESS_DEFAULT,
        ..Default::default()
    };
    let counterparty =
        rxva_credit { slope: 0.5, driver: RXVA_DRIVER_CUBE, levels: array(&[0.1, 0.2]), ..Default::default() };
    let shift = rxva_shift { model, party: RXVA_PARTY_BANK };
    let credit_shifts = [
        rxva_credit_shift { party: RXVA_PARTY_BANK, default_probabilities: array(&[0.025]), ..Default::default() },
        rxva_credit_shift { model, levels: array(&[0.3, 0.4]), ..Default::default() },
    ];
    let funding = rxva_funding {
        borrowing_spreads: array(&[0.01]),
        lending_tenors: array(&[3.0]),
        lending_zero_rates: array(&[0.002]),
        ..Default::default()
    };
    let job = rxva_job {
        dates: array(DATES),
        bank_model: model,
        counterparty_model: model,
        bank_rating: 1,
        counterparty_rating: 2,
        bank_loss_given_default: 0.55,
        counterparty_loss_given_default: 0.65,
        seed: 11,
        margin_period_of_risk: 0.6,
        has_margin_period_of_risk: 1,
        discount_tenors: array(&[4.0]),
        zero_rates: array(&[0.003]),
        bank_credit: &bank,
        counterparty_credit: &counterparty,
        csas: csas.as_ptr(),
        csa_count: 2,
        shifts: &shift,
        shift_count: 1,
        credit_shifts: credit_shifts.as_ptr(),
        credit_shift_count: 2,
        funding: &funding,
        profiles: 1,
        termination_outflows: 1,
        has_numeraire: 1,
        ..Default::default()
    };

    let saved = saved_by_the_core();
    // SAFETY: as above.
    let mut merges = |job: &rxva_job| unsafe {
        assert_eq!(rxva_pricer_new(job, for_pricer, SIZE, &mut pricer, null_mut()), RXVA_OK);
        assert_eq!(rxva_accumulator_new(pricer, for_totals, SIZE, &mut totals, null_mut()), RXVA_OK);
        rxva_accumulator_merge_saved(totals, saved.as_ptr().cast(), saved.len(), null_mut())
    };
    assert_eq!(merges(&job), RXVA_OK);
    let swapped = [rxva_csa { bank_cure_period: 0.06, counterparty_cure_period: 0.05, ..csa }, csas[1]];
    assert_eq!(merges(&rxva_job { csas: swapped.as_ptr(), ..job }), RXVA_ERROR_DIFFERENT_JOB);
}
