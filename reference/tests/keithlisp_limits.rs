//! What the Keithlisp reference does where the specification has no examples: at its limits, on
//! damaged data, and on what is unspecified.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use lispec_reference::{Echo, Host, Interpreter, KEITHLISP, Limit, Limits, Source, Stop};

/// `(times n form)` evaluates a form 2^n times without nesting deeply.
const TIMES: &str = "(defun times (n form)
    (cond ((= n 0) (eval form)) (t (times (- n 1) form) (times (- n 1) form))) nil)";
const RING: &str = "(let ((l (list '(a . 1) '(b . 2) '(c . 3))))
    (set 'ring l) (rplacd (nthcdr 1 l) l) nil)";

struct Lisp(Box<dyn Interpreter>);

impl Lisp {
    fn new() -> Self {
        Self::with(|_| {})
    }

    fn with(adjust: impl FnOnce(&mut Limits)) -> Self {
        let mut limits = Limits::default();
        adjust(&mut limits);
        Self(KEITHLISP.start(Host::capturing(limits)))
    }

    /// The last line that `input` writes.
    fn answer(&mut self, input: &str) -> Result<String, Stop> {
        let result = self.0.answer(input.as_bytes());
        let output = String::from_utf8(self.0.host().take_output()).unwrap();
        result.map(|()| output.lines().last().unwrap_or_default().to_owned())
    }

    #[track_caller]
    fn value(&mut self, input: &str) -> String {
        self.answer(input).unwrap()
    }

    #[track_caller]
    fn error(&mut self, input: &str) -> String {
        match self.answer(input) {
            Err(Stop::Error(message)) => message,
            other => panic!("expected an error, got {other:?}"),
        }
    }

    #[track_caller]
    fn limit(&mut self, input: &str) -> Limit {
        match self.answer(input) {
            Err(Stop::Exhausted(limit)) => limit,
            other => panic!("expected exhaustion, got {other:?}"),
        }
    }
}

fn on_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn a_million_brackets_or_quotes_pass_the_depth_limit() {
    on_small_stack(|| {
        for opening in ["(", "'", "'(", "(a . "] {
            let mut lisp = Lisp::with(|limits| limits.depth = 20_000);
            assert_eq!(lisp.limit(&opening.repeat(1_000_000)), Limit::Depth(20_000));
            assert_eq!(lisp.value("(+ 1 2)"), "3");
        }
    });
}

/// The step limit is far too low for searching the growing alists at every level.
#[test]
fn endless_recursion_takes_linear_work_and_leaves_no_bindings() {
    on_small_stack(|| {
        for program in [
            "(defun f (n) (f n)) (f 0)",
            "(defun f (n) unbound (f (+ n g))) (f 0)",
            "(defun f (n) (let ((g 2)) g) (set 'g g) (f n)) (f 0)",
            "(defun f (n) (rplaca n g) (syms-alist!) (f n)) (f (list 0))",
            "(defun f (n) (defun h () g) (h) (f n)) (f 0)",
            "(defmacro m (n) g (list 'm n)) (m 0)",
            "(defmacro m (n) g (m n)) (m 0)",
            "(let ((form '(let ((n g)) (eval form)))) (eval form))",
            "(let ((form (list 'car nil))) (rplaca (cdr form) form) (eval form))",
        ] {
            let mut lisp = Lisp::with(|limits| (limits.depth, limits.steps) = (10_000, 1_000_000));
            lisp.value("(set 'g 1)");
            assert_eq!(lisp.limit(program), Limit::Depth(10_000), "{program}");
            assert_eq!(lisp.value("(syms-alist!)"), "((g . 1))");
        }
    });
}

#[test]
fn a_recursion_that_defeats_the_memory_of_searches_is_stopped() {
    let mut lisp = Lisp::new();
    let limit =
        lisp.limit("(set 'g 1) (defun f (n) (rplaca (car (syms-alist!)) 'n) g (f n)) (f 0)");
    assert!(matches!(limit, Limit::Size { unit: "links", .. }), "{limit}");
    assert_eq!(lisp.value("(syms-alist!)"), "((g . 1))");
    assert_eq!(lisp.value("g"), "1", "the next form may search again");
}

#[test]
fn ten_thousand_nested_calls_work() {
    on_small_stack(|| {
        let mut lisp = Lisp::with(|limits| limits.steps = 1_000_000);
        lisp.value("(defun count (n) (cond ((= n 0) (set 'end 0)) (t (+ (count (- n 1)) one))))");
        assert_eq!(lisp.value("(set 'one 1) (count 10000)"), "10000");
    });
}

#[test]
fn growing_data_passes_the_memory_limit() {
    for program in [
        "(times 60 '(set 'l (cons 1 l)))",
        "(times 60 '(fun-set! 'f 1))",
        "(times 60 '(set 'l (cons (atoms-alist!) l)))",
        "(defun grow (l) (grow (append l l))) (grow '(1))",
        &format!("(times 11 '(set 'l (cons 1 l))) (append{})", " l".repeat(100_000)),
        &format!("(defun wide () (list (wide){})) (wide)", " 1".repeat(1000)),
    ] {
        let mut lisp = Lisp::with(|limits| limits.memory = 200_000);
        lisp.value(TIMES);
        assert_eq!(lisp.limit(program), Limit::Memory(200_000));
        assert_eq!(lisp.value("(set 'l nil)"), "nil");
    }
}

#[test]
fn cyclic_garbage_is_freed() {
    let mut lisp = Lisp::with(|limits| limits.memory = 20_000);
    lisp.value(TIMES);
    assert_eq!(lisp.value("(times 13 '(let ((c (list 1 2))) (rplacd (cdr c) c)))"), "nil");
}

#[test]
fn a_chain_a_million_deep_is_marked_and_dropped() {
    on_small_stack(|| {
        let mut lisp = Lisp::with(|limits| limits.depth = 5_000);
        lisp.value(TIMES);
        lisp.value(&format!("(times 14 '(set 'l {}l{}))", "(list ".repeat(64), ")".repeat(64)));
        assert_eq!(lisp.limit("l"), Limit::Depth(5_000));
    });
}

#[test]
fn a_cyclic_list_has_no_end() {
    let mut lisp = Lisp::new();
    lisp.value(RING);
    for input in [
        "ring",
        "(print ring)",
        "(length ring)",
        "(nth -1 ring)",
        "(nthcdr -1 ring)",
        "(append ring nil)",
        "(assoc ring 'd)",
        "(rassoc ring 4)",
        "(alist-put ring 'd 4)",
        "(eval (cons 'list ring))",
        "(eval (list 'let ring))",
        "(eval (list 'cond ring))",
        "(eval (list 'defun 'f ring))",
        "(let ((c (list 1))) (rplaca c c))",
    ] {
        assert_eq!(lisp.limit(input), Limit::Cycle, "{input}");
    }
}

#[test]
fn any_index_into_a_cyclic_list_is_quick() {
    let mut lisp = Lisp::with(|limits| limits.steps = 10_000);
    lisp.value(RING);
    for index in (2..40).chain([i64::MAX]) {
        let found = lisp.value(&format!("(cdr (nth {index} (cons 0 (cons 0 ring))))"));
        assert_eq!(found, ((index - 2) % 3 + 1).to_string());
    }
}

#[test]
fn shared_structure_passes_the_output_limit() {
    let mut lisp = Lisp::with(|limits| limits.output = 10_000);
    lisp.value("(defun twice (n l) (cond ((= n 0) l) (t (twice (- n 1) (list l l)))))");
    assert_eq!(lisp.limit("(twice 100 1)"), Limit::Output(10_000));
}

#[test]
fn a_damaged_syms_alist_is_survived() {
    let damaged = "the syms-alist is no longer an association list";
    assert_eq!(Lisp::new().error("(let (x) (rplaca (syms-alist!) 5) x)"), damaged);
    assert_eq!(Lisp::new().error("(let (x) (rplaca (syms-alist!) 5) 1)"), damaged);
    assert_eq!(Lisp::new().error("(let (x) (rplacd (syms-alist!) 5) y)"), damaged);

    let mut lisp = Lisp::new();
    let knot = "(let (x y) (rplacd (cdr (syms-alist!)) (syms-alist!)) z)";
    assert_eq!(lisp.limit(knot), Limit::Cycle);
    assert!(lisp.0.names().contains(&"car".to_owned()));
    assert_eq!(lisp.value("(let ((x 1)) x)"), "1");
}

#[test]
fn a_damaged_funs_alist_is_survived() {
    let mut lisp = Lisp::new();
    lisp.value("(defun f ())");
    assert_eq!(lisp.limit("(rplacd (funs-alist!) (funs-alist!))"), Limit::Cycle);
    assert_eq!(lisp.limit("(car nil)"), Limit::Cycle);
    assert_eq!(lisp.value("(f)"), "nil");
    assert_eq!(Lisp::new().error("(rplacd (funs-alist!) nil) (car nil)"), "unknown function car");
}

#[test]
fn a_link_that_both_alists_share_is_removed_from_both() {
    let mut lisp = Lisp::new();
    lisp.value("(defun seven () 7) (set 'rest (funs-alist!)) (defun top ())");
    let program = "(let ((f (cdr (assoc (funs-alist!) 'seven))))
        (rplacd (syms-alist!) rest) (set 'above 1) (rplacd (funs-alist!) (syms-alist!)) (f))";
    assert_eq!(lisp.value(program), "7");
    assert_eq!(lisp.error("(f)"), "unknown function f");
}

/// Variables are found through a memory of earlier searches; `assoc` always walks the list.
#[test]
fn variables_agree_with_the_syms_alist_whatever_is_done_to_it() {
    fn form(pick: &mut impl FnMut(usize) -> usize, depth: usize) -> String {
        let (name, link) = (["a", "b", "c"][pick(3)], format!("(nthcdr {} (top))", pick(3)));
        let change = match pick(if depth == 0 { 6 } else { 12 }) {
            0 => format!("(set '{name} {})", pick(1000)),
            1 => format!("(alist-put (syms-alist!) '{name} {})", pick(1000)),
            2 => format!("(cond ({link} (rplacd {link} (cdr (cdr {link})))))"),
            3 => format!("(cond ({link} (rplaca (car {link}) '{name})))"),
            4 => format!("(cond ({link} (rplacd {link} (push (cdr {link}) (cons '{name} -1)))))"),
            5 => (if pick(8) == 0 { "(fail)" } else { "nil" }).to_owned(),
            _ => {
                let (first, second) = (form(pick, depth - 1), form(pick, depth - 1));
                format!("(let (({name} {})) {first} {second})", pick(1000))
            }
        };
        format!("{change} (agree '{name})")
    }
    let mut state = 1_u64;
    let mut pick = |choices: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % choices
    };
    let mut lisp = Lisp::new();
    lisp.value("(defun top () (cons nil (syms-alist!)))");
    lisp.value("(defun agree (v) (cond ((eq (eval v) (cdr (assoc (syms-alist!) v)))) ((differ))))");
    for _ in 0..1000 {
        let program = form(&mut pick, 4);
        if let Err(stop) = lisp.answer(&program) {
            assert_eq!(stop.to_string(), "unknown function fail", "{program}");
        }
    }
}

#[test]
fn long_walks_count_as_steps() {
    let mut lisp = Lisp::new();
    lisp.value(TIMES);
    lisp.value("(set 'l '((a . 1))) (times 12 '(set 'l (cons (car l) l)))");
    lisp.0.host().limits_mut().steps = 2_000;
    for input in ["(length l)", "(nth 4000 l)", "(assoc l 'b)", "(car (append l))", "l"] {
        assert_eq!(lisp.limit(input), Limit::Steps(2_000), "{input}");
    }
}

#[test]
fn a_deadline_or_an_interrupt_stops_a_program_and_removes_its_bindings() {
    let mut lisp = Lisp::with(|limits| limits.deadline = Some(Instant::now()));
    lisp.value(TIMES);
    assert!(matches!(lisp.answer("(times 60 1)"), Err(Stop::Timeout)));
    lisp.0.host().limits_mut().interrupt = Arc::new(AtomicBool::new(true));
    assert!(matches!(lisp.answer("(times 60 1)"), Err(Stop::Interrupted)));
    assert_eq!(lisp.value("(syms-alist!)"), "nil");
}

#[test]
fn values_in_use_survive_constant_collection() {
    for (program, value) in [
        ("(list (list 1) \"s\" (append (list 2) (list 3)))", "((1) \"s\" (2 3))"),
        ("(defmacro m (x) (list 'list x x)) (m (cons 1 2))", "((1 . 2) (1 . 2))"),
        ("(defun f (x) (list x 2)) (f (car (rplacd (assoc (funs-alist!) 'f) 0)))", "(f 2)"),
        ("(set 'f '(list (car (rplacd f nil)) (list 1))) (eval f)", "(list (1))"),
        ("(let ((a (list 1)) (b (list 2))) (cond ((car nil)) ((cons a b))))", "((1) 2)"),
    ] {
        assert_eq!(Lisp::with(|limits| limits.always_collect = true).value(program), value);
    }
}

#[test]
fn an_error_in_a_file_has_a_line() {
    for (text, line) in [
        ("1\n(defun f (x)\n  (list x\n    (+ x 'a)))\n(f 1)", 4),
        ("(defmacro m () (list 'nope))\n\n(list\n  (m))", 4),
        ("1\n(list 1\n  2", 2),
        ("(list\n  \"open\n\n", 2),
        ("(list\n  1 . 2\n  3)", 3),
        ("1\n\n)", 3),
    ] {
        let mut lisp = Lisp::new();
        let result = lisp.0.run(&mut Source::numbered(text.as_bytes(), 1), Echo::Nothing);
        assert!(matches!(result, Err(Stop::Error(_))), "{text}");
        assert_eq!(lisp.0.host().line(), line, "{text}");
    }
}

#[test]
fn reliance_on_what_is_unspecified_is_noted() {
    let is_noted = |input: &str| {
        let mut lisp = Lisp::new();
        let _ = lisp.answer(input);
        !lisp.0.host().take_notes().is_empty()
    };
    let (symbol, string) = ("a".repeat(64), "a".repeat(62));
    for open in [
        &format!("{symbol}a"),
        &format!("\"{string}a\""),
        "1.5",
        "\"\\q\"",
        "(1 . 2 3)",
        "(atoms-alist!)",
        "(assoc (funs-alist!) 'car)",
        "(length (funs-alist!))",
        "(car (car (funs-alist!)))",
        "(let (x) (rplaca (syms-alist!) 5) x)",
        "(let (x) (rplaca (syms-alist!) 5) (fail))",
        "(let ((l (list 1))) (length (rplacd l l)))",
    ] {
        assert!(is_noted(open), "{open}");
    }
    for settled in [&symbol, &format!("\"{string}\""), "(car (assoc (funs-alist!) 'car))", "(f)"] {
        assert!(!is_noted(settled), "{settled}");
    }
}
