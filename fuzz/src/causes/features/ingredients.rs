//! The few features that can be told where no reference of ours knows the language.

use super::Features;
use crate::reduce::tree::{Shape, Tree};
use crate::{Difference, Generator};

impl Features {
    /// The built-in names and the kinds of unusual notation in the program, and how it ended. Without
    /// `has_counts`, one call of a built-in is like any other.
    pub(crate) fn of_ingredients(
        difference: &Difference,
        generator: &Generator,
        has_counts: bool,
    ) -> Self {
        let tree = Tree::new(&difference.program, generator.syntax());
        let mut features = Self::default();
        for node in &tree.nodes {
            let text = tree.source(node);
            let ingredient = match node.shape {
                Shape::Token if generator.is_built_in(text) => Some(text),
                Shape::Token => unusual_token(text),
                Shape::String if text.contains('\\') => Some("an escape"),
                Shape::String => Some("a string"),
                Shape::List | Shape::Quoted => None,
            };
            ingredient.into_iter().for_each(|it| features.add(format_args!("{it}")));
            let head = tree.children(node).next().map(|head| tree.source(head));
            if let Some(head) = head
                .filter(|it| has_counts && node.shape == Shape::List && generator.is_built_in(it))
            {
                features
                    .add(format_args!("{head} with {} operands", node.children.len().min(4) - 1));
            }
        }
        if !tree.text.is_ascii() {
            features.add(format_args!("a character beyond ASCII"));
        }
        if tree.gaps.iter().any(|gap| tree.text[gap.clone()].contains(|c| c != ' ')) {
            features.add(format_args!("unusual spacing"));
        }
        if features.len() == 0 {
            features.add(format_args!("nothing special"));
        }
        features.add(format_args!("ends in {}", difference.actual.ending.name()));
        features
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
