//! Saved accumulators: as they come, and laid over sound ones of the same job.

#![no_main]

#[path = "../../../ffi/tests/fuzz/drivers/mod.rs"]
#[allow(dead_code)]
mod drivers;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    drivers::saved::check_totals(bytes);
});
