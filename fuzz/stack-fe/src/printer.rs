//! Writes values as text, and implements `print`.

use std::collections::HashSet;

use super::fault::Fault;
use super::frame::{Step, Wait};
use super::heap::{Pair, Ref};
use super::symbols::Symbol;
use super::value::{Env, Fallible, Stop, Value};
use super::{MAX_TEXT, Machine, numeral};

/// A part of a list that has still to be written.
enum Part {
    Element(Value),
    /// What follows an element, up to and including the closing bracket.
    Rest(Value),
}

impl Machine {
    pub(super) fn start_print(&mut self, forms: Value, env: Env) -> Fallible<Step> {
        if !self.is_finished(forms) {
            return self.eval_next(Wait::Print { is_first: true }, forms, env);
        }
        if !self.has(Fault::EmptyPrintWritesNothing) {
            self.write(b"\n")?;
        }
        Ok(Step::NIL)
    }

    pub(super) fn resume_print(
        &mut self,
        is_first: bool,
        value: Value,
        rest: Value,
        env: Env,
    ) -> Fallible<Step> {
        let spaces_late = self.has(Fault::PrintSpacesLate);
        if spaces_late && !is_first {
            self.write(b" ")?;
        }
        self.write_value(value)?;
        if self.is_finished(rest) {
            self.write(b"\n")?;
            return Ok(self.nil_unless(Fault::PrintGivesValue, value));
        }
        let at_line_start = self.text.last().is_none_or(|&byte| byte == b'\n');
        if !(spaces_late || self.has(Fault::PrintSkipsLeadingSpace) && at_line_start) {
            self.write(b" ")?;
        }
        self.eval_next(Wait::Print { is_first: false }, rest, env)
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Fallible<()> {
        if self.text.len() + bytes.len() > MAX_TEXT {
            return Err(Stop::Exhausted("too much text"));
        }
        self.text.extend_from_slice(bytes);
        Ok(())
    }

    pub(super) fn write_value(&mut self, value: Value) -> Fallible<()> {
        match value {
            Value::Pair(_) => self.write_list(value),
            _ => self.write_atom(value, false),
        }
    }

    fn write_list(&mut self, list: Value) -> Fallible<()> {
        let mut seen = HashSet::new();
        // Each part comes with the number of pairs on the way to it.
        let mut parts = vec![(Part::Element(list), 0)];
        while let Some((part, distance)) = parts.pop() {
            // A path longer than the heap has passed some pair twice.
            if distance > self.heap.len() {
                return Err(Stop::Exhausted("circular structure"));
            }
            let (lead, at) = match part {
                Part::Element(Value::Pair(at))
                    if self.has(Fault::DeepListElided) && parts.len() >= 16
                        || self.has(Fault::SharingTakenForCycle) && !seen.insert(at) =>
                {
                    self.write(b"...")?;
                    continue;
                }
                Part::Element(Value::Pair(at)) if let Some(form) = self.abbreviated(at) => {
                    self.write(b"'")?;
                    parts.push((Part::Element(form), distance + 1));
                    continue;
                }
                Part::Rest(Value::Pair(_)) if self.has(Fault::LongListElided) && distance >= 64 => {
                    self.write(b" ...)")?;
                    continue;
                }
                Part::Element(Value::Pair(at)) => (b"(", at),
                Part::Rest(Value::Pair(at)) => (b" ", at),
                Part::Element(atom) => {
                    self.write_atom(atom, true)?;
                    continue;
                }
                Part::Rest(tail) => {
                    self.write_tail(tail)?;
                    continue;
                }
            };
            let Pair { car, cdr } = self.heap.pair(at)?;
            self.write(lead)?;
            parts.extend([(Part::Rest(cdr), distance + 1), (Part::Element(car), distance + 1)]);
        }
        Ok(())
    }

    /// The `x` of a `(quote x)` that is to be written as `'x`.
    fn abbreviated(&self, at: Ref) -> Option<Value> {
        if !self.has(Fault::QuotationAbbreviated) {
            return None;
        }
        let first = self.heap.pair(at).ok()?;
        let second = self.heap.pair(first.cdr.expect_pair().ok()?).ok()?;
        (first.car == Value::Symbol(Symbol::QUOTE) && second.cdr.is_nil()).then_some(second.car)
    }

    fn write_tail(&mut self, tail: Value) -> Fallible<()> {
        if !tail.is_nil() {
            self.write(b" . ")?;
            self.write_atom(tail, !self.has(Fault::TailStringUnquoted))?;
        }
        self.write(b")")
    }

    fn write_atom(&mut self, atom: Value, in_list: bool) -> Fallible<()> {
        let text = match atom {
            Value::Nil if in_list && self.has(Fault::InnerNilAsBrackets) => b"()".into(),
            Value::Nil => b"nil".into(),
            Value::Number(number) => numeral::format(number, self.switch).into_bytes(),
            Value::Symbol(symbol) => self.symbols.name(symbol).into(),
            Value::String(at) if in_list => self.quoted(self.heap.string(at)?),
            Value::String(at) if self.has(Fault::StringUsedAsFormat) => {
                String::from_utf8_lossy(self.heap.string(at)?).replace("%%", "%").into_bytes()
            }
            Value::String(at) => self.heap.string(at)?.into(),
            Value::Func(_) => b"[func]".into(),
            Value::Macro(_) => b"[macro]".into(),
            Value::Prim(_) => b"[prim]".into(),
            Value::Pair(_) => b"[pair]".into(),
        };
        self.write(&text)
    }

    fn quoted(&self, bytes: &[u8]) -> Vec<u8> {
        let mut text = vec![b'"'];
        for &byte in bytes {
            match byte {
                b'"' if !self.has(Fault::InnerQuoteUnescaped) => text.extend(b"\\\""),
                b'\\' if self.has(Fault::BackslashEscaped) => text.extend(b"\\\\"),
                b'\n' if self.has(Fault::LineEndEscaped) => text.extend(b"\\n"),
                _ => text.push(byte),
            }
        }
        text.push(b'"');
        text
    }
}
