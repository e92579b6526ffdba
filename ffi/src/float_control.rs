//! Shields a call from the host's rounding mode, flush-to-zero and floating-point traps.
//!
//! Any of them would change our bits, and a trap would kill the process on an overflow that we handle.

#[cfg(target_arch = "x86_64")]
mod register {
    use core::arch::asm;

    /// All of MXCSR but the sticky exception flags.
    pub(super) const CONTROL: u64 = 0xffc0;
    pub(super) const STANDARD: u64 = 0x1f80;
    pub(super) const ROUNDING: u64 = 0x6000;

    #[inline(always)]
    pub(super) fn read() -> u64 {
        let mut value = 0u32;
        // SAFETY: it writes the four bytes of `value`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut value, options(nostack, preserves_flags)) };
        value.into()
    }

    pub(super) fn write(value: u64) {
        // SAFETY: it reads four bytes, which hold the standard mode or the one that the host came in with.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &(value as u32), options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use core::arch::asm;

    /// FPCR holds no flags.
    pub(super) const CONTROL: u64 = !0;
    pub(super) const STANDARD: u64 = 0;
    pub(super) const ROUNDING: u64 = 3 << 22;

    #[inline(always)]
    pub(super) fn read() -> u64 {
        let value;
        // SAFETY: reading FPCR has no effect.
        unsafe { asm!("mrs {}, fpcr", out(reg) value, options(nostack, preserves_flags)) };
        value
    }

    pub(super) fn write(value: u64) {
        // SAFETY: the value is the standard mode or the one that the host came in with.
        unsafe { asm!("msr fpcr, {}", in(reg) value, options(nostack)) };
    }
}

/// Elsewhere the mode is left alone, and the self-test's own arithmetic finds a changed one.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub(super) const CONTROL: u64 = !0;
    pub(super) const STANDARD: u64 = 0;
    pub(super) const ROUNDING: u64 = 1;

    pub(super) const fn read() -> u64 {
        STANDARD
    }

    pub(super) const fn write(_: u64) {}
}

pub(crate) fn host_changed_rounding() -> bool {
    register::read() & register::ROUNDING != 0
}

/// Runs `work` in the standard mode, and then puts the host's back.
#[inline(always)]
pub(crate) fn in_standard_mode<T>(work: impl FnOnce() -> T) -> T {
    /// A call is the only thing that keeps the compiler from moving arithmetic across a change of mode.
    #[inline(never)]
    fn apart<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    let host = register::read();
    let differs = host & register::CONTROL != register::STANDARD;
    if differs {
        register::write(register::STANDARD);
    }
    let result = apart(work);
    if differs {
        register::write(host);
    }
    result
}
