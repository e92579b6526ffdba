//! What the text of one cell means.

pub mod date;
pub mod decimal;
pub mod headings;
pub mod number;
pub mod tenor;
pub mod words;

use unicode_normalization::UnicodeNormalization;

use super::error::quoted;

/// Stands for a workbook's formula that has no result.
pub const UNCALCULATED: &str = "#uncalculated";

/// Maps the look-alikes that word processors and Asian keyboards produce onto ASCII, and trims.
pub fn plain(text: &str) -> String {
    if text.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'"') {
        return text.to_owned();
    }
    let mapped = text.nfc().filter_map(|c| match c {
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{fe58}' | '\u{fe63}' => Some('-'),
        '\u{200b}'..='\u{200f}' | '\u{feff}' | '\u{ad}' => None,
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xfee0),
        '\u{2019}' => Some('\''),
        _ if c.is_whitespace() || c.is_control() => Some(' '),
        _ => Some(c),
    });
    let text: String = mapped.collect();
    // A CSV parser leaves the quotes on a field that follows a space.
    let text = text.trim();
    text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text).trim().to_owned()
}

/// What a cell holds, as far as the layout of its table is concerned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Empty,
    /// A number, or something such as `n/a` that stands where one should.
    Value,
    Text,
}

#[derive(Clone, Debug, Default)]
pub struct Cell {
    pub text: String,
    pub kind: Kind,
    /// A workbook stored it as a number, so its decimal mark is a point whatever the file's is.
    pub typed: bool,
    /// The text before [`plain`] changed it, which a file's name needs.
    written: Option<Box<str>>,
    /// Its own line, where a table in long form gave each cell one.
    pub line: Option<u64>,
}

impl Cell {
    pub fn new(written: &str) -> Self {
        let text = Some(plain(written)).filter(|text| !words::stands_for_no_heading(text)).unwrap_or_default();
        // An apostrophe keeps a spreadsheet from running a name such as `-A` as a formula, and is no part of the name.
        if let Some(name) = text.strip_prefix('\'').filter(|name| name.trim_start().starts_with(['=', '+', '-', '@'])) {
            let (text, written) = (name.trim_start().to_owned(), Some(written.trim().into()));
            return Self { text, kind: Kind::Text, written, ..Self::default() };
        }
        let kind = if text.is_empty() {
            Kind::Empty
        } else if number::is_number(&text) || words::is_placeholder(&text) {
            Kind::Value
        } else {
            Kind::Text
        };
        let written = (!written.is_ascii() && written.trim() != text).then(|| written.trim().into());
        Self { text, kind, typed: false, written, line: None }
    }

    /// A number that was stored as one.
    pub fn typed(text: &str) -> Self {
        Self { typed: true, ..Self::new(text) }
    }

    pub fn as_written(&self) -> &str {
        self.written.as_deref().unwrap_or(&self.text)
    }

    pub fn is_empty(&self) -> bool {
        self.kind == Kind::Empty
    }

    pub fn is_value(&self) -> bool {
        self.kind == Kind::Value
    }

    pub fn is_text(&self) -> bool {
        self.kind == Kind::Text
    }

    pub fn is_dash(&self) -> bool {
        number::is_dash(&self.text)
    }

    /// Such as `10M`.
    pub fn is_amount_with_multiple(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit() || c == '-') && words::has_multiple(&self.text)
    }

    /// Why this cell cannot be used as a number.
    pub fn complaint(&self) -> String {
        if self.is_empty() {
            "the cell is empty; write its value".to_owned()
        } else if self.text == UNCALCULATED {
            "this formula was never calculated; open the workbook in a spreadsheet and save it".to_owned()
        } else if self.is_amount_with_multiple() {
            format!("{} is in thousands or millions; write it in full, in a plain number format", quoted(&self.text))
        } else if number::is_number(&self.text) {
            format!(
                "{} does not use the decimal mark of the other numbers; correct it, or pass --decimal point|comma",
                quoted(&self.text)
            )
        } else {
            format!("{} is not a finite number; write its value", quoted(&self.text))
        }
    }
}
