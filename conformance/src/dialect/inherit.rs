//! Merges the tables of a manifest with its parent's, before either is decoded.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::NONE;

pub(super) type Table = DeTable<'static>;
type Rename<'a> = &'a dyn Fn(&str) -> String;

const INHERITED: [&str; 7] = ["syntax", "repl", "documents", "spec", "names", "script", "fuzz"];

fn holds_code(table: &str, key: &str) -> bool {
    let of_repl = ["print", "failing", "silent", "never-quoted", "forget", "line-readers"];
    matches!((table, key), ("names" | "fuzz", _) | ("script", "opening" | "echo"))
        || (table, key) == ("documents", "several-values")
        || (table == "repl" && of_repl.contains(&key))
}

/// Gives `own` the keys of `parent` that it leaves out, with the symbols in their code renamed.
pub(super) fn inherit(own: &mut Table, parent: &Table, rename: Rename<'_>) {
    for name in INHERITED {
        let Some((heading, merged)) = parent.get_key_value(name) else { continue };
        let DeValue::Table(mut keys) = merged.get_ref().clone() else { continue };
        for (_, value) in keys.iter_mut().filter(|(key, _)| holds_code(name, key.get_ref())) {
            rename_in(value.get_mut(), rename);
        }
        let given = own.get(name).and_then(|it| it.get_ref().as_table());
        // The parts of a script fit only each other.
        if name == "script" && given.is_some() {
            continue;
        }
        for (key, value) in given.into_iter().flatten() {
            match (keys.get_mut(key).map(Spanned::get_mut), value.get_ref()) {
                (Some(DeValue::Array(list)), DeValue::Array(more))
                    if name == "fuzz" && (key.get_ref() == "avoid" || more.is_empty()) =>
                {
                    more.iter().for_each(|item| list.push(item.clone()));
                }
                _ => drop(keys.insert(key.clone(), value.clone())),
            }
        }
        own.insert(heading.clone(), Spanned::new(merged.span(), DeValue::Table(keys)));
    }
}

fn rename_in(value: &mut DeValue<'static>, rename: Rename<'_>) {
    match value {
        DeValue::String(code) => *code = rename(code).into(),
        DeValue::Array(list) => list.iter_mut().for_each(|it| rename_in(it.get_mut(), rename)),
        DeValue::Table(table) => {
            let key = |old: &Spanned<_>| Spanned::new(old.span(), rename(&old.to_string()).into());
            *table = table.iter().map(|(old, value)| (key(old), value.clone())).collect();
        }
        _ => {}
    }
}

/// What a language that has a reference of ours, and no parent, has in common with any Lisp.
pub(super) fn any_lisp() -> Table {
    let mut table = NONE.data().table.clone();
    if let Some(DeValue::Table(fuzz)) = table.get_mut("fuzz").map(Spanned::get_mut) {
        // These are guesses at a language of which nothing is known.
        ["simplest", "binders", "avoid"].into_iter().for_each(|key| drop(fuzz.remove(key)));
    }
    table
}
