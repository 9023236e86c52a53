//! Amalgam. Each module is a chapter of the specification, apart from `value`, `heap`, `frames`,
//! `calls` and `tower`.

mod booleans;
mod calls;
mod comparison;
mod control;
mod evaluation;
mod frames;
mod functions;
mod heap;
mod loops;
mod macros;
mod maps;
mod numbers;
mod printing;
mod reading;
mod strings;
mod tower;
mod value;
mod variables;
mod vectors;

use crate::arena::Id;
use crate::stop::{Result, Stop};
use crate::{Echo, Host, Interpreter, Language, Source, Syntax};
use BuiltIn::{Form, Function};
use calls::Calls;
use evaluation::{Flow, Unwind};
use frames::Env;
use heap::Heap;
use value::Value;

const SYNTAX: Syntax = Syntax { brackets: "()[]", ..Syntax::PLAIN };

/// Amalgam, by PureFunctor.
pub static AMALGAM: Language = Language {
    name: "amalgam",
    prompt: "> ",
    syntax: SYNTAX,
    start: |host| Box::new(Machine::new(host)),
};

#[derive(Clone, Copy)]
enum BuiltIn {
    /// Gets the values of its arguments. It evaluates nothing, so no garbage is collected in it.
    Function(fn(&mut Machine, &[Value]) -> Result<Value>),
    /// Gets its arguments as they are written, and the frame they stand in.
    Form(fn(&mut Machine, &[Value], Env) -> Flow<Value>),
}

/// Every built-in. Their names are interned first, so an index here is also the id of a name.
static BUILT_INS: [(&str, BuiltIn); 44] = [
    ("break", Form(loops::r#break)),
    ("return", Form(loops::r#return)),
    ("concat", Function(strings::concat)),
    ("loop", Form(loops::r#loop)),
    ("setn", Form(variables::setn)),
    ("setr", Form(variables::setr)),
    ("let", Form(variables::r#let)),
    ("if", Form(control::r#if)),
    ("when", Form(control::when)),
    ("cond", Form(control::cond)),
    ("do", Form(control::r#do)),
    ("fn", Form(functions::r#fn)),
    ("mkfn", Form(functions::mkfn)),
    ("macro", Form(macros::r#macro)),
    ("eval", Form(macros::eval)),
    ("unquote", Function(macros::unquote)),
    ("bool", Function(booleans::bool)),
    ("not", Function(booleans::not)),
    ("and", Form(booleans::and)),
    ("or", Form(booleans::or)),
    ("=", Function(comparison::equal)),
    ("/=", Function(comparison::not_equal)),
    ("<", Function(comparison::less)),
    (">", Function(comparison::greater)),
    ("<=", Function(comparison::less_equal)),
    (">=", Function(comparison::greater_equal)),
    ("+", Function(numbers::add)),
    ("-", Function(numbers::subtract)),
    ("*", Function(numbers::multiply)),
    ("/", Function(numbers::divide)),
    ("len", Function(vectors::len)),
    ("at", Function(vectors::at)),
    ("remove", Function(vectors::remove)),
    ("slice", Function(vectors::slice)),
    ("cons", Function(vectors::cons)),
    ("snoc", Function(vectors::snoc)),
    ("merge", Function(vectors::merge)),
    ("is-map", Function(maps::is_map)),
    ("map-in", Function(maps::map_in)),
    ("map-at", Function(maps::map_at)),
    ("map-up", Function(maps::map_up)),
    ("print", Function(printing::print)),
    ("putstrln", Function(printing::putstrln)),
    ("exit", Function(printing::exit)),
];

/// The other names that the interpreter knows. They are interned next.
const WORDS: [&str; 5] = ["TRUE", "FALSE", "NIL", "&rest", "~lambda~"];

/// The ids of the names in [`BUILT_INS`] and [`WORDS`] that the interpreter refers to.
mod name {
    use super::{BUILT_INS, Id};

    pub(super) const BREAK: Id = 0;
    pub(super) const RETURN: Id = 1;
    pub(super) const TRUE: Id = BUILT_INS.len();
    pub(super) const FALSE: Id = TRUE + 1;
    pub(super) const NIL: Id = TRUE + 2;
    pub(super) const REST: Id = TRUE + 3;
    pub(super) const LAMBDA: Id = TRUE + 4;
}

struct Machine {
    host: Host,
    heap: Heap,
    calls: Calls,
    /// How many loops are running.
    loops: usize,
}

impl Machine {
    fn new(host: Host) -> Self {
        let mut heap = Heap::default();
        for (name, _) in &BUILT_INS {
            let id = heap.intern(host.name(name));
            heap.symbols[id].global = Some(Value::BuiltIn(id));
        }
        for word in WORDS {
            heap.intern(word);
        }
        Self { host, heap, calls: Calls::default(), loops: 0 }
    }

    fn read_eval_print(&mut self, source: &mut Source<'_>, echo: Echo) -> Flow<bool> {
        self.collect_if_due()?;
        let Some(form) = self.read(source)? else { return Ok(false) };
        let value = self.eval(form, Env::TOP)?;
        if echo == Echo::Value {
            let text = self.text(value)?;
            self.host.echo(&text)?;
        }
        Ok(true)
    }
}

impl crate::sealed::Sealed for Machine {}

impl Interpreter for Machine {
    fn eval_next(
        &mut self,
        source: &mut Source<'_>,
        echo: Echo,
    ) -> std::result::Result<bool, Stop> {
        self.read_eval_print(source, echo).map_err(|unwind| {
            self.unwind();
            match unwind {
                Unwind::Stop(stop) => *stop,
                Unwind::Leave(_) => *loops::outside_loop(),
            }
        })
    }

    fn names(&self) -> Vec<String> {
        let bound = (0..).zip(&self.heap.symbols).filter(|(_, symbol)| symbol.global.is_some());
        bound.map(|(id, _)| self.heap.names.text(id)).collect()
    }

    fn host(&mut self) -> &mut Host {
        &mut self.host
    }
}
