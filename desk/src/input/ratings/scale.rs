//! A rating scale, and the matching of other files to it.

use super::bands::{self, entries_by_notch};
use super::label::{are_numbers, as_number, first_repeat, is_default, key};
use super::notches::{Ladder, Letters, Span};
use crate::input::error::{Error, ErrorKind, Origin, Result, listed, printable, quoted};
use crate::input::limits::MAX_RATINGS;

/// The states of a model from best to worst, with default last, and the file that they came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scale {
    file: String,
    labels: Vec<String>,
}

impl Scale {
    /// Takes two or more distinct labels, such as those of a saved model. Messages credit them to `file`.
    pub fn new(file: &str, labels: Vec<String>) -> Result<Self> {
        let origin = Origin::new(file);
        if labels.len() < 2 {
            return Err(origin.invalid("a scale needs at least one rating and default"));
        }
        // `D` may be a grade beside `Default`, but not the best one.
        let starts_in_default = is_default(&labels[0]) && is_default(&labels[labels.len() - 1]);
        if let Some(repeat) = first_repeat(&labels).or(starts_in_default.then_some(0)) {
            return Err(origin.invalid(format!("the rating {} is there twice; rename one", quoted(&labels[repeat]))));
        }
        Ok(Self { file: file.to_owned(), labels })
    }

    /// The file that the labels came from.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// Every state's label, with default last.
    pub fn labels(&self) -> &[String] {
        &self.labels
    }

    /// The labels without default.
    pub fn ratings(&self) -> &[String] {
        &self.labels[..self.labels.len() - 1]
    }

    /// Whether the ratings are only numbered, as they are for a file without labels.
    /// Such a scale is matched by position, and another file's names may be better to show.
    pub fn is_numbered(&self) -> bool {
        are_numbers(self.ratings())
    }

    /// The index of a state that the user named, as in `--bank f1+`.
    ///
    /// On a long-term scale any agency's name will do, and a notch such as `A3` finds the state `A` that holds it.
    pub fn position(&self, label: &str) -> Result<usize> {
        let ladder = Ladder::of(self.ratings());
        let holder = || {
            let span = bands::rating(label, &ladder)?;
            ladder.states.iter().position(|state| state.contains(span))
        };
        self.named(label, &ladder).or_else(holder).ok_or_else(|| {
            let problem = format!("there is no rating {}; use one of {}", quoted(label), listed(self.ratings()));
            Origin::new(&self.file).error(ErrorKind::Mismatch, problem)
        })
    }

    /// The best state that a trigger at `label` or below catches. `label` may also be a band such as `below BBB-`.
    ///
    /// It is an error if the trigger catches only a part of a state, as `A-` does of `A`.
    pub fn first_at_or_below(&self, label: &str) -> Result<usize> {
        let origin = Origin::new(&self.file);
        self.by_agency_of(&[label], |ladder| self.first_caught(label, ladder, &origin))
    }

    fn first_caught(&self, label: &str, ladder: &Ladder, origin: &Origin) -> Result<usize> {
        if let Some(state) = self.spelled(label).filter(|_| ladder.category(label).is_none()) {
            return Ok(state);
        }
        let caught = match (bands::rating(label, ladder), bands::parse(label, ladder).as_deref()) {
            (Some(edge), _) => Span { best: edge.best, ..Span::ALL },
            (None, Some(&[band])) if band.worst == Span::ALL.worst => band,
            _ => return self.position(label),
        };
        let states = self.covered(label, &[caught], ladder, origin)?;
        Ok(states.first().copied().unwrap_or(self.ratings().len()))
    }

    /// For each rating but default, the index of the key that covers it. Messages credit the keys to `subject`.
    ///
    /// A key is a rating, under any agency's name on a long-term scale, or a band such as `AA- or above`, `A+ to A-`,
    /// `below BBB-` or `all`. A gap, an overlap and an edge inside a state are errors. A key for default is
    /// passed over.
    pub fn entries_for(&self, subject: &str, keys: &[impl AsRef<str>]) -> Result<Vec<usize>> {
        self.entries_alike(subject, keys, |_, _| false)
    }

    /// As [`Scale::entries_for`], but several notches may share a state if their entries `are_alike`.
    pub(crate) fn entries_alike(
        &self,
        subject: &str,
        keys: &[impl AsRef<str>],
        are_alike: impl Fn(usize, usize) -> bool,
    ) -> Result<Vec<usize>> {
        let (keys, origin): (Vec<&str>, _) = (keys.iter().map(AsRef::as_ref).collect(), Origin::new(subject));
        if keys.len() > MAX_RATINGS {
            return Err(origin.too_large(MAX_RATINGS, "ratings"));
        }
        self.by_agency_of(&keys, |ladder| {
            self.entries(&keys, ladder, &origin).or_else(|error| {
                let by_state = entries_by_notch(&keys, ladder).ok_or(error)?;
                let shared = |(entries, rating): (Vec<usize>, &String)| {
                    let Some(&other) =
                        entries.iter().find(|&&other| other != entries[0] && !are_alike(entries[0], other))
                    else {
                        return Ok(entries[0]);
                    };
                    let [one, other, rating] = [keys[entries[0]], keys[other], rating].map(quoted);
                    let problem = format!(
                        "{one} and {other} differ inside {rating}, which is one state of {}; make them equal, or \
                         calibrate on notched ratings",
                        self.file
                    );
                    Err(origin.error(ErrorKind::Mismatch, problem))
                };
                by_state.into_iter().zip(self.ratings()).map(shared).collect()
            })
        })
    }

    /// Reads `Aa`, `A` and `B` as the agency of the other names in `texts` does, or else as S&P does.
    fn by_agency_of<T>(&self, texts: &[&str], read: impl Fn(&Ladder) -> Result<T>) -> Result<T> {
        let ladder = Ladder::of(self.ratings());
        let (is_moodys, by_notch) = (ladder.is_moodys(), read(&ladder));
        let by_category = || read(&ladder.with_letters(Letters::Category));
        match Letters::in_texts(texts) {
            Some(Letters::Category) => by_category().or(by_notch),
            None if is_moodys => by_notch.or_else(|error| by_category().map_err(|_| error)),
            _ => by_notch,
        }
    }

    /// A warning, if nothing in `texts` shows whose `A` or `B` they mean and this scale is Moody's.
    pub(crate) fn doubt_about(&self, texts: &[impl AsRef<str>]) -> Option<String> {
        let texts: Vec<&str> = texts.iter().map(AsRef::as_ref).collect();
        let ladder = Ladder::of(self.ratings()).with_letters(Letters::Category);
        let mut words = texts.iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric()));
        let letter = words.find(|word| ladder.category(word).is_some())?;
        (ladder.is_moodys() && Letters::in_texts(&texts).is_none()).then(|| {
            format!(
                "`{letter}` may be S&P's one notch, `{letter}2`, or Moody's three; it is read as one where that \
                 fits, so name a notch to be sure"
            )
        })
    }

    fn entries(&self, keys: &[&str], ladder: &Ladder, origin: &Origin) -> Result<Vec<usize>> {
        let mismatch = |problem: String| origin.error(ErrorKind::Mismatch, problem);
        // An agreement's bands may reach past the model's ratings, but a stray name in a plain list is a slip.
        let has_bands = keys.iter().any(|key| self.is_band(key, ladder));
        let mut entries: Vec<Option<usize>> = vec![None; self.ratings().len()];
        for (entry, key) in keys.iter().enumerate() {
            let states = match (self.named(key, ladder), bands::parse(key, ladder)) {
                (Some(state), _) => vec![state],
                (None, Some(spans)) => match self.covered(key, &spans, ladder, origin)? {
                    states if states.is_empty() && !has_bands => return Err(self.unknown(key, origin)),
                    states => states,
                },
                (None, None) => return Err(self.unknown(key, origin)),
            };
            for state in states.into_iter().filter(|&state| state < self.ratings().len()) {
                if let Some(earlier) = entries[state].replace(entry) {
                    let [one, other, rating] = [keys[earlier], key, &self.labels[state]].map(quoted);
                    return Err(mismatch(format!("{one} and {other} overlap at {rating}; give each rating once")));
                }
            }
        }
        match self.without_entry(&entries).as_slice() {
            [] => Ok(entries.into_iter().flatten().collect()),
            gap => Err(mismatch(format!("there is a gap: nothing covers {}, which {} has", listed(gap), self.file))),
        }
    }

    /// The state with this very label.
    fn spelled(&self, label: &str) -> Option<usize> {
        let wanted = key(label);
        let found = self.labels.iter().position(|own| key(own) == wanted);
        found.or_else(|| is_default(label).then(|| self.ratings().len()))
    }

    /// The state with this label, or with another agency's name for it.
    fn named(&self, label: &str, ladder: &Ladder) -> Option<usize> {
        let spelled = self.spelled(label).filter(|_| ladder.category(label).is_none());
        spelled.or_else(|| ladder.equivalent(bands::rating(label, ladder)?))
    }

    fn is_band(&self, label: &str, ladder: &Ladder) -> bool {
        bands::rating(label, ladder).is_none() && bands::parse(label, ladder).is_some()
    }

    fn covered(&self, label: &str, spans: &[Span], ladder: &Ladder, origin: &Origin) -> Result<Vec<usize>> {
        let met = (0..ladder.states.len()).filter(|&state| spans.iter().any(|span| span.meets(ladder.states[state])));
        met.map(|state| {
            if spans.iter().any(|span| span.contains(ladder.states[state])) {
                return Ok(state);
            }
            let problem = format!(
                "{} has an edge inside {}, which is one state of {}; move the edge, or calibrate on notched ratings",
                quoted(label),
                quoted(&self.labels[state]),
                self.file
            );
            Err(origin.error(ErrorKind::Mismatch, problem))
        })
        .collect()
    }

    fn unknown(&self, label: &str, origin: &Origin) -> Error {
        let problem = format!(
            "{} has no rating {}, and it is no band such as `{} or below`; use {}",
            self.file,
            quoted(label),
            printable(&self.labels[self.ratings().len() / 2]),
            listed(self.ratings())
        );
        origin.error(ErrorKind::Mismatch, problem)
    }

    fn without_entry(&self, entries: &[Option<usize>]) -> Vec<&String> {
        self.ratings().iter().zip(entries).filter(|(_, entry)| entry.is_none()).map(|(rating, _)| rating).collect()
    }

    /// As [`Scale::rows_among`], for a table whose rows may be bands, with these two columns of values.
    pub(in crate::input) fn bands_among(
        &self,
        labels: &[String],
        columns: [&[f64]; 2],
        origin: &mut Origin,
    ) -> Result<Vec<usize>> {
        let ladder = Ladder::of(self.ratings());
        let is_part = |label: &str| {
            bands::rating(label, &ladder).is_some_and(|span| ladder.states.iter().any(|state| state.meets(span)))
        };
        let needs_bands =
            |label: &String| self.named(label, &ladder).is_none() && (self.is_band(label, &ladder) || is_part(label));
        if labels.iter().any(needs_bands) {
            self.doubt_about(labels).into_iter().for_each(|doubt| origin.warn(doubt));
            self.entries_alike(&origin.file, labels, |one, other| {
                columns.iter().all(|values| values[one] == values[other])
            })
        } else {
            self.rows_among(labels, origin)
        }
    }

    /// For each rating but default, the index of its row among `labels`. A row for default is passed over.
    pub(in crate::input) fn rows_among(&self, labels: &[String], origin: &mut Origin) -> Result<Vec<usize>> {
        let ladder = Ladder::of(self.ratings());
        let (mut rows, mut unknown) = (vec![None; self.labels.len()], Vec::new());
        // A label that is spelled as in the scale comes before another name for the same state.
        let mut order: Vec<usize> = (0..labels.len()).collect();
        order.sort_by_key(|&row| self.spelled(&labels[row]).is_none());
        for row in order {
            match self.named(&labels[row], &ladder) {
                Some(state) if rows[state].is_none() || state == self.ratings().len() => rows[state] = Some(row),
                _ => unknown.push(&labels[row]),
            }
        }
        let ends_in_default =
            rows.pop().flatten().is_some_and(|row| row + 1 == labels.len() && is_default(&labels[row]));
        let missing = self.without_entry(&rows);
        if missing.is_empty() && unknown.is_empty() {
            return Ok(rows.into_iter().flatten().collect());
        }
        let labels = &labels[..labels.len() - usize::from(ends_in_default && labels.len() > self.ratings().len())];
        let (file, wanted) = (&self.file, self.ratings().len());
        let by_position = self.is_numbered() || are_numbers(labels);
        if by_position && labels.len() == wanted {
            if [self.ratings(), labels]
                .iter()
                .any(|side| are_numbers(side) && !side.is_sorted_by_key(|label| as_number(label)))
            {
                let problem = format!(
                    "its labels differ from those of {file}, and the numbered ones are \
                     out of order; use the same labels in both"
                );
                return Err(origin.ambiguous(problem));
            }
            origin.note(format!("matched to {file} by position, since one of them has no rating names"));
            return Ok((0..wanted).collect());
        }
        let problem = match (listed(&unknown), listed(&missing)) {
            _ if by_position => format!(
                "it has {} ratings besides default, and {file} has {wanted}; add or remove rows, or label them",
                labels.len()
            ),
            (_, missing) if unknown.is_empty() => format!("there is no row for {missing}, which {file} has; add it"),
            (unknown, _) if missing.is_empty() => {
                format!("{file} has no rating {unknown}; remove the row, or add the rating there")
            }
            (unknown, missing) => format!("it has {unknown} where {file} has {missing}; use the same labels in both"),
        };
        Err(origin.error(ErrorKind::Mismatch, problem))
    }
}
