//! Compares two values as data, by the rules in the dialect's folder.

use lispec_reference::Token;

use crate::dialect::Dialect;

/// Data nested more deeply are compared as text.
const DEEPEST: usize = 200;

/// Whether both texts are one datum, and the same.
pub(super) fn are_the_same(dialect: &Dialect, one: &str, other: &str) -> bool {
    let one = plainest(dialect, one);
    one.is_some() && one == plainest(dialect, other)
}

/// The one spelling that all of a datum's have in common.
fn plainest(dialect: &Dialect, text: &str) -> Option<String> {
    let keys = &dialect.keys().documents;
    // Each open list or prefix, with its items so far. The first holds the whole.
    let mut open: Vec<(String, Vec<String>)> = vec![(String::new(), Vec::new())];
    let mut prefix = String::new();
    for (token, range) in dialect.syntax().tokens(text) {
        let word = &text[range];
        let items = match token {
            Token::Gap if word.trim().is_empty() => continue,
            Token::Gap => return None,
            Token::Prefix => {
                prefix += word;
                continue;
            }
            Token::Open => {
                open.push((std::mem::take(&mut prefix) + word, Vec::new()));
                (open.len() < DEEPEST).then_some(Vec::new())?
            }
            Token::Close if open.len() > 1 && prefix.is_empty() => {
                let (opening, items) = open.pop()?;
                let bracket = opening.trim_start_matches('\'');
                prefix = opening[..opening.len() - bracket.len()].to_owned();
                vec![collection(dialect, bracket, items, word)]
            }
            Token::Close => return None,
            Token::String => vec![word.to_owned()],
            Token::Atom if word.contains(['\\', '|']) => vec![word.to_owned()],
            Token::Atom => {
                let word = if keys.folds_case { word.to_lowercase() } else { word.to_owned() };
                let parts = word.split(|it| it == ',' && keys.commas_are_space);
                parts.filter(|it| !it.is_empty()).map(str::to_owned).collect()
            }
        };
        for item in items {
            open.last_mut()?.1.push(std::mem::take(&mut prefix) + &item);
        }
    }
    match &open[..] {
        [(_, whole)] if whole.len() == 1 && prefix.is_empty() => whole.first().cloned(),
        _ => None,
    }
}

fn collection(dialect: &Dialect, opening: &str, items: Vec<String>, closing: &str) -> String {
    let keys = &dialect.keys().documents;
    match (opening, &items[..], &keys.empty_list) {
        ("(", [], Some(symbol)) => symbol.clone(),
        ("(", [head, datum], _) if head == "quote" => format!("'{datum}"),
        _ => {
            let size = keys.unordered.get(opening);
            let entries = items.chunks(size.map_or(1, |it| it.get())).map(|it| it.join(" "));
            let mut entries = Vec::from_iter(entries);
            size.inspect(|_| entries.sort());
            format!("{opening}{}{closing}", entries.join(" "))
        }
    }
}
