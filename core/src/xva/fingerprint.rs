//! The digest of a job, which saved totals carry.
//!
//! What came after the first release enters only in a job that uses it, so that totals saved by that release still merge.

use super::job::{Estimator, FundingRate, Job, Route};
use super::party::{Party, Shift};
use crate::collateral::Side;
use crate::saved::Fingerprint;

/// Covers everything but the agreements that changes what a path adds.
#[inline(never)]
pub(super) fn start(job: &Job<'_>) -> Fingerprint {
    let mut fingerprint = Fingerprint::new();
    let flags = [job.profiles, job.margin_period_of_risk.is_some(), job.estimator == Estimator::Simulated];
    for word in [job.seed, job.csas.len() as u64, job.shifts.len() as u64].into_iter().chain(flags.map(u64::from)) {
        fingerprint.word(word);
    }
    fingerprint.numbers(job.dates);
    fingerprint.numbers(&[job.margin_period_of_risk.unwrap_or(0.0), f64::from(job.undoes_discounting())]);
    fingerprint.numbers(job.discount.tenors);
    fingerprint.numbers(job.discount.zero_rates);
    for side in Side::BOTH {
        fingerprint.numbers(&[job.party(side).rating as f64, job.party(side).loss_given_default]);
    }
    let shifted =
        job.shifts.iter().map(Shift::parts).map(|shift| (shift.side, shift.applied_to(*job.party(shift.side))));
    for (side, party) in Side::BOTH.map(|side| (side, *job.party(side))).into_iter().chain(shifted) {
        fingerprint.word(side as u64);
        fingerprint.numbers(party.chain.period_ends());
        fingerprint.numbers(party.chain.all_rates());
        if party.is_stressed() {
            add_stress(&party, &mut fingerprint);
        }
    }
    let measures = [job.funding_rates().is_some(), job.quantiles, job.termination_outflows, job.numeraire];
    if measures.contains(&true) {
        fingerprint.numbers(&measures.map(f64::from));
    }
    if job.estimator == Estimator::Controlled || job.least_route != Route::Thresholds {
        fingerprint.numbers(&[job.estimator as u8, job.least_route as u8].map(f64::from));
    }
    for (_, rate) in job.funding_rates().into_iter().flatten() {
        let (tenors, rates) = match rate {
            FundingRate::Spreads(spreads) => (&[][..], spreads),
            FundingRate::Curve(curve) => (curve.tenors, curve.zero_rates),
        };
        fingerprint.word(matches!(rate, FundingRate::Curve(_)).into());
        fingerprint.numbers(tenors);
        fingerprint.numbers(rates);
    }
    fingerprint
}

#[inline(never)]
fn add_stress(party: &Party<'_>, fingerprint: &mut Fingerprint) {
    fingerprint.numbers(&[f64::from(party.stress as u8), party.slope, f64::from(party.reads_driver_cube())]);
    fingerprint.numbers(party.levels);
    fingerprint.numbers(party.curve.map_or(&[], |curve| curve.tenors));
    fingerprint.numbers(party.curve.map_or(&[], |curve| curve.default_probabilities));
}
