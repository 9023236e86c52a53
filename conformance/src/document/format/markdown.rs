//! Finds the code blocks of a Markdown document, and the rules that they stand under.

use std::ops::Range;
use std::sync::Arc;

use pulldown_cmark::{CodeBlockKind, Event, OffsetIter, Options, Parser, Tag, TagEnd};

use super::containers::unwrapped;
use super::{Found, html};
use crate::document::block::{Block, Line, is_blank};
use crate::document::{Level, Rule, prompts};
use crate::text::{NO_BREAK_SPACE, pattern};

/// The run of backticks or tildes that makes `line` a fence.
pub(crate) fn fence(line: &str) -> Option<&str> {
    let sign = line.chars().next().filter(|sign| matches!(sign, '`' | '~'))?;
    let length = line.len() - line.trim_start_matches(sign).len();
    (length >= 3).then(|| &line[..length])
}

/// What the parser sees: a tidied copy, each of whose lines is the tail of one in the document.
pub(super) struct Source {
    text: String,
    starts: Vec<usize>,
}

impl Source {
    pub(super) fn new(lines: &[&str]) -> Self {
        let mut source = Self { text: String::new(), starts: Vec::with_capacity(lines.len()) };
        for line in lines {
            source.starts.push(source.text.len());
            source.text.extend(line.chars().map(|c| if c == NO_BREAK_SPACE { ' ' } else { c }));
            source.text.push('\n');
        }
        source
    }

    pub(super) fn events(&self) -> OffsetIter<'_> {
        Parser::new_ext(&self.text, Options::ENABLE_FOOTNOTES).into_offset_iter()
    }

    /// The number of the line that holds the byte at `offset`.
    pub(super) fn line_at(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset)
    }
}

pub(super) fn read(lines: &[&str], found: &mut Found<'_>) {
    let source = Source::new(&unwrapped(lines));
    let mut finder = Finder { lines, source: &source, found, outline: Outline::default(), done: 0 };
    let mut events = source.events();
    while let Some((event, range)) = events.next() {
        let line = source.line_at(range.start);
        let mut text_until = |end: TagEnd| -> String {
            let inner = events.by_ref().take_while(|(event, _)| *event != Event::End(end));
            inner.fold(String::new(), |text, (event, _)| match event {
                Event::Text(piece) | Event::Code(piece) => text + &piece,
                _ => text,
            })
        };
        match event {
            _ if line <= finder.done => {}
            Event::Start(Tag::Heading { level, .. }) => {
                finder.publish_rule();
                finder.outline.enter(level as usize, text_until(TagEnd::Heading(level)));
            }
            Event::Start(Tag::Paragraph) => {
                let text = source.text[range].trim();
                // These are the comments of MDX and of MyST.
                match pattern!(r"(?m)^(?:\{/\*(.*)\*/\}|% (.*))$").captures(text) {
                    Some(it) => finder
                        .found
                        .comment(line, it.get(1).or(it.get(2)).map_or("", |it| it.as_str())),
                    None => finder.paragraph(text, line),
                }
            }
            Event::Start(Tag::HtmlBlock) | Event::InlineHtml(_) => finder.html(range),
            Event::Start(Tag::CodeBlock(kind)) => {
                let content = text_until(TagEnd::CodeBlock);
                finder.block(&kind, &content, range);
            }
            _ => {}
        }
    }
    finder.publish_rule();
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
    lines: &'a [&'a str],
    source: &'a Source,
    found: &'a mut Found<'b>,
    outline: Outline,
    /// The last line of the last `<pre>`, which may reach past what the parser takes for HTML.
    done: usize,
}

impl Finder<'_, '_> {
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
            return self.found.document.fault(line, format!("unknown level `{level}`; {levels}"));
        };
        let (title, section) = (self.outline.heading(0), self.outline.heading(1));
        let text = rest.trim_start_matches('.').trim().replace('\n', " ");
        self.outline.draft = Some(Rule { id: id.to_owned(), level, title, section, text });
    }

    fn publish_rule(&mut self) {
        if let Some(rule) = self.outline.draft.take().map(Arc::new) {
            self.found.document.rules.push(rule.clone());
            self.outline.rule = Some(rule);
        }
    }

    fn html(&mut self, range: Range<usize>) {
        let [first, last] = [range.start, range.end - 1].map(|at| self.source.line_at(at));
        let comment = self.source.text[range].trim().strip_prefix("<!--");
        if let Some((comment, _)) = comment.and_then(|rest| rest.split_once("-->")) {
            return self.found.comment(first, comment);
        }
        for index in first - 1..last {
            if index >= self.done
                && let Some((block, last)) = html::pre(self.lines, index)
            {
                self.publish_rule();
                self.found.push(Block { rule: self.outline.rule.clone(), ..block });
                self.done = last + 1;
            }
        }
    }

    fn block(&mut self, kind: &CodeBlockKind<'_>, content: &str, range: Range<usize>) {
        self.publish_rule();
        let opening = self.source.line_at(range.start);
        let first_line = opening + usize::from(kind.is_fenced());
        let originals = (first_line..).zip(self.lines.iter().skip(first_line.saturating_sub(1)));
        let line =
            |(seen, (number, line)): (_, (_, &&str))| Line::tail(number, line, tail(line, seen));
        let lines = content.lines().zip(originals).map(line).collect();
        let mut block =
            Block { first_line, lines, rule: self.outline.rule.clone(), ..Block::default() };

        if let CodeBlockKind::Fenced(info) = kind {
            let closing = first_line + block.lines.len();
            let is_closed = self.source.line_at(range.end - 1) >= closing;
            let signs = fence(self.source.text[range].trim_start()).unwrap_or("```");
            // Both are right by CommonMark, and both make prose or an example pass for a result.
            let runs_to_the_end = !is_closed && closing > self.lines.len();
            let texts: Vec<&str> = block.texts().collect();
            let holds_another = texts.windows(3).any(|three| {
                is_blank(three[0]) && three[1].starts_with(signs) && prompts::is_likely(three[2])
            });
            if holds_another || (runs_to_the_end && texts.iter().any(|it| prompts::is_likely(it))) {
                self.found.mark = None;
                return self.found.document.fault(opening, "this fence is never closed");
            }
            block.fences = is_closed.then_some([opening, closing]);
            let directive = pattern!(r"^\s*\{(code|code-block|code-cell|sourcecode)\}").find(info);
            block.tag = tag(&info[directive.map_or(0, |found| found.end())..]);
            if directive.is_some() {
                drop_options(&mut block);
            }
        }
        self.found.push(block);
    }
}

/// The options of a MyST directive come first, each after a colon or all between dashes.
fn drop_options(block: &mut Block) {
    let count = match block.texts().next() {
        Some("---") => block.texts().skip(1).position(|line| line == "---").map_or(0, |at| at + 2),
        _ => block.texts().take_while(|line| pattern!(r"^:[\w-]+:(\s|$)").is_match(line)).count(),
    };
    block.lines.drain(..count);
    block.first_line += count;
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
