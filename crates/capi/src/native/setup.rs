use std::ffi::c_char;

use partongrid::Error;
use partongrid::format::{
    Bin, Channel, Convolution, ConvolutionKind, Descriptor, Header, HeaderParts, Label, Order, Pid,
    Scale, Scales, Term,
};
use partongrid::interp::{default_axes, parse_setup, read_setup};

use super::status::{Status, guard};
use crate::pointers::{Result, array, given, hand_out, optional, path, text};

/// The convolutions, orders, channels, bins and axes of a grid that is to be filled.
pub(crate) struct Setup {
    pub(super) parts: HeaderParts,
    /// Of the observables that were added one by one.
    edges: Vec<Vec<f64>>,
}

impl Setup {
    fn of(header: Header) -> Self {
        Self { parts: header.into_parts(), edges: Vec::new() }
    }
}

/// An empty set-up, with one scale and the default axes.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_setup_new(setup: *mut *mut Setup) -> Status {
    let mut descriptor = Descriptor::new(Vec::new(), Scales::single());
    descriptor.interpolation = Some(default_axes(&descriptor));
    let parts = HeaderParts::new(descriptor, Vec::new(), Vec::new(), Vec::new());
    guard(|_| unsafe { hand_out(setup, "setup", || Ok(Setup { parts, edges: Vec::new() })) })
}

/// The set-up in a TOML file, as `gridtool fill` takes it.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_setup_read(file: *const c_char, setup: *mut *mut Setup) -> Status {
    guard(|_| unsafe {
        hand_out(setup, "setup", || Ok(Setup::of(read_setup(path(file, "file")?)?)))
    })
}

/// The same from the text of such a file.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_setup_parse(toml: *const c_char, setup: *mut *mut Setup) -> Status {
    guard(|_| unsafe {
        hand_out(setup, "setup", || Ok(Setup::of(parse_setup(text(toml, "toml")?)?)))
    })
}

/// Frees it; null is passed over.
#[unsafe(no_mangle)]
extern "C" fn partongrid_setup_delete(setup: Option<Box<Setup>>) {
    drop(setup);
}

/// Adds a convolution for a particle such as 2212. `kind` is "pdf" or "fragmentation".
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_setup_add_convolution(
    setup: Option<&mut Setup>,
    particle: i32,
    kind: *const c_char,
    polarised: bool,
) -> Status {
    guard(|_| {
        let descriptor = &mut given(setup, "setup")?.parts.descriptor;
        let mut convolution = Convolution::pdf(Pid::new(particle)).with_polarised(polarised);
        convolution.kind = unsafe { text(kind, "kind") }?.parse().map_err(Error::argument)?;
        if convolution.kind == ConvolutionKind::Fragmentation {
            descriptor.scales.fragmentation.get_or_insert(Scale::single(0));
        }
        descriptor.convolutions.push(convolution);
        let new = default_axes(descriptor).x.pop();
        descriptor.interpolation.iter_mut().for_each(|axes| axes.x.extend(new.clone()));
        Ok(())
    })
}

/// Adds an order, by its powers of αs, α, ln ξR², ln ξF² and ln ξA².
#[unsafe(no_mangle)]
extern "C" fn partongrid_setup_add_order(
    setup: Option<&mut Setup>,
    alphas: i32,
    alpha: i32,
    log_xir: i32,
    log_xif: i32,
    log_xia: i32,
) -> Status {
    guard(|_| {
        given(setup, "setup")?
            .parts
            .orders
            .push(order([alphas, alpha, log_xir, log_xif, log_xia].map(i64::from))?);
        Ok(())
    })
}

pub(crate) fn order(powers: [i64; 5]) -> Result<Order> {
    match powers.map(u8::try_from) {
        [Ok(alphas), Ok(alpha), Ok(r), Ok(f), Ok(a)] => {
            Ok(Order::new(alphas, alpha).with_logs(r, f, a))
        }
        _ => Err(Error::argument(format_args!("the powers {powers:?} must lie between 0 and 255"))),
    }
}

/// Adds a channel, after the convolutions. `pids` has a parton for each convolution of the first
/// term, then those of the second, and so on; the gluon is 21. `factors` has one for each term, or
/// is null if all are 1.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_setup_add_channel(
    setup: Option<&mut Setup>,
    pids: *const i32,
    pid_count: usize,
    factors: *const f64,
    term_count: usize,
) -> Status {
    guard(|_| {
        let parts = &mut given(setup, "setup")?.parts;
        let width = parts.descriptor.convolutions.len();
        if pid_count == 0 || width.checked_mul(term_count) != Some(pid_count) {
            return Err(Error::argument(format_args!(
                "{pid_count} partons are not {term_count} terms for the {width} convolutions so far"
            )));
        }
        let (pids, factors) =
            unsafe { (array(pids, pid_count, "pids")?, optional(factors, term_count, "factors")?) };
        let channel = channel(pids, width, factors);
        channel.check(width)?;
        parts.channels.push(channel);
        Ok(())
    })
}

pub(crate) fn channel(pids: &[i32], width: usize, factors: Option<&[f64]>) -> Channel {
    let term = |(index, pids): (usize, &[i32])| {
        Term::new(factors.map_or(1.0, |own| own[index]), pids.iter().copied())
    };
    Channel::new(pids.chunks_exact(width).enumerate().map(term))
}

/// Adds an observable with its ascending edges. The bins are all combinations, the last observable
/// fastest. `name` and `unit` may be null.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_setup_add_observable(
    setup: Option<&mut Setup>,
    name: *const c_char,
    unit: *const c_char,
    edges: *const f64,
    edge_count: usize,
) -> Status {
    guard(|_| {
        let setup = given(setup, "setup")?;
        if setup.edges.is_empty() && !setup.parts.bins.is_empty() {
            return Err(Error::argument("the set-up has its bins from TOML already"));
        }
        let label = unsafe { label(name, unit) }?;
        let all =
            [&setup.edges[..], &[unsafe { array(edges, edge_count, "edges") }?.to_vec()]].concat();
        (setup.parts.bins, setup.edges) = (Bin::lattice(&all)?, all);
        setup.parts.descriptor.labels.observables.push(label);
        Ok(())
    })
}

/// Gives the prediction a name and a unit; either may be null.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_setup_set_value(
    setup: Option<&mut Setup>,
    name: *const c_char,
    unit: *const c_char,
) -> Status {
    guard(|_| {
        given(setup, "setup")?.parts.descriptor.labels.value = unsafe { label(name, unit) }?;
        Ok(())
    })
}

unsafe fn label(name: *const c_char, unit: *const c_char) -> Result<Label> {
    let own = |pointer: *const c_char, name| {
        (!pointer.is_null()).then(|| unsafe { text(pointer, name) }.map(str::to_owned)).transpose()
    };
    Ok(Label::new(own(name, "name")?, None, own(unit, "unit")?))
}

/// Changes the axis of a column such as "x1" or "q2_1", or with "x" or "q2" all of that kind.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_setup_set_axis(
    setup: Option<&mut Setup>,
    column: *const c_char,
    min: f64,
    max: f64,
    nodes: usize,
    order: usize,
) -> Status {
    guard(|_| {
        let (descriptor, column) =
            (&mut given(setup, "setup")?.parts.descriptor, unsafe { text(column, "column") }?);
        let mut found = false;
        for (all, stem, axes) in descriptor
            .interpolation
            .iter_mut()
            .flat_map(|own| [("q2", "q2_", &mut own.q2), ("x", "x", &mut own.x)])
        {
            for (_, axis) in (1..)
                .zip(axes)
                .filter(|(number, _)| column == all || column == format!("{stem}{number}"))
            {
                (axis.min, axis.max, axis.nodes, axis.order, found) =
                    (min, max, nodes, order, true);
            }
        }
        found.then_some(()).ok_or_else(|| {
            Error::argument(format_args!("the set-up has no axis {column:?} so far"))
        })
    })
}

/// Removes the axes, so that every fill is kept as an exact tuple.
#[unsafe(no_mangle)]
extern "C" fn partongrid_setup_set_exact(setup: Option<&mut Setup>) -> Status {
    guard(|_| given(setup, "setup").map(|setup| setup.parts.descriptor.interpolation = None))
}
