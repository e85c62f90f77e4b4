//! Numbers as files and input spell them: decimal, `0x` or `0o`, with a sign, of any length.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Number {
    /// The value modulo 65,536.
    pub(super) word: u16,
    /// The value itself. It saturates.
    pub(super) exact: i64,
}

impl Number {
    pub(super) fn parse(text: &str) -> Option<Number> {
        let mut parser = Parser::default();
        text.chars().for_each(|character| parser.push(character));
        parser.finish()
    }

    /// Whether a word holds it, with or without a sign.
    pub(super) fn fits(self) -> bool {
        (i16::MIN.into()..=u16::MAX.into()).contains(&self.exact)
    }
}

/// What has been read last.
#[derive(Clone, Copy, Default)]
enum Stage {
    #[default]
    Start,
    Minus,
    LeadingZero,
    Prefix(u8),
    Digits(u8),
    TrailingSpace,
    Mistake,
}

/// Reads one number with white space around it, a character at a time.
#[derive(Default)]
pub(super) struct Parser {
    stage: Stage,
    is_negative: bool,
    magnitude: Number,
}

impl Parser {
    pub(super) fn push(&mut self, character: char) {
        use Stage::*;
        let is_space = character.is_whitespace();
        self.stage = match (self.stage, character) {
            (stage @ (Start | Minus | TrailingSpace), _) if is_space => stage,
            (LeadingZero | Digits(_), _) if is_space => TrailingSpace,
            (Start, '-') => {
                self.is_negative = true;
                Minus
            }
            (Start | Minus, '0') => LeadingZero,
            (LeadingZero, 'x' | 'X') => Prefix(16),
            (LeadingZero, 'o' | 'O') => Prefix(8),
            (Start | Minus | LeadingZero, _) => self.push_digit(character, 10),
            (Prefix(radix) | Digits(radix), _) => self.push_digit(character, radix),
            (TrailingSpace | Mistake, _) => Mistake,
        };
    }

    pub(super) fn finish(self) -> Option<Number> {
        let Number { word, exact } = self.magnitude;
        let number = if self.is_negative {
            Number { word: word.wrapping_neg(), exact: -exact }
        } else {
            self.magnitude
        };
        matches!(self.stage, Stage::LeadingZero | Stage::Digits(_) | Stage::TrailingSpace).then_some(number)
    }

    fn push_digit(&mut self, character: char, radix: u8) -> Stage {
        let Some(digit) = character.to_digit(radix.into()) else { return Stage::Mistake };
        let Number { word, exact } = &mut self.magnitude;
        *word = word.wrapping_mul(radix.into()).wrapping_add(digit as u16);
        *exact = exact.saturating_mul(radix.into()).saturating_add(digit.into());
        Stage::Digits(radix)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn every_spelling_gives_the_value_modulo_a_word() {
        crate::testing::check(200, any::<i64>().prop_map(|value| value >> (value & 63)), |value| {
            let (sign, size) = (if value < 0 { "- " } else { "" }, value.unsigned_abs());
            for digits in
                [format!("{size}"), format!("00{size}"), format!("0X{size:x}"), format!("0o{size:o}")]
            {
                let expected = Number { word: value as u16, exact: value };
                prop_assert_eq!(Number::parse(&format!("\t{sign}{digits} \r")), Some(expected));
            }
            Ok(())
        });
    }

    #[test]
    fn near_misses_are_not_numbers() {
        for text in
            ["", "-", "--1", "+5", "1.0", "1e2", "0b1", "ff", "0x", "0x 1", "00x1", "0o8", "1 2", "(5)", "٣"]
        {
            assert_eq!(Number::parse(text), None, "{text}");
        }
    }

    #[test]
    fn a_word_holds_both_the_signed_and_the_unsigned_range() {
        let fits = |text| Number::parse(text).unwrap().fits();
        assert_eq!(["-32769", "-32768", "65535", "65536"].map(fits), [false, true, true, false]);
    }
}
