//! The `.gtkbc` file: a header of 56 bytes, then code, stored data, imports and extra.
//!
//! ```text
//! 0      8        12      16    24           32       40     48
//! magic  version  CRC-32  code  stored data  imports  extra  all data     (sizes in bytes)
//! ```

use rustc_hash::FxHashSet;

use super::import::{CImport, Import, Signature, is_field, is_name};
use super::module::{MAX_CODE_BYTES, MAX_DATA_BYTES, Module};
use crate::source::text::quoted;

pub(super) const MAGIC: &[u8; 8] = b"\x89GTKBC\r\n";
const VERSION: u32 = 1;
const HEADER_BYTES: usize = 56;
/// The checksum covers everything from here on.
const CHECKED_FROM: usize = 16;

/// Why a file does not load. Each message follows the file's name.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum BadFile {
    #[error("is not a gtkbc file")]
    Foreign,
    #[error("is truncated: it has {found} bytes and needs {needed}")]
    Truncated { found: usize, needed: u128 },
    #[error("is of version {0}, and this oddcore reads version {VERSION}")]
    Version(u32),
    #[error("is corrupt: {0}")]
    Corrupt(String),
    #[error("imports {}, which is no host function of this oddcore", quoted(.0))]
    UnknownHostFunction(String),
}

pub(super) fn write(module: &Module) -> Vec<u8> {
    let line = |import: &Import| match import {
        Import::Host(_) | Import::Lisp(_) => format!("{}\n", import.name()),
        Import::C(CImport { name, library, signature, symbol }) => {
            format!("{name}\t{library}\t{signature}\t{symbol}\n")
        }
    };
    let imports: String = module.imports.iter().map(line).collect();
    let sizes = [8 * module.code.len(), 8 * module.data.len(), imports.len(), module.extra.len()];
    let sizes = sizes.map(|size| size as u64);
    let words = [&sizes[..], &[module.data_size], &module.code, &module.data];

    let mut file = [&MAGIC[..], &VERSION.to_le_bytes(), &[0; 4]].concat();
    file.extend(words.into_iter().flatten().flat_map(|word| word.to_le_bytes()));
    file.extend(imports.as_bytes());
    file.extend(&module.extra);
    seal(&mut file);
    file
}

fn seal(file: &mut [u8]) {
    let checksum = crc32fast::hash(&file[CHECKED_FROM..]);
    file[CHECKED_FROM - 4..CHECKED_FROM].copy_from_slice(&checksum.to_le_bytes());
}

pub(super) fn read(file: &[u8]) -> Result<Module, BadFile> {
    let truncated = |needed| BadFile::Truncated { found: file.len(), needed };
    if file.iter().zip(MAGIC).any(|(found, expected)| found != expected) {
        return Err(BadFile::Foreign);
    }
    let (header, body) = file.split_at_checked(HEADER_BYTES).ok_or(truncated(HEADER_BYTES as u128))?;
    let header = words(header);
    let (version, checksum, sizes, data_size) = (header[1] as u32, header[1] >> 32, &header[2..6], header[6]);
    if version != VERSION {
        return Err(BadFile::Version(version));
    }
    let needed = HEADER_BYTES as u128 + sizes.iter().map(|&size| u128::from(size)).sum::<u128>();
    if needed > file.len() as u128 {
        return Err(truncated(needed));
    }

    let require = |holds: bool, otherwise: &str| holds.then_some(()).ok_or_else(|| corrupt(otherwise));
    require(needed == file.len() as u128, "there are bytes after its last section")?;
    require(checksum as u32 == crc32fast::hash(&file[CHECKED_FROM..]), "its checksum is wrong")?;
    require((sizes[0] | sizes[1] | data_size) % 8 == 0, "its code or data is not made of whole words")?;
    require(sizes[0] <= MAX_CODE_BYTES, "its code is larger than the machine's")?;
    require(data_size <= MAX_DATA_BYTES, "its data is larger than the machine's memory")?;
    require(sizes[1] <= data_size, "it stores more data than it has")?;

    let (code, rest) = body.split_at(sizes[0] as usize);
    let (data, rest) = rest.split_at(sizes[1] as usize);
    let (imports, extra) = rest.split_at(sizes[2] as usize);
    let imports = read_imports(imports)?;
    Ok(Module { code: words(code), data: words(data), data_size, imports, extra: extra.to_vec() })
}

fn read_imports(bytes: &[u8]) -> Result<Vec<Import>, BadFile> {
    let text = std::str::from_utf8(bytes).map_err(|_| corrupt("its imports are not UTF-8"))?;
    if !text.is_empty() && !text.ends_with('\n') {
        return Err(corrupt("its last import has no end"));
    }
    let mut names = FxHashSet::default();
    let import = |line| {
        let malformed = || corrupt(format!("the import {} is malformed", quoted(line)));
        let fields: Vec<_> = str::splitn(line, 5, '\t').collect();
        if !is_name(fields[0]) || !fields.iter().all(|field| is_field(field)) {
            return Err(malformed());
        }
        if !names.insert(fields[0]) {
            return Err(corrupt(format!("it imports {} twice", quoted(fields[0]))));
        }
        match fields[..] {
            [name] => Import::built_in(name).ok_or(BadFile::UnknownHostFunction(name.into())),
            [name, library, written, symbol] => {
                let signature = Signature::parse(written).ok().filter(|read| read.to_string() == written);
                let signature = signature.ok_or_else(malformed)?;
                Ok(Import::C(CImport {
                    name: name.into(),
                    library: library.into(),
                    signature,
                    symbol: symbol.into(),
                }))
            }
            _ => Err(malformed()),
        }
    };
    text.split_terminator('\n').map(import).collect()
}

fn corrupt(why: impl Into<String>) -> BadFile {
    BadFile::Corrupt(why.into())
}

fn words(bytes: &[u8]) -> Vec<u64> {
    bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Vec<u8> {
        let imports = vec![Import::built_in("exit").unwrap()];
        write(&Module { code: vec![0x110], data: vec![7], data_size: 16, imports, extra: b"more".to_vec() })
    }

    /// The sample with one word of its header changed, and the checksum mended.
    fn with_size(offset: usize, size: u64) -> Result<Module, BadFile> {
        let mut file = sample();
        file[offset..offset + 8].copy_from_slice(&size.to_le_bytes());
        seal(&mut file);
        read(&file)
    }

    #[test]
    fn every_cut_and_every_changed_bit_is_noticed() {
        let file = sample();
        for length in 0..file.len() {
            assert!(matches!(read(&file[..length]), Err(BadFile::Truncated { .. })), "{length}");
        }
        for bit in 0..8 * file.len() {
            let mut changed = file.clone();
            changed[bit / 8] ^= 1 << (bit % 8);
            assert!(read(&changed).is_err(), "{bit}");
        }
    }

    #[test]
    fn no_size_is_trusted() {
        for offset in [16, 24, 32, 40] {
            assert!(matches!(with_size(offset, u64::MAX - 7), Err(BadFile::Truncated { .. })));
            assert!(matches!(with_size(offset, 0), Err(BadFile::Corrupt(_))));
        }
        assert!(with_size(48, MAX_DATA_BYTES).is_ok());
        for data_size in [0, 12, MAX_DATA_BYTES + 8] {
            assert!(matches!(with_size(48, data_size), Err(BadFile::Corrupt(_))));
        }
    }

    #[test]
    fn code_may_fill_its_space_and_no_more() {
        let file = |bytes| write(&Module { code: vec![0; bytes as usize / 8], ..Module::default() });
        assert!(read(&file(MAX_CODE_BYTES)).is_ok());
        assert!(matches!(read(&file(MAX_CODE_BYTES + 8)), Err(BadFile::Corrupt(_))));
    }

    #[test]
    fn imports_keep_the_rules_of_the_directive() {
        assert_eq!(read_imports(b"leave\n"), Err(BadFile::UnknownHostFunction("leave".into())));
        let malformed = [
            "exit",
            "exit\nexit\n",
            "\n",
            "r1\tc\tvoid()\tf\n",
            "f\tc\tvoid( )\tf\n",
            "f\tc\tptr()\tf\n",
            "f\t\tvoid()\tf\n",
            "f\tc\tvoid()\n",
            "f\tc\tvoid()\tf\tg\n",
            "f\tc\x1b\tvoid()\tf\n",
        ];
        for text in malformed {
            assert!(matches!(read_imports(text.as_bytes()), Err(BadFile::Corrupt(_))), "{text:?}");
        }
    }
}
