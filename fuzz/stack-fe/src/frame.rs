//! The state of an evaluation: the next step, and the frames that wait for its value.

use super::heap::Ref;
use super::symbols::Symbol;
use super::value::{Binary, Env, Operator, Unary, Value};

#[derive(Clone, Copy)]
pub(super) enum Step {
    Eval {
        form: Value,
        env: Env,
        place: Place,
    },
    /// Hand a value to the innermost frame.
    Return(Value),
}

impl Step {
    pub(super) const NIL: Self = Self::Return(Value::Nil);
}

/// Where a form stands, which decides whether a `let` binds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    TopLevel,
    /// Directly in a body, whose frame is then the innermost one.
    Body,
    Operand,
}

/// A call as it stands in the program.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub(super) pair: Ref,
    pub(super) place: Place,
}

/// An evaluation that is waiting for the value of one of its forms.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) wait: Wait,
    /// The forms after the one being evaluated.
    pub(super) rest: Value,
    pub(super) env: Env,
}

/// What the awaited value is.
#[derive(Clone, Copy)]
pub(super) enum Wait {
    Head(Call),
    /// An argument of a function or of `list`. The earlier ones are stacked from `base` up.
    Argument {
        call: Call,
        callee: Value,
        base: usize,
    },
    Expansion(Call),
    Body(Owner),
    Let(Symbol),
    Set(Symbol),
    /// A condition of the `if` that stands at `place`.
    Condition {
        form: Value,
        place: Place,
    },
    And,
    Or {
        form: Value,
    },
    LoopTest(Loop),
    LoopPass(Loop),
    Only(Unary),
    First(Binary),
    Second(Binary, Value),
    /// An operand, with the result so far unless it is the first.
    Operand(Operator, Option<f64>),
    Print {
        is_first: bool,
    },
}

/// The kind of form that a body belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Do,
    Closure,
    Loop,
}

/// A `while` in progress.
#[derive(Clone, Copy)]
pub(super) struct Loop {
    pub(super) condition: Value,
    pub(super) body: Value,
    /// The value and the bindings of the last pass. Only faults look at them.
    pub(super) last_value: Value,
    pub(super) last_env: Env,
}
