//! What a file says besides its prediction.

use std::collections::BTreeMap;

use partongrid_foreign::list;

use super::state::State;
use crate::objects::Objects;

pub(super) fn add(
    objects: &Objects,
    state: &State,
    metadata: &mut BTreeMap<String, String>,
) -> Result<(), String> {
    let tags = objects.required(Objects::texts, "Tags")?;
    let tag = |index: usize| tags.get(index).cloned().unwrap_or_default();
    let stated = |number: f64| if number == 0.0 { String::new() } else { number.to_string() };
    // The normalisation of this histogram differs from generator to generator, so it is no reference result.
    let reference = objects
        .histogram("reference")?
        .filter(|own| own.contents.iter().any(|&value| value != 0.0));
    let keys = [
        ("applgrid_luminosity", tag(1)),
        ("applgrid_version", tag(2)),
        ("description", tag(3)),
        ("applgrid_pdf", tag(4)),
        ("applgrid_runs", stated(state.runs)),
        ("applgrid_energy", stated(state.energy)),
        ("applgrid_reference", reference.map(|own| list(&own.contents)).unwrap_or_default()),
        (
            "applgrid_user_data",
            objects.numbers("UserData")?.map(|own| list(own)).unwrap_or_default(),
        ),
    ];
    let filled = keys.into_iter().filter(|(_, text)| !text.trim().is_empty());
    metadata.extend(filled.map(|(key, text)| (key.to_owned(), text)));
    Ok(())
}
