//! Keithlisp. Apart from `heap`, `calls`, `table` and `walk`, each module is a chapter of the specification.

mod alists;
mod calls;
mod control;
mod evaluation;
mod functions;
mod heap;
mod lists;
mod macros;
mod numbers;
mod predicates;
mod printing;
mod reading;
mod table;
mod variables;
mod walk;

use std::collections::BTreeSet;

use crate::arena::Id;
use crate::stop::{Result, Stop};
use crate::{Echo, Host, Interpreter, Language, Source, Syntax};
use Takes::{Forms, Values};
use evaluation::{Args, Takes};
use heap::{Heap, Value};
use table::Table;

const SYNTAX: Syntax = Syntax::PLAIN;

/// Keithlisp, by keith, as far as its manual tells. The specification names what was assumed.
pub static KEITHLISP: Language = Language {
    name: "keithlisp",
    prompt: "> ",
    syntax: SYNTAX,
    start: |host| Box::new(Machine::new(host)),
};

type Primitive = fn(&mut Machine, Args) -> Result<Value>;

/// What the funs-alist holds at the start.
static PRIMITIVES: [(&str, Takes, Primitive); 37] = [
    ("atoms-alist!", Values, reading::atoms_alist),
    ("quote", Forms, evaluation::quote),
    ("eval", Values, evaluation::eval),
    ("let", Forms, variables::r#let),
    ("set", Values, variables::set),
    ("syms-alist!", Values, variables::syms_alist),
    ("cond", Forms, control::cond),
    ("defun", Forms, functions::defun),
    ("fun-set!", Values, functions::fun_set),
    ("funs-alist!", Values, functions::funs_alist),
    ("defmacro", Forms, macros::defmacro),
    ("cons", Values, lists::cons),
    ("list", Values, lists::list),
    ("car", Values, lists::car),
    ("cdr", Values, lists::cdr),
    ("rplaca", Values, lists::rplaca),
    ("rplacd", Values, lists::rplacd),
    ("length", Values, lists::length),
    ("nth", Values, lists::nth),
    ("nthcdr", Values, lists::nthcdr),
    ("append", Values, lists::append),
    ("push", Values, lists::push),
    ("assoc", Values, alists::assoc),
    ("rassoc", Values, alists::rassoc),
    ("alist-put", Values, alists::alist_put),
    ("eq", Values, predicates::eq),
    ("not", Values, predicates::not),
    ("+", Values, numbers::add),
    ("-", Values, numbers::subtract),
    ("*", Values, numbers::multiply),
    ("/", Values, numbers::divide),
    ("=", Values, numbers::equal),
    ("<", Values, numbers::less),
    (">", Values, numbers::greater),
    ("<=", Values, numbers::less_equal),
    (">=", Values, numbers::greater_equal),
    ("print", Values, printing::print),
];

struct Machine {
    host: Host,
    heap: Heap,
    /// The syms-alist.
    variables: Table,
    /// The funs-alist.
    functions: Table,
    /// The names that open calls and `let` forms have bound, outermost first.
    locals: Vec<Id>,
    /// The calls under evaluation, outermost first.
    calls: Vec<Id>,
    /// The forms and values that those calls work on.
    operands: Vec<Value>,
    /// The symbol `t`.
    truth: Value,
}

impl Machine {
    fn new(host: Host) -> Self {
        let mut heap = Heap::default();
        let truth = heap.symbol(host.name("t").as_bytes());
        let mut primitives = Value::Nil;
        for (id, (name, ..)) in (0..).zip(&PRIMITIVES) {
            let name = heap.symbol(host.name(name).as_bytes());
            let entry = heap.cons(name, Value::Primitive(id));
            let link = heap.add_cons(entry, primitives);
            heap.conses[link].lists_primitive = true;
            primitives = Value::Cons(link);
        }
        Self {
            host,
            heap,
            variables: Table::new("the syms-alist", Value::Nil),
            functions: Table::new("the funs-alist", primitives),
            locals: Vec::new(),
            calls: Vec::new(),
            operands: Vec::new(),
            truth,
        }
    }

    fn read_eval_print(&mut self, source: &mut Source<'_>, echo: Echo) -> Result<bool> {
        self.collect_if_due()?;
        self.variables.renew();
        self.functions.renew();
        let Some(form) = self.read(source)? else { return Ok(false) };
        let value = self.eval(form)?;
        if echo == Echo::Value {
            let text = self.text(value)?;
            self.host.echo(&text)?;
        }
        Ok(true)
    }

    /// Returns to the top level. No program can catch a stop, so all calls are left at once.
    fn unwind(&mut self) {
        if let Some(&line) = self.calls.iter().rev().find_map(|call| self.heap.lines.get(call)) {
            self.host.blame(line);
        }
        self.calls.clear();
        self.operands.clear();
        self.unbind_all();
    }
}

impl crate::sealed::Sealed for Machine {}

impl Interpreter for Machine {
    fn eval_next(
        &mut self,
        source: &mut Source<'_>,
        echo: Echo,
    ) -> std::result::Result<bool, Stop> {
        self.read_eval_print(source, echo).map_err(|stop| {
            self.unwind();
            *stop
        })
    }

    fn names(&self) -> Vec<String> {
        let bound = self.variables.names(&self.heap).chain(self.functions.names(&self.heap));
        let text = |name| self.heap.names.text(name);
        BTreeSet::from_iter(bound).into_iter().map(text).collect()
    }

    fn host(&mut self) -> &mut Host {
        &mut self.host
    }
}
