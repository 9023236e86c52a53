//! Building lists and taking them apart.

use super::Machine;
use super::fault::Fault;
use super::heap::Pair;
use super::value::{Fallible, Prim, Special, Stop, Value};

impl Machine {
    /// Splits an argument list into its next form, which must be there, and the rest.
    pub(super) fn next_form(&self, forms: Value) -> Fallible<(Value, Value)> {
        match forms {
            Value::Pair(at) => self.heap.pair(at).map(|pair| (pair.car, pair.cdr)),
            Value::Nil if self.has(Fault::MissingOperandIsNil) => Ok((Value::Nil, Value::Nil)),
            Value::Nil => Err(Stop::TOO_FEW),
            _ => Err(Stop::DOTTED),
        }
    }

    /// Whether an argument list or a body has run out. A dot counts as more to come, so that
    /// `next_form` reports it.
    pub(super) fn is_finished(&self, forms: Value) -> bool {
        forms.is_nil() || self.has(Fault::DottedTailIgnored) && !forms.is_pair()
    }

    /// The car and cdr of a list, both of which are `nil` for the empty one.
    pub(super) fn halves(&self, list: Value) -> Fallible<Pair> {
        match list {
            Value::Nil => Ok(Pair { car: Value::Nil, cdr: Value::Nil }),
            _ => self.heap.pair(list.expect_pair()?),
        }
    }

    /// The elements of a list, and its last cdr.
    pub(super) fn elements(&mut self, mut list: Value) -> Fallible<(Vec<Value>, Value)> {
        let mut elements = Vec::new();
        while let Value::Pair(at) = list {
            self.spend()?;
            let pair = self.heap.pair(at)?;
            elements.push(pair.car);
            list = pair.cdr;
        }
        Ok((elements, list))
    }

    pub(super) fn list(&mut self, elements: &[Value], tail: Value) -> Value {
        elements.iter().rfold(tail, |cdr, &car| self.heap.cons(car, cdr))
    }

    /// The same elements in new pairs, if `fault` is on. Sound fe never copies.
    pub(super) fn copy_if(&mut self, fault: Fault, list: Value) -> Fallible<Value> {
        if !self.has(fault) {
            return Ok(list);
        }
        let (elements, tail) = self.elements(list)?;
        Ok(self.list(&elements, tail))
    }

    /// A call of a special form. It holds the primitive itself, so no binding can disturb it.
    pub(super) fn special_form(&mut self, special: Special, argument: Value) -> Value {
        self.list(&[Value::Prim(Prim::Special(special)), argument], Value::Nil)
    }
}
