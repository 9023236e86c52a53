//! The matrix as Markdown.

use std::fmt::Write;

use super::{Cause, Diff, Matrix, Scores};
use crate::document::expected::fence_length;

impl Matrix {
    /// The scores, the causes, the rules, and then each difference.
    pub fn to_markdown(&self) -> String {
        let heading = |first: &str| {
            let names: String =
                self.columns.iter().map(|column| format!(" {} |", literal(&column.name))).collect();
            format!("| {first} |{names}\n|---|{}\n", "---|".repeat(self.columns.len()))
        };
        let mut out = format!("# Conformance matrix\n\n{}", heading("Examples passed"));
        for Scores { kind, name, cells } in &self.scores {
            let score = |cell: &Option<(usize, usize)>| {
                cell.map_or(" n/a |".into(), |(passed, all)| format!(" {passed}/{all} |"))
            };
            _ = writeln!(
                out,
                "| {kind}: {} |{}",
                literal(name),
                cells.iter().map(score).collect::<String>()
            );
        }
        out += &self.causes_as_markdown();
        let mut differences = String::new();
        out += &format!("\n{}", heading("Rule"));
        for row in self.chapters.iter().flat_map(|chapter| &chapter.rows) {
            _ = write!(out, "| {} |", literal(&row.id));
            for (column, cell) in self.columns.iter().zip(&row.cells) {
                out += &cell
                    .as_ref()
                    .map_or(" n/a |".into(), |cell| format!(" {} {} |", cell.sign, cell.verdict));
                for Diff { place, lines } in cell.iter().flat_map(|cell| &cell.diffs) {
                    let [name, id, place] =
                        [&column.name, &row.id, place].map(|text| literal(text));
                    let (fence, lines) = ("`".repeat(fence_length(lines, '`')), lines.join("\n"));
                    _ = write!(
                        differences,
                        "\n{name}, {id} ({place}):\n\n{fence}diff\n{lines}\n{fence}\n"
                    );
                }
            }
            out.push('\n');
        }
        if differences.is_empty() { out } else { format!("{out}\n## Differences\n{differences}") }
    }

    fn causes_as_markdown(&self) -> String {
        let mut out = String::new();
        for column in self.columns.iter().filter(|column| !column.causes.is_empty()) {
            _ = write!(out, "\n{}:\n\n", literal(&column.name));
            for Cause { title, details } in &column.causes {
                _ = writeln!(out, "1. {} ({})", with_code(title), literal(details));
            }
        }
        if out.is_empty() { out } else { format!("\n## Causes\n{out}\n## Rules\n") }
    }
}

/// Pieces that are prose and code in turn, none of which has a backquote.
fn with_code(pieces: &[String]) -> String {
    let shown = |(place, piece): (usize, &String)| match place % 2 == 1 && !piece.is_empty() {
        true => format!("`{}`", piece.replace('\n', " ")),
        false => literal(piece),
    };
    pieces.iter().enumerate().map(shown).collect()
}

/// `text` as Markdown that renders as that text and nothing else.
fn literal(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if character.is_ascii_punctuation() && !"/-.,:".contains(character) {
            escaped.push('\\');
        }
        escaped.push(if character == '\n' { ' ' } else { character });
    }
    escaped
}
