//! Finds the examples of a Texinfo document, as Info would show them.

use std::collections::HashMap;

use super::Finder;
use crate::document::block::{Block, Line, Markup, is_blank};
use crate::text::pattern;

/// The values of `@set`.
type Flags<'a> = HashMap<&'a str, &'a str>;

pub(super) fn read(finder: &mut Finder<'_>) {
    let opening = pattern!(
        r"^@((?:small)?(?:example|lisp)|verbatim|ignore|r?macro|(?:la)?tex|html|xml|docbook)(?:\s+([\w+-]*).*)?$"
    );
    // For each open conditional, whether Info shows its text.
    let (mut flags, mut conditions) = (Flags::new(), Vec::new());
    while let Some(line) = finder.next_line().map(str::trim) {
        if let Some(command) = pattern!(r"^@c(omment)?\s").find(line) {
            finder.comment(&line[command.end()..]);
        }
        let line = uncommented(line);
        let (command, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let (name, value) =
            rest.trim().split_once(char::is_whitespace).unwrap_or((rest.trim(), ""));
        let is_shown = !conditions.contains(&false);
        match command {
            "@set" if is_shown => _ = flags.insert(name, value.trim()),
            "@clear" if is_shown => _ = flags.remove(name),
            "@include" | "@verbatiminclude" if is_shown => finder.include(),
            "@bye" if is_shown => break,
            "@end" if name.starts_with("if") => _ = conditions.pop(),
            _ => conditions.extend(holds(command, name, &flags)),
        }
        let Some(command) = opening.captures(line) else { continue };
        let tag = match &command[1] {
            "lisp" | "smalllisp" => "lisp",
            "example" | "smallexample" | "verbatim" => command.get(2).map_or("", |it| it.as_str()),
            _ => "comment",
        };
        let closes = |line: &str| uncommented(line).split_whitespace().eq(["@end", &command[1]]);
        let Some(mut block) = finder.take_enclosed(tag, closes) else { continue };
        if tag != "comment" && !is_shown {
            block.skip("it is under a condition that does not hold in Info");
        }
        finder.push(if &command[1] == "verbatim" || tag == "comment" {
            block
        } else {
            rendered(block, &flags)
        });
    }
}

fn uncommented(line: &str) -> &str {
    pattern!(r"\s*@c(omment)?(\s|$)").split(line).next().unwrap_or_default()
}

/// Whether Info shows what follows, if `command` begins a conditional.
fn holds(command: &str, name: &str, flags: &Flags<'_>) -> Option<bool> {
    Some(match command.strip_prefix("@if")? {
        "set" => flags.contains_key(name),
        "clear" => !flags.contains_key(name),
        "info" => true,
        format => format.starts_with("not") && format != "notinfo",
    })
}

/// `block` without its commands, and without the lines that hold nothing else.
fn rendered(mut block: Block, flags: &Flags<'_>) -> Block {
    let layout = pattern!(
        r"(?x)^\s*@((group|end\ (group|cartouche)|c|comment|need|page|cartouche|\w*index)\b
        |(noindent|exdent|anchor\{[^{}]*\})\s*$)"
    );
    // Straight after a word, a comment joins it to the next line. That is left unread.
    let command = pattern!(r"\B@c(?:omment)?\s.*|@value\{[^{}]*\}|@[a-zA-Z]+\{?|@.|[{}]");
    for line in std::mem::take(&mut block.lines).into_iter().filter(|it| !layout.is_match(&it.text))
    {
        let text = command.replace_all(&line.text, |it: &regex::Captures<'_>| {
            let flag = it[0]
                .strip_prefix("@value{")
                .and_then(|name| flags.get(name.trim_end_matches('}')));
            let shown = flag.copied().filter(|it| !it.contains('@')).or(sign(&it[0]));
            if shown.is_none() {
                block.skip(&format!(
                    "it has the command `{}`, which is not read",
                    it[0].trim_end_matches('{')
                ));
            }
            shown.unwrap_or(&it[0]).to_owned()
        });
        if is_blank(&text) && !is_blank(&line.text) {
            continue;
        }
        let code = pattern!(r";|@result\{\}").split(&line.text).next().unwrap_or_default();
        if code.contains("@var{") {
            block.skip("it is a template: it has a `@var` in its code");
        } else if text.contains(['↦', '≡']) {
            block.skip("it shows an expansion or an equivalence, which is no result");
        }
        block.lines.push(Line { text: text.into(), markup: Markup::Texinfo, ..line });
    }
    block
}

/// What a command stands for, if that is known. One that only sets a font leaves nothing but its argument.
fn sign(command: &str) -> Option<&str> {
    Some(match command {
        "@result{" => "⇒",
        "@print{" => "⊣",
        "@error{" => "error→",
        "@expansion{" => "↦",
        "@equiv{" => "≡",
        "@arrow{" => "→",
        "@dots{" | "@enddots{" => "...",
        "@tie{" => " ",
        "@minus{" => "-",
        "@comma{" => ",",
        "@atchar{" => "@",
        "@backslashchar{" => "\\",
        "@hashchar{" => "#",
        "@@" | "@{" | "@}" | "@ " | "@." | "@?" | "@!" => &command[1..],
        "{" | "}" | "@:" | "@/" | "@-" => "",
        _ if pattern!(
            r"^@(c(omment)?\s|(r|i|b|t|w|var|code|kbd|emph|strong|slanted|sansserif|asis)\{)"
        )
        .is_match(command) =>
        {
            ""
        }
        _ => return None,
    })
}
