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

#[test]
fn a_date_is_read_in_any_spelling_that_has_one_meaning() {
    use rxva_desk::input::Date;
    let spellings = "2031-03-20|2031/3/20|20310320|20.03.2031|20/03/2031|3/20/31|20-Mar-31|20 March 2031|Mar 20, 2031|\
                     20MAR2031|2031-03-20 00:00:00|2031-03-20T17:30:00Z|3/20/2031 0:00:00.000|47927";
    for text in spellings.split('|') {
        assert_eq!(text.parse().ok(), Date::new(2031, 3, 20), "{text}");
    }
    for text in ["03/04/2031", "03/04/2031 00:00:00.000", "2031-02-30", "1y", "", "0.25", "1-2-3"] {
        assert!(text.parse::<Date>().is_err(), "{text}");
    }
}
