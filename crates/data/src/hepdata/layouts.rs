//! The two layouts of a table as a tree: that of a submission, and that of the site's JSON.

use super::cells::{self, Position, RawError, Reading, Variable};
use super::{About, Contents};
use partongrid_support::yaml::{Fault, Node};

pub(super) fn is_table(node: &Node) -> bool {
    node.get("dependent_variables").is_some()
        || (node.get("headers").is_some() && node.get("values").is_some())
}

pub(super) fn about(node: &Node) -> About {
    let text = |keys: &[&str]| {
        let text = keys.iter().map(|key| node.text_of(key)).find(|text| !text.is_empty());
        About::cut(text.unwrap_or_default())
    };
    About {
        name: text(&["name"]),
        description: text(&["description"]),
        location: text(&["location"]),
        doi: text(&["table_doi", "doi"]),
    }
}

pub(super) fn contents(table: &Node) -> Result<Contents, Fault> {
    if table.get("dependent_variables").is_none() && is_table(table) {
        return of_site(table);
    }
    let (independent, dependent) =
        (table.list("independent_variables")?, table.list("dependent_variables")?);
    let parts = independent.iter().chain(dependent).flat_map(|variable| {
        let qualifiers = variable.list("qualifiers").unwrap_or_default();
        [variable].into_iter().chain(variable.get("header")).chain(qualifiers)
    });
    let unknown = parts.clone().find_map(|node| {
        let is_known = |key: &str| {
            ["header", "qualifiers", "values", "name", "value", "units", "<<"].contains(&key)
        };
        node.pairs()
            .find(|pair| !is_known(pair.0))
            .map(|(key, value)| (value.line, format!("HEPData has no key {key:?} here")))
    });
    let repeated = [table].into_iter().chain(parts).find_map(Node::repeated);

    let independent = independent.iter().map(|node| variable(node, position));
    let dependent = dependent.iter().map(|node| {
        variable(node, |cell| Ok(reading(cell, &[]))).unwrap_or_else(|fault| Variable {
            fault: Some(fault),
            ..Variable::new("", "", Vec::new())
        })
    });
    Ok(Contents {
        independent: independent.collect::<Result<_, _>>()?,
        dependent: dependent.collect(),
        repeated,
        unknown,
    })
}

fn variable<C>(node: &Node, cell: fn(&Node) -> Result<C, Fault>) -> Result<Variable<C>, Fault> {
    let header = node.get("header").ok_or((node.line, "a variable has no header".to_owned()))?;
    let cells = node.list("values")?.iter().map(cell).collect::<Result<_, _>>()?;
    let qualifier =
        |node: &Node| ["name", "value", "units"].map(|key| cells::name(node.text_of(key)));
    Ok(Variable {
        qualifiers: node.list("qualifiers")?.iter().map(qualifier).collect(),
        ..Variable::new(header.text_of("name"), header.text_of("units"), cells)
    })
}

fn position(node: &Node) -> Result<Position, Fault> {
    node.check_keys(&["value", "low", "high"])?;
    Ok(Position::new(node.text_of("value"), node.text_of("low"), node.text_of("high")))
}

/// `further` are the keys that the layout has beside the value and the errors.
fn reading(node: &Node, further: &[&str]) -> Reading {
    let value = node
        .check_keys(&[&["value", "errors"], further].concat())
        .and_then(|()| node.get("value").ok_or((node.line, "there is no value".to_owned())));
    // The site gives a value without errors a hidden one of zero.
    let errors = || {
        node.list("errors")?
            .iter()
            .filter(|own| further.is_empty() || own.text_of("hide") != "true")
            .map(error)
            .collect()
    };
    value.map_or_else(Reading::faulty, |value| {
        Reading::new(value.text().unwrap_or_default(), node.line, errors)
    })
}

fn error(node: &Node) -> Result<RawError, Fault> {
    node.check_keys(&["label", "symerror", "asymerror"])?;
    let label = node.text_of("label");
    let is_text = |own: &Node| own.is_nothing() || own.text().is_some();
    match (node.get("symerror"), node.get("asymerror")) {
        (Some(size), None) if is_text(size) => RawError::new(label, None, node.text_of("symerror")),
        (None, Some(both)) => {
            both.check_keys(&["minus", "plus"])?;
            match ["minus", "plus"].into_iter().find(|key| !both.get(key).is_some_and(is_text)) {
                Some(key) => Err(format!("an asymerror has no {key}")),
                None => RawError::new(label, Some(both.text_of("minus")), both.text_of("plus")),
            }
        }
        _ => Err("an error must have either a symerror or an asymerror".to_owned()),
    }
    .map_err(|cause| (node.line, cause))
}

/// The site lists rows, and lets a heading or a qualifier span several columns.
fn of_site(table: &Node) -> Result<Contents, Fault> {
    let count = |node: &Node, key: &str| node.text_of(key).parse::<usize>().ok();
    let span = |node: &Node| count(node, "colspan").unwrap_or(1).min(super::MAX_VARIABLES);
    let rows = table.list("values")?;
    let headings = table.list("headers")?.iter().flat_map(|own| {
        // The site numbers a heading that is repeated.
        let name = crate::notation::pattern!(r"__\d+$").replace(own.text_of("name"), "");
        std::iter::repeat_n(cells::name(&name), span(own))
    });
    let mut headings = headings.take(super::MAX_VARIABLES + 1);

    let mut independent = Vec::new();
    for heading in
        headings.by_ref().take(rows.first().map_or(Ok(&[][..]), |row| row.list("x"))?.len())
    {
        let (name, units) = cells::split_heading(&heading);
        independent.push(Variable::new(name, units, Vec::new()));
    }
    let column = |heading: String| {
        let (name, units) = cells::split_heading(&heading);
        Variable::new(name, units, Vec::new())
    };
    let mut dependent: Vec<Variable<Reading>> = headings.map(column).collect();
    for row in rows {
        for (variable, cell) in independent.iter_mut().zip(row.list("x")?) {
            variable.cells.push(position(cell)?);
        }
        for (place, cell) in row.list("y")?.iter().enumerate() {
            let variable = dependent.get_mut(count(cell, "group").unwrap_or(place));
            let variable = variable.ok_or((cell.line, "a value has no heading".to_owned()))?;
            variable.cells.push(reading(cell, &["group"]));
        }
    }
    let lists = table.get("qualifiers").into_iter().flat_map(Node::pairs);
    for own in
        lists.flat_map(|(_, list)| list.items().unwrap_or_default()).take(super::MAX_VARIABLES * 10)
    {
        for variable in dependent.iter_mut().skip(count(own, "group").unwrap_or(0)).take(span(own))
        {
            if variable.qualifiers.len() < 100 {
                variable
                    .qualifiers
                    .push(["type", "value", "units"].map(|key| cells::name(own.text_of(key))));
            }
        }
    }
    Ok(Contents { independent, dependent, ..Contents::default() })
}
