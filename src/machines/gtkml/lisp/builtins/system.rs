//! Input, output, other files, and the ways to end.

use super::super::compiler;
use super::super::convention::Cell;
use super::super::runtime::{Call, Kind, Reply, Result, Style};
use super::super::value::{Tag, Value};
use super::{Builtin, builtins};
use crate::isa::{Host, Limit, Stream, Trap};
use crate::machines::gtkml::Gtkml;

/// The flag that writes the program's result.
pub(crate) const PRINT_RESULT: &str = "print-result";
/// Settings that have no flag: the result must be an application, or is never started.
pub(crate) const START_APPLICATION: &str = "start application";
pub(crate) const SKIP_APPLICATION: &str = "skip application";
/// The built-in that stands in for another while macros run, and the ones that it replaces.
pub(crate) const MACRO_WORLD: (&str, [&str; 5]) =
    ("%not-in-macros", ["print", "println", "read-line", "%load", "quit"]);

const MAX_LOADS: usize = 200;

pub(super) static ALL: &[Builtin] = builtins! {
    "print" (0, _) Values print;
    "println" (0, _) Values println;
    "%dbg" (1, 1) Values dbg;
    "%show" (1, 1) Values show;
    "read-line" (0, 0) Host read_line;
    "error" (1, 1) Values error;
    "quit" (0, 0) Values quit;
    "%load" (1, 1) Host load;
    "%loaded" (1, 1) Values loaded;
    "%finish" (1, 1) Host finish;
    "%not-in-macros" (0, _) Values not_in_macros;
};

fn write(call: &mut Call<'_>, stream: Stream, style: Style, end: &str) -> Result<Reply> {
    call.print(stream, call.arguments, style, end).map(|()| Reply::Value(Value::NIL))
}

fn print(call: &mut Call<'_>) -> Result<Reply> {
    write(call, Stream::Output, Style::Plain, "")
}

fn println(call: &mut Call<'_>) -> Result<Reply> {
    write(call, Stream::Output, Style::Plain, "\n")
}

fn dbg(call: &mut Call<'_>) -> Result<Reply> {
    write(call, Stream::Error, Style::Written, "\n")
}

fn show(call: &mut Call<'_>) -> Result<Reply> {
    write(call, Stream::Output, Style::Written, "\n")
}

fn read_line(host: &mut Host<'_, Gtkml>) -> std::result::Result<Reply, Trap> {
    let (mut line, most) = (vec![], host.limits().memory / 2);
    while line.last() != Some(&b'\n') {
        let input = host.available_input()?;
        let length = input.iter().position(|&byte| byte == b'\n').map_or(input.len(), |end| end + 1);
        if length == 0 {
            break;
        } else if (line.len() + length) as u64 > most {
            return Err(Limit::Memory.into());
        }
        line.extend_from_slice(&input[..length]);
        host.consume_input(length);
    }
    if line.is_empty() {
        return Ok(Reply::Value(Value::NIL));
    }
    let text =
        String::from_utf8_lossy(line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(&line));
    Call::with(host, "read-line", |call| call.heap.string(&text).map(Reply::Value))
}

fn error(call: &mut Call<'_>) -> Result<Reply> {
    Err(Kind::User.fault(call.view().excerpt(call.arguments[0], 1 << 16)).into())
}

fn quit(_: &mut Call<'_>) -> Result<Reply> {
    Ok(Reply::Halt)
}

/// `(%load path)` builds a file and runs it. `%loaded` must follow.
fn load(host: &mut Host<'_, Gtkml>) -> std::result::Result<Reply, Trap> {
    let (path, site) =
        Call::with(host, "load", |call| Ok((call.string(call.arguments[0])?.to_owned(), call.site)))?;
    let pending = Value(host.load(Cell::Loads.address())?).as_count();
    if pending >= MAX_LOADS {
        return Err(Kind::StackOverflow
            .fault(format!("files load each other more than {MAX_LOADS} deep"))
            .into());
    }
    let main = compiler::load(host, &path, site)?;
    host.store(Cell::Loads.address(), Value::count(pending + 1).0)?;
    Ok(Reply::TailCall(main, Value::NIL))
}

fn loaded(call: &mut Call<'_>) -> Result<Reply> {
    let pending = call.view().word(Cell::Loads.address()).as_count();
    call.heap.set_word(Cell::Loads.address(), Value::count(pending.saturating_sub(1)));
    Ok(Reply::Value(call.arguments[0]))
}

/// `(%finish result)` does what the flags ask for, and gives the application to start or `#nil`.
fn finish(host: &mut Host<'_, Gtkml>) -> std::result::Result<Reply, Trap> {
    let [prints, must_start, skips] = [PRINT_RESULT, START_APPLICATION, SKIP_APPLICATION]
        .map(|flag| host.environment.settings.flag(flag).is_some());
    Call::with(host, "", |call| {
        let [result] = call.take();
        if prints {
            show(call)?;
        }
        match result.tag() {
            Tag::Application if !skips => Ok(Reply::Value(result)),
            _ if must_start => Err(Kind::Type
                .fault(format!("the result {} is not an application", call.view().brief(result)))
                .into()),
            _ => Ok(Reply::Value(Value::NIL)),
        }
    })
}

fn not_in_macros(_: &mut Call<'_>) -> Result<Reply> {
    let fault = Kind::Macro.fault("a macro cannot read, print, load or quit");
    Err(fault.with_help("`dbg` shows a value while a macro runs").into())
}
