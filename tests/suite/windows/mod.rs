//! The language's windows, on real GTK 4. `.ci/windows` installs what they need and runs them.

#![cfg(target_os = "linux")]

mod desktop;
mod markup;
mod mistakes;

use crate::support::{ENGINES, Scratch, finish};
use desktop::{Desktop, isolated};

#[test]
#[ignore = "needs GTK 4, Xvfb and xdotool"]
fn a_click_on_the_greeting_ends_it() {
    let desktop = Desktop::new();
    desktop.scratch.run(&["asm", "greeting.gtkml", "-o", "greeting.gtkbc"], "").text();
    for file in ["greeting.gtkml", "greeting.gtkbc"] {
        let window = desktop.open(&["run", file], "Greeting");
        window.click(160, 105);
        window.expect("Goodbye!");
        assert_eq!(window.end(), (Some(0), String::new()));
    }
}

#[test]
#[ignore = "needs GTK 4, Xvfb and xdotool"]
fn the_counter_counts_clicks_under_every_engine() {
    let desktop = Desktop::new();
    for engine in ENGINES {
        let window =
            desktop.open(&["run", "--engine", engine, "--state", "state.json", "counter.gtkml"], "Counter");
        for (x, line) in [(225, "count 1"), (225, "count 2"), (55, "count 1")] {
            window.click(x, 50);
            window.expect(line);
        }
        window.interrupt();
        assert_eq!(window.end().0, Some(130));
        assert!(String::from_utf8(desktop.scratch.read("state.json")).unwrap().contains("limit"));
    }
}

#[test]
#[ignore = "needs GTK 4, Xvfb and xdotool"]
fn the_to_do_list_takes_typed_tasks() {
    let desktop = Desktop::new();
    let window = desktop.open(&["run", "--gc-stress", "todo.gtkml"], "To do");
    window.click(100, 28);
    window.type_text("Buy milk\n\nWater the fern");
    window.expect("added: Buy milk");
    window.click(340, 28);
    window.expect("added: Water the fern");
    window.click(24, 109);
    window.expect("done: Water the fern");
    window.click(325, 75);
    window.expect("removed: Buy milk");
}

#[test]
#[ignore = "needs GTK 4, Xvfb and xdotool"]
fn the_run_ends_when_the_last_window_closes() {
    let desktop = Desktop::new();
    desktop.write_activate(
        r#"(let [asked (var #f)]
             (Window {:title "Stubborn" :default-width 100 :default-height 100
                      :close-request (lambda () (let [stays (not @asked)] (assign asked #t) (println stays) stays))}
               (Button {:label "Close" :action-name "window.close"})))"#,
    );
    let window = desktop.open(&["run", "p.gtkml"], "Stubborn");
    for line in ["#t", "#f"] {
        window.click(50, 50);
        window.expect(line);
    }
    assert_eq!(window.end(), (Some(0), String::new()));
}

#[test]
#[ignore = "needs GTK 4, Xvfb and xdotool"]
fn a_fault_in_a_clicked_handler_names_its_line() {
    let desktop = Desktop::new();
    desktop.write_activate(
        "(new-window app \"Faulty\" 100 100 (Button {:label \"Fail\" :clicked (lambda ()\n  (car 5))}))",
    );
    let window = desktop.open(&["run", "p.gtkml"], "Faulty");
    window.click(50, 50);
    let (status, errors) = window.end();
    assert!(status == Some(1) && errors.contains("type-error") && errors.contains("p.gtkml:3:3"), "{errors}");
}

#[test]
#[ignore = "needs GTK 4 and Xvfb"]
fn limits_hold_while_a_window_waits_and_inside_a_handler() {
    let desktop = Desktop::new();
    let idle = "(new-window app \"Idle\" 100 100)";
    let busy = &format!("{idle} (after 1 (lambda () (while #t)))");
    for (body, flags, limit) in
        [(idle, ["--timeout", "2"], "time limit"), (busy, ["--max-steps", "100000"], "step limit")]
    {
        let done = desktop.activate(body, &flags);
        assert!(done.status == 3 && done.stderr.contains(limit), "{done:?}");
    }
}

#[test]
#[ignore = "needs GTK 4 and Xvfb"]
fn an_application_without_a_window_ends_at_once_and_silently() {
    let desktop = Desktop::new();
    desktop.scratch.write("bare.gtkml", "(Application \"org.example.Bare\" flags-none {})");
    let bare = finish(&mut desktop.command(&["run", "bare.gtkml"]), b"");
    for done in [bare, desktop.activate("(after 60000 (lambda () (println 1)))", &[])] {
        assert_eq!((done.text(), &*done.stderr), ("", ""));
    }
}

#[test]
#[ignore = "needs GTK 4 and Xvfb"]
fn a_desktop_without_a_bus_draws_no_warning() {
    let desktop = Desktop::new();
    desktop.write_activate("(new-window app \"Plain\" 100 100 (Entry)) (after 100 quit)");
    let done = finish(desktop.command(&["run", "p.gtkml"]).env_remove("GTK_A11Y"), b"");
    assert_eq!((done.text(), &*done.stderr), ("", ""));
}

#[test]
#[ignore = "needs GTK 4 and Xvfb"]
fn the_debugger_stops_in_a_handler_and_does_not_step_back_over_gtk() {
    let desktop = Desktop::new();
    desktop.write_activate("(let [shown (Label {:label \"once\"})]\n(println (get-property shown :label)))");
    let done =
        finish(&mut desktop.command(&["debug", "p.gtkml"]), b"break 3\ncontinue\ngoto 0\ndelete\ncontinue\n");
    let said = format!("{}{}", done.text(), done.stderr);
    assert!(said.contains("p.gtkml:3") && said.contains("GTK") && said.contains("halted"), "{said}");
}

const BARE: &str = "\n(Application \"org.example.Bare\" flags-none {})";

/// The one error that `source` ends in without a display, with libraries looked for in `scratch` first.
fn error_without_display(scratch: &Scratch, source: &str) -> String {
    let mut command = isolated(scratch.write("p.gtkml", source), &["run", "p.gtkml"]);
    let done = finish(command.env("LD_LIBRARY_PATH", scratch.path("")), b"");
    assert!(done.status == 1 && done.stderr.starts_with("error: gtk-error"), "{done:?}");
    assert!(done.stderr.contains("p.gtkml:2:1"), "{done:?}");
    done.stderr
}

#[test]
fn without_gtk_one_message_says_what_to_install() {
    let error = error_without_display(Scratch::new().write("libgtk-4.so.1", "not a library"), BARE);
    assert!(["GTK 4", "display", "libgtk-4-1"].iter().all(|words| error.contains(words)), "{error}");
}

#[test]
#[ignore = "needs GTK 4"]
fn without_a_display_one_message_says_what_to_set() {
    let error = error_without_display(&Scratch::new(), BARE);
    assert!(error.contains("GTK 4 cannot open a display") && error.contains("DISPLAY"), "{error}");
}

#[test]
#[ignore = "needs GTK 4"]
fn an_invalid_id_is_named() {
    let error = error_without_display(&Scratch::new(), "\n(Application \"nodots\" flags-none {})");
    assert!(error.contains("id `nodots` is invalid"), "{error}");
}

#[test]
fn an_untrusted_program_opens_no_window() {
    use oddcore::{Input, Machines, RunOptions, Settings};
    let program =
        Machines::builtin().load(Input::new("p.gtkml", BARE), &Settings::default().confined_to([])).unwrap();
    let outcome = program.run(&RunOptions::default(), &b""[..], vec![], vec![]).unwrap();
    assert!(format!("{outcome:?}").contains("untrusted"), "{outcome:?}");
}
