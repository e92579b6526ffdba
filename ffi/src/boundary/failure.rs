//! Why a call failed.

use core::fmt;

use rxva_core::{Bound, Error};

use crate::status::{
    RXVA_ERROR_BUFFER_TOO_SMALL, RXVA_ERROR_LIMIT_EXCEEDED, RXVA_ERROR_UNKNOWN_OPTION, rxva_status,
    zero_terminated_description,
};

pub(crate) enum Failure {
    Core(Error),
    /// A fault that only C can commit.
    Call {
        status: rxva_status,
        input: &'static str,
        /// Which element of an array of structs.
        index: Option<u32>,
        bound: Option<Bound>,
    },
}

pub(crate) type Result<T> = core::result::Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Core(error)
    }
}

impl Failure {
    pub const fn new(status: rxva_status, input: &'static str) -> Self {
        Self::Call { status, input, index: None, bound: None }
    }

    pub const fn bounded(status: rxva_status, input: &'static str, bound: Bound) -> Self {
        Self::Call { status, input, index: None, bound: Some(bound) }
    }

    pub const fn too_small(input: &'static str, needed: usize) -> Self {
        Self::bounded(RXVA_ERROR_BUFFER_TOO_SMALL, input, Bound::AtLeast(needed as f64))
    }

    pub const fn too_many(input: &'static str, limit: usize) -> Self {
        Self::bounded(RXVA_ERROR_LIMIT_EXCEEDED, input, Bound::AtMost(limit as f64))
    }

    /// Names the element of an array of structs that is at fault.
    pub const fn set_index(&mut self, element: usize) {
        if let Self::Call { index, .. } = self {
            *index = Some(element as u32);
        }
    }

    pub const fn index(&self) -> Option<u32> {
        let (Self::Core(Error { index, .. }) | Self::Call { index, .. }) = *self;
        index
    }

    pub const fn status(&self) -> rxva_status {
        self.summary().0
    }

    /// The status, the name of the input at fault, and what it had to be.
    pub const fn summary(&self) -> (rxva_status, &'static str, Option<Bound>) {
        match *self {
            Self::Core(Error { kind, input, bound, .. }) => (kind as rxva_status, input, bound),
            Self::Call { status, input, bound, .. } => (status, input, bound),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Core(error) => error.fmt(f),
            Self::Call { status, input, index, bound } => {
                f.write_str(input)?;
                index.iter().try_for_each(|&index| write!(f, "[{}]", u64::from(index)))?;
                f.write_str(": ")?;
                f.write_str(zero_terminated_description(*status).strip_suffix('\0').unwrap_or_default())?;
                bound.iter().try_for_each(|bound| write!(f, " ({bound})"))
            }
        }
    }
}

/// The choice that a C integer names, where `choices` are numbered from zero.
pub(crate) fn choice<T: Copy>(input: &'static str, value: i32, choices: &[T]) -> Result<T> {
    choices.get(value as usize).copied().ok_or(Failure::new(RXVA_ERROR_UNKNOWN_OPTION, input))
}

/// The reverse of [`choice`].
pub(crate) fn number_of<T: PartialEq>(choice: T, choices: &[T]) -> i32 {
    choices.iter().position(|known| *known == choice).map_or(-1, |number| number as i32)
}
