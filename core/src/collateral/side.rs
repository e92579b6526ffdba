//! The two parties to an agreement.

use core::ops::{Index, IndexMut};

use bytemuck::{Pod, Zeroable};

/// One of the two parties.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The party whose values and balances these are.
    Bank,
    /// The other.
    Counterparty,
}

impl Side {
    pub(crate) const BOTH: [Self; 2] = [Self::Bank, Self::Counterparty];

    #[inline(always)]
    pub(crate) const fn other(self) -> Self {
        match self {
            Self::Bank => Self::Counterparty,
            Self::Counterparty => Self::Bank,
        }
    }
}

/// The name that errors give to a field of one side, such as `bank.rating`.
macro_rules! field_of {
    ($side:expr, $field:literal) => {
        match $side {
            $crate::collateral::Side::Bank => concat!("bank.", $field),
            $crate::collateral::Side::Counterparty => concat!("counterparty.", $field),
        }
    };
}
pub(crate) use field_of;

/// Something of the bank's, and the same of the counterparty's.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct PerSide<T>(pub [T; 2]);

impl<T> PerSide<T> {
    #[inline(always)]
    pub fn from_fn(mut each: impl FnMut(Side) -> T) -> Self {
        Self([each(Side::Bank), each(Side::Counterparty)])
    }

    #[inline(always)]
    pub fn try_from_fn<E>(mut each: impl FnMut(Side) -> Result<T, E>) -> Result<Self, E> {
        Ok(Self([each(Side::Bank)?, each(Side::Counterparty)?]))
    }

    pub fn any(&self, holds: impl Fn(&T) -> bool) -> bool {
        self.0.iter().any(holds)
    }
}

impl<T> Index<Side> for PerSide<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, side: Side) -> &T {
        &self.0[side as usize]
    }
}

impl<T> IndexMut<Side> for PerSide<T> {
    #[inline(always)]
    fn index_mut(&mut self, side: Side) -> &mut T {
        &mut self.0[side as usize]
    }
}
