//! Results by date and by rating, and the trace of one path.

use rxva_core::ErrorKind;
use rxva_core::collateral::Csa;
use rxva_core::simulation::{Simulator, Stream};
use rxva_core::xva::{Block, Estimator, Job, Party, Profile, TracePoint};

use crate::desk::{chain_of, empty, price, price_random_walk, profile};
use crate::support::{Random, assert_close, largest_gap, model};

#[test]
fn profiles_and_ratings_sum_to_the_totals_and_do_not_change_them() {
    for (case, mut job) in Random::new(40).jobs().into_iter().flat_map(|job| [job; 2]).enumerate() {
        job.estimator = [Estimator::Integrated, Estimator::Simulated][case % 2];
        let plain = price_random_walk(&job, 300);
        assert_eq!(plain.profile(0, Profile::Cva, &mut [0.0; 10]).unwrap_err().kind, ErrorKind::NoProfiles);
        job.profiles = true;
        let (totals, xva) = (price_random_walk(&job, 300), plain.xva(0).unwrap());
        assert_eq!(totals.xva(0), Ok(xva));
        for (kind, total) in [(Profile::Cva, xva.cva), (Profile::Dva, xva.dva), (Profile::Bva, xva.bva)] {
            assert_close(profile(&totals, 0, kind).iter().sum(), total, 1e-11);
        }
        let mut by_rating = vec![0.0; job.counterparty.chain.states() - 1];
        totals.cva_by_rating(0, &mut by_rating).unwrap();
        assert_close(by_rating.iter().sum(), xva.cva, 1e-12);
    }
}

#[test]
fn the_estimators_give_the_same_profiles() {
    use Profile::*;
    for (case, mut job) in Random::new(41).jobs().into_iter().enumerate() {
        job.profiles = true;
        let [integrated, simulated] = [Estimator::Integrated, Estimator::Simulated].map(|estimator| {
            job.estimator = estimator;
            price_random_walk(&job, 60_000)
        });
        // Amounts are under 15 or so, which puts a standard error near 0.03.
        for kind in [
            PositiveExposure,
            NegativeExposure,
            PostedCollateral,
            OneNotchDowngrade,
            TwoNotchDowngrade,
            ThreeNotchDowngrade,
        ] {
            let gap = largest_gap(&profile(&integrated, 0, kind), &profile(&simulated, 0, kind));
            assert!(gap < 0.15, "case {case}, {kind:?}: {gap}");
        }
        let [exact, drawn] = [&integrated, &simulated].map(|totals| {
            let mut by_rating = [0.0; 9];
            totals.cva_by_rating(0, &mut by_rating).unwrap();
            by_rating
        });
        assert!(largest_gap(&exact, &drawn) < 4.0 * simulated.xva(0).unwrap().cva_se, "case {case}");
    }
}

#[test]
fn a_bank_that_stays_put_posts_what_its_thresholds_say() {
    let bank = Party::new(chain_of(model(5, &[1.0], &[0.0; 25])), 1, 0.6);
    let csas = [Csa::with_thresholds(&[30.0, 20.0, 10.0, 0.0], &[4.0])];
    let mut job = Job::new(&[0.0, 1.0, 2.0, 3.0], bank, Party::DEFAULT_FREE, &csas);
    job.profiles = true;
    let totals = price(&job, &[-5.0, -26.0, 9.0, 12.0], &[]);
    let cases = [
        (Profile::PositiveExposure, [0.0, 0.0, 9.0, 7.0]),
        (Profile::NegativeExposure, [5.0, 26.0, 0.0, 0.0]),
        (Profile::PostedCollateral, [0.0, 6.0, 0.0, 0.0]),
        (Profile::OneNotchDowngrade, [0.0, 10.0, 0.0, 0.0]),
        (Profile::TwoNotchDowngrade, [5.0, 20.0, 0.0, 0.0]),
        (Profile::ThreeNotchDowngrade, [5.0, 20.0, 0.0, 0.0]),
    ];
    for (kind, expected) in cases {
        assert_eq!(profile(&totals, 0, kind), expected, "{kind:?}");
    }
}

#[test]
fn a_trace_follows_the_simulators_ratings_and_the_papers_rule() {
    let mut random = Random::new(42);
    let job = random.job(0);
    let (mut totals, csa, mut closed) = (empty(&job), job.csas[0], 0);
    for path in 0..200 {
        let values = [(); 10].map(|()| random.between(-20.0, 20.0));
        let mut points = [TracePoint::default(); 10];
        totals.trace(0, &Block::path_major(&values, path, 1, 10), &mut points).unwrap();
        let [bank, counterparty] =
            [(job.bank, Stream::Bank), (job.counterparty, Stream::Counterparty)].map(|(party, stream)| {
                let (simulator, mut states) = (Simulator::new(party.chain, 2.0, job.seed).unwrap(), [0; 10]);
                simulator.with_stream(stream).grid(party.rating, path, 1, job.dates, &mut states).unwrap();
                states
            });
        for (date, point) in points.iter().enumerate() {
            assert_eq!(
                (point.value, point.bank_rating, point.counterparty_rating),
                (values[date], bank[date].into(), counterparty[date].into())
            );
            let thresholds = csa
                .bank
                .thresholds
                .get(bank[date] as usize)
                .zip(csa.counterparty.thresholds.get(counterparty[date] as usize));
            let collateral =
                thresholds.map_or(0.0, |(own, other)| (point.value + own).min(0.0) + (point.value - other).max(0.0));
            assert_eq!((point.open == 1, point.collateral), (thresholds.is_some(), collateral));
            assert!(thresholds.is_none_or(|pair| pair == (&point.bank_threshold, &point.counterparty_threshold)));
            closed += 1 - point.open;
        }
    }
    assert!(closed > 0 && totals.paths() == 0);
}
