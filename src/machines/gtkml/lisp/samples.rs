//! Random programs of the language, for the tests that compare engines and collectors.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::testing::Sample;

/// Programs that loop over a few functions of numbers and containers. Now and then one faults.
pub(crate) fn samples() -> impl Strategy<Value = Sample> {
    (number(), number(), container(), 1..60).prop_map(|(first, second, kept, rounds)| {
        let source = format!(
            "(define-macro (twice x) `(+ ,x ,x))
             (define cell (var 0))
             (define money (setmetamap {{}} {{:__add (lambda (a b) 7) :__lt (lambda (a b) :yes) :__call +}}))
             (define (wide a b c d e f g h i ...more) (+ a i (len more)))
             (define (first a b xs) {first})
             (define (second a b xs) (+ (first b a xs) {second}))
             (define (loop a b xs)
               (when (< a {rounds})
                 (println b xs)
                 (loop (+ a 1) (second a b xs) (slice (array ...(items {kept}) 1 2 3) 0 3))))
             (loop 0 1 [4 5 6])"
        );
        Sample { file_name: "sample.gtkml", source: source.into_bytes(), input: vec![] }
    })
}

/// An expression of the numbers `a` and `b` and the array `xs`.
fn number() -> impl Strategy<Value = String> {
    #[rustfmt::skip]
    const ATOMS: &[&str] = &[
        "a", "a", "b", "b", "@cell", "(len xs)", "(index xs 1)", "0", "1", "-1", "7", "0.5", "-2.25", "1e60",
        "4611686018427387903", "-4611686018427387904", "9223372036854775807", "9007199254740993", "(+ money a)",
    ];
    const SHAPES: &[&str] = &[
        "(+ A B C)",
        "(- A B)",
        "(* A B)",
        "(/ A (+ 0.5 (->int B)))",
        "(% (->int A) (bit-or 1 (->int B)))",
        "(/ (->int A) (- a 41))",
        "(bit-xor (->int A) (->int B))",
        "(sqrt (->float (len (str A))))",
        "(if (< A B) C a)",
        "(cond (= A B) 1 (>= b C) 2 :else b)",
        "(or (and (/= A 0) (not (< money B)) 3) C)",
        "(let [b A c B] (+ c C b))",
        "((lambda (a) (+ a b A)) B)",
        "(fold + A (map (lambda (x) (* x B)) xs))",
        "(car (cdr (list A B C)))",
        "(map-get {:x A :y B} :y C)",
        "(get (assign cell A))",
        "(let [i (var 0) sum (var A)] (while (< @i 3) (assign sum (+ @sum B)) (assign i (+ @i 1))) @sum)",
        "(wide A 2 3 4 5 6 7 B C ...xs)",
        "(money A B)",
        "(twice A)",
    ];
    select(ATOMS).prop_map(str::to_owned).prop_recursive(3, 12, 3, |inner| {
        (select(SHAPES), vec(inner, 3)).prop_map(|(shape, parts)| fill(shape, &parts))
    })
}

fn container() -> impl Strategy<Value = String> {
    const SHAPES: &[&str] = &[
        "[A B C]",
        "(cons A (reverse xs))",
        "(array-set xs 0 A)",
        "(pop (concat (push xs A) (array ...(range 0 40))))",
        "(fold (lambda (m k) (map-insert m (+ k A) B)) {} (range 0 20))",
        "(set-delete #{A B C} b)",
        "(filter (lambda (x) (< x A)) xs)",
    ];
    (select(SHAPES), vec(number(), 3)).prop_map(|(shape, parts)| fill(shape, &parts))
}

/// Puts `parts` in place of the capitals A, B and C.
fn fill(shape: &str, parts: &[String]) -> String {
    let part = |c: char| "ABC".find(c).map_or_else(|| c.to_string(), |index| parts[index].clone());
    shape.chars().map(part).collect()
}

#[test]
fn engines_agree() {
    crate::testing::engines_agree(samples());
}
