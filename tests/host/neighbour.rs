//! Another Rust static library, with `std`, its allocator and its own panic handler.

#[unsafe(no_mangle)]
pub extern "C" fn neighbour_length() -> usize {
    std::panic::catch_unwind(|| std::hint::black_box(123).to_string().len()).unwrap_or(0)
}
