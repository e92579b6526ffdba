//! `.ods` workbooks. calamine spreads their repeated cells out past our limits and drops their units, so the XML is
//! read here.

use std::collections::HashSet;

use quick_xml::events::{BytesStart, Event};

use super::format::Format;
use super::{Archive, Book, Sheet, Sink, attribute, damaged, part};
use crate::input::cell::{Cell, UNCALCULATED, words};
use crate::input::error::{Origin, Result};

type Xml<'a> = quick_xml::Reader<&'a [u8]>;

pub struct Workbook {
    content: Vec<u8>,
    /// Each sheet, with where its rows start in `content`.
    sheets: Vec<(Sheet, usize)>,
    counts_from_1904: bool,
}

impl Workbook {
    pub fn open(archive: &mut Archive<'_>, origin: &Origin) -> Result<Self> {
        let content = part(archive, "content.xml", origin)?;
        let (mut xml, mut sheets) = (reader(&content), Vec::new());
        let (mut style, mut hidden_styles, mut counts_from_1904) = (None, HashSet::new(), false);
        loop {
            match xml.read_event().map_err(|error| damaged(origin, error))? {
                Event::Start(tag) => match tag.local_name().as_ref() {
                    "style" => style = attribute(&tag, "name"),
                    "table-properties" if attribute(&tag, "display").is_some_and(|shown| shown == "false") => {
                        hidden_styles.extend(style.take());
                    }
                    "null-date" => {
                        counts_from_1904 = attribute(&tag, "date-value").is_some_and(|day| day.starts_with("1904"))
                    }
                    "table" => {
                        let is_hidden = attribute(&tag, "style-name").is_some_and(|name| hidden_styles.contains(&name));
                        let name = attribute(&tag, "name").unwrap_or_default();
                        sheets.push((Sheet { name, is_shown: !is_hidden }, xml.buffer_position() as usize));
                    }
                    _ => {}
                },
                Event::Eof => return Ok(Self { content, sheets, counts_from_1904 }),
                _ => {}
            }
        }
    }
}

impl Book for Workbook {
    fn sheets(&self) -> Vec<Sheet> {
        self.sheets.iter().map(|(sheet, _)| sheet.clone()).collect()
    }

    fn counts_from_1904(&self) -> bool {
        self.counts_from_1904
    }

    fn read(&mut self, sheet: usize, sink: &mut Sink<'_>) -> Result<()> {
        let (mut xml, origin) = (reader(&self.content[self.sheets[sheet].1..]), sink.origin);
        let (mut rows, mut columns) = (0..0_u32, 0..0_u32);
        loop {
            match xml.read_event().map_err(|error| damaged(origin, error))? {
                Event::Start(tag) if tag.local_name().as_ref() == "table-column" => {
                    columns = columns.end..columns.end.saturating_add(repeats(&tag, "number-columns-repeated"));
                    if is_hidden(&tag) {
                        sink.view.hide_columns(columns.start..=columns.end.saturating_sub(1));
                    }
                }
                Event::Start(tag) if tag.local_name().as_ref() == "table-row" => {
                    rows = rows.end..rows.end.saturating_add(repeats(&tag, "number-rows-repeated"));
                    columns = 0..0;
                    if is_hidden(&tag) {
                        sink.view.hide_rows(rows.start..=rows.end.saturating_sub(1));
                    }
                }
                Event::Start(tag) if matches!(tag.local_name().as_ref(), "table-cell" | "covered-table-cell") => {
                    columns = columns.end..columns.end.saturating_add(repeats(&tag, "number-columns-repeated"));
                    let spans = ["number-rows-spanned", "number-columns-spanned"].map(|name| repeats(&tag, name));
                    if spans != [1, 1] {
                        let run = |start: u32, count: u32| start..=start.saturating_add(count.saturating_sub(1));
                        sink.view.merge(run(rows.start, spans[0]), run(columns.start, spans[1]));
                    }
                    let cell = cell(&tag, &shown_text(&mut xml).map_err(|error| damaged(origin, error))?);
                    for row in rows.clone().take_while(|_| !cell.is_empty() && !columns.is_empty()) {
                        columns.clone().try_for_each(|column| sink.put((row, column), cell.clone()))?;
                    }
                }
                Event::End(tag) if tag.local_name().as_ref() == "table" => return Ok(()),
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }
}

fn reader(content: &[u8]) -> Xml<'_> {
    let mut xml = Xml::from_reader(content);
    let config = xml.config_mut();
    (config.expand_empty_elements, config.allow_unmatched_ends) = (true, true);
    xml
}

fn is_hidden(tag: &BytesStart<'_>) -> bool {
    matches!(attribute(tag, "visibility").as_deref(), Some("collapse" | "filter"))
}

fn repeats(tag: &BytesStart<'_>, name: &str) -> u32 {
    attribute(tag, name).and_then(|count| count.parse().ok()).unwrap_or(1)
}

/// Reads to the end of the cell, and leaves its comments out.
fn shown_text(xml: &mut Xml<'_>) -> quick_xml::Result<String> {
    let (mut text, mut depth) = (String::new(), 1);
    while depth > 0 {
        match xml.read_event()? {
            Event::Start(tag) if tag.local_name().as_ref() == "annotation" => {
                xml.read_to_end(tag.name())?;
            }
            Event::Start(tag) => {
                depth += 1;
                text.extend(matches!(tag.local_name().as_ref(), "p" | "s" | "tab").then_some(' '));
            }
            Event::End(_) => depth -= 1,
            Event::Text(part) => text.push_str(&part),
            Event::GeneralRef(name) => text.push_str(&quick_xml::escape::unescape(&format!("&{};", &*name))?),
            Event::Eof => break,
            _ => {}
        }
    }
    Ok(text)
}

fn cell(tag: &BytesStart<'_>, shown: &str) -> Cell {
    let value = attribute(tag, "value").and_then(|value| value.parse::<f64>().ok());
    // An error such as #DIV/0! or Err:502 may be stored as a zero, and only its text tells.
    let is_error = words::is_placeholder(shown.trim()) || shown.contains("Err:");
    let value = value.filter(|_| !is_error);
    match (attribute(tag, "value-type").as_deref(), value) {
        (Some("percentage"), Some(value)) => Format::percent().number(value),
        (Some("float" | "currency"), Some(value)) => {
            let is_plain = shown.trim().replace(',', ".").parse::<f64>().is_ok();
            let beside_digits = shown.replace(|c: char| is_plain || c.is_ascii_digit() || ".,-()".contains(c), "");
            Format::showing(&beside_digits).number(value)
        }
        (Some("date"), _) => Cell::new(&attribute(tag, "date-value").unwrap_or_default()),
        (None, _) if shown.is_empty() && attribute(tag, "formula").is_some() => Cell::new(UNCALCULATED),
        _ => Cell::new(shown),
    }
}
