//! Defining, finding and calling functions, all through the funs-alist.

use super::Machine;
use super::evaluation::{Args, expected, wrong_count};
use super::heap::{Definition, Value};
use crate::arena::Id;
use crate::stop::{Result, Stop};

/// Common Lisp's markers. Taken as plain names they would bind the wrong arguments in silence.
const UNSUPPORTED: [&str; 3] = ["&optional", "&rest", "&key"];

pub(super) fn defun(machine: &mut Machine, args: Args) -> Result<Value> {
    machine.define(args, Value::Function)
}

pub(super) fn fun_set(machine: &mut Machine, args: Args) -> Result<Value> {
    let [name, value] = machine.exactly(args)?;
    let name = machine.as_name(name)?;
    Ok(machine.functions.push(name, value, &mut machine.heap))
}

pub(super) fn funs_alist(machine: &mut Machine, args: Args) -> Result<Value> {
    let [] = machine.exactly(args)?;
    Ok(machine.functions.head())
}

impl Machine {
    /// What the funs-alist has for the head of a call.
    pub(super) fn function(&mut self, head: Value) -> Result<Value> {
        let Value::Symbol(name) = head else { return Err(expected("a function's name", head)) };
        let Some(entry) = self.functions.find(name, &mut self.heap, &mut self.host)? else {
            let name = self.heap.names.text(name);
            return Err(Stop::error(format!("unknown function {name}")));
        };
        Ok(self.heap.conses[entry].cdr)
    }

    /// Enters `name (parameters) body...` as a function or as a macro, and returns the name.
    pub(super) fn define(&mut self, mut args: Args, kind: fn(Id) -> Value) -> Result<Value> {
        let name = self.as_name(self.take(&mut args)?)?;
        let parameters = self.spread(self.take(&mut args)?)?;
        self.operands[parameters.clone()]
            .iter()
            .try_for_each(|&name| self.check_parameter(name))?;
        let parameters = self.heap.list(&self.operands[parameters], Value::Nil);
        let body = self.heap.list(&self.operands[args], Value::Nil);
        let definition = kind(self.heap.definitions.add(Definition { parameters, body }));
        self.functions.push(name, definition, &mut self.heap);
        Ok(Value::Symbol(name))
    }

    fn check_parameter(&self, parameter: Value) -> Result<()> {
        let name = self.heap.names.spelling(self.as_name(parameter)?);
        match UNSUPPORTED.iter().find(|marker| marker.as_bytes() == name) {
            Some(marker) => Err(Stop::error(format!("{marker} parameters are not supported"))),
            None => Ok(()),
        }
    }

    /// Evaluates a definition's body with its parameters bound to `args`.
    pub(super) fn call(&mut self, definition: Id, args: Args) -> Result<Value> {
        let outer = self.locals.len();
        let Definition { parameters, body } = self.heap.definitions[definition];
        self.bind_parameters(parameters, args)?;
        let body = self.spread(body)?;
        let value = self.eval_body(body, Value::Nil)?;
        self.unbind_to(outer)?;
        Ok(value)
    }

    fn bind_parameters(&mut self, parameters: Value, args: Args) -> Result<()> {
        let names = self.spread(parameters)?;
        if names.len() != args.len() {
            return Err(wrong_count(names.len(), args.len()));
        }
        for (name, value) in names.zip(args) {
            self.bind(self.as_name(self.operands[name])?, self.operands[value]);
        }
        Ok(())
    }
}
