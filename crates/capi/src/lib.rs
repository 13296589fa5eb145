//! `libpartongrid`: the functions of `partongrid.h`, and those of `pineappl_capi.h`.
//!
//! The headers are generated from the two modules, so their comments are written for C.
//!
//! ```sh
//! crates/capi/install "$PWD/prefix"
//! export PKG_CONFIG_PATH=$PWD/prefix/lib/pkgconfig
//! cc crates/capi/examples/convolve.c $(pkg-config --cflags --libs partongrid) -lm
//! ```
#![allow(unsafe_code, reason = "this is the boundary to C")]

mod functions;
mod native;
mod pineappl;
mod pointers;
