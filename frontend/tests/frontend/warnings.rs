//! Warnings about likely slips, and their absence from programs that are right.

use bumpalo::Bump;
use galrun_frontend::{Color, Diagnostic, Language, Sources, compile};
use insta::assert_snapshot;
use std::fs;
use std::path::{Path, PathBuf};

/// The line and the text of each warning, or `None` if the program is rejected.
fn warnings(name: &str, source: &[u8], language: Option<Language>) -> Option<Vec<(usize, String)>> {
    let mut sources = Sources::default();
    compile(&Bump::new(), &mut sources, name, source, language).ok()?;
    let describe = |warning: &Diagnostic| {
        (sources.position(warning.span()).line, sources.render(warning, Color::Never))
    };
    Some(sources.warnings.iter().map(describe).collect())
}

#[track_caller]
fn rendered(source: &str) -> String {
    let all = warnings("test.gal", source.trim_start().as_bytes(), None);
    let all = all.unwrap_or_else(|| panic!("{}", crate::rejected(source)));
    all.into_iter().map(|(_, text)| text + "\n").collect()
}

#[test]
fn wording() {
    assert_snapshot!(rendered(
        r#"
void dfs(graph g, vertex u, set<vertex> seen) {
    add(seen, u);
    print(u);
    for (v in neighbors(g, u)) { if (!(v in seen)) { dfs(g, v, seen); } }
}
void main() {
    list<int> l = [1, 2];
    int x;
    reverse(l);
    len(l);
    x == 2;
    if (0 < x <= 5) { print("a\n"); }
    if (x = 2) { print(l[-1]); }
    print(x = 2 ? 3 : 4);
}"#
    ));
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A line that gets a warning says `// warning: WORDS`, unless it says that it fails.
#[test]
fn programs_get_only_the_warnings_that_their_comments_expect() {
    let folders = ["tests/programs/gal", "examples", "bench"];
    let paths = folders.into_iter().flat_map(|folder| files_below(&root().join(folder)));
    let (mut problems, mut count) = (String::new(), 0);
    for path in paths.filter(|path| path.extension().is_some_and(|it| it == "gal")) {
        let source = fs::read(&path).unwrap();
        let Some(found) = warnings(path.to_str().unwrap(), &source, None) else { continue };
        count += 1;
        for (number, line) in (1..).zip(String::from_utf8_lossy(&source).lines()) {
            let mut here = found.iter().filter(|it| it.0 == number).map(|it| it.1.as_str());
            match line.split_once("// warning: ").and_then(|(_, rest)| rest.split(" //").next()) {
                Some(words) if !here.any(|it| it.replace(line, "").contains(words)) => {
                    problems += &format!("{}:{number}: no such warning\n", path.display());
                }
                None if !line.contains("// fails:") => problems.extend(here),
                _ => {}
            }
        }
    }
    assert!(problems.is_empty() && count > 100, "in {count} programs:\n{problems}");
}

#[test]
fn listings_in_the_docs_get_none() {
    let pages = files_below(&root().join("docs")).into_iter().chain([root().join("README.md")]);
    for page in pages.filter(|path| path.extension().is_some_and(|it| it == "md")) {
        for block in fs::read_to_string(&page).unwrap().split("\n```").skip(1).step_by(2) {
            let (fence, listing) = block.split_once('\n').unwrap();
            let Ok(language) = fence.split(' ').next().unwrap().parse() else { continue };
            let found = warnings("listing", listing.as_bytes(), Some(language));
            assert_eq!(found.unwrap_or_default(), [], "{page:?}");
        }
    }
}
