use std::collections::BTreeMap;
use std::ffi::{CString, c_char};
use std::sync::OnceLock;

use partongrid::format::{ConvolutionKind, Header};
use partongrid::{Error, Opened, WriteOptions};
use partongrid_support::check_id;

use super::status::{Status, guard};
use crate::pointers::{Result, for_c, given, hand_out, path, text, write, write_all};

/// A grid in memory. Any number of threads may use it while none changes it.
pub(crate) struct Grid {
    pub(super) opened: Opened,
    metadata: OnceLock<BTreeMap<String, CString>>,
}

impl Grid {
    pub(super) fn new(opened: Opened) -> Self {
        Self { opened, metadata: OnceLock::new() }
    }
}

fn header(grid: Option<&Grid>) -> Result<&Header> {
    Ok(given(grid, "grid")?.opened.header())
}

pub(crate) fn item<'a, T>(what: &str, items: &'a [T], id: usize) -> Result<&'a T> {
    check_id(what, id, items.len()).map(|()| &items[id]).map_err(Error::argument)
}

/// Reads a folder or a ZIP, and verifies its checksums. It also reads the files of PineAPPL, fastNLO, APPLgrid
/// and FastKernel.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_grid_read(file: *const c_char, grid: *mut *mut Grid) -> Status {
    guard(|warnings| unsafe {
        hand_out(grid, "grid", || {
            let opened = partongrid::open(path(file, "file")?)?;
            warnings.add(opened.warnings());
            Ok(Grid::new(opened.into_memory()?))
        })
    })
}

/// Writes a ZIP if the name ends in .zip, a PineAPPL file if it ends in .pineappl or .lz4, an APPLgrid if it
/// ends in .appl, and else a folder. It appears whole or not at all. Anything but a grid is never overwritten.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_grid_write(
    grid: Option<&Grid>,
    file: *const c_char,
    overwrite: bool,
) -> Status {
    guard(|warnings| {
        let (grid, options) =
            (&given(grid, "grid")?.opened, WriteOptions::new().overwrite(overwrite));
        let file = unsafe { path(file, "file") }?;
        warnings.add(partongrid::threads::run(|| partongrid::write(grid, file, &options))?);
        Ok(())
    })
}

/// Frees it; null is passed over.
#[unsafe(no_mangle)]
extern "C" fn partongrid_grid_delete(grid: Option<Box<Grid>>) {
    drop(grid);
}

/// The number of "bins", "observables", "orders", "channels", "convolutions", "scales" or
/// "entries"; or that of the fills that were "interpolated", kept "exact", "outside" all bins or
/// "refused", which fails if the grid has no record of them.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_grid_count(
    grid: Option<&Grid>,
    what: *const c_char,
    count: *mut usize,
) -> Status {
    guard(|_| {
        let header = header(grid)?;
        let fills = || {
            header
                .descriptor
                .fills
                .as_ref()
                .ok_or_else(|| Error::argument("the grid has no record of its fills"))
        };
        let found = match unsafe { text(what, "what") }? {
            "bins" => header.bins.len(),
            "observables" => header.observable_count(),
            "orders" => header.orders.len(),
            "channels" => header.channels.len(),
            "convolutions" => header.descriptor.convolutions.len(),
            "scales" => header.descriptor.scales.count,
            "entries" => given(grid, "grid")?.opened.entry_count() as usize,
            "interpolated" => fills()?.interpolated as usize,
            "exact" => fills()?.exact as usize,
            "outside" => fills()?.outside as usize,
            "refused" => fills()?.refused as usize,
            other => {
                return Err(Error::argument(format_args!(
                    "a grid has no count of {other:?}, but of bins, observables, orders, channels, convolutions, scales, entries, and the fills interpolated, exact, outside and refused"
                )));
            }
        };
        unsafe { write(count, "count", [found]) }
    })
}

/// A bin's edges in each observable, and its norm.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_grid_bin(
    grid: Option<&Grid>,
    bin: usize,
    low: *mut f64,
    high: *mut f64,
    observable_count: usize,
    norm: *mut f64,
) -> Status {
    guard(|_| unsafe {
        let bin = item("bin", &header(grid)?.bins, bin)?;
        write_all(low, observable_count, "low", bin.edges.iter().map(|edges| edges.low))?;
        write_all(high, observable_count, "high", bin.edges.iter().map(|edges| edges.high))?;
        write(norm, "norm", [bin.norm])
    })
}

/// An order's powers of αs, α, ln ξR², ln ξF² and ln ξA². `power_count` is 5.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_grid_order(
    grid: Option<&Grid>,
    order: usize,
    powers: *mut i32,
    power_count: usize,
) -> Status {
    guard(|_| {
        let own = item("order", &header(grid)?.orders, order)?;
        let all = [own.alphas, own.alpha, own.log_xir, own.log_xif, own.log_xia].map(i32::from);
        unsafe { write_all(powers, power_count, "powers", all) }
    })
}

/// The number of a channel's terms.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_grid_term_count(
    grid: Option<&Grid>,
    channel: usize,
    count: *mut usize,
) -> Status {
    guard(|_| unsafe {
        write(count, "count", [item("channel", &header(grid)?.channels, channel)?.terms.len()])
    })
}

/// A channel's terms, laid out as for `partongrid_setup_add_channel`.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_grid_channel(
    grid: Option<&Grid>,
    channel: usize,
    pids: *mut i32,
    pid_count: usize,
    factors: *mut f64,
    term_count: usize,
) -> Status {
    guard(|_| unsafe {
        let terms = &item("channel", &header(grid)?.channels, channel)?.terms;
        write_all(
            pids,
            pid_count,
            "pids",
            terms.iter().flat_map(|term| &term.pids).map(|pid| pid.get()),
        )?;
        write_all(factors, term_count, "factors", terms.iter().map(|term| term.factor))
    })
}

/// What a convolution, counted from 0, is with. `kind` becomes "pdf" or "fragmentation", a text that
/// lasts for good.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_grid_convolution(
    grid: Option<&Grid>,
    convolution: usize,
    particle: *mut i32,
    kind: *mut *const c_char,
    polarised: *mut bool,
) -> Status {
    guard(|_| unsafe {
        let own = item("convolution", &header(grid)?.descriptor.convolutions, convolution)?;
        write(particle, "particle", [own.particle.get()])?;
        let name = if own.kind == ConvolutionKind::Pdf { c"pdf" } else { c"fragmentation" };
        write(kind, "kind", [name.as_ptr()])?;
        write(polarised, "polarised", [own.polarised])
    })
}

/// The text of a key of the metadata, or null if there is none. It lasts until the grid is changed.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_grid_key(
    grid: Option<&Grid>,
    key: *const c_char,
    value: *mut *const c_char,
) -> Status {
    guard(|_| unsafe {
        let all = header(grid)?.metadata.iter().map(|(key, value)| (key.clone(), for_c(value)));
        let found =
            given(grid, "grid")?.metadata.get_or_init(|| all.collect()).get(text(key, "key")?);
        write(value, "value", [found.map_or(std::ptr::null(), |text| text.as_ptr())])
    })
}
