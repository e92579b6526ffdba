//! A number for each path of a batch.

use bytemuck::{Pod, Zeroable};

use super::{COMPACT, Lanes, Real, Vector, batch_kernel};

/// The paths that are priced together, one to a lane. No result depends on it.
pub(crate) const BATCH: usize = if COMPACT { 8 } else { 32 };

/// Kernels take a row in `BATCH / N` parts, of one register each.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Row(pub [f64; BATCH]);

impl Row {
    pub const ZERO: Self = Self::splat(0.0);
    pub const ONE: Self = Self::splat(1.0);

    #[inline(always)]
    pub const fn splat(value: f64) -> Self {
        Self([value; BATCH])
    }

    #[inline(always)]
    pub fn get<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize) -> L::Vector {
        lanes.load(&self.0.as_chunks().0[part])
    }

    #[inline(always)]
    pub fn set<const N: usize>(&mut self, part: usize, values: impl Vector<N>) {
        values.store(&mut self.0.as_chunks_mut().0[part]);
    }

    /// Hints that the row this many places further on, in the same array, will soon be read.
    #[inline(always)]
    pub fn fetch_ahead<L: Lanes<N>, const N: usize>(&self, lanes: L, rows: usize) {
        for line in 0..BATCH / 8 {
            lanes.prefetch::<1>(&self.0, rows * BATCH + 8 * line);
        }
    }

    pub fn add_times(&mut self, factor: f64, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own += factor * other);
    }

    #[inline(always)]
    pub fn add<L: Lanes<N>, const N: usize>(&mut self, lanes: L, part: usize, values: L::Vector) {
        self.set(part, self.get(lanes, part) + values);
    }
}

batch_kernel! {
    registers: [4, 4],
    /// The sum of some rows of probabilities, which rounding could otherwise leave below zero.
    pub(crate) fn write_total(lanes, rows: &[Row], total: &mut Row) {
        for part in 0..BATCH / N {
            let mut sum = lanes.splat(0.0);
            for row in rows {
                sum = sum + row.get(lanes, part);
            }
            total.set(part, sum.greater(lanes.splat(0.0)));
        }
    }
}

/// Combines the lanes of each register, and gives the results side by side. `combine` must not depend on the order.
macro_rules! across_lanes {
    ($lanes:expr, $registers:expr, $combine:expr) => {{
        let mut columns = $lanes.transposed($registers);
        for half in [4, 2, 1] {
            for at in 0..if half < columns.len() { half } else { 0 } {
                columns[at] = $combine(columns[at], columns[at + half]);
            }
        }
        columns[0]
    }};
}
pub(crate) use across_lanes;

/// A set of numbers below 32, which are lanes or ratings. It iterates upward.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Bits(pub u32);

impl Bits {
    pub const NONE: Self = Self(0);
    /// Every lane of a batch.
    pub const ALL: Self = Self::below(BATCH);

    pub const fn only(member: usize) -> Self {
        Self(1 << member)
    }

    /// The numbers below `count`.
    pub const fn below(count: usize) -> Self {
        Self(!u32::MAX.unbounded_shl(count as u32))
    }

    /// The numbers below `count` for which `holds`.
    pub fn such_that(count: usize, holds: &dyn Fn(usize) -> bool) -> Self {
        Self((0..count).map(|member| u32::from(holds(member)) << member).sum())
    }

    /// Divides the members into groups of `alike` ones, in the order of their first members.
    pub fn groups(mut self, alike: &dyn Fn(usize, usize) -> bool) -> impl Iterator<Item = Self> {
        core::iter::from_fn(move || {
            let first = self.into_iter().next()?;
            let group =
                self.into_iter().filter(|&other| alike(first, other)).map(Self::only).fold(Self::NONE, Self::or);
            self = self.without(group);
            Some(group)
        })
    }

    /// Adds the lanes of one register of a row.
    #[inline(always)]
    pub fn add_part<const N: usize>(&mut self, part: usize, lanes: u64) {
        self.0 |= (lanes as u32) << (part * N);
    }

    /// The registers of a row that hold any of these lanes.
    #[inline(always)]
    pub const fn parts<const N: usize>(self) -> Parts<N> {
        Parts(self.0)
    }

    #[inline(always)]
    pub const fn set(&mut self, member: usize, is_member: bool) {
        self.0 = self.0 & !(1 << member) | (is_member as u32) << member;
    }

    pub const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// The number of members below `number`.
    pub const fn rank(self, number: usize) -> usize {
        self.and(Self::below(number)).len()
    }

    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub const fn has(self, member: usize) -> bool {
        self.0 >> member & 1 == 1
    }

    /// The least member.
    pub const fn first(self) -> usize {
        self.0.trailing_zeros() as usize
    }

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl IntoIterator for Bits {
    type Item = usize;
    type IntoIter = Members;

    #[inline(always)]
    fn into_iter(self) -> Members {
        Members(self.0)
    }
}

pub(crate) struct Members(u32);

impl Iterator for Members {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let first = core::num::NonZero::new(self.0)?.trailing_zeros();
        self.0 &= self.0 - 1;
        Some(first as usize)
    }
}

/// From [`Bits::parts`].
pub(crate) struct Parts<const N: usize>(u32);

impl<const N: usize> Iterator for Parts<N> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let part = core::num::NonZero::new(self.0)?.trailing_zeros() as usize % BATCH / N;
        self.0 &= !(Bits::below(N).0 << (part * N));
        Some(part)
    }
}

/// A number that may differ between the paths of a batch.
#[derive(Clone, Copy)]
pub(crate) enum PerLane<'a> {
    Same(f64),
    Each(&'a Row),
}

impl PerLane<'_> {
    #[inline(always)]
    pub fn get<L: Lanes<N>, const N: usize>(self, lanes: L, part: usize) -> L::Vector {
        match self {
            Self::Same(value) => lanes.splat(value),
            Self::Each(row) => row.get(lanes, part),
        }
    }

    /// `values` times this and a `factor`. Multiplying in each arm keeps a shared number in one register.
    #[inline(always)]
    pub fn times<L: Lanes<N>, const N: usize>(
        self,
        lanes: L,
        part: usize,
        factor: f64,
        values: L::Vector,
    ) -> L::Vector {
        match self {
            Self::Same(value) => lanes.splat(factor * value) * values,
            Self::Each(row) => lanes.splat(factor) * row.get(lanes, part) * values,
        }
    }

    #[inline(always)]
    pub const fn at(self, lane: usize) -> f64 {
        match self {
            Self::Same(value) => value,
            Self::Each(row) => row.0[lane],
        }
    }
}

/// Gives every lane of a record of rows what the first one holds.
pub(crate) fn spread_first_lane<T: Pod>(record: &mut T) {
    #[inline(never)]
    fn spread(rows: &mut [Row]) {
        rows.iter_mut().for_each(|row| *row = Row::splat(row.0[0]));
    }
    spread(bytemuck::cast_slice_mut(core::slice::from_mut(record)));
}

/// The number of rows in a record of rows.
pub(crate) const fn rows_in<T>() -> usize {
    size_of::<T>() / size_of::<Row>()
}

/// Takes a record of rows from the front of `rows`, which must be long enough.
pub(crate) fn take_record<'a, T: Pod>(rows: &mut &'a mut [Row]) -> &'a mut T {
    &mut bytemuck::cast_slice_mut(take(rows, rows_in::<T>()))[0]
}

/// Takes `len` items from the front of `items`, which must be long enough.
pub(crate) fn take<'a, T>(items: &mut &'a mut [T], len: usize) -> &'a mut [T] {
    let (taken, rest) = core::mem::take(items).split_at_mut(len);
    *items = rest;
    taken
}

/// A number that every path shares, or a row of their own, where the type says which.
pub(crate) trait InLanes {
    fn in_lanes<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize) -> L::Vector;
}

impl InLanes for f64 {
    #[inline(always)]
    fn in_lanes<L: Lanes<N>, const N: usize>(&self, lanes: L, _part: usize) -> L::Vector {
        lanes.splat(*self)
    }
}

impl InLanes for Row {
    #[inline(always)]
    fn in_lanes<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize) -> L::Vector {
        self.get(lanes, part)
    }
}
