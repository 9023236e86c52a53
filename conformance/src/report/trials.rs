//! Examples as test cases, for `cargo test` and cargo-nextest.

use std::process::ExitCode;
use std::sync::Arc;

use libtest_mimic::{Arguments, Completion, Failed, Trial};

use crate::check::sequence::{Member, Sequence};
use crate::check::{Check, ExampleResult};
use crate::document::{Role, Suite};
use crate::implementation::{Implementation, Verdict};
use crate::report::pretty;
use crate::text::{one_line, shortened};

impl Check {
    /// One test case for each selected example, under the example's name; one that fails for each
    /// fault in a document; and one for each known failure, which fails once the rule passes
    /// or fails in a way that its list does not record.
    ///
    /// An example that is known to fail is ignored, with the reason. nextest learns that only from the
    /// list of cases, so there every example of a listed rule is ignored, and the rule's own case runs them.
    pub fn trials(
        &self,
        suite: &Suite,
        implementation: impl Implementation + Send + 'static,
    ) -> Vec<Trial> {
        let suite = &suite.as_one_run();
        let known_failures = self.known_failures.in_dialect(suite.dialect);
        let shared = Arc::new((Self { known_failures, ..self.clone() }, implementation));
        let failing = |name: String, message: String| Trial::test(name, || Err(message.into()));
        let mut trials: Vec<Trial> = Vec::new();
        let invalid = self.known_failures.validate(suite.dialect, Some(suite)).err();
        for (number, error) in (1..).zip(suite.errors().chain(&invalid)) {
            trials.push(failing(format!("{} (fault {number})", error.file), error.to_string()));
        }

        let is_nextest = std::env::var_os("NEXTEST").is_some();
        let mut has_examples = false;
        for Sequence { members } in suite.documents.iter().flat_map(|doc| self.sequences(doc)) {
            let members = Arc::new(members);
            for (index, member) in members.iter().enumerate().filter(|(_, member)| member.selected)
            {
                let rule = member.example.rule.as_ref();
                let listed = rule.and_then(|rule| shared.0.known_failures.reason(&rule.id));
                let (shared, members) = (shared.clone(), members.clone());
                let run = move || run_last(&shared.0, &members[..=index], &shared.1);
                let is_skipped = matches!(member.example.role, Role::Skip(_));
                has_examples |= !is_skipped;
                let trial = Trial::ignorable_test(&member.example.name, run);
                trials.push(match listed {
                    Some(reason) if is_nextest => {
                        let kind = format!("known: {}", shortened(&one_line(reason), 200));
                        trial.with_kind(kind).with_ignored_flag(true)
                    }
                    _ => trial.with_ignored_flag(is_skipped),
                });
            }
        }
        if !has_examples && trials.iter().all(Trial::has_ignored_flag) {
            trials.push(failing("examples".to_owned(), "there is no example to run".to_owned()));
        }

        let known = &shared.0.known_failures;
        for id in known.ids().filter(|&id| suite.rules().any(|rule| rule.id == id)) {
            let name = match known.must_fail().any(|it| it == id) {
                true => format!("{id} (still fails)"),
                false if is_nextest => format!("{id} (fails in no new way)"),
                false => continue,
            };
            let (shared, suite, id) = (shared.clone(), suite.clone(), id.to_owned());
            trials.push(Trial::test(name, move || run_listed(&shared.0, &id, &suite, &shared.1)));
        }
        trials
    }

    /// The whole of `main` for a test target with `harness = false`.
    pub fn test(
        &self,
        suite: &Suite,
        implementation: impl Implementation + Send + 'static,
    ) -> ExitCode {
        libtest_mimic::run(&Arguments::from_args(), self.trials(suite, implementation)).exit_code()
    }
}

/// Judges the last of `members`, in the state that the others leave.
fn run_last(
    check: &Check,
    members: &[Member],
    implementation: &dyn Implementation,
) -> Result<Completion, Failed> {
    let only_last = |(index, member): (usize, &Member)| Member {
        example: member.example.clone(),
        selected: index + 1 == members.len(),
    };
    let sequence = Sequence { members: members.iter().enumerate().map(only_last).collect() };
    let result = check.run_sequence(&sequence, implementation)?.results.pop().ok_or("no result")?;
    match &result.verdict {
        Verdict::Passed => Ok(Completion::Completed),
        Verdict::Known(reason) | Verdict::Skipped(reason) => Ok(Completion::ignored_with(reason)),
        _ => Err(failure(&result).into()),
    }
}

/// Runs the examples of the listed rule `id`.
fn run_listed(
    check: &Check,
    id: &str,
    suite: &Suite,
    implementation: &dyn Implementation,
) -> Result<(), Failed> {
    let whole_rule = Check { filters: vec![format!("{id}#")], ..check.clone() };
    let report = whole_rule.run(suite, implementation)?;
    if !report.now_passing().is_empty() {
        return Err(format!("{id} passes: take it off the known failures").into());
    }
    let new = report.failures().filter(|it| it.fails_otherwise && check.selects(&it.example));
    let new = String::from_iter(new.map(failure));
    if new.is_empty() { Ok(()) } else { Err(new.into()) }
}

fn failure(result: &ExampleResult) -> String {
    anstream::adapter::strip_str(&pretty::failure(result, None)).to_string()
}
