//! A second fe interpreter, written from the specification alone, with faults that can be switched
//! on.
//!
//! It shares no code with the reference and is built differently: a loop over a stack of frames,
//! with its objects in an arena. With no fault it is an example of somebody else's interpreter.
//! With one, it is a port that has a known mistake, by which the specification and the fuzzer can
//! be measured.
//!
//! To follow the right path, start at `eval` and take every `has(Fault::..)` as false.
//!
//! Use it as `lispec_fuzz::StackFe`. What this crate exports serves that, and may change in any release.

mod arithmetic;
mod call;
mod collector;
mod control;
mod eval;
mod fault;
mod frame;
mod heap;
mod lexer;
mod lists;
mod macros;
mod numeral;
mod primitives;
mod printer;
mod reader;
mod symbols;
#[cfg(test)]
mod tests;
mod value;
mod variables;
#[cfg(test)]
mod witnesses;

pub use self::fault::{Fault, Switch};
use self::frame::Frame;
use self::heap::Heap;
use self::lexer::Lexer;
use self::symbols::Symbols;
use self::value::{Env, Fallible, Stop, Value};

const MAX_FRAMES: usize = 10_000;
const MAX_STEPS: u32 = 2_000_000;
const MAX_OBJECTS: usize = 1_000_000;
const MAX_TEXT: usize = 1 << 20;

/// How an answer ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    /// Every form gave a value.
    Value,
    /// A form failed, with this message.
    Error(String),
    /// A form reached this limit of the machine.
    Exhausted(String),
    /// A fault led to what would be a segmentation fault in C.
    Crash(String),
}

impl From<Stop> for End {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Error(message) => Self::Error(message.into()),
            Stop::WrongType { expected, got } => {
                Self::Error(format!("expected {expected}, got {got}"))
            }
            Stop::Exhausted(limit) => Self::Exhausted(limit.into()),
            Stop::Dangling => Self::Crash("use of a collected object".into()),
        }
    }
}

/// One interpreter, with its globals.
pub struct Machine {
    switch: Switch,
    heap: Heap,
    symbols: Symbols,
    /// What is waiting for a value, innermost last.
    frames: Vec<Frame>,
    /// The arguments evaluated so far, for all unfinished calls.
    arguments: Vec<Value>,
    /// What the current answer has written.
    text: Vec<u8>,
    steps_left: u32,
    residue: Residue,
}

/// What a faulty machine carries past an error. A sound one leaves it empty.
#[derive(Default)]
struct Residue {
    env: Env,
    depth: usize,
    globals: Vec<Value>,
}

impl Machine {
    /// Starts an interpreter that makes the given mistakes.
    pub fn new(switch: Switch) -> Self {
        Self {
            switch,
            heap: Heap::default(),
            symbols: Symbols::new(),
            frames: Vec::new(),
            arguments: Vec::new(),
            text: Vec::new(),
            steps_left: 0,
            residue: Residue::default(),
        }
    }

    /// Reads, evaluates and echoes each form of `input`, up to the first that gives no value.
    ///
    /// Returns all that was written. The globals last from one call to the next, however it ends.
    pub fn answer(&mut self, input: &str) -> (String, End) {
        self.steps_left = MAX_STEPS;
        let end = match self.repl(input) {
            Ok(()) => End::Value,
            Err(stop) => {
                self.unwind();
                stop.into()
            }
        };
        let text = String::from_utf8_lossy(&self.text).into_owned();
        self.text.clear();
        (text, end)
    }

    fn repl(&mut self, input: &str) -> Fallible<()> {
        let mut lexer = Lexer::new(input, self.switch);
        while let Some(form) = self.read(&mut lexer)? {
            if self.has(Fault::ErrorRestoresGlobals) {
                self.residue.globals.clone_from(&self.symbols.globals);
            }
            let value = self.run(form)?;
            self.residue.globals.clear();
            self.write_value(value)?;
            self.write(b"\n")?;
        }
        Ok(())
    }

    /// Abandons the form that was being evaluated.
    fn unwind(&mut self) {
        if self.has(Fault::ErrorKeepsLocals) {
            self.residue.env = self.frames.last().and_then(|frame| frame.env);
        }
        if self.has(Fault::ErrorLeaksDepth) {
            self.residue.depth += self.frames.len();
        }
        if self.has(Fault::ErrorRestoresGlobals) {
            let saved = self.residue.globals.drain(..);
            self.symbols.globals.iter_mut().zip(saved).for_each(|(now, old)| *now = old);
        }
        if self.has(Fault::ErrorDropsUnfinishedLine) {
            let line_end = self.text.iter().rposition(|&byte| byte == b'\n');
            self.text.truncate(line_end.map_or(0, |at| at + 1));
        }
        self.frames.clear();
        self.arguments.clear();
    }

    /// Counts one step. Every loop over data that may be circular must call this.
    fn spend(&mut self) -> Fallible<()> {
        self.steps_left =
            self.steps_left.checked_sub(1).ok_or(Stop::Exhausted("too many steps"))?;
        Ok(())
    }

    fn has(&self, fault: Fault) -> bool {
        self.switch.has(fault)
    }
}
