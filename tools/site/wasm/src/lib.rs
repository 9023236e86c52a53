//! The references as a WebAssembly module, for `web/reference.js`.
//!
//! Only numbers cross that border, so text goes both ways through one buffer: each function takes
//! its argument from there, and `answer` leaves its result there.

use std::cell::RefCell;

use lispec_reference::{AMALGAM, FE, FE_NC, Host, Interpreter, KEITHLISP, Language, Limits, Stop};

/// A module cannot grow the engine's own stack. In a worker of Chromium's, that runs out between
/// 1,000 and 1,250 levels; `keithlisp/program/recursion` needs about 600.
const DEPTH: usize = 750;

/// More text than this makes a page slow to lay out.
const OUTPUT: usize = 256 << 10;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = RefCell::default();
    static RUNNING: RefCell<Option<(&'static Language, Box<dyn Interpreter>)>> = RefCell::default();
}

/// Gives the buffer this length, and returns its address.
#[unsafe(no_mangle)]
pub extern "C" fn resize(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// Starts a fresh interpreter of the language that the buffer names.
#[unsafe(no_mangle)]
pub extern "C" fn start() {
    let name = BUFFER.take();
    let language =
        [&FE, &FE_NC, &AMALGAM, &KEITHLISP].into_iter().find(|it| it.name.as_bytes() == name);
    let mut limits = Limits::default();
    (limits.depth, limits.output) = (DEPTH, OUTPUT);
    RUNNING.set(language.map(|it| (it, it.start(Host::capturing(limits)))));
}

/// Where the text in the buffer ends: 0 after a whole form, 1 within a form, 2 within a string.
#[unsafe(no_mangle)]
pub extern "C" fn scan() -> u8 {
    let mut scanner = RUNNING.with_borrow(|it| it.as_ref().expect("a start").0.syntax.scanner());
    scanner.feed(&BUFFER.take());
    if scanner.in_string() { 2 } else { u8::from(!scanner.is_complete()) }
}

/// Evaluates the buffer, and returns the length of the result: a line of the ending's name and the
/// length of its detail, then that detail, then what was written.
#[unsafe(no_mangle)]
pub extern "C" fn answer() -> usize {
    RUNNING.with_borrow_mut(|running| {
        let (_, interpreter) = running.as_mut().expect("a start");
        let (ending, detail) = match interpreter.answer(&BUFFER.take()) {
            Ok(()) => ("value", String::new()),
            Err(Stop::Exhausted(limit)) => ("exhausted", limit.to_string()),
            Err(Stop::Exit(status)) => ("exit", status.to_string()),
            Err(other) => ("error", other.to_string()),
        };
        // JavaScript measures a string in UTF-16.
        let mut result = format!("{ending} {}\n{detail}", detail.encode_utf16().count());
        result += &String::from_utf8_lossy(&interpreter.host().take_output());
        let length = result.len();
        BUFFER.set(result.into_bytes());
        length
    })
}
