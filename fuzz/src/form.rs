//! Code as a tree of forms, which the generator cuts and splices, the reducer edits, and the search for
//! causes describes. Any text can be read so, however broken.

use std::fmt;
use std::ops::Range;

use lispec_reference::{Syntax, Token};

use crate::program::{END_OF_STEP, Program};

/// A form inside so many others is not taken apart, so that code may recurse over a tree without
/// overflowing the stack. The built-in specifications and grammars nest up to about 400 deep.
const DEEPEST: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// A symbol, a number or a character.
    Atom,
    String,
    /// A sign such as `'`, whose one item is the form after it.
    Prefixed,
    List,
}

#[derive(Clone, Debug)]
pub(crate) struct Form {
    pub(crate) shape: Shape,
    /// The whole of an atom or a string, or else the prefix or the opening bracket.
    pub(crate) token: String,
    pub(crate) items: Vec<Self>,
    /// The closing bracket, if it has one.
    closing: String,
    /// Where it is in the text of its [`Tree`]. That of a form which was built or changed means nothing.
    pub(crate) span: Range<usize>,
}

impl Form {
    fn new(shape: Shape, token: impl Into<String>, items: Vec<Self>) -> Self {
        Self { shape, token: token.into(), items, closing: String::new(), span: 0..0 }
    }

    pub(crate) fn atom(text: impl Into<String>) -> Self {
        Self::new(Shape::Atom, text, Vec::new())
    }

    /// A string with this `content`, in which escapes are already written out.
    pub(crate) fn string(content: &str) -> Self {
        Self::new(Shape::String, format!("\"{content}\""), Vec::new())
    }

    pub(crate) fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self { closing: ")".to_owned(), ..Self::new(Shape::List, "(", Vec::from_iter(items)) }
    }

    pub(crate) fn call(operator: &str, operands: impl IntoIterator<Item = Self>) -> Self {
        Self::list([Self::atom(operator)].into_iter().chain(operands))
    }

    pub(crate) fn quoted(self) -> Self {
        Self::new(Shape::Prefixed, "'", vec![self])
    }

    /// Whether it is an atom or a string.
    pub(crate) fn is_leaf(&self) -> bool {
        matches!(self.shape, Shape::Atom | Shape::String)
    }

    pub(crate) fn is_list(&self) -> bool {
        self.shape == Shape::List
    }

    /// Whether it is written like a number. `1+` is a name.
    pub(crate) fn is_number(&self) -> bool {
        let unsigned = self.token.trim_start_matches(['-', '+', '.']);
        unsigned.starts_with(|c: char| c.is_ascii_digit()) && !unsigned.ends_with(['+', '-'])
    }

    pub(crate) fn closing(&self) -> &str {
        &self.closing
    }

    /// Its type, as far as its spelling tells, and for a number what is special about it.
    pub(crate) fn kind(&self) -> &'static str {
        let token = self.token.as_str();
        match self.shape {
            Shape::String if token.len() <= 2 => "an empty string",
            Shape::String => "a string",
            Shape::Prefixed => "a prefix",
            Shape::List if self.items.is_empty() => "an empty list",
            Shape::List if self.items.iter().any(|it| it.token == ".") => "a dotted list",
            Shape::List => "a list",
            Shape::Atom if !self.is_number() => "a name",
            Shape::Atom => match (token.parse::<i16>(), token.parse::<f64>()) {
                (Ok(0), _) => "zero",
                (Ok(..0), _) => "a negative integer",
                (Ok(_), _) => "an integer",
                (_, Ok(_)) if token.contains(['e', 'E']) => "an exponent",
                (_, Ok(_)) if token.contains('.') => "a float",
                (_, Ok(_)) => "a large integer",
                _ if token.contains('/') => "a ratio",
                _ => "an odd number",
            },
        }
    }

    /// Its text without the numbers, strings and quoted data, by which alike forms differ.
    pub(crate) fn outline(&self) -> String {
        match self.shape {
            Shape::Atom if self.is_number() => {
                if self.token.contains('.') { "." } else { "0" }.to_owned()
            }
            Shape::String => "\"".to_owned(),
            Shape::Prefixed if self.token == "'" => {
                format!("'{}", self.items.first().map_or("", Self::kind))
            }
            _ => {
                let items = Vec::from_iter(self.items.iter().map(Self::outline));
                format!("{}{}{}", self.token, items.join(" "), self.closing)
            }
        }
    }

    /// Its text with only the operator of each call in it, and `_` for what is in any other operand.
    pub(crate) fn shallow(&self) -> String {
        fn hollow(form: &Form, is_code: bool) -> String {
            let inside = match (form.shape, form.items.first()) {
                (Shape::String, _) if form.token.len() > 2 => return "\"_\"".to_owned(),
                (Shape::Prefixed, Some(inner)) => hollow(inner, false),
                (_, Some(head)) if is_code && form.token == "(" && head.shape == Shape::Atom => {
                    head.token.clone()
                }
                (_, first) => first.map_or("", |_| "_").to_owned(),
            };
            format!("{}{inside}{}", form.token, form.closing)
        }
        let items = Vec::from_iter(self.items.iter().map(|it| hollow(it, true)));
        format!("{}{}{}", self.token, items.join(" "), self.closing)
    }

    /// Whether its prefix is one of `signs`.
    pub(crate) fn has_prefix(&self, signs: &[&str]) -> bool {
        self.shape == Shape::Prefixed && signs.contains(&self.token.as_str())
    }

    /// Itself and all forms in it, in the order in which they begin.
    pub(crate) fn all(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let form = pending.pop()?;
            pending.extend(form.items.iter().rev());
            Some(form)
        })
    }

    /// How many forms are around the innermost one.
    pub(crate) fn depth(&self) -> usize {
        self.items.iter().map(|item| 1 + item.depth()).max().unwrap_or(0)
    }

    /// The form that `path` leads to, by the index of an item at each level.
    pub(crate) fn at(&self, path: &[usize]) -> &Self {
        path.iter().fold(self, |form, &index| &form.items[index])
    }

    pub(crate) fn at_mut(&mut self, path: &[usize]) -> &mut Self {
        path.iter().fold(self, |form, &index| &mut form.items[index])
    }

    /// Puts `new` for each atom `old`.
    pub(crate) fn rename(&mut self, old: &str, new: &Self) {
        if self.shape == Shape::Atom && self.token == old {
            *self = new.clone();
        } else {
            self.items.iter_mut().for_each(|item| item.rename(old, new));
        }
    }
}

/// With one space between items, and no comments.
impl fmt::Display for Form {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.token)?;
        for (index, item) in self.items.iter().enumerate() {
            out.write_str(if index > 0 { " " } else { "" })?;
            item.fmt(out)?;
        }
        out.write_str(&self.closing)
    }
}

/// A program's text with the forms in it. An edit of the text by their spans keeps all other spacing
/// and comments, which may be what an implementation gets wrong.
#[derive(Default)]
pub(crate) struct Tree {
    pub(crate) text: String,
    pub(crate) steps: Vec<Range<usize>>,
    /// Those at the top level.
    pub(crate) forms: Vec<Form>,
    /// The white space and comments between tokens.
    pub(crate) gaps: Vec<Range<usize>>,
}

impl Tree {
    pub(crate) fn new(program: &Program, syntax: Syntax) -> Self {
        let mut tree = Self::default();
        program.inputs().into_iter().for_each(|step| tree.add_step(step, syntax));
        tree
    }

    /// The tree of one step, or of a source file.
    pub(crate) fn parse(text: &str, syntax: Syntax) -> Self {
        Self::new(&Program::new([text]), syntax)
    }

    /// `form` as it is written.
    pub(crate) fn source(&self, form: &Form) -> &str {
        &self.text[form.span.clone()]
    }

    /// Each form, before those inside it.
    pub(crate) fn all(&self) -> impl Iterator<Item = &Form> {
        self.forms.iter().flat_map(Form::all)
    }

    pub(crate) fn leaves(&self) -> impl Iterator<Item = &Form> {
        self.all().filter(|form| form.is_leaf())
    }

    fn add_step(&mut self, step: &str, syntax: Syntax) {
        self.text.extend(self.steps.last().map(|_| END_OF_STEP));
        let start = self.text.len();
        self.text += step;
        self.steps.push(start..self.text.len());

        let mut open: Vec<Form> = Vec::new();
        let is_prefix = |form: &mut Form| form.shape == Shape::Prefixed;
        for (token, range) in syntax.tokens(step) {
            let (text, span) = (&step[range.clone()], start + range.start..start + range.end);
            let new = |shape| Form { span: span.clone(), ..Form::new(shape, text, Vec::new()) };
            match token {
                Token::Gap => self.gaps.push(span.clone()),
                Token::Open => {
                    // In `#u8(1)`, the word belongs to the bracket.
                    let before = open.last_mut().map_or(&mut self.forms, |it| &mut it.items);
                    let word = before.pop_if(|it| {
                        it.span.end == span.start
                            && it.token.starts_with('#')
                            && it.token[1..].starts_with(char::is_alphanumeric)
                            && syntax.prefixes.contains('#')
                    });
                    let start = word.map_or(span.start, |it| it.span.start);
                    let list = Form::new(Shape::List, &self.text[start..span.end], Vec::new());
                    open.push(Form { span: start..span.end, ..list });
                }
                Token::Prefix => open.push(new(Shape::Prefixed)),
                Token::Atom => self.close(new(Shape::Atom), span.end, &mut open),
                Token::String => self.close(new(Shape::String), span.end, &mut open),
                Token::Close => {
                    while let Some(bare) = open.pop_if(is_prefix) {
                        self.close(bare, span.start, &mut open);
                    }
                    if let Some(list) = open.pop() {
                        self.close(Form { closing: text.to_owned(), ..list }, span.end, &mut open);
                    }
                }
            }
            while let Some(whole) = open.pop_if(|it| is_prefix(it) && !it.items.is_empty()) {
                self.close(whole, span.end, &mut open);
            }
        }
        // What is never closed runs to the end of the step.
        while let Some(form) = open.pop() {
            self.close(form, self.text.len(), &mut open);
        }
    }

    /// Adds `form`, which ends at `end`, to the innermost of those that are `open`.
    fn close(&mut self, mut form: Form, end: usize, open: &mut [Form]) {
        form.span.end = end;
        if open.len() >= DEEPEST && !form.is_leaf() {
            // The text of one that is deeper still is part of the atom around it.
            let text = if open.len() == DEEPEST { self.source(&form) } else { "" };
            form = Form { span: form.span.clone(), ..Form::atom(text) };
        }
        open.last_mut().map_or(&mut self.forms, |outer| &mut outer.items).push(form);
    }
}

/// The symbols, numbers and characters of `code`, at any depth.
pub(crate) fn atoms(code: &str, syntax: Syntax) -> impl Iterator<Item = &str> {
    let atoms = syntax.tokens(code).into_iter().filter(|(token, _)| *token == Token::Atom);
    atoms.map(|(_, range)| &code[range])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_form_has_its_source_and_a_plain_text() {
        let tree = Tree::parse("(a ; why\n  '[b \")\"]) ) (c ') (d", Syntax::COMMON);
        let forms = Vec::from_iter(tree.forms.iter().map(Form::to_string));
        assert_eq!(forms, ["(a '[b \")\"])", "(c ')", "(d"]);
        assert_eq!(tree.source(&tree.forms[0]), "(a ; why\n  '[b \")\"])");
        assert_eq!(tree.source(tree.forms[0].at(&[1, 0])), "[b \")\"]");
    }

    #[test]
    fn no_depth_overflows_the_stack_or_loses_text() {
        let (opening, closing) = ("('".repeat(100_000), ")".repeat(100_000));
        for text in [format!("{opening}a{closing}"), opening] {
            assert!(Tree::parse(&text, Syntax::COMMON).forms[0].clone().to_string() == text);
        }
    }
}
