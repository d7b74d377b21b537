//! Words that several crates use in their messages.

/// Such as "1 byte" and "2 bytes".
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
