//! Each party's model, calibrated again with one of its spreads a basis point higher.

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use rxva_core::market::SpreadShift;
use rxva_core::xva::Shift;

use super::{Deal, Party};
use crate::flags::choices::{Side, Under};
use crate::model::{Calibration, RatingModel};
use crate::output::{self, numbers::tenor};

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

/// The counterparty's tenors, and then the bank's if it can default.
pub fn shift_curves(deal: &Deal) -> Result<Vec<Shifted>> {
    let mut shifts = Vec::new();
    for (side, party) in [(Side::Counterparty, &deal.counterparty), (Side::Bank, &deal.bank)] {
        if party.lgd.is_some() {
            shifts.extend(shift_curve(side, party).context("--sensitivities")?);
        }
    }
    Ok(shifts)
}

fn shift_curve(side: Side, party: &Party) -> Result<Vec<Shifted>> {
    let (model, file) = (&party.model, party.model.scale.file());
    let fitted = model.calibration.as_ref().and_then(|record| Some((record, record.inputs.curves.as_ref()?)));
    let (record, curves) = fitted.with_context(|| format!("{file} was not fitted to --pd or --spreads"))?;
    let calibrate = |shift| RatingModel::calibrate(&model.scale, &record.inputs, record.options.clone(), shift);
    // Otherwise the difference between the two fits would pass for the effect of the shift.
    ensure!(
        same_risk_neutral_chain(model, &calibrate(None)?),
        "{file} is not what this rxva makes of the inputs saved in it; calibrate it again"
    );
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
            output::warn(format!("{file}: {}, {complaint}", raised(shifted.tenor)));
        }
    }
    Ok(shifts)
}

fn same_risk_neutral_chain(one: &RatingModel, other: &RatingModel) -> bool {
    let (one, other) = (one.chain(Under::Q), other.chain(Under::Q));
    let mut periods = 0..one.period_ends().len();
    one.period_ends() == other.period_ends() && periods.all(|period| one.generator(period) == other.generator(period))
}
