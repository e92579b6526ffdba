//! Text encodings.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::input::choices;
use crate::input::error::{Origin, Result};

pub fn detect(head: &[u8], chosen: Option<choices::Encoding>, origin: &mut Origin) -> Result<&'static Encoding> {
    if head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff") {
        return Err(origin.unreadable("the text is in UTF-32; save it in UTF-8"));
    }
    let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding);
    if let Some(encoding) = marked.or(chosen.map(|chosen| chosen.0)) {
        return Ok(encoding);
    }
    // Digits in UTF-16 have a zero in every other byte.
    for (offset, encoding) in [(1, UTF_16LE), (0, UTF_16BE)] {
        if head.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() * 4 > head.len() {
            return Ok(encoding);
        }
    }
    // The head may stop in the middle of a character.
    if std::str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none()) {
        return Ok(UTF_8);
    }
    // Digits, dashes and spaces are the same in the European Windows code pages, so only names can come out wrong.
    origin.note("not UTF-8, so read as Windows-1252; if names look wrong, pass --encoding");
    Ok(WINDOWS_1252)
}

/// The stream as UTF-8, without a byte-order mark.
pub fn decoded(bytes: impl Read + Send + 'static, encoding: &'static Encoding) -> Box<dyn Read + Send> {
    let mut builder = DecodeReaderBytesBuilder::new();
    builder.encoding((encoding != UTF_8).then_some(encoding)).utf8_passthru(true).strip_bom(true);
    Box::new(builder.build(bytes))
}

/// A field's text. Stray bytes past the head of the file are read as [`detect`] would have read them.
pub fn field_text(field: &[u8]) -> std::borrow::Cow<'_, str> {
    std::str::from_utf8(field).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(field).0, Into::into)
}
