//! Drell–Yan at leading order and 13 TeV, with the pair's mass as the scale, filled by threads.
//! This makes `testdata/drell-yan.pgrid`.
//!
//! ```sh
//! cargo run --release --example drell_yan drell-yan.pgrid
//! gridtool convolve drell-yan.pgrid NNPDF31_nlo_as_0118_luxqed --scales 7
//! ```

mod process;

use partongrid_format::WriteOptions;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: drell_yan OUT.pgrid")?;
    let mut parts = process::parts()?;
    parts.descriptor.interpolation = Some(partongrid_interp::default_axes(&parts.descriptor));
    process::fill(parts)?.write(path, &WriteOptions::new())?;
    Ok(())
}
