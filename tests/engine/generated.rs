//! Generated programs in every language: long ones run, and deep ones are refused.

use galrun::{CompileOptions, Program, Rejection, RunOptions};

const CHAIN: usize = 10_000;
/// An unoptimised galrun takes half a minute over the full size, which `cargo test --release` runs.
const EDGES: usize = if cfg!(debug_assertions) { 3_000 } else { 100_000 };
const FAR_TOO_DEEP: usize = 100_000;

/// A language's way to write things, with `@` and `#` where the parts go.
struct Forms {
    file: &'static str,
    program: &'static str,
    print: &'static str,
    /// Sets `one` to 1, in a way that the optimiser cannot see through.
    one: &'static str,
    /// Prints `@` if `last` is `@`.
    case: &'static str,
    /// Sets `last` to `@`.
    last: &'static str,
    /// Prints how many edges the literal `@` has. The nodes `#` are there if it needs them.
    graph: &'static str,
    node: &'static str,
    edge: &'static str,
    between_edges: &'static str,
    /// Starts a loop whose body needs no brackets, if the language has one.
    bare_loop: Option<&'static str>,
}

const GAL: Forms = Forms {
    file: "generated.gal",
    program: "void main() {\n@}",
    print: "print(@);\n",
    one: "int one = arg_count() + 1;\n",
    case: "if (last == @) { print(@); }\n",
    last: "int last = arg_count() + @;\n",
    graph: "print(num_edges(to_graph([@])));",
    node: "",
    edge: "|\"@\", 1, \"#\"|",
    between_edges: ";\n",
    bare_loop: Some("while (arg_count() == 1) "),
};
const TAB_GAL: Forms = Forms {
    program: "@",
    print: "print(@)\n",
    one: "one <- arg_count() + 1\n",
    case: "if (last = @)\n\tprint(@)\n",
    last: "last <- arg_count() + @\n",
    graph: "graph G\nG.E <- {@}\nprint(num_edges(G))\n",
    edge: "(@, #)",
    between_edges: ", ",
    bare_loop: None,
    ..GAL
};
const DOTS: Forms = Forms {
    file: "generated.dots",
    program: "@",
    graph: "#graph g = {@};\nprint(num_edges(g));",
    node: "node n@;\n",
    edge: "n@ --> n#",
    between_edges: ",\n",
    bare_loop: Some("for x in range(1): "),
    ..GAL
};
const YAGL: Forms = Forms {
    file: "generated.ygl",
    graph: "Graph g;\n#g: @;\nprint(g.edges.length);",
    node: "Node n@; g + n@;\n",
    edge: "n@ -> n#",
    bare_loop: GAL.bare_loop,
    ..DOTS
};
const GPL: Forms = Forms {
    file: "generated.gpl",
    graph: "graph g = [@;];\nprint(g.getEdgeCount());",
    edge: "n@ -(2)> n#",
    ..GAL
};
const LANGUAGES: [Forms; 5] = [GAL, TAB_GAL, DOTS, YAGL, GPL];

fn fill(form: &str, first: impl ToString, second: impl ToString) -> String {
    form.replace('#', &second.to_string()).replace('@', &first.to_string())
}

impl Forms {
    fn compile(&self, body: &str) -> Result<Program, Rejection> {
        Program::from_source(self.file, fill(self.program, body, ""), &CompileOptions::default())
    }

    fn assert_prints(&self, body: &str, number: usize) {
        let mut output = Vec::new();
        let outcome = self.compile(body).unwrap().run(&RunOptions::default(), &mut output);
        assert_eq!(outcome.error, None);
        assert_eq!(String::from_utf8(output).unwrap().trim(), number.to_string(), "{}", self.edge);
    }

    fn assert_too_deep(&self, body: &str) {
        let errors = self.compile(body).unwrap_err().to_string();
        assert!(errors.contains("more than 1000 deep") && errors.len() < 1000, "{errors}");
    }
}

#[test]
fn a_sum_has_ten_thousand_terms() {
    for forms in LANGUAGES {
        let print = fill(forms.print, format!("0{}", " + one".repeat(CHAIN)), "");
        forms.assert_prints(&format!("{}{print}", forms.one), CHAIN);
    }
}

#[test]
fn an_else_if_chain_has_ten_thousand_cases() {
    for forms in LANGUAGES {
        let cases: Vec<_> = (1..=CHAIN).map(|case| fill(forms.case, case, "")).collect();
        forms.assert_prints(&(fill(forms.last, CHAIN, "") + &cases.join("else ")), CHAIN);
    }
}

#[test]
fn a_literal_has_many_edges() {
    for forms in LANGUAGES {
        let nodes: String = (0..=EDGES / 50).map(|node| fill(forms.node, node, "")).collect();
        let edges: Vec<_> = (0..EDGES).map(|edge| fill(forms.edge, edge / 50, edge % 50)).collect();
        forms.assert_prints(&fill(forms.graph, edges.join(forms.between_edges), nodes), EDGES);
    }
}

#[test]
fn deep_parentheses_are_refused() {
    for forms in LANGUAGES {
        let nest = |depth| fill(forms.print, "(".repeat(depth) + "1" + &")".repeat(depth), "");
        forms.assert_prints(&nest(998), 1);
        forms.assert_too_deep(&nest(1000));
        forms.assert_too_deep(&nest(FAR_TOO_DEEP));
    }
}

#[test]
fn deep_blocks_are_refused_with_or_without_brackets() {
    for forms in LANGUAGES {
        let print = fill(forms.print, 1, "");
        let Some(bare_loop) = forms.bare_loop else {
            let lines = (0..1002).map(|depth| "\t".repeat(depth) + "while (true)\n");
            forms.assert_too_deep(&(lines.collect::<String>() + &"\t".repeat(1002) + &print));
            continue;
        };
        let opened = "while (true) {".repeat(FAR_TOO_DEEP);
        forms.assert_too_deep(&(opened + &"}".repeat(FAR_TOO_DEEP)));
        forms.assert_too_deep(&(bare_loop.repeat(1002) + &print));
    }
}

#[test]
fn an_import_cycle_ends() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("a.ygl", "import b.ygl\nimport a.ygl\nprint(two());\n");
    write("b.ygl", "import ./a.ygl\nint two() { return 2; }\n");
    let program = Program::from_file(folder.path().join("a.ygl"), &CompileOptions::default());
    let mut output = Vec::new();
    program.unwrap().run(&RunOptions::default(), &mut output);
    assert_eq!(output, b"2\n");
}

#[test]
fn an_oversized_file_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(1 << 40).unwrap();
    let rejection = Program::from_file(file.path(), &CompileOptions::default()).unwrap_err();
    assert!(rejection.to_string().contains("larger than 64 MiB"), "{rejection}");
}
