/// Finds the item whose name is `text`, in any case. The error lists the names.
pub fn by_name<T: Copy>(names: &[(T, &str)], text: &str) -> Result<T, String> {
    let found = names.iter().find(|(_, name)| name.eq_ignore_ascii_case(text.trim()));
    found.map(|&(item, _)| item).ok_or_else(|| {
        let names = Vec::from_iter(names.iter().map(|&(_, name)| name));
        format!("{text:?} is not one of {}", names.join(", "))
    })
}
