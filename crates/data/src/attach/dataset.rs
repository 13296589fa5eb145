//! The record of where attached values come from.

use partongrid_format::Dataset;

use super::{Attach, Slice};

/// `account` says how the values were converted.
pub(super) fn new(attach: &Attach, slice: &Slice<'_>, account: String) -> Dataset {
    let Slice { table, column, .. } = slice;
    let stated = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
    let stem = || {
        let name = table.file_name();
        crate::notation::pattern!(r"(?i)\.(ya?ml|csv|json)(\.gz)?$").replace(&name, "").into_owned()
    };
    let mut dataset =
        Dataset::new(attach.name.clone().or(stated(&table.about.name)).unwrap_or_else(stem));
    dataset.doi = attach.doi.as_ref().or(Some(&table.about.doi)).and_then(stated);
    dataset.description = stated(&table.about.description);

    let qualifiers = column
        .qualifiers
        .iter()
        .map(|[name, value, units]| format!("{name}: {value} {units}").trim().to_owned());
    let further = attach
        .further
        .iter()
        .map(|(kind, source, own)| format!("{kind:?} of {source}: {}", own.file_name()));
    let provenance = [
        ("file", table.file_name()),
        ("text_sha256", table.sha256.clone()),
        ("location", table.about.location.clone()),
        ("column", column.name.clone()),
        ("units", column.units.clone()),
        ("qualifiers", qualifiers.collect::<Vec<_>>().join("; ")),
        ("values", account),
        ("further_tables", further.collect::<Vec<_>>().join("; ")),
    ];
    dataset.provenance.extend(
        provenance.iter().filter_map(|(key, text)| Some(((*key).to_owned(), stated(text)?))),
    );
    dataset
}

/// Makes one dataset of two. Where their records differ, both texts are kept.
pub(super) fn join(first: &mut Dataset, mut second: Dataset) {
    let add = |known: &mut String, text: &str, separator: &str| {
        if known.split(separator).all(|own| own != text) {
            *known += if known.is_empty() { "" } else { separator };
            *known += text;
        }
    };
    add(&mut first.name, &second.name, " + ");
    if first.doi.is_none() {
        first.doi = second.doi.take();
    }
    let other_doi = second.doi.filter(|doi| first.doi.as_ref() != Some(doi));
    for (key, text) in
        second.provenance.into_iter().chain(other_doi.map(|doi| ("further_dois".to_owned(), doi)))
    {
        add(first.provenance.entry(key).or_default(), &text, " | ");
    }
}
