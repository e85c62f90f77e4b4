//! The properties. Their oracle is a fresh run that only ever goes forwards.

use std::ops::ControlFlow;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::engine::Step;
use crate::isa::{Limit, Storage};
use crate::testing::{self, Sample, Seen};

const MOST_STEPS: u64 = 12_000;

fn setups() -> impl Strategy<Value = (Engine, Policy)> {
    (
        select(&[Engine::Auto, Engine::Auto, Engine::Interp, Engine::Jit][..]),
        select(vec![STRESS, Policy::default()]),
    )
}

fn start(sample: &Sample, program: &Program, (engine, policy): (Engine, Policy)) -> Debugger<Recorder> {
    Debugger::with_policy(program, &options(engine, MOST_STEPS), recorder(&sample.input), policy).unwrap()
}

pub(super) fn moves_agree(samples: impl Strategy<Value = Sample>) {
    let count = || prop_oneof![0..4u64, 0..200u64, 0..MOST_STEPS];
    let motion = prop_oneof![
        3 => count().prop_map(Motion::Step),
        3 => count().prop_map(Motion::ReverseStep),
        3 => count().prop_map(Motion::Goto),
        1 => select(&[Motion::Next, Motion::ReverseNext, Motion::Finish, Motion::ReverseFinish, Motion::Continue][..]),
    ];
    testing::check(24, (samples, setups(), vec(motion, 1..10)), |(sample, setup, motions)| {
        let program = sample.build();
        let fresh = |steps| testing::run(&program, Engine::Interp, steps, &sample.input);
        let whole = fresh(MOST_STEPS);
        let mut debugger = start(&sample, &program, setup);
        for motion in motions {
            let from = debugger.now();
            let reason = debugger.go(motion);
            let wanted = match motion {
                Motion::Step(count) => from + count,
                Motion::ReverseStep(count) => from.saturating_sub(count),
                Motion::Goto(moment) => moment,
                _ => debugger.now(),
            };
            // Looking around replays, which must leave no trace.
            debugger.frames();
            let last_step = debugger.last_step().map_or(0, |step| step.number);
            prop_assert_eq!([debugger.now(), last_step], [wanted.min(whole.steps); 2], "{:?}", reason);

            // An instruction that faults may have made more memory live, so the oracle tries it too.
            let has_failed = !matches!(debugger.status(), Stop::Paused | Stop::Halted);
            let mut expected = fresh(if has_failed { MOST_STEPS } else { debugger.now() });
            if expected.stop == Stop::Limit(Limit::Steps) && expected.steps < MOST_STEPS {
                expected.stop = Stop::Paused;
            }
            let seen = Seen::of(debugger.process(), debugger.status().clone(), expected.output.clone());
            prop_assert_eq!(seen, expected, "after {:?}", motion);
        }
        debugger.go(Motion::Continue).unwrap();
        prop_assert_eq!(&debugger.console().output, &whole.output);
        Ok(())
    });
}

pub(super) fn searches_agree(samples: impl Strategy<Value = Sample>) {
    let access = select(&[Access::Write, Access::Read, Access::Any][..]);
    let choices = (any::<[Index; 3]>(), access, select(&[1, 1, 3, 1000][..]), vec(any::<bool>(), 1..10));
    testing::check(
        24,
        (samples, setups(), choices),
        |(sample, setup, (picks, access, period, directions))| {
            let program = sample.build();
            let trace = trace(&program, &sample.input);
            let mut debugger = start(&sample, &program, setup);
            if trace.is_empty() {
                return Ok(());
            }
            let condition = format!("$steps % {period} == 0");
            let address = picks[0].get(&trace).address;
            let has_breakpoint = debugger.add_breakpoint(Site::Address(address), Some(&condition)).is_ok();
            let watch =
                written_place(picks[1].get(&trace), debugger.process()).map(|place| {
                    match &debugger.add_watchpoint(&place, access, Some(&condition)).unwrap().trigger {
                        Trigger::Data { watch, .. } => watch.clone(),
                        Trigger::Code { .. } => unreachable!(),
                    }
                });

            let word_cells = debugger.process().state().memory.layout.word_cells;
            let breaks_before = |step: &Step| {
                has_breakpoint && step.address == address && (step.number - 1).is_multiple_of(period)
            };
            let is_watched = |step: &Step| {
                step.number.is_multiple_of(period)
                    && watch.as_ref().is_some_and(|watch| watch.is_hit_by(step, word_cells))
            };
            debugger.go(Motion::Goto(picks[2].index(trace.len() + 1) as u64)).unwrap();
            for is_forwards in directions {
                let now = debugger.now();
                let (past, future) = trace.split_at(now as usize);
                let expected = match is_forwards {
                    true => future.iter().find_map(|step| match step.number - 1 {
                        before if before > now && breaks_before(step) => Some(before),
                        _ => is_watched(step).then_some(step.number),
                    }),
                    false => past
                        .iter()
                        .rfind(|step| breaks_before(step) || is_watched(step))
                        .map(|s| s.number - 1),
                };
                let reason =
                    debugger.go(if is_forwards { Motion::Continue } else { Motion::ReverseContinue });
                let end = if is_forwards { trace.len() as u64 } else { 0 };
                prop_assert_eq!(debugger.now(), expected.unwrap_or(end), "from {}: {:?}", now, reason);
                prop_assert!(expected.is_none() || matches!(reason, Ok(Reason::Hit(_))), "{:?}", reason);
            }
            Ok(())
        },
    );
}

fn trace(program: &Program, input: &[u8]) -> Vec<Step> {
    let mut steps = vec![];
    let mut process = program.start(&options(Engine::Interp, MOST_STEPS)).unwrap();
    process.observe(u64::MAX, &mut recorder(input), &mut |step, _| {
        steps.push(step.clone());
        ControlFlow::Continue(())
    });
    steps
}

/// A place that `step` writes, as a user would type it.
fn written_place(step: &Step, process: &dyn Process) -> Option<String> {
    let registers = process.registers();
    let register = |slot| registers.iter().find(|register| register.storage == Storage::Slot(slot));
    let cell = step.stores.first().map(|store| format!("[{}]", store.place));
    cell.or_else(|| Some(format!("${}", register(step.writes.first()?.place)?.name)))
}
