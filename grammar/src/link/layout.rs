//! The addresses of globals.

use crate::core::{DATA_BASE, PAGE_SIZE, Program};
use crate::diagnostic::{Diagnostic, Result};

const MOST_DATA: u64 = 16 << 30;

/// String literals come first, on pages of their own. The rest follow in order, with only alignment between them.
pub(super) fn place_globals(program: &mut Program, alignments: &[u64]) -> Result<()> {
    let mut place = |literals: bool, mut next: u64| {
        for (global, &align) in program.globals.iter_mut().zip(alignments) {
            if global.string_literal == literals {
                global.address = next.next_multiple_of(align);
                next = global.address.saturating_add(global.size);
                if next - DATA_BASE > MOST_DATA {
                    return Err(Diagnostic::error(global.span, "the program's globals take more than 16 GiB"));
                }
            }
        }
        Ok(next)
    };
    // No object starts at the base itself, whose address would turn into 0 when cut to an `int`.
    let read_only_end = place(true, DATA_BASE + 16)?.next_multiple_of(PAGE_SIZE);
    (program.data_end, program.read_only_end) = (place(false, read_only_end)?, read_only_end);
    Ok(())
}
