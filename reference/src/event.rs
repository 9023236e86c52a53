//! What a reference tells an observer as it evaluates. It is the same for every language, and changes
//! nothing that a program does.

/// One thing that happened.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "each variant says what its fields are")]
pub enum Event {
    /// A call begins. `site` tells its form from others.
    Call { site: usize, operands: usize, is_dotted: bool },
    /// The innermost call has found what it calls: a primitive by its usual name, or a kind of value.
    Applies(&'static str),
    /// The innermost call is a macro's, and this is to be evaluated in its place.
    Expands(Datum),
    /// The innermost call ends, with a value or without.
    Ends(Option<Datum>),
    /// A form that is no call has this value.
    Atom(Datum),
    /// The innermost call has made a frame, in which it evaluates its body. Only Amalgam has frames.
    Enters { frame: usize },
    /// A local variable is made. `place` tells it from others of its name.
    Binds { name: Name, place: usize },
    /// A variable is read or assigned. A global has no place.
    Uses { name: Name, place: Option<usize>, is_assigned: bool },
    /// Something is written.
    Writes,
}

/// The name of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    /// What tells it from others.
    pub id: usize,
    /// It has a value at the start.
    pub is_built_in: bool,
}

impl Name {
    /// The name `id`, where the first `built_ins` names are those that have values at the start.
    pub(crate) fn new(id: usize, built_ins: usize) -> Self {
        Self { id, is_built_in: id < built_ins }
    }
}

/// A value, as far as an observer sees it.
#[derive(Clone, Copy, Debug)]
pub struct Datum {
    /// Its type, in the words of the language.
    pub kind: &'static str,
    /// Its size, if it is a number that a float can hold.
    pub number: Option<f64>,
    /// A condition with this value holds.
    pub is_true: bool,
    /// The frame that it closes over, if it has one.
    pub home: Option<usize>,
}
