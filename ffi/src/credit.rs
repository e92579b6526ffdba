//! A party's own default curve, and its wrong-way risk.

use rxva_core::xva::{Driver, OwnCurve, Party, Stress};

use crate::array::{read_all, rxva_array};
use crate::boundary::failure::{Result, choice};
use crate::boundary::versioned::versioned;
use crate::defaults::fill;
use crate::status::rxva_status;

/// Which of a party's rates are multiplied: `RXVA_STRESS_*`.
pub type rxva_stress = i32;
/// Every rate to a worse state, default included.
pub const RXVA_STRESS_DOWNGRADES: rxva_stress = 0;
/// Only the rates into default. Triggers then save less where the rates are raised, and more where they are lowered,
/// as for a curve below the rating's. Price both stresses to find the higher CVA.
pub const RXVA_STRESS_DEFAULT: rxva_stress = 1;
const STRESSES: &[Stress] = &[Stress::Downgrades, Stress::Default];

/// What a party's rates depend on: `RXVA_DRIVER_*`.
pub type rxva_driver = i32;
/// The netting set's value to the bank, not discounted.
pub const RXVA_DRIVER_EXPOSURE: rxva_driver = 0;
/// The `drivers` of each block. If both parties use them, their ratings move together.
pub const RXVA_DRIVER_CUBE: rxva_driver = 1;
const DRIVERS: &[Driver] = &[Driver::Exposure, Driver::Cube];

/// How a party departs from its model. In step j its stressed rates are multiplied by exp(level(j) + slope x driver),
/// with the driver on the date that ends the step. The levels make its survival match its own curve, or else its model.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_credit {
    /// Set by `rxva_credit_defaults`.
    pub size: usize,
    /// The tenors of the party's own curve; none if it has no such curve.
    pub default_tenors: rxva_array,
    /// Its cumulative default probabilities. The hazard rate is flat between tenors, and the last goes on.
    pub default_probabilities: rxva_array,
    /// ln(F) / A multiplies the rates by F for each A that the driver rises. Zero for independence.
    pub slope: f64,
    /// With a slope, a level per step from `rxva_job_fit_levels`. Without one, none.
    pub levels: rxva_array,
    /// The default is downgrades. It serves the own curve too.
    pub stress: rxva_stress,
    /// The default is the exposure.
    pub driver: rxva_driver,
}

versioned!(rxva_credit, first released up to driver);

impl Default for rxva_credit {
    fn default() -> Self {
        Self {
            size: size_of::<Self>(),
            default_tenors: rxva_array::EMPTY,
            default_probabilities: rxva_array::EMPTY,
            slope: 0.0,
            levels: rxva_array::EMPTY,
            stress: RXVA_STRESS_DOWNGRADES,
            driver: RXVA_DRIVER_EXPOSURE,
        }
    }
}

/// Whether a call reads the parties' levels. One that fits them must not, since it may be writing the same array.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Levels {
    Given,
    ToBeFitted,
}

impl rxva_credit {
    /// # Safety
    /// The arrays that are read last as long as `party` is used.
    pub(crate) unsafe fn apply_to(&self, party: &mut Party<'_>, levels: Levels) -> Result<()> {
        let levels = if levels == Levels::Given { self.levels } else { rxva_array::EMPTY };
        let [tenors, probabilities, levels] = unsafe {
            read_all([
                ("default_tenors", self.default_tenors),
                ("default_probabilities", self.default_probabilities),
                ("levels", levels),
            ])
        }?;
        party.curve = (!tenors.is_empty() || !probabilities.is_empty()).then_some(OwnCurve::new(tenors, probabilities));
        party.levels = levels;
        party.slope = self.slope;
        party.stress = choice("stress", self.stress, STRESSES)?;
        party.driver = choice("driver", self.driver, DRIVERS)?;
        Ok(())
    }
}

/// Fills `credit`, whose sizeof is `size`, with no curve and no slope.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_credit_defaults(credit: *mut rxva_credit, size: usize) -> rxva_status {
    unsafe { fill(credit, size, Ok(rxva_credit::default())) }
}
