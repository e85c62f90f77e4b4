//! FlipRot: its cases, its examples and its original command line.

use crate::cases;
use crate::support::Scratch;

const USAGE: &str = "usage:\n<filename>\n-d <filename>\n<filename> -lib <libDir> \n\n";

fn examples() -> Scratch {
    Scratch::copy_of("examples/fliprot")
}

#[test]
fn cases() {
    cases::run_folder("fliprot");
}

#[test]
fn examples_print_what_they_say_before_and_after_disasm() {
    let fibonacci = [1, 2, 3, 5, 8, 13, 21, 34, 55, 89].map(|number| format!("{number:016X}\n")).concat();
    let runs = [
        ("hello.frs", "", "Hello, FlipRot!\n"),
        ("cat.frs", "a\0é\r\nb", "a\0é\r\nb"),
        ("subroutine.frs", "", "[a][b][c]\n"),
        ("arithmetic.frs", "", &fibonacci),
        ("heap.frs", "stressed\nunread", "desserts\n"),
        ("heap.frs", "", "\n"),
    ];
    let scratch = examples();
    for (example, input, output) in runs {
        assert_eq!(scratch.run_on_every_engine(&[example], input).text(), output, "{example}");
        assert_eq!(scratch.run(&["disasm", example, "-o", "flat.frs"], "").says(0, &[]).stderr, "");
        assert_eq!(scratch.run(&["run", "flat.frs"], input).text(), output, "{example}");
    }
}

#[test]
fn there_is_no_binary_format() {
    examples().run(&["asm", "hello.frs", "-o", "hello.bin"], "").says(2, &["no binary format"]);
}

#[test]
fn the_original_command_line_complains_in_its_own_words() {
    let usages: [(&[&str], &str); 4] = [
        (&[], "no file name provided"),
        (&["-d"], "no file specified"),
        (&["a", "b"], "multiple files specified"),
        (&["a", "-lib"], "missing argument for lib"),
    ];
    for (arguments, complaint) in usages {
        let done = Scratch::new().run(&[&["compat", "FlipRot"], arguments].concat(), "");
        assert_eq!((done.status, done.stdout), (1, format!("{complaint}\n{USAGE}").into_bytes()));
    }
    let missing = Scratch::new().run(&["compat", "FlipRot", "no.frs"], "");
    assert_eq!((missing.status, &missing.stderr[..]), (1, "File no.frs not found"));
    examples().run(&["compat", "FlipRot", "--dialect=x", "hello.frs"], "").says(1, &["no dialect `x`"]);
}

#[cfg(unix)]
#[test]
fn a_link_reports_a_fault_with_every_place_that_led_to_it() {
    let scratch = Scratch::new();
    scratch.write("p.frs", "#include mine\npeek 1").write("shelf/mine.frs", "#def peek 8 load\n#enddef");
    let done = scratch.run_as("FlipRot", &["-lib", "shelf", "p.frs"], "");
    assert_eq!((done.status, &done.stdout[..]), (1, &b"root: shelf/\ncompiled: 3 actions \n"[..]));
    let places = "at line:2, pos:0 in mine\nat line:2, pos:5 in p.frs\n";
    assert_eq!(done.stderr, format!("Error while executing Program\nIllegal Heap Access\n{places}"));
}

#[test]
fn the_original_debugger_shares_its_input_with_the_program() {
    let scratch = Scratch::new();
    let source = "2 swap 0xffffffffff00 sys 3 swap 2 sys 0 swap 1 sys\n#breakpoint a #breakpoint b\n\
                  end swap 1 jumpif 0 #label end 0 load";
    let commands = "mem in 0xffffffffff00 1 SYS_REGS r\nhiunreg in mem 1\nrun\ns 4 sys_regs\nrun\nnever read";
    let done =
        scratch.write("p.frs", source).run(&["compat", "FlipRot", "-d", "p.frs", "-lib", "l"], commands);
    let registers = " sys registers: (0) (ffffffffff00) 2 (0) (0) (0) (0) \n";
    let expected = [
        "root: l/\ncompiled: 21 actions \nDebugging program:\n> in (ffffffffff00): 0000000000000000 \n",
        "\n break_point \"a\" in line:2, pos:14 in p.frs\n regA: 0 regB: 0 ip: c\n",
        registers,
        "in (ffffffffff00): 0000000000006968 \n> missing arguments\n> ",
        "\n break_point \"b\" in line:3, pos:0 in p.frs\n regA: 0 regB: 0 ip: d\n",
        registers,
        "> \n reached step count in line:3, pos:33 in p.frs\n regA: 1 regB: 12 ip: 13\n",
        "> \nExecution finished:\n",
    ];
    assert_eq!(String::from_utf8_lossy(&done.says(1, &["Illegal Heap Access"]).stdout), expected.concat());
}

#[cfg(target_os = "linux")]
#[test]
fn a_tower_of_macros_that_the_host_cannot_hold_is_a_located_error() {
    let levels: String =
        (1..30).map(|level| format!("#def m{level} m{0} m{0} #enddef\n", level - 1)).collect();
    let scratch = Scratch::new();
    scratch.write("p.frs", format!("#def m0 waiting #enddef\n{levels}m29"));
    for kib in [150_000, 200_000, 270_000] {
        scratch
            .shell(&format!("ulimit -v {kib}; oddcore check p.frs"))
            .says(2, &["p.frs:31:1", "memory limit"]);
    }
}
