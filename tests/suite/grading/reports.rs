//! The four reports.

use serde_json::{Value, json};

use super::{SUM, SUM_SUITE, stdout};
use crate::support::Scratch;

const FILES: [&str; 3] = ["junit.xml", "results.json", "scores.csv"];
const FLAGS: [&str; 6] = ["--junit", FILES[0], "--gradescope", FILES[1], "--csv", FILES[2]];

fn text(scratch: &Scratch, file: &str) -> String {
    String::from_utf8(scratch.read(file)).unwrap()
}

/// One submission passes both cases, and the other only the second.
fn small_class() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("suite.toml", format!("{SUM_SUITE}points = 0.2\n[[case]]\nname = 'halts'\npoints = 0.1\n"));
    scratch.write("class/Zoë, B/sum.tasl", SUM).write("class/Al/sum.tasl", "");
    scratch
}

#[test]
fn each_report_has_its_shape() {
    let scratch = small_class();
    scratch.grade_class(&FLAGS).says(1, &[]);
    assert_eq!(
        text(&scratch, "scores.csv"),
        "\u{feff}submission,score,max_score,adds,halts\r\nAl,0.1,0.3,0,0.1\r\n\"Zoë, B\",0.3,0.3,0.2,0.1\r\n"
    );
    let junit = text(&scratch, "junit.xml");
    assert_eq!([junit.matches("<testcase ").count(), junit.matches("<failure ").count()], [4, 1]);
    assert!(junit.contains(r#"<testcase name="halts" classname="Zoë, B"/>"#), "{junit}");
    assert!(junit.contains(r#"<failure message="there is no output">"#), "{junit}");

    scratch.run(&["test", "suite.toml", "class/Al", "--gradescope", "results.json"], "").says(1, &[]);
    let results: Value = serde_json::from_slice(&scratch.read("results.json")).unwrap();
    let scores = |test: &Value| json!([test["name"], test["score"], test["max_score"]]);
    let tests: Value = results["tests"].as_array().unwrap().iter().map(scores).collect();
    assert_eq!(json!([results["score"], tests]), json!([0.1, [["adds", 0, 0.2], ["halts", 0.1, 0.1]]]));
}

#[test]
fn results_do_not_depend_on_the_count_of_jobs() {
    let scratch = small_class();
    let sources = [SUM, "26", "jump 13122 0", "out 3 9", "put"];
    for index in 0..60 {
        scratch.write(&format!("class/{index}/sum.tasl"), sources[index % sources.len()]);
    }
    let [one, many] = ["1", "8"].map(|jobs| {
        let done = scratch.grade_class(&[&FLAGS[..], &["--jobs", jobs, "--max-steps", "20000"]].concat());
        (done, FILES.map(|file| scratch.read(file)))
    });
    assert!(one == many && stdout(&one.0).ends_with("13 of 62 submissions passed every case\n"));
    scratch.grade_class(&["--jobs", "0"]).says(2, &["--jobs"]);
}

#[cfg(unix)]
#[test]
fn names_and_output_stay_text() {
    let scratch = Scratch::new();
    scratch.write("suite.toml", SUM_SUITE.replace("adds", "=SUM(A1)"));
    let names = ["\t=1", " =1", "+1", "-1", "<a b=\"&\">]]>", "=1", "@1", "a\x1b[2J\n\u{ffff}", "a;=1"];
    for name in names {
        let source = "#print \x1b[2J\0<\u{ffff}]]>\n26 / \x1b[2J\u{ffff}";
        scratch.write(&format!("class/{name}/sum.tasl"), source);
    }
    let summary = stdout(scratch.grade_class(&FLAGS).says(1, &[])).to_owned();
    for report in FILES.map(|file| text(&scratch, file)).iter().chain([&summary]) {
        assert!(!report.contains(['\x1b', '\0', '\u{ffff}']), "{report}");
    }
    let junit = text(&scratch, "junit.xml");
    assert!(junit.contains("&lt;a b=&quot;&amp;&quot;&gt;]]&gt;") && !junit.contains("]]>"), "{junit}");

    let table = text(&scratch, "scores.csv");
    assert!(table.lines().next().unwrap().ends_with(",'=SUM(A1)"));
    let cells: Vec<_> = table.lines().skip(1).map(|row| row.strip_suffix(",0,1,0").unwrap()).collect();
    assert_eq!(
        cells,
        ["␉=1", "' =1", "'+1", "'-1", r#""<a b=""&"">]]>""#, "'=1", "'@1", "a␛[2J␊\u{fffd}", "a;'=1"]
    );
}

#[test]
fn a_report_without_a_place_is_refused_before_anything_runs() {
    let scratch = small_class();
    for (file, message) in [("missing/scores.csv", "cannot write"), ("suite.toml", "also the file to read")] {
        let done = scratch.grade_class(&["--junit", "junit.xml", "--csv", file]);
        assert!(done.says(2, &[message]).stdout.is_empty() && !scratch.path("junit.xml").exists());
    }
}

#[cfg(unix)]
#[test]
fn a_report_that_cannot_be_finished_leaves_the_earlier_one() {
    let scratch = small_class();
    scratch.write("junit.xml", "earlier");
    let script = "trap '' XFSZ; ulimit -f 0; oddcore test suite.toml --submissions class --junit junit.xml";
    assert!(stdout(scratch.shell(script).says(2, &["cannot write `junit.xml`"])).contains("Scores"));
    assert_eq!(text(&scratch, "junit.xml"), "earlier");
}

#[test]
fn a_reader_who_leaves_costs_neither_the_reports_nor_the_status() {
    let scratch = small_class();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command =
        scratch.command(&["test", "suite.toml", "--submissions", "class", "--csv", "scores.csv"]);
    assert_eq!(command.stdout(writer).status().unwrap().code(), Some(1));
    assert_eq!(text(&scratch, "scores.csv").lines().count(), 3);
}
