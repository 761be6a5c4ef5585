//! Files as people really save them.

use crate::support::*;
use ratiocert::{DecimalMark, Instance, TraceFormat};

fn expected() -> Vec<Vec<ratiocert::Rational>> {
    vec![vec![number("1.5"), number("-2")], vec![number("1234.25"), number("0.003")]]
}

fn utf16(text: &str, big_endian: bool) -> Vec<u8> {
    text.encode_utf16().flat_map(|unit| if big_endian { unit.to_be_bytes() } else { unit.to_le_bytes() }).collect()
}

#[test]
fn every_spelling_of_a_trace_gives_the_same_numbers() {
    let clean = "time,pos x,höhe\n0,1.5,-2\n1,1234.25,3e-3\n";
    let spellings: Vec<Vec<u8>> = vec![
        clean.into(),
        format!("\u{feff}{clean}").into(),
        utf16(&format!("\u{feff}{clean}"), false),
        utf16(&format!("\u{feff}{clean}"), true),
        utf16(clean, false),
        clean.chars().map(|letter| letter as u8).collect(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.replace(',', "\t").into(),
        clean.replace(',', ";").replace('.', ",").into(),
        format!("Flight 7, pos x and höhe\n\n{clean}").into(),
        format!("# {clean}").into(),
        clean.replace('\n', "\n\n,,\n").into(),
        clean.replace("-2", "\u{2212}2").into(),
        clean.replace("pos x,höhe", " Pos_X , HÖHE ").into(),
        clean.replace("1234.25", "\"1,234.25\"").into(),
        "sep=;\ntime;pos x;höhe;\n0;1,5;-2;\n1;1.234,25;0,003;\n".into(),
        "# time pos_x höhe\n0  1.5 -2\n1 1234.25   0.003".into(),
    ];
    let desk = Desk::new();
    for (index, bytes) in spellings.iter().enumerate() {
        let rows =
            TraceFormat::new().columns(["pos x", "höhe"]).read(desk.write("trace.csv", bytes).path("trace.csv"), 2);
        assert_eq!(rows.unwrap_or_else(|fault| panic!("spelling {index}: {fault}")), expected(), "spelling {index}");
    }
}

#[test]
fn a_header_is_optional_when_no_columns_are_named() {
    for text in [
        "1.5,-2\n1234.25,0.003",
        "a,b\n1.5,-2\n1234.25,0.003",
        "# a b\n1.5 -2\n1234.25 0.003",
        "My run\na;b\n1,5;-2\n1234,25;0,003",
    ] {
        assert_eq!(TraceFormat::new().parse(text, 2).unwrap(), expected(), "{text}");
    }
}

#[test]
fn one_column_may_have_a_title_or_a_trailing_comma() {
    for text in ["My run\n\"\"\ny\n1.5\n2\n", "y,\n1.5,\n2,\n", "y\n1,5\n2\n"] {
        assert_eq!(TraceFormat::new().parse(text, 1).unwrap(), [[number("1.5")], [number("2")]], "{text}");
    }
}

#[test]
fn no_row_is_dropped_or_guessed_at() {
    let named = || TraceFormat::new().columns(["b"]);
    let cases = [
        (named(), "a,b\n1,2\n\n3,\n", "row 4, column `b`: the value is missing"),
        (named(), "a,b\n1,NaN\n", "row 2, column `b`: the value is missing"),
        (named(), "b\n1\n\"\"\n2\n", "row 3, column `b`: the value is missing"),
        (named(), "a,b\n1,2\n3,x\n", "row 3, column `b`"),
        (named(), "a,b\n1,2\nTotal,2\n", "row 3: `Total` looks like a summary"),
        (TraceFormat::new(), "y\n#DIV/0!\n2\n", "row 2"),
        (TraceFormat::new(), "y\nabout 1.5\n2\n", "row 2"),
        (TraceFormat::new(), "y\n\"\"\n2\n", "row 2, column 1: the value is missing"),
        (named(), "a,b\n1,2,5\n", "row 2: has 3 cells"),
        (named(), "a;b\n1;1,234\n", "ambiguous"),
        (named(), "a;b\n1;1.234\n", "ambiguous"),
        (named(), "a;b\n1;0,5\n2;0.5\n", "row 3"),
        (named(), "b,b\n1,2\n", "several columns"),
        (TraceFormat::new().columns(["vaule"]), "time,value\n1,2\n", "did you mean `value`"),
        (TraceFormat::new(), "1.O\n2\n", "row 1"),
        (TraceFormat::new(), "NA\n2\n", "row 1, column 1: the value is missing"),
        (TraceFormat::new(), "a,b\n1,5\n", "one number or two columns"),
    ];
    for (format, text, reason) in cases {
        let fault = format.parse(text, 1).unwrap_err().to_string();
        assert!(fault.contains(reason), "{text:?}: {fault}");
    }
    assert_eq!(named().decimal(DecimalMark::Comma).parse("a;b\n1;1,234\n", 1).unwrap(), [[number("1.234")]]);
}

#[test]
fn json_and_toml_from_windows_editors_open() {
    let windows = |name: &str| {
        utf16(
            &format!(
                "\u{feff}{}",
                std::fs::read_to_string(project("examples/files").join(name)).unwrap().replace('\n', "\r\n")
            ),
            false,
        )
    };
    let desk = Desk::new();
    assert_eq!(
        Instance::read(desk.write("a.json", windows("instance.json")).path("a.json")).unwrap(),
        Instance::read(project("examples/files/instance.json")).unwrap()
    );
    assert_eq!(
        ratiocert::Claim::read(desk.write("a.toml", windows("claim.toml")).path("a.toml")).unwrap().id(),
        "robd-bound"
    );
}

#[test]
fn bare_decimals_are_exact_in_json_and_toml() {
    let long = "0.100000000000000000000000000001";
    let file =
        format!(r#"{{"delay": 1.0, "switching": {{"linear": [[[1]]]}}, "curvature": [[1]], "targets": [[{long}]]}}"#);
    assert_eq!(Instance::from_json(&file).unwrap().targets()[0][0], number(long));
    let algorithm = ratiocert::Algorithm::from_toml(&format!(
        "name = 'a'\naction = 'x'\n[parameters]\nw = {{ default = {long} }}\n[observe]\nx = 'prox(x, w)'"
    ))
    .unwrap();
    assert_eq!(algorithm.with([]).unwrap().parameter("w"), Some(&number(long)));
}
