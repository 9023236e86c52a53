//! Guesses whether two differences have one cause, from what is left of them after reduction.

use std::collections::BTreeSet;

use crate::reduce::tree::{Shape, Tree};
use crate::{Difference, Generator};

/// What a difference needs in order to show.
#[derive(Clone, Debug)]
pub(super) struct Cause {
    /// The corners that the reference passed. These name a cause exactly.
    corners: BTreeSet<&'static str>,
    /// The built-in names, and the kinds of unusual notation, in the program.
    ingredients: BTreeSet<String>,
    /// How the last step ended on the implementation.
    ending: &'static str,
}

impl Cause {
    pub(super) fn of(difference: &Difference, generator: &Generator) -> Self {
        let tree = Tree::new(&difference.program, generator.syntax());
        let mut ingredients = BTreeSet::new();
        for node in &tree.nodes {
            let text = tree.source(node);
            let ingredient = match node.shape {
                Shape::Token if generator.is_built_in(text) => Some(text),
                Shape::Token => unusual_token(text),
                Shape::String if text.contains('\\') => Some("an escape"),
                Shape::String => Some("a string"),
                Shape::List | Shape::Quoted => None,
            };
            ingredients.extend(ingredient.map(str::to_owned));
        }
        if !tree.text.is_ascii() {
            ingredients.insert("a character beyond ASCII".to_owned());
        }
        if tree.gaps.iter().any(|gap| tree.text[gap.clone()].contains(|c| c != ' ')) {
            ingredients.insert("unusual spacing".to_owned());
        }
        let corners = difference.corners.iter().copied().collect();
        Self { corners, ingredients, ending: difference.actual.ending.name() }
    }

    pub(super) fn is_exact(&self) -> bool {
        !self.corners.is_empty()
    }

    /// Whether `other` has all that this needs, so that this may well be its cause too.
    pub(super) fn explains(&self, other: &Self) -> bool {
        if self.is_exact() {
            return self.corners.is_subset(&other.corners);
        }
        let is_bare = self.ingredients.is_empty();
        self.ending == other.ending
            && self.ingredients.is_subset(&other.ingredients)
            && (!is_bare || other.ingredients.is_empty())
    }
}

fn unusual_token(token: &str) -> Option<&'static str> {
    const LONG: usize = 7;
    if token.parse::<i16>().is_ok_and(|number| number.to_string() == token) {
        None
    } else if token == "." {
        Some("a dot")
    } else if token.parse::<f64>().is_ok() {
        Some("an unusual number")
    } else if token.len() > LONG || !token.bytes().all(|byte| byte.is_ascii_lowercase()) {
        Some("an unusual token")
    } else {
        None
    }
}
