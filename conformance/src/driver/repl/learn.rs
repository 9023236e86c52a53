//! Learns a REPL's prompt, echo, line ends and errors, from inputs whose results are known.

use super::Repl;
use super::frame::Frame;
use super::session::{Exchange, Session};
use crate::driver::errors::{ErrorStyle, without_terminal_codes};
use crate::driver::marker::{Marker, salted_word};
use crate::driver::process::{Process, Stdout};
use crate::text::{printable, shortened};
use crate::{External, SetupError};

const ADVICE: &str = "The repl driver needs a command that reads forms from standard input and \
    writes each value on a line.\nGive the arguments that start its REPL. If it only runs files, \
    try `--driver script`.";

const LATE_ADVICE: &str = "Something holds back its standard error, such as a filter, a container \
    or a buffer.\nJoin it to standard output where the interpreter starts: `sh -c 'COMMAND 2>&1'`.";

const PROMPT_ADVICE: &str = "Give the arguments for a plain prompt, or try `--driver script`.";

/// A sum over two lines, and its value.
const TWO_LINES: (&str, &str) = ("(+ 4000\n242)", "4242");

impl Repl {
    pub(in crate::driver) fn connect(external: External) -> Result<Self, SetupError> {
        let (marker, mut frame) = greet(&external)?;
        let mut prober = Prober { external: &external, marker: &marker, session: None };
        let routine = prober.ask(None)?.stderr + &prober.ask(None)?.stderr;
        let mut errors = ErrorStyle::new(&external, &routine);

        learn_prompts(&mut prober, &mut frame)?;
        frame.stderr_farewell = errors.unusual(&prober.session()?.leave()?).to_owned();
        learn_prompt_after_error(&mut prober, &mut frame)?;
        learn_errors(&mut prober, &frame, &mut errors)?;
        // So many errors may have worn the REPL out.
        prober.session = None;
        let last = prober.session()?.finish("(")?;
        frame.farewell = errors.outcome(frame.last_text("(", &last.stdout), &last.stderr).text;
        drop(prober);
        let mut repl = Self { external, marker, frame, errors, batches: false };
        repl.batches = repl.external.may_repeat && repl.can_batch()?;
        Ok(repl)
    }
}

/// Sends three markers and a different one, to see whether and how they come back.
fn greet(external: &External) -> Result<(Marker, Frame), SetupError> {
    let [mut marker, last] = [Marker::new(), Marker::new()];
    let mut process = Process::start(external, &external.command, Stdout::Terminal)?;
    process.send(&(marker.input().repeat(3) + &last.input()));
    let answer = process.wait_for(external.start_timeout(), last.finder())?;
    let output = process.take_stdout(answer.map_or(usize::MAX, |(start, _)| start));
    let raw = String::from_utf8_lossy(&output);

    let lines: Vec<&str> = raw.split_inclusive('\n').collect();
    let sightings: Vec<usize> =
        (0..lines.len()).filter(|&at| lines[at].contains(&marker.word)).collect();
    marker.lines = sightings.len() / 3;
    if answer.is_err() || marker.lines == 0 || !sightings.len().is_multiple_of(3) {
        let mut problem = "did not answer a string with its value".to_owned();
        if let Err(halt) = answer {
            problem += &format!(": it {}", halt.describe(&process.take_stderr()));
        }
        if !raw.trim().is_empty() {
            problem += &format!("\nIt wrote: {}", shortened(raw.trim(), 300));
        }
        return Err(external.unsuitable(printable(&problem), ADVICE));
    }

    // The text from the end of the previous answer up to the word, for the second and the third.
    let gap = |round: usize| {
        let (previous, next) =
            (sightings[round * marker.lines - 1], sightings[round * marker.lines]);
        let text = lines[previous + 1..=next].concat();
        text.split(&marker.word).next().unwrap_or_default().to_owned()
    };
    let answer_line = lines[sightings[marker.lines - 1]];
    let mut frame = Frame {
        crlf: without_terminal_codes(answer_line).ends_with("\r\n"),
        terminal_codes: lines[sightings[0]..].iter().any(|line| line.contains('\x1b')),
        ..Frame::default()
    };
    frame.before_marker = frame.clean(&gap(2));
    frame.numbered = frame.clean(&gap(1)) != frame.before_marker;
    Ok((marker, frame))
}

/// Only what stands before every kind of result is taken for a prompt. A probe that an unfinished
/// interpreter gets wrong teaches nothing, and the examples then show its fault.
fn learn_prompts(prober: &mut Prober<'_>, frame: &mut Frame) -> Result<(), SetupError> {
    let word = salted_word();
    let string = format!("\"{word}\"");
    let answer = frame.clean(&prober.ask(Some(&string))?.stdout);
    frame.echo = answer.lines().filter(|line| line.contains(&word)).count() > 1;

    let (external, (sum, number)) = (prober.external, TWO_LINES);
    let mut text_of = |input: &str| {
        Ok::<_, SetupError>(frame.text(input, &prober.ask(Some(input))?.stdout, true))
    };
    let before = |text: String, result: &str| {
        let lead = text.split_once(result)?.0.trim_end_matches('"');
        Some(if frame.numbered { with_one_digit_per_run(lead) } else { lead.to_owned() })
    };
    let two_lines = text_of(sum)?;
    if two_lines.trim() == sum {
        return Err(external.unsuitable("only repeats its input", ADVICE));
    }
    let before_string = before(text_of(&string)?, &word).unwrap_or_default();
    let before_value = common_start(&before_string, before(text_of(number)?, number));
    let printed = external.dialect.print_line.map(|print| text_of(&format!("({print} {string})")));
    let prompt =
        common_start(before_value, printed.transpose()?.and_then(|text| before(text, &word)));
    let value_sign = &before_value[prompt.len()..];

    let leads = [two_lines, text_of(&format!(";\n{number}"))?].map(|text| before(text, number));
    let extra =
        |lead: &String| Some(lead.strip_prefix(prompt)?.strip_suffix(value_sign)?.to_owned());
    let line_prompts = leads.iter().flatten().filter_map(extra).filter(|extra| !extra.is_empty());
    frame.line_prompts =
        line_prompts.filter(|extra| extra == prompt || !extra.contains('\n')).collect();
    (frame.prompt, frame.value_sign) = (prompt.to_owned(), value_sign.to_owned());
    Ok(())
}

/// A prompt may count the errors, or show the last status. Any other change would pass for output.
fn learn_prompt_after_error(prober: &mut Prober<'_>, frame: &mut Frame) -> Result<(), SetupError> {
    let failing = prober.external.dialect.failing_forms.first();
    let Some(form) = failing.filter(|_| !frame.echo) else { return Ok(()) };
    let Exchange { stdout: error, halt: None, .. } = prober.ask(Some(form))? else { return Ok(()) };
    let Exchange { stdout: next, halt: None, .. } = prober.ask(None)? else { return Ok(()) };
    let fits = |frame: &Frame| {
        frame.before_prompt(&error).is_some() && frame.before_prompt(&next) == Some(0)
    };
    frame.numbered |= !fits(frame);
    match fits(frame) {
        true => Ok(()),
        false => {
            Err(prober.external.unsuitable("changes its prompt after an error", PROMPT_ADVICE))
        }
    }
}

/// An error that arrives after the marker would be put on a later step. That is a race, so it is
/// given several chances to show.
fn learn_errors(
    prober: &mut Prober<'_>,
    frame: &Frame,
    errors: &mut ErrorStyle,
) -> Result<(), SetupError> {
    const TRIES: usize = 16;
    for form in prober.external.dialect.failing_forms {
        for _ in 0..TRIES {
            let Exchange { stdout, stderr, halt } = prober.ask(Some(form))?;
            let text = frame.text(form, &stdout, true);
            let is_silent =
                halt.is_none() && text.trim().is_empty() && errors.is_silent(&text, &stderr);
            let lines = |text: &str| text.matches('\n').count();
            if is_silent
                && lines(errors.unusual(&prober.session()?.leave()?))
                    > lines(&frame.stderr_farewell)
            {
                let problem = "reports an error only after it has answered the next input";
                return Err(prober.external.unsuitable(problem, LATE_ADVICE));
            }
            errors.learn(&text, &stderr);
            if halt.is_some() || errors.is_silent("", &stderr) {
                break;
            }
        }
    }
    Ok(())
}

/// The start that `text` shares with `other`, or all of it if there is no other.
fn common_start(text: &str, other: Option<String>) -> &str {
    let Some(other) = other else { return text };
    let shared = text.chars().zip(other.chars()).take_while(|(ours, theirs)| ours == theirs);
    &text[..shared.map(|(character, _)| character.len_utf8()).sum()]
}

fn with_one_digit_per_run(text: &str) -> String {
    let mut characters: Vec<char> =
        text.chars().map(|c| if c.is_ascii_digit() { '0' } else { c }).collect();
    characters.dedup_by(|next, previous| (*next, *previous) == ('0', '0'));
    characters.into_iter().collect()
}

/// A session that is started again whenever a probe ends it.
struct Prober<'a> {
    external: &'a External,
    marker: &'a Marker,
    session: Option<Session<'a>>,
}

impl<'a> Prober<'a> {
    fn session(&mut self) -> Result<&mut Session<'a>, SetupError> {
        let session = match self.session.take().filter(Session::is_open) {
            Some(session) => session,
            None => Session::open(self.external, self.marker)?.map_err(|(banner, halt)| {
                let fate = halt.describe(&banner.stderr);
                let problem = format!("answers only when more input follows: it {fate}");
                self.external.unsuitable(printable(&problem), ADVICE)
            })?,
        };
        Ok(self.session.insert(session))
    }

    /// The answer to an input, or to a marker alone.
    fn ask(&mut self, input: Option<&str>) -> Result<Exchange, SetupError> {
        let timeout = self.external.timeout;
        let session = self.session()?;
        match input {
            Some(input) => session.exchange(input),
            None => session.mark(timeout),
        }
    }
}
