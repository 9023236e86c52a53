//! Finds the examples of a Texinfo document, as Info would show them.

use super::Finder;
use crate::document::block::{Block, Line, Markup, is_blank};
use crate::text::pattern;

pub(super) fn read(finder: &mut Finder<'_>) {
    let opening =
        pattern!(r"^@((?:small)?(?:example|lisp)|verbatim|ignore|macro|tex)(?:\s+([\w+-]*).*)?$");
    while let Some(line) = finder.next_line().map(str::trim) {
        if let Some(command) = pattern!(r"^@c(omment)?\s").find(line) {
            finder.comment(&line[command.end()..]);
        }
        let Some(command) = opening.captures(line) else { continue };
        let tag = match &command[1] {
            "ignore" | "macro" | "tex" => "comment",
            "lisp" | "smalllisp" => "lisp",
            _ => command.get(2).map_or("", |language| language.as_str()),
        };
        let closes = |line: &str| line.split_whitespace().eq(["@end", &command[1]]);
        if let Some(block) = finder.take_enclosed(tag, closes) {
            finder.push(if &command[1] == "verbatim" { block } else { rendered(block) });
        }
    }
}

/// `block` without its commands, and without the lines that hold nothing else.
fn rendered(mut block: Block) -> Block {
    let layout = pattern!(
        r"^\s*@(group|end|c|comment|noindent|exdent|need|page|cartouche|\w*index|anchor)\b"
    );
    let command = pattern!(r"@c(?:omment)?\s.*|@[a-zA-Z]+\{|@.|[{}]");
    for line in std::mem::take(&mut block.lines) {
        let text =
            command.replace_all(&line.text, |it: &regex::Captures<'_>| sign(&it[0]).to_owned());
        if layout.is_match(&line.text) || (is_blank(&text) && !is_blank(&line.text)) {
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

/// What a command stands for. One that only sets a font leaves nothing but its argument.
fn sign(command: &str) -> &str {
    match command {
        "@result{" => "⇒",
        "@print{" => "⊣",
        "@error{" => "error→",
        "@expansion{" => "↦",
        "@equiv{" => "≡",
        "@arrow{" => "→",
        "@dots{" | "@enddots{" => "...",
        "@tie{" => " ",
        "@@" | "@{" | "@}" | "@ " | "@." | "@?" | "@!" => &command[1..],
        _ => "",
    }
}
