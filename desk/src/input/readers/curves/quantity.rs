//! What a table's headings say that its curves are.

use crate::input::cell::words;
use crate::input::table::Table;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    CumulativeDefault,
    Survival,
    /// A hazard rate, or the probability of default in each period by itself.
    DefaultRate,
    Spread,
    /// Another quote of a bond or a CDS.
    Other,
}

impl Quantity {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::CumulativeDefault => "default probabilities",
            Self::Survival => "survival probabilities",
            Self::DefaultRate => "hazard rates, or probabilities for each period by itself",
            Self::Spread => "spreads",
            Self::Other => "yields or upfronts",
        }
    }

    fn named_in(text: &str) -> Option<Self> {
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
        } else {
            says("upfront upfronts yield yields").then_some(Self::Other)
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
