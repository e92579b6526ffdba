//! A rating scale, and the matching of other files to it.

use super::label::{are_numbers, as_number, first_repeat, is_default, key, same_label};
use crate::input::error::{ErrorKind, Origin, Result, listed, quoted};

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
        if let Some(repeat) = first_repeat(&labels) {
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
    pub fn position(&self, label: &str) -> Result<usize> {
        let found = self.labels.iter().position(|own| same_label(own, label));
        found.or_else(|| is_default(label).then(|| self.ratings().len())).ok_or_else(|| {
            let problem = format!("there is no rating {}; use one of {}", quoted(label), listed(self.ratings()));
            Origin::new(&self.file).error(ErrorKind::Mismatch, problem)
        })
    }

    /// For each rating but default, the index of its row among `labels`. A row for default is passed over.
    pub(in crate::input) fn rows_among(&self, labels: &[String], origin: &mut Origin) -> Result<Vec<usize>> {
        let keys: Vec<String> = labels.iter().map(|label| key(label)).collect();
        let rows: Vec<Option<usize>> = self
            .ratings()
            .iter()
            .map(|rating| key(rating))
            .map(|wanted| keys.iter().position(|key| *key == wanted))
            .collect();
        let missing: Vec<&String> =
            self.ratings().iter().zip(&rows).filter(|(_, row)| row.is_none()).map(|(rating, _)| rating).collect();
        let unknown: Vec<&String> = labels.iter().filter(|label| self.position(label).is_err()).collect();
        if missing.is_empty() && unknown.is_empty() {
            return Ok(rows.into_iter().flatten().collect());
        }
        let (file, wanted) = (&self.file, self.ratings().len());
        let by_position = self.is_numbered() || are_numbers(labels);
        if by_position && labels.len() == wanted {
            if [self.ratings(), labels]
                .iter()
                .any(|side| are_numbers(side) && !side.is_sorted_by_key(|label| as_number(label)))
            {
                let problem = format!(
                    "its labels differ from those of {file}, and the numbered ones are out of order; use the same labels in both"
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
