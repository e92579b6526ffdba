//! The agencies' scales, from best to worst.

use super::label::key;
use super::notches;

const AGENCY_SCALES: [&str; 5] = [
    "aaa+ aaa aa+ aa aa- a+ a a- bbb+ bbb bbb- bb+ bb bb- b+ b b- ccc+ ccc ccc/c ccc-c ccc/cc ccc- cc c",
    "aaa aa1 aa aa2 aa3 a1 a a2 a3 baa1 baa baa2 baa3 ba1 ba ba2 ba3 b1 b b2 b3 caa1 caa caa-c caa/c caa2 caa3 ca ca-c c",
    "f1+ f1 f2 f3 b c",
    "a-1+ a-1 a-2 a-3 b c",
    "p-1 p-2 p-3 np",
];

/// The labels' indices from best to worst, if one agency's scale has them all.
pub fn by_agency(labels: &[impl AsRef<str>]) -> Option<Vec<usize>> {
    let keys: Vec<String> = labels.iter().map(|label| key(label.as_ref())).collect();
    let ranks: Vec<usize> = AGENCY_SCALES
        .iter()
        .find_map(|scale| keys.iter().map(|key| scale.split(' ').position(|rating| rating == key)).collect())
        .or_else(|| labels.iter().map(|label| notches::rank(label.as_ref())).collect())?;
    let mut order: Vec<usize> = (0..ranks.len()).collect();
    order.sort_by_key(|&index| ranks[index]);
    Some(order)
}

/// Whether the label is a rating on one of the agencies' scales.
pub fn is_agency_rating(label: &str) -> bool {
    label.len() < 16 && by_agency(&[label]).is_some()
}

/// How many pairs have the riskier rating first.
pub fn inversions(order: &[usize], risk: &[f64]) -> usize {
    let later_and_safer = |at: usize| order[at..].iter().filter(|&&later| risk[later] < risk[order[at]]).count();
    (0..order.len()).map(later_and_safer).sum()
}

/// The items that `order` picks.
pub fn picked<T: Clone>(items: &[T], order: &[usize]) -> Vec<T> {
    order.iter().map(|&index| items[index].clone()).collect()
}
