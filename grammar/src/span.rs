//! Positions in source text.

/// A range of bytes. All the files of a program share one space of offsets, so a span also names its file.
///
/// Offset 0 belongs to no file: the default span means "nowhere".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}
