//! Reads the archives of the program eko, which are plain tar files.
//!
//! The layout is told by the keys of `metadata.yaml`, since the version that it states may be 0.0.0.
//!
//! | eko | keys | operators |
//! |---|---|---|
//! | before 0.12 | `Q2grid`, `q2_ref` | all in `operators.npy.lz4` |
//! | 0.12 | `mu20`, `rotations` | `operators/NAME.npz.lz4`, where NAME is the squared scale in base 64 |
//! | 0.13 and 0.14 | `origin`, `bases` | the same, where `NAME.yaml` has the scale |
//! | from 0.15 | `origin`, `xgrid` | the same |

mod card;
mod files;
mod npy;

use std::borrow::Cow;
use std::path::Path;

use partongrid_format::{Basis, ConvolutionKind, Q2};
use partongrid_support::yaml::Node;

use crate::arrays::{self, Arrays};
use crate::dglap::coupling::Running;
use crate::error::{Error, Result};
use crate::flavours::{Sum, rewrite};
use crate::listed::{Axes, Listed, MAX_SCALES, MEMORY_BYTES, OperatorLayout, Store, contents};
use crate::records::Records;
use card::{first, number, numbers};
use files::Files;

/// The partons of an archive that lists none.
const PARTONS: [i32; 14] = [22, -6, -5, -4, -3, -2, -1, 21, 1, 2, 3, 4, 5, 6];
const ENDINGS: [&str; 2] = [".npz.lz4", ".npy.lz4"];

type Fault<T> = std::result::Result<T, String>;

pub(crate) struct Archive {
    pub(crate) listed: Listed,
    pub(crate) coupling: Fault<Running>,
    pub(crate) records: Records,
}

pub(crate) fn open(path: &Path) -> Result<Archive> {
    read(path).map_err(|cause| Error::of_file(path, cause))
}

fn read(path: &Path) -> Fault<Archive> {
    let (files, name) = (Files::open(path)?, path.display().to_string());
    let metadata = files
        .yaml("metadata.yaml")?
        .ok_or("this tar archive is not an EKO: it has no metadata.yaml")?;
    let (theory, operator) = (files.yaml("theory.yaml")?, files.yaml("operator.yaml")?);
    // The oldest archives have no cards, and keep their settings with the metadata.
    let settings = operator.as_ref().and_then(|own| own.get("configs")).unwrap_or(&metadata);
    let (layout, axes) =
        layout(&metadata, settings).map_err(|cause| format!("metadata.yaml: {cause}"))?;
    let mut listed = Listed::new(name.clone(), layout, axes)?;
    listed.has_qed = theory
        .as_ref()
        .and_then(|own| first(own, &["order.1"]))
        .and_then(Node::text)
        .is_some_and(|own| own != "0");

    listed.built_in_factor = theory.as_ref().and_then(|own| card::built_in_factor(own, settings));

    if metadata.get("Q2grid").is_some() {
        listed.scales = numbers(&metadata, &["Q2grid"])?.into_iter().map(|q2| (q2, None)).collect();
        listed.store = Box::new(stacked(&files, &listed)?);
    } else {
        let names = files.names().filter(|name| name.starts_with("operators/"));
        let names = Vec::from_iter(
            names.filter(|name| ENDINGS.iter().any(|own| name.ends_with(own))).map(str::to_owned),
        );
        listed.scales =
            names.iter().map(|name| scale(&files, name, &metadata)).collect::<Fault<_>>()?;
        listed.store = Box::new(Members { files, names, shape: listed.shape() });
    }
    if listed.scales.len() > MAX_SCALES
        || !listed.scales.iter().all(|own| own.0.is_finite() && own.0 > 0.0)
    {
        return Err(format!("its scales must be above 0, and at most {MAX_SCALES}"));
    }
    let coupling = match &theory {
        Some(theory) => card::coupling(theory, settings)
            .map_err(|cause| format!("the theory card of {name} does not give it: {cause}")),
        None => Err(format!("{name} has no theory card")),
    };
    let records =
        card::records(&metadata, theory.as_ref(), operator.as_ref(), listed.layout.start.get());
    Ok(Archive { listed, coupling, records })
}

fn layout(metadata: &Node, settings: &Node) -> Fault<(OperatorLayout, Axes)> {
    let bases = first(metadata, &["bases", "rotations"]).unwrap_or(metadata);
    let nodes = |key: &str| {
        numbers(bases, &[key, &format!("_{key}"), "xgrid.grid", "xgrid", "interpolation_xgrid"])
    };
    let start = Q2::new(number(metadata, &["origin.0", "mu20", "q2_ref"])?);
    let mut layout = OperatorLayout::new(start, PARTONS, nodes("targetgrid")?);
    layout.start_x = nodes("inputgrid")?;
    let is_set = |key: &str, by_default: bool| match settings.text_of(key).to_lowercase().as_str() {
        "" => Ok(by_default),
        text => text.parse().map_err(|_| format!("{key} must be true or false")),
    };
    layout.polarised = is_set("polarized", false)?;
    if is_set("time_like", false)? {
        layout.kind = ConvolutionKind::Fragmentation;
    }
    let degree = match settings.text_of("interpolation_polynomial_degree") {
        "" => 4,
        text => text
            .parse()
            .ok()
            .filter(|degree| (1..=20).contains(degree))
            .ok_or("the degree of the interpolation must be from 1 to 20")?,
    };
    let interpolation = (degree, is_set("interpolation_is_log", true)?);
    Ok((
        layout,
        Axes {
            flavours: flavours(bases, "targetpids")?,
            start_flavours: flavours(bases, "inputpids")?,
            interpolation,
        },
    ))
}

/// The flavours may be a list of ids, or a matrix with the content of each over the partons.
fn flavours(bases: &Node, key: &str) -> Fault<Vec<Sum>> {
    let all = match first(bases, &[key, &format!("_{key}"), "pids"]) {
        None => contents(PARTONS),
        Some(matrix) if first(matrix, &["0.0"]).is_some() => {
            let rows = (0..matrix.items().map_or(0, <[_]>::len).min(100))
                .map(|row| numbers(matrix, &[&row.to_string()]));
            let rows = rows.collect::<Fault<Vec<_>>>()?;
            if rows
                .iter()
                .any(|row| row.len() != PARTONS.len() || !row.iter().all(|own| own.is_finite()))
            {
                return Err(format!("each row of {key} must have 14 finite numbers"));
            }
            rows.into_iter().map(|row| rewrite(PARTONS.into_iter().zip(row), Basis::Pdg)).collect()
        }
        Some(_) => {
            let ids = numbers(bases, &[key, &format!("_{key}"), "pids"])?;
            let is_known = |id: f64| {
                id == 0.0
                    || PARTONS
                        .iter()
                        .chain(&crate::flavours::QUARK_IDS)
                        .any(|&own| f64::from(own) == id)
            };
            if let Some(id) = ids.iter().find(|&&id| !is_known(id)) {
                return Err(format!(
                    "{key} has {id}, which is neither a parton nor of QCD's evolution basis"
                ));
            }
            contents(ids.into_iter().map(|id| id as i32))
        }
    };
    all.map_err(|error| error.to_string())
}

/// The squared scale of the operator in a file, and its number of flavours.
fn scale(files: &Files, name: &str, metadata: &Node) -> Fault<(f64, Option<u8>)> {
    let stem = &name[..name.len() - ENDINGS[0].len()];
    if metadata.get("mu20").is_some() {
        const DIGITS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
        let digits = stem["operators/".len()..].strip_suffix('=').filter(|own| own.len() == 11);
        let bits = digits.and_then(|own| {
            own.chars()
                .try_fold(0_u128, |bits, digit| Some(bits << 6 | DIGITS.find(digit)? as u128))
        });
        let bits = bits.ok_or_else(|| format!("the name {name} does not give a scale"))?;
        return Ok((f64::from_le_bytes(((bits >> 2) as u64).to_be_bytes()), None));
    }
    let header = files
        .yaml(&format!("{stem}.yaml"))?
        .ok_or_else(|| format!("{name} has no {stem}.yaml beside it"))?;
    let q2 = number(&header, &["scale"]).map_err(|cause| format!("{stem}.yaml: {cause}"))?;
    Ok((q2, header.text_of("nf").parse().ok()))
}

/// The one array of an old archive, which has the scale as its first index.
fn stacked(files: &Files, listed: &Listed) -> Fault<Arrays> {
    const NAME: &str = "operators.npy.lz4";
    let shape = [&[listed.scales.len()][..], &listed.shape()].concat();
    let (mut store, mut array, count) =
        (Arrays::new(MEMORY_BYTES), Vec::new(), listed.shape().iter().product());
    let source = lz4_flex::frame::FrameDecoder::new(files.reader(NAME)?);
    let read = npy::read(source, &shape, |piece| {
        array.reserve_exact(count - array.len());
        array.extend(arrays::numbers(piece));
        while array.len() >= count {
            let rest = array.split_off(count);
            store.push(std::mem::replace(&mut array, rest)).map_err(|error| error.to_string())?;
        }
        Ok(())
    });
    read.map_err(|cause| format!("{NAME}: {cause}"))?;
    Ok(store)
}

/// The operators that have a file each.
#[derive(Debug)]
struct Members {
    files: Files,
    names: Vec<String>,
    shape: [usize; 4],
}

impl Store for Members {
    fn read(&self, number: usize) -> Result<Cow<'_, [f64]>> {
        let name = &self.names[number];
        let read =
            || npy::read_packed(self.files.reader(name)?, name.ends_with(ENDINGS[0]), &self.shape);
        read()
            .map(Cow::Owned)
            .map_err(|cause| Error::of_file(self.files.path(), format_args!("{name}: {cause}")))
    }
}
