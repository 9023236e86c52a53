//! Why a step was not compared.

/// Why a step was not compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Doubt {
    /// The dialect's reference or its folder says that the language leaves it open.
    Unspecified,
    /// It reached a limit on depth, memory or steps.
    Limit,
    /// It gave no answer within a short wait.
    Slow,
    /// A reference crashed on it.
    Crash,
    /// The references disagree.
    Disagreement,
    /// A reference gave another answer when it was asked again.
    Varies,
    /// The answers differ only in an address, a path, or how a value is printed.
    Printing,
    /// The references raise an error, and the dialect leaves wrong programs open.
    WrongProgram,
    /// The driver cannot see what it does.
    Unobserved,
    /// It differed in a process that had run other programs, and not in a fresh one.
    Unrepeated,
    /// It differed, and the time ran out before that was confirmed.
    NoTime,
}

impl Doubt {
    /// The word for it in JSON.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// What the steps have in common, for a reader.
    pub fn reason(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Unspecified => ("unspecified", "unspecified"),
            Self::Limit => ("limit", "at a limit"),
            Self::Slow => ("slow", "too slow"),
            Self::Crash => ("crash", "a crash of the reference"),
            Self::Disagreement => ("disagreement", "the references disagree"),
            Self::Varies => ("varies", "the answer varies"),
            Self::Printing => ("printing", "only the printing differs"),
            Self::WrongProgram => ("wrong-program", "an error, which the language leaves open"),
            Self::Unobserved => ("unobserved", "the driver cannot observe it"),
            Self::Unrepeated => ("unrepeated", "it differs only after other programs"),
            Self::NoTime => ("no-time", "it differs, but there was no time to confirm that"),
        }
    }
}
