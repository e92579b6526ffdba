//! A job compiled into tables.

use core::ffi::c_void;

use rxva_core::xva::{Outflows, Pricer};

use crate::boundary::handle::{self, Opaque, Site, get};
use crate::boundary::pointers::out;
use crate::boundary::scratch::Scratch;
use crate::boundary::versioned::{out_struct, read, versioned};
use crate::error::{call, rxva_error};
use crate::job::{blank_job, rxva_job};
use crate::status::rxva_status;

/// A job compiled into tables. It keeps its own copy of the job and of the models.
pub struct rxva_pricer(());

impl Opaque for rxva_pricer {
    type Value<'m> = Pricer<'m>;
    const KIND: usize = 0x7072_6372;
}

/// What a downgrade of the bank would cost in cash today. Element n is for n + 1 notches, and ignores cure periods.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_outflows {
    /// Set by `rxva_result_defaults`.
    pub size: usize,
    /// What the bank owes.
    pub owed: f64,
    /// The collateral that it has posted.
    pub posted: f64,
    /// The collateral that it would have to post or return.
    pub collateral: [f64; 3],
    /// What it would pay on top, if the downgrade reached its termination rating.
    pub termination: [f64; 3],
}

versioned!(rxva_outflows, first released up to termination);

/// Checks a job, and gives the bytes that `rxva_pricer_new` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_pricer_size(
    job: *const rxva_job,
    size: *mut usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let given = read("job", job)?;
            let numbers = given.tables_len()?.saturating_add(given.scratch_len());
            out("size", size)?.write(handle::bytes::<rxva_pricer>(numbers)?);
            Ok(())
        })
    }
}

/// Compiles a job in `memory`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_pricer_new(
    job: *const rxva_job,
    memory: *mut c_void,
    size: usize,
    pricer: *mut *const rxva_pricer,
    error: *mut rxva_error,
) -> rxva_status {
    // SAFETY: the pricer keeps only its tables, so the scratch that follows them is never read again.
    unsafe {
        call(error, || {
            let given = read("job", job)?;
            let (tables_len, pricer) = (given.tables_len()?, out("pricer", pricer)?);
            let site = Site::new(memory, size, tables_len.saturating_add(given.scratch_len()))?;
            given.each_model(&|model| site.check_apart("model", model))?;
            pricer.write(site.build_in_place(|numbers, slot| {
                let (tables, scratch) = numbers.split_at_mut(tables_len);
                let mut job = blank_job();
                given.apply_to(&mut job, Scratch::over(scratch))?;
                Ok(Pricer::new(&job, tables).map(|pricer| slot.write(pricer))?)
            })?);
            Ok(())
        })
    }
}

/// Today's outflows under the job's agreement number `csa`, if the netting set is worth `value` to the bank.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_pricer_outflows_today(
    pricer: *const rxva_pricer,
    csa: usize,
    value: f64,
    outflows: *mut rxva_outflows,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let Outflows { owed, posted, collateral, termination, .. } =
                get("pricer", pricer)?.outflows_today(csa, value)?;
            out_struct("outflows", outflows)?.write(rxva_outflows { size: 0, owed, posted, collateral, termination });
            Ok(())
        })
    }
}
