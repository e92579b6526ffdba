//! Decides between the readings of a file, and speaks up where a second one has a case.

use super::error::{Origin, Result, listed, quoted};

/// A reading that leads by less than this is in doubt.
const CLEAR_LEAD: u8 = 2;

/// What speaks for one reading: each fact that holds, with its weight and in the user's words.
#[derive(Default)]
pub struct Evidence(Vec<(u8, &'static str)>);

impl Evidence {
    #[must_use]
    pub fn with(mut self, holds: bool, weight: u8, fact: &'static str) -> Self {
        self.0.extend(holds.then_some((weight, fact)));
        self
    }

    fn weight(&self) -> u8 {
        self.0.iter().map(|(weight, _)| weight).sum()
    }
}

/// The reading with more evidence, or the first if they are level. If it is in doubt, also what speaks for the other.
pub fn weigh<T>(usual: (T, Evidence), other: (T, Evidence)) -> (T, Option<String>) {
    let ((taken, support), (_, against)) =
        if other.1.weight() > usual.1.weight() { (other, usual) } else { (usual, other) };
    let facts = || against.0.iter().map(|&(_, fact)| fact).collect::<Vec<_>>().join(" and ");
    (taken, (support.weight() - against.weight() < CLEAR_LEAD).then(facts))
}

/// A column that could play a role.
pub struct Claim<'a> {
    pub column: usize,
    pub heading: &'a str,
    /// The lowest is the best.
    pub rank: usize,
}

/// The column with the best claim to hold `role`. An equal claim is an error, and a weaker one a warning.
pub fn best_column(mut claims: Vec<Claim<'_>>, role: &str, origin: &mut Origin) -> Result<Option<usize>> {
    claims.sort_by_key(|claim| claim.rank);
    let Some((best, rivals)) = claims.split_first() else {
        return Ok(None);
    };
    let headings = |claims: &[Claim<'_>]| listed(claims.iter().map(|claim| claim.heading));
    match claims.partition_point(|claim| claim.rank == best.rank) {
        1 if rivals.is_empty() => {}
        1 => origin.warn(format!(
            "took {} for the {role}, and not {}; to be sure, keep one of those columns",
            quoted(best.heading),
            headings(rivals)
        )),
        equals => {
            let problem =
                format!("the {role} may be any of {}; keep one of those columns", headings(&claims[..equals]));
            return Err(origin.ambiguous(problem).column(rivals[0].heading));
        }
    }
    Ok(Some(best.column))
}
