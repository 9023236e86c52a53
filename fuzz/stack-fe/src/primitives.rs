//! The primitives that take one or two values: pairs, predicates and comparisons.

use std::cmp::Ordering;

use super::Machine;
use super::fault::Fault;
use super::frame::{Step, Wait};
use super::symbols::Symbol;
use super::value::{Binary, Env, Fallible, Unary, Value};

impl Machine {
    /// A predicate's answer.
    pub(super) fn truth(&self, holds: bool) -> Value {
        match holds {
            false => Value::Nil,
            true if self.has(Fault::TruthReadsVariable) => self.symbols.global(Symbol::T),
            true => Value::Symbol(Symbol::T),
        }
    }

    pub(super) fn unary(&self, prim: Unary, value: Value) -> Fallible<Value> {
        Ok(match prim {
            Unary::Car if self.has(Fault::CarOfNilIsError) => {
                self.heap.pair(value.expect_pair()?)?.car
            }
            Unary::Cdr if self.has(Fault::CdrOfAtomIsNil) && !value.is_pair() => Value::Nil,
            Unary::Atom if self.has(Fault::NilIsNotAtom) && value.is_nil() => Value::Nil,
            Unary::Car => self.halves(value)?.car,
            Unary::Cdr => self.halves(value)?.cdr,
            Unary::Not => self.truth(!self.is_true(value)),
            Unary::Atom => self.truth(!value.is_pair()),
        })
    }

    pub(super) fn start_binary(&mut self, prim: Binary, forms: Value, env: Env) -> Fallible<Step> {
        if self.has(Fault::ConsRightToLeft) && prim == Binary::Cons {
            let (car, rest) = self.next_form(forms)?;
            let (cdr, _) = self.next_form(rest)?;
            let swapped = self.list(&[cdr, car], Value::Nil);
            return self.eval_next(Wait::First(prim), swapped, env);
        }
        self.eval_next(Wait::First(prim), forms, env)
    }

    /// Checks the first value, which must be done before the second form is looked at.
    pub(super) fn resume_first(
        &mut self,
        prim: Binary,
        first: Value,
        rest: Value,
        env: Env,
    ) -> Fallible<Step> {
        match prim {
            Binary::SetCar | Binary::SetCdr => {
                if self.has(Fault::SettingNilIgnored) && first.is_nil() {
                    return Ok(Step::NIL);
                }
                first.expect_pair()?;
            }
            Binary::Less | Binary::LessEqual if !self.has(Fault::ComparisonChecksLate) => {
                self.number(first)?;
            }
            _ => {}
        }
        self.eval_next(Wait::Second(prim, first), rest, env)
    }

    pub(super) fn resume_second(
        &mut self,
        prim: Binary,
        first: Value,
        second: Value,
        rest: Value,
        env: Env,
    ) -> Fallible<Step> {
        let result = match prim {
            Binary::Cons if self.has(Fault::ConsRightToLeft) => self.heap.cons(second, first),
            Binary::Cons => {
                let cdr = self.copy_if(Fault::ConsCopiesTail, second)?;
                self.heap.cons(first, cdr)
            }
            Binary::SetCar => {
                self.heap.pair_mut(first.expect_pair()?)?.car = second;
                return Ok(self.nil_unless(Fault::SetterGivesValue, second));
            }
            Binary::SetCdr => {
                let cdr = self.copy_if(Fault::SetcdrCopiesTail, second)?;
                self.heap.pair_mut(first.expect_pair()?)?.cdr = cdr;
                return Ok(self.nil_unless(Fault::SetterGivesValue, second));
            }
            Binary::Is if self.has(Fault::IsComparesStructure) => {
                let alike = self.is_alike(first, second)?;
                self.truth(alike)
            }
            Binary::Is => self.truth(self.is_same(first, second)?),
            Binary::Less | Binary::LessEqual => {
                let holds = match self.number(first)?.partial_cmp(&self.number(second)?) {
                    Some(Ordering::Less) => true,
                    Some(Ordering::Equal) => prim == Binary::LessEqual,
                    Some(Ordering::Greater) => false,
                    None => prim == Binary::LessEqual && self.has(Fault::LessEqualIsNotGreater),
                };
                if self.has(Fault::ComparisonsChain) && holds && rest.is_pair() {
                    return self.eval_next(Wait::Second(prim, second), rest, env);
                }
                self.truth(holds)
            }
        };
        Ok(Step::Return(result))
    }

    fn is_same(&self, first: Value, second: Value) -> Fallible<bool> {
        Ok(match (first, second) {
            (Value::Number(a), Value::Number(b)) => match () {
                _ if self.has(Fault::IsComparesBits) => a.to_bits() == b.to_bits(),
                _ if self.has(Fault::IsHasTolerance) => {
                    a == b || (a - b).abs() < f32::EPSILON.into()
                }
                _ => a == b,
            },
            (Value::String(a), Value::String(b)) if !self.has(Fault::StringsByIdentity) => {
                let (a, b) = (self.heap.string(a)?, self.heap.string(b)?);
                match () {
                    _ if self.has(Fault::StringEqualsItsExtension) => b.starts_with(a),
                    _ if self.has(Fault::StringsComparedOnPrefix) => {
                        a.iter().take(32).eq(b.iter().take(32))
                    }
                    _ => a == b,
                }
            }
            (Value::Symbol(name), Value::String(at)) | (Value::String(at), Value::Symbol(name))
                if self.has(Fault::SymbolEqualsString) =>
            {
                self.symbols.name(name) == self.heap.string(at)?
            }
            (Value::Func(a), Value::Func(b)) if self.has(Fault::FunctionsEqualByCode) => {
                a == b || self.heap.closure(a)?.body == self.heap.closure(b)?.body
            }
            _ => first == second,
        })
    }

    /// Compares two structures by their contents, as other Lisps' `equal` does.
    fn is_alike(&mut self, first: Value, second: Value) -> Fallible<bool> {
        let mut pending = vec![(first, second)];
        while let Some(both) = pending.pop() {
            self.spend()?;
            match both {
                (a, b) if self.is_same(a, b)? => {}
                (Value::Pair(a), Value::Pair(b)) => {
                    let (a, b) = (self.heap.pair(a)?, self.heap.pair(b)?);
                    pending.extend([(a.cdr, b.cdr), (a.car, b.car)]);
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }
}
