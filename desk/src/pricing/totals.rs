//! The sums over a part of a deal's paths, as bytes that travel.

use std::ops::Range;

use rxva_core::xva::Accumulator;
use serde::{Deserialize, Serialize};

use super::exposure::Feed;
use super::run::Work;
use super::{Grid, PathPrice};
use crate::error::{Context, Error, Result};

const FORMAT: &str = "rxva-totals";
const VERSION: u64 = 1;

/// What [`Deal::totals`](super::Deal::totals) gives and [`Deal::prices_of`](super::Deal::prices_of) merges.
#[derive(Clone, Debug, PartialEq)]
pub struct Totals {
    header: Header,
    /// The library's saved totals of each job, one after another. They carry its fingerprint and a checksum.
    sums: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Header {
    format: String,
    version: u64,
    grid: Grid,
    paths: Range<u64>,
    /// On the part's first path.
    value_today: f64,
    by_path: Vec<PathPrice>,
}

impl Totals {
    pub(super) fn of(work: &Work<'_>, feed: &Feed<'_>) -> Result<Self> {
        let mut sums = Vec::new();
        for totals in &work.totals {
            let start = sums.len();
            sums.resize(start + totals.byte_len(), 0);
            totals.save(&mut sums[start..])?;
        }
        let header = Header {
            format: FORMAT.to_owned(),
            version: VERSION,
            grid: feed.grid().clone(),
            paths: feed.handed_out(),
            value_today: feed.value_today(),
            by_path: work.path_prices().collect(),
        };
        Ok(Self { header, sums })
    }

    /// The indices of the paths that were priced.
    pub fn paths(&self) -> Range<u64> {
        self.header.paths.clone()
    }

    /// A line of JSON, and then the sums. Every machine reads them alike.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let header = serde_json::to_vec(&self.header).map_err(Error::invalid)?;
        Ok([&header, b"\n".as_slice(), &self.sums].concat())
    }

    /// Reads what [`Totals::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let mut pieces = bytes.splitn(2, |&byte| byte == b'\n');
        let header = pieces.next().and_then(|line| serde_json::from_slice::<Header>(line).ok());
        let header = header.filter(|header| header.format == FORMAT).context("these bytes are not rxva's totals")?;
        let version = header.version;
        ensure!(version == VERSION, "the totals are of version {version}, and this rxva reads {VERSION}; upgrade rxva");
        Ok(Self { header, sums: pieces.next().unwrap_or_default().to_vec() })
    }

    pub(super) fn grid(&self) -> &Grid {
        &self.header.grid
    }

    pub(super) fn value_today(&self) -> f64 {
        self.header.value_today
    }

    /// A price for each path and agreement.
    pub(super) fn by_path(&self, agreements: usize) -> Result<&[PathPrice]> {
        let Header { by_path, paths, .. } = &self.header;
        let wanted = paths.end.saturating_sub(paths.start).saturating_mul(agreements as u64);
        ensure!(by_path.len() as u64 == wanted, "the totals come from a request without each path's prices");
        Ok(by_path)
    }

    /// Refuses parts that would count a path twice.
    pub(super) fn in_order(parts: &[Self]) -> Result<Vec<&Self>> {
        let mut parts: Vec<_> = parts.iter().collect();
        parts.sort_by_key(|part| part.paths().start);
        if let Some(pair) = parts.windows(2).find(|pair| pair[1].paths().start < pair[0].paths().end) {
            let path = pair[1].paths().start;
            bail!("two of the totals hold the path with index {path}; give each part its own first path");
        }
        Ok(parts)
    }

    pub(super) fn add_to(&self, totals: &mut [Accumulator<'_>]) -> Result<()> {
        let length: usize = totals.iter().map(Accumulator::byte_len).sum();
        ensure!(length == self.sums.len(), "the totals are cut short, or come from another deal or request");
        let mut rest = self.sums.as_slice();
        for totals in totals {
            let (own, after) = rest.split_at(totals.byte_len());
            totals.merge_saved(own).map_err(|error| error!("the totals: {}", error.kind.description()))?;
            rest = after;
        }
        Ok(())
    }
}
