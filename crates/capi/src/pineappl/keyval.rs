use std::collections::BTreeMap;
use std::ffi::{CString, c_char};

use partongrid::format::{Axis, Convolution, Descriptor, Pid, Scales};
use partongrid::interp::default_axes;
use partongrid::{Error, Warnings};

use super::beams::particle;
use super::or_exit;
use crate::pointers::{Result, for_c, free_text, given};

/// Settings for a new grid.
#[derive(Clone, Default)]
pub(crate) struct Keyval {
    bools: BTreeMap<String, bool>,
    doubles: BTreeMap<String, f64>,
    ints: BTreeMap<String, i32>,
    strings: BTreeMap<String, CString>,
}

impl Keyval {
    pub(super) fn into_descriptor(mut self, warnings: &mut Warnings) -> Result<Descriptor> {
        let mut text =
            |key: &str| self.strings.remove(key).map(|text| text.to_string_lossy().into_owned());
        let beams = ["initial_state_1", "initial_state_2"].map(|key| {
            text(key).map_or(Ok(Pid::PROTON), |id| particle(key, &id)).map(Convolution::pdf)
        });
        let is_exact = match text("subgrid_type").as_deref() {
            None
            | Some(
                "LagrangeSubgrid"
                | "LagrangeSubgridV1"
                | "LagrangeSubgridV2"
                | "LagrangeSparseSubgrid",
            ) => false,
            Some("NtupleSubgrid") => true,
            Some(other) => {
                return Err(Error::argument(format_args!("there is no subgrid_type {other:?}")));
            }
        };
        let mut descriptor =
            Descriptor::new(beams.into_iter().collect::<Result<_>>()?, Scales::single());

        let mut axes = default_axes(&descriptor);
        axes.x[0].reweight = self.bools.remove("reweight").unwrap_or(true);
        // The later names count over the earlier.
        self.apply(["nq2", "q2order", "q2min", "q2max"], &mut axes.q2[0])?;
        self.apply(["nx", "xorder", "xmin", "xmax"], &mut axes.x[0])?;
        let keys =
            |stem: &str| ["bins", "order", "min", "max"].map(|name| format!("{stem}_{name}"));
        self.apply(keys("q2"), &mut axes.q2[0])?;
        self.apply(keys("x"), &mut axes.x[0])?;
        axes.x[1] = axes.x[0].clone();
        self.apply(keys("x1"), &mut axes.x[0])?;
        self.apply(keys("x2"), &mut axes.x[1])?;
        descriptor.interpolation = Some(axes).filter(|_| !is_exact);

        let unused = self
            .bools
            .keys()
            .chain(self.doubles.keys())
            .chain(self.ints.keys())
            .chain(self.strings.keys());
        warnings.add(unused.map(|key| {
            format!("the setting {key:?} has no effect: it is unknown, or has another type")
        }));
        Ok(descriptor)
    }

    fn apply(&mut self, keys: [impl AsRef<str>; 4], axis: &mut Axis) -> Result {
        let [nodes, order, min, max] = keys.each_ref().map(AsRef::as_ref);
        for (key, field) in [(nodes, &mut axis.nodes), (order, &mut axis.order)] {
            if let Some(value) = self.ints.remove(key) {
                *field = value
                    .try_into()
                    .map_err(|_| Error::argument(format_args!("{key} is {value}")))?;
            }
        }
        axis.min = self.doubles.remove(min).unwrap_or(axis.min);
        axis.max = self.doubles.remove(max).unwrap_or(axis.max);
        Ok(())
    }
}

unsafe fn get<T>(map: Option<&BTreeMap<String, T>>, key: *const c_char) -> Result<&T> {
    let key = unsafe { free_text(key, "key") }?;
    given(map, "keyval")?
        .get(&key)
        .ok_or_else(|| Error::argument(format_args!("there is no key {key:?} of this type")))
}

unsafe fn set<T>(map: Option<&mut BTreeMap<String, T>>, key: *const c_char, value: T) -> Result {
    given(map, "keyval")?.insert(unsafe { free_text(key, "key") }?, value);
    Ok(())
}

/// No settings.
#[unsafe(no_mangle)]
extern "C" fn pineappl_keyval_new() -> Box<Keyval> {
    Box::default()
}

/// Frees them; null is passed over.
#[unsafe(no_mangle)]
extern "C" fn pineappl_keyval_delete(keyval: Option<Box<Keyval>>) {
    drop(keyval);
}

/// A flag that was set.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_keyval_bool(keyval: Option<&Keyval>, key: *const c_char) -> bool {
    or_exit("keyval_bool", |_| unsafe { get(keyval.map(|own| &own.bools), key) }.copied())
}

/// A number that was set.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_keyval_double(keyval: Option<&Keyval>, key: *const c_char) -> f64 {
    or_exit("keyval_double", |_| unsafe { get(keyval.map(|own| &own.doubles), key) }.copied())
}

/// An integer that was set.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_keyval_int(keyval: Option<&Keyval>, key: *const c_char) -> i32 {
    or_exit("keyval_int", |_| unsafe { get(keyval.map(|own| &own.ints), key) }.copied())
}

/// A text that was set. It belongs to `keyval`.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_keyval_string(
    keyval: Option<&Keyval>,
    key: *const c_char,
) -> *const c_char {
    or_exit("keyval_string", |_| {
        unsafe { get(keyval.map(|own| &own.strings), key) }.map(|text| text.as_ptr())
    })
}

/// Sets a flag: "reweight".
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_keyval_set_bool(
    keyval: Option<&mut Keyval>,
    key: *const c_char,
    value: bool,
) {
    or_exit("keyval_set_bool", |_| unsafe { set(keyval.map(|own| &mut own.bools), key, value) });
}

/// Sets a number, such as "q2min" or "x_max".
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_keyval_set_double(
    keyval: Option<&mut Keyval>,
    key: *const c_char,
    value: f64,
) {
    or_exit("keyval_set_double", |_| unsafe {
        set(keyval.map(|own| &mut own.doubles), key, value)
    });
}

/// Sets an integer, such as "nq2" or "x_order".
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_keyval_set_int(
    keyval: Option<&mut Keyval>,
    key: *const c_char,
    value: i32,
) {
    or_exit("keyval_set_int", |_| unsafe { set(keyval.map(|own| &mut own.ints), key, value) });
}

/// Sets a text: "initial_state_1", "initial_state_2" or "subgrid_type".
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_keyval_set_string(
    keyval: Option<&mut Keyval>,
    key: *const c_char,
    value: *const c_char,
) {
    or_exit("keyval_set_string", |_| unsafe {
        set(keyval.map(|own| &mut own.strings), key, for_c(&free_text(value, "value")?))
    });
}
