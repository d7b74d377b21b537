//! An open file with the buffers that make reading and writing single bytes cheap.

use super::errno::Fallible;
use std::fs::File;
use std::io::{ErrorKind, Read, Seek, SeekFrom, Write};

pub(super) const BUFFER_SIZE: usize = 32 * 1024;

/// Bytes that came from a source before the program asked for them.
#[derive(Default)]
pub(super) struct ReadAhead {
    bytes: Vec<u8>,
    /// How many of `bytes` the program has taken.
    taken: usize,
}

impl ReadAhead {
    pub fn holding(bytes: Vec<u8>) -> Self {
        ReadAhead { bytes, taken: 0 }
    }

    pub fn unread(&self) -> &[u8] {
        &self.bytes[self.taken..]
    }

    pub fn consume(&mut self, count: usize) {
        self.taken = self.bytes.len().min(self.taken + count);
    }

    /// Replaces the contents with one read of at most `size` bytes.
    pub fn refill(&mut self, source: &mut impl Read, size: usize) -> Fallible<()> {
        self.taken = 0;
        self.bytes.resize(size, 0);
        let result = loop {
            match source.read(&mut self.bytes) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result,
            }
        };
        self.bytes.truncate(*result.as_ref().unwrap_or(&0));
        Ok(result.map(drop)?)
    }
}

/// At most one of `ahead` and `pending` holds anything, unless the file cannot seek.
pub(super) struct BufferedFile {
    file: File,
    ahead: ReadAhead,
    pending: Vec<u8>,
}

impl BufferedFile {
    pub fn new(file: File) -> Self {
        BufferedFile { file, ahead: ReadAhead::default(), pending: Vec::new() }
    }

    /// The input that is ready, after reading up to `size` bytes if there was none.
    pub fn input(&mut self, size: usize) -> Fallible<&mut ReadAhead> {
        if self.ahead.unread().is_empty() {
            self.flush()?;
            self.ahead.refill(&mut self.file, size)?;
        }
        Ok(&mut self.ahead)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Fallible<()> {
        self.give_back();
        self.pending.extend_from_slice(bytes);
        if self.pending.len() >= BUFFER_SIZE { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Fallible<()> {
        let result = self.file.write_all(&self.pending);
        self.pending.clear();
        Ok(result?)
    }

    /// The file itself, with its contents and position as the program believes them to be.
    pub fn settled(&mut self) -> Fallible<&mut File> {
        self.give_back();
        self.flush()?;
        Ok(&mut self.file)
    }

    pub fn position(&mut self) -> Fallible<u64> {
        self.flush()?;
        Ok(self.file.stream_position()?.saturating_sub(self.ahead.unread().len() as u64))
    }

    fn give_back(&mut self) {
        let unread = self.ahead.unread().len();
        if unread > 0 && self.file.seek(SeekFrom::Current(-(unread as i64))).is_ok() {
            self.ahead.consume(unread);
        }
    }
}

impl Drop for BufferedFile {
    fn drop(&mut self) {
        let _ = self.flush();
    }
}
