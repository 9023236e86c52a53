//! Bindings: finding them, making them with `let` and changing them with `=`.

use super::Machine;
use super::fault::Fault;
use super::frame::{Frame, Place, Step, Wait};
use super::heap::{Binding, Object, Ref};
use super::symbols::Symbol;
use super::value::{Env, Fallible, Stop, Value};

/// A search counts as a step each time it passes this many bindings, which bounds its cost without
/// making ordinary programs pay.
const BINDINGS_PER_STEP: usize = 16;

impl Machine {
    pub(super) fn look_up(&mut self, name: Symbol, env: Env) -> Fallible<Value> {
        if self.has(Fault::TIsConstant) && name == Symbol::T {
            return Ok(Value::Symbol(name));
        }
        if let Some(at) = self.find(name, env)? {
            let value = self.heap.binding(at)?.value;
            if !(self.has(Fault::NilLocalShowsGlobal) && value.is_nil()) {
                return Ok(value);
            }
        }
        match self.symbols.global(name) {
            Value::Nil if self.has(Fault::NilGlobalIsError) => Err(Stop::Error("unbound variable")),
            value => Ok(value),
        }
    }

    /// The nearest local binding of `name`.
    pub(super) fn find(&mut self, name: Symbol, mut env: Env) -> Fallible<Option<Ref>> {
        let mut passed = 0_usize;
        while let Some(at) = env {
            let binding = self.heap.binding(at)?;
            if binding.name == name {
                break;
            }
            env = binding.outer;
            passed += 1;
            if passed.is_multiple_of(BINDINGS_PER_STEP) {
                self.spend()?;
            }
        }
        Ok(env)
    }

    pub(super) fn bind(&mut self, name: Symbol, value: Value, outer: Env) -> Env {
        Some(self.heap.allocate(Object::Binding(Binding { name, value, outer })))
    }

    /// New bindings with the same names and values as those of `env`.
    pub(super) fn copy_bindings(&mut self, mut env: Env) -> Fallible<Env> {
        let mut bindings = Vec::new();
        while let Some(at) = env {
            self.spend()?;
            let binding = *self.heap.binding(at)?;
            bindings.push(binding);
            env = binding.outer;
        }
        Ok(bindings.iter().rfold(None, |outer, old| self.bind(old.name, old.value, outer)))
    }

    pub(super) fn start_let(&mut self, place: Place, forms: Value, env: Env) -> Fallible<Step> {
        let (name, rest) = self.next_form(forms)?;
        if self.has(Fault::IdleLetUnchecked) && place != Place::Body {
            return Ok(Step::NIL);
        }
        let name = name.expect_symbol()?;
        match place {
            Place::Body if self.has(Fault::LetIsRecursive) => {
                let env = self.bind(name, Value::Nil, env);
                self.extend_body(env);
                self.eval_next(Wait::Set(name), rest, env)
            }
            Place::Body => self.eval_next(Wait::Let(name), rest, env),
            Place::TopLevel if self.has(Fault::TopLevelLetSetsGlobal) => {
                self.eval_next(Wait::Set(name), rest, env)
            }
            _ if self.has(Fault::IdleLetEvaluates) && rest.is_pair() => {
                let unseen = self.bind(name, Value::Nil, None);
                self.push(Wait::Set(name), Value::Nil, unseen)?;
                Ok(Step::Eval { form: self.next_form(rest)?.0, env, place: Place::Operand })
            }
            Place::TopLevel | Place::Operand => Ok(Step::NIL),
        }
    }

    pub(super) fn resume_let(&mut self, name: Symbol, value: Value, env: Env) -> Fallible<Step> {
        let env = match self.reused_binding(name, env)? {
            Some((at, env)) => {
                self.heap.binding(at)?.value = value;
                env
            }
            None => self.bind(name, value, env),
        };
        self.extend_body(env);
        Ok(self.nil_unless(Fault::LetGivesValue, value))
    }

    /// The old binding that a faulty `let` overwrites, and the scope that it then leaves.
    fn reused_binding(&mut self, name: Symbol, env: Env) -> Fallible<Option<(Ref, Env)>> {
        match self.frames.as_slice() {
            _ if self.has(Fault::LetOverwritesLocal) => {
                Ok(self.find(name, env)?.map(|at| (at, env)))
            }
            [.., Frame { wait: Wait::LoopPass(pass), .. }, _]
                if self.has(Fault::PassesShareBindings) =>
            {
                let Some(at) = self.find(name, pass.last_env)? else { return Ok(None) };
                Ok((self.heap.binding(at)?.outer == env).then_some((at, Some(at))))
            }
            _ => Ok(None),
        }
    }

    /// Makes `env` the scope of the rest of the innermost body.
    fn extend_body(&mut self, env: Env) {
        if let Some(body) = self.frames.last_mut() {
            body.env = env;
        }
    }

    pub(super) fn start_set(&mut self, forms: Value, env: Env) -> Fallible<Step> {
        let (name, rest) = self.next_form(forms)?;
        self.eval_next(Wait::Set(name.expect_symbol()?), rest, env)
    }

    pub(super) fn resume_set(&mut self, name: Symbol, value: Value, env: Env) -> Fallible<Step> {
        let value = self.copy_if(Fault::SetCopiesList, value)?;
        match self.assigned_binding(name, env)? {
            Some(at) => self.heap.binding(at)?.value = value,
            None if self.has(Fault::SetMakesLocal)
                && self.symbols.global(name).is_nil()
                && matches!(self.frames.last(), Some(Frame { wait: Wait::Body(_), .. })) =>
            {
                let env = self.bind(name, value, env);
                self.extend_body(env);
            }
            None => self.symbols.set_global(name, value),
        }
        Ok(self.nil_unless(Fault::SetGivesValue, value))
    }

    /// The local binding that `=` changes, if any.
    fn assigned_binding(&mut self, name: Symbol, env: Env) -> Fallible<Option<Ref>> {
        let Some(nearest) = self.find(name, env)? else { return Ok(None) };
        let Binding { value, outer, .. } = *self.heap.binding(nearest)?;
        Ok(match () {
            _ if self.has(Fault::SetSkipsNilLocal) && value.is_nil() => None,
            _ if self.has(Fault::SetPrefersOuterLocal) => self.find(name, outer)?.or(Some(nearest)),
            _ => Some(nearest),
        })
    }
}
