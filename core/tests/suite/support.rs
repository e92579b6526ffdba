//! Data and seeded random inputs for the tests.

use std::path::{Path, PathBuf};

use rand_core::{Rng as _, SeedableRng};
use rxva_core::calibration::{self, Calibration, Options};
use rxva_core::chain::{Chain, Model, model_len};
use rxva_core::market::Market;
use serde_json::Value;

pub type OwnedModel = Model<Vec<f64>>;

pub fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/data").join(name)
}

pub fn example(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/example").join(name)
}

/// Agency data that the project may not ship.
pub fn public(name: &str) -> PathBuf {
    Path::new(&std::env::var("RXVA_PUBLIC_DATA").expect("RXVA_PUBLIC_DATA names the folder of public data")).join(name)
}

pub fn json(name: &str) -> Value {
    serde_json::from_str(&std::fs::read_to_string(data(name)).unwrap()).unwrap()
}

/// Every number in nested arrays, in order.
pub fn flat(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(values) => values.iter().flat_map(flat).collect(),
        _ => vec![value.as_f64().unwrap()],
    }
}

/// The numbers on each line of a CSV file, in fractions, leaving out labels.
pub fn csv(path: &Path) -> Vec<Vec<f64>> {
    let text = std::fs::read_to_string(path).unwrap();
    let unit = if text.starts_with('%') { 100.0 } else { 1.0 };
    let numbers = |line: &str| {
        line.split([',', ';']).filter_map(|cell| cell.parse::<f64>().ok()).map(|value| value / unit).collect()
    };
    text.lines().map(numbers).collect()
}

#[derive(Clone)]
pub struct Inputs {
    pub states: usize,
    pub matrix_tenors: Vec<f64>,
    pub matrices: Vec<f64>,
    pub default_tenors: Vec<f64>,
    pub default_probabilities: Vec<f64>,
}

fn years(tenor: &str) -> f64 {
    let (count, unit) = tenor.split_at(tenor.len() - 1);
    count.parse::<f64>().unwrap() / if unit == "m" { 12.0 } else { 1.0 }
}

impl Inputs {
    pub fn read(folder: &Path, tenors: &[&str], default_file: Option<&str>) -> Self {
        let (mut states, mut matrices) = (0, Vec::new());
        for tenor in tenors {
            let rows = csv(&folder.join(format!("matrix-{tenor}.csv"))).split_off(1);
            let withdrawn_column = rows[0].len() > rows.len();
            states = rows.len() + usize::from(withdrawn_column);
            matrices.extend(rows[..states - 1].iter().flat_map(|row| &row[..states]));
            matrices.extend((0..states).map(|j| f64::from(j == states - 1)));
        }
        let (mut default_tenors, mut default_probabilities) = (Vec::new(), Vec::new());
        if let Some(path) = default_file.map(|name| folder.join(name)) {
            default_tenors =
                std::fs::read_to_string(&path).unwrap().lines().next().unwrap().split(',').skip(1).map(years).collect();
            default_probabilities = csv(&path)[1..states].concat();
        }
        Self {
            states,
            matrix_tenors: tenors.iter().map(|tenor| years(tenor)).collect(),
            matrices,
            default_tenors,
            default_probabilities,
        }
    }

    pub fn fitch() -> Self {
        Self::read(&example(""), &["1m", "3m", "6m", "12m"], Some("pd.csv"))
    }

    pub fn market(&self) -> Market<'_> {
        Market::new(self.states, &self.matrix_tenors, &self.matrices, &self.default_tenors, &self.default_probabilities)
    }

    pub fn calibrate(&self, options: &Options) -> Calibration<'static> {
        calibrate(&self.market(), options).unwrap()
    }

    /// The largest error at any quoted tenor, computed apart from the calibration's own report.
    pub fn repricing_error(&self, chain: Chain) -> f64 {
        let mut largest = 0.0f64;
        for (k, &tenor) in self.default_tenors.iter().enumerate() {
            let matrix = transition(chain, 0.0, tenor);
            for (row, curve) in
                matrix.chunks(self.states).zip(self.default_probabilities.chunks(self.default_tenors.len()))
            {
                largest = largest.max((row[self.states - 1] - curve[k]).abs());
            }
        }
        largest
    }
}

/// The workspace starts as NaN, so that reading a part that was never written shows.
pub fn calibrate(market: &Market, options: &Options) -> rxva_core::Result<Calibration<'static>> {
    calibration::calibrate(market, options, vec![f64::NAN; calibration::workspace_len(market, options)?].leak())
}

pub fn model(states: usize, ends: &[f64], generators: &[f64]) -> OwnedModel {
    Model::from_generators(states, ends, generators, generators, vec![f64::NAN; model_len(states, ends.len()).unwrap()])
        .unwrap()
}

/// The reference Q generators of the Fitch data.
pub fn reference_model() -> OwnedModel {
    let expected = json("fitch.json");
    model(7, &flat(&expected["times"]), &flat(&expected["computed"]["q_generators"]))
}

pub fn transition(chain: Chain, from: f64, to: f64) -> Vec<f64> {
    let mut matrix = vec![0.0; chain.states().pow(2)];
    chain.transition_into(from, to, &mut matrix).unwrap();
    matrix
}

pub fn largest_gap(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap()
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, relative: f64) {
    assert!((actual - expected).abs() <= relative * expected.abs(), "{actual} against {expected}");
}

pub struct Random(rand_pcg::Pcg64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(rand_pcg::Pcg64::seed_from_u64(seed))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn log_between(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp()
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.0.next_u64() % count as u64) as usize
    }

    /// Rates that fall with distance, a fifth of them zero.
    pub fn generator(&mut self, states: usize, scale: f64) -> Vec<f64> {
        let mut rates = vec![0.0; states * states];
        for i in 0..states - 1 {
            for j in (0..states).filter(|&j| j != i) {
                let rate = if self.below(5) == 0 {
                    0.0
                } else {
                    scale * self.between(0.2, 1.0) * 0.3f64.powi(i.abs_diff(j) as i32 - 1)
                };
                rates[i * states + j] = rate;
                rates[i * states + i] -= rate;
            }
        }
        rates
    }

    /// A one-year matrix rounded as agencies print it, and curves whose hazard rates wander by up to `roughness` a tenor.
    pub fn inputs(&mut self, states: usize, tenors: &[f64], roughness: f64) -> Inputs {
        let scale = self.between(0.02, 0.2);
        let mut matrices = transition(
            model(states, &[1.0], &self.generator(states, scale)).chain(rxva_core::chain::Measure::Historical),
            0.0,
            1.0,
        );
        for row in matrices.chunks_mut(states).take(states - 1) {
            let kept = self.between(0.85, 1.0);
            row.iter_mut().for_each(|value| *value = (*value * kept * 1e4).round() / 1e4);
        }
        let (best, worst) = (self.log_between(2e-4, 5e-3), self.log_between(0.03, 0.2));
        let mut default_probabilities = Vec::new();
        for rating in 0..states - 1 {
            let level = best * (worst / best).powf(rating as f64 / (states - 2).max(1) as f64);
            let (mut start, mut integral) = (0.0, 0.0);
            for &tenor in tenors {
                integral += level * self.log_between(1.0 / roughness, roughness) * (tenor - start);
                default_probabilities.push(-(-integral.min(12.0 + tenor / 30.0)).exp_m1());
                start = tenor;
            }
        }
        Inputs { states, matrix_tenors: vec![1.0], matrices, default_tenors: tenors.to_vec(), default_probabilities }
    }
}

/// Saved bytes with one word replaced and the checksum made good.
pub fn resealed(bytes: &[u8], word: usize, value: u64) -> Vec<u8> {
    let mut body = bytes[..bytes.len() - 8].to_vec();
    body[8 * word..][..8].copy_from_slice(&value.to_le_bytes());
    let checksum = crc::Crc::<u64>::new(&crc::CRC_64_XZ).checksum(&body);
    [&body[..], &checksum.to_le_bytes()].concat()
}
