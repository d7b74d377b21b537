//! Correctly rounded conversion of the numerals that `strtod` accepts.
//!
//! The C side finds where a numeral ends, and deals with its sign, `inf` and `nan`.

use rustc_apfloat::ieee::{Double, Single, X87DoubleExtended};
use rustc_apfloat::{Float, Round, Status};

/// The bits of the value, and whether it is out of range.
pub(super) type Parsed = (u128, bool);

pub(super) fn float(numeral: &[u8]) -> Parsed {
    let quick = str::from_utf8(numeral).ok().and_then(|text| text.parse::<f32>().ok());
    quick.filter(|x| x.is_normal()).map_or_else(|| exact::<Single>(numeral), |x| (x.to_bits().into(), false))
}

pub(super) fn double(numeral: &[u8]) -> Parsed {
    let quick = str::from_utf8(numeral).ok().and_then(|text| text.parse::<f64>().ok());
    quick.filter(|x| x.is_normal()).map_or_else(|| exact::<Double>(numeral), |x| (x.to_bits().into(), false))
}

pub(super) fn long_double(numeral: &[u8]) -> Parsed {
    exact::<X87DoubleExtended>(numeral)
}

fn exact<F: Float>(numeral: &[u8]) -> Parsed {
    let parsed = normalised(numeral).and_then(|text| F::from_str_r(&text, Round::NearestTiesToEven).ok());
    parsed.map_or((0, false), |parsed| {
        (parsed.value.to_bits(), parsed.status.intersects(Status::OVERFLOW | Status::UNDERFLOW))
    })
}

/// The numeral as `0.DIGITS` and an exponent, both of bounded size. `None` if it is zero.
fn normalised(numeral: &[u8]) -> Option<String> {
    /// More than any halfway point between two long doubles has. Later digits matter only by not all being zero.
    const MAX_DIGITS: usize = 12_000;
    const MAX_EXPONENT: i64 = 20_000;
    let text = str::from_utf8(numeral).ok().filter(|text| text.is_ascii())?.to_ascii_lowercase();
    let (prefix, marker, digit_weight) = if text.starts_with("0x") { ("0x", 'p', 4) } else { ("", 'e', 1) };
    let body = &text[prefix.len()..];
    let (mantissa, exponent) = body.split_once(marker).unwrap_or((body, "0"));
    let exponent = exponent.parse::<i32>().unwrap_or(if exponent.starts_with('-') { i32::MIN } else { i32::MAX });
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = [whole, fraction].concat();
    let point = whole.len() as i64 - all.find(|digit| digit != '0')? as i64;
    let exponent = (i64::from(exponent) + point * digit_weight).clamp(-MAX_EXPONENT, MAX_EXPONENT);
    let digits = all.trim_matches('0');
    let (digits, sticky) = if digits.len() > MAX_DIGITS { (&digits[..MAX_DIGITS], "1") } else { (digits, "") };
    Some(format!("{prefix}0.{digits}{sticky}{marker}{exponent}"))
}
