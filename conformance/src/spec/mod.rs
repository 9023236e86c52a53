//! The specification of a dialect: its parent's in its own words, and then its own chapters.

mod load;
mod stages;
mod uses;

use std::collections::HashSet;
use std::sync::Arc;

use crate::dialect::{Dialect, File};
use crate::document::expected::Expected;
use crate::document::{Document, Example, Reading, Rule, Suite};
use crate::text::pattern;
pub use stages::{Stage, UnknownStage};

impl Suite {
    /// The specification of `dialect`.
    pub fn spec(dialect: &'static Dialect) -> Self {
        Self { dialect, documents: sort(dialect).0 }
    }

    /// The examples of the rules that `dialect` has dropped or replaced, in its own words. They show
    /// where it is meant to differ from a reference that it has inherited.
    #[doc(hidden)]
    pub fn set_aside(dialect: &'static Dialect) -> Vec<Arc<Example>> {
        let has_changed = |dialect: &Dialect| {
            !dialect.data().drops.is_empty() || !dialect.data().chapters.is_empty()
        };
        let mut inheriting = dialect.lineage().take_while(|it| !it.data().has_own_reference);
        if inheriting.any(has_changed) { sort(dialect).1 } else { Vec::new() }
    }
}

fn sort(dialect: &'static Dialect) -> (Vec<Document>, Vec<Arc<Example>>) {
    let mut lineage: Vec<&'static Dialect> = dialect.lineage().collect();
    lineage.reverse();
    let (mut documents, mut set_aside): (Vec<Document>, _) = Default::default();
    for (index, author) in lineage.iter().enumerate() {
        let forks = &lineage[index + 1..];
        let own: Vec<Document> =
            author.data().chapters.iter().map(|it| read(it, &lineage[..=index], forks)).collect();
        let replaced: HashSet<&str> =
            own.iter().flat_map(|it| &it.rules).map(|rule| rule.id.as_str()).collect();
        let holds = |rule: &Arc<Rule>| {
            let name = rule.id.split_once('/').map_or("", |(_, name)| name);
            !replaced.contains(rule.id.as_str()) && !author.data().drops.iter().any(|it| it == name)
        };
        let mut gone: Vec<Arc<Example>> = set_aside;
        for document in &mut documents {
            document.rules.retain(holds);
            gone.extend(
                document.examples.extract_if(.., |example| !example.rule.iter().all(holds)),
            );
        }
        let has_own_reference = author.data().has_own_reference;
        set_aside = if has_own_reference { Vec::new() } else { gone };
        documents.extend(own);
    }
    (documents, set_aside)
}

/// A chapter by the last of `authors`, as it holds for the last of its `forks`.
fn read(chapter: &File, authors: &[&'static Dialect], forks: &[&'static Dialect]) -> Document {
    let author = authors[authors.len() - 1];
    let name = forks.last().unwrap_or(&author).name();
    // A rule that replaces another may go by that one's id.
    let own_ids =
        |text: String, dialect: &&Dialect| match dialect.name() == name || !dialect.has_spec() {
            true => text,
            false => text.replace(&format!("`{}/", dialect.name()), &format!("`{name}/")),
        };
    let text = match forks.is_empty() && author.is_built_in() {
        true => chapter.text.clone(),
        false => forks
            .iter()
            .fold(authors.iter().fold(chapter.text.to_string(), own_ids), reworded)
            .into(),
    };
    let reading = Reading { all_notations: true, ..Reading::new(author) };
    let mut document = Document::parse(&chapter.name, &text, &reading);
    for fork in forks.iter().filter(|fork| fork.speaks_otherwise()) {
        // Examples without a rule share their state, and so their strings.
        let mut inputs = String::new();
        for example in &mut document.examples {
            if example.rule.is_some() {
                inputs.clear();
            }
            for step in &mut Arc::make_mut(example).steps {
                inputs.extend([&step.input, "\n"]);
                step.input = fork.data().renames.apply(fork.syntax(), &step.input);
                step.expected = translated(fork, &step.expected, &step.input, &inputs);
            }
        }
    }
    document
}

/// `text` with the wording of `fork`, and its names in the code that the prose quotes.
fn reworded(text: String, fork: &&'static Dialect) -> String {
    let data = fork.data();
    let text = data.keys.wording.iter().fold(text, replace_words);
    if data.renames.is_empty() {
        return text;
    }
    let quoted = |found: &regex::Captures<'_>| match found.get(1) {
        Some(code) => format!("`{}`", data.renames.apply(data.syntax, code.as_str())),
        None => found[0].to_owned(),
    };
    pattern!(r"(?ms)^```.*?^```|^Rule `[^\n]*|`([^`\n]+)`").replace_all(&text, quoted).into_owned()
}

fn replace_words(text: String, (old, new): (&String, &String)) -> String {
    let in_word = |character: char| character.is_alphanumeric() || matches!(character, '-' | '/');
    let (mut replaced, mut copied) = (String::new(), 0);
    for (start, _) in text.match_indices(old.as_str()) {
        if !text[..start].ends_with(in_word) && !text[start + old.len()..].starts_with(in_word) {
            replaced.extend([&text[copied..start], new]);
            copied = start + old.len();
        }
    }
    replaced + &text[copied..]
}

fn translated(fork: &'static Dialect, expected: &Expected, input: &str, inputs: &str) -> Expected {
    let data = fork.data();
    let rename = |text: &str| data.renames.apply_to_output(data.syntax, text, inputs);
    expected
        .translated(fork, input, |text, has_value| fork.as_echoed(rename(text), input, has_value))
}
