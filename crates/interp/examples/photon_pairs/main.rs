//! γγ → ℓℓ at 7 TeV in bins of the pair's rapidity: the example of arXiv:2008.12789, appendix A.
//!
//! ```sh
//! cargo run --release --example photon_pairs photons.pgrid
//! gridtool convolve photons.pgrid NNPDF31_nlo_as_0118_luxqed
//! ```

mod process;

use partongrid_format::{ChannelId, Header, OrderId, WriteOptions};
use partongrid_interp::{Filler, default_axes};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: photon_pairs OUT.pgrid")?;
    let mut parts = process::parts()?;
    parts.descriptor.interpolation = Some(default_axes(&parts.descriptor));

    let mut filler = Filler::new(&Header::new(parts)?)?;
    for point in process::points(10_000_000) {
        filler.fill(OrderId::new(0), ChannelId::new(0), point.event(), point.weight)?;
    }
    filler.finish()?.write(path, &WriteOptions::new())?;
    Ok(())
}
