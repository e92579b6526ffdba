//! Copies the results out of the library's totals.

use rxva_core::ErrorKind;
use rxva_core::xva::{Accumulator, Profile};

use super::{ByAdjustment, Column, Estimate, Outflows, PathPrice, Peak, Price, Prices, RatingShare};
use super::{Sensitivity, SurvivalFit};
use crate::choices::Side;
use crate::error::Result;
use crate::pricing::blame::blame;
use crate::pricing::{Deal, Grid, Job, outflows};
use crate::text::numbers::trimmed;

/// Each profile with its heading.
const PROFILES: [(Profile, &str); 9] = [
    (Profile::Cva, "cva"),
    (Profile::Dva, "dva"),
    (Profile::Bva, "bva"),
    (Profile::PositiveExposure, "epe"),
    (Profile::NegativeExposure, "ene"),
    (Profile::PostedCollateral, "posted"),
    (Profile::OneNotchDowngrade, "downgrade_1"),
    (Profile::TwoNotchDowngrade, "downgrade_2"),
    (Profile::ThreeNotchDowngrade, "downgrade_3"),
];
const TERMINATIONS: [(Profile, &str); 3] = [
    (Profile::OneNotchTermination, "termination_1"),
    (Profile::TwoNotchTermination, "termination_2"),
    (Profile::ThreeNotchTermination, "termination_3"),
];

impl Prices {
    /// Those of a deal's first job, with the sensitivities of its second if it has one.
    pub(in crate::pricing) fn of_jobs(
        totals: &[Accumulator<'_>],
        jobs: &[Job<'_>],
        grid: &Grid,
        today: f64,
    ) -> Result<Self> {
        let mut prices = Self::of(&totals[0], &jobs[0], grid, today)?;
        if let [_, refitted] = jobs {
            let fresh = Self::of(&totals[1], refitted, grid, today)?.by_agreement;
            for (price, fresh) in prices.by_agreement.iter_mut().zip(fresh) {
                price.sensitivities = fresh.sensitivities;
            }
        }
        Ok(prices)
    }

    /// `today` is the netting set's value on the first date.
    pub(in crate::pricing) fn of(totals: &Accumulator<'_>, job: &Job<'_>, grid: &Grid, today: f64) -> Result<Self> {
        let outflows = outflows::today(totals.pricer(), &job.deal, grid, today)?;
        let by_agreement =
            outflows.into_iter().enumerate().map(|(csa, outflows)| Price::of(totals, job, csa, outflows));
        let by_agreement =
            by_agreement.collect::<rxva_core::Result<_>>().map_err(|error| blame(error, &job.deal, grid))?;
        let stressed = Side::BOTH.into_iter().filter(|&side| job.deal.party(side).is_stressed());
        let survival = stressed.map(|side| SurvivalFit::of(totals, &job.deal, side, grid)).collect::<Result<_>>()?;
        Ok(Self {
            paths: totals.paths(),
            exposure: grid.clone(),
            by_agreement,
            trace: Vec::new(),
            survival,
            levels: None,
            stays_discounted: job.deal.leaves_discounted(grid),
        })
    }

    /// Takes a price for each agreement of the first path, then of the second, and so on.
    pub(in crate::pricing) fn set_by_path(&mut self, prices: impl Iterator<Item = PathPrice>) {
        for (price, csa) in prices.zip((0..self.by_agreement.len()).cycle()) {
            self.by_agreement[csa].by_path.push(price);
        }
    }
}

impl Price {
    fn of(totals: &Accumulator<'_>, job: &Job<'_>, csa: usize, outflows: Outflows) -> rxva_core::Result<Self> {
        let agreement = &job.deal.priced()[csa];
        let mut price = Self {
            name: agreement.name.clone(),
            kind: agreement.kind,
            xva: totals.xva(csa)?.into(),
            funding: match totals.funding(csa) {
                Err(error) if error.kind == ErrorKind::NotRequested => None,
                funding => Some(funding?.into()),
            },
            outflows,
            peaks: Vec::new(),
            effective_epe: job.profiles.then(|| totals.effective_epe(csa)).transpose()?,
            by_rating: Vec::new(),
            profiles: Vec::new(),
            sensitivities: Vec::new(),
            by_path: Vec::new(),
            fit_effects: Vec::new(),
        };
        price.read_by_date(totals, job, csa)?;
        if job.profiles {
            let ratings = job.deal.counterparty.model.scale.ratings();
            let mut shares = vec![0.0; ratings.len()];
            totals.cva_by_rating(csa, &mut shares)?;
            price
                .by_rating
                .extend(ratings.iter().cloned().zip(shares).map(|(rating, cva)| RatingShare { rating, cva }));
        }
        for (index, shift) in job.shifts.iter().enumerate() {
            let change = Estimate::from(totals.sensitivity(csa, index)?).times(shift.per_basis_point);
            price.sensitivities.push(Sensitivity { party: shift.side, tenor: shift.tenor, change });
        }
        Ok(price)
    }

    /// The profiles, in the order of their columns, and the peaks.
    fn read_by_date(&mut self, totals: &Accumulator<'_>, job: &Job<'_>, csa: usize) -> rxva_core::Result<()> {
        let dates = totals.pricer().dates();
        let zeros = |name: &str| Column { name: name.to_owned(), values: vec![0.0; dates.len()] };
        let read = |profile, name| {
            let mut column = zeros(name);
            totals.profile(csa, profile, &mut column.values).map(|()| column)
        };
        if job.profiles {
            for (profile, name) in PROFILES {
                self.profiles.push(read(profile, name)?);
            }
            for (profile, name) in TERMINATIONS {
                self.profiles.push(if job.has_termination_outflows() { read(profile, name)? } else { zeros(name) });
            }
        }
        for &level in &job.pfe {
            let mut column = zeros(&Peak::heading(level));
            let pfe = totals.pfe(csa, level, &mut column.values)?;
            let date = column.values.iter().position(|&value| value == pfe).unwrap_or(0);
            self.peaks.push(Peak { level, pfe, years: dates[date] });
            self.profiles.push(column);
        }
        if job.profiles {
            self.profiles.push(read(Profile::EffectiveExposure, "effective_ee")?);
        }
        Ok(())
    }
}

impl Peak {
    /// The name of a level's profile, such as `pfe_97.5`.
    pub fn heading(level: f64) -> String {
        format!("pfe_{}", trimmed(100.0 * level, 8))
    }
}

/// A party's probability of no default by each date: over the priced paths, and as its levels aim at.
pub fn survival(totals: &Accumulator<'_>, side: Side) -> Result<[Vec<f64>; 2]> {
    let [mut priced, mut target] = [(); 2].map(|()| vec![0.0; totals.pricer().dates().len()]);
    totals.survival(side.in_job(), &mut priced, &mut target)?;
    Ok([priced, target])
}

impl SurvivalFit {
    pub(in crate::pricing) fn of(totals: &Accumulator<'_>, deal: &Deal, side: Side, grid: &Grid) -> Result<Self> {
        let [priced, target] = survival(totals, side)?;
        let misses = priced.iter().zip(&target).map(|(priced, target)| priced - target).zip(&grid.dates);
        let (largest_miss, &years) =
            misses.max_by(|one, other| one.0.abs().total_cmp(&other.0.abs())).unwrap_or((0.0, &0.0));
        let (largest_mean_factor, fitted_paths) = match deal.fit_of(side, deal.party(side), grid)? {
            Some(fit) => (fit.largest_mean_factor, fit.paths),
            None => (totals.pricer().level_fit(side.in_job()).map_or(1.0, |fit| fit.largest_mean_factor), 0),
        };
        Ok(Self {
            party: side,
            default_probability: 1.0 - target[target.len() - 1],
            largest_miss,
            years,
            largest_mean_factor,
            fitted_paths,
        })
    }
}
