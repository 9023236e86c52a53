//! Examples as test cases, for `cargo test` and cargo-nextest.

use std::process::ExitCode;
use std::sync::Arc;

use libtest_mimic::{Arguments, Completion, Failed, Trial};

use crate::check::Check;
use crate::check::sequence::{Member, Sequence};
use crate::document::{Role, Suite};
use crate::implementation::{Implementation, Verdict};
use crate::report::pretty;

impl Check {
    /// One test case for each selected example, under the example's name; one that fails for each
    /// fault in a document; and one for each known failure, which fails once the rule passes.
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

        for Sequence { members } in suite.documents.iter().flat_map(|doc| self.sequences(doc)) {
            let members = Arc::new(members);
            for (index, member) in members.iter().enumerate().filter(|(_, member)| member.selected)
            {
                let (shared, members) = (shared.clone(), members.clone());
                let run = move || run_last(&shared.0, &members[..=index], &shared.1);
                let is_skipped = matches!(member.example.role, Role::Skip(_));
                trials.push(
                    Trial::ignorable_test(&member.example.name, run).with_ignored_flag(is_skipped),
                );
            }
        }
        if trials.iter().all(Trial::has_ignored_flag) {
            trials.push(failing("examples".to_owned(), "there is no example to run".to_owned()));
        }

        let must_fail = shared.0.known_failures.must_fail();
        for id in must_fail.filter(|&id| suite.rules().any(|rule| rule.id == id)) {
            let (shared, suite, id) = (shared.clone(), suite.clone(), id.to_owned());
            trials.push(Trial::test(format!("{id} (still fails)"), move || {
                let check = Self { filters: vec![format!("{id}#")], ..shared.0.clone() };
                match check.run(&suite, &shared.1)?.now_passing() {
                    [] => Ok(()),
                    _ => Err(format!("{id} passes: take it off the known failures").into()),
                }
            }));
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
        _ => Err(anstream::adapter::strip_str(&pretty::failure(&result, None)).into()),
    }
}
