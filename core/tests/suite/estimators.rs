//! The estimators against each other, term by term and with every term on.

use rxva_core::collateral::Csa;
use rxva_core::xva::{Estimator, Job, Party, Profile, Xva};

use crate::desk::{both_routes, chain_of, drawn, price, price_random_walk, profile};
use crate::support::{Random, largest_gap, model};

const PATHS: usize = 100_000;

#[track_caller]
fn assert_agree(a: Xva, b: Xva, case: usize) {
    assert!(a.cva > 0.0 && a.dva > 0.0, "case {case}");
    assert!((a.cva - b.cva).abs() < 4.0 * a.cva_se.hypot(b.cva_se), "case {case}: {a:?} against {b:?}");
    assert!((a.dva - b.dva).abs() < 4.0 * a.dva_se.hypot(b.dva_se), "case {case}: {a:?} against {b:?}");
}

fn xva(job: &Job) -> Xva {
    price_random_walk(job, PATHS).xva(0).unwrap()
}

#[test]
fn the_simulated_estimator_agrees_with_the_integrated_one() {
    for (case, mut job) in Random::new(30).jobs().into_iter().enumerate() {
        let integrated = xva(&job);
        job.estimator = Estimator::Simulated;
        let simulated = xva(&job);
        assert_agree(integrated, simulated, case);
        assert!(integrated.cva_se < simulated.cva_se, "case {case}");
    }
}

#[test]
fn drawing_the_migrations_agrees_with_summing_them_out() {
    for (case, mut job) in Random::new(31).jobs().into_iter().enumerate() {
        let mut csa = job.csas[0];
        (csa.rounding, csa.bank.minimum_transfers, csa.counterparty.minimum_transfers) = (0.0, &[], &[]);
        job.csas = vec![csa].leak();
        let exact = xva(&job);
        assert_agree(exact, xva(&drawn(job)), case);
    }
}

/// Without migration nothing is random, so the vector kernels must match the step-by-step account closely.
#[test]
fn the_kernels_match_the_account_on_grids_of_every_length() {
    let mut random = Random::new(32);
    let party = Party::new(chain_of(model(2, &[1.0], &[-0.3, 0.3, 0.0, 0.0])), 0, 0.6);
    for (case, count) in (2..70).chain([1024, 1025, 1026, 1041, 2050]).flat_map(|count| [count; 4]).enumerate() {
        let dates: Vec<f64> = (0..count).map(|date| f64::from(date) / f64::from(count)).collect();
        let values: Vec<f64> =
            dates.iter().map(|time| 9.0 * (7.0 * time + case as f64).sin() + random.between(-2.0, 2.0)).collect();
        let mut csa = Csa::with_thresholds(&[1.0], &[3.0]);
        csa.rehypothecation = case % 2 == 1;
        (csa.opening_balance, csa.call_interval) = [(None, 0.0), (Some(2.0), 0.3)][case / 2 % 2];
        let job = Job::new(&dates, party, party, std::slice::from_ref(&csa));
        let [kernel, account] = both_routes(job).map(|job| price(&job, &values, &[]).xva(0).unwrap());
        assert!(largest_gap(&[kernel.cva, kernel.dva], &[account.cva, account.dva]) < 1e-12, "case {case}");
    }
}

/// Profiles tell every rating of the counterparty apart, where the totals go by bands.
#[test]
fn the_totals_match_the_profiles_for_any_tiers_and_grid() {
    let mut random = Random::new(33);
    for case in 0..300 {
        let terms = if case % 2 == 0 { random.below(512) & 0b1_1111_0110 } else { random.below(512) & 0b1_1011_0100 };
        let mut job = random.job(terms);
        let count = if case < 6 { 1020 + random.below(50) } else { 2 + random.below(90) };
        let dates: Vec<f64> = (0..count).map(|date| 2.0 * date as f64 / count as f64).collect();
        (job.dates, job.profiles) = (&dates, true);
        let totals = price_random_walk(&job, 5);
        let xva = totals.xva(0).unwrap();
        let summed = [Profile::Cva, Profile::Dva].map(|which| profile(&totals, 0, which).iter().sum());
        assert!(largest_gap(&[xva.cva, xva.dva], &summed) < 1e-13, "case {case}");
        job.profiles = false;
        assert_eq!(price_random_walk(&job, 5).xva(0).unwrap(), xva, "case {case}");
    }
}

/// A good name seldom falls to where its defaults come from, so under drawn migrations a few paths carry its price.
#[test]
fn the_control_takes_the_seed_out_of_a_good_names_price() {
    let rates = [[-0.01, 0.01, 0.0, 0.0], [0.05, -0.15, 0.1, 0.0], [0.0, 0.1, -0.5, 0.4], [0.0; 4]];
    let mut csa = Csa::with_thresholds(&[], &[8.0, 6.0, 4.0]);
    csa.counterparty.minimum_transfers = &[0.2];
    let (dates, csas): (Vec<f64>, _) = ((0..=12).map(|quarter| f64::from(quarter) / 4.0).collect(), [csa]);
    let mut job = Job::new(
        &dates,
        Party::DEFAULT_FREE,
        Party::new(chain_of(model(4, &[1.0], rates.as_flattened())), 0, 0.6),
        &csas,
    );
    let [drawn, controlled] = [Estimator::Integrated, Estimator::Controlled].map(|estimator| {
        let prices = (0..200).map(|seed| {
            (job.estimator, job.seed) = (estimator, seed);
            price_random_walk(&job, 300).xva(0).unwrap().cva
        });
        let prices: Vec<f64> = prices.collect();
        let mean = prices.iter().sum::<f64>() / 200.0;
        (mean, (prices.iter().map(|price| (price - mean).powi(2)).sum::<f64>() / 199.0).sqrt())
    });
    assert!(controlled.1 < drawn.1 / 30.0 && controlled.1 > 0.0, "{controlled:?} against {drawn:?}");
    assert!((controlled.0 - drawn.0).abs() < 4.0 * drawn.1 / 200f64.sqrt(), "{controlled:?} against {drawn:?}");
}
