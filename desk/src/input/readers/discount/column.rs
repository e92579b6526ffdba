//! Which column holds a discount curve, and whether its rates are zero rates at all.

use super::DiscountQuote;
use crate::input::cell::words;
use crate::input::error::{Result, quoted};
use crate::input::evidence::{self, Claim};
use crate::input::table::Table;

const FACTORS: &str = "discountfactor discountfactors discount factor df";
const OTHER_FACTORS: &str = "discounts dfs discfactor";
const ZERO_RATES: &str = "zerorate zerorates zero zeroyield";
/// These do not say that they are zero rates.
const OTHER_RATES: &str =
    "rate rates zeros yield yields zc zcrate zr interestrate discountrate riskfree riskfreerate rfr r ois oisrate";
/// Words that may stand beside one of those, and say only how the rates compound or on which side they are quoted.
const QUALIFIERS: &str = "cc cont continuous continuously compounded compounding annual annually semi semiannual \
                          semiannually pa mid bid ask offer";
const SIDES: &str = "bid mid ask offer";
const NOT_ZERO_RATES: &str = "par swap swaps forward forwards fwd";
/// What a curve is built from.
const INSTRUMENTS: &str = "par swap swaps irs deposit deposits depo fra future futures";
const CONVERT: &str = "convert them to zero rates or to discount factors";

fn says_zero(text: &str) -> bool {
    ["zero", "spot"].iter().any(|word| text.to_lowercase().contains(word)) || words::mentions(text, "zc zr")
}

/// What a heading says that its column holds, and how plainly: the lowest rank is the best. Factors need no
/// compounding convention, so they come before rates that are headed as plainly.
fn claim_of(heading: &str) -> Option<(DiscountQuote, usize)> {
    let (key, bare) = (words::column_key(heading), words::without_brackets(heading));
    let unqualified: Vec<String> =
        words::split(bare).into_iter().filter(|word| !words::among(word, QUALIFIERS)).collect();
    let is_rate = words::among(&words::column_key(&unqualified.join(" ")), OTHER_RATES);
    if words::mentions(bare, NOT_ZERO_RATES) {
        None
    } else if words::among(&key, FACTORS) {
        Some((DiscountQuote::Factor, 0))
    } else if words::among(&key, ZERO_RATES) {
        Some((DiscountQuote::ZeroRate, 1))
    } else if words::mentions(heading, "df") || words::among(&key, OTHER_FACTORS) || key.contains("discountfactor") {
        // A heading may also name the curve, as `OIS discount factor` and `df_ois` do.
        Some((DiscountQuote::Factor, 2))
    } else if says_zero(heading) {
        Some((DiscountQuote::ZeroRate, 3))
    } else {
        is_rate.then_some((DiscountQuote::ZeroRate, if words::among(&key, "rate rates") { 4 } else { 5 }))
    }
}

pub fn of_values(table: &mut Table) -> Result<(DiscountQuote, usize)> {
    let headings: Vec<String> = (0..table.width()).map(|column| table.heading(column).to_owned()).collect();
    // Under `bid` and `mid` alone, a title may say what is quoted.
    let in_title = table.title_texts().find_map(claim_of).filter(|&(_, rank)| rank < 4).map(|(quote, _)| (quote, 6));
    let by_title = |column: usize| in_title.filter(|_| words::among(&words::column_key(&headings[column]), SIDES));
    let claim = |column: usize| {
        claim_of(&headings[column]).or(by_title(column)).filter(|&(_, rank)| rank < 2 || table.is_numeric(column))
    };
    let mut columns: Vec<usize> = (0..table.width()).filter(|&column| claim(column).is_some()).collect();
    if columns.iter().any(|&column| words::mentions(&headings[column], "mid")) {
        columns.retain(|&column| !words::mentions(&headings[column], "bid ask offer"));
    }
    let claims = columns.iter().filter_map(|&column| claim(column).map(|(quote, rank)| (quote, column, rank)));
    let Some((quote, ..)) = claims.clone().min_by_key(|&(.., rank)| rank) else {
        let problem = match headings.iter().find(|heading| words::mentions(heading, NOT_ZERO_RATES)) {
            Some(heading) => format!("{} are not zero rates; {CONVERT}", quoted(heading)),
            None => "no column says what the values are; if they are zero rates or discount factors, head them \
                     `tenor,zero rate` or `tenor,discount factor`"
                .to_owned(),
        };
        return Err(table.origin.ambiguous(problem));
    };
    let rivals = claims.filter(|claim| claim.0 == quote);
    let rivals = rivals.map(|(_, column, rank)| Claim { column, heading: &headings[column], rank }).collect();
    let column = evidence::best_column(rivals, "discount curve", &mut table.origin)?.unwrap_or(columns[0]);
    if quote == DiscountQuote::ZeroRate && !table.captions(column).any(says_zero) {
        doubt_rates(table, column)?;
    }
    Ok((quote, column))
}

/// Refuses rates that the rest of the table shows to be the quotes of swaps or the like. A curve may be named after
/// swaps and still be of zero rates, so that is a warning.
fn doubt_rates(table: &mut Table, column: usize) -> Result<()> {
    let remedy = format!("{CONVERT}, or if they are zero rates, head them `zero rate`");
    let refused = |text: &str| {
        table.origin.ambiguous(format!(
            "{} says that these are quotes of swaps or the like, and not zero rates; {remedy}",
            quoted(text)
        ))
    };
    if let Some(text) = table.captions(column).find(|text| words::mentions(text, NOT_ZERO_RATES)) {
        return Err(table.at_heading(refused(text), column));
    }
    let cells = |other: usize| table.rows.iter().map(move |row| row.cells[other].text.as_str());
    let labels = || (0..table.width()).filter(|&other| !table.is_numeric(other) && !cells(other).all(says_zero));
    let names_instrument = |text: &&str| words::mentions(text, INSTRUMENTS) && !says_zero(text);
    for other in labels() {
        let is_kind = table.kind_columns().any(|kind| kind == other) || !table.is_constant(other);
        let in_heading =
            Some(table.heading(other)).filter(|heading| words::mentions(heading, "instrument instruments"));
        if let Some(text) = cells(other).find(names_instrument).filter(|_| is_kind).or(in_heading) {
            return Err(table.at_heading(refused(text), other));
        }
    }
    let titles = || table.sheet.as_deref().into_iter().chain(table.title_texts());
    let curve_names = labels().map(|other| table.cell(0, other).text.as_str());
    let names_quotes = |text: &&str| words::mentions(text, "par rate rates quote quotes");
    match titles().chain(curve_names).filter(names_instrument).max_by_key(names_quotes) {
        _ if titles().any(says_zero) => {}
        Some(text) if names_quotes(&text) => return Err(refused(text)),
        Some(text) => {
            let doubt = format!("read as zero rates, but {} suggests swap quotes; {remedy}", quoted(text));
            table.origin.warn(doubt);
        }
        None => {}
    }
    Ok(())
}
