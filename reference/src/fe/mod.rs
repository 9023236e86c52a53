//! fe and its fork Fe. Each module is a chapter of the specification, apart from `value`, `heap`,
//! `calls`, `events` and `variant`.

mod calls;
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

use crate::stop::{Result, Stop};
use crate::{Echo, Host, Interpreter, Language, Source, Syntax};
use calls::Calls;
use evaluation::Call;
use heap::{Env, Heap};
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
static PRIMITIVES: [(&str, Primitive); 25] = [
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
    ("+", numbers::add),
    ("-", numbers::subtract),
    ("*", numbers::multiply),
    ("/", numbers::divide),
    ("<", numbers::less),
    ("<=", numbers::less_equal),
    ("print", printing::print),
];

/// The primitive [`macros::expansion`], which has no name.
const EXPANSION: Value = Kind::Primitive(0).value();

struct Machine {
    variant: &'static Variant,
    primitives: Vec<(&'static str, Primitive)>,
    host: Host,
    heap: Heap,
    calls: Calls,
    is_collection_due: bool,
    /// The symbol `t`.
    truth: Value,
}

impl Machine {
    fn new(variant: &'static Variant, host: Host) -> Self {
        let mut heap = Heap::default();
        let t = heap.intern(host.name("t").as_bytes());
        heap.globals[t] = Kind::Symbol(t).value();
        let mut primitives: Vec<(&str, Primitive)> = vec![("an expansion", macros::expansion)];
        for &(name, primitive) in PRIMITIVES.iter().chain(variant.primitives) {
            let symbol = heap.intern(host.name(name).as_bytes());
            heap.globals[symbol] = Kind::Primitive(primitives.len()).value();
            primitives.push((name, primitive));
        }
        let (calls, truth) = (Calls::default(), Kind::Symbol(t).value());
        Self { variant, primitives, host, heap, calls, is_collection_due: false, truth }
    }

    fn read_eval_print(&mut self, source: &mut Source<'_>, echo: Echo) -> Result<bool> {
        self.step()?;
        self.collect_if_due()?;
        let Some(form) = self.read(source)? else { return Ok(false) };
        let value = self.eval_operand(form, Env::GLOBAL)?;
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
        self.read_eval_print(source, echo).map_err(|stop| *stop).inspect_err(|_| self.unwind())
    }

    fn names(&self) -> Vec<String> {
        let bound = (0..).zip(&self.heap.globals).filter(|(_, value)| !value.is_nil());
        bound.map(|(id, _)| self.heap.names.text(id)).collect()
    }

    fn host(&mut self) -> &mut Host {
        &mut self.host
    }
}
