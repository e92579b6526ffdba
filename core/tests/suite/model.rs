//! A chain's exact probabilities, and the saved form of a model.

use rxva_core::ErrorKind;
use rxva_core::calibration::Options;
use rxva_core::chain::{Measure, Model, saved_model_len};

use crate::support::{
    Inputs, OwnedModel, Random, assert_close, data, flat, json, largest_gap, model, reference_model, resealed,
    transition,
};

#[test]
fn transitions_cross_periods_and_outlast_the_last() {
    let model = model(2, &[1.0, 2.0], &[-0.1, 0.1, 0.0, 0.0, -0.3, 0.3, 0.0, 0.0]);
    let chain = model.chain(Measure::RiskNeutral);
    for (from, to, hazard) in
        [(0.0, 0.0, 0.0), (0.25, 0.75, 0.05), (0.5, 1.5, 0.2), (1.0, 2.0, 0.3), (0.0, 11.0, 3.1f64)]
    {
        assert_close(transition(chain, from, to)[0], (-hazard).exp(), 1e-14);
    }
}

#[test]
fn the_pre_default_distribution_matches_the_reference() {
    let mut actual = [0.0; 36];
    reference_model().chain(Measure::RiskNeutral).pre_default(1.0, &mut actual).unwrap();
    assert!(largest_gap(&actual, &flat(&json("fitch.json")["computed"]["pre_default_q_1y"])) < 1e-12);
}

#[test]
fn pre_default_rows_sum_to_the_default_probabilities() {
    let mut random = Random::new(6);
    for states in 2..=24 {
        let scale = random.log_between(0.01, 100.0);
        let model =
            model(states, &[1.0, 3.0], &[random.generator(states, scale), random.generator(states, 0.1)].concat());
        let (chain, mut matrix) = (model.chain(Measure::Historical), vec![0.0; (states - 1).pow(2)]);
        chain.pre_default(30.0, &mut matrix).unwrap();
        for (row, expected) in matrix.chunks(states - 1).zip(transition(chain, 0.0, 30.0).chunks(states)) {
            assert!((row.iter().sum::<f64>() - expected[states - 1]).abs() < 1e-13);
        }
    }
}

fn save(model: &Model<impl AsRef<[f64]>>) -> Vec<u8> {
    let mut bytes = vec![0; model.byte_len()];
    assert_eq!(model.save(&mut bytes), Ok(bytes.len()));
    bytes
}

fn load(bytes: &[u8]) -> rxva_core::Result<OwnedModel> {
    Model::load(bytes, vec![f64::NAN; saved_model_len(bytes)?])
}

#[test]
fn a_calibrated_model_round_trips_to_the_bit() {
    let original = Inputs::fitch().calibrate(&Options::default()).model();
    let loaded = load(&save(&original)).unwrap();
    for measure in [Measure::Historical, Measure::RiskNeutral, Measure::Extracted] {
        // The debug form shows every table, with enough digits to tell any two numbers apart.
        assert_eq!(format!("{:?}", loaded.chain(measure)), format!("{:?}", original.chain(measure)));
    }
}

#[test]
fn format_version_1_still_opens() {
    let bytes = std::fs::read(data("model-v1.bin")).unwrap();
    let loaded = load(&bytes).unwrap();
    let expected = json("fitch.json");
    assert_eq!(loaded.period_ends(), flat(&expected["times"]));
    for (measure, name) in [(Measure::RiskNeutral, "q_generators"), (Measure::Historical, "extracted_generators")] {
        for period in 0..4 {
            let rates = loaded.chain(measure).generator(period).unwrap();
            assert!(largest_gap(rates, &flat(&expected["computed"][name][period])) < 1e-14);
        }
    }
}

#[test]
fn every_cut_and_every_flipped_bit_is_refused() {
    let bytes = save(&model(2, &[1.0], &[-0.1, 0.1, 0.0, 0.0]));
    for len in 0..bytes.len() {
        assert_eq!(load(&bytes[..len]).unwrap_err().kind, ErrorKind::Truncated);
    }
    for bit in 0..8 * bytes.len() {
        let mut damaged = bytes.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let kind = load(&damaged).unwrap_err().kind;
        match bit / 64 {
            0 => assert_eq!(kind, ErrorKind::WrongFormat),
            2 => assert!(matches!(kind, ErrorKind::Damaged | ErrorKind::Truncated)),
            _ => assert_eq!(kind, ErrorKind::Damaged),
        }
    }
}

#[test]
fn a_sound_checksum_does_not_excuse_the_contents() {
    let bytes = save(&model(2, &[1.0], &[-0.1, 0.1, 0.0, 0.0]));
    let cases = [
        (1, 2, ErrorKind::NewerFormat),
        (3, 25, ErrorKind::StateCount),
        (3, 3, ErrorKind::Damaged),
        (4, u64::MAX, ErrorKind::TooManyPeriods),
        (5, f64::NAN.to_bits(), ErrorKind::NotANumber),
        (7, (-0.1f64).to_bits(), ErrorKind::NegativeRate),
        (7, 0.5f64.to_bits(), ErrorKind::RowSumNotZero),
        (8, 0.5f64.to_bits(), ErrorKind::DefaultNotAbsorbing),
    ];
    for (word, value, kind) in cases {
        assert_eq!(load(&resealed(&bytes, word, value)).unwrap_err().kind, kind);
    }
}
