//! Each party's model, calibrated again with one of its spreads a basis point higher.

use std::ops::Range;

use anyhow::{Context, Result};
use rayon::prelude::*;
use rxva_core::market::SpreadShift;
use rxva_core::xva::Shift;

use super::{Exposure, Party, Paths, Prices, Request, price};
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

/// [`price`], with sensitivities for the first request: the counterparty's tenors, and then the bank's if it can default.
pub fn price_with_sensitivities(
    requests: &[Request<'_>],
    exposure: &Exposure,
    keep: Range<u64>,
) -> Result<(Vec<Prices>, Vec<Paths>)> {
    let (mut refitted, mut shifts, mut differs) = (requests[0].deal.clone(), Vec::new(), false);
    for (side, party) in [(Side::Counterparty, &mut refitted.counterparty), (Side::Bank, &mut refitted.bank)] {
        if party.lgd.is_some() {
            let (base, shifted) = shift_curve(side, party).context("--sensitivities")?;
            differs |= !same_risk_neutral_chain(&party.model, &base);
            party.model = base;
            shifts.extend(shifted);
        }
    }
    let mut requests = requests.to_vec();
    if !differs {
        requests[0].shifts = &shifts;
        return price(&requests, exposure, keep);
    }
    // Against the saved model, the difference between the two fits would pass for the effect of the shift.
    output::note(
        "the model was edited or fitted by another release, so its sensitivities are those of a fresh fit to its inputs",
    );
    requests.push(Request { deal: &refitted, shifts: &shifts, profiles: false });
    let (mut prices, kept) = price(&requests, exposure, keep)?;
    let fresh = prices.pop().into_iter().flat_map(|prices| prices.by_agreement);
    prices[0].by_agreement.iter_mut().zip(fresh).for_each(|(price, fresh)| price.sensitivities = fresh.sensitivities);
    Ok((prices, kept))
}

/// The party's model fitted afresh, and then with each spread shifted.
fn shift_curve(side: Side, party: &Party) -> Result<(RatingModel, Vec<Shifted>)> {
    let (model, file) = (&party.model, party.model.scale.file());
    let fitted = model.calibration.as_ref().and_then(|record| Some((record, record.inputs.curves.as_ref()?)));
    let (record, curves) = fitted.with_context(|| format!("{file} was not fitted to --pd or --spreads"))?;
    let calibrate = |shift| RatingModel::calibrate(&model.scale, &record.inputs, record.options.clone(), shift);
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
            output::warn(format!("{file}: {}, {complaint}", raised(shifted.tenor)));
        }
    }
    Ok((base, shifts))
}

fn same_risk_neutral_chain(one: &RatingModel, other: &RatingModel) -> bool {
    let (one, other) = (one.chain(Under::Q), other.chain(Under::Q));
    let mut periods = 0..one.period_ends().len();
    one.period_ends() == other.period_ends() && periods.all(|period| one.generator(period) == other.generator(period))
}
