//! The units of tables that do not state theirs.

use rxva_desk::input::{MatrixUnit, Options, PdUnit, SpreadUnit};

#[derive(clap::Args)]
pub struct CurveUnitFlags {
    /// The unit of default probabilities [default: detected]
    #[arg(long, value_name = "percent|fraction")]
    pd_unit: Option<PdUnit>,
    /// The unit of CDS spreads [default: as the file says, or else bp]
    #[arg(long, value_name = "bp|percent|fraction")]
    spread_unit: Option<SpreadUnit>,
}

impl CurveUnitFlags {
    pub fn apply(&self, options: &mut Options) {
        (options.pd_unit, options.spread_unit) = (self.pd_unit, self.spread_unit);
    }
}

#[derive(clap::Args)]
pub struct UnitFlags {
    /// The unit of transition matrices [default: detected]
    #[arg(long, value_name = "percent|fraction|counts")]
    matrix_unit: Option<MatrixUnit>,
    #[command(flatten)]
    curves: CurveUnitFlags,
}

impl UnitFlags {
    pub fn apply(&self, options: &mut Options) {
        options.matrix_unit = self.matrix_unit;
        self.curves.apply(options);
    }
}
