//! Evaluating the parts of a call or a vector, within the limits.
//!
//! All that evaluation owes the collector is here. A value that a call gets through these functions stays
//! alive until the call ends, and garbage is collected only as a call begins.

use super::Machine;
use super::evaluation::Flow;
use super::frames::Env;
use super::value::Value;
use crate::Event;
use crate::arena::Id;
use crate::stack::deeper;
use crate::stop::Result;

/// The calls and vectors under evaluation.
#[derive(Default)]
pub(super) struct Calls {
    /// Each with its frame, the outermost first. After an error they stay, to show where it arose.
    open: Vec<(Id, Env)>,
    /// The values of their parts.
    taken: Vec<Value>,
}

impl Machine {
    pub(super) fn value_of(&mut self, form: Value, env: Env) -> Flow<Value> {
        let value = self.eval(form, env)?;
        self.calls.taken.push(value);
        Ok(value)
    }

    pub(super) fn values_of(&mut self, forms: &[Value], env: Env) -> Flow<Vec<Value>> {
        let first = self.calls.taken.len();
        for &form in forms {
            self.value_of(form, env)?;
        }
        Ok(self.calls.taken[first..].to_vec())
    }

    /// Evaluates the items of `form` one level deeper.
    pub(super) fn within_limits(
        &mut self,
        form: Id,
        env: Env,
        evaluate: impl FnOnce(&mut Self, &[Value], Env) -> Flow<Value>,
    ) -> Flow<Value> {
        let (depth, taken) = (self.calls.open.len(), self.calls.taken.len());
        self.host.check_depth(depth)?;
        self.calls.open.push((form, env));
        self.collect_if_due()?;
        let items = self.heap.items(form);
        let operands = items.len().saturating_sub(1);
        self.host.tell(Event::Call { site: form, operands, is_dotted: false });
        let result = deeper(depth, |_| evaluate(self, &items, env));
        self.tell(|machine| Event::Ends(result.as_ref().ok().map(|&value| machine.datum(value))));
        let value = result?;
        self.calls.open.truncate(depth);
        self.calls.taken.truncate(taken);
        Ok(value)
    }

    pub(super) fn tell(&mut self, event: impl FnOnce(&Self) -> Event) {
        if self.host.is_observed() {
            self.host.tell(event(self));
        }
    }

    pub(super) fn collect_if_due(&mut self) -> Result<()> {
        let Calls { open, taken } = &self.calls;
        let taken_bytes = size_of_val(taken.as_slice());
        if !self.heap.is_due(taken_bytes) && !self.host.limits().always_collect {
            return Ok(());
        }
        let forms = open.iter().map(|&(form, _)| Value::Call(form));
        self.heap.collect(forms.chain(taken.clone()).collect(), open.iter().map(|&(_, env)| env));
        self.host.check_memory(self.heap.bytes + taken_bytes)
    }

    /// Ends the calls that a stop has left open. The innermost that came from a file gives its line.
    pub(super) fn unwind(&mut self) {
        let Calls { open, .. } = std::mem::take(&mut self.calls);
        if let Some(line) = open.iter().rev().find_map(|&(form, _)| self.heap.sequences[form].line)
        {
            self.host.blame(line);
        }
    }
}
