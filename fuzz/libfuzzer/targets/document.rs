//! Any text can be read as a document, and any outcome that is written reads back as itself. The
//! first byte picks the format and the options.
#![no_main]

use lispec_conformance::{Document, Errors, Outcome, Reading, Verdict, dialect, write_transcript};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&pick, rest)) = bytes.split_first() else { return };
    let (pick, text) = (usize::from(pick), String::from_utf8_lossy(rest));
    let mut reading = Reading::new(dialect::ALL[pick / 32 % dialect::ALL.len()]);
    reading.run_unprompted = pick & 8 != 0;
    reading.bare_results = pick & 16 != 0;
    let names = ["a.md", "b.md", "a.rst", "a.txt", "a.org", "a.adoc", "a.texi", "a.mal"];
    let document = Document::parse(names[pick % 8], &text, &reading);
    let line_count = text.matches(['\n', '\r']).count() + 1;
    for step in document.examples.iter().flat_map(|example| &example.steps) {
        assert!((1..=line_count).contains(&step.line));
        step.expected.judge(&Outcome::value("1\n2\n"), Errors::Exact);
    }

    let (input, output) = text.split_once('\n').unwrap_or((&text, ""));
    for outcome in [Outcome::value(output), Outcome::error(output, "a message")] {
        let written = write_transcript(reading.dialect, [(input, &outcome)]);
        let document = Document::parse("a.md", &written, &reading);
        assert_eq!(document.errors, [], "{written}");
        let step = &document.examples[0].steps[0];
        assert_eq!(step.input, input, "{written}");
        assert_eq!(step.expected.judge(&outcome, Errors::Exact), Verdict::Passed, "{written}");
        let longer = Outcome::new(format!("{output}x\n"), outcome.ending);
        assert_eq!(step.expected.judge(&longer, Errors::Exact), Verdict::Failed, "{written}");
    }
});
