//! The adventure compiler. The cases of R-ASCII hold more games.

use crate::support::{Done, Scratch};

fn compile(scratch: &Scratch, rooms: impl AsRef<[u8]>) -> Done {
    scratch.write("g.txt", rooms).run(&["adventure", "g.txt", "-o", "g.ram"], "")
}

#[test]
fn the_lighthouse_is_its_compiled_rooms_and_can_be_won() {
    let scratch = Scratch::copy_of("examples/rascii");
    let done = compile(&scratch, scratch.read("lighthouse.txt"));
    assert_eq!((done.text(), &done.stderr[..]), ("", ""));
    assert_eq!(scratch.read("g.ram"), scratch.read("lighthouse.ram"));

    let played = scratch.run_on_every_engine(&["lighthouse.ram"], "0\n0\n1\n0\n0\n");
    let openings: Vec<_> = played.text().split("> ").filter_map(|screen| screen.get(1..9)).collect();
    assert_eq!(openings, ["The last", "Ninety s", "The last", "Behind t", "The wick"]);
}

#[test]
fn the_rooms_may_fill_memory_but_not_pass_it() {
    // Besides its description, this room takes 14 words.
    let room = |length| format!("Hall\n\n{}\n\nHalt) a\n", "x".repeat(length));
    let scratch = Scratch::new();
    compile(&scratch, room(65_504 - 14)).text();
    let screen = format!("\n{}\n\n0) a\n\n> ", "x".repeat(65_504 - 14));
    assert_eq!(scratch.run(&["run", "g.ram"], "0").text(), screen);

    let game = scratch.read("g.ram");
    compile(&scratch, room(65_504 - 13)).says(2, &["g.txt:1:1", "65505 words"]);
    assert_eq!(scratch.read("g.ram"), game);
}

#[test]
fn no_number_outside_the_exits_leaves_the_room() {
    let scratch = Scratch::new();
    compile(&scratch, "A\n\n\nHalt)\nHalt)").text();
    let played = scratch.run_on_every_engine(&["g.ram"], "2\n32767\n32768\n32769\n32770\n-1\n1\n");
    assert_eq!(played.text(), "\n\n0) \n1) \n\n> ".repeat(7));
}

#[test]
fn each_mistake_has_one_message_at_its_line() {
    let mistakes = [
        ("", 2, "1:1", "no room"),
        ("A\ntext\n\nHalt)", 2, "2:1", "a blank line must follow"),
        ("A\n\ntext\n\nHalt", 2, "5:1", "no `)`"),
        ("A\n\nte\0xt\n\nHalt)", 2, "3:3", "NUL"),
        ("A\n\ntext\n\na) Wait.", 0, "5:1", "there is no room `a`"),
        ("A\n\ntext", 0, "1:1", "has no exit"),
        ("A\n\n\nHalt)\n\nB\n\n\nA)", 0, "6:1", "no path"),
        ("A\n\n\nA)\n\nA\n\n\nHalt)", 0, "1:1", "also called `A`"),
    ];
    for (rooms, status, place, message) in mistakes {
        let done = compile(&Scratch::new(), rooms);
        done.says(status, &[&format!("g.txt:{place}"), message]);
        let titles =
            done.stderr.lines().filter(|line| line.starts_with("error") || line.starts_with("warning"));
        assert_eq!(titles.count(), 1, "{}", done.stderr);
    }
}
