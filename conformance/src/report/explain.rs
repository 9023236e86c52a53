//! Rules with their examples, to be read on a terminal.

use std::fmt::Write;
use std::path::Path;

use indexmap::IndexSet;

use crate::document::{Example, Rule, Suite};
use crate::text::{printable, suggestion};

impl Suite {
    /// What `lispec explain` says of `topic`: a rule, a group of rules, a chapter, a stage, or `stages`.
    /// The error says what there is.
    pub fn explain(&self, topic: &str) -> Result<String, String> {
        // A stage may have the name of a chapter, or of a group of rules.
        match (self.explain_stages(topic), self.explain_rules(topic)) {
            (Ok(stage), Ok(rules)) => Ok(format!("{stage}\n{rules}")),
            (Ok(text), _) | (_, Ok(text)) => Ok(text),
            (Err(why), _) if topic.starts_with("stages") => Err(why),
            (_, Err(why)) => Err(why),
        }
    }

    /// An id may leave out the dialect, be an ancestor's, or end in `#N`.
    fn explain_rules(&self, topic: &str) -> Result<String, String> {
        let bare = topic.split('#').next().unwrap_or(topic).trim_end_matches('/');
        let name = self.dialect.name();
        let ids = [self.dialect.own_id(bare).unwrap_or_default(), format!("{name}/{bare}")];
        let is_named = |rule: &Rule| {
            ids.iter().any(|id| rule.id == *id || rule.id.starts_with(&format!("{id}/")))
        };
        let (mut out, mut chapters, mut previous) = (String::new(), IndexSet::new(), "");
        for example in self.examples() {
            let chapter = Path::new(&example.file).file_stem().and_then(|it| it.to_str());
            chapters.extend(chapter);
            let is_meant = |rule: &&Rule| chapter == Some(topic) || is_named(rule);
            let Some(rule) = example.rule.as_deref().filter(is_meant) else { continue };
            if std::mem::replace(&mut previous, &rule.id) != rule.id {
                _ = writeln!(out, "{} ({}): {}\n", rule.id, rule.level.name(), rule.title);
                if !rule.text.is_empty() {
                    _ = writeln!(out, "{}\n", rule.text);
                }
            }
            out.extend(as_written(example).split_inclusive('\n').flat_map(|line| ["    ", line]));
            out.push('\n');
        }
        if out.is_empty() {
            let chapters = Vec::from_iter(chapters);
            let ids = self.rules().map(|rule| rule.id.as_str());
            let hint = match suggestion(topic, ids.chain(chapters.clone())) {
                close if !close.is_empty() => close,
                _ if chapters.is_empty() => " It has no specification.".to_owned(),
                _ => format!(" The chapters are {}.", chapters.join(", ")),
            };
            return Err(format!("`{topic}` is no rule or chapter of {name}.{hint}"));
        }
        Ok(printable(out.trim_end()) + "\n")
    }
}

/// The steps of `example` as its document has them, each line with its end.
pub(super) fn as_written(example: &Example) -> String {
    let mut out = String::new();
    for step in &example.steps {
        _ = writeln!(out, "> {}", step.input.replace('\n', "\n  "));
        step.expected.lines.iter().for_each(|line| _ = writeln!(out, "{line}"));
    }
    out
}
