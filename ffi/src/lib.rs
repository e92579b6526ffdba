//! The C interface of rxva. `include/rxva.h` is generated from it, and states the conventions.
//!
//! # The pointer contract
//!
//! Every `unsafe` here rests on one promise by the C caller. A pointer that is not null reaches as much live memory as
//! its type and its stated length say. An input is initialised; an output need not be. During the call nothing else
//! writes that memory, or reads an output. A handle's memory is written only by this library.
//!
//! An entry point's `unsafe` block passes the caller's pointers to `boundary` under that promise, and has a comment
//! only where it relies on more. `boundary` refuses null, misaligned and absurdly long arguments, unknown struct sizes
//! and pointers that are not the handle they claim to be, and lends the rest for the length of the call. There every
//! block gives its reason. Each `unsafe fn` that is not an entry point says which part of the promise it needs.
#![no_std]
#![deny(missing_docs)]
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

mod array;
mod boundary;
mod defaults;
#[cfg(panic = "abort")]
mod runtime;

mod matrix;

mod market;
mod repair;

mod calibration;
mod fit;
mod model;

mod chain;

mod party;
mod simulation;

mod portfolio;

mod credit;
mod csa;
mod funding;
mod shift;

mod job;
mod pricer;

mod block;

mod accumulator;

mod results;

mod profiles;

mod levels;

pub use {
    accumulator::*, array::*, block::*, calibration::*, chain::*, credit::*, csa::*, defaults::*, error::*, fit::*,
    funding::*, job::*, levels::*, library::*, market::*, matrix::*, model::*, party::*, portfolio::*, pricer::*,
    profiles::*, repair::*, results::*, shift::*, simulation::*, status::*,
};
