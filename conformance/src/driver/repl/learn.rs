//! Learns a REPL's prompts and signs, from inputs whose results are known.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use regex::Regex;

use super::Repl;
use super::frame::Frame;
use super::greet::{ADVICE, greet};
use super::prober::Prober;
use super::prompt::{Prompt, last_line};
use super::provoke::provoke;
use super::session::{Session, Sighting, tail};
use crate::driver::External;
use crate::driver::errors::ErrorStyle;
use crate::driver::marker::salted_word;
use crate::implementation::SetupError;
use crate::text::shape;

/// A sum over two lines, and its value.
const TWO_LINES: (&str, &str) = ("(+ 4000\n242)", "4242");

/// How long a prompt is waited for, before the REPL is asked whether it is ready without one. A REPL
/// may leave its prompt out when input is waiting.
const PROMPT_DELAY: Duration = Duration::from_millis(150);

impl Repl {
    pub(in crate::driver) fn connect(external: External) -> Result<Self, SetupError> {
        // Most Lisps take a while to start, so the first run's process starts beside the probes'.
        let is_worth_it = external.dialect.is_unknown() && !external.runs_alone;
        let spare = is_worth_it.then(|| Session::spawn(&external)).transpose()?;
        let started = Instant::now();
        match Self::learn_all(&external) {
            Ok(repl) => Ok(Self { spare: spare.into(), ..repl }),
            // The two may have wanted the same lock or port.
            Err(SetupError::Unsuitable { .. })
                if is_worth_it && started.elapsed() < external.timeout =>
            {
                drop(spare);
                Self::learn_all(&external)
            }
            Err(error) => Err(error),
        }
    }

    fn learn_all(external: &External) -> Result<Self, SetupError> {
        // Markers do not depend on how a wrong reader splits an input, so a specification's examples
        // get them, unless errors lead somewhere that markers do not come back from.
        let mut repl = Self::learn(external, external.dialect.is_unknown())?;
        if repl.aftermath.stuck.is_some() && !external.dialect.is_unknown() {
            repl = Self::learn(external, true)?;
        }
        repl.quotes_strings = repl.learn_quotes()?;
        let is_plain = repl.frame.prompt.is_none() && repl.aftermath.is_plain();
        repl.batches = external.may_repeat && is_plain && repl.can_batch()?;
        Ok(repl)
    }

    fn learn(external: &External, by_prompt: bool) -> Result<Self, SetupError> {
        let started = Instant::now();
        let (mut frame, session) = greet(external)?;
        let start_time = started.elapsed();
        let mut prober = Prober { external, session };
        if by_prompt {
            look_for_prompt(&mut prober, &mut frame)?;
        }
        prober.mark(&frame)?;
        let routine = prober.mark(&frame)?.stderr + &prober.mark(&frame)?.stderr;
        let mut errors = ErrorStyle::new(external, &routine);
        learn_signs(&mut prober, &mut frame)?;
        let aftermath = provoke(&mut prober, &mut frame, &mut errors)?;
        Ok(Self {
            external: external.clone(),
            frame,
            errors,
            aftermath,
            farewell: OnceLock::new(),
            recall: Default::default(),
            spare: Default::default(),
            start_time,
            batches: false,
            skips_values: (!external.dialect.data().spelling.silent.is_empty()).into(),
            waits_left: 8.into(),
            quotes_strings: false,
        })
    }
}

/// Gives `frame` a prompt, if the REPL shows one while it waits, and not only with its next answer.
fn look_for_prompt(prober: &mut Prober<'_>, frame: &mut Frame) -> Result<(), SetupError> {
    let time = prober.external.timeout;
    let has_none = frame.around_marker[0].trim_end_matches(['"', '\'']).trim().is_empty();
    let session = prober.session(frame)?;
    let is_there = |raw: &[u8]| Some(tail(frame, raw)).filter(|tail| !tail.trim().is_empty());
    let mut tails = Vec::new();
    for _ in 0..3 {
        if session.around_marker(frame, time)?.is_err() {
            break;
        }
        _ = session.process.watch(PROMPT_DELAY / if has_none { 3 } else { 1 }, is_there)?;
        let Ok(output) = session.settle(frame, time, |_| Some(Sighting::Known))? else { break };
        session.process.take_stdout(usize::MAX);
        tails.extend((!output.trim().is_empty()).then_some(output));
    }
    let [.., before, last] = &tails[..] else {
        prober.session = None;
        return Ok(());
    };
    if !shape::is_alike(before, last) {
        prober.session = None;
        return Ok(());
    }

    let reads_ahead = reads_ahead(session, time)?;
    session.prompt = last_line(last).to_owned();
    frame.numbered |= before != last;
    frame.prompt = Some(Prompt::new(last, reads_ahead));
    // The first marker takes with it whatever that answer left.
    for _ in 0..2 {
        frame.around_marker = session.around_marker(frame, time)?.unwrap_or_default().into();
        _ = session.await_any_prompt(frame, time)?;
    }
    Ok(())
}

/// A REPL that cannot write its answer asks for no more input, unless something reads for it.
fn reads_ahead(session: &mut Session, time: Duration) -> Result<bool, SetupError> {
    let process = &mut session.process;
    process.pause_stdout(true)?;
    let started = Instant::now();
    process.send(&format!("{}\n", TWO_LINES.1));
    let mut is_taken = process.await_reading(time)?.is_ok();
    // On a loaded machine, that first read shows how long another may take.
    let patience = Duration::from_millis(10).max(started.elapsed() * 10).min(time);
    // It may take one space as it looks past the form for the end of its line.
    for _ in 0..2 {
        if is_taken {
            process.send(" ");
            is_taken = process.await_reading(patience)?.is_ok();
        }
    }
    process.pause_stdout(false)?;
    Ok(is_taken)
}

/// Only what stands before every kind of result is taken for a prompt. A probe that an unfinished
/// interpreter gets wrong teaches nothing, and the examples then show its fault.
fn learn_signs(prober: &mut Prober<'_>, frame: &mut Frame) -> Result<(), SetupError> {
    let (external, (sum, number)) = (prober.external, TWO_LINES);
    let is_unknown = external.dialect.is_unknown();
    let word = salted_word();
    let string = format!("\"{word}\"");
    let mut text_of = |input: &str| {
        let session = prober.session(frame)?;
        // A REPL that answers each line gives more prompts than are waited for.
        session.send_line(input);
        let answer = match frame.prompt.is_some() && input.contains('\n') {
            true => session.mark(frame, external.timeout)?,
            false => session.await_end(frame, external.timeout)?,
        };
        Ok::<_, SetupError>(frame.without_prompts(input, &answer.stdout))
    };
    let even = |lead: &str| if frame.numbered { shape::zeroed(lead) } else { lead.to_owned() };
    let before =
        |text: &str, result: &str| Some(even(text.split_once(result)?.0.trim_end_matches('"')));

    let two_lines = text_of(sum)?;
    if two_lines.trim() == sum {
        return Err(external.unsuitable("only repeats its input", ADVICE));
    }
    let mut leads = vec![before(&text_of(number)?, number)];
    if frame.marker.is_string() {
        leads.push(before(&text_of(&string)?, &word));
    }
    let before_value = leads.into_iter().flatten().reduce(|one, other| common_start(&one, &other));
    let before_value = before_value.unwrap_or_default();
    let opening = match (
        &external.dialect.data().repl.print,
        external.dialect.data().repl.failing.as_deref().unwrap_or_default().first(),
    ) {
        _ if frame.prompt.is_some() || before_value.is_empty() => String::new(),
        (Some(print), _) => match before(&text_of(&format!("({print} {string})"))?, &word) {
            Some(before_output) => common_start(&before_value, &before_output),
            None => before_value.clone(),
        },
        // A sign does not stand before an error.
        (None, failing) => {
            let error = even(&text_of(failing.map_or("", String::as_str))?);
            let shared = common_start(&before_value, &error);
            match shared == before_value {
                true => shared,
                false => shared.trim_end_matches(|c: char| !c.is_whitespace()).to_owned(),
            }
        }
    };
    let sign = &before_value[opening.len()..];

    let mut leads = vec![before(&two_lines, number)];
    if !is_unknown {
        leads.push(before(&text_of(&format!(";\n{number}"))?, number));
    }
    let mut reads_one_line =
        external.dialect.data().repl.one_line == Some(true) && leads[0].is_none();
    if reads_one_line {
        let one_line = even(&text_of(&sum.replace('\n', " "))?);
        reads_one_line =
            !even(&two_lines).contains(one_line.trim().trim_start_matches(&before_value));
    }
    let extra = |lead: &String| Some(lead.strip_prefix(&opening)?.strip_suffix(sign)?.to_owned());
    let line_prompts = leads.iter().flatten().filter_map(extra).filter(|extra| !extra.is_empty());
    let is_prompt = |extra: &String| *extra == opening || !extra.trim_start().contains('\n');
    frame.line_prompts = line_prompts.filter(is_prompt).collect();

    let bare_sign = if is_unknown { sign.trim_start_matches('\n') } else { sign };
    let source =
        if frame.numbered { shape::to_pattern(bare_sign) } else { regex::escape(bare_sign) };
    frame.sign = Regex::new(&source).ok().filter(|_| !bare_sign.is_empty()).map(Arc::new);
    frame.lead = sign[..sign.len() - bare_sign.len()].to_owned();
    (frame.opening, frame.reads_one_line) = (opening, reads_one_line);
    Ok(())
}

fn common_start(text: &str, other: &str) -> String {
    let shared = text.chars().zip(other.chars()).take_while(|(ours, theirs)| ours == theirs);
    shared.map(|(character, _)| character).collect()
}
