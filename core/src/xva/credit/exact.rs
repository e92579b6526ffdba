//! The flow of probability by matrix exponentials, which is exact however fast the rates are.
//!
//! Matrices of pairs have a row for each of the bank's ratings or classes, and a column for each of the counterparty's.

use core::ops::Range;

use super::cohort::{Basis, Cohort, Flow, Number, Stretch};
use super::event::{Event, Occasion};
use super::rates::{Credit, MAX_EXPONENT, Rates, Scope};
use super::root::{LevelFit, LevelSearch};
use super::tracker::{Visit, walk};
use super::walk::Walk;
use crate::collateral::{PerSide, Side};
use crate::error::Result;
use crate::matrix::{Algebra, Square, with_width};
use crate::simd::row::Bits;

/// A party's rates over a time in which they do not change.
#[derive(Clone, Copy)]
pub(super) struct Spell<'a> {
    pub rates: Rates<'a>,
    pub factor: f64,
    pub scope: Scope,
    pub years: f64,
}

impl Spell<'_> {
    /// The rates within the scope, times the length.
    fn generator<const W: usize>(&self) -> Square<W> {
        let mut generator = Square::ZERO;
        for from in self.scope.ratings() {
            for to in self.scope.ratings() {
                generator[from][to] = self.years * self.rates.between(from, to).at(self.factor);
            }
            generator[from][from] = -self.years * self.rates.exit(from, self.scope).at(self.factor);
        }
        generator
    }

    pub const fn ratings(&self) -> usize {
        self.rates.states - 1
    }

    /// The transition matrix.
    pub fn moves<const W: usize>(&self) -> Square<W> {
        Algebra::new(self.ratings()).exp(self.ratings(), &self.generator())
    }

    /// Whether this is `other` again. The steps of an even grid differ by the rounding of its dates, up to `end`.
    pub fn is_like(&self, other: &Self, end: f64) -> bool {
        core::ptr::eq(self.rates.cells, other.rates.cells)
            && (self.factor, self.scope) == (other.factor, other.scope)
            && (self.years - other.years).abs() <= 4.0 * f64::EPSILON * end
    }
}

/// Replaces a vector by its product with a transition matrix.
pub(super) fn apply<const W: usize>(moves: &Square<W>, vector: &mut [f64]) {
    let mut padded = [0.0; W];
    padded[..vector.len()].copy_from_slice(vector);
    vector.copy_from_slice(&Algebra::new(vector.len()).vector_product(&padded, moves)[..vector.len()]);
}

/// Both parties over one spell.
pub(super) struct Pair<'a, const W: usize> {
    spells: PerSide<Spell<'a>>,
    algebra: Algebra<W>,
}

impl<'a, const W: usize> Pair<'a, W> {
    pub fn new(spells: PerSide<Spell<'a>>) -> Self {
        Self { spells, algebra: Algebra::new(spells[Side::Bank].ratings().max(spells[Side::Counterparty].ratings())) }
    }

    /// The rate at which `defaulter` defaults from each pair of live ratings, times the length.
    fn default_rates(&self, defaulter: Side) -> Square<W> {
        let [bank, counterparty] = Side::BOTH.map(|side| {
            let Spell { rates, factor, scope, years } = self.spells[side];
            let rate = |rating| if side == defaulter { factor * rates.default_rate(rating) } else { years };
            core::array::from_fn(|rating| if rating < scope.end { rate(rating) } else { 0.0 })
        });
        Square::outer(&bank, &counterparty)
    }

    /// The probability that each party is the first to default within the spell, from each pair of ratings.
    pub fn first_defaults(&self) -> PerSide<Square<W>> {
        let (bank, counterparty) =
            (self.spells[Side::Bank].generator(), self.spells[Side::Counterparty].generator().transposed());
        PerSide::from_fn(|defaulter| {
            self.algebra.sandwich_integral(&bank, &self.default_rates(defaulter), &counterparty)
        })
    }

    /// Passes `add` the place of each event that is a default, and its probability. `first_defaults` is needed where
    /// they go by the ratings at the call.
    #[inline(never)]
    pub fn add_defaults(
        &self,
        starts: &PerSide<PathCohort<W>>,
        first_defaults: Option<&PerSide<Square<W>>>,
        events: &[Event],
        add: &mut dyn FnMut(usize, f64),
    ) {
        let (algebra, [bank, counterparty]) = (self.algebra, &starts.0);
        let mut pairs = Square::outer(&bank.vectors[0], &counterparty.vectors[0]);
        if first_defaults.is_none() {
            // The time that is spent at each pair of ratings.
            let bank = self.spells[Side::Bank].generator().transposed();
            pairs = algebra.sandwich_integral(&bank, &pairs, &self.spells[Side::Counterparty].generator());
        }
        for defaulter in Side::BOTH {
            let mut defaults = Square::ZERO;
            match first_defaults {
                Some(first) if bank.is_split || counterparty.is_split => {
                    let seen = algebra.product(&bank.by_class(), &first[defaulter]);
                    algebra.write_product(&seen, &counterparty.by_class().transposed(), &mut defaults);
                }
                Some(first) => defaults.add_entrywise_product(algebra.rows, &pairs, &first[defaulter]),
                None => defaults.add_entrywise_product(algebra.rows, &pairs, &self.default_rates(defaulter)),
            }
            for (at, event) in
                events.iter().enumerate().filter(|(_, event)| event.occasion == Occasion::default_of(defaulter))
            {
                let [banks, counterpartys] = event.ratings.0;
                let row = |bank: usize| counterpartys.into_iter().map(|column| defaults[bank][column]).sum::<f64>();
                add(at, banks.into_iter().map(row).sum());
            }
        }
    }
}

/// One path's [`Cohort`] at the start of a spell.
pub(super) struct PathCohort<const W: usize> {
    vectors: Square<W>,
    is_split: bool,
}

impl<const W: usize> PathCohort<W> {
    /// `read` takes the path's own from each number.
    #[inline(never)]
    pub fn new<T: Number>(cohort: &Cohort<'_, T>, read: impl Fn(&T) -> f64) -> Self {
        let mut vectors = Square::ZERO;
        for class in if cohort.is_split { cohort.classes } else { Bits::only(0) } {
            vectors[class].iter_mut().zip(cohort.class(class).0).for_each(|(entry, number)| *entry = read(number));
        }
        Self { vectors, is_split: cohort.is_split }
    }

    /// A row for each class, or for each rating while they are not split.
    fn by_class(&self) -> Square<W> {
        if self.is_split {
            return self.vectors;
        }
        let mut diagonal = Square::ZERO;
        (0..W).for_each(|rating| diagonal[rating][rating] = self.vectors[0][rating]);
        diagonal
    }
}

/// One party's last few transition matrices, which an even grid needs again and again.
struct TransitionCache<'a, const W: usize> {
    credit: &'a Credit<'a>,
    spells: [Option<Spell<'a>>; 3],
    moves: [Square<W>; 3],
    oldest: usize,
}

impl<'a, const W: usize> TransitionCache<'a, W> {
    const fn new(credit: &'a Credit<'a>) -> Self {
        Self { credit, spells: [None; 3], moves: [Square::ZERO; 3], oldest: 0 }
    }

    /// `factor` takes the place of the credit's own, if it is given.
    fn carry(&mut self, vectors: &mut [f64], which: Bits, times: Range<f64>, scope: Scope, factor: Option<f64>) {
        let credit = self.credit;
        for (piece, years) in credit.pieces(times.start, times.end) {
            let factor = factor.unwrap_or_else(|| credit.factor(piece.date));
            let spell = Spell { rates: credit.rates(piece.period), factor, scope, years };
            let known =
                self.spells.iter().position(|known| known.is_some_and(|known| known.is_like(&spell, piece.end)));
            let at = known.unwrap_or_else(|| {
                self.oldest = (self.oldest + 1) % self.spells.len();
                (self.spells[self.oldest], self.moves[self.oldest]) = (Some(spell), spell.moves());
                self.oldest
            });
            for vector in which {
                apply(&self.moves[at], &mut vectors[vector * credit.ratings()..][..credit.ratings()]);
            }
        }
    }

    fn today(&self) -> [f64; W] {
        core::array::from_fn(|rating| f64::from(rating == self.credit.rating))
    }

    fn carry_through_step(&mut self, vector: &mut [f64; W], date: usize, factor: Option<f64>) {
        let Credit { dates, .. } = self.credit;
        self.carry(vector, Bits::only(0), dates[date - 1]..dates[date], Scope::best(self.credit.ratings()), factor);
    }
}

struct Exact<'a, const W: usize> {
    caches: PerSide<TransitionCache<'a, W>>,
    /// The last spells, and their [`Pair::first_defaults`].
    spells: Option<PerSide<Spell<'a>>>,
    first_defaults: PerSide<Square<W>>,
}

impl<const W: usize> Flow<f64> for Exact<'_, W> {
    fn carry(&mut self, side: Side, vectors: &mut [f64], which: Bits, times: Range<f64>, scope: Scope) {
        self.caches[side].carry(vectors, which, times, scope, None);
    }

    fn add_defaults(&mut self, stretch: &Stretch<'_, f64>, events: &[Event], weights: &mut [f64]) {
        let spells = PerSide::from_fn(|side| {
            let (credit, years) = (self.caches[side].credit, stretch.to - stretch.from);
            let piece = stretch.pieces[side];
            Spell {
                rates: credit.rates(piece.period),
                factor: credit.factor(piece.date),
                scope: stretch.scopes[side],
                years,
            }
        });
        let (pair, by_call) = (Pair::new(spells), stretch.basis == Basis::Call);
        let is_known =
            |known: PerSide<Spell<'_>>| Side::BOTH.iter().all(|&side| known[side].is_like(&spells[side], stretch.to));
        if by_call && !self.spells.is_some_and(is_known) {
            (self.spells, self.first_defaults) = (Some(spells), pair.first_defaults());
        }
        let first_defaults = by_call.then_some(&self.first_defaults);
        let starts = PerSide(stretch.cohorts.0.map(|cohort| PathCohort::new(cohort, |&number| number)));
        pair.add_defaults(&starts, first_defaults, events, &mut |at, weight| weights[at] += weight);
    }
}

/// [`walk`] for parties whose rates do not depend on the path.
pub(in crate::xva) fn walk_exactly(plan: &Walk<'_>, weights: &mut [f64], visit: Visit<'_, f64>) -> Result<()> {
    #[inline(never)]
    fn sized<const W: usize>(plan: &Walk<'_>, weights: &mut [f64], visit: Visit<'_, f64>) -> Result<()> {
        let caches = PerSide::from_fn(|side| TransitionCache::<W>::new(&plan.credits[side]));
        let mut flow = Exact { caches, spells: None, first_defaults: PerSide([Square::ZERO; 2]) };
        // Six squares cover `walk_len`, since a party has fewer ratings than `W`.
        walk(
            plan,
            0..plan.grid.dates.len(),
            &mut flow,
            [[[0.0; W]; W]; 6].as_flattened_mut().as_flattened_mut(),
            weights,
            visit,
        )
    }
    let states = plan.credits[Side::Bank].chain.states().max(plan.credits[Side::Counterparty].chain.states());
    with_width!(states, sized(plan, weights, visit))
}

/// Passes `visit` each date and the probability of each rating on it.
pub(in crate::xva) fn each_distribution(credit: &Credit<'_>, visit: &mut dyn FnMut(usize, &[f64])) {
    #[inline(never)]
    fn sized<const W: usize>(credit: &Credit<'_>, visit: &mut dyn FnMut(usize, &[f64])) {
        let mut cache = TransitionCache::<W>::new(credit);
        let mut vector = cache.today();
        for date in 0..credit.dates.len() {
            if date > 0 {
                cache.carry_through_step(&mut vector, date, None);
            }
            visit(date, &vector[..credit.ratings()]);
        }
    }
    with_width!(credit.chain.states(), sized(credit, visit));
}

/// Writes the levels with which a party that has no slope survives as `target` says, date by date.
pub(in crate::xva) fn fit_own_levels(
    credit: &Credit<'_>,
    side: Side,
    target: &[f64],
    levels: &mut [f64],
) -> Result<LevelFit> {
    #[inline(never)]
    fn sized<const W: usize>(credit: &Credit<'_>, side: Side, target: &[f64], levels: &mut [f64]) -> Result<LevelFit> {
        let (mut cache, mut search) = (TransitionCache::<W>::new(credit), LevelSearch::new(side, credit.dates, 1e-12));
        let mut vector = cache.today();
        for (date, level) in (1..).zip(levels) {
            let before = vector;
            *level = search.solve(date, target[date], 0.0, MAX_EXPONENT, &mut |level| {
                vector = before;
                cache.carry_through_step(&mut vector, date, Some(libm::exp(level)));
                vector.iter().sum()
            })?;
            search.note_mean_factor(date, libm::exp(*level));
        }
        Ok(search.fit)
    }
    with_width!(credit.chain.states(), sized(credit, side, target, levels))
}
