//! The notes of thousands of netting sets, cut down to one of each kind.

use std::collections::HashMap;

use super::BookPrices;
use crate::notes::{Note, Notes};
use crate::text::numbers::count;

impl BookPrices {
    /// Tells the first note of each kind, with the number of other sets that have one like it.
    pub(crate) fn summarise_notes(&self, notes: &mut Notes) {
        let sets = &self.netting_sets;
        let mut kinds = HashMap::<String, Vec<(usize, &Note)>>::new();
        for (index, set) in sets.iter().enumerate() {
            set.notes.iter().for_each(|note| kinds.entry(kind_of(note)).or_default().push((index, note)));
        }
        let mut kinds: Vec<_> = kinds.into_values().collect();
        kinds.sort_by_cached_key(|alike| (alike[0].0, alike[0].1.message.to_string()));
        for mut alike in kinds {
            alike.dedup_by_key(|&mut (set, _)| set);
            let others = match alike.len() - 1 {
                0 => String::new(),
                others => format!(" (and {} more like it)", count(others as u64)),
            };
            let (first, Note { level, message }) = alike[0];
            notes.add(*level, format!("netting set `{}`{others}: {message}", sets[first].name));
        }
    }
}

/// The note's words, without the file that it starts with, the user's text in backticks, and any numbers.
fn kind_of(note: &Note) -> String {
    let text = note.message.to_string();
    let words = text.split_once(": ").map_or(text.as_str(), |(_, words)| words);
    words.split('`').step_by(2).flat_map(str::chars).filter(|c| c.is_alphabetic()).collect()
}
