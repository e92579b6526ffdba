//! Exact probabilities for two independent parties, until one defaults or reaches its termination rating.
//!
//! Matrices of pairs have a row per bank rating and a column per counterparty rating.

use crate::chain::Chain;
use crate::collateral::{BANK, COUNTERPARTY};
use crate::matrix::{Algebra, Square};

/// A stretch of time in which neither party's generator changes.
#[derive(Clone, Copy)]
struct Piece {
    periods: [usize; 2],
    years: f64,
    end: f64,
}

impl Piece {
    const NONE: Self = Self { periods: [usize::MAX; 2], years: 0.0, end: 0.0 };

    /// The steps of an even grid differ by the rounding of its dates.
    fn is_like(&self, other: &Self) -> bool {
        self.periods == other.periods && (self.years - other.years).abs() <= 4.0 * f64::EPSILON * self.end
    }
}

/// Each party's transition matrix among its live ratings.
pub(super) type Moves<const W: usize> = [Square<W>; 2];
/// Each party's probability of each live rating.
pub(super) type Distributions<const W: usize> = [[f64; W]; 2];

/// The last piece's matrices, which the next piece of an even grid can reuse.
pub(super) struct Cache<const W: usize> {
    piece: Piece,
    matrices: [Square<W>; 2],
}

impl<const W: usize> Cache<W> {
    pub const EMPTY: Self = Self { piece: Piece::NONE, matrices: [Square::ZERO; 2] };

    fn get(&mut self, piece: Piece, compute: impl Fn(usize) -> Square<W>) -> &[Square<W>; 2] {
        if !piece.is_like(&self.piece) {
            self.piece = piece;
            self.matrices = [compute(BANK), compute(COUNTERPARTY)];
        }
        &self.matrices
    }
}

pub(super) struct Pair<'a, const W: usize> {
    chains: [Chain<'a>; 2],
    live: [usize; 2],
    pub algebra: Algebra<W>,
}

impl<'a, const W: usize> Pair<'a, W> {
    pub fn new(chains: [Chain<'a>; 2], live: [usize; 2]) -> Self {
        Self { chains, live, algebra: Algebra::new(live[BANK].max(live[COUNTERPARTY]).max(1)) }
    }

    fn pieces(&self, from: f64, to: f64) -> impl Iterator<Item = Piece> + use<'a, W> {
        let (chains, mut start) = (self.chains, from);
        core::iter::from_fn(move || {
            let periods = chains.map(|chain| chain.period_at(start));
            let end = to
                .min(chains[BANK].period_end(periods[BANK]))
                .min(chains[COUNTERPARTY].period_end(periods[COUNTERPARTY]));
            let years = end - core::mem::replace(&mut start, end);
            (years > 0.0).then_some(Piece { periods, years, end })
        })
    }

    /// A party's rates among its live ratings, times the piece's length.
    fn rates(&self, party: usize, piece: Piece) -> Square<W> {
        let mut rates = Square::ZERO;
        for i in 0..self.live[party] {
            for j in 0..self.live[party] {
                rates[i][j] = piece.years * self.chains[party].rate(piece.periods[party], i, j);
            }
        }
        rates
    }

    /// The rate at which `defaulter` defaults from each pair of ratings, times the piece's length.
    fn default_rates(&self, defaulter: usize, piece: Piece) -> Square<W> {
        let mut factors = [[0.0; W]; 2];
        factors[1 - defaulter][..self.live[1 - defaulter]].fill(piece.years);
        let chain = &self.chains[defaulter];
        for (rating, rate) in factors[defaulter].iter_mut().enumerate().take(self.live[defaulter]) {
            *rate = chain.rate(piece.periods[defaulter], rating, chain.states() - 1);
        }
        Square::outer(&factors[BANK], &factors[COUNTERPARTY])
    }

    fn moves_over<'c>(&self, piece: Piece, cache: &'c mut Cache<W>) -> &'c Moves<W> {
        cache.get(piece, |party| self.algebra.exp(self.algebra.rows, &self.rates(party, piece)))
    }

    fn append(&self, moves: &mut Option<Moves<W>>, next: &Moves<W>) {
        match moves {
            Some(moves) => {
                moves.iter_mut().zip(next).for_each(|(moves, next)| *moves = self.algebra.product(moves, next))
            }
            None => *moves = Some(*next),
        }
    }

    /// Extends `moves` over `from..to`. `None` stands for no time at all.
    pub fn extend(&self, moves: &mut Option<Moves<W>>, from: f64, to: f64, cache: &mut Cache<W>) {
        self.pieces(from, to).for_each(|piece| self.append(moves, self.moves_over(piece, cache)));
    }

    /// Carries the distributions over `from..to`.
    pub fn advance(&self, distributions: &mut Distributions<W>, from: f64, to: f64, cache: &mut Cache<W>) {
        self.pieces(from, to)
            .for_each(|piece| *distributions = self.after(distributions, self.moves_over(piece, cache)));
    }

    pub fn after(&self, distributions: &Distributions<W>, moves: &Moves<W>) -> Distributions<W> {
        [BANK, COUNTERPARTY].map(|party| self.algebra.vector_product(&distributions[party], &moves[party]))
    }

    /// For each party, the probability that it is the first to default and does so in `from..to`, given the pair
    /// of ratings at the time that `moves` start from. Extends `moves` up to `to`.
    pub fn later_defaults(
        &self,
        moves: &mut Option<Moves<W>>,
        from: f64,
        to: f64,
        [move_cache, default_cache]: &mut [Cache<W>; 2],
    ) -> [Square<W>; 2] {
        let algebra = self.algebra;
        let mut totals = [Square::ZERO; 2];
        for piece in self.pieces(from, to) {
            let defaults = default_cache.get(piece, |defaulter| {
                algebra.sandwich_integral(
                    &self.rates(BANK, piece),
                    &self.default_rates(defaulter, piece),
                    &self.rates(COUNTERPARTY, piece).transposed(),
                )
            });
            for (total, defaults) in totals.iter_mut().zip(defaults) {
                let seen = match moves {
                    Some([bank, counterparty]) => {
                        &algebra.product(&algebra.product(bank, defaults), &counterparty.transposed())
                    }
                    None => defaults,
                };
                *total = algebra.combination(0.0, [(1.0, total), (1.0, seen)]);
            }
            self.append(moves, self.moves_over(piece, move_cache));
        }
        totals
    }

    /// Adds, for each party, the probability that it is the first to default, does so in `from..to`, and that the
    /// ratings just before are each pair. Carries the distributions up to `to`.
    pub fn add_defaults_by_last_ratings(
        &self,
        distributions: &mut Distributions<W>,
        from: f64,
        to: f64,
        cache: &mut Cache<W>,
        totals: &mut [Square<W>; 2],
    ) {
        for piece in self.pieces(from, to) {
            let start = Square::outer(&distributions[BANK], &distributions[COUNTERPARTY]);
            let occupancy = self.algebra.sandwich_integral(
                &self.rates(BANK, piece).transposed(),
                &start,
                &self.rates(COUNTERPARTY, piece),
            );
            for (defaulter, total) in totals.iter_mut().enumerate() {
                total.add_entrywise_product(self.algebra.rows, &occupancy, &self.default_rates(defaulter, piece));
            }
            *distributions = self.after(distributions, self.moves_over(piece, cache));
        }
    }
}
