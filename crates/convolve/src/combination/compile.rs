//! Checks an expression against the bins of its grids, and works out the bins and the unit of its result.

use std::collections::HashMap;

use partongrid_format::{Bin, Header, HeaderParts, Interval, Label, Order};

use super::expression::{Expression, Node, Operator};
use super::program::{Program, Step};
use crate::label::integrated_unit;
use crate::{Error, Warning};

/// What is known of a part of an expression.
#[derive(Clone)]
struct Value {
    step: usize,
    /// The grid whose bins it has. A number and an integral over all bins have none.
    bins: Option<usize>,
    /// `None` if it is not known.
    unit: Option<String>,
}

pub(super) struct Compiled {
    pub(super) program: Program,
    result: Value,
}

/// The headers of the grids, each with the name that messages use.
pub(super) type Grids<'a> = [(&'a str, &'a Header)];

/// With `integrated`, the grids stand for their integrated values.
pub(super) fn compile(
    expression: &Expression,
    grids: &Grids<'_>,
    integrated: bool,
) -> Result<Compiled, Error> {
    let refuse = |cause: String| {
        Error::Argument(format!("in the expression {:?}, {cause}", expression.to_string()))
    };
    let (mut program, mut values) = (Program::default(), Vec::<Value>::new());
    for (position, (name, header)) in grids.iter().enumerate() {
        program.push(Step::Grid, header.bins.len());
        if !expression.nodes.contains(&Node::Grid(position)) {
            return Err(refuse(format!(
                "{} is missing, which is the grid {name}",
                Expression::letter(position)
            )));
        }
    }
    for &node in &expression.nodes {
        values.push(match node {
            Node::Number(number) => {
                Value { step: program.push(Step::Number(number), 1), bins: None, unit: None }
            }
            Node::Grid(grid) if grid >= grids.len() => {
                let (letter, number) = (Expression::letter(grid), grid + 1);
                return Err(refuse(format!(
                    "{letter} stands for grid {number}, but there are only {}",
                    grids.len()
                )));
            }
            Node::Grid(grid) => Value {
                step: grid,
                bins: Some(grid),
                unit: unit_of(grids[grid].1).map(str::to_owned),
            },
            Node::Binary(operator, left, right) => {
                let (left, right) = (&values[left], &values[right]);
                let bins = common_bins([left.bins, right.bins], grids).map_err(refuse)?;
                let rows = program.rows(left.step).max(program.rows(right.step));
                let step = program.push(Step::Binary(operator, left.step, right.step), rows);
                Value {
                    step,
                    bins,
                    unit: unit(operator, left.unit.as_deref(), right.unit.as_deref()),
                }
            }
            Node::Power(of, power) => {
                let Value { step, bins, unit } = values[of].clone();
                let step = program.push(Step::Power(step, power), program.rows(step));
                Value { step, bins, unit: unit.filter(String::is_empty) }
            }
            Node::Integral(of, observable) => {
                let grid = values[of]
                    .bins
                    .ok_or_else(|| refuse("an integral is taken of what has no bins".to_owned()))?;
                integral(&mut program, &values[of], grids[grid], observable, integrated)
                    .map_err(refuse)?
            }
        });
    }
    let result = values
        .pop()
        .filter(|_| !grids.is_empty())
        .ok_or_else(|| refuse("there is no grid".to_owned()))?;
    Ok(Compiled { program, result })
}

fn unit_of(header: &Header) -> Option<&str> {
    header.descriptor.labels.value.unit.as_deref().map(str::trim)
}

/// A factor may be there to change the unit, so a product has no known one.
fn unit(operator: Operator, left: Option<&str>, right: Option<&str>) -> Option<String> {
    let (left, right) = (left?, right?);
    match operator {
        Operator::Add | Operator::Subtract => (left == right).then(|| left.to_owned()),
        Operator::Multiply => None,
        Operator::Divide if left == right => Some(String::new()),
        Operator::Divide => {
            left.strip_prefix(right).filter(|per| per.starts_with('/')).map(|per| format!("1{per}"))
        }
    }
}

/// Why two grids do not have the same bins, if they do not.
pub(super) fn difference([(a, first), (b, second)]: [(&str, &Header); 2]) -> Option<String> {
    if first.bins.len() != second.bins.len() {
        return Some(format!(
            "{a} has {} bins, but {b} has {}",
            first.bins.len(),
            second.bins.len()
        ));
    }
    first.bins.iter().zip(&second.bins).enumerate().find_map(|(id, (own, other))| {
        let mut pairs = own.edges.iter().zip(&other.edges);
        if own.edges.len() != other.edges.len()
            || !pairs.all(|(own, &other)| own.is_close_to(other))
        {
            return Some(format!("bin {id} is {own} in {a}, but {other} in {b}"));
        }
        (!has_norm_of(own, other)).then(|| {
            format!("bin {id} has the norm {} in {a}, but {} in {b}", own.norm, other.norm)
        })
    })
}

fn has_norm_of(bin: &Bin, other: &Bin) -> bool {
    (bin.norm / other.norm - 1.0).abs() < 1e-9
}

fn common_bins(sides: [Option<usize>; 2], grids: &Grids<'_>) -> Result<Option<usize>, String> {
    let [Some(left), Some(right)] = sides else { return Ok(sides[0].or(sides[1])) };
    match [left, right].map(|grid| &grids[grid].1.bins[..]) {
        // An integral could not tell which norm to take.
        [[own], [other]] => Ok(Some(left).filter(|_| has_norm_of(own, other))),
        [[_], _] => Ok(Some(right)),
        [_, [_]] => Ok(Some(left)),
        _ => difference([grids[left], grids[right]])
            .map_or(Ok(Some(left)), |cause| Err(format!("the bins do not match: {cause}"))),
    }
}

fn integral(
    program: &mut Program,
    of: &Value,
    (name, header): (&str, &Header),
    observable: Option<usize>,
    integrated: bool,
) -> Result<Value, String> {
    let weight = |weight: f64| if integrated { 1.0 } else { weight };
    let Some(along) = observable else {
        let terms = header.bins.iter().enumerate().map(|(row, bin)| (row, weight(bin.norm), 0));
        let unit = integrated_unit(header).filter(|_| of.unit.as_deref() == unit_of(header));
        return Ok(Value {
            step: program.push(Step::Sum(of.step, terms.collect()), 1),
            bins: None,
            unit,
        });
    };
    if along >= header.observable_count() {
        return Err(format!("{name} has no observable {}", along + 1));
    }
    let (mut slices, mut terms) = (HashMap::new(), Vec::new());
    for (row, bin) in header.bins.iter().enumerate() {
        let width = weight(bin.edges[along].high - bin.edges[along].low);
        if !width.is_normal() {
            return Err(format!(
                "bin {row} of {name} has no finite width in observable {}",
                along + 1
            ));
        }
        // To nine digits, so that the rounding of an edge does not split a slice.
        let others = bin.edges.iter().enumerate().filter(|own| own.0 != along);
        let key = String::from_iter(
            others.map(|(_, own)| format!("{:.8e} {:.8e} ", own.low + 0.0, own.high + 0.0)),
        );
        let next = slices.len();
        terms.push((row, width, *slices.entry(key).or_insert(next)));
    }
    let rows = Vec::from_iter(terms.iter().map(|term| Some(term.2)));
    let sums = program.push(Step::Sum(of.step, terms), slices.len());
    let has_unit = header
        .descriptor
        .labels
        .observables
        .get(along)
        .map(|own| own.unit.as_deref().is_some_and(|own| !own.is_empty()));
    let unit = of.unit.clone().filter(|_| has_unit == Some(false));
    Ok(Value { step: program.push(Step::Pick(sums, rows), header.bins.len()), bins: of.bins, unit })
}

impl Compiled {
    /// The header of the result. It has the orders and the corrections of all grids, and no data.
    pub(super) fn header(
        &self,
        expression: &Expression,
        grids: &Grids<'_>,
    ) -> Result<Header, Error> {
        let base = grids[self.result.bins.unwrap_or(0)].1;
        let whole = |observable: usize| {
            let all = base.bins.iter().map(|bin| bin.edges[observable]);
            all.fold(base.bins[0].edges[observable], |a, b| {
                Interval::new(a.low.min(b.low), a.high.max(b.high))
            })
        };
        let bins = match self.result.bins {
            Some(_) => base.bins.clone(),
            None => vec![Bin::new((0..base.observable_count()).map(whole), 1.0)],
        };
        let mut parts =
            HeaderParts::new(base.descriptor.clone(), bins, Vec::new(), base.channels.clone());
        let descriptor = &mut parts.descriptor;
        (descriptor.datasets, descriptor.corrections, descriptor.reference) =
            (Vec::new(), Vec::new(), None);
        descriptor.labels.value =
            Label::new(Some(expression.to_string()), None, self.result.unit.clone());
        for (_, header) in grids {
            for order in header.orders.iter().map(without_correction) {
                parts.orders.extend((!parts.orders.contains(&order)).then_some(order));
            }
            for own in &header.descriptor.corrections {
                match descriptor.corrections.iter_mut().find(|known| known.name == own.name) {
                    Some(known) => known.by_default |= own.by_default,
                    None => descriptor.corrections.push(own.clone()),
                }
            }
            let scales = &mut descriptor.scales;
            scales.renormalisation = scales.renormalisation.take().or_else(|| {
                header
                    .descriptor
                    .scales
                    .renormalisation
                    .as_ref()
                    .map(|_| partongrid_format::Scale::single(0))
            });
        }
        Ok(Header::new(parts)?)
    }
}

pub(crate) fn without_correction(order: &Order) -> Order {
    let mut plain = *order;
    plain.correction = None;
    plain
}

/// Warns if the grids give their cross sections in different units, such as pb and fb.
pub(super) fn mixed_units(grids: &Grids<'_>) -> Option<Warning> {
    let mut areas = grids.iter().filter_map(|&(name, header)| {
        let area = unit_of(header)?.split(['/', ' ', '*']).next()?;
        ["mb", "mub", "μb", "µb", "ub", "nb", "pb", "fb", "ab"]
            .contains(&area)
            .then_some((name, area))
    });
    let first = areas.next()?;
    let units = [first, areas.find(|other| other.1 != first.1)?]
        .map(|(name, area)| format!("{name} is in {area}"));
    Some(Warning::MixedUnits { units: units.join(", and ") })
}
