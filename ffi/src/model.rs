//! A model: making, saving and loading it.

use core::ffi::c_void;

use rxva_core::calibration::Calibration;
use rxva_core::chain::{Chain, Measure, Model, model_len, saved_model_len};

use crate::array::rxva_array;
use crate::boundary::failure::{Failure, Result, choice};
use crate::boundary::handle::{self, Opaque, Site, get};
use crate::boundary::pointers::{input, out, output};
use crate::error::{call, rxva_error};
use crate::status::{RXVA_ERROR_NO_FIT, rxva_status};

/// Which of a model's chains: `RXVA_MEASURE_*`.
pub type rxva_measure = i32;
/// P, after calibration.
pub const RXVA_MEASURE_HISTORICAL: rxva_measure = 0;
/// Q, which prices.
pub const RXVA_MEASURE_RISK_NEUTRAL: rxva_measure = 1;
/// P as extracted from the agency's matrices, before calibration moved it.
pub const RXVA_MEASURE_EXTRACTED: rxva_measure = 2;
const MEASURES: &[Measure] = &[Measure::Historical, Measure::RiskNeutral, Measure::Extracted];

/// Rating chains under each measure: a generator per period, of which the last goes on for ever.
pub struct rxva_model(());

impl Opaque for rxva_model {
    type Value<'m> = Stored<'m>;
    const KIND: usize = 0x6d6f_646c;
}

pub(crate) struct Stored<'m> {
    pub model: Model<&'m [f64]>,
    report: Option<Calibration<'m>>,
}

impl<'m> Stored<'m> {
    const fn of(model: Model<&'m mut [f64]>) -> Self {
        Self { model: model.into_shared(), report: None }
    }

    pub const fn calibrated(report: Calibration<'m>) -> Self {
        Self { model: report.model(), report: Some(report) }
    }

    pub fn report(&self) -> Result<&Calibration<'m>> {
        self.report.as_ref().ok_or(Failure::new(RXVA_ERROR_NO_FIT, "model"))
    }
}

/// # Safety
/// As for [`get`].
pub(crate) unsafe fn read_chain<'a>(
    name: &'static str,
    model: *const rxva_model,
    measure: rxva_measure,
) -> Result<Chain<'a>> {
    Ok(unsafe { get(name, model) }?.model.chain(choice("measure", measure, MEASURES)?))
}

/// The bytes that `rxva_model_from_generators` and `rxva_model_copy` need.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_model_size(
    states: usize,
    periods: usize,
    size: *mut usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            out("size", size)?.write(handle::bytes::<rxva_model>(model_len(states, periods)?)?);
            Ok(())
        })
    }
}

/// Makes a model of the caller's own generators: a states x states matrix per period under each measure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_model_from_generators(
    states: usize,
    period_ends: rxva_array,
    historical: rxva_array,
    risk_neutral: rxva_array,
    memory: *mut c_void,
    size: usize,
    model: *mut *const rxva_model,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let (ends, model) = (period_ends.read("period_ends")?, out("model", model)?);
            let (historical, risk_neutral) = (historical.read("historical")?, risk_neutral.read("risk_neutral")?);
            model.write(Site::new(memory, size, model_len(states, ends.len())?)?.build(|storage| {
                Ok(Stored::of(Model::from_generators(states, ends, historical, risk_neutral, storage)?))
            })?);
            Ok(())
        })
    }
}

/// Copies a model, without its fit, so that a calibration's far larger memory can be reused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_model_copy(
    model: *const rxva_model,
    memory: *mut c_void,
    size: usize,
    copy: *mut *const rxva_model,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let (original, copy) = (get("model", model)?.model, out("copy", copy)?);
            let site = Site::new(memory, size, model_len(original.states(), original.period_ends().len())?)?;
            site.check_apart("model", model)?;
            copy.write(site.build(|storage| Ok(Stored::of(original.copy_to(storage)?)))?);
            Ok(())
        })
    }
}

/// The number of bytes that `rxva_model_save` writes; zero for a bad handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_model_saved_length(model: *const rxva_model) -> usize {
    unsafe { get("model", model) }.map_or(0, |stored| stored.model.byte_len())
}

/// Writes a model in a versioned, checksummed form that every machine and every later release reads alike.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_model_save(
    model: *const rxva_model,
    bytes: *mut c_void,
    capacity: usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || Ok(get("model", model)?.model.save(output("bytes", bytes.cast::<u8>(), capacity)?).map(drop)?))
    }
}

/// The bytes of memory that `rxva_model_load` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_model_load_size(
    bytes: *const c_void,
    length: usize,
    size: *mut usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let numbers = saved_model_len(input("bytes", bytes.cast::<u8>(), length)?)?;
            out("size", size)?.write(handle::bytes::<rxva_model>(numbers)?);
            Ok(())
        })
    }
}

/// Reads and checks a saved model. `length` is its exact length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_model_load(
    bytes: *const c_void,
    length: usize,
    memory: *mut c_void,
    size: usize,
    model: *mut *const rxva_model,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let (bytes, model) = (input("bytes", bytes.cast::<u8>(), length)?, out("model", model)?);
            let site = Site::new(memory, size, saved_model_len(bytes)?)?;
            site.check_apart_from(bytes.as_ptr().addr()..bytes.as_ptr().addr() + length)?;
            model.write(site.build(|storage| Ok(Stored::of(Model::load(bytes, storage)?)))?);
            Ok(())
        })
    }
}
