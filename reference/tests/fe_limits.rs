//! Programs that pass a limit of the fe references end as exhausted, on a small native stack too.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use lispec_reference::{FE, FE_NC, Host, Limit, Limits, Stop};

/// The last line of output, or how the program stopped. The interpreter must stay usable.
fn run_with(limits: impl FnOnce(&mut Limits), program: &str) -> Result<String, Stop> {
    let mut chosen = Limits::default();
    limits(&mut chosen);
    let run = || {
        let mut fe = FE.start(Host::capturing(chosen));
        let result = fe.answer(program.as_bytes());
        let output = String::from_utf8(fe.host().take_output()).unwrap();
        *fe.host().limits_mut() = Limits::default();
        fe.answer(b"(+ 1 2)").unwrap();
        assert_eq!(fe.host().take_output(), b"3\n");
        result.map(|()| output.lines().last().unwrap().to_owned())
    };
    let small = std::thread::Builder::new().stack_size(128 << 10);
    std::thread::scope(|scope| small.spawn_scoped(scope, run).unwrap().join().unwrap())
}

fn limit_with(limits: impl FnOnce(&mut Limits), program: &str) -> Limit {
    match run_with(limits, program) {
        Err(Stop::Exhausted(limit)) => limit,
        other => panic!("not exhausted: {other:?}"),
    }
}

fn limit(program: &str) -> Limit {
    limit_with(|_| {}, program)
}

const TOO_DEEP: Limit = Limit::Depth(200_000);

#[test]
fn recursion_goes_ten_thousand_calls_deep() {
    let program = "(= f (fn (n) (if (is n 0) 0 (+ 1 (f (- n 1)))))) (f 10000)";
    assert_eq!(run_with(|_| {}, program).unwrap(), "10000");
}

#[test]
fn endless_recursion_is_exhausted() {
    assert_eq!(limit("(= f (fn () (f))) (f)"), TOO_DEEP);
    assert_eq!(limit("(= m (mac () (list 'm))) (m)"), TOO_DEEP);
    assert_eq!(limit("(= m (mac () (m))) (m)"), TOO_DEEP);
}

#[test]
fn a_million_brackets_or_quotes_are_exhausted() {
    assert_eq!(limit(&"(".repeat(1_000_000)), TOO_DEEP);
    assert_eq!(limit(&"'".repeat(1_000_000)), TOO_DEEP);
}

#[test]
fn a_deep_chain_is_kept_and_dropped_but_not_printed() {
    let build = "(= i 0) (while (< i 1e6) (= x (list x)) (= i (+ i 1)))";
    assert_eq!(run_with(|_| {}, &format!("{build} (atom x)")).unwrap(), "nil");
    assert_eq!(limit(&format!("{build} x")), TOO_DEEP);
}

#[test]
fn a_cycle_is_not_printed() {
    assert_eq!(limit("(= p (list 1)) (setcdr p p) p"), Limit::Cycle);
    assert_eq!(limit("(= p (list 1)) (setcar p p) (print p)"), Limit::Cycle);
}

#[test]
fn a_function_that_contains_itself_is_not_printed() {
    let mut fe = FE_NC.start(Host::capturing(Limits::default()));
    let program = "(= code (list 'fn nil 1)) (= f ((macro () code))) (setcar (cdr (cdr code)) f) f";
    assert!(matches!(fe.answer(program.as_bytes()), Err(Stop::Exhausted(Limit::Cycle))));
}

#[test]
fn cyclic_code_ends() {
    let with_cycle = |form: &str| format!("(= p (list 'a)) (setcdr p p) ((mac () {form}))");
    let budget = |limits: &mut Limits| (limits.steps, limits.memory) = (1_000_000, 1 << 20);
    assert_eq!(limit_with(budget, &with_cycle("(cons 'do p)")), Limit::Steps(1_000_000));
    assert_eq!(limit_with(budget, &with_cycle("(cons 'list p)")), Limit::Memory(1 << 20));
    assert_eq!(limit(&with_cycle("(list (list 'fn p))")), Limit::Cycle);
    assert_eq!(limit(&with_cycle("(list (list 'mac p))")), Limit::Cycle);
}

#[test]
fn endless_consing_is_exhausted() {
    let program = "(while t (= x (cons 1 x)))";
    assert_eq!(limit_with(|limits| limits.memory = 1 << 20, program), Limit::Memory(1 << 20));
}

#[test]
fn cyclic_garbage_is_freed() {
    let program = "(= i 0) (while (< i 2e5) (let p (list i)) (setcdr p p) (let f nil) \
        (= f (fn () f)) (= i (+ i 1))) i";
    assert_eq!(run_with(|limits| limits.memory = 64 << 10, program).unwrap(), "200000");
}

#[test]
fn output_is_limited() {
    let cap = |limits: &mut Limits| limits.output = 1000;
    assert_eq!(limit_with(cap, "(while t (print 1))"), Limit::Output(1000));
    let doubled = "(= i 0) (while (< i 99) (= x (list x x)) (= i (+ i 1))) x";
    assert_eq!(limit_with(cap, doubled), Limit::Output(1000));
}

#[test]
fn an_empty_loop_sees_the_deadline_and_the_interrupt() {
    let late = run_with(|limits| limits.deadline = Some(Instant::now()), "(while t)");
    assert!(matches!(late, Err(Stop::Timeout)));
    let raised = Arc::new(AtomicBool::new(true));
    assert!(matches!(
        run_with(|limits| limits.interrupt = raised, "(while t)"),
        Err(Stop::Interrupted)
    ));
}
