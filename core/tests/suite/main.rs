//! The core, through its public interface.

mod accumulators;
mod against_reference;
mod bad_input;
mod calibration;
mod cds;
mod csa_terms;
mod deals;
mod dependence;
mod desk;
mod estimators;
mod every_output;
mod extraction;
mod matrix;
mod measures;
mod model;
mod pricing;
mod profiles;
mod public_data;
mod reference;
mod released_totals;
mod sensitivities;
mod shifted_fits;
mod shortcuts;
mod simulation;
mod splits;
mod support;
