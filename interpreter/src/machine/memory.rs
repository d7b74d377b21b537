//! What the machine asks of an engine's memory.

use super::Log;
use crate::policy::Policy;

/// One byte of memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cell<V, L> {
    pub byte: u8,
    pub value: V,
    pub location: L,
}

/// Tagged bytes, without any checks. An unmapped byte reads as the default cell, and is never written.
pub(crate) trait Memory<P: Policy>: Default {
    /// What the engine that has this memory keeps of the calls to the policy.
    type Log: Log;

    /// Maps everything below `top`, a multiple of the page size.
    fn grow(&mut self, top: u64);

    /// Reads the cells of a scalar, into slices of one length that hold defaults.
    fn cells(&self, address: u64, bytes: &mut [u8], values: &mut [P::Value], locations: &mut [P::Location]);

    /// Overwrites the cells of a scalar.
    fn set_cells(&mut self, address: u64, bytes: &[u8], value: P::Value, locations: &[P::Location]);

    /// The tags at `address`, and how many bytes from there, 1 to `most`, may be treated as one: they have those
    /// tags and lie in one page.
    fn run(&self, address: u64, most: u64) -> (usize, P::Value, P::Location);

    /// Whether a run from here is known to hold only zeros.
    fn is_blank(&self, _address: u64) -> bool {
        false
    }

    /// Appends the bytes of a run.
    fn read(&self, address: u64, length: usize, into: &mut Vec<u8>);

    /// Overwrites bytes that lie in one page.
    fn write(&mut self, address: u64, bytes: &[u8], value: P::Value, location: P::Location);

    /// Zeroes a range and tags it. A large one costs little until it is used.
    fn reset(&mut self, address: u64, size: u64, value: P::Value, location: P::Location);

    /// Changes the location tags of a range, and nothing else.
    fn relocate(&mut self, address: u64, size: u64, location: P::Location);
}
