//! No Amalgam program may crash or hang the reference.

use std::time::Instant;

use lispec_reference::{AMALGAM, Echo, Host, Limit, Limits, Source, Stop};

const MILLION: usize = 1_000_000;

fn limits(change: impl FnOnce(&mut Limits)) -> Limits {
    let mut limits = Limits::default();
    change(&mut limits);
    limits
}

/// The last line that `program` writes. It runs on a small stack, and the interpreter must still
/// work afterwards.
fn run(limits: Limits, program: &str) -> Result<String, Stop> {
    let body = || {
        let mut amalgam = AMALGAM.start(Host::capturing(limits));
        let result = amalgam.answer(program.as_bytes());
        let output = String::from_utf8_lossy(&amalgam.host().take_output()).into_owned();
        *amalgam.host().limits_mut() = Limits::default();
        amalgam.answer(b"(len [1 2])").unwrap();
        assert_eq!(amalgam.host().take_output(), b"2\n");
        result.map(|()| output.lines().last().unwrap_or_default().to_owned())
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(256 << 10);
        thread.spawn_scoped(scope, body).unwrap().join().unwrap()
    })
}

fn exhausted(limits: Limits, program: &str) -> Limit {
    match run(limits, program) {
        Err(Stop::Exhausted(limit)) => limit,
        other => panic!("{program:.80} gave {other:?}"),
    }
}

/// A form that evaluates `body` so many times.
fn repeat(times: usize, body: &str) -> String {
    format!("(do (setn i 0) (loop (when (= i {times}) (break)) {body} (setn i (+ i 1))))")
}

#[test]
fn deep_input_is_exhausted() {
    for opener in ["(", "[", "'"] {
        assert!(matches!(exhausted(Limits::default(), &opener.repeat(MILLION)), Limit::Depth(_)));
    }
}

#[test]
fn endless_recursion_is_exhausted() {
    for program in [
        "(mkfn f [] (f)) (f)",
        "(mkfn f [&rest] (let [[x 1]] (cond [x [(loop (f x))]]))) (f)",
        "(macro m [x] (m x)) (m 1)",
        "(macro m [x] (eval x)) (m (eval x))",
        "(setn form '(eval form)) (eval form)",
    ] {
        assert_eq!(exhausted(limits(|l| l.depth = 20_000), program), Limit::Depth(20_000));
    }
}

/// Searching every frame for `far` would take millions of steps.
#[test]
fn deep_recursion_takes_linear_work() {
    for body in ["(+ far (sum (- n 1)))", "(do (setn rest (sum (- n 1))) (hide) (+ rest far))"] {
        let program = format!(
            "(mkfn hide [] (setn far 0)) (mkfn sum [n] (if (= n 0) 0 {body}))
             (let [[far 2]] (sum 10000))"
        );
        assert_eq!(run(limits(|l| l.steps = 400_000), &program).unwrap(), "20000");
    }
}

#[test]
fn a_new_binding_is_seen_from_far_below() {
    let program = "(mkfn dive [n] (if (= n 0) (fn [] x) (dive (- n 1))))
        (let [[x 1]] (let [] (do (setn get (dive 100)) [(get) (setn x 2) (get)])))";
    assert_eq!(run(Limits::default(), program).unwrap(), "[1 2 2]");
}

#[test]
fn endless_growth_is_exhausted() {
    for growth in ["[v]", "(let [[w v]] (fn [] w))", "[v (concat \"a\" \"b\") (+ 1/2 1)]"] {
        let program = format!("(setn v []) (loop (setn v {growth}))");
        assert_eq!(exhausted(limits(|l| l.memory = 1 << 20), &program), Limit::Memory(1 << 20));
    }
    let consing = "(setn v []) (loop (setn v (cons 1 v)))";
    assert_eq!(exhausted(limits(|l| l.memory = 64 << 10), consing), Limit::Memory(64 << 10));
}

#[test]
fn what_doubles_is_too_large() {
    for (start, double) in [("3", "*"), ("3/2", "*"), ("[1]", "merge"), ("\"a\"", "concat")] {
        let program = format!("(setn x {start}) (loop (setn x ({double} x x)))");
        assert!(matches!(exhausted(Limits::default(), &program), Limit::Size { .. }));
    }
    assert!(matches!(exhausted(Limits::default(), &"9".repeat(MILLION)), Limit::Size { .. }));
}

#[test]
fn costly_operations_count_as_many_steps() {
    for (start, double, operation) in [
        ("3", "*", "(* x x)"),
        ("[1 2 3 4]", "merge", "(snoc x 1)"),
        ("[:a 1 :b 2]", "merge", "(map-up x :a 1)"),
        ("\"abcdefghijklmnopqrstuvwxyz\"", "concat", "(< x x)"),
    ] {
        let setup =
            format!("(do (setn x {start}) {})", repeat(15, &format!("(setn x ({double} x x))")));
        assert!(run(limits(|l| l.steps = 50_000), &setup).is_ok());
        let program = format!("{setup} {}", repeat(200, operation));
        assert_eq!(exhausted(limits(|l| l.steps = 50_000), &program), Limit::Steps(50_000));
    }
}

#[test]
fn an_empty_loop_sees_the_deadline() {
    let result = run(limits(|l| l.deadline = Some(Instant::now())), "(loop)");
    assert!(matches!(result, Err(Stop::Timeout)));
}

#[test]
fn shared_structure_is_compared_but_not_printed_or_evaluated() {
    let setup = format!("(setn a 1) (setn b 1.0) {}", repeat(99, "(setn a [a a]) (setn b [b b])"));
    let with = |form: &str| format!("{setup} {form}");
    assert_eq!(run(Limits::default(), &with("(= a b)")).unwrap(), ":TRUE");
    assert_eq!(exhausted(limits(|l| l.output = 9999), &with("a")), Limit::Output(9999));
    assert_eq!(exhausted(limits(|l| l.memory = 9999), &with("(eval a)")), Limit::Memory(9999));
}

#[test]
fn a_chain_a_million_deep_is_compared_and_dropped() {
    let wrap = "(setn a [[[[[[[[[[a]]]]]]]]]])";
    let program = format!("(setn a 0) {} (= a [a])", repeat(MILLION / 10, wrap));
    assert_eq!(run(Limits::default(), &program).unwrap(), ":FALSE");
}

#[test]
fn deep_data_is_not_printed() {
    let program = format!("(setn a 0) {} a", repeat(6000, "(setn a [a])"));
    assert_eq!(exhausted(limits(|l| l.depth = 5000), &program), Limit::Depth(5000));
}

#[test]
fn closures_that_refer_to_themselves_are_freed() {
    let program = repeat(100_000, "(let [[x [i]]] (mkfn self [] self))");
    assert_eq!(run(limits(|l| l.memory = 32 << 10), &program).unwrap(), ":NIL");
}

#[test]
fn collecting_at_every_chance_loses_nothing() {
    let program = r#"(mkfn keep [x &rest] (fn [y] [x &rest y]))
        (macro twice [form] [(eval form) (eval form)])
        [((keep (+ 1/2 1) (concat "a" "b") [1]) (* 4294967296 4294967296))
         (let [[a [1]] [b [2]]] (twice (merge a [[3]] b)))
         (loop [[0] (return (eval (snoc [[4]] [5])))])]"#;
    assert_eq!(
        run(limits(|l| l.always_collect = true), program).unwrap(),
        r#"[[3/2 ["ab" [1]] 18446744073709551616] [[1 [3] 2] [1 [3] 2]] [[4] [5]]]"#
    );
}

#[test]
fn an_error_in_a_file_has_its_line() {
    for (text, line) in [
        ("(mkfn f [x]\n  (do 1\n    (/ x 0)))\n(f 1)", 3),
        ("1 ; one\n\nnothing", 3),
        ("1\n[2\n3", 2),
        ("(+ 1\n 2x)", 2),
    ] {
        let mut amalgam = AMALGAM.start(Host::capturing(Limits::default()));
        let result = amalgam.run(&mut Source::numbered(text.as_bytes(), 1), Echo::Nothing);
        assert!(matches!(result, Err(Stop::Error(_))));
        assert_eq!(amalgam.host().line(), line, "{text}");
    }
}

#[test]
fn a_number_too_long_for_python_is_noted() {
    let mut amalgam = AMALGAM.start(Host::capturing(Limits::default()));
    amalgam.answer("9".repeat(4301).as_bytes()).unwrap();
    assert_eq!(amalgam.host().take_notes().len(), 1);
}
