//! The special registers, the flags, and the conditions that test them.

use std::fmt;

pub(crate) const ZERO: u8 = 0;
pub(crate) const FLAGS: u8 = 251;
pub(crate) const SP: u8 = 252;
pub(crate) const BP: u8 = 253;
pub(crate) const LR: u8 = 254;
pub(crate) const PC: u8 = 255;

const NAMED: [(&str, u8); 5] = [("rflags", FLAGS), ("rsp", SP), ("rbp", BP), ("rlr", LR), ("rpc", PC)];

/// The bit of the flags register that halts the machine.
pub(crate) const HALT_BIT: u64 = 16;

pub(crate) fn name(register: u8) -> String {
    match NAMED.iter().find(|&&(_, number)| number == register) {
        Some(&(name, _)) => name.to_owned(),
        None => format!("r{register}"),
    }
}

/// The register that `text` names, in any letter case.
pub(crate) fn parse(text: &str) -> Option<u8> {
    let named = NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
    named.map(|&(_, number)| number).or_else(|| {
        let digits = text.strip_prefix(['r', 'R'])?;
        digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse().ok())?
    })
}

/// A mask of flags. An instruction runs if the mask is empty or any of its flags is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Condition(pub(crate) u8);

impl Condition {
    pub(crate) const ALWAYS: Condition = Condition(0);
    /// Z, which a compare sets for equal values.
    pub(crate) const EQ: Condition = Condition(8);
    /// S, for a smaller first value.
    pub(crate) const LT: Condition = Condition(4);
    /// O, for a NaN.
    pub(crate) const UN: Condition = Condition(2);
    /// C, for a greater first value.
    pub(crate) const GT: Condition = Condition(1);
    pub(crate) const NE: Condition = Condition(7);
    pub(crate) const LE: Condition = Condition(12);
    pub(crate) const GE: Condition = Condition(9);

    const NAMED: [(&str, Condition); 7] = [
        ("eq", Self::EQ),
        ("ne", Self::NE),
        ("lt", Self::LT),
        ("le", Self::LE),
        ("gt", Self::GT),
        ("ge", Self::GE),
        ("un", Self::UN),
    ];
    const LETTERS: [(char, Condition); 4] =
        [('z', Self::EQ), ('s', Self::LT), ('o', Self::UN), ('c', Self::GT)];

    /// Reads a suffix without its dot, in any letter case.
    pub(crate) fn parse(suffix: &str) -> Option<Condition> {
        let suffix = suffix.to_ascii_lowercase();
        let named = Self::NAMED.iter().find(|(name, _)| *name == suffix).map(|&(_, condition)| condition);
        named.or_else(|| (1..16).map(Condition).find(|condition| condition.letters() == suffix))
    }

    /// The value of the flags register that has just these flags.
    pub(crate) const fn mask(self) -> u64 {
        self.0 as u64
    }

    fn letters(self) -> String {
        Self::LETTERS.iter().filter(|(_, flag)| self.0 & flag.0 != 0).map(|&(letter, _)| letter).collect()
    }
}

/// The suffix with its dot, or nothing for an instruction that always runs.
impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Self::NAMED.iter().find(|(_, condition)| condition == self) {
            Some((name, _)) => write!(f, ".{name}"),
            None if *self == Self::ALWAYS => Ok(()),
            None => write!(f, ".{}", self.letters()),
        }
    }
}
