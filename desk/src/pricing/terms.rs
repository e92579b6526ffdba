//! An agreement's terms as tables, which show how its file was understood.

use super::{Agreement, Deal, Party, Terms};
use crate::text::Table;
use crate::text::numbers::{tenor, trimmed};

impl Deal {
    /// For each agreement that was added: its shared terms, and then the bank's and the counterparty's by rating.
    pub fn terms(&self) -> Vec<Table> {
        let titled = |agreement: &Agreement| {
            let [mut shared, mut bank, mut counterparty] = agreement.tables(self);
            shared.title = agreement.title().to_owned();
            (bank.title, counterparty.title) = ("The bank's terms".to_owned(), "The counterparty's terms".to_owned());
            [shared, bank, counterparty]
        };
        self.added().iter().flat_map(titled).collect()
    }
}

impl Agreement {
    /// The shared terms, the bank's and the counterparty's, without titles.
    pub fn tables(&self, deal: &Deal) -> [Table; 3] {
        let (bank, counterparty) = (&self.bank, &self.counterparty);
        [
            self.shared_terms(),
            by_rating("Bank", bank, &deal.bank),
            by_rating("Counterparty", counterparty, &deal.counterparty),
        ]
    }

    /// A term that is not used has no row.
    fn shared_terms(&self) -> Table {
        let period = |years: f64| (years > 0.0).then(|| tenor(years));
        let spread = self.collateral_spread;
        let terms = [
            ("Margin is called every", period(self.call_interval).or(Some("date of the grid".to_owned()))),
            ("Transfers", Some(self.transfers.to_string())),
            ("Rounding", (self.rounding > 0.0).then(|| amount(self.rounding))),
            ("Opening balance", self.opening_balance.map(amount)),
            ("Rehypothecation", self.rehypothecation.then(|| "yes".to_owned())),
            ("Collateral spread", (spread != 0.0).then(|| format!("{} bp", trimmed(1e4 * spread, 2)))),
            ("Bank's cure period", period(self.bank.cure_period)),
            ("Bank's cure before termination", period(self.bank.termination_cure_period)),
            ("Counterparty's cure period", period(self.counterparty.cure_period)),
            ("Counterparty's cure before termination", period(self.counterparty.termination_cure_period)),
        ];
        let mut table = Table::new("", ["Term", "Value"]);
        terms.into_iter().for_each(|(term, value)| value.into_iter().for_each(|value| table.push(term, [value])));
        // A long schedule is shown by its ends.
        let steps = self.notional.dates.iter().zip(&self.notional.amounts).enumerate();
        for (step, (&years, &notional)) in steps.filter(|&(step, _)| step == 0 || step + 1 == self.notional.dates.len())
        {
            let when = if step == 0 { "today".to_owned() } else { format!("in the end, from {}", tenor(years)) };
            table.push(format!("Notional {when}"), [amount(notional)]);
        }
        table
    }
}

fn amount(amount: f64) -> String {
    if amount.is_infinite() { "unlimited".to_owned() } else { trimmed(amount, 4) }
}

/// Neighbouring ratings with the same terms share a row, as they do in a CSA.
fn by_rating(corner: &str, terms: &Terms, party: &Party) -> Table {
    let names = party.model.scale.ratings();
    let amounts = |amounts: &[f64]| amounts.iter().copied().map(amount).collect::<Vec<_>>();
    let mut columns = vec![
        ("Threshold", amounts(&terms.thresholds)),
        ("Minimum transfer", amounts(&terms.minimum_transfers)),
        ("Independent amount", amounts(&terms.independent_amounts)),
    ];
    for (heading, shares, usual) in
        [("Multiplier", &terms.multipliers, 1.0), ("Of notional", &terms.notional_shares, 0.0)]
    {
        if shares.iter().any(|&share| share != usual) {
            columns.push((heading, shares.iter().map(|share| format!("{}%", trimmed(100.0 * share, 4))).collect()));
        }
    }
    if let Some(first) = terms.termination_rating {
        let cells = (0..names.len()).map(|rating| if rating >= first { "yes" } else { "" }.to_owned());
        columns.push(("Terminates", cells.collect()));
    }
    let row = |&rating: &usize| columns.iter().map(|(_, cells)| cells[rating].clone()).collect::<Vec<_>>();
    let mut table = Table::across("", corner, columns.iter().map(|(heading, _)| (*heading).to_owned()));
    for band in (0..names.len()).collect::<Vec<_>>().chunk_by(|one, next| row(one) == row(next)) {
        let (best, worst) = (&names[band[0]], &names[band[band.len() - 1]]);
        table.push(if band.len() == 1 { best.clone() } else { format!("{best} to {worst}") }, row(&band[0]));
    }
    table
}
