//! Collects an ORE cube's values, checks that none is missing or repeated, and hands them out by path.

use super::calendar;
use super::rows::Rows;
use crate::input::error::{Origin, Result, quoted};
use crate::input::file::records;
use crate::input::limits::{MAX_CUBE_DATES, MAX_ORE_VALUES};

/// Values are kept as they come, so memory follows the file's size and not the indices that it claims.
#[derive(Default)]
struct Date {
    text: Vec<u8>,
    samples: Vec<u32>,
    values: Vec<f64>,
}

#[derive(Default)]
pub struct Samples {
    dates: Vec<Date>,
    paths: usize,
    count: usize,
}

impl Samples {
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn insert(
        &mut self,
        date_index: usize,
        sample: usize,
        value: f64,
        date_text: &[u8],
        rows: &Rows,
    ) -> Result<()> {
        if date_index >= MAX_CUBE_DATES {
            return Err(rows.origin.too_large(MAX_CUBE_DATES, "dates").line(rows.line));
        }
        if (date_index == 0) != (sample == 0) {
            return Err(rows
                .invalid("ORE gives sample 0 to time zero and counts from 1 on other dates; export the cube again")
                .column("Sample"));
        }
        if date_index >= self.dates.len() {
            self.dates.resize_with(date_index + 1, Date::default);
        }
        (self.paths, self.count) = (self.paths.max(sample), self.count + 1);
        if self.paths.saturating_mul(self.dates.len()).max(self.count) > MAX_ORE_VALUES {
            return Err(rows
                .origin
                .too_large(MAX_ORE_VALUES, "values in a netting set; a plain cube may be larger")
                .line(rows.line));
        }
        let date = &mut self.dates[date_index];
        if date.values.is_empty() {
            date.text = date_text.to_vec();
        } else if date.text != date_text {
            let [here, before] = [date_text, &date.text].map(|text| quoted(&records::cell(text).text));
            return Err(rows
                .invalid(format!("date {date_index} is {here} here and {before} above; export the cube again"))
                .column("Date"));
        }
        date.samples.push(sample as u32);
        date.values.push(value);
        Ok(())
    }

    pub fn into_cube(self, netting_set: String, origin: &Origin) -> Result<(Vec<f64>, OreCube)> {
        if self.dates.len() < 2 {
            return Err(origin.invalid("there is no date after time zero; export the cube again"));
        }
        let texts: Vec<String> = self.dates.iter().map(|date| records::cell(&date.text).text).collect();
        let mut by_date = Vec::with_capacity(texts.len());
        for (index, date) in self.dates.into_iter().enumerate() {
            let expected = if index == 0 { 0..=0 } else { 1..=self.paths as u32 };
            by_date.push(in_sample_order(date, expected).map_err(|(sample, fault)| {
                let when =
                    if texts[index].is_empty() { String::new() } else { format!(" ({})", quoted(&texts[index])) };
                origin.invalid(format!(
                    "sample {sample} of date {index}{when} is {fault} in {}; export the cube again",
                    quoted(&netting_set)
                ))
            })?);
        }
        Ok((calendar::year_fractions(&texts, origin)?, OreCube { netting_set, by_date, paths: self.paths, next: 0 }))
    }
}

fn in_sample_order(
    date: Date,
    expected: std::ops::RangeInclusive<u32>,
) -> std::result::Result<Vec<f64>, (u32, &'static str)> {
    let mut pairs: Vec<(u32, f64)> = date.samples.into_iter().zip(date.values).collect();
    pairs.sort_unstable_by_key(|&(sample, _)| sample);
    if let Some(pair) = pairs.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err((pair[0].0, "repeated"));
    }
    match expected.enumerate().find(|&(at, sample)| pairs.get(at).is_none_or(|pair| pair.0 != sample)) {
        Some((_, sample)) => Err((sample, "missing")),
        None => Ok(pairs.iter().map(|&(_, value)| value).collect()),
    }
}

pub struct OreCube {
    pub netting_set: String,
    /// Time zero has one value, which all paths share.
    by_date: Vec<Vec<f64>>,
    paths: usize,
    next: usize,
}

impl OreCube {
    /// Returns whether there was another path.
    pub fn append_path(&mut self, block: &mut Vec<f64>) -> bool {
        if self.next == self.paths {
            return false;
        }
        block.push(self.by_date[0][0]);
        block.extend(self.by_date[1..].iter().map(|values| values[self.next]));
        self.next += 1;
        true
    }

    pub fn progress(&self) -> f64 {
        self.next as f64 / self.paths as f64
    }
}
