//! Proves that this machine gives the reference bits.

use core::hint::black_box;

use crate::calibration::{ChangeOfMeasure, Options, calibrate};
use crate::chain::{Chain, Measure, Model};
use crate::collateral::Csa;
use crate::error::{ErrorKind, Result};
use crate::market::Market;
use crate::matrix::{Matrix, expm, logm};
use crate::saved::Fingerprint;
use crate::simd::row::BATCH;
use crate::simulation::{Portfolio, PortfolioTerm, Simulator};
use crate::xva::{Accumulator, Block, Job, Party, Pricer};

/// The digest of a calibration, rating paths and prices. It may change between releases.
const REFERENCE: u64 = 0x22de_c634_5d42_c7c6;

const ONE_YEAR: [f64; 16] = [0.9, 0.06, 0.002, 0.0, 0.04, 0.85, 0.05, 0.004, 0.0, 0.1, 0.7, 0.1, 0.0, 0.0, 0.0, 1.0];
const DEFAULT_PROBABILITIES: [f64; 3] = [0.005, 0.02, 0.15];
const MODEL_LEN: usize = 147;
/// Enough for the vector kernels, with a step left over.
const DATES: usize = 18;
const PATHS: usize = 8;
const PRICER_LEN: usize = 900;
/// Drawing ratings takes more memory and stack, so that job has fewer dates.
const DRAWN_DATES: usize = 9;
const ACCUMULATOR_LEN: usize = 80 + 98 * BATCH;

/// Runs a small calibration, simulation and pricing, and compares their bits with the reference.
///
/// It fails where the rounding mode is not to nearest, or subnormal numbers are flushed to zero.
pub fn self_test() -> Result<()> {
    if arithmetic_is_standard() && digest() == Ok(REFERENCE) {
        Ok(())
    } else {
        Err(ErrorKind::SelfTestFailed.of("self_test"))
    }
}

fn arithmetic_is_standard() -> bool {
    let [one, ulp, least_normal] = black_box([1.0, f64::EPSILON, f64::MIN_POSITIVE]);
    one + 0.25 * ulp == one && one + 0.75 * ulp == one + ulp && black_box(0.5 * least_normal) * 2.0 == least_normal
}

fn digest() -> Result<u64> {
    let mut fingerprint = Fingerprint::new();
    matrix_functions(&mut fingerprint)?;
    let model = calibrated()?;
    let chain = model.chain(Measure::RiskNeutral);
    fingerprint.numbers(chain.all_rates());
    let mut frequencies = [0.0; 16];
    Simulator::new(chain, 1.5, 1)?.transition_frequencies(200, &mut frequencies)?;
    fingerprint.numbers(&frequencies);
    let triggers = Csa::with_thresholds(&[5.0], &[8.0, 3.0, 0.0]);
    price(chain, triggers, DATES, &mut fingerprint)?;
    price(chain, Csa { rounding: 0.5, ..triggers }, DRAWN_DATES, &mut fingerprint)?;
    Ok(fingerprint.finish())
}

/// The tuned 7×7 kernels, at a norm that needs squaring and roots.
#[inline(never)]
fn matrix_functions(fingerprint: &mut Fingerprint) -> Result<()> {
    let a = Matrix::<7>::from_fn(|i, j| if i < 6 { black_box(0.9) / (1 + i + 2 * j) as f64 } else { 0.0 });
    fingerprint.numbers(logm(&expm(&a)?)?.as_slice());
    Ok(())
}

#[inline(never)]
fn calibrated() -> Result<Model<[f64; MODEL_LEN]>> {
    let market = black_box(Market::new(4, &[1.0], &ONE_YEAR, &[1.0], &DEFAULT_PROBABILITIES));
    calibrate(&market, &Options::paper(ChangeOfMeasure::Exponential), &mut [0.0; 1100])?
        .model()
        .copy_to([0.0; MODEL_LEN])
}

#[inline(never)]
fn price(chain: Chain<'_>, csa: Csa<'_>, count: usize, fingerprint: &mut Fingerprint) -> Result<()> {
    let (dates, csas) = (core::array::from_fn::<_, DATES, _>(|date| 0.09 * date as f64), [csa]);
    let job = Job::new(&dates[..count], Party::new(chain, 1, 0.6), Party::new(chain, 0, 0.6), &csas);
    Pricer::new(&job, &mut [0.0; PRICER_LEN])
        .as_ref()
        .map_err(|error| *error)
        .and_then(|pricer| accumulate(pricer, fingerprint))
}

#[inline(never)]
fn accumulate(pricer: &Pricer<'_>, fingerprint: &mut Fingerprint) -> Result<()> {
    let (values, sums) = (&mut [0.0; PATHS * DATES], &mut [0.0; ACCUMULATOR_LEN]);
    Portfolio::new(1.0, &[PortfolioTerm { sigma: 10.0, lifetime: 2.0 }], 1)?.sample(
        pricer.dates(),
        0,
        PATHS,
        values,
    )?;
    let mut accumulator = Accumulator::new(pricer, sums)?;
    accumulator.add(&Block::path_major(values, 0, PATHS, pricer.dates().len()))?;
    let xva = accumulator.xva(0)?;
    fingerprint.numbers(&[xva.cva, xva.dva, xva.bva_se]);
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn this_machine_gives_the_reference_bits() {
        assert_eq!(super::digest(), Ok(super::REFERENCE));
        assert_eq!(super::self_test(), Ok(()));
    }
}
