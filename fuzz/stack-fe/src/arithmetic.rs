//! The four arithmetic operators.

use super::Machine;
use super::fault::Fault;
use super::frame::{Step, Wait};
use super::value::{Env, Fallible, Operator, Stop, Value};

impl Machine {
    pub(super) fn start_arithmetic(
        &mut self,
        operator: Operator,
        forms: Value,
        env: Env,
    ) -> Fallible<Step> {
        let is_lone = forms.is_pair() && self.halves(forms)?.cdr.is_nil();
        // A sound total starts as the first operand. Other Lisps start from an identity.
        let total = match operator {
            Operator::Add if self.has(Fault::EmptySumIsZero) && forms.is_nil() => {
                return Ok(Step::Return(Value::Number(0.0)));
            }
            Operator::Add if self.has(Fault::SumStartsAtZero) => Some(0.0),
            Operator::Subtract if self.has(Fault::LoneMinusNegates) && is_lone => Some(-0.0),
            Operator::Divide if self.has(Fault::LoneDivideInverts) && is_lone => Some(1.0),
            _ => None,
        };
        self.eval_next(Wait::Operand(operator, total), forms, env)
    }

    pub(super) fn resume_operand(
        &mut self,
        operator: Operator,
        total: Option<f64>,
        value: Value,
        rest: Value,
        env: Env,
    ) -> Fallible<Step> {
        if self.has(Fault::LoneOperandUnchecked) && total.is_none() && rest.is_nil() {
            return Ok(Step::Return(value));
        }
        let operand = self.number(value)?;
        let exact = match total {
            Some(total) => self.operate(operator, total, operand)?,
            None => operand,
        };
        let total = if self.has(Fault::NarrowedOnlyAtEnd) { exact } else { self.narrow(exact) };
        let gives_up =
            self.has(Fault::ProductStopsAtZero) && operator == Operator::Multiply && total == 0.0;
        if self.is_finished(rest) || gives_up {
            return Ok(Step::Return(Value::Number(self.narrow(total))));
        }
        self.eval_next(Wait::Operand(operator, Some(total)), rest, env)
    }

    /// A double has over twice the bits of a float, so narrowing this result gives the same as
    /// computing in floats.
    fn operate(&self, operator: Operator, a: f64, b: f64) -> Fallible<f64> {
        Ok(match operator {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            Operator::Divide => match () {
                _ if self.has(Fault::DivideByZeroIsError) && b == 0.0 => {
                    return Err(Stop::Error("division by zero"));
                }
                _ if self.has(Fault::DivisorSignOfZeroLost) && b == 0.0 => a / 0.0,
                _ if self.has(Fault::DivideByReciprocal) => a * self.narrow(1.0 / b),
                _ => a / b,
            },
        })
    }

    pub(super) fn number(&self, value: Value) -> Fallible<f64> {
        match value {
            Value::Nil if self.has(Fault::NilCountsAsZero) => Ok(0.0),
            _ => value.expect_number(),
        }
    }

    /// Rounds to the nearest 32-bit float.
    pub(super) fn narrow(&self, number: f64) -> f64 {
        let float = number as f32;
        match () {
            _ if self.has(Fault::NumbersAreDoubles) => number,
            _ if self.has(Fault::SubnormalsFlushed) && float.is_subnormal() => {
                0_f64.copysign(number)
            }
            _ if self.has(Fault::OverflowSaturates) && number.is_finite() => {
                float.clamp(f32::MIN, f32::MAX).into()
            }
            _ => float.into(),
        }
    }
}
