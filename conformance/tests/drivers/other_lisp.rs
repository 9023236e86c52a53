//! The REPL of a Lisp that lispec knows nothing of: fe underneath, with the ways of others.

use std::io::{self, BufRead, Write};
use std::process::exit;
use std::time::Duration;

use lispec_reference::{FE, Host, Interpreter, Limits, Syntax};

pub(crate) struct OtherLisp {
    quirks: Vec<String>,
    fe: Box<dyn Interpreter>,
    inputs: usize,
    history: Vec<String>,
    level: usize,
    namespace: String,
}

impl OtherLisp {
    pub(crate) fn main(quirks: Vec<String>) -> ! {
        let fe = FE.start(Host::capturing(Limits::default()));
        let namespace = "user".to_owned();
        let mut lisp = Self { quirks, fe, inputs: 0, history: Vec::new(), level: 0, namespace };
        println!("Other Lisp 2.0");
        loop {
            lisp.prompt();
            let mut form = read_line();
            while !lisp.has("one-line") && !Syntax::COMMON.is_complete(&form) {
                lisp.write(lisp.option("continuation").unwrap_or(""));
                form += &read_line();
            }
            if let Some(log) = lisp.option("log") {
                let mut log = std::fs::File::options().append(true).open(log).unwrap();
                writeln!(log, "{}", form.trim()).unwrap();
            }
            if lisp.has("prompts-twice") && form.trim() != ")" {
                lisp.write(&format!("{}|out> ", lisp.inputs));
            }
            lisp.answer(form.trim());
        }
    }

    fn has(&self, quirk: &str) -> bool {
        self.quirks.iter().any(|given| given == quirk)
    }

    fn option(&self, name: &str) -> Option<&str> {
        self.quirks.iter().find_map(|given| given.strip_prefix(name)?.strip_prefix('='))
    }

    /// With `holds-back`, a line shows only once it has ended, as with C's stdio.
    fn write(&self, text: &str) {
        print!("{text}");
        if !self.has("holds-back") {
            io::stdout().flush().unwrap();
        }
    }

    fn prompt(&mut self) {
        self.inputs += 1;
        let nested = self.option("nested").filter(|_| self.level > 0);
        let prompt = nested.or(self.option("prompt")).unwrap_or("> ");
        let prompt = prompt.replace('#', &self.inputs.to_string()).replace('@', &self.namespace);
        self.write(&prompt.replace('%', &self.level.to_string()));
    }

    fn answer(&mut self, form: &str) {
        let argument = |name: &str| form.strip_prefix(name)?.strip_suffix(')');
        if self.level > 0 && self.has("debugger") {
            match form {
                ":top" => self.level = 0,
                ":up" => self.level -= 1,
                _ => self.write("Unknown command.\n"),
            }
        } else if self.has("no-strings") && form.contains('"') {
            self.fail("cannot read a double quote");
        } else if let Some(text) = argument("(display ") {
            self.write(text.trim_matches('"'));
        } else if let Some(text) = argument("(warn ") {
            eprintln!("{}", text.trim_matches('"'));
        } else if let Some(name) = argument("(ns ") {
            self.namespace = name.to_owned();
            self.value("nil\n");
        } else if form == "(read-line)" {
            self.value("\"\"\n");
        } else if let Some(question) = argument("(readline ") {
            self.write(question.trim_matches('"'));
            self.value(&format!("[{}]\n", read_line().trim_end()));
        } else if let Some(question) = argument("(read") {
            self.write(question.trim().trim_matches('"'));
            let line = std::iter::repeat_with(read_line).find(|line| !line.trim().is_empty());
            self.value(line.unwrap().trim_start());
        } else if form == "(tease)" {
            self.prompt();
            std::thread::sleep(Duration::from_millis(300));
            self.write("gotcha\n");
        } else if form == "(exit)" {
            exit(0);
        } else if let Some(number) = form.strip_prefix('$').filter(|_| self.has("history")) {
            self.value(&self.history[number.parse::<usize>().unwrap() - 1].clone());
        } else if form == "(exit 1)" {
            exit(1);
        } else if form == "(twice)" {
            self.fail("first");
            self.fail("second");
        } else if form.contains("(+ 1 nil)") && self.has("dies") {
            eprintln!("Traceback: the host has failed");
            exit(1);
        } else if form.contains("(+ 1 nil)") && self.has("other-words-at-run-time") {
            self.write("[chunk 7] cannot add nil\n");
        } else if form == ")" && self.has("prompts-twice") {
            self.fail("stray )");
        } else if let Some(text) = form.trim_start_matches('\'').strip_prefix('"')
            && self.has("single-quotes")
        {
            self.value(&format!("'{}'\n", text.trim_end_matches('"')));
        } else if form.starts_with(['{', '#', '\\']) {
            self.value(&format!("{form}\n"));
        } else {
            self.evaluate(form);
        }
    }

    fn evaluate(&mut self, form: &str) {
        let name = self.option("last-value").unwrap_or("last-value").to_owned();
        let result = self.fe.answer(format!("(= {name} {form}\n)").as_bytes());
        let printed = String::from_utf8(self.fe.host().take_output()).unwrap();
        self.write(printed.strip_suffix("nil\n").filter(|_| result.is_ok()).unwrap_or(&printed));
        match result {
            Err(stop) => self.fail(&stop.to_string()),
            Ok(()) if form.starts_with("(= ") => {}
            Ok(()) => {
                self.fe.answer(name.as_bytes()).unwrap();
                let value = String::from_utf8(self.fe.host().take_output()).unwrap();
                self.value(&value);
            }
        }
    }

    fn value(&mut self, text: &str) {
        self.history.push(text.to_owned());
        let sign = self.option("sign").unwrap_or("").replace('#', &self.history.len().to_string());
        self.write(&(sign + text));
    }

    fn fail(&mut self, message: &str) {
        let report = self.option("report").unwrap_or("Error: {}").replace("{}", message) + "\n";
        match self.has("errors-on-stdout") {
            true => self.write(&report),
            false => eprint!("{report}"),
        }
        if self.has("exits") {
            io::stdout().flush().unwrap();
            exit(1);
        }
        self.level += 1;
    }
}

fn read_line() -> String {
    let mut line = String::new();
    if io::stdin().lock().read_line(&mut line).unwrap() == 0 {
        io::stdout().flush().unwrap();
        exit(0);
    }
    line
}
