//! The predefined macros whose value depends on where they are used. The constant ones are in `predefined.h`.

use std::rc::Rc;
use std::time::{SystemTime, UNIX_EPOCH};

use super::definition::Macro;
use super::token::{Kind, Spellings, Token};
use super::{Macros, Run};
use crate::diagnostic::{Diagnostic, Result};

#[derive(Clone, Copy)]
pub(super) enum Dynamic {
    File,
    FileName,
    BaseFile,
    Line,
    Counter,
    IncludeLevel,
    Date,
    Time,
    HasInclude {
        next: bool,
    },
    /// Whether its operand is one of these words.
    Has(&'static str),
}

/// The attributes that take effect, and common ones that are only hints.
const ATTRIBUTES: &str = "aligned always_inline cleanup cold const constructor deprecated destructor fallthrough \
    format format_arg hot malloc may_alias maybe_unused nodiscard noinline nonnull noreturn nothrow packed pure \
    returns_nonnull sentinel unused used visibility warn_unused_result";

/// A program that is told that a builtin is missing falls back to plain C, so this list may be cautious.
const BUILTINS: &str = "__builtin_add_overflow __builtin_alloca __builtin_bswap16 __builtin_bswap32 __builtin_bswap64 \
    __builtin_choose_expr __builtin_clz __builtin_clzl __builtin_clzll __builtin_constant_p __builtin_ctz \
    __builtin_ctzl __builtin_ctzll __builtin_expect __builtin_memcmp __builtin_memcpy __builtin_memmove \
    __builtin_memset __builtin_mul_overflow __builtin_offsetof __builtin_popcount __builtin_popcountl \
    __builtin_popcountll __builtin_strlen __builtin_sub_overflow __builtin_trap __builtin_types_compatible_p \
    __builtin_unreachable";

pub(super) fn dynamic_macros(spellings: &mut Spellings) -> Macros {
    let mut macros = Macros::default();
    for (name, dynamic) in [
        ("__FILE__", Dynamic::File),
        ("__FILE_NAME__", Dynamic::FileName),
        ("__BASE_FILE__", Dynamic::BaseFile),
        ("__LINE__", Dynamic::Line),
        ("__COUNTER__", Dynamic::Counter),
        ("__INCLUDE_LEVEL__", Dynamic::IncludeLevel),
        ("__DATE__", Dynamic::Date),
        ("__TIME__", Dynamic::Time),
        ("__has_include", Dynamic::HasInclude { next: false }),
        ("__has_include_next", Dynamic::HasInclude { next: true }),
        ("__has_attribute", Dynamic::Has(ATTRIBUTES)),
        ("__has_c_attribute", Dynamic::Has("deprecated fallthrough maybe_unused nodiscard noreturn")),
        ("__has_builtin", Dynamic::Has(BUILTINS)),
    ] {
        *macros.slot(spellings.intern(name.as_bytes())) = Some(Rc::new(Macro::dynamic(dynamic)));
    }
    macros
}

impl Run<'_> {
    pub(super) fn dynamic_value(&mut self, dynamic: Dynamic, name: Token) -> Result<Token> {
        let number = |value: u32| (Kind::Number, value.to_string());
        let string = |text: &str| {
            (Kind::String, format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n")))
        };
        let position = || self.sources.file_of(name.span).map_or(("", 0), |file| file.presumed_line(name.span.start));
        let now = || SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
        let (kind, text) = match dynamic {
            Dynamic::File => string(position().0),
            Dynamic::FileName => string(position().0.rsplit('/').next().unwrap_or_default()),
            Dynamic::BaseFile => {
                string(self.sources.file(self.includers.first().unwrap_or(&self.frame).file.id).name())
            }
            Dynamic::Line => number(position().1),
            Dynamic::Counter => {
                self.counter += 1;
                number(self.counter - 1)
            }
            Dynamic::IncludeLevel => number(self.includers.len() as u32),
            Dynamic::Date => string(&date(now() / 86_400)),
            Dynamic::Time => string(&time(now())),
            Dynamic::HasInclude { next } => {
                let operand = self.operand(&name)?;
                let header = self.header_name(&operand, next, name.span)?;
                number(self.files.find(&header, &self.frame.origin, self.sources, self.spellings)?.is_some().into())
            }
            Dynamic::Has(words) => {
                let operand = self.operand(&name)?;
                let operand = self.expand_all(&operand, name.span)?;
                let word = self.spellings.join(&operand);
                let word = word.trim_start_matches("gnu::").trim_matches('_');
                number(words.split(' ').any(|known| known.trim_matches('_') == word).into())
            }
        };
        Ok(Token { spaced: name.spaced, ..self.make_token(kind, text.as_bytes(), name.span) })
    }

    /// The tokens in the parentheses after `name`, not expanded.
    fn operand(&mut self, name: &Token) -> Result<Vec<Token>> {
        let (mut tokens, mut depth) = (Vec::new(), 0_usize);
        loop {
            let token = self.next_raw()?;
            match token.kind {
                Kind::OpenParen => depth += 1,
                Kind::CloseParen if depth == 1 => return Ok(tokens.split_off(1)),
                Kind::CloseParen if depth > 1 => depth -= 1,
                kind if kind == Kind::End || depth == 0 => {
                    let message = format!("expected `(...)` after `{}`", self.spellings.text(name.text));
                    return Err(Diagnostic::error(name.span, message));
                }
                _ => {}
            }
            tokens.push(token);
            self.grow(1, name.span)?;
        }
    }
}

/// The date, as `Jan  1 1970`, so many days after that one.
pub(super) fn date(mut days: u64) -> String {
    const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let (mut year, mut month) = (1970, 0);
    loop {
        let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        let length = [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
        if days < length {
            return format!("{} {:2} {year}", MONTHS[month], days + 1);
        }
        days -= length;
        (year, month) = if month == 11 { (year + 1, 0) } else { (year, month + 1) };
    }
}

fn time(seconds: u64) -> String {
    format!("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60)
}
