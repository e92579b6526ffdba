//! The random numbers of one path: stream version 1, which never changes.

use rand_core::Rng;
use rand_pcg::Pcg64Mcg;

/// Which party's ratings are drawn. Under one seed the two are independent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stream {
    /// The paths that pricing draws for the counterparty.
    #[default]
    Counterparty,
    /// The paths that pricing draws for the bank.
    Bank,
}

#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Counterparty = 1,
    Bank = 2,
    Exposure = 3,
    PortfolioTerms = 4,
}

impl From<Stream> for Purpose {
    fn from(stream: Stream) -> Self {
        match stream {
            Stream::Counterparty => Self::Counterparty,
            Stream::Bank => Self::Bank,
        }
    }
}

/// 2⁶⁴ over the golden ratio.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// The SplitMix64 finaliser, a bijection in which every input bit moves every output bit.
#[inline]
const fn mix(word: u64) -> u64 {
    let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

/// A seed and a purpose, hashed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Key {
    offset: u64,
    low: u64,
}

impl Key {
    pub const fn new(seed: u64, purpose: Purpose) -> Self {
        let hashed = mix(seed.wrapping_add(GOLDEN));
        let tag = GOLDEN.wrapping_mul(2 * purpose as u64);
        Self { offset: mix(hashed.wrapping_add(tag)), low: mix(hashed.wrapping_add(tag).wrapping_add(GOLDEN)) }
    }

    /// Hashing the index into the state is far quicker than advancing one generator to it.
    #[inline]
    pub fn draws(self, path: u64) -> Draws {
        let high = mix(self.offset.wrapping_add(path.wrapping_mul(GOLDEN)));
        Draws(Pcg64Mcg::new(u128::from(high) << 64 | u128::from(high.rotate_left(32) ^ self.low)))
    }
}

#[derive(Clone)]
pub(crate) struct Draws(Pcg64Mcg);

impl Draws {
    #[inline]
    pub fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    #[inline]
    pub fn uniform(&mut self) -> f64 {
        uniform_of(self.word())
    }

    /// The middle of a uniform's cell, less a half. Its quantile is a standard normal.
    #[inline]
    pub fn centred(&mut self) -> f64 {
        self.uniform() - 0.5 + f64::EPSILON / 4.0
    }
}

/// A multiple of 2⁻⁵³ in `0..1`.
#[inline]
fn uniform_of(word: u64) -> f64 {
    (word >> 11) as i64 as f64 * (f64::EPSILON / 2.0)
}

/// No word above this has a uniform below `probability`.
pub(super) fn word_limit(probability: f64) -> u64 {
    (probability * (1u128 << 64) as f64) as u64 | 0x7ff
}

/// The standard exponential variate of a uniform, which is never below the uniform itself.
#[inline]
pub(crate) fn exponential(uniform: f64) -> f64 {
    0.0 - libm::log(1.0 - uniform)
}
