//! What must hold of the references, with no second implementation to compare with.

use lispec_conformance::{Ending, Implementation, Outcome, Reference};
use lispec_fuzz::generator::{self, FE};
use lispec_fuzz::{Compared, Comparison, Generator, Program};
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

fn holds<S: Strategy>(cases: u32, values: S, test: impl Fn(S::Value) -> Result<(), TestCaseError>) {
    let mut config = ProptestConfig::with_cases(cases);
    (config.rng_seed, config.failure_persistence) = (RngSeed::Fixed(1), None);
    TestRunner::new(config).run(&values, test).unwrap_or_else(|failure| panic!("{failure}"));
}

fn reference(generator: &'static Generator) -> Reference {
    let mut reference = Comparison::new(generator).reference;
    reference.timeout = std::time::Duration::from_secs(600);
    reference
}

/// The outcomes up to the first that reaches a limit or is unspecified.
fn settled(reference: &Reference, program: &Program) -> Vec<Outcome> {
    let steps = reference.trace(&program.inputs(), 0).unwrap().into_iter();
    steps
        .take_while(|it| it.outcome.ending.continues() && it.unspecified.is_empty())
        .map(|it| it.outcome)
        .collect()
}

/// Data as fe prints it. The numbers are exact in 32 bits, because seven digits do not name every
/// float; and a backslash is left out, because fe does not escape one when it prints.
fn printed_data() -> impl Strategy<Value = String> {
    let atom = prop_oneof![
        "-?[1-9][0-9]{0,3}(\\.(5|25|125))?",
        "[1-9](\\.5)?e\\+0[78]",
        "[a-hj-mo-z*<=é][a-z0-9'\".+-]{0,12}",
        "\"([a-z ();'\n\té]|\\\\\"){0,8}\"",
    ];
    atom.clone().prop_recursive(4, 30, 5, move |inner| {
        let items = prop::collection::vec(prop_oneof![9 => inner, 1 => "nil"], 1..5);
        (items, prop::option::of(atom.clone())).prop_map(|(items, tail)| match tail {
            Some(tail) => format!("({} . {tail})", items.join(" ")),
            None => format!("({})", items.join(" ")),
        })
    })
}

#[test]
fn printing_what_was_read_gives_the_same_text() {
    holds(1000, printed_data(), |text| {
        let outcomes = reference(&FE).run(&[&format!("'({text})")]).unwrap();
        prop_assert_eq!(outcomes, [Outcome::value(format!("({text})\n"))]);
        Ok(())
    });
}

#[test]
fn collecting_at_every_step_changes_nothing() {
    for &generator in generator::ALL {
        let mut collecting = reference(generator);
        collecting.limits.always_collect = true;
        collecting.limits.steps = 5_000;
        holds(500, generator.programs(), |program| {
            let outcomes = settled(&collecting, &program);
            prop_assert!(settled(&reference(generator), &program).starts_with(&outcomes));
            Ok(())
        });
    }
}

#[test]
fn wrapping_a_step_in_do_changes_nothing() {
    // A `let` would begin to bind, and what cannot be read would take the bracket with it.
    let wrap = |step: &str| match step.starts_with('(') && FE.dialect().syntax().is_complete(step) {
        true if !step[1..].trim_start().starts_with("let") && !step.starts_with("(;") => {
            format!("(do {step})")
        }
        _ => step.to_owned(),
    };
    holds(1000, FE.programs(), |program| {
        let wrapped = Program::new(program.inputs().into_iter().map(wrap));
        prop_assert_eq!(settled(&reference(&FE), &wrapped), settled(&reference(&FE), &program));
        Ok(())
    });
}

#[test]
fn renaming_a_local_changes_nothing() {
    // Programs use the names a, b and c freely, so a parameter of another name captures none.
    holds(1000, (FE.programs(), 0..100), |(program, number)| {
        let with_local = |name: &str| {
            let wrap = |step: &&str| {
                format!("((fn ({name}) (print {step}\n) (= {name} (+ {name} 1)) {name}) {number})")
            };
            let complete = program
                .inputs()
                .into_iter()
                .filter(|step| step.starts_with('(') && FE.dialect().syntax().is_complete(step));
            Program::new(complete.map(|step| wrap(&step)))
        };
        let [one, other] =
            ["local", "another-name"].map(|name| settled(&reference(&FE), &with_local(name)));
        prop_assert_eq!(one, other);

        // The generator's own fresh names: loop counters, functions, macros and their parameters.
        let rename = |text: &str| text.replace("v1", "renamed1").replace("v2", "renamed2");
        let renamed = Program::new(program.inputs().into_iter().map(rename));
        let mut expected = settled(&reference(&FE), &program);
        expected.iter_mut().for_each(|outcome| outcome.text = rename(&outcome.text));
        prop_assert_eq!(settled(&reference(&FE), &renamed), expected);
        Ok(())
    });
}

#[test]
fn no_input_panics_a_reference() {
    for &generator in generator::ALL {
        let damage = prop::collection::vec(
            (any::<prop::sample::Index>(), "[()\\[\\]'\" .;\\\\a1]|\\PC|"),
            0..6,
        );
        holds(1000, (generator.programs(), damage, any::<String>()), |(program, damage, noise)| {
            let mut text: Vec<String> = program.to_string().chars().map(String::from).collect();
            for (place, replacement) in damage {
                *place.get_mut(&mut text) = replacement;
            }
            let damaged = Program::parse(&text.concat(), generator.dialect());
            let inputs = [damaged.inputs(), vec![&noise]].concat();
            for outcome in reference(generator).run(&inputs).unwrap() {
                prop_assert!(!matches!(outcome.ending, Ending::Crash(_) | Ending::Timeout(_)));
            }
            Ok(())
        });
    }
}

#[test]
fn programs_use_every_built_in_and_nearly_all_run_to_the_end() {
    const COUNT: usize = 3000;
    for &generator in generator::ALL {
        let programs: Vec<Program> =
            (0..COUNT as u64).map(|index| generator.program(1, index)).collect();
        let (comparison, reference) = (Comparison::new(generator), reference(generator));
        let is_same = |program: &&Program| {
            matches!(comparison.compare(program, &reference), Ok(Compared::Same))
        };
        let compared = programs.iter().filter(is_same).count();
        assert!(compared * 100 >= COUNT * 98, "{}: {compared}", generator.dialect().name());

        let text: String = programs.iter().map(|program| format!("{program}\n")).collect();
        let words: std::collections::HashSet<&str> = text.split([' ', '\n', '(', ')']).collect();
        let host = lispec_reference::Host::capturing(reference.limits.clone());
        let mut unused = generator.dialect().language().unwrap().start(host).names();
        // What `env` lists is unspecified.
        unused.retain(|name| !words.contains(name.as_str()) && name != "env");
        assert_eq!(unused, [""; 0], "{}", generator.dialect().name());
    }
}
