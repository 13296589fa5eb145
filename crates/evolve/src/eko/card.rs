//! eko's cards, whose keys have moved from version to version.

use partongrid_support::yaml::Node;
use serde_json::Value;

use super::Fault;
use crate::dglap::coupling::{Running, Thresholds};
use crate::records::Records;

/// The first of some paths that leads to a value. A path has a point between its keys, and a number for an
/// item of a list.
pub(super) fn first<'a>(node: &'a Node, paths: &[&str]) -> Option<&'a Node> {
    let step = |node: &'a Node, key: &str| {
        node.get(key).or_else(|| node.items()?.get(key.parse::<usize>().ok()?))
    };
    paths
        .iter()
        .find_map(|path| path.split('.').try_fold(node, step).filter(|own| !own.is_nothing()))
}

fn as_number(node: &Node) -> Option<f64> {
    let text = node.text()?.to_lowercase();
    text.replace(".inf", "inf").replace(".nan", "nan").parse().ok()
}

pub(super) fn number(node: &Node, paths: &[&str]) -> Fault<f64> {
    first(node, paths).and_then(as_number).ok_or_else(|| format!("{} must be a number", paths[0]))
}

pub(super) fn numbers(node: &Node, paths: &[&str]) -> Fault<Vec<f64>> {
    let all = first(node, paths)
        .and_then(Node::items)
        .and_then(|items| items.iter().map(as_number).collect());
    all.ok_or_else(|| format!("{} must be a list of numbers", paths[0]))
}

const ALPHAS: [&str; 2] = ["couplings.alphas.value", "couplings.alphas"];
const ALPHAS_SCALE: [&str; 3] = ["couplings.ref.0", "couplings.scale", "couplings.alphas.scale"];
const MAX_FLAVOURS: [&str; 1] = ["couplings.max_num_flavs"];

fn mass(theory: &Node, quark: usize) -> Fault<f64> {
    number(
        theory,
        &[
            &format!("heavy.masses.{quark}.0"),
            &format!("quark_masses.{}.value", ["c", "b", "t"][quark]),
        ],
    )
}

fn ratio(theory: &Node, quark: usize) -> Fault<f64> {
    number(
        theory,
        &[
            &format!("heavy.matching_ratios.{quark}"),
            &format!("matching.{}", ["c", "b", "t"][quark]),
        ],
    )
}

/// The αs that a theory card describes. The `settings` of the operator card say how it is solved for.
pub(super) fn coupling(theory: &Node, settings: &Node) -> Fault<Running> {
    let loops = number(theory, &["order.0"])?;
    let scheme =
        first(theory, &["heavy.masses_scheme", "quark_masses_scheme"]).and_then(Node::text);
    if ![1.0, 2.0, 3.0].contains(&loops) || number(theory, &["order.1"])? != 0.0 {
        return Err("only αs in pure QCD up to NNLO is worked out".to_owned());
    } else if !scheme.is_some_and(|own| own.eq_ignore_ascii_case("pole")) {
        return Err("only αs with pole masses is worked out".to_owned());
    }
    let method = settings.text_of("evolution_method");
    if !["exact", "expanded", "truncated"].iter().any(|own| method.ends_with(own)) {
        return Err(format!("the evolution method {method:?} is not known"));
    }

    let (most, mut thresholds) =
        (number(theory, &MAX_FLAVOURS).unwrap_or(6.0), Thresholds::default());
    for quark in 0..3 {
        let ratio = ratio(theory, quark)?.powi(2);
        let is_reached = (quark + 4) as f64 <= most && ratio.is_finite();
        thresholds.q2[quark] =
            if is_reached { ratio * mass(theory, quark)?.powi(2) } else { f64::INFINITY };
        thresholds.logarithms[quark] = ratio.ln();
    }
    let q2 = number(theory, &ALPHAS_SCALE)?.powi(2);
    let flavours = number(theory, &["couplings.ref.1", "couplings.num_flavs_ref"])
        .map_or(thresholds.flavours(q2), |own| own as u8);
    Running::new(
        number(theory, &ALPHAS)?,
        q2,
        flavours,
        loops as usize,
        !method.ends_with("exact"),
        thresholds,
    )
}

/// A card as JSON. A number that is not finite is written as Python writes it.
fn json(node: &Node) -> String {
    if let Some(items) = node.items() {
        return format!("[{}]", Vec::from_iter(items.iter().map(json)).join(", "));
    }
    let pairs = Vec::from_iter(
        node.pairs().map(|(key, value)| format!("{}: {}", Value::from(key), json(value))),
    );
    match (node.text(), as_number(node)) {
        (None, _) if node.is_nothing() => "null".to_owned(),
        (None, _) => format!("{{{}}}", pairs.join(", ")),
        (Some(text), _) if ["true", "false"].contains(&text) => text.to_owned(),
        (Some(text), _) if let Ok(whole) = text.parse::<i64>() => whole.to_string(),
        (_, Some(number)) => format!("{number:?}").replace("inf", "Infinity"),
        (Some(text), None) => Value::from(text).to_string(),
    }
}

pub(super) fn records(
    metadata: &Node,
    theory: Option<&Node>,
    operator: Option<&Node>,
    start: f64,
) -> Records {
    let mut records = Records {
        card: operator.map(|own| ("eko_operator_card", json(own))),
        ..Records::default()
    };
    let version = first(metadata, &["version", "eko_version"]).and_then(Node::text);
    records.keys.insert("eko_version".to_owned(), version.unwrap_or("unknown").to_owned());
    records.theory.insert("Q0".to_owned(), start.sqrt().into());
    if let Some(theory) = theory {
        records.keys.insert("eko_theory_card".to_owned(), json(theory));
        let orders = [("PTO", "order.0", 1), ("QED", "order.1", 0)];
        let orders = orders.map(|(key, path, less)| {
            (key, number(theory, &[path]).map(|own| Value::from((own as i64).saturating_sub(less))))
        });
        let numbers = [
            ("alphas", number(theory, &ALPHAS)),
            ("Qref", number(theory, &ALPHAS_SCALE)),
            ("mc", mass(theory, 0)),
            ("mb", mass(theory, 1)),
            ("mt", mass(theory, 2)),
        ];
        let all =
            orders.into_iter().chain(numbers.map(|(key, number)| (key, number.map(Value::from))));
        records.theory.extend(all.filter_map(|(key, value)| Some((key.to_owned(), value.ok()?))));
    }
    records
}

/// The factor on μF that the operators have built in, if they have one.
pub(super) fn built_in_factor(theory: &Node, settings: &Node) -> Option<f64> {
    number(theory, &["xif"])
        .ok()
        .filter(|&factor| factor != 1.0 && !settings.text_of("scvar_method").is_empty())
}
