//! Choosing between clauses.

use super::Machine;
use super::evaluation::Args;
use super::heap::Value;
use crate::stop::{Result, Stop};

pub(super) fn cond(machine: &mut Machine, clauses: Args) -> Result<Value> {
    for place in clauses {
        let mut clause = machine.spread(machine.operands[place])?;
        let test = clause.next().ok_or_else(|| Stop::error("a clause of cond needs a test"))?;
        let value = machine.eval(machine.operands[test])?;
        if !value.is_nil() {
            return machine.eval_body(clause, value);
        }
    }
    Ok(Value::Nil)
}
