//! The curve that one name's survival follows in place of its chain's: its own, or its rating's in the market.

use super::Party;
use crate::error::Result;
use crate::explain::explain;
use crate::input::{Options, Source, read_own_probabilities, read_own_spreads};
use crate::model::{CdsConventions, Curves};
use crate::notes::Notes;
use crate::text::numbers::trimmed;

pub const BASIS_POINT: f64 = 1e-4;

impl Party {
    /// Takes the name's own cumulative default probabilities. `cds` serves only to shift them by basis points.
    pub fn read_default_probabilities(
        &mut self,
        source: &Source,
        cds: &CdsConventions,
        options: &Options,
        notes: &mut Notes,
    ) -> Result<()> {
        self.check_can_default(source)?;
        let usual = |years| self.rated_default_probability(years).unwrap_or(0.0);
        let curve = read_own_probabilities(source, options, Some(&usual))?;
        notes.extend(&curve.notes);
        self.set_own_curve(Curves::from_probabilities(curve, cds.on(options.as_of)?));
        Ok(())
    }

    /// Takes the name's own CDS par spreads. With `options.as_of`, their tenors mean the standard contracts.
    pub fn read_spreads(
        &mut self,
        source: &Source,
        cds: &CdsConventions,
        options: &Options,
        notes: &mut Notes,
    ) -> Result<()> {
        self.check_can_default(source)?;
        let quotes = read_own_spreads(source, options)?;
        notes.extend(&quotes.curves.notes);
        if self.lgd.is_some_and(|lgd| (lgd + cds.recovery - 1.0).abs() > 1e-9) {
            let (file, recovery) = (source.name(), trimmed(100.0 * cds.recovery, 2));
            notes.note(format!(
                "{file}: its quotes are read at a --recovery of {recovery}%, which is not one less the LGD"
            ));
        }
        let rolled_on = options.as_of.filter(|_| quotes.maturities.is_none());
        self.set_own_curve(Curves::from_spreads(quotes.curves, cds.on(options.as_of)?, rolled_on, notes)?);
        Ok(())
    }

    fn set_own_curve(&mut self, curve: Curves) {
        (self.curve, self.has_rating_curve) = (Some(curve), false);
    }

    /// Its rating's row of the curves that its model was fitted to, if there are any.
    pub(super) fn rating_curve(&self) -> Option<Curves> {
        let market = self.model.calibration.as_ref()?.inputs.curves.as_ref()?;
        let default_probabilities = vec![market.default_probabilities[self.rating].clone()];
        Some(Curves { default_probabilities, spreads: None, ..market.clone() })
    }

    /// Gives it its rating's curve, or takes that away. A curve of its own stays.
    pub(crate) fn set_rating_curve(&mut self, is_wanted: bool) {
        if self.lgd.is_some() && (self.curve.is_none() || self.has_rating_curve) {
            self.curve = is_wanted.then(|| self.rating_curve()).flatten();
            self.has_rating_curve = self.curve.is_some();
        }
    }

    fn check_can_default(&self, source: &Source) -> Result<()> {
        ensure!(self.lgd.is_some(), "{}: a --default-free-bank takes no curve", source.name());
        Ok(())
    }
}

/// A name's curve with its par spread at one tenor a basis point higher, and its other spreads held.
pub fn shifted(curve: &Curves, tenor: usize) -> Result<Curves> {
    let (terms, mut spreads) = (curve.cds.terms()?, vec![0.0; curve.tenors.len()]);
    let blame = |error| explain(error, &curve.file, &[]);
    terms.par_spreads(&curve.tenors, &curve.default_probabilities[0], &mut spreads).map_err(blame)?;
    spreads[tenor] += BASIS_POINT;
    let mut shifted = Curves { spreads: None, ..curve.clone() };
    terms.default_probabilities(&curve.tenors, &spreads, &mut shifted.default_probabilities[0]).map_err(blame)?;
    Ok(shifted)
}
