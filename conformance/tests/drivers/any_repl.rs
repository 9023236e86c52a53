//! The repl driver on a language that it does not know, and transcripts pasted from its REPL.

use std::time::Duration;

use lispec_conformance::dialect::NONE;
use lispec_conformance::{
    Check, Dialect, Document, Ending, Errors, External, Implementation, Outcome, Reading, Report,
    Suite,
};

use crate::{Cases, cases, last_ending, refusal};

pub(crate) const CASES: Cases = cases![
    the_last_value_is_what_was_typed_last,
    a_last_value_that_a_marker_has_replaced_is_not_judged,
    each_step_is_sent_once_whatever_its_names,
    strings_may_be_echoed_in_single_quotes,
    a_prompt_that_comes_in_parts_is_no_output,
    a_line_reader_gets_the_next_input,
    errors_at_run_time_are_learnt_too,
    an_exit_is_an_error_only_with_its_report,
    several_levels_of_a_debugger_are_left,
    a_step_that_is_skipped_hides_no_later_one,
    a_counter_before_values_is_not_disturbed,
    a_lisp_needs_no_strings,
    a_prompt_never_becomes_output,
    output_that_looks_like_a_prompt_ends_no_step,
    a_step_that_reads_does_not_pass,
    a_step_that_reads_the_rest_of_its_line_is_as_if_typed,
    output_after_the_prompt_is_not_judged,
    errors_are_learnt_in_any_words_and_places,
    the_word_error_in_a_value_or_a_warning_is_none,
    a_pattern_adds_to_what_is_learnt,
    a_debugger_is_left_or_explained,
    inputs_are_sent_as_written,
    a_pasted_transcript_passes_and_a_changed_one_fails,
    a_pasted_error_needs_an_error,
    a_limit_passes_only_where_its_report_is_shown,
    blessing_keeps_prompts_and_signs,
];

/// Every way of showing or hiding a prompt, each of which the driver follows differently.
const PACES: [&[&str]; 5] = [&[], &["prompt="], &["holds-back"], &["piped"], &["piped", "prompt="]];

fn external(quirks: &[&str]) -> External {
    let this = std::env::current_exe().unwrap();
    let pipe = ["sh", "-c", "cat | \"$@\"", "sh"].into_iter().filter(|_| quirks.contains(&"piped"));
    let command =
        pipe.chain([this.to_str().unwrap(), "--other-lisp"]).chain(quirks.iter().copied());
    let mut external = External::new(&NONE, command);
    external.timeout = Duration::from_secs(60);
    external
}

fn connect(quirks: &[&str]) -> Box<dyn Implementation + Send> {
    external(quirks).connect().unwrap()
}

#[track_caller]
fn assert_texts(quirks: &[&str], steps: &[(&str, &str)]) {
    let (inputs, texts): (Vec<&str>, Vec<&str>) = steps.iter().copied().unzip();
    let expected = |text: &str| match text.split_once("error: ") {
        Some((text, _)) => (text.to_owned(), "error"),
        None => (text.to_owned(), "value"),
    };
    let found = connect(quirks).run(&inputs).unwrap();
    let found: Vec<_> = found.into_iter().map(|it| (it.text, it.ending.name())).collect();
    assert_eq!(found, texts.into_iter().map(expected).collect::<Vec<_>>(), "{quirks:?}");
}

fn check(repl: &dyn Implementation, errors: Errors, transcript: &str) -> Report {
    let reading = Reading::new(&NONE).with_prompts_of(repl);
    let mut suite = Suite::load(&[""; 0], &reading);
    suite.documents.push(Document::parse("a.md", &format!("```lisp\n{transcript}\n```"), &reading));
    let mut check = Check::default();
    check.errors = errors;
    check.run(&suite, repl).unwrap()
}

/// How many steps pass, and how many do not.
fn tally(repl: &dyn Implementation, transcript: &str) -> (usize, usize) {
    let steps = check(repl, Errors::Any, transcript).steps();
    (steps.passed, steps.failed + steps.skipped)
}

fn the_last_value_is_what_was_typed_last() {
    for (pace, name) in [(PACES[0], "any-name"), (PACES[1], "%"), (PACES[3], "*1")] {
        let last_value = format!("last-value={name}");
        let quirks = [pace, &[&last_value]].concat();
        let (twice, again) = (format!("(* 2 {name})"), format!("(+ 1 {name})"));
        assert_texts(
            &quirks,
            &[
                ("(+ 1 2)", "3\n"),
                (name, "3\n"),
                ("(display \"hi\")", "hi"),
                ("(car 1)", "error: "),
                (&twice, "6\n"),
                (&again, "7\n"),
                ("(+ 10 10)", "20\n"),
            ],
        );
    }
}

fn a_last_value_that_a_marker_has_replaced_is_not_judged() {
    let endings = |quirks: &[&str], inputs: &[&str]| {
        let outcomes = connect(quirks).run(inputs).unwrap();
        Vec::from_iter(outcomes.into_iter().map(|it| (it.text, it.ending.name())))
    };
    let (five, skipped) = (("5\n".to_owned(), "value"), (String::new(), "unobserved"));
    let hidden = ["piped", "prompt=", "last-value=it"];
    assert_eq!(
        endings(&hidden, &["5", "(+ it 1)", "5"]),
        [&five, &skipped, &five].map(Clone::clone)
    );
    // Only a marker brings out what is held back, and none is needed after a whole line.
    let held_back = ["holds-back", "last-value=_"];
    assert_eq!(endings(&held_back, &["5", "_"]), [five.clone(), five.clone()]);
    assert_eq!(endings(&held_back, &["5", "(display 1)", "(+ _ 1)"])[2], skipped);
    // Any marker upsets the numbers of values.
    assert_eq!(endings(&["prompt=", "history"], &["4", "5", "6", "$2"])[3], skipped);
    // Nothing tells of this name, but the marker shows in its value.
    assert_eq!(endings(&["prompt=", "last-value=odd"], &["5", "odd"])[1], skipped);
    // Here the name is the program's own.
    assert_eq!(endings(&hidden[..2], &["(= it 5)", "it"])[1], five);
}

fn each_step_is_sent_once_whatever_its_names() {
    let steps =
        ["(= n 0)", "(= last-answer (fn () 42))", "(last-answer)", "(+ 1 it)", "last-answer"];
    for pace in PACES {
        let log = tempfile::NamedTempFile::new().unwrap();
        let option = format!("log={}", log.path().display());
        connect(&[pace, &[&option, "last-value=it"]].concat()).run(&steps).unwrap();
        let log = std::fs::read_to_string(log).unwrap();
        assert_eq!(Vec::from_iter(log.lines().filter(|it| steps.contains(it))), steps, "{pace:?}");
    }
}

fn strings_may_be_echoed_in_single_quotes() {
    for pace in PACES {
        let steps = [("\"a\"", "'a'\n"), ("(car 1)", "error: "), ("(+ 1 2)", "3\n")];
        assert_texts(&[pace, &["single-quotes"]].concat(), &steps);
    }
}

fn a_prompt_that_comes_in_parts_is_no_output() {
    let steps = [(")", "error: "), ("1", "1\n"), ("(display \"2| in> \")", "2| in> ")];
    assert_texts(&["prompt=#| in> ", "prompts-twice", "holds-back"], &steps);
}

fn a_line_reader_gets_the_next_input() {
    for pace in PACES {
        let mut external = external(&[pace, &["prompt=user> "]].concat());
        external.dialect = Dialect::named("mal").unwrap();
        let outcomes = external.connect().unwrap().run(&["(readline \"my-user> \")", "a b", "1"]);
        assert_eq!(outcomes.unwrap(), ["", "[a b]\n", "1\n"].map(Outcome::value), "{pace:?}");
    }
}

fn errors_at_run_time_are_learnt_too() {
    let quirks = ["errors-on-stdout", "report=Compile error: {}", "other-words-at-run-time"];
    assert_texts(&quirks, &[("(= x (+ 1 nil))", "error: "), ("(car 1)", "error: "), ("1", "1\n")]);
}

fn an_exit_is_an_error_only_with_its_report() {
    assert_eq!(last_ending(&connect(&["exits"]), &["(exit 1)"]), Ending::Exit(1));
    assert_eq!(last_ending(&connect(&["exits"]), &["(car (quit 1))"]).name(), "error");
    assert_eq!(last_ending(&connect(&["dies"]), &["(+ 1 nil)"]).name(), "crash");
}

fn several_levels_of_a_debugger_are_left() {
    let mut external = external(&["debugger", "nested=debug %: "]);
    external.leave_debugger = Some(":up".to_owned());
    let outcomes = external.connect().unwrap().run(&["(twice)", "(+ 1 2)"]).unwrap();
    assert_eq!(outcomes, [Outcome::error("", "first"), Outcome::value("3\n")]);
}

fn a_step_that_is_skipped_hides_no_later_one() {
    let (repl, page) = (connect(&["one-line"]), "> (= s \"a\n  b\")\n```\n```lisp\n> (+ 1 1)\n3");
    let examples = check(&repl, Errors::Any, page).examples();
    assert_eq!((examples.skipped, examples.failed), (1, 1));

    // The skipped step may be why it fails.
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("a.md");
    std::fs::write(&path, format!("```lisp\n{page}\n```\n")).unwrap();
    let blessing = Check::default().bless(&[&path], &Reading::new(&NONE), &repl).unwrap().remove(0);
    assert_eq!(blessing.map(|it| (it.changed, it.unrecorded.len())).unwrap(), (0, 1));
}

fn a_counter_before_values_is_not_disturbed() {
    let repl = connect(&["sign=$# = "]);
    assert_eq!(repl.run(&["5", "(print 6)"]).unwrap(), ["5\n", "6\nnil\n"].map(Outcome::value));
    assert_eq!(
        tally(&repl, "> (+ 1 2)\nexactly: \"$1 = 3\\n\"\n> 4\nexactly: \"$2 = 4\\n\""),
        (2, 0)
    );
    assert_eq!(tally(&repl, "> (+ 1 2)\n$17 = 3\n> 4\n$2 = 5"), (1, 1));
}

fn a_lisp_needs_no_strings() {
    for &pace in &PACES[..3] {
        let quirks = [pace, &["no-strings", "exits"]].concat();
        assert_texts(
            &quirks,
            &[("(= x 31621)", ""), ("x", "31621\n"), ("\"a\"", "error: "), ("x", "31621\n")],
        );
    }
}

fn a_prompt_never_becomes_output() {
    let steps = [
        ("(display \"1\")", "1"),
        ("(car 1)", "error: "),
        ("(display \"5\")", "5"),
        ("(car 2)", "error: "),
        ("(+ 1\n2)", "3\n"),
        ("(ns other)", "nil\n"),
        ("(display \"hi\")", "hi"),
        ("(+ 2 2) ; four", "4\n"),
    ];
    for quirks in [
        &["prompt=[#]> "][..],
        &["prompt=#> ", "continuation=... "],
        &["prompt=\n1 ]=> ", "nested=\n% error> "],
        &["nested=%> ", "errors-on-stdout"],
        &["prompt=@=> "],
        &["prompt=main\n> "],
        &["prompt=>", "continuation=>"],
        &["prompt=Ready\n"],
        &["prompt=In [#]: ", "holds-back"],
    ] {
        assert_texts(quirks, &steps);
    }
}

fn output_that_looks_like_a_prompt_ends_no_step() {
    let steps =
        [("1", "1\n"), ("(tease)", "> gotcha\n"), ("it", "1\n"), ("(display \"> \")", "> ")];
    assert_texts(&["last-value=it"], &steps);
    assert_texts(&["last-value=it", "holds-back"], &steps);
    assert_texts(&["last-value=it", "piped"], &[steps[0], steps[3], steps[0]]);
}

fn a_step_that_reads_does_not_pass() {
    for pace in PACES {
        let mut external = external(pace);
        external.timeout = Duration::from_secs(2);
        let repl = external.connect().unwrap();
        for input in ["(read \"\")", "(read \"> \")"] {
            let outcomes = repl.run(&[input, "1"]).unwrap();
            let [Outcome { ending: Ending::Timeout(why), .. }] = &outcomes[..] else {
                panic!("{pace:?}, {input}: {outcomes:?}");
            };
            assert!(why.contains("read from standard input"), "{pace:?}, {input}: {why}");
        }
    }
}

fn a_step_that_reads_the_rest_of_its_line_is_as_if_typed() {
    assert_texts(&[], &[("(read-line)", "\"\"\n"), ("1", "1\n")]);
}

fn output_after_the_prompt_is_not_judged() {
    let repl = connect(&["piped"]);
    let message = repl.run(&["(tease)"]).unwrap_err().to_string();
    assert!(message.contains("lost its place") && message.contains("gotcha"), "{message}");

    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("a.md");
    std::fs::write(&path, "```\n> (tease)\n1\n> 2\n3\n```").unwrap();
    let refusal = Check::default().bless(&[&path], &Reading::new(&NONE), &repl).err().unwrap();
    assert!(refusal.to_string().contains("a.md:4."), "{refusal}");
}

fn errors_are_learnt_in_any_words_and_places() {
    let steps = [
        ("(= x 1)", ""),
        ("(= y (cdr 5))", "error: "),
        ("(print x (car 2))", "1 error: "),
        ("x", "1\n"),
    ];
    for way in [
        &[][..],
        &["report=; {}\n;   in the top level"],
        &["report=Pech gehabt! {}"],
        &["errors-on-stdout"],
        &["errors-on-stdout", "report=Oops! {}"],
        &["errors-on-stdout", "report=Runtime error: {}\nBacktrace follows"],
        &["exits"],
        &["exits", "errors-on-stdout", "report=fatal: {}"],
    ] {
        for pace in &PACES[..3] {
            assert_texts(&[way, pace].concat(), &steps);
        }
    }
    assert_texts(&["errors-on-stdout", "report=*** - {}"], &steps[..2]);
    assert_texts(
        &["errors-on-stdout", "report={} [failed]"],
        &[("(+ 'a \"b\")", "error: "), (")", "error: ")],
    );
    assert!(
        check(&connect(&["errors-on-stdout", "report={}"]), Errors::Any, "> 1\n1")
            .to_string()
            .contains("no one way")
    );
    assert!(
        check(&connect(&["exits"]), Errors::Any, "> (+ 1 2)\n3")
            .to_string()
            .contains("exits at an error")
    );
}

fn the_word_error_in_a_value_or_a_warning_is_none() {
    for quirks in [&[][..], &["errors-on-stdout"], &["errors-on-stdout", "report=error: {}"]] {
        let inputs = [
            "'my-error:x",
            "(= s \"parse error: none\")",
            "s",
            "(print \"Error: no\")",
            "(warn \"Warning: odd\")",
        ];
        let texts = ["my-error:x\n", "", "parse error: none\n", "Error: no\nnil\n", ""];
        assert_eq!(connect(quirks).run(&inputs).unwrap(), texts.map(Outcome::value), "{quirks:?}");
    }
    assert_texts(
        &["report=Oops! {} warning: x"],
        &[("(warn \"WARNING: odd\")", ""), ("(warn \"Logged\")", ""), ("(car 1)", "error: ")],
    );
    assert_texts(
        &["report={}"],
        &[("(warn \"Warning: odd\")", ""), ("(warn \"note: undefined\")", "error: ")],
    );
}

fn a_pattern_adds_to_what_is_learnt() {
    for place in ["errors-on-stdout", "errors-on-stderr"] {
        let mut external = external(&["report=Oops! {}", place]);
        external.error_pattern = Some("^Fatal".parse().unwrap());
        let inputs = ["(car 1)", "(print (car '(Fatal)) 'mistake)", "(warn \"Ouch\")"];
        let outcomes = external.connect().unwrap().run(&inputs).unwrap();
        assert_eq!(outcomes[0].ending.name(), "error", "{place}");
        assert_eq!(outcomes[1..], [Outcome::error("", "mistake"), Outcome::value("")], "{place}");
    }
}

fn a_debugger_is_left_or_explained() {
    let quirks = ["debugger", "nested=debug: ", "last-value=it"];
    let unknown = connect(&quirks);
    assert_eq!(unknown.run(&["1"]).unwrap(), [Outcome::value("1\n")]);
    let message = unknown.run(&["(car 1)"]).unwrap_err().to_string();
    for part in ["`(lispec-missing 1)`", "debug:", "Unknown command.", "--leave-debugger"] {
        assert!(message.contains(part), "{message}");
    }

    let with = |leave: &str| {
        let mut external = external(&quirks);
        external.leave_debugger = Some(leave.to_owned());
        external
    };
    assert!(refusal(with(":q")).contains("Unknown command."));
    let transcript =
        "> (+ 1 2)\n3\n> (car 1)\nError: expected pair, got number\ndebug: :top\n> it\n3";
    assert_eq!(tally(&with(":top").connect().unwrap(), transcript), (3, 0));
}

fn inputs_are_sent_as_written() {
    let forms = ["{:a 1 :b 2}", "#C(1 1)", "\\(", "#'a", "#inst \"2020\""];
    let echoes = forms.map(|form| format!("{form}\n"));
    assert_eq!(connect(&[]).run(&forms).unwrap(), echoes.map(Outcome::value));
    for pace in &PACES[..3] {
        assert_texts(
            &[pace, &["one-line"][..]].concat(),
            &[("(+ 1 ; one\n   2)", "3\n"), ("4", "4\n")],
        );
    }
    let outcomes = connect(&["one-line"]).run(&["\"a\nb\""]).unwrap();
    assert_eq!(outcomes[0].ending.name(), "unobserved");
}

fn a_pasted_transcript_passes_and_a_changed_one_fails() {
    let transcript = "$ other-lisp\nOther Lisp 2.0\nlisp:1> (+ 1\n... 2)\n-> 3\nlisp:2> (display \"hi\")\n\
        hilisp:3> (display \"ho\")\nho\nlisp:4> (car 1)\n; expected pair, got number\n\
        lisp:9> (print 7)\n7\n-> nil\nlisp:10>\nlisp:11> (exit)\n$";
    let quirks = ["prompt=lisp:#> ", "continuation=... ", "sign=-> ", "report=; {}\n; at line 1"];
    for quirks in [&quirks[..], &[&["prompt="], &quirks[..]].concat()] {
        let repl = connect(quirks);
        assert_eq!(tally(&repl, transcript), (6, 0), "{quirks:?}");
        for (right, wrong) in [
            ("-> 3", "-> 4"),
            ("hil", "hal"),
            ("ho\n", ""),
            ("\n7\n", "\n"),
            ("; expected pair, got number\n", ""),
        ] {
            assert_eq!(tally(&repl, &transcript.replace(right, wrong)), (5, 1), "{right}");
        }
    }
    assert_eq!(tally(&connect(&[]), "> (= x 1)\n>\n> (display \"a\")\na> (+ x 1)\n2\n>"), (3, 0));
}

fn a_pasted_error_needs_an_error() {
    let repl =
        connect(&["report=Traceback (most recent call last):\n  line 7\n  1\nTypeError: {}"]);
    let passes = |errors, input: &str, shown: &str| {
        check(&repl, errors, &format!("> {input}\n{shown}")).conforms()
    };
    let elided = "Traceback (most recent call last):\n  ...\nTypeError: expected pair, got number";
    for shown in
        [elided, "TypeError: expected pair, got number", "error: expected pair, got number"]
    {
        assert!(passes(Errors::Exact, "(car 1)", shown), "{shown}");
        assert!(!passes(Errors::Any, "(car nil)", shown), "{shown}");
    }
    assert!(passes(Errors::Any, "(car 1)", "ValueError: other words"));
    assert!(!passes(Errors::Exact, "(car 1)", "ValueError: other words"));
    for shown in ["1", "", "...", "[..]", "error", "TypeError: x\n5"] {
        assert!(!passes(Errors::Any, "(car 1)", shown), "{shown}");
    }
}

fn a_limit_passes_only_where_its_report_is_shown() {
    let repl = connect(&["report=Stack overflow: {}"]);
    assert_eq!(
        tally(&repl, "> (= x 1)\n> (car 1)\nStack overflow: expected pair, got number\n> x\n1"),
        (3, 0)
    );
    assert_eq!(check(&repl, Errors::Any, "> (car 1)\nerror: any").steps().inconclusive, 1);
}

fn blessing_keeps_prompts_and_signs() {
    let repl = connect(&["prompt=#;#> ", "sign=;Value: "]);
    let document = |first: &str, second: &str| {
        format!(
            "```\n1;1> (+ 1 2)\n;Value: {first}\n2;2> (display \"hi\")\n{second}\n3;3> 4\n4\n```\n"
        )
    };
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("a.md");
    std::fs::write(&path, document("4", "ho")).unwrap();
    let blessings = Check::default().bless(&[&path], &Reading::new(&NONE), &repl).unwrap();
    blessings[0].as_ref().unwrap().write().unwrap();
    assert_eq!(std::fs::read_to_string(path).unwrap(), document("3", "hi"));
}
