//! Making macros, and overwriting their calls with their expansions.

use super::evaluation::{Call, Position};
use super::heap::{Closure, Pair};
use super::value::{Kind, Value};
use super::{EXPANSION, Machine};
use crate::Note;
use crate::stop::Result;

pub(super) fn mac(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    machine.close_over(call).map(Value::r#macro)
}

/// A pair cannot turn into an atom, so a call that expands to one becomes `(EXPANSION . atom)`.
/// This primitive, which has no name, evaluates the atom.
pub(super) fn expansion(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    machine.eval(call.rest, call, Position::Operand)
}

pub(super) fn call_macro(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    let env = call.env.get();
    let expansion = expand(machine, call)?;
    machine.tell(|machine| machine.on_expansion(expansion));
    match expansion.kind() {
        Kind::Nil => machine.host.note(Note::Corner("macro/expands-to-nil")),
        Kind::Symbol(_) => machine.host.note(Note::Corner("macro/expands-to-symbol")),
        Kind::Function(_) | Kind::Macro(_) | Kind::Primitive(_) => {
            machine.host.note(Note::Unspecified("the identity of a function that is an expansion"));
        }
        _ => {}
    }
    machine.heap.pairs[call.form.id()] =
        machine.heap.pair(expansion).unwrap_or(Pair { car: EXPANSION, cdr: expansion });

    call.env.set(env);
    let in_body = call.position != Position::Operand;
    let position = if in_body { Position::ExpandedInBody } else { Position::Operand };
    let value = machine.eval(call.form, call, position)?;
    // If the expansion was a `let`, its binding belongs to the body in which the call stands.
    call.caller.inspect(|body| body.env.set(call.env.get()));
    Ok(value)
}

/// Runs the macro's body with its parameters bound to the argument forms themselves.
fn expand(machine: &mut Machine, call: &mut Call) -> Result<Value> {
    let Closure { code, mut env } = machine.heap.closures[call.kept.id()];
    let Pair { car: mut parameters, cdr: body } = machine.heap.pairs[code];
    let mut forms = call.rest;
    for passed in 0.. {
        let Some(Pair { car: name, cdr: later_names }) = machine.heap.pair(parameters) else {
            break;
        };
        machine.heap.check_cycle(passed)?;
        let Pair { car: form, cdr: later_forms } = machine.open(forms)?;
        (env, parameters, forms) = (machine.bind(name, form, env), later_names, later_forms);
    }
    (call.rest, call.env) = (body, machine.bind(parameters, forms, env).into());
    machine.eval_body(call)
}
