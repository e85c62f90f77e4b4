//! The simplifier against the definitions of the operations.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{Graph, Node, Term};
use crate::engine::jit::tests::{binary, edge, unary};
use crate::isa::{Binary, Unary};
use crate::testing::check;

/// Adds a term, made of earlier ones.
#[derive(Clone, Debug)]
enum Make {
    Constant(u64),
    Unary(Unary, Index),
    Binary(Binary, Index, Index),
    With(Binary, Index, u64),
    Select(Index, Index, Index),
    Choose(Index, u64, u64),
    Given(Index, Index),
    Narrowed(Index, Index),
}

fn make() -> impl Strategy<Value = Make> {
    let any = any::<Index>;
    prop_oneof![
        1 => edge().prop_map(Make::Constant),
        1 => (unary(), any()).prop_map(|(op, a)| Make::Unary(op, a)),
        8 => (binary(), any(), any()).prop_map(|(op, a, b)| Make::Binary(op, a, b)),
        12 => (binary(), any(), edge()).prop_map(|(op, a, b)| Make::With(op, a, b)),
        2 => (any(), any(), any()).prop_map(|(a, b, c)| Make::Select(a, b, c)),
        2 => (any(), edge(), edge()).prop_map(|(a, b, c)| Make::Choose(a, b, c)),
        3 => (any(), any()).prop_map(|(a, b)| Make::Given(a, b)),
        2 => (any(), any()).prop_map(|(a, b)| Make::Narrowed(a, b)),
    ]
}

fn evaluate(graph: &Graph, term: Term, inputs: &[u64]) -> u64 {
    let value = |term| evaluate(graph, term, inputs);
    match (term, graph.node(term)) {
        (Term::Constant(value), _) => value,
        (_, Some(Node::Input(place))) => inputs[place],
        (_, Some(Node::Narrowed(a, _))) => value(a),
        (_, Some(Node::Unary(op, a))) => op.apply(value(a)),
        (_, Some(Node::Binary(op, a, b))) => op.apply(value(a), value(b)),
        (_, Some(Node::Select(condition, yes, no))) => value([no, yes][value(condition) as usize]),
        (_, node) => unreachable!("{node:?}"),
    }
}

#[test]
fn a_simplified_term_has_the_same_value_and_keeps_its_bounds() {
    check_terms(vec(make(), 1..9));
}

#[test]
fn so_has_a_long_sum() {
    let (any, masks) = (any::<Index>, select(&[0xff, 0xffff, u64::MAX][..]));
    let make = prop_oneof![
        6 => (select(&[Binary::Add, Binary::Sub][..]), any(), any()).prop_map(|(op, a, b)| Make::Binary(op, a, b)),
        4 => (select(&[Binary::Xor, Binary::And][..]), any(), masks).prop_map(|(op, a, b)| Make::With(op, a, b)),
        1 => (any(), edge()).prop_map(|(a, b)| Make::With(Binary::Add, a, b)),
    ];
    check_terms(vec(make, 1..12));
}

#[test]
fn a_byte_that_is_restored_by_inverting_and_adding_is_the_same_term() {
    let mut graph = Graph::default();
    let [byte, other] = [0, 1].map(|place| graph.unknown(Node::Input(place), 0xff));
    let restored = (0..2).fold(byte, |byte, _| {
        let sum = graph.binary(Binary::Add, byte, other);
        let sum = graph.with(Binary::And, sum, 0xff);
        graph.with(Binary::Xor, sum, 0xff)
    });
    assert_eq!(restored, byte);
}

fn check_terms(makes: impl Strategy<Value = Vec<Make>>) {
    let input = (select(&[1, 0xff, 0xffff, 0x7fff_ffff, 0xffff_ffff, u64::MAX][..]), edge());
    check(20_000, (vec(input, 1..4), makes), |(inputs, makes)| {
        let mut graph = Graph::default();
        let values: Vec<_> = inputs.iter().map(|(max, value)| value & max).collect();
        let input = |(place, &(max, value))| (graph.unknown(Node::Input(place), max), value & max);
        let mut made: Vec<(Term, u64)> = inputs.iter().enumerate().map(input).collect();
        for make in makes {
            // The latest terms make the deep expressions that rules are about.
            let at = |index: Index| *index.get(&made[made.len().saturating_sub(3)..]);
            let (term, expected) = match make {
                Make::Constant(value) => (Term::Constant(value), value),
                Make::Unary(op, a) => (graph.unary(op, at(a).0), op.apply(at(a).1)),
                Make::Binary(op, a, b) => (graph.binary(op, at(a).0, at(b).0), op.apply(at(a).1, at(b).1)),
                Make::With(op, a, b) => (graph.with(op, at(a).0, b), op.apply(at(a).1, b)),
                Make::Select(a, b, c) => {
                    (graph.select(at(a).0, at(b).0, at(c).0), at(if at(a).1 != 0 { b } else { c }).1)
                }
                Make::Choose(a, b, c) => (
                    graph.select(at(a).0, Term::Constant(b), Term::Constant(c)),
                    if at(a).1 != 0 { b } else { c },
                ),
                Make::Given(a, fact) => (graph.given(at(a).0, at(fact).0, at(fact).1), at(a).1),
                Make::Narrowed(a, fact) => (graph.narrowed(at(a).0, at(fact).0, at(fact).1), at(a).1),
            };
            prop_assert_eq!(evaluate(&graph, term, &values), expected);
            let bounds = graph.bounds(term);
            prop_assert!(
                expected <= bounds.max && expected & !bounds.bits == 0,
                "{} is outside {:?}",
                expected,
                bounds
            );
            made.push((term, expected));
        }
        Ok(())
    });
}

#[test]
fn dividing_a_narrow_word_is_exact_for_every_value() {
    for divisor in [3, 7, 10, 139, 6553, 19683, 65535] {
        let mut graph = Graph::default();
        let input = graph.unknown(Node::Input(0), 0xffff);
        let remainder = graph.with(Binary::Rem, input, divisor);
        assert!(graph.nodes().all(|node| !matches!(node, Node::Binary(Binary::Rem, ..))));
        assert!((0..=0xffff).all(|value| evaluate(&graph, remainder, &[value]) == value % divisor));
    }
}

#[test]
fn a_run_of_flips_and_rotations_is_one_of_each() {
    let mut graph = Graph::default();
    let input = graph.unknown(Node::Input(0), u64::MAX);
    let result = (0..3).fold(input, |word, _| {
        let flipped = graph.with(Binary::Xor, word, 1);
        graph.with(Binary::RotateRight, flipped, 1)
    });
    let rotated = graph.with(Binary::RotateRight, input, 3);
    assert_eq!(graph.split(result, Binary::Xor), Some((rotated, 0b111 << 61)));
}
