//! The text of all the files of a program, and the way from a [`Span`] back to a file, line and column.

mod decode;
mod stray;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;
use std::sync::OnceLock;

pub use decode::decode;
pub(crate) use stray::stray;

use crate::diagnostic::{Diagnostic, Result};
use crate::span::Span;
use crate::syntax::ast::Name;

/// The size of the largest file that is read. It also ends the reading of an endless one, such as a device.
const MAX_FILE_SIZE: u64 = 256 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId(u32);

#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    /// In order of their offsets.
    files: Vec<SourceFile>,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    name: Name,
    text: Cow<'static, [u8]>,
    start: u32,
    is_library: bool,
    /// Where each line starts in `text`. Most files never need it.
    line_starts: OnceLock<Vec<u32>>,
    /// In order of their lines.
    markers: Vec<LineMarker>,
}

/// The effect of `#line`: the line with this index, from 0, is line `number` of the file `name`.
#[derive(Clone, Debug)]
struct LineMarker {
    index: usize,
    number: u32,
    name: Name,
}

/// Where a span starts, as the user knows it: after `#line` and line markers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    pub file: &'a str,
    pub line: u32,
    /// From 1, in characters.
    pub column: u32,
}

/// The line on which a span starts, ready to be shown.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    /// Without its line end. Bytes that are not UTF-8 are replaced.
    pub text: String,
    /// The bytes of `text` that the span covers.
    pub highlight: std::ops::Range<usize>,
}

/// Reads a file's bytes, refusing one that is too large to be source text.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let file = std::fs::File::open(path)?;
    let mut bytes = Vec::with_capacity(file.metadata()?.len().min(MAX_FILE_SIZE) as usize);
    file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_SIZE {
        return Err(io::Error::other(format!("it is larger than {} MiB", MAX_FILE_SIZE >> 20)));
    }
    Ok(bytes)
}

fn read_or_explain(path: &Path) -> Result<Vec<u8>> {
    read(path).map_err(|error| {
        let reason = error.to_string();
        let reason = reason.split(" (os error").next().unwrap_or_default();
        Diagnostic::error(Span::default(), format!("cannot read `{}`: {reason}", path.display()))
    })
}

impl SourceMap {
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds any text file, C or not, after [`decode`]. A library file is one that is embedded in tagc.
    pub fn add(&mut self, name: &str, bytes: impl Into<Cow<'static, [u8]>>, is_library: bool) -> Result<FileId> {
        let text = decode(bytes.into());
        // One spare offset after each file lets a span point at its end.
        let start = self.files.last().map_or(1, |file| file.end() + 1);
        if u64::from(start) + text.len() as u64 >= u64::from(u32::MAX) {
            return Err(Diagnostic::error(Span::default(), format!("with `{name}`, the source text exceeds 4 GiB")));
        }
        let (line_starts, markers) = Default::default();
        self.files.push(SourceFile { name: name.into(), text, start, is_library, line_starts, markers });
        Ok(FileId(self.files.len() as u32 - 1))
    }

    /// Reads and adds one of the user's files.
    pub fn load(&mut self, path: &Path) -> Result<FileId> {
        self.add(&path.to_string_lossy(), read_or_explain(path)?, false)
    }

    /// Like [`Self::load`], for a format that must be UTF-8. Other bytes are read as Windows-1252, which has Latin-1's
    /// letters, and a form feed as a space.
    pub fn load_text(&mut self, path: &Path) -> Result<FileId> {
        let text = decode::as_utf8(&decode(read_or_explain(path)?.into()));
        self.add(&path.to_string_lossy(), text.into_bytes(), false)
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    /// The file in which a span starts; `None` for the default span.
    pub fn file_of(&self, span: Span) -> Option<&SourceFile> {
        let after = self.files.partition_point(|file| file.start <= span.start);
        self.files[..after].last().filter(|file| span.start <= file.end())
    }

    /// The smallest span that covers both, or `first` if they lie in different files.
    pub fn join(&self, first: Span, second: Span) -> Span {
        let joined = Span { start: first.start.min(second.start), end: first.end.max(second.end) };
        if self.file_of(joined).is_some_and(|file| joined.end <= file.end()) { joined } else { first }
    }

    pub fn is_library(&self, span: Span) -> bool {
        self.file_of(span).is_some_and(|file| file.is_library)
    }

    pub fn location(&self, span: Span) -> Option<Location<'_>> {
        let source = self.file_of(span)?;
        let (file, line) = source.presumed_line(span.start);
        let line_start = source.line_starts()[source.line_index(span.start)];
        let before = &source.text[line_start as usize..(span.start - source.start) as usize];
        Some(Location { file, line, column: String::from_utf8_lossy(before).chars().count() as u32 + 1 })
    }

    /// The text that a span covers.
    pub fn text(&self, span: Span) -> Cow<'_, str> {
        let Some(file) = self.file_of(span) else { return Cow::Borrowed("") };
        let end = span.end.clamp(span.start, file.end());
        String::from_utf8_lossy(&file.text[(span.start - file.start) as usize..(end - file.start) as usize])
    }

    pub fn excerpt(&self, span: Span) -> Option<Excerpt> {
        let file = self.file_of(span)?;
        let index = file.line_index(span.start);
        let line_start = file.start + file.line_starts()[index];
        let line_end = file.line_starts().get(index + 1).map_or(file.end(), |next| file.start + next - 1);
        let end = span.end.clamp(span.start, line_end);
        let mut text = self.text(Span { start: line_start, end: span.start }).into_owned();
        let before = text.len();
        text += &self.text(Span { start: span.start, end });
        let highlight = before..text.len();
        text += &self.text(Span { start: end, end: line_end });
        Some(Excerpt { text, highlight })
    }

    /// Records that the line after the one that holds `offset` is line `number`, of the file `name` if one is given.
    pub fn mark_next_line(&mut self, id: FileId, offset: u32, number: u32, name: Option<Name>) {
        let file = &mut self.files[id.0 as usize];
        let index = file.line_index(offset) + 1;
        let name = name.unwrap_or_else(|| file.presumed_line(offset).0.into());
        let marker = LineMarker { index, number, name };
        match file.markers.binary_search_by_key(&index, |marker| marker.index) {
            Ok(position) => file.markers[position] = marker,
            Err(position) => file.markers.insert(position, marker),
        }
    }
}

impl SourceFile {
    pub fn name(&self) -> &str {
        self.name.as_str()
    }

    /// The decoded text.
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    pub fn is_library(&self) -> bool {
        self.is_library
    }

    /// The span of a range of [`Self::text`].
    pub fn span(&self, range: std::ops::Range<usize>) -> Span {
        let offset = |index: usize| self.start + index.min(self.text.len()) as u32;
        Span { start: offset(range.start), end: offset(range.end) }
    }

    /// The error for the character at this index of [`Self::text`], which no token starts with.
    pub fn stray(&self, index: usize) -> Diagnostic {
        let rest = &self.text[index.min(self.text.len())..];
        if rest.starts_with(b"/*") {
            return Diagnostic::error(self.span(index..index + 2), "this comment has no end");
        }
        let found = rest[..rest.len().min(4)].utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
        let span = self.span(index..index + found.map_or(1, char::len_utf8));
        stray(span, found.ok_or(rest.first().copied().unwrap_or(0)))
    }

    /// Adds to another parser's `error` in this file a note on the first curly quote or the like on its line.
    pub fn with_lookalike(&self, error: Diagnostic) -> Diagnostic {
        let start = self.line_starts()[self.line_index(error.span.start)] as usize;
        let line = self.text[start..].split(|&byte| byte == b'\n').next().unwrap_or_default();
        let mut chars = str::from_utf8(line).unwrap_or_default().char_indices();
        match chars.find_map(|(at, c)| Some((start + at..start + at + c.len_utf8(), stray::lookalike(c)?))) {
            Some((range, (name, cure))) => error.note_at(self.span(range), format!("{name}: {cure}")),
            None => error,
        }
    }

    /// The offset just after the last byte.
    pub(crate) fn end(&self) -> u32 {
        self.start + self.text.len() as u32
    }

    /// The file name and line number of an offset, after `#line`.
    pub(crate) fn presumed_line(&self, offset: u32) -> (&str, u32) {
        let index = self.line_index(offset);
        match self.markers[..self.markers.partition_point(|marker| marker.index <= index)].last() {
            Some(marker) => (marker.name.as_str(), marker.number.saturating_add((index - marker.index) as u32)),
            None => (self.name(), index as u32 + 1),
        }
    }

    /// The line that holds an offset, counted from 0 whatever `#line` says.
    pub fn line_index(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| self.start + start <= offset).saturating_sub(1)
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let line_ends = self.text.iter().enumerate().filter(|&(_, &byte)| byte == b'\n');
            std::iter::once(0).chain(line_ends.map(|(index, _)| index as u32 + 1)).collect()
        })
    }
}
