//! What the JSON of all parts of the descriptor has in common.

use serde::de::{Deserialize, Deserializer, IntoDeserializer};

/// Descriptor keys that this version does not know, kept so that they are written back.
pub(crate) type UnknownKeys = serde_json::Map<String, serde_json::Value>;

/// Reads an enum from a string alone. Left to itself, serde also takes `{"name": null}`.
pub(super) fn by_name<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    from: D,
) -> Result<T, D::Error> {
    T::deserialize(String::deserialize(from)?.into_deserializer())
}
