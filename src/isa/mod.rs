//! What a machine is: the traits that it implements and the things that it acts on.
//!
//! Machines and the engine both depend on this layer and not on each other.

mod build;
mod console;
mod cpu;
mod host;
mod image;
mod info;
mod limits;
mod machine;
mod memory;
mod operation;
mod snapshot;
mod state;
mod streams;
mod trap;
mod word;

pub use build::{Build, Settings};
pub(crate) use build::{Guest, Spawn};
pub(crate) use console::{Console, Pipes, Stream};
pub use cpu::{Cpu, Flow};
pub use host::Host;
pub(crate) use host::{Environment, HostAccess};
pub use image::{Image, Segment};
pub(crate) use info::FlagScope;
pub(crate) use info::Storage;
pub use info::{Example, Flag, Info, Radix, Register};
pub(crate) use limits::Watchdog;
pub use limits::{Limit, Limits};
pub use machine::{Code, Machine, Role};
pub use memory::{Layout, Memory};
pub(crate) use operation::{Binary, Domain, Relation, Unary};
pub(crate) use snapshot::MemorySnapshot;
pub use state::State;
pub(crate) use state::low_bits;
pub(crate) use streams::{StreamPositions, Streams};
pub(crate) use trap::Stop;
pub use trap::{Fault, Trap};
pub(crate) use word::Value;
pub use word::Word;
