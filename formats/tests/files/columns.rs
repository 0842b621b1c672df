//! Headers, columns, direction and the options that override them.

use galrun_formats::{Format, Separator};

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
    assert_guesses(",0,1\n0,a,b\n1,b,c", "a>b / b>c", "line 1 is read as a header");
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
fn weights_that_stand_in_for_a_missing_end_are_pointed_out() {
    assert_guesses("source,weight\na,2.5", "a>2.5", "column 2 (`weight`) is read as an end");
    assert_guesses("Weight,to\n3,a\n4,b", "3>a / 4>b", "column 1 (`Weight`) is read as an end");
    assert_reads("source,weight\na,2.5", "source=source, target=weight", "a>2.5");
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

#[test]
fn a_value_in_a_column_may_start_with_a_hash() {
    assert_reads("source,target,color,weight\na,b,#ff0000,5", "", "a>b=5");
    assert_reads("source\ttarget\tlabel\tweight\na\tb\t#1\t5", "", "a>b=5");
    assert_reads("source,target,#calls,weight\na,b,3,7", "", "a>b=7");
    assert_reads("source,target\na,#rust\nb,c,#remark\nc,d,# remark", "", "a>#rust / b>c / c>d");
    assert_guesses("source,target\nc,d\n#rust,#go", "c>d", "line 3 is skipped as a comment");
    assert_guesses("a b 1\n#x #y 2", "a>b=1", "line 2 is skipped as a comment");
}

#[test]
fn numbers_that_r_and_pandas_add_are_not_vertices() {
    assert_reads("\"V1\" \"V2\"\n\"1\" 10 20\n\"2\" 20 30", "", "10>20 / 20>30");
    assert_reads("from\tto\n1\ta\tb\n2\tb\tc\n3\tc\ta", "", "a>b / b>c / c>a");
    assert_guesses("0,1,2\na,b,5\nb,c,6", "a>b=5 / b>c=6", "line 1 is read as a header");
    assert_reads("0,1,2\n1,2,5\n2,3,6", "", "0>1=2 / 1>2=5 / 2>3=6");
}

#[test]
fn ends_that_may_lie_in_other_columns_are_guessed_aloud() {
    let note = "`source=` and `target=` settle it";
    assert_guesses("id,u,v\n1,10,20\n2,20,30", "1>10=20 / 2>20=30", note);
    assert_guesses("a\tknows\tb\nb\tknows\tc", "a>knows / b>knows", note);
    assert_reads("id,u,v\n1,10,20", "source=u, target=v", "10>20");
    assert_reads("id,parent,weight\n1,7,2", "", "1>7=2");
}
