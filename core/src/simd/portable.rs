//! Four lanes in plain Rust.

use core::ops::{Add, Mul, Sub};

use super::{Lanes, Real, Vector};

#[derive(Clone, Copy)]
pub(crate) struct Portable;

#[derive(Clone, Copy)]
pub(crate) struct Array([f64; 4]);

impl Lanes for Portable {
    type Vector = Array;

    #[inline(always)]
    fn load(self, values: &[f64; 4]) -> Array {
        Array(*values)
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Array {
        Array([value; 4])
    }
}

macro_rules! lane_wise {
    ($method:ident) => {
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            let (a, b) = (self.0, other.0);
            Self([a[0].$method(b[0]), a[1].$method(b[1]), a[2].$method(b[2]), a[3].$method(b[3])])
        }
    };
}

impl Add for Array {
    type Output = Self;
    lane_wise!(add);
}

impl Sub for Array {
    type Output = Self;
    lane_wise!(sub);
}

impl Mul for Array {
    type Output = Self;
    lane_wise!(mul);
}

impl Real for Array {
    lane_wise!(greater);
    lane_wise!(lesser);
}

impl Array {
    #[inline(always)]
    fn on_bits(self, other: Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        let lane = |at: usize| f64::from_bits(operation(self.0[at].to_bits(), other.0[at].to_bits()));
        Self([lane(0), lane(1), lane(2), lane(3)])
    }
}

impl Vector for Array {
    #[inline(always)]
    fn add_fused(self, _one: Self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn unsigned_max(self, other: Self) -> Self {
        self.on_bits(other, u64::max)
    }

    #[inline(always)]
    fn signed_max(self, other: Self) -> Self {
        self.on_bits(other, |a, b| (a as i64).max(b as i64) as u64)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.map(f64::abs))
    }

    #[inline(always)]
    fn to_array(self) -> [f64; 4] {
        self.0
    }

    #[inline(always)]
    fn signs(self) -> u64 {
        let sign = |at: usize| self.0[at].to_bits() >> 63 << at;
        sign(0) | sign(1) | sign(2) | sign(3)
    }
}
