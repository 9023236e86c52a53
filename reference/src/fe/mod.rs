//! fe and its fork Fe. Apart from `value` and `heap`, each module is a chapter of the specification.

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
mod value;
mod variables;
mod variant;

use crate::stop::{Result, Stop};
use crate::{Echo, Host, Interpreter, Language, Source, Syntax};
use evaluation::{Call, Position};
use heap::Heap;
use value::Value;
use variant::Variant;

const SYNTAX: Syntax =
    Syntax { square_brackets: false, quotes_in_tokens: true, reader_macros: false };

/// fe 1.0, by rxi.
pub static FE: Language = Language {
    name: "fe",
    prompt: "> ",
    syntax: SYNTAX,
    start: |host| Box::new(Machine::new(variant::FE, host)),
};

/// The core language of Fe 1.1, Chris Palmer's fork of fe.
pub static FE_NC: Language = Language {
    name: "fe-nc",
    prompt: "fe > ",
    syntax: SYNTAX,
    start: |host| Box::new(Machine::new(variant::FE_NC, host)),
};

/// A primitive gets its arguments unevaluated, and evaluates each when it needs it.
type Primitive = fn(&mut Machine, &mut Call) -> Result<Value>;

/// Every primitive, under its name in fe. A [`Variant`] renames some and leaves some out.
static PRIMITIVES: [(&str, Primitive); 29] = [
    ("(expansion)", macros::expansion),
    ("let", variables::r#let),
    ("=", variables::set),
    ("env", variables::env),
    ("quote", evaluation::quote),
    ("if", control::r#if),
    ("and", control::and),
    ("or", control::or),
    ("do", control::r#do),
    ("while", control::r#while),
    ("assert", control::assert),
    ("fn", functions::r#fn),
    ("mac", macros::mac),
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
const EXPANSION: Value = Value::primitive(0);

struct Machine {
    variant: Variant,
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
    fn new(variant: Variant, host: Host) -> Self {
        let mut heap = Heap::default();
        let truth = Value::symbol(heap.intern(b"t"));
        heap.define("t", truth);
        for (id, (name, _)) in (0..).zip(&PRIMITIVES) {
            let primitive = Value::primitive(id);
            if let Some(name) = (variant.name_of)(name).filter(|_| primitive != EXPANSION) {
                heap.define(name, primitive);
            }
        }
        Self { variant, host, heap, held: Vec::new(), truth, has_blamed: false, abandoned_calls: 0 }
    }

    fn read_eval_print(&mut self, source: &mut Source<'_>, echo: Echo) -> Result<bool> {
        let top_level = Call::top_level();
        self.step(&top_level)?;
        let Some(form) = self.read(source)? else { return Ok(false) };
        let value = self.eval(form, &top_level, Position::Operand)?;
        if echo == Echo::Value {
            self.write(value)?;
            self.host.write(b"\n")?;
        }
        Ok(true)
    }
}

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
        let bound = self.heap.symbols.iter().filter(|symbol| !symbol.global.is_nil());
        bound.map(|symbol| String::from_utf8_lossy(&symbol.name).into_owned()).collect()
    }

    fn host(&mut self) -> &mut Host {
        &mut self.host
    }
}
