//! The types that the machine computes with, and its operators.

use std::fmt;

/// The bits of a scalar. An integer is sign- or zero-extended as its type says; a float is its IEEE encoding.
pub type Bits = u128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// One to sixteen bytes. Widths that C lacks are the bytes that a bit-field spans.
    Int {
        bytes: u8,
        signed: bool,
    },
    Pointer,
    F32,
    F64,
    /// The x87 `long double`, which takes sixteen bytes of memory.
    F80,
}

impl Scalar {
    pub const I8: Self = Self::Int { bytes: 1, signed: true };
    pub const U8: Self = Self::Int { bytes: 1, signed: false };
    pub const I16: Self = Self::Int { bytes: 2, signed: true };
    pub const U16: Self = Self::Int { bytes: 2, signed: false };
    pub const I32: Self = Self::Int { bytes: 4, signed: true };
    pub const U32: Self = Self::Int { bytes: 4, signed: false };
    pub const I64: Self = Self::Int { bytes: 8, signed: true };
    pub const U64: Self = Self::Int { bytes: 8, signed: false };
    pub const I128: Self = Self::Int { bytes: 16, signed: true };
    pub const U128: Self = Self::Int { bytes: 16, signed: false };

    /// The size in bytes.
    #[inline]
    pub const fn size(self) -> usize {
        match self {
            Self::Int { bytes, .. } => bytes as usize,
            Self::F32 => 4,
            Self::Pointer | Self::F64 => 8,
            Self::F80 => 16,
        }
    }

    #[inline]
    pub const fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64 | Self::F80)
    }

    #[inline]
    pub const fn is_signed(self) -> bool {
        matches!(self, Self::Int { signed: true, .. })
    }

    /// Cuts `bits` to this type's width and extends them again.
    #[inline]
    pub const fn wrap(self, bits: Bits) -> Bits {
        let width = if matches!(self, Self::F80) { 80 } else { 8 * self.size() as u32 };
        extend(bits, width, self.is_signed())
    }
}

/// The low `width` bits (1 to 128), extended to 128.
#[inline]
pub const fn extend(bits: Bits, width: u32, signed: bool) -> Bits {
    let spare = 128 - width;
    if signed { ((bits << spare) as i128 >> spare) as Bits } else { bits << spare >> spare }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Int { bytes, signed } => write!(f, "{}{}", if signed { 'i' } else { 'u' }, u32::from(bytes) * 8),
            Self::Pointer => f.write_str("ptr"),
            Self::F32 => f.write_str("f32"),
            Self::F64 => f.write_str("f64"),
            Self::F80 => f.write_str("f80"),
        }
    }
}

/// An operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnaryOp {
    /// `-x`
    Negate,
    /// `~x`
    Complement,
    /// `!x`, an `int`.
    Not,
    /// Reads a bit-field out of the bytes that hold it, extending it as the operand's type says.
    Extract {
        /// The number of bits below the field.
        shift: u8,
        /// The number of bits in the field.
        width: u8,
    },
}

/// An operator with two operands. They have one type, but for the shifts and `Offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BinaryOp {
    /// `+`
    Add,
    /// `-`
    Sub,
    /// `*`
    Mul,
    /// `/`
    Div,
    /// `%`
    Rem,
    /// `&`
    And,
    /// `|`
    Or,
    /// `^`
    Xor,
    /// `<<`
    Shl,
    /// `>>`
    Shr,
    /// `==`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
    /// A pointer (always on the left) plus an integer.
    Offset {
        /// The size of an element; negative for `p - n`.
        scale: i64,
    },
    /// A pointer minus a pointer, a `long`.
    Difference {
        /// The size of an element.
        scale: i64,
    },
    /// Writes a bit-field (on the right) into the bytes that hold it.
    Insert {
        /// The number of bits below the field.
        shift: u8,
        /// The number of bits in the field.
        width: u8,
    },
}

impl BinaryOp {
    /// Whether this is one of the six operators that give 0 or 1.
    #[inline]
    pub const fn is_comparison(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }
}

impl fmt::Display for UnaryOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Negate => "-",
            Self::Complement => "~",
            Self::Not => "!",
            Self::Extract { .. } => "extract",
        })
    }
}

impl fmt::Display for BinaryOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Offset { scale: ..0 } | Self::Sub | Self::Difference { .. } => "-",
            Self::Offset { .. } | Self::Add => "+",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
            Self::And => "&",
            Self::Or => "|",
            Self::Xor => "^",
            Self::Shl => "<<",
            Self::Shr => ">>",
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
            Self::Insert { .. } => "insert",
        })
    }
}
