//! YAML documents as trees of texts, within limits.

use std::collections::HashMap;
use std::rc::Rc;

use yaml_rust2::parser::{Event, Parser};

const MAX_DEPTH: usize = 32;
/// With aliases counted as often as they stand.
const MAX_NODES: usize = 3_000_000;

#[derive(Clone, Debug)]
enum Content {
    Text(Rc<str>),
    List(Rc<[Node]>),
    /// Keys and values in turn.
    Map(Rc<[Node]>),
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    content: Content,
    pub(super) line: usize,
    /// Itself and all below it. An alias counts for its text too, since that is copied.
    size: usize,
}

/// The line, and the fault.
pub(super) type Fault = (usize, String);

impl Node {
    /// `None` also for YAML's null.
    pub(super) fn text(&self) -> Option<&str> {
        match &self.content {
            Content::Text(text) if !matches!(&**text, "~" | "null") => Some(text.trim()),
            _ => None,
        }
    }

    pub(super) fn is_nothing(&self) -> bool {
        matches!(self.content, Content::Text(_)) && self.text().is_none_or(str::is_empty)
    }

    pub(super) fn items(&self) -> Option<&[Self]> {
        match &self.content {
            Content::List(items) => Some(items),
            _ => None,
        }
    }

    pub(super) fn get(&self, key: &str) -> Option<&Self> {
        let Content::Map(items) = &self.content else { return None };
        items.chunks_exact(2).find(|pair| pair[0].text() == Some(key)).map(|pair| &pair[1])
    }

    /// Fails on any other key, which is a slip that would lose a number: `{value: 4,5}` has the key 5.
    pub(super) fn check_keys(&self, known: &[&str]) -> Result<(), Fault> {
        let Content::Map(items) = &self.content else { return Ok(()) };
        match items
            .iter()
            .step_by(2)
            .map(|key| key.text().unwrap_or_default())
            .find(|key| !known.contains(key))
        {
            Some(key) => {
                Err((self.line, format!("{key:?} is not one of the keys {}", known.join(", "))))
            }
            None => Ok(()),
        }
    }

    /// Empty if it is not there.
    pub(super) fn text_of(&self, key: &str) -> &str {
        self.get(key).and_then(Self::text).unwrap_or_default()
    }
}

/// A collection that has started.
struct Open {
    anchor: usize,
    line: usize,
    items: Vec<Node>,
}

pub(super) fn documents(text: &str) -> Result<Vec<Node>, Fault> {
    let too_many =
        |line| (line, format!("there are more than {MAX_NODES} values, which is the limit"));
    // The parser may hold all the tokens of a bracketed list before it gives the first.
    if text.bytes().filter(|byte| b",:[]{}?&!*".contains(byte)).count() > MAX_NODES {
        return Err(too_many(1));
    }
    let mut parser = Parser::new_from_str(text);
    let mut open = vec![Open { anchor: 0, line: 1, items: Vec::new() }];
    let (mut anchors, mut count) = (HashMap::<usize, Node>::new(), 0);
    loop {
        let (event, mark) = parser
            .next_token()
            .map_err(|error| (error.marker().line(), error.info().to_owned()))?;
        let line = mark.line();
        let (node, anchor) = match event {
            Event::StreamEnd => return Ok(open.swap_remove(0).items),
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _)
                if open.len() <= MAX_DEPTH =>
            {
                open.push(Open { anchor, line, items: Vec::new() });
                continue;
            }
            Event::SequenceStart(..) | Event::MappingStart(..) => {
                return Err((
                    line,
                    format!("it is nested more than {MAX_DEPTH} deep, which is the limit"),
                ));
            }
            Event::SequenceEnd | Event::MappingEnd if open.len() > 1 => {
                let Open { anchor, line, items } = open.swap_remove(open.len() - 1);
                let size = 1 + items.iter().map(|item| item.size).sum::<usize>();
                let content = if event == Event::SequenceEnd {
                    Content::List(items.into())
                } else {
                    map(items)?
                };
                (Node { content, line, size }, anchor)
            }
            Event::Scalar(text, _, anchor, _) => (
                Node { size: 1 + text.len() / 64, content: Content::Text(text.into()), line },
                anchor,
            ),
            Event::Alias(anchor) => {
                let node = anchors
                    .get(&anchor)
                    .ok_or((line, "an alias stands within its own anchor".to_owned()))?;
                count += node.size;
                (node.clone(), 0)
            }
            _ => continue,
        };
        count += 1;
        if count > MAX_NODES {
            return Err(too_many(line));
        }
        if anchor > 0 {
            anchors.insert(anchor, node.clone());
        }
        let innermost = open.len() - 1;
        open[innermost].items.push(node);
    }
}

/// Of a repeated key one value would be lost.
fn map(items: Vec<Node>) -> Result<Content, Fault> {
    let mut keys: Vec<(&str, usize)> =
        items.iter().step_by(2).filter_map(|key| Some((key.text()?, key.line))).collect();
    keys.sort_unstable();
    if let Some(pair) = keys.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err((pair[1].1, format!("the key {:?} is repeated", pair[1].0)));
    }
    if let Some((_, line)) = keys.iter().find(|(key, _)| *key == "<<") {
        return Err((*line, "merge keys are not read; write the values out".to_owned()));
    }
    Ok(Content::Map(items.into()))
}
