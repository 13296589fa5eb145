//! The metadata that an FK table keeps of its making. The keys are pineko's, so that NNPDF's tools find them.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use md5::{Digest, Md5};
use partongrid_convolve::ScaleFactors;
use serde_json::{Map, Value};

use crate::error::{Error, Result};

pub(crate) type Keys = BTreeMap<String, String>;

/// What some operators say of themselves.
#[derive(Clone, Debug, Default)]
pub(crate) struct Records {
    /// The keys that are taken from the first operators only.
    pub(crate) keys: Keys,
    /// A key that each of the operators has. Those of the second have `_1` after it, and so on.
    pub(crate) card: Option<(&'static str, String)>,
    /// What is known of the theory, under the names that it has in NNPDF's theory cards.
    pub(crate) theory: Map<String, Value>,
}

pub(crate) fn of_operators(all: &[&Records], factors: ScaleFactors) -> Keys {
    let (mut keys, mut theory) = (all[0].keys.clone(), all[0].theory.clone());
    for (index, (key, text)) in
        all.iter().enumerate().filter_map(|(index, own)| Some((index, own.card.clone()?)))
    {
        keys.insert(if index == 0 { key.to_owned() } else { format!("{key}_{index}") }, text);
    }
    let factors = [("XIR", factors.xi_r()), ("XIF", factors.xi_f()), ("XIA", factors.xi_a())];
    theory.extend(factors.map(|(key, factor)| (key.to_owned(), factor.into())));
    keys.insert("theory_card".to_owned(), Value::from(theory).to_string());
    keys.insert("partongrid_version".to_owned(), env!("CARGO_PKG_VERSION").to_owned());
    keys
}

/// The hash of a folder is that of its metadata, which holds the checksums of all its other files.
pub(crate) fn of_grid_file(path: &Path) -> Result<Keys> {
    let hashed = if path.is_dir() { path.join("metadata.parquet") } else { path.to_owned() };
    let hash = || {
        let (mut file, mut hash, mut bytes) = (File::open(&hashed)?, Md5::new(), vec![0; 1 << 16]);
        while let count @ 1.. = file.read(&mut bytes)? {
            hash.update(&bytes[..count]);
        }
        std::io::Result::Ok(hex::encode(hash.finalize()))
    };
    let mut keys = Keys::new();
    keys.extend(
        path.file_name().map(|name| ("grid_name".to_owned(), name.to_string_lossy().into_owned())),
    );
    // A pipe cannot be read again.
    if hashed.is_file() {
        keys.insert(
            "grid_hash".to_owned(),
            hash().map_err(|cause| Error::of_file(&hashed, cause))?,
        );
    }
    Ok(keys)
}
