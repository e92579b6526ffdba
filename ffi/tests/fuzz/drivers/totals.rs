//! Totals that hold paths. Each result that their job asked for must be finite, and each other one refused.

use std::ptr::null_mut;

use rxva_ffi::*;

use super::{Job, c, finite_or_untouched, result};

pub struct Totals {
    pub handle: *mut rxva_accumulator,
    /// For its counts and flags. Its pointers may dangle.
    pub job: rxva_job,
    pub states: [usize; 2],
    has_funding: bool,
    _memory: [Vec<u8>; 2],
}

/// Checks that a call has the status expected of it, and then writes `len` finite numbers or nothing.
#[track_caller]
fn gives(expected: rxva_status, len: usize, call: impl FnOnce(*mut f64) -> rxva_status) -> Vec<f64> {
    let mut status = -1;
    let out = finite_or_untouched(len, |out| {
        status = call(out);
        status
    });
    assert_eq!(status, expected);
    out.unwrap_or_default()
}

const fn ok_if(was_requested: bool, otherwise: rxva_status) -> rxva_status {
    if was_requested { RXVA_OK } else { otherwise }
}

impl Totals {
    /// Keeps `tables`, the pricer's memory, alive.
    pub fn new(pricer: *const rxva_pricer, tables: Vec<u8>, job: &Job) -> Self {
        let (mut size, mut handle) = (0, null_mut());
        assert_eq!(c!(rxva_accumulator_size(pricer, &mut size, null_mut())), RXVA_OK);
        let mut sums = vec![0xff_u8; size];
        assert_eq!(c!(rxva_accumulator_new(pricer, sums.as_mut_ptr().cast(), size, &mut handle, null_mut())), RXVA_OK);
        Self { handle, job: job.c, states: job.states, has_funding: job.has_funding, _memory: [tables, sums] }
    }

    pub fn saved(&self) -> Vec<u8> {
        let mut bytes = vec![0; c!(rxva_accumulator_saved_length(self.handle))];
        assert_eq!(c!(rxva_accumulator_save(self.handle, bytes.as_mut_ptr().cast(), bytes.len(), null_mut())), RXVA_OK);
        bytes
    }

    pub fn xva(&self, csa: usize) -> rxva_xva {
        let mut xva = result();
        assert_eq!(c!(rxva_accumulator_xva(self.handle, csa, &mut xva, null_mut())), RXVA_OK);
        xva
    }

    pub fn check_results(&self) {
        for csa in 0..self.job.csa_count {
            self.check_prices(csa);
            self.check_profiles(csa);
        }
        let dates = self.job.dates.count;
        for party in [RXVA_PARTY_BANK, RXVA_PARTY_COUNTERPARTY] {
            gives(RXVA_OK, 2 * dates, |out| {
                c!(rxva_accumulator_survival(self.handle, party, out, out.add(dates), dates, null_mut()))
            });
        }
    }

    fn check_prices(&self, csa: usize) {
        let changes = (0..self.job.shift_count + self.job.credit_shift_count).map(|shift| {
            let mut change = result();
            assert_eq!(c!(rxva_accumulator_sensitivity(self.handle, csa, shift, &mut change, null_mut())), RXVA_OK);
            change
        });
        for rxva_xva { cva, cva_se, dva, dva_se, bva, bva_se, .. } in changes.chain([self.xva(csa)]) {
            assert!([cva, cva_se, dva, dva_se, bva, bva_se].iter().all(|value| value.is_finite()));
        }
        let mut funding: rxva_funding_xva = result();
        let status = c!(rxva_accumulator_funding(self.handle, csa, &mut funding, null_mut()));
        assert_eq!(status, ok_if(self.has_funding, RXVA_ERROR_NOT_REQUESTED));
        let rxva_funding_xva { fca, fca_se, fba, fba_se, fva, fva_se, colva, colva_se, .. } = funding;
        assert!([fca, fca_se, fba, fba_se, fva, fva_se, colva, colva_se].iter().all(|value| value.is_finite()));
    }

    fn check_profiles(&self, csa: usize) {
        let (handle, dates, ratings) = (self.handle, self.job.dates.count, self.states[1] - 1);
        let profiled = ok_if(self.job.profiles != 0, RXVA_ERROR_NO_PROFILES);
        for profile in 0..=RXVA_PROFILE_EFFECTIVE_EXPOSURE {
            let expected = match profile {
                RXVA_PROFILE_ONE_NOTCH_TERMINATION..=RXVA_PROFILE_THREE_NOTCH_TERMINATION if profiled == RXVA_OK => {
                    ok_if(self.job.termination_outflows != 0, RXVA_ERROR_NOT_REQUESTED)
                }
                _ => profiled,
            };
            gives(expected, dates, |out| c!(rxva_accumulator_profile(handle, csa, profile, out, dates, null_mut())));
        }
        gives(profiled, ratings, |out| c!(rxva_accumulator_cva_by_rating(handle, csa, out, ratings, null_mut())));
        gives(profiled, 1, |out| c!(rxva_accumulator_effective_epe(handle, csa, out, null_mut())));

        let [least, median, most] = [0.0, 0.5, 1.0].map(|level| {
            gives(ok_if(self.job.quantiles != 0, RXVA_ERROR_NOT_REQUESTED), dates + 1, |out| {
                c!(rxva_accumulator_pfe(handle, csa, level, out, dates, out.add(dates), null_mut()))
            })
        });
        assert!((0..least.len()).all(|date| least[date] <= median[date] && median[date] <= most[date]));
    }
}
