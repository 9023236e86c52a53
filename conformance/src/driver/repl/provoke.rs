//! Makes a REPL fail on purpose, to learn how it reports an error and where that leaves it.

use std::time::{Duration, Instant};

use super::frame::Frame;
use super::prober::Prober;
use super::prompt::{last_line, may_be_waiting, nested_pattern, whole};
use super::session::{Exchange, Sighting};
use crate::dialect::rows::{self, Row};
use crate::driver::errors::{ErrorStyle, Sample};
use crate::driver::halt::Halt;
use crate::driver::process::Process;
use crate::implementation::SetupError;
use crate::text::{printable, shape, shortened};

const LATE_ADVICE: &str = "Something holds back its standard error, such as a filter, a container \
    or a buffer.\nJoin it to standard output where the interpreter starts: `sh -c 'COMMAND 2>&1'`.";

pub(super) const DEBUGGER_ADVICE: &str = "Give the input that leads back to the top level with \
    `--leave-debugger`, or start the REPL so that it reports an error and goes on.";

/// Where an error leaves a REPL.
#[derive(Default)]
pub(super) struct Aftermath {
    /// Whether any probe was seen to fail.
    pub(super) shows_errors: bool,
    /// The status with which an error may end it.
    pub(super) exit: Option<i32>,
    /// It then writes nothing.
    pub(super) exits_silently: bool,
    /// Patterns for the prompts that it gives after an error, if they are not the usual one.
    pub(super) debugger_prompts: Vec<String>,
    /// The input that leads back from there. Without one, it works there as at the top level.
    pub(super) leave: Option<String>,
    /// What was sent and what came back, if no way is known to go on after an error.
    pub(super) stuck: Option<String>,
    /// A probe kept it busy without a word, or made it write without end.
    pub(super) hangs: bool,
    pub(super) row: Option<&'static Row>,
}

impl Aftermath {
    /// Whether it goes on after an error as before it.
    pub(super) fn is_plain(&self) -> bool {
        self.exit.is_none() && self.debugger_prompts.is_empty() && self.stuck.is_none()
    }
}

pub(super) fn provoke(
    prober: &mut Prober<'_>,
    frame: &mut Frame,
    errors: &mut ErrorStyle,
) -> Result<Aftermath, SetupError> {
    let external = prober.external;
    let mut aftermath = Aftermath::default();
    // The errors that only their words give away, and those that showed otherwise.
    let (mut plain, mut evident) = (Vec::new(), Vec::new());
    for form in external.dialect.data().repl.failing.as_deref().unwrap_or_default() {
        let (exchange, new_prompt) = explore(prober, frame, form)?;
        let text = frame.text(form, &exchange.stdout);
        let sample = Sample { form, text, stderr: exchange.stderr.clone() };
        if plain.is_empty() && evident.is_empty() {
            aftermath.row =
                rows::recognise(external.dialect, &format!("{}{}", sample.stderr, sample.text));
            if let Some(prompt) = &mut frame.prompt {
                prompt.top = aftermath.row.and_then(|row| whole(row.prompt.as_deref()?));
            }
        }
        if let Some(status) = exchange.halt.and_then(Halt::exit_code) {
            aftermath.exit = Some(status);
            aftermath.exits_silently |=
                sample.text.is_empty() && errors.is_silent("", &sample.stderr);
            errors.learn_report(&sample);
            aftermath.row.into_iter().for_each(|row| errors.adopt(external, row));
            evident.push(sample);
        } else if let Some(prompt) = new_prompt {
            errors.learn_report(&sample);
            find_way_back(prober, frame, &mut aftermath, &sample, &prompt)?;
            let row = aftermath.row.filter(|row| row.debugger.is_some());
            if let Some(row) = row {
                errors.adopt(external, row);
            } else if aftermath.leave.is_none() {
                // It may show its level only when that changes.
                plain.push(Sample {
                    form,
                    text: sample.text.clone(),
                    stderr: sample.stderr.clone(),
                });
            }
            evident.push(sample);
            if row.is_some() || aftermath.stuck.is_some() {
                break;
            }
        } else if !external.dialect.is_unknown() && is_a_hang(&exchange, &sample, errors) {
            // That is no debugger but a fault, which the examples will show.
            aftermath.hangs = true;
            break;
        } else if matches!(exchange.halt, Some(Halt::TimedOut(_) | Halt::Reading))
            || !keeps_its_prompt(prober, frame, &exchange)?
        {
            aftermath.stuck = Some(account(&sample, ""));
            prober.session = None;
            plain.push(sample);
            break;
        } else {
            refuse_late_errors(prober, frame, errors, &sample, plain.is_empty())?;
            plain.push(sample);
        }
    }
    aftermath.shows_errors = errors.learn(external, &plain) || !evident.is_empty();
    evident.append(&mut plain);
    errors.verify_pattern(external, &evident)?;
    Ok(aftermath)
}

fn is_a_hang(exchange: &Exchange, sample: &Sample, errors: &ErrorStyle) -> bool {
    match exchange.halt {
        Some(Halt::TimedOut(_)) => {
            sample.text.trim().is_empty() && errors.is_silent("", &sample.stderr)
        }
        halt => matches!(halt, Some(Halt::Flooded)),
    }
}

/// The answer to a failing form, and the prompt after it if that is not the one from before.
fn explore(
    prober: &mut Prober<'_>,
    frame: &Frame,
    form: &str,
) -> Result<(Exchange, Option<String>), SetupError> {
    let Some(prompt) = &frame.prompt else { return Ok((prober.ask(frame, form)?, None)) };
    let (time, can_leave) = (prober.external.timeout, prober.external.leave_debugger.is_some());
    let dialect = prober.external.dialect;
    let session = prober.session(frame)?;
    let previous = session.prompt.clone();
    let is_usual =
        |line: &str| [&previous, &prompt.usual].iter().any(|it| shape::is_alike(line, it));
    session.send_line(form);
    let debugger_of = |stderr: &[u8], output: &str| {
        let row = rows::recognise(dialect, &format!("{}{output}", String::from_utf8_lossy(stderr)));
        row.and_then(|row| whole(row.debugger.as_deref()?))
    };
    let look = |process: &Process| {
        let output = frame.clean(process.stdout());
        let line = last_line(&output);
        let may_end = may_be_waiting(&output) || prompt.at_end(&output, &previous).is_some();
        match may_end.then(|| debugger_of(process.stderr(), &output))? {
            _ if is_usual(line) => Some(Sighting::Known),
            Some(debugger) => debugger.is_match(line).then_some(Sighting::Debugger),
            None => Some(Sighting::Likely),
        }
    };
    let output = match session.settle(frame, time, look)? {
        Ok(output) => output,
        Err(halt) => return Ok((session.remains(frame, halt), None)),
    };
    let is_known = debugger_of(session.process.stderr(), &output).is_some();
    session.process.take_stdout(usize::MAX);
    let stderr = session.process.take_stderr();
    let line = last_line(&output);
    let usual = prompt.at_end(&output, &previous);
    let is_new = match usual {
        _ if is_usual(line) => false,
        // `1> ` ends as `> ` does, but so does an error that has no line end. Only a prompt stays.
        Some(_) if !is_known && !can_leave => {
            _ = session.around_marker(frame, time)?;
            !session.await_any_prompt(frame, time)?.is_ok_and(|next| is_usual(last_line(&next)))
        }
        _ => true,
    };
    let found = if is_new { line } else { usual.unwrap_or(line) };
    session.prompt = found.to_owned();
    let stdout = prompt.cut(&output, found).unwrap_or_default().to_owned();
    Ok((Exchange { stdout, stderr, ..Exchange::default() }, is_new.then(|| found.to_owned())))
}

/// Learns the prompt that an error has led to, and whether the REPL can be used from there.
fn find_way_back(
    prober: &mut Prober<'_>,
    frame: &mut Frame,
    aftermath: &mut Aftermath,
    sample: &Sample,
    new_prompt: &str,
) -> Result<(), SetupError> {
    let external = prober.external;
    let row = aftermath.row.filter(|row| {
        row.debugger.as_deref().and_then(whole).is_some_and(|it| it.is_match(new_prompt))
    });
    let pattern = row.and_then(|row| row.debugger.clone()).unwrap_or(nested_pattern(new_prompt));
    if !aftermath.debugger_prompts.contains(&pattern) {
        aftermath.debugger_prompts.push(pattern);
    }
    if let Some(prompt) = &mut frame.prompt {
        prompt.debugger = whole(&aftermath.debugger_prompts.join("|"));
        let report = if sample.text.is_empty() { "" } else { "\n" };
        let first_level = format!(r"{report}{}\z", regex::escape(new_prompt));
        let entry = row.and_then(|row| row.report.as_deref()).unwrap_or(&first_level);
        prompt.first_level.get_or_insert_with(|| new_prompt.to_owned());
        prompt.entry = prompt.entry.take().or(rows::compiled(Some(entry)));
    }
    aftermath.leave = external.leave_debugger.clone().or(row.and_then(|row| row.leave.clone()));

    if row.is_none() && aftermath.leave.is_some() {
        // Now that the prompt is known, no space is sent before the way out.
        prober.session = None;
        prober.ask(frame, sample.form)?;
    }
    let input = aftermath.leave.as_deref().unwrap_or("1");
    let answer = prober.ask(frame, input)?;
    let prompt = last_line(&answer.prompt);
    let text = frame.text(input, &answer.stdout);
    let works = answer.halt.is_none()
        && match &aftermath.leave {
            Some(_) => frame.prompt.as_ref().is_some_and(|it| !it.is_debugger(prompt)),
            None => text.trim() == input,
        };
    if !works {
        let reply = shortened(&format!("{}{text}{prompt}", answer.stderr), 300);
        let account = account(sample, new_prompt)
            + &format!(
                "\nThere, for `{input}` it wrote:\n  {}",
                reply.trim().replace('\n', "\n  ")
            );
        if external.leave_debugger.is_some() {
            return Err(external.unsuitable(printable(&account), DEBUGGER_ADVICE));
        }
        (aftermath.stuck, aftermath.leave, prober.session) = (Some(account), None, None);
    }
    Ok(())
}

/// What was sent and what came back.
fn account(sample: &Sample, prompt: &str) -> String {
    let seen = shortened(format!("{}{}", sample.stderr, sample.text).trim(), 600);
    format!(
        "does not come back to its usual prompt after an error\nFor `{}` it wrote:\n  {}",
        sample.form,
        format!("{seen}\n{prompt}").trim().replace('\n', "\n  ")
    )
}

/// Where markers end the steps, a prompt may count the errors or show the last status. Any other
/// change would pass for output.
fn keeps_its_prompt(
    prober: &mut Prober<'_>,
    frame: &mut Frame,
    error: &Exchange,
) -> Result<bool, SetupError> {
    if frame.prompt.is_some() || frame.echoes() || error.halt.is_some() {
        return Ok(true);
    }
    let next = prober.mark(frame)?;
    if next.halt.is_some()
        || (!error.is_out_of_shape && !next.is_out_of_shape && next.stdout.is_empty())
    {
        return Ok(true);
    }
    let was_numbered = std::mem::replace(&mut frame.numbered, true);
    Ok(!was_numbered && next.is_out_of_shape && frame.before_marker(&next.stdout) == Some(""))
}

/// An error that arrives after the step has ended would be put on a later one. That is a race, so
/// it is given several chances to show.
fn refuse_late_errors(
    prober: &mut Prober<'_>,
    frame: &Frame,
    errors: &ErrorStyle,
    sample: &Sample,
    is_first: bool,
) -> Result<(), SetupError> {
    const TRIES: usize = 16;
    /// Where errors take long, a filter has little chance to fall behind.
    const BUDGET: Duration = Duration::from_millis(10);
    let started = Instant::now();
    let (mut text, mut stderr) = (sample.text.clone(), sample.stderr.clone());
    for _ in 0..TRIES {
        if text.trim().is_empty() && errors.is_silent(&text, &stderr) {
            let mut lines_at_end = || {
                let stderr = prober.finish(frame, "")?.stderr;
                Ok::<_, SetupError>(errors.unusual(&stderr).matches('\n').count())
            };
            if lines_at_end()? > lines_at_end()? {
                let problem = "reports an error only after it has answered the next input";
                return Err(prober.external.unsuitable(problem, LATE_ADVICE));
            }
        }
        let is_slow = prober.external.dialect.is_unknown() && started.elapsed() > BUDGET;
        if !is_first || is_slow || errors.is_silent("", &stderr) {
            break;
        }
        let again = prober.ask(frame, sample.form)?;
        if again.halt.is_some() {
            break;
        }
        (text, stderr) = (frame.text(sample.form, &again.stdout), again.stderr);
    }
    Ok(())
}
