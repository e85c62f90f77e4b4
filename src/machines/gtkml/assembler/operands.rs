//! The text of one instruction.

use super::expression::{self, Lookup};
use super::names::Names;
use super::tokens::{Mistake, Tokens};
use crate::machines::gtkml::host::HostFunction;
use crate::machines::gtkml::import::is_name;
use crate::machines::gtkml::instruction::Instruction;
use crate::machines::gtkml::registers::{self, Condition};
use crate::machines::gtkml::table::{Category, Form, Operand, Operation};
use crate::source::text::{closest, quoted};

/// Reads a mnemonic with its suffix, as an instruction that still lacks its operands.
pub(super) fn mnemonic(word: &str) -> Result<Instruction, Mistake<'_>> {
    let (name, suffix) = word.split_once('.').map_or((word, None), |(name, suffix)| (name, Some(suffix)));
    let form = Form::named(name).ok_or_else(|| {
        let mistake = Mistake::new(name, format!("there is no instruction {}", quoted(name)));
        match closest(&name.to_uppercase(), Form::all().iter().map(|form| &*form.mnemonic)) {
            Some(similar) => mistake.with_help(format!("did you mean `{similar}`?")),
            None => mistake,
        }
    })?;
    let condition = suffix.map_or(Some(Condition::ALWAYS), Condition::parse).ok_or_else(|| {
        let suffix = &word[name.len()..];
        Mistake::new(suffix, format!("there is no condition {}", quoted(suffix)))
            .with_help("use .eq, .ne, .lt, .le, .gt, .ge or .un, or some of the letters zsoc in that order")
    })?;
    Ok(Instruction::new(form).when(condition))
}

/// Fills in the operands of `instruction` from the rest of its line.
pub(super) fn complete<'a>(
    mut instruction: Instruction,
    mut tokens: Tokens<'a>,
    lookup: Lookup<'_, 'a>,
    imports: &Names<'a, u64>,
) -> Result<Instruction, Mistake<'a>> {
    let form = instruction.form;
    let with_usage = |mistake| match mistake {
        Mistake::New { help: None, .. } => mistake.with_help(usage(form)),
        _ => mistake,
    };
    for (index, operand) in form.operands.iter().enumerate() {
        if index > 0 {
            tokens.expect(",").map_err(with_usage)?;
        }
        let mut register = || tokens.read("a register from r0 to r255", registers::parse).map_err(with_usage);
        match operand {
            Operand::Rd => instruction.rd = register()?,
            Operand::Rs => instruction.rs = register()?,
            Operand::Ra => instruction.ra = register()?,
            Operand::Imm if form.operation == Operation::CallFfi => {
                instruction.immediate = import(&mut tokens, imports)?;
            }
            Operand::Imm => {
                instruction.immediate = immediate(form, &mut tokens, lookup).map_err(with_usage)?
            }
        }
    }
    tokens.expect_end().map_err(with_usage)?;
    Ok(instruction)
}

fn immediate<'a>(form: &Form, tokens: &mut Tokens<'a>, lookup: Lookup<'_, 'a>) -> Result<u64, Mistake<'a>> {
    let (number, text) = expression::evaluate(tokens, lookup)?;
    let range = match form.category {
        Category::Immediate => "-2147483648 to 2147483647",
        Category::Branch => "0 to 0xffffffffffff",
        _ => return Ok(number.bits()),
    };
    let value = number.integer(text)?;
    if form.holds(value) {
        return Ok(value);
    }
    let wider = Form::of(form.operation, Category::ExtendedImmediate);
    let wider = wider.map_or(String::new(), |wider| format!("; `{}` takes all 64 bits", wider.mnemonic));
    Err(Mistake::new(text, format!("{} does not fit in `{}`", quoted(text), form.mnemonic))
        .with_help(format!("it is {}, and the range is {range}{wider}", value as i64)))
}

fn import<'a>(tokens: &mut Tokens<'a>, imports: &Names<'a, u64>) -> Result<u64, Mistake<'a>> {
    let name = tokens.read("the name of an import", |name| is_name(name).then_some(name))?;
    imports.get(name, || {
        let help = match (HostFunction::named(name), closest(name, imports.all())) {
            (Some(_), _) => format!("add the line `.import {name}`"),
            (None, Some(similar)) => format!("did you mean {}?", quoted(similar)),
            (None, None) => "name the function in an `.import` line".to_owned(),
        };
        Mistake::new(name, format!("{} is not imported", quoted(name))).with_help(help)
    })
}

/// How to write the operation of `form`, with a register and with an immediate.
fn usage(form: &Form) -> String {
    let is_shown = |other: &&Form| {
        *other == form
            || other.operation == form.operation && other.size() == 8 && other.operands != form.operands
    };
    let line = |form: &Form| {
        let operand = |operand: &Operand| match operand {
            Operand::Imm => " imm".to_owned(),
            register => format!(" {register:?}"),
        };
        format!("`{}{}`", form.mnemonic, form.operands.iter().map(operand).collect::<Vec<_>>().join(","))
    };
    format!("write {}", Form::all().iter().filter(is_shown).map(line).collect::<Vec<_>>().join(" or "))
}
