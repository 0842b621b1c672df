//! Opens the profiler's page in headless Chromium. The test is ignored where there is none.

use galrun::{CompileOptions, Program, RunOptions};
use libtest_mimic::{Arguments, Failed, Trial};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Command, ExitCode};

const NAME: &str = "<i>odd & \"quoted\".gal";
const SOURCE: &str = r#"// </td></table><script>document.title = "taken over"</script>
void main() {
    list<int> l = range(100); int n;
    for (i in range(200)) { n += i in l; }
    print(n); while (true) {} // "><img src="missing.png"><b>bold</b>
}"#;

fn main() -> ExitCode {
    let is_installed = |name: &&str| {
        Command::new(name).arg("--version").output().is_ok_and(|it| it.status.success())
    };
    let browser = ["chromium", "chromium-browser"].into_iter().find(is_installed);
    let trial = Trial::test("the_page_shows_its_parts_and_keeps_source_as_text", move || {
        check_page(browser.ok_or("Chromium is not installed")?)
    });
    libtest_mimic::run(&Arguments::from_args(), vec![trial.with_ignored_flag(browser.is_none())])
        .exit_code()
}

fn check_page(browser: &str) -> Result<(), Failed> {
    let mut options = CompileOptions::default();
    options.profile = true;
    let mut run = RunOptions::default();
    run.timeout = Some(std::time::Duration::from_millis(500));
    let outcome = Program::from_source(NAME, SOURCE, &options)?.run(&run, &mut std::io::sink());
    let folder = tempfile::tempdir()?;
    std::fs::write(
        folder.path().join("report.html"),
        outcome.profile.ok_or("there is no profile")?.to_html(),
    )?;

    let document = parsed_by(browser, folder.path())?;
    let expected = [
        "<title>Profile of &lt;i&gt;odd &amp; \"quoted\".gal</title>",
        "<a class=\"function\"",
        "<a class=\"line\" href=\"#f0-5\"",
        "<tr id=\"f0-5\" style=\"background:",
        "<rect class=\"compil",
        "<p class=\"hint\"><a href=\"#f0-4\">",
        "// &lt;/td&gt;&lt;/table&gt;&lt;script&gt;document.title",
    ];
    for part in expected {
        assert!(document.contains(part), "{part} is not in {document}");
    }
    // An attribute's value may hold a `<`, but no quote.
    let markup: String = document
        .split(" title=\"")
        .map(|part| part.split_once('"').map_or(part, |it| it.1))
        .collect();
    for element in ["<script", "<img", "<b>", "<i>", "<link", "url("] {
        assert!(!markup.contains(element), "{element} is in {document}");
    }
    Ok(())
}

/// The document as the browser has built it.
fn parsed_by(browser: &str, folder: &Path) -> Result<String, Failed> {
    let is_root = folder.metadata()?.uid() == 0;
    let output = Command::new(browser)
        .args(["--headless", "--dump-dom", "--disable-gpu", "--no-first-run", "--disable-quic"])
        .args(["--disable-background-networking", "--disable-component-update", "--disable-sync"])
        // Chromium refuses to start its sandbox as root.
        .args(is_root.then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", folder.join("browser").display()))
        .arg(format!("file://{}", folder.join("report.html").display()))
        .output()?;
    assert!(output.status.success(), "{output:?}");
    Ok(String::from_utf8(output.stdout)?)
}
