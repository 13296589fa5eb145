//! The sections of a table that stand before its weights.

use std::collections::BTreeMap;

use partongrid_foreign::{Lines, MAX_NODES, decode};
use partongrid_support::{FileError, numbers};

/// The photon, Σ, the gluon, V, V3 to V35, and T3 to T35, as a table numbers them.
pub(crate) const FLAVOURS: [i32; 14] =
    [22, 100, 21, 200, 203, 208, 215, 224, 235, 103, 108, 115, 124, 135];

const WEIGHTS: &str = "FastKernel";
const KNOWN: [&str; 6] =
    ["GridDesc", "VersionInfo", "GridInfo", "FlavourMap", "TheoryInfo", "xGrid"];
const MAX_BINS: usize = 1_000_000;
const MAX_BYTES: usize = 16 << 20;

/// The name of the section that a line opens, as `{xGrid____` and `_GridInfo____` do.
fn opened_by(line: &[u8]) -> Option<&str> {
    let rest = line.strip_prefix(b"{").or(line.strip_prefix(b"_"))?;
    let name = std::str::from_utf8(rest).ok()?.strip_suffix('_')?.trim_end_matches('_');
    Some(name)
        .filter(|name| !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric()))
}

pub(crate) fn is_known_start(line: &[u8]) -> bool {
    opened_by(line).is_some_and(|name| KNOWN.contains(&name))
}

/// The text of each section, by its name.
pub(crate) struct Sections(BTreeMap<String, String>);

/// What is needed to read the weights.
pub(crate) struct Shape {
    pub(crate) hadrons: usize,
    pub(crate) bins: usize,
    pub(crate) q2: f64,
    pub(crate) x: Vec<f64>,
    /// Whether each flavour, or each pair of flavours, counts.
    pub(crate) is_active: Vec<bool>,
}

impl Sections {
    /// Reads up to the line that opens the weights.
    pub(crate) fn read(lines: &mut Lines<'_>) -> Result<Self, FileError> {
        let (mut all, mut bytes) = (Vec::<(String, String)>::new(), 0);
        while lines.advance()? {
            bytes += lines.line().len() + 1;
            match (opened_by(lines.line()), all.last_mut()) {
                _ if bytes > MAX_BYTES => {
                    return Err(lines
                        .fault(format_args!("the header is over the limit of {MAX_BYTES} bytes")));
                }
                (Some(WEIGHTS), _) => {
                    let (count, by_name) = (all.len(), BTreeMap::from_iter(all));
                    return match by_name.len() == count {
                        true => Ok(Self(by_name)),
                        false => {
                            Err(lines
                                .fault("two of the sections before this line have the same name"))
                        }
                    };
                }
                (Some(name), _) => all.push((name.to_owned(), String::new())),
                (None, Some((_, text))) => text.extend([&decode(lines.line()), "\n"]),
                (None, None) if lines.line().is_empty() => {}
                (None, None) => {
                    return Err(lines.unexpected("a section of an FK table, such as {GridDesc___"));
                }
            }
        }
        Err(lines.fault("the table ends before its section FastKernel; it may be cut short"))
    }

    fn text(&self, name: &str) -> Result<&str, String> {
        self.0
            .get(name)
            .map(String::as_str)
            .ok_or_else(|| format!("the table has no section {name}"))
    }

    fn numbers(&self, name: &str) -> Result<Vec<f64>, String> {
        let number = |word: &str| {
            numbers::number(word)
                .ok_or_else(|| format!("the section {name} has {word:.40}, which is not a number"))
        };
        self.text(name)?.split_whitespace().map(number).collect()
    }

    /// The number in a line `*KEY: value`.
    fn value(&self, section: &str, key: &str) -> Result<f64, String> {
        let mut pairs =
            self.text(section)?.lines().filter_map(|line| line.strip_prefix('*')?.split_once(':'));
        let value =
            pairs.find(|(own, _)| own.trim() == key).and_then(|(_, value)| numbers::number(value));
        value.ok_or_else(|| format!("the section {section} has no number for {key}"))
    }

    fn count(&self, key: &str, range: std::ops::RangeInclusive<usize>) -> Result<usize, String> {
        let value = self.value("GridInfo", key)?;
        let count = partongrid_support::csv::as_id(value).filter(|count| range.contains(count));
        count.ok_or_else(|| {
            format!("{key} is {value}; it must lie between {} and {}", range.start(), range.end())
        })
    }

    pub(crate) fn shape(&self) -> Result<Shape, String> {
        let hadrons = 1 + self.count("HADRONIC", 0..=1)?;
        let (bins, nodes) = (self.count("NDATA", 1..=MAX_BINS)?, self.count("NX", 1..=MAX_NODES)?);
        let (x, flags, q0) =
            (self.numbers("xGrid")?, self.numbers("FlavourMap")?, self.value("TheoryInfo", "Q0")?);
        let flavours = FLAVOURS.len().pow(hadrons as u32);
        if x.len() != nodes {
            return Err(format!("NX is {nodes}, but the section xGrid has {} nodes", x.len()));
        } else if flags.len() != flavours || flags.iter().any(|flag| ![0.0, 1.0].contains(flag)) {
            return Err(format!("the section FlavourMap must have {flavours} flags, each 0 or 1"));
        } else if !(q0 > 0.0 && q0.is_finite()) {
            return Err(format!("Q0 is {q0}; it must be above 0"));
        }
        Ok(Shape {
            hadrons,
            bins,
            q2: q0 * q0,
            x,
            is_active: flags.iter().map(|&flag| flag != 0.0).collect(),
        })
    }

    /// All that the entries and the channels do not hold.
    pub(crate) fn into_metadata(self) -> BTreeMap<String, String> {
        let key = |name: &str| match name {
            "FlavourMap" | "xGrid" => None,
            "GridDesc" => Some("description".to_owned()),
            other => Some(format!("fastkernel_{other}")),
        };
        self.0
            .into_iter()
            .filter_map(|(name, text)| Some((key(&name)?, text.trim_end().to_owned())))
            .collect()
    }
}
