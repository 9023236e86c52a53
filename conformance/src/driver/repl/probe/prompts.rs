//! Learns whether a REPL shows a prompt while it waits, and whether its reading shows that it does.

use std::time::{Duration, Instant};

use super::Prober;
use crate::driver::repl::frame::Frame;
use crate::driver::repl::prompt::{Prompt, last_line};
use crate::driver::repl::session::{LULL, Session, Sighting, tail};
use crate::implementation::SetupError;
use crate::text::shape;

impl Prober<'_> {
    /// Gives `frame` a prompt, if the REPL shows one while it waits, and not only with its next answer.
    pub(super) fn learn_prompt(&mut self, frame: &mut Frame) -> Result<(), SetupError> {
        if frame.around_marker[0].trim_end_matches(['"', '\'']).trim().is_empty() {
            return Ok(());
        }
        let time = self.external.timeout;
        let session = self.session(frame)?;
        let is_there = |raw: &[u8]| Some(tail(frame, raw)).filter(|tail| !tail.trim().is_empty());
        let mut tails = Vec::new();
        for _ in 0..3 {
            if session.around_marker(frame, time)?.is_err() {
                break;
            }
            _ = session.process.watch(LULL, is_there)?;
            let Ok(output) = session.settle(frame, time, |_| Some(Sighting::Known))? else { break };
            session.process.take_stdout(usize::MAX);
            tails.extend((!output.trim().is_empty()).then_some(output));
        }
        let Some([before, last]) = tails.last_chunk().filter(|[a, b]| shape::is_alike(a, b)) else {
            self.session = None;
            return Ok(());
        };
        frame.reads_ahead = reads_ahead(session, time)?;
        session.prompt = last_line(last).to_owned();
        frame.numbered |= before != last;
        frame.prompt = Some(Prompt::new(last));
        // The first marker takes with it whatever that answer left.
        for _ in 0..2 {
            frame.around_marker = session.around_marker(frame, time)?.unwrap_or_default();
            _ = session.await_any_prompt(frame, time)?;
        }
        Ok(())
    }
}

/// A REPL that cannot write its answer asks for no more input, unless something reads for it. The
/// answer to a number stays to be taken.
pub(super) fn reads_ahead(session: &mut Session, time: Duration) -> Result<bool, SetupError> {
    let process = &mut session.process;
    process.pause_stdout(true)?;
    let started = Instant::now();
    process.send("1\n");
    let mut is_taken = process.await_reading(time)?.is_ok();
    // On a loaded machine, that first read shows how long another may take.
    let enough = (LULL / 10).max(started.elapsed() * 10).min(time);
    // It may take one space as it looks past the form for the end of its line.
    for _ in 0..2 {
        if is_taken {
            process.send(" ");
            is_taken = process.await_reading(enough)?.is_ok();
        }
    }
    process.pause_stdout(false)?;
    Ok(is_taken)
}
