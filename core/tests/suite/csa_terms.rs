//! Each term on a case small enough to work out on paper.

use rxva_core::collateral::Csa;
use rxva_core::market::DiscountCurve;
use rxva_core::xva::{Job, Party};

use crate::desk::{chain_of, price};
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
