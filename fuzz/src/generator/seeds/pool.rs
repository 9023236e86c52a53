//! The operands of the sweep, and the odd tokens for the reader.

use std::collections::BTreeSet;

use super::Seeds;
use crate::form::{Form, Shape};

/// An operand.
#[derive(Clone, Debug)]
pub(super) struct Value {
    pub(super) text: String,
    /// Values of one type have the same number here. Those below [`NUMBERS`] are numbers.
    pub(super) kind: usize,
    /// 0 for the one that stands for its type, and up to 3 for the rarest.
    pub(super) rarity: usize,
}

pub(super) const NUMBERS: usize = 3;

/// The values of a type, by their rarity, with `·` between them.
type Type = [&'static str; 4];

const INTEGERS: Type = ["2", "0·1·-1·-2·7", "255·100", ""];
const FLOATS: Type = [
    "1.5",
    "0.0·2.0·2.5·-1.5",
    "-0.0·1.0·1.0000001·0.5·-0.5·0.1·1e21·1e308",
    "-2.5·3.5·1e-7·5e-324·1e39·1e-45·16777217.0·9007199254740993.0·1234567.5·0.49999999999999994",
];
const RATIOS: Type = ["1/2", "-7/2", "5/2", ""];
const STRINGS: Type = [
    r#""abc""#,
    r#"""·"a"·"ab"·"A""#,
    r#""10"·"-1.5"·" a b "·"é"·"a\nb"·"a\"b""#,
    r#""%s%%~a"·"a\\b""#,
];
const SYMBOLS: Type = ["'a", "'b", "'A·'nil·'quote", ""];
const LISTS: Type = [
    "'(1 2 3)",
    "'()·'(1)·'(1 . 2)·'((a 1) (b 2))",
    "'(a b)·'(())·'(1 2 . 3)·'(1 (2 (3)))·'(3 1 2 1)·'(\"b\" \"a\")",
    "''a",
];
const CHARACTERS: Type = ["a", "A·space·0", "newline·é·x0·z", ""];
const KEYWORDS: Type = [":a", ":b", "", ""];
/// What stands in brackets of any other kind. An even number of items makes a map too.
const ITEMS: Type = ["1 2", " ·1·1 2 3 4", "2 1·\"a\" 1 \"b\" 2·1 2 1 3·1 2 1.5 3", "0 0"];

/// The sizes of integers in bits, with and without a sign or tags. The first are the common ones.
const SIZES: ([u32; 3], [u32; 11]) = ([31, 62, 63], [7, 8, 15, 16, 24, 29, 30, 32, 53, 60, 61]);

/// Each is tried quoted. Those before the first `|` are tried bare too.
const ODD: &str = "1+·1-·+1·-1·+1.5·1.·.5·-.5·+.5·-0·00·007·09·1e3·1E3·1e+3·1e-3·1e·1.e2·1.5e·0x10·0xg·0x·1/2·2/4·1/0·\
    1_000·1.2.3·1a·-1a·1e400·0.10·123456789012345678901234567890·0.12345678901234567890·inf·-inf·nan·\
    \"\\t\"·\"\\r\"·\"\\q\"·\"\\\\\"·\"\\x41;\"·\"\\0\"·\"\\b\\f\"·\"a\\\nb\"·\"a\r\nb\"·\"%%\"·\"a;b\"·\"(\"·\"a\nb\"·\"é€😀\"·|·\
    +·-·+.·-.·..·...·+a·-a·--1·->·a.b·.a·a.·a'b·a#b·a:b·a:·:a·a,b·a@b·a&b·a\\b·a|b|·a1·A·aB·é·a?!*/<=>$%_~^·\
    (a . b)·(a . (b))·(a . ())·(a b . c)·(. a)·(a .)·(a . b c)·(a .b)·(a. b)·(1 .5)·( a )·(a(b)c)·(a\"b\"c)·(a'b)·\
    (a\tb)·(a\x0cb)·(a ;c\rd\nb)·(a \".\" b)·(a\rb)·(a\nb)·(a ;c\nb)·(a;c\nb)·(a ;(\nb)·(;\n)·( )·(nil)·(a . nil)·'a·'()·(quote)·(quote a b)·`a·`(a ,b ,@c)· a";

pub(super) fn odd_tokens() -> impl Iterator<Item = String> {
    let (bare, quoted) = ODD.split_once("·|·").unwrap_or_default();
    let long = [31, 32, 63, 64, 65, 255, 256].map(|length| "a".repeat(length));
    let quoted = bare.split('·').chain(quoted.split('·')).map(str::to_owned).chain(long.clone());
    let strings = long.map(|text| format!("\"{text}\""));
    bare.split('·').map(str::to_owned).chain(strings).chain(quoted.map(|it| format!("'{it}")))
}

#[derive(Default)]
struct Pool {
    values: Vec<Value>,
    kinds: usize,
}

impl Pool {
    fn add(&mut self, values: Type, (before, after): (&str, &str)) {
        for (rarity, texts) in values.iter().enumerate().filter(|it| !it.1.is_empty()) {
            let text = |text: &str| format!("{before}{}{after}", text.trim());
            self.extend(rarity, texts.split('·').map(text));
        }
        self.kinds += 1;
    }

    fn extend(&mut self, rarity: usize, texts: impl IntoIterator<Item = String>) {
        let kind = self.kinds;
        self.values.extend(texts.into_iter().map(|text| Value { text, kind, rarity }));
    }
}

/// Numbers, strings, symbols and lists, and each further type that `seeds` write out. What an interpreter
/// cannot read is found by trying it.
pub(super) fn values(seeds: &Seeds) -> Vec<Value> {
    const BARE: (&str, &str) = ("", "");
    let (mut pool, roles) = (Pool::default(), &seeds.roles);
    let literals = || seeds.constants.iter().flat_map(Form::all);
    let atoms = || literals().filter(|it| it.shape == Shape::Atom).map(|it| it.token.as_str());
    let ends =
        |bits: &u32| [(1_i128 << bits) - 1, 1 << bits, -(1 << bits)].map(|it| it.to_string());
    pool.extend(2, SIZES.0.iter().flat_map(ends));
    pool.extend(3, SIZES.1.iter().chain(&[64]).flat_map(ends));
    pool.add(INTEGERS, BARE);
    pool.add(FLOATS, BARE);
    pool.add(if literals().any(|it| it.kind() == "a ratio") { RATIOS } else { [""; 4] }, BARE);
    // Long strings that differ only at their ends.
    pool.extend(1, ["a", "b"].map(|end| format!("\"{}{end}\"", "a".repeat(40))));
    [STRINGS, SYMBOLS, LISTS].into_iter().for_each(|values| pool.add(values, BARE));
    if let Some(sign) =
        ["#\\", "\\"].into_iter().find(|sign| atoms().any(|it| it.starts_with(sign)))
    {
        pool.add(CHARACTERS, (sign, ""));
    }
    if atoms().any(|it| it.starts_with(':')) {
        pool.add(KEYWORDS, BARE);
    }
    for (rarity, constant) in roles.constants.iter().enumerate() {
        pool.extend(rarity.min(1), [constant.clone()]);
    }
    pool.kinds += 1;

    let all = seeds.slots.values().flatten().chain(&seeds.constants);
    let brackets: BTreeSet<(String, &str)> = all.clone().filter_map(brackets).collect();
    brackets.iter().take(5).for_each(|(opening, closing)| pool.add(ITEMS, (opening, closing)));
    // The shortest function of each number of parameters, among those that need nothing else.
    let mut functions =
        Vec::from_iter(all.filter(|it| roles.is_a_function(it) && it.items.len() > 2));
    functions.sort_by_key(|it| it.all().count());
    if let Some(function) = functions.iter().find(|it| it.items[1].is_list()) {
        let (head, parameters) = (&function.items[0], &function.items[1]);
        let (opening, closing) = (&parameters.token, parameters.closing());
        let function = |names, body| format!("({head} {opening}{names}{closing} {body})");
        pool.extend(0, [function("x", "x")]);
        pool.extend(
            1,
            [function("x y", "y"), function("", "1"), function("x", roles.constant(false))],
        );
    }
    pool.values.sort_by_key(|it| it.rarity);
    pool.values
}

/// What stands before and after the items of `form`, if it is a vector, a map or the like.
fn brackets(form: &Form) -> Option<(String, &str)> {
    let (mut opening, mut inner) = (String::new(), form);
    while inner.has_prefix(&["'", "#", "@"]) {
        opening += &inner.token;
        inner = inner.items.first()?;
    }
    opening += &inner.token;
    (inner.is_list() && opening.trim_start_matches('\'') != "(").then(|| (opening, inner.closing()))
}
