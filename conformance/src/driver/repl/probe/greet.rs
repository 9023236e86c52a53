//! The first words with a REPL: whether it is one, and which marker comes back from it.

use super::{ADVICE, Prober};
use crate::dialect::rows;
use crate::driver::halt::Halt;
use crate::driver::indented;
use crate::driver::marker::Marker;
use crate::driver::repl::frame::Frame;
use crate::driver::repl::session::Session;
use crate::driver::terminal::without_terminal_codes;
use crate::implementation::SetupError;
use crate::text::shape;

/// The start of a number that fits in 16 bits, and is written in full by every `%g`.
pub(super) const SMALL_NUMBER: &str = "316";

/// The starts of numbers that a program is less likely to write.
const LARGE_NUMBERS: [&str; 2] = ["9182736", "81726"];

/// Whether two markers come back in the same way, but for `quotes`, and so neither within an error.
fn is_alike(one: &Frame, other: &Frame, quotes: &[char]) -> bool {
    let bare = |frame: &Frame| {
        let [before, after] = &frame.around_marker;
        [before.trim_end_matches(quotes), after.trim_start_matches(quotes)].map(shape::zeroed)
    };
    one.marker.lines == other.marker.lines && (one.echoes() || bare(one) == bare(other))
}

/// Why markers did not come back.
struct Silence {
    problem: String,
    /// The time ran out, and nothing at all had come.
    is_total: bool,
}

impl Prober<'_> {
    /// A frame with the best marker that the REPL takes.
    pub(super) fn greet(&mut self, markers: bool, on_a_console: bool) -> Result<Frame, SetupError> {
        let with = |marker| Frame::new(marker, markers, on_a_console);
        let number = match self.rounds(with(Marker::number(SMALL_NUMBER)), None)? {
            Ok(frame) => frame,
            Err(Silence { mut problem, is_total }) => {
                // An unfinished interpreter may get numbers wrong, and strings right.
                if !is_total && let Ok(frame) = self.rounds(with(Marker::string()), None)? {
                    return Ok(frame);
                }
                let start = rows::of_program(self.external.dialect, &self.external.command);
                let start = start.filter_map(|row| row.start.as_ref()).next();
                problem.extend(start.map(|command| format!("\nIts REPL is started so: {command}")));
                return Err(self.external.unsuitable(&problem, ADVICE));
            }
        };
        let mut best = None;
        for marker in [Marker::string()].into_iter().chain(LARGE_NUMBERS.map(Marker::number)) {
            let quotes: &[char] = if marker.is_string() { &['"', '\''] } else { &[] };
            let frame = self.rounds(with(marker), Some(&number))?;
            best = frame.ok().filter(|it| is_alike(it, &number, quotes));
            if best.is_some() {
                break;
            }
        }
        // A specification's examples may give the quote another meaning.
        if !markers {
            let plain = best.as_ref().unwrap_or(&number);
            let quoted = self.rounds(with(plain.marker.quoted()), Some(&number))?;
            best = quoted.ok().filter(|quoted| is_alike(quoted, plain, &[])).or(best);
        }
        Ok(best.unwrap_or(number))
    }

    /// Sends the marker of `frame` three times, to see whether and how it comes back. One more shows the end: of
    /// the kind that is `known` to work, if there is one.
    fn rounds(
        &mut self,
        mut frame: Frame,
        known: Option<&Frame>,
    ) -> Result<Result<Frame, Silence>, SetupError> {
        let (time, word) = (self.external.start_timeout(), frame.marker.word(0));
        let mut session =
            self.session.take().map_or_else(|| Session::start(self.external, &frame), Ok)?;
        let mut last = known.unwrap_or(&frame).marker.clone();
        session.process.send(&(frame.marker.input(0).repeat(3) + &last.input(1)));
        let mut answer = session.process.watch(time, last.finder(1))?;
        let output = session.process.stdout();
        let raw = output[..answer.map_or(output.len(), |(start, _)| start)].to_vec();
        let text = String::from_utf8_lossy(&raw);

        let lines: Vec<&str> = text.split_inclusive('\n').collect();
        let sightings: Vec<usize> =
            (0..lines.len()).filter(|&at| lines[at].contains(&word)).collect();
        frame.marker.lines = sightings.len() / 3;
        if known.is_none() && answer.is_ok() && frame.echoes() {
            last.lines = frame.marker.lines;
            answer = session.process.watch(time, last.finder(1))?;
        }
        let is_answered =
            answer.is_ok() && frame.marker.lines > 0 && sightings.len().is_multiple_of(3);
        session.process.take_stdout(answer.map_or(0, |(_, end)| end));
        let stderr = session.process.take_stderr();
        // A marker that is an error may have left the REPL in its debugger.
        let is_as_before = |known: &Frame| {
            let line = |text: &str| shape::zeroed(text.rsplit('\n').next().unwrap_or_default());
            // An error on standard error leaves only its prompt here, before the next.
            let usual = line(&known.around_marker[0]);
            line(&known.clean(&raw)).trim_end_matches(&usual).is_empty()
        };
        self.session =
            Some(session).filter(|_| answer.is_ok() && known.map_or(is_answered, is_as_before));
        if !is_answered {
            let mut problem = "did not answer a number with its value".to_owned();
            problem.extend(answer.err().map(|halt| format!(": it {}", halt.describe(&stderr))));
            problem += &indented(frame.marker.input(0).trim_end(), &text);
            let is_total = raw.is_empty() && matches!(answer, Err(Halt::TimedOut(_)));
            return Ok(Err(Silence { problem, is_total }));
        }

        let count = frame.marker.lines;
        frame.crlf = without_terminal_codes(lines[sightings[count - 1]]).ends_with("\r\n");
        frame.terminal_codes = lines[sightings[0]..].iter().any(|line| line.contains('\x1b'));
        // The text from the end of the previous answer on, before the word and after it.
        let around = |round: usize| {
            let text = lines[sightings[round * count - 1] + 1..=sightings[round * count]].concat();
            let (before, after) = text.split_once(&word).unwrap_or_default();
            [before, after].map(|part| frame.clean(part.as_bytes()))
        };
        let [second, third] = [1, 2].map(around);
        // A prompt that begins with a number counts something, if not inputs: free cells, say.
        let is_a_count = third[0].trim_start().starts_with(|c: char| c.is_ascii_digit());
        (frame.numbered, frame.around_marker) = (second[0] != third[0] || is_a_count, third);
        Ok(Ok(frame))
    }
}
