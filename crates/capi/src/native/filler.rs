use partongrid::format::{BinId, ChannelId, Header, OrderId, Q2};
use partongrid::interp::{Event, fill_warnings};

use super::convolve::Sets;
use super::grid::Grid;
use super::setup::Setup;
use super::status::{Status, guard};
use crate::pointers::{Result, array, given, hand_out};

/// A grid being filled. Give each thread its own, and join them.
pub(crate) struct Filler {
    inner: partongrid::interp::Filler,
    q2: Vec<Q2>,
}

impl Filler {
    #[inline]
    unsafe fn with_scales(
        &mut self,
        q2: *const f64,
        count: usize,
    ) -> Result<(&mut partongrid::interp::Filler, &[Q2])> {
        self.q2.clear();
        self.q2.extend(unsafe { array(q2, count, "q2") }?.iter().copied().map(Q2::new));
        Ok((&mut self.inner, &self.q2))
    }
}

/// Checks a set-up, and starts an empty grid with it.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_filler_new(
    setup: Option<&Setup>,
    filler: *mut *mut Filler,
) -> Status {
    let make = || {
        let header = Header::new(given(setup, "setup")?.parts.clone())?;
        Ok(Filler { inner: partongrid::interp::Filler::new(&header)?, q2: Vec::new() })
    };
    guard(|_| unsafe { hand_out(filler, "filler", make) })
}

/// Frees it; null is passed over.
#[unsafe(no_mangle)]
extern "C" fn partongrid_filler_delete(filler: Option<Box<Filler>>) {
    drop(filler);
}

/// Makes the filler also sum all events with these sets, without interpolation. That becomes the
/// grid's reference results, for the closure test. Call it before the first fill. The sets may be
/// deleted afterwards.
#[unsafe(no_mangle)]
extern "C" fn partongrid_filler_sum_with(
    filler: Option<&mut Filler>,
    sets: Option<&Sets>,
) -> Status {
    guard(|warnings| {
        warnings.add(given(filler, "filler")?.inner.sum_with(&given(sets, "sets")?.0)?);
        Ok(())
    })
}

/// Adds a weight, which holds neither αs nor the densities and is not divided by the bin's width.
/// An event in no bin, or with a number that is not physical, is counted and is no failure.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_filler_fill(
    filler: Option<&mut Filler>,
    order: usize,
    channel: usize,
    observables: *const f64,
    observable_count: usize,
    q2: *const f64,
    q2_count: usize,
    x: *const f64,
    x_count: usize,
    weight: f64,
) -> Status {
    guard(|_| unsafe {
        let (filler, q2) = given(filler, "filler")?.with_scales(q2, q2_count)?;
        let event = Event::new(
            array(observables, observable_count, "observables")?,
            q2,
            array(x, x_count, "x")?,
        );
        Ok(filler.fill(OrderId::new(order), ChannelId::new(channel), event, weight).map(drop)?)
    })
}

/// The same with a weight for each channel, which is quicker than a call for each.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_filler_fill_channels(
    filler: Option<&mut Filler>,
    order: usize,
    observables: *const f64,
    observable_count: usize,
    q2: *const f64,
    q2_count: usize,
    x: *const f64,
    x_count: usize,
    weights: *const f64,
    weight_count: usize,
) -> Status {
    guard(|_| unsafe {
        let (filler, q2) = given(filler, "filler")?.with_scales(q2, q2_count)?;
        let event = Event::new(
            array(observables, observable_count, "observables")?,
            q2,
            array(x, x_count, "x")?,
        );
        Ok(filler
            .fill_channels(OrderId::new(order), event, array(weights, weight_count, "weights")?)
            .map(drop)?)
    })
}

/// As `partongrid_filler_fill`, for a caller who knows the bin.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_filler_fill_bin(
    filler: Option<&mut Filler>,
    order: usize,
    channel: usize,
    bin: usize,
    q2: *const f64,
    q2_count: usize,
    x: *const f64,
    x_count: usize,
    weight: f64,
) -> Status {
    guard(|_| unsafe {
        let (filler, q2) = given(filler, "filler")?.with_scales(q2, q2_count)?;
        let event = Event::in_bin(BinId::new(bin), q2, array(x, x_count, "x")?);
        Ok(filler.fill(OrderId::new(order), ChannelId::new(channel), event, weight).map(drop)?)
    })
}

/// Adds all that another filler of the same set-up holds. That one stays as it is.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_filler_join(filler: *mut Filler, other: *const Filler) -> Status {
    guard(|_| {
        // The two may be one.
        let other = given(unsafe { other.as_ref() }, "other")?.inner.clone();
        Ok(given(unsafe { filler.as_mut() }, "filler")?.inner.join(other)?)
    })
}

/// The grid of the fills so far. The filler can go on.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_filler_finish(
    filler: Option<&Filler>,
    grid: *mut *mut Grid,
) -> Status {
    guard(|warnings| unsafe {
        hand_out(grid, "grid", || {
            let grid = given(filler, "filler")?.inner.clone().finish()?;
            warnings.add(fill_warnings(grid.header()));
            Ok(Grid::new(grid.into()))
        })
    })
}
