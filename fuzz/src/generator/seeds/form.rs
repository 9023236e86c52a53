//! A form as a tree that can be cut and spliced.

use std::fmt;

use lispec_reference::{Syntax, Token};

/// Deeper examples are no use as seeds, and would have to be walked with care.
const DEEPEST: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// A symbol, a number or a string, as it is written.
    Atom(String),
    Prefixed(char, Box<Self>),
    /// With its brackets.
    List([char; 2], Vec<Self>),
}

impl Form {
    /// The form that `text` is, unless it is incomplete or several.
    pub(super) fn parse(syntax: Syntax, text: &str) -> Option<Self> {
        let tokens = syntax.tokens(text).into_iter().filter(|(token, _)| *token != Token::Gap);
        let mut tokens = tokens.map(|(token, range)| (token, &text[range])).peekable();
        let form = Self::read(&mut tokens, 0)?;
        (tokens.next().is_none() && syntax.is_complete(text)).then_some(form)
    }

    fn read<'a>(
        tokens: &mut std::iter::Peekable<impl Iterator<Item = (Token, &'a str)>>,
        depth: usize,
    ) -> Option<Self> {
        let (token, text) = tokens.next().filter(|_| depth < DEEPEST)?;
        let sign = text.chars().next()?;
        match token {
            Token::Close | Token::Gap => None,
            Token::Atom | Token::String => Some(Self::atom(text)),
            Token::Prefix => Some(Self::Prefixed(sign, Self::read(tokens, depth + 1)?.into())),
            Token::Open => {
                let mut items = Vec::new();
                while tokens.peek()?.0 != Token::Close {
                    items.push(Self::read(tokens, depth + 1)?);
                }
                Some(Self::List([sign, tokens.next()?.1.chars().next()?], items))
            }
        }
    }

    pub(super) fn atom(text: impl Into<String>) -> Self {
        Self::Atom(text.into())
    }

    pub(super) fn list(items: impl Into<Vec<Self>>) -> Self {
        Self::List(['(', ')'], items.into())
    }

    pub(super) fn quoted(self) -> Self {
        Self::Prefixed('\'', self.into())
    }

    pub(super) fn items(&self) -> &[Self] {
        match self {
            Self::Atom(_) => &[],
            Self::Prefixed(_, form) => std::slice::from_ref(form),
            Self::List(_, items) => items,
        }
    }

    /// The form that `path` leads to, by the index of an item at each level.
    pub(super) fn at(&mut self, path: &[usize]) -> &mut Self {
        path.iter().fold(self, |form, &index| match form {
            Self::Atom(_) => form,
            Self::Prefixed(_, inner) => inner,
            Self::List(_, items) => &mut items[index],
        })
    }

    pub(super) fn is_number(&self) -> bool {
        let digits = |text: &str| {
            text.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit())
        };
        matches!(self, Self::Atom(text) if digits(text) && !text.ends_with(['+', '-']))
    }

    pub(super) fn is_string(&self) -> bool {
        matches!(self, Self::Atom(text) if text.starts_with('"'))
    }

    /// Its name, if it is a symbol that is no constant.
    pub(super) fn symbol(&self) -> Option<&str> {
        let Self::Atom(text) = self else { return None };
        let is_constant =
            ["nil", "t", "true", "false", ".", "&"].iter().any(|it| it.eq_ignore_ascii_case(text));
        (!is_constant && !self.is_number() && !text.starts_with(['"', ':', '#', '\\']))
            .then_some(text)
    }

    /// The symbol that it begins with, if it is a call.
    pub(super) fn operator(&self) -> Option<&str> {
        let Self::List(['(', _], items) = self else { return None };
        items.first()?.symbol()
    }

    /// Each symbol in it, as often as it stands there.
    pub(super) fn symbols(&self) -> Vec<&str> {
        self.symbol().into_iter().chain(self.items().iter().flat_map(Self::symbols)).collect()
    }

    /// Puts `new` for each symbol `old`.
    pub(super) fn rename(&mut self, old: &str, new: &Self) {
        match self {
            Self::Atom(text) if text == old => *self = new.clone(),
            Self::Atom(_) => {}
            Self::Prefixed(_, form) => form.rename(old, new),
            Self::List(_, items) => items.iter_mut().for_each(|item| item.rename(old, new)),
        }
    }

    pub(super) fn size(&self) -> usize {
        1 + self.items().iter().map(Self::size).sum::<usize>()
    }
}

impl fmt::Display for Form {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom(text) => out.write_str(text),
            Self::Prefixed(sign, form) => write!(out, "{sign}{form}"),
            Self::List([open, close], items) => {
                write!(out, "{open}")?;
                for (index, item) in items.iter().enumerate() {
                    write!(out, "{}{item}", if index > 0 { " " } else { "" })?;
                }
                write!(out, "{close}")
            }
        }
    }
}
