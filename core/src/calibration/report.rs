//! What a calibration gives back: the model, and how well it fits.

use super::options::ChangeOfMeasure;
use super::records::{BindingBounds, MatrixRecord, Outcome, PeriodRecord};
use crate::chain::Model;
use crate::generators::Repair;

/// How far a generator is from the Jarrow–Lando–Turnbull ordering, in which worse ratings are riskier.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct OrderingViolation {
    /// The largest rate per year by which a rating is riskier than the next worse one; zero if none is.
    pub rate: f64,
    /// That rating.
    pub rating: usize,
}

/// The fit of one period. Errors are those at the period's end.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PeriodFit<'a> {
    /// The period's end, in years.
    pub end: f64,
    /// How the fit ended.
    pub outcome: Outcome,
    /// The solver's iterations; after a joint fit, those of the whole fit.
    pub iterations: usize,
    /// The objective. For `Nearest` it is the period's share of the distance from P.
    pub objective: f64,
    /// `h` for each state, with one for default; all ones where the change of measure has no `h`.
    pub h: &'a [f64],
    /// The market's default probability for each rating but default.
    pub market_default_probabilities: &'a [f64],
    /// The mean absolute error of the P matrix, against the agency's adjusted matrix where the period ends
    /// on one and against the extracted chain elsewhere.
    pub historical_error: f64,
    /// The mean absolute error in default probability under Q, over all states.
    pub risk_neutral_error: f64,
    /// The rating whose default probability is furthest from the market's.
    pub worst_rating: usize,
    /// Its default probability in the model less that in the market.
    pub worst_error: f64,
    /// The bounds that bind.
    pub bounds: BindingBounds,
    /// The ordering of the P generator.
    pub historical_ordering: OrderingViolation,
    /// The ordering of the Q generator.
    pub risk_neutral_ordering: OrderingViolation,
}

/// How one agency matrix became a generator.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MatrixFit<'a> {
    /// The matrix's tenor, in years.
    pub tenor: f64,
    /// The mass withdrawn from each rating but default.
    pub withdrawn: &'a [f64],
    /// The repair that was used: least squares, whatever was asked for, if any period had no real logarithm.
    pub repair: Repair,
    /// How the least-squares fit ended, and `Converged` under any other repair. It is never `MissedMarket`.
    pub outcome: Outcome,
    /// The period had no real logarithm.
    pub no_logarithm: bool,
    /// The total of the logarithm's negative rates, per year, which the repair removed.
    pub negative_rate_removed: f64,
    /// The mean absolute error of the extracted chain against the adjusted matrix.
    pub mean_error: f64,
    /// The largest absolute error.
    pub max_error: f64,
    /// The Frobenius norm of the errors.
    pub distance: f64,
}

/// A calibrated model and its diagnostics. It borrows the workspace; [`Model::copy_to`] frees the model from it.
#[derive(Clone, Copy, Debug)]
pub struct Calibration<'a> {
    pub(super) model: Model<&'a [f64]>,
    pub(super) periods: &'a [PeriodRecord],
    pub(super) matrices: &'a [MatrixRecord],
    /// The rest are as in the `State` that made them.
    pub(super) adjusted: &'a [f64],
    pub(super) withdrawn: &'a [f64],
    pub(super) h: &'a [f64],
    pub(super) targets: &'a [f64],
    pub(super) multipliers: &'a [f64],
    pub(super) change_of_measure: ChangeOfMeasure,
    pub(super) repair: Repair,
    pub(super) joint: bool,
}

impl<'a> Calibration<'a> {
    /// The model.
    pub const fn model(&self) -> Model<&'a [f64]> {
        self.model
    }

    /// The fit of each period.
    pub fn periods(&self) -> impl ExactSizeIterator<Item = PeriodFit<'a>> + use<'a> {
        let calibration = *self;
        (0..self.periods.len()).map(move |period| calibration.period(period))
    }

    /// The extraction of each matrix.
    pub fn matrices(&self) -> impl ExactSizeIterator<Item = MatrixFit<'a>> + use<'a> {
        let (withdrawn, repair) = (self.withdrawn.chunks_exact(self.model.states() - 1), self.repair);
        self.matrices.iter().zip(withdrawn).map(move |(record, withdrawn)| MatrixFit {
            tenor: record.tenor,
            withdrawn,
            repair,
            outcome: Outcome::from_number(record.outcome),
            no_logarithm: record.no_logarithm != 0,
            negative_rate_removed: record.negative_rate_removed,
            mean_error: record.mean_error,
            max_error: record.max_error,
            distance: record.distance,
        })
    }

    /// Whether `Nearest` minimised its distance over all periods at once. A shifted fit goes by its base's method.
    pub const fn joint(&self) -> bool {
        self.joint
    }

    /// The worst outcome of any period, or of any matrix's least-squares fit.
    pub fn outcome(&self) -> Outcome {
        let numbers = self.periods.iter().map(|fit| fit.outcome).chain(self.matrices.iter().map(|fit| fit.outcome));
        Outcome::from_number(numbers.max().unwrap_or_default())
    }

    /// The period with the largest error in a default probability, and its index.
    pub fn worst_period(&self) -> (usize, PeriodFit<'a>) {
        let error = |period: usize| self.periods[period].worst_error.abs();
        let worst =
            (0..self.periods.len()).fold(0, |worst, period| if error(period) > error(worst) { period } else { worst });
        (worst, self.period(worst))
    }

    fn period(&self, period: usize) -> PeriodFit<'a> {
        let (record, states) = (&self.periods[period], self.model.states());
        let ordering = |rate: f64, rating: u32| OrderingViolation { rate, rating: rating as usize };
        PeriodFit {
            end: self.model.period_ends()[period],
            outcome: Outcome::from_number(record.outcome),
            iterations: record.iterations as usize,
            objective: record.objective,
            h: &self.h[period * states..][..states],
            market_default_probabilities: self.targets.chunks_exact(states - 1).nth(period).unwrap_or_default(),
            historical_error: record.historical_error,
            risk_neutral_error: record.risk_neutral_error,
            worst_rating: record.worst_rating as usize,
            worst_error: record.worst_error,
            bounds: record.bounds,
            historical_ordering: ordering(record.historical_disorder, record.historical_disorder_rating),
            risk_neutral_ordering: ordering(record.risk_neutral_disorder, record.risk_neutral_disorder_rating),
        }
    }
}
