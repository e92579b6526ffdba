//! Jobs with every measure give the same bits however their paths are fed.

use rxva_core::ErrorKind;
use rxva_core::collateral::{Csa, Transfers};
use rxva_core::xva::{Accumulator, Block, Estimator, Funding, FundingRate, Job, OwnCurve, Stress};

use crate::deals::{Cubes, pfe};
use crate::desk::{Change, empty, reference_job, saved};
use crate::released_totals::comparable_means;
use crate::support::{Random, data, largest_gap};

const PATHS: usize = 150;

/// The later paths are ever larger, so that the range of each histogram has to move again and again.
fn growing_deal(random: &mut Random, case: usize) -> (Job<'static>, Cubes) {
    let mut job = random.deal(case.is_multiple_of(2));
    job.estimator = [Estimator::Integrated, Estimator::Controlled, Estimator::Simulated][case % 3];
    job.csas = vec![job.csas[0], Csa::with_thresholds(&[1.0], &[2.0])].leak();
    (job.bank.driver, job.counterparty.driver) = (rxva_core::xva::Driver::Cube, rxva_core::xva::Driver::Cube);
    let mut cubes = Cubes::new(&job, 0.0, PATHS);
    cubes.values.iter_mut().enumerate().for_each(|(at, value)| *value *= 1.2f64.powi(at as i32 / 10));
    cubes.fit(&mut job);
    (job, cubes)
}

#[test]
fn any_split_layout_and_order_gives_the_same_bits() {
    let mut random = Random::new(100);
    for case in 0..18 {
        let (job, cubes) = growing_deal(&mut random, case);
        let transposed =
            |cube: &[f64]| -> Vec<f64> { (0..cube.len()).map(|at| cube[at % PATHS * 10 + at / PATHS]).collect() };
        let whole = cubes.block(&job, 0..PATHS);
        let by_date = [whole.values, whole.lagged_values, whole.numeraires, whole.drivers].map(transposed);
        let (mut totals, mut first) = ([empty(&job), empty(&job), empty(&job)], 0);
        while first < PATHS {
            let end = PATHS.min(first + random.below(50));
            let mut block = cubes.block(&job, first..end);
            if random.chance(0.5) {
                [block.values, block.lagged_values, block.numeraires, block.drivers] =
                    by_date.each_ref().map(|cube| cube.get(first..).unwrap_or_default());
                (block.path_stride, block.date_stride) = (1, PATHS);
            }
            totals[random.below(3)].add(&block).unwrap();
            first = end;
        }
        let [mut merged, second, third] = totals;
        merged.merge(&second).unwrap();
        merged.merge_saved(&saved(&third)).unwrap();
        assert!(saved(&merged) == saved(&cubes.price(&job)), "case {case}");
    }
}

#[test]
fn a_late_error_leaves_the_histograms_as_they_were() {
    let mut random = Random::new(101);
    for case in 0..6 {
        let (job, mut cubes) = growing_deal(&mut random, case);
        cubes.values[(PATHS - 1) * 10 + 4] = f64::NAN;
        for first in [0, 20] {
            let mut totals = empty(&job);
            totals.add(&cubes.block(&job, 0..first)).unwrap();
            let before = saved(&totals);
            let error = totals.add(&cubes.block(&job, first..PATHS)).unwrap_err();
            assert_eq!((error.path, error.date), (Some(PATHS as u64 - 1), Some(4)));
            assert!(saved(&totals) == before, "case {case}");
        }
    }
}

#[test]
fn a_cube_with_a_row_per_date_gives_the_same_bits_and_errors() {
    let mut random = Random::new(102);
    for count in [2, 9, 16, 17, 18, 33, 40, 366] {
        let mut job = random.job(0);
        job.dates = (0..count).map(|date| date as f64 / 300.0).collect::<Vec<_>>().leak();
        job.csas = vec![job.csas[0], Csa::perfect()].leak();
        let cubes = Cubes::new(&job, 0.0, 100);
        let mut by_date: Vec<f64> = (0..100 * count).map(|at| cubes.values[at % 100 * count + at / 100]).collect();
        let mut totals = empty(&job);
        totals.add(&Block::date_major(&by_date, 0, 100)).unwrap();
        let expected = saved(&cubes.price(&job));
        assert_eq!(saved(&totals), expected, "{count} dates");
        for date in [0, count - 1] {
            let good = std::mem::replace(&mut by_date[date * 100 + 70], f64::NAN);
            let error = totals.add(&Block::date_major(&by_date, 0, 100)).unwrap_err();
            assert_eq!((error.path, error.date, saved(&totals)), (Some(70), Some(date as u32), expected.clone()));
            by_date[date * 100 + 70] = good;
        }
    }
}

#[test]
fn more_measures_change_no_bit_of_the_prices() {
    let mut random = Random::new(103);
    for case in 0..20 {
        let (mut job, cubes) = growing_deal(&mut random, case);
        let full = cubes.price(&job);
        (job.profiles, job.termination_outflows, job.quantiles, job.funding) = (false, false, false, None);
        job.csas = &job.csas[1..];
        assert_eq!(cubes.price(&job).xva(0), full.xva(1), "case {case}");
    }
}

#[test]
fn totals_are_taken_up_again_from_their_memory() {
    let (job, cubes) = growing_deal(&mut Random::new(104), 0);
    let (whole, other) = (cubes.price(&job), empty(&reference_job(&[0.0, 1.0])));
    let mut memory = vec![f64::NAN; whole.pricer().accumulator_len()];
    Accumulator::new(whole.pricer(), &mut memory).unwrap().add(&cubes.block(&job, 0..50)).unwrap();
    Accumulator::resume(whole.pricer(), &mut memory).unwrap().add(&cubes.block(&job, 50..PATHS)).unwrap();
    let view = Accumulator::view(whole.pricer(), &memory).unwrap();
    assert_eq!((view.paths(), view.xva(0)), (PATHS as u64, whole.xva(0)));
    assert_eq!(Accumulator::view(other.pricer(), &memory).err().unwrap().kind, ErrorKind::DifferentJob);
}

#[test]
fn every_later_input_makes_another_job() {
    let job = reference_job(&[0.0, 0.5, 1.0]);
    let changes: [Change; 10] = [
        |_| (),
        |job| job.estimator = Estimator::Controlled,
        |job| job.quantiles = true,
        |job| job.numeraire = true,
        |job| job.funding = Some(Funding::new(FundingRate::Spreads(&[0.01]), FundingRate::Spreads(&[]))),
        |job| job.funding = Some(Funding::new(FundingRate::Spreads(&[]), FundingRate::Spreads(&[0.01]))),
        |job| job.bank.curve = Some(OwnCurve::new(&[1.0], &[0.01])),
        |job| (job.bank.curve, job.bank.stress) = (Some(OwnCurve::new(&[1.0], &[0.01])), Stress::Default),
        |job| (job.bank.slope, job.bank.levels) = (0.1, &[0.0, 0.0]),
        |job| (job.bank.slope, job.bank.levels) = (0.1, &[0.0, 0.1]),
    ];
    let terms: [fn(&mut Csa<'static>); 9] = [
        |csa| csa.bank.cure_period = 0.1,
        |csa| csa.counterparty.cure_period = 0.1,
        |csa| csa.bank.termination_cure_period = 0.1,
        |csa| csa.bank.multipliers = &[1.1],
        |csa| (csa.bank.notional_shares, csa.notionals) = (&[0.1], &[1.0]),
        |csa| (csa.bank.notional_shares, csa.notionals) = (&[0.1], &[2.0]),
        |csa| csa.transfers = Transfers::Isda,
        |csa| csa.collateral_spread = 0.01,
        |csa| csa.frozen_triggers = true,
    ];
    let mut base = job.csas[1];
    (base.rounding, base.bank.termination_rating) = (1.0, Some(4));
    let fingerprint = |change: Change, term: fn(&mut Csa<'static>)| {
        let (mut job, mut csa) = (job, base);
        change(&mut job);
        term(&mut csa);
        job.csas = vec![csa].leak();
        empty(&job).pricer().fingerprint()
    };
    let all: std::collections::HashSet<u64> = changes
        .map(|change| fingerprint(change, |_| ()))
        .into_iter()
        .chain(terms.map(|term| fingerprint(|_| (), term)))
        .collect();
    assert_eq!(all.len(), changes.len() + terms.len());
}

/// The file has every kind of sum that came after the first release, and histograms.
#[test]
fn saved_totals_with_every_measure_still_merge() {
    let mut job = Random::new(105).deal(true);
    (job.dates, job.numeraire) = (&[0.0, 1.0], true);
    for party in [&mut job.bank, &mut job.counterparty] {
        (party.slope, party.levels) = (0.05, &[-0.1]);
    }
    let (new, mut earlier) = (Cubes::new(&job, 3.0, 200).price(&job), empty(&job));
    earlier.merge_saved(&std::fs::read(data("accumulator-v1-every-measure.bin")).unwrap()).unwrap();
    for (name, new, earlier) in comparable_means(&new, &earlier) {
        assert!(largest_gap(&new, &earlier) < 1e-9, "{name}");
    }
    assert!(pfe(&new, 0, 0.95)[1] > 0.0 && pfe(&new, 0, 0.95) == pfe(&earlier, 0, 0.95));
}
