//! What a driver knows of a REPL beyond its outcomes, so that a pasted transcript can be read.

/// The prompts of a REPL, and what a report should say about it. Prompts are regular expressions.
#[derive(Clone, Debug, Default)]
pub struct ReplInfo {
    /// The command that each fresh run has to start, if there is one.
    pub command: Vec<std::ffi::OsString>,
    /// The file name of its command.
    pub(crate) program: String,
    /// Its prompts at the top level.
    pub(crate) prompts: Vec<String>,
    /// The first lines of a prompt that has several.
    pub(crate) lines_before_prompt: Vec<String>,
    /// It shows no prompt on a pipe, so a document's prompts may be those it shows on a terminal.
    pub(crate) hides_prompt: bool,
    /// What it writes before each further line of an input, as plain text.
    pub(crate) continuations: Vec<String>,
    pub(crate) debugger_prompts: Vec<String>,
    /// Matches the start of what the debugger takes for a command.
    pub(crate) debugger_commands: Option<String>,
    /// The input that leaves the debugger.
    pub(crate) leave: Option<String>,
    /// An error ends it, and with it what the step had done.
    pub exits_at_errors: bool,
    /// A form that should fail kept it busy, or made it write without end.
    pub(crate) hangs_at_errors: bool,
    /// One process can run many programs, one after the other.
    pub can_be_shared: bool,
    /// What limits the verdicts on it.
    pub(crate) caveats: Vec<String>,
}
