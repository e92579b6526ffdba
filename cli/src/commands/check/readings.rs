//! Reads a file as each kind of input, with the reader that the other commands use.

use anyhow::{Context, Result};
use rxva_desk::Notes;
use rxva_desk::input::{self, Cube, DiscountQuote, Options, RatingCurves, RatingMatrix, Scale, Source};
use rxva_desk::model::RatingModel;
use rxva_desk::pricing::{Deal, Party};

use super::guess::Kind;
use super::shown::{Fact, Shown};
use crate::output::Table;
use crate::output::numbers::{counted, tenor, trimmed};

/// A cube is read in blocks of about this many values.
const BLOCK_VALUES: usize = 1 << 17;

/// What a file is read beside.
pub struct Beside<'a> {
    pub options: &'a Options,
    pub model: Option<RatingModel>,
    /// With its tenor.
    pub matrix: Option<(RatingMatrix, f64)>,
}

impl Beside<'_> {
    pub fn read(&self, kind: Kind, source: &Source) -> Result<Shown> {
        let options = self.options;
        Ok(match kind {
            Kind::Matrix => square(kind, self.aligned(input::read_matrix(source, options)?, RatingMatrix::aligned_to)?),
            Kind::Generator => {
                square(kind, self.aligned(input::read_generator(source, options)?, RatingMatrix::aligned_to)?)
            }
            Kind::Pd => {
                let read = match &self.matrix {
                    Some((matrix, years)) => input::read_default_probabilities_beside(source, options, matrix, *years),
                    None => input::read_default_probabilities(source, options),
                };
                curves(kind, self.aligned(read?, RatingCurves::aligned_to)?)
            }
            Kind::Spreads => {
                curves(kind, self.aligned(input::read_spreads(source, options)?, RatingCurves::aligned_to)?)
            }
            Kind::OwnPd => curves(kind, input::read_own_probabilities(source, options, None)?),
            Kind::OwnSpreads => curves(kind, input::read_own_spreads(source, options)?.curves),
            Kind::Discount => discount(input::read_discount_curve(source, options)?),
            Kind::Funding => {
                let read = self.aligned(input::read_funding(source, options)?, input::Funding::aligned_to)?;
                let shown = Shown::new(kind, &read.file, counted(read.ratings.len() as u64, "row"), &read.notes);
                by_rating(
                    shown,
                    "In basis points",
                    &read.ratings,
                    [("borrowing", &read.borrowing), ("lending", &read.lending)],
                    1e4,
                )
            }
            Kind::Thresholds => {
                let read = self.aligned(input::read_thresholds(source, options)?, input::Thresholds::aligned_to)?;
                let shown = Shown::new(kind, &read.file, counted(read.ratings.len() as u64, "row"), &read.notes);
                by_rating(
                    shown,
                    "What each party may owe before it posts",
                    &read.ratings,
                    [("bank", &read.bank), ("counterparty", &read.counterparty)],
                    1.0,
                )
            }
            Kind::Portfolio => {
                let read = input::read_portfolio(source, options)?;
                let shown = Shown::new(kind, &read.file, counted(read.sigmas.len() as u64, "term"), &read.notes);
                by_time(shown, "Terms", ("lifetimes", &read.lifetimes), ("sigmas", &read.sigmas), 1.0)
            }
            Kind::Cube => cube(Cube::open(source, options)?)?,
            Kind::Book => book(&input::read_text_table(source, options, &["netting_set", "cube"])?)?,
            Kind::Csa => self.csa(source)?,
            Kind::Model => model(source)?,
        })
    }

    fn aligned<T>(&self, read: T, align: fn(T, &Scale) -> input::Result<T>) -> input::Result<T> {
        match &self.model {
            Some(model) => align(read, model.scale()),
            None => Ok(read),
        }
    }

    fn csa(&self, source: &Source) -> Result<Shown> {
        let model = self
            .model
            .as_ref()
            .with_context(|| format!("{}: a CSA's ratings are a model's; pass --model MODEL", source.name()))?;
        let best = &model.scale().ratings()[0];
        let mut deal =
            Deal::new(Party::bank(model.clone(), best, 1.0)?, Party::counterparty(model.clone(), best, 1.0)?);
        let mut shown =
            Shown::new(Kind::Csa, source.name(), format!("its terms fit the ratings of {}", model.scale().file()), &[]);
        deal.add_csa(source, self.options, &mut shown.notes)?;
        let tables = deal.terms();
        let as_fact = |table: &Table| {
            Fact::List([&table.header].into_iter().chain(&table.rows).map(|row| row[..].into()).collect())
        };
        let shown = shown.with_fact("terms", Fact::List(tables.iter().map(as_fact).collect()));
        Ok(tables.into_iter().fold(shown, Shown::with_table))
    }
}

fn figure(value: f64) -> String {
    if value.is_infinite() { "unlimited".to_owned() } else { trimmed(value, 6) }
}

fn rows(values: &[f64], width: usize) -> Fact {
    Fact::List(values.chunks(width).map(Fact::from).collect())
}

fn square(kind: Kind, read: RatingMatrix) -> Shown {
    let labels = read.scale.labels();
    let summary = format!(
        "{}, and {} for default",
        counted(read.scale.ratings().len() as u64, "rating"),
        labels[labels.len() - 1]
    );
    let (title, times) = if kind == Kind::Matrix {
        ("In percent, from the rating down to the rating across", 100.0)
    } else {
        ("Rates a year", 1.0)
    };
    let withdrawn = (kind == Kind::Matrix).then(|| "withdrawn".to_owned());
    let mut table = Table::across(title, "", labels.iter().cloned().chain(withdrawn.clone()));
    for (label, row) in labels.iter().zip(read.values.chunks(labels.len())) {
        let rest = withdrawn.as_ref().map(|_| (1.0 - row.iter().sum::<f64>()).max(0.0));
        table.push(label, row.iter().copied().chain(rest).map(|value| trimmed(times * value, 4)));
    }
    let shown = Shown::new(kind, &read.file, summary, &read.notes).with_table(table);
    shown.with_fact("ratings", labels).with_fact("matrix", rows(&read.values, labels.len()))
}

fn curves(kind: Kind, read: RatingCurves) -> Shown {
    let (title, times) = if matches!(kind, Kind::Pd | Kind::OwnPd) {
        ("Cumulative, in percent", 100.0)
    } else {
        ("In basis points", 1e4)
    };
    let mut table = Table::across(title, "", read.tenors.iter().copied().map(tenor));
    for (label, curve) in read.ratings.iter().zip(read.values.chunks(read.tenors.len())) {
        table.push(label, curve.iter().map(|value| figure(times * value)));
    }
    let table = if read.tenors.len() > read.ratings.len().max(10) { table.transposed("") } else { table };
    let summary = format!(
        "{} of {}, to {}",
        counted(read.ratings.len() as u64, "curve"),
        counted(read.tenors.len() as u64, "tenor"),
        tenor(read.tenors[read.tenors.len() - 1])
    );
    let shown = Shown::new(kind, &read.file, summary, &read.notes).with_table(table);
    shown
        .with_fact("values", rows(&read.values, read.tenors.len()))
        .with_fact("ratings", &read.ratings[..])
        .with_fact("tenors", &read.tenors[..])
}

fn discount(read: input::DiscountCurve) -> Shown {
    let summary =
        format!("{}, to {}", counted(read.tenors.len() as u64, "tenor"), tenor(read.tenors[read.tenors.len() - 1]));
    let (title, key, times) = match read.quote {
        DiscountQuote::ZeroRate => ("Continuously compounded, in percent", "zero_rates", 100.0),
        DiscountQuote::Factor => ("Discount factors", "factors", 1.0),
    };
    by_time(
        Shown::new(Kind::Discount, &read.file, summary, &read.notes),
        title,
        ("tenors", &read.tenors),
        (key, &read.values),
        times,
    )
}

/// `times` scales the values in the table.
fn by_rating(shown: Shown, title: &str, ratings: &[String], columns: [(&str, &[f64]); 2], times: f64) -> Shown {
    let mut table = Table::new(title, ["rating", columns[0].0, columns[1].0]);
    ratings
        .iter()
        .enumerate()
        .for_each(|(row, rating)| table.push(rating, columns.map(|(_, values)| figure(times * values[row]))));
    columns.iter().fold(shown.with_table(table).with_fact("ratings", ratings), |shown, (key, values)| {
        shown.with_fact(key, *values)
    })
}

fn by_time(shown: Shown, title: &str, years: (&str, &[f64]), values: (&str, &[f64]), times: f64) -> Shown {
    let mut table = Table::new(title, [years.0, values.0].map(|key| key.replace('_', " ")));
    years.1.iter().zip(values.1).for_each(|(&years, value)| table.push(tenor(years), [figure(times * value)]));
    shown.with_table(table).with_fact(years.0, years.1).with_fact(values.0, values.1)
}

/// Reads every path, since a plain cube is checked only as it is read.
fn cube(mut cube: Cube) -> Result<Shown> {
    let dates = cube.dates().to_vec();
    let (mut sums, mut least, mut most) =
        (vec![0.0; dates.len()], vec![f64::INFINITY; dates.len()], vec![f64::NEG_INFINITY; dates.len()]);
    let (mut block, mut paths) = (Vec::new(), 0);
    while let taken @ 1.. = cube.read_block(BLOCK_VALUES / dates.len(), &mut block)? {
        paths += taken;
        for (date, &value) in (0..dates.len()).cycle().zip(&block) {
            (sums[date], least[date], most[date]) = (sums[date] + value, least[date].min(value), most[date].max(value));
        }
    }
    let (means, horizon): (Vec<f64>, f64) =
        (sums.iter().map(|sum| sum / paths as f64).collect(), dates[dates.len() - 1]);
    let mut table = Table::new("Values over the paths", ["date", "least", "mean", "most"]);
    (0..dates.len()).for_each(|date| {
        table.push(tenor(dates[date]), [least[date], means[date], most[date]].map(|value| trimmed(value, 4)))
    });
    let set = cube.netting_set().map(|name| format!(", netting set {name}, already discounted")).unwrap_or_default();
    let summary = format!(
        "{} of {} to {} ({}{set})",
        counted(paths as u64, "path"),
        counted(dates.len() as u64, "date"),
        tenor(horizon),
        cube.layout()
    );
    let shown = Shown::new(Kind::Cube, cube.file(), summary, cube.notes()).with_table(table);
    let shown = shown
        .with_fact("layout", cube.layout().name().to_owned())
        .with_fact("paths", Fact::Count(paths))
        .with_fact("dates", Fact::Count(dates.len()));
    let shown = shown.with_fact("horizon", horizon).with_fact("years", &dates[..]).with_fact("means", &means[..]);
    Ok(shown
        .with_fact("netting_set", Fact::Text(cube.netting_set().map(str::to_owned)))
        .with_fact("discounted", Fact::Flag(cube.is_discounted())))
}

fn book(read: &input::TextTable) -> Result<Shown> {
    let mut table =
        Table::new("Its rows; the files that they name are not opened", read.headings()).with_name_columns(usize::MAX);
    for row in 0..read.rows() {
        read.check_row(row)?;
        table.rows.push((0..table.header.len()).map(|column| read.text(row, column).to_owned()).collect());
    }
    let shown = Shown::new(Kind::Book, read.file(), counted(read.rows() as u64, "netting set"), read.notes());
    Ok(shown
        .with_fact("columns", &table.header[..])
        .with_fact("rows", Fact::List(table.rows.iter().map(|row| row[..].into()).collect()))
        .with_table(table))
}

fn model(source: &Source) -> Result<Shown> {
    let mut notes = Notes::default();
    let model = RatingModel::read(source, &mut notes)?;
    let (labels, ends) = (model.scale().labels(), model.chains().period_ends());
    let made = if model.calibration().is_some() { "calibrated" } else { "imported" };
    let summary = format!(
        "{made}, with the states {} and {} to {}",
        labels.join(", "),
        counted(ends.len() as u64, "period"),
        tenor(model.last_tenor())
    );
    let mut shown = Shown::new(Kind::Model, source.name(), summary, &[])
        .with_fact("ratings", labels)
        .with_fact("period_ends", ends);
    shown.notes = notes;
    Ok(shown)
}
