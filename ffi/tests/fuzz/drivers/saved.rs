//! Saved models and accumulators.

use std::ptr::null_mut;

use rxva_ffi::{RXVA_OK, rxva_accumulator_merge_saved};

use super::{Input, c, from_generators, load, price};

/// The bytes with a sound length and checksum, so that mutations reach the checks behind those.
fn resealed(bytes: &[u8]) -> Vec<u8> {
    let mut body = bytes[..bytes.len() / 8 * 8].to_vec();
    body.resize(body.len().saturating_sub(8).max(24), 0);
    let length = body.len() as u64 + 8;
    body[16..24].copy_from_slice(&length.to_le_bytes());
    body.extend(crc::Crc::<u64>::new(&crc::CRC_64_XZ).checksum(&body).to_le_bytes());
    body
}

/// Does everything that can be done with a model that loads, and returns whether it did.
pub fn check_model(bytes: &[u8]) -> bool {
    let Some(model) = load(bytes).or_else(|| load(&resealed(bytes))) else {
        return false;
    };
    let choices = &bytes[bytes.len().saturating_sub(8)..];
    model.exercise(&mut Input::new(choices));
    price(&mut Input::new(choices), [&model; 2], [&model; 2]);
    true
}

/// Merges the bytes as they come, and laid over sound totals of the same job. Returns whether any merged.
pub fn check_totals(bytes: &[u8]) -> bool {
    let model = from_generators(&mut Input::new(&[]), 3, &[1.0]).unwrap();
    // The length picks the job, so that the totals of funding, quantiles and wrong-way risk are merged into too.
    let choices = vec![[0, 3][bytes.len() % 2]; 300];
    let mut input = Input::new(&choices);
    input.tame = true;
    let (totals, _) = price(&mut input, [&model; 2], [&model; 2]).unwrap();
    let (mut overlaid, mut merged) = (totals.saved(), false);
    overlaid.iter_mut().zip(bytes).for_each(|(byte, change)| *byte ^= change);
    for candidate in [bytes, &resealed(bytes), &resealed(&overlaid), &resealed(&overlaid)] {
        let before = totals.saved();
        let status =
            c!(rxva_accumulator_merge_saved(totals.handle, candidate.as_ptr().cast(), candidate.len(), null_mut()));
        assert!(status == RXVA_OK || totals.saved() == before);
        merged |= status == RXVA_OK;
    }
    totals.check_results();
    merged
}
