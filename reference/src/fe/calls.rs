//! Taking the operands of a call, within the limits.
//!
//! All that evaluation owes the collector is here. What a call takes through these functions stays
//! alive until the call ends, and garbage is collected only as a call begins.
//!
//! Each attribute on inlining in this crate saves from 2% to 22% of the instructions of a benchmark of fe's.

use super::Machine;
use super::evaluation::{Call, Scope, no_form};
use super::heap::{Env, Pair};
use super::value::{Kind, Value};
use crate::arena::Id;
use crate::stack;
use crate::stop::Result;

/// The calls under evaluation.
#[derive(Default)]
pub(super) struct Calls {
    /// The outermost first. After an error they stay, to show where it arose.
    open: Vec<Open>,
    /// The forms and values that they have taken.
    taken: Vec<Value>,
}

struct Open {
    form: Id,
    env: Env,
    /// What is left of the list from which it last took a form.
    rest: Value,
}

impl Machine {
    /// Takes the next operand as it is written.
    pub(super) fn next_form(&mut self, call: &mut Call) -> Result<Value> {
        let form = self.take(&mut call.rest)?;
        self.calls.taken.extend([form, call.rest]);
        Ok(form)
    }

    /// Takes the next operand, which must be a symbol.
    pub(super) fn next_name(&mut self, call: &mut Call) -> Result<Id> {
        match self.take(&mut call.rest)?.kind() {
            Kind::Symbol(name) => Ok(name),
            other => Err(self.wrong_type("symbol", other.value())),
        }
    }

    /// Takes the next operand, and evaluates it.
    #[inline(always)]
    pub(super) fn next_value(&mut self, call: &mut Call) -> Result<Value> {
        let form = self.take(&mut call.rest)?;
        let value = self.eval_operand(form, call.scope.env)?;
        self.calls.taken.push(value);
        Ok(value)
    }

    /// Takes the next operand, which must give a number.
    #[inline(always)]
    pub(super) fn next_number(&mut self, call: &mut Call) -> Result<f64> {
        let form = self.take(&mut call.rest)?;
        let value = self.eval_operand(form, call.scope.env)?;
        let Kind::Number(number) = value.kind() else {
            return Err(self.wrong_type(self.variant.number_type, value));
        };
        Ok(number)
    }

    /// Evaluates the remaining operands, and lists their values.
    pub(super) fn remaining_values(&mut self, call: &mut Call) -> Result<Value> {
        let first = self.calls.taken.len();
        while !call.rest.is_nil() {
            self.next_value(call)?;
        }
        Ok(self.heap.list(&self.calls.taken[first..], Value::NIL))
    }

    /// The same, for the call of a function, which an operand may leave without a name.
    pub(super) fn arguments_for(&mut self, function: Id, call: &mut Call) -> Result<Value> {
        self.calls.taken.push(Kind::Function(function).value());
        self.remaining_values(call)
    }

    /// Removes the first of `forms`, for it to be evaluated at once.
    pub(super) fn take(&mut self, forms: &mut Value) -> Result<Value> {
        self.step()?;
        let Some(Pair { car, cdr }) = self.heap.pair(*forms) else { return Err(no_form(*forms)) };
        *forms = cdr;
        if let Some(innermost) = self.calls.open.last_mut() {
            innermost.rest = cdr;
        }
        Ok(car)
    }

    pub(super) fn step(&mut self) -> Result<()> {
        if self.host.tick() { self.poll() } else { Ok(()) }
    }

    /// A list of operands may be a cycle.
    #[cold]
    fn poll(&mut self) -> Result<()> {
        self.host.poll()?;
        self.is_collection_due = self.heap.is_due() || self.host.limits().always_collect;
        self.host.check_memory(size_of_val(self.calls.taken.as_slice()))
    }

    /// Evaluates a call one level deeper.
    pub(super) fn eval_call_within_limits(&mut self, form: Id, scope: &mut Scope) -> Result<Value> {
        let (depth, taken) = (self.calls.open.len(), self.calls.taken.len());
        if stack::is_low(depth) {
            return stack::on_a_new_piece(move || self.eval_call_within_limits(form, scope));
        }
        self.host.check_depth(depth)?;
        self.calls.open.push(Open { form, env: scope.env, rest: Value::NIL });
        self.collect_if_due()?;
        self.tell(move |machine| machine.on_call(form));
        let result = self.eval_call(form, scope);
        let value = result.as_ref().ok().copied();
        self.tell(move |machine| machine.on_end(value));
        result.inspect(|_| {
            self.calls.open.truncate(depth);
            self.calls.taken.truncate(taken);
        })
    }

    pub(super) fn collect_if_due(&mut self) -> Result<()> {
        if self.is_collection_due { self.collect() } else { Ok(()) }
    }

    #[cold]
    fn collect(&mut self) -> Result<()> {
        self.is_collection_due = false;
        let Calls { open, taken } = &self.calls;
        let forms = open.iter().flat_map(|call| [Kind::Pair(call.form).value(), call.rest]);
        self.heap.collect(forms.chain(taken.clone()).collect(), open.iter().map(|call| call.env));
        self.host.check_memory(self.heap.bytes())
    }

    /// Ends the calls that a stop has left open. The innermost that came from a file gives its line.
    pub(super) fn unwind(&mut self) {
        let Calls { open, .. } = std::mem::take(&mut self.calls);
        if let Some(&line) = open.iter().rev().find_map(|call| self.heap.lines.get(&call.form)) {
            self.host.blame(line);
        }
    }
}
