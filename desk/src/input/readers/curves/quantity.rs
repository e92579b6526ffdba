//! What a table's headings say that its curves are.

use crate::input::cell::words;
use crate::input::error::{Result, quoted};
use crate::input::table::Table;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    CumulativeDefault,
    Survival,
    /// A hazard rate, or the probability of default in each period by itself.
    DefaultRate,
    Spread,
    Upfront,
    Price,
    /// A yield, a zero rate or a discount factor.
    Interest,
}

impl Quantity {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::CumulativeDefault => "default probabilities",
            Self::Survival => "survival probabilities",
            Self::DefaultRate => "hazard rates, or probabilities for each period by itself",
            Self::Spread => "par spreads",
            Self::Upfront => "upfronts",
            Self::Price => "prices",
            Self::Interest => "yields or discount factors",
        }
    }

    pub fn named_in(text: &str) -> Option<Self> {
        // These phrases have a telling word, and say nothing of the quantity.
        let phrases = ["default swap", "high yield", "forward looking"];
        let text = text.replace(|c: char| c.is_ascii_digit(), " ");
        let text = phrases.iter().fold(words::split(&text).join(" "), |text, phrase| text.replace(phrase, ""));
        let says = |list: &str| words::mentions(&text, list);
        let of_default =
            says("pd pds cpd") || (says("default") && says("probability probabilities prob rate rates cumulative"));
        let is_periodic = says("marginal conditional incremental annualized annualised forward") && !says("cumulative");
        if of_default {
            Some(if is_periodic { Self::DefaultRate } else { Self::CumulativeDefault })
        } else if says("survival surv") {
            Some(Self::Survival)
        } else if says("implied") {
            None
        } else if says("spread spreads") {
            Some(Self::Spread)
        } else if says("hazard hazards hazardrate intensity intensities lambda")
            || (is_periodic && says("probability probabilities"))
        {
            Some(Self::DefaultRate)
        } else if says("upfront upfronts puf uf") || text.contains("up front") {
            Some(Self::Upfront)
        } else if says("price prices") {
            Some(Self::Price)
        } else {
            (says("yield yields df") || ["discount factor", "zero rate"].iter().any(|name| text.contains(name)))
                .then_some(Self::Interest)
        }
    }
}

pub struct Stated {
    pub quantity: Quantity,
    pub text: String,
    /// A title may name where the numbers came from, and not what they are.
    pub in_title: bool,
}

/// By the corner and the headings, or failing those by a title or the sheet's name.
pub fn stated(table: &Table, columns: &[usize]) -> Option<Stated> {
    let found =
        |text: &str, in_title| Some(Stated { quantity: Quantity::named_in(text)?, text: text.to_owned(), in_title });
    let titles: Vec<&str> = table.sheet.as_deref().into_iter().chain(table.title_texts()).collect();
    let in_captions = table.captions_of(columns).find_map(|text| found(text, false));
    in_captions.or_else(|| titles.iter().rev().find_map(|text| found(text, true)))
}

/// Refuses a row that a column such as `quote type` marks as none of the `wanted` quantities.
pub fn require_in_rows(table: &Table, wanted: &[Quantity]) -> Result<()> {
    for column in table.kind_columns() {
        let named =
            (0..table.rows.len()).filter_map(|row| Some((row, Quantity::named_in(&table.cell(row, column).text)?)));
        if let Some((row, other)) = named.into_iter().find(|(_, quantity)| !wanted.contains(quantity)) {
            let (text, other, own) = (quoted(&table.cell(row, column).text), other.in_words(), wanted[0].in_words());
            return Err(table.invalid_cell(
                row,
                column,
                format!("{text} says that these are {other}; convert them to {own}"),
            ));
        }
    }
    Ok(())
}
