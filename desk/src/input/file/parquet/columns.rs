//! A Parquet file's columns, with what pandas says of them: which are its index, and which hold durations.

use std::collections::HashMap;

use parquet::basic::{LogicalType, TimeUnit};
use parquet::file::metadata::FileMetaData;
use parquet::record::Field;
use parquet::schema::types::ColumnDescriptor;
use serde::Deserialize;

use crate::input::cell::date::{self, DAY_SECONDS};
use crate::input::error::{Error, Origin, Result};
use crate::input::source::Value;

const MAX_LEVELS: usize = 16;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Pandas {
    index_columns: Vec<Index>,
    columns: Vec<Described>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Index {
    Stored(String),
    /// Evenly spaced whole numbers, which have no column in the file.
    Range {
        name: Option<String>,
        start: i64,
        step: i64,
    },
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Described {
    field_name: Option<String>,
    numpy_type: Option<String>,
}

pub struct Column {
    pub heading: String,
    holds: Holds,
}

/// `at` is the column's place in the file.
enum Holds {
    Fields {
        at: usize,
    },
    /// Whole numbers of which `a_day` make a day.
    Dates {
        at: usize,
        a_day: i64,
    },
    Durations {
        at: usize,
        a_day: i64,
    },
    Range {
        start: i64,
        step: i64,
    },
}

pub fn nested(column: &str, origin: &Origin) -> Error {
    origin.invalid("the column holds lists or records; give each value a column or a row of its own").column(column)
}

/// The columns with the index first, as pandas shows them. An index that only counts the rows is left out.
pub fn of(about: &FileMetaData, origin: &Origin) -> Result<Vec<Column>> {
    let stored = about.schema_descr().columns();
    if let Some(list) = stored.iter().find(|column| column.max_rep_level() > 0) {
        return Err(nested(list.name(), origin));
    }
    if stored.is_empty() || stored.len() != about.schema().get_fields().len() {
        return Err(origin.invalid("it has no columns of plain values; save the table again"));
    }
    let mut notes = about.key_value_metadata().into_iter().flatten().filter(|entry| entry.key == "pandas");
    let pandas: Pandas = notes.find_map(|entry| serde_json::from_str(entry.value.as_deref()?).ok()).unwrap_or_default();
    let durations: HashMap<&str, i64> = pandas.columns.iter().filter_map(duration).collect();
    let column = |at: usize| {
        let name = stored[at].name();
        let holds = match (timestamp(&stored[at]), durations.get(name)) {
            (Some(a_day), _) => Holds::Dates { at, a_day },
            (_, Some(&a_day)) => Holds::Durations { at, a_day },
            _ => Holds::Fields { at },
        };
        Column { heading: if name.starts_with("__index_level_") { String::new() } else { name.to_owned() }, holds }
    };
    let (mut columns, mut in_index) = (Vec::new(), Vec::new());
    for index in pandas.index_columns.iter().take(MAX_LEVELS) {
        match *index {
            Index::Stored(ref name) => in_index.extend(stored.iter().position(|column| column.name() == name)),
            Index::Range { name: None, start: 0, step: 1 } => {}
            Index::Range { ref name, start, step } => {
                columns.push(Column { heading: name.clone().unwrap_or_default(), holds: Holds::Range { start, step } });
            }
        }
    }
    let others = (0..stored.len()).filter(|at| !in_index.contains(at));
    columns.extend(in_index.iter().copied().chain(others).map(column));
    Ok(columns)
}

/// The name of a column of durations, and how many of its units make a day.
fn duration(column: &Described) -> Option<(&str, i64)> {
    let unit = column.numpy_type.as_deref()?.strip_prefix("timedelta64")?;
    Some((column.field_name.as_deref()?, date::ticks_a_day(unit)?))
}

/// How many of a column of timestamps' units make a day.
fn timestamp(column: &ColumnDescriptor) -> Option<i64> {
    let Some(LogicalType::Timestamp(stamp)) = column.logical_type_ref() else {
        return None;
    };
    date::ticks_a_day(match stamp.unit {
        TimeUnit::MILLIS => "[ms]",
        TimeUnit::MICROS => "[us]",
        TimeUnit::NANOS => "[ns]",
    })
}

impl Column {
    /// `fields` are the file's own for the row with this index.
    pub fn value(&self, fields: &[&Field], row: u64) -> Value {
        let (at, unit) = match self.holds {
            Holds::Range { start, step } => return Value::Number(start as f64 + step as f64 * row as f64),
            Holds::Fields { at } => (at, 1),
            Holds::Dates { at, a_day } | Holds::Durations { at, a_day } => (at, a_day),
        };
        let day = |ticks: i64, a_day: i64| Value::Text(date::of_unix_day(ticks.div_euclid(a_day)));
        match (fields[at], &self.holds) {
            (Field::Null, _) => Value::Empty,
            (&Field::Double(number), _) => Value::Number(number),
            (&Field::Float(number), _) => Value::Number(number.into()),
            (Field::Str(text), _) => Value::Text(text.clone()),
            (Field::Bytes(text), _) => Value::Text(String::from_utf8_lossy(text.data()).into_owned()),
            (&Field::Date(days), _) => day(days.into(), 1),
            (&Field::TimestampMillis(ticks), _) => day(ticks, DAY_SECONDS * 1000),
            (&Field::TimestampMicros(ticks), _) => day(ticks, DAY_SECONDS * 1_000_000),
            (&Field::Long(ticks), Holds::Dates { .. }) => day(ticks, unit),
            (&Field::Long(ticks), Holds::Durations { .. }) => Value::Text(format!("{}d", ticks as f64 / unit as f64)),
            // Whole numbers and decimals are exact as text.
            (other, _) => Value::Text(other.to_string()),
        }
    }
}
