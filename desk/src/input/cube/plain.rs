//! A plain cube's paths, streamed one row at a time.

use super::plain_header::{Header, Other};
use super::rows::Rows;
use crate::input::cell::{Cell, words};
use crate::input::error::{Result, quoted};
use crate::input::limits::MAX_CUBE_PATHS;

pub struct PlainCube {
    header: Header,
    paths: usize,
    /// The first line of text below a path. It is a footnote only if no path follows.
    footnote: Option<u64>,
}

impl PlainCube {
    pub fn new(header: Header) -> Self {
        Self { header, paths: 0, footnote: None }
    }

    /// Returns whether there was another path.
    pub fn append_path(&mut self, rows: &mut Rows, block: &mut Vec<f64>) -> Result<bool> {
        while rows.advance()? {
            if !self.holds_path(rows)? {
                rows.skip()?;
                continue;
            }
            if let Some(line) = self.footnote {
                return Err(rows
                    .origin
                    .invalid("there is text among the paths; correct or remove the line")
                    .line(line));
            }
            if self.paths == MAX_CUBE_PATHS {
                return Err(rows.origin.too_large(MAX_CUBE_PATHS, "paths"));
            }
            self.refuse_stray_values(rows)?;
            for &position in &self.header.positions {
                let value = rows.number(position, &self.header.positions);
                block.push(value.map_err(|error| {
                    error.row(&format!("path {}", self.paths + 1)).column(&self.header.headings[position])
                })?);
            }
            self.paths += 1;
            return Ok(true);
        }
        if self.paths == 0 {
            return Err(rows.origin.invalid("there are no paths; add one row for each below the dates"));
        }
        Ok(false)
    }

    fn holds_path(&mut self, rows: &mut Rows) -> Result<bool> {
        let mut names = self.header.others.iter().filter(|(_, other)| *other == Other::PathName);
        if names.any(|&(position, _)| words::is_summary(&rows.cell(position).text)) {
            if self.footnote.is_none() {
                rows.origin.note(format!("ignored line {}, which sums up the others", rows.line));
                self.footnote = Some(rows.line);
            }
            return Ok(false);
        }
        if self.header.positions.iter().take(2).all(|&position| rows.quick_number(position).is_some()) {
            return Ok(true);
        }
        let cells = rows.cells()?;
        let Some(first) = cells.iter().find(|cell| !cell.is_empty()) else {
            return Ok(false);
        };
        let dated: Vec<&Cell> = self.header.positions.iter().map_while(|&position| cells.get(position)).collect();
        let values = dated.iter().filter(|cell| cell.is_value()).count();
        if self.paths == 0 && values > 0 && dated.iter().all(|cell| cell.is_dash() || cell.is_empty()) {
            return Err(rows
                .origin
                .ambiguous("these dashes may be units or a path of zeros; remove the line, or write 0")
                .line(rows.line));
        }
        let is_remark =
            first.is_text() && words::is_remark(&first.text) && values + 1 < self.header.positions.len().max(3);
        if values > 0 && !is_remark {
            return Ok(true);
        }
        if self.paths > 0 {
            self.footnote.get_or_insert(rows.line);
        }
        Ok(false)
    }

    fn refuse_stray_values(&self, rows: &Rows) -> Result<()> {
        let remarks =
            self.header.others.iter().filter(|(_, other)| *other == Other::Remark).map(|&(position, _)| position);
        let mut undated = remarks.chain(self.header.headings.len()..rows.record.len());
        match undated.find(|&position| !rows.field(position).is_empty() && rows.cell(position).is_value()) {
            Some(position) => {
                let problem = format!(
                    "{} has no date above it; add one, or look for a stray separator",
                    quoted(&rows.cell(position).text)
                );
                Err(rows.invalid(problem).column(&(position + 1).to_string()))
            }
            None => Ok(()),
        }
    }
}
