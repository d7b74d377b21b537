//! The string that `sprintf` makes.

use super::ingredients::Item;
use super::{Describer, View};
use crate::effects::graph::Node;
use crate::effects::term::names::*;
use crate::effects::term::{MOST_DIGITS, Term};

impl Describer<'_, '_> {
    /// The first operand is the format.
    pub(super) fn format(&mut self, operands: &[Term], arguments: &[Node], view: View) -> Term {
        let formats = self.apply(&operands[0], arguments, view);
        Term::either(formats.alternatives().iter().map(|format| {
            let followed = match format {
                Term::Text(format) => self.follow(format, &operands[1..], arguments, view),
                _ => None,
            };
            followed.unwrap_or_else(|| self.ingredients_of(&Term::plain(COMPUTED, operands.to_vec()), arguments))
        }))
    }

    /// `None` if the format does not take its operands one by one.
    fn follow(&mut self, mut format: &[u8], operands: &[Term], arguments: &[Node], view: View) -> Option<Term> {
        let (mut pieces, mut operands) = (Vec::new(), operands.iter());
        while let Some(start) = format.iter().position(|&byte| byte == b'%') {
            pieces.push(Term::text(&format[..start]));
            let rest = &format[start + 1..];
            let length = rest.iter().position(|byte| !b"0123456789#+- .hljzt".contains(byte))?;
            let (options, letter) = (&rest[..length], rest[length]);
            format = &rest[length + 1..];
            pieces.push(match (letter, options) {
                (b'%', []) => Term::text(b"%"),
                (b's', []) => self.apply(operands.next()?, arguments, view),
                (b'd' | b'i' | b'u' | b'x' | b'X' | b'o', _) if is_short_number(options) => {
                    let &Term::Argument(index) = operands.next()? else { return None };
                    match self.graph.constant(arguments[index]).filter(|number| (0..1 << 31).contains(number)) {
                        Some(number) if options.is_empty() && b"diu".contains(&letter) => {
                            Term::text(number.to_string().as_bytes())
                        }
                        _ => {
                            let origins = self.ingredients(Item::Value(arguments[index]));
                            Term::plain(DIGITS, Some(origins).filter(|origins| !origins.is_empty_text()))
                        }
                    }
                }
                // A null character would end the string here.
                (b'c', _) => {
                    pieces.push(self.ingredients_of(&Term::plain(COMPUTED, operands.cloned()), arguments));
                    return Some(Term::made(CONCAT, pieces));
                }
                _ if b"diuxXosfFeEgGaAp".contains(&letter) => {
                    self.ingredients_of(&Term::plain(COMPUTED, [operands.next()?.clone()]), arguments)
                }
                _ => return None,
            });
        }
        pieces.push(Term::text(format));
        // A variable that is not set is printed as `(null)`, which matters if the program adds no text of its own.
        if !pieces.iter().any(|piece| matches!(piece, Term::Text(text) if !text.is_empty())) {
            for piece in pieces.iter_mut().filter(|it| it.alternatives().iter().any(|it| it.parts().0 == ENVIRONMENT)) {
                *piece = Term::either([piece.clone(), Term::text(b"(null)")]);
            }
        }
        Some(Term::made(CONCAT, pieces))
    }
}

/// Whether an integer with these options comes out as one to [`MOST_DIGITS`] letters, digits and minus signs.
fn is_short_number(options: &[u8]) -> bool {
    let width = &options[..options.iter().take_while(|byte| byte.is_ascii_digit()).count()];
    let fits = || String::from_utf8_lossy(width).parse().is_ok_and(|width: usize| width <= MOST_DIGITS);
    options[width.len()..].iter().all(u8::is_ascii_lowercase) && (width.is_empty() || width[0] == b'0' && fits())
}
