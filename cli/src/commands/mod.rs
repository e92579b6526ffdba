//! The command line.

mod book;
mod calibrate;
mod check;
mod export;
mod import;
mod matrix;
mod report;
mod simulate;
mod xva;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::output;

const EXAMPLE: &str = "\
Example:
  rxva calibrate --matrix 1y=matrix-12m.csv --pd pd.csv --out model.json
  rxva xva model.json --bank F1+ --counterparty F2 --lgd 0.6 \\
      --thresholds thresholds.csv --cube cube.csv";

/// Calibrates rating-migration chains, and prices CVA, DVA and BVA under rating triggers
#[derive(Parser)]
#[command(name = "rxva", version, after_help = EXAMPLE, max_term_width = 120)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Fit a model to agency matrices and to default probabilities or CDS spreads
    Calibrate(calibrate::Calibrate),
    /// Print a model's transition matrix, generator or pre-default distribution
    Matrix(matrix::Matrix),
    /// Draw rating paths, and measure them against the exact matrices
    Simulate(simulate::Simulate),
    /// Price CVA, DVA, funding and downgrade outflows under collateral agreements
    Xva(xva::Xva),
    /// Price a table of netting sets, with their totals and a report
    Book(book::Book),
    /// Write a model and its prices as one self-contained HTML page
    Report(report::Report),
    /// Show how an input file is understood
    Check(check::Check),
    /// Make a model of your own generators
    Import(import::Import),
    /// Write a model in the byte form that the C library loads
    Export(export::Export),
}

/// Runs the command that the process's arguments name.
pub fn run() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Calibrate(command) => command.run(),
        Command::Matrix(command) => command.run(),
        Command::Simulate(command) => command.run(),
        Command::Xva(command) => command.run(),
        Command::Book(command) => command.run(),
        Command::Report(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Import(command) => command.run(),
        Command::Export(command) => command.run(),
    };
    match outcome {
        Err(error) if !output::is_closed_pipe(&error) => {
            output::tell("error", format!("{error:#}"));
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_flags_refer_only_to_flags_that_exist() {
        super::Arguments::command().debug_assert();
    }
}
