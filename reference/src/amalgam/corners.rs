//! Noticing when a program meets a defect of an original, or something that is unspecified.
//!
//! Nothing here changes what a program does.

use super::evaluation::{Unwind, wrong_type};
use super::frames::Env;
use super::value::Value;
use super::{BUILT_INS, BuiltIn, Machine, name};
use crate::Note;
use crate::stop::{Result, Stop};

/// How many forms are looked at to prove that a call's arguments mean the same in two frames.
const LONGEST_PROOF: usize = 32;

#[derive(Default)]
pub(super) struct Watch {
    /// The originals have one flag for all loops. Each raises it at its start and lowers it at its
    /// end, unless that is an error.
    pub(super) loop_flag: bool,
    /// The form being read has opened a bracket, so a token has room to be read as several.
    pub(super) in_brackets: bool,
    /// The error under way is one that release 0.2.0 passes around as a value.
    error_is_value: bool,
    /// Spares further proofs once one has failed.
    arguments_noted: bool,
}

impl Watch {
    pub(super) fn begin_form(&mut self) {
        *self = Self { loop_flag: self.loop_flag, ..Self::default() };
    }
}

impl Machine {
    pub(super) fn corner(&mut self, rule: &'static str) {
        self.host.note(Note::Corner(rule));
    }

    pub(super) fn unspecified(&mut self, what: &'static str) {
        self.host.note(Note::Unspecified(what));
    }

    /// The error for a value of the wrong kind that the originals may take for the right one.
    pub(super) fn lookalike(&mut self, expected: &str, got: Value) -> Box<Stop> {
        self.unspecified("a value of another kind in place of a name, key, string or vector");
        wrong_type(expected, got)
    }

    /// Marks one of the errors that the originals report themselves, and do not leave to Python.
    pub(super) fn reported(&mut self, error: Box<Stop>) -> Box<Stop> {
        self.watch.error_is_value = true;
        error
    }

    #[cold]
    pub(super) fn watch_operand(&mut self, unwind: &Unwind) {
        if matches!(unwind, Unwind::Leave) {
            self.corner("loop/leaves-from-argument");
        }
    }

    #[cold]
    pub(super) fn watch_midway(&mut self, unwind: &Unwind) {
        match unwind {
            Unwind::Leave => self.corner("loop/leaves-at-once"),
            Unwind::Stop(_) if self.watch.error_is_value => self.corner("error/stops-special-form"),
            Unwind::Stop(_) => {}
        }
    }

    /// The originals allow `break` and `return` by marking whatever has those names.
    pub(super) fn watch_loop_start(&mut self, env: Env) -> Result<()> {
        self.watch.loop_flag = true;
        for name in [name::BREAK, name::RETURN] {
            if self.look_up(name, env)? != Some(Value::BuiltIn(name)) {
                self.unspecified("a loop where `break` or `return` has been rebound");
            }
        }
        Ok(())
    }

    pub(super) fn watch_loop_value(&mut self, value: Value) -> Result<()> {
        if let Value::Vector(id) = value {
            let items = self.heap.items(id);
            if self.is_map(&items)? && super::maps::find(&items, name::PAYLOAD).is_some() {
                self.corner("loop/ignores-values");
            }
        }
        Ok(())
    }

    pub(super) fn watch_leaving(&mut self) {
        match (self.loops > 0, self.watch.loop_flag) {
            (true, false) => self.corner("loop/nested"),
            (false, true) => self.corner("loop/ended-by-error"),
            _ => {}
        }
    }

    /// The originals evaluate the arguments of a closure in its `home`.
    pub(super) fn watch_arguments(&mut self, args: &[Value], caller: Env, home: Env) -> Result<()> {
        if home == Env::TOP || home == caller || self.watch.arguments_noted {
            return Ok(());
        }
        if !self.mean_the_same(args, [caller, home], &mut { LONGEST_PROOF })? {
            self.watch.arguments_noted = true;
            self.corner("closure/arguments");
        }
        Ok(())
    }

    fn mean_the_same(&mut self, forms: &[Value], envs: [Env; 2], left: &mut usize) -> Result<bool> {
        for &form in forms {
            let Some(fewer) = left.checked_sub(1) else { return Ok(false) };
            *left = fewer;
            let is_same = match form {
                Value::Symbol(name) => {
                    self.look_up(name, envs[0])? == self.look_up(name, envs[1])?
                }
                Value::Vector(id) => self.mean_the_same(&self.heap.items(id), envs, left)?,
                Value::Call(id) => {
                    let items = self.heap.items(id);
                    self.ignores_frame(&items, envs[0])?
                        && self.mean_the_same(&items, envs, left)?
                }
                _ => true,
            };
            if !is_same {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a call is to a built-in that sees nothing but the values of its arguments.
    fn ignores_frame(&mut self, call: &[Value], env: Env) -> Result<bool> {
        let [Value::Symbol(head), ..] = *call else { return Ok(false) };
        let Some(Value::BuiltIn(id)) = self.look_up(head, env)? else { return Ok(false) };
        Ok(matches!(BUILT_INS[id as usize].1, BuiltIn::Function(_)))
    }

    /// The originals make `frame` the home of any function that comes out of it.
    pub(super) fn watch_result(&mut self, result: Value, frame: Env) {
        let is_moved = match result {
            Value::Function(id) => self.heap.functions[id].home != frame,
            other => matches!(other, Value::BuiltIn(_)),
        };
        if is_moved {
            self.corner("closure/returned-unchanged");
        }
    }
}
