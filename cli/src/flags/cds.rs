//! The terms on which CDS spreads are quoted.

use rxva_desk::Discount;
use rxva_desk::choices::Accrual;
use rxva_desk::model::CdsConventions;

use super::values;

#[derive(clap::Args)]
pub struct CdsFlags {
    /// The recovery that links spreads to default probabilities [default: 0.4]
    #[arg(long, value_name = "SHARE", value_parser = values::share)]
    recovery: Option<f64>,
    /// How the CDS premium accrues [default: year-fraction, or act360 with --as-of]
    #[arg(long, value_parser = values::choice::<Accrual>(), ignore_case = true)]
    accrual: Option<Accrual>,
}

impl CdsFlags {
    pub fn discounted_on(&self, discount: Discount) -> CdsConventions {
        let mut cds = CdsConventions::default();
        (cds.recovery, cds.accrual, cds.discount) = (self.recovery.unwrap_or(cds.recovery), self.accrual, discount);
        cds
    }
}
