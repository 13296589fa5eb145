//! The rules on the workspace's shape that the compiler does not check.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use partongrid_testkit::repository;

/// The text of each source file of a crate, by its path below `src`.
fn sources(name: &str) -> BTreeMap<String, String> {
    let (root, mut files) = (repository(&format!("crates/{name}/src")), BTreeMap::new());
    let mut paths = vec![root.clone()];
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(fs::read_dir(path).unwrap().map(|item| item.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let below = path.strip_prefix(&root).unwrap().display().to_string();
            files.insert(below, fs::read_to_string(path).unwrap());
        }
    }
    files
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !(c.is_alphanumeric() || c == '_')).filter(|word| !word.is_empty())
}

/// For each top-level module of a crate, the others that its code uses. An item that is taken from the
/// crate's root counts for the module that the root takes it from.
fn dependencies(name: &str) -> BTreeMap<String, BTreeSet<String>> {
    let mut sources = sources(name);
    let root = sources.remove("lib.rs").unwrap();
    let module_of = |path: &str| words(path).next().unwrap().to_owned();
    let mut homes =
        BTreeMap::from_iter(sources.keys().map(|path| (module_of(path), module_of(path))));
    for export in root.split("\npub use ").skip(1).map(|rest| rest.split(';').next().unwrap()) {
        if let Some(home) = homes.get(&module_of(export)).cloned() {
            words(export).for_each(|item| _ = homes.entry(item.to_owned()).or_insert(home.clone()));
        }
    }

    let mut all = BTreeMap::<_, BTreeSet<_>>::new();
    for (path, text) in sources.iter().filter(|(path, _)| !path.ends_with("tests.rs")) {
        let lines = text.lines().take_while(|line| *line != "#[cfg(test)]");
        let code =
            Vec::from_iter(lines.filter(|line| !line.trim_start().starts_with("//"))).join(" ");
        for rest in code.split("crate::").skip(1) {
            let named = match rest.strip_prefix('{') {
                Some(list) => Vec::from_iter(words(list.split('}').next().unwrap())),
                None => Vec::from_iter(words(rest).take(1)),
            };
            let used = named.into_iter().filter_map(|item| homes.get(item).cloned());
            all.entry(module_of(path))
                .or_default()
                .extend(used.filter(|own| *own != module_of(path)));
        }
    }
    all
}

#[test]
fn the_modules_of_format_and_convolve_import_each_other_in_no_circle() {
    for name in ["format", "convolve"] {
        let mut left = dependencies(name);
        assert!(left.values().map(BTreeSet::len).sum::<usize>() > 30, "too few imports were found");
        // What uses nothing that is left, or is used by nothing that is left, is in no circle.
        for _ in 0..left.len() {
            let before = left.clone();
            left.retain(|own, used| {
                used.retain(|other| before.contains_key(other));
                !used.is_empty() && before.values().any(|theirs| theirs.contains(own))
            });
        }
        assert!(left.is_empty(), "{name}: {left:?}");
    }
}

#[test]
fn the_model_knows_nothing_of_files() {
    let all = dependencies("format");
    for module in ["model", "check", "grid"] {
        for files in ["container", "parquet_file", "table", "seal", "reader", "writer"] {
            assert!(
                all.contains_key(files) && !all[module].contains(files),
                "{module} uses {files}"
            );
        }
    }
}

#[test]
fn no_crate_has_hidden_items() {
    for folder in fs::read_dir(repository("crates")).unwrap() {
        let name = folder.unwrap().file_name().into_string().unwrap();
        for (path, text) in sources(&name) {
            assert!(!text.contains("doc(hidden)"), "{name}: {path}");
        }
    }
}
