//! What a downgrade would cost the bank today.

use bytemuck::Zeroable;

use super::Account;
use crate::check;
use crate::collateral::{Side, rule};
use crate::error::Result;
use crate::limits::MAX_AMOUNT;
use crate::simd::row::{Bits, Row};
use crate::simd::scalar::Scalar;
use crate::xva::credit::Decay;
use crate::xva::measures::{Figures, write_outflows};
use crate::xva::pricer::Pricer;
use crate::xva::totals::Figure;

/// The bank's position today, and what it would pay if it were downgraded now. Cure periods are ignored.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outflows {
    /// What the bank owes on the netting set, or zero.
    pub owed: f64,
    /// The collateral that it has posted.
    pub posted: f64,
    /// The collateral that it would post or return after a downgrade of one, two and three notches, before minimum
    /// transfers and rounding.
    pub collateral: [f64; 3],
    /// What it would pay on top of that, where the downgrade reaches its termination rating.
    pub termination: [f64; 3],
}

impl Pricer<'_> {
    /// What a downgrade would cost the bank today under one of the job's agreements, if the netting set is worth
    /// `value` to it.
    pub fn outflows_today(&self, csa: usize, value: f64) -> Result<Outflows> {
        let (case, values) = (self.case(csa)?, Row::splat(value));
        check::within("value", value, -MAX_AMOUNT, MAX_AMOUNT)?;
        let (call, rows) = (
            case.schedule.held(0).reading(case.agreement, &values),
            &mut &mut [Row::ZERO; Account::rows(true) + Figures::rows(0)][..],
        );
        let (account, figures) =
            (Account::new(case.agreement, self.parties.today(), &call, Bits::ALL, true, rows), Figures::new(0, rows));
        let decay = Decay::zeroed();
        write_outflows(
            Scalar,
            &account.position(&decay, &call, false),
            (&values, call.opening_balance),
            true,
            figures.rows,
        );
        let by_notch = |figure: fn(usize) -> Figure| core::array::from_fn(|at| figures.rows[figure(at + 1)].0[0]);
        Ok(Outflows {
            owed: rule::posted(Side::Bank, value, 0.0),
            posted: rule::posted(Side::Bank, account.rows.ledger.balance.0[0], 0.0),
            collateral: by_notch(Figure::downgrade),
            termination: by_notch(Figure::termination),
        })
    }
}
