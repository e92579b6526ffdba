//! Prices a book's rows, each on one thread. Only the sets that are being priced have any paths in memory.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::column::Column;
use super::listing::{Book, Row};
use super::one_set::Sets;
use super::{BookPrices, Common, Failure, Request, SetPrice, Tally};
use crate::error::{Error, Result};
use crate::notes::Notes;
use crate::pricing::{self, Agreement, Deal, Price, Progress};

impl Book {
    /// Prices every row. One that fails is listed among the failures, and loses no other.
    ///
    /// Each set keeps its own notes, and `notes` gets one of each kind.
    pub fn price<'a>(&'a self, common: &'a Common, request: &Request<'a>, notes: &mut Notes) -> Result<BookPrices> {
        // The rows of one cube file come together, so that it can be let go before the next is read.
        let mut rows: Vec<Row<'_>> = self.rows().collect();
        rows.sort_by_key(|row| row.text(Column::Cube));
        let run = Run {
            sets: Sets::new(self, common, *request)?,
            rows,
            request: *request,
            tally: Mutex::new(Tally::new(&common.bank)),
            started: AtomicUsize::new(0),
            finished: AtomicUsize::new(0),
            paths: AtomicU64::new(0),
            is_cancelled: AtomicBool::new(false),
        };
        // Rows are not rayon tasks: a thread could steal one while it reads a shared file, and then wait for itself.
        rayon::broadcast(|_| run.work());
        if run.is_cancelled.into_inner() {
            return Err(Error::cancelled());
        }
        let prices = run.tally.into_inner().unwrap_or_else(PoisonError::into_inner).finish(notes);
        prices.summarise_notes(notes);
        Ok(prices)
    }
}

struct Run<'a> {
    sets: Sets<'a>,
    rows: Vec<Row<'a>>,
    request: Request<'a>,
    tally: Mutex<Tally>,
    started: AtomicUsize,
    finished: AtomicUsize,
    /// Those of the finished rows.
    paths: AtomicU64,
    is_cancelled: AtomicBool,
}

impl Run<'_> {
    fn work(&self) {
        while self.watch(0, 0.0).is_continue() {
            let turn = self.started.fetch_add(1, Relaxed);
            let Some(&row) = self.rows.get(turn) else {
                return;
            };
            // The last rows may use the threads that have nothing left to start.
            let threads = (self.rows.len() - turn > rayon::current_num_threads()).then_some(1);
            let outcome = self.price(row, threads);
            let mut tally = self.tally.lock().unwrap_or_else(PoisonError::into_inner);
            match outcome {
                Ok((set, price)) => {
                    self.paths.fetch_add(set.paths, Relaxed);
                    tally.insert(row.index, set, &price);
                }
                Err(error) => tally
                    .insert_failure(row.index, Failure { name: row.name().to_owned(), error: error.message().clone() }),
            }
            self.finished.fetch_add(1, Relaxed);
        }
    }

    /// The row's result, and the price under its own agreement, whose paths the total's standard errors need.
    fn price(&self, row: Row<'_>, threads: Option<usize>) -> Result<(SetPrice, Price)> {
        let mut notes = Notes::default();
        let (mut deal, exposure) = self.sets.open(row, &mut notes)?;
        let compares = self.request.savings && !deal.added().is_empty();
        if compares {
            add_comparisons(&mut deal);
        }
        let watcher = |progress: Progress| self.watch(progress.paths, progress.share.unwrap_or(0.0));
        let request = pricing::Request {
            by_path: true,
            threads,
            watcher: Some(&watcher),
            is_in_book: true,
            ..Default::default()
        };
        let prices = deal.price(exposure, &request, &mut notes)?;

        let mut set = SetPrice::of(row.name(), &deal, &prices.by_agreement[0], prices.paths);
        (set.csa, set.notes) = (row.text(Column::Csa).map(str::to_owned), notes.take());
        let mut by_agreement = prices.by_agreement.into_iter();
        let own = by_agreement.next().ok_or_else(|| error!("no agreement was priced"))?;
        if self.request.savings {
            let mut next_cva = || Some(by_agreement.next().map_or(own.xva.cva, |price| price.xva.cva));
            (set.measures.frozen_cva, set.measures.uncollateralised_cva) = (next_cva(), next_cva());
        }
        Ok((set, own))
    }

    /// `paths` and `share` are those of the row in hand.
    fn watch(&self, paths: u64, share: f64) -> ControlFlow<()> {
        let share = (self.finished.load(Relaxed) as f64 + share) / self.rows.len() as f64;
        let progress = Progress { paths: self.paths.load(Relaxed) + paths, share: Some(share) };
        if self.request.watcher.is_some_and(|watch| watch(progress).is_break()) {
            self.is_cancelled.store(true, Relaxed);
        }
        if self.is_cancelled.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// After the deal's one agreement, prices the same with frozen triggers, and then no collateral.
fn add_comparisons(deal: &mut Deal) {
    let frozen = Agreement { frozen: true, ..deal.added()[0].clone() };
    let uncollateralised = Agreement::uncollateralised([deal.bank(), deal.counterparty()]);
    let before_perfect = deal.agreements.len() - 1;
    deal.agreements.splice(before_perfect..before_perfect, [frozen, uncollateralised]);
}
