//! Own curves and wrong-way risk.

use rxva_core::ErrorKind;
use rxva_core::collateral::{Csa, Side};
use rxva_core::simulation::{Portfolio, PortfolioTerm};
use rxva_core::xva::{
    Accumulator, Block, CreditShift, Driver, Estimator, Job, OwnCurve, Party, Pricer, Shift, Stress, fit_levels,
    fit_levels_len,
};

use crate::deals::{Cubes, means, party};
use crate::desk::{Change, chain_of, empty, price, reference_job};
use crate::support::{Random, assert_close, largest_gap, model};

const SIDES: [Side; 2] = [Side::Bank, Side::Counterparty];

fn survival(totals: &Accumulator, side: Side) -> [Vec<f64>; 2] {
    let [mut priced, mut target] = [(); 2].map(|()| vec![f64::NAN; totals.pricer().dates().len()]);
    totals.survival(side, &mut priced, &mut target).unwrap();
    [priced, target]
}

#[track_caller]
fn assert_same_means(a: &Accumulator, b: &Accumulator, tolerance: f64, case: usize) {
    for ((name, a), (_, b)) in means(a).into_iter().zip(means(b)) {
        assert!(largest_gap(&a, &b) < tolerance, "case {case}, {name}: {a:?} against {b:?}");
    }
}

/// The party on a chain with a period for each piece of each step, whose rates are stressed here by `factor(date)`.
fn spelled_out(party: &Party<'static>, dates: &[f64], factor: impl Fn(usize) -> f64) -> Party<'static> {
    let (states, ends) = (party.chain.states(), party.chain.period_ends());
    let mut times: Vec<f64> = dates[1..].iter().chain(&ends[..ends.len() - 1]).copied().collect();
    times.sort_by(f64::total_cmp);
    let mut rates = Vec::new();
    for &end in &times {
        let period = ends[..ends.len() - 1].partition_point(|&other| other < end);
        let factor = factor(dates.partition_point(|&date| date < end));
        for (from, row) in party.chain.generator(period).unwrap().chunks(states).enumerate() {
            let first_stressed = if party.stress == Stress::Default { states - 1 } else { from + 1 };
            let mut row: Vec<f64> =
                (0..states).map(|to| if to < first_stressed { row[to] } else { factor * row[to] }).collect();
            row[from] = 0.0;
            row[from] = -row.iter().sum::<f64>();
            rates.extend(row);
        }
    }
    Party::new(chain_of(model(states, &times, &rates)), party.rating, party.loss_given_default)
}

/// The factors reach thousands, so the series and the matrix exponentials both have their turn.
#[test]
fn one_path_prices_like_a_chain_with_its_stressed_rates_spelled_out() {
    let mut random = Random::new(80);
    for case in 0..150 {
        let mut job = random.deal(false);
        let mut csa = job.csas[0];
        if job.margin_period_of_risk.is_some_and(|period| period < 0.5) {
            (csa.bank.cure_period, csa.counterparty.cure_period) = (0.0, 0.0);
        }
        let dates: Vec<f64> = (0..30).map(|date| f64::from(date) * [0.002, 0.033][case % 2]).collect();
        (job.csas, job.numeraire, job.values_are_discounted) = (vec![csa].leak(), false, false);
        if case % 3 == 0 {
            job.dates = dates.leak();
        }
        let (cubes, mut plain) = (Cubes::new(&job, random.between(-8.0, 8.0), 1), job);
        for side in SIDES.into_iter().skip(case / 2 % 2) {
            let levels: Vec<f64> = job.dates[1..]
                .iter()
                .map(|_| random.between(-3.0, 1.0) + f64::from(random.chance(0.03)) * 6.0)
                .collect();
            let (dates, driven) = (job.dates, party(&mut job, side));
            (driven.slope, driven.levels) = (random.between(-0.1, 0.1), levels.leak());
            let drivers = if driven.driver == Driver::Cube { &cubes.drivers } else { &cubes.values };
            *party(&mut plain, side) = spelled_out(driven, dates, |date| {
                (driven.levels[date.min(dates.len() - 1) - 1] + driven.slope * drivers[date.min(dates.len() - 1)]).exp()
            });
        }
        if case / 2 % 2 == 1 {
            (job.bank.slope, plain.bank.slope) = (0.0, 0.0);
        }
        let (driven, plain) = (cubes.price(&job), cubes.price(&plain));
        // Profiles are given survival, which the sums cannot resolve once it is this rare.
        let is_extinct = SIDES.iter().map(|&side| *survival(&plain, side)[0].last().unwrap()).product::<f64>() < 1e-12;
        let [a, b] = [&driven, &plain].map(|totals| totals.xva(0).unwrap());
        assert!(largest_gap(&[a.cva, a.dva], &[b.cva, b.dva]) < 1e-7, "case {case}: {a:?} against {b:?}");
        if !is_extinct {
            assert_same_means(&driven, &plain, 1e-6, case);
        }
    }
}

#[test]
fn a_slope_near_zero_gives_the_independent_price() {
    let mut random = Random::new(81);
    for case in 0..20 {
        let mut job = random.deal(false);
        job.margin_period_of_risk = job.margin_period_of_risk.map(|_| 0.6);
        (job.bank.slope, job.counterparty.slope) = (0.0, 0.0);
        let (cubes, mut driven) = (Cubes::new(&job, 1.0, 50), job);
        party(&mut driven, SIDES[case % 2]).slope = 1e-12;
        cubes.fit(&mut driven);
        assert_same_means(&cubes.price(&driven), &cubes.price(&job), 1e-6, case);
    }
}

#[test]
fn survival_is_the_targets_on_every_date() {
    let mut random = Random::new(82);
    for case in 0..40 {
        let mut job = random.deal(case % 2 == 0);
        let cubes = Cubes::new(&job, 0.0, 77);
        cubes.fit(&mut job);
        let totals = cubes.price(&job);
        for side in SIDES {
            let ([priced, target], dates, party) = (survival(&totals, side), job.dates, *party(&mut job, side));
            // The curve's hazard rate is flat up to 0.4 years, and from there on.
            let own = |time: f64| {
                if time < 0.4 { 0.95f64.powf(time / 0.4) } else { 0.95 * (0.7f64 / 0.95).powf((time - 0.4) / 0.8) }
            };
            let chains = |time: f64| {
                1.0 - crate::support::transition(party.chain, 0.0, time)[(party.rating + 1) * party.chain.states() - 1]
            };
            let expected: Vec<f64> =
                dates.iter().map(|&time| if party.curve.is_some() { own(time) } else { chains(time) }).collect();
            assert!(largest_gap(&target, &expected) < 1e-13, "case {case}");
            assert!(largest_gap(&priced, &expected) < if party.slope == 0.0 { 1e-12 } else { 1e-8 }, "case {case}");
        }
    }
}

#[test]
fn an_own_curve_sets_the_uncollateralised_price_whatever_the_rating() {
    let dates: Vec<f64> = (0..=20).map(|quarter| f64::from(quarter) / 4.0).collect();
    let mut job = reference_job(&dates);
    job.csas = &job.csas[..1];
    // No default comes between the first two tenors.
    (job.bank, job.counterparty.curve) =
        (Party::DEFAULT_FREE, Some(OwnCurve::new(&[1.0, 2.0, 5.0], &[0.02, 0.02, 0.1])));
    for (rating, stress) in (0..6).flat_map(|rating| [(rating, Stress::Downgrades), (rating, Stress::Default)]) {
        (job.counterparty.rating, job.counterparty.stress) = (rating, stress);
        assert_close(price(&job, &[7.0; 21], &[]).xva(0).unwrap().cva, 0.6 * 7.0 * 0.1, 1e-11);
    }
}

/// A long forward on 100 million of a currency, at a spot and strike of one, a volatility of 15% and rates of 5%.
/// Hull and White give 54.8% for a slope of 0.03 a million.
#[test]
fn two_states_give_hull_and_whites_model() {
    const PATHS: usize = 8000;
    let (dates, hazard): (Vec<f64>, f64) = ((0..=50).map(|step| f64::from(step) / 50.0).collect(), 0.0125 / 0.6);
    let mut values = vec![0.0; PATHS * 51];
    Portfolio::new(0.0, &[PortfolioTerm { sigma: 0.15, lifetime: 2.0 }], 5)
        .unwrap()
        .sample(&dates, 0, PATHS, &mut values)
        .unwrap();
    for (value, time) in values.iter_mut().zip(dates.iter().cycle()) {
        *value = 100.0 * (-0.05 * (1.0 - time)).exp() * (*value - 0.5 * 0.15 * 0.15 * time).exp_m1();
    }
    let (name, csas) =
        (Party::new(chain_of(model(2, &[1.0], &[-hazard, hazard, 0.0, 0.0])), 0, 0.6), [Csa::uncollateralised()]);
    let mut job = Job::new(&dates, Party::DEFAULT_FREE, name, &csas);
    job.discount = rxva_core::market::DiscountCurve::new(&[1.0], &[0.05]).unwrap();
    let independent = price(&job, &values, &[]).xva(0).unwrap().cva;
    job.counterparty.slope = 0.03;
    let (mut workspace, mut levels) = (vec![0.0; fit_levels_len(&job, Side::Counterparty, PATHS).unwrap()], [0.0; 50]);
    fit_levels(&job, Side::Counterparty, &Block::path_major(&values, 0, PATHS, 51), &mut workspace, &mut levels)
        .unwrap();
    job.counterparty.levels = &levels;
    let rise = price(&job, &values, &[]).xva(0).unwrap().cva / independent - 1.0;
    assert!((0.52..0.58).contains(&rise), "{rise}");
}

#[test]
fn a_shift_of_an_own_curve_gives_the_difference_of_two_prices() {
    let mut random = Random::new(83);
    for case in 0..16 {
        let (mut job, side) = (random.deal(case % 2 == 1), SIDES[case / 2 % 2]);
        (job.profiles, job.termination_outflows, job.quantiles) = (false, false, false);
        job.margin_period_of_risk = job.margin_period_of_risk.map(|_| 0.6);
        party(&mut job, side).curve = Some(OwnCurve::new(&[0.4, 1.2], &[0.05, 0.3]));
        let (cubes, mut other, mut shift) =
            (Cubes::new(&job, 0.0, if case % 2 == 1 { 30_000 } else { 100 }), job, CreditShift::new(side));
        shift.default_probabilities = &[0.08, 0.36];
        party(&mut other, side).curve = Some(OwnCurve::new(&[0.4, 1.2], shift.default_probabilities));
        cubes.fit(&mut job);
        cubes.fit(&mut other);
        shift.levels = party(&mut other, side).levels;
        job.shifts = vec![Shift::Credit(shift)].leak();
        let totals = cubes.price(&job);
        let (base, change, shifted) =
            (totals.xva(0).unwrap(), totals.sensitivity(0, 0).unwrap(), cubes.price(&other).xva(0).unwrap());
        let noise = if case % 2 == 1 { 3.0 * shifted.cva_se.max(shifted.dva_se) } else { 1e-9 };
        assert!(change.cva.abs().max(change.dva.abs()) > noise, "case {case}");
        assert!(
            largest_gap(&[base.cva + change.cva, base.dva + change.dva], &[shifted.cva, shifted.dva]) < noise,
            "case {case}"
        );
    }
}

#[test]
fn a_high_exposure_goes_with_worse_ratings_under_wrong_way_risk() {
    let mut job = Random::new(84).job(0);
    job.counterparty.slope = 0.1;
    let (cubes, states) = (Cubes::new(&job, 0.0, 500), job.counterparty.chain.states());
    cubes.fit(&mut job);
    let (mut totals, mut rows) = (cubes.price(&job), vec![f64::NAN; 500 * states]);
    totals.ratings_on(9, Side::Counterparty, &cubes.block(&job, 0..500), &mut rows).unwrap();
    let defaults = |keep: fn(f64) -> bool| {
        let kept: Vec<f64> = rows
            .chunks(states)
            .zip(cubes.values.chunks(10))
            .filter(|(_, path)| keep(path[7]))
            .map(|(row, _)| row[states - 1])
            .collect();
        kept.iter().sum::<f64>() / kept.len() as f64
    };
    assert_close(defaults(|_| true), 1.0 - survival(&totals, Side::Counterparty)[1][9], 1e-7);
    assert!(defaults(|value| value > 5.0) > 2.0 * defaults(|value| value < -5.0));
    totals.ratings_on(9, Side::Bank, &cubes.block(&job, 0..2), &mut rows).unwrap();
    let (states, exact) = (job.bank.chain.states(), crate::support::transition(job.bank.chain, 0.0, 2.0));
    assert!(largest_gap(&rows[states..2 * states], &exact[job.bank.rating * states..][..states]) < 1e-13);
}

#[test]
fn a_huge_slope_or_driver_gives_a_finite_result_or_an_error_with_its_place() {
    let (mut random, mut outcomes) = (Random::new(85), [0; 2]);
    for case in 0..120 {
        let mut job = random.deal(case % 2 == 0);
        job.estimator = [Estimator::Integrated, Estimator::Simulated][case / 2 % 2];
        (job.bank.slope, job.counterparty.slope) = (0.0, [0.5, -2.0, 10.0, 1e3, -1e6, 1e300][case % 6]);
        let cubes = Cubes::new(&job, 0.0, 60);
        let result = cubes.levels(&job, Side::Counterparty, 40).and_then(|levels| {
            job.counterparty.levels = levels;
            let mut totals = empty(&job);
            totals.add(&cubes.block(&job, 0..60)).map(|()| totals)
        });
        outcomes[usize::from(result.is_ok())] += 1;
        match result {
            Ok(totals) => assert!(
                means(&totals).iter().all(|(_, values)| values.iter().all(|value| value.is_finite())),
                "case {case}"
            ),
            Err(error) => {
                assert!(error.date.is_some(), "case {case}: {error}");
                assert!(
                    error.kind == ErrorKind::UnreachableSurvival
                        || error.kind == ErrorKind::Overflow && error.path.is_some(),
                    "{error}"
                );
            }
        }
    }
    assert!(outcomes[0] > 10 && outcomes[1] > 10, "{outcomes:?}");
}

#[test]
fn bad_credit_is_refused_with_its_place() {
    let job = reference_job(&[0.0, 0.5, 1.0]);
    let cases: [(Change, &str); 7] = [
        (|job| job.bank.slope = f64::NAN, "bank.slope: the value is NaN"),
        (|job| job.bank.slope = 1.0, "bank.levels: the length does not fit the other inputs (must be 2)"),
        (|job| job.bank.levels = &[0.0; 2], "bank.levels: the length does not fit the other inputs (must be 0)"),
        (
            |job| (job.bank.slope, job.bank.levels) = (1.0, &[0.0, f64::INFINITY]),
            "bank.levels[1]: the value is infinite",
        ),
        (
            |job| job.counterparty.curve = Some(OwnCurve::new(&[1.0, 2.0], &[0.2, 0.1])),
            "counterparty.curve.default_probabilities[1] at 2y: the default probability falls with time",
        ),
        (
            |job| {
                job.bank = Party::DEFAULT_FREE;
                job.csas = &job.csas[..1];
                job.bank.curve = Some(OwnCurve::new(&[0.5, 1.0], &[0.0, 0.1]));
            },
            "bank.stress at 1y, date 2: the stressed rates cannot give enough defaults to reach the survival curve",
        ),
        (
            |job| {
                (job.bank.slope, job.bank.levels) = (1.0, &[0.0; 2]);
                job.shifts = vec![Shift::Bank(job.bank.chain)].leak();
            },
            "shifts.levels[0]: the length does not fit the other inputs (must be 2)",
        ),
    ];
    for (spoil, message) in cases {
        let mut job = job;
        spoil(&mut job);
        let error =
            Pricer::memory_len(&job).and_then(|len| Pricer::new(&job, &mut vec![0.0; len]).map(drop)).unwrap_err();
        assert_eq!(error.to_string(), message);
    }
}
