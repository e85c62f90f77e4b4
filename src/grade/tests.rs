//! What only a machine made for the purpose can show.

use std::fs;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;
use crate::isa::{Build, Code, Cpu, Flow, Image, Info, Layout, Machine, Memory, Register, Trap};
use crate::source::Input;

/// It halts at once, unless its file names the place where it has a bug.
#[derive(Clone)]
struct Probe {
    has_bug: bool,
}

static COUNTED_BUILDS: AtomicUsize = AtomicUsize::new(0);

impl Machine for Probe {
    type Instruction = ();

    const INFO: &'static Info = &Info::new("probe", "Probe", &["probe"]);
    const LAYOUT: Layout = Layout::words(1);
    const REGISTER_BITS: u32 = 8;

    fn load(input: &Input, _: &mut Build<'_, Self>) -> Option<Image<Self>> {
        assert_ne!(input.bytes(), b"building");
        COUNTED_BUILDS.fetch_add((input.bytes() == b"counted").into(), Ordering::Relaxed);
        Some(Image::new(Probe { has_bug: input.bytes() == b"running" }, 0, []))
    }

    fn registers() -> Vec<Register> {
        vec![]
    }

    fn decode(&self, _: u64, _: &mut Code<'_>) -> Result<(), Trap> {
        assert!(!self.has_bug);
        Ok(())
    }

    fn execute<C: Cpu<Self>>((): &(), pc: u64, _: &mut C) -> Result<Flow, Trap> {
        Ok(Flow::Halt(pc))
    }

    fn describe(&self, _: u64, _: &Memory) -> String {
        "halt".to_owned()
    }
}

/// Grades a submission for each of `sources` in ten cases of 0.1 points, and gives the scores.
fn scores(sources: &[&str]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    for (index, source) in sources.iter().enumerate() {
        fs::create_dir(folder.path().join(index.to_string())).unwrap();
        fs::write(folder.path().join(format!("{index}/p.probe")), source).unwrap();
    }
    let machines = Machines::default().with::<Probe>();
    let text = format!("[defaults]\nprogram = 'p.probe'\npoints = 0.1\n{}", "[[case]]\n".repeat(10));
    let suite = Suite::read(&Input::new("suite.toml", text), &machines, true, &|limits| limits).unwrap();
    let (class, progress) = (Class::read(folder.path()).unwrap(), AtomicUsize::new(0));
    let grader = Grader { suite: &suite, machines: &machines, engine: Engine::Auto };
    let grades = grader.grade_all(&class.submissions, None, || _ = progress.fetch_add(1, Ordering::Relaxed));
    assert_eq!(progress.into_inner(), sources.len());
    grades.unwrap().iter().map(|grade| grade.score(&suite).to_string()).collect()
}

#[test]
fn a_program_is_built_once_for_all_its_cases() {
    assert_eq!(scores(&["counted"; 3]), ["1"; 3]);
    assert_eq!(COUNTED_BUILDS.load(Ordering::Relaxed), 3);
}

#[test]
fn a_bug_of_ours_costs_only_the_submission_that_finds_it() {
    assert_eq!(scores(&["building", "", "running", ""]), ["0", "1", "0", "1"]);
}
