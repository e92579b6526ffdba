//! A short, seeded run of what the fuzz targets do. Each test also checks that enough inputs get deep.

mod drivers;

use drivers::pricing::Reached;
use fastrand::Rng;

/// `bytes` with up to `most` of them replaced.
fn mutated(random: &mut Rng, bytes: &[u8], most: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..random.usize(1..=most) {
        let at = random.usize(..bytes.len());
        bytes[at] = random.u8(..);
    }
    bytes
}

#[test]
fn any_numbers_give_a_finite_result_or_an_error() {
    let mut random = Rng::with_seed(1);
    let deep = (0..15_000).filter(|_| {
        let mut bytes = mutated(&mut random, &[0; 160], 60);
        bytes[0] = random.u8(..5);
        drivers::numbers::check(&bytes)
    });
    assert!(deep.count() > 1000);
}

#[test]
fn valid_jobs_are_priced_and_others_are_priced_or_refused_with_a_place() {
    let mut random = Rng::with_seed(4);
    let priced: Vec<_> = (0..700)
        .filter_map(|_| {
            // Bytes under 128 are ordinary numbers, and a few others are enough to spoil most jobs that are not tame.
            let ordinary: Vec<u8> = (0..600).map(|_| random.u8(..128)).collect();
            drivers::numbers::pricing(&mutated(&mut random, &ordinary, 120))
        })
        .collect();
    let count = |holds: &dyn Fn(&Reached) -> bool| priced.iter().filter(|job| holds(job)).count();
    assert!(count(&|job| job.tame) > 300 && count(&|job| !job.tame) > 90);
    assert!(count(&|job| job.csas == 32) > 4 && count(&|job| job.shifts == 96) > 4);
    assert!(count(&|job| job.csas > 1 && job.shifts > 1 && job.dates > 100) > 4 && count(&|job| job.paths > 32) > 25);
    assert!(count(&|job| job.wrong_way && job.funding && job.quantiles) > 4);
}

#[test]
fn a_mutated_model_is_refused_or_sound() {
    let (mut random, saved) = (Rng::with_seed(2), include_bytes!("../../../tests/data/model-v1.bin"));
    assert!((0..5000).filter(|_| drivers::saved::check_model(&mutated(&mut random, saved, 4))).count() > 500);
}

#[test]
fn mutated_totals_are_refused_or_sound() {
    let mut random = Rng::with_seed(3);
    let unchanged = |case: usize| vec![0; if case.is_multiple_of(10) { 100_001 } else { 1000 }];
    let merged = (0..1000).filter(|&case| drivers::saved::check_totals(&mutated(&mut random, &unchanged(case), 3)));
    assert!(merged.count() > 100);
}
