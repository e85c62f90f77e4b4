//! `gtkmli`.

use std::ffi::OsString;
use std::path::Path;

use crate::cli::arguments::{self, RunArgs};
use crate::cli::failure::{Failure, SUCCESS};
use crate::cli::{run, terminal};
use crate::engine::{Machines, Program};
use crate::isa::Settings;
use crate::machines::gtkml::Gtkml;
use crate::machines::gtkml::lisp::{
    ALWAYS_LISP, EVAL_NAME, PRINT_RESULT, SKIP_APPLICATION, START_APPLICATION, preamble_setting,
};
use crate::source::{Input, text};

const USAGE: &str = "\
Run a gtk-ml program, as the original interpreter does

Usage: gtkmli ARGUMENT...

Arguments, in any order:
  :f, :file PATH          Run this source, whatever its name
  :e, :eval TEXT          Run this text first; it may be given more than once
  :d, :dump-result        Print the value of the last form
  :r, :run-application    Start that value, which must be an application
  :F, :file-and-run PATH  The same as :f and :r together
  :v, :verbose            Do nothing more
  :h, :help               Print this help
  :V, :version            Print the version

Example:
  gtkmli :d :e '(+ 1 2)'
";

pub(super) fn interpreter(_: &Machines, words: &[OsString]) -> Result<u8, Failure> {
    let (mut file, mut texts, mut prints, mut starts) = (None, vec![], false, false);
    let mut words = words.iter();
    while let Some(word) = words.next() {
        let word = word.to_string_lossy();
        let mut value =
            || words.next().ok_or_else(|| Failure::usage(format!("`{word}` needs a value after it")));
        match &*word {
            ":f" | ":file" | ":F" | ":file-and-run" => {
                if file.replace(value()?).is_some() {
                    return Err(Failure::usage("only one file can be given"));
                }
                starts |= matches!(&*word, ":F" | ":file-and-run");
            }
            ":e" | ":eval" => texts.push(value()?),
            ":d" | ":dump-result" => prints = true,
            ":r" | ":run-application" => starts = true,
            ":v" | ":verbose" => {}
            ":h" | ":help" => return tell(USAGE),
            "--help" => {
                return terminal::write_result(None, |out| out.write_all(USAGE.as_bytes())).and(Ok(SUCCESS));
            }
            ":V" | ":version" => return tell(concat!("gtkmli (oddcore) ", env!("CARGO_PKG_VERSION"), "\n")),
            _ => {
                return Err(Failure::usage(format!(
                    "there is no argument {}; `:help` lists them",
                    text::quoted(&word)
                )));
            }
        }
    }

    let input = match file {
        Some(path) => arguments::read(Path::new(path))?,
        None => {
            let last =
                texts.pop().ok_or_else(|| Failure::usage("nothing to run: give `:f PATH` or `:e TEXT`"))?;
            Input::new(EVAL_NAME, last.as_encoded_bytes())
        }
    };
    let switches = [ALWAYS_LISP, if starts { START_APPLICATION } else { SKIP_APPLICATION }];
    let switches = switches.into_iter().chain(prints.then_some(PRINT_RESULT));
    let settings = switches.fold(Settings::default(), |settings, name| settings.with_flag(name, ""));
    let settings = (0..)
        .zip(texts)
        .fold(settings, |settings, (number, text)| settings.with_flag(&preamble_setting(number), text));

    let limits = RunArgs::default();
    let program = Program::build::<Gtkml>(&input, &settings, &limits.options())?;
    arguments::show_warnings(&program);
    run::to_the_end(&program, &limits)
}

fn tell(text: &str) -> Result<u8, Failure> {
    terminal::show(text);
    Ok(SUCCESS)
}
