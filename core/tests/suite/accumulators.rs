//! Streaming, merging and saving.

use rxva_core::ErrorKind;
use rxva_core::collateral::Csa;
use rxva_core::limits::MAX_AMOUNT;
use rxva_core::market::DiscountCurve;
use rxva_core::xva::{Block, Estimator, Job};

use crate::desk::{empty, price, reference_cube, reference_job, saved};
use crate::support::{Random, assert_close, data, json, resealed};

#[test]
fn any_split_layout_and_order_gives_the_same_bits() {
    let mut random = Random::new(50);
    for (case, mut job) in random.jobs().into_iter().enumerate() {
        (job.profiles, job.estimator) = (true, [Estimator::Integrated, Estimator::Simulated][case % 2]);
        let cubes = [(); 2]
            .map(|()| (0..1000).map(|_| random.between(-1.0, 1.0) * random.log_between(1e-6, 1e9)).collect::<Vec<_>>());
        let transposed =
            cubes.each_ref().map(|cube| (0..1000).map(|at| cube[at % 100 * 10 + at / 100]).collect::<Vec<_>>());
        let lagged = job.margin_period_of_risk.is_some();
        let (mut parts, mut first) = (Vec::new(), 0);
        while first < 100 {
            let paths = random.below(30).min(100 - first);
            let (source, start, strides) =
                [(&cubes, 10 * first, (10, 1)), (&transposed, first, (1, 100))][random.below(2)];
            let mut block = Block::path_major(&source[0][start..], first as u64, paths, 10);
            (block.path_stride, block.date_stride) = strides;
            block.lagged_values = if lagged { &source[1][start..] } else { &[] };
            let mut part = empty(&job);
            part.add(&block).unwrap();
            parts.insert(random.below(parts.len() + 1), part);
            first += paths;
        }
        let mut merged = empty(&job);
        for (index, part) in parts.iter().enumerate() {
            if index % 2 == 0 { merged.merge(part) } else { merged.merge_saved(&saved(part)) }.unwrap();
        }
        assert_eq!(saved(&merged), saved(&price(&job, &cubes[0], if lagged { &cubes[1] } else { &[] })), "case {case}");
    }
}

#[test]
fn transposed_paths_give_the_bits_of_gathered_ones() {
    let mut random = Random::new(51);
    for (case, count) in [17, 18, 32, 33, 49, 366, 1025, 1026, 1050].into_iter().enumerate() {
        // Thresholds alone, independent amounts, termination or rehypothecation.
        let mut job = random.job([0, 0b10, 0b100, 0b100_0000][case % 4]);
        let (dates, csas): (Vec<f64>, _) =
            ((0..count).map(|date| date as f64 / 500.0).collect(), [job.csas[0], Csa::uncollateralised()]);
        (job.dates, job.csas) = (&dates, &csas);
        let mut values: Vec<f64> =
            (0..9 * count).map(|at| 9.0 * (at as f64 / 23.0).sin() + random.between(-2.0, 2.0)).collect();
        // A value at the limit has its batch checked number by number.
        values[(1 + case % 8) * count + 5] = MAX_AMOUNT;
        let transposed: Vec<f64> = (0..9 * count).map(|at| values[at % 9 * count + at / 9]).collect();
        let mut gathered = empty(&job);
        gathered.add(&Block::date_major(&transposed, 0, 9)).unwrap();
        assert_eq!(saved(&price(&job, &values, &[])), saved(&gathered), "{count} dates");
    }
}

#[test]
fn a_loss_too_large_to_sum_is_named_and_leaves_the_totals_as_they_were() {
    let (dates, values) = reference_cube();
    let dates: Vec<f64> = dates.iter().map(|years| 14.0 * years).collect();
    let mut job = reference_job(&dates);
    job.discount = DiscountCurve::new(&[1.0], &[-1.0]).unwrap();
    let mut totals = price(&job, &values, &[]);
    let before = saved(&totals);
    for path in [0, 17, 39] {
        let mut spoilt = values.clone();
        spoilt[21 * path..][..21].fill(0.9 * MAX_AMOUNT);
        let error = totals.add(&Block::path_major(&spoilt, 1000, 40, 21)).unwrap_err();
        assert_eq!((error.kind, error.path), (ErrorKind::Overflow, Some(1000 + path as u64)));
        assert_eq!(saved(&totals), before);
    }
}

#[test]
fn a_bad_value_is_named_and_leaves_the_totals_as_they_were() {
    let (dates, values) = reference_cube();
    let mut job = reference_job(&dates);
    for profiles in [false, true] {
        job.profiles = profiles;
        let mut totals = price(&job, &values, &[]);
        let before = saved(&totals);
        for (bad, kind) in [
            (f64::NAN, ErrorKind::NotANumber),
            (f64::NEG_INFINITY, ErrorKind::Infinite),
            (-2e16, ErrorKind::OutOfRange),
        ] {
            for (path, date) in (0..21).map(|date| (date + 17, date)) {
                let mut spoilt = values.clone();
                spoilt[21 * path + date] = bad;
                let error = totals.add(&Block::path_major(&spoilt, 1000, 40, 21)).unwrap_err();
                assert_eq!((error.kind, error.path, error.date), (kind, Some(1000 + path as u64), Some(date as u32)));
                assert_eq!(saved(&totals), before);
            }
        }
    }
}

#[test]
fn the_limit_on_values_is_exact_on_every_date_and_beside_either_sign() {
    let beyond = MAX_AMOUNT.next_up();
    for count in [2, 16, 17, 18, 33, 50, 1030] {
        let dates: Vec<f64> = (0..count).map(|date| date as f64 / 1000.0).collect();
        let mut totals = empty(&reference_job(&dates));
        for date in 0..count {
            for (at, odd) in [MAX_AMOUNT, -MAX_AMOUNT, beyond, -beyond, f64::NAN, -f64::NAN].into_iter().enumerate() {
                for others in [[1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]] {
                    let mut values: Vec<f64> = (0..count).map(|date| others[date / 4 % 2]).collect();
                    values[date] = odd;
                    let refused = totals.add(&Block::path_major(&values, 0, 1, count)).err();
                    assert_eq!(refused.map(|error| error.date), (at >= 2).then_some(Some(date as u32)));
                }
            }
        }
    }
}

#[test]
fn totals_of_another_job_are_refused() {
    let changes: [fn(&mut Job<'static>); 9] = [
        |job| job.dates = &[0.0, 0.5, 1.5],
        |job| job.seed = 1,
        |job| job.estimator = Estimator::Simulated,
        |job| job.bank.rating = 1,
        |job| job.counterparty.loss_given_default = 0.5,
        |job| job.counterparty.chain = Random::new(0).party(7).chain,
        |job| job.discount = DiscountCurve::new(&[1.0], &[0.01]).unwrap(),
        |job| job.margin_period_of_risk = Some(0.0),
        |job| job.csas = vec![job.csas[0], Csa::with_thresholds(&[1.0], &[1.0]), job.csas[2]].leak(),
    ];
    let job = reference_job(&[0.0, 0.5, 1.0]);
    let mut totals = empty(&job);
    for change in changes {
        let mut other = job;
        change(&mut other);
        assert_eq!(totals.merge(&empty(&other)).unwrap_err().kind, ErrorKind::DifferentJob);
        assert_eq!(totals.merge_saved(&saved(&empty(&other))).unwrap_err().kind, ErrorKind::DifferentJob);
    }
}

#[test]
fn spoilt_bytes_are_refused() {
    let job = reference_job(&[0.0, 1.0]);
    let mut totals = price(&job, &[1.0, 2.0], &[]);
    let bytes = saved(&totals);
    let mut flipped = bytes.clone();
    flipped[60] ^= 1;
    let cases = [
        (flipped, ErrorKind::Damaged),
        (bytes[..100].to_vec(), ErrorKind::Truncated),
        (resealed(&bytes, 1, 2), ErrorKind::NewerFormat),
        (resealed(&bytes, 4, u64::MAX), ErrorKind::LimitExceeded),
        // No number of paths can fill a bin this far.
        (resealed(&bytes, 12, 1 << 62), ErrorKind::Damaged),
        (std::fs::read(data("model-v1.bin")).unwrap(), ErrorKind::WrongFormat),
    ];
    for (spoilt, kind) in cases {
        assert_eq!(totals.merge_saved(&spoilt).unwrap_err().kind, kind);
        assert_eq!(saved(&totals), bytes);
    }
}

#[test]
fn format_version_1_still_merges() {
    let (dates, values) = reference_cube();
    let mut job = reference_job(&dates);
    job.profiles = true;
    job.csas = &job.csas[1..2];
    let mut totals = empty(&job);
    totals.merge_saved(&std::fs::read(data("accumulator-v1.bin")).unwrap()).unwrap();
    assert_eq!(totals.paths() as usize, values.len() / dates.len());
    let expected = json("xva.json")["cube"]["triggers"]["cva"].as_f64().unwrap();
    assert_close(totals.xva(0).unwrap().cva, expected, 1e-9);
    assert_close(crate::desk::profile(&totals, 0, rxva_core::xva::Profile::Cva).iter().sum(), expected, 1e-9);
}
