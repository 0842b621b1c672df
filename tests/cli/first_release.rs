//! The profile's JSON keeps every member that it had in the first release.

use crate::Folder;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

const PROGRAM: &str = include_str!("first_release/every_section.gal");
const RELEASED_PROFILE: &str = include_str!("first_release/profile.json");

/// The types that are found at each path, such as `.stacks[].frames[](loop).line`.
type Schema = BTreeMap<String, BTreeSet<&'static str>>;

fn schema_of(json: &str) -> Schema {
    let mut schema = Schema::new();
    add_to_schema(&serde_json::from_str(json).unwrap(), String::new(), &mut schema);
    schema
}

fn add_to_schema(value: &Value, path: String, schema: &mut Schema) {
    let ty = match value {
        // Code that was never compiled has no such time, and the sampler may or may not see any.
        Value::Null if path.ends_with(".compiled_at") => "float",
        Value::Null => "null",
        Value::Bool(_) => "bool",
        Value::Number(number) if number.is_f64() => "float",
        Value::Number(_) => "integer",
        Value::String(_) => "string",
        Value::Array(items) => {
            items.iter().for_each(|item| add_to_schema(item, format!("{path}[]"), schema));
            "array"
        }
        Value::Object(members) => {
            let kind = value["kind"].as_str().map_or(String::new(), |kind| format!("({kind})"));
            for (name, member) in members {
                add_to_schema(member, format!("{path}{kind}.{name}"), schema);
            }
            "object"
        }
    };
    schema.entry(path).or_default().insert(ty);
}

#[test]
fn the_released_profile_fills_every_list() {
    let released = schema_of(RELEASED_PROFILE);
    for (path, _) in released.iter().filter(|(_, types)| types.contains("array")) {
        assert!(released.contains_key(&format!("{path}[]")), "{path} is empty");
    }
    for kind in ["function", "loop", "line", "builtin"] {
        assert!(released.contains_key(&format!(".stacks[].frames[]({kind}).kind")), "{kind}");
    }
    assert!(released.contains_key(".builtins[].levels[].frontier"));
}

#[test]
fn a_profile_has_each_released_member_with_its_type() {
    let folder = Folder::with(&[("program.gal", PROGRAM)]);
    let flags = ["--jit-threshold", "100", "--threads", "2", "--profile=a.json", "program.gal"];
    assert_eq!(folder.galrun(&flags).status, 0);
    let current = schema_of(&std::fs::read_to_string(folder.0.path().join("a.json")).unwrap());
    for (path, types) in schema_of(RELEASED_PROFILE) {
        assert_eq!(current.get(&path), Some(&types), "{path}");
    }
}
