//! Programs as people save them, and the slips that the command points out.

use super::{Finished, Folder, run};

/// Each prints `café`, and has a comment that is not ASCII.
const PROGRAMS: [(&str, &str); 5] = [
    ("c.gal", "// Grüße\nvoid main() {\n    print(\"café\");\n}\n"),
    ("tabs.gal", "# Grüße\nif (true)\n\tprint(\"café\")\n"),
    ("a.dots", "# Grüße\nprint(\"café\",\n    \"\\n\");\n"),
    ("a.ygl", "/* Grüße */\nprint(\"café\");\n"),
    ("a.gpl", "// Grüße\nvoid main() {\n    print(\"café\");\n}\n"),
];

fn ways_to_save(text: &str) -> Vec<Vec<u8>> {
    let (windows, marked) = (text.replace('\n', "\r\n"), format!("\u{feff}{text}"));
    let latin1 = text.chars().map(|each| u8::try_from(each).unwrap()).collect();
    let utf16 = [u16::to_le_bytes, u16::to_be_bytes]
        .map(|to_bytes| marked.encode_utf16().flat_map(to_bytes).collect());
    let utf8 = [text, text.trim_end(), &windows, &marked].map(|each| each.as_bytes().to_vec());
    utf8.into_iter().chain(utf16).chain([latin1]).collect()
}

#[test]
fn every_language_reads_every_way_of_saving() {
    let folder = Folder::with(&[]);
    for (name, text) in PROGRAMS {
        for bytes in ways_to_save(text) {
            std::fs::write(folder.0.path().join(name), &bytes).unwrap();
            assert_eq!(folder.galrun(&[name]), Finished::printing("café\n"), "{name}: {bytes:?}");
        }
    }
}

#[test]
fn a_likely_slip_gets_a_warning_and_still_runs() {
    let slips = [
        ("a.gal", "x <- 5\nif (x<-1)\n\tprint(x)\n", "1\n", "this condition assigns"),
        ("a.gal", "c <- 1\nelif (c)\n\tprint(2)\nprint(c)\n", "1\n", "write `else if`"),
        ("a.gal", "x <- 1\nprint(x)\n\tx <- 2\n", "", "indented too far"),
        ("a.gal", "void main() { print(!1 in [2], !(1 in [2])); }", "0 1\n", "`!(x in c)`"),
        ("a.gpl", "void main() { int i = 3; print(++i); }", "3\n", "change nothing"),
    ];
    for (name, text, stdout, mention) in slips {
        let finished = Folder::with(&[(name, text)]).galrun(&[name]);
        assert_eq!((finished.status, finished.stdout.as_str()), (0, stdout), "{finished:?}");
        assert!(finished.stderr.starts_with("warning: "), "{finished:?}");
        assert!(finished.stderr.contains(mention), "{finished:?}");
    }
}

#[test]
fn what_gal_lacks_is_named() {
    run(&[], "void main() { print(1 not in [2]); }").assert_rejected("`!(x in c)`");
}

#[test]
fn a_stray_semicolon_in_tab_gal_is_named() {
    run(&[], "x <- 1\nx <- x + 1;\n").assert_rejected("because of the `;` on line 2");
}

#[test]
fn statements_run_as_the_body_of_main() {
    let galrun = |args| Folder::with(&[]).galrun(args);
    let echo = ["--interp", "-e", "auto n = arg_count(); print(n, arg(n))", "--jit", "-x"];
    assert_eq!(galrun(&echo), Finished::printing("2 -x\n"));
    assert_eq!(galrun(&["-e", "print(1); // done"]), Finished::printing("1\n"));
    assert_eq!(galrun(&["-e", "return 7;"]).status, 7);
    galrun(&["-e", "print(1);\nprint(missing);"]).assert_rejected("-e:2");
}

#[test]
fn structs_and_functions_may_come_ahead_of_the_statements() {
    let galrun = |statements| Folder::with(&[]).galrun(&["-e", statements]);
    let declared = "struct P { int x; }; int twice(P p) { return 2 * p.x; } print(twice(P(4)))";
    assert_eq!(galrun(declared), Finished::printing("8\n"));
    assert_eq!(galrun("if (1) { print(1); } else { print(2); }"), Finished::printing("1\n"));
    assert_eq!(galrun("void main() { print(3); }"), Finished::printing("3\n"));
    assert_eq!(galrun("// nothing"), Finished::printing(""));
    galrun("struct P { int x; }").assert_rejected("no `main`");
    galrun("print(1); struct P { int x; }").assert_rejected("ahead of the statements");
}

#[test]
fn errors_show_the_statements_as_they_were_given() {
    for (statements, mention) in [
        ("print(missing)", "-e:1:7"),
        ("print(1 / 0)", "in main at -e:1:7"),
        ("struct P { int x; } print(missing)", "-e:1:27"),
        ("int f() { return missing; } f()", "-e:1:18"),
        ("print(1", "this `(` is never closed"),
        ("auto x = 1 +", "-e:1:13"),
    ] {
        let errors = Folder::with(&[]).galrun(&["-e", statements]).stderr;
        let excerpt = format!("1 | {statements}\n");
        assert!(errors.contains(mention) && errors.contains(&excerpt), "{errors}");
        assert!(!errors.contains("main()") && !errors.contains(";}"), "{errors}");
    }
}
