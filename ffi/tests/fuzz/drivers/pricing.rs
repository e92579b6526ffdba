//! Prices a job. Valid input must be priced; other input is priced, or refused with its cause and place.

use std::ptr::{null, null_mut};

use rxva_ffi::*;

use super::{Input, Job, Model, Paths, Totals, c, finite_or_untouched, result, text};

/// Makes calls that only bad input may fail.
struct Judge<'p> {
    tame: bool,
    paths: &'p Paths,
}

impl Judge<'_> {
    #[track_caller]
    fn allows(&self, call: impl FnOnce(&mut rxva_error) -> rxva_status) -> Option<()> {
        let mut error: rxva_error = result();
        let status = call(&mut error);
        if status == RXVA_OK {
            return Some(());
        }
        let (input, message) = (text(&error.input), text(&error.message));
        assert!(!self.tame, "valid input was refused: {message}");
        assert!(error.status == status && !input.is_empty() && message.starts_with(&input), "{status}: {message}");
        // These would be faults of this driver, whose pointers and sizes are all sound.
        let misuses =
            [RXVA_ERROR_NULL_POINTER, RXVA_ERROR_STRUCT_SIZE, RXVA_ERROR_BAD_HANDLE, RXVA_ERROR_BUFFER_TOO_SMALL];
        assert!(!misuses.contains(&status), "{message}");
        let names_a_path =
            (self.paths.first..self.paths.first + self.paths.count as u64).contains(&(error.path as u64));
        assert!(names_a_path || error.path == -1, "{message}");
        let is_of_a_cell = match input.as_str() {
            "values" | "lagged_values" | "numeraires" | "drivers" => {
                matches!(status, RXVA_ERROR_NOT_A_NUMBER | RXVA_ERROR_INFINITE | RXVA_ERROR_OUT_OF_RANGE)
            }
            name => name.ends_with("slope") && status == RXVA_ERROR_OVERFLOW,
        };
        assert!(!is_of_a_cell || (names_a_path && error.date >= 0), "{message}");
        assert!(status != RXVA_ERROR_UNREACHABLE_SURVIVAL || error.date > 0, "{message}");
        None
    }

    fn levels(&self, job: &rxva_job, party: rxva_party) -> Option<Vec<f64>> {
        let (mut size, block, steps) = (0, self.paths.whole(), job.dates.count - 1);
        self.allows(|error| c!(rxva_job_fit_levels_size(job, party, block.paths, &mut size, error)))?;
        let (mut memory, mut fit) = (Vec::<u8>::with_capacity(size), result::<rxva_level_fit>());
        let levels = finite_or_untouched(steps, |levels| {
            let memory = memory.as_mut_ptr().cast();
            self.allows(|error| {
                c!(rxva_job_fit_levels(job, party, &block, memory, size, levels, steps, &mut fit, error))
            })
            .map_or(-1, |()| RXVA_OK)
        })?;
        assert!(fit.largest_mean_factor.is_finite() && fit.largest_mean_factor >= 0.0 && fit.date <= steps);
        Some(levels)
    }

    /// Gives each party with a slope, and each shift of such a party, its levels: fitted, or now and then anything.
    fn set_levels(&self, input: &mut Input, job: &mut Job) -> Option<()> {
        for party in [RXVA_PARTY_BANK, RXVA_PARTY_COUNTERPARTY] {
            let credit = job.credits[party as usize];
            if c!((*credit).slope) == 0.0 {
                continue;
            }
            let made_up = input.below(4) == 3;
            let mut levels = if made_up { vec![0.0; job.c.dates.count - 1] } else { self.levels(&job.c, party)? };
            levels[0] += if made_up { input.pick(&[1.0, -1.0]) * input.number(1.0) } else { 0.0 };
            c!((*credit).levels = job.store.array(levels.clone()));
            let shifts = c!(std::slice::from_raw_parts_mut(job.credit_shifts, job.c.credit_shift_count));
            for shift in shifts.iter_mut().filter(|shift| shift.party == party) {
                let change = input.number(0.01);
                shift.levels = job.store.array(levels.iter().map(|level| level + change).collect());
            }
        }
        Some(())
    }

    /// Adds the paths, and checks that each path's own figures average to the totals.
    fn add(&self, totals: &Totals) -> Option<()> {
        let unset = rxva_path_xva { cva: f64::NAN, dva: f64::NAN, fca: f64::NAN, fba: f64::NAN, colva: f64::NAN };
        let (csas, block, before) = (totals.job.csa_count, self.paths.whole(), totals.saved());
        let mut each = vec![unset; block.paths * csas];
        let (out, len) = (each.as_mut_ptr(), each.len());
        if self.allows(|error| c!(rxva_accumulator_add_with_paths(totals.handle, &block, out, len, error))).is_none() {
            assert!(totals.saved() == before);
            return None;
        }
        assert!(each.iter().all(|path| (path.cva + path.dva + path.fca + path.fba + path.colva).is_finite()));
        for csa in 0..csas {
            let mean = each.iter().skip(csa).step_by(csas).map(|path| path.cva).sum::<f64>() / block.paths as f64;
            let total = totals.xva(csa).cva;
            assert!((mean - total).abs() <= 1e-12 * total.abs() + 1e-30, "{mean} {total}");
        }
        Some(())
    }

    /// The calls that look at paths and leave the totals alone.
    fn inspect(&self, input: &mut Input, totals: &Totals) {
        let (block, dates, before) = (self.paths.whole(), totals.job.dates.count, totals.saved());
        let (csa, date, party) = (input.below(totals.job.csa_count), input.below(dates), input.flag());
        let mut points = vec![c!(std::mem::zeroed::<rxva_trace_point>()); dates];
        self.allows(|error| c!(rxva_accumulator_trace(totals.handle, csa, &block, points.as_mut_ptr(), dates, error)));
        assert!(points.iter().all(|point| point.value.is_finite() && point.collateral.is_finite()));

        let states = totals.states[party as usize];
        let mut rows = vec![f64::NAN; block.paths * states];
        let (out, len) = (rows.as_mut_ptr(), rows.len());
        let is_written =
            self.allows(|error| c!(rxva_accumulator_ratings_on(totals.handle, date, party, &block, out, len, error)));
        for row in rows.chunks(states).filter(|_| is_written.is_some()) {
            assert!(
                (row.iter().sum::<f64>() - 1.0).abs() < if self.tame { 1e-9 } else { 1e-4 }
                    && row.iter().all(|&chance| chance >= 0.0),
                "{row:?}"
            );
        }
        assert!(totals.saved() == before);
    }
}

/// What a case reached, so that a test can tell that enough of them reach everything.
#[derive(Clone, Copy, Debug)]
pub struct Reached {
    pub tame: bool,
    pub csas: usize,
    pub shifts: usize,
    pub dates: usize,
    pub paths: usize,
    pub wrong_way: bool,
    pub funding: bool,
    pub quantiles: bool,
}

/// Returns the totals if the job and its paths were priced.
pub fn price(input: &mut Input, models: [&Model; 2], shifted: [&Model; 2]) -> Option<(Totals, Reached)> {
    let (choices, cells) = (&mut input.part(20), &mut input.part(50));
    let mut job = Job::draw(input, models, shifted);
    let paths = Paths::draw(cells, &job);
    let judge = Judge { tame: input.tame, paths: &paths };
    judge.set_levels(choices, &mut job)?;

    let (mut size, mut pricer) = (0, null());
    judge.allows(|error| c!(rxva_pricer_size(&job.c, &mut size, error)))?;
    let mut tables = vec![0xff_u8; size];
    judge.allows(|error| c!(rxva_pricer_new(&job.c, tables.as_mut_ptr().cast(), size, &mut pricer, error)))?;
    let mut outflows: rxva_outflows = result();
    judge.allows(|error| c!(rxva_pricer_outflows_today(pricer, 0, -choices.number(3.0), &mut outflows, error)));
    assert!([outflows.collateral, outflows.termination].as_flattened().iter().all(|amount| amount.is_finite()));

    let totals = Totals::new(pricer, tables, &job);
    let added = judge.add(&totals);
    judge.inspect(choices, &totals);
    added?;
    totals.check_results();

    // The same paths in two blocks, the later first, give the same bits.
    let (again, cut) = (Totals::new(pricer, vec![], &job), choices.below(paths.count));
    for block in [paths.block(cut, paths.count - cut), paths.block(0, cut)] {
        assert_eq!(c!(rxva_accumulator_add(again.handle, &block, null_mut())), RXVA_OK);
    }
    assert!(again.saved() == totals.saved());

    let reached = Reached {
        tame: input.tame,
        csas: job.c.csa_count,
        shifts: job.c.shift_count + job.c.credit_shift_count,
        dates: job.c.dates.count,
        paths: paths.count,
        wrong_way: job.credits.iter().any(|&credit| c!((*credit).slope) != 0.0),
        funding: job.has_funding,
        quantiles: job.c.quantiles != 0,
    };
    Some((totals, reached))
}
