//! An fe interpreter with switchable quirks, as a REPL, a file runner and a protocol adapter.

use std::cell::RefCell;
use std::io::{self, BufRead, IsTerminal, Write};
use std::process::{Command, exit};
use std::time::Duration;

use lispec_reference::{FE, Host, Interpreter, Limits};
use serde_json::{Value, json};

pub(crate) struct Mock {
    quirks: Vec<String>,
    fe: Box<dyn Interpreter>,
    prompts: usize,
    errors: usize,
    held_back: RefCell<String>,
}

impl Mock {
    pub(crate) fn main(quirks: Vec<String>) -> ! {
        let mut mock =
            Self { quirks, fe: fresh(), prompts: 0, errors: 0, held_back: RefCell::default() };
        match mock.quirks[0].as_str() {
            "script" => mock.script(),
            "protocol" => mock.protocol(),
            _ => mock.repl(),
        }
        io::stdout().flush().unwrap();
        eprint!("{}", mock.held_back.take());
        exit(0)
    }

    fn has(&self, quirk: &str) -> bool {
        self.quirks.iter().any(|given| given == quirk)
    }

    fn option(&self, name: &str) -> Option<&str> {
        self.quirks.iter().find_map(|given| given.strip_prefix(name)?.strip_prefix('='))
    }

    fn write(&self, text: &str) {
        let text = if self.has("crlf") { &text.replace('\n', "\r\n") } else { text };
        if !self.has("silent-on-a-pipe") || io::stdout().is_terminal() {
            print!("{text}");
            io::stdout().flush().unwrap();
        }
    }

    fn prompt(&mut self) {
        self.prompts += 1;
        let prompt = self.option("prompt").unwrap_or("> ").replace('#', &self.prompts.to_string());
        let prompt =
            prompt.replace('%', &self.errors.to_string()).replace('!', &"!".repeat(self.errors));
        if self.has("prompt-on-stderr") {
            eprint!("{prompt}");
        } else if self.has("joins-outputs") {
            print!("{prompt}");
        } else {
            self.write(&prompt);
        }
    }

    fn echo(&self, line: &str) {
        let typed: Vec<char> = line.trim_end().chars().collect();
        if self.has("echo-redraws") {
            for end in 1..=typed.len() {
                self.write(&format!("\r> {}\x1b[0K\x1b[{end}C", String::from_iter(&typed[..end])));
            }
            self.write("\n");
        } else if self.has("echo-wraps") {
            let rows: Vec<String> = typed.chunks(78).map(String::from_iter).collect();
            self.write(&(rows.join(" \r\n") + "\r\n"));
        } else if self.has("echo") {
            self.write(line);
        }
    }

    fn repl(&mut self) {
        if self.has("banner") {
            self.write("Mock Lisp 1.0\n> type forms; error: messages go elsewhere\n\n");
            eprintln!("error: no start-up file");
        }
        if let Some(path) = self.option("grandchild") {
            #[expect(clippy::zombie_processes, reason = "it is left behind on purpose")]
            let child = Command::new("sleep").arg("600").spawn().unwrap();
            let mut list = std::fs::File::options().append(true).create(true).open(path).unwrap();
            writeln!(list, "{}", child.id()).unwrap();
        }
        let mut pending = String::new();
        self.prompt();
        loop {
            let start = pending.len();
            let at_end = io::stdin().lock().read_line(&mut pending).unwrap() == 0;
            self.echo(&pending[start..]);
            if at_end || FE.syntax.is_complete(&pending) {
                self.answer(&std::mem::take(&mut pending));
                if at_end {
                    eprint!("{}", self.option("stderr-farewell").unwrap_or(""));
                    return self.write(self.option("farewell").unwrap_or(""));
                }
                self.prompt();
            } else {
                self.write(self.option("continuation").unwrap_or(""));
            }
        }
    }

    /// The text and the error of one form. Forms that hold certain words misbehave.
    fn eval(&mut self, form: &str) -> (String, Option<String>) {
        if form.contains("segfault") {
            Command::new("sh").args(["-c", "kill -KILL $PPID"]).status().unwrap();
        } else if form.contains("give-up") {
            eprintln!("error: fatal, giving up");
            exit(3);
        } else if form.contains("vanish") {
            exit(0);
        } else if form.contains("hang") {
            std::thread::sleep(Duration::from_secs(600));
        } else if form.contains("flood") {
            loop {
                self.write(&"flood ".repeat(1000));
            }
        } else if form.contains("overflow") {
            return (String::new(), Some("gc stack overflow".to_owned()));
        } else if form.contains("warn") {
            eprintln!("warning: that is unwise");
        }
        let error = self.fe.answer(form.as_bytes()).err().map(|stop| stop.to_string());
        self.errors += usize::from(error.is_some());
        (String::from_utf8(self.fe.host().take_output()).unwrap(), error)
    }

    /// The same, with the value as it stands in a list.
    fn eval_quoting(&mut self, form: &str) -> (String, Option<String>) {
        if FE.syntax.forms(form).len() != 1 || !FE.syntax.is_complete(form) {
            return self.eval(form);
        }
        let (text, error) = self.eval(&format!("(= mock-value {form}\n)"));
        let Some(printed) = text.strip_suffix("nil\n").filter(|_| error.is_none()) else {
            return (text, error);
        };
        let quote = if self.has("print-quotes") { "\"" } else { "" };
        let printed: String = printed.lines().flat_map(|it| [quote, it, quote, "\n"]).collect();
        let list = self.eval("(list mock-value)").0;
        (format!("{printed}{}\n", &list[1..list.len() - 2]), None)
    }

    fn report(&self, message: &str) {
        let line = format!("{}{message}\n", self.option("error-prefix").unwrap_or("error: "));
        if self.has("errors-on-stdout") {
            self.write(&(line + self.option("after-error").unwrap_or("")));
        } else if self.has("joins-outputs") {
            #[cfg(unix)]
            let unbuffered = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned().unwrap();
            #[cfg(windows)]
            let unbuffered = std::os::windows::io::AsHandle::as_handle(&io::stdout())
                .try_clone_to_owned()
                .unwrap();
            writeln!(std::fs::File::from(unbuffered), "{line}=> a trace").unwrap();
        } else if self.has("some-errors-come-late") && message.contains("pair") {
            std::thread::spawn(move || {
                std::thread::sleep(Duration::from_millis(30));
                eprint!("{line}");
            });
        } else if self.has("errors-come-late") {
            self.held_back.borrow_mut().push_str(&line);
        } else if !(self.has("overlooks-the-end") && message.contains("unclosed")) {
            eprintln!("{line}=> a trace");
        }
    }

    fn answer(&mut self, form: &str) {
        let (mut text, error) =
            if self.has("quotes") { self.eval_quoting(form) } else { self.eval(form) };
        if self.option("hides") == Some(text.trim_end()) {
            text.clear();
        } else if self.option("quoted") == Some(text.trim_end()) {
            text = format!("\"{}\"\n", text.trim_end());
        } else if self.has("drops-spaces") {
            text = text.replace(' ', "");
        }
        if self.has("ones-grow") && text == "1\n" {
            text = "123\n".to_owned();
        }
        if error.is_none() && !text.is_empty() {
            let start = text[..text.len() - 1].rfind('\n').map_or(0, |end| end + 1);
            text.insert_str(start, self.option("value-sign").unwrap_or(""));
        }
        if let Some(message) = error.as_ref().filter(|_| !self.has("errors-on-stdout")) {
            self.report(message);
            return self.write(&text);
        }
        self.write(&text);
        error.inspect(|message| self.report(message));
    }

    fn script(&mut self) {
        let path = self.option("file").unwrap_or(self.quirks.last().unwrap());
        let source = std::fs::read_to_string(path).unwrap();
        if self.has("reads-all-first") && !FE.syntax.is_complete(&source) {
            self.report("unclosed list");
            exit(1);
        }
        let mut status = 0;
        for form in FE.syntax.forms(&source) {
            let (text, error) = self.eval(form);
            self.write(if error.is_some() { &text } else { text.strip_suffix("nil\n").unwrap() });
            if let Some(message) = error {
                self.report(&message);
                if !self.has("carries-on") {
                    status = if self.has("aborts") { 134 } else { 1 };
                    break;
                }
            }
        }
        self.write(self.option("farewell").unwrap_or(""));
        exit(status);
    }

    fn protocol(&mut self) {
        for line in io::stdin().lock().lines() {
            let request: Value = serde_json::from_str(&line.unwrap()).unwrap();
            let input = request["input"].as_str().unwrap_or_default();
            let mut reply = if request["op"] == "reset" {
                self.fe = fresh();
                json!({ "version": if self.has("future") { 2 } else { 1 } })
            } else if input == "pid" {
                json!({ "text": std::process::id().to_string(), "ending": "value" })
            } else if input == "leave" {
                json!({ "text": "bye\n", "ending": "exit", "status": 4 })
            } else if input == "no-text" {
                json!({ "ending": "value" })
            } else {
                match self.eval(input) {
                    (text, None) => json!({ "text": text, "ending": "value" }),
                    (text, Some(message)) => {
                        json!({ "text": text, "ending": "error", "message": message })
                    }
                }
            };
            reply["id"] = if input == "wrong-id" { json!(0) } else { request["id"].clone() };
            self.write(&if input == "chatter" {
                "debug: hello\n".to_owned()
            } else {
                format!("{reply}\n")
            });
        }
    }
}

fn fresh() -> Box<dyn Interpreter> {
    FE.start(Host::capturing(Limits::default()))
}
