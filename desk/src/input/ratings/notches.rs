//! The long-term ratings of S&P, Fitch and Moody's on one ladder, and where a model's states stand on it.

use super::label::{is_default, key};

const S_AND_P: &str = "aaa aa+ aa aa- a+ a a- bbb+ bbb bbb- bb+ bb bb- b+ b b- ccc+ ccc ccc- cc c";
const MOODYS: &str = "aaa aa1 aa2 aa3 a1 a2 a3 baa1 baa2 baa3 ba1 ba2 ba3 b1 b2 b3 caa1 caa2 caa3 ca c";
/// Letter grades, and the groups that published tables end with, each with its best and its worst notch.
const GROUPS: [(&str, &str, &str); 8] = [
    ("aa", "aa+", "aa-"),
    ("a", "a+", "a-"),
    ("bbb baa", "bbb+", "bbb-"),
    ("bb ba", "bb+", "bb-"),
    ("b", "b+", "b-"),
    ("ccc caa", "ccc+", "ccc-"),
    ("ccc/c ccc-c ccc/cc ccc-cc ccc/cc/c ccc.c ccc_c ccctoc caa-c caa/c caa_c caa.c caatoc", "ccc+", "c"),
    ("ca-c ca/c ca_c ca.c cc/c cc-c", "cc", "c"),
];

/// A run of rungs, counted from the best. It is empty if `best` is past `worst`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub best: i32,
    pub worst: i32,
}

impl Span {
    pub const ALL: Self = Self { best: -1, worst: i32::MAX - 1 };

    fn one(rung: i32) -> Self {
        Self { best: rung, worst: rung }
    }

    pub fn contains(self, other: Self) -> bool {
        self.best <= other.best && other.worst <= self.worst
    }

    pub fn meets(self, other: Self) -> bool {
        self.best.max(other.best) <= self.worst.min(other.worst)
    }
}

fn rung(agency: &str, key: &str) -> Option<Span> {
    (0..).zip(agency.split(' ')).find(|&(_, name)| name == key).map(|(rung, _)| Span::one(rung))
}

fn notch(key: &str) -> Option<Span> {
    rung(S_AND_P, key).or_else(|| rung(MOODYS, key))
}

fn group(key: &str) -> Option<Span> {
    let (_, best, worst) = GROUPS.iter().find(|(names, ..)| names.split(' ').any(|name| name == key))?;
    Some(Span { best: notch(best)?.best, worst: notch(worst)?.worst })
}

/// The rung of a long-term rating, or the best of a group of them.
pub fn rank(label: &str) -> Option<usize> {
    let key = key(label);
    notch(&key).or_else(|| group(&key)).map(|span| span.best as usize)
}

/// `None` unless the label is a long-term rating.
pub fn is_investment_grade(label: &str) -> Option<bool> {
    Some(rank(label)? <= rank("bbb-")?)
}

/// Whether two labels name one rating or group, as `CCC` and `CCC/C` do.
pub fn are_aliases(one: &str, other: &str) -> bool {
    let [one, other] = [one, other].map(key);
    [group, notch].iter().any(|find| find(&one).zip(find(&other)).is_some_and(|(one, other)| one.best == other.best))
}

/// Whether two names are of different agencies, and so should mean the same notch when written together.
pub fn are_of_two_agencies(one: &str, other: &str) -> bool {
    let only = |agency: &str, rival: &str, name: &str| rung(agency, name).is_some() && rung(rival, name).is_none();
    let [one, other] = [one, other].map(key);
    [(&one, &other), (&other, &one)].iter().any(|(a, b)| only(S_AND_P, MOODYS, a) && only(MOODYS, S_AND_P, b))
}

/// A scale's ratings as spans of notches. On a scale that is no agency's, each rating is a rung of its own.
pub struct Ladder {
    keys: Vec<String>,
    pub states: Vec<Span>,
    is_long_term: bool,
}

impl Ladder {
    pub fn of(ratings: &[String]) -> Self {
        let keys: Vec<String> = ratings.iter().map(|rating| key(rating)).collect();
        // `AA` is one notch beside `AA+` or `AA-`, and all three where it stands alone.
        let span = |own: &String| {
            let is_split = |whole: Span| {
                keys.iter().any(|other| other != own && notch(other).is_some_and(|notch| whole.contains(notch)))
            };
            group(own).filter(|&whole| !is_split(whole)).or_else(|| notch(own))
        };
        let notched: Option<Vec<Span>> = keys.iter().map(span).collect();
        let notched = notched.filter(|spans| spans.is_sorted_by(|one, next| one.worst < next.best));
        let is_long_term = notched.is_some();
        let states = notched.unwrap_or_else(|| (0..keys.len() as i32).map(Span::one).collect());
        Self { keys, states, is_long_term }
    }

    /// The rungs that one name stands for.
    pub fn span(&self, name: &str) -> Option<Span> {
        let key = key(name);
        if let Some(state) = self.keys.iter().position(|own| *own == key) {
            return Some(self.states[state]);
        }
        if is_default(name) {
            return Some(Span::one(Span::ALL.worst));
        }
        if !self.is_long_term {
            return None;
        }
        // `CCC` names the state `CCC/C`, as `BBB` does `Baa`.
        let starts = |whole: Span| self.states.iter().find(|state| state.best == whole.best && state.contains(whole));
        group(&key).and_then(starts).copied().or_else(|| notch(&key)).or_else(|| group(&key))
    }

    /// The state that is this very rating under another name. `Baa2` is `BBB`, but `Baa3` is only a part of it.
    pub fn equivalent(&self, span: Span) -> Option<usize> {
        let is_middle = |state: Span| state.worst == state.best + 2 && span == Span::one(state.best + 1);
        let mut met = (0..self.states.len()).filter(|&state| self.states[state].meets(span));
        let (index, None) = (met.next()?, met.next()) else {
            return None;
        };
        let state = self.states[index];
        (is_middle(state) || (span.best == state.best && span.contains(state))).then_some(index)
    }
}
