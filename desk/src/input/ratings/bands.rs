//! Bands of ratings as agreements write them: `AA- or above`, `A+ to A-`, `below BBB-`, `A-/A3`.

use super::label;
use super::notches::{self, Ladder, Span, are_of_two_agencies, with_signs};
use crate::input::cell::plain;

/// Longer than any band that people write. It bounds the search for a way to split one.
const MAX_LENGTH: usize = 120;

#[derive(Clone, Copy)]
enum Side {
    AtOrAbove,
    Above,
    AtOrBelow,
    Below,
}

const BEFORE: [(Side, &str); 4] = [
    (Side::AtOrAbove, ">=|=>|≥|at least |at or above |equal to or above |equal to or higher than "),
    (Side::AtOrBelow, "<=|=<|≤|at most |at or below |equal to or below |equal to or lower than "),
    (Side::Above, ">|above |over |better than |higher than "),
    (Side::Below, "<|below |under |worse than |lower than |less than "),
];
const AFTER: [(Side, &str); 2] =
    [(Side::AtOrAbove, "above|better|higher|up|over"), (Side::AtOrBelow, "below|worse|lower|down|under|less")];
const BETWEEN: [&str; 7] = [" down to ", " up to ", " to ", " through ", "...", "..", "-"];

/// The rungs that the text covers, in one run or several. `None` if it is neither a rating nor a band.
pub fn parse(text: &str, ladder: &Ladder) -> Option<Vec<Span>> {
    let text = plain(text).to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ");
    if let Some(span) = rating(&text, ladder) {
        return Some(vec![span]);
    }
    if text.len() > MAX_LENGTH {
        return None;
    }
    let band = named(&text, ladder).or_else(|| open(&text, ladder)).or_else(|| closed(&text, ladder));
    band.map(|span| vec![span]).or_else(|| list(&text, ladder))
}

/// One rating, perhaps under the names of several agencies: `A-`, `A-/A3` or `A- (A3)`.
pub fn rating(text: &str, ladder: &Ladder) -> Option<Span> {
    ladder.span(text).or_else(|| {
        let text = with_signs(&text.to_lowercase());
        let mut spans = text.trim().trim_end_matches(')').split(['/', '(']).map(|name| ladder.span(name));
        let first = spans.next()??;
        spans.try_fold(first, |one, other| {
            other.and_then(|other| if other.contains(one) { Some(one) } else { one.contains(other).then_some(other) })
        })
    })
}

fn named(text: &str, ladder: &Ladder) -> Option<Span> {
    match text.replace('-', " ").as_str() {
        "all" | "any" | "all ratings" | "any rating" | "*" => Some(Span::ALL),
        "investment grade" => open("bbb- or above", ladder),
        "speculative grade" | "non investment grade" | "sub investment grade" | "below investment grade" => {
            open("below bbb-", ladder)
        }
        _ => None,
    }
}

fn open(text: &str, ladder: &Ladder) -> Option<Span> {
    let before = BEFORE
        .iter()
        .find_map(|&(side, words)| Some((side, words.split('|').find_map(|word| text.strip_prefix(word))?)));
    let after = || {
        AFTER.iter().find_map(|&(side, words)| {
            let rest = words.split('|').find_map(|word| text.strip_suffix(word))?;
            Some((side, [" or ", " and ", "& "].iter().find_map(|joint| rest.strip_suffix(joint))?))
        })
    };
    let (side, name) = before.or_else(after)?;
    let edge = rating(name, ladder)?;
    Some(match side {
        Side::AtOrAbove => Span { worst: edge.worst, ..Span::ALL },
        Side::Above => Span { worst: edge.best - 1, ..Span::ALL },
        Side::AtOrBelow => Span { best: edge.best, ..Span::ALL },
        Side::Below => Span { best: edge.worst + 1, ..Span::ALL },
    })
}

fn closed(text: &str, ladder: &Ladder) -> Option<Span> {
    let (text, joints) = match text.strip_prefix("between ") {
        Some(rest) => (rest, &[" and "][..]),
        None => (text.strip_prefix("from ").unwrap_or(text), &BETWEEN[..]),
    };
    let mut splits = joints.iter().flat_map(|joint| text.match_indices(joint));
    splits.find_map(|(at, joint)| {
        let (one, other) = (rating(&text[..at], ladder)?, rating(&text[at + joint.len()..], ladder)?);
        Some(Span { best: one.best.min(other.best), worst: one.worst.max(other.worst) })
    })
}

/// `AAA, AA` or `A+/A/A-`. Two agencies' names for different notches, as in `A-/Baa1`, are a slip and no list.
fn list(text: &str, ladder: &Ladder) -> Option<Vec<Span>> {
    let text = text.replace(" or ", ",").replace(" and ", ",");
    let mut spans = Vec::new();
    for item in text.split([',', ';', '&']) {
        let names: Vec<&str> = item.split('/').collect();
        match rating(item, ladder) {
            Some(span) => spans.push(span),
            None if names.windows(2).any(|pair| are_of_two_agencies(pair[0], pair[1])) => return None,
            None => spans.extend(names.iter().map(|name| ladder.span(name)).collect::<Option<Vec<_>>>()?),
        }
    }
    spans.sort_by_key(|span| span.best);
    spans.dedup_by(|next, run| {
        let joins = next.best <= run.worst + 1;
        run.worst = if joins { run.worst.max(next.worst) } else { run.worst };
        joins
    });
    Some(spans)
}

/// For each state, the key that covers each of its notches, where the keys are on a finer ladder than the states.
/// `None` unless every notch has one key, and some state has several or the keys are an agency's whole ladder.
pub fn entries_by_notch(keys: &[&str], ladder: &Ladder) -> Option<Vec<Vec<usize>>> {
    let names: Vec<String> = keys.iter().map(|text| label::key(text)).collect();
    let spans = |(text, name): (&&str, &String)| {
        notches::among(name, &names).map(|span| vec![span]).or_else(|| parse(text, ladder))
    };
    let spans: Vec<Vec<Span>> = keys.iter().zip(&names).map(spans).collect::<Option<_>>()?;
    let entry = |rung: i32| {
        let mut covering = (0..spans.len()).filter(|&key| spans[key].iter().any(|span| span.contains(Span::one(rung))));
        covering.next().filter(|_| covering.next().is_none())
    };
    let by_state = ladder.states.iter().map(|state| (state.best..=state.worst).map(entry).collect());
    let by_state: Vec<Vec<usize>> = by_state.collect::<Option<_>>()?;
    let is_finer = by_state.iter().any(|entries| entries.iter().any(|&other| other != entries[0]));
    let is_whole = (0..=notches::rank("b-")? as i32).all(|rung| entry(rung).is_some());
    (ladder.is_long_term() && (is_finer || is_whole)).then_some(by_state)
}
