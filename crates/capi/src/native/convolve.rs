use std::ffi::{c_char, c_void};

use partongrid::convolve::{Analysis, ConfidenceLevel, OrderSelector, ScaleFactors, Selection};
use partongrid::format::{BinId, ChannelId, Pid, Q2};
use partongrid::{Error, threads};

use super::grid::Grid;
use super::status::{Status, guard};
use crate::functions;
use crate::pointers::{Result, array, given, hand_out, text, write, write_all};

/// The LHAPDF sets of a prediction. Any number of threads may use them.
pub(crate) struct Sets(pub(super) partongrid::convolve::Sets);

/// What is predicted. Wherever options are taken, null means the defaults: all of the grid at the
/// central scales.
#[derive(Default)]
pub(crate) struct Options {
    selection: Selection,
    inner: partongrid::convolve::Options,
}

/// A PDF or a fragmentation function of the caller.
#[repr(C)]
pub(crate) struct Function {
    /// The particle that it describes. For the antiparticle, partons are conjugated.
    particle: i32,
    /// Returns x·f, as LHAPDF's xfxQ2 does.
    xfx: Option<unsafe extern "C" fn(pid: i32, x: f64, q2: f64, state: *mut c_void) -> f64>,
    /// Handed to `xfx`.
    state: *mut c_void,
}

/// Loads "SET", "SET/MEMBER", or one for each convolution as in "A,B": by path, name or LHAPDF id.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_sets_open(name: *const c_char, sets: *mut *mut Sets) -> Status {
    guard(|_| unsafe {
        hand_out(sets, "sets", || Ok(Sets(partongrid::convolve::Sets::open(text(name, "name")?)?)))
    })
}

/// Frees them; null is passed over.
#[unsafe(no_mangle)]
extern "C" fn partongrid_sets_delete(sets: Option<Box<Sets>>) {
    drop(sets);
}

/// x·f of the set at a position in "A,B", counted from 0, as LHAPDF's xfxQ2 gives it.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_sets_xfx(
    sets: Option<&Sets>,
    position: usize,
    pid: i32,
    x: f64,
    q2: f64,
    value: *mut f64,
) -> Status {
    guard(|_| {
        let sets = &given(sets, "sets")?.0;
        let member = sets.members().nth(position);
        let member = member.ok_or_else(|| {
            Error::argument(format_args!("{} has no set at position {position}", sets.name()))
        })?;
        unsafe { write(value, "value", [member.xfx(Pid::new(pid), x, Q2::new(q2))?]) }
    })
}

/// The αs that a convolution with these sets uses.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_sets_alphas(
    sets: Option<&Sets>,
    q2: f64,
    value: *mut f64,
) -> Status {
    guard(|_| unsafe { write(value, "value", [given(sets, "sets")?.0.alphas(Q2::new(q2))?]) })
}

/// The defaults.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_options_new(options: *mut *mut Options) -> Status {
    guard(|_| unsafe { hand_out(options, "options", || Ok(Options::default())) })
}

/// Frees them; null is passed over.
#[unsafe(no_mangle)]
extern "C" fn partongrid_options_delete(options: Option<Box<Options>>) {
    drop(options);
}

fn change(
    options: Option<&mut Options>,
    change: impl FnOnce(partongrid::convolve::Options) -> Result<partongrid::convolve::Options>,
) -> Status {
    guard(|_| {
        given(options, "options")
            .and_then(|own| change(own.inner.clone()).map(|new| own.inner = new))
    })
}

fn select(
    options: Option<&mut Options>,
    select: impl FnOnce(Selection) -> Result<Selection>,
) -> Status {
    guard(|_| {
        given(options, "options")
            .and_then(|own| select(own.selection.clone()).map(|new| own.selection = new))
    })
}

/// Asks for a prediction at each of some scale choices. `factors` has ξR, ξF and ξA of the first,
/// then those of the second, and so on.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_options_set_scale_factors(
    options: Option<&mut Options>,
    factors: *const f64,
    factor_count: usize,
) -> Status {
    change(options, |own| match unsafe { array(factors, factor_count, "factors") }?.as_chunks() {
        (choices @ [_, ..], []) => {
            let choices = choices.iter().map(|&[r, f, a]| ScaleFactors::new(r, f, a));
            Ok(own.scale_factors(choices.collect::<std::result::Result<Vec<_>, _>>()?))
        }
        _ => Err(Error::argument(format_args!(
            "{factor_count} factors are not three for each choice"
        ))),
    })
}

/// Whether values are not divided by the norms of their bins.
#[unsafe(no_mangle)]
extern "C" fn partongrid_options_set_integrated(
    options: Option<&mut Options>,
    integrated: bool,
) -> Status {
    change(options, |own| Ok(own.integrated(integrated)))
}

/// Whether negative unpolarised densities are taken as zero.
#[unsafe(no_mangle)]
extern "C" fn partongrid_options_set_force_positive(
    options: Option<&mut Options>,
    force_positive: bool,
) -> Status {
    change(options, |own| Ok(own.force_positive(force_positive)))
}

/// What to do where the grid leaves a set's range: "extrapolate", "zero" or "error".
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_options_set_out_of_range(
    options: Option<&mut Options>,
    choice: *const c_char,
) -> Status {
    change(options, |own| Ok(own.out_of_range(unsafe { text(choice, "choice") }?.parse()?)))
}

/// Selects bins by their ids. Their values come in ascending order, each once.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_options_set_bins(
    options: Option<&mut Options>,
    bins: *const usize,
    bin_count: usize,
) -> Status {
    select(options, |own| {
        Ok(own.bins(unsafe { array(bins, bin_count, "bins") }?.iter().copied().map(BinId::new)))
    })
}

/// Selects orders, with their scale logarithms, as in "nlo-qcd" or "lo,as1a2".
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_options_set_orders(
    options: Option<&mut Options>,
    orders: *const c_char,
) -> Status {
    select(options, |own| {
        let orders = unsafe { text(orders, "orders") }?.split(',').map(str::parse::<OrderSelector>);
        Ok(own.orders(orders.collect::<std::result::Result<Vec<_>, _>>()?))
    })
}

/// Applies corrections besides those that the grid applies by default, as in "non-perturbative,ew". The
/// word "none" leaves out the defaults, and "all" takes every correction.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_options_set_corrections(
    options: Option<&mut Options>,
    corrections: *const c_char,
) -> Status {
    select(
        options,
        |own| Ok(own.corrections(unsafe { text(corrections, "corrections") }?.parse()?)),
    )
}

/// Selects channels by their ids.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_options_set_channels(
    options: Option<&mut Options>,
    channels: *const usize,
    channel_count: usize,
) -> Status {
    select(options, |own| {
        Ok(own.channels(
            unsafe { array(channels, channel_count, "channels") }?
                .iter()
                .copied()
                .map(ChannelId::new),
        ))
    })
}

/// Predicts each selected bin at the first scale choice, then each at the second, and so on.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_grid_convolve(
    grid: Option<&Grid>,
    sets: Option<&Sets>,
    options: Option<&Options>,
    values: *mut f64,
    value_count: usize,
) -> Status {
    guard(|warnings| {
        let (grid, sets, defaults) =
            (&given(grid, "grid")?.opened, &given(sets, "sets")?.0, Options::default());
        let Options { selection, inner } = options.unwrap_or(&defaults);
        let found = threads::run(|| grid.convolve(&[sets.inputs()], selection, inner))?;
        warnings.add(found.warnings());
        unsafe { write_all(values, value_count, "values", found.values().iter().copied()) }
    })
}

/// The same with the caller's functions: one for all convolutions, or one for each. `alphas` may be
/// null if no order has αs. All are called on this thread alone, and must return: a function that
/// fails gives NaN.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_grid_convolve_functions(
    grid: Option<&Grid>,
    functions: *const Function,
    function_count: usize,
    alphas: Option<unsafe extern "C" fn(q2: f64, state: *mut c_void) -> f64>,
    alphas_state: *mut c_void,
    options: Option<&Options>,
    values: *mut f64,
    value_count: usize,
) -> Status {
    guard(|warnings| unsafe {
        let (grid, defaults) = (&given(grid, "grid")?.opened, Options::default());
        let Options { selection, inner } = options.unwrap_or(&defaults);
        let checked = |own: &Function| {
            Ok(functions::Function {
                particle: own.particle,
                xfx: given(own.xfx, "xfx")?,
                state: own.state,
            })
        };
        let all = array(functions, function_count, "functions")?
            .iter()
            .map(checked)
            .collect::<Result<Vec<_>>>()?;
        let found = functions::convolve(
            grid,
            &all,
            alphas.map(|own| (own, alphas_state)),
            selection,
            inner,
        )?;
        warnings.add(found.warnings());
        write_all(values, value_count, "values", found.values().iter().copied())
    })
}

/// The sets' central value and their errors in each selected bin, at the first scale choice. The
/// errors are absolute and not negative. `cl` is the confidence level in per cent, or 0 for one
/// standard deviation.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_grid_uncertainties(
    grid: Option<&Grid>,
    sets: Option<&Sets>,
    options: Option<&Options>,
    cl: f64,
    central: *mut f64,
    minus: *mut f64,
    plus: *mut f64,
    bin_count: usize,
) -> Status {
    guard(|warnings| unsafe {
        let (grid, sets, defaults) =
            (&given(grid, "grid")?.opened, &given(sets, "sets")?.0, Options::default());
        let Options { selection, inner } = options.unwrap_or(&defaults);
        let cl =
            if cl == 0.0 { ConfidenceLevel::ONE_SIGMA } else { ConfidenceLevel::from_percent(cl)? };
        let analysis =
            Analysis::new(grid).with_selection(selection.clone()).with_options(inner.clone());
        let found = threads::run(|| Ok(analysis.uncertainties(sets, cl)?))?;
        warnings.add(found.warnings());
        write_all(central, bin_count, "central", found.pdf().iter().map(|own| own.central))?;
        write_all(minus, bin_count, "minus", found.pdf().iter().map(|own| own.minus))?;
        write_all(plus, bin_count, "plus", found.pdf().iter().map(|own| own.plus))
    })
}
