//! The crate's only `unsafe`, each part with a test against a safe counterpart.
//!
//! [`avx2`] and [`avx512`] call code for a processor that is known only at run time. [`Tail`] writes into a
//! `Vec`'s spare room, which keeps its place in a register where `push` goes through memory.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
pub(crate) mod avx2;
#[cfg(target_arch = "x86_64")]
pub(crate) mod avx512;
mod tail;

pub(crate) use tail::Tail;
