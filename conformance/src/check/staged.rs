//! Spares the author of a young port a wait for hundreds of timeouts.

use crate::check::{Check, ExampleResult, Report};
use crate::document::Suite;
use crate::implementation::{Implementation, SetupError};

const NOTE: &str = "the REPL gives no answer to a form that should fail, so the stages after the \
    first that fails were not run";

impl Check {
    /// Whether `implementation` would hang on most of what `suite` has in its later stages.
    pub(super) fn goes_stage_by_stage(
        &self,
        suite: &Suite,
        implementation: &dyn Implementation,
    ) -> bool {
        self.stage.is_none()
            && self.filters.is_empty()
            && self.levels.is_empty()
            && implementation.repl_info().hangs_at_errors
            && suite.is_spec()
    }

    /// The report up to the first stage that fails, unless none does.
    pub(super) fn run_until_a_stage_fails(
        &self,
        suite: &Suite,
        implementation: &dyn Implementation,
        progress: &(dyn Fn(&ExampleResult) + Sync),
    ) -> Result<Option<Report>, SetupError> {
        for stage in suite.dialect.stages() {
            let check = Self { stage: Some(stage), ..self.clone() };
            // The stages before it run again, and have been told of.
            let is_new = |result: &ExampleResult| {
                suite.dialect.stage_of(&result.example).is_some_and(|it| it.name() == stage.name())
            };
            let mut report = check.run_all(suite, implementation, &|result| {
                if is_new(result) {
                    progress(result);
                }
            })?;
            if report.examples().failed > 0 {
                report.caveats.push(NOTE.to_owned());
                return Ok(Some(report));
            }
        }
        Ok(None)
    }
}
