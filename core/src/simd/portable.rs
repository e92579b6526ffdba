//! Four lanes in plain Rust.

use core::ops::{Add, Mul, Sub};

use super::{Lanes, Quad, Real};

#[derive(Clone, Copy)]
pub(crate) struct Portable;

#[derive(Clone, Copy)]
pub(crate) struct Array([f64; 4]);

impl Lanes for Portable {
    type Quad = Array;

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

impl Quad for Array {
    #[inline(always)]
    fn negated(self) -> Self {
        Self(self.0.map(|value| -value))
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
    fn any_positive(self) -> bool {
        let [a, b, c, d] = self.0;
        (a > 0.0) | (b > 0.0) | (c > 0.0) | (d > 0.0)
    }
}
