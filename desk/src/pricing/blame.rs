//! The library's errors about a job, laid at the file or the setting that is at fault.

use rxva_core::ErrorKind;

use super::{Deal, Funding, Grid, Levels};
use crate::choices::{Side, Stress};
use crate::error::Error;
use crate::explain::{explain, explain_on_grid, flag_of};

pub fn blame(error: rxva_core::Error, deal: &Deal, grid: &Grid) -> Error {
    let side = if error.input.starts_with("bank") { Side::Bank } else { Side::Counterparty };
    let on_grid = |subject: &str| explain_on_grid(error, subject, &[], &grid.dates);
    let party = deal.party(side);
    let wrong_way = if side == Side::Bank { "--bank-wrong-way" } else { "--wrong-way" };
    let curve = party.curve.as_ref().map_or(wrong_way, |curve| &curve.file);
    if error.kind == ErrorKind::UnreachableSurvival {
        let remedy = match party.stress {
            Stress::Default => "its rating may have no rate into default, so try --stress downgrades",
            _ if party.follows_paths() => "try a smaller factor or a larger amount",
            _ => "its rating may never be left in the model",
        };
        return error!("{}; {remedy}", on_grid(curve));
    }
    let agreement = error.index.and_then(|index| deal.priced().get(index as usize));
    let field = error.input.strip_prefix("bank.").or(error.input.strip_prefix("counterparty.")).unwrap_or(error.input);
    match (field, agreement.and_then(|agreement| agreement.file.as_ref())) {
        ("dates" | "values", _) => on_grid(&grid.name),
        ("lagged_values", _) => on_grid("--lagged-cube"),
        ("numeraires", _) => on_grid(grid.numeraire.as_deref().unwrap_or("--numeraire")),
        ("drivers", _) => on_grid(grid.driver.as_deref().unwrap_or("--driver")),
        ("margin_period_of_risk", _) => on_grid("--margin-period"),
        ("zero_rates", _) => on_grid(&deal.discount.subject()),
        ("quantiles", _) => on_grid("--pfe"),
        ("slope", _) => error!("{}; try a smaller factor or a larger amount", on_grid(wrong_way)),
        ("levels", _) => on_grid(deal.levels.as_ref().map_or("--levels", Levels::name)),
        _ if field.starts_with("shifts") => on_grid("--sensitivities"),
        _ if field.starts_with("curve") => on_grid(curve),
        _ if field.starts_with("funding") => on_grid(&deal.funding.as_ref().map(Funding::files).unwrap_or_default()),
        (_, Some(file)) => {
            explain(error, &format!("{file}, {}", error.input), &party.model.scale.labels()[party.state(0)..])
        }
        _ if error.path.is_some() => on_grid("the simulated ratings"),
        _ => on_grid(&flag_of(&error)),
    }
}
