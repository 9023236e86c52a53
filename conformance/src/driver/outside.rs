//! A reference that is a command, as a dialect sees it through its renames and its prelude.

use crate::dialect::Dialect;
use crate::driver::External;
use crate::implementation::{
    Ending, Implementation, Instance, Outcome, ReplInfo, SetupError, Wait,
};

impl Dialect {
    /// Its reference, whether an interpreter of ours or a command. `adjust` may change how a command
    /// is run.
    pub fn connect_reference(
        &'static self,
        adjust: impl FnOnce(&mut External),
    ) -> Result<Box<dyn Implementation + Send>, SetupError> {
        match self.reference() {
            Some(reference) => Ok(Box::new(reference)),
            None => connect(self, adjust),
        }
    }

    /// Its reference, if that is a command. It may speak an ancestor's names.
    #[doc(hidden)]
    pub fn reference_command(&'static self) -> Option<External> {
        let command = self.data().command.as_ref()?;
        let speaks = self.lineage().find(|it| it.data().has_own_reference)?;
        let mut external = External::new(speaks, &command.words);
        (external.driver, external.directory) = (command.driver, Some(command.folder.clone()));
        Some(external)
    }
}

fn connect(
    dialect: &'static Dialect,
    adjust: impl FnOnce(&mut External),
) -> Result<Box<dyn Implementation + Send>, SetupError> {
    let mut external = dialect.reference_command().ok_or(SetupError::NoReference)?;
    let speaks = external.dialect;
    adjust(&mut external);
    let inner = external.connect()?;
    let is_as_it_is = std::ptr::eq(speaks, dialect) && dialect.data().prelude.is_empty();
    Ok(if is_as_it_is { inner } else { Box::new(Translated { dialect, speaks, inner }) })
}

struct Translated {
    dialect: &'static Dialect,
    speaks: &'static Dialect,
    inner: Box<dyn Implementation + Send>,
}

impl Implementation for Translated {
    fn run(&self, inputs: &[&str]) -> Result<Vec<Outcome>, SetupError> {
        self.run_waiting(inputs, Wait::Full)
    }

    fn run_waiting(&self, inputs: &[&str], wait: Wait) -> Result<Vec<Outcome>, SetupError> {
        let run = |sent: &[&str]| self.inner.run_waiting(sent, wait);
        self.translate(self.dialect.data().prelude, inputs, run)
    }

    fn start_instance(&self) -> Result<Option<Box<dyn Instance + '_>>, SetupError> {
        // A new process would take over after an error, and lack the prelude.
        if self.inner.repl_info().exits_at_errors {
            return Ok(None);
        }
        let Some(mut inner) = self.inner.start_instance()? else { return Ok(None) };
        self.translate(self.dialect.data().prelude, &[], |sent| inner.go_on(sent, Wait::Full))?;
        Ok(Some(Box::new((self, inner))))
    }

    fn repl_info(&self) -> ReplInfo {
        self.inner.repl_info()
    }
}

impl Instance for (&Translated, Box<dyn Instance + '_>) {
    fn go_on(&mut self, inputs: &[&str], wait: Wait) -> Result<Vec<Outcome>, SetupError> {
        self.0.translate(&[], inputs, |sent| self.1.go_on(sent, wait))
    }
}

impl Translated {
    /// The outcomes of `inputs` after the `prelude`, from `run`, which speaks the other names.
    fn translate(
        &self,
        prelude: &[String],
        inputs: &[&str],
        run: impl FnOnce(&[&str]) -> Result<Vec<Outcome>, SetupError>,
    ) -> Result<Vec<Outcome>, SetupError> {
        let data = self.dialect.data();
        let (renames, back) = (&data.reference_renames, data.reference_renames.inverse());
        let all = prelude.iter().map(String::as_str).chain(inputs.iter().copied());
        let sent: Vec<String> = all.map(|input| back.apply(data.syntax, input)).collect();
        let mut outcomes = run(&Vec::from_iter(sent.iter().map(String::as_str)))?;
        let mut prepared = prelude.iter().zip(&outcomes);
        if let Some((form, outcome)) = prepared.find(|(_, outcome)| outcome.ending != Ending::Value)
        {
            let cause = outcome.ending.detail().unwrap_or_default();
            let message =
                format!("the prelude of {} fails at `{form}`: {cause}", self.dialect.name());
            return Err(std::io::Error::other(message).into());
        }
        let (own, said) = (outcomes.split_off(prelude.len().min(outcomes.len())), sent.join("\n"));
        let translate = |(outcome, input): (Outcome, &&str)| {
            let has_value = outcome.ending == Ending::Value;
            let own_text = |text: &str| {
                let text = renames.apply_to_output(data.syntax, text, &said);
                match self.speaks.data().spelling.silent.is_empty() {
                    true => self.dialect.as_echoed(text, input, has_value),
                    false => text,
                }
            };
            let mut own = Outcome::new(own_text(&outcome.text), outcome.ending);
            own.is_flood = outcome.is_flood;
            own.screen.bare = outcome.screen.bare.as_deref().map(|bare| own_text(bare).into());
            own
        };
        Ok(own.into_iter().zip(inputs).map(translate).collect())
    }
}
