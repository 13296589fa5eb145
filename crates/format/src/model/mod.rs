//! A grid as plain data.

pub(crate) mod basis;
pub(crate) mod bin;
pub(crate) mod channel;
pub(crate) mod descriptor;
pub(crate) mod entries;
pub(crate) mod grid;
pub(crate) mod header;
pub(crate) mod ids;
pub(crate) mod interpolation;
pub(crate) mod measurement;
pub(crate) mod order;
pub(crate) mod remeasure;
pub(crate) mod scales;
pub(crate) mod subgrid;

use serde::de::{Deserialize, Deserializer, IntoDeserializer};

/// Descriptor keys that this version does not know, kept so that they are written back.
pub(crate) type UnknownKeys = serde_json::Map<String, serde_json::Value>;

/// Reads an enum from a string alone. Left to itself, serde also takes `{"name": null}`.
fn by_name<'de, D: Deserializer<'de>, T: Deserialize<'de>>(from: D) -> Result<T, D::Error> {
    T::deserialize(String::deserialize(from)?.into_deserializer())
}
