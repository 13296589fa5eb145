//! YAML documents as trees of texts, within limits. The parser is a port of libyaml, with which
//! HEPData itself reads, and which takes more than the standard does.

use std::collections::HashMap;
use std::rc::Rc;

use libyaml_safer::{EventData, Parser};

use crate::contain;

const MAX_DEPTH: usize = 32;
const MAX_DOCUMENTS: usize = 100_000;
/// With aliases counted as often as they stand.
const MAX_NODES: usize = 3_000_000;

#[derive(Clone, Debug, PartialEq)]
enum Content {
    Text(Rc<str>),
    List(Rc<[Node]>),
    /// Keys and values in turn.
    Map(Rc<[Node]>),
}

/// A text, a list or a map.
#[derive(Clone, Debug)]
pub struct Node {
    content: Content,
    /// The line on which the node starts, counted from 1.
    pub line: usize,
    /// Itself and all below it. An alias counts for its text too, since that is copied.
    size: usize,
    depth: usize,
}

/// Two nodes are equal wherever they stand.
impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.content == other.content
    }
}

/// The line, and the fault.
pub type Fault = (usize, String);

impl Node {
    fn of_text(text: &str, line: usize) -> Self {
        Self { content: Content::Text(text.into()), line, size: 1 + text.len() / 64, depth: 0 }
    }

    fn of_items(content: fn(Rc<[Self]>) -> Content, items: Vec<Self>, line: usize) -> Self {
        let size = 1 + items.iter().map(|item| item.size).sum::<usize>();
        let depth = 1 + items.iter().map(|item| item.depth).max().unwrap_or(0);
        Self { content: content(items.into()), line, size, depth }
    }

    /// The text without blanks around it. A list, a map and YAML's null have none.
    pub fn text(&self) -> Option<&str> {
        match &self.content {
            Content::Text(text) if !matches!(&**text, "~" | "null" | "Null" | "NULL") => {
                Some(text.trim())
            }
            _ => None,
        }
    }

    /// Whether the node is null or an empty text.
    pub fn is_nothing(&self) -> bool {
        matches!(self.content, Content::Text(_)) && self.text().is_none_or(str::is_empty)
    }

    /// The items, if the node is a list.
    pub fn items(&self) -> Option<&[Self]> {
        match &self.content {
            Content::List(items) => Some(items),
            _ => None,
        }
    }

    /// The keys with their values.
    pub fn pairs(&self) -> impl DoubleEndedIterator<Item = (&str, &Self)> {
        let items = if let Content::Map(items) = &self.content { &items[..] } else { &[] };
        items.as_chunks().0.iter().map(|[key, value]| (key.text().unwrap_or_default(), value))
    }

    /// Of a repeated key the last value counts, as it does for HEPData. A key of a map that is merged
    /// in by `<<` counts only if there is no other.
    pub fn get(&self, key: &str) -> Option<&Self> {
        let own = self.pairs().rfind(|pair| pair.0 == key).map(|pair| pair.1);
        own.or_else(|| self.merged().find_map(|other| other.get(key)))
    }

    fn merged(&self) -> impl Iterator<Item = &Self> {
        let values = self.pairs().filter(|pair| pair.0 == "<<").map(|pair| pair.1);
        values.flat_map(|value| value.items().unwrap_or(std::slice::from_ref(value)))
    }

    /// Names a key that stands twice with different values.
    pub fn repeated(&self) -> Option<Fault> {
        let mut pairs: Vec<_> = self.pairs().filter(|pair| pair.0 != "<<").collect();
        pairs.sort_by_key(|pair| pair.0);
        let twice = pairs.windows(2).find(|own| own[0].0 == own[1].0 && own[0].1 != own[1].1)?;
        Some((twice[1].1.line, format!("the key {:?} is repeated", twice[1].0)))
    }

    /// Fails on any other key, which is a slip that would lose a number: `{value: 4,5}` has the key 5.
    pub fn check_keys(&self, known: &[&str]) -> Result<(), Fault> {
        match self.pairs().find(|(key, _)| *key != "<<" && !known.contains(key)) {
            Some((key, _)) => {
                Err((self.line, format!("{key:?} is not one of the keys {}", known.join(", "))))
            }
            None => self.repeated().map_or(Ok(()), Err),
        }
    }

    /// The list under a key. A list that is not there is empty.
    pub fn list(&self, key: &str) -> Result<&[Self], Fault> {
        match self.get(key).filter(|list| !list.is_nothing()) {
            Some(list) => list.items().ok_or((list.line, format!("{key} must be a list"))),
            None => Ok(&[]),
        }
    }

    /// The text under a key, which is empty if the key is not there.
    pub fn text_of(&self, key: &str) -> &str {
        self.get(key).and_then(Self::text).unwrap_or_default()
    }
}

/// A collection that has started.
#[derive(Default)]
struct Open {
    anchor: Option<String>,
    line: usize,
    items: Vec<Node>,
}

fn too_many(line: usize) -> Fault {
    (line, format!("there are more than {MAX_NODES} values, which is the limit"))
}

/// Each document is parsed alone, so that a flaw in one spares the others.
pub fn documents(text: &str) -> Result<Vec<Result<Node, Fault>>, Fault> {
    // The parser may hold all the tokens of a bracketed list before it gives the first.
    if text.bytes().filter(|byte| b",:[]{}?&!*".contains(byte)).count() > MAX_NODES {
        return Err(too_many(1));
    }
    let (mut starts, mut at, mut has_content) = (vec![(0, 0)], 0, false);
    for (number, line) in text.split_inclusive('\n').enumerate() {
        let opens = line
            .strip_prefix("---")
            .is_some_and(|rest| rest.chars().next().is_none_or(char::is_whitespace));
        if opens && std::mem::take(&mut has_content) {
            starts.push((at, number));
        }
        has_content |=
            !opens && !line.trim_start().starts_with(['#', '%']) && !line.trim().is_empty();
        at += line.len();
    }
    if starts.len() > MAX_DOCUMENTS {
        return Err((1, format!("there are over {MAX_DOCUMENTS} documents, which is the limit")));
    }

    let ends = starts.iter().skip(1).map(|start| start.0).chain([text.len()]);
    let (mut documents, mut count) = (Vec::new(), 0);
    for (&(start, lines_before), end) in starts.iter().zip(ends) {
        let text = &text[start..end];
        let parsed = contain(|| parse(&format!("{text}\n"), lines_before, &mut count))
            .unwrap_or_else(|_| Err((lines_before + 1, "this is not valid YAML".to_owned())))
            .or_else(|fault| json(text).ok_or(fault));
        match parsed {
            Err(fault) if count > MAX_NODES => return Err(fault),
            Err(fault) => documents.push(Err(fault)),
            Ok(nodes) => documents.extend(nodes.into_iter().map(Ok)),
        }
    }
    Ok(documents)
}

/// `count` is the number of values so far.
fn parse(text: &str, lines_before: usize, count: &mut usize) -> Result<Vec<Node>, Fault> {
    let mut parser = Parser::new();
    parser.set_input(text.as_bytes());
    let (mut open, mut anchors) = (vec![Open::default()], HashMap::<String, Node>::new());
    loop {
        let event = parser.parse().map_err(|error| {
            let line = error.problem_mark().map_or(0, |mark| mark.line as usize);
            (lines_before + line + 1, format!("this is not valid YAML: {}", error.problem()))
        })?;
        let line = lines_before + event.start_mark.line as usize + 1;
        let (node, anchor) = match event.data {
            EventData::StreamEnd => return Ok(open.swap_remove(0).items),
            EventData::SequenceStart { anchor, .. } | EventData::MappingStart { anchor, .. } => {
                if open.len() > MAX_DEPTH {
                    let cause =
                        format!("it is nested more than {MAX_DEPTH} deep, which is the limit");
                    return Err((line, cause));
                }
                open.push(Open { anchor, line, items: Vec::new() });
                continue;
            }
            end @ (EventData::SequenceEnd | EventData::MappingEnd) if open.len() > 1 => {
                let Open { anchor, line, items } = open.swap_remove(open.len() - 1);
                let content =
                    if end == EventData::SequenceEnd { Content::List } else { Content::Map };
                (Node::of_items(content, items, line), anchor)
            }
            EventData::Scalar { value, anchor, .. } => (Node::of_text(&value, line), anchor),
            EventData::Alias { anchor } => {
                let node = anchors.get(&anchor).filter(|node| node.depth + open.len() <= MAX_DEPTH);
                let node = node.ok_or_else(|| {
                    (
                        line,
                        format!(
                            "the alias {anchor:?} has no anchor before it, or is nested too deep"
                        ),
                    )
                })?;
                *count += node.size;
                (node.clone(), None)
            }
            _ => continue,
        };
        *count += 1;
        if *count > MAX_NODES {
            return Err(too_many(line));
        }
        anchors.extend(anchor.map(|anchor| (anchor, node.clone())));
        let innermost = open.len() - 1;
        open[innermost].items.push(node);
    }
}

/// For the JSON that libyaml does not read, such as a character written as two `\u` escapes.
fn json(text: &str) -> Option<Vec<Node>> {
    use serde_json::Value;
    fn node(value: &Value) -> Node {
        match value {
            Value::String(text) => Node::of_text(text, 1),
            Value::Array(items) => {
                Node::of_items(Content::List, items.iter().map(node).collect(), 1)
            }
            Value::Object(pairs) => {
                let items =
                    pairs.iter().flat_map(|(key, value)| [Node::of_text(key, 1), node(value)]);
                Node::of_items(Content::Map, items.collect(), 1)
            }
            other => Node::of_text(&other.to_string(), 1),
        }
    }
    serde_json::from_str(text).ok().filter(Value::is_object).map(|value| vec![node(&value)])
}
