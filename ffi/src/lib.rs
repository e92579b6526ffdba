//! The C interface of rxva. `include/rxva.h` is generated from it, and states the conventions.
//!
//! # The pointer contract
//!
//! Every `unsafe` call here rests on one promise by the C caller: a pointer that is not null reaches as much
//! live memory as its type and its stated length say, and nothing else writes that memory, or reads an output,
//! during the call. Null, misaligned and absurdly long arguments, unknown struct sizes and stale handles are
//! caught and reported.
#![no_std]
#![deny(missing_docs, clippy::undocumented_unsafe_blocks)]
#![cfg_attr(
    not(test),
    deny(
        clippy::unwrap_used,
        clippy::expect_used,
        clippy::panic,
        clippy::unreachable,
        clippy::todo,
        clippy::unimplemented
    )
)]
#![allow(non_camel_case_types, reason = "the names are those of the C header")]
#![allow(clippy::missing_safety_doc, reason = "the pointer contract is stated once, above")]
#![allow(clippy::too_many_arguments, reason = "C passes a pointer and a length for each buffer")]

// The header follows this order.
mod library;

mod status;

mod error;

mod float_control;
mod handle;
mod pointers;
#[cfg(panic = "abort")]
mod runtime;
mod versioned;

mod matrix;

mod market;

mod calibration;
mod fit;
mod model;

mod chain;

mod simulation;

mod portfolio;

mod csa;
mod job;

mod accumulator;
mod results;

pub use {
    accumulator::*, calibration::*, chain::*, csa::*, error::*, fit::*, job::*, library::*, market::*, matrix::*,
    model::*, pointers::*, portfolio::*, results::*, simulation::*, status::*, versioned::*,
};
