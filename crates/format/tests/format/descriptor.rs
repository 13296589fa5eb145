//! The descriptor against its JSON Schema, and the seal against its recipe.

use std::fs;

use partongrid_format::{Grid, Rule, validate};
use partongrid_testkit::{files_in, random, repository, small};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::outside::Stored;

fn schema() -> impl Fn(&Value) -> bool {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    let text = fs::read_to_string(repository("spec/descriptor.schema.json")).unwrap();
    compiler.add_resource("descriptor.json", serde_json::from_str(&text).unwrap()).unwrap();
    let index = compiler.compile("descriptor.json", &mut schemas).unwrap();
    move |json| schemas.validate(json, index).is_ok()
}

fn pointers(json: &Value, at: String, all: &mut Vec<String>) {
    match json {
        Value::Object(members) => {
            members.iter().for_each(|(key, value)| pointers(value, format!("{at}/{key}"), all))
        }
        Value::Array(items) => items
            .iter()
            .enumerate()
            .take(1)
            .for_each(|(index, item)| pointers(item, format!("{at}/{index}"), all)),
        _ => {}
    }
    all.extend((!at.is_empty()).then_some(at));
}

#[test]
fn what_we_write_follows_the_schema() {
    let follows = schema();
    for seed in 0..60 {
        let json = Stored::sealed(&random::grid(seed, 0)).json();
        assert!(follows(&json), "{json}");
    }
}

#[test]
fn the_reader_and_the_schema_refuse_the_same_descriptors() {
    let follows = schema();
    let full = (0..)
        .map(|seed| random::grid(seed, 0))
        .find(|grid| grid.header().descriptor.fills.is_some())
        .unwrap();
    let grid = Stored::sealed(&full);
    let original = grid.json();
    let mut places = Vec::new();
    pointers(&original, String::new(), &mut places);

    let values = [
        json!(null),
        json!(true),
        json!(0),
        json!(-1),
        json!(1.5),
        json!("text"),
        json!([]),
        json!([1, "a", 2]),
        json!({}),
        json!({"pdf": null}),
    ];
    for place in places {
        let mut without = original.clone();
        let (parent, key) = place.rsplit_once('/').unwrap();
        without.pointer_mut(parent).unwrap().as_object_mut().map(|members| members.remove(key));
        let replaced = values.iter().map(|value| {
            let mut json = original.clone();
            *json.pointer_mut(&place).unwrap() = value.clone();
            json
        });
        for json in replaced.chain([without]) {
            grid.descriptor(|stored| *stored = json.clone());
            let findings = validate(&grid.path).findings();
            let is_refused = findings.iter().any(|finding| finding.rule == Rule::DescriptorSchema);
            assert_eq!(
                is_refused,
                !follows(&json),
                "{place} = {:?}: {findings:?}",
                json.pointer(&place)
            );
        }
    }
}

#[test]
fn the_descriptor_printed_in_the_specification_is_enough() {
    let text = fs::read_to_string(repository("spec/README.md")).unwrap();
    let printed: Value =
        serde_json::from_str(text.split_once("```json").unwrap().1.split_once("```").unwrap().0)
            .unwrap();
    assert!(schema()(&printed));
    let grid = Stored::example();
    grid.descriptor(|json| *json = printed);
    let mut expected = small::worked_example().header().descriptor.clone();
    expected.beams_folded = None;
    assert_eq!(Grid::read(&grid.path).unwrap().header().descriptor, expected);
}

#[test]
fn the_seal_follows_the_recipe_of_the_specification() {
    let grid = Stored::sealed(&small::worked_example());
    let seal = grid.json()["files"].clone();
    for (name, content) in
        files_in(&grid.path).into_iter().filter(|(name, _)| name != "metadata.parquet")
    {
        assert_eq!(seal[&name]["sha256"], hex::encode(Sha256::digest(content)));
    }
    assert_eq!(
        (&seal["entries.parquet"]["rows"], &seal["metadata.parquet"]["rows"]),
        (&json!(4), &json!(2))
    );

    let stated = seal["metadata.parquet"]["rows_sha256"].as_str().unwrap();
    let mut rows = grid.rows();
    rows.sort();
    let texts = rows.into_iter().flat_map(|(key, value)| [key, value.replace(stated, "")]);
    let bytes: Vec<u8> = texts
        .flat_map(|text| [&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat())
        .collect();
    assert_eq!(stated, hex::encode(Sha256::digest(bytes)));

    // A seal that leaves the metadata out is legal, and its counts of rows are checked.
    grid.descriptor(|json| drop(json["files"].as_object_mut().unwrap().remove("metadata.parquet")));
    assert!(validate(&grid.path).is_valid());
    grid.descriptor(|json| json["files"]["lumi.parquet"]["rows"] = json!(4));
    assert!(validate(&grid.path).findings().iter().any(|finding| finding.rule == Rule::Checksum));
}
