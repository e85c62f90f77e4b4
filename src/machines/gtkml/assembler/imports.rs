//! The operands of `.import`.

use super::tokens::{Mistake, Tokens};
use crate::machines::gtkml::host::BUILT_IN;
use crate::machines::gtkml::import::{CImport, Import, Signature, is_field};
use crate::source::text::quoted;

/// Reads what follows the name of an import.
pub(super) fn read<'a>(name: &'a str, tokens: &mut Tokens<'a>) -> Result<Import, Mistake<'a>> {
    if tokens.peek().is_none() {
        return Import::built_in(name).ok_or_else(|| {
            let known: Vec<_> = BUILT_IN.iter().map(|function| function.name).collect();
            Mistake::new(name, format!("there is no host function {}", quoted(name))).with_help(format!(
                "the host functions are {}; a C function needs its library and signature",
                known.join(", ")
            ))
        });
    }
    c_function(name, tokens).map(Import::C).map_err(|mistake| match mistake {
        Mistake::New { help: None, .. } => mistake.with_help(
            "write a C function as `.import power, \"libm.so.6\", \"f64(f64, f64)\", \"pow\"`, \
             with the types i32, u32, i64, u64, f32, f64 and ptr",
        ),
        _ => mistake,
    })
}

fn c_function<'a>(name: &str, tokens: &mut Tokens<'a>) -> Result<CImport, Mistake<'a>> {
    tokens.expect(",")?;
    let library = field(tokens)?;
    tokens.expect(",")?;
    let (token, bytes) = tokens.string()?;
    let written = String::from_utf8_lossy(&bytes);
    let signature = Signature::parse(&written)
        .map_err(|why| Mistake::new(token, format!("bad signature {}: {why}", quoted(&written))))?;
    let symbol = if tokens.eat(",") { field(tokens)? } else { name.to_owned() };
    tokens.expect_end()?;
    Ok(CImport { name: name.to_owned(), library, signature, symbol })
}

fn field<'a>(tokens: &mut Tokens<'a>) -> Result<String, Mistake<'a>> {
    let (token, bytes) = tokens.string()?;
    String::from_utf8(bytes).ok().filter(|text| is_field(text)).ok_or_else(|| {
        Mistake::new(token, format!("{} cannot name a library or a symbol", quoted(token)))
            .with_help("such a name is UTF-8, not empty, and without control characters")
    })
}
