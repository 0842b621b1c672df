//! Replacing files, and failing to.

use std::fs;
use std::path::Path;

use galrun_formats::save::save_graph;

use crate::directed;

fn save(path: &Path) -> Result<(), String> {
    let graph = directed(&["1", "2"], &[([0, 1], 1.0)]);
    save_graph(graph, path.to_str().unwrap()).map(drop).map_err(|error| error.to_string())
}

#[test]
fn a_bad_path_is_explained_and_leaves_nothing_behind() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("folder.csv")).unwrap();
    for (name, cause) in [
        ("absent/a.csv", "there is no folder"),
        ("folder.csv", "this is a directory"),
        ("a.png", "`.png` files cannot be written"),
        ("a.gz", "no extension"),
    ] {
        let error = save(&folder.path().join(name)).unwrap_err();
        assert!(error.contains(name) && error.contains(cause), "{error}");
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
#[cfg(unix)]
fn saving_again_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let [file, link] = ["file.txt", "link.txt"].map(|name| folder.path().join(name));
    fs::write(&file, "a longer text than the new one").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("file.txt", &link).unwrap();

    save(&link).unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&file).unwrap(), "1 2\n");
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}
