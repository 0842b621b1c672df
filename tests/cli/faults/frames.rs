//! Compiled code with very large frames, which must behave as it does when it is interpreted.

use crate::{Finished, Folder};

/// Leaves each stack a few hundred megabytes, so that large frames soon fill it.
const SCARCE_ADDRESS_SPACE: &str = "-v 4000000";
const COMPILING: [&[&str]; 2] = [&["--jit=eager"], &["--jit-threshold", "2"]];

fn listed(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(", ")
}

/// A function `wide` of that many parameters, which is recursive and so is never inlined, and a
/// call that passes it `n` for each.
fn wide_function_and_call(width: usize) -> (String, String) {
    let params = listed(width, |index| format!("int a{index}"));
    let zeros = listed(width, |_| "0".into());
    let function = format!("void wide({params}) {{ if (a0 > 0) {{ wide({zeros}); }} }}\n");
    (function, format!("wide({});\n", listed(width, |_| "n".into())))
}

/// Runs `source` in each tier, checks that they agree, and returns how it ended.
fn agreed_ending(source: &str) -> Finished {
    let folder = Folder::with(&[("program.gal", source)]);
    let run = |tier: &[&str]| {
        folder.limited(SCARCE_ADDRESS_SPACE, &[tier, &["--threads", "2", "program.gal"]].concat())
    };
    let interpreted = run(&["--interp"]);
    for tier in COMPILING {
        assert_eq!(run(tier), interpreted, "{tier:?}");
    }
    interpreted
}

#[test]
fn endless_recursion_with_many_wide_calls_reaches_the_depth_limit() {
    let (wide, call) = wide_function_and_call(1000);
    let calls = call.repeat(40);
    let source = format!(
        "{wide} int deep(int n) {{ if (n < 0) {{ {calls} }} return deep(n + 1) + 1; }}
        void main() {{ print(deep(arg_count())); }}"
    );
    let finished = agreed_ending(&source);
    assert_eq!(finished.status, 1);
    assert!(
        finished.stderr.starts_with("error: calls nest more than 2000000 deep"),
        "{finished:?}"
    );
}

/// At 8 KB for each call, 50,000 calls are more than the machine stack holds.
#[test]
fn deep_recursion_with_large_frames_returns_from_loops_and_threads() {
    let (wide, call) = wide_function_and_call(1000);
    let source = format!(
        "{wide} int deep(int n, ref list<int> path) {{
            int total;
            for (i in range(3)) {{
                if (n < 0) {{ {call} }}
                if (i == 2 && n < 50000) {{ append(path, n); total += deep(n + 1, path) + 1; }}
            }}
            return total;
        }}
        int measure() {{ list<int> path; int depth = deep(arg_count(), path); return depth + len(path); }}
        void main() {{
            int sum;
            parallel for (i in range(4)) {{ sum += measure(); }}
            print(measure(), sum);
        }}"
    );
    assert_eq!(agreed_ending(&source), Finished::printing("100000 400000\n"));
}

#[test]
fn a_function_may_have_more_parameters_than_compiled_code_can_pass() {
    for width in [7990, 8300] {
        let (wide, call) = wide_function_and_call(width);
        let source =
            format!("{wide} void main() {{ for (n in range(5)) {{ {call} }} print('done'); }}");
        assert_eq!(agreed_ending(&source), Finished::printing("done\n"));
    }
}

/// Each value lives across the call, and so needs a spill slot: over 256 KiB in all.
#[test]
fn a_function_with_too_many_spill_slots_stays_interpreted() {
    const LAST: u64 = 34_000;
    let values: String =
        (1..=LAST).map(|k| format!("float a{k} = to_float(n) * {k}.0;\n")).collect();
    let sums: String = (1..=LAST).map(|k| format!("total += a{k};\n")).collect();
    let source = format!(
        "float many(int n) {{
            {values} if (n == 0) {{ return 0.0; }} float total = many(n - 1); {sums} return total;
        }}
        void main() {{ print(to_int(many(2 + arg_count()))); }}"
    );
    let sum = (2 + 1) * LAST * (LAST + 1) / 2;
    assert_eq!(crate::run(&["--jit=eager"], &source), Finished::printing(&format!("{sum}\n")));
    let listing = crate::run(&["--emit", "clif"], &source).stdout;
    assert!(listing.contains("\"many\"\n; too large to compile"), "{listing}");
}
