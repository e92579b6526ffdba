//! Four lanes in plain Rust.

use core::ops::{Add, Div, Mul, Sub};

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

impl Div for Array {
    type Output = Self;
    lane_wise!(div);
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
        let [a, b, c, d] = self.0;
        Self([a.abs(), b.abs(), c.abs(), d.abs()])
    }

    #[inline(always)]
    fn ceil(self) -> Self {
        let [a, b, c, d] = self.0;
        Self([libm::ceil(a), libm::ceil(b), libm::ceil(c), libm::ceil(d)])
    }

    #[inline(always)]
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        macro_rules! lanes {
            ($($at:literal)*) => { Self([$(if self.0[$at] < other.0[$at] { then.0[$at] } else { otherwise.0[$at] }),*]) };
        }
        lanes!(0 1 2 3)
    }

    #[inline(always)]
    fn less_bits(self, other: Self) -> u64 {
        let bit = |at: usize| u64::from(self.0[at] < other.0[at]) << at;
        bit(0) | bit(1) | bit(2) | bit(3)
    }

    #[inline(always)]
    fn low_bits_as_exponent(self) -> Self {
        self.on_bits(self, |bits, _| bits << 52)
    }

    #[inline(always)]
    fn transposed([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let column = |at: usize| Self([a.0[at], b.0[at], c.0[at], d.0[at]]);
        [column(0), column(1), column(2), column(3)]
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
