//! A member's values outside its knots.

use crate::Error;
use crate::info::Info;
use crate::table::Table;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Extrapolator {
    Continuation,
    Nearest,
    Refuse,
}

impl Extrapolator {
    pub(crate) fn new(info: &Info) -> Result<Self, Error> {
        match info.required("Extrapolator", Info::word)?.as_str() {
            "continuation" => Ok(Self::Continuation),
            "nearest" => Ok(Self::Nearest),
            "error" => Ok(Self::Refuse),
            other => Err(info.fault(
                "Extrapolator",
                format_args!("is {other:?}, not continuation, nearest or error"),
            )),
        }
    }

    /// x·f of every flavour, or why there is none.
    pub(crate) fn at(self, table: &Table, x: f64, q2: f64) -> Result<Vec<f64>, &'static str> {
        if !(x > 0.0 && x <= 1.0 && q2 > 0.0 && q2.is_finite()) {
            return Err("the point is unphysical");
        }
        match self {
            Self::Refuse => {
                Err("the point is outside its knots, and the set forbids extrapolation")
            }
            Self::Nearest => Ok(table.at(
                x.clamp(table.x.first(), table.x.last()),
                q2.clamp(table.q2.first(), table.q2.last()),
            )),
            // A density vanishes at x = 1, and PineAPPL takes it as zero from the end of its set on.
            Self::Continuation if x > table.x.last() => Ok(table.row()),
            Self::Continuation => Ok(continuation(table, x, q2)),
        }
    }
}

/// The scheme of MSTW. Low Q² is reduced to the lowest knot, then low x to the first two knots,
/// then high Q² to the last two.
fn continuation(table: &Table, x: f64, q2: f64) -> Vec<f64> {
    let combine = |a: Vec<f64>, b: Vec<f64>, rule: &dyn Fn(f64, f64) -> f64| {
        a.into_iter().zip(b).map(|(a, b)| rule(a, b)).collect()
    };
    let q2_min = table.q2.first();
    if q2 < q2_min {
        let (edge, inside) =
            (continuation(table, x, q2_min), continuation(table, x, 1.01 * q2_min));
        combine(edge, inside, &|edge, inside| towards_zero(q2 / q2_min, edge, inside))
    } else if x < table.x.first() {
        let knots = [table.x.first(), table.x.values()[table.x.second()]];
        let [edge, inside] = knots.map(|x| continuation(table, x, q2));
        let t = log_fraction(x, knots);
        combine(edge, inside, &|edge, inside| straight_on(t, edge, inside))
    } else if q2 > table.q2.last() {
        let knots = [table.q2.last(), table.q2.values()[table.q2.second_last()]];
        let [edge, inside] = knots.map(|q2| table.at(x, q2));
        let t = log_fraction(q2, knots);
        combine(edge, inside, &|edge, inside| straight_on(t, edge, inside))
    } else {
        table.at(x, q2)
    }
}

fn log_fraction(value: f64, [edge, inside]: [f64; 2]) -> f64 {
    (value.ln() - edge.ln()) / (inside.ln() - edge.ln())
}

/// A power law where both values are clearly positive, else a straight line in the logarithm.
fn straight_on(t: f64, edge: f64, inside: f64) -> f64 {
    if edge.min(inside) > 1e-3 {
        edge * (inside / edge).powf(t)
    } else {
        edge + t * (inside - edge)
    }
}

/// A power of Q²/Q²min, whose exponent moves from the slope at the edge to 1 at Q² = 0.
fn towards_zero(ratio: f64, edge: f64, inside: f64) -> f64 {
    let slope = if edge.abs() < 1e-5 { 1.0 } else { ((inside - edge) / (0.01 * edge)).max(-2.5) };
    edge * ratio.powf(1.0 + (slope - 1.0) * ratio)
}
