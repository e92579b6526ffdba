//! What a downgrade of the bank would cost today.

use std::borrow::Cow;

use rxva_core::xva::{self, Pricer};

use super::blame::blame;
use super::{Deal, Grid, Job, Outflows, Party};
use crate::error::Result;

/// One for each agreement that is priced. `value` is the netting set's today.
pub fn today(pricer: &Pricer<'_>, deal: &Deal, grid: &Grid, value: f64) -> Result<Vec<Outflows>> {
    if deal.bank.lgd.is_none() && !deal.added().is_empty() {
        // The chain of a bank that cannot default has only today's rating, so its pricer knows no terms of a lower one.
        // Today's outflows depend on the terms alone, so any credit and any one step will do.
        let rated = |party: &Party| Party { lgd: Some(0.0), curve: None, wrong_way: None, ..party.clone() };
        let deal = Deal { bank: rated(&deal.bank), counterparty: rated(&deal.counterparty), ..deal.clone() };
        let (grid, mut memory) = (Grid { dates: grid.dates[..2].to_vec(), ..grid.clone() }, Vec::new());
        return today(&Job::plain(Cow::Borrowed(&deal)).compile(&grid, &mut memory)?, &deal, &grid, value);
    }
    let of_agreement = |index| {
        let found = pricer.outflows_today(index, value).map_err(|error| blame(error, deal, grid));
        found.map(|xva::Outflows { owed, posted, collateral, termination, .. }| Outflows {
            owed,
            posted,
            collateral,
            termination,
        })
    };
    (0..deal.priced().len()).map(of_agreement).collect()
}
