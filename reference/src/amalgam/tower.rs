//! Arithmetic on two numbers, with Python's rules for integers, fractions and floats.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::Machine;
use super::value::Value;
use crate::stop::{Result, Stop};

/// Every integer up to this one is also a float.
const EXACT_FLOAT: u64 = 1 << f64::MANTISSA_DIGITS;

/// Whether longer integers can be read and printed is left open.
const PORTABLE_DIGITS: usize = 4300;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// A numerator and a positive denominator.
type Terms = (BigInt, BigInt);

impl Machine {
    /// Both operands must be numbers. The result is always a new object.
    pub(super) fn calculate(&mut self, operator: Operator, a: Value, b: Value) -> Result<Value> {
        if let (Value::Integer(a), Value::Integer(b)) = (a, b)
            && let Some(result) = on_small_integers(operator, a, b)
        {
            return Ok(result);
        }
        match (a, b) {
            (Value::Float(_), _) | (_, Value::Float(_)) => {
                on_floats(operator, self.as_float(a)?, self.as_float(b)?).map(Value::Float)
            }
            (Value::Fraction(_), _) | (_, Value::Fraction(_)) => {
                self.on_fractions(operator, self.terms(a), self.terms(b))
            }
            _ => self.on_integers(operator, self.terms(a).0, self.terms(b).0),
        }
    }

    fn on_integers(&mut self, operator: Operator, a: BigInt, b: BigInt) -> Result<Value> {
        self.host.spend(words(&a) + words(&b))?;
        let result = match operator {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => self.product(&a, &b)?,
            Operator::Divide => return nearest_float(a, b).map(Value::Float),
        };
        self.heap.integer(result)
    }

    fn on_fractions(&mut self, operator: Operator, (a, b): Terms, (c, d): Terms) -> Result<Value> {
        let above = match operator {
            Operator::Add => self.product(&a, &d)? + self.product(&c, &b)?,
            Operator::Subtract => self.product(&a, &d)? - self.product(&c, &b)?,
            Operator::Multiply => self.product(&a, &c)?,
            Operator::Divide => self.product(&a, &d)?,
        };
        let below = self.product(&b, if operator == Operator::Divide { &c } else { &d })?;
        self.fraction(above, below)
    }

    /// `above / below` in lowest terms. The library's own reduction could not be interrupted.
    pub(super) fn fraction(&mut self, above: BigInt, below: BigInt) -> Result<Value> {
        if below.is_zero() {
            return Err(division_by_zero());
        }
        let (mut divisor, mut remainder) = (above.abs(), below.abs());
        while !remainder.is_zero() {
            let (long, short) = (words(&divisor), words(&remainder));
            self.host.step()?;
            self.host.spend((long.saturating_sub(short) + 1) * short)?;
            divisor %= &remainder;
            std::mem::swap(&mut divisor, &mut remainder);
        }
        let divisor = if below.is_negative() { -divisor } else { divisor };
        self.heap.fraction(BigRational::new_raw(above / &divisor, below / &divisor))
    }

    fn product(&mut self, a: &BigInt, b: &BigInt) -> Result<BigInt> {
        // Long factors are not multiplied word by word, but several times faster.
        self.host.spend(words(a) + words(b) + words(a) * words(b) / 8)?;
        Ok(a * b)
    }

    /// Compares exactly: neither number is rounded to the other's kind. `None` is for a NaN.
    pub(super) fn compare_numbers(&mut self, a: Value, b: Value) -> Result<Option<Ordering>> {
        Ok(match (a, b) {
            (Value::Integer(a), Value::Integer(b)) => Some(a.cmp(&b)),
            (Value::Float(a), Value::Float(b)) => {
                if a.is_nan() && b.is_nan() {
                    self.host.unspecified("comparing a NaN with a NaN");
                }
                a.partial_cmp(&b)
            }
            (Value::Float(a), _) if !a.is_finite() => a.partial_cmp(&0.0),
            (_, Value::Float(b)) if !b.is_finite() => 0.0.partial_cmp(&b),
            _ => {
                let ((a, b), (c, d)) = (self.terms(a), self.terms(b));
                Some(self.product(&a, &d)?.cmp(&self.product(&c, &b)?))
            }
        })
    }

    /// Accounts for turning an integer into so many digits, or back.
    pub(super) fn convert_digits(&mut self, digits: usize) -> Result<()> {
        if digits > PORTABLE_DIGITS {
            self.host.unspecified("reading or printing a number of more than 4,300 digits");
        }
        self.host.spend((digits / 64).pow(2))
    }

    /// The exact value of a finite number.
    fn terms(&self, number: Value) -> Terms {
        match number {
            Value::Integer(small) => (small.into(), 1.into()),
            Value::BigInteger(id) => (self.heap.integers[id].clone(), 1.into()),
            Value::Fraction(id) => self.heap.fractions[id].clone().into_raw(),
            Value::Float(float) => BigRational::from_float(float).unwrap_or_default().into_raw(),
            _ => (0.into(), 1.into()),
        }
    }

    fn as_float(&mut self, number: Value) -> Result<f64> {
        match number {
            Value::Float(float) => Ok(float),
            Value::Integer(small) => Ok(small as f64),
            _ => {
                let (above, below) = self.terms(number);
                self.host.spend(words(&above) + words(&below))?;
                nearest_float(above, below)
            }
        }
    }
}

/// `None` if the result needs the general way.
fn on_small_integers(operator: Operator, a: i64, b: i64) -> Option<Value> {
    match operator {
        Operator::Add => a.checked_add(b).map(Value::Integer),
        Operator::Subtract => a.checked_sub(b).map(Value::Integer),
        Operator::Multiply => a.checked_mul(b).map(Value::Integer),
        Operator::Divide => {
            let rounds_once = a.unsigned_abs().max(b.unsigned_abs()) <= EXACT_FLOAT;
            (rounds_once && b != 0).then(|| Value::Float(a as f64 / b as f64))
        }
    }
}

fn on_floats(operator: Operator, a: f64, b: f64) -> Result<f64> {
    match operator {
        Operator::Add => Ok(a + b),
        Operator::Subtract => Ok(a - b),
        Operator::Multiply => Ok(a * b),
        Operator::Divide if b == 0.0 => Err(division_by_zero()),
        Operator::Divide => Ok(a / b),
    }
}

/// The exact quotient, rounded once.
fn nearest_float(above: BigInt, below: BigInt) -> Result<f64> {
    if below.is_zero() {
        return Err(division_by_zero());
    }
    let is_negative = above.is_negative() != below.is_negative();
    match BigRational::new_raw(above.abs(), below.abs()).to_f64() {
        Some(size) if size.is_finite() => Ok(if is_negative { -size } else { size }),
        _ => Err(Stop::error("too large for a float")),
    }
}

fn words(integer: &BigInt) -> usize {
    integer.bits() as usize / 64 + 1
}

fn division_by_zero() -> Box<Stop> {
    Stop::error("division by zero")
}
