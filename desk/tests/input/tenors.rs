//! Tenors and the values of flags.

use rxva_desk::input::{DecimalMark, Encoding, MatrixUnit, SpreadUnit, parse_tenor};

#[test]
fn tenors_are_exact() {
    for (text, years) in [
        ("3m", 0.25),
        ("12M", 1.0),
        (" 1Y ", 1.0),
        ("0.25", 0.25),
        ("0,25", 0.25),
        ("2w", 14.0 / 365.0),
        ("10d", 10.0 / 365.0),
        ("1 year", 1.0),
        ("5-year", 5.0),
        ("1y1m", 13.0 / 12.0),
        ("0", 0.0),
    ] {
        assert_eq!(parse_tenor(text), Ok(years), "{text}");
    }
    for months in 1..=600 {
        assert_eq!(parse_tenor(&format!("{months} months")), Ok(f64::from(months) / 12.0));
    }
}

#[test]
fn other_text_is_no_tenor() {
    for text in ["", "y", "-1y", "-1", "nan", "inf", "1001y", "3x", "1m1y", "1.2.3y", "2016-02-05"] {
        assert!(parse_tenor(text).unwrap_err().to_string().contains("3m"), "{text}");
    }
}

#[test]
fn flags_parse_their_choices_and_list_them() {
    assert_eq!("Counts".parse(), Ok(MatrixUnit::Counts));
    assert_eq!("bp".parse(), Ok(SpreadUnit::BasisPoints));
    assert_eq!("dot".parse::<DecimalMark>().unwrap_err().to_string(), "expected point or comma");
    assert!("klingon".parse::<Encoding>().is_err());
}
