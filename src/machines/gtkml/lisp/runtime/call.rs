//! A call of a built-in: its arguments, its heap, and how it answers.

use std::borrow::Cow;

use super::super::builtins::{Body, Builtin};
use super::super::convention::{CALLEE, CEILING, COUNT, MORE, REGISTER_ARGUMENTS, RESULT, SITE, TOP};
use super::super::value::{Tag, Value};
use super::{Budget, Error, Heap, Kind, Result, Style, View, collector};
use crate::isa::{Console, Fault, Host, Stop, Stream, Streams, Trap, Watchdog};
use crate::machines::gtkml::Gtkml;
use crate::machines::gtkml::module::{DATA, DATA_SEGMENT};
use crate::machines::gtkml::registers::{Condition, FLAGS};

/// How a built-in ends.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reply {
    Value(Value),
    /// Calls a function in the built-in's place, with a list of arguments.
    TailCall(Value, Value),
    Halt,
}

/// A built-in at work. Its values stay where they are until it returns.
pub(crate) struct Call<'a> {
    /// The name that messages give.
    pub(crate) name: &'a str,
    pub(crate) heap: Heap<'a>,
    pub(crate) arguments: &'a [Value],
    /// The address of the user's call.
    pub(crate) site: u64,
    streams: &'a mut Streams,
    console: &'a mut dyn Console,
    watchdog: &'a Watchdog,
}

/// Runs `builtin` on the arguments in the registers, and says whether the machine halts.
///
/// It leaves the flags as `.eq` with a result, and as `.lt` with a call for its caller to make.
pub(crate) fn call(host: &mut Host<'_, Gtkml>, builtin: &'static Builtin) -> std::result::Result<bool, Trap> {
    let count = host.state.slot(COUNT) as usize;
    let reply = match builtin.body {
        _ if count < builtin.least || builtin.most.is_some_and(|most| count > most) => {
            Err(Call::wrong_count(builtin.name, builtin.least, builtin.most, count).into())
        }
        Body::Values(work) => Call::with(host, builtin.name, work),
        Body::Host(work) => work(host),
    };
    match reply {
        Ok(Reply::Value(value)) => {
            host.set(RESULT, value.0);
            host.set(FLAGS, Condition::EQ.mask());
        }
        Ok(Reply::TailCall(function, arguments)) => prepare_call(host, function, arguments)?,
        Ok(Reply::Halt) => return Ok(true),
        Err(mut trap) => {
            if let Stop::Fault(fault) = &mut *trap.0 {
                fault.blame.get_or_insert(host.state.slot(SITE));
            }
            return Err(trap);
        }
    }
    Ok(false)
}

fn prepare_call(
    host: &mut Host<'_, Gtkml>,
    function: Value,
    mut list: Value,
) -> std::result::Result<(), Trap> {
    let (mut count, mut registers) = (0, [0; REGISTER_ARGUMENTS + 1]);
    while list.tag() == Tag::Pair {
        if let Some(register) = registers.get_mut(count) {
            *register = if count < REGISTER_ARGUMENTS { host.load(list.address())? } else { list.0 };
        } else if count % (1 << 16) == 0 {
            host.check_watchdog()?;
        }
        (count, list) = (count + 1, Value(host.load(list.address() + 8)?));
    }
    (RESULT..).zip(registers).take(count).for_each(|(register, value)| host.set(register, value));
    host.set(CALLEE, function.0);
    host.set(COUNT, count as u64);
    host.set(FLAGS, Condition::LT.mask());
    Ok(())
}

impl<'a> Call<'a> {
    /// Does `work` on the arguments in the registers. When the heap is full, it collects and does
    /// all of `work` again, so that must make its values before it has any other effect.
    pub(crate) fn with<T>(
        host: &mut Host<'_, Gtkml>,
        name: &str,
        work: impl FnMut(&mut Call<'_>) -> Result<T>,
    ) -> std::result::Result<T, Trap> {
        Call::keeping(host, name, None, work)
    }

    /// The same, with the value in one more register as the last argument.
    #[inline]
    pub(crate) fn keeping<T>(
        host: &mut Host<'_, Gtkml>,
        name: &str,
        extra: Option<u8>,
        mut work: impl FnMut(&mut Call<'_>) -> Result<T>,
    ) -> std::result::Result<T, Trap> {
        let count = host.state.slot(COUNT).min(REGISTER_ARGUMENTS as u64 + 1) as u8;
        let mut room = 0;
        loop {
            let top = host.state.slot(TOP);
            match Call::attempt(host, name, count, extra, &mut work) {
                (Ok(result), new_top) => {
                    if new_top != top {
                        host.set(TOP, new_top);
                    }
                    return Ok(result);
                }
                (Err(Error::Trap(trap)), _) => return Err(trap),
                (Err(Error::Full(lacking)), reached) => {
                    host.check_watchdog()?;
                    // The first try may have had little room. One that fails again needs much.
                    let known = (reached - top).saturating_add(lacking);
                    room = if room == 0 { known.max(8) } else { known.saturating_add(known / 2) };
                    let roots: Vec<u8> = (RESULT..RESULT + count).chain(extra).collect();
                    collector::collect(host, &roots, room)?;
                }
            }
        }
    }

    #[inline]
    fn attempt<T>(
        host: &mut Host<'_, Gtkml>,
        name: &str,
        count: u8,
        extra: Option<u8>,
        work: &mut impl FnMut(&mut Call<'_>) -> Result<T>,
    ) -> (Result<T>, u64) {
        let (state, environment) = (&mut *host.state, &mut *host.environment);
        let register = |number: u8| state.slots[usize::from(number)];
        let (top, watchdog) = (register(TOP), &environment.watchdog);
        let bytes = state.memory.live_bytes_mut(DATA_SEGMENT);
        // Before there is a heap, the ceiling is 0 and all that is there is statics.
        let usable = bytes.len().min(register(CEILING).wrapping_sub(DATA.start) as usize);
        let budget = Budget::new(watchdog, environment.limits.memory);
        let heap = Heap::new(&mut bytes[..usable], DATA.start, top, &budget);

        let near: [Value; REGISTER_ARGUMENTS] =
            std::array::from_fn(|index| Value(register(RESULT + index as u8)));
        let mut arguments = Cow::from(&near[..usize::from(count).min(REGISTER_ARGUMENTS)]);
        if RESULT + count > MORE
            && let Err(error) = heap.view().extend_by_list(arguments.to_mut(), Value(register(MORE)))
        {
            return (Err(error), top);
        }
        if let Some(extra) = extra {
            arguments.to_mut().push(Value(register(extra)));
        }

        let (streams, console) = (&mut environment.streams, &mut *host.console);
        let mut call =
            Call { name, heap, arguments: &arguments, site: register(SITE), streams, console, watchdog };
        (work(&mut call), call.heap.top)
    }

    #[inline]
    pub(crate) fn view(&self) -> View<'_> {
        self.heap.view()
    }

    /// The first `N` arguments. One that was not given is `#nil`.
    #[inline]
    pub(crate) fn take<const N: usize>(&self) -> [Value; N] {
        std::array::from_fn(|index| self.arguments.get(index).copied().unwrap_or(Value::NIL))
    }

    /// Hands the call to the function that the metamap of one of `owners` has under `key`.
    #[inline]
    pub(crate) fn delegate(
        &mut self,
        key: &str,
        owners: &[Value],
        arguments: &[Value],
    ) -> Result<Option<Reply>> {
        for &owner in owners.iter().filter(|owner| owner.tag() == Tag::Meta) {
            if let Some(method) = self.view().method(owner, key)? {
                return Ok(Some(Reply::TailCall(method, self.heap.list(arguments, Value::NIL)?)));
            }
        }
        Ok(None)
    }

    /// Writes `values` with blanks between them, and then `end`.
    pub(crate) fn print(&mut self, stream: Stream, values: &[Value], style: Style, end: &str) -> Result<()> {
        let mut drain = |text: &mut String| {
            self.streams.write(stream, text.as_bytes(), self.console, self.watchdog)?;
            text.clear();
            Ok(())
        };
        let mut text = String::with_capacity(128);
        for (index, &value) in values.iter().enumerate() {
            if index > 0 {
                text.push(' ');
            }
            self.heap.view().print(value, style, &mut text, &mut drain)?;
        }
        text.push_str(end);
        drain(&mut text)
    }

    /// The fault for `value` where `wanted`, such as "a list", is needed.
    #[cold]
    pub(crate) fn wrong_type(&self, wanted: &str, value: Value) -> Error {
        Kind::Type
            .fault(format!("`{}` needs {wanted}, but got {}", self.name, self.view().brief(value)))
            .into()
    }

    /// `value` if it has the tag.
    pub(crate) fn expect(&self, value: Value, tag: Tag, wanted: &str) -> Result<Value> {
        if value.tag() == tag { Ok(value) } else { Err(self.wrong_type(wanted, value)) }
    }

    pub(crate) fn int(&self, value: Value) -> Result<i64> {
        self.view().int(value).ok_or_else(|| self.wrong_type("an int", value))
    }

    pub(crate) fn string(&self, value: Value) -> Result<&str> {
        self.view().string(value).ok_or_else(|| self.wrong_type("a string", value))
    }

    pub(crate) fn map(&self, value: Value) -> Result<Value> {
        if value.is_map() { Ok(value) } else { Err(self.wrong_type("a map", value)) }
    }

    #[cold]
    pub(crate) fn wrong_count(name: &str, least: usize, most: Option<usize>, count: usize) -> Fault {
        let wanted = match most {
            Some(most) if most == least => least.to_string(),
            Some(most) => format!("{least} to {most}"),
            None => format!("at least {least}"),
        };
        let plural = if most.unwrap_or(least) == 1 { "" } else { "s" };
        let name = crate::source::text::quoted(name);
        Kind::Arity.fault(format!("{name} takes {wanted} argument{plural}, but got {count}"))
    }
}
