//! The terms of a credit support annex.

/// One party's terms, in currency units.
///
/// Each slice has a value per rating, from the best down; a last one for default is allowed and ignored.
/// One value applies to every rating, and none means zero.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct PartyTerms<'a> {
    /// How much the party may owe before it posts collateral. Infinite means that it never posts.
    pub thresholds: &'a [f64],
    /// The party delivers or returns nothing when less than this is due.
    pub minimum_transfers: &'a [f64],
    /// Added to what the party owes, and taken from what it is owed, before thresholds apply.
    pub independent_amounts: &'a [f64],
    /// At this rating or a worse one, the netting set closes out without loss.
    pub termination_rating: Option<usize>,
}

/// A collateral agreement.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Csa<'a> {
    /// The bank's terms.
    pub bank: PartyTerms<'a>,
    /// The counterparty's terms.
    pub counterparty: PartyTerms<'a>,
    /// The balance is a multiple of this, with deliveries rounded up and returns down. Zero for none.
    pub rounding: f64,
    /// The balance at time zero. Without one, a call at time zero sets it.
    pub opening_balance: Option<f64>,
    /// Margin is called on the first date at or after each multiple of this many years. Zero for every date.
    pub call_interval: f64,
    /// The holder may reuse collateral, so what was posted beyond the debt is lost in its default too.
    pub rehypothecation: bool,
}

impl<'a> Csa<'a> {
    /// Neither party posts.
    pub fn uncollateralised() -> Self {
        Self::with_thresholds(&[f64::INFINITY], &[f64::INFINITY])
    }

    /// Both parties post all that they owe. This is the default.
    pub fn perfect() -> Self {
        Self::default()
    }

    /// Thresholds by rating, and no other term.
    pub fn with_thresholds(bank: &'a [f64], counterparty: &'a [f64]) -> Self {
        let terms = |thresholds| PartyTerms { thresholds, ..PartyTerms::default() };
        Self { bank: terms(bank), counterparty: terms(counterparty), ..Self::default() }
    }
}
