//! One path in full, as the simulated estimator sees it.

use super::path::Path;
use super::ratings::{Defaults, Ratings, has_default};
use super::sampled::Sampled;
use super::{Accumulator, Block};
use crate::check;
use crate::collateral::{BANK, COUNTERPARTY};
use crate::error::Result;

/// A path on one date.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
#[non_exhaustive]
pub struct TracePoint {
    /// The netting set's value to the bank, not discounted.
    pub value: f64,
    /// The balance after the date's call, positive where the bank holds it. It is zero once the set has closed out.
    pub collateral: f64,
    /// The bank's threshold at its rating, or at its last rating if it has defaulted.
    pub bank_threshold: f64,
    /// The counterparty's.
    pub counterparty_threshold: f64,
    /// The bank's state.
    pub bank_rating: u32,
    /// The counterparty's state.
    pub counterparty_rating: u32,
    /// One until a default or a termination closes the netting set out, and zero from then on.
    pub open: u32,
}

impl Accumulator<'_> {
    /// Writes a point per date for the first path of `block`. The totals do not change.
    pub fn trace(&mut self, csa: usize, block: &Block<'_>, out: &mut [TracePoint]) -> Result<()> {
        let pricer = self.pricer;
        check::index("csa", csa, pricer.csa_count())?;
        let block = Block { paths: 1, ..*block };
        block.check(pricer.dates().len(), pricer.lagged)?;
        let out = check::output("points", out, pricer.dates().len())?;
        let [values, lagged, marks, _, first, second, third] = Self::buffers(self.buffers);
        let (case, path) = (pricer.case(csa), Path::read(pricer, &block, 0, [values, lagged, marks])?);
        let sampled = Sampled::new(pricer, &case, &path, Defaults::Drawn, [first, second, third])?;
        // Walking to the end first shows any error before a point is written.
        has_default(pricer, path.index)?;

        let mut parties = Ratings::both(pricer, path.index, Defaults::Drawn)?;
        let mut open = true;
        for (date, (point, &time)) in out.iter_mut().zip(pricer.dates()).enumerate() {
            for (index, party) in parties.iter_mut().enumerate() {
                open &= party.advance(time)? < case.agreement.live_ratings(index) && !party.defaulted;
            }
            let state = |party: usize| if parties[party].defaulted { case.agreement.ratings(party) } else { parties[party].rating } as u32;
            *point = TracePoint {
                value: path.values[date],
                collateral: if open { sampled.balances[date] } else { 0.0 },
                bank_threshold: case.agreement.threshold(BANK, parties[BANK].rating),
                counterparty_threshold: case.agreement.threshold(COUNTERPARTY, parties[COUNTERPARTY].rating),
                bank_rating: state(BANK),
                counterparty_rating: state(COUNTERPARTY),
                open: u32::from(open),
            };
        }
        Ok(())
    }
}
