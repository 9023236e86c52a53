//! The mark-and-sweep collector: what counts as a root, and what each object keeps alive.

use super::fault::Fault;
use super::frame::{Frame, Owner, Wait};
use super::heap::{Object, Ref};
use super::symbols::Symbols;
use super::value::{Env, Fallible, Stop, Value};
use super::{MAX_OBJECTS, Machine};

impl Machine {
    /// Frees what cannot be reached from the machine, or from the `value` and `env` in hand.
    pub(super) fn collect(&mut self, value: Value, env: Env) -> Fallible<()> {
        let mut roots = vec![value.object(), env];
        self.add_roots(&mut roots);
        // Each object comes with the number of cars on the way to it.
        let mut pending: Vec<_> = roots.into_iter().flatten().map(|at| (at, 0)).collect();
        while let Some((at, depth)) = pending.pop() {
            if self.heap.mark(at) {
                self.add_children(at, depth, &mut pending);
            }
        }
        self.heap.sweep();
        if !self.has(Fault::GcSkipsOldObjects) {
            self.heap.clear_marks();
        }
        if self.heap.len() > MAX_OBJECTS {
            return Err(Stop::Exhausted("too many objects"));
        }
        Ok(())
    }

    fn add_roots(&self, roots: &mut Vec<Option<Ref>>) {
        let skipped = if self.has(Fault::GcForgetsBuiltInNames) { Symbols::BUILT_IN } else { 0 };
        let globals = self.symbols.globals.iter().skip(skipped).chain(&self.residue.globals);
        roots.extend(globals.map(|value| value.object()));
        roots.push(self.residue.env);
        if !self.has(Fault::GcForgetsArguments) {
            roots.extend(self.arguments.iter().map(|value| value.object()));
        }
        let mut in_caller = false;
        for frame in self.frames.iter().rev() {
            if !(self.has(Fault::GcForgetsCallersLocals) && in_caller) {
                roots.push(frame.env);
            }
            in_caller |= matches!(frame.wait, Wait::Body(Owner::Closure));
            self.add_frame(frame, roots);
        }
    }

    fn add_frame(&self, frame: &Frame, roots: &mut Vec<Option<Ref>>) {
        match frame.wait {
            Wait::Body(Owner::Closure) if self.has(Fault::GcForgetsRunningBody) => return,
            Wait::Expansion(_) if self.has(Fault::GcForgetsMacroCall) => {}
            Wait::Second(..) if self.has(Fault::GcForgetsFirstOperand) => {}
            Wait::Head(call) | Wait::Expansion(call) => roots.push(Some(call.pair)),
            Wait::Argument { call, callee, .. } => {
                roots.extend([
                    Some(call.pair),
                    self.unless(Fault::GcForgetsCallee, callee.object()),
                ]);
            }
            Wait::Second(_, held)
            | Wait::Condition { form: held, .. }
            | Wait::Or { form: held } => {
                roots.push(held.object());
            }
            Wait::LoopTest(state) | Wait::LoopPass(state) => {
                roots.extend([state.condition, state.body, state.last_value].map(Value::object));
                roots.push(state.last_env);
            }
            Wait::Body(_)
            | Wait::Let(_)
            | Wait::Set(_)
            | Wait::And
            | Wait::Only(_)
            | Wait::First(_)
            | Wait::Operand(..)
            | Wait::Print { .. } => {}
        }
        roots.push(frame.rest.object());
    }

    fn add_children(&self, at: Ref, depth: usize, pending: &mut Vec<(Ref, usize)>) {
        let children = match self.heap.get(at) {
            Object::Pair(pair) => {
                if !(self.has(Fault::GcStopsAtDepth) && depth >= 32) {
                    pending.extend(pair.car.object().map(|car| (car, depth + 1)));
                }
                let is_lost = self.has(Fault::GcForgetsDottedTail) && !pair.cdr.is_pair();
                [pair.cdr.object().filter(|_| !is_lost), None, None]
            }
            Object::Func(closure) => [
                self.unless(Fault::GcForgetsParameters, closure.parameters.object()),
                closure.body.object(),
                self.unless(Fault::GcForgetsCapturedScope, closure.env),
            ],
            Object::Macro(closure) => [
                closure.parameters.object(),
                closure.body.object(),
                self.unless(Fault::GcForgetsMacroScope, closure.env),
            ],
            Object::Binding(binding) => [binding.value.object(), binding.outer, None],
            Object::String(_) | Object::Free => return,
        };
        pending.extend(children.into_iter().flatten().map(|child| (child, depth)));
    }

    fn unless(&self, fault: Fault, object: Option<Ref>) -> Option<Ref> {
        object.filter(|_| !self.has(fault))
    }
}
