//! The `rxva` binary, run as users run it.

mod book;
mod calibrate;
mod cds_dates;
mod check;
mod contracts;
mod csa;
mod dependence;
mod fit_options;
mod layouts;
mod matrix;
mod measures;
mod model_file;
mod outputs;
mod presets;
mod public_data;
mod public_ore;
mod refusals;
mod report;
mod sensitivities;
mod simulate;
mod support;
mod tutorial;
mod warnings;
mod xva;
