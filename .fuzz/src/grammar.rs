//! Turns a fuzzer's bytes into the text of a program, by the rules of a file in grammars/.
//!
//! A rule is `name = text | text`, and may go on in further lines of the same name. In a text:
//!
//! | This | Stands for |
//! | --- | --- |
//! | `«name»`, `«name*»` | One of the rule's texts; several in a row |
//! | `«1..9»` | A number in that range |
//! | `«#»` | A number that is the same within one use of the text, for labels |
//! | `¶` | The end of a line |
//!
//! A rule's first text must lead to an end, since it is taken once the bytes have run out.

use std::collections::HashMap;

use libfuzzer_sys::arbitrary::Unstructured;

const DEEPEST: u32 = 9;
const MOST_REPEATS: u32 = 6;

pub struct Grammar(HashMap<&'static str, Vec<&'static str>>);

impl Grammar {
    pub fn parse(file: &'static str) -> Grammar {
        let mut rules = HashMap::<_, Vec<_>>::new();
        for line in file.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let (name, texts) = line.split_once(" = ").expect("a rule");
            rules.entry(name).or_default().extend(texts.split('|').map(str::trim));
        }
        Grammar(rules)
    }

    /// A use of the rule `program`.
    pub fn program(&self, choices: &mut Unstructured<'_>) -> String {
        let mut writer = Writer { grammar: self, choices, text: String::new(), uses: 0 };
        writer.rule("program", 0);
        writer.text.replace('¶', "\n")
    }
}

struct Writer<'a, 'b> {
    grammar: &'a Grammar,
    choices: &'a mut Unstructured<'b>,
    text: String,
    uses: u32,
}

impl Writer<'_, '_> {
    fn rule(&mut self, name: &str, depth: u32) {
        let texts = &self.grammar.0[name];
        let last = if depth < DEEPEST { texts.len() as u32 - 1 } else { 0 };
        let mut rest = texts[self.choose(0, last) as usize];
        self.uses += 1;
        let label = self.uses;
        while let Some((before, after)) = rest.split_once('«') {
            let hole;
            (hole, rest) = after.split_once('»').expect("a closed hole");
            self.text += before;
            self.fill(hole, label, depth + 1);
        }
        self.text += rest;
    }

    fn fill(&mut self, hole: &str, label: u32, depth: u32) {
        if hole == "#" {
            self.text += &label.to_string();
        } else if let Some((least, most)) = hole.split_once("..") {
            let number = self.choose(least.parse().expect("a number"), most.parse().expect("a number"));
            self.text += &number.to_string();
        } else if let Some(name) = hole.strip_suffix('*') {
            (0..self.choose(1, MOST_REPEATS)).for_each(|_| self.rule(name, depth));
        } else {
            self.rule(hole, depth);
        }
    }

    fn choose(&mut self, least: u32, most: u32) -> u32 {
        self.choices.int_in_range(least..=most).unwrap_or(least)
    }
}
