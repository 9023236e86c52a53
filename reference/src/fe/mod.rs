//! fe and its fork Fe. Each module is a chapter of the specification, apart from `value`, `heap`
//! and `variant`.

mod control;
mod evaluation;
mod events;
mod functions;
mod heap;
mod lists;
mod macros;
mod numbers;
mod predicates;
mod printing;
mod reading;
mod value;
mod variables;
mod variant;

use crate::arena::Id;
use crate::stop::{Result, Stop};
use crate::{Echo, Host, Interpreter, Language, Source, Syntax};
use evaluation::{Call, Position};
use heap::Heap;
use value::{Kind, Value};
use variant::Variant;

const SYNTAX: Syntax = Syntax { ends_tokens: "", ..Syntax::PLAIN };

/// fe 1.0, by rxi.
pub static FE: Language = Language {
    name: "fe",
    prompt: "> ",
    syntax: SYNTAX,
    start: |host| Box::new(Machine::new(&variant::FE, host)),
};

/// The core language of Fe 1.1, Chris Palmer's fork of fe.
pub static FE_NC: Language = Language {
    name: "fe-nc",
    prompt: "fe > ",
    syntax: SYNTAX,
    start: |host| Box::new(Machine::new(&variant::FE_NC, host)),
};

/// A primitive gets its arguments unevaluated, and evaluates each when it needs it.
type Primitive = fn(&mut Machine, &mut Call) -> Result<Value>;

/// The primitives that both dialects have under the same name. A [`Variant`] adds the others.
static PRIMITIVES: [(&str, Primitive); 19] = [
    ("let", variables::r#let),
    ("=", variables::set),
    ("quote", evaluation::quote),
    ("if", control::r#if),
    ("and", control::and),
    ("or", control::or),
    ("do", control::r#do),
    ("while", control::r#while),
    ("fn", functions::r#fn),
    ("cons", lists::cons),
    ("car", lists::car),
    ("cdr", lists::cdr),
    ("setcar", lists::setcar),
    ("setcdr", lists::setcdr),
    ("list", lists::list),
    ("not", predicates::not),
    ("is", predicates::is),
    ("atom", predicates::atom),
    ("print", printing::print),
];

/// The primitive [`macros::expansion`], which has no name.
const EXPANSION: Value = Value::primitive(0);

struct Machine {
    variant: &'static Variant,
    primitives: Vec<(&'static str, Primitive)>,
    host: Host,
    heap: Heap,
    /// The arguments that open calls have evaluated so far, and other values not to be collected.
    held: Vec<Value>,
    /// The symbol `t`.
    truth: Value,
    /// Whether the line of the present error has been found.
    has_blamed: bool,
    /// How many calls errors have ended so far.
    abandoned_calls: usize,
}

impl Machine {
    fn new(variant: &'static Variant, host: Host) -> Self {
        let mut heap = Heap::default();
        let truth = heap.symbol(host.name("t").as_bytes());
        heap.define(host.name("t"), truth);
        let mut primitives: Vec<(&str, Primitive)> = vec![("an expansion", macros::expansion)];
        for &(name, primitive) in PRIMITIVES.iter().chain(variant.primitives.into_iter().flatten())
        {
            heap.define(host.name(name), Value::primitive(primitives.len() as Id));
            primitives.push((name, primitive));
        }
        let held = Vec::new();
        Self { variant, primitives, host, heap, held, truth, has_blamed: false, abandoned_calls: 0 }
    }

    fn read_eval_print(&mut self, source: &mut Source<'_>, echo: Echo) -> Result<bool> {
        let top_level = Call::top_level();
        self.step(&top_level)?;
        let Some(form) = self.read(source)? else { return Ok(false) };
        let value = self.eval(form, &top_level, Position::Operand)?;
        if echo == Echo::Value {
            let text = self.text(value)?;
            // A string is echoed bare, and `"nil"` is not the value that it looks like.
            match value.kind() {
                Kind::String(_) => self.host.write_line(&text)?,
                _ => self.host.echo(&text)?,
            }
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
        self.held.clear();
        self.has_blamed = false;
        self.read_eval_print(source, echo).map_err(|stop| *stop)
    }

    fn names(&self) -> Vec<String> {
        let bound = (0..).zip(&self.heap.symbols).filter(|(_, symbol)| !symbol.global.is_nil());
        bound.map(|(id, _)| self.heap.names.text(id)).collect()
    }

    fn host(&mut self) -> &mut Host {
        &mut self.host
    }
}
