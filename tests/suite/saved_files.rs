//! Every source format, as people and their editors save it.

use std::fs;

use crate::support::{Done, Scratch};

/// A small file. Its text holds `é`, and no blank that it prints.
struct Format {
    name: &'static str,
    text: &'static str,
    output: &'static [u8],
}

const FORMATS: &[Format] = &[
    Format {
        name: "p.ram",
        text: "# café\nI s\n0100 # text\n!s01\nH\ndata: 0x100 3\n104 105 0\n",
        output: b"hi",
    },
    Format { name: "p.tasl", text: "/ café\n.A 2\nput A -h / first\nout A 1\nkill\n", output: b"h" },
    Format { name: "p.grta", text: "GRTA \n3---\nc--- \n9---\nc---\n9---\n\nA café.\n", output: &[2, 3] },
    Format {
        name: "p.frs",
        text: "#_ café _#\n#def CALL 0 swap 2 sys #enddef\n0xffffffffff00 swap 0x6968 store\n\
               1 swap 1 sys\n2 swap 0xffffffffff00 sys\n3 swap 2 sys\nCALL\n",
        output: b"hi",
    },
    Format {
        name: "p.gtkasm",
        text: "; café\n.import print_string\nPUSH_IMM text\nCALL_FFI print_string ; print\nHALT\n\
               .data\ntext: .string \"é\"\n",
        output: "é".as_bytes(),
    },
    Format {
        name: "p.gtkml",
        text: "; café\n(define (twice x) (* 2 x)) ; double\n(println \"é\" (twice 21))\n",
        output: "é 42\n".as_bytes(),
    },
    Format {
        name: SUITE,
        text: "# café\n[[case]]\nprogram = \"e.ram\"\nname = \"é\"\nstdout = \"é\"\n",
        output: b"",
    },
    Format {
        name: ADVENTURE,
        text: "Hall : one\n\nCafé.\n\nYard ) Out.\n\nYard\n\n\nHalt) Rest.\n",
        output: "\nCafé.\n\n0) Out.\n\n> \n\n0) Rest.\n\n> ".as_bytes(),
    },
];

const ADVENTURE: &str = "p.txt";
const SUITE: &str = "p.toml";

type Save = fn(&str) -> Vec<u8>;

pub const WAYS_OF_SAVING: &[(&str, Save)] = &[
    ("clean", |text| text.into()),
    ("a byte order mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16 LE with CRLF", |text| {
        utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes)
    }),
    ("UTF-16 BE", |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
    ("Windows-1252", |text| text.chars().map(|character| character as u8).collect()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("tabs", |text| text.replace(' ', "\t").into()),
    ("non-breaking spaces", |text| text.replace(' ', "\u{a0}").into()),
    ("trailing blanks", |text| text.replace('\n', " \t\n").into()),
    ("indented lines", |text| format!("  {}", text.replace('\n', "\n  ")).into()),
    ("blank lines first", |text| format!("\n \n{text}").into()),
    ("blank lines between", |text| text.replace('\n', "\n\n").into()),
    ("blank lines last", |text| format!("{text}\n \n\n").into()),
    ("no last newline", |text| text.trim_end().into()),
];

/// Where the layout is part of a format: its name, the way of saving, and what the message says.
const EXPLAINED: &[(&str, &str, &str)] = &[
    ("p.grta", "non-breaking spaces", "U+00A0"),
    ("p.grta", "trailing blanks", "which is 2 bytes wide"),
    ("p.grta", "indented lines", "line 1 is 6 bytes wide"),
    ("p.grta", "blank lines first", "line 1 is 0 bytes wide"),
    ("p.grta", "blank lines between", "the code ends before this line"),
    ("p.frs", "non-breaking spaces", "U+00A0"),
    ("p.gtkml", "non-breaking spaces", "U+00A0"),
    (SUITE, "non-breaking spaces", "U+00A0"),
    (ADVENTURE, "blank lines between", "exactly one blank line"),
];

/// Each with the words by which its message names it.
pub const UNREADABLE: &[(&str, Save)] = &[
    ("UTF-16 without a byte order mark", |text| utf16(text, u16::to_le_bytes)),
    ("UTF-32", |text| format!("\u{feff}{text}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
    ("rich text", |text| format!("{{\\rtf1\\ansi {text}}}").into()),
];

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

impl Format {
    /// Builds and runs `bytes`, saved at `path`.
    fn run(&self, path: &str, bytes: &[u8]) -> Done {
        let scratch = Scratch::new();
        scratch.write(path, bytes);
        match self.name {
            ADVENTURE => match scratch.run(&["adventure", path, "-o", "game.ram"], "") {
                compiled if compiled.stderr.is_empty() => scratch.run(&["run", "game.ram"], "0\n0\n"),
                refused => refused,
            },
            SUITE => {
                fs::write(scratch.path(path).with_file_name("e.ram"), "!901\nH\ndata: 9\n233").unwrap();
                // The status says whether the case passed.
                Done { stdout: vec![], ..scratch.run(&["test", path], "") }
            }
            _ => scratch.run(&["run", path], ""),
        }
    }

    fn is_clean(&self, done: &Done) -> bool {
        (done.status, &done.stdout[..], &done.stderr[..]) == (0, self.output, "")
    }
}

#[test]
fn each_way_of_saving_gives_the_clean_result_or_names_the_cause() {
    let mut failures = vec![];
    for format in FORMATS {
        for &(way, save) in WAYS_OF_SAVING {
            let done = format.run(format.name, &save(format.text));
            let is_right = match EXPLAINED.iter().find(|entry| (entry.0, entry.1) == (format.name, way)) {
                Some((.., cause)) => done.stderr.contains(cause),
                None => format.is_clean(&done),
            };
            if !is_right {
                failures.push(format!("{} with {way}: {:?}\n{}", format.name, done.stdout, done.stderr));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_file_that_is_not_plain_text_gets_one_message() {
    for format in FORMATS {
        for &(cause, save) in UNREADABLE {
            let done = format.run(format.name, &save(format.text));
            assert_eq!(done.says(2, &[format.name, cause]).stderr.lines().count(), 1);
        }
    }
}

#[test]
fn check_says_when_it_guesses_the_code_page() {
    let done = Scratch::new().write("p.ram", b"H # caf\xe9").run(&["check", "p.ram"], "");
    done.says(0, &["p.ram:1:8", "Windows-1252", "café"]);
}

#[test]
fn the_path_may_be_in_capitals_or_hold_odd_characters() {
    for format in FORMATS {
        for path in [format.name.to_uppercase(), format!("Übung 1 (v2.0) #&'%/漢 🚀 $a;b.c.{}", format.name)]
        {
            let done = format.run(&path, format.text.as_bytes());
            assert!(format.is_clean(&done), "{path}: {done:?}");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_path_need_not_be_utf_8() {
    for format in FORMATS.iter().filter(|format| ![ADVENTURE, SUITE].contains(&format.name)) {
        let script = format!("cp {0} $'caf\\xe9'{0}; oddcore run $'caf\\xe9'{0}", format.name);
        let done = Scratch::new().write(format.name, format.text).shell(&script);
        assert!(format.is_clean(&done), "{}: {done:?}", format.name);
    }
}
