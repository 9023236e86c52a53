//! Making and calling functions.

use super::evaluation::{Flow, exactly};
use super::frames::{Binding, Env};
use super::value::Value;
use super::{Machine, name};
use crate::arena::Id;
use crate::stop::Result;

/// What a function gets for its arguments.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Takes {
    #[default]
    Values,
    /// It is a macro.
    Forms,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Function {
    pub(super) name: Id,
    /// A vector of symbols.
    pub(super) parameters: Id,
    pub(super) body: Value,
    /// Where it was made. If that is the top level, it sees its caller's variables instead.
    pub(super) home: Env,
    pub(super) takes: Takes,
}

pub(super) fn r#fn(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Value> {
    Ok(machine.make_function(name::LAMBDA, exactly(args)?, Takes::Values, env)?)
}

pub(super) fn mkfn(machine: &mut Machine, args: &[Value], env: Env) -> Flow<Value> {
    Ok(machine.define(exactly(args)?, Takes::Values, env)?)
}

impl Machine {
    /// Makes a function or macro, and binds it to its name.
    pub(super) fn define(&mut self, forms: [Value; 3], takes: Takes, env: Env) -> Result<Value> {
        let [name, code @ ..] = forms;
        let name = self.written_name(name)?;
        let function = self.make_function(name, code, takes, env)?;
        self.bind(name, function, env)?;
        Ok(function)
    }

    fn make_function(
        &mut self,
        name: Id,
        [parameters, body]: [Value; 2],
        takes: Takes,
        home: Env,
    ) -> Result<Value> {
        let parameters = self.vector_id(parameters)?;
        let names = self.heap.items(parameters);
        self.host.spend(names.len())?;
        for &name in names.iter() {
            self.written_name(name)?;
        }
        Ok(self.heap.function(Function { name, parameters, body, home, takes }))
    }

    pub(super) fn call(&mut self, function: Id, args: &[Value], caller: Env) -> Flow<Value> {
        let Function { parameters, body, home, takes, .. } = self.heap.functions[function];
        let args = match takes {
            Takes::Values => self.values_of(args, caller)?,
            Takes::Forms => args.to_vec(),
        };
        let bindings = self.match_parameters(&self.heap.items(parameters), &args)?;
        let frame = self.new_frame(bindings, if home == Env::TOP { caller } else { home });
        self.eval(body, frame)
    }

    fn match_parameters(&mut self, parameters: &[Value], args: &[Value]) -> Result<Vec<Binding>> {
        self.host.spend(parameters.len() + args.len())?;
        let Some(rest) = parameters.iter().position(|&name| name == Value::Symbol(name::REST))
        else {
            return Ok(paired(parameters, args).collect());
        };
        let (before, after) = (&parameters[..rest], &parameters[rest + 1..]);
        if after.contains(&Value::Symbol(name::REST)) {
            self.host.unspecified("`&rest` twice among the parameters");
        }
        let last = args.len().saturating_sub(after.len());
        let middle = self.vector(args.get(rest..last).unwrap_or_default())?;
        let bindings = paired(before, args).chain([(name::REST, middle)]);
        Ok(bindings.chain(paired(after, &args[last..])).collect())
    }
}

/// Surplus arguments are dropped, and surplus parameters stay unbound.
fn paired(parameters: &[Value], args: &[Value]) -> impl Iterator<Item = Binding> {
    parameters.iter().zip(args).filter_map(|pair| match pair {
        (&Value::Symbol(name), &value) => Some((name, value)),
        _ => None,
    })
}
