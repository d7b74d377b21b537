//! The numeric conversions of `printf`.

use super::decimal::Decimal;

/// A conversion specification. `libc/src/format.c` packs the letter and the flags into one integer.
#[derive(Clone, Copy)]
pub(super) struct Spec {
    packed: i32,
    width: usize,
    precision: Option<usize>,
}

const LEFT: i32 = 1 << 8;
const PLUS: i32 = 1 << 9;
const SPACE: i32 = 1 << 10;
const ALTERNATE: i32 = 1 << 11;
const ZERO: i32 = 1 << 12;

impl Spec {
    pub fn new(packed: i32, width: i32, precision: i32) -> Self {
        Spec { packed, width: width.max(0) as usize, precision: usize::try_from(precision).ok() }
    }

    fn letter(self) -> u8 {
        self.packed as u8
    }

    fn has(self, flag: i32) -> bool {
        self.packed & flag != 0
    }

    fn sign(self, negative: bool) -> &'static str {
        match () {
            () if negative => "-",
            () if self.has(PLUS) => "+",
            () if self.has(SPACE) => " ",
            () => "",
        }
    }
}

/// A formatted number. Runs of padding are counts, since a width or a precision can be enormous.
#[derive(Default)]
pub(super) struct Field {
    spaces_before: usize,
    sign: &'static str,
    prefix: &'static str,
    zeros_before: usize,
    digits: String,
    zeros_after: usize,
    exponent: String,
    spaces_after: usize,
}

impl Field {
    pub fn len(&self) -> usize {
        let text = self.sign.len() + self.prefix.len() + self.digits.len() + self.exponent.len();
        self.spaces_before + self.zeros_before + text + self.zeros_after + self.spaces_after
    }

    /// The first `limit` bytes.
    pub fn render(&self, limit: usize) -> Vec<u8> {
        let mut out = Vec::with_capacity(self.len().min(limit));
        let runs = [
            (b' ', self.spaces_before, [self.sign, self.prefix]),
            (b'0', self.zeros_before, [&self.digits, ""]),
            (b'0', self.zeros_after, [&self.exponent, ""]),
            (b' ', self.spaces_after, ["", ""]),
        ];
        for (padding, count, texts) in runs {
            out.resize((out.len() + count).min(limit), padding);
            texts.iter().for_each(|text| out.extend_from_slice(text.as_bytes()));
        }
        out.truncate(limit);
        out
    }

    fn finished(mut self, spec: Spec, may_pad_with_zeros: bool) -> Self {
        if spec.letter().is_ascii_uppercase() {
            self.digits.make_ascii_uppercase();
            self.exponent.make_ascii_uppercase();
        }
        let missing = spec.width.saturating_sub(self.len());
        if spec.has(LEFT) {
            self.spaces_after = missing;
        } else if spec.has(ZERO) && may_pad_with_zeros {
            self.zeros_before += missing;
        } else {
            self.spaces_before = missing;
        }
        self
    }
}

/// `%d %i %u %o %x %X %b %B %p`, of a value that is already extended to 64 bits.
pub(super) fn integer(spec: Spec, value: u64) -> Field {
    let mut field = Field::default();
    let prefixed = |prefix| if spec.has(ALTERNATE) && value != 0 { prefix } else { "" };
    (field.sign, field.prefix, field.digits) = match spec.letter() {
        b'p' if value == 0 => return Field { digits: "(nil)".into(), ..field }.finished(spec, false),
        b'p' => (spec.sign(false), "0x", format!("{value:x}")),
        b'd' | b'i' => (spec.sign((value as i64) < 0), "", (value as i64).unsigned_abs().to_string()),
        b'o' => ("", "", format!("{value:o}")),
        b'x' => ("", prefixed("0x"), format!("{value:x}")),
        b'X' => ("", prefixed("0X"), format!("{value:x}")),
        b'b' => ("", prefixed("0b"), format!("{value:b}")),
        b'B' => ("", prefixed("0B"), format!("{value:b}")),
        _ => ("", "", value.to_string()),
    };
    if value == 0 && spec.precision == Some(0) {
        field.digits.clear();
    }
    field.zeros_before = spec.precision.unwrap_or(0).saturating_sub(field.digits.len());
    if spec.letter() == b'o' && spec.has(ALTERNATE) && field.digits != "0" {
        field.zeros_before = field.zeros_before.max(1);
    }
    field.finished(spec, spec.precision.is_none())
}

enum Magnitude {
    Infinite,
    NotANumber,
    /// `significand * 2^exponent`. `%a` shows the low `fraction_bits` of the significand after the point.
    Finite {
        significand: u64,
        exponent: i32,
        fraction_bits: u32,
    },
}

/// `%f %e %g %a` and their capitals, of a `double`.
pub(super) fn double(spec: Spec, bits: u64) -> Field {
    let (biased, fraction) = ((bits >> 52) as i32 & 0x7ff, bits & ((1 << 52) - 1));
    let magnitude = match (biased, fraction) {
        (0x7ff, 0) => Magnitude::Infinite,
        (0x7ff, _) => Magnitude::NotANumber,
        _ => {
            let significand = fraction | u64::from(biased != 0) << 52;
            Magnitude::Finite { significand, exponent: biased.max(1) - 1075, fraction_bits: 52 }
        }
    };
    floating(spec, bits >> 63 != 0, magnitude)
}

/// The same, of an x87 `long double`.
pub(super) fn long_double(spec: Spec, bits: u128) -> Field {
    let (biased, significand) = ((bits >> 64) as i32 & 0x7fff, bits as u64);
    let magnitude = match biased {
        0x7fff if significand << 1 == 0 => Magnitude::Infinite,
        0x7fff => Magnitude::NotANumber,
        _ => Magnitude::Finite { significand, exponent: biased.max(1) - 16446, fraction_bits: 60 },
    };
    floating(spec, bits >> 79 & 1 != 0, magnitude)
}

fn floating(spec: Spec, negative: bool, magnitude: Magnitude) -> Field {
    let sign = spec.sign(negative);
    let Magnitude::Finite { significand, exponent, fraction_bits } = magnitude else {
        let digits = if matches!(magnitude, Magnitude::Infinite) { "inf" } else { "nan" }.into();
        return Field { sign, digits, ..Field::default() }.finished(spec, false);
    };
    let precision = spec.precision.unwrap_or(6) as i64;
    let mut field = match spec.letter().to_ascii_lowercase() {
        b'a' => hexadecimal(spec, significand, exponent, fraction_bits),
        b'f' => fixed(Decimal::new(significand, exponent), precision),
        b'e' => scientific(Decimal::new(significand, exponent), precision),
        _ => general(Decimal::new(significand, exponent), precision.max(1), spec.has(ALTERNATE)),
    };
    if field.digits.ends_with('.') && field.zeros_after == 0 && !spec.has(ALTERNATE) {
        field.digits.pop();
    }
    Field { sign, ..field }.finished(spec, true)
}

// The four styles below always write a point.

fn fixed(mut number: Decimal, precision: i64) -> Field {
    number.round_to(number.point + precision);
    let whole = (0..number.point).map(|index| number.digit(index));
    let mut digits: String = if number.point > 0 { whole.collect() } else { "0".into() };
    digits.push('.');
    let shown = (number.len() - number.point).clamp(0, precision);
    digits.extend((0..shown).map(|index| number.digit(number.point + index)));
    Field { digits, zeros_after: (precision - shown) as usize, ..Field::default() }
}

fn scientific(mut number: Decimal, precision: i64) -> Field {
    number.round_to(precision + 1);
    let exponent = format!("e{:+03}", number.point - 1);
    number.point = 1;
    Field { exponent, ..fixed(number, precision) }
}

fn general(mut number: Decimal, significant: i64, keep_zeros: bool) -> Field {
    number.round_to(significant);
    let (shown, point) = (if keep_zeros { significant } else { number.len() }, number.point);
    if (-4..significant).contains(&(point - 1)) {
        fixed(number, (shown - point).max(0))
    } else {
        scientific(number, shown - 1)
    }
}

fn hexadecimal(spec: Spec, significand: u64, exponent: i32, fraction_bits: u32) -> Field {
    let mut exponent = if significand == 0 { 0 } else { exponent + fraction_bits as i32 };
    let available = fraction_bits as usize / 4;
    let needed = available.saturating_sub(significand.trailing_zeros() as usize / 4);
    let precision = spec.precision.unwrap_or(needed);
    let shown = precision.min(available);
    let unit = 1u128 << (4 * (available - shown));
    let (mut kept, dropped) = (u128::from(significand) / unit, u128::from(significand) % unit);
    kept += u128::from(2 * dropped > unit || 2 * dropped == unit && kept % 2 == 1);
    if kept >> (4 * shown) > 0xf {
        kept >>= 4;
        exponent += 4;
    }
    let mut digits = format!("{kept:0width$x}", width = shown + 1);
    digits.insert(1, '.');
    let prefix = if spec.letter() == b'A' { "0X" } else { "0x" };
    Field { prefix, digits, zeros_after: precision - shown, exponent: format!("p{exponent:+}"), ..Field::default() }
}
