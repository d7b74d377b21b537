//! The formats of `printf`, as far as they tell which arguments are followed.

use tagc_grammar::typed::{Conversion, Expr, ExprKind, Unit};

/// What a format does with one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Use {
    /// It is printed as a number or an address, or is a width.
    Value,
    /// `%s`: it is read up to its terminator.
    String,
    /// `%.8s` or `%n`: a limited number of bytes is read or written through it.
    Memory,
}

/// The bytes of a string literal, with its terminator.
pub(crate) fn literal<'u>(unit: &'u Unit, expr: &Expr) -> Option<&'u [u8]> {
    match &expr.kind {
        ExprKind::String(id) => Some(&unit[*id].bytes),
        ExprKind::Convert { conversion: Conversion::ArrayDecay | Conversion::Scalar, operand, .. } => {
            literal(unit, operand)
        }
        _ => None,
    }
}

/// For each argument after the format. `None` for a wide format, and for one that numbers its arguments.
pub(crate) fn uses(format: &[u8]) -> Option<Vec<Use>> {
    let (mut uses, mut rest) = (Vec::new(), format.strip_suffix(&[0]).filter(|text| !text.contains(&0))?);
    while let Some(start) = rest.iter().position(|&byte| byte == b'%') {
        rest = &rest[start + 1..];
        let length = rest.iter().take_while(|byte| b"0123456789.*$#-+ 'hlLqjzt".contains(byte)).count();
        let (options, Some((&letter, after))) = (&rest[..length], rest[length..].split_first()) else { break };
        if options.contains(&b'$') {
            return None;
        }
        uses.extend(options.iter().filter(|&&byte| byte == b'*').map(|_| Use::Value));
        uses.extend(match letter {
            b'%' | b'm' => None,
            b's' if !options.contains(&b'.') => Some(Use::String),
            b's' | b'n' | b'S' => Some(Use::Memory),
            _ => Some(Use::Value),
        });
        rest = after;
    }
    Some(uses)
}
