//! Classic GAL: edges, nodes, lists of edges, and the original library.

use crate::generator::rule::{Rule, library, rule};

pub fn rules() -> Vec<Rule> {
    let typed = [("i", "int"), ("s", "string"), ("e", "edge"), ("n", "node")].map(typed_lists);
    [edges_and_nodes(), typed.to_vec()].concat()
}

fn edges_and_nodes() -> Vec<Rule> {
    vec![
        rule(4, "edge", r#"|"s`digit`", `digit`, "s`digit`"|"#),
        rule(4, "edge", "|`string`, `int`, `string`|"),
        rule(1, "key edge", r#"|"a", `int` % 3, to_string(`int` % 3)|"#),
        rule(1, "node", "|`string`:(`int`, `string`)(`digit`, `string`)|"),
        rule(1, "int", "weight(`edge`)"),
        rule(1, "int", "streq(`string`, `string`)"),
        rule(1, "string", "src(`edge`)"),
        rule(1, "string", "dest(`edge`)"),
        rule(1, "bool", "(`list<edge>` ==. `list<edge>`)").costing(100),
        rule(2, "list<edge>", "(`list<edge>` -. `edge`)").costing(5),
        rule(2, "list<edge>", "(`edge` +. `edge`)"),
        library(
            "print(create_graph_node([`node`, `node`]) -. `node`, `list<edge>` +. `node`, \
             `node` ==. `node`);",
        ),
        library(
            "print(get_heaviest_edge(`node`), get_heaviest_graph_edge([`node`]), \
             get_most_edges_node([`node`, `node`]));",
        ),
        library(
            "print_int(`int`); print_str(source(`edge`)); print_edge(`edge`); print_endline(); \
             print_line(`string`); print_sl_len([`string`]);",
        ),
    ]
}

fn typed_lists((letter, ty): (&str, &str)) -> Rule {
    let template = format!(
        "Xlist `own list` = Xadd(`{ty}`, Xadd_back([`{ty}`], `{ty}`)); \
         print_Xlist(Xconcat(Xrev(Xnext(`0`)), Xpop(`0`))); print(Xlength(`0`), Xpeek(`0`));"
    );
    library(&template.replace('X', letter))
}
