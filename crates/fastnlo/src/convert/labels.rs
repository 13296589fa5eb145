//! The names and units of a table, which it has in labels such as `pT_[GeV]`.

use partongrid_format::{Label, Labels};

use crate::table::Scenario;

pub(super) fn of(scenario: &Scenario) -> Labels {
    let mut labels = Labels::default();
    labels.observables = scenario.labels.iter().map(|text| split(text)).collect();
    let area = area(scenario.unit);
    // By custom, the first line of the description is such a label too, with _ for / in its unit.
    let stated = scenario.description.first().map(|text| split(text)).unwrap_or_default();
    let unit = stated.unit.map(|unit| unit.replace('_', "/"));
    labels.value = match unit.filter(|unit| unit.split('/').next() == Some(&area)) {
        Some(unit) => Label::new(stated.name, None, Some(unit)),
        None => {
            let per =
                divisors(scenario, &labels.observables).unwrap_or_else(|| "/bin size".to_owned());
            Label::new(None, None, Some(area + &per))
        }
    };
    labels
}

fn split(text: &str) -> Label {
    let parts =
        text.trim_end_matches([',', ' ']).strip_suffix(']').and_then(|text| text.rsplit_once('['));
    let (name, unit) =
        parts.map_or((text, None), |(name, unit)| (name, Some(unit.trim().to_owned())));
    let name = Some(name.trim_end_matches(['_', ',', ' '])).filter(|name| !name.is_empty());
    Label::new(name.map(str::to_owned), None, unit)
}

/// The name of 10⁻ⁿ barn.
fn area(n: i32) -> String {
    let prefixes = [(0, ""), (3, "m"), (6, "µ"), (9, "n"), (12, "p"), (15, "f"), (18, "a")];
    prefixes
        .iter()
        .find(|own| own.0 == n)
        .map_or(format!("1e-{n} b"), |(_, prefix)| format!("{prefix}b"))
}

/// The units that the bin sizes have, each after a `/`. They are known if the sizes are the products of the
/// widths in some dimensions, and these have units.
fn divisors(scenario: &Scenario, observables: &[Label]) -> Option<String> {
    let dimensions = |mask: u32| (0..observables.len()).filter(move |at| mask >> at & 1 == 1);
    let fits = |&mask: &u32| {
        scenario.edges.iter().zip(&scenario.sizes).all(|(edges, size)| {
            let volume: f64 = dimensions(mask).map(|at| edges[at].high - edges[at].low).product();
            (volume / size - 1.0).abs() < 1e-6
        })
    };
    let mask = (0..1 << observables.len().min(3)).find(fits)?;
    let units: Option<Vec<&str>> =
        dimensions(mask).map(|at| observables[at].unit.as_deref()).collect();
    Some(
        units?.into_iter().filter(|unit| !unit.is_empty()).map(|unit| format!("/{unit}")).collect(),
    )
}
