//! The estimators against each other, term by term and with every term on.

use rxva_core::xva::{Estimator, Job, Xva};

use crate::desk::price_random_walk;
use crate::support::Random;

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
        csa.bank.minimum_transfers = &[1e-12];
        job.csas = vec![csa].leak();
        assert_agree(exact, xva(&job), case);
    }
}
