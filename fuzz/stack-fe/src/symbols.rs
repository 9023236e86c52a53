//! The table of symbols and their global values.

use std::collections::BTreeMap;

use super::fault::{Fault, Switch};
use super::value::{Binary, Operator, Prim, Special, Unary, Value};

/// The symbols that exist from the start. They are static so that starting interns nothing.
const BUILT_IN: [(&str, Value); 27] = [
    ("t", Value::Symbol(Symbol::T)),
    ("quote", Value::Prim(Prim::Special(Special::Quote))),
    ("let", Value::Prim(Prim::Special(Special::Let))),
    ("=", Value::Prim(Prim::Special(Special::Set))),
    ("if", Value::Prim(Prim::Special(Special::If))),
    ("and", Value::Prim(Prim::Special(Special::And))),
    ("or", Value::Prim(Prim::Special(Special::Or))),
    ("do", Value::Prim(Prim::Special(Special::Do))),
    ("while", Value::Prim(Prim::Special(Special::While))),
    ("fn", Value::Prim(Prim::Special(Special::Fn))),
    ("mac", Value::Prim(Prim::Special(Special::Mac))),
    ("car", Value::Prim(Prim::Unary(Unary::Car))),
    ("cdr", Value::Prim(Prim::Unary(Unary::Cdr))),
    ("not", Value::Prim(Prim::Unary(Unary::Not))),
    ("atom", Value::Prim(Prim::Unary(Unary::Atom))),
    ("cons", Value::Prim(Prim::Binary(Binary::Cons))),
    ("setcar", Value::Prim(Prim::Binary(Binary::SetCar))),
    ("setcdr", Value::Prim(Prim::Binary(Binary::SetCdr))),
    ("is", Value::Prim(Prim::Binary(Binary::Is))),
    ("<", Value::Prim(Prim::Binary(Binary::Less))),
    ("<=", Value::Prim(Prim::Binary(Binary::LessEqual))),
    ("+", Value::Prim(Prim::Arithmetic(Operator::Add))),
    ("-", Value::Prim(Prim::Arithmetic(Operator::Subtract))),
    ("*", Value::Prim(Prim::Arithmetic(Operator::Multiply))),
    ("/", Value::Prim(Prim::Arithmetic(Operator::Divide))),
    ("list", Value::Prim(Prim::List)),
    ("print", Value::Prim(Prim::Print)),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Symbol(usize);

impl Symbol {
    pub(super) const T: Self = Self(0);
    pub(super) const QUOTE: Self = Self(1);

    /// The value that a fresh interpreter gives this symbol, if it is built in.
    pub(super) fn initial_value(self) -> Option<Value> {
        BUILT_IN.get(self.0).map(|&(_, value)| value)
    }
}

pub(super) struct Symbols {
    /// One for each symbol, the built-in ones first.
    pub(super) globals: Vec<Value>,
    /// The names of the symbols that are not built in.
    names: Vec<Box<[u8]>>,
    by_key: BTreeMap<Box<[u8]>, Symbol>,
}

impl Symbols {
    pub(super) const BUILT_IN: usize = BUILT_IN.len();

    pub(super) fn new() -> Self {
        let globals = BUILT_IN.iter().map(|&(_, value)| value).collect();
        Self { globals, names: Vec::new(), by_key: BTreeMap::new() }
    }

    pub(super) fn intern(&mut self, name: &[u8], switch: Switch) -> Symbol {
        if let Some(index) = BUILT_IN.iter().position(|(known, _)| known.as_bytes() == name) {
            return Symbol(index);
        }
        *self.by_key.entry(key(name, switch)).or_insert_with(|| {
            self.names.push(name.into());
            self.globals.push(Value::Nil);
            Symbol(self.globals.len() - 1)
        })
    }

    pub(super) fn name(&self, symbol: Symbol) -> &[u8] {
        match BUILT_IN.get(symbol.0) {
            Some((name, _)) => name.as_bytes(),
            None => &self.names[symbol.0 - BUILT_IN.len()],
        }
    }

    pub(super) fn global(&self, symbol: Symbol) -> Value {
        self.globals[symbol.0]
    }

    pub(super) fn set_global(&mut self, symbol: Symbol, value: Value) {
        self.globals[symbol.0] = value;
    }
}

/// What tells one name from another.
fn key(name: &[u8], switch: Switch) -> Box<[u8]> {
    match () {
        _ if switch.has(Fault::NamesComparedOnPrefix) => name[..name.len().min(31)].into(),
        _ if switch.has(Fault::NamesIgnoreCase) => name.to_ascii_lowercase().into(),
        _ if switch.has(Fault::NamesComparedByHash) => {
            let mix = |hash: u32, &byte: &u8| hash.wrapping_mul(31).wrapping_add(byte.into());
            name.iter().fold(0, mix).to_le_bytes().into()
        }
        _ => name.into(),
    }
}
