//! Tells the names of paths from those of what exports add to them, such as `EPE` and `PFE 95%`, and from trades.

use std::collections::BTreeSet;

use crate::input::cell::{number, words};
use crate::input::error::{Error, Origin, listed, quoted};
use crate::input::file::records;

/// No path is named by one of these, whatever stands beside it.
const PROFILES: &str = "epe ene eee eepe eene pfe mpfe";
const STATISTICS: &str = "ee mean average avg median std stdev stddev sd se stderr variance deviation min max minimum \
                          maximum total totals sum count expected collateral margin cva dva fva fca fba mva kva colva \
                          ead discount df survival notional";
/// These may have a level, as `PFE 95%` has.
const QUANTILES: &str = "pfe mpfe var quantile percentile potential";
const FILLERS: &str = "exposure value positive negative future effective peak discounted standard dev error of all \
                       paths grand th st pct basel npv mtm allocated time weighted net gross balance initial variation \
                       increment factor probability";
const PATHS: &str = "path paths scenario scenarios scen sample samples sim simulation trial run draw";
const OWNERS: &str =
    "netting nettingset nettingsetid nettingsetname trade trades tradeid deal instrument counterparty cpty";
/// This many names of one form set a pattern.
const PATTERN: usize = 2;

pub fn is_statistic(name: &str) -> bool {
    let mut text = name.replace(|c: char| c.is_ascii_digit(), " ");
    // In `BaselEE` an abbreviation follows a word.
    if let Some(at) =
        text.as_bytes().windows(3).position(|three| matches!(three, [b'a'..=b'z', b'A'..=b'Z', b'A'..=b'Z']))
    {
        text.insert(at + 1, ' ');
    }
    let words = words::split(&text);
    let has = |list: &str| words.iter().any(|word| words::among(word, list));
    let are_all_known =
        words.iter().all(|word| [STATISTICS, QUANTILES, FILLERS].iter().any(|list| words::among(word, list)));
    let is_named = has(QUANTILES) || (has(STATISTICS) && !name.contains(|c: char| c.is_ascii_digit()));
    words::is_summary(name)
        || has(PROFILES)
        || (is_named && are_all_known)
        || (name.ends_with('%') && number::is_number(name))
}

pub fn heads_paths(heading: &str) -> bool {
    names_paths(heading) || words::mentions(heading, "id")
}

/// As [`heads_paths`], but a mere `id` will not do.
pub fn names_paths(heading: &str) -> bool {
    words::mentions(heading, PATHS)
}

/// Whether the column says whose values these are: a netting set's, a trade's or a counterparty's.
pub fn heads_owners(heading: &str) -> bool {
    words::mentions(heading, OWNERS) && !names_paths(heading) && !words::mentions(heading, "date count value npv mtm")
}

pub enum Verdict {
    Path,
    Statistic,
    /// With the problem.
    Unclear(String),
}

/// What the names in a row or a column stand for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Role {
    /// Each is one path's own.
    Paths,
    /// All must be the same.
    Owner,
    /// They may be those of the paths, or of a group of them.
    #[default]
    Unheaded,
    Other,
}

/// Follows the names in one row or column.
#[derive(Default)]
pub struct Names {
    role: Role,
    first: Vec<u8>,
    has_left_first: bool,
    first_came_again: bool,
    /// The last path's name without its digits.
    stem: Vec<u8>,
    /// How many names in a row have had that stem.
    run: usize,
    paths: usize,
    are_numbered: bool,
    /// How many paths are named by a word, with no number.
    worded: usize,
    /// The first few that were statistics.
    statistics: BTreeSet<String>,
}

impl Names {
    /// For columns with these headings. The last that is headed as paths tells them apart.
    pub fn under(headings: &[&str]) -> Vec<Self> {
        let own = headings.iter().rposition(|heading| names_paths(heading));
        let role = |(at, heading): (usize, &&str)| match heading {
            _ if Some(at) == own => Role::Paths,
            _ if heads_owners(heading) => Role::Owner,
            &"" if own.is_none() => Role::Unheaded,
            _ => Role::Other,
        };
        headings.iter().enumerate().map(|column| Self { role: role(column), ..Self::default() }).collect()
    }

    /// Whether the name is like the one before, as nearly all are.
    pub fn is_as_before(&self, name: &[u8]) -> bool {
        if self.role == Role::Owner {
            return self.run > 0 && name == self.first;
        }
        let name = without_decimals(name);
        self.run > 0
            && name.iter().filter(|byte| !byte.is_ascii_digit()).eq(&self.stem)
            && (name.len() > self.stem.len()) == self.are_numbered
    }

    pub fn judge(&mut self, name: &[u8]) -> Verdict {
        let verdict = match self.role {
            _ if self.is_as_before(name) => Verdict::Path,
            Role::Owner => self.judge_owner(name),
            _ => self.judge_new_form(name),
        };
        match verdict {
            Verdict::Path => self.count(name),
            Verdict::Statistic if self.statistics.len() < 64 => drop(self.statistics.insert(records::cell(name).text)),
            _ => {}
        }
        verdict
    }

    fn judge_new_form(&mut self, name: &[u8]) -> Verdict {
        let (text, has_digit) = (records::cell(name).text, name.iter().any(u8::is_ascii_digit));
        let breaks_pattern = self.are_numbered && self.run == self.paths && self.run >= PATTERN;
        let level = text.strip_prefix(['p', 'P', 'q', 'Q']).unwrap_or(&text).trim_start_matches('_');
        let is_quantile = has_digit && level.parse::<f64>().is_ok();
        if is_statistic(&text) || (breaks_pattern && is_quantile && self.stem.is_empty()) {
            return Verdict::Statistic;
        }
        if breaks_pattern && (!has_digit || is_quantile || words::mentions(&text, QUANTILES)) {
            return Verdict::Unclear(format!(
                "{} is not numbered like the paths before it; if it sums them up, remove it, and if it is a path, \
                 number it",
                quoted(&text)
            ));
        }
        self.stem = without_decimals(name).iter().copied().filter(|byte| !byte.is_ascii_digit()).collect();
        self.worded += usize::from(self.stem.len() > 1 && !has_digit);
        (self.run, self.are_numbered) = (0, has_digit);
        Verdict::Path
    }

    fn judge_owner(&self, name: &[u8]) -> Verdict {
        let (text, first) = (records::cell(name).text, records::cell(&self.first).text);
        if is_statistic(&text) {
            Verdict::Statistic
        } else if self.run == 0 || name.is_empty() || text == first {
            Verdict::Path
        } else {
            let (first, other) = (quoted(&first), quoted(&text));
            Verdict::Unclear(format!(
                "it has paths of {first} and of {other}; sum the trades, and keep one netting set to a file"
            ))
        }
    }

    /// Counts a path whose name is as before.
    pub fn count(&mut self, name: &[u8]) {
        if self.paths == 0 {
            self.first = name.to_vec();
        } else if name == self.first {
            let is_repeat = self.role == Role::Paths || (self.role == Role::Unheaded && self.has_left_first);
            self.first_came_again |= is_repeat && !name.is_empty();
        } else {
            self.has_left_first = true;
        }
        (self.run, self.paths) = (self.run + 1, self.paths + 1);
    }

    /// Warns of what speaks against the names so far being those of one netting set's paths. Each is said once.
    pub fn doubt(&mut self, origin: &mut Origin) {
        if std::mem::take(&mut self.first_came_again) {
            self.role = Role::Other;
            origin.warn(format!(
                "more than one path is named {}, and each was read by itself; if they are trades, sum them",
                quoted(&records::cell(&self.first).text)
            ));
        }
        // Paths that are named by words are believed only where they outnumber the statistics.
        if std::mem::take(&mut self.worded) > 0 && self.statistics.len() >= self.paths {
            origin.warn(format!(
                "read {} as a path, but beside {} it may be a report's figure; export the simulated values themselves",
                quoted(&records::cell(&self.first).text),
                listed(&self.statistics)
            ));
        }
    }

    /// The error for a file that has statistics and no paths.
    pub fn only_statistics(&self, origin: &Origin) -> Option<Error> {
        (self.paths == 0 && !self.statistics.is_empty()).then(|| {
            origin.invalid(format!(
                "it is a report of {}, with no paths; export the simulated values themselves",
                listed(&self.statistics)
            ))
        })
    }
}

/// pandas numbers the paths `1.0` and `2.0` once a quantile such as `0.95` is among them.
fn without_decimals(name: &[u8]) -> &[u8] {
    name.strip_suffix(b".0").or_else(|| name.strip_suffix(b",0")).unwrap_or(name)
}
