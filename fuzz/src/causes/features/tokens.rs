//! The few features that can be told where no reference of ours knows the language.

use super::Features;
use crate::compare::Difference;
use crate::form::{Form, Shape, Tree};
use crate::generator::Generator;

impl Features {
    /// The built-in names and the kinds of unusual notation in the program, and how it ended. Without
    /// `has_counts`, one call of a built-in is like any other.
    pub(crate) fn of_tokens(
        difference: &Difference,
        generator: &Generator,
        has_counts: bool,
    ) -> Self {
        let tree = Tree::new(&difference.program, generator.syntax());
        let (mut features, operators) =
            (Self::default(), generator.operators_in(&difference.program));
        for Form { shape, token, items, .. } in tree.all() {
            let feature = match shape {
                Shape::Atom if operators.contains(token) => Some(token.as_str()),
                Shape::Atom => unusual_token(token),
                Shape::String if token.contains('\\') => Some("an escape"),
                Shape::String => Some("a string"),
                Shape::List | Shape::Prefixed => None,
            };
            feature.into_iter().for_each(|it| features.add(format_args!("{it}")));
            if let (Shape::List, [head, operands @ ..]) = (shape, &items[..])
                && has_counts
                && operators.contains(&head.token)
            {
                features.add(format_args!("{head} with {} operands", operands.len().min(3)));
            }
        }
        if !tree.text.is_ascii() {
            features.add(format_args!("a character beyond ASCII"));
        }
        if tree.gaps.iter().any(|gap| tree.text[gap.clone()].contains(|c| c != ' ')) {
            features.add(format_args!("unusual spacing"));
        }
        if features.is_empty() {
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
