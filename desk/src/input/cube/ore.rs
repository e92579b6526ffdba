//! ORE's `netcube.csv` and `rawcube.csv`: a row for each value of a netting set or of a trade, in any order.

use std::collections::{BTreeMap, BTreeSet};

use super::held::Held;
use super::ore_samples::Samples;
use super::rows::Rows;
use super::sets::{Keep, Sets};
use super::{Body, Cube, CubeLayout};
use crate::digits::counted;
use crate::input::axis::{self, Owner};
use crate::input::cell::{Cell, words};
use crate::input::error::{Origin, Result, listed, quoted};
use crate::input::limits::{MAX_HELD_VALUES, MAX_ORE_IDS, MAX_YEARS};
use crate::input::memory;
use crate::input::options::Options;

pub const DEPTH_NOTE: &str = "read depth 0 and ignored the deeper values";
/// Enough names to choose from in a message.
const MAX_LISTED_SETS: usize = 32;

pub struct Columns {
    id: usize,
    date_index: usize,
    date: usize,
    sample: usize,
    value: usize,
    depth: Option<usize>,
    /// Filled only in ORE's cube of trades.
    parent_set: Option<usize>,
    count: usize,
}

impl Columns {
    /// `None` unless the row is ORE's header.
    pub fn find(cells: &[Cell], rows: &Rows) -> Result<Option<Self>> {
        let keys: Vec<String> = cells.iter().map(|cell| words::column_key(&cell.text)).collect();
        let position = |name: &str| keys.iter().position(|key| key.eq_ignore_ascii_case(name));
        if ["DateIndex", "Sample", "Depth"].into_iter().filter_map(position).count() < 2 {
            return Ok(None);
        }
        let required = |name: &str| {
            position(name)
                .ok_or_else(|| rows.invalid(format!("ORE's header lacks the column `{name}`; export the cube again")))
        };
        Ok(Some(Self {
            id: required("Id")?,
            date_index: required("DateIndex")?,
            date: required("Date")?,
            sample: required("Sample")?,
            value: required("Value")?,
            depth: position("Depth"),
            parent_set: position("NettingSet"),
            count: cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1),
        }))
    }

    fn id_of(&self, rows: &Rows) -> Id {
        let name = rows.cell(self.id).text;
        let parent = self
            .parent_set
            .map(|position| rows.cell(position))
            .filter(|cell| !cell.is_empty() && !words::is_undefined(&cell.text));
        Id { is_trade: parent.is_some(), netting_set: parent.map_or_else(|| name.clone(), |cell| cell.text), name }
    }
}

/// A trade, or a netting set that has been summed already.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Id {
    netting_set: String,
    name: String,
    /// Its rows name a netting set, which may have the same id as the trade.
    is_trade: bool,
}

/// The id of the row before, as its fields spell it. Rows mostly come by id, so this saves looking each one up.
struct LastId {
    name: Vec<u8>,
    parent: Vec<u8>,
    /// The index of its samples, unless it is passed over.
    samples: Option<usize>,
}

pub struct Ore {
    origin: Origin,
    options: Options,
    /// In the order of their names, so that a sum does not depend on that of the rows.
    held: BTreeMap<Id, Samples>,
    /// Some of the netting sets that were not kept.
    passed_over: BTreeSet<String>,
}

pub fn read(mut rows: Rows, columns: &Columns, keep: Keep<'_>, options: &Options) -> Result<Ore> {
    let (mut held, mut passed_over) = (BTreeMap::<Id, usize>::new(), BTreeSet::new());
    let (mut all, mut count, mut has_depths) = (Vec::<Samples>::new(), 0, false);
    let mut last: Option<LastId> = None;
    while rows.advance()? {
        if is_remark(&rows, columns) {
            rows.skip()?;
            continue;
        }
        let (name, parent) =
            (rows.field(columns.id), columns.parent_set.map_or(&[][..], |position| rows.field(position)));
        if last.as_ref().is_none_or(|last| last.name != name || last.parent != parent) {
            let id = columns.id_of(&rows);
            let is_kept = match keep {
                Keep::All => true,
                Keep::First => held.keys().next().is_none_or(|first| first.netting_set == id.netting_set),
                Keep::Named(wanted) => wanted == id.netting_set || wanted == id.name,
            };
            if !is_kept && passed_over.len() < MAX_LISTED_SETS {
                passed_over.insert(id.netting_set.clone());
            }
            let next = held.len();
            let samples = is_kept.then(|| *held.entry(id).or_insert(next));
            last = Some(LastId { name: name.to_vec(), parent: parent.to_vec(), samples });
            all.resize_with(held.len(), Samples::default);
        }
        let Some(at) = last.as_ref().and_then(|last| last.samples) else {
            continue;
        };
        if columns.depth.map(|depth| rows.index(depth, "Depth")).transpose()?.is_some_and(|depth| depth > 0) {
            has_depths = true;
            continue;
        }
        if rows.record.width() > columns.count {
            return Err(rows.invalid("the row has more fields than the header; look for a stray separator"));
        }
        count += 1;
        if count > MAX_HELD_VALUES || all.len() > MAX_ORE_IDS {
            let limit = format!("values of {MAX_ORE_IDS} trades or netting sets; a plain cube may be larger");
            return Err(rows.origin().too_large(MAX_HELD_VALUES, &limit).line(rows.record.line));
        }
        let (date_index, sample) =
            (rows.index(columns.date_index, "DateIndex")?, rows.index(columns.sample, "Sample")?);
        let value = rows.number(columns.value, &[columns.value]).map_err(|error| error.column("Value"))?;
        all[at].insert(date_index, sample, value, rows.field(columns.date), &rows)?;
    }
    let mut origin = rows.numbers.origin;
    if count == 0 && passed_over.is_empty() {
        return Err(origin.invalid("there are no values below the header; export the cube again"));
    }
    if has_depths {
        origin.note(DEPTH_NOTE);
    }
    let held = held.into_iter().map(|(id, at)| (id, std::mem::take(&mut all[at]))).collect();
    Ok(Ore { origin, options: options.clone(), held, passed_over })
}

impl Sets for Ore {
    fn names(&self) -> Vec<&str> {
        let names: BTreeSet<&String> = self.held.keys().map(|id| &id.netting_set).chain(&self.passed_over).collect();
        names.into_iter().map(String::as_str).collect()
    }

    fn cube(&self, wanted: Option<&str>) -> Result<Cube> {
        let mut origin = self.origin.clone();
        let name = match wanted.map_or_else(|| self.names(), |name| vec![name]).as_slice() {
            &[name] => name,
            names => {
                return Err(origin.ambiguous(format!(
                    "it holds the netting sets {}; choose one with --netting-set ID",
                    listed(names)
                )));
            }
        };
        let parts = self.parts(name, &mut origin)?;
        let is_raw = parts.iter().any(|(id, _)| id.name != id.netting_set);
        let paths = parts.iter().map(|(_, samples)| samples.paths).max().unwrap_or(0);
        let dates = parts.iter().map(|(_, samples)| samples.date_count).max().unwrap_or(0);
        if dates < 2 {
            return Err(origin.invalid("there is no date after time zero; export the cube again"));
        }
        let (mut values, mut texts) = (Vec::new(), Vec::new());
        for date in 0..dates {
            parts.iter().try_for_each(|(id, samples)| samples.check(date, paths, &id.name, &origin))?;
            texts.push(parts[0].1.date_text(date));
            if let Some((id, _)) = parts[1..].iter().find(|(_, samples)| samples.date_text(date) != texts[date]) {
                return Err(origin.invalid(format!(
                    "date {date} of {} is not that of the other trades; export the cube again",
                    quoted(&id.name)
                )));
            }
            memory::reserve(&mut values, (dates - date) * paths, &origin)?;
            values.resize((date + 1) * paths, 0.0);
            parts.iter().for_each(|(_, samples)| samples.add_to(date, &mut values[date * paths..]));
        }
        let years = year_fractions(&texts.iter().map(String::as_str).collect::<Vec<_>>(), &self.options, &mut origin)?;
        let (layout, body) = (
            if is_raw { CubeLayout::OreRaw } else { CubeLayout::OreNet },
            Body::Held(Held::by_date(values, paths), origin),
        );
        Ok(Cube { netting_set: Some(name.to_owned()), ..Cube::new(years, layout, body) })
    }
}

impl Ore {
    /// What is summed for a name: the set itself, or its trades, or the one trade that has the name.
    fn parts(&self, name: &str, origin: &mut Origin) -> Result<Vec<(&Id, &Samples)>> {
        let first = Id { netting_set: name.to_owned(), ..Id::default() };
        let in_set: Vec<_> = self.held.range(first..).take_while(|(id, _)| id.netting_set == name).collect();
        if let Some(&summed) = in_set.iter().find(|(id, _)| !id.is_trade) {
            return Ok(vec![summed]);
        }
        if !in_set.is_empty() {
            origin.note(format!("summed {} of {}", counted(in_set.len() as u64, "trade"), quoted(name)));
            return Ok(in_set);
        }
        let Some(trade) = self.held.iter().find(|(id, _)| id.name == name) else {
            let (name, names) = (quoted(name), listed(self.names()));
            return Err(
                origin.invalid(format!("there is no netting set {name}; pass --netting-set with one of {names}"))
            );
        };
        origin.note(format!("{} is one trade of the netting set {}", quoted(name), quoted(&trade.0.netting_set)));
        Ok(vec![trade])
    }
}

/// Act/365 from the first date, which is ORE's today. The dates must rise.
pub fn year_fractions(texts: &[&str], options: &Options, origin: &mut Origin) -> Result<Vec<f64>> {
    let dates = axis::calendar(texts, Owner::Cube, origin).map_err(|(_, error)| error.column("Date"))?;
    let years: Vec<f64> = dates.iter().map(|date| date.years_since(dates[0])).collect();
    if let Some(at) = years.windows(2).position(|pair| pair[1] <= pair[0] || pair[1] > MAX_YEARS) {
        let problem = format!(
            "date {}, {}, is not a date after the one before; export the cube again",
            at + 1,
            quoted(texts[at + 1])
        );
        return Err(origin.invalid(problem).column("Date"));
    }
    if let Some(today) = options.as_of.filter(|&today| today != dates[0]) {
        origin.warn(format!("its dates count from its own first, {}, and not from --as-of, {today}", dates[0]));
    }
    if options.dates.is_some() {
        origin.note("ORE's cube has its own dates, so --dates has no effect on it");
    }
    Ok(years)
}

/// A blank line, a comment, a footnote, a total or the header again. A lost value is noticed later as a gap.
fn is_remark(rows: &Rows, columns: &Columns) -> bool {
    let has_digit = |position: usize| rows.field(position).iter().any(u8::is_ascii_digit);
    let is_total = || rows.field(columns.date).is_empty() && words::is_summary(&rows.cell(columns.id).text);
    !(has_digit(columns.date_index) || has_digit(columns.sample)) || is_total()
}
