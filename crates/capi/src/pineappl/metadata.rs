//! Reads and sets the keys of a grid's metadata.

use std::ffi::{CString, c_char};

use partongrid::format::Header;

use super::grid::Grid;
use super::{beams, or_exit};
use crate::pointers::{for_c, free_text, given};

/// The labels of a grid count as keys, since that is what they are in PineAPPL.
fn text_of(header: &Header, key: &str) -> Option<String> {
    let label = || header.label_keys().into_iter().find(|own| own.0 == key).map(|own| own.1);
    header.metadata.get(key).cloned().or_else(label)
}

/// The text of a key of the metadata, for `pineappl_string_delete` to free; null if there is none.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_metadata(
    grid: Option<&Grid>,
    key: *const c_char,
) -> *mut c_char {
    or_exit("grid_metadata", |_| {
        let text = text_of(given(grid, "grid")?.header(), &unsafe { free_text(key, "key") }?);
        Ok(text.map_or(std::ptr::null_mut(), |text| for_c(&text).into_raw()))
    })
}

/// The older form of `pineappl_grid_metadata`, which gives an empty text if there is no such key.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_key_value(
    grid: Option<&Grid>,
    key: *const c_char,
) -> *mut c_char {
    or_exit("grid_key_value", |_| {
        let (header, key) = (given(grid, "grid")?.header(), unsafe { free_text(key, "key") }?);
        let particle = beams::particle_of(header, &key).map(|particle| particle.to_string());
        Ok(for_c(&particle.or_else(|| text_of(header, &key)).unwrap_or_default()).into_raw())
    })
}

/// Frees the text of a key; null is passed over.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_string_delete(text: *mut c_char) {
    if !text.is_null() {
        drop(unsafe { CString::from_raw(text) });
    }
}

/// Sets a key of the metadata. "x1_label", "y_unit" and their like also set the labels.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_set_metadata(
    grid: Option<&mut Grid>,
    key: *const c_char,
    value: *const c_char,
) {
    or_exit("grid_set_metadata", |_| {
        let (key, value) = unsafe { (free_text(key, "key")?, free_text(value, "value")?) };
        given(grid, "grid")?.relabel(|grid| grid.set_key(&key, Some(&value)))
    });
}

/// The older form of `pineappl_grid_set_metadata`. In it "initial_state_1", "convolution_particle_1"
/// and "convolution_type_1" also set the first beam, and the keys with 2 the second.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_set_key_value(
    grid: Option<&mut Grid>,
    key: *const c_char,
    value: *const c_char,
) {
    or_exit("grid_set_key_value", |_| {
        let (key, value) = unsafe { (free_text(key, "key")?, free_text(value, "value")?) };
        given(grid, "grid")?.relabel(|grid| {
            grid.change_header(|parts| beams::adopt_key(parts, &key, &value))?;
            grid.set_key(&key, Some(&value))
        })
    });
}
