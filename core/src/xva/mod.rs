//! CVA, DVA, funding costs and exposure profiles of the caller's paths under collateral agreements.
//!
//! A [`Job`] is compiled once into a [`Pricer`], which threads can share. Each thread feeds [`Block`]s of
//! paths to its own [`Accumulator`]; accumulators merge exactly. Under wrong-way risk, [`fit_levels`] comes first.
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
#![allow(clippy::needless_range_loop, reason = "a kernel's loops must stay free of closures, and index several arrays")]

// Each module imports only those above it.

mod party;

mod block;
mod job;

mod cubes;

mod grid;

mod batch;

mod account;

mod totals;

mod credit;

mod measures;

mod parties;
mod plan;

mod case;
mod fingerprint;

mod pricer;

mod routes;

mod accumulator;
mod stand_ins;

mod levels;
mod results;
mod trace;

pub use accumulator::Accumulator;
pub use block::Block;
pub use credit::LevelFit;
pub use job::{Estimator, Funding, FundingRate, Job, Route};
pub use levels::{fit_levels, fit_levels_len, fit_levels_while};
pub use party::{CreditShift, Driver, OwnCurve, Party, Shift, Stress};
pub use pricer::Pricer;
pub use results::{FundingXva, Profile, Xva};
pub use routes::{Outflows, PathXva};
pub use trace::TracePoint;

pub use crate::collateral::Side;
