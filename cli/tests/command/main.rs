//! The `rxva` binary, run as users run it.

mod calibrate;
mod cds_dates;
mod csa;
mod fit_options;
mod matrix;
mod model_file;
mod outputs;
mod public_data;
mod refusals;
mod report;
mod simulate;
mod support;
mod xva;
