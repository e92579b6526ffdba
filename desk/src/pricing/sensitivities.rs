//! Each party's model, calibrated again with one of its spreads a basis point higher.

use std::borrow::Cow;

use rayon::prelude::*;
use rxva_core::market::SpreadShift;
use rxva_core::xva::Shift;

use super::{Job, Party};
use crate::choices::{Side, Under};
use crate::error::{Context, Result};
use crate::model::{Calibration, RatingModel};
use crate::notes::Notes;
use crate::text::numbers::tenor;

pub struct Shifted {
    pub party: Side,
    pub tenor: f64,
    model: RatingModel,
}

impl Shifted {
    pub(super) fn for_library(&self) -> Shift<'_> {
        match self.party {
            Side::Bank => Shift::Bank(self.model.chain(Under::Q)),
            Side::Counterparty => Shift::Counterparty(self.model.chain(Under::Q)),
        }
    }
}

/// Gives `job` its shifts. Where they start from another model than its own, they go into a second job.
pub fn jobs<'a>(job: Job<'a>, notes: &mut Notes) -> Result<Vec<Job<'a>>> {
    let (mut refitted, mut shifts, mut differs) = (job.deal.as_ref().clone(), Vec::new(), false);
    for (side, party) in [(Side::Counterparty, &mut refitted.counterparty), (Side::Bank, &mut refitted.bank)] {
        if party.lgd.is_some() {
            let (base, shifted) = shift_curve(side, party, notes).context("--sensitivities")?;
            differs |= !same_risk_neutral_chain(&party.model, &base);
            party.model = base.into();
            shifts.extend(shifted);
        }
    }
    if !differs {
        return Ok(vec![Job { shifts, ..job }]);
    }
    // Against the saved model, the difference between the two fits would pass for the effect of the shift.
    notes.note(
        "the model was edited or fitted by another release, so its sensitivities are those of a fresh fit to its inputs",
    );
    Ok(vec![job, Job { shifts, ..Job::plain(Cow::Owned(refitted)) }])
}

/// The party's model fitted afresh, and then with each spread shifted.
fn shift_curve(side: Side, party: &Party, notes: &mut Notes) -> Result<(RatingModel, Vec<Shifted>)> {
    let (model, file) = (&party.model, party.model.scale.file());
    let fitted = model.calibration.as_ref().and_then(|record| Some((record, record.inputs.curves.as_ref()?)));
    let (record, curves) = fitted.with_context(|| format!("{file} was not fitted to --pd or --spreads"))?;
    let calibrate = |shift| RatingModel::fit(&model.scale, &record.inputs, record.options.clone(), shift);
    let base = calibrate(None)?;
    let terms = curves.cds.terms()?;
    let raised = |years| format!("with {}'s {} spread 1 bp higher", party.rating_name(), tenor(years));
    let shift = |(index, &years): (usize, &f64)| {
        let model = calibrate(Some(SpreadShift::new(party.rating, index, terms))).with_context(|| raised(years))?;
        Ok(Shifted { party: side, tenor: years, model })
    };
    let shifts: Vec<Result<Shifted>> = curves.tenors.par_iter().enumerate().map(shift).collect();
    let shifts = shifts.into_iter().collect::<Result<Vec<_>>>()?;
    for shifted in shifts.iter().filter(|_| record.complaint().is_none()) {
        if let Some(complaint) = shifted.model.calibration.as_ref().and_then(Calibration::complaint) {
            notes.warn(format!("{file}: {}, {complaint}", raised(shifted.tenor)));
        }
    }
    Ok((base, shifts))
}

fn same_risk_neutral_chain(one: &RatingModel, other: &RatingModel) -> bool {
    let (one, other) = (one.chain(Under::Q), other.chain(Under::Q));
    let mut periods = 0..one.period_ends().len();
    one.period_ends() == other.period_ends() && periods.all(|period| one.generator(period) == other.generator(period))
}
