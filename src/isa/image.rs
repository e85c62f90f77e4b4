//! A program as its loader leaves it, ready to start any number of times.

use std::ops::Range;

/// A range of addresses that a machine has.
///
/// Only the part that a run touches costs memory.
#[derive(Clone, Debug)]
pub struct Segment {
    /// The addresses that it can ever have.
    pub(crate) bounds: Range<u64>,
    /// How many of them are legal at the start.
    pub(crate) size: u64,
    pub(crate) grows_down: bool,
    pub(crate) fill: u8,
    pub(crate) is_metered: bool,
}

impl Segment {
    /// A segment of zeros that is used from its lowest address upwards.
    pub fn new(addresses: Range<u64>) -> Segment {
        let size = addresses.end.saturating_sub(addresses.start);
        Segment { bounds: addresses, size, grows_down: false, fill: 0, is_metered: false }
    }

    /// Makes only `size` addresses legal until [`Host::resize`](super::Host::resize) adds more.
    pub fn starting_with(self, size: u64) -> Segment {
        Segment { size: size.min(self.size), ..self }
    }

    /// Makes it one that is used, and grows, from its highest address downwards.
    pub fn growing_down(self) -> Segment {
        Segment { grows_down: true, ..self }
    }

    /// Starts every byte as `fill`.
    pub fn filled_with(self, fill: u8) -> Segment {
        Segment { fill, ..self }
    }

    /// Counts the touched part towards the memory limit, for segments that are legal throughout.
    pub fn metered(self) -> Segment {
        Segment { is_metered: true, ..self }
    }
}

/// The state of a program before its first step.
#[derive(Clone, Debug)]
pub struct Image<M> {
    pub(crate) machine: M,
    pub(crate) entry: u64,
    pub(crate) segments: Vec<Segment>,
    pub(crate) registers: Vec<(u8, u64)>,
    /// Runs of little-endian bytes, each with its first address.
    pub(crate) contents: Vec<(u64, Vec<u8>)>,
}

impl<M> Image<M> {
    /// A program that starts at the pc `entry`. The segments must not overlap.
    pub fn new(machine: M, entry: u64, segments: impl Into<Vec<Segment>>) -> Image<M> {
        Image { machine, entry, segments: segments.into(), registers: vec![], contents: vec![] }
    }

    /// Starts a register slot at `value`.
    pub fn with_register(mut self, slot: u8, value: u64) -> Image<M> {
        self.registers.push((slot, value));
        self
    }

    /// Fills the cells from `address` on with little-endian bytes, over any earlier contents.
    pub fn with_bytes(mut self, address: u64, bytes: impl IntoIterator<Item = u8>) -> Image<M> {
        self.contents.push((address, bytes.into_iter().collect()));
        self
    }
}
