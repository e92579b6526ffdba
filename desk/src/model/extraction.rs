//! What the user should know of how the agency's matrices became generators.

use super::{Calibration, Diagnostics, Inputs, RatingModel};
use crate::choices::{ChangeOfMeasure, Choice, Repair};
use crate::notes::Notes;
use crate::text::numbers::{percent, tenor};

/// A generator that is further than this from any entry of its matrix gets a warning.
const NOTABLE_MISS: f64 = 0.01;
/// The warning shows misses to this precision.
const SHOWN_STEP: f64 = 1e-4;

pub fn review(model: &RatingModel, notes: &mut Notes) {
    let Some(record) = &model.calibration else {
        return;
    };
    let fits = || record.inputs.matrices.iter().zip(&record.diagnostics.matrices);
    for (agency, _) in fits().filter(|(_, fit)| fit.no_logarithm) {
        let (file, tenor) = (&agency.file, tenor(agency.tenor));
        notes.note(format!(
            "{file}: the period up to {tenor} has no real logarithm, so the generators are fitted by least squares"
        ));
    }
    let worst = fits().max_by(|(_, one), (_, other)| one.max_error.total_cmp(&other.max_error));
    if let Some((agency, fit)) = worst.filter(|(_, fit)| fit.max_error > NOTABLE_MISS) {
        let remedy = match best_repair(model, record).filter(|&(_, miss)| miss < fit.max_error - SHOWN_STEP) {
            Some((repair, miss)) => format!("--repair {repair} misses by {}", percent(miss, 2)),
            None => "no other repair does better, so check the matrix".to_owned(),
        };
        let (file, points) = (&agency.file, percent(fit.max_error, 2));
        notes.warn(format!("{file}: the generator misses the matrix by up to {points} percentage points; {remedy}"));
    }
}

fn largest_miss(diagnostics: &Diagnostics) -> f64 {
    diagnostics.matrices.iter().map(|fit| fit.max_error).fold(0.0, f64::max)
}

/// The best of the repairs that were not used, with its largest miss.
fn best_repair(model: &RatingModel, record: &Calibration) -> Option<(Repair, f64)> {
    let inputs = Inputs { matrices: record.inputs.matrices.clone(), curves: None };
    let is_used = |repair| record.diagnostics.matrices.iter().all(|fit| fit.repair == repair);
    let miss = |&repair: &Repair| {
        let mut settings = record.options.under(ChangeOfMeasure::Identity);
        settings.repair = repair;
        let refitted = RatingModel::fit(&model.scale, &inputs, settings).ok()?;
        Some((repair, largest_miss(&refitted.calibration?.diagnostics)))
    };
    Repair::ALL
        .iter()
        .filter(|&&repair| !is_used(repair))
        .filter_map(miss)
        .min_by(|one, other| one.1.total_cmp(&other.1))
}
