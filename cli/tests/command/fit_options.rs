//! Each option of the fit reaches the library.

use rxva_core::calibration::{self, ChangeOfMeasure, Options};
use rxva_core::generators::Repair;
use rxva_core::market::{Market, Withdrawals};

use crate::support::{Desk, assert_says};

const MATRIX: [f64; 16] = [0.9, 0.06, 0.0, 0.0, 0.03, 0.85, 0.07, 0.02, 0.0, 0.2, 0.7, 0.01, 0.0, 0.0, 0.0, 1.0];
const PROBABILITIES: [f64; 6] = [0.004, 0.02, 0.03, 0.1, 0.025, 0.12];
const INF: f64 = f64::INFINITY;
const WEIGHTS: [f64; 16] = [3.0, INF, 3.0, 7.0, 3.0, 3.0, 3.0, 7.0, 3.0, 3.0, 3.0, 7.0, 1.0, 1.0, 1.0, 1.0];

fn by_library(options: &Options<'_>) -> Vec<u8> {
    let market = Market::new(4, &[1.0], &MATRIX, &[1.0, 3.0], &PROBABILITIES);
    let mut workspace = vec![0.0; calibration::workspace_len(&market, options).unwrap()];
    let model = calibration::calibrate(&market, options, &mut workspace).unwrap().model();
    let mut bytes = vec![0; model.byte_len()];
    model.save(&mut bytes).unwrap();
    bytes
}

/// The comparison goes through the model file and `export`, so it also shows that neither loses a bit.
#[test]
fn each_flag_gives_the_librarys_bits() {
    type Change = fn(&mut Options<'static>);
    let cases: [(&str, Change); 20] = [
        ("", |_| {}),
        ("--preset paper", |options| *options = Options::paper(ChangeOfMeasure::Exponential)),
        ("--measure jlt", |options| *options = Options::new(ChangeOfMeasure::Jlt)),
        ("--measure jlt --frozen-generator false", |options| options.change_of_measure = ChangeOfMeasure::Jlt),
        ("--measure nearest", |options| options.change_of_measure = ChangeOfMeasure::Nearest),
        ("--measure nearest --joint", |options| {
            (options.change_of_measure, options.always_joint) = (ChangeOfMeasure::Nearest, true);
        }),
        ("--withdrawals diagonal", |options| options.withdrawals = Withdrawals::Diagonal),
        ("--repair weighted", |options| options.repair = Repair::Weighted),
        ("--repair quasi-optimisation", |options| options.repair = Repair::QuasiOptimisation),
        ("--repair least-squares", |options| options.repair = Repair::LeastSquares),
        ("--frozen-generator", |options| options.frozen_generator = true),
        ("--min-rate 0.002", |options| options.min_rate = 0.002),
        ("--max-rate 0.1", |options| options.max_rate = 0.1),
        ("--min-h 0.9", |options| options.min_h = 0.9),
        ("--max-h 0.2", |options| options.max_h = 0.2),
        ("--initial-h 0.3", |options| options.initial_h = 0.3),
        ("--ordering-weight 5", |options| options.ordering_weight = 5.0),
        ("--max-iterations 1", |options| options.max_iterations = 1),
        ("--max-h 0.2 --pd-weight 2 --pd-weight b=9", |options| {
            (options.max_h, options.default_weights) = (0.2, &[2.0, 9.0, 2.0]);
        }),
        ("--max-h 0.2 --rate-weight 3 --rate-weight *:D=7 --rate-weight A:B=inf", |options| {
            (options.max_h, options.rate_weights) = (0.2, &WEIGHTS);
        }),
    ];
    let desk = Desk::new();
    desk.write("m.csv", "%,A,B,C,D\nA,90,6,0,0\nB,3,85,7,2\nC,0,20,70,1\n");
    desk.write("p.csv", "%,1y,3y\nA,0.4,2\nB,3,10\nC,2.5,12\n");
    let mut seen = Vec::new();
    for (flags, change) in cases {
        let mut options = Options::default();
        change(&mut options);
        desk.stdout(&format!("calibrate --matrix 1y=m.csv --pd p.csv {flags} --out m.json"));
        desk.stdout("export m.json --out m.bin");
        let bytes = std::fs::read(desk.path("m.bin")).unwrap();
        assert!(bytes == by_library(&options), "{flags}");
        assert!(!seen.contains(&bytes), "{flags} changes nothing here, so the case shows nothing");
        seen.push(bytes);
    }
}

#[test]
fn the_tolerance_decides_what_counts_as_a_miss() {
    let desk = Desk::new();
    let line = "calibrate --matrix 1y=matrix-12m.csv --pd pd.csv --measure jlt --max-h 2 --out m.json";
    assert_eq!(desk.json(line)["outcome"], "missed-market");
    assert_eq!(desk.json(&format!("{line} --tolerance 0.5"))["outcome"], "converged");
}

#[test]
fn a_stalled_fit_is_named_in_the_model_and_in_its_warning() {
    let desk = Desk::with_files_of("docs/tutorial");
    // Every other rating is riskier than the next, so the fit crawls along the kinks of the ordering penalty.
    let rows =
        "AAA,300,310,320\nAA,20,25,30\nA,400,420,430\nBBB,50,60,70\nBB,900,900,900\nB,100,120,130\nCCC,2000,1500,1400";
    desk.write("q.csv", format!("bp,1y,3y,5y\n{rows}\n"));
    let line =
        "calibrate --matrix 1y=matrix.csv --spreads q.csv --ordering-weight 100 --max-iterations 9000 --out m.json";
    assert_says(&desk.stderr(line), &["warning: the exponential fit stalled", "--ordering-weight"]);
    assert_eq!(desk.read_json("m.json")["calibration"]["diagnostics"]["outcome"], "stalled");
}
