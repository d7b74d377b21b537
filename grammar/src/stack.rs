//! Room on the host's stack for passes that recurse over a syntax tree.

const STACK_SIZE: usize = 256 << 20;

/// A caller that is already near the start of such a stack keeps it.
const ENOUGH: usize = STACK_SIZE - (4 << 20);

/// Runs `work` on a stack of about 256 MiB. Only the pages that it touches cost memory.
pub fn with_room<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(ENOUGH, STACK_SIZE, work)
}
