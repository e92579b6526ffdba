//! Each term on a case small enough to work out on paper.

use rxva_core::collateral::{Csa, Transfers};
use rxva_core::market::DiscountCurve;
use rxva_core::xva::{Block, Estimator, Job, Party, Pricer};

use crate::desk::{chain_of, empty, price};
use crate::support::{assert_close, model};

const DATES: [f64; 4] = [0.0, 1.0, 2.0, 3.0];
const VALUES: [f64; 4] = [10.0, 24.0, 27.0, 40.0];

fn with_hazard(hazard: f64, loss_given_default: f64) -> Party<'static> {
    Party::new(chain_of(model(2, &[1.0], &[-hazard, hazard, 0.0, 0.0])), 0, loss_given_default)
}

/// The counterparty defaults in the three years with probabilities 1/2, 1/4 and 1/8, and the bank never.
fn job(csa: Csa<'static>) -> Job<'static> {
    Job::new(&DATES, Party::DEFAULT_FREE, with_hazard(std::f64::consts::LN_2, 1.0), vec![csa].leak())
}

#[track_caller]
fn assert_exposures(job: &Job, values: &[f64], lagged_values: &[f64], [first, second, third]: [f64; 3]) {
    assert_close(
        price(job, values, lagged_values).xva(0).unwrap().cva,
        first / 2.0 + second / 4.0 + third / 8.0,
        1e-13,
    );
}

fn perfect_but(change: impl FnOnce(&mut Csa<'static>)) -> Job<'static> {
    let mut csa = Csa::perfect();
    change(&mut csa);
    job(csa)
}

#[test]
fn thresholds() {
    assert_exposures(&job(Csa::uncollateralised()), &VALUES, &[], [24.0, 27.0, 40.0]);
    assert_exposures(&job(Csa::perfect()), &VALUES, &[], [14.0, 3.0, 13.0]);
    // The balances are 0, 9 and 12. That the bank never posts makes no difference to its own loss.
    assert_exposures(&job(Csa::with_thresholds(&[f64::INFINITY], &[15.0])), &VALUES, &[], [24.0, 18.0, 28.0]);
}

#[test]
fn minimum_transfers_are_the_payers() {
    // The call for 3 in year 2 is not met.
    assert_exposures(&perfect_but(|csa| csa.counterparty.minimum_transfers = &[5.0]), &VALUES, &[], [14.0, 3.0, 16.0]);
    // The bank keeps 24 when the value falls to 21.
    let job = perfect_but(|csa| csa.bank.minimum_transfers = &[5.0]);
    assert_exposures(&job, &[10.0, 24.0, 21.0, 40.0], &[], [14.0, 0.0, 16.0]);
    assert_exposures(&job, &VALUES, &[], [14.0, 3.0, 13.0]);
}

#[test]
fn independent_amounts_are_netted() {
    let job =
        perfect_but(|csa| (csa.counterparty.independent_amounts, csa.bank.independent_amounts) = (&[6.0], &[2.0]));
    assert_exposures(&job, &VALUES, &[], [10.0, 0.0, 9.0]);
}

#[test]
fn rounding_favours_the_holder() {
    // The balances are 12, 24 and 28.
    assert_exposures(&perfect_but(|csa| csa.rounding = 4.0), &VALUES, &[], [12.0, 3.0, 12.0]);
}

#[test]
fn the_opening_balance_stands_until_the_first_call() {
    assert_exposures(&perfect_but(|csa| csa.opening_balance = Some(4.0)), &VALUES, &[], [20.0, 3.0, 13.0]);
    let job = perfect_but(|csa| (csa.opening_balance, csa.call_interval) = (Some(4.0), 2.0));
    assert_exposures(&job, &VALUES, &[], [20.0, 23.0, 13.0]);
}

#[test]
fn margin_is_called_at_its_frequency() {
    assert_exposures(&perfect_but(|csa| csa.call_interval = 2.0), &VALUES, &[], [14.0, 17.0, 13.0]);
}

#[test]
fn a_margin_period_of_risk_reads_its_own_values() {
    let mut job = job(Csa::perfect());
    job.margin_period_of_risk = Some(0.1);
    assert_exposures(&job, &VALUES, &[f64::NAN, 22.0, 29.0, 35.0], [2.0, 0.0, 5.0]);
}

#[test]
fn rehypothecated_collateral_is_lost_too() {
    let values = [-10.0, -4.0, 5.0, 5.0];
    assert_exposures(&job(Csa::perfect()), &values, &[], [0.0, 5.0, 0.0]);
    assert_exposures(&perfect_but(|csa| csa.rehypothecation = true), &values, &[], [6.0, 9.0, 0.0]);
}

#[test]
fn a_discounted_cube_meets_thresholds_in_real_money() {
    let mut job = job(Csa::with_thresholds(&[], &[15.0]));
    job.discount = DiscountCurve::new(&[1.0], &[std::f64::consts::LN_2]).unwrap();
    assert_exposures(&job, &VALUES, &[], [12.0, 4.5, 3.5]);
    job.values_are_discounted = true;
    assert_exposures(&job, &[10.0, 12.0, 6.75, 5.0], &[], [12.0, 4.5, 3.5]);
}

#[test]
fn only_the_first_default_counts_at_its_own_loss_rate() {
    let csas = [Csa::uncollateralised()];
    let job = Job::new(&DATES, with_hazard(0.1, 0.5), with_hazard(0.3, 0.8), &csas);
    let either = -(-0.4f64 * 3.0).exp_m1();
    assert_close(price(&job, &[7.0; 4], &[]).xva(0).unwrap().cva, 0.8 * 7.0 * 0.75 * either, 1e-13);
    assert_close(price(&job, &[-7.0; 4], &[]).xva(0).unwrap().dva, 0.5 * 7.0 * 0.25 * either, 1e-13);
}

/// Downgrades come at 0.3 a year, and defaults at 0.1 before one and 0.4 after.
fn two_ratings(csa: Csa<'static>) -> Job<'static> {
    let chain = chain_of(model(3, &[1.0], &[-0.4, 0.3, 0.1, 0.0, -0.4, 0.4, 0.0, 0.0, 0.0]));
    Job::new(&DATES[..3], Party::DEFAULT_FREE, Party::new(chain, 0, 1.0), vec![csa].leak())
}

#[test]
fn a_trigger_goes_by_the_rating_at_the_last_call() {
    let stays = (-0.4f64).exp();
    let within_a_year = 1.0 - stays * 1.3;
    let cva = price(&two_ratings(Csa::with_thresholds(&[], &[f64::INFINITY, 0.0])), &[5.0; 3], &[]).xva(0).unwrap().cva;
    assert_close(cva, 5.0 * within_a_year * (1.0 + stays), 1e-13);
}

#[test]
fn a_termination_rating_leaves_only_straight_defaults() {
    let mut csa = Csa::uncollateralised();
    csa.counterparty.termination_rating = Some(1);
    assert_close(price(&two_ratings(csa), &[5.0; 3], &[]).xva(0).unwrap().cva, 5.0 * 0.25 * -(-0.8f64).exp_m1(), 1e-13);
    csa.counterparty.termination_rating = Some(0);
    assert_eq!(price(&two_ratings(csa), &[5.0; 3], &[]).xva(0).unwrap().cva, 0.0);
}

#[test]
fn an_amount_that_is_a_whole_number_of_lots_is_not_rounded_up() {
    for transfers in [Transfers::Net, Transfers::Isda] {
        for (lot, threshold) in [(0.01, 0.0), (0.01, 1e6), (0.05, 0.3), (1e4, 0.0)] {
            let mut job = perfect_but(|csa| {
                (csa.rounding, csa.transfers, csa.counterparty.thresholds) = (lot, transfers, vec![threshold].leak());
            });
            job.discount = DiscountCurve::new(&[1.0], &[0.037]).unwrap();
            let mut totals = [false, true].map(|discounted| {
                job.values_are_discounted = discounted;
                empty(&job)
            });
            for lots in (1..300).map(f64::from) {
                let due = [lots, 3.0 * lots, lots, 0.0].map(|lots| lots * lot);
                for (at, totals) in totals.iter_mut().enumerate() {
                    let values = [0, 1, 2, 3].map(|date| (threshold + due[date]) * (-0.037 * (at * date) as f64).exp());
                    let mut points = [Default::default(); 4];
                    totals.trace(0, &Block::path_major(&values, SURVIVING_PATH, 1, 4), &mut points).unwrap();
                    for (point, due) in points.iter().zip(due) {
                        assert!(point.open == 1 && (point.collateral - due).abs() < 1e-6 * lot, "{due}: {point:?}");
                    }
                }
            }
        }
    }
    // A hair more than seven lots is still eight.
    assert_exposures(&perfect_but(|csa| csa.rounding = 0.01), &[0.070_000_001, 1.0, 1.0, 1.0], &[], [0.92, 0.0, 0.0]);
    assert_exposures(&perfect_but(|csa| csa.rounding = 0.01), &[0.07, 1.0, 1.0, 1.0], &[], [0.93, 0.0, 0.0]);
}

/// A path on which the counterparty of `job` is drawn not to default.
const SURVIVING_PATH: u64 = 0;

#[test]
fn a_call_for_just_the_minimum_transfer_is_met() {
    // In binary, 0.3 − 0.1 is a little under 0.2.
    for transfers in [Transfers::Net, Transfers::Isda] {
        let job = perfect_but(|csa| {
            (csa.transfers, csa.opening_balance, csa.counterparty.minimum_transfers) = (transfers, Some(0.1), &[0.2]);
        });
        assert_exposures(&job, &[0.1, 0.3, 1.0, 1.0], &[], [0.2, 0.7, 0.0]);
    }
}

#[test]
fn a_multiplier_is_that_of_the_party_that_owes() {
    // The balances are 15, 36 and 40.5, less a threshold of 5. The bank's own multiplier does not come into it.
    let job = perfect_but(|csa| {
        (csa.counterparty.multipliers, csa.counterparty.thresholds, csa.bank.multipliers) = (&[1.5], &[5.0], &[3.0]);
    });
    assert_exposures(&job, &VALUES, &[], [14.0, 0.0, 4.5]);
    // The bank posts 30 and then 12, and can lose it.
    let job = perfect_but(|csa| (csa.bank.multipliers, csa.rehypothecation) = (&[3.0], true));
    assert_exposures(&job, &[-10.0, -4.0, 5.0, 5.0], &[], [26.0, 17.0, 0.0]);
}

#[test]
fn a_buffer_is_a_share_of_the_notional_at_the_call() {
    let mut job = perfect_but(|csa| {
        (csa.counterparty.notional_shares, csa.notionals, csa.notional_dates) = (&[0.1], &[100.0, 20.0], &[0.0, 2.0]);
    });
    assert_exposures(&job, &VALUES, &[], [4.0, 0.0, 11.0]);
    // The calls now come at 0.5, 1.5 and 2.5 years.
    job.margin_period_of_risk = Some(0.5);
    assert_exposures(&job, &VALUES, &[0.0, 12.0, 14.0, 30.0], [2.0, 3.0, 8.0]);
}

#[test]
fn isdas_rule_tests_a_return_and_a_delivery_separately() {
    // The bank has posted 3 and is then owed 3. The whole swing is above the minimum, but neither half is.
    let swing = |transfers| {
        perfect_but(|csa| {
            (csa.transfers, csa.opening_balance, csa.counterparty.minimum_transfers) = (transfers, Some(-3.0), &[5.0]);
        })
    };
    assert_exposures(&swing(Transfers::Net), &[-3.0, 3.0, 9.0, 9.0], &[], [3.0, 6.0, 0.0]);
    // The call for 9 is met in year 2, while the 3 that the bank had posted are still not returned.
    assert_exposures(&swing(Transfers::Isda), &[-3.0, 3.0, 9.0, 9.0], &[], [3.0, 9.0, 3.0]);
}

#[test]
fn isdas_rule_rounds_the_transfer() {
    // From 1, a delivery of 23 becomes 24, and a return of 7 becomes 4.
    let job = perfect_but(|csa| (csa.transfers, csa.opening_balance, csa.rounding) = (Transfers::Isda, Some(1.0), 4.0));
    assert_exposures(&job, &[1.0, 24.0, 18.0, 40.0], &[], [23.0, 0.0, 19.0]);
    assert_exposures(&job, &[1.0, 24.0, 30.0, 40.0], &[], [23.0, 5.0, 7.0]);
}

/// The probability that a party of `two_ratings` defaults within a year, from its better and its worse rating.
fn defaults_within_a_year() -> [f64; 2] {
    [1.0 - 1.3 * (-0.4f64).exp(), 1.0 - (-0.4f64).exp()]
}

#[test]
fn a_downgrade_counts_once_its_cure_period_has_run() {
    let mut csa = Csa::with_thresholds(&[], &[f64::INFINITY, 0.0]);
    csa.counterparty.cure_period = 0.25;
    // In the second year the bank is also exposed to a party that was downgraded within the first one's last quarter.
    let ([better, worse], stays) = (defaults_within_a_year(), (-0.4f64).exp());
    let expected = 5.0 * (better * (1.0 + stays) + 0.3 * 0.25 * stays * worse);
    let mut job = two_ratings(csa);
    for seed in 0..2 {
        job.seed = seed;
        let xva = price(&job, &[5.0; 6], &[]).xva(0).unwrap();
        assert_close(xva.cva, expected, 1e-13);
        assert!(xva.cva_se < 1e-7);
    }
}

#[test]
fn a_cure_period_runs_up_to_a_default_before_the_call() {
    let mut csa = Csa::with_thresholds(&[], &[f64::INFINITY, 0.0]);
    csa.counterparty.cure_period = 0.25;
    let mut job = two_ratings(csa);
    job.margin_period_of_risk = Some(0.0);
    // Default at t is uncovered from the better rating, or within a quarter of the downgrade: the density is
    // exp(−0.4 t) · (0.1 + 0.3 · 0.4 · min(t, 0.25)).
    let early = (1.0 - 1.1 * (-0.1f64).exp()) / 0.16;
    let expected =
        5.0 * (0.25 * -(-0.8f64).exp_m1() + 0.12 * (early + 0.25 * ((-0.1f64).exp() - (-0.8f64).exp()) / 0.4));
    assert_close(price(&job, &[5.0; 3], &[5.0; 3]).xva(0).unwrap().cva, expected, 1e-12);
}

#[test]
fn a_default_within_the_termination_cure_period_is_a_default() {
    let mut csa = Csa::uncollateralised();
    (csa.counterparty.termination_rating, csa.counterparty.termination_cure_period) = (Some(1), 0.25);
    // The density of such a default is the same as in the test above.
    let early = (1.0 - 1.1 * (-0.1f64).exp()) / 0.16;
    let expected =
        5.0 * (0.25 * -(-0.8f64).exp_m1() + 0.12 * (early + 0.25 * ((-0.1f64).exp() - (-0.8f64).exp()) / 0.4));
    let mut job = two_ratings(csa);
    for estimator in [Estimator::Integrated, Estimator::Simulated] {
        job.estimator = estimator;
        let xva = price(&job, &vec![5.0; 3 * 100_000], &[]).xva(0).unwrap();
        assert!((xva.cva - expected).abs() < 4.0 * xva.cva_se && xva.cva_se < 0.01 * expected, "{xva:?}");
    }
    // A party that is at its termination rating today has the whole period left.
    (job.counterparty.rating, job.estimator) = (1, Estimator::Integrated);
    assert_close(price(&job, &[5.0; 3], &[]).xva(0).unwrap().cva, 5.0 * -(-0.1f64).exp_m1(), 1e-13);
}

#[test]
fn frozen_triggers_keep_todays_terms_while_the_credit_migrates() {
    let mut csa = Csa::with_thresholds(&[], &[2.0, 0.0]);
    (csa.counterparty.termination_rating, csa.frozen_triggers) = (Some(1), true);
    let within_two_years = 1.0 - 1.6 * (-0.8f64).exp();
    assert_close(price(&two_ratings(csa), &[5.0; 3], &[]).xva(0).unwrap().cva, 2.0 * within_two_years, 1e-13);
}

#[test]
fn a_numeraire_turns_deflated_values_into_real_ones() {
    let mut job = job(Csa::with_thresholds(&[], &[15.0]));
    (job.numeraire, job.discount) = (true, DiscountCurve::new(&[1.0], &[0.5]).unwrap());
    // The real values are `VALUES`, and the exposures 24, 18 and 28.
    let mut block = Block::path_major(&[10.0, 12.0, 9.0, 8.0], 0, 1, 4);
    block.numeraires = &[1.0, 2.0, 3.0, 5.0];
    let mut totals = empty(&job);
    totals.add(&block).unwrap();
    assert_close(totals.xva(0).unwrap().cva, 12.0 / 2.0 + 6.0 / 4.0 + 5.6 / 8.0, 1e-13);
    // Half a year earlier the numeraires are 1.5, 2.5 and 4, so the calls read 18, 25 and 40.
    (job.margin_period_of_risk, block.lagged_values) = (Some(0.5), &[0.0, 12.0, 10.0, 10.0]);
    let mut totals = empty(&job);
    totals.add(&block).unwrap();
    assert_close(totals.xva(0).unwrap().cva, 10.5 / 2.0 + 17.0 / 3.0 / 4.0 + 3.0 / 8.0, 1e-13);
    block.numeraires = &[1.0, 2.0, 0.0, 5.0];
    assert_eq!(
        totals.add(&block).unwrap_err().to_string(),
        "numeraires, path 0, date 2: the value is out of range (must be above 0)"
    );
    block.numeraires = &[1.0; 3];
    assert_eq!(totals.add(&block).unwrap_err().input, "numeraires");
}

#[test]
fn bad_terms_are_refused_with_their_place() {
    type Spoil = fn(&mut Csa<'static>);
    let cases: [(Spoil, &str); 7] = [
        (|csa| csa.bank.cure_period = -0.1, "bank.cure_period[0]: the value is out of range (must be at least 0)"),
        (|csa| csa.bank.termination_cure_period = 0.1, "bank.termination_rating[0]: nothing was given"),
        (
            |csa| csa.counterparty.multipliers = &[0.0],
            "counterparty.multipliers[0], row 0: the value is out of range (must be above 0)",
        ),
        (|csa| csa.bank.notional_shares = &[0.1], "notionals[0]: nothing was given"),
        (|csa| csa.notionals = &[1.0, 2.0], "notional_dates[0]: the length does not fit the other inputs (must be 2)"),
        (
            |csa| (csa.notionals, csa.notional_dates) = (&[1.0], &[1.0]),
            "notional_dates[0], row 0: the value is out of range (must be 0)",
        ),
        (|csa| csa.collateral_spread = f64::NAN, "collateral_spread[0]: the value is NaN"),
    ];
    for (spoil, message) in cases {
        assert_eq!(Pricer::memory_len(&perfect_but(spoil)).unwrap_err().to_string(), message);
    }
}
