//! Several registers that are worked on as one wider vector.
//!
//! A kernel then makes each of its choices once for many lanes, and has several chains of operations in flight.

use core::ops::{Add, Div, Mul, Sub};

use super::{Lanes, Real, Vector};

/// `K` registers of `N` lanes each.
#[derive(Clone, Copy)]
pub(crate) struct Pack<V, const N: usize, const K: usize>([V; K]);

/// `for $at in 0..K`. The small build would keep that loop, and with it every pack in memory, so there it is spelled out.
macro_rules! each_register {
    ($at:ident, $step:expr) => {
        if cfg!(feature = "compact") && K == 4 {
            each_register!($at in [0 1 2 3], $step);
        } else {
            for $at in 0..K {
                $step;
            }
        }
    };
    ($at:ident in [$($value:literal)+], $step:expr) => {$({
        let $at: usize = $value;
        $step;
    })+};
}

/// The instruction set `L` on packs.
#[derive(Clone, Copy)]
pub(crate) struct Packed<L, const N: usize, const K: usize>(pub L);

impl<L: Lanes<N>, const N: usize, const K: usize, const WIDTH: usize> Lanes<WIDTH> for Packed<L, N, K> {
    type Vector = Pack<L::Vector, N, K>;

    #[inline(always)]
    fn load(self, values: &[f64; WIDTH]) -> Self::Vector {
        const { assert!(WIDTH == N * K) };
        let mut pack = [self.0.splat(0.0); K];
        each_register!(at, pack[at] = self.0.load(&values.as_chunks().0[at]));
        Pack(pack)
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Self::Vector {
        let mut pack = [self.0.splat(0.0); K];
        each_register!(at, pack[at] = self.0.splat(value));
        Pack(pack)
    }

    #[inline(always)]
    fn transposed(self, mut rows: [Self::Vector; WIDTH]) -> [Self::Vector; WIDTH] {
        // Each square of `N` by `N` is transposed, and swaps places with its mirror image.
        let given = rows;
        for down in 0..K {
            for across in 0..K {
                let mut square = [self.0.splat(0.0); N];
                for at in 0..N {
                    square[at] = given[down * N + at].0[across];
                }
                let square = self.0.transposed(square);
                for at in 0..N {
                    rows[across * N + at].0[down] = square[at];
                }
            }
        }
        rows
    }

    #[inline(always)]
    fn exact_sums(self, packs: [Self::Vector; WIDTH]) -> Self::Vector {
        let mut sums = [self.0.splat(0.0); K];
        for down in 0..K {
            let mut registers = [self.0.splat(0.0); N];
            for at in 0..N {
                let Pack(pack) = packs[down * N + at];
                registers[at] = pack[0];
                for &register in &pack[1..] {
                    registers[at] = registers[at] + register;
                }
            }
            sums[down] = self.0.exact_sums(registers);
        }
        Pack(sums)
    }

    #[inline(always)]
    fn prefetch<const LEVEL: u8>(self, values: &[f64], at: usize) {
        self.0.prefetch::<LEVEL>(values, at);
    }
}

macro_rules! register_wise {
    ($($method:ident($($other:ident),*)),*) => {$(
        #[inline(always)]
        fn $method(mut self $(, $other: Self)*) -> Self {
            each_register!(at, self.0[at] = self.0[at].$method($($other.0[at]),*));
            self
        }
    )*};
}

macro_rules! operators {
    ($($operator:ident::$method:ident),*) => {$(
        impl<V: Vector<N>, const N: usize, const K: usize> $operator for Pack<V, N, K> {
            type Output = Self;
            register_wise!($method(other));
        }
    )*};
}
operators!(Add::add, Sub::sub, Mul::mul, Div::div);

impl<V: Vector<N>, const N: usize, const K: usize> Real for Pack<V, N, K> {
    register_wise!(greater(other), lesser(other), positive_part(zero), add_fused(other), sub_fused(other));
}

impl<V: Vector<N>, const N: usize, const K: usize, const WIDTH: usize> Vector<WIDTH> for Pack<V, N, K> {
    register_wise!(abs(), ceil(), sqrt(), low_bits_as_exponent(), unsigned_max(other));
    register_wise!(
        signed_min(other),
        add_integers(other),
        sub_integers(other),
        negated_product(other),
        xor(other),
        if_less(other, then, otherwise),
        if_negative(then, otherwise)
    );

    #[inline(always)]
    fn less_bits(self, other: Self) -> u64 {
        let mut bits = 0;
        for at in 0..K {
            bits |= self.0[at].less_bits(other.0[at]) << (at * N);
        }
        bits
    }

    #[inline(always)]
    fn any_less(self, other: Self) -> bool {
        let mut bits = 0;
        for at in 0..K {
            bits |= self.0[at].less_bits(other.0[at]);
        }
        bits != 0
    }

    #[inline(always)]
    fn signs(self) -> u64 {
        let mut bits = 0;
        for at in 0..K {
            bits |= self.0[at].signs() << (at * N);
        }
        bits
    }

    #[inline(always)]
    fn store(self, values: &mut [f64; WIDTH]) {
        each_register!(at, self.0[at].store(&mut values.as_chunks_mut().0[at]));
    }

    #[inline(always)]
    fn to_array(self) -> [f64; WIDTH] {
        let mut values = [0.0; WIDTH];
        self.store(&mut values);
        values
    }
}
