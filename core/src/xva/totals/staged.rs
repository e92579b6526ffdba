//! Sums of the profiles in whole numbers, which wait beside the [`ExactSum`](super::ExactSum)s until a pass ends.
//!
//! Each figure has a scale, which is a power of two that makes its rows sum to less than one. A scaled term is split
//! into a multiple of [`HIGH_UNIT`] and the rest. Unless the term is tiny, the rest is a multiple of [`LOW_UNIT`], and
//! both kinds of piece then sum with no rounding. Rows for which that fails go straight to the exact sums. Either way
//! the totals get the same bits, so the scales may follow the paths.

use bytemuck::{Pod, Zeroable};

use super::exact_sum::LEAST_EXPONENT;
use super::row_sum::{GROUP, power_of_two};
use super::{DatedRows, Figure, Form, Layout, Outline, Slot, TotalsMut};
use crate::arena::Carver;
use crate::collateral::Side;
use crate::simd::row::{BATCH, Bits, Row};
use crate::simd::{Lanes, Real, Vector, Widest, batch_kernel};

/// The exponents of the units. A row's pieces of either kind sum to less than 2⁵¹ of them.
const HIGH_UNIT: i32 = -50;
const LOW_UNIT: i32 = HIGH_UNIT - 46;
/// So this many batches fit in 63 bits.
const MAX_BATCHES: usize = 1 << 12;

/// The exponents of one over a scale, between which an exact sum can take both units.
const LEAST_SIZE: i32 = LEAST_EXPONENT - LOW_UNIT;
const GREATEST_SIZE: i32 = 120;
/// A new scale leaves room for sums that are this many octaves larger.
const HEADROOM: i32 = 5;

/// Both halves are the greatest signed integer, so the compiler leaves a comparison with it out.
const GREATEST_INTEGERS: f64 = f64::from_bits(0x7fff_ffff_7fff_ffff);

const GROUPS: usize = Figure::DATED.div_ceil(GROUP);

/// Adding this rounds a small number to a multiple of the unit, and leaves that multiple in the lowest bits.
const fn rounder(unit: i32) -> f64 {
    1.5 * power_of_two(52 + unit)
}

/// An agreement's scales by figure.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Scales {
    scales: [f64; GROUPS * GROUP],
    /// The high unit's [`rounder`] for terms that are not scaled.
    rounders: [f64; GROUPS * GROUP],
}

impl Scales {
    const fn set(&mut self, figure: usize, size: i32) {
        (self.scales[figure], self.rounders[figure]) = (power_of_two(-size), rounder(HIGH_UNIT + size));
    }
}

/// The sums of a group of figures on one date, in units and negated.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Pieces {
    high: [i64; GROUP],
    low: [i64; GROUP],
}

pub(in crate::xva) struct Staged<'a> {
    /// By agreement.
    scales: &'a mut [Scales],
    /// By agreement, date and group.
    pieces: &'a mut [Pieces],
    dates: usize,
    groups: usize,
    batches: usize,
}

impl<'a> Staged<'a> {
    /// The small build saves the code and the memory.
    pub(super) const IS_USED: bool = !cfg!(feature = "compact");

    pub fn new(layout: &Layout, carver: &mut Carver<'a>) -> Self {
        let figures = if Self::IS_USED { layout.profiles } else { Bits::NONE };
        let groups = figures.into_iter().last().map_or(0, |last| last / GROUP + 1);
        let (scales, pieces) =
            (carver.take(layout.csas * groups.min(1)), carver.take(layout.csas * layout.dates * groups));
        Self { scales, pieces, dates: layout.dates, groups, batches: 0 }
    }

    pub(super) fn emptied(self) -> Self {
        if Self::IS_USED {
            for scales in &mut *self.scales {
                (0..GROUPS * GROUP).for_each(|figure| scales.set(figure, LEAST_SIZE));
            }
            self.pieces.fill(Pieces::zeroed());
        }
        self
    }

    /// Adds what it can, and returns the figures that are left.
    #[inline(always)]
    pub(super) fn add(&mut self, cpu: Widest, rows: DatedRows<'_>) -> Bits {
        let pieces = &mut self.pieces[(rows.csa * self.dates + rows.date) * self.groups..][..self.groups];
        let (DatedRows { rows, figures, form, .. }, scales) = (rows, &self.scales[rows.csa]);
        match form {
            Form::Negated(outline) if outline.is_unsigned => add_ready(cpu, rows, figures, outline, scales, pieces),
            _ => add_any(cpu, rows, figures, form, scales, pieces),
        }
    }

    /// Lowers a figure's scale if its row was too large for it.
    pub(super) fn make_room(&mut self, rows: &DatedRows<'_>, figure: Figure, sign: f64, totals: &mut TotalsMut<'_>) {
        let at = figure.at();
        let sum = rows.form.factor(figure) * rows.rows[at].0.iter().sum::<f64>();
        if sum * self.scales[rows.csa].scales[at] > 0.5 && sum < power_of_two(GREATEST_SIZE - HEADROOM) {
            self.flush_figure(rows.csa, figure, sign, totals);
            self.scales[rows.csa].set(at, libm::ilogb(sum) + HEADROOM);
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
        for csa in 0..self.scales.len() {
            for figure in totals.layout.profiles {
                self.flush_figure(csa, Figure(figure as u32), sign, totals);
            }
        }
        self.batches = 0;
    }

    #[inline(never)]
    fn flush_figure(&mut self, csa: usize, figure: Figure, sign: f64, totals: &mut TotalsMut<'_>) {
        let (at, sign) = (figure.at(), -sign as i64);
        let size = -libm::ilogb(self.scales[csa].scales[at]);
        let sums = &mut totals.sums[totals.layout.index(Slot::Profile { csa, figure, date: 0 })..][..self.dates];
        let groups = self.pieces[csa * self.dates * self.groups + at / GROUP..].iter_mut().step_by(self.groups);
        for (sum, Pieces { high, low }) in sums.iter_mut().zip(groups) {
            let [high, low] = [high, low].map(|counts| core::mem::take(&mut counts[at % GROUP]));
            if high != 0 || low != 0 {
                sum.add_units(sign * high, size + HIGH_UNIT);
                sum.add_units(sign * low, size + LOW_UNIT);
            }
        }
    }
}

/// The figures that are to be added, in their rows.
#[derive(Clone, Copy)]
struct Terms<'a> {
    rows: &'a [Row; Figure::DATED],
    figures: Bits,
    form: Form<'a>,
    /// The rows hold negated terms, of which none is above zero.
    is_ready: bool,
}

batch_kernel! {
    registers: [1, 1],
    fn add_ready(lanes, rows: &[Row; Figure::DATED], figures: Bits, outline: &Outline, scales: &Scales, pieces: &mut [Pieces]) -> Bits {
        add_groups(lanes, Terms { rows, figures, form: Form::Negated(outline), is_ready: true }, scales, pieces)
    }
}

batch_kernel! {
    registers: [1, 1],
    fn add_any(lanes, rows: &[Row; Figure::DATED], figures: Bits, form: Form<'_>, scales: &Scales, pieces: &mut [Pieces]) -> Bits {
        add_groups(lanes, Terms { rows, figures, form, is_ready: false }, scales, pieces)
    }
}

/// Returns the figures that are left.
#[inline(always)]
fn add_groups<L: Lanes<N>, const N: usize>(lanes: L, terms: Terms<'_>, scales: &Scales, pieces: &mut [Pieces]) -> Bits {
    let mut left = Bits::NONE;
    // Each call is compiled for its own figures.
    macro_rules! add_from {
        ($($first:literal)*) => {$(
            let figures = terms.figures.and(Bits::below($first + N)).without(Bits::below($first));
            if $first % N == 0 && !figures.is_empty() && !add_group(lanes, terms, scales, $first, &mut pieces[$first / GROUP]) {
                left = left.or(figures);
            }
        )*};
    }
    const { assert!(Figure::DATED == 12) };
    add_from!(0 4 8);
    left
}

/// Takes as many figures as a register has lanes, so that one transposition serves all their sums across the lanes.
/// It adds all of them or none.
#[inline(always)]
fn add_group<L: Lanes<N>, const N: usize>(
    lanes: L,
    Terms { rows, figures, form, is_ready }: Terms<'_>,
    Scales { scales, rounders }: &Scales,
    first: usize,
    pieces: &mut Pieces,
) -> bool {
    // The terms are negated, because as a signed integer the least is then the one nearest to zero but not zero.
    let zero = lanes.splat(0.0);
    let (mut smallest, mut greatest, [mut highs, mut lows]) = (lanes.splat(-1.0), zero, [[zero; N]; 2]);
    macro_rules! add_rows {
        ($figures:expr, $parts:expr) => {{
            let mut least = [lanes.splat(GREATEST_INTEGERS); N];
            for figure in $figures {
                (highs[figure % N], lows[figure % N]) = (lanes.splat(rounders[figure]), lanes.splat(-0.0));
            }
            for part in $parts {
                for figure in $figures {
                    let (at, mut term) = (figure % N, rows[figure].get(lanes, part));
                    if !is_ready {
                        term = term.negated_product(lanes.splat(form.factor(Figure(figure as u32))));
                        greatest = greatest.signed_max(term);
                    }
                    let next = highs[at] + term;
                    least[at] = least[at].signed_min(term);
                    (highs[at], lows[at]) = (next, lows[at] + term.sub_fused(next - highs[at]));
                }
            }
            for figure in $figures {
                highs[figure % N] = highs[figure % N] - lanes.splat(rounders[figure]);
                smallest = smallest.signed_min(least[figure % N] * lanes.splat(scales[figure]));
            }
        }};
    }
    // Two full rows side by side keep the CPU busy while each waits for its last sum.
    let (outline, full) = (form.outline(), figures.without(form.outline().sparse_figures()));
    macro_rules! add_pairs {
        ($([$one:expr, $other:expr]),*) => {$(
            const { assert!($one.at() / 4 == $other.at() / 4, "a pair must share a register") };
            let [one, other] = const { [$one.at(), $other.at()] };
            if one / N * N == first {
                if full.has(one) & full.has(other) {
                    add_rows!([one, other], 0..BATCH / N);
                } else {
                    if full.has(one) {
                        add_rows!([one], 0..BATCH / N);
                    } else if figures.has(one) {
                        add_rows!([one], outline.occupied($one).parts::<N>());
                    }
                    if figures.has(other) {
                        add_rows!([other], outline.occupied($other).parts::<N>());
                    }
                }
            }
        )*};
    }
    // The collateral posted is always full, and of the outflows the deepest downgrade's is the likeliest to be.
    add_pairs!(
        [Figure::loss(Side::Bank), Figure::loss(Side::Counterparty)],
        [Figure::exposure(Side::Bank), Figure::exposure(Side::Counterparty)],
        [Figure::POSTED, Figure::downgrade(3)],
        [Figure::downgrade(1), Figure::downgrade(2)],
        [Figure::termination(1), Figure::termination(2)],
        [Figure::termination(3), Figure::REAL_EXPOSURE]
    );
    let scales = lanes.load(&scales[first..].as_chunks().0[0]);
    let (highs, lows) = (lanes.exact_sums(highs) * scales, lanes.exact_sums(lows) * scales);
    let is_exact = lanes.splat(-1.0).less_bits(highs)
        & smallest.less_bits(lanes.splat(-power_of_two(LOW_UNIT + 52)))
        & greatest.less_bits(lanes.splat(f64::MIN_POSITIVE));
    if is_exact != (1 << N) - 1 {
        return false;
    }
    for (counts, sums, unit) in [(&mut pieces.high, highs, HIGH_UNIT), (&mut pieces.low, lows, LOW_UNIT)] {
        let rounded = (sums + lanes.splat(rounder(unit))).to_array();
        for at in 0..N {
            let count = &mut counts[first % GROUP + at];
            *count = count.wrapping_add(rounded[at].to_bits().wrapping_sub(rounder(unit).to_bits()) as i64);
        }
    }
    true
}
