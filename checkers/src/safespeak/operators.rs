//! The operators on values (section 4.7 of the thesis).

use std::cmp::Ordering;

use super::memory::Result;
use super::syntax::{Arithmetic, Binary, Order, Unary};
use super::value::{Error, Failure, Path, Selector, Value};

pub(super) fn unary(operator: Unary, operand: &Value) -> Result<Value> {
    Ok(match (operator, operand) {
        (Unary::Plus, &Value::Int(n)) => Value::Int(n),
        (Unary::Minus, &Value::Int(n)) => Value::Int(n.wrapping_neg()),
        (Unary::Complement, &Value::Int(n)) => Value::Int(!n),
        (Unary::Not, &Value::Int(n)) => Value::Int((n == 0).into()),
        (Unary::FloatPlus, &Value::Float(x)) => Value::Float(0.0 + x),
        (Unary::FloatMinus, &Value::Float(x)) => Value::Float(0.0 - x),
        _ => return Err(Error::Stuck.because(format!("this operator does not take {}", operand.kind()))),
    })
}

pub(super) fn binary(operator: Binary, left: &Value, right: &Value) -> Result<Value> {
    use Value::{Float, Int, Reference};
    Ok(match (operator, left, right) {
        (Binary::Int(Arithmetic::Divide) | Binary::Remainder, Int(_), Int(0))
        | (Binary::Float(Arithmetic::Divide), Float(_), Float(0.0)) => {
            return Err(Error::Div.because("the divisor is zero"));
        }
        (Binary::Int(Arithmetic::Add), Int(a), Int(b)) => Int(a.wrapping_add(*b)),
        (Binary::Int(Arithmetic::Subtract), Int(a), Int(b)) => Int(a.wrapping_sub(*b)),
        (Binary::Int(Arithmetic::Multiply), Int(a), Int(b)) => Int(a.wrapping_mul(*b)),
        (Binary::Int(Arithmetic::Divide), Int(a), Int(b)) => Int(a.wrapping_div(*b)),
        (Binary::Remainder, Int(a), Int(b)) => Int(a.wrapping_rem(*b)),
        (Binary::BitAnd, Int(a), Int(b)) => Int(a & b),
        (Binary::BitOr, Int(a), Int(b)) => Int(a | b),
        (Binary::BitXor, Int(a), Int(b)) => Int(a ^ b),
        (Binary::And, &Int(a), &Int(b)) => Int((a != 0 && b != 0).into()),
        (Binary::Or, &Int(a), &Int(b)) => Int((a != 0 || b != 0).into()),
        (Binary::ShiftLeft, Int(a), Int(b)) => Int(a.wrapping_shl(b.cast_unsigned())),
        (Binary::ShiftRight, Int(a), Int(b)) => Int(a.wrapping_shr(b.cast_unsigned())),
        (Binary::Float(Arithmetic::Add), Float(a), Float(b)) => Float(a + b),
        (Binary::Float(Arithmetic::Subtract), Float(a), Float(b)) => Float(a - b),
        (Binary::Float(Arithmetic::Multiply), Float(a), Float(b)) => Float(a * b),
        (Binary::Float(Arithmetic::Divide), Float(a), Float(b)) => Float(a / b),
        (Binary::PointerAdd, Reference(path), &Int(n)) => Reference(moved(path, n.into())?),
        (Binary::PointerSubtract, Reference(path), &Int(n)) => Reference(moved(path, -i64::from(n))?),
        (Binary::Equal, ..) => Int(equal(left, right)?.into()),
        (Binary::NotEqual, ..) => Int((!equal(left, right)?).into()),
        (Binary::Order(order), ..) => Int(compare(left, right)?.is_some_and(|found| holds(order, found)).into()),
        _ => return Err(mismatch(left, right)),
    })
}

fn mismatch(left: &Value, right: &Value) -> Box<Failure> {
    Error::Stuck.because(format!("this operator does not take {} and {}", left.kind(), right.kind()))
}

fn moved(path: &Path, by: i64) -> Result<Path> {
    let mut moved = path.clone();
    let Some(Selector::Index(index)) = moved.selectors.last_mut() else {
        return Err(Error::Ptr.because(format!("`{path}` is no element of an array, so it has no neighbours")));
    };
    *index = index.wrapping_add(by);
    Ok(moved)
}

fn equal(left: &Value, right: &Value) -> Result<bool> {
    let same_form = match (left, right) {
        (Value::Int(_), Value::Int(_)) | (Value::Float(_), Value::Float(_)) => return Ok(left == right),
        // Taint aside, so that a user pointer can be tested against `null`.
        (Value::Reference(a), Value::Reference(b)) => a.root == b.root && a.selectors == b.selectors,
        (Value::Array(a), Value::Array(b)) => a.len() == b.len(),
        (Value::Struct(a), Value::Struct(b)) => a.iter().map(|field| &field.0).eq(b.iter().map(|field| &field.0)),
        _ => return Err(mismatch(left, right)),
    };
    left.parts().zip(right.parts()).try_fold(same_form, |so_far, (a, b)| Ok(so_far && equal(a, b)?))
}

fn compare(left: &Value, right: &Value) -> Result<Option<Ordering>> {
    match (left, right) {
        (Value::Int(a), Value::Int(b)) => Ok(a.partial_cmp(b)),
        (Value::Float(a), Value::Float(b)) => Ok(a.partial_cmp(b)),
        (Value::Reference(a), Value::Reference(b)) => match (a.selectors.split_last(), b.selectors.split_last()) {
            (Some((Selector::Index(i), x)), Some((Selector::Index(j), y))) if a.root == b.root && x == y => {
                Ok(i.partial_cmp(j))
            }
            _ => Err(Error::Ptr.because(format!("`{a}` and `{b}` are not elements of one array"))),
        },
        _ => Err(mismatch(left, right)),
    }
}

fn holds(order: Order, found: Ordering) -> bool {
    match order {
        Order::Less => found.is_lt(),
        Order::AtMost => found.is_le(),
        Order::Greater => found.is_gt(),
        Order::AtLeast => found.is_ge(),
    }
}
