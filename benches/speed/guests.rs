//! Small programs that each stress one thing.

use std::path::PathBuf;

use crate::Bench;

/// Programs that print `Hi` and a newline.
pub const GREETINGS: [(&str, &str); 6] = [
    ("greeting.ram", "Ip\n0100\n!p01\nH\ndata: 0x100\n72 105 10 0\n"),
    ("greeting.tasl", "#println Hi\nkill\n"),
    ("greeting.grta", include_str!("greeting.grta")),
    ("greeting.frs", "#include ascii\n#include io\n'H' WRITE_CHAR 'i' WRITE_CHAR '\\n' WRITE_CHAR\n"),
    (
        "greeting.gtkasm",
        ".import print_string\n.data\ntext: .string \"Hi\\n\"\n.code\nPUSH_IMM text\nCALL_FFI print_string\nHALT\n",
    ),
    ("greeting.gtkml", "(println \"Hi\")\n"),
];

/// Programs that print one byte at a time for ever, with that byte.
pub const FLOODS: [(&str, &str, u8); 5] = [
    ("flood.ram", "Ip\n0100\n!p01\nb101\ndata: 0x100\n120 0\n", b'x'),
    ("flood.tasl", ".X 1\nput X -x\nout X 1\njumpBack 0 1\n", b'x'),
    ("flood.grta", "GRTA\n3---\na---\nb--7\n9--b\na--a\n7---\n", 0),
    (
        "flood.frs",
        "1 swap 1 sys  2 swap 0xffffffffff00 sys\n#label again\n3 swap 1 sys  0 swap 2 sys  again swap 1 jumpif\n",
        0,
    ),
    ("flood.gtkasm", ".import print_byte\nagain: PUSH_IMM 'x'\nCALL_FFI print_byte\nBRANCH again\n", b'x'),
];

/// Endless loops that change one of their own opcodes after every `rounds` rounds.
pub fn rewriters(bench: &Bench, rounds: u16) -> Vec<(String, PathBuf)> {
    // 0x612b is `+a`, and one less is `*a`.
    let rascii = format!("Ik\n{rounds:04x}\n+n1n\n/nkt\n%t2t\nIv\n612b\n-vtv\n+P5t\nSvt\n+a3a\nb109\n");
    // Opcode 3 is `incr`, and 4 is `decr`.
    let tera = format!(
        ".N 1 .OPCODE 1 .ROUNDS 1 .TWO 1 .X 1\nput ROUNDS {rounds}\nput TWO 2\nincr N 1\ncpy N OPCODE\n\
         divV OPCODE ROUNDS\nmodV OPCODE TWO\nincr OPCODE 3\ncpy OPCODE 13146\nincr X 5\njumpBack 0 7\n"
    );
    let named = [("ram", rascii), ("tasl", tera)]
        .map(|(extension, source)| (format!("rewrite-{rounds}.{extension}"), source));
    named
        .into_iter()
        .filter(|(name, _)| bench.wants(name))
        .map(|(name, source)| (name.clone(), bench.write(&name, source)))
        .collect()
}
