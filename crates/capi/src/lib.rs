//! `libpartongrid`: the functions of `partongrid.h`, and those of `pineappl_capi.h`.
//!
//! The headers are generated from the two modules, so their comments are written for C.
#![allow(unsafe_code, reason = "this is the boundary to C")]

mod functions;
mod native;
mod pineappl;
mod pointers;
