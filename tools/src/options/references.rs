//! The option that says what an interpreter is compared with.

use std::ffi::OsString;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::Args;
use lispec_conformance::Check;
use lispec_fuzz::{Comparison, Generator};

use super::{Settings, Target};
use crate::output::Failure;

#[derive(Args)]
pub(crate) struct References {
    /// Compare with this command, or this implementation in lispec.toml, and not with the dialect's
    /// reference. With several, a step is compared only where they all agree
    #[arg(long = "reference", value_name = "'COMMAND'|NAME")]
    given: Vec<String>,
}

impl References {
    /// How programs are compared under `settings`.
    pub(crate) fn comparison(
        &self,
        generator: &'static Generator,
        (target, settings): (&Target, &Settings),
        interrupt: &Arc<AtomicBool>,
    ) -> Result<Comparison, Failure> {
        let dialect = settings.dialect();
        let mut comparison = Comparison::new(generator);
        let Check { errors, known_failures, .. } = settings.check()?;
        known_failures.validate(dialect, None)?;
        (comparison.errors, comparison.known_failures) = (errors, known_failures);
        comparison.reference.limits.interrupt = interrupt.clone();

        let mut references = self.settings(target, settings)?;
        if references.is_empty() {
            references.push(Settings { command: None, ..settings.clone() });
        }
        let is_the_dialects = matches!(&references[..], [only] if only.command.is_none() && only.dialect().name() == dialect.name());
        let has_none = self.given.is_empty() && dialect.reference_command().is_none();
        if is_the_dialects && (dialect.reference().is_some() || has_none) {
            return Ok(comparison);
        }
        for reference in references {
            let Settings { scratch, trace, .. } = settings.clone();
            let reference = Settings { scratch, trace, ..reference };
            comparison.add_reference(reference.connect(interrupt.clone())?);
        }
        Ok(comparison)
    }

    /// A command is run as the interpreter under test is, and an implementation as its file says.
    fn settings(&self, target: &Target, settings: &Settings) -> Result<Vec<Settings>, Failure> {
        let config = target.config()?;
        let one = |text: &String| {
            if let Ok(named) = config.implementation(text) {
                let Settings { dialect, timeout, jobs, .. } = *settings;
                return Ok(named.clone().or(Settings {
                    dialect,
                    timeout,
                    jobs,
                    ..Settings::default()
                }));
            }
            let words = shlex::split(text).filter(|words| !words.is_empty());
            let words = words.ok_or_else(|| {
                Failure::usage(format!("--reference `{text}` is empty, or has an open quote"))
            })?;
            let command = Some(words.into_iter().map(OsString::from).collect());
            Ok(Settings { command, directory: None, ..settings.clone() })
        };
        self.given.iter().map(one).collect()
    }
}
