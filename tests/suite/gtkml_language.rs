//! The gtk-ml language, as far as it goes without a display.

use crate::support::{Done, Scratch};

fn run(source: impl AsRef<[u8]>, flags: &[&str]) -> Done {
    Scratch::new().write("p.gtkml", source).run(&[&["run", "p.gtkml"], flags].concat(), "")
}

fn repl(input: &str) -> Done {
    Scratch::new().run(&["repl"], input)
}

fn nested(open: &str, middle: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + middle + &close.repeat(depth)
}

#[test]
fn cases() {
    crate::cases::run_folder("gtkml-lang");
}

#[test]
fn examples_print_the_same_from_source_binary_and_listing() {
    let rows = [0, 4, 7, 5, 2, 6, 1, 3].map(|queen| {
        (0..8).map(|column| if column == queen { "Q" } else { "." }).collect::<Vec<_>>().join(" ") + "\n"
    });
    let queens = "92 solutions; the first is [0 4 7 5 2 6 1 3]\n".to_owned() + &rows.concat();
    let examples = [
        ("queens.gtkml", "", &*queens),
        ("words.gtkml", "To be, or not\r\nto BE: né", "2 to\n2 be\n1 or\n1 not\n1 né\n"),
    ];
    let scratch = Scratch::copy_of("examples/gtkml");
    for (name, input, output) in examples {
        scratch.run(&["asm", name, "-o", "built.gtkbc"], "").text();
        scratch.run(&["disasm", "built.gtkbc", "-o", "listed.gtkasm"], "").text();
        assert_eq!(scratch.run_on_every_engine(&[name], input).text(), output);
        for file in ["built.gtkbc", "listed.gtkasm"] {
            assert_eq!(scratch.run(&["run", file], input).text(), output, "{name} as {file}");
        }
    }
}

#[test]
fn a_binary_names_its_lines_and_loads_files_beside_itself() {
    let scratch = Scratch::new();
    scratch.write("p.gtkml", "(println (load \"part.gtkml\"))\n  (car 5)").write("out/part.gtkml", ":part");
    scratch.run(&["asm", "p.gtkml", "-o", "out/p.gtkbc"], "").text();
    std::fs::remove_file(scratch.path("p.gtkml")).unwrap();
    assert_eq!(
        scratch.run(&["run", "out/p.gtkbc"], "").says(1, &["p.gtkml:2:3", "(car 5)"]).stdout,
        b":part\n"
    );
    assert!(scratch.run(&["disasm", "out/p.gtkbc"], "").text().contains("; p.gtkml:2: (car 5)\n"));
}

/// The file was written by the first release, from the source that it holds.
#[test]
fn a_binary_of_the_first_release_still_runs() {
    let done = Scratch::copy_of("tests/cases/gtkml-lang").run(&["run", "first-release.gtkbc"], "");
    assert_eq!(
        done.says(1, &["first-release.gtkml:5:1", "type-error"]).stdout,
        b"(2.500000 5.000000) 7 #t\n"
    );
}

#[test]
fn a_fault_blames_the_users_call_however_it_is_reached() {
    for (source, place, words) in [
        ("(define (f g) (g 1))\n(f car)", "1:15", "`car` needs a list with items, but got 1"),
        ("(define (f g) (g 1))\n(f 2)", "1:15", "2 is not a function"),
        ("(define (f g) (g))\n(f f)", "1:15", "`f` takes 1 argument, but got 0"),
        ("(define (f x ...y) x)\n (f)", "2:2", "`f` takes at least 1 argument, but got 0"),
        ("(define (f xs) (map car xs))\n(f [1])", "1:16", "type-error"),
        (
            "(define (f) 0)\n(fold (lambda (a b) (f) +) 1 (map f []))\n (fold + (f) [1 :a])",
            "3:2",
            "got 1 and :a",
        ),
        ("(map (lambda (x)\n  (index x 2)) [[1]])", "2:3", "the index 2 is outside [1]"),
        ("(f)\n(define (f) 1)", "1:2", "`f` is not defined"),
        ("(define (f) (g))\n(f)\n(define (g) 1)", "1:14", "`g` is not defined"),
        ("(list ...5)", "1:1", "a list or an array to spread"),
        ("(define (f) (map (lambda (x) (f)) [1]))\n(f)", "1:13", "stack-overflow"),
        ("\n(load \"p.gtkml\")", "2:1", "more than 200 deep"),
    ] {
        run(source, &[]).says(1, &[&format!("p.gtkml:{place}"), words]);
    }
}

#[test]
fn each_mistake_gets_one_located_message() {
    for (source, place, words) in [
        ("(list 1]", "1:1", "not closed by a `)`"),
        ("1 )", "1:3", "closes nothing"),
        ("(list \"a)", "1:7", "string is never closed"),
        ("(list ')", "1:7", "a form is missing"),
        ("(list 1x)", "1:7", "`1x` is not a number"),
        ("\"\\q\"", "1:1", "no escape `\\q`"),
        ("\\spade", "1:1", "no char `\\spade`"),
        ("{1}", "1:1", "has no value"),
        ("(lambda (a))", "1:1", "has no body"),
        ("(lambda (...a b) 1)", "1:15", "no parameter can follow"),
        ("(if 1)", "1:1", "too few parts"),
        ("[,x]", "1:2", "outside a quasi-quote"),
        ("`{,...x 1}", "1:3", "only into a list or an array"),
        ("(do (define-macro (m) 1))", "1:5", "at top level"),
        ("(define-macro (m) car) (m)", "1:24", "which is no form"),
        ("(define-macro (m) (println 1)) (m)", "1:32", "a macro cannot read, print"),
        ("(define-macro (m) (let)) (m) (m)", "1:19", "too few parts"),
        ("(define (f) (let)) (define-macro (m) (f)) (m)", "1:13", "too few parts"),
        ("(define (f) (m)) (define-macro (m) (f))", "1:13", "needs itself"),
    ] {
        let done = run(source, &[]);
        assert_eq!(
            done.says(2, &[&format!("p.gtkml:{place}"), words]).stderr.matches("error: ").count()
                - usize::from(done.stderr.contains("-error: ")),
            1,
            "{}",
            done.stderr
        );
    }
}

#[test]
fn macros_see_definitions_that_use_other_macros() {
    let source = "(define-macro (square x) `(* ,x ,x))
                  (define (area side) (square side))
                  (define big (area 12))
                  (define-macro (folded n) (+ big (area n)))
                  (println (folded 2))";
    assert_eq!(run(source, &["--gc-stress"]).text(), "148\n");
}

#[test]
fn source_nests_to_its_limit() {
    assert_eq!(run(nested("(+ 1 ", "0", ")", 1000), &["--print-result"]).text(), "1000\n");
    assert_eq!(run(nested("((lambda (x) ", "x", ") 7)", 499), &["--print-result"]).text(), "7\n");
    run(nested("(+ 1 ", "0", ")", 1001), &[]).says(2, &["p.gtkml:1:5001", "more than 1000 deep"]);
    run("'".repeat(1_000_000), &[]).says(2, &["more than 1000 deep"]);
}

#[test]
fn expansions_nest_to_their_limits() {
    let chain = |n| format!("(define-macro (m n) (if (= n 1) :end `(m ,(- n 1)))) (m {n})");
    assert_eq!(run(chain(1000), &["--print-result"]).text(), ":end\n");
    run(chain(1001), &[]).says(2, &["nested more than 1000 deep"]);

    let tower = |n| format!("(define-macro (m) (fold (lambda (x n) `(do ,x)) 5 (range 0 {n}))) (m)");
    assert_eq!(run(tower(19_999), &["--print-result"]).text(), "5\n");
    run(tower(20_000), &[]).says(2, &["more than 20000 deep"]);
}

#[test]
fn expansion_keeps_to_the_limits_of_the_build() {
    run("(define-macro (m) (while #t)) (m)", &[]).says(2, &["p.gtkml:1:31", "more than 500000000 steps"]);
    // Its time goes on built-ins, so it would take hours to run out of steps.
    let slow = "(define-macro (m) (while #t (str (range 0 9999))))\n(m)";
    run(slow, &["--timeout", "0.2"]).says(3, &["p.gtkml:2:1", "time limit"]);
    run("(define-macro (m) (range 0 1000000)) (m)", &["--max-memory", "8M"]).says(2, &["memory limit"]);
    let doubling = format!("(define-macro (two x) `(do ,x ,x)) {}", nested("(two ", "1", ")", 60));
    run(doubling, &["--max-memory", "8M"]).says(2, &["macros have built more than 65536 forms"]);
}

#[test]
fn calls_nest_to_their_limit() {
    let sum = |n| format!("(define (sum n) (if (= n 0) 0 (+ 1 (sum (- n 1))))) (sum {n})");
    assert_eq!(run(sum(1_249_999), &["--print-result"]).text(), "1249999\n");
    run(sum(1_250_000), &[]).says(1, &["p.gtkml:1:36", "stack-overflow"]);
}

#[test]
fn a_million_calls_nest_though_their_frames_outgrow_the_stack() {
    let source = "(define (f n)
                    (if (= n 0) (len (range 0 9000000))
                      (let [a (+ n 1) b (+ n 2) c (+ n 3) d (+ n 4) e (+ n 5) g (+ n 6) h (+ n 7) i (+ n 8) j (+ n 9)
                            k (- n 1) l (- n 2) m (- n 3) o (- n 4) p (- n 5) q (- n 6) r (- n 7) s (- n 8) t [(- n 9)]
                            below (f k)]
                        (+ below (- (+ a b c d e g h i j) (* 9 n)) (- (+ k l m o p q r s (index t 0)) (* 9 n)) 1))))
                  (f 1000000)";
    assert_eq!(run(source, &["--print-result"]).text(), "10000000\n");
}

#[test]
fn a_function_holds_values_up_to_its_limit() {
    let holding = |count: usize| {
        let names: Vec<_> = (0..count).map(|n| format!("v{n}")).collect();
        let backwards: Vec<_> = names.iter().rev().map(String::as_str).collect();
        format!("(let [x (var 1) {} x] (gensym) (len [{}]))", names.join(" x "), backwards.join(" "))
    };
    assert_eq!(run(holding(60), &["--print-result", "--gc-stress"]).text(), "60\n");
    assert_eq!(run(holding(9_990), &["--print-result"]).text(), "9990\n");
    run(holding(10_010), &[]).says(2, &["more than 10000 values at once"]);
}

#[test]
fn deep_values_are_collected_and_fault_only_past_the_limit() {
    let deep = |n, then| format!("(define (deep) (fold (lambda (x n) [x]) 0 (range 0 {n}))) {then}");
    assert_eq!(run(deep(10_000, "(print (= (deep) (deep)) (len (str (deep))))"), &[]).text(), "#t 20001");
    for work in ["(= (deep) (deep))", "(str (deep))"] {
        run(deep(10_001, work), &[]).says(1, &["stack-overflow"]);
    }
    assert_eq!(run(deep(300_000, "(print (len #{(deep)}))"), &[]).text(), "1");
}

#[test]
fn one_long_built_in_obeys_the_limits() {
    let huge = "(define (huge) (fold (lambda (x n) [x x]) 0 (range 0 60)))";
    run(format!("{huge} (= (huge) (huge))"), &["--timeout", "0.2"]).says(3, &["time limit"]);
    run(format!("{huge} (str (huge))"), &["--max-memory", "1M"]).says(3, &["memory limit"]);
    run(format!("{huge} (print (huge))"), &["--max-output", "1K"]).says(3, &["output limit"]);
    run("(range -9223372036854775808 9223372036854775807)", &[]).says(3, &["memory limit"]);
}

#[test]
fn the_prompt_prints_each_value_and_outlives_mistakes() {
    let done = repl(
        "(define (f x) (g x))\n(define (g x)\n  (* x 2)) (f 4)\n(car 1) \"still\"\n)\n\
         (define-macro (m x) (g x))\n(m 5)\n(define (g x) x)\n(f (read-line))\nsome data\n(quit)\n:never\n",
    );
    assert_eq!(done.text(), "#nil\n#nil\n8\n\"still\"\n#nil\n10\n#nil\n\"some data\"\n");
    done.says(0, &["<entry 3>:1:1", "type-error", "closes nothing"]);
    repl("(list 1").says(0, &["never closed"]);
    Scratch::new().run(&["repl", "--max-steps", "1000"], "(while #t)\n1").says(3, &["step limit"]);
}

#[test]
fn gtkmli_refuses_what_it_cannot_run() {
    let gtkmli = |words: &[&str]| {
        Scratch::new().write("plain", "(+ a b)").run(&[&["compat", "gtkmli"], words].concat(), "")
    };
    assert_eq!(
        gtkmli(&[":e", "(define a 1)", ":f", "plain", ":v", ":e", "(define b (+ a 1))", ":d"]).text(),
        "3\n"
    );
    gtkmli(&[":f", "plain"]).says(1, &["plain:1:4", "binding-error"]);
    gtkmli(&[":d"]).says(2, &["nothing to run"]);
    gtkmli(&[":e"]).says(2, &["needs a value"]);
    gtkmli(&[":h"]).says(0, &["Usage"]);
    gtkmli(&[":V"]).says(0, &[env!("CARGO_PKG_VERSION")]);
}

#[test]
fn the_debugger_shows_values_by_name_and_the_pending_calls() {
    let scratch = Scratch::new();
    scratch.write(
        "p.gtkml",
        "(define table {:a [1 2]})\n(define (scaler k)\n  (lambda (n)\n    (/ k n)))\n(define (run xs)\n  (cons 1 (map (scaler 6) xs)))\n(run '(3 0))\n",
    );
    let done = scratch.run(
        &["debug", "p.gtkml"],
        "next\nnext\nbreak 4\ncontinue\nprint n\nprint k\nprint table\ndelete\ncontinue\nprint n\nbacktrace\n",
    );
    let text = done.text();
    for part in ["n = 3", "k = 6", "= {:a [1 2]}\n", "n = 0", "p.gtkml:6", "p.gtkml:7"] {
        assert!(text.contains(part), "{part:?} is missing from\n{text}");
    }
}
