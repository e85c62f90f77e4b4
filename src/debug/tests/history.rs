//! Edits, streams, interrupts and the size of the history.

use std::sync::atomic::Ordering;

use super::*;
use crate::isa::{Limit, Stream};

/// Counts in `a` for ever, and stores each count at its own address in the upper half of memory.
const COUNTER: &str = "Ih\n8000\n+a1a\n%aht\n+tht\nSat\nJ0\n0004\n";

fn number(debugger: &Debugger<impl Console>, text: &str) -> i128 {
    match debugger.evaluate(text) {
        Ok(Value::Number(number)) => number,
        other => panic!("{text}: {other:?}"),
    }
}

#[test]
fn an_edit_drops_the_future_and_is_part_of_every_replay() {
    let mut debugger = debug("p.ram", COUNTER);
    for (name, moment) in [("late", 100_001), ("early", 11)] {
        debugger.go(Motion::Goto(moment)).unwrap();
        debugger.bookmark(name).unwrap();
    }
    debugger.go(Motion::Goto(51)).unwrap();
    debugger.assign("$a = 1000").unwrap();
    assert_eq!(debugger.recorded(), 0..=51);
    assert_eq!(Vec::from_iter(debugger.bookmarks().keys()), ["early"]);

    for (moment, count) in [(50, 10), (100_001, 20_990), (11, 2), (51, 1000), (56, 1001)] {
        debugger.go(Motion::Goto(moment)).unwrap();
        assert_eq!(number(&debugger, "$a"), count, "at {moment}");
    }
    debugger.go(Motion::Goto(0)).unwrap();
    debugger.add_watchpoint("$a", Access::Write, Some("$a > 10")).unwrap();
    debugger.go(Motion::Continue).unwrap();
    assert_eq!((debugger.now(), number(&debugger, "$a")), (52, 1001));
}

#[test]
fn history_grows_with_the_logarithm_and_keeps_to_its_budget() {
    let program = build("p.ram", COUNTER);
    let sizes = |bytes| {
        let policy = Policy { bytes, ..STRESS };
        let mut debugger =
            Debugger::with_policy(&program, &RunOptions::default(), recorder(b""), policy).unwrap();
        [10_000, 1_000_000].map(|moment| {
            debugger.go(Motion::Goto(moment)).unwrap();
            debugger.go(Motion::ReverseStep(moment / 3)).unwrap();
            debugger.history_size()
        })
    };
    let [short, long] = sizes(usize::MAX);
    assert!(short.checkpoints > 32 && long.checkpoints < short.checkpoints + 20, "{short:?} {long:?}");
    assert!(long.bytes > 1 << 18 && sizes(1 << 18)[1].bytes <= 1 << 18, "{long:?}");
}

#[test]
fn a_search_backwards_finds_the_last_of_many_early_hits() {
    // Counts to 20,000 in `a`, and then in `b` for ever.
    let program = build("p.ram", "In\n4e20\n+a1a\n-nat\nbt02\n+b1b\nJ0\n000a\n");
    let policy = Policy { bytes: 0, ..Policy::default() };
    let mut debugger =
        Debugger::with_policy(&program, &RunOptions::default(), recorder(b""), policy).unwrap();
    debugger.go(Motion::Goto(400_000)).unwrap();
    debugger.add_watchpoint("$a", Access::Write, None).unwrap();
    debugger.go(Motion::ReverseContinue).unwrap();
    assert_eq!((debugger.now(), number(&debugger, "$a")), (59_998, 19_999));
}

#[test]
fn an_interrupt_ends_one_move_and_a_search_backwards_skips_nothing() {
    let options = RunOptions::default();
    let mut debugger = Debugger::new(&build("p.ram", COUNTER), &options, recorder(b"")).unwrap();
    debugger.go(Motion::Goto(50_000)).unwrap();
    debugger.add_watchpoint("$h", Access::Write, None).unwrap();
    for motion in [Motion::Continue, Motion::ReverseContinue] {
        options.interrupt.store(true, Ordering::Relaxed);
        assert_eq!(debugger.go(motion), Ok(Reason::Stopped(Stop::Interrupted)));
        assert_eq!((debugger.now(), debugger.status()), (50_000, &Stop::Paused));
    }
    assert!(matches!(debugger.go(Motion::ReverseContinue), Ok(Reason::Hit(_))));
}

#[test]
fn the_time_limit_holds_for_each_move_by_itself() {
    let mut options = RunOptions::default();
    options.limits.time = Some(Duration::from_millis(50));
    let mut debugger = Debugger::new(&build("p.ram", COUNTER), &options, recorder(b"")).unwrap();
    assert_eq!(debugger.go(Motion::Continue), Ok(Reason::Stopped(Stop::Limit(Limit::Time))));
    assert_eq!(debugger.go(Motion::Goto(0)), Ok(Reason::Arrived));
}

/// A console whose input is typed now and then.
#[derive(Default)]
struct Typist {
    typed: Vec<u8>,
    shown: Vec<u8>,
}

impl Console for Typist {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let typed = std::mem::take(&mut self.typed);
        buffer[..typed.len()].copy_from_slice(&typed);
        if typed.is_empty() { Err(io::ErrorKind::WouldBlock.into()) } else { Ok(typed.len()) }
    }

    fn write(&mut self, _: Stream, bytes: &[u8]) -> io::Result<()> {
        self.shown.extend(bytes);
        Ok(())
    }
}

#[test]
fn input_is_asked_for_once_and_output_is_new_only_after_an_edit() {
    let echo = build("p.ram", "Ip\n0100\n!a02\nSap\n!p01\nH\n");
    let mut debugger = Debugger::new(&echo, &RunOptions::default(), Typist::default()).unwrap();
    assert_eq!(debugger.go(Motion::Continue), Ok(Reason::Stopped(Stop::NeedsInput)));
    debugger.console().typed.extend(b"65\n");
    for motion in [Motion::Continue, Motion::ReverseContinue, Motion::Continue, Motion::Goto(2)] {
        debugger.go(motion).unwrap();
    }
    debugger.assign("$a = $a + 1").unwrap();
    assert_eq!(debugger.go(Motion::Continue), Ok(Reason::Stopped(Stop::Halted)));
    assert_eq!(debugger.console().shown, b"AB");
}
