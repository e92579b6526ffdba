//! The ways to make a generator of a logarithm.

use rxva_core::generators::Repair;

/// How a logarithm with negative rates is made a generator: `RXVA_REPAIR_*`.
pub type rxva_repair = i32;
/// Negative rates become zero and the diagonal makes up for it (Kamm).
pub const RXVA_REPAIR_DIAGONAL: rxva_repair = 0;
/// The row's other entries make up for it, in proportion (Israel, Rosenthal and Wei).
pub const RXVA_REPAIR_WEIGHTED: rxva_repair = 1;
/// Each row becomes the nearest valid row (Kreinin and Sidelnikova).
pub const RXVA_REPAIR_QUASI_OPTIMISATION: rxva_repair = 2;
/// The generator is fitted to the matrix. It needs no logarithm, so it is also the fallback.
pub const RXVA_REPAIR_LEAST_SQUARES: rxva_repair = 3;
pub(crate) const REPAIRS: &[Repair] =
    &[Repair::Diagonal, Repair::Weighted, Repair::QuasiOptimisation, Repair::LeastSquares];
