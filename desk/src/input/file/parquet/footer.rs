//! Looks for nested columns in a footer before the `parquet` crate parses it.
//!
//! That crate follows nesting by recursion, and copies a group's name to each column in it. A small file could so
//! exhaust the stack or the memory. The footer is in Thrift's compact protocol.

// Thrift's types.
const LIST: u8 = 9;
const STRUCT: u8 = 12;
// The numbers of the fields that are read: one of the file's, and two of an element of its schema.
const SCHEMA: u64 = 2;
const NAME: u64 = 4;
const CHILDREN: u64 = 5;
/// No field of a schema is nested further.
const MAX_DEPTH: usize = 8;

/// The name of the first column that holds others, if any does. `None` if the footer is damaged.
pub fn first_group(footer: &[u8]) -> Option<Option<&[u8]>> {
    let (mut thrift, mut id) = (Thrift(footer), 0);
    loop {
        match thrift.field(&mut id)?? {
            LIST if id == SCHEMA => break,
            kind => thrift.skip(kind, 0)?,
        }
    }
    // The first element is the table itself.
    for element in 0..thrift.list_length()? {
        let (mut id, mut name) = (0, &[][..]);
        while let Some(kind) = thrift.field(&mut id)? {
            match id {
                NAME => name = thrift.text()?,
                CHILDREN if element > 0 => match thrift.number()? {
                    0 => {}
                    _ => return Some(Some(name)),
                },
                _ => thrift.skip(kind, 0)?,
            }
        }
    }
    Some(None)
}

struct Thrift<'a>(&'a [u8]);

impl<'a> Thrift<'a> {
    /// It is written seven bits to a byte. A signed one is doubled.
    fn number(&mut self) -> Option<u64> {
        let length = 1 + self.0.iter().take(10).position(|byte| byte & 0x80 == 0)?;
        Some(self.0.split_off(..length)?.iter().rev().fold(0, |sum, byte| sum << 7 | u64::from(byte & 0x7f)))
    }

    fn text(&mut self) -> Option<&'a [u8]> {
        let length = self.number()?.try_into().ok()?;
        self.0.split_off(..length)
    }

    /// The type of a struct's next field, whose number goes to `id`, or nothing at the struct's end.
    fn field(&mut self, id: &mut u64) -> Option<Option<u8>> {
        let head = *self.0.split_off_first()?;
        if head == 0 {
            return Some(None);
        }
        *id = if head >> 4 == 0 { self.number()? / 2 } else { id.saturating_add((head >> 4).into()) };
        Some(Some(head & 15))
    }

    fn list_length(&mut self) -> Option<u64> {
        let head = *self.0.split_off_first()?;
        if head >> 4 == 15 { self.number() } else { Some((head >> 4).into()) }
    }

    /// Passes over a value of one of the types that a schema has: a flag, a byte, an integer, a text or a struct.
    fn skip(&mut self, kind: u8, depth: usize) -> Option<()> {
        match kind {
            1 | 2 => Some(()),
            3 => self.0.split_off_first().map(drop),
            4..=6 => self.number().map(drop),
            8 => self.text().map(drop),
            STRUCT if depth < MAX_DEPTH => {
                while let Some(kind) = self.field(&mut 0)? {
                    self.skip(kind, depth + 1)?;
                }
                Some(())
            }
            _ => None,
        }
    }
}
