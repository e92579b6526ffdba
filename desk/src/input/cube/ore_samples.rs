//! Collects the values of one of ORE's trades or netting sets, and checks that none is missing or repeated.

use std::collections::BTreeMap;

use super::rows::Rows;
use crate::input::error::{Origin, Result, quoted};
use crate::input::file::records;
use crate::input::limits::{MAX_CUBE_DATES, MAX_HELD_VALUES};
use crate::input::memory;

/// Values are kept as they come, so memory follows the file's size and not the indices that it claims.
#[derive(Default)]
struct Date {
    text: Vec<u8>,
    samples: Vec<u32>,
    values: Vec<f64>,
}

#[derive(Default)]
pub struct Samples {
    dates: BTreeMap<usize, Date>,
    pub paths: usize,
    /// One more than the last date's index.
    pub date_count: usize,
}

impl Samples {
    pub fn insert(
        &mut self,
        date_index: usize,
        sample: usize,
        value: f64,
        date_text: &[u8],
        rows: &Rows,
    ) -> Result<()> {
        if date_index >= MAX_CUBE_DATES {
            return Err(rows.origin().too_large(MAX_CUBE_DATES, "dates").line(rows.record.line));
        }
        if (date_index == 0) != (sample == 0) {
            return Err(rows
                .invalid("ORE gives sample 0 to time zero and counts from 1 on other dates; export the cube again")
                .column("Sample"));
        }
        (self.paths, self.date_count) = (self.paths.max(sample), self.date_count.max(date_index + 1));
        if self.paths.saturating_mul(self.date_count) > MAX_HELD_VALUES {
            let error = rows.origin().too_large(MAX_HELD_VALUES, "values in a netting set; a plain cube may be larger");
            return Err(error.line(rows.record.line));
        }
        let date = self.dates.entry(date_index).or_default();
        if date.values.is_empty() {
            date.text = date_text.to_vec();
        } else if date.text != date_text {
            let [here, before] = [date_text, &date.text].map(|text| quoted(&records::cell(text).text));
            return Err(rows
                .invalid(format!("date {date_index} is {here} here and {before} above; export the cube again"))
                .column("Date"));
        }
        // Other repeats are found by `check`, but a file of nothing else is refused before it is all in memory.
        if date.samples.last() == Some(&(sample as u32)) || date.samples.len() > self.paths {
            return Err(rows.invalid(format!("a sample of date {date_index} is repeated; export the cube again")));
        }
        memory::reserve(&mut date.samples, 1, rows.origin())?;
        memory::reserve(&mut date.values, 1, rows.origin())?;
        date.samples.push(sample as u32);
        date.values.push(value);
        Ok(())
    }

    /// Empty if the date has no values.
    pub fn date_text(&self, index: usize) -> String {
        self.dates.get(&index).map(|date| records::cell(&date.text).text).unwrap_or_default()
    }

    /// Fails unless this date has each of `paths` samples once. Time zero has one, which all paths share.
    pub fn check(&self, index: usize, paths: usize, id: &str, origin: &Origin) -> Result<()> {
        let (own, mut samples) = (self.dates.get(&index).map_or(&[][..], |date| &date.samples), Vec::new());
        memory::reserve(&mut samples, own.len(), origin)?;
        samples.extend_from_slice(own);
        samples.sort_unstable();
        let expected = if index == 0 { 0..=0 } else { 1..=paths as u32 };
        let repeated = samples.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| (pair[0], "repeated"));
        let missing = || {
            expected
                .enumerate()
                .find(|(at, sample)| samples.get(*at) != Some(sample))
                .map(|(_, sample)| (sample, "missing"))
        };
        let Some((sample, fault)) = repeated.or_else(missing) else {
            return Ok(());
        };
        let when =
            Some(self.date_text(index)).filter(|text| !text.is_empty()).map(|text| format!(" ({})", quoted(&text)));
        let (when, id) = (when.unwrap_or_default(), quoted(id));
        Err(origin.invalid(format!("sample {sample} of date {index}{when} is {fault} in {id}; export the cube again")))
    }

    /// Adds a date that has been checked to `sums`, which has one for each path.
    pub fn add_to(&self, index: usize, sums: &mut [f64]) {
        for (&sample, &value) in
            self.dates.get(&index).into_iter().flat_map(|date| date.samples.iter().zip(&date.values))
        {
            match sample {
                0 => sums.iter_mut().for_each(|sum| *sum += value),
                _ => sums[sample as usize - 1] += value,
            }
        }
    }
}
