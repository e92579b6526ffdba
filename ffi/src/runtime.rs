//! What a library without `std` must supply itself.

unsafe extern "C" {
    safe fn abort() -> !;
}

/// No input is known to reach this.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    abort()
}

// The prebuilt `core` refers to this symbol although nothing unwinds.
#[cfg(target_os = "linux")]
core::arch::global_asm!(
    ".pushsection .text.rust_eh_personality,\"ax\"",
    ".weak rust_eh_personality",
    ".hidden rust_eh_personality",
    "rust_eh_personality:",
    ".zero 4",
    ".popsection"
);
