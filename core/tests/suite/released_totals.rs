//! Totals that the first release saved, with profiles and shifts, beside today's for the same paths.

use rxva_core::collateral::Side;
use rxva_core::xva::{Accumulator, Estimator, Job, Profile, Shift};

use crate::deals::{Cubes, means, party};
use crate::desk::{chain_of, empty, price_random_walk, profile};
use crate::support::{Random, data, largest_gap, model};

const PATHS: usize = 200;

/// Summed and drawn ratings, with and without a margin period, under both estimators.
fn jobs() -> Vec<Job<'static>> {
    let mut random = Random::new(60);
    let terms = [0, 0b1_1110_0110, 0b0_0000_1001, 0b1_1111_1111, 0b1_1110_0110, 0b1_1011_1101];
    let job = |(case, terms)| {
        let mut job = random.job(terms);
        let shifted = [job.bank.chain, job.counterparty.chain].map(|chain| {
            let rates: Vec<f64> =
                (0..2).flat_map(|period| chain.generator(period).unwrap()).map(|x| 1.25 * x).collect();
            chain_of(model(chain.states(), chain.period_ends(), &rates))
        });
        job.shifts = vec![Shift::Bank(shifted[0]), Shift::Counterparty(shifted[1])].leak();
        job.estimator = if case < 4 { Estimator::Integrated } else { Estimator::Simulated };
        job.profiles = true;
        job
    };
    terms.into_iter().enumerate().map(job).collect()
}

/// A downgrade's outflows are left out. Those releases did not count the collateral that the bank would return, and let
/// a threshold that rises count against the rest.
fn outputs(totals: &Accumulator) -> Vec<Vec<f64>> {
    use Profile::*;
    let prices = [totals.xva(0), totals.sensitivity(0, 0), totals.sensitivity(0, 1)].map(Result::unwrap);
    let mut outputs = Vec::from(prices.map(|xva| vec![xva.cva, xva.dva, xva.cva_se, xva.dva_se, xva.bva_se]));
    let exposures = [Cva, Dva, PositiveExposure, NegativeExposure, PostedCollateral];
    outputs.extend(exposures.map(|kind| profile(totals, 0, kind)));
    let mut by_rating = vec![0.0; 9];
    totals.cva_by_rating(0, &mut by_rating).unwrap();
    outputs.push(by_rating);
    outputs
}

#[test]
fn they_merge_with_new_totals_and_agree_with_them() {
    let file = std::fs::read(data("accumulator-v1-profiles-and-shifts.bin")).unwrap();
    let mut rest = &file[..];
    for (case, job) in jobs().into_iter().enumerate() {
        let (mut new, mut released) = (price_random_walk(&job, PATHS), empty(&job));
        let bytes = rest.split_off(..new.byte_len()).unwrap();
        released.merge_saved(bytes).unwrap();
        for (output, (new, released)) in outputs(&new).iter().zip(outputs(&released)).enumerate() {
            let scale = released.iter().fold(1e-3f64, |scale, value| scale.max(value.abs()));
            assert!(largest_gap(new, &released) <= 1e-10 * scale, "case {case}, output {output}");
        }
        let cva = new.xva(0).unwrap().cva;
        new.merge_saved(bytes).unwrap();
        assert_eq!(new.paths(), 2 * PATHS as u64);
        assert!(cva > 0.0 && (new.xva(0).unwrap().cva / cva - 1.0).abs() < 1e-10, "case {case}");
    }
    assert!(rest.is_empty());
}

/// Each of the [`means`] of today's totals and of saved ones, without the outflows, as in [`outputs`].
pub fn comparable_means(new: &Accumulator, released: &Accumulator) -> Vec<(String, Vec<f64>, Vec<f64>)> {
    let pairs = means(new).into_iter().zip(means(released)).map(|((name, new), (_, released))| (name, new, released));
    pairs.filter(|(name, ..)| !name.ends_with("Downgrade")).collect()
}

/// Deals with every term, kind of credit and measure but quantiles, whose saved form is large.
fn later_jobs() -> impl Iterator<Item = (Job<'static>, Cubes)> {
    let mut random = Random::new(61);
    (0..24).map(move |case| {
        let mut job = random.deal(case % 2 == 0);
        (job.quantiles, job.estimator) =
            (false, [Estimator::Integrated, Estimator::Simulated][usize::from(case % 6 == 4)]);
        let cubes = Cubes::new(&job, 2.0, PATHS);
        (job, cubes)
    })
}

/// For each deal, the file has the levels that commit 236beb0 fitted, and then the totals that it saved.
#[test]
fn saved_levels_and_totals_of_every_kind_of_deal_agree_with_new_ones() {
    let file = std::fs::read(data("accumulator-v1-deals-with-levels.bin")).unwrap();
    let mut rest = &file[..];
    for (case, (mut job, cubes)) in later_jobs().enumerate() {
        let mut tolerance = 1e-10;
        for side in [Side::Bank, Side::Counterparty] {
            if party(&mut job, side).slope != 0.0 {
                let words = rest.split_off(..8 * (job.dates.len() - 1)).unwrap().as_chunks().0;
                let levels = words.iter().copied().map(f64::from_le_bytes).collect::<Vec<_>>().leak();
                assert!(largest_gap(cubes.levels(&job, side, PATHS).unwrap(), levels) < 1e-6, "case {case}");
                (party(&mut job, side).levels, tolerance) = (levels, 1e-6);
            }
        }
        let (mut new, mut released) = (cubes.price(&job), empty(&job));
        let bytes = rest.split_off(..new.byte_len()).unwrap();
        released.merge_saved(bytes).unwrap();
        for (name, new, released) in comparable_means(&new, &released) {
            let scale = released.iter().fold(1e-3f64, |scale, value| scale.max(value.abs()));
            assert!(largest_gap(&new, &released) <= tolerance * scale, "case {case}, {name}");
        }
        new.merge_saved(bytes).unwrap();
    }
    assert!(rest.is_empty());
}
