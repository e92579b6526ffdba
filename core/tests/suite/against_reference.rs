//! Every route through the engine against the plain pricer, on random deals with all the terms and measures.

use rxva_core::collateral::{Csa, Side};
use rxva_core::xva::{CreditShift, Estimator, Job, OwnCurve, PathXva, Profile, Route, Shift};

use crate::deals::{Cubes, means, party, pfe};
use crate::desk::{chain_of, empty, profile};
use crate::reference::contract::Contract;
use crate::reference::credit::Credit;
use crate::reference::{BANK, COUNTERPARTY, Figures, drawn, summed};
use crate::support::{Random, model};

/// What the plain pricer gives for one path.
struct Expected {
    figures: Figures,
    /// The change in each party's loss under the job's shift.
    shifted: [f64; 2],
    /// The probability that neither party has defaulted, by date.
    survival: Vec<f64>,
    discounts: Vec<f64>,
}

/// The agreement without the terms that have memory. Where its cure periods could not be summed, it loses those too.
fn control<'a>(job: &Job<'a>) -> Csa<'a> {
    let (mut csa, has_slope) = (job.csas[0], job.bank.slope != 0.0 || job.counterparty.slope != 0.0);
    csa.rounding = 0.0;
    for terms in [&mut csa.bank, &mut csa.counterparty] {
        (terms.minimum_transfers, terms.termination_cure_period) = (&[], 0.0);
        if has_slope && job.margin_period_of_risk.is_some_and(|period| period < 0.5) {
            terms.cure_period = 0.0;
        }
    }
    csa
}

fn expected(job: &Job, shifted: &Job, cubes: &Cubes, path: usize, route: Route) -> Expected {
    let block = cubes.block(job, path..path + 1);
    let contract = Contract::new(job, job.csas[0], &block);
    let [base, shifted] = [job, shifted].map(|job| {
        [job.bank, job.counterparty].map(|party| Credit::new(party, job.dates, &contract.values, block.drivers))
    });
    let integrated = |priced| match route {
        Route::Drawn if job.estimator == Estimator::Controlled => {
            let (control, draw) =
                (Contract::new(job, control(job), &block), |c| drawn::price(c, &base, priced, path as u64, false));
            let mut figures = draw(&contract);
            figures.add(-1.0, &draw(&control));
            figures.add(1.0, &summed::price(&control, priced));
            figures
        }
        Route::Drawn => drawn::price(&contract, &base, priced, path as u64, false),
        _ => summed::price(&contract, priced),
    };
    let (mut figures, shifted) = (integrated(&base), integrated(&shifted));
    let shifted = [BANK, COUNTERPARTY].map(|loser| shifted.total_loss(loser) - figures.total_loss(loser));
    if job.estimator == Estimator::Simulated {
        figures = drawn::price(&contract, &base, &base, path as u64, true);
    }
    let [bank, counterparty] = base.each_ref().map(|credit| credit.by_date(credit.ratings()));
    let survival = bank.iter().zip(counterparty).map(|(a, b)| a.iter().sum::<f64>() * b.iter().sum::<f64>()).collect();
    Expected { figures, shifted, survival, discounts: contract.discounts.clone() }
}

/// The job with one party's credit worse, and the shift that makes it so.
fn worsened(job: &Job<'static>, cubes: &Cubes, side: Side) -> (Job<'static>, Shift<'static>) {
    let (mut shifted, mut shift) = (*job, CreditShift::new(side));
    let own = party(&mut shifted, side);
    if let Some(curve) = own.curve {
        shift.default_probabilities = curve.default_probabilities.iter().map(|p| 1.1 * p).collect::<Vec<_>>().leak();
        own.curve = Some(OwnCurve::new(curve.tenors, shift.default_probabilities));
    } else {
        let ends = own.chain.period_ends();
        let rates = (0..ends.len()).flat_map(|period| own.chain.generator(period).unwrap());
        own.chain = chain_of(model(own.chain.states(), ends, &rates.map(|rate| 1.2 * rate).collect::<Vec<_>>()));
        shift.chain = Some(own.chain);
    }
    cubes.fit(&mut shifted);
    shift.levels = party(&mut shifted, side).levels;
    (shifted, Shift::Credit(shift))
}

/// The means in the order of [`means`].
fn expected_means(paths: &[Expected]) -> Vec<Vec<f64>> {
    let mean = |of: &dyn Fn(&Expected) -> f64| paths.iter().map(of).sum::<f64>() / paths.len() as f64;
    let dated = |is_conditional: bool, of: &dyn Fn(&Figures, usize) -> f64| -> Vec<f64> {
        let given = |date: usize| if is_conditional { mean(&|path| path.survival[date]) } else { 1.0 };
        (0..paths[0].survival.len()).map(|date| mean(&|path| of(&path.figures, date)) / given(date)).collect()
    };
    let mut means = vec![
        [BANK, COUNTERPARTY].map(|loser| mean(&|path| path.figures.total_loss(loser))).to_vec(),
        vec![mean(&|path| path.figures.fca), mean(&|path| path.figures.fba), mean(&|path| path.figures.colva)],
        (0..23).map(|rating| mean(&|path| *path.figures.cva_by_rating.get(rating).unwrap_or(&0.0))).collect(),
    ];
    means.extend((0..2).map(|loser| dated(false, &|figures, date| figures.losses[date][loser])));
    means.extend((0..2).map(|loser| dated(true, &|figures, date| figures.exposures[date][loser])));
    means.push(dated(true, &|figures, date| figures.posted[date]));
    means.extend((0..3).map(|at| dated(true, &|figures, date| figures.extra_collateral[date][at])));
    means.extend((0..3).map(|at| dated(true, &|figures, date| figures.termination_payments[date][at])));
    means
}

/// Prices some paths both ways, and compares each path's own figures and every total.
#[track_caller]
fn assert_agree(mut job: Job<'static>, route: Route, paths: usize, case: usize) {
    let cubes = Cubes::new(&job, [-6.0, 0.0, 6.0][case % 3], paths);
    cubes.fit(&mut job);
    let (shifted, shift) = worsened(&job, &cubes, [Side::Bank, Side::Counterparty][case % 2]);
    job.shifts = vec![shift].leak();
    let (mut totals, mut by_path) = (empty(&job), vec![PathXva::default(); paths]);
    assert_eq!(totals.pricer().route(0), Ok(route), "case {case}");
    totals.add_with_paths(&cubes.block(&job, 0..paths), &mut by_path).unwrap();
    let expected: Vec<_> = (0..paths).map(|path| expected(&job, &shifted, &cubes, path, route)).collect();

    // Under a slope each step's series is cut off at 1e-7. Drawn paths meet it only in the probability of survival.
    let has_slope = job.bank.slope != 0.0 || job.counterparty.slope != 0.0;
    let sums_a_slope = has_slope && (route == Route::Driven || job.estimator == Estimator::Controlled);
    let compare = |name: &str, actual: &[f64], expected: &[f64], has_series: bool| {
        let allowed = if has_series { 1e-7 } else { 1e-9 } * expected.iter().fold(0.01f64, |most, x| most.max(x.abs()));
        let is_close =
            actual.len() == expected.len() && actual.iter().zip(expected).all(|(a, b)| (a - b).abs() <= allowed);
        assert!(is_close, "case {case}, {name}: {actual:?} against {expected:?}");
    };
    for (path, (actual, Expected { figures, .. })) in by_path.iter().zip(&expected).enumerate() {
        let plain =
            [figures.total_loss(BANK), figures.total_loss(COUNTERPARTY), figures.fca, figures.fba, figures.colva];
        let actual = [actual.cva, actual.dva, actual.fca, actual.fba, actual.colva];
        compare(&format!("path {path}"), &actual, &plain, sums_a_slope);
    }
    for ((name, actual), expected) in means(&totals).into_iter().zip(expected_means(&expected)) {
        compare(&name, &actual, &expected, has_slope);
    }
    let (change, price) = (totals.sensitivity(0, 0).unwrap(), totals.xva(0).unwrap());
    let plain = [0, 1].map(|loser| expected.iter().map(|path| path.shifted[loser]).sum::<f64>() / paths as f64);
    let shifted = |[cva, dva]: [f64; 2]| [price.cva + cva, price.dva + dva];
    compare("the shifted price", &shifted([change.cva, change.dva]), &shifted(plain), sums_a_slope);

    let (mut effective, quantiles) = (Vec::new(), pfe(&totals, 0, 0.7));
    for (date, &quantile) in quantiles.iter().enumerate() {
        let survival: f64 = expected.iter().map(|path| path.survival[date]).sum();
        let amounts = || expected.iter().flat_map(|path| &path.figures.distribution[date]);
        let above = |bound: f64| {
            amounts().filter(|(amount, _)| *amount > bound).map(|(_, chance)| chance / survival).sum::<f64>()
        };
        let is_quantile =
            above(quantile * 1.004 + 1e-9) <= 0.3 + 1e-6 && (quantile == 0.0 || above(quantile * 0.996) >= 0.3 - 1e-6);
        assert!(is_quantile, "case {case}, PFE on date {date}");
        let mean = expected.iter().map(|path| path.figures.exposures[date][BANK] / path.discounts[date]).sum::<f64>()
            / survival;
        effective.push(mean.max(*effective.last().unwrap_or(&0.0)));
    }
    compare("effective exposure", &profile(&totals, 0, Profile::EffectiveExposure), &effective, has_slope);
}

fn without_slopes(mut job: Job) -> Job {
    (job.bank.slope, job.counterparty.slope) = (0.0, 0.0);
    job
}

/// Under a slope, a cure period with calls between the dates is priced by drawing.
fn with_summable_slope(mut job: Job, case: usize) -> Job {
    party(&mut job, [Side::Bank, Side::Counterparty][case / 2 % 2]).slope = 0.08;
    if job.csas[0].bank.cure_period + job.csas[0].counterparty.cure_period > 0.0 {
        job.margin_period_of_risk = job.margin_period_of_risk.map(|_| 0.6);
    }
    job
}

#[test]
fn the_thresholds_kernel() {
    let mut random = Random::new(200);
    for case in 0..24 {
        let mut job = without_slopes(random.deal(false));
        let mut csa = job.csas[0];
        for terms in [&mut csa.bank, &mut csa.counterparty] {
            (terms.independent_amounts, terms.multipliers, terms.notional_shares) = (&[], &[], &[]);
        }
        (csa.rehypothecation, csa.opening_balance) = (false, None);
        (job.csas, job.numeraire) = (vec![csa].leak(), false);
        assert_agree(job, Route::Thresholds, 2, case);
    }
}

#[test]
fn summed_ratings() {
    let mut random = Random::new(201);
    for case in 0..60 {
        let mut job = without_slopes(random.deal(false));
        let mut csa = job.csas[0];
        csa.frozen_triggers = case % 10 == 9;
        (job.csas, job.least_route) = (vec![csa].leak(), Route::Summed);
        assert_agree(job, Route::Summed, 2, case);
    }
}

#[test]
fn summed_ratings_under_a_slope() {
    let mut random = Random::new(202);
    (0..40).for_each(|case| assert_agree(with_summable_slope(random.deal(false), case), Route::Driven, 2, case));
}

/// The cure and margin periods then span enough steps for their transition matrices to be kept.
#[test]
fn summed_ratings_on_a_fine_grid() {
    let mut random = Random::new(203);
    for case in 0..8 {
        let mut job = without_slopes(random.deal(false));
        let mut csa = job.csas[0];
        (job.bank, job.counterparty) = (random.party(3), random.party(4));
        for (terms, party) in [(&mut csa.bank, &mut job.bank), (&mut csa.counterparty, &mut job.counterparty)] {
            (*terms, party.curve) = (Default::default(), Some(OwnCurve::new(&[0.4, 1.2], &[0.05, 0.3])));
            (terms.thresholds, terms.cure_period) =
                (&[8.0, 4.0, 1.0][..party.chain.states() - 1], random.between(0.1, 0.4));
        }
        csa.counterparty.termination_rating = (case % 4 == 3).then_some(2);
        job.funding.as_mut().unwrap().borrowing = rxva_core::xva::FundingRate::Spreads(&[0.1, 0.3]);
        job.dates = (0..50).map(|date| f64::from(date) / 70.0).collect::<Vec<_>>().leak();
        (job.csas, job.least_route) = (vec![csa].leak(), Route::Summed);
        job.margin_period_of_risk = [Some(0.2), None, Some(0.005), Some(0.2)][case % 4];
        job.counterparty.slope = if case >= 4 && case % 4 != 2 { 0.05 } else { 0.0 };
        assert_agree(job, if job.counterparty.slope == 0.0 { Route::Summed } else { Route::Driven }, 1, case);
    }
}

/// A threshold for every rating takes the most memory that the walk can need at each compiled size.
#[test]
fn summed_ratings_on_the_largest_scales() {
    let mut random = Random::new(207);
    for (case, states) in [2, 8, 9, 16, 17, 24].into_iter().enumerate() {
        let mut job = without_slopes(random.deal(false));
        (job.bank, job.counterparty) = (random.party(states), random.party(states));
        let thresholds = (1..states).rev().map(|rating| rating as f64).collect::<Vec<_>>().leak();
        job.funding.as_mut().unwrap().borrowing = rxva_core::xva::FundingRate::Spreads(&[0.1]);
        (job.dates, job.margin_period_of_risk) = (&[0.0, 0.1, 0.3], None);
        (job.csas, job.least_route) = (vec![Csa::with_thresholds(thresholds, thresholds)].leak(), Route::Summed);
        assert_agree(without_slopes(job), Route::Summed, 1, case);
    }
}

#[test]
fn drawn_migrations() {
    let mut random = Random::new(204);
    for case in 0..60 {
        let mut job = random.deal(case % 4 != 0);
        job.least_route = Route::Drawn;
        assert_agree(job, Route::Drawn, 35, case);
    }
}

#[test]
fn drawn_defaults() {
    let mut random = Random::new(205);
    for case in 0..40 {
        let mut job = random.deal(case % 4 != 0);
        (job.least_route, job.estimator) = (Route::Drawn, Estimator::Simulated);
        assert_agree(job, Route::Drawn, 35, case);
    }
}

#[test]
fn drawn_migrations_with_their_control() {
    let mut random = Random::new(206);
    for case in 0..24 {
        let mut job = random.deal(true);
        (job.least_route, job.estimator) = (Route::Drawn, Estimator::Controlled);
        assert_agree(job, Route::Drawn, 3, case);
    }
}
