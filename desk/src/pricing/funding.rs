//! What the bank pays to borrow, and earns when it lends.

use rxva_core::xva::{self, FundingRate};

use super::Party;
use crate::discount::Discount;
use crate::error::Result;
use crate::input::{self, Options, Source, read_funding};
use crate::notes::Notes;

/// The rates behind FCA and FBA.
#[derive(Clone)]
pub struct Funding(Rates);

#[derive(Clone)]
enum Rates {
    ByRating(input::Funding),
    Curves { borrowing: Discount, lending: Discount },
}

impl Funding {
    /// Reads spreads over the discount curve for each of the bank's ratings.
    pub fn read(source: &Source, bank: &Party, options: &Options, notes: &mut Notes) -> Result<Self> {
        let spreads = read_funding(source, options)?.aligned_to(&bank.model.scale)?;
        notes.extend(&spreads.notes);
        Ok(Self(Rates::ByRating(spreads)))
    }

    /// Whole curves, of which the part over the deal's discount curve counts.
    pub fn of_curves(borrowing: Discount, lending: Discount) -> Self {
        Self(Rates::Curves { borrowing, lending })
    }

    pub(crate) fn is_of_curves(&self) -> bool {
        matches!(self.0, Rates::Curves { .. })
    }

    pub(crate) fn for_library(&self, bank: &Party) -> Result<xva::Funding<'_>> {
        let [borrowing, lending] = match &self.0 {
            Rates::ByRating(spreads) => {
                let is_banks = spreads.ratings == bank.model.scale.ratings();
                ensure!(is_banks, "{}: it was read for another scale than the bank's", spreads.file);
                [&spreads.borrowing, &spreads.lending].map(|list| FundingRate::Spreads(&list[bank.reachable_ratings()]))
            }
            Rates::Curves { borrowing, lending } => [borrowing.curve()?, lending.curve()?].map(FundingRate::Curve),
        };
        Ok(xva::Funding::new(borrowing, lending))
    }

    /// The files that it came from.
    pub(crate) fn files(&self) -> String {
        let file = |curve: &Discount| curve.file.clone().unwrap_or_else(|| "a flat rate".to_owned());
        match &self.0 {
            Rates::ByRating(spreads) => spreads.file.clone(),
            Rates::Curves { borrowing, lending } => format!("{} and {}", file(borrowing), file(lending)),
        }
    }
}
