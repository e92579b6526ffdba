//! ORE's own `cube.csv.gz`: comments that list the dates and the ids, and then each value that is not zero.

use super::held::Held;
use super::ore;
use super::ore_end::End;
use super::rows::Rows;
use super::sets::{Keep, Sets};
use super::{Body, Cube, CubeLayout};
use crate::input::cell::{plain, words};
use crate::input::error::{Error, Origin, Result, listed, quoted};
use crate::input::limits::{MAX_CUBE_DATES, MAX_HELD_VALUES, MAX_TABLE_BYTES};
use crate::input::memory;
use crate::input::options::Options;

/// The name that stands for the sum of all ids. The file does not say which netting set a trade is in.
const ALL: &str = "all";
const COLUMNS: [&str; 5] = ["id", "date", "sample", "depth", "value"];
const VALUE_COLUMN: usize = 4;

/// The comments at the top of a file, as far as they have been read.
#[derive(Default)]
pub struct Preamble {
    /// Each `key : value`, with the lines below it.
    entries: Vec<(String, Vec<String>)>,
    bytes: usize,
}

impl Preamble {
    /// Takes in the current row, and returns whether it is the header that ends the comments.
    pub fn is_complete_with(&mut self, rows: &Rows) -> Result<bool> {
        let is_column = |(position, name): (usize, &&str)| words::column_key(&rows.cell(position).text) == *name;
        if self.values("asof").is_some() && COLUMNS.iter().enumerate().all(is_column) {
            return Ok(true);
        }
        if !rows.field(0).starts_with(b"#") {
            return Ok(false);
        }
        self.bytes += rows.record.fields.as_slice().len();
        if self.bytes > MAX_TABLE_BYTES {
            return Err(rows.origin().too_large(MAX_TABLE_BYTES, "bytes of comments").line(rows.record.line));
        }
        let fields = rows.record.fields.iter().filter(|field| !field.is_empty()).map(String::from_utf8_lossy);
        let line = plain(fields.collect::<Vec<_>>().join(",").trim_start().trim_start_matches('#'));
        // An id may hold a colon, and the ids come last.
        let is_in_ids = self
            .entries
            .last()
            .is_some_and(|(key, ids)| key == "ids" && self.count("numids").is_some_and(|count| ids.len() < count));
        let has_room = self.entries.len() < 64;
        match (line.split_once(':').filter(|_| !is_in_ids), self.entries.last_mut()) {
            (Some((key, value)), _) if has_room => {
                let value = Some(value.trim()).filter(|value| !value.is_empty()).map(str::to_owned);
                self.entries.push((key.trim().to_lowercase(), value.into_iter().collect()));
            }
            (None, Some((_, values))) => values.push(line),
            _ => {}
        }
        Ok(false)
    }

    fn values(&self, key: &str) -> Option<&[String]> {
        self.entries.iter().find(|(own, _)| own == key).map(|(_, values)| values.as_slice())
    }

    fn count(&self, key: &str) -> Option<usize> {
        self.values(key)?.first()?.parse().ok().filter(|&count| count > 0)
    }

    /// The list under `key`, if it is as long as `count_key` says.
    fn list(&self, key: &str, count_key: &str) -> Option<&[String]> {
        self.values(key).filter(|values| Some(values.len()) == self.count(count_key))
    }
}

pub struct Native {
    origin: Origin,
    years: Vec<f64>,
    samples: usize,
    ids: Vec<String>,
    /// For each id, its values by their place in a cube with a row for each date, in that order.
    values: Vec<Vec<(u32, f64)>>,
}

pub fn read(mut rows: Rows, preamble: Preamble, keep: Keep<'_>, options: &Options) -> Result<Native> {
    let parts = (
        preamble.values("asof"),
        preamble.list("dates", "numdates"),
        preamble.list("ids", "numids"),
        preamble.count("samples"),
    );
    let (Some([today]), Some(later), Some(ids), Some(samples)) = parts else {
        return Err(rows.invalid(
            "ORE's comments above this header do not list its dates, ids and samples; export the cube again",
        ));
    };
    if later.len() >= MAX_CUBE_DATES {
        return Err(rows.origin().too_large(MAX_CUBE_DATES, "dates"));
    }
    if samples.saturating_mul(later.len() + 1) > MAX_HELD_VALUES {
        return Err(rows.origin().too_large(MAX_HELD_VALUES, "values in a netting set; a plain cube may be larger"));
    }
    let texts: Vec<&str> = [today].into_iter().chain(later).map(String::as_str).collect();
    let years = ore::year_fractions(&texts, options, &mut rows.numbers.origin)?;
    let is_kept: Vec<bool> = match keep {
        Keep::First if ids.len() > 1 => return Err(several(ids, rows.origin())),
        Keep::Named(name) if ids.iter().any(|id| id == name) || !name.eq_ignore_ascii_case(ALL) => {
            ids.iter().map(|id| id == name).collect()
        }
        _ => vec![true; ids.len()],
    };
    let (mut values, mut count, mut has_depths) = (vec![Vec::<(u32, f64)>::new(); ids.len()], 0, false);
    let mut end = End::default();
    while rows.advance()? {
        if rows.field(0).starts_with(b"#") || rows.record.width() == 0 {
            rows.skip()?;
            continue;
        }
        let [id, date, sample, depth] = [0, 1, 2, 3].map(|position| rows.index(position, COLUMNS[position]));
        let (id, date, sample, depth) = (id?, date?, sample?, depth?);
        if id >= ids.len()
            || date >= years.len()
            || sample >= if date == 0 { 1 } else { samples }
            || !rows.field(COLUMNS.len()).is_empty()
        {
            return Err(rows.invalid("the line is outside the cube that the comments describe; export the cube again"));
        }
        has_depths |= depth > 0;
        end.see([id, date, sample]);
        if depth == 0 && is_kept[id] {
            count += 1;
            if count > MAX_HELD_VALUES {
                return Err(rows.origin().too_large(MAX_HELD_VALUES, "values in memory").line(rows.record.line));
            }
            let value = rows.number(VALUE_COLUMN, &[VALUE_COLUMN]).map_err(|error| error.column("value"))?;
            let (own, place) = (&mut values[id], (date * samples + sample) as u32);
            let is_repeat = own.last().is_some_and(|&(last, _)| last == place) || own.len() > years.len() * samples;
            memory::reserve(own, 1, rows.origin())?;
            own.push((place, value));
            // It is reported below, without the rest of the file in memory.
            if is_repeat {
                break;
            }
        }
    }
    let mut origin = rows.numbers.origin;
    if count == 0 && is_kept.iter().all(|&kept| kept) {
        return Err(origin.invalid("there are no values below the header; export the cube again"));
    }
    for (id, values) in ids.iter().zip(&mut values) {
        values.sort_unstable_by_key(|&(place, _)| place);
        if let Some(pair) = values.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let (date, sample) = (pair[0].0 as usize / samples, pair[0].0 as usize % samples);
            return Err(origin.invalid(format!(
                "sample {sample} of date {date} is repeated in {}; export the cube again",
                quoted(id)
            )));
        }
    }
    end.check(ids, &texts, samples, &mut origin)?;
    if has_depths {
        origin.note(ore::DEPTH_NOTE);
    }
    Ok(Native { origin, years, samples, ids: ids.to_vec(), values })
}

fn several(ids: &[String], origin: &Origin) -> Error {
    origin.ambiguous(format!(
        "it holds {}, which may be netting sets or trades; choose one with \
         --netting-set ID, or sum the trades of one set with --netting-set {ALL}",
        listed(ids)
    ))
}

impl Sets for Native {
    fn names(&self) -> Vec<&str> {
        self.ids.iter().map(String::as_str).collect()
    }

    fn cube(&self, wanted: Option<&str>) -> Result<Cube> {
        let mut origin = self.origin.clone();
        let (name, summed) = match (wanted, self.ids.iter().position(|id| Some(id.as_str()) == wanted)) {
            (_, Some(at)) => (self.ids[at].as_str(), at..at + 1),
            (None, _) if self.ids.len() == 1 => (self.ids[0].as_str(), 0..1),
            (None, _) => return Err(several(&self.ids, &origin)),
            (Some(name), _) if name.eq_ignore_ascii_case(ALL) => {
                origin.note(format!("summed {} as one netting set", listed(&self.ids)));
                (ALL, 0..self.ids.len())
            }
            (Some(name), _) => {
                let (name, ids) = (quoted(name), listed(&self.ids));
                return Err(origin.invalid(format!(
                    "there is no {name}; pass --netting-set with one of {ids}, or \
                     with {ALL} if they are the trades of one set"
                )));
            }
        };
        let mut values = memory::zeros(self.years.len() * self.samples, &origin)?;
        self.values[summed].iter().flatten().for_each(|&(place, value)| values[place as usize] += value);
        let today = values[0];
        values[..self.samples].fill(today);
        let body = Body::Held(Held::by_date(values, self.samples), origin);
        Ok(Cube { netting_set: Some(name.to_owned()), ..Cube::new(self.years.clone(), CubeLayout::OreNative, body) })
    }
}
