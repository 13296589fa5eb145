//! Makes, copies, reads, writes and frees grids.

use std::ffi::c_char;

use partongrid::format::{
    Basis, Bin, Descriptor, Fills, Header, HeaderParts, Interpolation, Scales,
};
use partongrid::interp::fill_warnings;
use partongrid::stand_in::StandIn;
use partongrid::{Error, Format};
use partongrid_support::keys::{FILL_KINEMATICS, fill_kinematics_text};

use super::channels::Channels;
use super::grid::Grid;
use super::keyval::Keyval;
use super::lumi::Lumi;
use super::or_exit;
use super::types::{Conv, Interp, Kinematics, PidBasis, ScaleFuncForm};
use crate::native::setup::order;
use crate::pointers::{Result, array, given, path};

fn empty(mut parts: HeaderParts, basis: Basis) -> Result<Box<Grid>> {
    parts.descriptor.fills = Some(Fills::default());
    let grid = partongrid::format::Grid::new(Header::new(parts)?, [])?;
    let mut grid = Grid::new(StandIn::new(grid, basis));
    // A wrong axis shows now, and not at the first fill.
    grid.filling()?;
    Ok(grid)
}

unsafe fn bins_between(edges: *const f64, bins: usize) -> Result<Vec<Bin>> {
    Ok(Bin::lattice(&[unsafe { array(edges, bins.saturating_add(1), "edges") }?.to_vec()])?)
}

/// An empty grid of two beams. `powers` has those of αs, α, ln ξR² and ln ξF² for each order, `edges`
/// has one more than there are bins, and `keyval` may be null.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_new(
    lumi: Option<&Lumi>,
    orders: usize,
    powers: *const u32,
    bins: usize,
    edges: *const f64,
    keyval: Option<&Keyval>,
) -> Box<Grid> {
    or_exit("grid_new", |warnings| unsafe {
        let orders = (array(powers, orders.saturating_mul(4), "powers")?.as_chunks().0.iter())
            .map(|&[alphas, alpha, r, f]| order([alphas, alpha, r, f, 0].map(i64::from)));
        let parts = HeaderParts::new(
            keyval.cloned().unwrap_or_default().into_descriptor(warnings)?,
            bins_between(edges, bins)?,
            orders.collect::<Result<_>>()?,
            given(lumi, "lumi")?.0.clone(),
        );
        empty(parts, Basis::Pdg)
    })
}

/// An empty grid of as many `convolutions` as `channels` was made for. `edges` has one more than there
/// are bins, and `powers` has those of αs, α, ln ξR², ln ξF² and ln ξA² for each order. `interps` and
/// `kinematics` have an item for each of the `axes`, in the sequence in which fills will give their
/// values. `scales` defines μR², μF² and μA².
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_new2(
    bins: usize,
    edges: *const f64,
    orders: usize,
    powers: *const u8,
    channels: Option<&Channels>,
    basis: PidBasis,
    convolutions: *const Conv,
    axes: usize,
    interps: *const Interp,
    kinematics: *const Kinematics,
    scales: *const ScaleFuncForm,
) -> Box<Grid> {
    or_exit("grid_new2", |_| unsafe {
        let Channels { terms, convolutions: count } = given(channels, "channels")?;
        let (positions, numbers) = columns(array(kinematics, axes, "kinematics")?, *count)?;
        let (forms, interps) = (array(scales, 3, "scales")?, array(interps, axes, "interps")?);
        let [r, f, a] = [0, 1, 2].map(|scale| forms[scale].get(&numbers));
        let convolutions = array(convolutions, *count, "convolutions")?.iter().map(Conv::get);
        let mut descriptor = Descriptor::new(
            convolutions.collect::<Result<_>>()?,
            Scales::new(numbers.len(), r?, f?, a?),
        );
        let mut q2 = positions.iter().map(|&own| interps[own].get()).collect::<Result<Vec<_>>>()?;
        let x = q2.split_off(numbers.len());
        descriptor.interpolation = Some(Interpolation::new(q2, x));

        let orders = array(powers, orders.saturating_mul(5), "powers")?.as_chunks().0;
        let mut parts = HeaderParts::new(
            descriptor,
            bins_between(edges, bins)?,
            orders.iter().map(|powers| order(powers.map(i64::from))).collect::<Result<_>>()?,
            Basis::to_channels(terms.iter().cloned(), *count)?,
        );
        let sequence = fill_kinematics_text(&positions, numbers.len());
        parts.metadata.extend(sequence.map(|text| (FILL_KINEMATICS.to_owned(), text)));
        empty(parts, basis.get()?.as_used_by(terms))
    })
}

/// The position among the kinematics of each of the grid's columns, and the number of each scale.
fn columns(kinematics: &[Kinematics], convolutions: usize) -> Result<(Vec<usize>, Vec<usize>)> {
    let mut all = kinematics.iter().map(Kinematics::get).collect::<Result<Vec<_>>>()?;
    let mut positions = Vec::from_iter(0..all.len());
    positions.sort_by_key(|&position| all[position]);
    all.sort_unstable();
    let (scales, x) = all.split_at(all.partition_point(|&(is_x, _)| !is_x));
    if !x.iter().map(|own| own.1).eq(0..convolutions) || !scales.is_sorted_by(|a, b| a < b) {
        return Err(Error::argument(format_args!(
            "the kinematics must have each scale once, and an x for each of the {convolutions} convolutions"
        )));
    }
    Ok((positions, scales.iter().map(|own| own.1).collect()))
}

/// A copy of a grid.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_clone(grid: Option<&Grid>) -> Box<Grid> {
    or_exit("grid_clone", |_| Ok(Box::new(given(grid, "grid")?.clone())))
}

/// Frees a grid; null is passed over.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_delete(grid: Option<Box<Grid>>) {
    drop(grid);
}

/// Reads a grid of either format.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_read(file: *const c_char) -> Box<Grid> {
    or_exit("grid_read", |warnings| {
        Ok(Grid::new(StandIn::read(unsafe { path(file, "file") }?, warnings)?))
    })
}

/// Writes a partongrid grid if the name ends in .pgrid or .zip, and else a PineAPPL file, which is
/// compressed if the name ends in .lz4. A grid that is there already is replaced.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_write(grid: Option<&Grid>, file: *const c_char) {
    or_exit("grid_write", |warnings| {
        let (grid, file) = (given(grid, "grid")?, unsafe { path(file, "file") }?);
        if Format::of_name(file).is_none() {
            warnings.add([format!(
                "{} becomes a PineAPPL file; a name that ends in .pgrid gives a partongrid grid",
                file.display()
            )]);
        }
        let mut whole = StandIn::new(grid.whole()?.grid()?, grid.basis());
        whole.suit_file(file, warnings)?;
        warnings.add(fill_warnings(whole.header()));
        partongrid::threads::run(|| whole.write(file, true, warnings))
    });
}
