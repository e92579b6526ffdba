//! Paths that have been taken from a file, and are still to be turned into numbers.

use std::ops::Range;

use super::held::Held;
use super::path_line::PathLine;
use crate::input::error::{Origin, Result};

/// What [`Cube::take_block`](super::Cube::take_block) fills. Keep one for each thread, so that its memory is
/// used again.
#[derive(Default)]
pub struct RawBlock {
    file: String,
    first_path: usize,
    dates: usize,
    pub(super) content: Content,
    /// The values that are already numbers.
    pub(super) values: Vec<f64>,
    pub(super) text: Vec<u8>,
    pub(super) paths: Vec<Path>,
}

#[derive(Default)]
pub(super) enum Content {
    #[default]
    Nothing,
    /// All the paths are in `values`.
    Values,
    Lines(Box<PathLine>),
    Held(Held, Range<usize>),
}

pub(super) enum Path {
    /// Its line's number, and its place in `text`.
    Line(u64, Range<usize>),
    /// Its place in `values`.
    Parsed(Range<usize>),
}

impl RawBlock {
    pub(super) fn start(&mut self, file: &str, first_path: usize, dates: usize) {
        file.clone_into(&mut self.file);
        (self.first_path, self.dates, self.content) = (first_path, dates, Content::Nothing);
        self.text.clear();
        self.paths.clear();
    }

    /// Takes the next paths of a cube in memory, and returns how many.
    pub(super) fn borrow(&mut self, held: &Held, wanted: usize) -> usize {
        let paths = wanted.min(held.paths - self.first_path);
        self.content = Content::Held(held.clone(), self.first_path..self.first_path + paths);
        paths
    }

    /// Replaces `block` with the paths that were last taken, one after another. Every value is finite.
    pub fn parse(&mut self, block: &mut Vec<f64>) -> Result<()> {
        match std::mem::take(&mut self.content) {
            Content::Nothing => block.clear(),
            Content::Values => std::mem::swap(&mut self.values, block),
            Content::Held(held, paths) => {
                held.gather(paths, self.dates, &mut self.values);
                std::mem::swap(&mut self.values, block);
            }
            Content::Lines(mut parser) => return self.parse_lines(&mut parser, block),
        }
        self.require_finite(block)
    }

    pub(super) fn parse_lines(&self, parser: &mut PathLine, block: &mut Vec<f64>) -> Result<()> {
        block.clear();
        block.reserve(self.paths.len() * self.dates);
        for (index, path) in (self.first_path..).zip(&self.paths) {
            match path {
                Path::Line(line, place) => parser.append(*line, &self.text[place.clone()], index, block)?,
                Path::Parsed(place) => block.extend_from_slice(&self.values[place.clone()]),
            }
        }
        Ok(())
    }

    fn require_finite(&self, block: &[f64]) -> Result<()> {
        // Without an early exit the test runs in vectors.
        if block.iter().fold(true, |finite, value| finite & (value.abs() < f64::INFINITY)) {
            return Ok(());
        }
        let at = block.iter().position(|value| !value.is_finite()).unwrap_or(0);
        let error = Origin::new(&self.file).invalid(format!("{} is not a finite number; correct it", block[at]));
        Err(error
            .row(&format!("path {}", self.first_path + at / self.dates + 1))
            .column(&format!("date {}", at % self.dates + 1)))
    }
}
