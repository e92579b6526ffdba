//! Every cube reader on arbitrary bytes.

#![no_main]

#[path = "../../../desk/tests/input/promises.rs"]
#[allow(dead_code)]
mod promises;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    promises::check_cube(bytes);
});
