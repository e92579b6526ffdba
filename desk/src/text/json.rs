//! JSON that people can read too.

use serde::Serialize;

/// Indented, with each list of plain values on one line, so that a matrix looks like one.
pub fn to_text(value: &impl Serialize) -> crate::Result<String> {
    let pretty = serde_json::to_string_pretty(value).map_err(crate::Error::invalid)?;
    let lines: Vec<&str> = pretty.lines().collect();
    let (mut text, mut rest) = (String::new(), lines.as_slice());
    while let [line, following @ ..] = rest {
        text.push_str(line);
        rest = following;
        // A value's line ends in a digit, a letter or a quote, and never in a bracket.
        let has_bracket = |line: &&str| line.trim_end_matches(',').ends_with(['[', ']', '{', '}']);
        if line.ends_with('[')
            && let Some(end) = following.iter().position(has_bracket)
            && following[end].trim_start().starts_with(']')
        {
            text.push_str(&following[..end].iter().map(|line| line.trim_start()).collect::<Vec<_>>().join(" "));
            text.push_str(following[end].trim_start());
            rest = &following[end + 1..];
        }
        text.push('\n');
    }
    Ok(text)
}

/// A row-major matrix as a list of rows.
pub fn rows<T: Clone>(values: &[T], width: usize) -> Vec<Vec<T>> {
    values.chunks(width).map(<[T]>::to_vec).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    #[test]
    fn rows_take_a_line_each_and_names_with_brackets_survive() {
        let value = json!({"matrix": [[1, 2], [], [3, 4]], "names": ["a[", "]", " {,"]});
        let text = super::to_text(&value).unwrap();
        assert!(text.contains("\n    [1, 2],\n    [],\n    [3, 4]\n"), "{text}");
        assert_eq!(serde_json::from_str::<Value>(&text).unwrap(), value);
    }
}
