//! Drives an adapter that speaks JSON Lines, as `docs/protocol.md` specifies.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::halt::{Halt, stderr_tail};
use super::process::Process;
use super::{External, form_by_form, pieces};
use crate::implementation::{Ending, Implementation, Instance, Outcome, SetupError, Wait};
use crate::system::Stdout;
use crate::text::{pattern, shortened};

const VERSION: u64 = 1;

const ADVICE: &str = "The protocol driver needs one line of JSON on standard output for each \
    request, flushed, and nothing else there.\nSee docs/protocol.md.";

pub(super) struct Protocol {
    external: External,
    /// Adapters that are between runs.
    idle: Mutex<Vec<Adapter>>,
}

struct Adapter {
    process: Process,
    requests: u64,
    is_alive: bool,
    /// What it wrote to standard error during the last request.
    log: String,
}

#[derive(Deserialize)]
struct ResetReply {
    version: u64,
}

#[derive(Deserialize)]
struct EvalReply {
    text: String,
    #[serde(flatten)]
    ending: ReplyEnding,
}

#[derive(Deserialize)]
#[serde(tag = "ending", rename_all = "lowercase")]
enum ReplyEnding {
    Value,
    Error { message: String },
    Exhausted { message: String },
    Crash { message: String },
    Exit { status: i32 },
}

impl Protocol {
    pub(super) fn connect(external: External) -> Result<Self, SetupError> {
        let protocol = Self { external, idle: Mutex::default() };
        protocol.run(&[])?;
        Ok(protocol)
    }

    /// An adapter in a fresh state: one that is idle and still answers, or else a new one.
    fn fresh_adapter(&self) -> Result<Adapter, SetupError> {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        if let Some(mut adapter) = idle
            && self.reset(&mut adapter)?.is_ok()
        {
            return Ok(adapter);
        }
        let mut process = Process::start(&self.external, &self.external.command, Stdout::Pipe)?;
        process.is_logging = true;
        let mut adapter = Adapter { process, requests: 0, is_alive: true, log: String::new() };
        if let Err(halt) = self.reset(&mut adapter)? {
            let fate = halt.describe(&adapter.process.take_stderr());
            return Err(self.unsuitable(&format!("did not answer the request `reset`: it {fate}")));
        }
        Ok(adapter)
    }

    fn reset(&self, adapter: &mut Adapter) -> Result<Result<(), Halt>, SetupError> {
        let request = json!({ "op": "reset", "dialect": self.external.dialect.name() });
        match self.ask(adapter, request, self.external.start_timeout())? {
            Ok(ResetReply { version: VERSION }) => Ok(Ok(())),
            Ok(ResetReply { version }) => Err(self
                .unsuitable(&format!("speaks version {version} of the protocol, not {VERSION}"))),
            Err(halt) => Ok(Err(halt)),
        }
    }

    fn eval(&self, adapter: &mut Adapter, input: &str, wait: Wait) -> Result<Outcome, SetupError> {
        let request = json!({ "op": "eval", "input": input });
        let reply = self.ask(adapter, request, self.external.step_timeout(wait))?;
        let EvalReply { text, ending } = match reply {
            Ok(reply) => reply,
            Err(halt) => {
                let stderr = adapter.process.take_stderr();
                let mut outcome = halt.outcome(String::new(), &stderr);
                // A program's own exit comes as a reply, so this one is the adapter's death.
                if let Ending::Exit(_) = outcome.ending {
                    outcome.ending = Ending::Crash(halt.describe(&stderr));
                }
                return Ok(outcome);
            }
        };
        adapter.is_alive = !matches!(ending, ReplyEnding::Crash { .. });
        Ok(Outcome::new(
            text,
            match ending {
                ReplyEnding::Value => Ending::Value,
                ReplyEnding::Error { message } => Ending::Error(message),
                ReplyEnding::Exhausted { message } => Ending::Exhausted(message),
                ReplyEnding::Crash { message } => {
                    Ending::Crash(message + &stderr_tail(&adapter.log))
                }
                ReplyEnding::Exit { status } => Ending::Exit(status),
            },
        ))
    }

    fn ask<T: DeserializeOwned>(
        &self,
        adapter: &mut Adapter,
        mut request: Value,
        timeout: Duration,
    ) -> Result<Result<T, Halt>, SetupError> {
        adapter.requests += 1;
        request["version"] = json!(VERSION);
        request["id"] = json!(adapter.requests);
        adapter.process.send(&format!("{request}\n"));

        let mut searched = 0;
        let line_end = |output: &[u8]| {
            let start = std::mem::replace(&mut searched, output.len());
            Some(start + output[start..].iter().position(|&byte| byte == b'\n')? + 1)
        };
        let line = match adapter.process.wait_for(timeout, line_end)? {
            Ok(end) => adapter.process.take_stdout(end),
            Err(halt) => {
                adapter.is_alive = false;
                return Ok(Err(halt));
            }
        };
        adapter.log = adapter.process.take_stderr();
        parse_reply(&line, adapter.requests).map(Ok).map_err(|cause| {
            let reply = shortened(String::from_utf8_lossy(&line).trim_end(), 300);
            let request = shortened(&request.to_string(), 300);
            self.unsuitable(&format!(
                "sent a malformed reply: {cause}\n  request: {request}\n  reply:   {reply}"
            ))
        })
    }

    fn unsuitable(&self, problem: &str) -> SetupError {
        self.external.unsuitable(problem, ADVICE)
    }
}

fn parse_reply<T: DeserializeOwned>(line: &[u8], id: u64) -> Result<T, String> {
    let line = str::from_utf8(line).map_err(|error| format!("not UTF-8 ({error})"))?;
    // JSON allows half of a surrogate pair, which is how Python writes a byte that is not UTF-8.
    let escapes = pattern!(
        r"\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}|(?<half>\\u[dD][89a-fA-F][0-9a-fA-F]{2})|\\."
    );
    let mend = |escape: &regex::Captures<'_>| {
        escape.name("half").map_or(&escape[0], |_| "\u{fffd}").to_owned()
    };
    let mut reply: Value = serde_json::from_str(&escapes.replace_all(line, mend))
        .map_err(|error| format!("not JSON ({error})"))?;
    // JSON has one kind of number.
    for value in reply.as_object_mut().into_iter().flat_map(|keys| keys.values_mut()) {
        if let Some(whole) = value.as_f64().filter(|number| number.fract() == 0.0) {
            *value = json!(whole as i64);
        }
    }
    if reply["id"] != id {
        return Err(format!("`id` must be {id}"));
    }
    T::deserialize(reply).map_err(|error| error.to_string())
}

impl Implementation for Protocol {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        self.run_waiting(inputs, Wait::Full)
    }

    fn run_waiting(&self, inputs: &[&str], wait: Wait) -> Result<Vec<Outcome>, SetupError> {
        Lease { protocol: self, adapter: Some(self.fresh_adapter()?) }.go_on(inputs, wait)
    }

    fn start_instance(&self) -> Result<Option<Box<dyn Instance + '_>>, SetupError> {
        Ok(Some(Box::new(Lease { protocol: self, adapter: Some(self.fresh_adapter()?) })))
    }
}

/// An adapter in use. It goes back among the idle ones, unless something has gone wrong with it.
struct Lease<'a> {
    protocol: &'a Protocol,
    adapter: Option<Adapter>,
}

impl Instance for Lease<'_> {
    fn go_on(&mut self, inputs: &[&str], wait: Wait) -> Result<Vec<Outcome>, SetupError> {
        let (protocol, mut outcomes) = (self.protocol, Vec::<Outcome>::new());
        let Some(mut adapter) = self.adapter.take() else { return Ok(outcomes) };
        for input in inputs {
            if outcomes.last().is_some_and(|last| !last.ending.continues()) {
                break;
            }
            let pieces = pieces(protocol.external.dialect, input);
            outcomes.push(form_by_form(&pieces, |form| protocol.eval(&mut adapter, form, wait))?);
        }
        self.adapter = Some(adapter);
        Ok(outcomes)
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        let mut idle = self.protocol.idle.lock().unwrap_or_else(PoisonError::into_inner);
        idle.extend(self.adapter.take().filter(|adapter| adapter.is_alive));
    }
}
