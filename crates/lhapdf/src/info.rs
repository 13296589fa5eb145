//! The YAML metadata of a member, over that of its set, over the defaults.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use libyaml_safer::{EventData as Event, Parser};
use partongrid_support::{contain, numbers};

use crate::Error;
use crate::text::{self, split_line};

/// What a stock LHAPDF installation assumes where a set is silent.
const DEFAULTS: &str = "{Interpolator: logcubic, Extrapolator: continuation, ForcePositive: 0, \
    AlphaS_Type: analytic, MZ: 91.1876, MDown: 0.005, MUp: 0.002, MStrange: 0.1, MCharm: 1.29, \
    MBottom: 4.19, MTop: 172.9}";

/// Sets have lists, and nothing deeper.
const MAX_DEPTH: usize = 128;

/// The value of each key, with its line.
type Keys = BTreeMap<String, (Value, usize)>;

#[derive(Debug)]
enum Value {
    Scalar(String),
    List(Vec<String>),
    /// Nested, or an alias: nothing that LHAPDF reads.
    Other,
    /// Not valid YAML, for this reason.
    Broken(String),
}

/// The keys of one file, and the file to ask for the others.
#[derive(Debug)]
pub(crate) struct Info {
    path: Box<Path>,
    values: Keys,
    fallback: Option<Arc<Info>>,
}

impl Info {
    pub(crate) fn defaults() -> Result<Self, Error> {
        Self::parse(Path::new("the built-in defaults"), DEFAULTS.as_bytes(), None)
    }

    pub(crate) fn read(path: &Path, fallback: Arc<Self>) -> Result<Self, Error> {
        Self::parse(path, &text::read(path, text::MAX_INFO_BYTES)?, Some(fallback))
    }

    pub(crate) fn parse(
        path: &Path,
        bytes: &[u8],
        fallback: Option<Arc<Self>>,
    ) -> Result<Self, Error> {
        if bytes.len() as u64 > text::MAX_INFO_BYTES {
            return Err(Error::file(
                path,
                None,
                format_args!("the header is over the limit of {} bytes", text::MAX_INFO_BYTES),
            ));
        }
        let lines = clean_lines(bytes);
        let values = parse_yaml(&lines.join("\n"))
            .or_else(|first| parse_yaml(&reindent(&lines)).map_err(|_| first))
            .or_else(|first| parse_each(&reindent(&lines)).ok_or(first))
            .map_err(|(line, cause)| Error::file(path, Some(line), cause))?;
        Ok(Self { path: path.into(), values, fallback })
    }

    pub(crate) fn own_keys(&self) -> impl Iterator<Item = &str> {
        self.values.keys().map(String::as_str)
    }

    fn find(&self, key: &str) -> Option<(&Self, &(Value, usize))> {
        self.values
            .get(key)
            .map(|value| (self, value))
            .or_else(|| self.fallback.as_ref()?.find(key))
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.find(key).is_some()
    }

    /// An error about `key`, at the place where it is given.
    pub(crate) fn fault(&self, key: &str, cause: impl std::fmt::Display) -> Error {
        let cause = format!("{key} {cause}");
        match self.find(key) {
            Some((file, (Value::Broken(cause), line))) => {
                Error::file(&file.path, Some(*line), format_args!("{key} is {cause}"))
            }
            Some((file, (_, line))) => Error::file(&file.path, Some(*line), cause),
            None => Error::file(self.set_file(), None, cause),
        }
    }

    /// Where a missing key belongs.
    fn set_file(&self) -> &Path {
        match &self.fallback {
            Some(set) if self.path.extension().is_some_and(|extension| extension == "dat") => {
                &set.path
            }
            _ => &self.path,
        }
    }

    pub(crate) fn text(&self, key: &str) -> Option<&str> {
        match self.find(key)? {
            (_, (Value::Scalar(text), _)) => Some(text),
            _ => None,
        }
    }

    /// The value in lower case, for keys that choose among names.
    pub(crate) fn word(&self, key: &str) -> Result<Option<String>, Error> {
        self.scalar(key, "one word", |text| Some(text.trim().to_lowercase()))
    }

    pub(crate) fn number(&self, key: &str) -> Result<Option<f64>, Error> {
        self.scalar(key, "a number", finite)
    }

    pub(crate) fn integer(&self, key: &str) -> Result<Option<i32>, Error> {
        self.scalar(key, "a whole number", |text| numbers::whole(finite(text)?))
    }

    fn scalar<T>(
        &self,
        key: &str,
        kind: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, Error> {
        if !self.has(key) {
            return Ok(None);
        }
        let text = self.text(key).ok_or_else(|| self.fault(key, format_args!("must be {kind}")))?;
        parse(text)
            .map(Some)
            .ok_or_else(|| self.fault(key, format_args!("is {text:?}; it must be {kind}")))
    }

    pub(crate) fn numbers(&self, key: &str) -> Result<Option<Vec<f64>>, Error> {
        self.list(key, finite)
    }

    /// With NaN for an item that is infinite or NaN.
    pub(crate) fn any_numbers(&self, key: &str) -> Result<Option<Vec<f64>>, Error> {
        self.list(key, |text| {
            finite(text).or_else(|| {
                numbers::number(&text.replace('.', ""))
                    .filter(|own| !own.is_finite())
                    .map(|_| f64::NAN)
            })
        })
    }

    fn list(&self, key: &str, number: fn(&str) -> Option<f64>) -> Result<Option<Vec<f64>>, Error> {
        let items: Vec<&str> = match self.find(key) {
            None => return Ok(None),
            Some((_, (Value::List(items), _))) => items.iter().map(String::as_str).collect(),
            Some((_, (Value::Scalar(text), _))) => {
                text.trim().trim_matches(['[', ']']).split(',').collect()
            }
            Some((_, (Value::Other | Value::Broken(_), _))) => {
                return Err(self.fault(key, "must be a list of numbers"));
            }
        };
        let parse = |item: &str| {
            number(item).ok_or_else(|| {
                self.fault(key, format_args!("holds {item:?}, which is not a number"))
            })
        };
        items.into_iter().map(parse).collect::<Result<_, _>>().map(Some)
    }

    /// Turns an absent value into an error.
    pub(crate) fn required<T>(
        &self,
        key: &str,
        read: fn(&Self, &str) -> Result<Option<T>, Error>,
    ) -> Result<T, Error> {
        read(self, key)?.ok_or_else(|| self.fault(key, "is missing"))
    }
}

fn finite(text: &str) -> Option<f64> {
    numbers::number(text).filter(|value| value.is_finite())
}

/// The lines of the first YAML document, with plain blanks for tabs and no-break spaces.
fn clean_lines(mut bytes: &[u8]) -> Vec<String> {
    let mut lines = Vec::new();
    let mut started = false;
    while !bytes.is_empty() {
        let line;
        (line, bytes) = split_line(bytes);
        let line = String::from_utf8_lossy(line)
            .replace(|c: char| c.is_whitespace() || c.is_control(), " ");
        match line.trim_end() {
            "---" if started => break,
            "---" => lines.push(String::new()),
            line => {
                started |= !line.is_empty() && !line.trim_start().starts_with('#');
                lines.push(line.to_owned());
            }
        }
    }
    // An indented end mark.
    while lines.pop_if(|line| matches!(line.trim(), "" | "---")).is_some() {}
    lines
}

/// LHAPDF's YAML parser takes continuation lines that are not indented, and sets have them.
fn reindent(lines: &[String]) -> String {
    let is_content = |line: &&String| !line.is_empty() && !line.trim_start().starts_with('#');
    let indent = |line: &str| line.len() - line.trim_start().len();
    let base = lines.iter().find(is_content).map_or(0, |line| indent(line));
    let starts_entry = |line: &str| {
        let key = format!("{} ", line.trim_start());
        let key = key.split_once(": ").map(|(key, _)| key.trim_end());
        indent(line) <= base
            && key.is_some_and(|key| key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_'))
    };
    lines
        .iter()
        .map(|line| {
            if starts_entry(line) {
                format!("{}\n", line.trim_start())
            } else {
                format!(" {line}\n")
            }
        })
        .collect()
}

/// Parses each entry of a reindented file alone, so that a flaw matters only where its key is needed.
fn parse_each(yaml: &str) -> Option<Keys> {
    let lines: Vec<(usize, &str)> = (1..).zip(yaml.lines()).collect();
    let (mut values, mut has_sound) = (BTreeMap::new(), false);
    for entry in lines.chunk_by(|_, next| next.1.starts_with(' ')) {
        let (line, text) =
            (entry[0].0, entry.iter().flat_map(|own| [own.1, "\n"]).collect::<String>());
        match parse_yaml(&text) {
            Ok(own) => {
                has_sound |= !own.is_empty();
                values.extend(own.into_iter().map(|(key, (value, _))| (key, (value, line))));
            }
            Err((_, cause)) => {
                // A line that is no entry may be one that was mistyped, and must not be passed over.
                let is_prose = |key: &&str| {
                    !key.starts_with(' ') && (text.lines().count() == 1 || !is_numeric(&text))
                };
                let key = text.split_once(':').map(|parts| parts.0.trim_end()).filter(is_prose)?;
                values.insert(key.to_owned(), (Value::Broken(cause), line));
            }
        }
    }
    Some(values).filter(|_| has_sound)
}

/// Whether an entry's first line has a number as its value.
fn is_numeric(entry: &str) -> bool {
    entry.lines().next().and_then(|line| finite(line.split_once(':')?.1)).is_some()
}

/// The keys of a YAML text, each with its value and its line. A fault comes with its line too.
fn parse_yaml(yaml: &str) -> Result<Keys, (usize, String)> {
    contain(|| parse_events(yaml))
        .unwrap_or_else(|panic| Err((1, format!("not valid YAML: {panic}"))))
}

/// Works on events, so that neither aliases nor nesting can multiply the work.
fn parse_events(yaml: &str) -> Result<Keys, (usize, String)> {
    let mut parser = Parser::new();
    parser.set_input(yaml.as_bytes());
    let mut values = BTreeMap::new();
    let (mut depth, mut key, mut open) = (0_usize, None, Value::Other);
    loop {
        let event = parser.parse().map_err(|error| {
            let line = error.problem_mark().map_or(0, |mark| mark.line as usize) + 1;
            (line.min(yaml.lines().count()), format!("not valid YAML: {}", error.problem()))
        })?;
        let (line, event) = (event.start_mark.line as usize + 1, event.data);
        if depth > MAX_DEPTH {
            return Err((line, format!("values are nested more than {MAX_DEPTH} deep")));
        }
        let complete = match (event, depth) {
            (Event::StreamEnd | Event::DocumentEnd { .. }, _) => return Ok(values),
            (Event::Scalar { .. } | Event::SequenceStart { .. }, 0) => {
                return Err((line, "expected lines of the form `Key: value`".to_owned()));
            }
            (event @ (Event::MappingStart { .. } | Event::SequenceStart { .. }), _) => {
                depth += 1;
                let is_list = depth == 2 && matches!(event, Event::SequenceStart { .. });
                open = if is_list { Value::List(Vec::new()) } else { Value::Other };
                continue;
            }
            (Event::MappingEnd | Event::SequenceEnd, _) => {
                depth -= 1;
                if depth != 1 {
                    continue;
                }
                std::mem::replace(&mut open, Value::Other)
            }
            (Event::Scalar { value: text, .. }, 1) => Value::Scalar(text),
            (Event::Alias { .. }, 1) => Value::Other,
            (Event::Scalar { value: text, .. }, _) => {
                if let Value::List(items) = &mut open {
                    items.push(text);
                }
                continue;
            }
            _ => {
                open = Value::Other;
                continue;
            }
        };
        match (key.take(), complete) {
            (None, Value::Scalar(name)) => key = Some((name, line)),
            (None, _) => return Err((line, "a key must be plain text".to_owned())),
            // A key without a value counts as absent. Of repeated keys the last counts.
            (Some(_), Value::Scalar(text)) if matches!(text.as_str(), "" | "~" | "null") => {}
            (Some((name, line)), value) => drop(values.insert(name, (value, line))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Info, Error> {
        Info::parse(Path::new("x.info"), text.as_bytes(), None)
    }

    #[test]
    fn reads_yaml_as_sets_have_it() {
        for text in [
            "A: 2\nQs: [1, 2.5]",
            "---\nA: 1\nA: '2' # twice\nQs:\n- 1\n- 2.5\n---\nignored",
            "{A: 2, Qs: [1, 2.5,]}",
            " A:\t\t2\r\n Qs:\t[1,\r\n2.5\r\n]\r\n ---\r\n",
            "SetDesc: \"one\ntwo\"\nA: 2.0\rQs: [1.0D0,\n25e-1]\nNested: {A: 3, B: [[4]]}",
        ] {
            let info = parse(text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
            assert_eq!(info.integer("A").unwrap(), Some(2), "{text:?}");
            assert_eq!(info.numbers("Qs").unwrap(), Some(vec![1.0, 2.5]), "{text:?}");
        }
    }

    #[test]
    fn faults_name_the_line_and_the_value() {
        let info = parse("A: 1\nB: 0,118\nC: [1, x]\nD: [[1], 2]").unwrap();
        assert_eq!(
            info.number("B").unwrap_err().to_string(),
            "x.info, line 2: B is \"0,118\"; it must be a number"
        );
        assert_eq!(
            info.numbers("C").unwrap_err().to_string(),
            "x.info, line 3: C holds \"x\", which is not a number"
        );
        assert_eq!(
            info.numbers("D").unwrap_err().to_string(),
            "x.info, line 4: D must be a list of numbers"
        );
        let flawed = parse("SetDesc: a: b\nA: 1\nB: [1, 2").unwrap();
        assert_eq!(flawed.number("A").unwrap(), Some(1.0));
        assert!(
            flawed.numbers("B").unwrap_err().to_string().contains("line 3: B is not valid YAML")
        );
        assert!(parse(&format!("A: {}", "[".repeat(100_000))).is_err());
    }
}
