//! Runs every program in the README and the docs.
//!
//! A block whose fence names a file after its language is saved under that name, for the commands of
//! later `console` blocks. Any other program runs by itself, and prints the `text` block after it.

use crate::{Finished, Folder};
use std::fs;
use std::path::Path;

const LANGUAGES: [&str; 5] = ["gal", "gal-tabs", "dots", "yagl", "gpl"];
/// The fences that hold no program.
const OTHERS: [&str; 2] = ["sh", "text"];

struct Block<'p> {
    kind: &'p str,
    file: Option<&'p str>,
    text: &'p str,
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let fenced = page.split("\n```").skip(1).step_by(2).map(|block| {
        let (fence, text) = block.split_once('\n').unwrap();
        let mut words = fence.split(' ');
        Block { kind: words.next().unwrap(), file: words.next(), text }
    });
    fenced.collect()
}

/// Returns how many runs it has checked.
fn check_page(root: &Path, page: &Path) -> usize {
    let (text, folder) = (fs::read_to_string(page).unwrap(), Folder::with(&[]));
    std::os::unix::fs::symlink(root.join("examples"), folder.0.path().join("examples")).unwrap();
    let save = |name, text| fs::write(folder.0.path().join(name), format!("{text}\n")).unwrap();
    let (blocks, mut runs) = (blocks(&text), 0);
    let mut expect = |args: &[&str], printed: &str| {
        let Finished { status, stdout, stderr } = folder.galrun(args);
        assert_eq!(
            (status, stdout.trim_end()),
            (0, printed.trim_end()),
            "{page:?}: {args:?}: {stderr}"
        );
        runs += 1;
    };
    for (index, &Block { kind, file, text }) in blocks.iter().enumerate() {
        if let Some(name) = file {
            save(name, text);
        } else if LANGUAGES.contains(&kind) {
            let output = blocks.get(index + 1).filter(|next| next.kind == "text");
            save("program", text);
            expect(
                &["--lang", kind, "program"],
                output.unwrap_or_else(|| panic!("no output follows {text}")).text,
            );
        } else if kind == "console" {
            for command in text.split("$ galrun ").skip(1) {
                let (args, printed) = command.split_once('\n').unwrap_or((command, ""));
                expect(&args.split(' ').collect::<Vec<_>>(), printed);
            }
        } else {
            assert!(OTHERS.contains(&kind), "{page:?} does not say what this is: {text}");
        }
    }
    runs
}

#[test]
fn every_program_prints_what_its_page_says() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let runs: usize =
        pages.chain([root.join("README.md")]).map(|page| check_page(root, &page)).sum();
    assert!(runs >= 15, "only {runs} runs were found");
}
