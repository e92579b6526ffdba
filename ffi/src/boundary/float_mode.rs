//! Shields a call from the host's rounding mode, flush-to-zero and floating-point traps.
//!
//! Any of them would change our bits, and a trap would kill the process on an overflow that we handle.
//!
//! Rust assumes the standard mode everywhere, and lets an assembly block change it only if the same block changes it
//! back. So one block sets the standard mode, calls the work and restores the host's mode, and the compiler cannot
//! move arithmetic out of it. What remains outside the language's promise is that an entry point starts and ends in
//! the host's mode. That code only moves arguments and reads the mode register.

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

    /// One calling convention on Linux and on Windows, so that one block serves both.
    extern "sysv64" fn run(work: &mut &mut dyn FnMut()) {
        work();
    }

    pub(super) fn switch_around(host: u64, mut work: &mut dyn FnMut()) {
        let modes = [STANDARD as u32, host as u32];
        // SAFETY: the block leaves the mode as it found it. `run` gets its argument in rdi, keeps r12, cannot unwind,
        // and changes only the registers that its convention allows. The stack is aligned for a call.
        unsafe {
            asm!(
                "ldmxcsr [r12]",
                "call {run}",
                "ldmxcsr [r12 + 4]",
                run = sym run,
                in("rdi") &raw mut work,
                in("r12") &raw const modes,
                clobber_abi("sysv64"),
            );
        }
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

    extern "C" fn run(work: &mut &mut dyn FnMut()) {
        work();
    }

    pub(super) fn switch_around(host: u64, mut work: &mut dyn FnMut()) {
        // SAFETY: the block leaves the mode as it found it. `run` gets its argument in x0, keeps x20, cannot unwind,
        // and changes only the registers that its convention allows.
        unsafe {
            asm!(
                "msr fpcr, xzr",
                "bl {run}",
                "msr fpcr, x20",
                run = sym run,
                in("x0") &raw mut work,
                in("x20") host,
                clobber_abi("C"),
            );
        }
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

    pub(super) fn switch_around(_: u64, work: &mut dyn FnMut()) {
        work();
    }
}

pub(crate) fn host_changed_rounding() -> bool {
    register::read() & register::ROUNDING != 0
}

/// Runs `work` once in the standard mode. It is never inlined, so none of `work` can be moved ahead of the test.
#[inline(never)]
pub(crate) fn in_standard_mode(work: &mut dyn FnMut()) {
    let host = register::read();
    if host & register::CONTROL == register::STANDARD { work() } else { register::switch_around(host, work) }
}
