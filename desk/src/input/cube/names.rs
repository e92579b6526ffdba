//! Tells the names of paths from those of the statistics that exports add to them, such as `EPE` and `PFE 95%`.

use crate::input::cell::{number, words};
use crate::input::error::quoted;
use crate::input::file::records;

const STATISTICS: &str = "epe ene ee eee eepe mean average avg median std stdev stddev sd se stderr variance deviation \
                          min max minimum maximum total totals sum count expected";
/// These may have a level, as `PFE 95%` has.
const QUANTILES: &str = "pfe mpfe var quantile percentile potential";
const FILLERS: &str = "exposure value positive negative future effective peak discounted standard dev error of all \
                       paths grand th st pct basel npv mtm";
/// This many names of one form set a pattern.
const PATTERN: usize = 2;

pub fn is_statistic(name: &str) -> bool {
    let words = words::split(&name.replace(|c: char| c.is_ascii_digit(), " "));
    let has = |list: &str| words.iter().any(|word| words::among(word, list));
    let are_all_known =
        words.iter().all(|word| [STATISTICS, QUANTILES, FILLERS].iter().any(|list| words::among(word, list)));
    let is_named = has(QUANTILES) || (has(STATISTICS) && !name.contains(|c: char| c.is_ascii_digit()));
    words::is_summary(name) || (is_named && are_all_known) || (name.ends_with('%') && number::is_number(name))
}

pub fn heads_paths(heading: &str) -> bool {
    words::mentions(heading, "path paths id scenario scenarios scen sample samples sim simulation trial run draw")
}

pub enum Verdict {
    Path,
    Statistic,
    /// With the problem.
    Unclear(String),
}

/// Follows the names in one row or column.
#[derive(Default)]
pub struct Names {
    /// The last path's name without its digits.
    stem: Vec<u8>,
    /// How many names in a row have had that stem.
    run: usize,
    paths: usize,
    are_numbered: bool,
    /// The column names whose values these are, such as a netting set or a trade, so it may have only one name. That is
    /// then the whole `stem`.
    names_owner: bool,
}

impl Names {
    /// For a column with this heading.
    pub fn under(heading: &str) -> Self {
        let owners = "nettingset nettingsetid nettingsetname trade tradeid counterparty cpty";
        Self { names_owner: words::among(&words::column_key(heading), owners), ..Self::default() }
    }

    /// Whether the name is like the one before, as nearly all are.
    pub fn is_as_before(&self, name: &[u8]) -> bool {
        if self.names_owner {
            return self.run > 0 && name == self.stem;
        }
        let name = without_decimals(name);
        self.run > 0
            && name.iter().filter(|byte| !byte.is_ascii_digit()).eq(&self.stem)
            && (name.len() > self.stem.len()) == self.are_numbered
    }

    pub fn judge(&mut self, name: &[u8]) -> Verdict {
        if self.names_owner {
            return self.judge_owner(name);
        }
        if !self.is_as_before(name) {
            let (text, has_digit) = (records::cell(name).text, name.iter().any(u8::is_ascii_digit));
            let breaks_pattern = self.are_numbered && self.run == self.paths && self.run >= PATTERN;
            let is_quantile =
                text.strip_prefix(['p', 'P', 'q', 'Q']).unwrap_or(&text).trim_start_matches('_').parse::<f64>().is_ok()
                    && has_digit;
            if is_statistic(&text) || (breaks_pattern && is_quantile && self.stem.is_empty()) {
                return Verdict::Statistic;
            }
            if breaks_pattern && (!has_digit || is_quantile || words::mentions(&text, QUANTILES)) {
                return Verdict::Unclear(format!(
                    "{} is not numbered like the paths before it; if it sums them up, \
                     remove it, and if it is a path, number it",
                    quoted(&text)
                ));
            }
            self.stem = without_decimals(name).iter().copied().filter(|byte| !byte.is_ascii_digit()).collect();
            (self.run, self.are_numbered) = (0, has_digit);
        }
        self.count();
        Verdict::Path
    }

    fn judge_owner(&mut self, name: &[u8]) -> Verdict {
        let text = records::cell(name).text;
        if is_statistic(&text) && name != self.stem {
            return Verdict::Statistic;
        }
        if self.run == 0 {
            self.stem = name.to_vec();
        } else if !name.is_empty() && text != records::cell(&self.stem).text {
            let (first, other) = (quoted(&records::cell(&self.stem).text), quoted(&text));
            return Verdict::Unclear(format!(
                "it has paths of {first} and of {other}; sum the trades, and keep one netting set to a file"
            ));
        }
        self.count();
        Verdict::Path
    }

    /// Counts a path whose name is as before.
    pub fn count(&mut self) {
        (self.run, self.paths) = (self.run + 1, self.paths + 1);
    }
}

/// pandas numbers the paths `1.0` and `2.0` once a quantile such as `0.95` is among them.
fn without_decimals(name: &[u8]) -> &[u8] {
    name.strip_suffix(b".0").or_else(|| name.strip_suffix(b",0")).unwrap_or(name)
}
