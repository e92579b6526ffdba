//! Each netting set's own random numbers.

use std::hash::Hasher;

use unicode_normalization::UnicodeNormalization;

/// A spreadsheet keeps 15 digits, which hold this many bits.
const SEED_BITS: u32 = 48;

/// The seed with which a book of seed `book_seed` prices the netting set `name`.
///
/// It depends on nothing else, so counterparties are independent and no row changes another. It is the 64-bit FNV-1a
/// hash of the book's seed (eight bytes, the lowest first) and the name, folded to 48 bits. The name counts in UTF-8
/// and in Unicode's form NFC, with one plain space between its words.
pub fn seed_of(name: &str, book_seed: u64) -> u64 {
    let mut hasher = fnv::FnvHasher::default();
    hasher.write(&book_seed.to_le_bytes());
    hasher.write(canonical(name).as_bytes());
    let hash = hasher.finish();
    (hash ^ (hash >> SEED_BITS)) & ((1 << SEED_BITS) - 1)
}

/// The same text for names that look the same, however a program has saved their accents and spaces.
pub fn canonical(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ").nfc().collect()
}
