//! Cuts text into lines, whatever ends them, without splitting a quoted field or holding more than one long line.

use std::io::{ErrorKind, Read};

use memchr::{memchr, memchr3};

use crate::input::error::{Origin, Result};
use crate::input::limits::MAX_LINE_BYTES;

const READ_BYTES: usize = 64 << 10;

pub struct Lines {
    text: Box<dyn Read + Send>,
    separator: u8,
    buffer: Vec<u8>,
    /// What is still to be handed out is `buffer[start..end]`.
    start: usize,
    end: usize,
    at_end_of_file: bool,
    /// The number of the line at `start`.
    line: u64,
    after_return: bool,
}

impl Lines {
    pub fn new(text: impl Read + Send + 'static, separator: u8) -> Self {
        let (text, buffer) = (Box::new(text), Vec::new());
        Self { text, separator, buffer, start: 0, end: 0, at_end_of_file: false, line: 1, after_return: false }
    }

    /// The next line that is not empty, and the number of the line on which it ends.
    pub fn next(&mut self, origin: &Origin) -> Result<Option<(u64, &[u8])>> {
        let (first_line, mut skipped) = (self.line, 0);
        loop {
            while let Some(&byte @ (b'\n' | b'\r')) = self.buffer[..self.end].get(self.start) {
                self.line += u64::from(!(self.after_return && byte == b'\n'));
                self.after_return = byte == b'\r';
                self.start += 1;
                skipped += 1;
            }
            let pending = &self.buffer[self.start..self.end];
            let found = line_end(pending, self.separator);
            if skipped + found.map_or(pending.len(), |(length, _)| length) > MAX_LINE_BYTES {
                let line = if pending.is_empty() { first_line } else { self.line };
                return Err(origin.too_large(MAX_LINE_BYTES, "bytes in a line; is a quote left open?").line(line));
            }
            match found.or(self.at_end_of_file.then_some((pending.len(), true))) {
                Some((0, _)) => return Ok(None),
                Some((length, has_quotes)) => {
                    let text = &self.buffer[self.start..][..length];
                    self.line += if has_quotes { breaks_in(text) } else { 0 };
                    (self.start, self.after_return) = (self.start + length, false);
                    return Ok(Some((self.line, text)));
                }
                None => self.refill(origin)?,
            }
        }
    }

    /// Reads at least as much again as is pending, so that a long line is searched only a few times.
    fn refill(&mut self, origin: &Origin) -> Result<()> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        let least = 2 * self.end + 1;
        self.buffer.resize(self.buffer.len().max(least + READ_BYTES), 0);
        while self.end < least && !self.at_end_of_file {
            match self.text.read(&mut self.buffer[self.end..]) {
                Ok(count) => (self.end, self.at_end_of_file) = (self.end + count, count == 0),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(origin.unreadable(format!("cannot read it: {error}")).line(self.line)),
            }
        }
        Ok(())
    }
}

/// The length of the first line, if its end is there, and whether it has a quoted field.
fn line_end(text: &[u8], separator: u8) -> Option<(usize, bool)> {
    let (mut at, mut closing_quote) = (0, None);
    loop {
        at += memchr3(b'\n', b'\r', b'"', &text[at..])?;
        if text[at] != b'"' {
            return Some((at, closing_quote.is_some()));
        }
        // A quote opens a field only at its start, and two in a row stand for one.
        if at == 0 || text[at - 1] == separator || closing_quote == Some(at - 1) {
            at += 1 + memchr(b'"', &text[at + 1..])?;
            closing_quote = Some(at);
        }
        at += 1;
    }
}

fn breaks_in(text: &[u8]) -> u64 {
    let starts_break = |&at: &usize| text[at] == b'\r' || at == 0 || text[at - 1] != b'\r';
    memchr::memchr2_iter(b'\n', b'\r', text).filter(starts_break).count() as u64
}
