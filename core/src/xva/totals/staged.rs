//! Sums of the dated figures in whole numbers, which wait beside the [`ExactSum`](super::ExactSum)s until a pass ends.
//!
//! Each figure has a scale, which is a power of two that makes its rows sum to less than one. A scaled term is split
//! into a multiple of [`HIGH_UNIT`] and the rest. Unless the term is tiny, the rest is a multiple of [`LOW_UNIT`], and
//! both kinds of piece then sum with no rounding. Rows for which that fails go straight to the exact sums. Either way
//! the totals get the same bits, so the scales may follow the paths.

use bytemuck::{Pod, Zeroable};

use super::exact_sum::LEAST_EXPONENT;
use super::{DatedRows, Figure, Layout, TotalsMut};
use crate::arena::Carver;
use crate::simd::row::{BATCH, Bits};
use crate::simd::{COMPACT, Lanes, Real, Vector, Widest, batch_kernel};

/// The exponents of the units. A row's pieces of either kind sum to less than 2⁵¹ of them.
const HIGH_UNIT: i32 = -50;
const LOW_UNIT: i32 = HIGH_UNIT - 46;
/// So this many batches fit in 63 bits, with the three rows that the controlled estimator adds for each.
const MAX_BATCHES: usize = 1 << 10;

/// The exponents of one over a scale, between which an exact sum can take both units.
const LEAST_SIZE: i32 = LEAST_EXPONENT - LOW_UNIT;
const GREATEST_SIZE: i32 = 120;
/// A new scale leaves room for sums that are this many octaves larger.
const HEADROOM: i32 = 5;

/// Figures are staged in chunks of the widest register.
const CHUNK: usize = 8;
const PADDED: usize = Figure::DATED.next_multiple_of(CHUNK);

const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// Adding this rounds a small number to a multiple of the unit, and leaves that multiple in the lowest bits.
const fn rounder(unit: i32) -> f64 {
    1.5 * power_of_two(52 + unit)
}

/// The sums of a chunk of figures on one date, in units. Each is the bits of a signed integer.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Pieces {
    high: [f64; CHUNK],
    low: [f64; CHUNK],
}

pub(in crate::xva) struct Staged<'a> {
    /// By group and figure.
    scales: &'a mut [[f64; PADDED]],
    /// By group, date and chunk. The small build has none, to save the memory.
    pieces: &'a mut [Pieces],
    dates: usize,
    chunks: usize,
    batches: usize,
}

impl<'a> Staged<'a> {
    pub fn new(layout: &Layout, carver: &mut Carver<'a>) -> Self {
        let figures = layout.profiles.or(layout.dated_figures(layout.survivals()));
        let chunks = figures.into_iter().last().filter(|_| !COMPACT).map_or(0, |last| last / CHUNK + 1);
        let groups = chunks.min(1) * (layout.csas + usize::from(layout.is_driven()));
        Self {
            scales: carver.take(groups),
            pieces: carver.take(groups * layout.dates * chunks),
            dates: layout.dates,
            chunks,
            batches: 0,
        }
    }

    pub(super) fn emptied(self) -> Self {
        self.scales.fill([power_of_two(-LEAST_SIZE); PADDED]);
        self.pieces.fill(Pieces::zeroed());
        self
    }

    /// Adds what it can, and returns the figures that are left.
    #[inline(always)]
    pub(super) fn add(&mut self, cpu: Widest, dated: &DatedRows<'_>) -> Bits {
        if COMPACT {
            return dated.figures;
        }
        let pieces = &mut self.pieces[(dated.group * self.dates + dated.date) * self.chunks..][..self.chunks];
        add_rows(cpu, dated, &self.scales[dated.group], pieces)
    }

    /// Lowers a figure's scale if its row was too large for it.
    pub(super) fn make_room(&mut self, dated: &DatedRows<'_>, figure: usize, sign: f64, totals: &mut TotalsMut<'_>) {
        let sum = dated.factor(figure) * dated.rows[figure].0.iter().sum::<f64>();
        if !COMPACT && sum * self.scales[dated.group][figure] > 0.5 && sum < power_of_two(GREATEST_SIZE - HEADROOM) {
            self.flush_figure(dated.group, figure, sign, totals);
            self.scales[dated.group][figure] = power_of_two(-libm::ilogb(sum) - HEADROOM);
        }
    }

    pub(super) fn count_batch(&mut self, sign: f64, totals: &mut TotalsMut<'_>) {
        if self.batches == MAX_BATCHES {
            self.flush(sign, totals);
        }
        self.batches += 1;
    }

    /// Moves everything to the totals, times a sign.
    pub(super) fn flush(&mut self, sign: f64, totals: &mut TotalsMut<'_>) {
        for group in 0..self.scales.len() {
            totals
                .layout
                .dated_figures(group)
                .into_iter()
                .for_each(|figure| self.flush_figure(group, figure, sign, totals));
        }
        self.batches = 0;
    }

    #[inline(never)]
    fn flush_figure(&mut self, group: usize, figure: usize, sign: f64, totals: &mut TotalsMut<'_>) {
        let size = -libm::ilogb(self.scales[group][figure]);
        let sums = &mut totals.sums[totals.layout.first_dated(group, figure)..][..self.dates];
        let chunks = self.pieces[group * self.dates * self.chunks + figure / CHUNK..].iter_mut().step_by(self.chunks);
        for (sum, Pieces { high, low }) in sums.iter_mut().zip(chunks) {
            let [high, low] = [high, low].map(|counts| core::mem::take(&mut counts[figure % CHUNK]).to_bits() as i64);
            if high != 0 || low != 0 {
                sum.add_units(sign as i64 * high, size + HIGH_UNIT);
                sum.add_units(sign as i64 * low, size + LOW_UNIT);
            }
        }
    }
}

batch_kernel! {
    registers: [1, 1],
    /// Returns the figures that are left.
    fn add_rows(lanes, dated: &DatedRows<'_>, scales: &[f64; PADDED], pieces: &mut [Pieces]) -> Bits {
        let (mut left, mut factors) = (Bits::NONE, *scales);
        for (figure, factor) in factors.iter_mut().enumerate() {
            *factor *= dated.factor(figure);
        }
        for part in dated.figures.parts::<N>() {
            left = left.or(add_register(lanes, dated, part * N, &factors.as_chunks().0[part], &mut pieces[part * N / CHUNK]));
        }
        left
    }
}

/// Takes as many figures as a register has lanes, so that one transposition serves all their sums across the lanes.
#[inline(always)]
fn add_register<L: Lanes<N>, const N: usize>(
    lanes: L,
    dated: &DatedRows<'_>,
    first: usize,
    factors: &[f64; N],
    pieces: &mut Pieces,
) -> Bits {
    // The terms are negated, because as a signed integer the least is then the one nearest to zero but not zero.
    let (zero, high_rounder, figures) = (lanes.splat(0.0), lanes.splat(rounder(HIGH_UNIT)), dated.figures.0 >> first);
    let (mut smallest, [mut highs, mut lows], rows) = (lanes.splat(-1.0), [[zero; N]; 2], &dated.rows[first..]);
    // As a loop, this would keep the sums in memory.
    macro_rules! add_each {
        ($($at:literal)*) => {$(
            if $at < N && figures >> $at & 1 == 1 {
                let (row, factor) = (&rows[$at], lanes.splat(factors[$at % N]));
                let (mut high, mut low, mut least) = (high_rounder, lanes.splat(-0.0), zero);
                for part in 0..BATCH / N {
                    let term = row.get(lanes, part).negated_product(factor);
                    let next = high + term;
                    (high, low) = (next, low + term.sub_fused(next - high));
                    least = if part == 0 { term } else { least.signed_min(term) };
                }
                (highs[$at % N], lows[$at % N], smallest) = (high - high_rounder, low, smallest.signed_min(least));
            }
        )*};
    }
    add_each!(0 1 2 3 4 5 6 7);
    let (highs, lows) = (lanes.exact_sums(highs), lanes.exact_sums(lows));
    if lanes.splat(-1.0).less_bits(highs) & smallest.less_bits(lanes.splat(-power_of_two(LOW_UNIT + 52)))
        != (1 << N) - 1
    {
        return dated.figures.and(Bits(Bits::below(N).0 << first));
    }
    for (counts, sums, unit) in [(&mut pieces.high, highs, HIGH_UNIT), (&mut pieces.low, lows, LOW_UNIT)] {
        let rounder = lanes.splat(rounder(unit));
        let counts = &mut counts.as_chunks_mut::<N>().0[first % CHUNK / N];
        lanes.load(counts).add_integers((rounder - lanes.splat(dated.sign) * sums).sub_integers(rounder)).store(counts);
    }
    Bits::NONE
}
