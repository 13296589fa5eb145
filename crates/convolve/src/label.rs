//! The unit of a value that is not divided by its bin's norm.

use partongrid_format::Header;

/// Norms have no unit on record. Where they are the widths of the bins, those cancel what the value
/// is given per: `pb/GeV` becomes `pb`.
pub(crate) fn integrated_unit(header: &Header) -> Option<String> {
    let labels = &header.descriptor.labels;
    let unit = labels.value.unit.as_deref().map(str::trim).filter(|unit| !unit.is_empty())?;
    let (area, per) = unit.split_once('/').unwrap_or((unit, ""));
    let are_norms = |observables: &[usize]| {
        header.bins.iter().all(|bin| {
            let widths = observables.iter().map(|&own| bin.edges[own].high - bin.edges[own].low);
            (widths.product::<f64>() / bin.norm - 1.0).abs() < 1e-6
        })
    };
    let cancels = |observables: &[usize]| {
        let units = observables.iter().filter_map(|&own| labels.observables.get(own)?.unit.clone());
        factors(&Vec::from_iter(units).join("/")) == factors(per)
    };
    let all = Vec::from_iter(0..header.observable_count());
    let mut candidates = [&all[..]].into_iter().chain(all.chunks(1));
    // In `pb GeV^-1`, an observable whose unit is not on record would pass for one without.
    let is_plain = area.trim().chars().all(char::is_alphabetic);
    Some(match is_plain && candidates.any(|own| are_norms(own) && cancels(own)) {
        true => area.trim().to_owned(),
        false if are_norms(&[]) => unit.to_owned(),
        false => format!("{unit} × norm"),
    })
}

/// Those of `GeV/GeV` and of `GeV^2` are the same.
fn factors(product: &str) -> Vec<&str> {
    let each = product.split('/').map(str::trim).filter(|unit| !unit.is_empty());
    let mut factors = Vec::from_iter(
        each.flat_map(|unit| unit.strip_suffix("^2").map_or(vec![unit], |root| vec![root; 2])),
    );
    factors.sort_unstable();
    factors
}
