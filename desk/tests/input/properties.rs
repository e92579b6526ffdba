//! Random tables, saved in random ways, read back to the bit. The seeds are fixed.

use fastrand::Rng;
use rxva_desk::input::Scale;

use crate::support::*;

const RATINGS: [&str; 8] = ["AAA", "AA+", "AA-", "A", "BBB-", "BB", "B-", "CCC"];
const CASES: u64 = 400;

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Writes a number of ten-thousandths in one of three units.
fn spelled(amount: u32, unit: usize) -> String {
    match unit {
        _ if amount == 0 && unit == 1 => "–".to_owned(),
        0 => format!("{}.{:04}", amount / 10_000, amount % 10_000),
        1 => format!("{}.{:02}", amount / 100, amount % 100),
        _ => format!("{}.{:02}%", amount / 100, amount % 100),
    }
}

fn respelled(rng: &mut Rng, label: &str) -> String {
    let label = if rng.bool() { label.to_lowercase() } else { label.to_owned() };
    label.replace('-', pick(rng, &["-", "−", " –"]))
}

/// Shuffles all but the header and the labels.
fn shuffle(rng: &mut Rng, rows: &mut [Vec<String>]) {
    rng.shuffle(&mut rows[1..]);
    let seed = rng.u64(..);
    rows.iter_mut().for_each(|row| Rng::with_seed(seed).shuffle(&mut row[1..]));
}

fn saved(rng: &mut Rng, rows: &[Vec<String>]) -> Vec<u8> {
    let (separator, mark) = (pick(rng, &[",", ";", "\t", "|"]), pick(rng, &[".", ","]));
    let quote = if separator == mark || rng.bool() { "\"" } else { "" };
    let (margin, end) = (separator.repeat(rng.usize(..3)), pick(rng, &["\n", "\r\n", "\r", "\n\n"]));
    let mut text = pick(rng, &["", "Annual study", "Issuer ratings, all regions; 1990 to 2020"]).to_owned() + end;
    for row in rows {
        let cells: Vec<String> = row.iter().map(|cell| format!("{quote}{}{quote}", cell.replace('.', mark))).collect();
        text += &format!("{margin}{}{margin}{end}", cells.join(separator));
    }
    text += pick(rng, &["", "Source: agency, 2021", "* provisional"]);
    match rng.u8(..3) {
        0 => text.into(),
        1 => format!("\u{feff}{text}").into(),
        _ => utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
    }
}

fn fractions(amounts: &[u32]) -> Vec<u64> {
    amounts.iter().map(|&amount| (f64::from(amount) / 1e4).to_bits()).collect()
}

#[test]
fn matrices_read_back() {
    for seed in 0..CASES {
        let rng = &mut Rng::with_seed(seed);
        let (count, unit, withdrawn) = (rng.usize(1..=RATINGS.len()), rng.usize(..3), rng.bool());
        let labels = [&RATINGS[..count], &["D"]].concat();
        let mut rows = vec![vec![if unit == 1 { "%" } else { "from" }.to_owned()]];
        rows[0].extend(labels.iter().map(|label| respelled(rng, label)).chain(withdrawn.then(|| "NR".to_owned())));
        let mut expected = Vec::new();
        for from in 0..=count {
            let mut amounts: Vec<u32> =
                (0..count + 2).map(|_| if from < count && rng.bool() { rng.u32(..400) } else { 0 }).collect();
            amounts[from] += 10_000 - amounts.iter().sum::<u32>();
            expected.extend(fractions(&amounts[..=count]));
            if from < count || rng.bool() {
                let cells = amounts[..count + 1 + usize::from(withdrawn)].iter().map(|&amount| spelled(amount, unit));
                rows.push([respelled(rng, labels[from])].into_iter().chain(cells).collect());
            }
        }
        shuffle(rng, &mut rows);
        let read = matrix(saved(rng, &rows)).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{rows:?}"));
        assert_eq!(bits(&read.values), expected, "seed {seed}");
    }
}

#[test]
fn default_probabilities_read_back_either_way_round() {
    for seed in 0..CASES {
        let rng = &mut Rng::with_seed(seed);
        let (count, unit) = (rng.usize(1..=RATINGS.len()), rng.usize(..3));
        let months = &[3, 6, 12, 36, 60][..rng.usize(1..=5)];
        let mut rows = vec![vec![["fraction", "%", "rating"][unit].to_owned()]];
        rows[0].extend(
            months
                .iter()
                .map(|&months| if rng.bool() { format!("{months}M") } else { (f64::from(months) / 12.0).to_string() }),
        );
        let mut expected = Vec::new();
        for rating in &RATINGS[..count] {
            let mut amounts: Vec<u32> = months.iter().map(|_| rng.u32(..9000)).collect();
            amounts.sort_unstable();
            expected.extend(fractions(&amounts));
            rows.push(
                [respelled(rng, rating)]
                    .into_iter()
                    .chain(amounts.iter().map(|&amount| spelled(amount, unit)))
                    .collect(),
            );
        }
        shuffle(rng, &mut rows);
        if rng.bool() {
            rows = (0..rows[0].len()).map(|column| rows.iter().map(|row| row[column].clone()).collect()).collect();
        }
        let scale =
            Scale::new("scale", RATINGS[..count].iter().chain(&["D"]).map(|&label| label.into()).collect()).unwrap();
        let read = pd(saved(rng, &rows)).and_then(|curves| curves.aligned_to(&scale));
        let read = read.unwrap_or_else(|error| panic!("seed {seed}: {error}\n{rows:?}"));
        assert_eq!(
            read.tenors,
            months.iter().map(|&months| f64::from(months) / 12.0).collect::<Vec<_>>(),
            "seed {seed}"
        );
        assert_eq!(bits(&read.values), expected, "seed {seed}");
    }
}

#[test]
fn cubes_read_back() {
    for seed in 0..CASES {
        let rng = &mut Rng::with_seed(seed);
        let dates: Vec<f64> = (0..rng.u32(2..12)).map(|date| f64::from(date) / 12.0).collect();
        let values: Vec<f64> =
            (0..dates.len() * rng.usize(1..20)).map(|_| (rng.f64() - 0.5) * 10_f64.powi(rng.i32(-3..12))).collect();
        let rows: Vec<Vec<String>> = [&dates[..]]
            .into_iter()
            .chain(values.chunks(dates.len()))
            .map(|row| row.iter().map(f64::to_string).collect())
            .collect();
        let read = cube(saved(rng, &rows)).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{rows:?}"));
        assert_eq!((bits(&read.0), bits(&read.1)), (bits(&dates), bits(&values)), "seed {seed}");
    }
}
