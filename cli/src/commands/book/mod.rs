//! `rxva book`.

mod flags;

use std::path::PathBuf;

use anyhow::{Result, bail};
use rxva_desk::book::{self, BookPrices, Common, Request};
use rxva_desk::report;

use crate::flags::ReadingFlags;
use crate::output::numbers::count;
use crate::output::{self, Destination, Progress, StandardOutput};
use flags::CommonFlags;

const EXAMPLES: &str = "\
The book has the columns netting_set, rating, csa and cube, and its paths are relative to it. It may also have lgd, \
model, pd, spreads, wrong_way, driver, lagged_cube, margin_period, numeraire and cube_set.

Examples:
  rxva book book.csv --model model.json --bank A --lgd 0.6
  rxva book book.csv --model model.json --bank A --lgd 0.6 --funding funding.csv \\
      --csv prices.csv --report book.html";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Book {
    /// A table with a row for each netting set
    book: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Write a row for each netting set and one for the total, as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write an HTML page that ranks the netting sets; implies --savings
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// The page's heading
    #[arg(long, value_name = "TEXT", requires = "report")]
    title: Option<String>,
    /// Also price each set's CVA with no collateral, and with frozen triggers
    #[arg(long)]
    savings: bool,
    #[command(flatten)]
    common: CommonFlags,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl Book {
    pub fn run(self) -> Result<()> {
        self.common.terms.threads.start()?;
        let mut reader = self.reading.reader();
        let common = output::with_notes(|notes| self.common.read(&mut reader, notes))?;
        let book = output::with_notes(|notes| book::Book::read(&reader.source(&self.book), &reader.options, notes))?;
        for path in book.files() {
            reader.source(&path);
        }
        let [csv, report] = reader.destinations([("--csv", &self.csv), ("--report", &self.report)])?;

        let prices = self.price(&book, &common)?;
        for failure in &prices.failures {
            output::tell("error", format!("netting set `{}`: {}", failure.name, failure.error));
        }
        match self.write(&prices, csv, report) {
            // A reader that has seen enough must not turn a failure into success.
            Err(error) if prices.total.complete || !output::is_closed_pipe(&error) => Err(error),
            _ if prices.total.complete => Ok(()),
            _ => {
                let (failed, priced) = (prices.failures.len() as u64, prices.netting_sets.len() as u64);
                let (failed, all) = (count(failed), count(failed + priced));
                bail!("{}: {failed} of its {all} rows failed, so the total is incomplete", book.file())
            }
        }
    }

    fn price(&self, book: &book::Book, common: &Common) -> rxva_desk::Result<BookPrices> {
        output::with_notes(|notes| {
            let bar = Progress::start();
            let watcher = |progress| bar.watch(progress);
            let mut request = Request::default();
            request.savings = self.savings || self.report.is_some();
            request.watcher = Some(&watcher);
            book.price(common, &request, notes)
        })
    }

    fn write(&self, prices: &BookPrices, csv: Option<Destination>, report: Option<Destination>) -> Result<()> {
        let mut outputs = Vec::new();
        if let Some(destination) = csv {
            outputs.push((destination, prices.to_csv()?));
        }
        if let Some(destination) = report {
            outputs.push((destination, report::of_book(prices, self.title.as_deref()).into_bytes()));
        }
        if output::write_all(outputs)? == StandardOutput::Taken {
            return Ok(());
        }
        if self.json { output::print_json(prices) } else { output::print_tables(&prices.tables()) }
    }
}
