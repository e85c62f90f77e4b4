use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::expression::MAX_NESTING;
use super::*;
use crate::machines::gtkml::import::{CImport, Import, MAX_ARGUMENTS, Signature};
use crate::machines::gtkml::table::Form;
use crate::machines::gtkml::{binary, host, listing, samples};
use crate::testing::check;

/// The module, or each error as `line:column: message`.
fn build(source: &str) -> Result<Module, Vec<String>> {
    let (mut report, mut map) = (Report::default(), SourceMap::default());
    let file = map.sources.add("", source.to_owned());
    let module = assemble(&file, &mut report, &mut map);
    let located = |error: crate::source::Diagnostic| {
        format!("{}: {}", &map.sources.place(error.span.unwrap())[1..], error.message)
    };
    if report.has_errors() { Err(report.finish().into_iter().map(located).collect()) } else { Ok(module) }
}

fn value(expression: &str) -> u64 {
    build(&format!(".word {expression}")).unwrap().code[0]
}

#[test]
fn expressions_wrap_and_keep_precedence() {
    assert_eq!(value("2 + 3 * 4 - 10 / -3"), 17);
    assert_eq!(value("10-2-3"), 5);
    assert_eq!(value("0x1e-1"), 0x1d);
    assert_eq!(value("--(0XF + 0b1) * '\\x02'"), 32);
    assert_eq!(value("0x8000000000000000 / -1"), 1 << 63);
    assert_eq!(value("18446744073709551615 + 2"), 1);
    assert_eq!(value("-(1.5E-3)"), (-0.0015f64).to_bits());
}

#[test]
fn one_mistake_earns_one_message() {
    let mistakes = [
        ("MOEV r1, r2", "1:1: there is no instruction `MOEV`"),
        ("NOP.sz", "1:4: there is no condition `.sz`"),
        ("NOP.", "1:4: there is no condition `.`"),
        ("MOVE r1, 5", "1:10: expected a register from r0 to r255, found `5`"),
        ("MOVE_IMM r1, rsp", "1:14: expected a value, found the register `rsp`"),
        ("MOVE r1 r2", "1:9: expected `,`, found `r2`"),
        ("PUSH_IMM (1 ; )", "1:12: expected `)`, but the line ends"),
        ("HALT now", "1:6: expected the end of the line, found `now`"),
        ("PUSH_IMM 'é'", "1:10: `'é'` is not a character of one byte"),
        ("PUSH_IMM 12ab", "1:10: `12ab` is not a number"),
        (".word 18446744073709551616", "1:7: `18446744073709551616` does not fit in 64 bits"),
        (".word 1, 2.0 * 2", "1:10: expected an integer, found the float `2.0`"),
        (".word 1,", "1:9: expected a value, but the line ends"),
        ("RSP: NOP", "1:1: `RSP` is a register, so it cannot be a name"),
        ("1st: NOP", "1:1: expected a name, found `1st`"),
        (".equ a, 1 / 0\n.equ b, a\nPUSH_IMM b", "1:9: division by zero in `1 / 0`"),
        (".equ a, b\nb: PUSH_IMM a", "1:9: `b` is not defined above"),
        ("a: JUMP\nBRANCH a", "1:4: there is no instruction `JUMP`"),
        (".import exit\n.import exit", "2:9: `exit` is defined twice"),
        (".import nope\nCALL_FFI nope", "1:9: there is no host function `nope`"),
        (".import f, \"\", \"void()\"", "1:12: `\"\"` cannot name a library or a symbol"),
        (".import f, \"c\", \"int()\"", "1:17: bad signature `int()`: there is no type `int`"),
        (".zero 8", "1:1: `.zero` is in `.code`"),
        (".data\nNOP", "2:1: the instruction `NOP` is in `.data`"),
        (".data\n.zero -8", "2:7: the size `-8` is negative"),
        (".data\n.string \"a\\\"", "2:9: `\"a\\\"` has no closing quote"),
        (".data\n.string \"a\\é\"", "2:11: there is no escape `\\é`"),
        (".text", "1:1: there is no directive `.text`"),
    ];
    for (source, message) in mistakes {
        assert_eq!(build(source), Err(vec![message.to_owned()]), "{source}");
    }
}

#[test]
fn each_limit_holds_from_both_sides() {
    let nested = |depth| format!(".word {}1{}", "(".repeat(depth), ")".repeat(depth));
    let arguments = |count| format!(".import f, \"c\", \"void({})\"", vec!["ptr"; count].join(", "));
    let data = |bytes| format!(".data\n.zero {bytes}");
    let pairs = [
        (nested(MAX_NESTING), nested(MAX_NESTING + 1)),
        (arguments(MAX_ARGUMENTS), arguments(MAX_ARGUMENTS + 1)),
        (data(MAX_DATA_BYTES), data(MAX_DATA_BYTES + 1) + "\n.word 1"),
        ("PUSH_IMM 2147483647".into(), "PUSH_IMM 2147483648".into()),
        ("PUSH_IMM -2147483648".into(), "PUSH_IMM -2147483649".into()),
        ("BRANCH 0xffffffffffff".into(), "BRANCH 0x1000000000000".into()),
        ("BRANCH 0".into(), "BRANCH -1".into()),
    ];
    for (within, beyond) in pairs {
        assert!(build(&within).is_ok(), "{within}");
        assert_eq!(build(&beyond).unwrap_err().len(), 1, "{beyond}");
    }
}

/// Instructions of every form, with and without stray bits, and words that are none.
fn code() -> impl Strategy<Value = Vec<u64>> {
    let immediate = prop_oneof![samples::word(), (0..40u64).prop_map(|index| CODE_START + 8 * index)];
    let instruction = (select(Form::all().iter().collect::<Vec<_>>()), any::<u64>(), immediate, 0..5)
        .prop_map(|(form, noise, immediate, tidiness)| {
            let word = noise & !0xfff0 | (form.category as u64) << 4 | u64::from(form.opcode) << 8;
            let mut decoded = Instruction::decode(word, Some(0)).unwrap();
            if form.holds(immediate) {
                decoded.immediate = immediate;
            }
            if tidiness == 0 { vec![word] } else { decoded.encode().collect() }
        });
    vec(prop_oneof![9 => instruction, 1 => vec(any::<u64>(), 1)], 0..30).prop_map(|words| words.concat())
}

fn modules() -> impl Strategy<Value = Module> {
    let text = "[ -~\n\té\u{202e}]{0,20}".prop_map(|text| {
        let mut bytes = text.into_bytes();
        bytes.resize((bytes.len() + 1).next_multiple_of(8), 0);
        bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect()
    });
    let data = vec(prop_oneof![vec(samples::word(), 1), vec(Just(0), 1..4), text], 0..8);
    (code(), data, "[ -~é\u{202e}]{1,9}", 0..10usize).prop_map(|(code, data, library, count)| {
        let mut data = data.concat();
        let data_size = 8 * data.len() as u64;
        while data.pop_if(|word| *word == 0).is_some() {}
        let signature = Signature::parse("f32(ptr, u32)").unwrap();
        let c = Import::C(CImport { name: "f".into(), symbol: library.clone(), library, signature });
        let imports = [c].into_iter().chain(host::BUILT_IN.iter().map(Import::Host)).take(count).collect();
        Module { code, data, data_size, imports, ..Module::default() }
    })
}

#[test]
fn any_module_survives_its_text_and_its_file() {
    check(500, modules(), |module| {
        let mut text = vec![];
        listing::disassemble(&module, None, &mut text).unwrap();
        let text = String::from_utf8(text).unwrap();
        prop_assert_eq!(&build(&text), &Ok(module.clone()), "{}", text);
        prop_assert_eq!(binary::read(&binary::write(&module)), Ok(module));
        Ok(())
    });
}

#[test]
fn scrambled_text_builds_or_has_located_errors() {
    let pieces = [
        "MOVE_IMM ",
        "CALL_FFI ",
        ".word ",
        ".equ ",
        ".zero ",
        ".string ",
        ".import ",
        ".data",
        "\n",
        "\n",
        "r1",
        "a",
        ",",
        ":",
        "(",
        ")",
        "-",
        "/",
        "0",
        "1e",
        "\"",
        "'",
        "\\",
        "\\x",
        "é",
        ";",
        ".",
    ];
    check(2000, vec(select(pieces.to_vec()), 0..12), |pieces| {
        match build(&pieces.concat()) {
            Ok(module) => prop_assert_eq!(binary::read(&binary::write(&module)), Ok(module)),
            Err(errors) => prop_assert!(errors.iter().all(|error| error.starts_with(char::is_numeric))),
        }
        Ok(())
    });
}
