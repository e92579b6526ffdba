//! rxva for programs that have `std`: files in, and named results out. The maths is all in `rxva-core`.
#![forbid(unsafe_code)]

pub mod input;
