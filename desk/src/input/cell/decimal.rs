//! Whether a file's decimal mark is a point or a comma.

use super::Cell;
use super::number::Number;
use crate::input::choices::DecimalMark::{self, Comma, Point};
use crate::input::error::{Error, Origin, quoted};

/// What is known beforehand about a number such as `1.234` or `1,234`, which reads both ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prior {
    /// The values are far below a thousand, so the mark is decimal.
    NoThousands,
    /// Commas separate the fields, as they do where a point is the decimal mark.
    CommaSeparated,
    Nothing,
}

/// The mark that most cells need, or `None` if no cell cares. An error comes with its cell's tag.
pub fn detect<'a, Tag>(
    cells: impl Iterator<Item = (Tag, &'a Cell)>,
    prior: Prior,
    origin: &mut Origin,
) -> Result<Option<DecimalMark>, (Tag, Error)> {
    let (mut points, mut commas, mut undecided) = (0_usize, 0_usize, None);
    for (tag, cell) in cells.filter(|(_, cell)| !cell.typed && cell.text.contains(['.', ','])) {
        match (Number::parse(&cell.text, Point), Number::parse(&cell.text, Comma)) {
            (Some(_), None) => points += 1,
            (None, Some(_)) => commas += 1,
            (Some(_), Some(_)) if undecided.is_none() => undecided = Some((tag, cell)),
            _ => {}
        }
    }
    if points + commas > 0 {
        return Ok(Some(if commas > points { Comma } else { Point }));
    }
    let Some((tag, cell)) = undecided else {
        return Ok(None);
    };
    let (text, has_comma) = (quoted(&cell.text), cell.text.contains(','));
    match prior {
        Prior::NoThousands => Ok(Some(if has_comma { Comma } else { Point })),
        Prior::CommaSeparated => {
            if has_comma {
                origin.note(format!("read the comma in {text} as a thousands separator; if not, pass --decimal comma"));
            }
            Ok(Some(Point))
        }
        Prior::Nothing => {
            let problem = format!("{text} may have decimals or a thousands separator; pass --decimal point|comma");
            Err((tag, origin.ambiguous(problem)))
        }
    }
}
