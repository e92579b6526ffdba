//! The long-term ratings of S&P, Fitch, Moody's and DBRS on one ladder, and where a model's states stand on it.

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

    pub fn one(rung: i32) -> Self {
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

fn is_only_of(agency: &str, rival: &str, key: &str) -> bool {
    rung(agency, key).is_some() && rung(rival, key).is_none()
}

fn notch(key: &str) -> Option<Span> {
    rung(S_AND_P, key).or_else(|| rung(MOODYS, key)).or_else(|| rung(S_AND_P, &with_signs(key)))
}

/// Writes DBRS's `aa (high)` and `aa (low)` as `aa+` and `aa-`. The text is in lower case.
pub fn with_signs(text: &str) -> String {
    let signs = [("(high)", "+"), ("(h)", "+"), ("(low)", "-"), ("(l)", "-")];
    signs.iter().fold(text.to_owned(), |text, (word, sign)| text.replace(&format!(" {word}"), sign).replace(word, sign))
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

/// Whether two long-term ratings are of different letter grades or notches. Any other labels are not known to be.
pub fn are_apart(one: &str, other: &str) -> bool {
    let [one, other] = [one, other].map(key).map(|key| group(&key).or_else(|| notch(&key)));
    one.zip(other).is_some_and(|(one, other)| !one.meets(other))
}

/// The rungs of a long-term rating in a list of them. `AA` is one notch beside `AA+` or `AA-`, and all three alone.
pub fn among(own: &str, keys: &[String]) -> Option<Span> {
    let is_split =
        |whole: Span| keys.iter().any(|other| other != own && notch(other).is_some_and(|notch| whole.contains(notch)));
    group(own).filter(|&whole| !is_split(whole)).or_else(|| notch(own))
}

/// What `Aa`, `A` and `B` mean on a scale with notches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Letters {
    /// The middle notch, as S&P and Fitch use them.
    Notch,
    /// All three notches, as Moody's uses them.
    Category,
}

impl Letters {
    /// What the names in these texts show, if they are all of one agency's.
    pub fn in_texts(texts: &[&str]) -> Option<Self> {
        let names = || texts.iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && !"+-".contains(c)));
        let has = |list: &str| names().any(|name| list.split(' ').any(|listed| listed == name));
        let is_signed = || names().any(|name| name.ends_with(['+', '-']) && notch(&key(name)).is_some());
        let of_s_and_p = has("AAA AA BBB BB CCC CC") || is_signed();
        let of_moodys = has("Aaa Aa Baa Ba Caa") || names().any(|name| is_only_of(MOODYS, S_AND_P, &key(name)));
        match (has("Aa"), has("AA")) {
            (true, false) => Some(Self::Category),
            (false, true) => Some(Self::Notch),
            _ => (of_s_and_p != of_moodys).then_some(if of_moodys { Self::Category } else { Self::Notch }),
        }
    }
}

/// Whether two names are of different agencies, and so should mean the same notch when written together.
pub fn are_of_two_agencies(one: &str, other: &str) -> bool {
    let [one, other] = [one, other].map(key);
    [(&one, &other), (&other, &one)]
        .iter()
        .any(|(a, b)| is_only_of(S_AND_P, MOODYS, a) && is_only_of(MOODYS, S_AND_P, b))
}

/// A scale's ratings as spans of notches. On a scale that is no agency's, each rating is a rung of its own.
pub struct Ladder {
    keys: Vec<String>,
    pub states: Vec<Span>,
    is_long_term: bool,
    letters: Letters,
}

impl Ladder {
    pub fn of(ratings: &[String]) -> Self {
        let keys: Vec<String> = ratings.iter().map(|rating| key(rating)).collect();
        let notched: Option<Vec<Span>> = keys.iter().map(|own| among(own, &keys)).collect();
        let notched = notched.filter(|spans| spans.is_sorted_by(|one, next| one.worst < next.best));
        let is_long_term = notched.is_some();
        let states = notched.unwrap_or_else(|| (0..keys.len() as i32).map(Span::one).collect());
        Self { keys, states, is_long_term, letters: Letters::Notch }
    }

    #[must_use]
    pub fn with_letters(self, letters: Letters) -> Self {
        Self { letters, ..self }
    }

    /// The three notches of a letter grade that is read as a category, if the scale has more than one of them.
    pub fn category(&self, name: &str) -> Option<Span> {
        let key = key(name);
        let is_split = |whole: &Span| self.states.iter().filter(|state| state.meets(*whole)).count() > 1;
        let is_category = self.letters == Letters::Category && self.is_long_term && ["aa", "a", "b"].contains(&&*key);
        group(&key).filter(|whole| is_category && is_split(whole))
    }

    /// Whether the scale has notches that only Moody's names so.
    pub fn is_moodys(&self) -> bool {
        self.keys.iter().any(|key| is_only_of(MOODYS, S_AND_P, key))
    }

    pub fn is_long_term(&self) -> bool {
        self.is_long_term
    }

    /// The rungs that one name stands for.
    pub fn span(&self, name: &str) -> Option<Span> {
        if let Some(whole) = self.category(name) {
            return Some(whole);
        }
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
