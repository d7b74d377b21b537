//! Shows on a terminal that a long run is alive, and keeps out of the way of the program's own output.
//!
//! The sign is a line that is erased before the program next reads or writes. Where the program has left a line
//! unfinished or steers the terminal itself, it is the window's title instead.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tagc_interpreter::host::{Arg, Channel, HostCall};

/// A shorter run shows nothing.
const PATIENCE: Duration = Duration::from_secs(2);
const PERIOD: Duration = Duration::from_millis(500);

#[derive(Debug)]
pub(crate) struct Progress {
    screen: Mutex<Screen>,
    stdout_is_terminal: bool,
}

#[derive(Debug, Default)]
struct Screen {
    has_line: bool,
    has_title: bool,
    in_a_line: bool,
    is_steered: bool,
    has_ended: bool,
}

impl Progress {
    /// `None` unless standard error is a terminal that nothing else is likely to write to.
    pub fn start() -> Option<Arc<Self>> {
        if !io::stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|term| term == "dumb") || feeds_a_pipe()
        {
            return None;
        }
        let progress = Arc::new(Self { screen: Mutex::default(), stdout_is_terminal: io::stdout().is_terminal() });
        let (own, start) = (Arc::clone(&progress), Instant::now());
        let ticker = std::thread::Builder::new().spawn(move || {
            std::thread::sleep(PATIENCE);
            while own.screen().draw(start.elapsed()) {
                std::thread::sleep(PERIOD);
            }
        });
        ticker.ok().map(|_| progress)
    }

    fn screen(&self) -> MutexGuard<'_, Screen> {
        self.screen.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does a host call. If that may use the terminal, nothing of ours is on it meanwhile.
    pub fn around<T>(&self, call: HostCall, channel: Channel, args: &[Arg], perform: impl FnOnce() -> T) -> T {
        let writes = channel == Channel::Stderr || channel == Channel::Stdout && self.stdout_is_terminal;
        if !writes && channel != Channel::Stdin {
            return perform();
        }
        let mut screen = self.screen();
        screen.erase_line();
        match (call, args) {
            _ if !writes => {}
            (HostCall::Put, &[_, Arg::Number(byte)]) => screen.follow(&[byte as u8]),
            (HostCall::PrintInteger | HostCall::PrintDouble | HostCall::PrintLongDouble, _) => screen.in_a_line = true,
            (_, [_, Arg::Data(bytes)]) => screen.follow(bytes),
            _ => {}
        }
        perform()
    }

    /// Takes the sign away for good.
    pub fn end(&self) {
        let mut screen = self.screen();
        screen.has_ended = true;
        screen.erase_line();
        if std::mem::take(&mut screen.has_title) {
            send("\x1b]2;\x07\x1b[23;2t");
        }
    }
}

impl Screen {
    /// Notes what the program writes.
    fn follow(&mut self, bytes: &[u8]) {
        self.in_a_line = bytes.last().map_or(self.in_a_line, |&last| last != b'\n');
        self.is_steered |= bytes.contains(&b'\x1b');
    }

    /// Tells whether to go on.
    fn draw(&mut self, elapsed: Duration) -> bool {
        if self.has_ended || is_in_the_background() {
            return !self.has_ended;
        }
        let text = format!("tagc: running for {} s", elapsed.as_secs());
        if self.in_a_line || self.is_steered {
            let save = if std::mem::replace(&mut self.has_title, true) { "" } else { "\x1b[22;2t" };
            send(&format!("{save}\x1b]2;{text}\x07"));
        } else {
            self.has_line = true;
            send(&format!("\r{text}\x1b[K\r"));
        }
        true
    }

    fn erase_line(&mut self) {
        if std::mem::take(&mut self.has_line) {
            send("\r\x1b[K");
        }
    }
}

fn send(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// The reader of a pipe, such as `less` or `tee`, writes to the terminal at times that we cannot know.
fn feeds_a_pipe() -> bool {
    #[cfg(unix)]
    return std::fs::metadata("/dev/stdout").is_ok_and(|out| std::os::unix::fs::FileTypeExt::is_fifo(&out.file_type()));
    #[cfg(not(unix))]
    return !io::stdout().is_terminal();
}

/// Whether another process group has the terminal, where Linux tells.
fn is_in_the_background() -> bool {
    let status = std::fs::read_to_string("/proc/self/stat").unwrap_or_default();
    let fields: Vec<_> = status.rsplit(')').next().unwrap_or_default().split_whitespace().collect();
    matches!(fields[..], [_, _, group, _, _, foreground, ..] if foreground != "-1" && group != foreground)
}
