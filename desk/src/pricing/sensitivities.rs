//! Each party with one of its spreads higher: on its own curve, or else in its model, fitted again.

use std::borrow::Cow;
use std::sync::Arc;

use super::job::Shifted;
use super::{Deal, Job, Party, own_curve};
use crate::choices::{Side, Under};
use crate::error::{Context, Result};
use crate::model::{Calibration, Curves, RatingModel};
use crate::notes::Notes;
use crate::text::numbers::tenor;

/// What a reader must know of the sensitivities of a party that has no curve.
pub const ONE_RATING_MOVES: &str = "the sensitivities of a party without a curve move only its own rating's spread, \
                                    and hold the other ratings'; under triggers that can have the opposite sign to a \
                                    general widening";

/// A model is fitted again with a spread this much lower and higher. Its rates can be far from linear over a whole basis
/// point, and a fit that goes on from its base drifts a little whatever the shift. The difference of the two has neither
/// fault.
const REFITTED_SHIFT: f64 = 1e-5;
/// The rise that is priced, along the rates' derivative. Much less would be lost in the tolerance of wrong-way levels.
const PRICED_SHIFT: f64 = 1e-6;

/// How a model that is fitted again gives a sensitivity.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Refit {
    Derivative,
    /// One fit, a whole basis point higher. The first release saved its levels and totals for these chains.
    OneSided,
}

/// Gives `job` its shifts. Where they start from another model than its own, they go into a second job.
pub fn jobs<'a>(job: Job<'a>, refit: Refit, notes: &mut Notes) -> Result<Vec<Job<'a>>> {
    let mut refitted = job.deal.as_ref().clone();
    let shifts = shift_parties(&mut refitted, refit, notes).context("--sensitivities")?;
    let is_same = |side| same_risk_neutral_chain(&job.deal.party(side).model, &refitted.party(side).model);
    if Side::BOTH.into_iter().all(is_same) {
        return Ok(vec![Job { shifts, ..job }]);
    }
    // Against the saved model, the difference between the two fits would pass for the effect of the shift.
    notes.note(
        "the model was edited or fitted by another release, so its sensitivities are those of a fresh fit to its inputs",
    );
    Ok(vec![job, Job { shifts, ..Job::plain(Cow::Owned(refitted)) }])
}

/// The counterparty's shifts, and then the bank's. Each model that is shifted is replaced by its fresh fit.
fn shift_parties(deal: &mut Deal, refit: Refit, notes: &mut Notes) -> Result<Vec<Shifted>> {
    let (mut shifts, mut on_models) = (Vec::new(), Vec::new());
    for side in Side::BOTH {
        match deal.party(side) {
            party @ Party { curve: Some(curve), .. } => shifts.extend(shift_own_curve(side, party, curve)?),
            Party { lgd: Some(_), .. } => on_models.push(side),
            _ => {}
        }
    }
    // One name's quotes on a historical model are enough for that name's sensitivities.
    if let [side] = on_models[..]
        && !shifts.is_empty()
        && deal.party(side).model.calibration.as_ref().is_none_or(|record| record.inputs.curves.is_none())
    {
        notes.note(format!("the {side} has no sensitivities, since neither it nor its model has a curve"));
        return Ok(shifts);
    }
    // A model that both parties share is fitted once.
    let shares_model = Arc::ptr_eq(&deal.bank.model, &deal.counterparty.model);
    for sides in on_models.chunks(if shares_model { 2 } else { 1 }) {
        shifts.extend(shift_model(deal, sides, refit, notes)?);
    }
    shifts.sort_by_key(|shift| shift.side == Side::Bank);
    Ok(shifts)
}

fn shift_own_curve(side: Side, party: &Party, curve: &Curves) -> Result<Vec<Shifted>> {
    let shift = |index| {
        let years = curve.quoted_tenor(index);
        let curve = own_curve::shifted(curve, index).with_context(|| raised(&format!("the {side}"), years))?;
        Ok(Shifted { side, tenor: years, party: Party { curve: Some(curve), ..party.clone() }, per_basis_point: 1.0 })
    };
    (0..curve.tenors.len()).map(shift).collect()
}

fn shift_model(deal: &mut Deal, sides: &[Side], refit: Refit, notes: &mut Notes) -> Result<Vec<Shifted>> {
    let model = Arc::clone(&deal.party(sides[0]).model);
    let file = model.scale.file();
    let fitted = model.calibration.as_ref().and_then(|record| Some((record, record.inputs.curves.as_ref()?)));
    let (record, curves) = fitted.with_context(|| {
        format!("{file} was not fitted to --pd or --spreads, and the {} has no curve of its own", sides[0])
    })?;
    let wanted: Vec<_> =
        sides.iter().flat_map(|&side| (0..curves.tenors.len()).map(move |index| (side, index))).collect();
    let cells: Vec<_> = wanted.iter().map(|&(side, index)| (deal.party(side).rating, index)).collect();
    let sizes: &[f64] = match refit {
        Refit::Derivative => &[-REFITTED_SHIFT, REFITTED_SHIFT],
        Refit::OneSided => &[own_curve::BASIS_POINT],
    };
    let (base, fits) = RatingModel::fit_shifted(&model.scale, record, &cells, sizes)?;
    notes.note(ONE_RATING_MOVES);
    if record.complaint().is_some() {
        notes.warn(format!(
            "{file}: its fit fell short, so sensitivities from fitting it again are poorly determined; pass \
             --rating-curves, which needs no fit"
        ));
    }
    let base = Arc::new(base);
    sides.iter().for_each(|&side| deal.party_mut(side).model = Arc::clone(&base));

    let mut shifts = Vec::new();
    for ((side, index), mut fits) in wanted.into_iter().zip(fits) {
        let (party, years) = (deal.party(side), curves.quoted_tenor(index));
        let higher = fits.remove(sizes.len() - 1).with_context(|| raised(party.rating_name(), years))?;
        let complaint_of = |fit: &RatingModel| {
            fit.calibration.as_ref().and_then(Calibration::complaint).filter(|_| record.complaint().is_none())
        };
        if let Some(complaint) = complaint_of(&higher) {
            notes.warn(format!("{file}: {}, {complaint}", raised(party.rating_name(), years)));
        }
        let (model, per_basis_point) = if refit == Refit::OneSided {
            (higher, 1.0)
        } else {
            // A curve that is level up to this tenor cannot be lowered there.
            let lower = fits.remove(0).ok().filter(|lower| complaint_of(lower).is_none());
            let (lower, width) = lower.as_ref().map_or((&*base, REFITTED_SHIFT), |lower| (lower, 2.0 * REFITTED_SHIFT));
            (base.moved([lower, &higher], PRICED_SHIFT / width)?, own_curve::BASIS_POINT / PRICED_SHIFT)
        };
        let party = Party { model: model.into(), ..party.clone() };
        shifts.push(Shifted { side, tenor: years, party, per_basis_point });
    }
    Ok(shifts)
}

fn raised(whose: &str, years: f64) -> String {
    format!("with {whose}'s {} spread raised", tenor(years))
}

fn same_risk_neutral_chain(one: &RatingModel, other: &RatingModel) -> bool {
    let (one, other) = (one.chain(Under::Q), other.chain(Under::Q));
    let mut periods = 0..one.period_ends().len();
    one.period_ends() == other.period_ends() && periods.all(|period| one.generator(period) == other.generator(period))
}
