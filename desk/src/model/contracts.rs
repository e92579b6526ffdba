//! The calendar of standard CDS contracts.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::input::{Date, RatingCurves};
use crate::notes::Notes;
use crate::text::numbers::tenor;

const ROLL_DAY: i8 = 20;
/// The day on which contracts first did not roll.
const HALF_YEARLY_SINCE: (i16, i8, i8) = (2015, 12, ROLL_DAY);

/// What a quote's tenor stands for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Contract {
    /// The tenor as quoted, in years.
    pub tenor: f64,
    /// The day on which it matures, as `2031-12-20`. A tenor that is not a whole number of quarters has none.
    pub maturity: Option<String>,
}

/// When the standard contract of a tenor matures, if the tenor is a whole number of quarters.
///
/// Contracts roll on 20 March, to count from 20 June, and on 20 September, to count from 20 December. Before
/// [`HALF_YEARLY_SINCE`] they rolled on 20 June and 20 December too, and counted from the next roll.
fn standard_maturity(as_of: Date, years: f64) -> Option<Date> {
    let quarters = Some((4.0 * years).round()).filter(|quarters| (4.0 * years - quarters).abs() < 1e-6)?;
    let (year, month, day) = as_of.year_month_day();
    let start_month = match (month, day) {
        _ if (year, month, day) < HALF_YEARLY_SINCE => (i32::from(month) - i32::from(day < ROLL_DAY)) / 3 * 3 + 3,
        today if today < (3, ROLL_DAY) => 0,
        today if today < (9, ROLL_DAY) => 6,
        _ => 12,
    };
    let months = 12 * i32::from(year) + start_month + 3 * quarters as i32 - 1;
    Date::new((months / 12).try_into().ok()?, (months % 12 + 1) as i8, ROLL_DAY)
}

/// Moves each tenor to the end of its standard contract, whose protection lasts through the day of maturity.
pub fn roll(quotes: &mut RatingCurves, as_of: Date, notes: &mut Notes) -> Result<Vec<Contract>> {
    let (file, mut contracts) = (&quotes.file, Vec::new());
    for years in &mut quotes.tenors {
        let maturity = standard_maturity(as_of, *years);
        contracts.push(Contract { tenor: *years, maturity: maturity.map(|date| date.to_string()) });
        match maturity {
            Some(date) => *years = date.years_since(as_of) + 1.0 / 365.0,
            None => notes.note(format!("{file}: {} is no standard contract, so it counts from today", tenor(*years))),
        }
    }
    if let Some(index) = quotes.tenors.windows(2).position(|ends| ends[1] <= ends[0]) {
        let (earlier, later) = (tenor(contracts[index].tenor), tenor(contracts[index + 1].tenor));
        bail!("{file}: on {as_of} the {later} contract ends no later than the {earlier} one; remove one");
    }
    Ok(contracts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contracts_roll_twice_a_year_and_did_every_quarter() {
        for (as_of, years, maturity) in [
            ("2012-01-05", 1.0, "2013-03-20"),
            ("2012-03-19", 1.0, "2013-03-20"),
            ("2012-03-20", 1.0, "2013-06-20"),
            ("2012-06-20", 5.0, "2017-09-20"),
            ("2014-12-20", 1.0, "2016-03-20"),
            ("2015-12-19", 5.0, "2020-12-20"),
            ("2015-12-20", 5.0, "2020-12-20"),
            ("2016-03-19", 5.0, "2020-12-20"),
            ("2027-01-01", 0.25, "2027-03-20"),
            ("2027-03-19", 5.0, "2031-12-20"),
            ("2027-03-20", 5.0, "2032-06-20"),
            ("2027-09-19", 0.5, "2027-12-20"),
            ("2027-09-20", 0.5, "2028-06-20"),
            ("2027-12-31", 1.0, "2028-12-20"),
        ] {
            assert_eq!(standard_maturity(as_of.parse().unwrap(), years).unwrap().to_string(), maturity, "{as_of}");
        }
        assert_eq!(standard_maturity("2027-01-01".parse().unwrap(), 1.0 / 12.0), None);
    }
}
