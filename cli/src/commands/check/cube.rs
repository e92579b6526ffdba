//! How a cube was understood.

use anyhow::Result;
use rxva_desk::input::Cube;

use super::kind::Kind;
use super::shown::{Fact, Shown};
use crate::output::Table;
use crate::output::numbers::{counted, tenor, trimmed};

/// A cube is read in blocks of about this many values.
const BLOCK_VALUES: usize = 1 << 17;

/// One date's values over the paths.
#[derive(Clone)]
struct Extent {
    sum: f64,
    least: f64,
    most: f64,
}

/// Reads every path, since a plain cube is checked only as it is read.
pub fn read(mut cube: Cube) -> Result<Shown> {
    let dates = cube.dates().to_vec();
    let mut extents = vec![Extent { sum: 0.0, least: f64::INFINITY, most: f64::NEG_INFINITY }; dates.len()];
    let (mut block, mut paths) = (Vec::new(), 0);
    while let taken @ 1.. = cube.read_block(BLOCK_VALUES / dates.len(), &mut block)? {
        paths += taken;
        for path in block.chunks(dates.len()) {
            for (Extent { sum, least, most }, &value) in extents.iter_mut().zip(path) {
                (*sum, *least, *most) = (*sum + value, least.min(value), most.max(value));
            }
        }
    }
    let means: Vec<f64> = extents.iter().map(|extent| extent.sum / paths as f64).collect();
    let mut table = Table::new("Values over the paths", ["date", "least", "mean", "most"]);
    for ((&years, extent), &mean) in dates.iter().zip(&extents).zip(&means) {
        table.push(tenor(years), [extent.least, mean, extent.most].map(|value| trimmed(value, 4)));
    }
    let horizon = dates[dates.len() - 1];
    let size = format!("{} of {}", counted(paths as u64, "path"), counted(dates.len() as u64, "date"));
    let set = cube.netting_set().map(|name| format!(", netting set {name}, already discounted")).unwrap_or_default();
    let summary = format!("{size} to {} ({}{set})", tenor(horizon), cube.layout());
    Ok(Shown::new(Kind::Cube, cube.file(), summary, cube.notes())
        .with_table(table)
        .with_fact("layout", cube.layout().name().to_owned())
        .with_fact("paths", Fact::Count(paths))
        .with_fact("dates", Fact::Count(dates.len()))
        .with_fact("horizon", horizon)
        .with_fact("years", &dates[..])
        .with_fact("means", &means[..])
        .with_fact("netting_set", Fact::Text(cube.netting_set().map(str::to_owned)))
        .with_fact("discounted", Fact::Flag(cube.is_discounted())))
}
