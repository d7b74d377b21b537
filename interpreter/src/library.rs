//! The C library's source text, which `build.rs` embeds from `libc/`.

/// One translation unit of the library.
#[derive(Debug, PartialEq, Eq)]
pub struct Unit {
    /// Its file name, such as `printf.c`.
    pub name: &'static str,
    /// Its source. The opening `// provides:` lines list its external definitions.
    pub text: &'static str,
}

// HEADERS and PROVIDERS are sorted by name, and PROVIDERS holds indices into UNITS.
include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// The text of a standard header such as `sys/stat.h`, or of a private one that units include.
pub fn header(name: &str) -> Option<&'static str> {
    HEADERS.binary_search_by_key(&name, |entry| entry.0).ok().map(|index| HEADERS[index].1)
}

/// The unit that defines a function or variable.
pub fn unit_providing(symbol: &str) -> Option<&'static Unit> {
    PROVIDERS.binary_search_by_key(&symbol, |entry| entry.0).ok().map(|index| &UNITS[PROVIDERS[index].1])
}

/// Every unit.
pub fn units() -> &'static [Unit] {
    UNITS
}
