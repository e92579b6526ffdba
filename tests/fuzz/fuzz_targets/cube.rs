//! Every cube reader on arbitrary bytes.

#![no_main]

mod contained;
#[path = "../../../desk/tests/input/promises.rs"]
#[allow(dead_code)]
mod promises;

libfuzzer_sys::fuzz_target!(init: contained::allow_panics_of_other_parsers(), |bytes: &[u8]| {
    promises::check_cube(bytes);
});
