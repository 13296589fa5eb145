//! PineAPPL's grid can be filled, changed and convolved in any order, so here it is a finished grid
//! and a filler for what has come since.

use std::ffi::c_char;
use std::sync::{Arc, OnceLock};

use partongrid_format::internal::is_named_as_pgrid;
use partongrid_format::{Bin, Fills, Header, HeaderParts, Source, WriteOptions};
use partongrid_frontend::{Failure, Opened, Warnings, fill_warnings, pineappl};
use partongrid_interp::{Filler, default_axes, interpolate_exact};

use super::keyval::Keyval;
use super::lumi::Lumi;
use super::{beams, or_exit};
use crate::native::setup::order;
use crate::pointers::{Result, array, given, path};

/// The key for the edges that are filled by, if a remapper has given the grid others.
pub(super) const FILL_LIMITS: &str = "fill_limits";

/// A grid.
#[derive(Clone)]
pub(crate) struct Grid {
    finished: partongrid_format::Grid,
    filler: Option<Filler>,
    /// The two together, without a bare beam.
    whole: OnceLock<Arc<Opened>>,
}

impl Grid {
    fn new(finished: partongrid_format::Grid) -> Box<Self> {
        Box::new(Self { finished, filler: None, whole: OnceLock::new() })
    }

    /// Its counts of fills may be out of date.
    pub(super) fn header(&self) -> &Header {
        self.finished.header()
    }

    #[inline]
    pub(super) fn filler(&mut self) -> Result<&mut Filler> {
        self.whole.take();
        match self.filler {
            Some(ref mut filler) => Ok(filler),
            None => Ok(self.filler.insert(self.start_filler()?)),
        }
    }

    #[cold]
    fn start_filler(&self) -> Result<Filler> {
        let mut parts = self.header().clone().into_parts();
        // A grid without axes or counts is from an old file, and was not meant for exact tuples.
        if parts.descriptor.fills.is_none() && parts.descriptor.interpolation.is_none() {
            parts.descriptor.interpolation = Some(default_axes(&parts.descriptor));
        }
        if let Some(text) = parts.metadata.get(FILL_LIMITS) {
            let edges =
                Vec::from_iter(text.split(' ').map(|edge| edge.parse().unwrap_or(f64::NAN)));
            if edges.len() != parts.bins.len() + 1 {
                return Err(Failure::argument(format_args!(
                    "the key {FILL_LIMITS} is not for these bins"
                )));
            }
            parts.bins = Bin::lattice(&[edges])?;
            parts.descriptor.labels.observables.clear();
            parts.unknown_columns.clear();
        }
        Ok(Filler::new(&Header::new(parts)?)?)
    }

    /// What is convolved and written.
    pub(super) fn whole(&self) -> Result<Arc<Opened>> {
        if let Some(whole) = self.whole.get() {
            return Ok(whole.clone());
        }
        let grid = self.filled()?;
        let grid = beams::without_bare(&grid)?.unwrap_or(grid);
        Ok(self.whole.get_or_init(|| Arc::new(grid.into())).clone())
    }

    /// With all fills so far.
    pub(super) fn filled(&self) -> Result<partongrid_format::Grid> {
        let mut grid = self.finished.clone();
        if let Some(filler) = self.filler.clone() {
            let mut parts = grid.header().clone().into_parts();
            parts.descriptor.fills.iter_mut().for_each(|fills| fills.add(filler.fills()));
            (parts.reference, parts.descriptor.reference) = (Vec::new(), None);
            let entries = [grid.entries().clone(), filler.finish()?.entries().clone()];
            grid = partongrid_format::Grid::new(Header::new(parts)?, entries)?;
        }
        Ok(grid)
    }

    pub(super) fn change(
        &mut self,
        change: impl FnOnce(&partongrid_format::Grid) -> Result<partongrid_format::Grid>,
    ) -> Result {
        let finished = change(&self.filled()?)?;
        let has_other_bins = finished.header().bins.len() != self.header().bins.len();
        *self = *Self::new(finished);
        if has_other_bins {
            self.change_header(|parts| {
                parts.metadata.remove(FILL_LIMITS);
                Ok(())
            })?;
        }
        Ok(())
    }

    /// For a change that does not concern the filler.
    pub(super) fn change_header(
        &mut self,
        change: impl FnOnce(&mut HeaderParts) -> Result,
    ) -> Result {
        let mut parts = self.header().clone().into_parts();
        change(&mut parts)?;
        self.finished =
            partongrid_format::Grid::new(Header::new(parts)?, [self.finished.entries().clone()])?;
        self.whole.take();
        Ok(())
    }
}

/// An empty grid. `powers` has those of αs, α, ln ξR² and ln ξF² for each order, `edges` has one
/// more than there are bins, and `keyval` may be null.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_new(
    lumi: Option<&Lumi>,
    orders: usize,
    powers: *const u32,
    bins: usize,
    edges: *const f64,
    keyval: Option<&Keyval>,
) -> Box<Grid> {
    or_exit("grid_new", |warnings| {
        let (powers, edges) = unsafe {
            (
                array(powers, orders.saturating_mul(4), "powers")?,
                array(edges, bins.saturating_add(1), "edges")?,
            )
        };
        let orders = powers
            .as_chunks()
            .0
            .iter()
            .map(|&[alphas, alpha, r, f]| order([alphas, alpha, r, f, 0].map(i64::from)));
        let mut descriptor = keyval.cloned().unwrap_or_default().into_descriptor(warnings)?;
        descriptor.fills = Some(Fills::default());
        let parts = HeaderParts::new(
            descriptor,
            Bin::lattice(&[edges.to_vec()])?,
            orders.collect::<Result<_>>()?,
            given(lumi, "lumi")?.0.clone(),
        );
        let mut grid = Grid::new(partongrid_format::Grid::new(Header::new(parts)?, [])?);
        // A wrong axis shows now, and not at the first fill.
        grid.filler()?;
        Ok(grid)
    })
}

/// A copy.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_clone(grid: Option<&Grid>) -> Box<Grid> {
    or_exit("grid_clone", |_| Ok(Box::new(given(grid, "grid")?.clone())))
}

/// Frees it; null is passed over.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_delete(grid: Option<Box<Grid>>) {
    drop(grid);
}

/// Reads a grid of either format.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_read(file: *const c_char) -> Box<Grid> {
    or_exit("grid_read", |warnings| {
        Ok(Grid::new(Opened::read(unsafe { path(file, "file") }?, warnings)?.grid()?.into_owned()))
    })
}

/// Writes a partongrid grid if the name ends in .pgrid or .zip, and else a PineAPPL file, which is
/// compressed if the name ends in .lz4. A grid that is there already is replaced.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_write(grid: Option<&Grid>, file: *const c_char) {
    or_exit("grid_write", |warnings| {
        let (whole, file) = (given(grid, "grid")?.whole()?, unsafe { path(file, "file") }?);
        if is_named_as_pgrid(file) {
            warnings.add(fill_warnings(whole.header()));
            return whole.write(file, true, warnings);
        }
        if !pineappl::is_named_so(file) {
            warnings.add([format!(
                "{} becomes a PineAPPL file; a name that ends in .pgrid gives a partongrid grid",
                file.display()
            )]);
        }
        let grid = without_tuples(&*whole.grid()?, warnings)?;
        warnings.add(fill_warnings(grid.header()));
        pineappl::export(&grid, file, &WriteOptions::new().overwrite(true), warnings)
    });
}

/// A PineAPPL file has room for only a few exact tuples, and a job must not fail at its very end.
fn without_tuples(
    grid: &partongrid_format::Grid,
    warnings: &mut Warnings,
) -> Result<partongrid_format::Grid> {
    let descriptor = &grid.header().descriptor;
    let Some(fills) = descriptor.fills.as_ref().filter(|fills| fills.exact > 0) else {
        return Ok(grid.clone());
    };
    warnings.add([format!(
        "the PineAPPL file has wider axes, since {} of the fills fell outside those asked for",
        fills.exact
    )]);
    interpolate_exact(grid).map_err(Failure::from)
}
