//! Headers, columns, direction and the options that override them.

use galrun_runtime::files::{Format, Separator};

use super::*;

#[test]
fn header_has_usual_names_or_text_above_numbers() {
    assert_reads("From,To\na,b", "", "a>b");
    assert_reads("a,b,km\nx,y,9", "", "x>y=9");
    assert_reads("left right\n1 2", "", "1>2");
    assert_reads("a b\nb c", "", "a>b / b>c");
    assert_reads("a 1\n1 2\n2 a", "", "a>1 / 1>2 / 2>a");
    assert_reads("a b\nfrom to\nto a", "", "a>b / from>to / to>a");
}

#[test]
fn doubtful_header_is_guessed_aloud_or_settled() {
    assert_guesses("boss,aide\nann,bob", "boss>aide / ann>bob", "`header=yes`");
    assert_guesses("s 1\n2 3", "2>3", "line 1 is read as a header");
    assert_guesses("s 1 4\n1 2 3", "s>1=4 / 1>2=3", "line 1 is read as an edge");
    assert_reads("boss,aide\nann,bob", "header=yes", "ann>bob");
    assert_reads("from,to\nann,bob", "header=no", "from>to / ann>bob");
}

#[test]
fn usual_names_pick_the_columns() {
    assert_reads("Weight,Target,id,Source\n2,b,7,a", "", "a>b=2");
    assert_reads("id,from,to\n7,1,2", "", "1>2");
    assert_reads("source,target,kind\na,b,road", "", "a>b");
    assert_reads("# target source\n1 2", "", "2>1");
    assert_reads("# from 2020 to\n1 2 3", "", "1>2=3");
    assert_reads("source,target,weight\na,b,", "", "a>b");
    assert_reads("from,to,# of trips\na,b,3", "", "a>b=3");
}

#[test]
fn options_pick_the_columns() {
    let table = "a,b,km,toll\nx,y,9,2";
    assert_reads(table, "source=b, target=A, weight=toll", "y>x=2");
    assert_reads(table, "source=2, weight=3", "y>x=9");
    assert_reads("5 1 2", "weight=1", "1>2=5");
    assert_reads("from,to,\"km, road\"\nx,y,9", "weight='km, road'", "x>y=9");
    assert_reads("1 2 0.5\n2 3 n/a\n3 4", "unweighted", "1>2 / 2>3 / 3>4");
}

#[test]
fn unread_numbers_are_pointed_out() {
    assert_guesses("from,to,km,toll\nx,y,9,2", "x>y", "column 3 (`km`) is not read as the weight");
    assert_guesses("from,to,cost\nx,y,$9", "x>y", "is not read as the weight");
    assert_guesses("km,a,b\n9,x,y", "9>x", "`source=` and `target=`");
    assert_guesses("1 2 3 4", "1>2=3", "of 4 columns");
}

#[test]
fn row_labels_of_pandas_and_r_are_not_ends() {
    assert_reads(",a,b,km\n0,x,y,9", "", "x>y=9");
    assert_reads("\"from\" \"to\"\n\"1\" \"x\" \"y\"\n\"2\" \"y\" \"z\"", "", "x>y / y>z");
}

#[test]
fn networkx_attributes() {
    let file = "1 2 {'weight': 2.5, 'km': np.int64(4)}\n2 3 {}\n";
    assert_reads(file, "", "1>2=2.5 / 2>3=1");
    assert_reads(file, "weight=km", "1>2=4 / 2>3=1");
    assert_reads("1 2 {}\n2 3 {}", "", "1>2 / 2>3");
}

#[test]
fn direction() {
    assert!(graph("1 2", "").directed);
    assert!(!graph("1 2", " Undirected ").directed);
    let konect = "% sym posweighted\n% 2 3 3\n1 2 5 1200\n2 3 6 1300\n";
    assert_reads(konect, "", "1>2=5 / 2>3=6");
    assert!(!graph(konect, "").directed);
    assert!(graph(konect, "directed").directed);
    assert!(graph("% asym unweighted\n1 2", "").directed);
    assert_guesses("% bip unweighted\n1 1", "1>1", "bipartite");
    assert_guesses("# Undirected graph: x\n1 2", "1>2", "read as directed");
    assert_guesses("Source,Target,Type\na,b,Undirected", "a>b", "read as directed");
}

#[test]
fn repeats_and_loops_are_left_to_the_graph_builder() {
    assert_reads("p q 8\np q 3\nq q 1", "simple", "p>q=8 / p>q=3 / q>q=1");
    assert!(graph("p q", "simple").simple);
    assert!(!graph("p q", "").simple);
}

#[test]
fn decisions_are_recorded() {
    let decisions = graph("# roads\nkm;to;from\n1;a;b", "weight=km").decisions;
    assert_eq!((decisions.format, decisions.encoding), (Format::Csv, "UTF-8"));
    let table = decisions.table.unwrap();
    assert_eq!((table.separator, table.header_line), (Separator::Character(b';'), Some(2)));
    assert_eq!((table.source.index, table.target.index), (2, 1));
    assert_eq!(table.weight.unwrap().name.unwrap(), "km");
}
