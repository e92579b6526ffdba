//! The input checks that every stage shares.

use crate::error::{Bound, ErrorKind, Result};
use crate::limits::{MAX_DATES, MAX_PATHS, MAX_PERIODS, MAX_STATES, MAX_YEARS};

/// Times closer than this, in years, are the same time. It is about 0.03 seconds.
pub(crate) const SAME_TIME: f64 = 1e-9;

pub(crate) fn finite(input: &'static str, value: f64) -> Result<()> {
    if value.is_nan() {
        Err(ErrorKind::NotANumber.of(input))
    } else if value.is_infinite() {
        Err(ErrorKind::Infinite.of(input))
    } else {
        Ok(())
    }
}

pub(crate) fn within(input: &'static str, value: f64, least: f64, most: f64) -> Result<()> {
    finite(input, value)?;
    if value < least {
        Err(ErrorKind::OutOfRange.of(input).bound(Bound::AtLeast(least)))
    } else if value > most {
        Err(ErrorKind::OutOfRange.of(input).bound(Bound::AtMost(most)))
    } else {
        Ok(())
    }
}

/// Checks that `0 < value ≤ most`.
pub(crate) fn positive(input: &'static str, value: f64, most: f64) -> Result<()> {
    within(input, value, f64::MIN, most)?;
    if value <= 0.0 {
        return Err(ErrorKind::OutOfRange.of(input).bound(Bound::Above(0.0)));
    }
    Ok(())
}

/// Checks an array with a value per rating, with one more for default, with one for all, or with none.
#[inline(never)]
pub(crate) fn by_rating(input: &'static str, values: &[f64], ratings: usize, check: Check) -> Result<()> {
    if values.len() > 1 && values.len() != ratings + 1 {
        length(input, values.len(), ratings)?;
    }
    (values.iter().take(ratings).enumerate())
        .try_for_each(|(rating, &value)| check(input, value).map_err(|error| error.row(rating)))
}

/// A check of one named number.
pub(crate) type Check = fn(&'static str, f64) -> Result<()>;

/// A rating's value in an array that [`by_rating`] has checked.
pub(crate) fn of_rating(values: &[f64], rating: usize) -> Option<f64> {
    values.get(rating).or(values.first()).copied()
}

/// Checks that `0 ≤ value < 1`.
pub(crate) fn proper_fraction(input: &'static str, value: f64) -> Result<()> {
    within(input, value, 0.0, f64::MAX)?;
    if value >= 1.0 {
        return Err(ErrorKind::OutOfRange.of(input).bound(Bound::Below(1.0)));
    }
    Ok(())
}

pub(crate) fn probability(input: &'static str, value: f64) -> Result<()> {
    finite(input, value)?;
    if value < 0.0 {
        return Err(ErrorKind::NegativeProbability.of(input));
    }
    Ok(())
}

pub(crate) fn at_most(input: &'static str, count: usize, limit: usize) -> Result<()> {
    if count > limit {
        return Err(ErrorKind::LimitExceeded.of(input).bound(Bound::AtMost(limit as f64)));
    }
    Ok(())
}

pub(crate) fn index(input: &'static str, index: usize, count: usize) -> Result<()> {
    if index >= count {
        return Err(ErrorKind::OutOfRange.of(input).bound(Bound::Below(count as f64)));
    }
    Ok(())
}

pub(crate) fn length(input: &'static str, length: usize, expected: usize) -> Result<()> {
    if length != expected {
        return Err(ErrorKind::LengthMismatch.of(input).bound(Bound::Exactly(expected as f64)));
    }
    Ok(())
}

/// Checks that a buffer of `len` elements holds `needed`.
pub(crate) fn room(input: &'static str, len: usize, needed: usize) -> Result<()> {
    if len < needed {
        return Err(ErrorKind::BufferTooSmall.of(input).bound(Bound::AtLeast(needed as f64)));
    }
    Ok(())
}

/// The first `needed` elements of an output buffer.
pub(crate) fn output<'a, T>(input: &'static str, buffer: &'a mut [T], needed: usize) -> Result<&'a mut [T]> {
    room(input, buffer.len(), needed).map(|()| &mut buffer[..needed])
}

pub(crate) fn states(states: usize) -> Result<()> {
    if !(2..=MAX_STATES).contains(&states) {
        return Err(ErrorKind::StateCount.of("states").bound(Bound::AtMost(MAX_STATES as f64)));
    }
    Ok(())
}

pub(crate) fn periods(input: &'static str, count: usize) -> Result<()> {
    match count {
        0 => Err(ErrorKind::Empty.of(input)),
        1..=MAX_PERIODS => Ok(()),
        _ => Err(ErrorKind::TooManyPeriods.of(input).bound(Bound::AtMost(MAX_PERIODS as f64))),
    }
}

/// Checks the paths `first..first + count`.
pub(crate) fn paths(first: u64, count: usize) -> Result<()> {
    at_most("paths", count, MAX_PATHS)?;
    match first.checked_add(count as u64) {
        Some(_) => Ok(()),
        None => Err(ErrorKind::OutOfRange.of("first_path")),
    }
}

/// Checks the tenors of a curve or a model: positive and increasing.
pub(crate) fn tenors(input: &'static str, tenors: &[f64]) -> Result<()> {
    periods(input, tenors.len())?;
    positive_times(input, tenors)
}

pub(crate) fn positive_times(input: &'static str, times: &[f64]) -> Result<()> {
    increasing(input, times)?;
    if times.first().is_some_and(|&first| first < SAME_TIME) {
        return Err(ErrorKind::OutOfRange.of(input).index(0).bound(Bound::Above(0.0)));
    }
    Ok(())
}

/// Checks a grid of dates: from zero on, and increasing.
pub(crate) fn dates(dates: &[f64]) -> Result<()> {
    if dates.is_empty() {
        return Err(ErrorKind::Empty.of("dates"));
    }
    at_most("dates", dates.len(), MAX_DATES)?;
    increasing("dates", dates)
}

pub(crate) fn increasing(input: &'static str, times: &[f64]) -> Result<()> {
    let mut previous = -1.0;
    for (index, &time) in times.iter().enumerate() {
        within(input, time, 0.0, MAX_YEARS).map_err(|error| error.index(index))?;
        if (time - previous).abs() < SAME_TIME {
            return Err(ErrorKind::RepeatedTenor.of(input).tenor(index, time));
        }
        if time < previous {
            return Err(ErrorKind::UnsortedTenors.of(input).tenor(index, time));
        }
        previous = time;
    }
    Ok(())
}
