//! The table `[syntax]` of a folder, which `docs/dialects.md` describes.

use fancy_regex::Regex;
use lispec_reference::Syntax;
use serde::{Deserialize, Deserializer, de};
use toml::Spanned;

use crate::text::file::FileError;
use crate::text::toml_file::TomlFile;

type Characters = Option<Spanned<String>>;
type Signs = Option<Spanned<Vec<String>>>;

/// The first keys change a [`Syntax`]. The last make one input of what that takes for several forms.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct SyntaxKeys {
    brackets: Characters,
    strings: Characters,
    comments: Characters,
    prefixes: Characters,
    lone_prefixes: Characters,
    ends_tokens: Characters,
    characters: Option<bool>,
    block_comments: Signs,
    nested_comments: Option<bool>,
    datum_comments: Signs,
    top_level_comments: Signs,
    /// A token belongs to what follows it without a space: `#C(1 1)`.
    pub(super) joins_adjacent: bool,
    /// The starts of what modifies the next form: `#+sbcl x`, `^:private f`.
    pub(super) modifiers: Vec<String>,
    /// Matches a token that modifies the next form on its line: `#inst "2020"`.
    #[serde(deserialize_with = "whole_token")]
    pub(super) tags: Option<Regex>,
    /// The characters that make a REPL's command of a word and the rest of its line: `,doc car`.
    pub(super) commands: String,
}

impl SyntaxKeys {
    /// The `inherited` syntax, with these keys in place of its own.
    pub(super) fn syntax(&self, toml: &TomlFile, inherited: Syntax) -> Result<Syntax, FileError> {
        let mut syntax = inherited;
        for (key, field) in [
            (&self.brackets, &mut syntax.brackets),
            (&self.strings, &mut syntax.strings),
            (&self.comments, &mut syntax.comments),
            (&self.prefixes, &mut syntax.prefixes),
            (&self.lone_prefixes, &mut syntax.lone_prefixes),
            (&self.ends_tokens.clone().or(self.strings.clone()), &mut syntax.ends_tokens),
        ] {
            let Some(key) = key else { continue };
            *field = key.get_ref().replace(' ', "").leak();
            if !field.bytes().all(|sign| sign.is_ascii_punctuation()) {
                return Err(toml.error(key, "may hold only ASCII punctuation"));
            }
        }
        let mut pairs = syntax.brackets.as_bytes().chunks(2);
        let are_pairs = pairs.clone().all(|pair| matches!(pair, [open, close] if open != close));
        if let Some(key) = &self.brackets
            && !(are_pairs && pairs.any(|pair| pair == b"()"))
        {
            return Err(toml.error(key, "must be pairs, and `()` among them: \"()[]\""));
        }
        // Each key, the most characters of a sign, and how many of its signs open a comment.
        for (key, field, longest, openings) in [
            (&self.block_comments, &mut syntax.block_comments, 2, 1),
            (&self.datum_comments, &mut syntax.datum_comments, usize::MAX, usize::MAX),
            (&self.top_level_comments, &mut syntax.top_level_comments, 2, usize::MAX),
        ] {
            let Some(key) = key else { continue };
            *field = Vec::from_iter(key.get_ref().iter().map(|it| &*it.clone().leak())).leak();
            let is_prefixed = |sign: &&str| sign.starts_with(|it| syntax.prefixes.contains(it));
            if !field.iter().all(|sign| (2..=longest).contains(&sign.len())) {
                return Err(toml.error(key, "needs signs of two characters"));
            } else if !field.iter().take(openings).all(is_prefixed) {
                return Err(toml.error(key, "needs signs that begin with one of the `prefixes`"));
            } else if openings == 1 && !matches!(field.len(), 0 | 2) {
                return Err(toml.error(key, "needs an opening sign and a closing one"));
            }
        }
        syntax.characters = self.characters.unwrap_or(syntax.characters);
        syntax.nested_comments = self.nested_comments.unwrap_or(syntax.nested_comments);
        Ok(syntax)
    }
}

fn whole_token<'de, D: Deserializer<'de>>(source: D) -> Result<Option<Regex>, D::Error> {
    let whole = Regex::new(&format!("^(?:{})$", String::deserialize(source)?));
    whole.map(Some).map_err(|why| de::Error::custom(format!("is not usable: {why}")))
}
