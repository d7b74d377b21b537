//! The three standard streams: the process's own, or given bytes and captured output.

use super::errno::{Errno, Fallible};
use super::file::{BUFFER_SIZE, ReadAhead};
use std::io::{self, IsTerminal, Write};

/// Where the program's standard streams lead.
#[derive(Clone, Debug, Default)]
pub enum Streams {
    /// To those of this process.
    #[default]
    Inherited,
    /// Standard input holds `input`, and the output is kept for [`super::Finished`].
    Captured {
        /// All of standard input.
        input: Vec<u8>,
    },
    /// Standard input is this process's, and the output is kept for [`super::Host::take_output`].
    Watched,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standard {
    In,
    Out,
    Err,
}

pub(super) struct Console {
    captured: bool,
    reads_stdin: bool,
    flush_lines: bool,
    input: ReadAhead,
    /// Everything that was written when `captured`, and otherwise what has not been flushed.
    pub stdout: Vec<u8>,
    /// Empty unless `captured`.
    pub stderr: Vec<u8>,
    /// Why standard output last refused bytes.
    pub failure: Option<Errno>,
}

impl Console {
    pub fn new(streams: Streams) -> Self {
        let reads_stdin = !matches!(streams, Streams::Captured { .. });
        let (captured, input) = match streams {
            Streams::Watched => (true, Vec::new()),
            Streams::Inherited => (false, Vec::new()),
            Streams::Captured { input } => (true, input),
        };
        let flush_lines = !captured && io::stdout().is_terminal();
        let input = ReadAhead::holding(input);
        Console { captured, reads_stdin, flush_lines, input, stdout: Vec::new(), stderr: Vec::new(), failure: None }
    }

    pub fn is_terminal(&self, which: Standard) -> bool {
        !self.captured
            && match which {
                Standard::In => io::stdin().is_terminal(),
                Standard::Out => io::stdout().is_terminal(),
                Standard::Err => io::stderr().is_terminal(),
            }
    }

    /// The input that is ready, which is empty only at its end.
    pub fn input(&mut self) -> Fallible<&mut ReadAhead> {
        if self.input.unread().is_empty() && self.reads_stdin {
            // Whoever is to answer must see the prompt. A failure shows at the next write.
            let _ = self.flush();
            self.input.refill(&mut io::stdin(), BUFFER_SIZE)?;
        }
        Ok(&mut self.input)
    }

    pub fn write_stdout(&mut self, bytes: &[u8]) -> Fallible<()> {
        if self.failure == Some(Errno::PIPE) {
            return Err(Errno::PIPE);
        }
        self.stdout.extend_from_slice(bytes);
        if self.stdout.len() >= BUFFER_SIZE || self.flush_lines && bytes.contains(&b'\n') {
            self.flush()?;
        }
        Ok(())
    }

    pub fn write_stderr(&mut self, bytes: &[u8]) -> Fallible<()> {
        if self.captured {
            self.stderr.extend_from_slice(bytes);
            return Ok(());
        }
        // This keeps the two streams in order when they lead to the same place.
        let _ = self.flush();
        Ok(io::stderr().write_all(bytes)?)
    }

    pub fn flush(&mut self) -> Fallible<()> {
        if self.captured || self.stdout.is_empty() {
            return Ok(());
        }
        let mut stdout = io::stdout().lock();
        let result = stdout.write_all(&self.stdout).and_then(|()| stdout.flush()).map_err(Errno::from);
        self.stdout.clear();
        self.failure = result.err().or(self.failure);
        result
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        let _ = self.flush();
    }
}
