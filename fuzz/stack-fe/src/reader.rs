//! Assembles lexemes into forms.

use super::fault::Fault;
use super::heap::Object;
use super::lexer::{Lexeme, Lexer};
use super::symbols::Symbol;
use super::value::{Fallible, Special, Stop, Value};
use super::{Machine, numeral};

/// The specification leaves such input open, so the wording is this machine's own.
const MISPLACED_DOT: Stop = Stop::Error("misplaced dot");

/// A form that has begun and not ended.
enum Unfinished {
    Quotation,
    List(Vec<Value>),
    /// A list whose dot has been read.
    Dotted(Vec<Value>),
    /// A dotted list that has its tail, and lacks only the closing bracket.
    Complete(Value),
}

impl Machine {
    /// Reads one form, or gives `None` if the input ends before one begins.
    pub(super) fn read(&mut self, lexer: &mut Lexer) -> Fallible<Option<Value>> {
        let mut open = Vec::new();
        loop {
            if self.has(Fault::GcForgetsUnfinishedForm) && self.heap.is_due() {
                self.collect(Value::Nil, None)?;
            }
            let lexeme = match (lexer.next()?, open.last()) {
                (Some(lexeme), _) => lexeme,
                (None, None) => return Ok(None),
                (None, Some(Unfinished::Quotation)) => return Err(Stop::Error("stray '''")),
                (None, Some(_)) if self.has(Fault::EndOfInputClosesLists) => Lexeme::Close,
                (None, Some(_)) => return Err(Stop::Error("unclosed list")),
            };
            if let Some(form) = self.accept(lexeme, &mut open)?
                && let Some(whole) = self.attach(form, &mut open)?
            {
                return Ok(Some(whole));
            }
        }
    }

    /// Takes in one lexeme, and gives the form that it ends, if any.
    fn accept(&mut self, lexeme: Lexeme, open: &mut Vec<Unfinished>) -> Fallible<Option<Value>> {
        let begun = match lexeme {
            Lexeme::Open => Unfinished::List(Vec::new()),
            Lexeme::Quote => Unfinished::Quotation,
            Lexeme::Dot => match open.pop() {
                Some(Unfinished::List(front)) if !front.is_empty() => Unfinished::Dotted(front),
                _ => return Err(MISPLACED_DOT),
            },
            Lexeme::Close => return self.close(open.pop()),
            Lexeme::Token(token) => return Ok(Some(self.atom(token))),
            Lexeme::String(bytes) => {
                return Ok(Some(Value::String(self.heap.allocate(Object::String(bytes.into())))));
            }
        };
        open.push(begun);
        Ok(None)
    }

    fn close(&mut self, innermost: Option<Unfinished>) -> Fallible<Option<Value>> {
        match innermost {
            Some(Unfinished::List(elements)) => Ok(Some(self.list(&elements, Value::Nil))),
            Some(Unfinished::Complete(list)) => Ok(Some(list)),
            Some(Unfinished::Dotted(_)) => Err(MISPLACED_DOT),
            None if self.has(Fault::StrayBracketSkipped) => Ok(None),
            Some(Unfinished::Quotation) | None => Err(Stop::Error("stray ')'")),
        }
    }

    /// Hands a form to the one around it, or gives it back if it is the outermost.
    fn attach(&mut self, mut form: Value, open: &mut Vec<Unfinished>) -> Fallible<Option<Value>> {
        while open.pop_if(|around| matches!(around, Unfinished::Quotation)).is_some() {
            form = if self.has(Fault::QuoteMarkHoldsPrimitive) && !is_quoted(open) {
                self.special_form(Special::Quote, form)
            } else {
                self.list(&[Value::Symbol(Symbol::QUOTE), form], Value::Nil)
            };
        }
        let Some(around) = open.last_mut() else { return Ok(Some(form)) };
        match around {
            Unfinished::List(elements) => elements.push(form),
            Unfinished::Dotted(front) => *around = Unfinished::Complete(self.list(front, form)),
            _ => return Err(MISPLACED_DOT),
        }
        Ok(None)
    }

    fn atom(&mut self, token: &[u8]) -> Value {
        let is_nil = match () {
            _ if self.has(Fault::NilIsASymbol) => false,
            _ if self.has(Fault::NilIgnoresCase) => token.eq_ignore_ascii_case(b"nil"),
            _ => token == b"nil",
        };
        if is_nil {
            Value::Nil
        } else if let Some(number) = numeral::parse(token, self.switch) {
            Value::Number(self.narrow(number))
        } else {
            Value::Symbol(self.symbols.intern(token, self.switch))
        }
    }
}

fn is_quoted(open: &[Unfinished]) -> bool {
    open.iter().any(|around| matches!(around, Unfinished::Quotation))
}
