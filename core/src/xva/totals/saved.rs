//! Merging totals, and their saved form.

use super::{ExactSum, Histogram, Totals, TotalsMut};
use crate::arena::words;
use crate::error::{Bound, ErrorKind, Result};
use crate::limits::MAX_QUANTILE_PATHS;
use crate::saved::Format;

/// The payload is the job's fingerprint, the number of paths, eight words for each sum, and for each histogram its
/// first bucket and its weights. The job settles how many there are of each.
const FORMAT: Format = Format { magic: *b"RXVASUMS", version: 1 };

/// Leaves every bin of an [`ExactSum`] room to spare.
const MAX_TOTAL_PATHS: u64 = 1 << 53;

impl Totals<'_> {
    const fn payload_words(&self) -> usize {
        2 + words::<ExactSum>(self.sums.len()) + self.histograms.len() * Histogram::SAVED_WORDS
    }

    pub const fn byte_len(&self) -> usize {
        Format::byte_len(self.payload_words())
    }

    pub fn save(&self, out: &mut [u8]) -> Result<usize> {
        let histograms = self.histograms.iter().map(Histogram::counted);
        let mut payload = [self.header.fingerprint, self.header.paths]
            .into_iter()
            .chain(self.sums.iter().flat_map(ExactSum::canonical))
            .chain(histograms.flat_map(|(first, weights)| [first].into_iter().chain(weights.iter().copied())));
        FORMAT.write(self.payload_words(), &mut payload, out)
    }
}

impl TotalsMut<'_> {
    /// The number of paths with `more`, if the totals can hold that many.
    pub fn paths_with(&self, more: u64) -> Result<u64> {
        let most = if self.layout.quantiles { MAX_QUANTILE_PATHS } else { MAX_TOTAL_PATHS };
        let paths = self.header.paths.checked_add(more).filter(|&paths| paths <= most);
        paths.ok_or(ErrorKind::LimitExceeded.of("paths").bound(Bound::AtMost(most as f64)))
    }

    fn check_same_job(&self, fingerprint: u64, sums: usize, histograms: usize) -> Result<()> {
        let is_same =
            (fingerprint, sums, histograms) == (self.header.fingerprint, self.sums.len(), self.histograms.len());
        if is_same { Ok(()) } else { Err(ErrorKind::DifferentJob.of("totals")) }
    }

    pub fn merge(&mut self, other: &Totals<'_>) -> Result<()> {
        self.check_same_job(other.header.fingerprint, other.sums.len(), other.histograms.len())?;
        self.header.paths = self.paths_with(other.header.paths)?;
        self.sums.iter_mut().zip(other.sums).for_each(|(sum, other)| sum.merge(other));
        for (histogram, (first, weights)) in
            self.histograms.iter_mut().zip(other.histograms.iter().map(Histogram::counted))
        {
            histogram.merge(first, &mut weights.iter().copied());
        }
        Ok(())
    }

    pub fn merge_saved(&mut self, bytes: &[u8]) -> Result<()> {
        let damaged = ErrorKind::Damaged.of("bytes");
        let [fingerprint, paths, rest @ ..] = FORMAT.open(bytes)? else { return Err(damaged) };
        let [fingerprint, paths] = [fingerprint, paths].map(|word| u64::from_le_bytes(*word));
        let (sums, histograms) = rest.split_at(words::<ExactSum>(self.sums.len()).min(rest.len()));
        let (sums, (histograms, left_over)) =
            (sums.as_chunks::<8>().0, histograms.as_chunks::<{ Histogram::SAVED_WORDS }>());
        self.check_same_job(fingerprint, sums.len(), histograms.len())?;
        let sums = sums.iter().map(|words| bytemuck::cast::<_, ExactSum>(words.map(u64::from_le_bytes)));
        let histograms = histograms
            .iter()
            .map(|[first, weights @ ..]| (u64::from_le_bytes(*first), weights.iter().copied().map(u64::from_le_bytes)));
        if !left_over.is_empty()
            || !sums.clone().all(|sum| sum.is_within_reach(paths))
            || !histograms.clone().all(|(first, weights)| Histogram::is_within_reach(first, weights, paths))
        {
            return Err(damaged);
        }
        self.header.paths = self.paths_with(paths)?;
        self.sums.iter_mut().zip(sums).for_each(|(sum, other)| sum.merge(&other));
        for (histogram, (first, mut weights)) in self.histograms.iter_mut().zip(histograms) {
            histogram.merge(first, &mut weights);
        }
        Ok(())
    }
}
