//! Any bytes can be read, in every dialect, and the scanner agrees with the reader on where forms
//! end. The first byte picks the dialect.
#![no_main]

use lispec_conformance::dialect;
use lispec_reference::{Host, Limits};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&pick, source)) = bytes.split_first() else { return };
    let Some(language) = dialect::ALL[usize::from(pick) % dialect::ALL.len()].language() else {
        return;
    };
    let mut limits = Limits::default();
    limits.steps = 10_000;
    let mut interpreter = language.start(Host::capturing(limits));
    _ = interpreter.answer(&[b"'", source].concat());

    let text = String::from_utf8_lossy(source);
    for form in language.syntax.forms(&text) {
        assert_eq!(language.syntax.forms(form), [form]);
        let result = interpreter.answer(format!("'{form}").as_bytes());
        assert!(language.syntax.is_complete(form) || result.is_err(), "{form:?} was read");
    }
});
