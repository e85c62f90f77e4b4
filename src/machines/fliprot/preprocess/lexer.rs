//! Splits text into words and drops comments.

/// A comment that the text ends in. It holds the opening `#_`.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct OpenComment<'a>(pub(super) &'a str);

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Lexeme<'a> {
    pub(super) text: &'a str,
    /// Whether a line ends between the word before and this one.
    pub(super) starts_line: bool,
}

pub(super) struct Lexer<'a> {
    rest: &'a str,
    /// Quotes join words only after an include.
    expects_path: bool,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Lexer { rest: text, expects_path: false }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn take_while(&mut self, is_wanted: impl Fn(u8) -> bool) -> &'a str {
        self.take(self.rest.bytes().position(|byte| !is_wanted(byte)).unwrap_or(self.rest.len()))
    }

    /// A path with both of its quotes, if one starts here and ends on this line.
    fn quoted_path(&mut self) -> Option<&'a str> {
        let inside = self.rest.strip_prefix('"').filter(|_| self.expects_path)?;
        let end = inside.find(['"', '\n']).filter(|&end| inside[end..].starts_with('"'))?;
        Some(self.take(end + 2))
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Result<Lexeme<'a>, OpenComment<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut starts_line = false;
        loop {
            starts_line |= self.take_while(is_space).contains('\n');
            let text = self.quoted_path().unwrap_or_else(|| self.take_while(|byte| !is_space(byte)));
            match text {
                "" => return None,
                "#_" => match self.rest.find("_#") {
                    Some(end) => starts_line |= self.take(end + 2).contains('\n'),
                    None => {
                        self.rest = "";
                        return Some(Err(OpenComment(text)));
                    }
                },
                _ => {
                    self.expects_path =
                        text.strip_prefix('#').unwrap_or(text).eq_ignore_ascii_case("include");
                    return Some(Ok(Lexeme { text, starts_line }));
                }
            }
        }
    }
}

/// Word processors put in spaces that look like any other and separate nothing.
pub(super) fn odd_space(word: &str) -> Option<char> {
    word.chars().find(|c| c.is_whitespace() && !c.is_ascii())
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(text: &str) -> Vec<&str> {
        Lexer::new(text).map(|lexeme| lexeme.unwrap().text).collect()
    }

    #[test]
    fn a_comment_starts_at_a_whole_word_and_ends_anywhere() {
        assert_eq!(words("a\x0b#_ x_#b #_x_# c#_\x0c#_ _##_ _#d"), ["a", "b", "#_x_#", "c#_", "d"]);
        assert_eq!(Lexer::new("#_ _ #").collect::<Vec<_>>(), [Err(OpenComment("#_"))]);
    }

    #[test]
    fn quotes_join_words_only_after_an_include() {
        assert_eq!(words(r#""a b" #Include "c #_ d"e"#), ["\"a", "b\"", "#Include", "\"c #_ d\"", "e"]);
        assert_eq!(words("include \"a\nb\""), ["include", "\"a", "b\""]);
    }
}
