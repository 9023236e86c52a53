//! The operands of the calls under evaluation, and the limits on them.
//!
//! All that evaluation owes the collector is here. Operands stay alive until their call ends, and garbage
//! is collected only as a call begins.

use super::Machine;
use super::evaluation::{Args, improper};
use super::heap::{Cons, Value};
use super::walk::no_end;
use crate::arena::Id;
use crate::stack::deeper;
use crate::stop::Result;
use crate::{Event, Limit, Limits};

/// Keithlisp has no loops, and making each cons takes a few calls. A runaway program would need ten
/// seconds to reach the usual limit on memory, so it gets this one too, unless that has been raised.
const MOST_CONSES: usize = 3 << 19;

impl Machine {
    /// After a stop the calls stay, to show where it arose.
    pub(super) fn eval_call_within_limits(&mut self, call: Id) -> Result<Value> {
        let (depth, operands) = (self.calls.len(), self.operands.len());
        self.host.check_depth(depth)?;
        self.calls.push(call);
        self.collect_if_due()?;
        let result = deeper(depth, |_| self.eval_call(call));
        self.host.tell(Event::Ends(result.as_ref().ok().map(|value| value.datum())));
        let value = result?;
        self.calls.truncate(depth);
        self.operands.truncate(operands);
        Ok(value)
    }

    /// The callee is kept too, for an argument may take it out of the funs-alist.
    pub(super) fn begin_call(&mut self, callee: Value, forms: Value) -> Result<Args> {
        self.operands.push(callee);
        self.spread(forms)
    }

    /// Makes operands of the items of a proper list. What then happens to the list cannot affect them.
    pub(super) fn spread(&mut self, list: Value) -> Result<Args> {
        let (first, mut rest) = (self.operands.len(), list);
        while let Value::Cons(link) = rest {
            self.host.step()?;
            if self.heap.proves_cycle(self.operands.len() - first) {
                return Err(no_end(&mut self.host));
            }
            self.observe(link);
            let Cons { car, cdr, .. } = self.heap.conses[link];
            self.operands.push(car);
            rest = cdr;
        }
        self.host.check_memory(size_of_val(self.operands.as_slice()))?;
        if rest.is_nil() { Ok(first..self.operands.len()) } else { Err(improper(list)) }
    }

    pub(super) fn collect_if_due(&mut self) -> Result<()> {
        if self.heap.is_due() || self.host.limits().always_collect {
            self.collect()
        } else {
            Ok(())
        }
    }

    fn collect(&mut self) -> Result<()> {
        let mut roots = self.operands.clone();
        roots.extend(self.calls.iter().map(|&call| Value::Cons(call)));
        roots.extend([self.variables.head(), self.functions.head()]);
        self.heap.collect(roots);
        if self.heap.conses.len() > MOST_CONSES
            && self.host.limits().memory <= Limits::default().memory
        {
            return Err(Limit::Size { what: "live data", most: MOST_CONSES, unit: "conses" }.into());
        }
        self.host.check_memory(self.heap.bytes())
    }
}
