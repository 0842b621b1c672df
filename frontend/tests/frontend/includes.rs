//! Programs that span several files.

use crate::compile_named;
use bumpalo::Bump;
use std::fs;

/// Writes the files, and compiles the first.
fn compile_files(files: &[(&str, &str)]) -> Result<Vec<String>, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let (arena, first) = (Bump::new(), folder.path().join(files[0].0));
    let module = compile_named(&arena, first.to_str().unwrap(), files[0].1)?;
    Ok(module.functions.values().skip(1).map(|function| function.name.to_owned()).collect())
}

#[test]
fn paths_are_relative_and_each_file_is_read_once() {
    let functions = compile_files(&[
        ("main.gal", "include \"lib/a.gal\" include \"lib/b.gal\"; int main() { a(); }"),
        ("lib/a.gal", "include \"b.gal\" void a() { b(); }"),
        ("lib/b.gal", "include \"../main.gal\" include \"./a.gal\" void b() {}"),
    ]);
    assert_eq!(functions.unwrap(), ["main", "a", "b"]);
}

#[test]
fn an_error_names_the_included_file() {
    let files = [("main.gal", "include \"a.gal\" int main() {}"), ("a.gal", "\nint a = \"x\";")];
    assert!(compile_files(&files).unwrap_err().contains("a.gal:2:9"));
}

#[test]
fn a_missing_file_and_a_folder_are_errors() {
    let missing = compile_files(&[("main.gal", "include \"gone.gal\"")]).unwrap_err();
    assert!(missing.contains("gone.gal`: there is no such file"), "{missing}");
    let folder = compile_files(&[("main.gal", "include \".\"")]).unwrap_err();
    assert!(folder.contains("not an ordinary file"), "{folder}");
}
