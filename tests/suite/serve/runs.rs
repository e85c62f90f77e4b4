//! Running and debugging as the page does it.

use serde_json::{Value, json};

use super::{COUNT, FLOOD, console, register, serve, steps};
use crate::support::Scratch;

const ADDER: &str = ".A 1 .B 1\n#print ? \ninp A 1\ninp B 1\naddV A B\nout A 1\nkill\n";

#[test]
fn every_example_builds_unless_it_leaves_the_machine() {
    let server = serve(&Scratch::new(), &[]);
    let (tab, workbench) = (server.tab(), server.api("GET", "workbench", "").json());
    let machines = workbench["machines"].as_array().unwrap();
    assert_eq!(machines.len(), 5);
    for machine in machines {
        let examples = machine["examples"].as_array().unwrap();
        assert!(!examples.is_empty() && machine["reference"] != "", "{}", machine["name"]);
        for example in examples {
            let update = tab.load(example["name"].as_str().unwrap(), example["text"].as_str().unwrap());
            let problems = update["problems"].to_string();
            assert!(
                update["status"] == "ready" || problems.contains("untrusted"),
                "{}: {problems}",
                example["name"]
            );
        }
    }
}

#[test]
fn an_error_is_placed_in_the_units_of_a_browser() {
    let server = serve(&Scratch::new(), &[]);
    let update = server.tab().load("a.frs", "flip\n#_ 🙂 _# nowhere\n");
    assert_eq!(update["problems"][0]["place"], json!({ "file": null, "line": 2, "start": 9, "end": 16 }));
    assert_eq!([&update["status"], &update["state"]], [&json!("broken"), &Value::Null]);
}

#[test]
fn a_run_moves_both_ways_between_breakpoints() {
    let server = serve(&Scratch::new(), &[]);
    let tab = server.tab();
    tab.load("a.ram", COUNT);
    assert_eq!(
        tab.command(json!({ "do": "break", "lines": [4, 99] }))["state"]["idle_breakpoints"],
        json!([99])
    );
    for (button, step, a, line) in [
        ("run", 2, 1, 4),
        ("continue", 6, 2, 4),
        ("step", 7, 2, 5),
        ("next-line", 8, 2, 6),
        ("continue-back", 6, 2, 4),
        ("step-back", 5, 1, 3),
    ] {
        let update = tab.press(button);
        assert_eq!((steps(&update), register(&update, "a")), (step, a), "{button}");
        assert_eq!(update["state"]["next"]["place"]["line"], line, "{button}");
    }
    let end = tab.command(json!({ "do": "goto", "step": 1000 }));
    assert_eq!((steps(&end), &end["status"]), (14, &json!("halted")));
    let earlier = tab.command(json!({ "do": "goto", "step": 3 }));
    assert_eq!((steps(&earlier), &earlier["state"]["furthest"]), (3, &json!(14)));
    let table =
        json!({ "address": "256", "words": ["1", "1", "2", "3"], "name": "grid", "columns": 2, "length": 4 });
    assert_eq!(
        [&earlier["state"]["tables"], &earlier["state"]["stores"]],
        [&json!([table]), &json!(["256"])]
    );
}

#[test]
fn a_breakpoint_on_the_first_instruction_stops_a_run_there() {
    let server = serve(&Scratch::new(), &[]);
    let tab = server.tab();
    tab.load("a.ram", COUNT);
    tab.command(json!({ "do": "break", "lines": [1] }));
    assert_eq!(steps(&tab.press("run")), 0);
    assert_eq!(tab.press("continue")["status"], "halted");
}

#[test]
fn an_edit_changes_the_future_and_the_pictures() {
    let server = serve(&Scratch::new(), &[]);
    let tab = server.tab();
    tab.load("a.ram", COUNT);
    let windows = json!([{ "at": "grid + 3", "words": 1 }, { "at": "0xffff", "words": 2 }]);
    tab.command(json!({ "do": "show", "windows": windows, "picture": { "kind": "profile" } }));
    assert_eq!(tab.press("run")["picture"]["report"]["steps"], 14);

    tab.command(json!({ "do": "goto", "step": 1 }));
    tab.command(json!({ "do": "set", "target": { "register": "a" }, "value": "1 + 1" }));
    let edited = tab.command(json!({ "do": "set", "target": { "address": "259" }, "value": "'A'" }));
    assert_eq!(edited["state"]["furthest"], 1);
    assert_eq!(edited["state"]["windows"][0]["words"], json!(["65"]));
    assert_eq!(edited["state"]["windows"][1]["words"], json!(["0", null]));
    let end = tab.press("continue");
    assert_eq!((steps(&end), &end["picture"]["report"]["mix"].as_array().unwrap().len()), (6, &4));
}

#[test]
fn the_pictures_agree_with_the_command_line() {
    let scratch = Scratch::new();
    scratch.write("a.tasl", ADDER);
    let server = serve(&scratch, &[]);
    let tab = server.tab();
    tab.load("a.tasl", ADDER);
    tab.command(json!({ "do": "input", "text": "3 4\n" }));
    tab.press("run");
    for kind in ["profile", "pipeline", "cache"] {
        let expected: Value =
            serde_json::from_str(scratch.run(&[kind, "--json", "a.tasl"], "3 4\n").text()).unwrap();
        let update = tab.command(json!({ "do": "show", "windows": [], "picture": { "kind": kind } }));
        for (key, value) in expected.as_object().unwrap() {
            assert_eq!(&update["picture"]["report"][key], value, "{kind}: {key}");
        }
    }
}

#[test]
fn the_pipeline_diagram_follows_each_step() {
    let server = serve(&Scratch::new(), &[]);
    let tab = server.tab();
    tab.load("a.ram", COUNT.replace("-3at", "-9at"));
    tab.command(json!({ "do": "show", "windows": [], "picture": { "kind": "pipeline" } }));
    let stepped: Vec<_> = (0..30).map(|_| tab.press("step")["picture"].take()).collect();
    // Going back draws each picture afresh.
    for expected in stepped[..29].iter().rev() {
        assert_eq!(&tab.press("step-back")["picture"], expected);
    }
    let rows = stepped[29]["report"]["diagram"].as_array().unwrap();
    assert_eq!(
        rows.iter().filter_map(|row| row["step"].as_u64()).collect::<Vec<_>>(),
        Vec::from_iter(7..=30)
    );
}

#[test]
fn a_program_waits_for_input_and_asks_only_once() {
    let server = serve(&Scratch::new(), &[]);
    let tab = server.tab();
    tab.load("a.tasl", ADDER);
    assert_eq!(tab.press("run")["status"], "input");
    assert_eq!(tab.command(json!({ "do": "input", "text": "3\n" }))["status"], "input");
    assert_eq!(console(&tab.command(json!({ "do": "input", "text": "4\nunread\n" }))), "? 3\n4\n7\n");
    assert_eq!(console(&tab.press("continue-back")), "");
    assert_eq!(console(&tab.press("continue")), "? 3\n4\n7\n");

    assert_eq!(tab.press("run")["status"], "input");
    assert_eq!(console(&tab.press("end-input")), "? 0\n");
}

#[test]
fn a_flood_can_be_stopped_and_disturbs_no_other_tab() {
    let server = serve(&Scratch::new(), &[]);
    let (flooded, calm) = (server.tab(), server.tab());
    flooded.load("a.ram", FLOOD);
    let running =
        flooded.wait_for(flooded.post(json!({ "do": "run" })).json(), |update| steps(update) > 10_000);

    calm.load("a.ram", COUNT);
    let halted = calm.press("run");
    assert_eq!((register(&halted, "a"), console(&halted)), (3, String::new()));

    let unmoved = flooded.post(json!({ "do": "break", "lines": [1] })).json();
    assert_eq!(flooded.wait_for(unmoved, |update| steps(update) > steps(&running))["status"], "running");
    let stopped = flooded.press("stop");
    assert_eq!(stopped["status"], "paused");
    assert_eq!(console(&stopped), "Earlier output is not kept.".to_owned() + &"x\n".repeat(2000));
    assert_eq!(steps(&flooded.press("step-back")), steps(&stopped) - 1);
}

#[cfg(target_os = "linux")]
#[test]
fn closing_a_tab_ends_its_thread() {
    let server = serve(&Scratch::new(), &[]);
    let threads = || std::fs::read_dir(format!("/proc/{}/task", server.child.id())).unwrap().count();
    let (before, tab) = (threads(), server.tab());
    tab.command(json!({ "do": "load", "name": "a.ram", "machine": "rascii", "text": FLOOD }));
    assert_eq!(tab.post(json!({ "do": "run" })).json()["status"], "running");
    assert!(threads() > before);
    server.api("DELETE", &tab.path, "");
    let mut looks = (0..6000).inspect(|_| std::thread::sleep(std::time::Duration::from_millis(10)));
    assert!(looks.any(|_| threads() == before));
}

#[test]
fn faults_and_limits_end_a_run_at_their_line() {
    let server = serve(&Scratch::new(), &["--max-steps", "14", "--max-memory", "1M"]);
    let tab = server.tab();
    let allocate = ".import allocate\nPUSH_IMM 2000000\nCALL_FFI allocate\nHALT\n";
    tab.load("a.ram", COUNT);
    assert_eq!(tab.press("run")["status"], "halted");
    for (name, source, status, words, line) in [
        ("a.ram", format!("N\n{COUNT}"), "limit", "step limit", 8),
        ("a.gtkasm", allocate.to_owned(), "limit", "memory limit", 3),
        ("a.ram", "N\n/10a\n".to_owned(), "fault", "zero", 2),
    ] {
        tab.load(name, source);
        let update = tab.press("run");
        let failure = &update["state"]["failure"];
        assert_eq!((&update["status"], &failure["place"]["line"]), (&json!(status), &json!(line)));
        assert!(failure["message"].as_str().unwrap().contains(words), "{failure}");
        assert_eq!(tab.press("step-back")["state"]["failure"], Value::Null);
    }
}

#[test]
fn an_endless_run_pauses_at_the_timeout() {
    let server = serve(&Scratch::new(), &["--timeout", "0.05"]);
    let tab = server.tab();
    tab.load("a.ram", FLOOD);
    assert_eq!(tab.press("run")["summary"], "Paused at the time limit");
}

#[test]
fn an_update_holds_bounded_messages_and_tables() {
    let server = serve(&Scratch::new(), &[]);
    let tab = server.tab();
    let last_message = |count| {
        let update = tab.load("a.gtkasm", "WRONG\n".repeat(count));
        update["problems"].as_array().unwrap().last().unwrap()["message"].to_string()
    };
    assert!(last_message(100).contains("WRONG") && last_message(101).contains("only the first 100"));

    for (tables, words, shown) in [(64, 1, (64, 1)), (65, 1, (64, 1)), (8, 256, (8, 256)), (9, 257, (8, 256))]
    {
        let source: String = (1..=tables).map(|table| format!("data: {} {words}\n", 300 * table)).collect();
        let update = tab.load("a.ram", source);
        let tables = update["state"]["tables"].as_array().unwrap();
        assert_eq!((tables.len(), tables[0]["words"].as_array().unwrap().len()), shown);
    }
}

#[test]
fn an_endless_macro_gives_way_to_stop_and_to_the_next_text() {
    let server = serve(&Scratch::new(), &[]);
    let tab = server.tab();
    let text = "(define-macro (spin) (while #t (str (range 0 9999))))\n(spin)\n";
    let endless = json!({ "do": "load", "name": "a.gtkml", "machine": "gtkml", "text": text });
    assert_eq!(tab.post(endless.clone()).json()["status"], "building");
    assert_eq!(tab.press("stop")["summary"], "Not built");
    tab.post(endless);
    assert_eq!(tab.load("a.gtkml", "(println 1)")["status"], "ready");
}
