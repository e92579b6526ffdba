//! The reference values, and what must hold for any thresholds.

use rxva_core::collateral::Csa;
use rxva_core::simulation::{Portfolio, PortfolioTerm};
use rxva_core::xva::{Block, Estimator, Xva};

use crate::desk::{empty, price, price_random_walk, reference_cube, reference_job};
use crate::support::{Random, assert_close, csv, example, json};

const AGREEMENTS: [&str; 3] = ["uncollateralised", "triggers", "perfect"];

#[test]
fn the_reference_cube_gives_its_six_values() {
    let (dates, values) = reference_cube();
    let totals = price(&reference_job(&dates), &values, &[]);
    for (csa, name) in AGREEMENTS.into_iter().enumerate() {
        let (xva, expected) = (totals.xva(csa).unwrap(), &json("xva.json")["cube"][name]);
        assert_close(xva.cva, expected["cva"].as_f64().unwrap(), 1e-9);
        assert_close(xva.dva, expected["dva"].as_f64().unwrap(), 1e-9);
        assert_eq!(xva.bva, xva.dva - xva.cva);
    }
}

#[test]
fn standard_errors_are_those_of_the_paths() {
    let (dates, values) = reference_cube();
    let job = reference_job(&dates);
    let paths: Vec<Xva> = values.chunks(dates.len()).map(|path| price(&job, path, &[]).xva(1).unwrap()).collect();
    let (count, total) = (paths.len() as f64, price(&job, &values, &[]).xva(1).unwrap());
    let error = |of: fn(&Xva) -> f64| {
        (paths.iter().map(|path| (of(path) - of(&total)).powi(2)).sum::<f64>() / count / (count - 1.0)).sqrt()
    };
    assert_close(total.cva_se, error(|xva| xva.cva), 1e-12);
    assert_close(total.dva_se, error(|xva| xva.dva), 1e-12);
    assert_close(total.bva_se, error(|xva| xva.bva), 1e-12);
}

#[test]
fn both_estimators_meet_the_portfolios_values_and_integrating_cuts_the_variance() {
    let terms: Vec<_> = csv(&example("portfolio.csv"))[1..]
        .iter()
        .map(|row| PortfolioTerm { sigma: row[0], lifetime: row[1] })
        .collect();
    let dates: Vec<f64> = (0..=365).map(|day| f64::from(day) / 365.0).collect();
    let mut accumulators = [Estimator::Integrated, Estimator::Simulated].map(|estimator| {
        let mut job = reference_job(&dates);
        job.estimator = estimator;
        empty(&job)
    });
    let (portfolio, mut values) = (Portfolio::new(0.0, &terms, 0).unwrap(), vec![0.0; 500 * 366]);
    for first_path in (0..300_000).step_by(500) {
        portfolio.sample(&dates, first_path, 500, &mut values).unwrap();
        accumulators
            .iter_mut()
            .for_each(|totals| totals.add(&Block::path_major(&values, first_path, 500, 366)).unwrap());
    }
    for (csa, name) in AGREEMENTS.into_iter().enumerate() {
        let [integrated, simulated] = accumulators.each_ref().map(|totals| totals.xva(csa).unwrap());
        let expected = |value: &str| json("xva.json")["portfolio"][name][value].as_f64().unwrap();
        for xva in [integrated, simulated] {
            assert!((xva.cva - expected("cva")).abs() < 4.0 * xva.cva_se, "{name}: {xva:?}");
            assert!((xva.dva - expected("dva")).abs() < 4.0 * xva.dva_se, "{name}: {xva:?}");
        }
        let ratios =
            [simulated.cva_se / integrated.cva_se, simulated.dva_se / integrated.dva_se].map(|ratio| ratio * ratio);
        println!("{name}: variance ratios {ratios:.0?}");
        assert!(ratios.iter().all(|&ratio| ratio >= 250.0));
    }
}

#[test]
fn extreme_thresholds_are_no_collateral_and_perfect_collateral() {
    let mut random = Random::new(20);
    for estimator in [Estimator::Integrated, Estimator::Simulated] {
        let mut job = random.job(0);
        let level = |amount| {
            let [bank, counterparty] =
                [job.bank, job.counterparty].map(|party| &*vec![amount; party.chain.states() - 1].leak());
            Csa::with_thresholds(bank, counterparty)
        };
        let csas = [Csa::uncollateralised(), level(f64::INFINITY), level(1e6), Csa::perfect(), level(0.0)];
        (job.csas, job.estimator) = (&csas, estimator);
        let totals = price_random_walk(&job, 500);
        assert_eq!([totals.xva(1), totals.xva(2), totals.xva(4)], [totals.xva(0), totals.xva(0), totals.xva(3)]);
        assert!(totals.xva(3).unwrap().cva < totals.xva(0).unwrap().cva);
    }
}

#[test]
fn swapping_the_parties_and_the_sign_swaps_cva_and_dva() {
    let mut random = Random::new(21);
    for terms in [0, 0, 0, 0b10, 0b110, 0b1_0110_0110] {
        let job = random.job(terms);
        let values: Vec<f64> = (0..20 * job.dates.len()).map(|_| random.between(-20.0, 20.0)).collect();
        let (mut swapped, mut csa) = (job, job.csas[0]);
        (csa.bank, csa.counterparty) = (csa.counterparty, csa.bank);
        (swapped.bank, swapped.counterparty, swapped.csas) = (job.counterparty, job.bank, vec![csa].leak());
        let ours = price(&job, &values, &[]).xva(0).unwrap();
        let theirs = price(&swapped, &values.iter().map(|value| -value).collect::<Vec<_>>(), &[]).xva(0).unwrap();
        assert_close(theirs.cva, ours.dva, 1e-13);
        assert_close(theirs.dva, ours.cva, 1e-13);
    }
}

#[test]
fn cva_never_falls_when_a_threshold_rises() {
    let mut random = Random::new(22);
    for case in 0..40 {
        let mut job = random.job(0);
        let base = job.csas[0];
        let mut raised = [base.bank.thresholds.to_vec(), base.counterparty.thresholds.to_vec()];
        let rating = random.below(raised[case % 2].len());
        raised[case % 2][rating] += random.log_between(0.01, 100.0);
        let csas = [base, Csa::with_thresholds(&raised[0], &raised[1])];
        (job.csas, job.estimator) = (&csas, [Estimator::Integrated, Estimator::Simulated][case / 2 % 2]);
        let totals = price_random_walk(&job, 100);
        assert!(totals.xva(1).unwrap().cva >= totals.xva(0).unwrap().cva, "case {case}");
    }
}
