//! `rxva book` on a bank's whole book, beside the pricing of the same cubes in memory.
//!
//! It writes 3.5 GB of cubes to a temporary folder. The command runs in a process of its own, which is this program
//! again, so that its time and its peak memory are those that a user sees.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::sync::Arc;
use std::time::Instant;

use rxva_core::simulation::{Portfolio, PortfolioTerm};
use rxva_desk::book::seed_of;
use rxva_desk::input::{Options, Source};
use rxva_desk::model::{CdsConventions, RatingModel};
use rxva_desk::pricing::{Deal, Exposure, Funding, Party, Request, Values};
use rxva_desk::{Discount, Notes};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SETS: usize = 1000;
const PATHS: usize = 2000;
const DATES: usize = 107;
const YEARS: f64 = 30.0;
const MARGIN_DAYS: u32 = 14;
const MARGIN_PERIOD: f64 = MARGIN_DAYS as f64 / 365.0;
const RATE: f64 = 0.03;
const TURNS: usize = 3;
const BANK: &str = "A";
const RATINGS: [&str; 17] =
    ["AAA", "AA+", "AA", "AA-", "A+", "A", "A-", "BBB+", "BBB", "BBB-", "BB+", "BB", "BB-", "B+", "B", "B-", "CCC"];
/// Set where this program is to be the command.
const AS_COMMAND: &str = "RXVA_BENCH_AS_COMMAND";

fn main() -> Result<ExitCode> {
    if std::env::var_os(AS_COMMAND).is_some() {
        let code = rxva_cli::run();
        eprintln!("{} {}", cpu_seconds(), peak_megabytes());
        return Ok(code);
    }
    // `cargo bench -- NAME` picks benchmarks by name.
    if std::env::args().skip(1).all(|argument| argument.starts_with('-') || argument == "book") {
        compare(tempfile::tempdir()?.path())?;
    }
    Ok(ExitCode::SUCCESS)
}

fn compare(folder: &Path) -> Result<()> {
    let model = Arc::new(write_model(folder)?);
    write_book(folder)?;
    let [mut in_memory, mut one, mut two, mut savings] = [Run::NONE; 4];
    for _ in 0..TURNS {
        in_memory = in_memory.best(price_in_memory(folder, &model)?);
        one = one.best(run(folder, "book.csv --threads 1")?);
        two = two.best(run(folder, "book.csv --threads 2")?);
        assert!((one.cva / in_memory.cva - 1.0).abs() < 1e-12 && one.cva == two.cva, "the runs priced different books");
        savings = savings.best(run(folder, "book.csv --threads 2 --savings")?);
    }
    let tenfold = run(folder, "tenfold.csv --threads 2")?;

    println!("A book of {SETS} sets, each of {PATHS} paths and {DATES} dates at 18 states; the best of {TURNS} turns");
    println!("{:41}{:>9}{:>9}{:>9}", "", "clock, s", "CPU, s", "peak, MB");
    for (what, Run { seconds, cpu_seconds, megabytes, .. }) in [
        ("priced in memory, 1 thread", in_memory),
        ("rxva book, 1 thread", one),
        ("rxva book, 2 threads", two),
        ("with --savings, 2 threads", savings),
        ("ten times the sets, 2 threads, one turn", tenfold),
    ] {
        let megabytes = if megabytes > 0.0 { format!("{megabytes:.0}") } else { String::new() };
        println!("{what:41}{seconds:9.2}{cpu_seconds:9.2}{megabytes:>9}");
    }
    let (cost, speed) = (one.seconds / in_memory.seconds, one.seconds / two.seconds);
    println!("The run takes {cost:.2} times the pricing in memory, and two threads give {speed:.2} times one.");
    Ok(())
}

/// Only Linux tells the CPU time and the memory; elsewhere they are zero.
#[derive(Clone, Copy, Default)]
struct Run {
    seconds: f64,
    cpu_seconds: f64,
    megabytes: f64,
    cva: f64,
}

impl Run {
    const NONE: Self = Self { seconds: f64::MAX, cpu_seconds: f64::MAX, megabytes: 0.0, cva: 0.0 };

    /// The least times, and the most memory.
    fn best(self, next: Self) -> Self {
        Self {
            seconds: self.seconds.min(next.seconds),
            cpu_seconds: self.cpu_seconds.min(next.cpu_seconds),
            megabytes: self.megabytes.max(next.megabytes),
            cva: next.cva,
        }
    }
}

fn first_number(text: &str) -> f64 {
    text.split_whitespace().next().and_then(|word| word.parse().ok()).unwrap_or(0.0)
}

/// That of this process's threads so far.
fn cpu_seconds() -> f64 {
    let threads = fs::read_dir("/proc/self/task").into_iter().flatten().flatten();
    let statistics = threads.filter_map(|thread| fs::read_to_string(thread.path().join("schedstat")).ok());
    1e-9 * statistics.map(|line| first_number(&line)).sum::<f64>()
}

/// The most memory that this process has had resident.
fn peak_megabytes() -> f64 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.split_once("VmHWM:").map_or(0.0, |(_, kibibytes)| 1024e-6 * first_number(kibibytes))
}

fn run(folder: &Path, arguments: &str) -> Result<Run> {
    let terms = format!("--margin-period {MARGIN_DAYS}d --discount-rate {RATE} --funding funding.csv");
    let line = format!("book {arguments} --model model.json --bank {BANK} --lgd 0.6 {terms} --json");
    let mut command = Command::new(std::env::current_exe()?);
    command.args(line.split(' ')).current_dir(folder).env(AS_COMMAND, "1").stdin(Stdio::null());
    let start = Instant::now();
    let output = command.output()?;
    let (seconds, messages) = (start.elapsed().as_secs_f64(), String::from_utf8(output.stderr)?);
    assert!(output.status.success(), "{messages}");
    let (cpu, memory) = messages.lines().last().and_then(|line| line.split_once(' ')).ok_or("it told no usage")?;
    let printed: serde_json::Value = serde_json::from_slice(&output.stdout)?;
    let cva = printed["total"]["cva"].as_f64().ok_or("there is no total")?;
    Ok(Run { seconds, cpu_seconds: cpu.parse()?, megabytes: memory.parse()?, cva })
}

/// Times the pricing calls alone, each on a cube that has just been made and so is in the cache.
fn price_in_memory(folder: &Path, model: &Arc<RatingModel>) -> Result<Run> {
    let (options, dates, mut request) = (Options::default(), calendar_dates(), Request::default());
    request.threads = Some(1);
    let mut run = Run::default();
    for set in 0..SETS {
        let (file, notes) =
            (|ending: &str| Source::path(folder.join(format!("{set}.{ending}"))), &mut Notes::default());
        let mut counterparty = Party::counterparty(Arc::clone(model), RATINGS[rating_of(set)], 0.6)?;
        let mut conventions = CdsConventions::default();
        conventions.discount = Discount::flat(RATE)?;
        counterparty.read_spreads(&file("csv"), &conventions, &options, notes)?;
        let mut deal = Deal::new(Party::bank(Arc::clone(model), BANK, 0.6)?, counterparty);
        deal.add_csa(&file("toml"), &options, notes)?;
        (deal.baselines, deal.seed) = (false, seed_of(&format!("set {set}"), 0));
        (deal.margin_period, deal.discount) = (Some(MARGIN_PERIOD), conventions.discount);
        deal.funding = Some(Funding::read(&Source::path(folder.join("funding.csv")), deal.bank(), &options, notes)?);
        let cubes = cubes(set, &dates)?;
        let [values, lagged] =
            cubes.each_ref().map(|cube| Values::in_memory("cube", &dates, cube, PATHS, [DATES as isize, 1]));
        let exposure = Exposure::of(values?).with_lagged(lagged?)?;
        let (cpu_before, start) = (cpu_seconds(), Instant::now());
        run.cva += deal.price(exposure, &request, notes)?.by_agreement[0].xva.cva;
        run.seconds += start.elapsed().as_secs_f64();
        run.cpu_seconds += cpu_seconds() - cpu_before;
    }
    Ok(run)
}

/// From AA to BB-.
fn rating_of(set: usize) -> usize {
    2 + set % 11
}

fn default_rate(rating: usize) -> f64 {
    1e-3 * 1.38_f64.powi(rating as i32)
}

/// A made-up chain: most moves are by one notch, and more are down than up.
fn write_model(folder: &Path) -> Result<RatingModel> {
    let mut table = format!("rating,{},D\n", RATINGS.join(","));
    for (from, name) in RATINGS.iter().enumerate() {
        let rate = |to: usize| if to > from { 0.3 } else { 0.2 } * 0.35_f64.powi(to.abs_diff(from) as i32);
        let mut rates: Vec<f64> = (0..RATINGS.len()).map(rate).chain([default_rate(from)]).collect();
        rates[from] -= rates.iter().sum::<f64>();
        writeln!(table, "{name},{}", rates.iter().map(f64::to_string).collect::<Vec<_>>().join(","))?;
    }
    let generators = [(YEARS, Source::bytes("generator", table))];
    let model = RatingModel::import(&generators, &[], &Options::default(), &mut Notes::default())?;
    fs::write(folder.join("model.json"), model.to_json()?)?;
    Ok(model)
}

/// Each set has a CSA, a curve and cubes of its own. The tenfold book lists each set's files ten times.
fn write_book(folder: &Path) -> Result<()> {
    let dates = calendar_dates();
    fs::write(folder.join("funding.csv"), "rating,borrowing (bp),lending (bp)\nA- or above,60,20\nbelow A-,200,20\n")?;
    for set in 0..SETS {
        let spread = 1e4 * 0.6 * default_rate(rating_of(set)) * (1.0 + 0.1 * (set % 7) as f64);
        let quotes = [1.0, 1.3, 1.6, 1.8, 2.0].map(|slope| format!("{:.1}", slope * spread)).join(",");
        fs::write(folder.join(format!("{set}.csv")), format!("bp,1y,3y,5y,7y,10y\nname,{quotes}\n"))?;
        fs::write(folder.join(format!("{set}.toml")), csa(set))?;
        for (ending, cube) in ["npy", "lagged.npy"].into_iter().zip(cubes(set, &dates)?) {
            fs::write(folder.join(format!("{set}.{ending}")), npy(&dates, &cube))?;
        }
    }
    for (name, rows) in [("book.csv", SETS), ("tenfold.csv", 10 * SETS)] {
        let mut table = "netting_set,rating,csa,cube,lagged_cube,spreads\n".to_owned();
        for (row, set) in (0..rows).zip((0..SETS).cycle()) {
            writeln!(table, "set {row},{},{set}.toml,{set}.npy,{set}.lagged.npy,{set}.csv", RATINGS[rating_of(set)])?;
        }
        fs::write(folder.join(name), table)?;
    }
    Ok(())
}

/// Four bands of thresholds and minimum transfers, rounding, and termination.
fn csa(set: usize) -> String {
    let by_band = |amounts: [usize; 4]| {
        let band = |rating: usize| [4, 7, 10].into_iter().filter(|&first| first <= rating).count();
        let entries =
            RATINGS.iter().enumerate().map(|(rating, name)| format!("\"{name}\" = {}", amounts[band(rating)]));
        entries.collect::<Vec<_>>().join(", ")
    };
    let thresholds = by_band([4, 2, 1, 0].map(|multiple| multiple * (1 + set % 5) * 1_000_000));
    let transfers = by_band([500_000, 500_000, 250_000, 100_000]);
    let terms =
        format!("threshold = {{ {thresholds} }}\nminimum_transfer = {{ {transfers} }}\ntermination_rating = \"B\"\n");
    format!("rounding = 10000\n[bank]\n{terms}[counterparty]\n{terms}")
}

/// After a week, then monthly to two years, quarterly to twenty and yearly from twenty-two.
fn calendar_dates() -> Vec<f64> {
    let months = (1..=24).chain((27..=240).step_by(3)).chain((264..=360).step_by(12));
    let days = months.map(|month| (f64::from(month) * 365.25 / 12.0).round());
    [0.0, 7.0].into_iter().chain(days).map(|day| day / 365.0).collect()
}

/// The values, and those one margin period earlier.
fn cubes(set: usize, dates: &[f64]) -> Result<[Vec<f64>; 2]> {
    let terms =
        [(6e6, 5.0), (5e6, 12.0), (4e6, 20.0), (3e6, YEARS)].map(|(sigma, lifetime)| PortfolioTerm { sigma, lifetime });
    let (mut values, mut lagged) = (vec![0.0; PATHS * DATES], vec![0.0; PATHS * DATES]);
    let portfolio = Portfolio::new(2e6 * ((set % 9) as f64 - 4.0), &terms, set as u64)?;
    portfolio.sample_with_lag(dates, MARGIN_PERIOD, 0, PATHS, &mut values, &mut lagged)?;
    Ok([values, lagged])
}

/// What `numpy.save` writes for the dates above the paths.
fn npy(dates: &[f64], values: &[f64]) -> Vec<u8> {
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({}, {DATES}), }}", PATHS + 1);
    let mut bytes = [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes()].concat();
    bytes.extend(dates.iter().chain(values).flat_map(|value| value.to_le_bytes()));
    bytes
}
