//! Status codes and their words.

use core::ffi::c_char;

use rxva_core::ErrorKind;

/// `RXVA_OK`, or one of `RXVA_ERROR_*`. Later releases may add codes.
pub type rxva_status = i32;

/// Success.
pub const RXVA_OK: rxva_status = 0;
/// A pointer is null.
pub const RXVA_ERROR_NULL_POINTER: rxva_status = 1;
/// A struct's `size` is not one that this library knows.
pub const RXVA_ERROR_STRUCT_SIZE: rxva_status = 2;
/// An integer is not one of its named choices.
pub const RXVA_ERROR_UNKNOWN_OPTION: rxva_status = 3;
/// A handle is of another kind, or its memory was moved or its start overwritten.
pub const RXVA_ERROR_BAD_HANDLE: rxva_status = 4;
/// A pointer is not aligned for its type.
pub const RXVA_ERROR_MISALIGNED: rxva_status = 5;
/// Memory that would be written holds something that the call reads.
pub const RXVA_ERROR_OVERLAP: rxva_status = 6;
/// A report was asked of a model that `rxva_calibrate` did not make.
pub const RXVA_ERROR_NO_FIT: rxva_status = 7;
/// An output or a workspace is shorter than the call needs.
pub const RXVA_ERROR_BUFFER_TOO_SMALL: rxva_status = 10;
/// An array's length does not fit the other inputs.
pub const RXVA_ERROR_LENGTH_MISMATCH: rxva_status = 11;
/// A required input is empty.
pub const RXVA_ERROR_EMPTY: rxva_status = 12;
/// A scale has fewer than 2 states, or more than this build supports.
pub const RXVA_ERROR_STATE_COUNT: rxva_status = 13;
/// There are more periods or tenors than `RXVA_MAX_PERIODS`.
pub const RXVA_ERROR_TOO_MANY_PERIODS: rxva_status = 14;
/// A count is past its stated limit.
pub const RXVA_ERROR_LIMIT_EXCEEDED: rxva_status = 15;
/// A value is NaN.
pub const RXVA_ERROR_NOT_A_NUMBER: rxva_status = 16;
/// A value is infinite.
pub const RXVA_ERROR_INFINITE: rxva_status = 17;
/// A value is outside its range.
pub const RXVA_ERROR_OUT_OF_RANGE: rxva_status = 18;
/// A probability is negative.
pub const RXVA_ERROR_NEGATIVE_PROBABILITY: rxva_status = 20;
/// A row of a transition matrix sums to more than 1.01.
pub const RXVA_ERROR_ROW_SUM_TOO_LARGE: rxva_status = 21;
/// A row of a transition matrix is all zero.
pub const RXVA_ERROR_EMPTY_ROW: rxva_status = 22;
/// The last state can be left.
pub const RXVA_ERROR_DEFAULT_NOT_ABSORBING: rxva_status = 23;
/// A tenor or date comes before the previous one.
pub const RXVA_ERROR_UNSORTED_TENORS: rxva_status = 24;
/// A tenor or date is given twice.
pub const RXVA_ERROR_REPEATED_TENOR: rxva_status = 25;
/// A cumulative default probability falls with time.
pub const RXVA_ERROR_FALLING_DEFAULT_PROBABILITY: rxva_status = 26;
/// A par spread is so far below the previous ones that it needs a negative hazard rate.
pub const RXVA_ERROR_NEGATIVE_HAZARD: rxva_status = 27;
/// No hazard rate is high enough to give a par spread.
pub const RXVA_ERROR_UNREACHABLE_SPREAD: rxva_status = 28;
/// An off-diagonal rate of a generator is negative.
pub const RXVA_ERROR_NEGATIVE_RATE: rxva_status = 29;
/// A row of a generator does not sum to zero.
pub const RXVA_ERROR_ROW_SUM_NOT_ZERO: rxva_status = 30;
/// A shifted chain has other states, periods or possible migrations than its base.
pub const RXVA_ERROR_INCOMPATIBLE_SHIFT: rxva_status = 31;
/// A profile was asked of a job that did not accumulate them.
pub const RXVA_ERROR_NO_PROFILES: rxva_status = 32;
/// A measure was asked of a job that did not accumulate it.
pub const RXVA_ERROR_NOT_REQUESTED: rxva_status = 33;
/// No factor on a party's rates gives the survival probability that it is to have on a date.
pub const RXVA_ERROR_UNREACHABLE_SURVIVAL: rxva_status = 34;
/// A matrix is singular or has an eigenvalue on the negative real axis.
pub const RXVA_ERROR_NO_REAL_LOGARITHM: rxva_status = 40;
/// A result is too large to represent.
pub const RXVA_ERROR_OVERFLOW: rxva_status = 41;
/// A rating path has more than `RXVA_MAX_JUMPS` jumps.
pub const RXVA_ERROR_TOO_MANY_JUMPS: rxva_status = 42;
/// Saved bytes are not of the expected kind.
pub const RXVA_ERROR_WRONG_FORMAT: rxva_status = 50;
/// Saved bytes end early.
pub const RXVA_ERROR_TRUNCATED: rxva_status = 51;
/// Saved bytes fail their checksum.
pub const RXVA_ERROR_DAMAGED: rxva_status = 52;
/// Saved bytes come from a later format version.
pub const RXVA_ERROR_NEWER_FORMAT: rxva_status = 53;
/// Totals belong to another job.
pub const RXVA_ERROR_DIFFERENT_JOB: rxva_status = 54;
/// This machine does not reproduce the reference bits.
pub const RXVA_ERROR_SELF_TEST_FAILED: rxva_status = 60;

/// The core's cause, once it is seen to have the header's number.
const fn numbered(status: rxva_status, kind: ErrorKind) -> ErrorKind {
    assert!(status == kind as rxva_status);
    kind
}

const CORE_CAUSES: &[ErrorKind] = &[
    numbered(RXVA_ERROR_BUFFER_TOO_SMALL, ErrorKind::BufferTooSmall),
    numbered(RXVA_ERROR_LENGTH_MISMATCH, ErrorKind::LengthMismatch),
    numbered(RXVA_ERROR_EMPTY, ErrorKind::Empty),
    numbered(RXVA_ERROR_STATE_COUNT, ErrorKind::StateCount),
    numbered(RXVA_ERROR_TOO_MANY_PERIODS, ErrorKind::TooManyPeriods),
    numbered(RXVA_ERROR_LIMIT_EXCEEDED, ErrorKind::LimitExceeded),
    numbered(RXVA_ERROR_NOT_A_NUMBER, ErrorKind::NotANumber),
    numbered(RXVA_ERROR_INFINITE, ErrorKind::Infinite),
    numbered(RXVA_ERROR_OUT_OF_RANGE, ErrorKind::OutOfRange),
    numbered(RXVA_ERROR_NEGATIVE_PROBABILITY, ErrorKind::NegativeProbability),
    numbered(RXVA_ERROR_ROW_SUM_TOO_LARGE, ErrorKind::RowSumTooLarge),
    numbered(RXVA_ERROR_EMPTY_ROW, ErrorKind::EmptyRow),
    numbered(RXVA_ERROR_DEFAULT_NOT_ABSORBING, ErrorKind::DefaultNotAbsorbing),
    numbered(RXVA_ERROR_UNSORTED_TENORS, ErrorKind::UnsortedTenors),
    numbered(RXVA_ERROR_REPEATED_TENOR, ErrorKind::RepeatedTenor),
    numbered(RXVA_ERROR_FALLING_DEFAULT_PROBABILITY, ErrorKind::FallingDefaultProbability),
    numbered(RXVA_ERROR_NEGATIVE_HAZARD, ErrorKind::NegativeHazard),
    numbered(RXVA_ERROR_UNREACHABLE_SPREAD, ErrorKind::UnreachableSpread),
    numbered(RXVA_ERROR_NEGATIVE_RATE, ErrorKind::NegativeRate),
    numbered(RXVA_ERROR_ROW_SUM_NOT_ZERO, ErrorKind::RowSumNotZero),
    numbered(RXVA_ERROR_INCOMPATIBLE_SHIFT, ErrorKind::IncompatibleShift),
    numbered(RXVA_ERROR_NO_PROFILES, ErrorKind::NoProfiles),
    numbered(RXVA_ERROR_NOT_REQUESTED, ErrorKind::NotRequested),
    numbered(RXVA_ERROR_UNREACHABLE_SURVIVAL, ErrorKind::UnreachableSurvival),
    numbered(RXVA_ERROR_NO_REAL_LOGARITHM, ErrorKind::NoRealLogarithm),
    numbered(RXVA_ERROR_OVERFLOW, ErrorKind::Overflow),
    numbered(RXVA_ERROR_TOO_MANY_JUMPS, ErrorKind::TooManyJumps),
    numbered(RXVA_ERROR_WRONG_FORMAT, ErrorKind::WrongFormat),
    numbered(RXVA_ERROR_TRUNCATED, ErrorKind::Truncated),
    numbered(RXVA_ERROR_DAMAGED, ErrorKind::Damaged),
    numbered(RXVA_ERROR_NEWER_FORMAT, ErrorKind::NewerFormat),
    numbered(RXVA_ERROR_DIFFERENT_JOB, ErrorKind::DifferentJob),
    numbered(RXVA_ERROR_SELF_TEST_FAILED, ErrorKind::SelfTestFailed),
];

/// A status in words, ending in the zero that C needs.
pub(crate) fn zero_terminated_description(status: rxva_status) -> &'static str {
    match status {
        RXVA_OK => "success\0",
        RXVA_ERROR_NULL_POINTER => "the pointer is null\0",
        RXVA_ERROR_STRUCT_SIZE => "the struct's size is unknown (call its defaults function first)\0",
        RXVA_ERROR_UNKNOWN_OPTION => "the value is not one of the named choices\0",
        RXVA_ERROR_BAD_HANDLE => "the handle is of another kind, or its memory was moved or reused\0",
        RXVA_ERROR_MISALIGNED => "the pointer is not aligned for its type\0",
        RXVA_ERROR_OVERLAP => "the memory holds something that this call reads\0",
        RXVA_ERROR_NO_FIT => "only a model that rxva_calibrate made has a report\0",
        _ => match CORE_CAUSES.iter().find(|&&kind| kind as rxva_status == status) {
            Some(kind) => kind.zero_terminated_description(),
            None => "unknown status\0",
        },
    }
}

/// A status in words, without the place. The text is static and never null.
#[unsafe(no_mangle)]
pub extern "C" fn rxva_status_message(status: rxva_status) -> *const c_char {
    zero_terminated_description(status).as_ptr().cast()
}
