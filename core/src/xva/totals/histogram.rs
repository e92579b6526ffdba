//! The distribution of the exposure on one date, in memory that does not grow with the paths.
//!
//! A bucket is an amount's exponent and first seven bits, so its middle is within 0.4% of any amount in it. Only the
//! top twenty octaves count. Which those are follows from the largest amount alone, and weights are whole numbers, so
//! the result does not depend on the order of the paths.

use core::mem::offset_of;

use bytemuck::{Pod, Zeroable};

use super::pass::Pass;
use crate::arena::words;
use crate::simd::row::{BATCH, Bits};
use crate::simd::{COMPACT, Lanes, Real, Vector};

const BUCKET_SHIFT: u32 = 52 - 7;
const PER_OCTAVE: usize = 1 << 7;
/// The buckets that count, and are saved.
const COUNTED: usize = 20 * PER_OCTAVE;
/// Room above them, so that the range seldom has to move.
const HELD: usize = COUNTED + 4 * PER_OCTAVE;
/// The bucket after that of the largest finite number.
const END_OF_BUCKETS: u64 = f64::INFINITY.to_bits() >> BUCKET_SHIFT;

/// A probability of one is `2^35`, which leaves room for [`MAX_QUANTILE_PATHS`](crate::limits::MAX_QUANTILE_PATHS).
const CERTAIN: u64 = 1 << 35;
/// Adding this to a probability leaves its weight in the lowest bits.
const ROUNDER: f64 = (1u64 << 52) as f64 / CERTAIN as f64;

/// The bits that tell an octave's first four buckets apart, by lane. Additions to one bucket would wait for each other.
static IDLE_BUCKETS: [f64; BATCH] = {
    let (mut buckets, mut lane) = ([0.0; BATCH], 0);
    while lane < BATCH {
        buckets[lane] = f64::from_bits((lane as u64 % 4) << BUCKET_SHIFT);
        lane += 1;
    }
    buckets
};

const fn bucket_of(amount: f64) -> u64 {
    amount.to_bits() >> BUCKET_SHIFT
}

/// From a probability plus [`ROUNDER`].
const fn weight_of(rounded: f64) -> u64 {
    rounded.to_bits().wrapping_sub(ROUNDER.to_bits())
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct Histogram {
    /// The bucket of the first weight, which starts an octave.
    first: u64,
    /// Where the range ended before a [`Pass::Outliers`].
    earlier_end: u64,
    weights: [u64; HELD],
}

impl Histogram {
    pub(super) const SAVED_WORDS: usize = 1 + COUNTED;

    fn add(&mut self, bucket: u64, weight: u64) {
        if bucket >= self.first + HELD as u64 {
            let first = (bucket + 1).next_multiple_of(PER_OCTAVE as u64) - COUNTED as u64;
            let dropped = (first - self.first).min(HELD as u64) as usize;
            self.weights.copy_within(dropped.., 0);
            self.weights[HELD - dropped..].fill(0);
            self.first = first;
        }
        if let Some(at) = bucket.checked_sub(self.first) {
            self.weights[at as usize] = self.weights[at as usize].wrapping_add(weight);
        }
    }

    pub fn expect_outliers(&mut self) {
        self.earlier_end = self.first + HELD as u64;
    }

    /// The first bucket that counts, and the weights from there up.
    pub(super) fn counted(&self) -> (u64, &[u64]) {
        match self.weights.iter().rposition(|&weight| weight != 0) {
            Some(last) => {
                let start = (last + 1).next_multiple_of(PER_OCTAVE).saturating_sub(COUNTED);
                (self.first + start as u64, &self.weights[start..][..COUNTED])
            }
            None => (0, &self.weights[..COUNTED]),
        }
    }

    /// Whether this many paths could have given the weights from bucket `first` up.
    pub(super) fn is_within_reach(first: u64, weights: impl Iterator<Item = u64>, paths: u64) -> bool {
        let total: u128 = weights.map(u128::from).sum();
        first.is_multiple_of(PER_OCTAVE as u64)
            && first <= END_OF_BUCKETS - COUNTED as u64
            && total <= u128::from(paths) * u128::from(CERTAIN + CERTAIN / 1024)
    }

    pub(super) fn merge(&mut self, first: u64, weights: &mut dyn Iterator<Item = u64>) {
        (first..).zip(weights).filter(|&(_, weight)| weight != 0).for_each(|(bucket, weight)| self.add(bucket, weight));
    }

    /// The least amount above which lies a weight of at most `tail`. An amount below the range counts as zero.
    pub fn quantile(&self, tail: f64) -> f64 {
        let ((first, weights), most, mut above) = (self.counted(), tail * CERTAIN as f64, 0u64);
        let reached = weights.iter().rposition(|&weight| {
            above = above.saturating_add(weight);
            above as f64 > most
        });
        reached.map_or(0.0, |at| f64::from_bits((first + at as u64) << BUCKET_SHIFT | 1 << (BUCKET_SHIFT - 1)))
    }
}

/// A bucket that has to come from memory takes longer than one date.
const QUEUED_ROWS: usize = if Queue::IS_USED { 2 } else { 1 };

/// The latest additions, which wait while their buckets are fetched. A job's histograms are too large for the cache.
#[derive(Default)]
pub(in crate::xva) struct Queue {
    /// The place of each among all the histograms' words.
    places: [[usize; BATCH]; QUEUED_ROWS],
    weights: [[u64; BATCH]; QUEUED_ROWS],
    oldest: usize,
}

impl Queue {
    /// The small build saves the code.
    pub const IS_USED: bool = !COMPACT;

    #[inline(always)]
    const fn serves(pass: Pass) -> bool {
        Self::IS_USED && matches!(pass, Pass::First | Pass::Add)
    }

    #[inline(never)]
    pub fn flush(&mut self, histograms: &mut [Histogram]) {
        let words: &mut [u64] = bytemuck::cast_slice_mut(histograms);
        for (&at, weight) in self.places.as_flattened().iter().zip(self.weights.as_flattened_mut()) {
            if *weight != 0 {
                words[at] = words[at].wrapping_add(core::mem::take(weight));
            }
        }
    }
}

/// The amounts that can be queued for a histogram, and where they go. Each part of a row needs these.
#[derive(Clone, Copy, Default)]
struct Window {
    /// The least amount, and the greatest one below it.
    least: f64,
    below: f64,
    end: f64,
    /// What turns a bucket into its place among all the histograms' words.
    offset: usize,
}

impl Window {
    #[inline(always)]
    fn of(histograms: &[Histogram], at: usize, pass: Pass) -> Self {
        if !Queue::serves(pass) {
            return Self::default();
        }
        let first = histograms[at].first;
        Self {
            least: f64::from_bits(first << BUCKET_SHIFT),
            below: f64::from_bits((first << BUCKET_SHIFT).saturating_sub(1)),
            end: f64::from_bits((first + HELD as u64).min(END_OF_BUCKETS) << BUCKET_SHIFT),
            offset: (words::<Histogram>(at) + offset_of!(Histogram, weights) / 8).wrapping_sub(first as usize),
        }
    }
}

/// One of the histograms in the course of a [`Pass`].
pub(in crate::xva) struct Tally<'a> {
    histograms: &'a mut [Histogram],
    at: usize,
    queue: &'a mut Queue,
    pass: Pass,
    has_outliers: &'a mut bool,
    window: Window,
}

impl<'a> Tally<'a> {
    #[inline(always)]
    pub(super) fn new(
        histograms: &'a mut [Histogram],
        at: usize,
        queue: &'a mut Queue,
        pass: Pass,
        has_outliers: &'a mut bool,
    ) -> Self {
        Self { window: Window::of(histograms, at, pass), histograms, at, queue, pass, has_outliers }
    }

    /// Hints that a later date's range will be read. Each lies in a page of its own.
    #[inline(always)]
    pub fn fetch_ahead<L: Lanes<N>, const N: usize>(&self, lanes: L) {
        lanes.prefetch::<1>(bytemuck::cast_slice(self.histograms), words::<Histogram>(self.at + 2));
    }

    /// Adds an amount for each path, with a probability of at most one.
    #[inline(always)]
    pub fn add<L: Lanes<N>, const N: usize>(&mut self, lanes: L, amounts: L::Vector, probabilities: L::Vector) {
        let (zero, rounder, end) = (lanes.splat(0.0), lanes.splat(ROUNDER), lanes.splat(self.window.end));
        let rounded = probabilities.greater(zero) + rounder;
        let rest = !amounts.less_bits(end) & Bits::below(N).0 as u64;
        if Queue::serves(self.pass) {
            // A lane with nothing to add gives no weight to one of the first buckets, which saves a branch.
            let idle = lanes.load(&IDLE_BUCKETS.as_chunks().0[0]).xor(lanes.splat(self.window.least));
            let (held, below) = (amounts.if_less(end, amounts, zero), lanes.splat(self.window.below));
            self.queue(
                lanes,
                below.if_less(held, held, idle).to_array(),
                below.if_less(held, rounded, rounder).to_array(),
            );
        }
        if rest != 0 {
            self.add_rest(Bits(rest as u32), &amounts.to_array(), &rounded.to_array());
        }
    }

    /// Makes the oldest additions, and queues these in their place.
    #[inline(always)]
    fn queue<L: Lanes<N>, const N: usize>(&mut self, lanes: L, amounts: [f64; N], rounded: [f64; N]) {
        let (words, queue): (&mut [u64], _) = (bytemuck::cast_slice_mut(self.histograms), &mut *self.queue);
        queue.oldest = (queue.oldest + 1) % (QUEUED_ROWS * BATCH / N);
        let places = &mut queue.places.as_flattened_mut().as_chunks_mut::<N>().0[queue.oldest];
        let weights = &mut queue.weights.as_flattened_mut().as_chunks_mut::<N>().0[queue.oldest];
        for lane in 0..N {
            words[places[lane]] = words[places[lane]].wrapping_add(weights[lane]);
        }
        for lane in 0..N {
            weights[lane] = weight_of(rounded[lane]);
        }
        for lane in 0..N {
            places[lane] = (bucket_of(amounts[lane]) as usize).wrapping_add(self.window.offset);
        }
        // Without this, the compiler would take each place out of its vector register, which is slower than a load.
        for &place in core::hint::black_box(&*places) {
            lanes.prefetch::<1>(bytemuck::cast_slice(words), place);
        }
    }

    /// Adds the lanes that could not be queued.
    #[inline(never)]
    fn add_rest(&mut self, lanes: Bits, amounts: &[f64], rounded: &[f64]) {
        for lane in lanes.into_iter().filter(|&lane| amounts[lane] > 0.0 && rounded[lane] > ROUNDER) {
            self.add_slowly(bucket_of(amounts[lane]), weight_of(rounded[lane]));
        }
        // The range may have moved.
        self.window = Window::of(self.histograms, self.at, self.pass);
    }

    fn add_slowly(&mut self, bucket: u64, weight: u64) {
        let is_above = bucket >= self.histograms[self.at].first + HELD as u64;
        if Queue::IS_USED && is_above && self.pass == Pass::First {
            // The range is about to move.
            self.queue.flush(self.histograms);
        }
        let histogram = &mut self.histograms[self.at];
        match self.pass {
            Pass::Add if is_above => *self.has_outliers = true,
            Pass::First | Pass::Add => histogram.add(bucket, weight),
            Pass::Undo if !is_above => histogram.add(bucket, weight.wrapping_neg()),
            Pass::Outliers if bucket >= histogram.earlier_end => histogram.add(bucket, weight),
            Pass::Undo | Pass::Outliers => {}
        }
    }
}
