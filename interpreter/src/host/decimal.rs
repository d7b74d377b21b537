//! The exact decimal expansion of a binary floating-point number, and rounding it.

/// `0.digits * 10^point`. The digits are ASCII, with no zero at either end; zero has none, and its point is 1.
pub(super) struct Decimal {
    digits: Vec<u8>,
    pub point: i64,
}

const LIMB: u64 = 1_000_000_000;

impl Decimal {
    /// `significand * 2^exponent`.
    pub fn new(significand: u64, exponent: i32) -> Self {
        if significand == 0 {
            return Decimal { digits: Vec::new(), point: 1 };
        }
        let exponent = exponent + significand.trailing_zeros() as i32;
        let significand = significand >> significand.trailing_zeros();
        // Dividing by 2^n is multiplying by 5^n and moving the point n places.
        let (base, step) = if exponent < 0 { (5u64, 12) } else { (2, 29) };
        let mut limbs = vec![significand % LIMB, significand / LIMB % LIMB, significand / LIMB / LIMB];
        let mut remaining = exponent.unsigned_abs();
        while remaining > 0 {
            let factor = base.pow(remaining.min(step));
            remaining = remaining.saturating_sub(step);
            let mut carry = 0;
            for limb in &mut limbs {
                let product = *limb * factor + carry;
                (*limb, carry) = (product % LIMB, product / LIMB);
            }
            if carry > 0 {
                limbs.push(carry);
            }
        }
        let mut digits = Vec::with_capacity(9 * limbs.len());
        for mut limb in limbs {
            for _ in 0..9 {
                digits.push(b'0' + (limb % 10) as u8);
                limb /= 10;
            }
        }
        drop_trailing(&mut digits, b'0');
        digits.reverse();
        let point = digits.len() as i64 + i64::from(exponent.min(0));
        drop_trailing(&mut digits, b'0');
        Decimal { digits, point }
    }

    pub fn len(&self) -> i64 {
        self.digits.len() as i64
    }

    /// The digit at `index`, with zeros beyond both ends.
    pub fn digit(&self, index: i64) -> char {
        usize::try_from(index).ok().and_then(|index| self.digits.get(index)).map_or('0', |&digit| digit.into())
    }

    /// Keeps `count` digits, rounding to nearest and a tie to even.
    pub fn round_to(&mut self, count: i64) {
        if count >= self.len() {
            return;
        }
        let is_tie = self.digit(count) == '5' && count + 1 == self.len();
        let up = if is_tie { self.digit(count - 1) as u8 % 2 == 1 } else { self.digit(count) >= '5' };
        self.digits.truncate(count.max(0) as usize);
        drop_trailing(&mut self.digits, if up { b'9' } else { b'0' });
        match (self.digits.last_mut(), up) {
            (Some(last), true) => *last += 1,
            (Some(_), false) => {}
            (None, true) => (self.digits, self.point) = (vec![b'1'], self.point + 1),
            (None, false) => self.point = 1,
        }
    }
}

fn drop_trailing(digits: &mut Vec<u8>, digit: u8) {
    while digits.pop_if(|last| *last == digit).is_some() {}
}
