//! The options of a calibration.

use anyhow::Result;
use rxva_desk::choices::{ChangeOfMeasure, Preset, Repair, Withdrawals};
use rxva_desk::input::Scale;
use rxva_desk::model::Settings;

use crate::flags::values::{self, number};

const SCALED_ONLY: &str = "Fit by exponential or jlt";

#[derive(clap::Args)]
#[command(next_help_heading = "Fit")]
pub struct FitFlags {
    /// How the risk-neutral rates follow from the historical ones [default: exponential; desk: nearest]
    #[arg(long)]
    #[arg(value_parser = values::choice::<ChangeOfMeasure>(), ignore_case = true)]
    measure: Option<ChangeOfMeasure>,
    /// Other defaults, which any flag overrides
    #[arg(long)]
    #[arg(value_parser = values::choice::<Preset>(), ignore_case = true)]
    preset: Option<Preset>,
    /// Where issuers whose rating was withdrawn are taken to have gone
    #[arg(long, default_value_t = Withdrawals::ProRata)]
    #[arg(value_parser = values::choice::<Withdrawals>(), ignore_case = true)]
    withdrawals: Withdrawals,
    /// How a matrix's logarithm is made a generator [default: diagonal; desk: least-squares]
    #[arg(long)]
    #[arg(value_parser = values::choice::<Repair>(), ignore_case = true)]
    repair: Option<Repair>,
    /// The weight of the penalty on ratings that are riskier than worse ones [default: 0]
    #[arg(long, value_name = "WEIGHT", value_parser = number)]
    ordering_weight: Option<f64>,
    /// Make `nearest` fit all periods at once, even where it could go one by one
    #[arg(long)]
    joint: bool,
    /// The largest error in a default probability that counts as a fit [default: 1e-8; paper: 1e-4]
    #[arg(long, value_name = "FRACTION", value_parser = number)]
    tolerance: Option<f64>,
    /// The most iterations for a period or a joint fit [default: 1000]
    #[arg(long, value_name = "N")]
    max_iterations: Option<usize>,

    /// Keep the historical rates as extracted, and fit only h [default: true for jlt, else false]
    #[arg(long, help_heading = SCALED_ONLY, value_name = "true|false", hide_possible_values = true)]
    #[arg(num_args = 0..=1, default_missing_value = "true")]
    frozen_generator: Option<bool>,
    /// The least historical rate a year [default: 1e-4]
    #[arg(long, help_heading = SCALED_ONLY, value_name = "RATE", value_parser = number)]
    min_rate: Option<f64>,
    /// The greatest historical rate a year [default: 1000]
    #[arg(long, help_heading = SCALED_ONLY, value_name = "RATE", value_parser = number)]
    max_rate: Option<f64>,
    /// The least h [default: 1e-4; paper: 0.01]
    #[arg(long, help_heading = SCALED_ONLY, value_name = "H", value_parser = number)]
    min_h: Option<f64>,
    /// The greatest h [default: 1e4; paper: 2]
    #[arg(long, help_heading = SCALED_ONLY, value_name = "H", value_parser = number)]
    max_h: Option<f64>,
    /// The h that each period starts from; 0 matches each rating to its own default probability [default: 0]
    #[arg(long, help_heading = SCALED_ONLY, value_name = "H", value_parser = number)]
    initial_h: Option<f64>,
    /// The weight on moving a historical rate, such as F2:D=10; * is every rating, inf freezes; repeatable
    #[arg(long, help_heading = SCALED_ONLY, value_name = "[FROM:TO=]WEIGHT")]
    rate_weight: Vec<String>,
    /// The weight on the error in a rating's default probability, such as F2=10; repeatable
    #[arg(long, help_heading = SCALED_ONLY, value_name = "[RATING=]WEIGHT")]
    pd_weight: Vec<String>,
}

impl FitFlags {
    pub fn measure(&self) -> ChangeOfMeasure {
        self.measure.unwrap_or(Preset::defaults(self.preset).0)
    }

    pub fn settings(&self, scale: &Scale) -> Result<Settings> {
        let repair = self.repair.unwrap_or(Preset::defaults(self.preset).1);
        let mut settings = Settings::new(self.measure(), self.preset, self.withdrawals, repair);
        for (setting, flag) in [
            (&mut settings.min_rate, self.min_rate),
            (&mut settings.max_rate, self.max_rate),
            (&mut settings.min_h, self.min_h),
            (&mut settings.max_h, self.max_h),
            (&mut settings.initial_h, self.initial_h),
            (&mut settings.ordering_weight, self.ordering_weight),
            (&mut settings.tolerance, self.tolerance),
        ] {
            *setting = flag.unwrap_or(*setting);
        }
        settings.frozen_generator = self.frozen_generator.unwrap_or(settings.frozen_generator);
        settings.max_iterations = self.max_iterations.unwrap_or(settings.max_iterations);
        settings.joint = self.joint;
        settings.weigh(scale, &self.rate_weight, &self.pd_weight)?;
        Ok(settings)
    }
}
