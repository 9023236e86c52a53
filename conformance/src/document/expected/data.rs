//! Compares two values as data, by the rules in the dialect's folder.

use lispec_reference::Token;

use crate::dialect::{Dialect, forms};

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
    let text = &without_addresses(dialect, text);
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
            // A tag, such as `#inst`, is one form with what follows it.
            Token::Atom
                if word.starts_with('#')
                    && forms::spans(dialect, &format!("{word} x")).len() == 1 =>
            {
                prefix += &format!("{word} ");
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
            Token::Atom if keys.reads_radixes && in_decimal(word).is_some() => {
                vec![in_decimal(word)?.to_string()]
            }
            Token::Atom if keys.reads_decimals && as_decimal(word).is_some() => {
                vec![format!("{:?}", as_decimal(word)?)]
            }
            Token::Atom if keys.spellings.contains_key(word) => vec![keys.spellings[word].clone()],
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
        // An object that cannot be read back is one, however many words it has.
        [(_, whole)]
            if text.starts_with("#<")
                && text.trim_end().ends_with('>')
                && !text.trim_end().contains('\n') =>
        {
            Some(whole.join(" "))
        }
        _ => None,
    }
}

fn without_addresses(dialect: &Dialect, text: &str) -> String {
    let Some(addresses) = &dialect.keys().documents.addresses else { return text.to_owned() };
    let around = |found: &regex::Captures<'_>| {
        let (whole, address) = (found.get_match(), found.get(1).unwrap_or(found.get_match()));
        [&text[whole.start()..address.start()], &text[address.end()..whole.end()]].concat()
    };
    addresses.0.replace_all(text, around).into_owned()
}

/// The integer that `word` writes in another radix, as `#b101` does.
fn in_decimal(word: &str) -> Option<i128> {
    let (prefix, digits) = word.split_at_checked(2)?;
    let mut radixes = [("#b", 2), ("#o", 8), ("#x", 16)].into_iter();
    i128::from_str_radix(digits, radixes.find(|it| it.0.eq_ignore_ascii_case(prefix))?.1).ok()
}

/// The number that `word` writes with a point or an exponent.
fn as_decimal(word: &str) -> Option<f64> {
    word.parse().ok().filter(|it: &f64| it.is_finite() && word.contains(['.', 'e', 'E']))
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
