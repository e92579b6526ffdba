//! Text for the user, in which each front end spells the settings its own way.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The values that messages advise giving to a setting.
const ADVISED_VALUES: [&str; 22] = [
    "bp",
    "comma",
    "controlled",
    "counts",
    "dates-across",
    "dates-down",
    "default",
    "desk",
    "diagonal",
    "downgrades",
    "exponential",
    "fraction",
    "identity",
    "integrated",
    "jlt",
    "least-squares",
    "nearest",
    "percent",
    "point",
    "quasi-optimisation",
    "simulated",
    "weighted",
];

/// A note's or an error's text. It displays with its settings as the command's flags.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Message(pub(crate) String);

/// A setting that a message blames or advises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting<'a> {
    /// Words joined by hyphens, such as `lagged-cube`.
    pub name: &'a str,
    /// The choice to give it, such as `nearest`.
    pub value: Option<&'a str>,
}

impl Message {
    /// The text with each setting as `spell` writes it.
    pub fn worded(&self, mut spell: impl FnMut(Setting<'_>) -> String) -> String {
        let (mut text, mut rest) = (String::new(), self.0.as_str());
        while let Some(start) = rest.find("--") {
            text.push_str(&rest[..start]);
            // What stands in backticks is the user's own text.
            let is_quoted = text.matches('`').count() % 2 == 1;
            let starts_word = text.is_empty() || text.ends_with([' ', '(']);
            let (name, after) = first_word(&rest[start + 2..]);
            if is_quoted || !starts_word || !name.starts_with(|c: char| c.is_ascii_lowercase()) {
                text.push_str("--");
                rest = &rest[start + 2..];
                continue;
            }
            let (next, after_next) = after.strip_prefix(' ').map(first_word).unwrap_or_default();
            // A list of alternatives, such as `point|comma`, advises none of them.
            let value = (ADVISED_VALUES.contains(&next) && !after_next.starts_with('|')).then_some(next);
            let is_placeholder = next.len() > 1 && next.bytes().all(|byte| byte.is_ascii_uppercase());
            text.push_str(&spell(Setting { name, value }));
            rest = if value.is_some() || is_placeholder { after_next } else { after };
        }
        text + rest
    }
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_ascii_alphabetic() && c != '-').unwrap_or(text.len()))
}

impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_are_respelled_and_the_users_text_is_not() {
        let text = "a--b.csv: no rating ` --x`; pass --lagged-cube FILE, or --measure nearest (--decimal point|comma)";
        let worded = Message(text.to_owned()).worded(|Setting { name, value }| format!("<{name}={value:?}>"));
        let expected = "a--b.csv: no rating ` --x`; pass <lagged-cube=None>, or <measure=Some(\"nearest\")> \
                        (<decimal=None> point|comma)";
        assert_eq!(worded, expected);
    }
}
