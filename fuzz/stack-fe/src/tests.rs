//! Checks what the specification leaves to each interpreter: its limits, and surviving them.

use super::{End, Machine};

/// Runs `input` to a limit, and checks that the machine still works afterwards.
fn limit_reached_by(input: &str) -> String {
    let mut machine = Machine::new(Default::default());
    let (_, End::Exhausted(limit)) = machine.answer(input) else { panic!("no limit: {input}") };
    assert_eq!(machine.answer("(+ 1 2)"), ("3\n".into(), End::Value));
    limit
}

#[test]
fn endless_programs_reach_a_limit() {
    assert_eq!(limit_reached_by("(while t)"), "too many steps");
    assert_eq!(limit_reached_by("(= f (fn () (f))) (f)"), "too deeply nested");
    assert_eq!(limit_reached_by("(while t (print 'a-rather-long-name))"), "too much text");
}

#[test]
fn circular_data_reaches_a_limit() {
    let ring = "(= p (list 'a)) (setcdr p p)";
    assert_eq!(limit_reached_by(&format!("{ring} p")), "circular structure");
    assert_eq!(limit_reached_by("(= p (list 1)) (setcar p p) p"), "circular structure");
    assert_eq!(limit_reached_by(&format!("{ring} ((mac () (cons 'list p)))")), "too many steps");
    assert_eq!(limit_reached_by(&format!("{ring} (((mac () (list 'fn p))))")), "too many steps");
}

#[test]
fn hoarding_reaches_a_limit() {
    let mut machine = Machine::new(Default::default());
    let hoard = "(while t (= a (list a 1 2 3 4 5 6 7 8 9)))";
    let full = End::Exhausted("too many objects".into());
    assert!((0..4).any(|_| machine.answer(hoard).1 == full));
}

#[test]
fn deep_data_needs_no_native_stack() {
    let nest = format!("{}a{}", "(".repeat(100_000), ")".repeat(100_000));
    let answer = Machine::new(Default::default()).answer(&format!("'{nest}"));
    assert!(answer == (format!("{nest}\n"), End::Value));
}

#[test]
fn an_answer_stops_at_the_first_error() {
    let mut machine = Machine::new(Default::default());
    let error = End::Error("expected pair, got number".into());
    assert_eq!(machine.answer("(= a 1) (car a) (= a 2)"), ("nil\n".into(), error));
    assert_eq!(machine.answer("a ; and no more"), ("1\n".into(), End::Value));
}
