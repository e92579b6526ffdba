//! From a deal and its paths to prices: in one call, or in parts that are merged.

use std::borrow::Cow;
use std::ops::Range;

use super::exposure::Feed;
use super::sensitivities::Refit;
use super::{Deal, Exposure, Grid, Job, Levels, Paths, Peak, Prices, Request, Totals};
use super::{advice, fit_error, fitting, run, sensitivities};
use crate::choices::Side;
use crate::error::{Context, ErrorKind, Result};
use crate::notes::Notes;
use crate::text::numbers::count;

/// The deal under another assumption, which is priced for comparison.
pub(crate) struct Variant {
    /// What a note calls it.
    pub name: String,
    pub deal: Deal,
}

/// A deal's prices, with those of its variants on the same paths.
pub(crate) struct Valued {
    pub prices: Prices,
    /// `None` for one that cannot be priced.
    pub variants: Vec<Option<Prices>>,
    /// The paths that were asked for, one by one.
    pub kept: Vec<Paths<'static>>,
}

impl Deal {
    /// Prices every agreement on the same paths.
    pub fn price(&self, exposure: Exposure<'_>, request: &Request<'_>, notes: &mut Notes) -> Result<Prices> {
        let keep = request.trace.map_or(0..0, |path| path..path.saturating_add(1));
        let Valued { mut prices, kept, .. } = self.price_beside(&[], exposure.open(self)?, request, keep, notes)?;
        if request.trace.is_some() {
            let past = || format!("--trace-path is past the {} paths", count(prices.paths));
            prices.trace = self.as_priced(&prices).trace(&prices.exposure, kept.first().with_context(past)?)?;
        }
        Ok(prices)
    }

    /// Fits the levels of wrong-way risk on the first 20,000 paths, as [`Deal::price`] does for this request.
    pub fn fit_levels(&self, exposure: Exposure<'_>, request: &Request<'_>, notes: &mut Notes) -> Result<Levels> {
        ensure!(self.follows_paths(), "there are no levels to fit without --wrong-way or --bank-wrong-way");
        let mut feed = exposure.open(self)?;
        let mut jobs = self.jobs(request, Refit::Derivative, notes)?;
        feed.hold_sample(fitting::sample_size(feed.grid()), request)?;
        fitting::fit_jobs(&mut jobs, feed.grid(), feed.sample(), &|| request.report_start())
    }

    /// Prices a part of the paths, which [`Exposure::starting_at`] places among the rest.
    ///
    /// Under wrong-way risk the deal must have its `levels`, so that every part has the same.
    pub fn totals(&self, exposure: Exposure<'_>, request: &Request<'_>, notes: &mut Notes) -> Result<Totals> {
        let feed = exposure.open(self)?;
        advice::on_inputs(self, feed.grid(), notes)?;
        let jobs = self.jobs_on_levels(feed.grid(), request, notes)?;
        run::pass(&jobs, &feed, request, 0..0, |work| {
            feed.finish(notes);
            // The part with the first path speaks for all of them.
            if feed.handed_out().start == 0 {
                advice::on_sample(self, feed.grid(), &work, request, notes)?;
            }
            Totals::of(&work, &feed)
        })
    }

    /// Merges parts that the same deal and request gave, on any machines, to the bits that [`Deal::price`] gives
    /// for that deal on them all.
    pub fn prices_of(&self, parts: &[Totals], request: &Request<'_>, notes: &mut Notes) -> Result<Prices> {
        let parts = Totals::in_order(parts)?;
        let first = parts.first().context("there are no totals to merge")?;
        let jobs = self.jobs_as_saved(request, notes, |jobs| {
            let merged = run::with_totals(jobs, first.grid(), 1, |mut work| {
                Ok(parts.iter().map(|part| part.add_to(&mut work[0].totals).is_ok()).collect())
            });
            merged.unwrap_or_else(|_| vec![false])
        })?;
        run::with_totals(&jobs, first.grid(), 1, |mut work| {
            let totals = &mut work[0].totals;
            parts.iter().try_for_each(|part| part.add_to(totals))?;
            let mut prices = Prices::of_jobs(totals, &jobs, first.grid(), first.value_today())?;
            advice::on_results(self, totals[0].pricer(), &prices, notes)?;
            if request.by_path {
                let by_path = parts.iter().map(|part| part.by_path(self.priced().len())).collect::<Result<Vec<_>>>()?;
                prices.set_by_path(by_path.into_iter().flatten().copied());
            }
            Ok(prices)
        })
    }

    pub(crate) fn price_beside(
        &self,
        variants: &[Variant],
        mut feed: Feed<'_>,
        request: &Request<'_>,
        keep: Range<u64>,
        notes: &mut Notes,
    ) -> Result<Valued> {
        advice::on_inputs(self, feed.grid(), notes)?;
        let mut jobs = self.jobs_on_levels(feed.grid(), request, notes)?;
        let fits = self.follows_paths() && self.levels.is_none();
        if fits || variants.iter().any(|variant| variant.deal.follows_paths()) {
            feed.hold_sample(fitting::sample_size(feed.grid()), request)?;
        }
        let (grid, own, go_on) = (feed.grid(), jobs.len(), &|| request.report_start());
        let levels = fits.then(|| fitting::fit_jobs(&mut jobs, grid, feed.sample(), go_on)).transpose()?;
        let mut places = Vec::new();
        for Variant { name, deal } in variants {
            let mut job = [Job::plain(Cow::Borrowed(deal))];
            let ready = fitting::fit_jobs(&mut job, grid, feed.sample(), go_on)
                .and_then(|_| job[0].compile(grid, &mut Vec::new()).map(drop));
            places.push(ready.is_ok().then_some(jobs.len()));
            match ready {
                Ok(()) => jobs.extend(job),
                Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                Err(error) => notes.note(format!("the report leaves out {name}: {error}")),
            }
        }
        run::pass(&jobs, &feed, request, keep, |work| {
            feed.finish(notes);
            let today = feed.value_today();
            let mut prices = Prices { levels, ..Prices::of_jobs(&work.totals, &jobs[..own], grid, today)? };
            advice::on_results(self, work.totals[0].pricer(), &prices, notes)?;
            advice::on_sample(&jobs[0].deal, grid, &work, request, notes)?;
            if fits && prices.paths > 1 {
                match fit_error::include(&mut prices, &jobs[..own], grid, feed.sample(), request) {
                    Err(error) if error.kind() != ErrorKind::Cancelled => notes.warn(format!(
                        "the standard errors leave out the fit of the wrong-way levels, which failed on a part of the \
                         paths: {error}"
                    )),
                    outcome => outcome?,
                }
            }
            prices.set_by_path(work.path_prices());
            let read = |index: usize| Prices::of(&work.totals[index], &jobs[index], grid, today);
            let variants = places.into_iter().map(|place| place.map(read).transpose()).collect::<Result<_>>()?;
            Ok(Valued { prices, variants, kept: work.kept })
        })
    }

    pub(crate) fn follows_paths(&self) -> bool {
        Side::BOTH.iter().any(|&side| self.party(side).follows_paths())
    }

    /// The deal with the levels that gave `prices`.
    pub(crate) fn as_priced(&self, prices: &Prices) -> Self {
        Self { levels: prices.levels.clone().or_else(|| self.levels.clone()), ..self.clone() }
    }

    /// The jobs that the deal's levels were fitted for, if it has any.
    fn jobs_on_levels(&self, grid: &Grid, request: &Request<'_>, notes: &mut Notes) -> Result<Vec<Job<'_>>> {
        let is_fitted =
            |job: &Job<'_>| job.shifts.iter().all(|shift| job.deal.fit_of(shift.side, &shift.party, grid).is_ok());
        self.jobs_as_saved(request, notes, |jobs| vec![self.levels.is_none() || jobs.iter().all(is_fitted)])
    }

    /// The jobs that levels or totals were saved for. `matches` says of each saved thing whether it belongs to some
    /// jobs. Nothing saved names its [`Refit`], so each is tried.
    fn jobs_as_saved(
        &self,
        request: &Request<'_>,
        notes: &mut Notes,
        matches: impl Fn(&[Job<'_>]) -> Vec<bool>,
    ) -> Result<Vec<Job<'_>>> {
        let mut one_sided_notes = notes.clone();
        let jobs = self.jobs(request, Refit::Derivative, notes)?;
        let is_refitted = jobs.iter().flat_map(|job| &job.shifts).any(|shift| shift.party.curve.is_none());
        let matched = if is_refitted { matches(&jobs) } else { Vec::new() };
        if matched.contains(&false)
            && let Ok(one_sided) = self.jobs(request, Refit::OneSided, &mut one_sided_notes)
            && matches(&one_sided).contains(&true)
        {
            ensure!(
                !matched.contains(&true),
                "some of the totals hold one-sided sensitivities from an earlier release, and others derivatives; price \
                 the earlier parts again"
            );
            *notes = one_sided_notes;
            notes.warn(
                "the levels or totals were saved for an earlier release's sensitivities, so those of a party without a \
                 curve are one-sided moves of 1 bp, which can be far from the derivative; saving them afresh gives \
                 derivatives",
            );
            return Ok(one_sided);
        }
        Ok(jobs)
    }

    /// One job, or two where the sensitivities need a fresh fit of the model: the first for the prices, and the second
    /// for them.
    fn jobs(&self, request: &Request<'_>, refit: Refit, notes: &mut Notes) -> Result<Vec<Job<'_>>> {
        ensure!(
            self.bank.lgd.is_some() || self.bank.wrong_way.is_none(),
            "--bank-wrong-way cannot apply to a --default-free-bank"
        );
        let mut pfe: Vec<f64> = Vec::new();
        for &level in request.pfe {
            ensure!((0.0..=1.0).contains(&level), "--pfe: the level {level} is not from 0 to 1; write 95% as 0.95");
            let is_new = pfe.iter().all(|&other| Peak::heading(other) != Peak::heading(level));
            pfe.extend(is_new.then_some(level));
        }
        let job = Job { profiles: request.profiles, pfe, ..Job::plain(Cow::Borrowed(self)) };
        if request.sensitivities { sensitivities::jobs(job, refit, notes) } else { Ok(vec![job]) }
    }
}
