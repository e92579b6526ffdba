//! A collateral agreement.

use rxva_core::collateral::{Csa, PartyTerms, Transfers};

use crate::array::{read_all, rxva_array};
use crate::boundary::failure::{Result, choice};
use crate::boundary::versioned::versioned;
use crate::defaults::fill;
use crate::status::rxva_status;

/// How minimum transfers and rounding apply: `RXVA_TRANSFERS_*`.
pub type rxva_transfers = i32;
/// There is one balance. Its whole change is tested against the payer's minimum, and the balance is rounded.
pub const RXVA_TRANSFERS_NET: rxva_transfers = 0;
/// Each party's holding is a balance of its own, as in ISDA's annex. A return and a delivery are tested separately,
/// and the transfer is rounded: a delivery up, and a return down.
pub const RXVA_TRANSFERS_ISDA: rxva_transfers = 1;
const TRANSFERS: &[Transfers] = &[Transfers::Net, Transfers::Isda];

/// A credit support annex, in currency units. An array has a value per rating of its party, or one for all of them,
/// or none for zero. With thresholds T alone, the balance is min(V + T(bank), 0) + max(V - T(counterparty), 0).
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_csa {
    /// Set by `rxva_csa_defaults`.
    pub size: usize,
    /// How much the bank may owe before it posts collateral. Infinity means that it never posts.
    pub bank_thresholds: rxva_array,
    /// The bank delivers or returns nothing when less than this is due.
    pub bank_minimum_transfers: rxva_array,
    /// Added to what the bank owes, and taken from what it is owed, before thresholds apply.
    pub bank_independent_amounts: rxva_array,
    /// The counterparty's, likewise.
    pub counterparty_thresholds: rxva_array,
    /// The counterparty's, likewise.
    pub counterparty_minimum_transfers: rxva_array,
    /// The counterparty's, likewise.
    pub counterparty_independent_amounts: rxva_array,
    /// At this rating of the bank or a worse one, the netting set closes out without loss. -1 for never.
    pub bank_termination_rating: i32,
    /// The counterparty's, likewise.
    pub counterparty_termination_rating: i32,
    /// The balance is a multiple of this, with deliveries rounded up and returns down. Zero for none.
    pub rounding: f64,
    /// Margin is called on the first date at or after each multiple of this many years. Zero for every date.
    pub call_interval: f64,
    /// The balance at time zero, positive where the bank holds it.
    pub opening_balance: f64,
    /// Zero ignores `opening_balance`, and lets a call at time zero set it.
    pub has_opening_balance: i32,
    /// Not zero lets the holder reuse collateral, so that what was posted beyond the debt is lost in its default too.
    pub rehypothecation: i32,
    /// What the bank owes is multiplied by this, before independent amounts and thresholds. None means one.
    pub bank_multipliers: rxva_array,
    /// This share of the notional is added to the bank's independent amount.
    pub bank_notional_shares: rxva_array,
    /// A downgrade changes the bank's terms only once it has lasted this many years. An upgrade does so at once.
    pub bank_cure_period: f64,
    /// The netting set closes out once the bank has been at or below its termination rating for this many years.
    pub bank_termination_cure_period: f64,
    /// The counterparty's, likewise.
    pub counterparty_multipliers: rxva_array,
    /// The counterparty's, likewise.
    pub counterparty_notional_shares: rxva_array,
    /// The counterparty's, likewise.
    pub counterparty_cure_period: f64,
    /// The counterparty's, likewise.
    pub counterparty_termination_cure_period: f64,
    /// What the notional shares are shares of: one amount, or one for each of `notional_dates`.
    pub notionals: rxva_array,
    /// Each notional holds from its date on. The first is zero. One notional needs none.
    pub notional_dates: rxva_array,
    /// What the holder pays a year on collateral, above the discount rate. It gives COLVA, and does not move the balance.
    pub collateral_spread: f64,
    /// The default is net.
    pub transfers: rxva_transfers,
    /// Not zero holds each party's terms at today's rating, with no termination, while its credit still migrates.
    pub frozen_triggers: i32,
}

versioned!(rxva_csa, first released up to rehypothecation);

impl Default for rxva_csa {
    fn default() -> Self {
        Self {
            size: size_of::<Self>(),
            bank_thresholds: rxva_array::EMPTY,
            bank_minimum_transfers: rxva_array::EMPTY,
            bank_independent_amounts: rxva_array::EMPTY,
            counterparty_thresholds: rxva_array::EMPTY,
            counterparty_minimum_transfers: rxva_array::EMPTY,
            counterparty_independent_amounts: rxva_array::EMPTY,
            bank_termination_rating: -1,
            counterparty_termination_rating: -1,
            rounding: 0.0,
            call_interval: 0.0,
            opening_balance: 0.0,
            has_opening_balance: 0,
            rehypothecation: 0,
            bank_multipliers: rxva_array::EMPTY,
            bank_notional_shares: rxva_array::EMPTY,
            bank_cure_period: 0.0,
            bank_termination_cure_period: 0.0,
            counterparty_multipliers: rxva_array::EMPTY,
            counterparty_notional_shares: rxva_array::EMPTY,
            counterparty_cure_period: 0.0,
            counterparty_termination_cure_period: 0.0,
            notionals: rxva_array::EMPTY,
            notional_dates: rxva_array::EMPTY,
            collateral_spread: 0.0,
            transfers: RXVA_TRANSFERS_NET,
            frozen_triggers: 0,
        }
    }
}

/// One party's fields of an `rxva_csa`.
struct GivenTerms {
    thresholds: rxva_array,
    minimum_transfers: rxva_array,
    independent_amounts: rxva_array,
    multipliers: rxva_array,
    notional_shares: rxva_array,
    termination_rating: i32,
    cure_period: f64,
    termination_cure_period: f64,
}

impl GivenTerms {
    /// # Safety
    /// The arrays last as long as `terms` is used.
    #[inline(never)]
    unsafe fn apply_to(&self, terms: &mut PartyTerms<'_>) -> Result<()> {
        [
            terms.thresholds,
            terms.minimum_transfers,
            terms.independent_amounts,
            terms.multipliers,
            terms.notional_shares,
        ] = unsafe {
            read_all([
                ("thresholds", self.thresholds),
                ("minimum_transfers", self.minimum_transfers),
                ("independent_amounts", self.independent_amounts),
                ("multipliers", self.multipliers),
                ("notional_shares", self.notional_shares),
            ])
        }?;
        // Any other negative rating becomes huge, which the core refuses.
        terms.termination_rating = (self.termination_rating != -1).then_some(self.termination_rating as usize);
        (terms.cure_period, terms.termination_cure_period) = (self.cure_period, self.termination_cure_period);
        Ok(())
    }
}

impl rxva_csa {
    /// # Safety
    /// The agreement's arrays last as long as `csa` is used.
    pub(crate) unsafe fn apply_to(&self, csa: &mut Csa<'_>) -> Result<()> {
        let bank = GivenTerms {
            thresholds: self.bank_thresholds,
            minimum_transfers: self.bank_minimum_transfers,
            independent_amounts: self.bank_independent_amounts,
            multipliers: self.bank_multipliers,
            notional_shares: self.bank_notional_shares,
            termination_rating: self.bank_termination_rating,
            cure_period: self.bank_cure_period,
            termination_cure_period: self.bank_termination_cure_period,
        };
        let counterparty = GivenTerms {
            thresholds: self.counterparty_thresholds,
            minimum_transfers: self.counterparty_minimum_transfers,
            independent_amounts: self.counterparty_independent_amounts,
            multipliers: self.counterparty_multipliers,
            notional_shares: self.counterparty_notional_shares,
            termination_rating: self.counterparty_termination_rating,
            cure_period: self.counterparty_cure_period,
            termination_cure_period: self.counterparty_termination_cure_period,
        };
        unsafe {
            bank.apply_to(&mut csa.bank)?;
            counterparty.apply_to(&mut csa.counterparty)?;
            [csa.notionals, csa.notional_dates] =
                read_all([("notionals", self.notionals), ("notional_dates", self.notional_dates)])?;
        }
        (csa.rounding, csa.call_interval) = (self.rounding, self.call_interval);
        csa.opening_balance = (self.has_opening_balance != 0).then_some(self.opening_balance);
        (csa.rehypothecation, csa.frozen_triggers) = (self.rehypothecation != 0, self.frozen_triggers != 0);
        csa.collateral_spread = self.collateral_spread;
        csa.transfers = choice("transfers", self.transfers, TRANSFERS)?;
        Ok(())
    }
}

/// Fills `csa`, whose sizeof is `size`, with perfect collateral: both parties post all that they owe, on every date.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_csa_defaults(csa: *mut rxva_csa, size: usize) -> rxva_status {
    unsafe { fill(csa, size, Ok(rxva_csa::default())) }
}

/// Fills `csa` with no collateral: both thresholds are infinite.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_csa_uncollateralised(csa: *mut rxva_csa, size: usize) -> rxva_status {
    let never = rxva_array::of(&[f64::INFINITY]);
    let uncollateralised = rxva_csa { bank_thresholds: never, counterparty_thresholds: never, ..rxva_csa::default() };
    unsafe { fill(csa, size, Ok(uncollateralised)) }
}
