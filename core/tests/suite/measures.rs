//! Funding, quantiles and outflows, on cases small enough to work out on paper.

use rxva_core::ErrorKind;
use rxva_core::collateral::Csa;
use rxva_core::market::DiscountCurve;
use rxva_core::xva::{Block, Estimator, Funding, FundingRate, Job, Party, PathXva, Profile};

use crate::deals::{Cubes, pfe};
use crate::desk::{both_routes, chain_of, empty, price, profile};
use crate::support::{Random, assert_close, largest_gap, model};

const DATES: [f64; 4] = [0.0, 1.0, 2.0, 3.0];

#[test]
fn funding_is_paid_while_both_parties_are_alive_at_the_start_of_a_step() {
    let halving =
        Party::new(chain_of(model(2, &[1.0], &[-std::f64::consts::LN_2, std::f64::consts::LN_2, 0.0, 0.0])), 0, 1.0);
    let mut csa = Csa::with_thresholds(&[0.0], &[4.0]);
    csa.collateral_spread = 1.01f64.ln();
    let mut job = Job::new(&DATES, Party::DEFAULT_FREE, halving, vec![csa].leak());
    let (discount, lending, spread) = ([1.25f64.ln()], [1.3f64.ln()], [1.1f64.ln()]);
    job.discount = DiscountCurve::new(&[1.0], &discount).unwrap();
    job.funding = Some(Funding::new(
        FundingRate::Spreads(&spread),
        FundingRate::Curve(DiscountCurve::new(&[1.0], &lending).unwrap()),
    ));
    // The balances that the three steps meet are 6, −5 and 0. Survival and discounting weigh them by 0.8, 0.32 and 0.128.
    for funding in both_routes(job).map(|job| price(&job, &[10.0, -5.0, 3.0, -2.0], &[]).funding(0).unwrap()) {
        assert_close(funding.fca, 0.32 * 8.0 * 1.25 * 0.1, 1e-13);
        assert_close(funding.fba, (0.8 * 11.0 + 0.128 * 2.0) * 0.05, 1e-13);
        assert_close(funding.colva, -(0.8 * 6.0 - 0.32 * 5.0) * 1.25 * 0.01, 1e-13);
        assert_eq!(funding.fva, funding.fba - funding.fca);
    }
}

#[test]
fn a_spread_goes_by_the_banks_true_rating() {
    let bank = Party::new(chain_of(model(3, &[1.0], &[-0.5, 0.5, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0])), 0, 0.6);
    let mut csa = Csa::uncollateralised();
    csa.bank.cure_period = 5.0;
    let (csas, spreads) = ([csa], [1.01f64.ln(), 1.05f64.ln()]);
    let mut job = Job::new(&DATES[..3], bank, Party::DEFAULT_FREE, &csas);
    job.funding = Some(Funding::new(FundingRate::Spreads(&spreads), FundingRate::Spreads(&[])));
    let stays = (-0.5f64).exp();
    assert_close(price(&job, &[100.0; 3], &[]).funding(0).unwrap().fca, 1.0 + stays + 5.0 * (1.0 - stays), 1e-13);
}

#[test]
fn each_paths_own_numbers_give_the_totals_and_their_standard_errors() {
    let mut random = Random::new(90);
    for case in 0..12 {
        let mut job = random.deal(case % 2 == 0);
        job.csas = vec![job.csas[0], Csa::uncollateralised()].leak();
        job.estimator = [Estimator::Integrated, Estimator::Simulated, Estimator::Controlled][case / 2 % 3];
        let cubes = Cubes::new(&job, 0.0, 70);
        cubes.fit(&mut job);
        let (mut totals, mut by_path) = (empty(&job), [PathXva::default(); 140]);
        totals.add_with_paths(&cubes.block(&job, 0..70), &mut by_path).unwrap();
        for csa in 0..2 {
            let estimate = |of: fn(&PathXva) -> f64| {
                let values: Vec<f64> = by_path.iter().skip(csa).step_by(2).map(of).collect();
                let mean = values.iter().sum::<f64>() / 70.0;
                [mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (70.0 * 69.0)).sqrt()]
            };
            let of_paths: [fn(&PathXva) -> f64; 6] = [
                |path| path.cva,
                |path| path.dva,
                |path| path.fca,
                |path| path.fba,
                |path| path.colva,
                |path| path.fba - path.fca,
            ];
            let (xva, funding) = (totals.xva(csa).unwrap(), totals.funding(csa).unwrap());
            let expected = [
                xva.cva,
                xva.cva_se,
                xva.dva,
                xva.dva_se,
                funding.fca,
                funding.fca_se,
                funding.fba,
                funding.fba_se,
                funding.colva,
                funding.colva_se,
                funding.fva,
                funding.fva_se,
            ];
            assert!(largest_gap(of_paths.map(estimate).as_flattened(), &expected) < 1e-12, "case {case}");
        }
    }
}

#[test]
fn pfe_is_within_half_a_percent_of_the_sorted_exposures() {
    let (mut random, csas) = (Random::new(91), &[Csa::uncollateralised()]);
    let counterparty = Party::new(chain_of(model(2, &[1.0], &[-0.3, 0.3, 0.0, 0.0])), 0, 0.6);
    let mut job = Job::new(&DATES, Party::DEFAULT_FREE, counterparty, csas);
    (job.quantiles, job.discount) = (true, DiscountCurve::new(&[1.0], &[0.1]).unwrap());
    for scale in [1e-9, 1.0, 1e10] {
        let values: Vec<f64> = (0..4 * 200)
            .map(|_| scale * random.log_between(1.0, 2e5) * if random.chance(0.2) { -1.0 } else { 1.0 })
            .collect();
        let routes = both_routes(job).map(|job| price(&job, &values, &[]));
        // Each of these levels is just reached by a whole number of paths.
        for (totals, paths) in
            routes.iter().flat_map(|totals| [1, 20, 60, 100, 190, 198, 199, 200].map(|paths| (totals, paths)))
        {
            for (date, quantile) in pfe(totals, 0, paths as f64 / 200.0).into_iter().enumerate() {
                let mut exposures: Vec<f64> = values.iter().skip(date).step_by(4).map(|value| value.max(0.0)).collect();
                exposures.sort_by(f64::total_cmp);
                assert_close(quantile, exposures[paths - 1], 0.004);
            }
        }
        assert_eq!(
            routes[0].pfe(0, 1.01, &mut [0.0; 4]).unwrap_err().to_string(),
            "level: the value is out of range (the limit is 1)"
        );
    }
}

#[test]
fn effective_epe_is_the_same_on_a_grid_that_runs_past_the_last_maturity() {
    let (csas, dates, values) = ([Csa::uncollateralised()], [0.0, 0.25, 0.5, 0.75, 2.0], [0.0, 4.0, 8.0, 0.0, 0.0]);
    for count in 3..=5 {
        let mut job = Job::new(&dates[..count], Party::DEFAULT_FREE, Party::DEFAULT_FREE, &csas);
        job.profiles = true;
        assert_close(price(&job, &values[..count], &[]).effective_epe(0).unwrap(), 6.0, 1e-14);
    }
}

#[test]
fn effective_exposure_never_falls_and_is_not_discounted() {
    let csas = [Csa::uncollateralised()];
    let mut job = Job::new(&[0.0, 0.25, 0.5, 1.5, 2.0], Party::DEFAULT_FREE, Party::DEFAULT_FREE, &csas);
    (job.profiles, job.discount) = (true, DiscountCurve::new(&[1.0], &[0.1]).unwrap());
    let (values, numeraires) = ([2.0, 8.0, 4.0, 12.0, 1.0], [1.0, 2.0, 4.0, 0.5, 1.0]);
    let deflated = [0, 1, 2, 3, 4].map(|date| values[date] / numeraires[date]);
    let mut block = Block::path_major(&deflated, 0, 1, 5);
    let plain = price(&job, &values, &[]);
    (job.numeraire, block.numeraires) = (true, &numeraires);
    let mut under_numeraire = empty(&job);
    under_numeraire.add(&block).unwrap();
    for totals in [plain, under_numeraire] {
        assert!(largest_gap(&profile(&totals, 0, Profile::EffectiveExposure), &[2.0, 8.0, 8.0, 12.0, 12.0]) < 1e-14);
        assert_close(totals.effective_epe(0).unwrap(), 0.5 * 8.0 + 0.5 * 12.0, 1e-14);
    }
}

fn steady_bank(csa: Csa<'static>) -> Job<'static> {
    let bank = Party::new(chain_of(model(5, &[1.0], &[0.0; 25])), 0, 0.6);
    let mut job = Job::new(&DATES[..2], bank, Party::DEFAULT_FREE, vec![csa].leak());
    (job.profiles, job.termination_outflows) = (true, true);
    job
}

/// Checks today's outflows, in the table and in the profiles of every route.
#[track_caller]
fn assert_outflows(csa: Csa<'static>, value: f64, posted: f64, collateral: [f64; 3], termination: [f64; 3]) {
    use Profile::*;
    let estimators = [Estimator::Integrated, Estimator::Simulated, Estimator::Controlled];
    for (mut job, estimator) in
        both_routes(steady_bank(csa)).into_iter().flat_map(|job| estimators.map(|own| (job, own)))
    {
        job.estimator = estimator;
        let totals = price(&job, &[value; 2], &[]);
        let today = |kind| profile(&totals, 0, kind)[0];
        assert_eq!(today(PostedCollateral), posted);
        assert_eq!([OneNotchDowngrade, TwoNotchDowngrade, ThreeNotchDowngrade].map(today), collateral);
        assert_eq!([OneNotchTermination, TwoNotchTermination, ThreeNotchTermination].map(today), termination);
        let table = totals.pricer().outflows_today(0, value).unwrap();
        assert_eq!(
            (table.owed, table.posted, table.collateral, table.termination),
            ((-value).max(0.0), posted, collateral, termination)
        );
    }
}

#[test]
fn a_downgrade_calls_for_collateral_while_an_opening_balance_stands() {
    let mut csa = Csa::with_thresholds(&[30.0, 10.0, 5.0, 0.0], &[]);
    csa.opening_balance = Some(0.0);
    assert_outflows(csa, -26.0, 0.0, [16.0, 21.0, 26.0], [0.0; 3]);
}

#[test]
fn collateral_that_the_bank_must_return_is_an_outflow() {
    let mut csa = Csa::perfect();
    csa.bank.independent_amounts = &[0.0, 5.0, 5.0, 30.0];
    assert_outflows(csa, 20.0, 0.0, [5.0, 5.0, 30.0], [0.0; 3]);
}

#[test]
fn what_is_posted_already_is_not_called_for_again() {
    let mut csa = Csa::with_thresholds(&[10.0, 2.5, 0.0, 0.0], &[]);
    csa.opening_balance = Some(-30.0);
    assert_outflows(csa, -30.0, 30.0, [0.0; 3], [0.0; 3]);
    csa.opening_balance = Some(-28.0);
    assert_outflows(csa, -30.0, 28.0, [0.0, 2.0, 2.0], [0.0; 3]);
}

#[test]
fn a_threshold_that_rises_on_a_downgrade_brings_no_outflow() {
    assert_outflows(Csa::with_thresholds(&[5.0, 9.0, 5.0, 1.0], &[]), -20.0, 15.0, [0.0, 0.0, 4.0], [0.0; 3]);
}

#[test]
fn a_downgrade_to_the_termination_rating_pays_what_collateral_does_not_cover() {
    let mut csa = Csa::with_thresholds(&[15.0, 12.0, 5.0, 0.0], &[]);
    (csa.bank.termination_rating, csa.bank.cure_period) = (Some(2), 0.5);
    assert_outflows(csa, -20.0, 5.0, [3.0, 10.0, 15.0], [0.0, 5.0, 0.0]);
    let mut csa = Csa::uncollateralised();
    csa.bank.termination_rating = Some(1);
    assert_outflows(csa, -20.0, 0.0, [0.0; 3], [20.0; 3]);
    // A bank that holds more than it is owed gives the rest back.
    (csa.counterparty.thresholds, csa.counterparty.independent_amounts) = (&[], &[3.0]);
    assert_outflows(csa, 20.0, 0.0, [0.0; 3], [3.0; 3]);
}

#[test]
fn a_measure_that_was_not_asked_for_is_an_error() {
    let mut job = steady_bank(Csa::perfect());
    job.termination_outflows = false;
    let (totals, out) = (price(&job, &[1.0; 2], &[]), &mut [0.0; 2]);
    assert_eq!(totals.funding(0).unwrap_err().kind, ErrorKind::NotRequested);
    assert_eq!(totals.pfe(0, 0.95, out).unwrap_err().kind, ErrorKind::NotRequested);
    assert_eq!(totals.profile(0, Profile::OneNotchTermination, out).unwrap_err().kind, ErrorKind::NotRequested);
}
