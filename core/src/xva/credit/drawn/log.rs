//! The ratings that each margin call goes by.
//!
//! A margin period puts the calls behind the defaults in time, so a change of rating waits here for its call.

use bytemuck::{Pod, Zeroable};

use crate::collateral::PerSide;
use crate::simd::row::{BATCH, Bits, Row};
use crate::xva::account::{Call, Schedule};

/// Both parties' ratings on one path.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct Ratings {
    /// What they really are, or last were before default.
    pub held: PerSide<u8>,
    /// The best held within the cure period.
    pub in_force: PerSide<u8>,
}

/// What has changed between one call and the next.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Changes {
    ratings: [Ratings; BATCH],
    lanes: Bits,
    spare: u32,
}

pub(super) struct Log<'a> {
    schedule: Schedule<'a>,
    /// A ring, by the number of the call.
    waiting: &'a mut [Changes],
    /// No change comes before this date's call.
    date: usize,
}

impl<'a> Log<'a> {
    /// `lead` is the most calls that can be waiting.
    pub const fn rows(lead: usize) -> usize {
        (lead.next_power_of_two() * size_of::<Changes>()).div_ceil(size_of::<Row>())
    }

    pub fn new(schedule: Schedule<'a>, lead: usize, rows: &'a mut [Row]) -> Self {
        let bytes = &mut bytemuck::cast_slice_mut::<_, u8>(rows)[..lead.next_power_of_two() * size_of::<Changes>()];
        let waiting: &mut [Changes] = bytemuck::cast_slice_mut(bytes);
        waiting.iter_mut().for_each(|changes| changes.lanes = Bits::NONE);
        Self { schedule, waiting, date: 0 }
    }

    /// Says that every later change comes after `time`.
    #[inline(always)]
    pub fn pass(&mut self, time: f64) {
        self.date += self.schedule.calls_from(self.date).iter().take_while(|call| call.time < time).count();
    }

    /// Notes a lane's ratings for the first call at or after `time`.
    #[inline(always)]
    pub fn note(&mut self, lane: usize, time: f64, ratings: Ratings) {
        if let Some(call) = self.schedule.calls_from(self.date).iter().find(|call| call.time >= time) {
            let changes = self.before(call);
            (changes.ratings[lane], changes.lanes) = (ratings, changes.lanes.or(Bits::only(lane)));
        }
    }

    #[inline(always)]
    fn before(&mut self, call: &Call) -> &mut Changes {
        &mut self.waiting[call.number() & (self.waiting.len() - 1)]
    }

    /// The lanes that have changed for a call since this was last asked, and their ratings.
    #[inline(always)]
    pub fn take(&mut self, call: &Call) -> (Bits, &[Ratings; BATCH]) {
        let changes = self.before(call);
        (core::mem::take(&mut changes.lanes), &changes.ratings)
    }
}
