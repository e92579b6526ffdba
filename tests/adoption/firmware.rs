//! A crate with no allocator and its own panic handler, so it builds only if the core needs neither `std` nor a heap.
#![no_std]

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {}
}

#[unsafe(no_mangle)]
pub extern "C" fn firmware_is_sound() -> bool {
    rxva_core::self_test().is_ok()
}
