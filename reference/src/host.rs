//! What an interpreter gets from outside: a budget to spend and a place to write.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::event::Event;
use crate::stop::{Limit, Result, Stop};

/// Steps between two looks at the clock, the interrupt flag and the heap.
const STEPS_PER_POLL: u32 = 1024;

/// So many elements, bindings or words of a number take about as long to handle as a step.
const WORK_PER_STEP: usize = 32;

/// The highest that the limit on live data can be set.
const MOST_MEMORY: usize = 1 << 30;

/// The longest text of one printed value. Shared structure can make it exponential in the data.
const VALUE_TEXT: usize = 16 << 20;

/// How much a program may use. Steps and output are counted afresh for each input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Nesting of forms under evaluation, and of data that is read, printed or compared.
    pub depth: usize,
    /// Bytes of live data, up to 1 GiB.
    pub memory: usize,
    /// Evaluation steps; a step is about one argument.
    pub steps: u64,
    /// Bytes written.
    pub output: usize,
    /// When to give up with [`Stop::Timeout`].
    pub deadline: Option<Instant>,
    /// A flag that another thread or a signal handler raises to cause [`Stop::Interrupted`].
    /// It stays raised until its owner lowers it.
    pub interrupt: Arc<AtomicBool>,
    /// Collect garbage at every point where it is allowed. Slow: it tests the collector.
    #[doc(hidden)]
    pub always_collect: bool,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            depth: 200_000,
            memory: 256 << 20,
            steps: u64::MAX,
            output: usize::MAX,
            deadline: None,
            interrupt: Arc::default(),
            always_collect: false,
        }
    }
}

/// How a fork that is the same language underneath spells it.
#[derive(Debug, Default)]
pub struct Spelling {
    /// Built-in names, each with the fork's.
    pub renames: Vec<(String, String)>,
    /// The values that its REPL does not echo, as they are written.
    pub silent: Vec<String>,
}

enum Output {
    Captured(Vec<u8>),
    Streamed(Box<dyn Write>),
}

/// An interpreter's limits and output, and what it has to report besides values.
pub struct Host {
    limits: Limits,
    spelling: &'static Spelling,
    output: Output,
    written: usize,
    /// Steps left until the next poll; never zero between steps.
    fuel: u32,
    steps: u64,
    notes: Vec<&'static str>,
    events: Vec<Event>,
    /// How many more events are wanted.
    room_for_events: usize,
    line: usize,
}

impl Host {
    /// A host that keeps the output for [`take_output`](Self::take_output).
    pub fn capturing(limits: Limits) -> Self {
        Self::new(limits, Output::Captured(Vec::new()))
    }

    /// A host that passes the output on as it is written.
    pub fn streaming(limits: Limits, output: Box<dyn Write>) -> Self {
        Self::new(limits, Output::Streamed(output))
    }

    fn new(limits: Limits, output: Output) -> Self {
        static USUAL: Spelling = Spelling { renames: Vec::new(), silent: Vec::new() };
        let mut host = Self {
            limits,
            spelling: &USUAL,
            output,
            written: 0,
            fuel: 1,
            steps: 0,
            notes: Vec::new(),
            events: Vec::new(),
            room_for_events: 0,
            line: 1,
        };
        host.renew();
        host
    }

    /// The same host, for an interpreter that is to speak as a fork does.
    #[doc(hidden)]
    #[must_use]
    pub fn with_spelling(self, spelling: &'static Spelling) -> Self {
        Self { spelling, ..self }
    }

    /// What a built-in name is called here.
    pub(crate) fn name(&self, usual: &'static str) -> &'static str {
        let renamed = self.spelling.renames.iter().find(|(old, _)| old == usual);
        renamed.map_or(usual, |(_, new)| new)
    }

    /// Writes the value of a top-level form, unless it is one that the REPL keeps to itself.
    pub(crate) fn echo(&mut self, text: &[u8]) -> Result<()> {
        let is_silent = self.spelling.silent.iter().any(|silent| silent.as_bytes() == text);
        if is_silent { Ok(()) } else { self.write_line(text) }
    }

    /// The limits, which may be changed between inputs.
    pub fn limits_mut(&mut self) -> &mut Limits {
        &mut self.limits
    }

    /// What was captured since the last call.
    pub fn take_output(&mut self) -> Vec<u8> {
        match &mut self.output {
            Output::Captured(bytes) => std::mem::take(bytes),
            Output::Streamed(_) => Vec::new(),
        }
    }

    /// Flushes streamed output.
    pub fn flush(&mut self) -> std::io::Result<()> {
        match &mut self.output {
            Output::Captured(_) => Ok(()),
            Output::Streamed(stream) => stream.flush(),
        }
    }

    /// What the program has relied on since the last call, and the language leaves open.
    #[doc(hidden)]
    pub fn take_notes(&mut self) -> Vec<&'static str> {
        std::mem::take(&mut self.notes)
    }

    /// The events since the last call. From now on, up to `most` are kept.
    #[doc(hidden)]
    pub fn take_events(&mut self, most: usize) -> Vec<Event> {
        self.room_for_events = most;
        std::mem::take(&mut self.events)
    }

    pub(crate) fn is_observed(&self) -> bool {
        self.room_for_events > 0
    }

    pub(crate) fn tell(&mut self, event: Event) {
        if self.is_observed() {
            self.room_for_events -= 1;
            self.events.push(event);
        }
    }

    /// The line of a numbered [`Source`](crate::Source) on which the last [`Stop`] arose.
    pub fn line(&self) -> usize {
        self.line
    }

    pub(crate) fn blame(&mut self, line: usize) {
        self.line = line;
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }

    pub(crate) fn renew(&mut self) {
        (self.steps, self.written, self.fuel) = (0, 0, self.tank());
    }

    fn tank(&self) -> u32 {
        if self.limits.always_collect { 1 } else { STEPS_PER_POLL }
    }

    /// Notes that the program relies on something that the language leaves open.
    pub(crate) fn unspecified(&mut self, what: &'static str) {
        if !self.notes.contains(&what) {
            self.notes.push(what);
        }
    }

    /// Counts a step, and now and then looks at the limits.
    pub(crate) fn step(&mut self) -> Result<()> {
        if self.tick() { self.poll() } else { Ok(()) }
    }

    /// Counts work that grows with the data, so that a loop of costly operations is polled in time.
    pub(crate) fn spend(&mut self, work: usize) -> Result<()> {
        if work < WORK_PER_STEP {
            return Ok(());
        }
        (0..work / WORK_PER_STEP).try_for_each(|_| self.step())
    }

    /// Only counts a step. When it returns true, the caller must [`poll`](Self::poll).
    pub(crate) fn tick(&mut self) -> bool {
        self.fuel -= 1;
        self.fuel == 0
    }

    /// Refuels, unless the steps or the time are used up or the user has interrupted.
    pub(crate) fn poll(&mut self) -> Result<()> {
        self.fuel = self.tank();
        self.steps += u64::from(self.fuel);
        let Limits { steps, deadline, interrupt, .. } = &self.limits;
        if interrupt.load(Ordering::Relaxed) {
            Err(Box::new(Stop::Interrupted))
        } else if deadline.is_some_and(|deadline| Instant::now() > deadline) {
            Err(Box::new(Stop::Timeout))
        } else if self.steps > *steps {
            Err(Limit::Steps(*steps).into())
        } else {
            Ok(())
        }
    }

    pub(crate) fn check_depth(&self, depth: usize) -> Result<()> {
        if depth > self.limits.depth { Err(Limit::Depth(self.limits.depth).into()) } else { Ok(()) }
    }

    pub(crate) fn check_memory(&self, live: usize) -> Result<()> {
        let most = self.limits.memory.min(MOST_MEMORY);
        if live > most { Err(Limit::Memory(most).into()) } else { Ok(()) }
    }

    /// Checks the length of a value's text while it is being put together.
    pub(crate) fn check_text(&self, length: usize) -> Result<()> {
        let most = self.limits.output.min(VALUE_TEXT);
        if length > most { Err(Limit::Output(most).into()) } else { Ok(()) }
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.tell(Event::Writes);
        self.written = self.written.saturating_add(bytes.len());
        if self.written > self.limits.output {
            return Err(Limit::Output(self.limits.output).into());
        }
        // Writing much counts as much work, so that a loop of large prints is polled in time.
        let work = u32::try_from(bytes.len() / 64).unwrap_or(u32::MAX);
        self.fuel = self.fuel.saturating_sub(work).max(1);
        match &mut self.output {
            Output::Captured(kept) => kept.write_all(bytes),
            Output::Streamed(stream) => stream.write_all(bytes),
        }
        .map_err(|error| Box::new(Stop::Output(error)))
    }

    pub(crate) fn write_line(&mut self, bytes: &[u8]) -> Result<()> {
        self.write(bytes)?;
        self.write(b"\n")
    }
}
