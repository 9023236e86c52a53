//! Several implementations side by side: rules down, implementations across. The templates beside
//! this file lay out what it gathers.

use anstream::adapter::strip_str;
use indexmap::{IndexMap, IndexSet};
use minijinja::value::Serde;
use serde::Serialize;
use serde_json::{Value, json};

use super::explain::as_written;
use super::pretty;
use crate::check::{Cause, ExampleResult, Report, Tally};
use crate::document::expected::fence_length;
use crate::implementation::Verdict;
use crate::text::{counted, pattern, printable};

/// The reports of several implementations, lined up. Rules of related dialects share a row when
/// their ids agree after the dialect.
#[derive(Debug, Serialize)]
pub struct Matrix {
    columns: Vec<Value>,
    scores: Vec<Value>,
    chapters: Vec<Value>,
}

/// The results of one implementation for one rule.
type Cell<'a> = Vec<&'a ExampleResult>;

impl Matrix {
    /// Lines up reports, each with the name of its implementation.
    pub fn new(reports: &[(String, Report)]) -> Self {
        let column = |(name, report): &(String, Report)| {
            let causes = Value::from_iter(report.causes().iter().map(cause));
            json!({ "name": printable(name), "dialect": report.dialect.name(), "causes": causes })
        };
        let scores = [
            scores("total", reports, |report| vec![("all examples", report.examples())]),
            scores("level", reports, Report::by_level),
            scores("chapter", reports, Report::by_chapter),
        ];
        Self {
            columns: reports.iter().map(column).collect(),
            scores: scores.concat(),
            chapters: chapters(reports),
        }
    }

    /// One page that needs nothing else.
    pub fn to_html(&self) -> std::io::Result<String> {
        // The name's extension turns on the escaping of every value.
        self.render("page.html", include_str!("page.html")).map_err(std::io::Error::other)
    }

    /// The scores, the causes, the rules, and then each difference.
    pub fn to_markdown(&self) -> String {
        let page = self.render("page.md", include_str!("page.md"));
        page.expect("a constant template, which the tests render") + "\n"
    }

    fn render(&self, name: &str, template: &str) -> Result<String, minijinja::Error> {
        let mut templates = minijinja::Environment::new();
        templates.add_filter("literal", literal);
        templates.render_named_str(name, template, Serde(self))
    }
}

fn cause(cause: &Cause) -> Value {
    let rule = cause.rule.as_ref().map(|rule| printable(&rule.id));
    let list = cause.list.as_ref().map(|list| format!("the original's too, listed in {list}"));
    let unexplained = cause.is_open().then(|| "unexplained".to_owned());
    let details = [Some(counted(cause.examples.len(), "example")), rule, list, unexplained];
    let details = Vec::from_iter(details.into_iter().flatten()).join(", ");
    json!({ "title": prose_and_code(&cause.title), "details": details })
}

/// A row for each of the `tallies`, with the passed examples and all of them in each cell.
fn scores(
    kind: &str,
    reports: &[(String, Report)],
    tallies: impl Fn(&Report) -> Vec<(&str, Tally)>,
) -> Vec<Value> {
    let mut rows = IndexMap::new();
    for (column, (_, report)) in reports.iter().enumerate() {
        for (name, tally) in tallies(report) {
            let cells = rows.entry(name).or_insert_with(|| vec![None; reports.len()]);
            cells[column] = Some((tally.passed, tally.total()));
        }
    }
    let row = |(name, cells)| json!({ "kind": kind, "name": printable(name), "cells": cells });
    rows.into_iter().map(row).collect()
}

fn chapters(reports: &[(String, Report)]) -> Vec<Value> {
    // A row has the id and the chapter of its first example.
    let mut rows = IndexMap::new();
    for (column, (_, report)) in reports.iter().enumerate() {
        for result @ ExampleResult { example, .. } in &report.results {
            let id = example.rule.as_ref().map_or(&example.name, |rule| &rule.id);
            let key = id.strip_prefix(report.dialect.name()).filter(|rest| rest.starts_with('/'));
            let blank = || (id, example.chapter(), vec![Cell::new(); reports.len()]);
            let (_, _, cells) = rows.entry(key.unwrap_or(id)).or_insert_with(blank);
            cells[column].push(result);
        }
    }
    let mut chapters: IndexMap<&str, Vec<Value>> = IndexMap::new();
    for (id, chapter, cells) in rows.values() {
        chapters.entry(chapter).or_default().push(row(id, cells));
    }
    chapters.iter().map(|(name, rows)| json!({ "name": printable(name), "rows": rows })).collect()
}

fn row(id: &str, cells: &[Cell<'_>]) -> Value {
    let severity = |verdict: &Verdict| match verdict {
        Verdict::Passed => (0, "✓"),
        Verdict::Skipped(_) => (1, "–"),
        Verdict::Known(_) => (2, "△"),
        Verdict::Inconclusive => (3, "?"),
        Verdict::Failed => (4, "✗"),
    };
    // The rule as each dialect states it; most rows have one.
    let mut statements = IndexSet::new();
    let cell = |results: &Cell<'_>| {
        let worst = results.iter().map(|it| &it.verdict).max_by_key(|it| severity(it))?;
        Some(json!({
            "verdict": worst.name(),
            "sign": severity(worst).1,
            "reason": printable(worst.reason().unwrap_or_default()),
            "statement": statements.insert_full(statement(results)).0,
            "diffs": Value::from_iter(results.iter().filter(|it| it.went_wrong()).map(|it| diff(it))),
        }))
    };
    let differs = cells.iter().flatten().any(|it| it.went_wrong());
    let (cells, statements) =
        (Value::from_iter(cells.iter().map(cell)), Value::from_iter(statements));
    json!({ "id": printable(id), "differs": differs, "statements": statements, "cells": cells })
}

fn statement(results: &Cell<'_>) -> Value {
    let rule = results[0].example.rule.as_deref();
    let written = |it: &&ExampleResult| printable(as_written(&it.example).trim_end_matches('\n'));
    json!({
        "title": rule.map(|rule| printable(&rule.title)).unwrap_or_default(),
        "level": rule.map_or("", |rule| rule.level.name()),
        "text": rule.map(|rule| prose_and_code(&rule.text)).unwrap_or_default(),
        "examples": Value::from_iter(results.iter().map(written)),
    })
}

fn diff(result: &ExampleResult) -> Value {
    let place = result.place().map(|(file, line)| format!("{file}:{line}"));
    let transcript = strip_str(&pretty::transcript(result, false)).to_string();
    let lines = Vec::from_iter(transcript.lines().map(str::to_owned));
    let fence = "`".repeat(fence_length(&lines, '`'));
    json!({ "place": printable(place.as_ref().unwrap_or(&result.example.name)), "lines": lines, "fence": fence })
}

/// The pieces of `text` between its backquotes, which are prose and code by turns.
fn prose_and_code(text: &str) -> Vec<String> {
    text.split('`').map(printable).collect()
}

/// `text` as Markdown that renders as that text and nothing else.
fn literal(text: &str) -> String {
    pattern!(r"[[:punct:]--[-/.,:]]").replace_all(text, r"\$0").replace('\n', " ")
}
