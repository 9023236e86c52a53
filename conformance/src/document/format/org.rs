//! Finds the code blocks of an Org document, and the results that Babel has put after them.

use std::collections::{HashMap, HashSet};

use super::Finder;
use crate::document::block::{Block, Markup, is_blank};
use crate::document::expected::Notation;
use crate::document::prompts;
use crate::text::pattern;

/// The header arguments that hold at the present line, the outermost first.
#[derive(Default)]
struct Headers<'a> {
    /// Each with the depth of its heading, and the language that it is for, if any.
    inherited: Vec<(usize, &'a str, &'a str)>,
    depth: usize,
    /// Those on lines above the next block.
    own: Vec<&'a str>,
    /// The tags that keep a subtree from being exported.
    excluded: Vec<&'a str>,
    /// The depth of the outermost heading above that has such a tag.
    hidden: Option<usize>,
    /// The same for a heading that is commented out.
    comment: Option<usize>,
}

impl<'a> Headers<'a> {
    fn of_file(lines: &[&'a str]) -> Self {
        let property = pattern!(r"(?i)^\s*#\+property:\s*header-args(?::([^\s+]+))?\+?\s(.*)");
        let found = lines.iter().filter_map(|line| property.captures(line));
        let keyword = pattern!(r"(?i)^\s*#\+exclude_tags:(.*)");
        let tags = lines.iter().filter_map(|line| keyword.captures(line));
        let mut excluded = Vec::from_iter(tags.flat_map(|it| group(&it, 1).split_whitespace()));
        excluded.extend(excluded.is_empty().then_some("noexport").into_iter().chain(["ARCHIVE"]));
        Self {
            excluded,
            inherited: found.map(|it| (0, group(&it, 1), group(&it, 2))).collect(),
            ..Self::default()
        }
    }

    fn read(&mut self, line: &'a str) {
        if let Some(stars) = pattern!(r"^\*+ ").find(line) {
            self.depth = stars.len() - 1;
            self.inherited.retain(|it| it.0 < self.depth);
            let tags = pattern!(r"\s:\S+:\s*$").find(line).map_or("", |it| it.as_str());
            let is_excluded = tags.split(':').any(|tag| self.excluded.contains(&tag));
            let is_comment = pattern!(r"^\*+ +([A-Z]+ +)?(\[#.\] +)?COMMENT(\s|$)").is_match(line);
            for (outer, begins) in
                [(&mut self.hidden, is_excluded), (&mut self.comment, is_comment)]
            {
                *outer = outer.filter(|&it| it < self.depth).or(begins.then_some(self.depth));
            }
        } else if let Some(it) =
            pattern!(r"(?i)^\s*:header-args(?::([^\s+]+?))?\+?:\s(.*)").captures(line)
        {
            self.inherited.push((self.depth, group(&it, 1), group(&it, 2)));
        } else if let Some(it) = pattern!(r"(?i)^\s*#\+headers?:(.*)").captures(line) {
            self.own.push(group(&it, 1));
        }
    }

    /// The value of each argument of the block that begins with `opening`.
    fn take(&mut self, language: &str, opening: &'a str) -> HashMap<&'a str, &'a str> {
        let inherited = self.inherited.iter().filter(|it| it.1.is_empty() || it.1 == language);
        let all = inherited.map(|it| it.2).chain([opening]).chain(self.own.drain(..));
        let arguments = all.flat_map(|it| pattern!(r"(^|\s):").split(it));
        arguments
            .map(|it| it.split_once(char::is_whitespace).unwrap_or((it, "")))
            .map(|(key, it)| (key, it.trim().trim_matches('"')))
            .collect()
    }
}

fn group<'a>(found: &regex::Captures<'a>, index: usize) -> &'a str {
    found.get(index).map_or("", |it| it.as_str())
}

pub(super) fn read(finder: &mut Finder<'_>) {
    let opening = pattern!(r"(?i)^#\+begin_(src|example|comment|export)\b\s*(?:-|:*(\S*))");
    let fixed_width = pattern!(r"^\s*:( |$)");
    let ends_result = |line: &str| pattern!(r"(?i)^(\*+ |\s*(#\+begin_src|$))").is_match(line);
    let mut headers = Headers::of_file(finder.lines);
    // For each name, the first line of its source block, and whether that asks for its output and not
    // for its value. The empty name stands for the last block.
    let mut sources: HashMap<&str, (usize, bool)> = HashMap::new();
    let (mut name, mut result_of, mut results) = ("", None, Vec::new());
    // The first lines of the blocks that are not exported.
    let mut unexported = HashSet::new();
    while let Some(line) = finder.next_line() {
        let text = line.trim();
        let mut block = if let Some(opening) = opening.captures(text) {
            let kind = opening[1].to_lowercase();
            let tag =
                if kind == "src" || kind == "example" { group(&opening, 2) } else { "comment" };
            let closes = |it: &str| it.trim().to_lowercase().starts_with(&format!("#+end_{kind}"));
            let Some(mut block) = finder.take_enclosed(tag, closes) else { continue };
            for line in &mut block.lines {
                // A comma keeps a line from being taken for a heading or a keyword.
                line.text = pattern!(r"^(\s*),(,*(\*|#\+))").replace(&line.text, "$1$2").into();
                line.markup = Markup::Org;
            }
            let (arguments, name) = (headers.take(tag, text), std::mem::take(&mut name));
            let has = |key: &str, word: &str| {
                arguments.get(key).is_some_and(|it| it.split(' ').any(|it| it == word))
            };
            if kind == "src" && result_of.is_none() {
                sources.extend(
                    [name, ""].map(|it| (it, (block.first_line, has("results", "output")))),
                );
                unexported.extend(has("exports", "none").then_some(block.first_line));
                if has("eval", "no") || has("eval", "never") {
                    block.skip("its header says that it is not evaluated");
                } else if has("noweb", "yes")
                    || (arguments.get("noweb").is_some_and(|it| *it != "no")
                        && block.texts().any(|it| it.contains("<<")))
                    || ["var", "prologue", "epilogue", "post"]
                        .iter()
                        .any(|it| arguments.contains_key(it))
                {
                    block.skip("its header adds to its code");
                }
            }
            if block.texts().any(|it| pattern!(r"\(ref:[\w -]+\)\s*$").is_match(it)) {
                block.skip("it has a label for a link, which is not read");
            }
            block.dedented()
        } else if fixed_width.is_match(line) {
            let mut block = finder.take_until("", |line| !fixed_width.is_match(line));
            for line in &mut block.lines {
                line.text = fixed_width.replace(&line.text, "").into();
                let indent = line.text.strip_suffix(line.text.trim_start()).unwrap_or_default();
                line.margin += &format!(": {indent}");
            }
            block
        } else if let Some(keyword) = pattern!(r"(?i)^#\+results(\[.*\])?:").find(text) {
            // The result of a call belongs to no block.
            let is_called = finder.lines[..finder.next - 1]
                .iter()
                .rfind(|it| !is_blank(it))
                .is_some_and(|it| pattern!(r"(?i)^\s*#\+call:").is_match(it));
            let owner = text[keyword.end()..].trim();
            result_of =
                Some((owner, sources.get(owner).copied().filter(|_| !is_called), is_called));
            continue;
        } else if result_of.is_some() && !ends_result(line) {
            let mut block = finder.take_until("", ends_result).dedented();
            block.skip("its result is a table, a list or a link");
            block
        } else {
            result_of = None;
            headers.read(line);
            if let Some(keyword) = pattern!(r"(?i)^#\+name:").find(text) {
                name = text[keyword.end()..].trim();
            } else if pattern!(r"(?i)^#\+include:").is_match(text) {
                finder.include();
            } else if !text.starts_with("#+") {
                name = "";
            }
            finder.comment(text.strip_prefix("# ").unwrap_or_default());
            continue;
        };
        unexported.extend(headers.hidden.map(|_| block.first_line));
        if headers.comment.is_some() {
            block.skip("it is under a heading that is commented out");
        }
        finder.push(block);
        results.extend(result_of.take().and_then(|owner| Some((owner, finder.blocks.pop()?))));
    }
    // A named result may stand anywhere, even before its block.
    let mut owned: HashMap<usize, Block> = HashMap::new();
    let mut orphans = Vec::new();
    for ((name, source, is_called), mut block) in results {
        let source =
            source.or(sources.get(name).copied().filter(|_| !name.is_empty() && !is_called));
        match source.filter(|it| !owned.contains_key(&it.0)) {
            Some((line, is_printed)) => {
                block.result = Some(Notation::Block { is_printed, is_unquoted: true });
                owned.insert(line, block);
            }
            None => {
                block.skip("it is a result that no source block has");
                orphans.push(block);
            }
        }
    }
    let with_result = |mut block: Block| {
        let result = owned.remove(&block.first_line);
        // Org evaluates such code, so without a result it may still define what examples need.
        if unexported.contains(&block.first_line)
            && (result.is_some() || block.texts().any(prompts::is_likely))
        {
            block.skip("it is not exported");
        }
        [block].into_iter().chain(result)
    };
    finder.blocks = std::mem::take(&mut finder.blocks)
        .into_iter()
        .flat_map(with_result)
        .chain(orphans)
        .collect();
}
