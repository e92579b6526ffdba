//! A scratch folder that holds the example's files, and ways to run the command in it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub const FITCH: &str =
    "--matrix 1m=matrix-1m.csv --matrix 3m=matrix-3m.csv --matrix 6m=matrix-6m.csv --matrix 12m=matrix-12m.csv";
/// The reference netting set, less its exposure, on the model of [`Desk::with_paper_model`].
pub const DEAL: &str = "paper.json --bank F1+ --counterparty F2 --lgd 0.6 --thresholds thresholds.csv";
/// A counterparty on the model of [`Desk::with_flat_model`], against a bank that cannot default.
pub const UNILATERAL: &str = "flat.json --default-free-bank --counterparty A --lgd 0.6";
/// The parties of [`Desk::with_contracts`].
pub const PARTIES: &str = "six.json --bank A --counterparty BBB --lgd 0.6";
pub const HAZARD: f64 = 0.02;

pub struct Desk(TempDir);

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

impl Desk {
    pub fn new() -> Self {
        Self::with_files_of("docs/example")
    }

    pub fn with_files_of(folder: &str) -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.copy_in(folder, "");
        desk
    }

    /// Copies the files of one of the repository's folders into `subfolder`.
    pub fn copy_in(&self, folder: &str, subfolder: &str) {
        fs::create_dir_all(self.path(subfolder)).unwrap();
        for entry in fs::read_dir(in_repository(folder)).unwrap().map(Result::unwrap) {
            fs::write(self.path(subfolder).join(entry.file_name()), fs::read(entry.path()).unwrap()).unwrap();
        }
    }

    pub fn with_paper_model() -> Self {
        let desk = Self::new();
        desk.stdout(&format!("calibrate {FITCH} --pd pd.csv --preset paper --out paper.json"));
        desk
    }

    /// One rating with a constant hazard rate, and `level.csv`: a value of 100 today, in six months and in a year.
    pub fn with_flat_model() -> Self {
        let desk = Self::new();
        desk.write("flat.csv", format!("rating,A,D\nA,-{HAZARD},{HAZARD}\n"));
        desk.write("level.csv", "0,0.5,1\n100,100,100\n");
        desk.stdout("import --q-generator 1y=flat.csv --out flat.json");
        desk
    }

    /// The reference contracts, their cubes, and their six-state model.
    pub fn with_contracts() -> Self {
        let desk = Self::with_files_of("tests/data/contracts");
        desk.stdout("import --q-generator 1y=generator-1y.csv --q-generator 2y=generator-2y.csv --out six.json");
        desk
    }

    /// The tutorial's files, and `market.json`: its matrix, fitted by default to spreads that end at five years.
    pub fn with_market() -> Self {
        let desk = Self::with_files_of("docs/tutorial");
        desk.stdout("calibrate --matrix 1y=matrix.csv --spreads spreads.csv --strict --out market.json");
        desk
    }

    /// Writes a cube of one path, with `value` of the time on each of `steps` even steps to `horizon`.
    pub fn write_path(&self, name: &str, horizon: f64, steps: u32, value: impl Fn(f64) -> f64) {
        let dates = (0..=steps).map(|date| horizon * f64::from(date) / f64::from(steps));
        let (dates, values): (Vec<_>, Vec<_>) =
            dates.map(|years| (years.to_string(), value(years).to_string())).unzip();
        self.write(name, format!("{}\n{}\n", dates.join(","), values.join(",")));
    }

    /// Links `public` to the folder that `RXVA_PUBLIC_DATA` names.
    #[cfg(unix)]
    pub fn with_public_data() -> Self {
        let folder = std::env::var_os("RXVA_PUBLIC_DATA").expect("RXVA_PUBLIC_DATA names the folder of public data");
        let desk = Self::new();
        std::os::unix::fs::symlink(fs::canonicalize(folder).unwrap(), desk.path("public")).unwrap();
        desk
    }

    /// Writes `long-NAME`: the cube with its paths repeated, which averages the drawn ratings away.
    pub fn repeat_paths(&self, name: &str, times: usize) {
        let cube = self.read(name);
        let (dates, paths) = cube.split_once('\n').unwrap();
        self.write(&format!("long-{name}"), format!("{dates}\n{}", paths.repeat(times)));
    }

    /// One agreement's column of a file of profiles.
    pub fn profile(&self, name: &str, agreement: &str, heading: &str) -> Vec<f64> {
        let rows = self.read_csv(name);
        let column = rows[0].iter().position(|own| own == heading).unwrap();
        rows.iter().filter(|row| row[0] == agreement).map(|row| row[column].parse().unwrap()).collect()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn read_json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// The cells of a CSV file, header included.
    pub fn read_csv(&self, name: &str) -> Vec<Vec<String>> {
        let mut reader = csv::ReaderBuilder::new().has_headers(false).from_path(self.path(name)).unwrap();
        reader.deserialize().map(Result::unwrap).collect()
    }

    /// `line` is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rxva"));
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    fn succeed(&self, line: &str) -> Output {
        let output = self.command(line).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        output
    }

    pub fn stdout(&self, line: &str) -> String {
        String::from_utf8(self.succeed(line).stdout).unwrap()
    }

    pub fn stderr(&self, line: &str) -> String {
        String::from_utf8(self.succeed(line).stderr).unwrap()
    }

    /// The lines of standard error that are warnings.
    pub fn warnings(&self, line: &str) -> String {
        self.stderr(line).lines().filter(|told| told.starts_with("warning: ")).collect::<Vec<_>>().join("\n")
    }

    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.stdout(&format!("{line} --json"))).unwrap()
    }

    pub fn matrix(&self, arguments: &str) -> Vec<f64> {
        numbers(&self.json(&format!("matrix {arguments}"))["matrix"])
    }

    /// The command fails without a panic, prints no result, and says each of `words`.
    #[track_caller]
    pub fn refuses(&self, line: &str, words: &[&str]) {
        let output = self.command(line).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(matches!(output.status.code(), Some(1 | 2)) && output.stdout.is_empty(), "{line}: {output:?}");
        assert_says(&message, words);
    }
}

pub fn reference(name: &str) -> Value {
    serde_json::from_str(&fs::read_to_string(in_repository("tests/data").join(name)).unwrap()).unwrap()
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

/// Every number in nested lists, in order.
pub fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().map_or_else(|| vec![number(value)], |items| items.iter().flat_map(numbers).collect())
}

/// One key of each object in a list.
pub fn each(list: &Value, key: &str) -> Vec<f64> {
    list.as_array().unwrap().iter().flat_map(|item| numbers(&item[key])).collect()
}

/// The flat model's probability of default between two times.
pub fn defaults_between(from: f64, to: f64) -> f64 {
    (-HAZARD * from).exp() - (-HAZARD * to).exp()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance, "entry {index} is {found}, not {expected}");
    }
}

/// The tolerance is a share of each expected value.
#[track_caller]
pub fn assert_near(found: &[f64], expected: &[f64], share: f64) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= share * expected.abs(), "entry {index} is {found}, not {expected}");
    }
}

#[track_caller]
pub fn assert_says(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "`{word}` is not in: {text}");
    }
}
