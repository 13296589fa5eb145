//! The headers are what the source says. `PARTONGRID_WRITE_HEADERS=1` writes them anew.

use std::collections::BTreeSet;
use std::fs;

use cbindgen::{Builder, Config, DocumentationStyle, Language, RenameRule, Style};
use partongrid_testkit::repository;

const NATIVE: &str = "\
/* partongrid for C and C++: interpolation grids for collider physics. MIT OR Apache-2.0.
 *
 * A call returns a status, and `partongrid_error` says why it failed. Ids count from 0. An array
 * comes with its length, which is checked. A null pointer is refused unless it is said to be
 * allowed. What is handed out through a pointer to a pointer is freed by its `delete` function,
 * and is null after a failure. Texts are UTF-8. Scales are squared, in GeV². */";
const STAND_IN: &str = "\
/* partongrid standing in for PineAPPL's C API. MIT OR Apache-2.0.
 *
 * A call that fails ends the program, with a message and the status 1. Warnings go to stderr. */";

const WRITTEN_BY_HAND: [(&str, &str); 8] = [
    ("Conv", "conv"),
    ("ConvType", "conv_type"),
    ("FkAssumptions", "fk_assumptions"),
    ("Interp", "interp"),
    ("Kinematics", "kinematics"),
    ("OperatorInfo", "operator_info"),
    ("PidBasis", "pid_basis"),
    ("ScaleFuncForm", "scale_func_form"),
];

fn generate(module: &str, file: &str, preamble: &str, types: &[&str]) -> String {
    let stem = file.split(['_', '.']).next().unwrap();
    let mut config = Config { language: Language::C, style: Style::Both, ..Config::default() };
    config.documentation_style = DocumentationStyle::C99;
    config.header = Some(preamble.to_owned());
    config.autogen_warning =
        Some("/* Generated from the library's source by its tests. */".to_owned());
    config.include_guard = Some(file.to_uppercase().replace('.', "_"));
    config.sys_includes = ["stdbool.h", "stddef.h", "stdint.h"].map(String::from).into();
    (config.no_includes, config.cpp_compat, config.usize_is_size_t) = (true, true, true);
    config.enumeration.rename_variants = RenameRule::ScreamingSnakeCase;
    config.enumeration.prefix_with_name = true;
    config.export.rename = types
        .iter()
        .map(|&name| (name.to_owned(), format!("{stem}_{}", name.to_lowercase())))
        .collect();

    if module == "pineappl" {
        // These are real enums and unions for C, and are written by hand.
        config.after_includes = Some(format!("\n{}", read("src/pineappl/types.h").trim_end()));
        config.export.rename.insert("OperatorCallback".into(), "pineappl_operator_callback".into());
        for (ours, theirs) in WRITTEN_BY_HAND {
            config.export.exclude.push(ours.to_owned());
            config.export.rename.insert(ours.to_owned(), format!("pineappl_{theirs}"));
        }
    }

    let (source, mut text) = (repository(&format!("crates/capi/src/{module}/mod.rs")), Vec::new());
    Builder::new().with_config(config).with_src(source).generate().unwrap().write(&mut text);
    String::from_utf8(text).unwrap().replace("PARTONGRID_STATUS_", "PARTONGRID_")
}

fn read(path: &str) -> String {
    fs::read_to_string(repository("crates/capi").join(path)).unwrap()
}

#[test]
fn the_headers_are_up_to_date() {
    for (module, file, preamble, types) in [
        (
            "native",
            "partongrid.h",
            NATIVE,
            &["Filler", "Function", "Grid", "Options", "Sets", "Setup", "Status"][..],
        ),
        (
            "pineappl",
            "pineappl_capi.h",
            STAND_IN,
            &["Alphas", "Channels", "Gof", "Grid", "Keyval", "Lumi", "Xfx"],
        ),
    ] {
        let (text, path) = (generate(module, file, preamble, types), format!("include/{file}"));
        if std::env::var_os("PARTONGRID_WRITE_HEADERS").is_some() {
            fs::write(repository("crates/capi").join(&path), &text).unwrap();
        }
        assert!(
            read(&path) == text,
            "{path} is out of date; run this with PARTONGRID_WRITE_HEADERS=1"
        );
    }
}

#[test]
fn each_function_is_called_by_a_test_and_known_to_fortran() {
    let functions = |text: &str, stem: &str| -> BTreeSet<String> {
        let names =
            text.split('(').filter_map(|before| before.rsplit([' ', '*', '!', '\n']).next());
        names
            .filter(|name| name.starts_with(stem) && !name.ends_with(')'))
            .map(String::from)
            .collect()
    };
    let stand_in = ["stand_in.c", "stand_in_today.c", "generator_calls.cpp"]
        .map(|name| read(&format!("tests/programs/{name}")))
        .concat();
    for (header, stem, user) in [
        ("partongrid.h", "partongrid_", read("tests/programs/native.c")),
        ("partongrid.h", "partongrid_", read("fortran/partongrid.f90")),
        ("pineappl_capi.h", "pineappl_", stand_in),
    ] {
        let (all, used) =
            (functions(&read(&format!("include/{header}")), stem), functions(&user, stem));
        assert!(
            all.len() > 40 && all.is_subset(&used),
            "{:?}",
            Vec::from_iter(all.difference(&used))
        );
    }
}
