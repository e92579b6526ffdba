//! The byte form of a model.
//!
//! The payload is the number of states, the number of periods, the period ends, and then each period's
//! row-major generator under P, under Q and as extracted.

use super::model::{MEASURES, Model, model_len};
use crate::error::{ErrorKind, Result};
use crate::limits::MAX_PERIODS;
use crate::saved::Format;

const FORMAT: Format = Format { magic: *b"RXVAMODL", version: 1 };

const fn payload_words(states: usize, periods: usize) -> usize {
    2 + periods * (1 + MEASURES.len() * states * states)
}

/// The states, the periods and the numbers that follow them.
fn open(bytes: &[u8]) -> Result<(usize, usize, &[[u8; 8]])> {
    let payload = FORMAT.open(bytes)?;
    let [states, periods, numbers @ ..] = payload else {
        return Err(ErrorKind::Damaged.of("bytes"));
    };
    let count = |word: &[u8; 8]| usize::try_from(u64::from_le_bytes(*word)).unwrap_or(usize::MAX);
    let (states, periods) = (count(states), count(periods));
    model_len(states, periods)?;
    if payload.len() != payload_words(states, periods) {
        return Err(ErrorKind::Damaged.of("bytes"));
    }
    Ok((states, periods, numbers))
}

/// The number of `f64` that [`Model::load`] needs for these bytes.
pub fn saved_model_len(bytes: &[u8]) -> Result<usize> {
    open(bytes).and_then(|(states, periods, _)| model_len(states, periods))
}

impl<S: AsRef<[f64]>> Model<S> {
    /// The number of bytes that [`Model::save`] writes.
    pub fn byte_len(&self) -> usize {
        Format::byte_len(payload_words(self.states(), self.period_ends().len()))
    }

    /// Writes the model in a versioned, checksummed form that every machine reads alike, and returns its length.
    pub fn save(&self, out: &mut [u8]) -> Result<usize> {
        let (states, ends) = (self.states(), self.period_ends());
        let rates = MEASURES.into_iter().flat_map(|measure| self.chain(measure).all_rates());
        let numbers = ends.iter().chain(rates).map(|number| number.to_bits());
        FORMAT.write(
            payload_words(states, ends.len()),
            &mut [states as u64, ends.len() as u64].into_iter().chain(numbers),
            out,
        )
    }
}

impl<S: AsMut<[f64]>> Model<S> {
    /// Reads and checks a saved model. `storage` holds at least [`saved_model_len`] values.
    pub fn load(bytes: &[u8], storage: S) -> Result<Self> {
        let (states, periods, numbers) = open(bytes)?;
        let (saved_ends, rates) = numbers.split_at(periods);
        let ends: heapless::Vec<f64, MAX_PERIODS> = saved_ends.iter().map(|end| f64::from_le_bytes(*end)).collect();
        let cells = periods * states * states;
        Self::from_source(
            states,
            &ends,
            &|measure, cell| f64::from_le_bytes(rates[measure as usize * cells + cell]),
            storage,
        )
    }
}
