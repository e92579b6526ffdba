//! CVA, DVA and BVA of the caller's exposure paths under collateral agreements.
//!
//! A [`Job`] is compiled once into a [`Pricer`], which threads can share. Each thread feeds [`Block`]s of
//! paths to its own [`Accumulator`]; accumulators merge exactly.
//!
//! Ratings are independent of each other and of exposure, so there is no wrong-way risk.
//!
//! ```
//! use rxva_core::chain::{Measure, Model};
//! use rxva_core::collateral::Csa;
//! use rxva_core::xva::{Accumulator, Block, Job, Party, Pricer};
//!
//! let generator = [-0.02, 0.02, 0.0, 0.0];
//! let model = Model::from_generators(2, &[1.0], &generator, &generator, [0.0; 64])?;
//! let counterparty = Party::new(model.chain(Measure::RiskNeutral), 0, 0.6);
//! let csas = [Csa::uncollateralised()];
//! let job = Job::new(&[0.0, 0.5, 1.0], Party::DEFAULT_FREE, counterparty, &csas);
//!
//! let mut tables = vec![0.0; Pricer::memory_len(&job)?];
//! let pricer = Pricer::new(&job, &mut tables)?;
//! let mut sums = vec![0.0; pricer.accumulator_len()];
//! let mut accumulator = Accumulator::new(&pricer, &mut sums)?;
//! accumulator.add(&Block::path_major(&[100.0, 100.0, 100.0], 0, 1, 3))?;
//! assert!((accumulator.xva(0)?.cva - 60.0 * (1.0 - (-0.02f64).exp())).abs() < 1e-12);
//! # Ok::<(), rxva_core::Error>(())
//! ```

mod accumulator;
mod block;
mod case;
mod direct;
mod exact_sum;
mod first_default;
mod integrated;
mod job;
mod kernels;
mod path;
mod pricer;
mod profile_kernel;
mod ratings;
mod results;
mod sample;
mod sampled;
mod scan;
mod stretch;
mod trace;
mod weights;

pub use accumulator::Accumulator;
pub use block::Block;
pub use job::{Estimator, Job, Party, Shift};
pub use pricer::Pricer;
pub use results::{Profile, Xva};
pub use trace::TracePoint;
