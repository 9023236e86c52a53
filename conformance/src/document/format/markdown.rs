//! Finds the code blocks of a Markdown document, and the rules that they stand under.

use std::collections::HashSet;
use std::sync::Arc;

use pulldown_cmark::{
    CodeBlockKind, Event, HeadingLevel, OffsetIter, Options, Parser, Tag, TagEnd,
};

use super::containers::unwrapped;
use super::{Finder, html};
use crate::document::block::{Block, Line, is_blank};
use crate::document::{Level, Rule, prompts};
use crate::text::{NO_BREAK_SPACE, pattern};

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

    /// The lines of front matter, scripts and comments, in which CommonMark may still find blocks.
    fn unpublished(&self) -> HashSet<usize> {
        let hidden = pattern!(
            r"(?msx)\A---\n[\w-]+:.*?^---$
            |^[\ \t]*(<!--.*?-->|<script\b.*?</script>|\{/\*.*?\*/\}|\{%-?\s*comment\b.*?endcomment)"
        );
        let spans = hidden.find_iter(&self.text);
        spans.flat_map(|it| self.line_at(it.start())..self.line_at(it.end())).collect()
    }
}

pub(super) fn read(finder: &mut Finder<'_>) {
    let source = Source::new(&unwrapped(finder.lines));
    let (mut events, unpublished) = (source.events(), source.unpublished());
    // The headings above the present place, and whether the document's last rule holds there.
    let (mut headings, mut has_rule) = (Vec::new(), false);
    // The last line of the last `<pre>`, which may reach past what the parser takes for HTML.
    let mut done = 0;
    while let Some((event, range)) = events.next() {
        finder.next = source.line_at(range.start);
        let (text, count) = (source.text[range.clone()].trim(), finder.blocks.len());
        let mut text_until = |end: TagEnd| -> String {
            let inner = events.by_ref().take_while(|(event, _)| *event != Event::End(end));
            inner.fold(String::new(), |text, (event, _)| match event {
                Event::Text(piece) | Event::Code(piece) => text + &piece,
                _ => text,
            })
        };
        match event {
            _ if finder.next <= done => {}
            Event::Start(Tag::Heading { level, .. }) => {
                headings.retain(|(outer, _)| *outer < level);
                headings.push((level, text_until(TagEnd::Heading(level))));
                has_rule = false;
            }
            Event::Start(Tag::Paragraph) => paragraph(finder, text, &headings, &mut has_rule),
            Event::Start(Tag::HtmlBlock) | Event::InlineHtml(_) => {
                if let Some(comment) = pattern!(r"(?s)^<!--(.*?)-->").captures(text) {
                    finder.comment(&comment[1]);
                    continue;
                }
                for index in finder.next - 1..source.line_at(range.end - 1) {
                    if index >= done
                        && let Some((block, last)) = html::pre(finder.lines, index)
                    {
                        finder.push(block);
                        done = last + 1;
                    }
                }
            }
            Event::Start(Tag::CodeBlock(kind)) => {
                let content = text_until(TagEnd::CodeBlock);
                code(finder, &kind, &content, text, source.line_at(range.end - 1));
            }
            _ => {}
        }
        for block in &mut finder.blocks[count..] {
            block.rule = finder.document.rules.last().filter(|_| has_rule).cloned();
            if unpublished.contains(&block.first_line) {
                "comment".clone_into(&mut block.tag);
            }
        }
    }
}

/// Whether `text` includes a file, as MyST, MkDocs, mdBook or Liquid write that.
fn includes(text: &str) -> bool {
    pattern!(r"(?m)\A[`~:]{3,}\s*\{(literal)?include\}|^[>\s]*(-+8<-+\s|\{(\{#|%-?)\s*include)")
        .is_match(text)
}

/// A paragraph is a comment of MDX or of MyST, an include, the start of a rule, or more of a rule's prose.
fn paragraph(
    finder: &mut Finder<'_>,
    text: &str,
    headings: &[(HeadingLevel, String)],
    has_rule: &mut bool,
) {
    let (rules, prose) = (&mut finder.document.rules, text.replace('\n', " "));
    if let Some(comment) = pattern!(r"(?m)^(?:\{/\*(.*)\*/\}|% (.*))$").captures(text) {
        let (_, [comment]) = comment.extract();
        finder.comment(comment);
    } else if includes(text) {
        finder.include();
    } else if let ["Rule ", id, ", level ", level, rest] = Vec::from_iter(prose.splitn(5, '`'))[..]
    {
        let Some(level) = Level::named(level) else {
            let levels = "the levels are `manual`, `original` and `assumed`";
            return finder
                .document
                .fault(finder.next, format!("unknown level `{level}`; {levels}"));
        };
        let mut titles = headings.iter().rev().map(|(_, title)| title.clone());
        let [title, section] = [titles.next(), titles.next()].map(Option::unwrap_or_default);
        let text = rest.trim_start_matches('.').trim().to_owned();
        rules.push(Arc::new(Rule { id: id.to_owned(), level, title, section, text }));
        *has_rule = true;
    } else if let Some(rule) = rules.last_mut().filter(|_| *has_rule).and_then(Arc::get_mut) {
        // No block shares the rule yet, so this is before its first example.
        rule.text = format!("{} {prose}", rule.text).trim().to_owned();
    }
}

/// Takes the block that is written as `text` from the present line to line `last`.
fn code(finder: &mut Finder<'_>, kind: &CodeBlockKind<'_>, content: &str, text: &str, last: usize) {
    let first_line = finder.next + usize::from(kind.is_fenced());
    let mut block = Block { first_line, ..Block::default() };
    let sources = (first_line..).zip(finder.lines.iter().skip(first_line - 1));
    for ((number, source), seen) in sources.zip(content.lines()) {
        block.lines.push(Line::tail(number, source, tail(source, seen)));
    }
    let CodeBlockKind::Fenced(info) = kind else { return finder.push(block) };
    let closing = first_line + block.lines.len();
    let fence = pattern!("`+|~+").find(text).map_or("```", |signs| signs.as_str());
    // Both are right by CommonMark, and both make prose or an example pass for a result.
    let runs_to_the_end = closing > finder.lines.len() && block.texts().any(prompts::is_likely);
    let holds_another = block.lines.windows(3).any(|three| {
        is_blank(&three[0].text)
            && three[1].text.starts_with(fence)
            && prompts::is_likely(&three[2].text)
    });
    if runs_to_the_end || holds_another {
        finder.mark = None;
        return finder.document.fault(finder.next, "this fence is never closed");
    }
    block.fences = (last >= closing).then_some([finder.next, closing]);
    let directive = pattern!(r"^\s*\{(code|code-block|code-cell|sourcecode)\}").find(info);
    let tag = pattern!(r"[[\w+-]--_]+").find_at(info, directive.map_or(0, |found| found.end()));
    block.tag = tag.map_or("", |tag| tag.as_str()).to_lowercase();
    let is_markup = |line: &str| pattern!(r"^\s*(```|~~~|\.\. \S+::)").is_match(line);
    if includes(text) {
        block.skip(Finder::INCLUDE);
    } else if directive.is_some() {
        drop_options(&mut block);
    } else if info.starts_with('{') && block.texts().any(is_markup) {
        block.skip("it is a directive with blocks in it, which is not read");
    }
    finder.push(block);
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

/// The part of the document's own `line` that the parser reported as `seen`.
fn tail<'a>(line: &'a str, seen: &str) -> &'a str {
    let starts = line.char_indices().rev().zip(seen.chars().rev());
    let alike = starts.take_while(|&((_, ours), theirs)| ours == theirs || ours == NO_BREAK_SPACE);
    alike.last().map_or("", |((start, _), _)| &line[start..])
}
