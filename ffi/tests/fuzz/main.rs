//! A short, seeded run of what the fuzz targets do. Each test also checks that enough inputs get deep.

mod drivers;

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
    let deep = (0..20_000).filter(|_| {
        let mut bytes = mutated(&mut random, &[0; 160], 60);
        bytes[0] = random.u8(..);
        drivers::numbers::check(&bytes)
    });
    assert!(deep.count() > 2000);
}

#[test]
fn a_mutated_model_is_refused_or_sound() {
    let (mut random, saved) = (Rng::with_seed(2), include_bytes!("../../../tests/data/model-v1.bin"));
    assert!((0..5000).filter(|_| drivers::saved::check_model(&mutated(&mut random, saved, 4))).count() > 500);
}

#[test]
fn mutated_totals_are_refused_or_sound() {
    let mut random = Rng::with_seed(3);
    assert!((0..2000).filter(|_| drivers::saved::check_totals(&mutated(&mut random, &[0; 1000], 3))).count() > 200);
}
