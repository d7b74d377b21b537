//! What the operators compute. Constant folding and the engines share this, so they cannot disagree.
//!
//! Where C leaves the result open, it is the one that x86-64 gives: overflow wraps, a shift count is masked,
//! and a float that no integer can hold converts to the most negative one.

use std::cmp::Ordering;

use rustc_apfloat::ieee::{Double, Single, X87DoubleExtended as Extended};
use rustc_apfloat::{Float, FloatConvert, Status};

use crate::scalar::{BinaryOp, Bits, Scalar, UnaryOp, extend};

/// Whether a value counts as true in a condition.
pub fn is_true(ty: Scalar, bits: Bits) -> bool {
    if ty.is_float() { bits & !sign_bit(ty) != 0 } else { bits != 0 }
}

/// Applies `op` to an operand of type `ty`.
#[inline]
pub fn unary(op: UnaryOp, ty: Scalar, bits: Bits) -> Bits {
    match op {
        UnaryOp::Negate if ty.is_float() => bits ^ sign_bit(ty),
        UnaryOp::Negate => ty.wrap(bits.wrapping_neg()),
        UnaryOp::Complement => ty.wrap(!bits),
        UnaryOp::Not => Bits::from(!is_true(ty, bits)),
        UnaryOp::Extract { shift, width } => extend(bits >> shift, width.into(), ty.is_signed()),
    }
}

/// Applies `op`, where the left operand has type `ty`. `None` is an integer division by zero.
#[inline]
pub fn binary(op: BinaryOp, ty: Scalar, left: Bits, right: Bits) -> Option<Bits> {
    if op.is_comparison() {
        return Some(holds(op, compare(ty, left, right)).into());
    }
    if ty.is_float() {
        return Some(float_binary(op, ty, left, right));
    }
    let count = right as u32 & (8 * ty.size().max(4).next_power_of_two() as u32 - 1);
    Some(ty.wrap(match op {
        BinaryOp::Add => left.wrapping_add(right),
        BinaryOp::Sub => left.wrapping_sub(right),
        BinaryOp::Mul => left.wrapping_mul(right),
        BinaryOp::Div | BinaryOp::Rem if right == 0 => return None,
        BinaryOp::Div if ty.is_signed() => (left as i128).wrapping_div(right as i128) as Bits,
        BinaryOp::Rem if ty.is_signed() => (left as i128).wrapping_rem(right as i128) as Bits,
        BinaryOp::Div => left / right,
        BinaryOp::Rem => left % right,
        BinaryOp::And => left & right,
        BinaryOp::Or => left | right,
        BinaryOp::Xor => left ^ right,
        BinaryOp::Shl => left << count,
        BinaryOp::Shr if ty.is_signed() => (left as i128 >> count) as Bits,
        BinaryOp::Shr => left >> count,
        BinaryOp::Offset { scale } => left.wrapping_add(right.wrapping_mul(scale as Bits)),
        BinaryOp::Difference { scale } => {
            return (left.wrapping_sub(right) as i64).checked_div(scale).map(|elements| elements as Bits);
        }
        BinaryOp::Insert { shift, width } => {
            let mask = extend(Bits::MAX, width.into(), false) << shift;
            left & !mask | right << shift & mask
        }
        BinaryOp::Eq | BinaryOp::Ne | BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge => {
            unreachable!("comparisons were answered above")
        }
    }))
}

/// Converts a value. A conversion to `_Bool` is not among these: it is a comparison with zero.
#[inline]
pub fn cast(from: Scalar, to: Scalar, bits: Bits) -> Bits {
    match (from.is_float(), to.is_float()) {
        (false, false) => to.wrap(bits),
        (false, true) => int_to_float(from.is_signed(), to, bits),
        (true, false) => float_to_int(from, to, bits),
        (true, true) => float_to_float(from, to, bits),
    }
}

/// Rounds a decimal or hexadecimal floating constant, without its suffix, to `ty`.
pub fn parse_float(ty: Scalar, text: &str) -> Option<Bits> {
    match ty {
        Scalar::F32 => text.parse::<Single>().ok().map(Single::to_bits),
        Scalar::F64 => text.parse::<Double>().ok().map(Double::to_bits),
        _ => text.parse::<Extended>().ok().map(Extended::to_bits),
    }
}

/// A value as a C programmer would write it.
pub fn show(ty: Scalar, bits: Bits) -> String {
    match ty {
        Scalar::Int { signed: true, .. } => (bits as i128).to_string(),
        Scalar::Int { .. } => bits.to_string(),
        Scalar::Pointer if bits == 0 => "NULL".to_owned(),
        Scalar::Pointer => format!("{bits:#x}"),
        Scalar::F32 => format!("{:?}", single(bits)),
        Scalar::F64 => format!("{:?}", double(bits)),
        Scalar::F80 => Extended::from_bits(bits).to_string(),
    }
}

fn sign_bit(ty: Scalar) -> Bits {
    match ty {
        Scalar::F32 => 1 << 31,
        Scalar::F64 => 1 << 63,
        _ => 1 << 79,
    }
}

fn single(bits: Bits) -> f32 {
    f32::from_bits(bits as u32)
}

fn double(bits: Bits) -> f64 {
    f64::from_bits(bits as u64)
}

#[inline]
fn compare(ty: Scalar, left: Bits, right: Bits) -> Option<Ordering> {
    match ty {
        Scalar::Int { signed: true, .. } => Some((left as i128).cmp(&(right as i128))),
        Scalar::Int { .. } | Scalar::Pointer => Some(left.cmp(&right)),
        Scalar::F32 => single(left).partial_cmp(&single(right)),
        Scalar::F64 => double(left).partial_cmp(&double(right)),
        Scalar::F80 => Extended::from_bits(left).partial_cmp(&Extended::from_bits(right)),
    }
}

#[inline]
fn holds(comparison: BinaryOp, order: Option<Ordering>) -> bool {
    match comparison {
        BinaryOp::Eq => order.is_some_and(Ordering::is_eq),
        BinaryOp::Lt => order.is_some_and(Ordering::is_lt),
        BinaryOp::Le => order.is_some_and(Ordering::is_le),
        BinaryOp::Gt => order.is_some_and(Ordering::is_gt),
        BinaryOp::Ge => order.is_some_and(Ordering::is_ge),
        _ => order != Some(Ordering::Equal),
    }
}

fn float_binary(op: BinaryOp, ty: Scalar, left: Bits, right: Bits) -> Bits {
    fn apply<T, R>(op: BinaryOp, left: T, right: T) -> R
    where
        T: std::ops::Add<Output = R>
            + std::ops::Sub<Output = R>
            + std::ops::Mul<Output = R>
            + std::ops::Div<Output = R>,
    {
        match op {
            BinaryOp::Add => left + right,
            BinaryOp::Sub => left - right,
            BinaryOp::Mul => left * right,
            BinaryOp::Div => left / right,
            _ => unreachable!("the type checker allows no `{op}` on floats"),
        }
    }
    match ty {
        Scalar::F32 => apply(op, single(left), single(right)).to_bits().into(),
        Scalar::F64 => apply(op, double(left), double(right)).to_bits().into(),
        _ => {
            let (left, right) = (Extended::from_bits(left), Extended::from_bits(right));
            let result = apply(op, left, right).value;
            // The NaN that the x87 makes from two numbers is negative.
            let made_nan = result.is_nan() && !left.is_nan() && !right.is_nan();
            if made_nan { -Extended::NAN } else { result }.to_bits()
        }
    }
}

fn int_to_float(signed: bool, to: Scalar, bits: Bits) -> Bits {
    match (to, signed) {
        (Scalar::F32, true) => (bits as i128 as f32).to_bits().into(),
        (Scalar::F32, false) => (bits as f32).to_bits().into(),
        (Scalar::F64, true) => (bits as i128 as f64).to_bits().into(),
        (Scalar::F64, false) => (bits as f64).to_bits().into(),
        (_, true) => Extended::from_i128(bits as i128).value.to_bits(),
        (_, false) => Extended::from_u128(bits).value.to_bits(),
    }
}

fn float_to_float(from: Scalar, to: Scalar, bits: Bits) -> Bits {
    fn convert<A: Float + FloatConvert<B>, B: Float>(bits: Bits) -> Bits {
        A::from_bits(bits).convert(&mut false).value.to_bits()
    }
    match (from, to) {
        (Scalar::F32, Scalar::F64) => f64::from(single(bits)).to_bits().into(),
        (Scalar::F64, Scalar::F32) => (double(bits) as f32).to_bits().into(),
        (Scalar::F32, Scalar::F80) => convert::<Single, Extended>(bits),
        (Scalar::F64, Scalar::F80) => convert::<Double, Extended>(bits),
        (Scalar::F80, Scalar::F32) => convert::<Extended, Single>(bits),
        (Scalar::F80, Scalar::F64) => convert::<Extended, Double>(bits),
        _ => bits,
    }
}

fn float_to_int(from: Scalar, to: Scalar, bits: Bits) -> Bits {
    // The processor converts to a signed integer of this width; narrower types take its low bits.
    let width = match (to.size(), to.is_signed()) {
        (..4, _) | (4, true) => 32,
        (..=8, _) => 64,
        _ => 128,
    };
    let value = Extended::from_bits(float_to_float(from, Scalar::F80, bits));
    if !to.is_signed() && to.size() >= 8 && !value.is_negative() && !value.is_nan() {
        let whole = value.to_u128(width);
        return if whole.status.contains(Status::INVALID_OP) { 0 } else { whole.value };
    }
    let whole = value.to_i128(width);
    to.wrap(if whole.status.contains(Status::INVALID_OP) { 1 << (width - 1) } else { whole.value as Bits })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn int(value: i128) -> Bits {
        value as Bits
    }

    #[test]
    fn overflow_wraps_and_only_zero_is_no_divisor() {
        let min = int(i32::MIN.into());
        assert_eq!(binary(BinaryOp::Add, Scalar::I32, int(i32::MAX.into()), 1), Some(min));
        assert_eq!(binary(BinaryOp::Div, Scalar::I32, min, int(-1)), Some(min));
        assert_eq!(binary(BinaryOp::Rem, Scalar::U64, 1, 0), None);
        assert_eq!(binary(BinaryOp::Shl, Scalar::U32, 1, 33), Some(2));
    }

    #[test]
    fn a_bit_field_comes_back_as_it_went_in() {
        let holder = Scalar::Int { bytes: 3, signed: true };
        let bytes = binary(BinaryOp::Insert { shift: 5, width: 13 }, holder, 0x1f, int(-7)).unwrap();
        assert_eq!(bytes & 0x1f, 0x1f);
        assert_eq!(unary(UnaryOp::Extract { shift: 5, width: 13 }, holder, bytes), int(-7));
    }

    #[test]
    fn floats_convert_as_the_processor_does() {
        let to = |ty, value: f64| cast(Scalar::F64, ty, value.to_bits().into());
        assert_eq!(to(Scalar::I32, -2.9), int(-2));
        assert_eq!(to(Scalar::I32, 1e10), int(i32::MIN.into()));
        assert_eq!(to(Scalar::U32, -1.0), u32::MAX.into());
        assert_eq!(to(Scalar::U64, 1e19), 10_000_000_000_000_000_000);
        assert_eq!(cast(Scalar::F80, Scalar::U64, cast(Scalar::U64, Scalar::F80, u64::MAX.into())), u64::MAX.into());
    }
}
