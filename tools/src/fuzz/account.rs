//! What a run has left out, could not compare, or did not reach.

use std::collections::BTreeMap;

use lispec_conformance::internal::{counted, printable, shortened};
use lispec_fuzz::generator::LeftOut;
use lispec_fuzz::{Generator, Summary, Uncompared};
use serde_json::{Value, json};

/// A longer list is left to the JSON.
const MOST_PLACES: usize = 5;
const MOST_NAMES: usize = 40;

pub(super) fn of_seeds(generator: &Generator) -> String {
    let mut text = format!("seeds: {}", counted(generator.seed_counts().0, "step"));
    if generator.inner_seeds() > 0 {
        text += &format!(", and {} inside", counted(generator.inner_seeds(), "form"));
    }
    let mut reasons: BTreeMap<&str, Vec<&LeftOut>> = BTreeMap::new();
    generator.left_out().iter().for_each(|it| reasons.entry(it.reason).or_default().push(it));
    for (reason, places) in reasons {
        text += &format!("\nleft out, as {reason}: {}", listed(&places, MOST_PLACES, ", "));
    }
    text
}

pub(super) fn of_run(summary: &Summary) -> String {
    let mut text = String::new();
    for Uncompared { doubt, steps, sample, .. } in &summary.uncompared {
        let (steps, sample) = (count(*steps, "step"), one_line(sample));
        text += &format!("not compared ({}): {steps}, such as {sample}\n", doubt.reason());
    }
    let Some(seeds) = &summary.seeds else { return text };
    if !seeds.failing.is_empty() {
        let (count, all) = (seeds.failing.len(), seeds.failing.len() + seeds.working);
        let places = listed(&seeds.failing, MOST_PLACES, ", ");
        text += &format!("{count} of {all} seeds raise an error on every side: {places}\n");
    }
    let all = seeds.reached.len() + seeds.never_gave_a_value.len() + seeds.not_reached.len();
    text += &format!("operators: {} of {all} gave a value\n", seeds.reached.len());
    for (names, what) in [
        (&seeds.never_gave_a_value, "never gave a value"),
        (&seeds.not_reached, "not reached"),
        (&seeds.cut_short, "not tried on all values, as they hang or end the process"),
    ] {
        text.extend(
            (!names.is_empty()).then(|| format!("  {what}: {}\n", listed(names, MOST_NAMES, " "))),
        );
    }
    text
}

pub(super) fn to_json(summary: &Summary, generator: &Generator) -> Value {
    let Some(seeds) = &summary.seeds else { return Value::Null };
    let place = |it: &LeftOut| json!({ "file": it.file, "line": it.line, "reason": it.reason, "detail": it.detail });
    json!({
        "steps": generator.seed_counts().0,
        "inner": generator.inner_seeds(),
        "left_out": generator.left_out().iter().map(place).collect::<Value>(),
        "working": seeds.working,
        "failing": seeds.failing.iter().map(place).collect::<Value>(),
        "reached": seeds.reached,
        "never_gave_a_value": seeds.never_gave_a_value,
        "not_reached": seeds.not_reached,
        "cut_short": seeds.cut_short,
    })
}

pub(super) fn count(number: u64, noun: &str) -> String {
    counted(usize::try_from(number).unwrap_or(usize::MAX), noun)
}

pub(super) fn one_line(code: &str) -> String {
    shortened(&printable(code).replace('\n', "\\n"), 100)
}

fn listed(items: &[impl ToString], most: usize, between: &str) -> String {
    let shown =
        Vec::from_iter(items.iter().take(most).map(|it| one_line(&it.to_string()))).join(between);
    match items.len().saturating_sub(most) {
        0 => shown,
        more => format!("{shown}, and {more} more (--format json has all)"),
    }
}
