//! When to sample and when to compile.
//!
//! All costs are in interpreted steps and no clock is read, so a run takes the same course each time.
//! Two rules bound the compiler's share. It may spend only its *credit*, a fixed part of what
//! interpreting every step so far would have cost. And it starts only when the *waste*, the time spent
//! outside compiled code since it last ran, is comparable to what it will cost.

/// Of a step that is recorded, or checked for stops.
const RECORDING_COST: u64 = 12;
/// Of entering compiled code and returning.
const ENTRY_COST: i64 = 8;
/// Of failing to enter it.
const REFUSAL_COST: u64 = 40;
/// Of translating one instruction once, of compiling anything at all, and of each unit of a region's size.
const TRANSLATION_COST: u64 = 120;
const BASE_COST: u64 = 200_000;
const SIZE_COST: u64 = 600;

const FIRST_CREDIT: u64 = 300_000;
/// Steps for each unit of credit.
const CREDIT_DIVISOR: u64 = 3;
/// Credit beyond this many compilations lapses, so that a fast past does not pay for thrashing now.
const MOST_SAVED_COMPILATIONS: u64 = 32;

/// The steps in one sample, and the least from one sample to the next.
pub(super) const SAMPLE_STEPS: u64 = 256;
const SAMPLE_PERIOD: u64 = 128 * SAMPLE_STEPS;
/// While compiled code runs, the period is this fraction of all steps so far.
const PERIOD_DIVISOR: u64 = 16;
/// Code is tuned once it has run this many steps for each unit that compiling it cost.
const TUNE_AFTER: u64 = 48;
/// About how much more a tuned region costs than a plain one.
const TUNING_FACTOR: u64 = 3;
/// An eager compiler records every interpreted step until it has run this often.
const EAGER_COMPILATIONS: u32 = 8;

pub(super) struct Tiering {
    pub(super) is_eager: bool,
    /// The steps run, by any means. Unlike a program's own count, it never goes back.
    steps: u64,
    waste: u64,
    spent: u64,
    /// What surprises and refusals have lately cost beyond what compiled code has saved.
    loss: u64,
    /// What the next compilation is expected to cost.
    cost: u64,
    compilations: u32,
    /// The step from which the code in use is worth tuning, unless it is tuned already.
    tune_at: Option<u64>,
    last_sample: u64,
    next_sample: u64,
}

impl Tiering {
    pub(super) fn new(is_eager: bool) -> Tiering {
        Tiering {
            is_eager,
            steps: 0,
            waste: 0,
            spent: 0,
            loss: 0,
            cost: BASE_COST,
            compilations: 0,
            tune_at: None,
            last_sample: 0,
            next_sample: SAMPLE_PERIOD,
        }
    }

    #[inline]
    pub(super) fn steps_to_sample(&self) -> u64 {
        self.next_sample.saturating_sub(self.steps)
    }

    /// Schedules the next sample, and gives how many steps each step of this one stands for.
    pub(super) fn begin_sample(&mut self) -> f32 {
        let period = SAMPLE_PERIOD.max(self.steps / PERIOD_DIVISOR);
        // An odd period would still fall in step with some loop.
        let jitter = self.steps.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 54;
        self.next_sample = self.steps + period + jitter;
        (self.steps - std::mem::replace(&mut self.last_sample, self.steps)) as f32 / SAMPLE_STEPS as f32
    }

    #[inline]
    pub(super) fn count_compiled(&mut self, steps: u64) {
        self.steps += steps;
        self.loss = self.loss.saturating_sub(steps);
    }

    /// Counts a step after a surprise, and says whether plain interpreting would be quicker by now.
    pub(super) fn count_surprising(&mut self) -> bool {
        self.count_interpreted(1, true);
        self.lose(RECORDING_COST)
    }

    /// The same for code that could not be entered because its assumptions do not hold.
    pub(super) fn count_refusal(&mut self) -> bool {
        self.waste += REFUSAL_COST;
        self.lose(REFUSAL_COST)
    }

    fn lose(&mut self, cost: u64) -> bool {
        self.loss += cost;
        let gives_up = !self.records_all() && self.loss > self.cost / 4;
        if gives_up {
            self.spent += std::mem::take(&mut self.loss);
        }
        gives_up
    }

    /// Counts steps that are left to the interpreter on purpose.
    #[inline]
    pub(super) fn count_planned(&mut self, steps: u64) {
        self.steps += steps;
    }

    /// Counts steps that compiled code would have been faster at. They bring the next sample forward.
    pub(super) fn count_interpreted(&mut self, steps: u64, were_observed: bool) {
        self.next_sample = self.next_sample.saturating_sub(steps * (self.steps_to_sample() / SAMPLE_PERIOD));
        self.steps += steps;
        self.waste += steps * if were_observed { RECORDING_COST } else { 1 };
    }

    /// The fewest steps that are worth entering compiled code for.
    pub(super) fn least_steps(&self) -> i64 {
        if self.is_eager { 1 } else { ENTRY_COST }
    }

    pub(super) fn records_all(&self) -> bool {
        self.is_eager && self.compilations < EAGER_COMPILATIONS
    }

    /// Whether to compile now. The more often usable code has been replaced, the longer this waits.
    pub(super) fn is_due(&self, has_usable_code: bool) -> bool {
        if self.records_all() {
            return self.waste + 1 >= 1 << (2 * self.compilations);
        }
        let patience = if has_usable_code { self.compilations.saturating_sub(2).min(5) } else { 0 };
        self.waste >= (self.cost / 4) << patience && self.can_afford(1)
    }

    /// Whether the next region is to be a tuned one. An eager compiler makes every other one so.
    pub(super) fn wants_tuning(&self) -> bool {
        if self.records_all() {
            return self.compilations % 2 == 1;
        }
        self.tune_at.is_some_and(|step| self.steps >= step) && self.can_afford(TUNING_FACTOR)
    }

    /// How many steps in a row to record just before compiling, to join up what samples have seen.
    pub(super) fn begin_survey(&mut self) -> u64 {
        let steps = if self.records_all() { 0 } else { self.cost / 8 / RECORDING_COST };
        self.spent += steps * RECORDING_COST;
        steps
    }

    /// How many instructions the credit lets a translation go through.
    pub(super) fn translation_budget(&self) -> u64 {
        if self.is_eager { u64::MAX } else { self.earned().saturating_sub(self.spent) / TRANSLATION_COST }
    }

    /// Pays for a translation that was given up at its budget.
    pub(super) fn pay_in_vain(&mut self, translated_instructions: u64) {
        self.spent += translated_instructions * TRANSLATION_COST;
        self.cost = self.cost.max(3 * translated_instructions * TRANSLATION_COST);
    }

    /// Pays for a translation, and says whether its region is to be compiled now.
    pub(super) fn pay(&mut self, translated_instructions: u64, size: u64, is_tuned: bool) -> bool {
        let translation = translated_instructions * TRANSLATION_COST;
        self.cost = BASE_COST + translation + size * SIZE_COST;
        // Some debt is better than throwing the translation away, only to make it again soon.
        let goes_on = self.is_eager || self.spent + self.cost * 2 / 3 <= self.earned();
        if goes_on {
            let lapsed = self.earned().saturating_sub(self.cost * MOST_SAVED_COMPILATIONS);
            self.spent = self.spent.max(lapsed) + self.cost;
            self.tune_at = (!is_tuned).then_some(self.steps + self.cost * TUNE_AFTER);
            if is_tuned {
                self.cost = BASE_COST.max(self.cost / TUNING_FACTOR);
            }
            (self.waste, self.loss, self.compilations) = (0, 0, self.compilations + 1);
        } else {
            self.spent += translation;
        }
        goes_on
    }

    fn earned(&self) -> u64 {
        FIRST_CREDIT + self.steps / CREDIT_DIVISOR
    }

    fn can_afford(&self, times: u64) -> bool {
        self.spent + self.cost * times <= self.earned()
    }
}
