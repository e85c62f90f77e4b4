//! A wrong command gets one message, changes nothing, and the debugging goes on.

use super::{SUM, debug, on_sum, stops};
use crate::support::Scratch;

#[test]
fn each_mistake_gets_one_message() {
    let cases = [
        ("stpe", "did you mean `step`?"),
        ("re", "the start of several"),
        ("/", "there is no command `/`"),
        ("\x1b[2J", "there is no command `␛`"),
        ("step -1", "`-1` is not a number from 0"),
        ("step 18446744073709551616", "is not a number from 0"),
        ("continue now", "takes no argument"),
        ("goto", "write `goto MOMENT`"),
        ("goto nowhere", "there is no bookmark `nowhere`"),
        ("bookmark 12", "cannot name a bookmark"),
        ("finish", "no call is in progress"),
        ("reverse-finish", "no call is in progress"),
        ("break 0", "its lines are 1 to 18"),
        ("break 99999999999999999999", "its lines are 1 to 18"),
        ("break 16", "there is no code at line 16 or after it"),
        ("break other.ram:2", "the program has no file `other.ram`"),
        ("break total", "`total` is no line and no label"),
        ("break *0x10000", "there is no instruction at address 0x10000"),
        ("break 2 if", "expected a value"),
        ("break 2 if n > 1", "the register is `$n`"),
        ("watch 0x100", "the memory at that address is `[0x100]`"),
        ("watch $P", "part of the program counter"),
        ("watch $7", "is constant"),
        ("watch [0x10000]", "there is no memory at address 0x10000"),
        ("delete 1 7", "there is no breakpoint 7"),
        ("disable one", "expected a number"),
        ("condition 1 $a = 2", "`==` compares"),
        ("undisplay 1", "there is no display 1"),
        ("print/q 1", "there is no format `q`"),
        ("print (1", "expected `)`"),
        ("x 0x10000", "there is no memory"),
        ("x 0 65537", "from 1 to 65536 words"),
        ("set $a", "expected `=`"),
        ("set $a = 65536", "does not fit"),
        ("list 9,3", "no more lines"),
        ("info weather", "the subjects are breakpoints"),
        ("info registers pq", "there is no register `$pq`"),
        ("help me", "there is no command `me`"),
    ];
    let unchanged = on_sum("b 13; info breakpoints; state; c");
    for (command, message) in cases {
        let done = debug("sum.ram", SUM, &format!("b 13; {command}; info breakpoints; state; c"));
        assert_eq!(done.says(0, &[message]).stderr.matches("error").count(), 1, "{}", done.stderr);
        assert_eq!(done.text(), unchanged, "{command}");
    }
    assert_eq!(on_sum("x 0 65536").lines().count(), 65_536 / 4);
}

#[test]
fn a_condition_without_a_value_stops_and_says_why() {
    let done = debug("sum.ram", SUM, "b 13 if 1 / ($n - 2) == 7; c");
    assert_eq!(stops(done.says(0, &["condition 1 has no value: division by zero"]).text()), [11]);
}

#[test]
fn bad_files_and_flags_end_with_status_2() {
    let scratch = Scratch::new();
    scratch.write("sum.ram", SUM).write("bad.ram", "data: x\n");
    scratch.run(&["debug", "bad.ram"], "").says(2, &["bad.ram:1:"]);
    scratch.run(&["debug", "sum.ram", "--input", "none"], "").says(2, &["cannot read `none`"]);
    scratch.run(&["debug", "sum.ram", "--input", "."], "").says(2, &["cannot read `.`"]);
    scratch.run(&["debug", "sum.ram", "--input-text", r"\q"], "").says(2, &["expected an escape"]);
}

#[test]
fn a_line_has_at_most_16_mib() {
    let comment = |bytes| "#".repeat(bytes);
    assert_eq!(debug("sum.ram", SUM, &comment(16 << 20)).text(), "");
    debug("sum.ram", SUM, &comment((16 << 20) + 1)).says(2, &["longer than 16 MiB"]);
}
