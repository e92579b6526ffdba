//! The page's building blocks.

use std::fmt::Display;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::chart::{Colour, shortened};
use crate::text::Table;

/// The browser itself then refuses any script or request.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

pub fn page(title: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body { (body) }
        }
    };
    page.into_string() + "\n"
}

pub fn section(heading: &str, introduction: &str, content: Markup) -> Markup {
    html! { section { h2 { (heading) } p { (introduction) } (content) } }
}

pub fn table(table: &Table) -> Markup {
    let class = |column: usize| (column < table.name_columns).then_some("name");
    html! {
        figure.table {
            // It stands outside the table, so that it wraps on a narrow page and does not scroll.
            @if !table.title.is_empty() { figcaption { (table.title) } }
            div.scroll { table {
                thead { tr { @for (column, text) in table.header.iter().enumerate() {
                    th class=[class(column)] { (name(text, 40)) }
                } } }
                tbody { @for row in &table.rows {
                    tr { @for (column, text) in row.iter().enumerate() { td class=[class(column)] { (name(text, 40)) } } }
                } }
            } }
        }
    }
}

/// A name cut to `width`, which shows in full under the pointer.
pub fn name(text: &str, width: usize) -> Markup {
    let short = shortened(text, width);
    html! { @if short == text { (text) } @else { span title=(text) { (short) } } }
}

/// A note or an error, with what it has in backticks set as code.
pub fn message(text: impl Display) -> Markup {
    let text = text.to_string();
    html! { @for (index, part) in text.split('`').enumerate() { @if index % 2 == 1 { code { (part) } } @else { (part) } } }
}

pub fn figure(caption: &str, chart: Markup, legend: &[(Colour, &str)]) -> Markup {
    html! { figure { figcaption { (caption) } (chart) (self::legend(legend)) } }
}

pub fn legend(entries: &[(Colour, &str)]) -> Markup {
    html! {
        @if !entries.is_empty() {
            ul.legend { @for (colour, text) in entries {
                li { i style={ "background:" (colour.css()) } {} (name(text, 32)) }
            } }
        }
    }
}
