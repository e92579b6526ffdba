//! The rating paths that go with an exposure path.

use super::Pricer;
use crate::collateral::{BANK, COUNTERPARTY};
use crate::error::Result;
use crate::simulation::Walker;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Defaults {
    Drawn,
    /// A drawn default is undone, which leaves the chain of migrations alone. Its probability is integrated instead.
    Integrated,
}

/// One party's rating path, with its next jump in view.
pub(super) struct Ratings<'a> {
    walker: Walker<'a>,
    defaults: Defaults,
    default_state: usize,
    /// The rating now, or the last one before default.
    pub rating: usize,
    pub defaulted: bool,
    pub next_time: f64,
}

impl<'a> Ratings<'a> {
    pub fn both(pricer: &'a Pricer<'a>, path: u64, defaults: Defaults) -> Result<[Self; 2]> {
        let start = |party: usize| {
            let (rating, default_state) = (pricer.parties[party].rating, pricer.parties[party].chain.states() - 1);
            let mut ratings = Self {
                walker: Walker::new(&pricer.simulators[party], rating, path),
                defaults,
                default_state,
                rating,
                defaulted: false,
                next_time: 0.0,
            };
            ratings.look_ahead().map(|()| ratings)
        };
        Ok([start(BANK)?, start(COUNTERPARTY)?])
    }

    fn look_ahead(&mut self) -> Result<()> {
        self.next_time = f64::INFINITY;
        while self.walker.jump()? {
            if self.defaults == Defaults::Drawn || self.walker.state != self.default_state {
                self.next_time = self.walker.time;
                break;
            }
            self.walker.state = self.rating;
        }
        Ok(())
    }

    pub fn jump(&mut self) -> Result<()> {
        self.defaulted = self.walker.state == self.default_state;
        if !self.defaulted {
            self.rating = self.walker.state;
        }
        self.look_ahead()
    }

    /// Makes the jumps up to `time`, and returns the worst rating on the way.
    #[inline]
    pub fn advance(&mut self, time: f64) -> Result<usize> {
        let mut worst = self.rating;
        while self.next_time <= time {
            self.jump()?;
            worst = worst.max(self.rating);
        }
        Ok(worst)
    }
}

/// Whether either party defaults on this path, where defaults are drawn.
pub(super) fn has_default(pricer: &Pricer<'_>, path: u64) -> Result<bool> {
    let mut parties = Ratings::both(pricer, path, Defaults::Drawn)?;
    parties.iter_mut().try_fold(false, |any, party| party.advance(f64::MAX).map(|_| any || party.defaulted))
}
