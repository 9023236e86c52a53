//! Brings a known-failures file up to date, and keeps what its owner has written.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use toml_edit::{Array, DocumentMut, Item, TableLike, value};

use super::{KnownFailures, VERSION, baseline, signature};
use crate::check::{ExampleResult, Report};
use crate::text::file::{FileError, TextFile, write_atomically};
use crate::text::toml_file::TomlFile;

impl KnownFailures {
    /// Makes the file at `path` list the rules that failed in `report`, and how, and returns how many it
    /// lists. Reasons and comments that are there stay, and so do rules that did not run in full.
    ///
    /// For documents without rules it writes a baseline, whose examples are counted too.
    pub fn write(path: impl AsRef<Path>, report: &Report) -> Result<usize, FileError> {
        Self::write_from(path.as_ref(), report, &[])
    }

    /// The same from several runs of one check. A step that does not go the same way in all may go any way.
    #[doc(hidden)]
    pub fn write_from(path: &Path, report: &Report, again: &[Report]) -> Result<usize, FileError> {
        let old = path.is_file().then(|| TextFile::read(path)).transpose()?;
        let text = old.as_ref().map_or("version = 1\n", TextFile::content);
        let listed = Self::parse(&path.to_string_lossy(), text)?;
        let document = TomlFile::new("", text).text.parse::<DocumentMut>();
        let mut document = document.map_err(|error| FileError::new(path, error.message()))?;
        let updated = listed.update(&mut document, report);
        updated.ok_or(FileError::new(path, "`rules` must be a table"))?;
        let examples = listed.update_baseline(&mut document, report, again);
        let examples =
            examples.ok_or(FileError::new(path, "`examples` must be a table of tables"))?;

        let count = document.get("rules").and_then(Item::as_table_like).map_or(0, TableLike::len);
        let mut new = document.to_string();
        if text.contains("\r\n") {
            new = new.replace('\n', "\r\n");
        }
        let kept = old.filter(|old| old.can_hold(&new)).map(|old| old.encode(&new));
        write_atomically(path, &kept.unwrap_or_else(|| new.into_bytes()))?;
        Ok(count + examples)
    }

    /// `document` is the text of this list.
    fn update(&self, document: &mut DocumentMut, report: &Report) -> Option<()> {
        let own_id = |id: &str| report.dialect.own_id(id).unwrap_or_default();
        table(document, "rules")?;
        for id in self.must_fail().filter(|id| report.passes(&own_id(id))) {
            table(document, "rules")?.remove(id);
            document.get_mut("results").and_then(Item::as_table_like_mut).map(|it| it.remove(id));
        }

        let originals = Self::of_originals(report.dialect);
        for (own, results) in failures_by_rule(report) {
            let listed = self.entries.iter().find(|(id, _)| own_id(id) == own);
            let id = listed.map_or(own, |(id, _)| id);
            table(document, "rules")?.entry(id).or_insert(value(reason(report, results[0])));
            let mut theirs = originals.iter().filter_map(|(_, list)| list.entries.get(own));
            if listed.is_none() && theirs.any(|entry| entry.may_pass) {
                // What an original gets wrong by chance, its forks do too.
                let ids = document.entry("may-pass").or_insert(value(Array::new()));
                ids.as_array_mut()?.push(id);
                raise_version(document, 2);
                continue;
            }
            let mut signatures = BTreeSet::from_iter(results.into_iter().map(signature::of));
            let has_run_in_full = report.of_rule(own).is_some_and(|it| it.skipped == it.known);
            if let Some((_, entry)) = listed.filter(|(_, it)| it.may_pass || !has_run_in_full) {
                let Some(earlier) = &entry.signatures else { continue };
                signatures.extend(earlier.iter().cloned());
            }
            set(table(document, "results")?, id, lines(signatures));
            raise_version(document, 2);
        }
        Some(())
    }

    /// Gives how many examples it lists of the documents that were run.
    fn update_baseline(
        &self,
        document: &mut DocumentMut,
        report: &Report,
        again: &[Report],
    ) -> Option<usize> {
        let results = || {
            report.results.iter().chain(&report.unreadable).filter(|it| it.example.rule.is_none())
        };
        if report.is_spec || results().next().is_none() {
            return Some(0);
        }
        let mut files: BTreeMap<String, BTreeMap<String, Vec<String>>> = BTreeMap::new();
        for result in results() {
            let (file, name) =
                (baseline::file(&result.example.file), baseline::name(&result.example));
            let listed = self.baseline.as_ref().and_then(|it| it.0.get(&file)?.get(&name));
            let others = again.iter().flat_map(|it| &it.results).filter(|it| {
                it.example.name == result.example.name
                    && it.example.content == result.example.content
            });
            let runs = Vec::from_iter([result].into_iter().chain(others));
            if let Some(way) = baseline::way(&runs, listed.map_or(&[], Vec::as_slice)) {
                files.entry(file).or_default().entry(name).or_default().push(way);
            }
        }
        raise_version(document, VERSION);
        let all = table(document, "examples")?;
        let mut count = 0;
        for file in &report.files {
            let (names, own) = (
                files.remove(file).unwrap_or_default(),
                all.entry(file).or_insert_with(toml_edit::table).as_table_like_mut()?,
            );
            let gone = Vec::from_iter(
                own.iter()
                    .map(|it| it.0.to_owned())
                    .filter(|it| !names.contains_key(it) && !report.is_filtered),
            );
            gone.iter().for_each(|name| drop(own.remove(name)));
            count += names.values().map(Vec::len).sum::<usize>();
            for (name, ways) in names {
                set(
                    own,
                    &name,
                    if ways.len() == 1 { value(Array::from_iter(ways)) } else { lines(ways) },
                );
            }
            if own.is_empty() {
                all.remove(file);
            }
        }
        Some(count)
    }
}

fn lines(texts: impl IntoIterator<Item = String>) -> Item {
    let mut list = Array::from_iter(texts);
    list.iter_mut().for_each(|item| item.decor_mut().set_prefix("\n  "));
    list.set_trailing_comma(true);
    list.set_trailing("\n");
    value(list)
}

/// A file stays as old as it can, so that an older lispec reads it.
fn raise_version(document: &mut DocumentMut, least: i64) {
    let version = document.get("version").and_then(Item::as_integer).unwrap_or(1).max(least);
    set(document.as_table_mut(), "version", value(version));
}

/// The examples that failed, whether or not that was known.
fn failures_by_rule(report: &Report) -> BTreeMap<&str, Vec<&ExampleResult>> {
    let mut failed: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for result in report.results().iter().filter(|it| it.went_wrong()) {
        result
            .example
            .rule
            .iter()
            .for_each(|rule| failed.entry(&rule.id).or_default().push(result));
    }
    failed
}

/// What is known, or else the cause if one was found, or else what the example did.
fn reason(report: &Report, result: &ExampleResult) -> String {
    let cause = report.causes().iter().find(|it| !it.is_open() && it.has(&result.example));
    let reason = result.verdict.reason().or(cause.map(|it| it.title.as_str()));
    reason.map_or_else(|| result.describe(), str::to_owned)
}

fn table<'a>(document: &'a mut DocumentMut, name: &str) -> Option<&'a mut dyn TableLike> {
    document.entry(name).or_insert_with(toml_edit::table).as_table_like_mut()
}

/// Keeps the comments around the key.
fn set(table: &mut dyn TableLike, key: &str, mut new: Item) {
    let place = table.entry(key).or_insert(Item::None);
    if let (Some(old), Some(new)) = (place.as_value(), new.as_value_mut()) {
        *new.decor_mut() = old.decor().clone();
    }
    *place = new;
}
