//! Expressions, and their mistakes.

use super::*;

fn debugger() -> Debugger<Recorder> {
    let mut debugger = debug("p.ram", "Ia\n002a\nI]\n0007\nH\ndata: 0x100\n5 6 7\n");
    debugger.go(Motion::Continue).unwrap();
    debugger
}

#[test]
fn operators_bind_as_in_c() {
    let debugger = debugger();
    let cases = [
        ("1 + 2 * 3 - 4 - 1", 2),
        ("1 << 2 + 1 | 1", 9),
        ("6 & 3 == 3", 0),
        ("-7 / 2 + -7 % 2", -4),
        ("!0 + ~0 + (2 >= 2) + (1 != 1) + (5 ^ 1) + (-8 >> 200)", 4),
        ("0 && 1 / 0 || 2 < 3", 1),
        ("0 ? 1 : 0 ? 2 : 3", 3),
        ("0x2A + 0t1'120 + 0b10 + 0o10 + 1_000 + '\\n'", 1104),
        ("$a+$]*$3", 63),
        ("[0x100 + 1] + *0x102 + [$]+249] + &[3]", 21),
        ("$' ' + $0x80 + $steps + $pc", 11),
    ];
    for (text, value) in cases {
        assert_eq!(debugger.evaluate(text), Ok(Value::Number(value)), "{text}");
    }
}

#[test]
fn each_mistake_is_named() {
    let debugger = debugger();
    let cases = [
        ("", "expected a value at the end"),
        ("1 +* ", "expected a value at the end"),
        ("(1", "expected `)`"),
        ("1 2", "expected an operator before `2`"),
        ("$a = 1", "expected an operator before `= 1`"),
        ("$", "there is no register `$`"),
        ("$nope", "there is no register `$nope`"),
        ("é", "there is no label or variable `é`"),
        ("12ab", "`12ab` is not a whole number"),
        ("1 % 0", "division by zero"),
        ("1 << -1", "cannot shift by -1"),
        ("1 << 127", "does not fit in 128 bits"),
        ("[-1]", "-1 is not an address"),
        ("[0x10000]", "there is no memory at address 0x10000"),
        ("&$a", "only a variable or a cell of memory has an address"),
    ];
    for (text, message) in cases {
        let refusal = debugger.evaluate(text).unwrap_err();
        assert!(refusal.message.contains(message), "{text}: {refusal:?}");
    }
}

#[test]
fn an_expression_has_at_most_200_parts() {
    let debugger = debugger();
    let nested = |depth| format!("{}1{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(debugger.evaluate(&nested(199)), Ok(Value::Number(1)));
    for text in [nested(200), nested(100_000), "1+".repeat(200) + "1"] {
        assert_eq!(debugger.evaluate(&text), Err(Refusal::new("the expression has more than 200 parts")));
    }
}

#[test]
fn a_negative_value_wraps_when_it_is_stored_and_a_large_one_is_refused() {
    let mut debugger = debugger();
    assert_eq!(debugger.assign("[0x100]=-1"), Ok((Place::Word(0x100), 0xffff)));
    assert_eq!(debugger.assign("$= = 65535").unwrap().1, 0xffff);
    for text in ["$a = 65536", "$a = -65537", "$1 = 2", "7 = 1", "$a == 1", "[0x10000] = 0"] {
        assert!(debugger.assign(text).is_err(), "{text}");
    }
    assert_eq!(debugger.evaluate("$a"), Ok(Value::Number(42)));
}
