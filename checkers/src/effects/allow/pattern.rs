//! Patterns such as `logs/*.txt`. No wildcard stands for `..`, so no spelling of a name leads out of a folder.

use std::fmt::{self, Write};

use super::Key;
use super::name::{Name, Piece};
use crate::effects::term::is_harmless;

/// In a command a wildcard stands for none of these, with which a shell would start another or redirect this one.
const SHELL_MARKS: &[u8] = b";&|<>$`()\\\n";

const UP: [Piece; 2] = [Piece::Byte(b'.'); 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Token {
    Byte(u8),
    Star,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pattern(Vec<Token>);

/// Whether `items` can be cut up so that each of `pattern` takes its part: one item, or any number if `is_run`.
fn fits<P, T>(pattern: &[P], items: &[T], is_run: impl Fn(&P) -> bool, takes: impl Fn(&P, &T) -> bool) -> bool {
    // Whether the pattern so far can take the first so many items.
    let mut reached = vec![false; items.len() + 1];
    reached[0] = true;
    for part in pattern {
        if is_run(part) {
            (0..items.len()).for_each(|at| reached[at + 1] |= reached[at] && takes(part, &items[at]));
        } else {
            (0..items.len()).rev().for_each(|at| reached[at + 1] = reached[at] && takes(part, &items[at]));
            reached[0] = false;
        }
        if !reached.contains(&true) {
            return false;
        }
    }
    reached[items.len()]
}

/// `star` says what a wildcard may stand for.
fn spells(pattern: &[Token], pieces: &[Piece], star: impl Fn(Piece) -> bool) -> bool {
    let takes = |token: &Token, piece: &Piece| match *token {
        Token::Byte(byte) => *piece == Piece::Byte(byte),
        Token::Star => star(*piece),
    };
    fits(pattern, pieces, |token| *token == Token::Star, takes)
}

/// Whether a path is absolute, and its components but for `.`.
fn components<T: Copy + PartialEq>(path: &[T], byte: fn(u8) -> T) -> (bool, Vec<&[T]>) {
    let all = path.split(|it| *it == byte(b'/')).filter(|part| !part.is_empty() && *part != [byte(b'.')]);
    (path.first() == Some(&byte(b'/')), all.collect())
}

fn count_ups(command: impl Iterator<Item = Piece>) -> usize {
    let bare: Vec<_> = command.filter(|piece| !matches!(piece, Piece::Byte(b'"' | b'\''))).collect();
    bare.windows(2).filter(|pair| *pair == UP).count()
}

impl Pattern {
    /// The error says what is wrong.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let (mut rest, mut tokens) = (text.as_bytes(), Vec::new());
        let digit = |byte: &u8| char::from(*byte).to_digit(16);
        while !rest.is_empty() {
            let (token, length) = match rest {
                [b'*', ..] => (Token::Star, 1),
                [b'\\', byte @ (b'*' | b'\\'), ..] => (Token::Byte(*byte), 2),
                [b'\\', b'x', high, low, ..] if let (Some(high), Some(low)) = (digit(high), digit(low)) => {
                    (Token::Byte((high * 16 + low) as u8), 4)
                }
                [b'\\', ..] => return Err(r"the escapes are `\*`, `\\` and `\xHH`"),
                _ => (Token::Byte(rest[0]), 1),
            };
            tokens.push(token);
            rest = &rest[length..];
        }
        if tokens.is_empty() { Err("it is empty") } else { Ok(Self(tokens)) }
    }

    /// With one wildcard for each stretch that is not known.
    pub(super) fn of(pieces: &[Piece]) -> Self {
        let token = |piece: &Piece| if let Piece::Byte(byte) = *piece { Token::Byte(byte) } else { Token::Star };
        let mut tokens: Vec<_> = pieces.iter().map(token).collect();
        tokens.dedup_by(|a, b| (*a, *b) == (Token::Star, Token::Star));
        Self(tokens)
    }

    /// Whether it matches every name that `name` stands for, with wildcards that stand for anything.
    pub(super) fn matches_raw(&self, name: &Name) -> bool {
        spells(&self.0, &name.pieces, |_| true)
    }

    pub(super) fn matches(&self, key: Key, name: &Name) -> bool {
        match key {
            Key::Environment => self.matches_raw(name),
            _ if name.pieces.contains(&Piece::Any) => false,
            Key::Execute => {
                // The pattern must spell out each `..` of the command, which quotes do not hide.
                let byte = |token: &Token| if let Token::Byte(byte) = *token { Piece::Byte(byte) } else { Piece::Any };
                count_ups(name.pieces.iter().copied()) <= count_ups(self.0.iter().map(byte))
                    && spells(
                        &self.0,
                        &name.pieces,
                        |it| !matches!(it, Piece::Byte(byte) if SHELL_MARKS.contains(&byte)),
                    )
            }
            _ => {
                let (wanted, given) = (components(&self.0, Token::Byte), components(&name.pieces, Piece::Byte));
                let takes = |part: &&[Token], given: &&[Piece]| {
                    (*given != UP || !part.contains(&Token::Star)) && spells(part, given, |_| true)
                };
                wanted.0 == given.0 && fits(&wanted.1, &given.1, |part| *part == [Token::Star; 2], takes)
            }
        }
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, stretch) in self.0.split(|token| *token == Token::Star).enumerate() {
            f.write_str(if index == 0 { "" } else { "*" })?;
            let bytes =
                stretch.iter().filter_map(|token| if let Token::Byte(byte) = token { Some(*byte) } else { None });
            for chunk in bytes.collect::<Vec<_>>().utf8_chunks() {
                for character in chunk.valid().chars() {
                    match character {
                        '*' | '\\' => write!(f, "\\{character}")?,
                        _ if is_harmless(character) => f.write_char(character)?,
                        _ => character.to_string().bytes().try_for_each(|byte| write!(f, "\\x{byte:02x}"))?,
                    }
                }
                chunk.invalid().iter().try_for_each(|byte| write!(f, "\\x{byte:02x}"))?;
            }
        }
        Ok(())
    }
}
