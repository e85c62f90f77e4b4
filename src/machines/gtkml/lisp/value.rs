//! How a value of the language fits in one word.
//!
//! ```text
//! bits      63 ─────── 32  31 ──────────────────── 8  7 ── 2  1  0
//! int       63 bits of two's complement ────────────────────────  0
//! float     the double, offset and rotated ──────────────────  0  1
//! char      0              code                       tag     1  1
//! tuple     address        number of fields           tag     1  1
//! raw       address        hash, if it is a name      tag     1  1
//! ```
//!
//! A *tuple* is fields that are values, with no header. A *raw* object is a header that holds its
//! length, one word of payload, and text. Ints beyond 63 bits, and floats of unusual size, are raw
//! objects. Addresses of code and memory are even, so the collector takes them for ints.

/// The low byte of a value that is neither a small int nor a small float.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub(crate) enum Tag {
    /// A small int or a small float, which have no tag.
    Number = 0,
    Nil = 0x03,
    False = 0x07,
    True = 0x0b,
    Char = 0x0f,
    /// What a global holds before it is defined.
    Unset = 0x13,
    /// The first word of a raw object.
    Header = 0x17,
    /// The first word of an object that the collector has moved.
    Moved = 0x1b,
    /// Raw.
    Keyword = 0x23,
    /// Raw. The payload is 0 unless `gensym` made it.
    Symbol = 0x27,
    /// Raw. The payload is the count of chars.
    String = 0x2b,
    /// Raw.
    WideInt = 0x2f,
    /// Raw.
    WideFloat = 0x33,
    /// First item, rest, and for a macro's argument its place in the source.
    Pair = 0x37,
    /// The items of a short array, or a node of a long one.
    Array = 0x3b,
    /// Length, shift of the root's index, root.
    ArrayTree = 0x3f,
    /// Keys and values in turn, in the order of insertion.
    Map = 0x43,
    /// Count, next rank, root.
    MapTree = 0x47,
    /// A bitmap, and a node or an entry for each of its bits.
    Node = 0x4b,
    /// Key, value, rank in the order of insertion.
    Entry = 0x4f,
    /// A map, and its metamap.
    Meta = 0x53,
    /// A map whose keys are the items.
    Set = 0x57,
    /// Value, birth.
    Var = 0x5b,
    /// See [`function`].
    Function = 0x5f,
    /// Id, birth, flags, properties, address of the call that made it.
    Application = 0x63,
    /// Class name, and an int that names something of the host's. The int is its identity.
    Object = 0x67,
}

/// The fields of a function.
pub(crate) mod function {
    /// The address where a call with any count of arguments starts.
    pub(crate) const CODE: usize = 0;
    /// An array of its name, its least count of arguments and its greatest, or `#nil` for no limit.
    pub(crate) const SIGNATURE: usize = 1;
    /// Where it was made, which stays while it moves and so can be hashed. 0 for a built-in.
    pub(crate) const BIRTH: usize = 2;
    /// The first of the values that it has captured.
    pub(crate) const CAPTURES: usize = 3;
}

impl Tag {
    const OF_BYTE: [Tag; 256] = {
        use Tag::*;
        #[rustfmt::skip]
        let all = [
            Nil, False, True, Char, Unset, Header, Moved, Keyword, Symbol, String, WideInt, WideFloat, Pair,
            Array, ArrayTree, Map, MapTree, Node, Entry, Meta, Set, Var, Function, Application, Object,
        ];
        let mut table = [Number; 256];
        let mut index = 0;
        while index < all.len() {
            table[all[index] as usize] = all[index];
            index += 1;
        }
        table
    };

    pub(crate) fn is_object(self) -> bool {
        self >= Tag::Keyword
    }

    pub(crate) fn is_raw(self) -> bool {
        (Tag::Keyword..=Tag::WideFloat).contains(&self)
    }
}

/// Added to a double before it is rotated by 4. Its low bits are then 01 if its size is about
/// 1e-38 to 1e38, or is zero, infinite or not a number. (Melançon et al., "Float Self-Tagging".)
pub(crate) const FLOAT_OFFSET: u64 = 3 << 59;

/// A value. One that names an object is good only until the next collection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value(pub(crate) u64);

impl Value {
    pub(crate) const NIL: Value = Value(Tag::Nil as u64);
    pub(crate) const FALSE: Value = Value(Tag::False as u64);
    pub(crate) const TRUE: Value = Value(Tag::True as u64);
    pub(crate) const UNSET: Value = Value(Tag::Unset as u64);
    pub(crate) const EMPTY_MAP: Value = Value(Tag::Map as u64);
    /// The one bit in which the two false values differ.
    pub(crate) const FALSE_BIT: u64 = Value::NIL.0 ^ Value::FALSE.0;

    pub(crate) fn small_int(number: i64) -> Option<Value> {
        number.checked_mul(2).map(|word| Value(word as u64))
    }

    /// A count, an index or another number that is known to be small.
    pub(crate) const fn count(count: usize) -> Value {
        Value((count as u64) << 1)
    }

    pub(crate) fn small_float(number: f64) -> Option<Value> {
        let word = number.to_bits().wrapping_add(FLOAT_OFFSET).rotate_left(4);
        (word & 3 == 1).then_some(Value(word))
    }

    pub(crate) fn char(c: char) -> Value {
        Value(u64::from(c) << 8 | Tag::Char as u64)
    }

    pub(crate) fn bool(truth: bool) -> Value {
        if truth { Value::TRUE } else { Value::FALSE }
    }

    /// `middle` is a tuple's number of fields, or a name's hash.
    pub(crate) fn object(tag: Tag, middle: usize, address: u64) -> Value {
        Value(address << 32 | (middle as u64 & 0xff_ffff) << 8 | tag as u64)
    }

    pub(crate) fn tag(self) -> Tag {
        Tag::OF_BYTE[usize::from(self.0 as u8)]
    }

    pub(crate) fn is_true(self) -> bool {
        self.0 | Value::FALSE_BIT != Value::FALSE.0
    }

    pub(crate) fn as_small_int(self) -> Option<i64> {
        (self.0 & 1 == 0).then_some(self.0 as i64 >> 1)
    }

    pub(crate) fn as_count(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(crate) fn as_small_float(self) -> Option<f64> {
        (self.0 & 3 == 1).then(|| f64::from_bits(self.0.rotate_right(4).wrapping_sub(FLOAT_OFFSET)))
    }

    pub(crate) fn as_char(self) -> Option<char> {
        char::from_u32(self.size() as u32).filter(|_| self.tag() == Tag::Char)
    }

    pub(crate) fn address(self) -> u64 {
        self.0 >> 32
    }

    /// How many fields a tuple has.
    pub(crate) fn size(self) -> usize {
        (self.0 as u32 >> 8) as usize
    }

    pub(crate) fn is_list(self) -> bool {
        matches!(self.tag(), Tag::Nil | Tag::Pair)
    }

    pub(crate) fn is_array(self) -> bool {
        matches!(self.tag(), Tag::Array | Tag::ArrayTree)
    }

    pub(crate) fn is_map(self) -> bool {
        matches!(self.tag(), Tag::Map | Tag::MapTree | Tag::Meta)
    }

    /// What `typeof` gives, without the colon.
    pub(crate) fn type_name(self) -> &'static str {
        match self.tag() {
            Tag::Number if self.0 & 1 == 0 => "int",
            Tag::WideInt => "int",
            Tag::Number | Tag::WideFloat => "float",
            Tag::Nil => "nil",
            Tag::False | Tag::True => "bool",
            Tag::Char => "char",
            Tag::Keyword => "keyword",
            Tag::Symbol => "symbol",
            Tag::String => "string",
            Tag::Pair => "list",
            Tag::Array | Tag::ArrayTree => "array",
            Tag::Map | Tag::MapTree | Tag::Meta => "map",
            Tag::Set => "set",
            Tag::Var => "var",
            Tag::Function => "program",
            _ => "userdata",
        }
    }
}

/// An int or a float, however it is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Int(i64),
    Float(f64),
}

impl Number {
    pub(crate) fn to_float(self) -> f64 {
        match self {
            Number::Int(number) => number as f64,
            Number::Float(number) => number,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn everyday_numbers_need_no_memory() {
        for number in [0.0, -0.0, 1.5, -1e-37, 1e37, f64::INFINITY, f64::NAN] {
            let back = Value::small_float(number).and_then(Value::as_small_float);
            assert_eq!(back.map(f64::to_bits), Some(number.to_bits()));
        }
        assert_eq!(Value::small_float(1e100), None);
        assert_eq!(Value::small_int(-1 << 62).and_then(Value::as_small_int), Some(-1 << 62));
        assert_eq!(Value::small_int(1 << 62), None);
    }
}
