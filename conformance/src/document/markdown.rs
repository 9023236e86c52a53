//! Finds the code blocks of a Markdown document, and the rules that they stand under.

use std::ops::Range;
use std::sync::Arc;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use super::block::{Block, Mark};
use super::containers::unwrapped;
use super::{Document, Level, Rule};
use crate::text::NO_BREAK_SPACE;

/// The run of backticks or tildes that makes `line` a fence.
pub(crate) fn fence(line: &str) -> Option<&str> {
    let sign = line.chars().next().filter(|sign| matches!(sign, '`' | '~'))?;
    let length = line.len() - line.trim_start_matches(sign).len();
    (length >= 3).then(|| &line[..length])
}

pub(super) fn blocks<'a>(lines: &[&'a str], document: &mut Document) -> Vec<Block<'a>> {
    // The parser sees a tidied copy, each of whose lines is the tail of one in the document.
    let mut source = String::new();
    let mut starts = Vec::with_capacity(lines.len());
    for line in unwrapped(lines) {
        starts.push(source.len());
        source.extend(line.chars().map(|c| if c == NO_BREAK_SPACE { ' ' } else { c }));
        source.push('\n');
    }
    let mut finder = Finder { lines, starts, document, outline: Outline::default(), mark: None };
    let mut blocks = Vec::new();
    let mut events = Parser::new_ext(&source, Options::ENABLE_FOOTNOTES).into_offset_iter();
    while let Some((event, range)) = events.next() {
        let line = finder.line_at(range.start);
        let mut text_until = |end: TagEnd| -> String {
            let inner = events.by_ref().take_while(|(event, _)| *event != Event::End(end));
            inner.fold(String::new(), |text, (event, _)| match event {
                Event::Text(piece) | Event::Code(piece) => text + &piece,
                _ => text,
            })
        };
        match event {
            Event::Start(Tag::Heading { level, .. }) => {
                finder.publish_rule();
                finder.outline.enter(level as usize, text_until(TagEnd::Heading(level)));
            }
            Event::Start(Tag::Paragraph) => finder.paragraph(source[range].trim(), line),
            Event::Start(Tag::HtmlBlock) | Event::InlineHtml(_) => {
                finder.comment(source[range].trim(), line);
            }
            Event::Start(Tag::CodeBlock(kind)) => {
                let content = text_until(TagEnd::CodeBlock);
                blocks.extend(finder.block(&kind, &content, &source, range));
            }
            _ => {}
        }
    }
    finder.publish_rule();
    if let Some((line, _)) = finder.mark {
        finder.document.fault(line, "no code block follows this mark");
    }
    blocks
}

/// The headings above the present place, and the rule that holds there.
#[derive(Default)]
struct Outline {
    headings: Vec<(usize, String)>,
    /// A rule whose prose is still being gathered.
    draft: Option<Rule>,
    rule: Option<Arc<Rule>>,
}

impl Outline {
    fn enter(&mut self, level: usize, title: String) {
        self.headings.retain(|(outer, _)| *outer < level);
        self.headings.push((level, title));
        self.rule = None;
    }

    fn heading(&self, outward: usize) -> String {
        self.headings.iter().nth_back(outward).map(|(_, title)| title.clone()).unwrap_or_default()
    }
}

struct Finder<'a, 'b> {
    lines: &'b [&'a str],
    starts: Vec<usize>,
    document: &'b mut Document,
    outline: Outline,
    mark: Option<(usize, Mark)>,
}

impl<'a> Finder<'a, '_> {
    fn line_at(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset)
    }

    fn paragraph(&mut self, text: &str, line: usize) {
        let ["Rule ", id, ", level ", level, rest] = text.splitn(5, '`').collect::<Vec<_>>()[..]
        else {
            if let Some(rule) = &mut self.outline.draft {
                rule.text = format!("{} {}", rule.text, text.replace('\n', " ")).trim().to_owned();
            }
            return;
        };
        self.publish_rule();
        let Some(level) = Level::named(level) else {
            let levels = "the levels are `manual`, `original` and `assumed`";
            return self.document.fault(line, format!("unknown level `{level}`; {levels}"));
        };
        let (title, section) = (self.outline.heading(0), self.outline.heading(1));
        let text = rest.trim_start_matches('.').trim().replace('\n', " ");
        self.outline.draft = Some(Rule { id: id.to_owned(), level, title, section, text });
    }

    fn publish_rule(&mut self) {
        if let Some(rule) = self.outline.draft.take().map(Arc::new) {
            self.document.rules.push(rule.clone());
            self.outline.rule = Some(rule);
        }
    }

    fn comment(&mut self, html: &str, line: usize) {
        let comment = html.strip_prefix("<!--").and_then(|rest| rest.split_once("-->"));
        match comment.and_then(|(comment, _)| Mark::parse(comment)) {
            Some(Ok(mark)) => self.mark = Some((line, mark)),
            Some(Err(message)) => self.document.fault(line, message),
            None => {}
        }
    }

    fn block(
        &mut self,
        kind: &CodeBlockKind<'_>,
        content: &str,
        source: &str,
        range: Range<usize>,
    ) -> Option<Block<'a>> {
        self.publish_rule();
        let opening = self.line_at(range.start);
        let mut block = Block {
            first_line: opening + usize::from(kind.is_fenced()),
            mark: self.mark.take().map(|(_, mark)| mark),
            rule: self.outline.rule.clone(),
            ..Block::default()
        };
        let originals = self.lines.iter().skip(block.first_line.saturating_sub(1));
        block.lines = content.lines().zip(originals).map(|(seen, line)| tail(line, seen)).collect();

        if let CodeBlockKind::Fenced(info) = kind {
            let closing = block.first_line + block.lines.len();
            let signs = fence(source[range.clone()].trim_start()).unwrap_or("```");
            let reopened = block.lines.iter().any(|line| line.starts_with(signs));
            if reopened || self.line_at(range.end.saturating_sub(1)) < closing {
                self.document.fault(opening, "this fence is never closed");
                return None;
            }
            block.tag = tag(info);
            block.fences = Some([opening, closing]);
        }
        Some(block)
    }
}

/// The language in what follows an opening fence.
fn tag(info: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric() || matches!(c, '-' | '+');
    let mut words = info.split(|c| !is_word(c)).filter(|word| !word.is_empty());
    words.next().unwrap_or_default().to_lowercase()
}

/// The part of the document's own `line` that the parser reported as `seen`.
fn tail<'a>(line: &'a str, seen: &str) -> &'a str {
    let starts = line.char_indices().rev().zip(seen.chars().rev());
    let alike = starts.take_while(|&((_, ours), theirs)| ours == theirs || ours == NO_BREAK_SPACE);
    alike.last().map_or("", |((start, _), _)| &line[start..])
}
