//! The effect of a move in a credit curve.

use rxva_core::ErrorKind;
use rxva_core::calibration::{ChangeOfMeasure, Options};
use rxva_core::chain::{Chain, Measure};
use rxva_core::collateral::Csa;
use rxva_core::market::{CdsTerms, SpreadShift};
use rxva_core::xva::{Estimator, Job, Party, Pricer, Shift};

use crate::desk::{both_routes, chain_of, price, price_random_walk, reference_cube, reference_job};
use crate::support::{Inputs, Random, assert_close, calibrate, largest_gap, model, transition};

fn fitch_chain(change: ChangeOfMeasure, shift: Option<(usize, usize)>) -> Chain<'static> {
    let inputs = Inputs::fitch();
    let mut market = inputs.market();
    market.shift = shift.map(|(rating, tenor)| SpreadShift::new(rating, tenor, CdsTerms::new(0.4)));
    Box::leak(Box::new(calibrate(&market, &Options::new(change)).unwrap().model())).chain(Measure::RiskNeutral)
}

#[test]
fn a_shift_moves_one_par_spread_by_a_basis_point() {
    let spreads = |chain: Chain| -> Vec<f64> {
        let curves = (0..6).flat_map(|rating| {
            let curve: Vec<f64> =
                chain.period_ends().iter().map(|&end| transition(chain, 0.0, end)[7 * rating + 6]).collect();
            let mut spreads = [0.0; 4];
            CdsTerms::new(0.4).par_spreads(chain.period_ends(), &curve, &mut spreads).unwrap();
            spreads
        });
        curves.collect()
    };
    for tenor in 0..4 {
        let mut expected = spreads(fitch_chain(ChangeOfMeasure::Nearest, None));
        expected[4 * 2 + tenor] += 1e-4;
        assert!(largest_gap(&spreads(fitch_chain(ChangeOfMeasure::Nearest, Some((2, tenor)))), &expected) < 1e-10);
    }
}

#[test]
fn a_constant_exposure_moves_by_a_basis_point_of_annuity() {
    let (dates, csas) = ([0.0, 0.5, 1.0], [Csa::uncollateralised()]);
    for change in [ChangeOfMeasure::Exponential, ChangeOfMeasure::Nearest] {
        let shifts = [1, 3].map(|tenor| Shift::Counterparty(fitch_chain(change, Some((2, tenor)))));
        let mut job = Job::new(&dates, Party::DEFAULT_FREE, Party::new(fitch_chain(change, None), 2, 0.6), &csas);
        job.shifts = &shifts;
        let totals = price(&job, &[1e6; 3], &[]);
        // The CVA is the protection leg of the one-year CDS, which an earlier spread hardly moves.
        assert!(totals.sensitivity(0, 0).unwrap().cva.abs() < 0.5);
        assert_close(totals.sensitivity(0, 1).unwrap().cva, 100.0 * (1.0 - 0.01115 * 0.75), 3e-3);
    }
}

#[test]
fn a_sensitivity_is_the_difference_of_two_prices_under_either_estimator() {
    let ((dates, values), change) = (reference_cube(), ChangeOfMeasure::Nearest);
    let mut job = reference_job(&dates);
    (job.bank.chain, job.counterparty.chain) = (fitch_chain(change, None), fitch_chain(change, None));
    let (mut bank, mut counterparty) = (job, job);
    (bank.bank.chain, counterparty.counterparty.chain) =
        (fitch_chain(change, Some((0, 3))), fitch_chain(change, Some((2, 2))));
    let shifts = [Shift::Bank(bank.bank.chain), Shift::Counterparty(counterparty.counterparty.chain)];
    let [base, shifted @ ..] = [job, bank, counterparty].map(|job| price(&job, &values, &[]).xva(1).unwrap());
    for estimator in [Estimator::Integrated, Estimator::Simulated] {
        (job.shifts, job.estimator) = (&shifts, estimator);
        for (shift, shifted) in shifted.iter().enumerate() {
            let change = price(&job, &values, &[]).sensitivity(1, shift).unwrap();
            assert!(largest_gap(&[change.cva, change.dva], &[shifted.cva - base.cva, shifted.dva - base.dva]) < 1e-9);
        }
    }
}

#[test]
fn reweighted_migrations_give_the_exact_sensitivity() {
    let mut random = Random::new(60);
    let mut job = random.job(0b1110_0110);
    let chain = job.counterparty.chain;
    let faster: Vec<f64> = (0..2).flat_map(|period| chain.generator(period).unwrap()).map(|rate| 1.01 * rate).collect();
    let shifts = [Shift::Counterparty(chain_of(model(chain.states(), chain.period_ends(), &faster)))];
    job.shifts = &shifts;
    let [exact, drawn] = both_routes(job).map(|job| price_random_walk(&job, 100_000).sensitivity(0, 0).unwrap());
    assert!(
        (drawn.cva - exact.cva).abs() < 4.0 * drawn.cva_se && drawn.cva_se < 0.02 * exact.cva,
        "{drawn:?} against {exact:?}"
    );
    assert!((drawn.dva - exact.dva).abs() < 4.0 * drawn.dva_se);
}

#[test]
fn a_shift_on_other_periods_is_refused() {
    let (mut job, shifts) = (reference_job(&[0.0, 1.0]), [Shift::Bank(Random::new(0).party(7).chain)]);
    job.shifts = &shifts;
    assert_eq!(Pricer::memory_len(&job).unwrap_err().kind, ErrorKind::IncompatibleShift);
}
