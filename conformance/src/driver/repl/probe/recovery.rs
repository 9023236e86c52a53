//! Makes a REPL fail on purpose, to learn how it reports an error and where that leaves it.

use super::Prober;
use crate::dialect::rows;
use crate::driver::errors::{ErrorStyle, Sample};
use crate::driver::halt::Halt;
use crate::driver::process::Process;
use crate::driver::repl::frame::Frame;
use crate::driver::repl::profile::Profile;
use crate::driver::repl::prompt::{last_line, may_be_waiting, nested_pattern, whole};
use crate::driver::repl::session::{Exchange, Sighting};
use crate::driver::{External, indented};
use crate::implementation::SetupError;
use crate::text::shape;

const LATE_ADVICE: &str = "Something holds back its standard error, such as a filter, a container \
    or a buffer.\nJoin it to standard output where the interpreter starts: `sh -c 'COMMAND 2>&1'`.";

pub(in crate::driver::repl) const DEBUGGER_ADVICE: &str = "Give the input that leads back to the top \
    level with `--leave-debugger`, or start the REPL so that it reports an error and goes on.";

/// How often the first error is repeated to see whether it comes late. Behind `sed`, about every second does.
const REPEATS: usize = 16;

impl Prober<'_> {
    pub(super) fn learn_recovery(&mut self, profile: &mut Profile) -> Result<(), SetupError> {
        let dialect = self.external.dialect;
        // The errors that only their words give away.
        let mut plain = Vec::new();
        for (index, form) in dialect.keys().repl.failing.iter().enumerate() {
            let (exchange, new_prompt) = self.explore(&profile.frame, form)?;
            let (text, stderr) = (profile.frame.text(form, &exchange.stdout), &exchange.stderr);
            let sample = Sample { form, text, stderr: stderr.clone(), must_fail: index == 0 };
            if index == 0 {
                profile.row = rows::recognise(dialect, &sample.report());
                if let Some(prompt) = &mut profile.frame.prompt {
                    prompt.top = profile.row.and_then(|row| whole(row.prompt.as_deref()?));
                }
            }
            let is_silent = sample.text.trim().is_empty() && profile.errors.is_silent(stderr);
            if let Some(status) = exchange.halt.and_then(Halt::exit_code) {
                // One that has survived errors, and now dies with other words, has crashed.
                let survived = plain.first().filter(|it: &&Sample| it.report().contains(' '));
                let label = |it: &Sample| it.report().split(' ').next().map(str::to_owned);
                if survived.is_none_or(|first| label(first) == label(&sample)) {
                    profile.recovery.exit = Some(status);
                    profile.errors.learn_evident(&sample, profile.row);
                }
            } else if let Some(prompt) = new_prompt {
                let row = profile.row.filter(|row| row.debugger.is_some());
                profile.errors.learn_evident(&sample, row);
                self.find_way_back(profile, &sample, &prompt)?;
                // It may show its level only when that changes.
                plain.extend(profile.recovery.leave.is_none().then_some(sample));
                if row.is_some() || profile.recovery.stuck.is_some() {
                    break;
                }
            } else if exchange.halt.is_some_and(|halt| halt.is_endless(is_silent)) {
                // That is no debugger but a fault, which the examples will show.
                profile.recovery.hangs = index == 0;
                break;
            } else if matches!(exchange.halt, Some(Halt::TimedOut(_) | Halt::Reading))
                || !self.keeps_its_prompt(&mut profile.frame, &exchange)?
            {
                // If it has come back from other errors, only the steps with this kind will fail.
                profile.recovery.stuck = plain.is_empty().then(|| account(&sample, ""));
                self.session = None;
                plain.push(sample);
                break;
            } else if exchange.halt.is_none() {
                if index == 0 {
                    self.refuse_late_errors(&profile.frame, &profile.errors, &sample)?;
                }
                plain.push(sample);
            }
        }
        profile.errors.learn(self.external, plain, profile.row);
        Ok(())
    }

    /// The answer to a failing form, and the prompt after it if that is not the one from before.
    fn explore(
        &mut self,
        frame: &Frame,
        form: &str,
    ) -> Result<(Exchange, Option<String>), SetupError> {
        let Some(prompt) = &frame.prompt else { return Ok((self.ask(frame, form)?, None)) };
        let (external, session) = (self.external, self.session(frame)?);
        let previous = session.prompt.clone();
        let is_usual =
            |line: &str| [&previous, &prompt.usual].iter().any(|it| shape::is_alike(line, it));
        session.send_line(form);
        let debugger_of = |stderr: &[u8], output: &str| {
            let seen = format!("{}{output}", String::from_utf8_lossy(stderr));
            whole(rows::recognise(external.dialect, &seen)?.debugger.as_deref()?)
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
        let output = match session.settle(frame, external.timeout, look)? {
            Ok(output) => output,
            Err(halt) => return Ok((session.abandon(frame, halt), None)),
        };
        let is_told = debugger_of(session.process.stderr(), &output).is_some()
            || external.leave_debugger.is_some();
        session.process.take_stdout(usize::MAX);
        let stderr = session.process.take_stderr();
        let (line, usual) = (last_line(&output), prompt.at_end(&output, &previous));
        let is_new = match usual {
            _ if is_usual(line) => false,
            // `1> ` ends as `> ` does, but so does an error that has no line end. Only a prompt stays.
            Some(_) if !is_told => {
                _ = session.around_marker(frame, external.timeout)?;
                let next = session.await_any_prompt(frame, external.timeout)?;
                !next.is_ok_and(|next| is_usual(last_line(&next)))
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
        &mut self,
        Profile { row, frame, recovery, .. }: &mut Profile,
        sample: &Sample,
        new_prompt: &str,
    ) -> Result<(), SetupError> {
        let told = &self.external.leave_debugger;
        let row = row.filter(|row| {
            row.debugger.as_deref().and_then(whole).is_some_and(|it| it.is_match(new_prompt))
        });
        let pattern =
            row.and_then(|row| row.debugger.clone()).unwrap_or(nested_pattern(new_prompt));
        if !recovery.debugger_prompts.contains(&pattern) {
            recovery.debugger_prompts.push(pattern);
        }
        if let Some(prompt) = &mut frame.prompt {
            prompt.debugger = whole(&recovery.debugger_prompts.join("|"));
            let report = if sample.text.is_empty() { "" } else { "\n" };
            let first_level = format!(r"{report}{}\z", regex::escape(new_prompt));
            let entry = row.and_then(|row| row.report.as_deref()).unwrap_or(&first_level);
            prompt.first_level.get_or_insert_with(|| new_prompt.to_owned());
            prompt.entry = prompt.entry.take().or(rows::compiled(Some(entry)));
        }
        recovery.leave = told.clone().or(row.and_then(|row| row.leave.clone()));

        if row.is_none() && told.is_some() {
            // Now that the prompt is known, no space is sent before the way out.
            self.session = None;
            self.ask(frame, sample.form)?;
        }
        let input = recovery.leave.as_deref().unwrap_or("1");
        let answer = self.ask(frame, input)?;
        let (text, prompt) = (frame.text(input, &answer.stdout), last_line(&answer.prompt));
        let works = match &recovery.leave {
            Some(_) => !frame.is_debugger(prompt),
            None => text.trim() == input,
        };
        if !works || answer.halt.is_some() {
            let reply = indented(input, &format!("{}{text}{prompt}", answer.stderr));
            let account = account(sample, new_prompt) + &reply;
            if told.is_some() {
                return Err(self.external.unsuitable(&account, DEBUGGER_ADVICE));
            }
            (recovery.stuck, recovery.leave, self.session) = (Some(account), None, None);
        }
        Ok(())
    }

    /// Where markers end the steps, a prompt may count the errors or show the last status. Any other
    /// change would pass for output.
    fn keeps_its_prompt(
        &mut self,
        frame: &mut Frame,
        error: &Exchange,
    ) -> Result<bool, SetupError> {
        if frame.prompt.is_some() || frame.echoes() || error.halt.is_some() {
            return Ok(true);
        }
        let next = self.mark(frame)?;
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
        &mut self,
        frame: &Frame,
        errors: &ErrorStyle,
        sample: &Sample,
    ) -> Result<(), SetupError> {
        let (mut text, mut stderr) = (sample.text.clone(), sample.stderr.clone());
        for _ in 0..REPEATS {
            if errors.is_silent(&stderr) {
                break;
            }
            let again = self.ask(frame, sample.form)?;
            if again.halt.is_some() {
                return Ok(());
            }
            (text, stderr) = (frame.text(sample.form, &again.stdout), again.stderr);
        }
        if !text.trim().is_empty() || !errors.is_silent(&stderr) {
            return Ok(());
        }
        // Either the report is still on its way, or there is none: a fresh process shows which.
        let time = self.external.timeout;
        let mut lines_at_end = || {
            let stderr = self.session(frame)?.finish(frame, "", time)?.stderr;
            Ok::<_, SetupError>(errors.unusual(&stderr).matches('\n').count())
        };
        if !errors.is_silent(&sample.stderr) || lines_at_end()? > lines_at_end()? {
            return Err(late_errors(self.external));
        }
        Ok(())
    }
}

/// What was sent and what came back.
fn account(sample: &Sample, prompt: &str) -> String {
    let seen = indented(sample.form, &format!("{}\n{prompt}", sample.report()));
    format!("does not come back to its usual prompt after an error{seen}")
}

pub(in crate::driver::repl) fn late_errors(external: &External) -> SetupError {
    external.unsuitable("reports an error only after it has answered the next input", LATE_ADVICE)
}
