//! The ways to make a program smaller. Each proposes edits; none knows whether they will do.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::form::{Form, Tree};
use crate::generator::Generator;
use crate::program::END_OF_STEP;

/// Replacements in a tree's text, which do not overlap.
pub(super) type Edit = Vec<(Range<usize>, String)>;

pub(super) type Pass = fn(&Tree, &Generator) -> Vec<Edit>;

/// Those that remove most come first.
pub(super) const PASSES: [Pass; 10] = [
    drop_steps,
    hoist,
    drop_forms,
    plain_values,
    inline,
    split_steps,
    tidy_gaps,
    simplify_long_atoms,
    shorten_atoms,
    rename,
];

fn replace(span: Range<usize>, text: &str) -> (Range<usize>, String) {
    (span, text.to_owned())
}

/// Runs of items out of `count`: the halves, then the quarters, down to each single item.
fn runs(count: usize) -> impl Iterator<Item = Range<usize>> {
    let lengths = std::iter::successors(Some(count.div_ceil(2)), |&length| Some(length / 2));
    let of_length =
        move |length| (0..count).step_by(length).map(move |at| at..count.min(at + length));
    lengths.take_while(|&length| length > 0).flat_map(of_length)
}

fn drop_steps(tree: &Tree, _: &Generator) -> Vec<Edit> {
    let span = |run: Range<usize>| tree.steps[run.start].start..tree.steps[run.end - 1].end;
    // The last step alone is often enough.
    let all_but_last = (tree.steps.len() > 2).then(|| 0..tree.steps.len() - 1);
    let dropped = all_but_last.into_iter().chain(runs(tree.steps.len()));
    dropped.map(|run| vec![replace(span(run), "")]).collect()
}

/// Replaces a form by one that is up to three levels inside it.
fn hoist(tree: &Tree, _: &Generator) -> Vec<Edit> {
    // Longer lists are left to `drop_forms`, which halves them.
    const MOST_PER_LEVEL: usize = 16;
    let mut edits = Vec::new();
    for form in tree.all() {
        let mut level = vec![form];
        for _ in 0..3 {
            level = level.iter().flat_map(|outer| &outer.items).take(MOST_PER_LEVEL).collect();
            edits.extend(
                level.iter().map(|inner| vec![replace(form.span.clone(), tree.source(inner))]),
            );
        }
    }
    edits
}

fn drop_forms(tree: &Tree, _: &Generator) -> Vec<Edit> {
    let mut edits = Vec::new();
    for Form { items, .. } in tree.all().filter(|form| form.is_list()) {
        let neighbours = (1..items.len()).map(|second| second - 1..second + 1);
        for run in runs(items.len()).chain(neighbours) {
            // Either of the gaps beside the run goes with it.
            let (start, end) = (items[run.start].span.start, items[run.end - 1].span.end);
            let with_next = items.get(run.end).map(|next| start..next.span.start);
            let with_previous = items[..run.start].last().map(|previous| previous.span.end..end);
            let alone = (run.len() == items.len()).then_some(start..end);
            let spans = [with_next, with_previous, alone].into_iter().flatten();
            edits.extend(spans.map(|span| vec![replace(span, "")]));
        }
    }
    edits
}

fn plain_values(tree: &Tree, generator: &Generator) -> Vec<Edit> {
    let values = &generator.fuzzing().simplest;
    let options = tree.all().flat_map(|form| values.iter().map(move |value| (form, value)));
    options.map(|(form, value)| vec![replace(form.span.clone(), value)]).collect()
}

/// Removes a definition, and writes its value wherever its name is used.
fn inline(tree: &Tree, generator: &Generator) -> Vec<Edit> {
    let mut edits = Vec::new();
    for form in tree.all() {
        let [head, name, value] = &form.items[..] else { continue };
        if generator.fuzzing().binders.contains(&head.token) {
            let is_use = |it: &&Form| it.span.start >= form.span.end && it.token == name.token;
            let uses =
                tree.leaves().filter(is_use).map(|it| replace(it.span.clone(), tree.source(value)));
            edits.push([replace(form.span.clone(), "")].into_iter().chain(uses).collect());
        }
    }
    edits
}

/// Turns the arguments of a step's outermost call into steps.
fn split_steps(tree: &Tree, _: &Generator) -> Vec<Edit> {
    let calls = tree.forms.iter().filter(|it| it.items.len() > 2 && tree.steps.contains(&it.span));
    let split = |call: &Form| {
        let steps: Vec<&str> = call.items[1..].iter().map(|item| tree.source(item)).collect();
        vec![replace(call.span.clone(), &steps.join(END_OF_STEP))]
    };
    calls.map(split).collect()
}

fn tidy_gaps(tree: &Tree, generator: &Generator) -> Vec<Edit> {
    let (syntax, bytes) = (generator.syntax(), tree.text.as_bytes());
    let tidy = |gap: &Range<usize>| {
        let after_start =
            bytes[..gap.start].last().is_none_or(|&b| syntax.opens(b) || matches!(b, b'\'' | 0));
        let before_end = bytes.get(gap.end).is_none_or(|&byte| syntax.closes(byte) || byte == 0);
        replace(gap.clone(), if after_start || before_end { "" } else { " " })
    };
    let mut edits: Vec<Edit> = vec![tree.gaps.iter().map(tidy).collect()];
    for gap in &tree.gaps {
        edits.push(vec![tidy(gap)]);
        edits.extend(shorter(&tree.text[gap.clone()]).map(|text| vec![(gap.clone(), text)]));
    }
    edits
}

/// `text` with a run of characters taken out, but never all.
fn shorter(text: &str) -> impl Iterator<Item = String> {
    let characters: Vec<char> = text.chars().collect();
    let without = runs(characters.len()).map(move |run| {
        characters[..run.start].iter().chain(&characters[run.end..]).collect::<String>()
    });
    without.filter(|text| !text.is_empty())
}

/// The places of each atom that is not built in, by its text.
fn atoms<'a>(tree: &'a Tree, generator: &Generator) -> BTreeMap<&'a str, Vec<Range<usize>>> {
    let mut places: BTreeMap<&str, Vec<Range<usize>>> = BTreeMap::new();
    for atom in tree.leaves() {
        let text = &atom.token;
        if !generator.is_built_in(text) && !generator.fuzzing().simplest.contains(text) {
            places.entry(text).or_default().push(atom.span.clone());
        }
    }
    places
}

fn everywhere(spans: &[Range<usize>], text: &str) -> Edit {
    spans.iter().map(|span| replace(span.clone(), text)).collect()
}

/// Long atoms may have to stay alike, so they lose the same characters and get the same letters.
fn simplify_long_atoms(tree: &Tree, _: &Generator) -> Vec<Edit> {
    const LONG: usize = 8;
    let is_long = |atom: &&Form| atom.token.len() > LONG && atom.token.is_ascii();
    let long: Vec<&Form> = tree.leaves().filter(is_long).collect();
    let shortest = long.iter().map(|atom| atom.span.len()).min().unwrap_or(0);
    let cut = |run: Range<usize>| {
        let inside = |atom: &&Form| atom.span.start + 1 + run.start..atom.span.start + 1 + run.end;
        long.iter().map(|atom| replace(inside(atom), "")).collect()
    };
    let monotone = |kept: usize| {
        let plain = |atom: &&Form| {
            let span = atom.span.start..atom.span.end - kept;
            (span.clone(), tree.text[span].replace(|c: char| c.is_ascii_lowercase(), "a"))
        };
        long.iter().map(plain).collect()
    };
    runs(shortest.saturating_sub(2)).map(cut).chain([0, 1, 2].map(monotone)).collect()
}

/// Shortens all copies of an atom together.
fn shorten_atoms(tree: &Tree, generator: &Generator) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (text, spans) in atoms(tree, generator) {
        // `2.` is shorter than `2.0`, but no plainer.
        let is_cut = |it: &str| {
            it.parse::<f64>().is_ok() && it.trim_start_matches('-').split('.').any(str::is_empty)
        };
        let plain = shorter(text).filter(|it| is_cut(text) || !is_cut(it));
        edits.extend(plain.map(|shorter| everywhere(&spans, &shorter)));
    }
    edits
}

fn rename(tree: &Tree, generator: &Generator) -> Vec<Edit> {
    let atoms = atoms(tree, generator);
    let mut letters = "abcdefghijkmnpqrsuvwxyz".split_inclusive(|_| true);
    let unused = letters.find(|letter| !atoms.contains_key(letter));
    let names = ["0", "1", "2", "a"].into_iter().chain(unused);
    atoms.values().flat_map(|spans| names.clone().map(|name| everywhere(spans, name))).collect()
}
