//! Files as people save them give the same graph as clean ones.

use encoding_rs::{SHIFT_JIS, WINDOWS_1252};

use super::*;

const CLEAN: &str = "source,target,weight\nNew York,Bø,2.5\nBø,Ås,3\n";
const CLEAN_EDGES: &str = "New York>Bø=2.5 / Bø>Ås=3";

#[test]
fn byte_order_mark_is_not_part_of_an_id() {
    let graph = graph("\u{feff}5 6\n6 7\n7 5", "");
    assert_eq!(names(&graph), ["5", "6", "7"]);
}

#[test]
fn utf16_in_either_order_with_or_without_a_mark() {
    for mark in ["", "\u{feff}"] {
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let text = format!("{mark}From;To;Weight\r\nÅs;Bø;2,5\r\n");
            let bytes: Vec<u8> = text.encode_utf16().flat_map(to_bytes).collect();
            assert_eq!(edges(&graph(&bytes, "")), "Ås>Bø=2.5");
            assert_eq!(edges(&graph(&bytes, "encoding=utf-16")), "Ås>Bø=2.5");
        }
    }
}

#[test]
fn legacy_encoding_is_guessed_aloud_or_named() {
    let bytes = WINDOWS_1252.encode("From;To;Weight\nÅs;Bø;2,5").0;
    let guessed = graph(&bytes, "");
    assert_eq!((&*edges(&guessed), guessed.decisions.encoding), ("Ås>Bø=2.5", "windows-1252"));
    assert!(guessed.notes[0].contains("`encoding=`"));
    assert!(graph(&bytes, "encoding=latin-1").notes.is_empty());
    assert_eq!(edges(&graph(SHIFT_JIS.encode("東京 大阪").0, "encoding=shift_jis")), "東京>大阪");
}

#[test]
fn line_ends_separators_and_padding() {
    for line_end in ["\n", "\r\n", "\r", "\r\r\n", "\n\n", " \n", "\n,,\n", ",\n"] {
        for separator in [",", ";", "\t", "|", " , ", "; ", " \t", ",\u{a0}"] {
            let saved = CLEAN.replace('\n', line_end).replace(',', separator);
            assert_reads(&saved, "", CLEAN_EDGES);
        }
    }
}

#[test]
fn spreadsheet_dressing() {
    for saved in [
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        format!("\"sep=,\"\n{CLEAN}"),
        format!("```csv\n{CLEAN}```\n"),
        format!("{CLEAN}\u{1a}"),
        format!(",{}", CLEAN.replace('\n', "\n,")),
        CLEAN.replace("source,target,weight", "SRC,Dst,WEIGHT"),
        CLEAN.replace("source,target,weight", "\"Source\" , \"Target\" , \"Weight\""),
    ] {
        assert_reads(&saved, "", CLEAN_EDGES);
    }
}

#[test]
fn title_is_skipped_aloud() {
    for title in ["Roads\n", "Roads from A to B\n\n", "Roads, 2024\n", "Roads,,\nBy:,me,\n,,\n"] {
        assert_guesses(&format!("{title}{CLEAN}"), CLEAN_EDGES, "line 1, `Roads");
    }
    assert_guesses("Roads\na,b,km\nx,y,9\ny,z,1\n", "x>y=9 / y>z=1", "title");
    assert_guesses("Road map\nfrom to\n1 2\n", "1>2", "title");
    assert_guesses("Road map\nsource target\na b\n", "a>b", "title");
    assert_guesses("Roads\n\na,b\nb,c\n", "a>b / b>c", "title");
    assert_guesses("My own road map\n1 2\n2 3\n", "1>2 / 2>3", "title");
}

#[test]
fn joined_files_repeat_their_header() {
    let twice = format!("{CLEAN_EDGES} / {CLEAN_EDGES}");
    assert_guesses(&format!("{CLEAN}\u{feff}{CLEAN}"), &twice, "line 4 repeats the header");
}

#[test]
fn spaces_and_tabs_mix() {
    for saved in ["  1   2\n 2\t3 \n", "1\t\t2\n2\t\t3\n", "1\t2\n2 3\n", "1\t2 # a, b\n2\t3\n"] {
        assert_reads(saved, "", "1>2 / 2>3");
    }
    assert_reads("1\t2 5\n2\t3 6\n", "", "1>2=5 / 2>3=6");
    assert_reads("a b\tc d\nc d\te f\n", "", "a b>c d / c d>e f");
}

#[test]
fn quotes() {
    assert_reads("\"San José, CR\",Lima,4", "", "San José, CR>Lima=4");
    assert_reads("\"a, b\" \"c d\" 1\n\"c d\"\te 2", "", "a, b>c d=1 / c d>e=2");
    assert_reads("\"say \"\"hi\"\"\",\"two\r\nlines\"", "", "say \"hi\">two\nlines");
    assert_reads("\"Big\" Al\t5\" nail\t1", "", "\"Big\" Al>5\" nail=1");
}

#[test]
fn hash_starts_a_comment_only_at_the_start_of_a_field() {
    assert_reads("c#7 x\ny z#9", "", "c#7>x / y>z#9");
    assert_reads("# a, b\n% c\n1 2 # x, y\n  # z\n2 3", "", "1>2 / 2>3");
    assert_reads("\"#a\",b", "", "#a>b");
    assert_guesses("a,b\n#tag,a\nb,a", "a>b / b>a", "line 2 is skipped as a comment");
    assert_guesses("1,2\n#N/A,3", "1>2", "line 2 is skipped as a comment");
}

#[test]
fn weights_in_local_spelling() {
    assert_reads("1 2 0,5\n2 3 1,250", "", "1>2=0.5 / 2>3=1.25");
    assert_reads("a;b;1.234,5\nb;c;2.000\nc;d;1 000", "", "a>b=1234.5 / b>c=2000 / c>d=1000");
    assert_reads("a,b,\"1,234.5\"\nb,c,\"2,000\"", "", "a>b=1234.5 / b>c=2000");
    assert_reads("a b \u{2212}2\nb c +1e3\nc d 1.234", "", "a>b=-2 / b>c=1000 / c>d=1.234");
}

#[test]
fn ambiguous_weight_is_guessed_aloud_or_settled() {
    assert_guesses("a;b;1,234", "a>b=1.234", "`decimal=point` or `decimal=comma`");
    assert_guesses("a,b,\"1,234\"", "a>b=1234", "is read as 1234");
    assert_reads("a;b;1,234", "decimal=point", "a>b=1234");
    assert_reads("a;b;1.234", "decimal=comma", "a>b=1234");
}

#[test]
fn ambiguous_separator_is_guessed_aloud_or_settled() {
    assert_guesses("Doe, J;Roe, K", "Doe, J>Roe, K", "`separator=comma` also fits");
    assert_guesses("a\tb 1\nb\tc 2", "a>b 1 / b>c 2", "`separator=space` also fits");
    assert_reads("a,b c", "separator=space", "a,b>c");
    assert_reads("a;b,c", "separator=,, directed", "a;b>c");
    assert_reads("a:b", "separator=:", "a>b");
}
