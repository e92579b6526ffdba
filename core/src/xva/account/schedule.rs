//! When margin is called under one agreement, and what each call reads.

use bytemuck::{Pod, Zeroable};

use crate::arena::Carver;
use crate::collateral::{Agreement, Csa};
use crate::simd::row::Row;
use crate::xva::batch::Batch;
use crate::xva::job::Job;

/// The last margin call up to a date.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct Call {
    date: u32,
    /// How many calls came before it.
    number: u32,
    /// When it reads the value and the ratings.
    pub time: f64,
    pub notional: f64,
}

impl Call {
    pub const fn date(&self) -> usize {
        self.date as usize
    }

    pub const fn number(&self) -> usize {
        self.number as usize
    }
}

/// What a call reads of a batch.
#[derive(Clone, Copy)]
pub(in crate::xva) struct CallInputs<'a> {
    pub value: &'a Row,
    pub notional: f64,
    pub has_buffers: bool,
    /// The opening balance, while it still stands in place of what the call would give.
    pub opening_balance: Option<f64>,
}

#[derive(Clone, Copy)]
pub(in crate::xva) struct Schedule<'a> {
    calls: &'a [Call],
    has_margin_period: bool,
}

impl<'a> Schedule<'a> {
    #[inline(never)]
    pub fn new(job: &Job<'_>, csa: &Csa<'_>, agreement: &Agreement, carver: &mut Carver<'a>) -> Self {
        let (calls, mut last) = (carver.take::<Call>(job.dates.len()), Call::zeroed());
        for (date, call) in calls.iter_mut().enumerate() {
            let time = job.call_time(date);
            if date == 0 || time > 0.0 && agreement.calls_between(job.dates[date - 1], job.dates[date]) {
                last = Call {
                    date: date as u32,
                    number: last.number + u32::from(date > 0),
                    time,
                    notional: csa.notional_at(time),
                };
            }
            *call = last;
        }
        Self { calls, has_margin_period: job.margin_period_of_risk.is_some() }
    }

    /// The call that set the balance held at the end of `date`.
    pub const fn held(&self, date: usize) -> &'a Call {
        &self.calls[date]
    }

    /// The last call of each date from this one on.
    pub fn calls_from(&self, date: usize) -> &'a [Call] {
        &self.calls[date..]
    }

    /// The call whose balance a close-out on `date` meets.
    pub const fn facing(&self, date: usize) -> &'a Call {
        self.held(date.saturating_sub(!self.calls_before_close_out() as usize))
    }

    /// The call that comes between a close-out on `date` and the end of that date, if there is one.
    pub fn after_close_out(&self, date: usize) -> Option<&'a Call> {
        Some(self.held(date)).filter(|held| held.date != self.facing(date).date)
    }

    /// Whether a date's own call is made in time for a close-out on that date. Without a margin period it is too late.
    pub const fn calls_before_close_out(&self) -> bool {
        self.has_margin_period
    }
}

impl Call {
    /// `value` is that of the call's own date.
    #[inline(always)]
    pub fn reading<'a>(&self, agreement: &Agreement, value: &'a Row) -> CallInputs<'a> {
        let opening_balance = agreement.opening_balance().filter(|_| self.date == 0);
        CallInputs { value, notional: self.notional, has_buffers: agreement.has_buffers(), opening_balance }
    }

    #[inline(always)]
    pub fn inputs<'a>(&self, agreement: &Agreement, batch: &Batch<'a>) -> CallInputs<'a> {
        self.reading(agreement, &batch.call_values[self.date()])
    }
}
