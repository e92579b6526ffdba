//! What kind of input a file may be, from its name and from the words at its top.

use rxva_core::limits::MAX_STATES;
use rxva_desk::input::{self, ErrorKind, Options, Source, TextTable};

use super::kind::Kind;

/// How many rows are searched for telling words.
const TOP_ROWS: usize = 8;

/// The kinds that a word in a file or in its name points to. The first that fits wins.
const TELLING_WORDS: [(&str, &[Kind]); 10] = [
    ("dateindex numids netcube rawcube epe ene pfe", &[Kind::Cube]),
    ("netting", &[Kind::Book, Kind::Cube]),
    ("borrowing borrow lending funding", &[Kind::Funding, Kind::Discount]),
    ("counterparty cpty threshold thresholds", &[Kind::Thresholds]),
    ("sigma lifetime", &[Kind::Portfolio]),
    ("matrix transition transitions migration generator", &[Kind::Matrix, Kind::Generator]),
    ("cube path paths scenario numeraire", &[Kind::Cube]),
    ("spread spreads cds bp", &[Kind::Spreads, Kind::OwnSpreads]),
    ("pd survival hazard cumulative", &[Kind::Pd, Kind::OwnPd]),
    ("discount df zero yield spot", &[Kind::Discount]),
];
/// Those that can be told by their shape alone, the strictest first.
const BY_SHAPE: [Kind; 7] =
    [Kind::Matrix, Kind::Generator, Kind::Discount, Kind::Cube, Kind::Pd, Kind::Spreads, Kind::OwnPd];

pub struct Guess {
    /// The likeliest first.
    pub kinds: Vec<Kind>,
    /// The one whose error is shown if none can be read.
    pub blamed: Kind,
    /// Whether more than its shape speaks for that.
    pub is_clear: bool,
}

pub fn guess(source: &Source, options: &Options) -> Guess {
    let clear = |kinds: &[Kind]| Guess { kinds: kinds.to_vec(), blamed: kinds[0], is_clear: true };
    let name = source.name().rsplit(['/', '\\']).next().unwrap_or_default().to_lowercase();
    let is_small = source.location().and_then(|path| path.metadata().ok()).is_none_or(|about| about.len() < 1 << 20);
    let text =
        is_small.then(|| input::read_text(source, options).ok()).flatten().map(|read| read.text).unwrap_or_default();
    if name.ends_with(".json") || text.trim_start().starts_with('{') {
        return clear(&[Kind::Model]);
    }
    if name.ends_with(".toml") || text.lines().any(|line| line.trim_start().starts_with("[bank")) {
        return clear(&[Kind::Csa]);
    }
    let (top, length) = match input::read_text_table(source, options, &[]) {
        Ok(table) => (top_text(&table), table.rows().max(table.headings().count())),
        Err(error) if error.kind() == ErrorKind::TooLarge => return clear(&[Kind::Cube]),
        Err(_) => (text.lines().take(TOP_ROWS).collect::<Vec<_>>().join(" "), 0),
    };
    let pointed_to = |text: &str| {
        let text = text.to_lowercase();
        let words: Vec<&str> = text.split(|c: char| !c.is_alphabetic()).collect();
        TELLING_WORDS
            .iter()
            .find(|(telling, _)| telling.split(' ').any(|word| words.contains(&word)))
            .map(|&(_, kinds)| kinds)
    };
    if let Some(kinds) = pointed_to(&top) {
        return clear(kinds);
    }
    // A name is often that of the deal, and not of the table, so the others are tried too.
    let by_name = pointed_to(&name).unwrap_or_default();
    let is_of_curves = ["rating", "tenor", "maturity"].iter().any(|word| top.to_lowercase().contains(word));
    let others =
        BY_SHAPE.into_iter().filter(|&kind| !(by_name.contains(&kind) || (kind == Kind::Cube && is_of_curves)));
    let kinds: Vec<Kind> = by_name.iter().copied().chain(others).collect();
    let starts_today = top.split_whitespace().take(2).any(|first| first.parse() == Ok(0.0));
    // No table by rating has so many rows or columns of nothing but numbers.
    let is_block = length > MAX_STATES && top.split_whitespace().all(|word| word.parse::<f64>().is_ok());
    let has_tenors =
        top.split_whitespace().any(|word| word.parse::<f64>().is_err() && input::parse_tenor(word).is_ok());
    let blamed = match by_name {
        [kind, ..] => *kind,
        [] if is_block || (starts_today && !is_of_curves) => Kind::Cube,
        [] if has_tenors => Kind::Pd,
        [] => Kind::Matrix,
    };
    Guess { kinds, blamed, is_clear: !by_name.is_empty() }
}

fn top_text(table: &TextTable) -> String {
    let columns = table.headings().count().min(64);
    let cells = (0..TOP_ROWS.min(table.rows())).flat_map(|row| (0..columns).map(move |column| table.text(row, column)));
    table.headings().chain(cells).collect::<Vec<_>>().join(" ")
}
