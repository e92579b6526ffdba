//! The levels that make a party's survival meet its target under wrong-way risk, and their file.

use crc::{CRC_64_XZ, Crc};
use serde::{Deserialize, Serialize};

use super::{Deal, Grid, Party};
use crate::choices::{Side, Stress, Under};
use crate::error::{Context, Error, Result};
use crate::input::{Document, Options, Source, read_document};
use crate::text::json;

const FORMAT: &str = "rxva-levels";
const VERSION: u64 = 1;
const LEVELS: Document = Document { name: "a file of levels", format: "JSON", max_bytes: 32 << 20, growth: 16 };
static CHECKSUM: Crc<u64> = Crc::<u64>::new(&CRC_64_XZ);

/// What every version has. The rest is passed over without being held.
#[derive(Deserialize)]
struct Heading {
    format: String,
    version: u64,
}

/// Fitted once on a sample of paths, they price any part of a job's paths, anywhere, to the same bits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Levels {
    format: String,
    version: u64,
    fits: Vec<Fit>,
    #[serde(skip)]
    file: Option<String>,
}

/// One party's levels, on its own curve or on one that a sensitivity shifts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fit {
    pub party: Side,
    /// The tenor whose spread was raised.
    pub shifted_tenor: Option<f64>,
    /// See [`digest`].
    pub digest: String,
    pub paths: u64,
    pub largest_mean_factor: f64,
    /// One for each step.
    pub levels: Vec<f64>,
}

impl Levels {
    pub(super) fn none() -> Self {
        Self { format: FORMAT.to_owned(), version: VERSION, fits: Vec::new(), file: None }
    }

    /// The file's text, which reads back to the same bits.
    pub fn to_json(&self) -> Result<String> {
        json::to_text(self)
    }

    /// Reads what [`Levels::to_json`] wrote.
    pub fn read(source: &Source) -> Result<Self> {
        let (text, file) = (read_document(source, &Options::default(), &LEVELS)?.text, source.name());
        let heading = serde_json::from_str::<Heading>(&text).ok().filter(|heading| heading.format == FORMAT);
        let Heading { version, .. } =
            heading.with_context(|| format!("{file}: not a whole file of levels; --save-levels writes one"))?;
        ensure!(version == VERSION, "{file}: it is of version {version}, and this rxva reads {VERSION}; upgrade rxva");
        let levels = serde_json::from_str(&text).map_err(Error::invalid).context(format!("{file} is damaged"))?;
        Ok(Self { file: Some(file.to_owned()), ..levels })
    }

    pub(crate) fn name(&self) -> &str {
        self.file.as_deref().unwrap_or("the levels")
    }

    pub(super) fn find(&self, party: Side, digest: &str) -> Option<&Fit> {
        self.fits.iter().find(|fit| fit.party == party && fit.digest == digest)
    }

    /// Every level of every fit.
    pub(super) fn all(&self) -> impl Iterator<Item = f64> {
        self.fits.iter().flat_map(|fit| &fit.levels).copied()
    }

    pub(super) fn add(&mut self, fit: Fit) {
        if self.find(fit.party, &fit.digest).is_none() {
            self.fits.push(fit);
        }
    }
}

/// A checksum of all that a party's levels depend on but the paths, so that no levels price another party or grid.
pub fn digest(party: &Party, deal: &Deal, grid: &Grid) -> Result<String> {
    let mut digest = CHECKSUM.digest();
    let mut add = |numbers: &[f64]| {
        digest.update(&(numbers.len() as u64).to_le_bytes());
        numbers.iter().for_each(|number| digest.update(&number.to_le_bytes()));
    };
    let switches =
        [party.stress == Stress::Default, grid.driver.is_some(), grid.numeraire.is_some(), grid.is_discounted];
    add(&switches.map(f64::from));
    add(&[party.rating as f64, party.slope()]);
    add(&grid.dates);
    let chain = party.model.chain(Under::Q);
    add(chain.period_ends());
    (0..chain.period_ends().len()).try_for_each(|period| chain.generator(period).map(&mut add))?;
    if let Some(curve) = &party.curve {
        add(&curve.tenors);
        add(&curve.default_probabilities[0]);
    }
    if grid.is_discounted && grid.numeraire.is_none() {
        add(&deal.discount.tenors);
        add(&deal.discount.zero_rates);
    }
    Ok(format!("{:016x}", digest.finalize()))
}
