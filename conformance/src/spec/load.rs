//! Loads a dialect from disk, and refuses a folder that names what its specification does not have.

use std::path::Path;

use super::uses::groups;
use crate::dialect::plan::Words;
use crate::dialect::{Dialect, load};
use crate::document::Suite;
use crate::text::file::FileError;
use crate::text::suggestion;

impl Dialect {
    /// Reads a dialect's folder, and those that it extends. It stays in memory for good.
    ///
    /// ```no_run
    /// use lispec_conformance::{Dialect, Suite};
    ///
    /// let spec = Suite::spec(Dialect::load("my-lisp")?);
    /// # Ok::<(), lispec_conformance::FileError>(())
    /// ```
    pub fn load(folder: impl AsRef<Path>) -> Result<&'static Self, FileError> {
        verified(load::from_disk(folder.as_ref(), &mut Vec::new())?)
    }

    /// The dialect that `text` stands for: a folder below `base` if it holds a `/`, and else one that
    /// is built in. The inner error says that it is neither.
    #[doc(hidden)]
    pub fn find(text: &str, base: &Path) -> Result<Result<&'static Self, String>, FileError> {
        let found = load::find(text, base, &mut Vec::new())?;
        found.clone().map_or(Ok(found), |dialect| verified(dialect).map(Ok))
    }
}

/// The tests hold the built-in dialects to their rules, which saves each start the reading.
fn verified(dialect: &'static Dialect) -> Result<&'static Dialect, FileError> {
    if dialect.is_built_in() {
        return Ok(dialect);
    }
    let data = dialect.data();
    let parent = data.parent.map(verified).transpose()?;
    if let Some(parent) = parent.filter(|_| !data.keys.drops.is_empty()) {
        let ids = Vec::from_iter(Suite::spec(parent).rules().map(|rule| rule.id.clone()));
        let is_a_rule = |id: &str| parent.own_id(id).is_some_and(|own| ids.contains(&own));
        if let Some(id) = data.keys.drops.iter().find(|id| !is_a_rule(id.get_ref())) {
            let problem = format!("names `{id}`, which is no rule of the parent's.");
            return Err(data.toml.error(id, problem + &suggestion(id.get_ref(), &ids)));
        }
    }
    let Some((toml, stages)) = &data.plan.own else { return Ok(dialect) };
    let spec = Suite::spec(dialect);
    let rules: Vec<&str> = spec.rules().flat_map(|rule| groups(&rule.id)).collect();
    let chapters: Vec<&str> = spec.examples().map(|example| example.chapter()).collect();
    let require = |words: &Words, what: &str, all: &[&str]| {
        let missing = words.iter().find(|word| !all.contains(&word.get_ref().as_str()));
        missing.map_or(Ok(()), |word| {
            let hint = suggestion(word.get_ref(), all);
            Err(toml.error(word, format!("has `{word}`, which is no {what} of the dialect.{hint}")))
        })
    };
    // Only a reference of ours can tell which names it has.
    let names = dialect.reference().map(|reference| reference.names());
    let names = names.as_ref().map(|all| Vec::from_iter(all.iter().map(String::as_str)));
    for stage in stages {
        names.iter().try_for_each(|names| require(&stage.names, "built-in name", names))?;
        require(&stage.rules, "rule or group of rules", &rules)?;
        require(&stage.chapters, "chapter", &chapters)?;
    }
    Ok(dialect)
}
