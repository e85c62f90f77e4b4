//! What is particular to each machine.

use super::{assert_has, debug, stops};
use crate::support::Scratch;

#[track_caller]
fn on_example(arguments: &[&str], commands: &str) -> String {
    let done =
        Scratch::copy_of("examples").run(&[&["debug"], arguments].concat(), commands.replace("; ", "\n"));
    assert_eq!(done.stderr, "");
    done.text().to_owned()
}

#[test]
fn tera_shows_variables_by_name_in_ternary_and_in_the_current_sector() {
    let output = on_example(
        &["tera/fibonacci.tasl", "--input-text", r"6\n"],
        "b 20 if N == 4; c; p N; n 2; p RESULT; d; c",
    );
    assert_has(
        &output,
        &["called 2 times from tera/fibonacci.tasl:21", "N = 4 (0t000'000'011)", "RESULT = 2 (", "\n8\n"],
    );

    let output = on_example(&["tera/sectors.tasl"], "b show; c; p X; c; p X; c; p X");
    assert_has(&output, &["X = 10 (", "X = 50 (", "X = 30 ("]);
}

#[test]
fn teras_first_cells_are_its_registers() {
    let output = debug("p.tasl", "put *CONT 5\nkill\n", "watch [1]; c; x/u 0 2; set [2] = 7; p [2] + $ret");
    assert_has(output.text(), &["wrote [1]: 0 (0t000'000'000) -> 5 (", "0:  13125      5\n", "= 14 ("]);
}

#[test]
fn a_binary_is_debugged_by_address() {
    let scratch = Scratch::copy_of("examples/tera");
    scratch.run(&["asm", "fibonacci.tasl", "-o", "f.tera"], "").text();
    let done = scratch.run(&["debug", "f.tera", "--input-text", r"1\n"], "b 3\nb *13125\nc\nnext\n");
    assert_has(
        done.says(0, &["no source lines"]).text(),
        &["at address 13125:", "called from address", "at address 13128:"],
    );
}

#[test]
fn a_grta_line_stops_in_any_lane() {
    let output = debug("p.grta", "GRTA\n3---\nc---\n7---\n-5--\n----\n", "b 5; c; p $ln");
    assert_has(output.text(), &["Breakpoint 1.", "    5 | -5--\n      |  ^\n", "$ln = 1 ("]);
}

#[test]
fn fliprot_stops_in_each_use_of_a_macro_and_at_its_own_breakpoints() {
    let source =
        "#def twice\n  flip rot\n#enddef\nswap twice\ntwice #breakpoint on swap #breakpoint !off swap\n";
    let done = debug("p.frs", source, "b 2; c; c; c; c; enable 2; rc; goto 0; d; n; n");
    assert_eq!(stops(done.text()), [1, 3, 5, 7, 6, 0, 3, 7]);
    assert_has(
        done.text(),
        &["Breakpoint 1, `on`.", "    4 | swap twice\n      |      ^^^^^\n  in the macro `twice` at p.frs:2"],
    );
}

#[test]
fn next_steps_over_a_fliprot_routine() {
    let output = on_example(&["fliprot/subroutine.frs"], "b main; c; next");
    assert_has(&output, &["[a]\nstep 276 at fliprot/subroutine.frs:20"]);
}

#[test]
fn bytecode_finishes_one_level_of_a_recursion() {
    let output = on_example(
        &["gtkml/factorial.gtkasm"],
        "b factorial if $r10 == 5 && $r1 == 3; c; d; finish; p $r1; x/s equals",
    );
    assert_has(&output, &["called 2 times from", "$r1 = 6 (", "\"! = \""]);
}

const LISP: &str = "\
(define names {:a [1 2]})
(define (is-odd? n) (= (% n 2) 1))
(define (sum to-go)
  (cond (= to-go 0) 0
        :else (+ to-go
                 (sum (- to-go 1)))))
(println (is-odd? 3))
(println (sum 4))
";

#[test]
fn lisp_shows_values_by_name_and_stops_in_the_function_that_a_line_defines() {
    let done = debug(
        "p.gtkml",
        LISP,
        "b 2; b 4 if to-go == 2; c; p n; c; p to-go + 1; info locals; watch names; d; finish; c",
    );
    assert_has(
        done.says(0, &["use a breakpoint with a condition"]).text(),
        &[
            "n = 3 (",
            "to-go + 1 = 3 (",
            "called 2 times from p.gtkml:6",
            "names = {:a [1 2]}\nto-go = 2 (",
            "\n10\n",
        ],
    );
}

#[test]
fn next_goes_through_the_top_level_of_a_lisp_program() {
    let output = debug("p.gtkml", LISP, "n; n; n; n; n");
    assert_has(output.text(), &["at p.gtkml:7,", "#t\nstep", "at p.gtkml:8,"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_c_function_is_a_wall() {
    let output = on_example(&["gtkml/hypot.gtkasm", "--allow-ffi"], "c; rc; goto 0; c");
    assert_eq!((stops(&output), output.matches("5.0\n").count()), (vec![10, 6, 6, 10], 1));
    assert_has(&output, &["History starts here, because a C function cannot be replayed."]);
}
