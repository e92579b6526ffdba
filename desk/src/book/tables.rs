//! A book's results as tables.

use super::{BookPrices, Measure, Measures};
use crate::pricing::{Estimate, FundingEstimate, Outflows};
use crate::text::Table;
use crate::text::numbers::{count, counted, few_decimals_for, fixed};

impl BookPrices {
    /// The netting sets, any that failed, the totals, and the outflows on a downgrade.
    pub fn tables(&self) -> Vec<Table> {
        let mut tables = vec![self.sets_table(self.summary()), self.failures_table()];
        tables.extend([self.totals_table(), self.outflows_table()]);
        tables.retain(|table| !table.rows.is_empty());
        tables
    }

    /// What was priced, in a line.
    pub(crate) fn summary(&self) -> String {
        let (priced, failed) = (self.netting_sets.len() as u64, self.failures.len() as u64);
        let share = if failed > 0 { format!("{} of ", count(priced)) } else { String::new() };
        format!("Bank {}; {share}{}", self.bank.description, counted(priced + failed, "netting set"))
    }

    pub(crate) fn total_name(&self) -> &'static str {
        if self.total.complete { "Total" } else { "Total (incomplete)" }
    }

    /// With as many decimals as the largest netting set needs.
    pub(crate) fn amount(&self) -> impl Fn(f64) -> String + Copy {
        let amounts = self.netting_sets.iter().flat_map(|set| [set.measures.xva.cva, set.measures.xva.dva]);
        let decimals = few_decimals_for(amounts);
        move |amount| fixed(amount, decimals)
    }

    fn titled(&self, title: &str) -> String {
        if self.total.complete { title.to_owned() } else { format!("{title} (incomplete)") }
    }

    pub(crate) fn sets_table(&self, title: String) -> Table {
        let (total, amount) = (&self.total.measures, self.amount());
        let columns: [(String, Measure); 8] = [
            ("CVA".into(), |set| Some(set.xva.cva)),
            ("± s.e.".into(), |set| Some(set.xva.cva_se)),
            ("DVA".into(), |set| Some(set.xva.dva)),
            ("FVA".into(), |set| Some(set.funding?.fva)),
            ("COLVA".into(), |set| Some(set.funding?.colva).filter(|&colva| colva != 0.0)),
            ("Collateral saves".into(), Measures::saved_by_collateral),
            ("Triggers save".into(), Measures::saved_by_triggers),
            (format!("Outflow, {}", self.bank.worst_downgrade().by), |set| Some(set.worst_outflow())),
        ];
        let columns: Vec<_> = columns.into_iter().filter(|(_, value)| value(total).is_some()).collect();
        let headings = columns.iter().map(|(heading, _)| heading.as_str());
        let header = ["Netting set", "Rating"].into_iter().chain(headings).chain(["Seed"]);
        let mut table = Table::new(title, header).with_name_columns(2);
        let mut push = |name: &str, rating: &str, measures: &Measures, seed: String| {
            let amounts = columns.iter().map(|(_, value)| value(measures).map(amount).unwrap_or_default());
            table.push(name, [rating.to_owned()].into_iter().chain(amounts).chain([seed]));
        };
        self.netting_sets.iter().for_each(|set| push(&set.name, &set.rating, &set.measures, set.seed.to_string()));
        push(self.total_name(), "", total, String::new());
        table
    }

    fn failures_table(&self) -> Table {
        let mut table = Table::new("Failed, and missing from the total", ["Netting set"]);
        self.failures.iter().for_each(|failure| table.push(&failure.name, []));
        table
    }

    pub(crate) fn totals_table(&self) -> Table {
        let mut table = Table::new(self.titled("The whole book"), ["Adjustment", "Value", "± s.e."]);
        let Estimate { cva, cva_se, dva, dva_se, bva, bva_se } = self.total.measures.xva;
        let mut rows = vec![("CVA", [cva, cva_se]), ("DVA", [dva, dva_se]), ("BVA", [bva, bva_se])];
        if let Some(funding) = self.total.measures.funding {
            let FundingEstimate { fca, fca_se, fba, fba_se, fva, fva_se, colva, colva_se } = funding;
            rows.extend([("FCA", [fca, fca_se]), ("FBA", [fba, fba_se]), ("FVA", [fva, fva_se])]);
            rows.push(("COLVA", [colva, colva_se]));
        }
        let amount = self.amount();
        rows.into_iter().for_each(|(name, amounts)| table.push(name, amounts.map(amount)));
        table
    }

    /// The bank's position today, in a sentence.
    pub(crate) fn position(&self) -> String {
        let Outflows { owed, posted, .. } = self.total.measures.outflows;
        let [owed, posted] = [owed, posted].map(self.amount());
        format!("The bank owes {owed} today, and has posted {posted}.")
    }

    pub(crate) fn outflows_table(&self) -> Table {
        let header = ["Downgrade", "Rating", "Outflow", "Extra collateral", "Termination"];
        let title = format!("{} {}", self.position(), self.titled("What its downgrade would cost"));
        let mut table = Table::new(title, header).with_name_columns(2);
        let (total, amount) = (&self.total.measures, self.amount());
        for (index, downgrade) in self.bank.downgrades.iter().enumerate() {
            let amounts = [total.outflow(), total.outflows.collateral, total.outflows.termination];
            let amounts = amounts.map(|by_downgrade| amount(by_downgrade[index]));
            table.push(&downgrade.by, [downgrade.to.clone()].into_iter().chain(amounts));
        }
        table
    }
}
