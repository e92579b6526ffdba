//! From a deal and its paths to prices: in one call, or in parts that are merged.

use std::borrow::Cow;
use std::ops::Range;

use rxva_core::xva::Accumulator;

use super::exposure::Feed;
use super::{Deal, Exposure, Grid, Job, Paths, Prices, Request, Totals, advice, run, sensitivities};
use crate::error::{Context, Result};
use crate::notes::Notes;
use crate::text::numbers::count;

/// A deal's prices, with those of its variants on the same paths.
pub(crate) struct Valued {
    pub prices: Prices,
    pub variants: Vec<Prices>,
    pub kept: Vec<Paths<'static>>,
}

impl Deal {
    /// Prices every agreement on the same paths.
    pub fn price(&self, exposure: Exposure<'_>, request: &Request<'_>, notes: &mut Notes) -> Result<Prices> {
        let keep = request.trace.map_or(0..0, |path| path..path.saturating_add(1));
        let feed = exposure.open(self)?;
        let Valued { mut prices, kept, .. } = self.price_beside(&[], &feed, request, keep, notes)?;
        if request.trace.is_some() {
            let past = || format!("--trace-path is past the {} paths", count(prices.paths));
            prices.trace = self.trace(&prices.exposure, kept.first().with_context(past)?)?;
        }
        Ok(prices)
    }

    /// Prices a part of the paths, which [`Exposure::starting_at`] places among the rest.
    pub fn totals(&self, exposure: Exposure<'_>, request: &Request<'_>, notes: &mut Notes) -> Result<Totals> {
        let feed = exposure.open(self)?;
        advice::on_inputs(self, feed.grid(), notes);
        let jobs = self.jobs(request, notes)?;
        let totals = run::pass(&jobs, &feed, request, 0..0, |work| Totals::of(&work.totals, &feed))?;
        feed.finish(notes);
        Ok(totals)
    }

    /// Merges parts that the same deal and request gave, on any machines, to the bits of [`Deal::price`] on them all.
    pub fn prices_of(&self, parts: &[Totals], request: &Request<'_>, notes: &mut Notes) -> Result<Prices> {
        let grid = Totals::common_grid(parts)?;
        let jobs = self.jobs(request, notes)?;
        run::with_totals(&jobs, grid, 1, |mut work| {
            let totals = &mut work[0].totals;
            parts.iter().try_for_each(|part| part.add_to(totals))?;
            self.results(&jobs, totals, grid, notes)
        })
    }

    pub(crate) fn price_beside(
        &self,
        variants: &[Self],
        feed: &Feed<'_>,
        request: &Request<'_>,
        keep: Range<u64>,
        notes: &mut Notes,
    ) -> Result<Valued> {
        let grid = feed.grid();
        advice::on_inputs(self, grid, notes);
        let mut jobs = self.jobs(request, notes)?;
        let own = jobs.len();
        jobs.extend(variants.iter().map(|deal| Job::plain(Cow::Borrowed(deal))));
        run::pass(&jobs, feed, request, keep, |work| {
            feed.finish(notes);
            let variants = jobs.iter().zip(&work.totals).skip(own).map(|(job, totals)| Prices::of(totals, job, grid));
            Ok(Valued {
                prices: self.results(&jobs[..own], &work.totals, grid, notes)?,
                variants: variants.collect::<Result<_>>()?,
                kept: work.kept,
            })
        })
    }

    /// The first gives the prices, and the last the sensitivities.
    fn jobs(&self, request: &Request<'_>, notes: &mut Notes) -> Result<Vec<Job<'_>>> {
        let job = Job { profiles: request.profiles, ..Job::plain(Cow::Borrowed(self)) };
        if request.sensitivities { sensitivities::jobs(job, notes) } else { Ok(vec![job]) }
    }

    fn results(&self, jobs: &[Job<'_>], totals: &[Accumulator<'_>], grid: &Grid, notes: &mut Notes) -> Result<Prices> {
        advice::on_sample(self, grid, totals[0].paths(), notes)?;
        let mut prices = Prices::of(&totals[0], &jobs[0], grid)?;
        if let [_, refitted] = jobs {
            let fresh = Prices::of(&totals[1], refitted, grid)?.by_agreement;
            for (price, fresh) in prices.by_agreement.iter_mut().zip(fresh) {
                price.sensitivities = fresh.sensitivities;
            }
        }
        Ok(prices)
    }
}
