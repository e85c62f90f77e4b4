//! Checks of the compiler and the run time against models, and against themselves.

use std::fmt::Write;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::GC_STRESS;
use super::samples::samples;
use crate::engine::{Engine, RunOptions};
use crate::isa::{Pipes, Settings, Stop};
use crate::testing::{self, build, check};
use crate::{Input, Machines};

/// The output of a program, and the message of its fault if it has one.
fn outcome(source: &[u8], settings: &Settings) -> (String, Option<String>) {
    let program = Machines::builtin().load(Input::new("p.gtkml", source), settings).unwrap();
    let seen = testing::run(&program, Engine::Interp, u64::MAX, b"");
    let fault = match seen.stop {
        Stop::Halted => None,
        Stop::Fault(fault) => Some(fault.message),
        other => panic!("it stopped with {other:?}"),
    };
    (String::from_utf8(seen.output).unwrap(), fault)
}

fn output(source: &str) -> String {
    let (output, fault) = outcome(source.as_bytes(), &Settings::default().with_flag(GC_STRESS, ""));
    assert_eq!(fault, None);
    output
}

#[test]
fn collecting_at_every_allocation_changes_nothing() {
    check(60, samples(), |sample| {
        let stressed = outcome(&sample.source, &Settings::default().with_flag(GC_STRESS, ""));
        prop_assert_eq!(stressed, outcome(&sample.source, &Settings::default()));
        Ok(())
    });
}

/// Naming a built-in in a call gives an instruction. Spreading the arguments reaches the Rust function.
#[test]
fn each_instruction_agrees_with_its_built_in() {
    #[rustfmt::skip]
    const VALUES: &[&str] = &[
        "0", "1", "-1", "2", "-7", "17", "3037000500", "2147483648", "-2147483648", "9007199254740993",
        "4611686018427387903", "-4611686018427387904", "4611686018427387904", "-9223372036854775808",
        "0.0", "-0.0", "1.0", "2.5", "1e19", "1e38", "1e-38", "1e300", "9007199254740992.0", "(/ 0.0 0)", "(/ 1.0 0)",
        "#nil", "#f", "\\a", "\\b", ":a", "'a", "(string->symbol \"a\")", "\"abcdefghijklmnopqrst\"", "\"né\"", "'(1 2)", "[5 6]",
        "(array ...(range 0 300))", "{:a 1 'a 2 1 3}", "(var 1)",
    ];
    const BINARY: &[&str] =
        &["%", "bit-and", "bit-or", "bit-xor", "=", "/=", "<", "<=", ">", ">=", "cons", "index", "map-get"];
    const UNARY: &[&str] = &["sqrt", "->int", "->float", "car", "cdr", "get", "len"];
    let call = prop_oneof![4 => (select(BINARY), vec(select(VALUES), 2)), 1 => (select(UNARY), vec(select(VALUES), 1))];
    check(1500, call, |(name, arguments)| {
        let all = arguments.join(" ");
        let [inline, general] = [format!("({name} {all})"), format!("({name} ...[{all}])")]
            .map(|call| outcome(format!("(println {call})").as_bytes(), &Settings::default()));
        prop_assert_eq!(inline, general);
        Ok(())
    });
}

#[test]
fn arithmetic_is_that_of_64_bit_ints_and_doubles() {
    let edge = (0..64u32, -2..3i64, any::<bool>()).prop_map(|(bit, near, negates)| {
        let number = (1i64 << bit).wrapping_add(near);
        if negates { number.wrapping_neg() } else { number }
    });
    let int = prop_oneof![edge, any::<i64>()];
    let float = (-999..999i32, -45..45i32).prop_map(|(digits, exponent)| format!("{digits}e{exponent}"));
    check(300, (int.clone(), int.prop_filter("a divisor", |&b| b != 0), float), |(a, b, text)| {
        let x: f64 = text.parse().unwrap();
        let ints =
            [a.wrapping_add(b), a.wrapping_sub(b), a.wrapping_mul(b), a.wrapping_div(b), a.wrapping_rem(b)];
        let floats = [x + a as f64, a as f64 - x, x * x, x / b as f64, x % b as f64];
        let source = format!(
            "(let [a {a} b {b} x {text}]
               (print (= [(+ a b) (- a b) (* a b) (/ a b) (% a b)] {ints:?})
                      (= [(+ x a) (- a x) (* x x) (/ x b) (% x b)] {floats:?})))"
        );
        prop_assert_eq!(output(&source.replace(',', "")), "#t #t");
        Ok(())
    });
}

#[test]
fn a_map_behaves_as_a_list_of_entries_and_leaves_old_versions_alone() {
    // The deep keys all have one hash, and the far ints share most of theirs.
    let key = (0..5usize, 0..14i64).prop_map(|(kind, n)| match kind {
        0 => format!("\"s{n}\""),
        1 => format!("[{n}]"),
        2 => (n << 58).to_string(),
        3 => format!("{}{n}{}", "[".repeat(40), "]".repeat(40)),
        _ => n.to_string(),
    });
    check(60, vec((key, any::<bool>(), any::<bool>()), 0..150), |changes| {
        let (mut model, mut source, mut expected) =
            (Vec::<(String, usize)>::new(), String::new(), String::new());
        for (value, (key, first, second)) in changes.iter().enumerate() {
            let (found, deletes) = (model.iter().position(|(own, _)| own == key), *first && *second);
            match (found, deletes) {
                (Some(index), true) => drop(model.remove(index)),
                (Some(index), false) => model[index].1 = value,
                (None, true) => {}
                (None, false) => model.push((key.clone(), value)),
            }
            let change = if deletes {
                format!("(map-delete m {key})")
            } else {
                format!("(map-insert m {key} {value})")
            };
            write!(source, "(define m {change}) (define all (push all m))").unwrap();
            let entries: Vec<_> = model.iter().map(|(key, value)| format!("{key} {value}")).collect();
            writeln!(expected, "{} {{{}}}", model.len(), entries.join(" ")).unwrap();
        }
        prop_assert_eq!(
            output(&format!(
                "(define m {{}}) (define all []) {source} (map (lambda (m) (println (len m) m)) all)"
            )),
            expected
        );
        Ok(())
    });
}

#[test]
fn an_array_grows_and_shrinks_through_every_depth_of_its_tree() {
    let source = "
        (define (same? a n) (and (= (len a) n) (= a (array ...(range 0 n))) (or (= n 0) (= (index a (- n 1)) (- n 1)))))
        (define (notable? n) (set-contains #{0 1 15 16 17 255 256 257 4095 4096 4097} n))
        (define (up a) (when (notable? (len a)) (print (same? a (len a)))) (if (= (len a) 4100) a (up (push a (len a)))))
        (define (down a) (when (notable? (len a)) (print (same? a (len a)))) (when (> (len a) 0) (down (pop a))))
        (let [full (up [])] (down full) (print (index (array-set full 4096 :x) 4096) (index full 4096)))";
    assert_eq!(outcome(source.as_bytes(), &Settings::default()), ("#t".repeat(22) + ":x 4096", None));
}

#[test]
fn more_locals_than_registers_keep_their_values_across_calls_branches_and_loops() {
    let names: Vec<_> = (0..40).map(|n| format!("v{n}")).collect();
    let bindings: String =
        (0..40).map(|n| format!("v{n} (if (= (% {n} 3) k) (id [{n}]) [(+ {n} k (- k))]) ")).collect();
    let source = format!(
        "(define (id x) x)
         (define (f k) (let [{bindings} i (var 0)] (while (< @i 2) (id v7) (assign i (+ @i 1))) (lambda () (concat {}))))
         (println (= ((f 0)) ((f 1)) ) ((f 2)))",
        names.join(" ")
    );
    let numbers: Vec<_> = (0..40).map(|n| n.to_string()).collect();
    assert_eq!(output(&source), format!("#t [{}]\n", numbers.join(" ")));
}

#[test]
fn a_checkpoint_holds_the_heap() {
    let program = build(
        "p.gtkml",
        "(define (f n xs) (if (= n 0) (println (len xs)) (f (- n 1) (cons [n (str n)] xs)))) (f 20000 #nil)",
    );
    let mut process = program.start(&RunOptions { is_replayable: true, ..RunOptions::default() }).unwrap();
    process.run(50_000, &mut Pipes::closed());
    let checkpoint = process.checkpoint(None);
    let ends = [(); 2].map(|()| {
        process.restore(&checkpoint);
        let stop = process.run(u64::MAX, &mut Pipes::closed());
        testing::Seen::of(&*process, stop, vec![])
    });
    assert_eq!(ends[0].stop, Stop::Halted);
    assert_eq!(ends[0], ends[1]);
}

/// A debugger can change any word, and a binary can hold any. The clock ends a walk of a list that is a ring.
#[test]
fn a_corrupt_heap_does_not_crash_the_host() {
    check(
        150,
        (samples(), 0..3000u64, vec((0..400u64, 0..400u64, any::<u16>()), 1..20)),
        |(sample, steps, damage)| {
            let settings = Settings::default().with_flag(GC_STRESS, "");
            let program =
                Machines::builtin().load(Input::new(sample.file_name, sample.source), &settings).unwrap();
            let limits = crate::Limits {
                memory: 1 << 20,
                output: Some(1 << 16),
                steps: Some(steps + 3000),
                time: Some(std::time::Duration::from_millis(50)),
            };
            let mut process = program
                .start(&RunOptions { limits, engine: Engine::Interp, ..RunOptions::default() })
                .unwrap();
            process.run(steps, &mut Pipes::closed());
            let data = process.state().memory().segment(crate::machines::gtkml::module::DATA_SEGMENT);
            let address = |word: u64| data.start + 8 * word % (data.end - data.start);
            for (word, target, low) in damage {
                process.set_word(address(word), address(target) << 32 | u64::from(low & 0x77f | 3)).unwrap();
            }
            let stop = process.run(u64::MAX, &mut Pipes::closed());
            prop_assert!(matches!(stop, Stop::Halted | Stop::Fault(_) | Stop::Limit(_)), "{:?}", stop);
            Ok(())
        },
    );
}
