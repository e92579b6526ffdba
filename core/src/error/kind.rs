//! The causes of failure.

/// The cause of an [`Error`](super::Error). The numbers are the C status codes and never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An output or a workspace is shorter than the call needs.
    BufferTooSmall = 10,
    /// An array's length does not fit the other inputs.
    LengthMismatch = 11,
    /// A required input is empty.
    Empty = 12,
    /// A scale has fewer than 2 states, or more than this build supports.
    StateCount = 13,
    /// There are more periods or tenors than [`MAX_PERIODS`](crate::limits::MAX_PERIODS).
    TooManyPeriods = 14,
    /// A count is past its stated limit.
    LimitExceeded = 15,
    /// A value is NaN.
    NotANumber = 16,
    /// A value is infinite.
    Infinite = 17,
    /// A value is outside its range.
    OutOfRange = 18,
    /// A probability is negative.
    NegativeProbability = 20,
    /// A row of a transition matrix sums to more than 1.01.
    RowSumTooLarge = 21,
    /// A row of a transition matrix is all zero.
    EmptyRow = 22,
    /// The last state can be left.
    DefaultNotAbsorbing = 23,
    /// A tenor or date comes before the previous one.
    UnsortedTenors = 24,
    /// A tenor or date is given twice.
    RepeatedTenor = 25,
    /// A cumulative default probability falls with time.
    FallingDefaultProbability = 26,
    /// A par spread is so far below the previous ones that it needs a negative hazard rate.
    NegativeHazard = 27,
    /// No hazard rate is high enough to give a par spread.
    UnreachableSpread = 28,
    /// An off-diagonal rate of a generator is negative.
    NegativeRate = 29,
    /// A row of a generator does not sum to zero.
    RowSumNotZero = 30,
    /// A shifted chain has other states, periods or possible migrations than its base.
    IncompatibleShift = 31,
    /// A profile was asked of a job that did not accumulate them.
    NoProfiles = 32,
    /// A measure was asked of a job that did not accumulate it.
    NotRequested = 33,
    /// No factor on a party's rates gives the survival probability that it is to have on a date.
    UnreachableSurvival = 34,
    /// A matrix is singular or has an eigenvalue on the negative real axis.
    NoRealLogarithm = 40,
    /// A result is too large to represent.
    Overflow = 41,
    /// A rating path has more than [`MAX_JUMPS`](crate::limits::MAX_JUMPS) jumps.
    TooManyJumps = 42,
    /// Saved bytes are not of the expected kind.
    WrongFormat = 50,
    /// Saved bytes end early.
    Truncated = 51,
    /// Saved bytes fail their checksum.
    Damaged = 52,
    /// Saved bytes come from a later format version.
    NewerFormat = 53,
    /// Totals belong to another job.
    DifferentJob = 54,
    /// This machine does not reproduce the reference bits.
    SelfTestFailed = 60,
}

impl ErrorKind {
    /// The cause in words, without the place.
    pub const fn description(self) -> &'static str {
        let text = self.zero_terminated_description();
        // `split_at` would link the code that words its panic.
        match text.split_at_checked(text.len() - 1) {
            Some((words, _)) => words,
            None => text,
        }
    }

    /// The same, ending in the zero that C needs, so that the C library holds each text once.
    #[doc(hidden)]
    pub const fn zero_terminated_description(self) -> &'static str {
        match self {
            Self::BufferTooSmall => "the buffer is too small\0",
            Self::LengthMismatch => "the length does not fit the other inputs\0",
            Self::Empty => "nothing was given\0",
            Self::StateCount => "a scale needs from 2 states up to the limit\0",
            Self::TooManyPeriods => "there are too many periods\0",
            Self::LimitExceeded => "the count is too large\0",
            Self::NotANumber => "the value is NaN\0",
            Self::Infinite => "the value is infinite\0",
            Self::OutOfRange => "the value is out of range\0",
            Self::NegativeProbability => "the probability is negative\0",
            Self::RowSumTooLarge => "the row sums to more than 1.01 (give fractions, not percent)\0",
            Self::EmptyRow => "the row is all zero\0",
            Self::DefaultNotAbsorbing => "the default state (the last one) is not absorbing\0",
            Self::UnsortedTenors => "the times are not in increasing order\0",
            Self::RepeatedTenor => "the time is repeated\0",
            Self::FallingDefaultProbability => "the default probability falls with time\0",
            Self::NegativeHazard => "the spread curve is so inverted that it needs a negative hazard rate\0",
            Self::UnreachableSpread => "no hazard rate is high enough to give this spread\0",
            Self::NegativeRate => "the transition rate is negative\0",
            Self::RowSumNotZero => "the generator's row does not sum to zero\0",
            Self::IncompatibleShift => {
                "the shifted model has other states, periods or possible migrations than its base\0"
            }
            Self::NoProfiles => "the job did not ask for profiles\0",
            Self::NotRequested => "the job did not ask for this measure\0",
            Self::UnreachableSurvival => "the stressed rates cannot give enough defaults to reach the survival curve\0",
            Self::NoRealLogarithm => "the matrix has no real principal logarithm\0",
            Self::Overflow => "the result is too large to represent\0",
            Self::TooManyJumps => "the rating path has too many jumps\0",
            Self::WrongFormat => "the bytes are not of the expected kind\0",
            Self::Truncated => "the bytes end early\0",
            Self::Damaged => "the bytes are damaged\0",
            Self::NewerFormat => "the bytes were saved by a newer release\0",
            Self::DifferentJob => "the totals belong to a different job\0",
            Self::SelfTestFailed => "this machine does not reproduce the reference bits\0",
        }
    }
}
