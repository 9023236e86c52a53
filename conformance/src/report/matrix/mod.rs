//! Several implementations side by side: rules down, implementations across.

mod markdown;

use std::collections::HashMap;

use anstream::adapter::strip_str;
use indexmap::IndexMap;
use minijinja::value::Serde;
use serde::Serialize;

use super::explain::as_written;
use super::pretty;
use crate::check::{ExampleResult, Report, Tally};
use crate::document::Example;
use crate::implementation::Verdict;
use crate::text::{counted, printable};

/// The reports of several implementations, lined up. Rules of related dialects share a row when
/// their ids agree after the dialect.
#[derive(Debug, Serialize)]
pub struct Matrix {
    columns: Vec<Column>,
    scores: Vec<Scores>,
    chapters: Vec<Chapter>,
}

#[derive(Debug, Serialize)]
struct Column {
    name: String,
    dialect: &'static str,
    causes: Vec<Cause>,
}

#[derive(Debug, Serialize)]
struct Cause {
    /// Prose and code by turns.
    title: Vec<String>,
    /// How many examples it accounts for, its rule, and whose defect it is.
    details: String,
}

impl Cause {
    fn new(cause: &crate::check::Cause) -> Self {
        let rule = cause.rule.as_ref().map(|rule| printable(&rule.id));
        let list = cause.list.as_ref().map(|list| format!("the original's too, listed in {list}"));
        let details = [Some(counted(cause.examples.len(), "example")), rule, list];
        Self {
            title: cause.title.split('`').map(printable).collect(),
            details: details.into_iter().flatten().collect::<Vec<_>>().join(", "),
        }
    }
}

/// Passed examples out of all, for each column.
#[derive(Debug, Serialize)]
struct Scores {
    /// `total`, `level` or `chapter`.
    kind: &'static str,
    name: String,
    cells: Vec<Option<(usize, usize)>>,
}

#[derive(Debug, Serialize)]
struct Chapter {
    name: String,
    rows: Vec<Row>,
}

#[derive(Debug, Serialize)]
struct Row {
    id: String,
    /// Some implementation does not pass it.
    differs: bool,
    /// The rule as each dialect states it; most rows have one.
    statements: Vec<Statement>,
    cells: Vec<Option<Cell>>,
}

#[derive(Debug, PartialEq, Serialize)]
struct Statement {
    title: String,
    level: &'static str,
    /// Prose and code by turns.
    text: Vec<String>,
    examples: Vec<String>,
}

#[derive(Debug, Serialize)]
struct Cell {
    verdict: &'static str,
    sign: &'static str,
    reason: String,
    statement: usize,
    diffs: Vec<Diff>,
}

#[derive(Debug, Serialize)]
struct Diff {
    place: String,
    lines: Vec<String>,
}

impl Matrix {
    /// Lines up reports, each with the name of its implementation.
    pub fn new(reports: &[(String, Report)]) -> Self {
        let column = |(name, report): &(String, Report)| Column {
            name: printable(name),
            dialect: report.dialect.name(),
            causes: report.causes().iter().map(Cause::new).collect(),
        };
        let mut matrix = Self {
            columns: reports.iter().map(column).collect(),
            scores: Vec::new(),
            chapters: Vec::new(),
        };
        matrix.add_scores("total", reports, |report| vec![("all examples", report.examples())]);
        matrix.add_scores("level", reports, Report::by_level);
        matrix.add_scores("chapter", reports, Report::by_chapter);

        let mut places: HashMap<&str, (usize, usize)> = HashMap::new();
        for (column, (_, report)) in reports.iter().enumerate() {
            for results in
                report.results.chunk_by(|one, other| id(&one.example) == id(&other.example))
            {
                let example = &results[0].example;
                let key = id(example)
                    .strip_prefix(report.dialect.name())
                    .filter(|rest| rest.starts_with('/'));
                let (chapter, row) = *places
                    .entry(key.unwrap_or(id(example)))
                    .or_insert_with(|| matrix.add_row(example));
                matrix.chapters[chapter].rows[row].fill(column, results);
            }
        }
        matrix
    }

    fn add_scores(
        &mut self,
        kind: &'static str,
        reports: &[(String, Report)],
        tallies: impl Fn(&Report) -> Vec<(&str, Tally)>,
    ) {
        let mut rows = IndexMap::new();
        for (column, (_, report)) in reports.iter().enumerate() {
            for (name, tally) in tallies(report) {
                let cells = rows.entry(name).or_insert_with(|| vec![None; reports.len()]);
                cells[column] = Some((tally.passed, tally.total()));
            }
        }
        let scores = |(name, cells)| Scores { kind, name: printable(name), cells };
        self.scores.extend(rows.into_iter().map(scores));
    }

    fn add_row(&mut self, example: &Example) -> (usize, usize) {
        let name = printable(example.chapter());
        let chapter =
            self.chapters.iter().rposition(|chapter| chapter.name == name).unwrap_or_else(|| {
                self.chapters.push(Chapter { name, rows: Vec::new() });
                self.chapters.len() - 1
            });
        let cells = self.columns.iter().map(|_| None).collect();
        let rows = &mut self.chapters[chapter].rows;
        rows.push(Row {
            id: printable(id(example)),
            differs: false,
            statements: Vec::new(),
            cells,
        });
        (chapter, rows.len() - 1)
    }

    /// One page that needs nothing else.
    pub fn to_html(&self) -> std::io::Result<String> {
        // The name's extension turns on the escaping of every value.
        let page = minijinja::Environment::new().render_named_str(
            "page.html",
            include_str!("page.html"),
            Serde(self),
        );
        page.map_err(std::io::Error::other)
    }
}

impl Row {
    fn fill(&mut self, column: usize, results: &[ExampleResult]) {
        let rule = results[0].example.rule.as_deref();
        let statement = Statement {
            title: rule.map(|rule| printable(&rule.title)).unwrap_or_default(),
            level: rule.map_or("", |rule| rule.level.name()),
            text: rule.iter().flat_map(|rule| rule.text.split('`')).map(printable).collect(),
            examples: results
                .iter()
                .map(|it| printable(as_written(&it.example).trim_end_matches('\n')))
                .collect(),
        };
        let statement =
            self.statements.iter().position(|known| *known == statement).unwrap_or_else(|| {
                self.statements.push(statement);
                self.statements.len() - 1
            });

        let severity = |verdict: &Verdict| match verdict {
            Verdict::Passed => (0, "✓"),
            Verdict::Skipped(_) => (1, "–"),
            Verdict::Known(_) => (2, "△"),
            Verdict::Inconclusive => (3, "?"),
            Verdict::Failed => (4, "✗"),
        };
        let verdicts = results.iter().map(|result| &result.verdict);
        let worst = verdicts.max_by_key(|verdict| severity(verdict)).unwrap_or(&Verdict::Passed);
        let went_wrong = |result: &&ExampleResult| {
            !matches!(result.verdict, Verdict::Passed | Verdict::Skipped(_))
        };
        let diff = |result: &ExampleResult| Diff {
            place: printable(
                &result
                    .place()
                    .map_or(result.example.name.clone(), |(file, line)| format!("{file}:{line}")),
            ),
            lines: strip_str(&pretty::transcript(result, false))
                .to_string()
                .lines()
                .map(str::to_owned)
                .collect(),
        };
        let diffs: Vec<Diff> = results.iter().filter(went_wrong).map(diff).collect();
        self.differs |= !diffs.is_empty();
        let (sign, reason) = (severity(worst).1, printable(worst.reason().unwrap_or_default()));
        self.cells[column] = Some(Cell { verdict: worst.name(), sign, reason, statement, diffs });
    }
}

fn id(example: &Example) -> &str {
    example.rule.as_ref().map_or(&example.name, |rule| &rule.id)
}
